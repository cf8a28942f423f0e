"""The few ways in which the pictures put ink on a painter."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QByteArray, QDataStream, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetricsF,
    QPainter,
    QPainterPath,
    QPen,
    QPolygonF,
)

from solvers.model.numbers import Flags
from solvers.model.path import Points

TEXT_PIXELS = 13
SMALL_TEXT_PIXELS = 11
FEW_POINTS = 6


def to_point(point: complex) -> QPointF:
    return QPointF(point.real, point.imag)


def from_point(point: QPointF) -> complex:
    return complex(point.x(), point.y())


def polygon(points: Points) -> QPolygonF:
    if len(points) <= FEW_POINTS:
        return QPolygonF([QPointF(point.real, point.imag) for point in points.tolist()])
    # Qt's own serial form, a count and big-endian doubles, spares making a Python object a point.
    packed = QByteArray(len(points).to_bytes(4) + points.astype(">c16").tobytes())
    shape = QPolygonF()
    QDataStream(packed) >> shape
    return shape


def fill_outline(painter: QPainter, points: Points) -> None:
    """Fill an outline with the brush, also where it overlaps itself."""
    # Given a fill rule, PySide's drawPolygon converts point by point, and takes 7 times as long.
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    path.addPolygon(polygon(points))
    painter.fillPath(path, painter.brush())


def line_path(points: Points, starts: Flags) -> QPainterPath:
    """One path of many lines, each of which begins at a point that `starts` marks."""
    elements = np.empty(len(points), dtype=[("is_line", ">i4"), ("point", ">c16")])
    elements["is_line"], elements["point"] = ~starts, points
    elements["is_line"][:1] = 0
    # In Qt's serial form, the start of the last subpath and the fill rule come at the end.
    packed = QByteArray(len(points).to_bytes(4) + elements.tobytes() + bytes(8))
    path = QPainterPath()
    QDataStream(packed) >> path
    return path


def closed_path(outlines: Sequence[Points] | Points) -> QPainterPath:
    """One path of all these outlines. It is filled also where they overlap."""
    if not len(outlines):
        return QPainterPath()
    points, sizes = np.concatenate(outlines), np.fromiter(map(len, outlines), np.int64)
    ends = np.cumsum(sizes)
    starts = np.zeros(len(points) + len(sizes), dtype=np.bool_)
    starts[ends - sizes + np.arange(len(sizes))] = True
    path = line_path(np.insert(points, ends, points[ends - sizes]), starts)
    path.setFillRule(Qt.FillRule.WindingFill)
    return path


def draw_shapes(
    painter: QPainter, points: Points, starts: Flags, filled: Flags | None = None
) -> None:
    """Paint many outlines at once. If `filled` marks some points, only theirs are filled."""
    outlines = line_path(points, starts)
    areas = QPainterPath(outlines) if filled is None else line_path(points[filled], starts[filled])
    areas.setFillRule(Qt.FillRule.WindingFill)
    # Smoothing a fill is slow, and the outline hides its steps.
    is_smooth = painter.testRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.fillPath(areas, painter.brush())
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, is_smooth)
    painter.strokePath(outlines, painter.pen())


def within(points: Points, area: QRectF, margin: ArrayLike) -> Flags:
    """Which points lie in `area`, or within `margin` of it."""
    offsets = points - from_point(area.center())
    beyond = np.maximum(
        np.abs(offsets.real) - area.width() / 2, np.abs(offsets.imag) - area.height() / 2
    )
    inside: Flags = beyond <= np.asarray(margin)
    return inside


def colour(name: str, opacity: float = 1.0) -> QColor:
    tint = QColor(name)
    tint.setAlphaF(opacity)
    return tint


def blend(paper: str, ink: str, share: float) -> str:
    """The colour of so much ink on that paper."""
    channels = zip(bytes.fromhex(paper[1:]), bytes.fromhex(ink[1:]), strict=True)
    return "#" + bytes(round(low + share * (high - low)) for low, high in channels).hex()


def pen(name: str, width: float = 1.0, opacity: float = 1.0) -> QPen:
    stroke = QPen(colour(name, opacity), width)
    stroke.setCapStyle(Qt.PenCapStyle.FlatCap)
    stroke.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    return stroke


def dashed_pen(name: str, width: float) -> QPen:
    stroke = pen(name, width)
    stroke.setStyle(Qt.PenStyle.DashLine)
    return stroke


def fill_with(painter: QPainter, name: str, opacity: float = 1.0) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour(name, opacity))


def stroke_with(painter: QPainter, name: str, width: float = 1.0, opacity: float = 1.0) -> None:
    painter.setPen(pen(name, width, opacity))
    painter.setBrush(Qt.BrushStyle.NoBrush)


def font(pixels: int, *, bold: bool = False) -> QFont:
    """A font sized in pixels and unhinted, so that text has the same width on every device."""
    face = QFont()
    face.setPixelSize(pixels)
    face.setBold(bold)
    face.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    # In a PDF, "fl" as one glyph could be neither searched for nor copied.
    face.setFeature(QFont.Tag("liga"), 0)
    return face


def shortened(text: str, metrics: QFontMetricsF, width: float) -> str:
    """The text on one line of this width.

    Its end is kept if that has a digit, since names often differ only in a number.
    """
    words = text.split()
    text = " ".join(words)
    if metrics.horizontalAdvance(text) <= width:
        return text
    if not words or not any(sign.isdigit() for sign in words[-1]):
        return metrics.elidedText(text, Qt.TextElideMode.ElideRight, width)
    left = width - metrics.horizontalAdvance(words[-1])
    if left < width / 2:
        return metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, width)
    return metrics.elidedText(text, Qt.TextElideMode.ElideRight, left) + words[-1]


def write(painter: QPainter, box: QRectF, alignment: Qt.AlignmentFlag, text: str, ink: str) -> None:
    """Paint one line of text, halfway up the box."""
    painter.setPen(colour(ink))
    painter.drawText(box, alignment | Qt.AlignmentFlag.AlignVCenter, text)


def baseline_drop(metrics: QFontMetricsF) -> float:
    """How far the baseline lies below the middle of a line of text."""
    return metrics.capHeight() / 2


def curve_path(curves: Sequence[list[complex]]) -> QPainterPath:
    path = QPainterPath()
    for start, first, second, end in curves:
        path.moveTo(start.real, start.imag)
        path.cubicTo(first.real, first.imag, second.real, second.imag, end.real, end.imag)
    return path


def draw_arrow(painter: QPainter, curve: list[complex], head: Points, stroke: QPen) -> None:
    painter.strokePath(curve_path([curve]), stroke)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(stroke.brush())
    painter.drawConvexPolygon(polygon(head))


@contextmanager
def scaled_into(painter: QPainter, area: QRectF, size: QSizeF, paper: str) -> Iterator[QRectF]:
    """Scale the painter so that `area` is at least `size`, and give the area in the new units."""
    scale = min(area.width() / size.width(), area.height() / size.height())
    painter.save()
    try:
        painter.fillRect(area, QColor(paper))
        painter.translate(area.topLeft())
        painter.scale(scale, scale)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        yield QRectF(0, 0, area.width() / scale, area.height() / scale)
    finally:
        painter.restore()
