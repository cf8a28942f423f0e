"""The axes of every plot, on the screen and in reports."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter, QPen, QPolygonF

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.legend import LegendEntry
from dcflp_gui.drawing.palette import Palette
from dcflp_gui.project.wording import exact_text

# In pixels.
LINE, LONGEST_TITLE = 15.0, 380.0
TICKS_APART_ACROSS, TICKS_APART_UP = 60.0, 28.0

# A value on an axis, and the text that stands there.
Tick = tuple[float, str]


class Scale(NamedTuple):
    """An axis from `low` to `high`. It has round ticks, unless it is given its own.

    The round ticks are at least `least_step` apart, and there are none beyond `last_tick`.
    """

    title: str
    low: float
    high: float
    least_step: float = 0.0
    last_tick: float = math.inf
    ticks: Sequence[Tick] | None = None

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)

    def ticks_for(self, most: float) -> Sequence[Tick]:
        """Its ticks, if there is room for so many: multiples of 1, 2 or 5 times a power of ten."""
        if self.ticks is not None:
            return self.ticks
        needed = max((self.high - self.low) / max(most, 2), self.least_step)
        power = 10.0 ** math.floor(math.log10(needed))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= needed)
        counts = range(
            math.ceil(self.low / step), math.floor(min(self.high, self.last_tick) / step) + 1
        )
        return [(count * step, exact_text(count * step)) for count in counts]


@dataclass(frozen=True)
class Axes:
    """Two scales in an `area` of pixels, which also holds their ticks and titles."""

    area: QRectF
    across: Scale
    up: Scale

    @cached_property
    def frame(self) -> QRectF:
        """The part of the area in which values are drawn."""
        widest = max((text_width(text) for _, text in self._ticks_up), default=0.0)
        lines = max((text.count("\n") for _, text in self.across.ticks or ()), default=0) + 1
        foot = (lines + bool(self.across.title) + 0.5) * LINE
        return self.area.adjusted(widest + 12, 1.8 * LINE, -14, -foot)

    def spot(self, across: float, up: float) -> QPointF:
        """The pixel of these two values."""
        frame = self.frame
        return QPointF(
            frame.left() + frame.width() * self.across.share(across),
            frame.bottom() - frame.height() * self.up.share(up),
        )

    def values_at(self, pixel: QPointF) -> tuple[float, float]:
        """The two values at a pixel."""
        frame, across, up = self.frame, self.across, self.up
        return (
            across.low + (pixel.x() - frame.left()) / frame.width() * (across.high - across.low),
            up.low + (frame.bottom() - pixel.y()) / frame.height() * (up.high - up.low),
        )

    def bar(self, start: float, end: float, height: float) -> QRectF:
        """The rectangle of a bar that stands on zero."""
        return QRectF(self.spot(start, height), self.spot(end, 0))

    def draw(self, painter: QPainter, palette: Palette) -> None:
        """Paint the axes with their ticks and titles, and leave the painter with their font."""
        frame, area, ink = self.frame, self.area, palette.faint_ink
        painter.setFont(strokes.font(strokes.SMALL_TEXT_PIXELS))
        for value, text in self._ticks_up:
            level = self.spot(0, value).y()
            strokes.stroke_with(painter, palette.lane)
            painter.drawLine(QPointF(frame.left(), level), QPointF(frame.right(), level))
            write(painter, text, ink, QPointF(frame.left() - 6, level), 1)
        widest = text_width(exact_text(round(self.across.high))) + LINE
        for value, text in self.across.ticks_for(frame.width() / max(TICKS_APART_ACROSS, widest)):
            foot = QPointF(self.spot(value, 0).x(), frame.bottom())
            for rank, line in enumerate(text.split("\n")):
                write(painter, line, ink, foot + QPointF(0, (rank + 0.75) * LINE), 0.5)
            painter.drawLine(foot, foot + QPointF(0, 3))
        strokes.stroke_with(painter, ink)
        painter.drawPolyline(QPolygonF([frame.topLeft(), frame.bottomLeft(), frame.bottomRight()]))
        write(painter, self.up.title, ink, area.topLeft() + QPointF(6, 0.8 * LINE))
        foot = QPointF(frame.center().x(), area.bottom() - 0.7 * LINE)
        write(painter, self.across.title, ink, foot, 0.5)

    def draw_steps(
        self,
        painter: QPainter,
        moments: Sequence[float],
        values: Sequence[float],
        ink: str,
        style: Qt.PenStyle,
    ) -> None:
        """Paint a line on which each value holds from its moment until the next moment."""
        corners = [
            self.spot(
                moment,
                min(max(value, 2 * self.up.low - self.up.high), 2 * self.up.high - self.up.low),
            )
            for value, start, end in zip(values, moments, moments[1:], strict=False)
            for moment in (start, end)
        ]
        painter.save()
        painter.setClipRect(self.frame.adjusted(0, -2, 0, 0))
        painter.setPen(line_pen(ink, style))
        painter.drawPolyline(QPolygonF(corners))
        painter.restore()

    @cached_property
    def _ticks_up(self) -> Sequence[Tick]:
        return self.up.ticks_for((self.area.height() - 4 * LINE) / TICKS_APART_UP)


def line_pen(ink: str, style: Qt.PenStyle) -> QPen:
    """The pen for a plot's line."""
    pen = strokes.pen(ink, 1.8)
    pen.setStyle(style)
    return pen


def line_entry(text: str, ink: str, style: Qt.PenStyle) -> LegendEntry:
    """The legend's entry for a plot's line."""

    def draw(painter: QPainter, at: complex) -> None:
        painter.setPen(line_pen(ink, style))
        painter.drawLine(strokes.to_point(at - 9), strokes.to_point(at + 9))

    return LegendEntry(text, 18, draw)


def write(painter: QPainter, text: str, ink: str, at: QPointF, before: float = 0.0) -> None:
    """Write small text level with the pixel `at`, with the share `before` of it to its left."""
    painter.setPen(strokes.colour(ink))
    painter.drawText(
        at + QPointF(-before * text_width(text), strokes.baseline_drop(_metrics())), text
    )


def text_width(text: str) -> float:
    """The width of small text."""
    return _metrics().horizontalAdvance(text)


def shortened(text: str, width: float) -> str:
    """Small text, cut to this width."""
    return strokes.shortened(text, _metrics(), width)


def with_unit(name: str, unit: str) -> str:
    """The title of an axis."""
    return shortened(f"{name} ({unit})" if unit else name, LONGEST_TITLE)


def _metrics() -> QFontMetricsF:
    return QFontMetricsF(strokes.font(strokes.SMALL_TEXT_PIXELS))
