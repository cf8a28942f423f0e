"""The mean wait against the size of the fleet, for the window and the report."""

import math
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.legend import LINE_HEIGHT, LegendEntry, draw_legend
from dcflp_gui.drawing.palette import Palette
from dcflp_gui.project.records import Fleet, Simulation
from dcflp_gui.project.units import round_length
from dcflp_gui.project.wording import number_text

Align = Qt.AlignmentFlag
ToPixel = Callable[[float, float], QPointF]
HEADROOM = 1.08
TICK_PIXELS = 70.0
DOT, RING = 3.5, 8.0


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
    highest = HEADROOM * max(limit or 0, longest) or 1.0
    sizes = range(min(each.vehicles for each in fleets), max(each.vehicles for each in fleets) + 1)
    painter.setFont(face := strokes.font(strokes.SMALL_TEXT_PIXELS))
    metrics = QFontMetricsF(face)
    left = metrics.horizontalAdvance(number_text(round(highest, 2 * (highest < 100)))) + 14
    inner = area.adjusted(left, 1.5 * LINE_HEIGHT, -10, -3.2 * LINE_HEIGHT)

    def pixel(size: float, wait: float) -> QPointF:
        across = (size - sizes.start + 0.5) / len(sizes)
        up = min(wait / highest, 1.0)
        return QPointF(inner.left() + across * inner.width(), inner.bottom() - up * inner.height())

    _draw_axes(painter, area, inner, pixel, sizes, highest, palette)
    entries: list[LegendEntry] = []
    series = (
        (own, "This layout", palette.series[0], Qt.PenStyle.SolidLine),
        (others, strokes.shortened(baseline, metrics, 110), palette.outgoing, Qt.PenStyle.DashLine),
    )
    for points, name, ink, style in reversed(series):
        if points:
            _draw_series(painter, points, pixel, ink, style)
            entries.insert(0, _entry(name, ink, style))
    if limit is not None:
        entries.append(_entry("Limit", palette.ink, Qt.PenStyle.DotLine))
        _stroke(painter, palette.ink, Qt.PenStyle.DotLine)
        painter.drawLine(pixel(sizes.start - 0.5, limit), pixel(sizes.stop - 0.5, limit))
    if (answer := simulation.fleet) and answer.keeps_up:
        strokes.stroke_with(painter, palette.series[0], 1.2)
        painter.drawEllipse(pixel(answer.vehicles, answer.mean_wait.value), RING, RING)
    draw_legend(painter, area, entries, palette)


def _draw_axes(
    painter: QPainter,
    area: QRectF,
    inner: QRectF,
    pixel: ToPixel,
    sizes: range,
    highest: float,
    palette: Palette,
) -> None:
    write = partial(strokes.write, painter, ink=palette.faint_ink)
    step = round_length(highest / max(2.0, inner.height() / TICK_PIXELS))
    for tick in range(math.floor(highest / step) + 1):
        level = pixel(sizes.start, tick * step).y()
        strokes.stroke_with(painter, palette.faint_ink, 1, 0.2 if tick else 0.8)
        painter.drawLine(QLineF(inner.left(), level, inner.right(), level))
        box = QRectF(area.left(), level - 10, inner.left() - area.left() - 5, 20)
        write(box, Align.AlignRight, number_text(tick * step))
    every = max(1, int(round_length(len(sizes) / max(2.0, inner.width() / TICK_PIXELS))))
    for size in (size for size in sizes if size % every == 0):
        box = QRectF(pixel(size, 0).x() - 30, inner.bottom() + 2, 60, LINE_HEIGHT)
        write(box, Align.AlignHCenter, str(size))
    write(
        QRectF(area.left() + 8, area.top() + 2, 200, LINE_HEIGHT), Align.AlignLeft, "Mean wait (s)"
    )
    box = QRectF(inner.left(), inner.bottom() + LINE_HEIGHT, inner.width(), LINE_HEIGHT)
    write(box, Align.AlignHCenter, "Vehicles")


def _draw_series(
    painter: QPainter, fleets: list[Fleet], pixel: ToPixel, ink: str, style: Qt.PenStyle
) -> None:
    points = [pixel(fleet.vehicles, fleet.mean_wait.value) for fleet in fleets]
    _stroke(painter, ink, style)
    painter.drawPolyline(points)
    for fleet, point in zip(fleets, points, strict=True):
        if interval := fleet.mean_wait.interval:
            strokes.stroke_with(painter, ink, 1.2)
            painter.drawLine(pixel(fleet.vehicles, interval[0]), pixel(fleet.vehicles, interval[1]))
        strokes.fill_with(painter, ink)
        painter.drawEllipse(point, DOT, DOT)


def _stroke(painter: QPainter, ink: str, style: Qt.PenStyle) -> None:
    pen = strokes.pen(ink, 1.8)
    pen.setStyle(style)
    painter.setPen(pen)


def _entry(text: str, ink: str, style: Qt.PenStyle) -> LegendEntry:
    def draw(painter: QPainter, at: complex) -> None:
        _stroke(painter, ink, style)
        painter.drawLine(strokes.to_point(at - 10), strokes.to_point(at + 10))

    return LegendEntry(text, 20, draw)
