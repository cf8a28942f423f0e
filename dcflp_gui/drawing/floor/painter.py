"""Painting a floor: its grid, its obstacles, the machines as rectangles, and where they collide."""

from functools import lru_cache

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import legend, strokes
from dcflp_gui.drawing.floor.view import Box, FloorView, box_round
from dcflp_gui.drawing.palette import Palette
from dcflp_gui.drawing.plant import DrawnPlant
from dcflp_gui.drawing.scene import FloorScene
from dcflp_gui.project.floor.floor import Floor
from dcflp_gui.project.units import round_length
from solvers.model.hall import Obstacle
from solvers.model.numbers import Flags
from solvers.model.path import Points, TrackPath

# In pixels: the widest step of a grid that follows the zoom, and the closest lines that are drawn.
WIDEST_STEP, CLOSEST_LINES = 30.0, 6.0

# A machine is filled with this much of its colour, so that its name can stand on it.
TINT = 0.38
LARGEST_MARK = 6.0


def grid_step(floor: Floor, view: FloorView) -> float:
    """The floor's own step, or else a round length that suits the zoom."""
    return floor.grid or round_length(WIDEST_STEP / view.scale)


def draw_ground(painter: QPainter, plant: DrawnPlant, view: FloorView, area: QRectF) -> None:
    floor, style = plant.project.floor, plant.style
    if style.shows_grid:
        draw_grid(painter, floor, view, area, style.palette)
    _draw_obstacles(painter, floor, view, area, style.palette)


def draw_grid(
    painter: QPainter, floor: Floor, view: FloorView, area: QRectF, palette: Palette
) -> None:
    """Paint the grid. Where its lines would crowd, only each fifth one is drawn."""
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
    if not floor.obstacles:
        return
    points, starts, is_area = _outlines(floor.obstacles, floor.track and floor.track.path.box)
    pixels = view.pixels(points)
    painter.save()
    painter.setClipRect(area, Qt.ClipOperation.IntersectClip)
    legend.obstacle_style(painter, palette)
    strokes.draw_shapes(painter, pixels, starts, is_area)
    painter.restore()


@lru_cache(maxsize=2)
def _outlines(obstacles: tuple[Obstacle, ...], inner: Box | None) -> tuple[Points, Flags, Flags]:
    """All points, which of them begin an outline, and which bound an area.

    An outline that goes round the whole track, whose box is `inner`, is a wall.
    """
    lines = [np.array([*each.points, *each.points[: each.closed]]) for each in obstacles]
    is_area = [
        each.closed and not (inner and box_round([*line, *inner]) == box_round(line))
        for each, line in zip(obstacles, lines, strict=True)
    ]
    sizes, points = list(map(len, lines)), np.concatenate(lines)
    starts = np.isin(np.arange(len(points)), np.cumsum(sizes) - sizes)
    return points, starts, np.repeat(is_area, sizes)


def draw_path(painter: QPainter, path: TrackPath, width: float, ink: str) -> None:
    """A path in pixels with no machines beside it, as a pale band with its middle line."""
    line = strokes.polygon(path.outline)
    for stroke in (strokes.pen(ink, max(width, 4.0), 0.18), strokes.pen(ink, 1.6)):
        painter.setPen(stroke)
        painter.drawPolyline(line)


def draw_machines(painter: QPainter, scene: FloorScene, visible: QRectF, draft: bool) -> None:
    palette, colours, prints = scene.plant.style.palette, scene.plant.colours, scene.prints
    seen = np.flatnonzero(strokes.within(prints.middles, visible, prints.lengths + prints.depths))
    rings, inks = prints.corners()[:, [0, 1, 2, 3, 0]], np.array(colours)[seen]
    for colour in dict.fromkeys(inks.tolist()):
        painter.setPen(strokes.pen(colour))
        painter.setBrush(strokes.colour(strokes.blend(palette.paper, colour, TINT)))
        own = rings[seen[inks == colour]]
        strokes.draw_shapes(painter, own.ravel(), np.arange(own.size) % own.shape[1] == 0)
    legend.draw_moved(painter, list(rings[scene.moved, :-1]), palette, draft=draft)
    for marked, ink in ((scene.offenders, palette.warning), (scene.selected, palette.selection)):
        strokes.stroke_with(painter, ink, 2.5)
        for machine in marked:
            painter.drawPolygon(strokes.polygon(rings[machine, :-1]))
    plain = prints[seen[~scene.plant.has_feed_points[seen]]]
    sizes = np.minimum(0.25 * np.minimum(plain.lengths, plain.depths), LARGEST_MARK)
    legend.draw_transfers(painter, plain.transfers, plain.backwards * sizes, palette)
    legend.draw_collisions(painter, scene.overlaps, palette)
