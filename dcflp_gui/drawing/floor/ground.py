"""Painting what lies on the floor under the track: the grid and the obstacles."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes, symbols
from dcflp_gui.drawing.floor.view import FloorView
from dcflp_gui.drawing.geometry import round_length
from dcflp_gui.drawing.palette import Palette
from dcflp_gui.drawing.plant import Plant
from dcflp_gui.project.floor.floor import Floor
from dcflp_gui.project.path import TrackPath

# In pixels: the widest step of a grid that follows the zoom, and the closest lines that are drawn.
WIDEST_STEP, CLOSEST_LINES = 30.0, 6.0


def grid_step(floor: Floor, view: FloorView) -> float:
    """The floor's own, or else a round length that suits the zoom."""
    return floor.grid or round_length(WIDEST_STEP / view.scale)


def draw_ground(painter: QPainter, plant: Plant, view: FloorView, area: QRectF) -> None:
    floor, style = plant.project.floor, plant.style
    if style.shows_grid:
        draw_grid(painter, floor, view, area, style.palette)
    _draw_obstacles(painter, floor, view, area, style.palette)


def draw_grid(
    painter: QPainter, floor: Floor, view: FloorView, area: QRectF, palette: Palette
) -> None:
    """Where its lines would crowd, only each fifth is drawn."""
    pitch = grid_step(floor, view) * view.scale
    while pitch < CLOSEST_LINES:
        pitch *= 5
    left, top, right, bottom = area.left(), area.top(), area.right(), area.bottom()
    across = np.arange(left + (view.zero.real - left) % pitch, right, pitch).tolist()
    down = np.arange(top + (view.zero.imag - top) % pitch, bottom, pitch).tolist()
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(strokes.pen(palette.selection, 0, 0.14))
    painter.drawLines([QLineF(x, top, x, bottom) for x in across])
    painter.drawLines([QLineF(left, y, right, y) for y in down])
    painter.restore()


def _draw_obstacles(
    painter: QPainter, floor: Floor, view: FloorView, area: QRectF, palette: Palette
) -> None:
    """An outline that goes round the whole track is a wall, and is not filled."""
    if not floor.obstacles:
        return
    inner = None if floor.track is None else view.rectangle(floor.track.path.box)
    painter.save()
    painter.setClipRect(area, Qt.ClipOperation.IntersectClip)
    symbols.obstacle_style(painter, palette)
    for obstacle in floor.obstacles:
        shape = strokes.polygon(view.pixels(obstacle.points))
        if obstacle.closed and not (inner and shape.boundingRect().contains(inner)):
            painter.drawPolygon(shape, Qt.FillRule.WindingFill)
        else:
            ends = obstacle.points[: obstacle.closed]
            painter.drawPolyline(strokes.polygon(view.pixels([*obstacle.points, *ends])))
    painter.restore()


def draw_path(painter: QPainter, path: TrackPath, width: float, ink: str) -> None:
    """A path in pixels with no machines beside it, as a pale band with its middle line."""
    line = strokes.polygon(path.outline)
    for stroke in (strokes.pen(ink, max(width, 4.0), 0.18), strokes.pen(ink, 1.6)):
        painter.setPen(stroke)
        painter.drawPolyline(line)
