"""The mean wait against the size of the fleet, for the window and the report."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.legend import LINE_HEIGHT, LegendEntry, draw_legend
from dcflp_gui.drawing.palette import Palette
from dcflp_gui.drawing.plots.axes import Axes, Scale, line_entry, line_pen, shortened
from dcflp_gui.project.records import Fleet, Simulation

HEADROOM = 1.08
DOT, RING, LONGEST_NAME = 3.5, 8.0, 110.0


def plotted(simulation: Simulation) -> list[list[Fleet]]:
    """The fleets that keep up, on the layout and on the baseline."""
    return [
        [fleet for fleet in sizing.fleets if fleet.keeps_up] if sizing else []
        for sizing in (simulation.layout, simulation.baseline)
    ]


def draw_waiting_plot(
    painter: QPainter, area: QRectF, simulation: Simulation, baseline: str, palette: Palette
) -> None:
    """Paint each fleet's mean wait with its 95 % interval, and a ring round the answer."""
    own, others = plotted(simulation)
    if not (fleets := own + others):
        return
    longest, max_wait = max(fleet.mean_wait.value for fleet in fleets), simulation.settings.max_wait
    # A limit far above the curves would flatten them.
    limit = max_wait if max_wait <= 2 * longest else None
    sizes = [fleet.vehicles for fleet in fleets]
    across = Scale("Vehicles", min(sizes) - 0.5, max(sizes) + 0.5, least_step=1)
    up = Scale("Mean wait (s)", 0, HEADROOM * max(limit or 0, longest) or 1.0)
    axes = Axes(area.adjusted(0, 0, 0, -LINE_HEIGHT), across, up)
    axes.draw(painter, palette)
    entries: list[LegendEntry] = []
    for points, name, ink, style in (
        (others, shortened(baseline, LONGEST_NAME), palette.outgoing, Qt.PenStyle.DashLine),
        (own, "This layout", palette.series[0], Qt.PenStyle.SolidLine),
    ):
        if points:
            _draw_series(painter, axes, points, ink, style)
            entries.insert(0, line_entry(name, ink, style))
    if limit is not None:
        entries.append(line_entry("Limit", palette.ink, Qt.PenStyle.DotLine))
        axes.draw_steps(
            painter, [across.low, across.high], [limit], palette.ink, Qt.PenStyle.DotLine
        )
    if (answer := simulation.fleet) and answer.keeps_up:
        strokes.stroke_with(painter, palette.series[0], 1.2)
        painter.drawEllipse(axes.spot(answer.vehicles, answer.mean_wait.value), RING, RING)
    draw_legend(painter, area, entries, palette)


def _draw_series(
    painter: QPainter, axes: Axes, fleets: list[Fleet], ink: str, style: Qt.PenStyle
) -> None:
    points = [axes.spot(fleet.vehicles, fleet.mean_wait.value) for fleet in fleets]
    painter.setPen(line_pen(ink, style))
    painter.drawPolyline(points)
    for fleet, point in zip(fleets, points, strict=True):
        if interval := fleet.mean_wait.interval:
            ends = (axes.spot(fleet.vehicles, min(wait, axes.up.high)) for wait in interval)
            strokes.stroke_with(painter, ink, 1.2)
            painter.drawPolyline(list(ends))
        strokes.fill_with(painter, ink)
        painter.drawEllipse(point, DOT, DOT)
