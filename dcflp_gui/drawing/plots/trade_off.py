"""The plot of a trade-off, for the window and the report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QPolygonF

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.legend import LINE_HEIGHT, LegendEntry, draw_legend
from dcflp_gui.drawing.palette import Palette
from dcflp_gui.drawing.plots.axes import LINE, Axes, Scale, shortened, text_width, with_unit, write
from dcflp_gui.project.project import Project
from dcflp_gui.project.trade_offs import Axis, Compromise

# In pixels.
DOT_RADIUS, REACH, LONGEST_NAME = 4.5, 16.0, 130.0
# Beside the points, as a share of their range.
MARGIN = 0.08
# Layouts further from the compromises than this many times their range are off the scale.
FURTHEST = 3.0


@dataclass(frozen=True)
class TradeOffPlot:
    """`points` are the best compromises, and `own` the project's layouts, the current one last."""

    project: Project
    axis: Axis
    points: Sequence[Compromise]
    own: Sequence[Compromise]
    area: QRectF

    def spot_of(self, point: Compromise) -> QPointF:
        """Where a point is drawn. One that is off the scale stands at its edge."""
        spot, frame = self._axes.spot(point.figure, point.travel), self._axes.frame
        return QPointF(
            min(max(spot.x(), frame.left()), frame.right()),
            min(max(spot.y(), frame.top()), frame.bottom()),
        )

    def point_at(self, spot: QPointF) -> Compromise | None:
        """The nearest point within reach. A compromise comes before a layout on the same spot."""

        def distance(point: Compromise) -> float:
            offset = self.spot_of(point) - spot
            return math.hypot(offset.x(), offset.y())

        nearest = min([*self.points, *self.own], key=distance, default=None)
        return nearest if nearest is not None and distance(nearest) <= REACH else None

    def draw(self, painter: QPainter, palette: Palette, marked: Compromise | None = None) -> None:
        """Paint the plot, with a halo round the `marked` point."""
        painter.fillRect(self.area, strokes.colour(palette.paper))
        if not (self.points or self.own):
            return
        self._axes.draw(painter, palette)
        if marked is not None:
            strokes.fill_with(painter, palette.selection, 0.35)
            painter.drawEllipse(self.spot_of(marked), 3 * DOT_RADIUS, 3 * DOT_RADIUS)
        spots = list(map(self.spot_of, self.points))
        strokes.stroke_with(painter, palette.flow, 1.5)
        for left, right in pairwise(spots):
            painter.drawPolyline(QPolygonF([left, QPointF(right.x(), left.y()), right]))
        for point, spot in zip(self.points, spots, strict=True):
            _draw_dot(palette, point.is_proven, painter, strokes.from_point(spot))
        self._draw_own(painter, palette)
        entries = [
            LegendEntry(text, 2 * DOT_RADIUS, partial(_draw_dot, palette, is_proven))
            for text, is_proven in (("Proven optimal", True), ("Not proven", False))
            if any(point.is_proven == is_proven for point in self.points)
        ]
        draw_legend(painter, self.area, entries, palette)

    @cached_property
    def _axes(self) -> Axes:
        points, own, project, axis = self.points, self.own, self.project, self.axis
        figures = _range([each.figure for each in points], [each.figure for each in own])
        travels = _range([each.travel for each in points], [each.travel for each in own])
        across = Scale(with_unit(axis.label, axis.unit(project)), *figures, float(axis.is_count))
        up = Scale(with_unit("Loaded travel", project.settings.length_unit), *travels)
        return Axes(self.area.adjusted(0, 0, 0, -LINE_HEIGHT), across, up)

    def _draw_own(self, painter: QPainter, palette: Palette) -> None:
        """Paint the project's own layouts. Those on one spot share a label."""
        names: dict[tuple[int, int], tuple[QPointF, list[str]]] = {}
        for point in self.own:
            spot = self.spot_of(point)
            names.setdefault((round(spot.x()), round(spot.y())), (spot, []))[1].append(point.name)
        taken: list[QRectF] = []
        frame = self._axes.frame
        for spot, here in names.values():
            strokes.stroke_with(painter, palette.outgoing, 1.5)
            reach = 2.1 * DOT_RADIUS
            corners = [(reach, 0.0), (0.0, reach), (-reach, 0.0), (0.0, -reach)]
            painter.drawPolygon(QPolygonF([spot + QPointF(*corner) for corner in corners]))
            text = shortened(", ".join(here), LONGEST_NAME)
            if spot.x() in (frame.left(), frame.right()) or spot.y() in (
                frame.top(),
                frame.bottom(),
            ):
                text += " (off the scale)"
            box = QRectF(spot.x() + reach, spot.y() - reach - LINE / 2, text_width(text), LINE - 3)
            if box.right() > self.area.right():
                box.moveRight(spot.x() - reach)
            box.moveTop(max(box.top(), frame.top()))
            while any(map(box.intersects, taken)):
                box.translate(0, LINE / 2)
            taken.append(box)
            if box.bottom() <= frame.bottom():
                write(painter, text, palette.outgoing, QPointF(box.left(), box.center().y()))


def _draw_dot(palette: Palette, is_proven: bool, painter: QPainter, at: complex) -> None:
    painter.setPen(strokes.pen(palette.machine, 1.5))
    painter.setBrush(strokes.colour(palette.machine if is_proven else palette.paper))
    painter.drawEllipse(strokes.to_point(at), DOT_RADIUS, DOT_RADIUS)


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
