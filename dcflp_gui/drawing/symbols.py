"""The small signs on the track, which the legend repeats."""

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QPainter, QPainterPath

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.palette import Palette
from dcflp_gui.project.path import Points

# The rules that hold a machine in place: they show as a pin, and Unpin deletes them.
PIN_KINDS = ("fixed", "at", "position")
_CHEVRON = np.array([-0.5 - 1j, 0.5, -0.5 + 1j])
_WEDGE = np.array([-0.3, 0.8 + 0.8j, 0.8 - 0.8j])
_DIAMOND = np.array([1, 1j, -1, -1j])


def draw_chevrons(
    painter: QPainter, middles: ArrayLike, headings: ArrayLike, size: float, palette: Palette
) -> None:
    path = QPainterPath()
    corners = np.reshape(middles, (-1, 1)) + np.reshape(headings, (-1, 1)) * size * _CHEVRON
    for left, tip, right in corners.tolist():
        path.moveTo(left.real, left.imag)
        path.lineTo(tip.real, tip.imag)
        path.lineTo(right.real, right.imag)
    painter.strokePath(path, strokes.pen(palette.ink, 1.6, 0.75))


def draw_both_ways(
    painter: QPainter, middles: ArrayLike, headings: ArrayLike, size: float, palette: Palette
) -> None:
    ways = np.reshape(headings, (-1, 1)) * np.array([-1, 1])
    draw_chevrons(painter, np.reshape(middles, (-1, 1)) + 1.2 * size * ways, ways, size, palette)


def draw_blocked(painter: QPainter, outline: Points, palette: Palette) -> None:
    """Hatched, for where a machine may not stand."""
    painter.setPen(strokes.pen(palette.faint_ink, 1, 0.8))
    painter.setBrush(strokes.colour(palette.faint_ink, 0.16))
    painter.drawPolygon(shape := strokes.polygon(outline))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QBrush(strokes.colour(palette.faint_ink), Qt.BrushStyle.BDiagPattern))
    painter.drawPolygon(shape)


def obstacle_style(painter: QPainter, palette: Palette) -> None:
    """Set pen and brush for an obstacle."""
    painter.setPen(strokes.pen(palette.ink, 1, 0.8))
    painter.setBrush(strokes.colour(palette.faint_ink, 0.45))


def draw_transfers(painter: QPainter, tips: ArrayLike, backs: ArrayLike, palette: Palette) -> None:
    """A wedge on each transfer point. `backs` point away from the track, and give the size."""
    wedges = np.reshape(tips, (-1, 1)) + np.reshape(backs, (-1, 1)) * _WEDGE
    path = strokes.line_path(wedges.ravel(), np.arange(wedges.size) % len(_WEDGE) == 0)
    painter.fillPath(path, strokes.colour(palette.ink))


def draw_collisions(painter: QPainter, patches: list[Points], palette: Palette) -> None:
    """The floor that two things claim."""
    painter.setPen(strokes.pen(palette.warning))
    painter.setBrush(strokes.colour(palette.warning, 0.75))
    for patch in patches:
        painter.drawPolygon(strokes.polygon(patch))


def station_style(painter: QPainter, palette: Palette) -> None:
    """Set pen and brush for the outline of a station."""
    painter.setPen(strokes.pen(palette.faint_ink, 1, 0.7))
    painter.setBrush(strokes.colour(palette.paper))


def draw_origin(painter: QPainter, at: complex, palette: Palette) -> None:
    painter.setPen(strokes.pen(palette.ink, 1.2))
    painter.setBrush(strokes.colour(palette.paper))
    painter.drawPolygon(strokes.polygon(at + 5.5 * _DIAMOND))


def draw_gate(painter: QPainter, at: complex, palette: Palette) -> None:
    """Where loads enter and leave a cell."""
    painter.setPen(strokes.pen(palette.ink, 2))
    painter.setBrush(strokes.colour(palette.paper))
    painter.drawPolygon(strokes.polygon(at + 4.5 * (1 + 1j) * _DIAMOND))


def draw_pin(painter: QPainter, tip: complex, up: complex, ink: str, palette: Palette) -> None:
    """A map pin that stands on `tip`, with its head towards the unit vector `up`."""

    def spot(height: float, aside: float = 0.0) -> complex:
        return tip + up * complex(height, aside)

    path = QPainterPath(strokes.to_point(tip))
    for points in (
        (spot(5, 3), spot(8, 6), spot(11.5, 6)),
        (spot(19, 6), spot(19, -6), spot(11.5, -6)),
        (spot(8, -6), spot(5, -3), tip),
    ):
        first, second, end = map(strokes.to_point, points)
        path.cubicTo(first, second, end)
    painter.setPen(strokes.pen(palette.paper, 1.4))
    painter.setBrush(strokes.colour(ink))
    painter.drawPath(path)
    strokes.fill_with(painter, palette.paper)
    painter.drawEllipse(strokes.to_point(spot(11.5)), 2.2, 2.2)


def draw_warning(painter: QPainter, at: complex, palette: Palette) -> None:
    """An exclamation mark, so that a broken rule does not show by its colour alone."""
    painter.setPen(strokes.pen(palette.paper, 1.4))
    painter.setBrush(strokes.colour(palette.warning))
    painter.drawEllipse(strokes.to_point(at), 7.5, 7.5)
    painter.setPen(strokes.pen(palette.paper, 2))
    for top, bottom in ((-4.5j, 1.2j), (2.6j, 4.6j)):
        painter.drawLine(strokes.to_point(at + top), strokes.to_point(at + bottom))


def draw_link(painter: QPainter, at: complex, heading: complex, palette: Palette) -> None:
    """Two rings of a chain, across the joint between machines that are kept together."""
    for ink, width in ((palette.paper, 4.2), (palette.ink, 1.6)):
        strokes.stroke_with(painter, ink, width)
        for side in (-2.8, 2.8):
            painter.drawEllipse(strokes.to_point(at + heading * side), 3.8, 3.8)
