"""The savings of all draws as a histogram, for the window and the report."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.legend import LEGEND_HEIGHT, draw_legend, swatch_entry
from dcflp_gui.drawing.palette import Palette
from dcflp_gui.drawing.plots.axes import Axes, Scale, with_unit
from dcflp_gui.project.uncertainty import SavingDraws, histogram

BAND_OPACITY = 0.18
# Beside the bars, as a share of their range.
MARGIN = 0.02


def draw_saving_plot(
    painter: QPainter, area: QRectF, draws: SavingDraws, unit: str, palette: Palette
) -> None:
    """Paint the histogram, a band for nine draws in ten, and a line at the stated saving."""
    counts, edges = histogram(draws)
    low, high = min(edges[0], draws.stated), max(edges[-1], draws.stated)
    margin, highest = MARGIN * (high - low), max(counts)
    across = Scale(with_unit("Loaded travel saved", unit), low - margin, high + margin)
    axes = Axes(area.adjusted(0, 0, 0, -LEGEND_HEIGHT), across, Scale("Draws", 0, highest, 1))
    axes.draw(painter, palette)
    strokes.fill_with(painter, palette.flow, BAND_OPACITY)
    painter.drawRect(axes.bar(*draws.range, highest))
    for count, start, end in zip(counts, edges, edges[1:], strict=False):
        if count:
            strokes.fill_with(painter, palette.machine if end > 0 else palette.outgoing)
            painter.drawRect(axes.bar(start, end, count).adjusted(0.5, -1, -0.5, 0))
    strokes.stroke_with(painter, palette.heat, 2)
    painter.drawLine(axes.spot(draws.stated, 0), axes.spot(draws.stated, highest))
    entries = [swatch_entry("Wins", palette.machine)] if edges[-1] > 0 else []
    if edges[1] <= 0:
        entries.append(swatch_entry("Does not win", palette.outgoing))
    band = strokes.blend(palette.paper, palette.flow, BAND_OPACITY)
    entries += [swatch_entry("9 of 10 draws", band), swatch_entry("As stated", palette.heat, 2)]
    draw_legend(painter, area, entries, palette)
