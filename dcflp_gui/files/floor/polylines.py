"""The lines of a drawing that could be part of a track, with their true arcs."""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from ezdxf.math import Vec3

from dcflp_gui.project.floor.floor import Polyline
from dcflp_gui.project.parts import name_key
from solvers.model.numbers import LARGEST_NUMBER
from solvers.model.path import Points, Vertex

PIECE_TYPES = ("LWPOLYLINE", "POLYLINE", "CIRCLE", "ARC", "LINE", "SPLINE", "ELLIPSE")
# The project keeps the pieces of its smallest layers, up to so many corners in all.
MOST_CORNERS = 30_000
# Fitting a spline takes the square of its points. Through more than these, straight pieces will do.
MOST_FIT_POINTS = 200
# Arcs that stand for a curve stray from it by no more than this share of its size.
CURVE_ERROR = 1e-4
# A curve is looked at in so many steps from each of its knots to the next.
STEPS = 32
_SPLINE_FRAME = 16


class TrackPieces:
    """Collects the entities that could be part of a track, by layer."""

    def __init__(self) -> None:
        self._entities: dict[str, list[Any]] = defaultdict(list)
        self._corners: dict[str, int] = defaultdict(int)

    def add(self, entity: Any, layer: str) -> None:
        kind = entity.dxftype()
        if kind in ("LWPOLYLINE", "POLYLINE"):
            self._corners[layer] += len(entity)
        elif kind == "SPLINE":
            self._corners[layer] += 4 * (entity.control_point_count() or entity.fit_point_count())
        else:
            self._corners[layer] += 16 if kind == "ELLIPSE" else 2
        if self._corners[layer] <= MOST_CORNERS:
            self._entities[layer].append(entity)

    def polylines(self, track_layer: str) -> tuple[Polyline, ...]:
        """The pieces of as many whole layers as fit: the `track_layer`, and then the smallest."""
        wanted, room, lines = name_key(track_layer), MOST_CORNERS, []
        for layer in sorted(self._corners, key=lambda x: (name_key(x) != wanted, self._corners[x])):
            if self._corners[layer] <= room:
                room -= self._corners[layer]
                for entity in self._entities[layer]:
                    with suppress(Exception):  # Tracing has counted it as one that is damaged.
                        lines.append(_piece_of(entity, layer))
        return tuple(line for line in lines if line and _is_sound(line))


def _piece_of(entity: Any, layer: str) -> Polyline | None:
    """An entity as seen from above. None for a mesh, and for what does not lie flat."""
    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "LINE":
        ends = ((complex(each.x, each.y), 0.0) for each in (dxf.start, dxf.end))
        return Polyline(layer, tuple(ends), False)
    if kind in ("SPLINE", "ELLIPSE"):
        return _curve_of(entity, layer)
    if kind == "LWPOLYLINE":
        corners = [(complex(x, y), float(bulge)) for x, y, bulge in entity.get_points("xyb")]
        closed = entity.closed
        widths = [(start + end) / 2 or dxf.const_width for start, end in entity.get_points("se")]
    elif kind == "POLYLINE":
        if not (entity.is_2d_polyline or entity.is_3d_polyline):
            return None
        own = [each.dxf for each in entity.vertices if not each.dxf.flags & _SPLINE_FRAME]
        corners = [(complex(each.location.x, each.location.y), each.bulge) for each in own]
        closed = entity.is_closed
        default = (dxf.default_start_width + dxf.default_end_width) / 2
        widths = [(each.start_width + each.end_width) / 2 or default for each in own]
    else:
        start = 0.0 if kind == "CIRCLE" else dxf.start_angle
        turn = 360.0 if kind == "CIRCLE" else (dxf.end_angle - start) % 360 or 360.0
        centre, parts = complex(dxf.center.x, dxf.center.y), math.ceil(turn / 180)
        bulge = math.tan(math.radians(turn / parts) / 4)
        angles = (math.radians(start + part * turn / parts) for part in range(parts + 1))
        corners = [(centre + cmath.rect(dxf.radius, angle), bulge) for angle in angles]
        closed = turn == 360
        corners = corners[:2] if closed else corners
        widths = [0.0] * len(corners)
    normal = Vec3(dxf.extrusion).normalize()
    if not math.isclose(abs(normal.z), 1) or len(corners) < 2:
        return None
    if normal.z < 0:  # Mirroring in CAD turns an entity over.
        corners = [(-at.conjugate(), -bulge) for at, bulge in corners]
    return Polyline(layer, tuple(corners), bool(closed), _usual_width(corners, widths, closed))


def _usual_width(corners: Sequence[Vertex], widths: Sequence[float], closed: bool) -> float:
    """The width that most of a line's length has, so that an arrowhead does not count."""
    points = [at for at, _ in corners]
    ends = points[1:] + points[:1] if closed else points[1:]
    lengths: dict[float, float] = defaultdict(float)
    for start, end, width in zip(points, ends, widths, strict=False):
        lengths[abs(float(width))] += abs(end - start)
    return max(lengths, key=lambda width: lengths[width])


def _curve_of(entity: Any, layer: str) -> Polyline:
    """A spline or an ellipse as straights and arcs."""
    if entity.dxftype() == "ELLIPSE":
        points = _as_points(entity.vertices(entity.params(8 * STEPS + 1)))
    elif not entity.control_point_count() and entity.fit_point_count() > MOST_FIT_POINTS:
        corners = tuple((at, 0.0) for at in _as_points(entity.fit_points).tolist())
        return Polyline(layer, corners, entity.closed)
    else:
        spline = entity.construction_tool()
        knots = np.unique(spline.knots()[spline.degree : spline.count + 1])
        steps = np.arange(STEPS * (len(knots) - 1) + 1) / STEPS
        points = _as_points(spline.points(np.interp(steps, np.arange(len(knots)), knots).tolist()))
    error = CURVE_ERROR * float(np.abs(points - points[0]).max())
    closed = bool(abs(points[-1] - points[0]) <= error)
    end = [] if closed else [(complex(points[-1]), 0.0)]
    spans = (points[first : first + STEPS + 1] for first in range(0, len(points) - 1, STEPS))
    arcs = (arc for span in spans for arc in _arcs_through(span, error))
    return Polyline(layer, (*arcs, *end), closed)


def _as_points(vertices: Any) -> Points:
    return np.array([complex(each[0], each[1]) for each in vertices])


def _arcs_through(points: Points, error: float) -> list[Vertex]:
    """One straight or arc if that passes near all points, and else those of two parts."""
    start, chord, cut = complex(points[0]), complex(points[-1] - points[0]), len(points) // 2
    if len(points) < 3:
        return [(start, 0.0)]
    if abs(chord) > error:
        # Here the chord runs from -1 to 1, and a circle through its ends has its centre at i c.
        local, allowed = 2 * (points - start) / chord - 1, 2 * error / abs(chord)
        cut = min(max(int(np.abs(local.imag).argmax()), 1), len(points) - 2)
        if abs(local[cut].imag) <= allowed / 10:
            return [(start, 0.0)]
        centre = (abs(local[cut]) ** 2 - 1) / (2 * local[cut].imag)
        radius = math.hypot(1, centre)
        is_arc = len(points) > 4 or abs(local[cut].imag) < 0.1  # Any three points lie on a circle.
        if is_arc and np.abs(np.abs(local - 1j * centre) - radius).max() <= allowed:
            return [(start, -float(centre + math.copysign(radius, local[cut].imag)))]
    return _arcs_through(points[: cut + 1], error) + _arcs_through(points[cut:], error)


def _is_sound(line: Polyline) -> bool:
    sizes = (abs(at) + abs(bulge) + line.width for at, bulge in line.corners)
    return all(size <= LARGEST_NUMBER for size in sizes) and len({at for at, _ in line.corners}) > 1
