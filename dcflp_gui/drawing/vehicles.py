"""Vehicles and waiting loads, painted over a scene."""

from functools import partial

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.legend import LegendEntry
from dcflp_gui.drawing.palette import Palette
from dcflp_gui.drawing.scene import Scene
from solvers.model.numbers import Flags, Floats, Longs

# A vehicle of width 1 that heads to the right, about its middle.
_OUTLINE = np.array([-0.8 - 0.5j, 0.5 - 0.5j, 0.9, 0.5 + 0.5j, -0.8 + 0.5j])
_SQUARE = np.array([-0.5 - 0.5j, 0.5 - 0.5j, 0.5 + 0.5j, -0.5 + 0.5j])
PITCH = 1.9
SMALLEST_WIDTH, LEGEND_WIDTH = 9.0, 11.0
# A queue is drawn load by load as far as this share of the picture's radius, and also counted.
QUEUE_REACH = 0.35


def draw_vehicles(
    painter: QPainter, scene: Scene, positions: Floats, loads: Longs, in_siding: Flags
) -> None:
    """Paint the vehicles on the main track. Those that would hide each other stand nose to tail."""
    frame, palette = scene.frame, scene.plant.style.palette
    width, length = _width(scene), scene.length
    pitch, shown = PITCH * width * length / scene.track.length, positions.copy()
    for group in (in_siding, ~in_siding):
        shown[group] = _nose_to_tail(positions[group], pitch, length)
    # A siding is on the side of the machine at which the vehicle has stopped.
    ways = scene.track.shorter(scene.shares(positions)[:, None, None] - scene.feed_shares)
    machines = np.abs(ways).min(axis=1).argmin(axis=1)
    sidings = frame.on_side(frame.front + width / 2, scene.spans.sides[machines])
    points = scene.track.points(
        scene.shares(shown), np.where(in_siding, sidings, frame.lane_middle)
    )
    for at, heading, count in zip(points, scene.headings(shown), loads.tolist(), strict=True):
        _draw_vehicle(palette, width * heading, count, painter, complex(at))


def draw_on_shortcut(
    painter: QPainter, scene: Scene, shortcut: int, driven: Floats, loads: Longs
) -> None:
    """Paint the vehicles that have `driven` so far along the shortcut with this index."""
    plant, line, width = scene.plant, scene.shortcut_lines[shortcut], _width(scene)
    shares = driven / plant.project.track.shortcuts[shortcut].length
    points = line.points(shares, width / 2 if plant.has_way_back[shortcut] else 0.0)
    for at, heading, count in zip(points, line.headings(shares), loads.tolist(), strict=True):
        _draw_vehicle(plant.style.palette, width * heading, count, painter, complex(at))


def draw_queues(painter: QPainter, scene: Scene, queues: Longs) -> None:
    """Paint the waiting loads, in a queue across the lane from each machine's outfeed.

    With both sides in use there is no room for that, and they are counted at the machine's front.
    """
    frame, palette = scene.frame, scene.plant.style.palette
    size = max(5.0, 0.45 * frame.lane_width)
    most = max(1, int(QUEUE_REACH * frame.radius / (size + 2)))
    painter.setFont(strokes.font(strokes.SMALL_TEXT_PIXELS, bold=True))
    for machine in np.flatnonzero(queues).tolist():
        share, count = scene.feed_shares[1, machine], int(queues[machine])
        if frame.has_both_sides:
            at = scene.point_beside(share, frame.front, scene.spans.sides[machine])
            half = complex(3 + 4 * len(str(count)), 7)
            strokes.fill_with(painter, palette.heat)
            painter.drawRect(QRectF(strokes.to_point(at - half), strokes.to_point(at + half)))
            _write(painter, at, count, "#000000")
            continue
        side = -scene.spans.sides[machine]
        start = scene.point_beside(share, frame.lane_outside + size, side)
        away = side * complex(scene.track.normals(share))
        for place in range(min(count, most)):
            _draw_load(palette, size * away, painter, start + place * (size + 2) * away)
        if count > 1:
            _write(painter, start + (min(count, most) * (size + 2) + 5) * away, count, palette.ink)


def vehicle_entries(palette: Palette) -> list[LegendEntry]:
    """The legend's entries for vehicles and waiting loads."""
    return [
        LegendEntry("Empty vehicle", 19, partial(_draw_vehicle, palette, LEGEND_WIDTH, 0)),
        LegendEntry("Loaded vehicle", 19, partial(_draw_vehicle, palette, LEGEND_WIDTH, 1)),
        LegendEntry("Waiting load", 8, partial(_draw_load, palette, 8)),
    ]


def _width(scene: Scene) -> float:
    return max(SMALLEST_WIDTH, 0.8 * scene.frame.lane_width)


def _nose_to_tail(positions: Floats, pitch: float, length: float) -> Floats:
    """Put each vehicle back until it is `pitch` behind the next. Two laps carry that past 0."""
    count = len(positions)
    ranking = np.argsort(-positions, kind="stable")
    steps = np.arange(2 * count) * min(pitch, length / max(count, 1))
    laps = np.concatenate([positions[ranking] + length, positions[ranking]])
    spaced = np.empty(count)
    spaced[ranking] = (np.minimum.accumulate(laps + steps) - steps)[count:]
    return spaced % length


def _draw_vehicle(
    palette: Palette, size: complex, loads: int, painter: QPainter, at: complex
) -> None:
    """Paint one vehicle. `size` is its width, turned to its heading."""
    painter.setPen(strokes.pen(palette.ink, 1.4))
    painter.setBrush(strokes.colour(palette.heat if loads else palette.paper))
    painter.drawPolygon(strokes.polygon(at + size * _OUTLINE))
    if loads > 1:
        painter.setFont(strokes.font(strokes.SMALL_TEXT_PIXELS, bold=True))
        _write(painter, at, loads, "#000000")


def _draw_load(palette: Palette, size: complex, painter: QPainter, at: complex) -> None:
    strokes.fill_with(painter, palette.heat)
    painter.drawPolygon(strokes.polygon(at + size * _SQUARE))


def _write(painter: QPainter, at: complex, number: int, ink: str) -> None:
    box = QRectF(at.real - 40, at.imag - 10, 80, 20)
    strokes.write(painter, box, Qt.AlignmentFlag.AlignHCenter, str(number), ink)
