"""The savings of all draws as a histogram, for the window and the report."""

import math
from functools import partial

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.legend import LEGEND_HEIGHT, LINE_HEIGHT, LegendEntry, draw_legend
from dcflp_gui.drawing.palette import Palette
from dcflp_gui.project.uncertainty import SavingDraws, histogram
from dcflp_gui.project.units import round_length
from dcflp_gui.project.wording import digits_text, number_text

Align = Qt.AlignmentFlag
TICK_PIXELS = 130.0
BAND_OPACITY = 0.18


def draw_saving_plot(
    painter: QPainter, area: QRectF, draws: SavingDraws, unit: str, palette: Palette
) -> None:
    """Paint the histogram, a band for nine draws in ten, and a line at the stated saving."""
    counts, edges = histogram(draws)
    low, high = min(edges[0], draws.stated), max(edges[-1], draws.stated)
    inner = area.adjusted(34, LINE_HEIGHT + 4, -34, -2 * LINE_HEIGHT - LEGEND_HEIGHT)
    painter.setFont(strokes.font(strokes.SMALL_TEXT_PIXELS))

    def across(saving: float) -> float:
        return inner.left() + ((saving - low) / (high - low) * 0.96 + 0.02) * inner.width()

    write = partial(strokes.write, painter, ink=palette.faint_ink)
    left, right = map(across, draws.range)
    strokes.fill_with(painter, palette.flow, BAND_OPACITY)
    painter.drawRect(QRectF(left, inner.top(), right - left, inner.height()))
    for count, start, end in zip(counts, edges, edges[1:], strict=False):
        height = max(count / max(counts) * inner.height(), 1.0) if count else 0.0
        strokes.fill_with(painter, palette.machine if end > 0 else palette.outgoing)
        width = across(end) - across(start)
        painter.drawRect(QRectF(across(start) + 0.5, inner.bottom() - height, width - 1, height))
    strokes.stroke_with(painter, palette.heat, 2)
    painter.drawLine(
        QLineF(across(draws.stated), inner.top(), across(draws.stated), inner.bottom())
    )
    strokes.stroke_with(painter, palette.faint_ink)
    painter.drawLine(QLineF(inner.bottomLeft(), inner.bottomRight()))
    step = round_length((high - low) / max(2.0, inner.width() / TICK_PIXELS))
    for tick in range(math.ceil(low / step), math.floor(high / step) + 1):
        at = across(tick * step)
        strokes.stroke_with(painter, palette.faint_ink)
        painter.drawLine(QLineF(at, inner.bottom(), at, inner.bottom() + 3))
        box = QRectF(at - 45, inner.bottom() + 2, 90, LINE_HEIGHT)
        write(box, Align.AlignHCenter, number_text(tick * step))
    top = QRectF(inner.left(), area.top() + 2, inner.width(), LINE_HEIGHT)
    write(top, Align.AlignLeft, f"Draws; the highest bar has {digits_text(max(counts))}")
    foot = QRectF(inner.left(), inner.bottom() + LINE_HEIGHT, inner.width(), LINE_HEIGHT)
    write(foot, Align.AlignHCenter, f"Loaded travel saved{unit and f' ({unit})'}")
    signs = [("Wins", palette.machine, 1.0, 12.0)] if edges[-1] > 0 else []
    signs += [("Does not win", palette.outgoing, 1.0, 12.0)] if edges[1] <= 0 else []
    signs += [("9 of 10 draws", palette.flow, BAND_OPACITY, 12), ("As stated", palette.heat, 1, 2)]
    entries = [
        LegendEntry(text, 12, partial(_swatch, ink, opacity, width))
        for text, ink, opacity, width in signs
    ]
    draw_legend(painter, area, entries, palette)


def _swatch(ink: str, opacity: float, width: float, painter: QPainter, at: complex) -> None:
    strokes.fill_with(painter, ink, opacity)
    painter.drawRect(QRectF(at.real - width / 2, at.imag - 5, width, 10))
