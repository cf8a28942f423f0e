"""The plot of a trade-off, for the window and the report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QFontMetricsF, QPainter, QPolygonF

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.palette import Palette
from dcflp_gui.project.project import Project
from dcflp_gui.project.trade_offs import Axis, Point
from dcflp_gui.project.wording import exact_text

# In pixels.
DOT_RADIUS, REACH, LINE, LONGEST_NAME = 4.5, 16.0, 16.0, 130.0
TICKS_APART = QPointF(64, 44)
# Beside the points, as a share of their range.
MARGIN = 0.08
# Layouts further from the compromises than this many times their range are off the scale.
FURTHEST = 3.0


@dataclass(frozen=True)
class TradeOffPlot:
    """`points` are the best compromises, and `own` the project's layouts, the current one last."""

    project: Project
    axis: Axis
    points: Sequence[Point]
    own: Sequence[Point]
    area: QRectF

    def spot_of(self, point: Point) -> QPointF:
        """Where a point is drawn. One that is off the scale stands at its edge."""
        spot, frame = self._spot(point.figure, point.travel), self._frame
        return QPointF(
            min(max(spot.x(), frame.left()), frame.right()),
            min(max(spot.y(), frame.top()), frame.bottom()),
        )

    def point_at(self, spot: QPointF) -> Point | None:
        """The nearest point within reach. A compromise comes before a layout on the same spot."""

        def distance(point: Point) -> float:
            offset = self.spot_of(point) - spot
            return math.hypot(offset.x(), offset.y())

        nearest = min([*self.points, *self.own], key=distance, default=None)
        return nearest if nearest is not None and distance(nearest) <= REACH else None

    def draw(self, painter: QPainter, palette: Palette, marked: Point | None = None) -> None:
        """Paint the plot, with a halo round the `marked` point."""
        painter.fillRect(self.area, strokes.colour(palette.paper))
        if not (self.points or self.own):
            return
        painter.setFont(strokes.font(strokes.SMALL_TEXT_PIXELS))
        self._draw_axes(painter, palette)
        if marked is not None:
            strokes.fill_with(painter, palette.selection, 0.35)
            painter.drawEllipse(self.spot_of(marked), 3 * DOT_RADIUS, 3 * DOT_RADIUS)
        spots = list(map(self.spot_of, self.points))
        strokes.stroke_with(painter, palette.flow, 1.5)
        for left, right in pairwise(spots):
            painter.drawPolyline(QPolygonF([left, QPointF(right.x(), left.y()), right]))
        for point, spot in zip(self.points, spots, strict=True):
            _draw_dot(painter, palette, spot, point.is_proven)
        self._draw_own(painter, palette)
        self._draw_key(painter, palette)

    @cached_property
    def _ranges(self) -> tuple[tuple[float, float], tuple[float, float]]:
        points, own = self.points, self.own
        return (
            _range([each.figure for each in points], [each.figure for each in own]),
            _range([each.travel for each in points], [each.travel for each in own]),
        )

    @cached_property
    def _travel_ticks(self) -> list[float]:
        return _ticks(*self._ranges[1], (self.area.height() - 4 * LINE) / TICKS_APART.y())

    @cached_property
    def _frame(self) -> QRectF:
        widest = max((_width(exact_text(each)) for each in self._travel_ticks), default=0.0)
        return self.area.adjusted(widest + 14, 1.8 * LINE, -14, -2.6 * LINE)

    def _spot(self, figure: float, travel: float) -> QPointF:
        ((left, right), (low, high)), frame = self._ranges, self._frame
        return QPointF(
            frame.left() + frame.width() * (figure - left) / (right - left),
            frame.bottom() - frame.height() * (travel - low) / (high - low),
        )

    def _draw_axes(self, painter: QPainter, palette: Palette) -> None:
        frame, area, ink = self._frame, self.area, palette.faint_ink
        for travel in self._travel_ticks:
            y = self._spot(0, travel).y()
            strokes.stroke_with(painter, palette.lane)
            painter.drawLine(QPointF(frame.left(), y), QPointF(frame.right(), y))
            _write(painter, exact_text(travel), ink, frame.left() - 6, y, 1)
        room = frame.width() / TICKS_APART.x()
        for figure in _ticks(*self._ranges[0], room, least_step=float(self.axis.is_count)):
            x = self._spot(figure, 0).x()
            _write(painter, exact_text(figure), ink, x, frame.bottom() + 0.75 * LINE, 0.5)
            painter.drawLine(QPointF(x, frame.bottom()), QPointF(x, frame.bottom() + 3))
        strokes.stroke_with(painter, ink)
        painter.drawPolyline(QPolygonF([frame.topLeft(), frame.bottomLeft(), frame.bottomRight()]))
        above = _with_unit("Loaded travel", self.project.settings.length_unit)
        below = _with_unit(self.axis.label, self.axis.unit(self.project))
        _write(painter, above, ink, area.left() + 8, area.top() + 0.8 * LINE)
        _write(painter, below, ink, frame.center().x(), area.bottom() - 0.7 * LINE, 0.5)

    def _draw_own(self, painter: QPainter, palette: Palette) -> None:
        """Paint the project's own layouts. Those on one spot share a label."""
        names: dict[tuple[int, int], tuple[QPointF, list[str]]] = {}
        for point in self.own:
            spot = self.spot_of(point)
            names.setdefault((round(spot.x()), round(spot.y())), (spot, []))[1].append(point.name)
        taken: list[QRectF] = []
        frame = self._frame
        for spot, here in names.values():
            strokes.stroke_with(painter, palette.outgoing, 1.5)
            reach = 2.1 * DOT_RADIUS
            corners = [(reach, 0.0), (0.0, reach), (-reach, 0.0), (0.0, -reach)]
            painter.drawPolygon(QPolygonF([spot + QPointF(*corner) for corner in corners]))
            text = strokes.shortened(", ".join(here), _metrics(), LONGEST_NAME)
            if spot.x() in (frame.left(), frame.right()) or spot.y() in (
                frame.top(),
                frame.bottom(),
            ):
                text += " (off the scale)"
            box = QRectF(spot.x() + reach, spot.y() - reach - LINE / 2, _width(text), LINE - 3)
            if box.right() > self.area.right():
                box.moveRight(spot.x() - reach)
            box.moveTop(max(box.top(), frame.top()))
            while any(map(box.intersects, taken)):
                box.translate(0, LINE / 2)
            taken.append(box)
            if box.bottom() <= frame.bottom():
                _write(painter, text, palette.outgoing, box.left(), box.center().y())

    def _draw_key(self, painter: QPainter, palette: Palette) -> None:
        right, y = self._frame.right(), self.area.top() + 0.8 * LINE
        for text, is_proven in (("not proven", False), ("proven", True)):
            if any(point.is_proven == is_proven for point in self.points):
                _write(painter, text, palette.faint_ink, right, y, 1)
                right -= _width(text) + 2 * DOT_RADIUS
                _draw_dot(painter, palette, QPointF(right, y), is_proven)
                right -= LINE


def _draw_dot(painter: QPainter, palette: Palette, spot: QPointF, is_proven: bool) -> None:
    painter.setPen(strokes.pen(palette.machine, 1.5))
    painter.setBrush(strokes.colour(palette.machine if is_proven else palette.paper))
    painter.drawEllipse(spot, DOT_RADIUS, DOT_RADIUS)


def _write(painter: QPainter, text: str, ink: str, x: float, y: float, before: float = 0) -> None:
    """Write a text centred on `y`, with the share `before` of it to the left of `x`."""
    painter.setPen(strokes.colour(ink))
    drop = strokes.baseline_drop(_metrics())
    painter.drawText(QPointF(x - before * _width(text), y + drop), text)


def _metrics() -> QFontMetricsF:
    return QFontMetricsF(strokes.font(strokes.SMALL_TEXT_PIXELS))


def _width(text: str) -> float:
    return _metrics().horizontalAdvance(text)


def _with_unit(name: str, unit: str) -> str:
    return strokes.shortened(f"{name} ({unit})" if unit else name, _metrics(), 1.3 * LONGEST_NAME)


def _range(compromises: Sequence[float], others: Sequence[float]) -> tuple[float, float]:
    """The range of an axis. It leaves out `others` that would squeeze the points into a corner."""
    if len(compromises) > 1:
        low, high = min(compromises), max(compromises)
        room = FURTHEST * (high - low)
        others = [each for each in others if low - room <= each <= high + room]
    values = [*compromises, *others]
    low, high = min(values), max(values)
    spread = high - low if high - low > 1e-9 * high else high or 1.0
    return low - MARGIN * spread, high + MARGIN * spread


def _ticks(low: float, high: float, most: float, least_step: float = 0.0) -> list[float]:
    """The ticks of an axis, at multiples of 1, 2 or 5 times a power of ten."""
    needed = max((high - low) / max(most, 2), least_step)
    power = 10.0 ** math.floor(math.log10(needed))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= needed)
    first = max(math.ceil(low / step), 0)
    return [count * step for count in range(first, math.floor(high / step) + 1)]
