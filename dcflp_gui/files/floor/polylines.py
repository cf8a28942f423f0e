"""The lines of a drawing that could be a track, with their true arcs."""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from ezdxf.math import Vec3

from dcflp_gui.project.floor.drawn_track import MAX_CORNERS
from dcflp_gui.project.floor.floor import Polyline
from dcflp_gui.project.parts import name_key
from solvers.model.numbers import LARGEST_NUMBER
from solvers.model.path import Vertex

PIECE_TYPES = ("LWPOLYLINE", "POLYLINE", "CIRCLE", "ARC", "LINE")
# The project keeps this many of the longest, to choose from later.
MOST_KEPT = 200
# On a layer with more loose lines and arcs than this, they are not joined.
MOST_JOINED = 400
# Ends meet if they are nearer than this share of the size of what is on their layer.
MEETING = 1e-6
_SPLINE_FRAME = 16


def piece_of(entity: Any, layer: str) -> Polyline | None:
    """An entity as seen from above. None for a mesh, and for what does not lie flat."""
    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "LINE":
        ends = ((complex(each.x, each.y), 0.0) for each in (dxf.start, dxf.end))
        return Polyline(layer, tuple(ends), False)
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
        centre, bulge = complex(dxf.center.x, dxf.center.y), math.tan(math.radians(turn) / 8)
        angles = (math.radians(start + half * turn / 2) for half in range(3))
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


def candidates(pieces: Sequence[tuple[bool, Polyline]], track_layer: str) -> tuple[Polyline, ...]:
    """Longest first. Each piece comes with whether it is a loose line or arc, and no polyline."""
    by_layer: dict[str, list[tuple[bool, Polyline]]] = defaultdict(list)
    for entry in pieces:
        by_layer[entry[1].layer].append(entry)
    lines: list[Polyline] = []
    for own in by_layer.values():
        whole = [piece for is_loose, piece in own if not is_loose]
        is_small = len(own) <= MOST_JOINED
        lines += filter(_is_sound, _joined([piece for _, piece in own]) if is_small else whole)
    lines.sort(key=_span, reverse=True)
    wanted = [line for line in lines if name_key(line.layer) == name_key(track_layer)]
    short = (line for line in lines if len(line.corners) <= MAX_CORNERS)
    return tuple(dict.fromkeys([*wanted[:MOST_KEPT], *short]))[:MOST_KEPT]


def _is_sound(line: Polyline) -> bool:
    sizes = (abs(at) + abs(bulge) + line.width for at, bulge in line.corners)
    return all(size <= LARGEST_NUMBER for size in sizes) and _span(line) > 0


def _span(line: Polyline) -> float:
    points = [at for at, _ in (*line.corners, *line.corners[: line.closed])]
    return sum(abs(end - start) for start, end in pairwise(points))


def _joined(pieces: Sequence[Polyline]) -> list[Polyline]:
    """Open pieces whose ends meet become one, in the direction of the first of them."""
    pieces = list(filter(_is_sound, pieces))
    chains, left = [each for each in pieces if each.closed], [e for e in pieces if not e.closed]
    near = MEETING * sum(map(_span, left))
    while left:
        first = left.pop(0)
        corners = list(first.corners)
        for _ in range(2):
            while abs(corners[0][0] - corners[-1][0]) > near and (
                onward := _take_onward(left, corners[-1][0], near)
            ):
                corners[-1:] = onward
            corners = _backwards(corners)
        closed = len(corners) > 2 and abs(corners[0][0] - corners[-1][0]) <= near
        chains.append(
            first._replace(corners=tuple(corners[: len(corners) - closed]), closed=closed)
        )
    return chains


def _take_onward(left: list[Polyline], end: complex, near: float) -> Sequence[Vertex]:
    for index, piece in enumerate(left):
        if abs(piece.corners[0][0] - end) <= near:
            return left.pop(index).corners
        if abs(piece.corners[-1][0] - end) <= near:
            return _backwards(left.pop(index).corners)
    return ()


def _backwards(corners: Sequence[Vertex]) -> list[Vertex]:
    bulges = [-bulge + 0.0 for _, bulge in corners[-2::-1]]
    return list(zip((at for at, _ in corners[::-1]), [*bulges, 0.0], strict=True))
