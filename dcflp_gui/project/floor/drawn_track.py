"""The track as it is drawn on the floor: its corners, their radius, its width and its start."""

import cmath
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from dcflp_gui.project.wording import number_text
from solvers import InputError
from solvers.model.hall import check_points
from solvers.model.numbers import checked_number
from solvers.model.path import Points, TrackPath, Vertex

MAX_CORNERS = 5000
# Points nearer to each other than this share of the path's size are one point.
SAME_POINT = 1e-7
# An arc with a larger bulge is all but a whole circle, which no two corners can hold.
LARGEST_BULGE = 1e6


@dataclass(frozen=True)
class DrawnTrack:
    """Loads travel in the order of the `corners`. The `radius` rounds those between two straights.

    Position 0 of a closed path is the spot nearest to `start`, or else its first corner. Its
    outside is plain to see; that of an open path is on the right, unless it is `left_handed`.
    """

    corners: tuple[Vertex, ...]
    closed: bool
    width: float
    radius: float = 0.0
    start: complex | None = None
    left_handed: bool = False

    @classmethod
    def through(cls, corners: Sequence[Vertex], *, closed: bool, width: float) -> Self:
        """A track through these corners. Repeated points count once; ends that meet close it."""
        corners, ends_meet = distinct(corners)
        track = cls(corners, closed or ends_meet, width)
        outside = TrackPath.through(corners, closed=False).outside
        return replace(track, left_handed=not track.closed and outside == 1j)

    def __post_init__(self) -> None:
        checked_number("the track's width", self.width, zero_allowed=False)
        checked_number("the corner radius", self.radius, zero_allowed=True)
        if len(self.corners) > MAX_CORNERS:
            count = f"{len(self.corners):,} corners"
            raise InputError(f"the path has {count}, and the limit is {MAX_CORNERS:,}")
        check_points([*(at for at, _ in self.corners), self.start or 0j], "the path")
        if not all(abs(bulge) <= LARGEST_BULGE for _, bulge in self.corners):
            raise InputError("the path has an arc that cannot be drawn")
        is_straight = not any(bulge for _, bulge in self.corners)
        if len(self.corners) < (3 if self.closed and is_straight else 2):
            raise InputError("a closed path needs three corners, and an open one two")
        corners, ends_meet = distinct(self.corners)
        if len(corners) < len(self.corners) or ends_meet:
            raise InputError("two corners of the path are on one spot")
        if (at := _crossing(self.path)) is not None:
            raise InputError(f"the path crosses itself at x = {at.real:.8g}, y = {at.imag:.8g}")

    @cached_property
    def path(self) -> TrackPath:
        """The centre line, with its corners rounded, starting at position 0."""
        vertices = rounded(self.corners, self.radius, closed=self.closed)
        if not self.closed:
            return TrackPath(vertices, False, 1j if self.left_handed else -1j)
        path = TrackPath.through(vertices, closed=True)
        if self.start is None:
            return path
        share = path.locate(self.start)[0]
        return replace(path, vertices=distinct(path.part(share, share + 1))[0])

    @cached_property
    def cut_open(self) -> TrackPath:
        """The path of a row, which on a closed path ends where it began."""
        path = self.path
        ends = path.vertices[:1] if path.closed else ()
        return replace(path, vertices=(*path.vertices, *ends), closed=False)

    def description(self, unit: str) -> str:
        """The length and the direction of travel, such as: 88 m long, and runs clockwise."""
        if self.closed:
            way = "clockwise" if self.path.outside == 1j else "anticlockwise"
        else:
            chord = self.corners[-1][0] - self.corners[0][0]
            quarter = round(cmath.phase(chord) / (math.pi / 2)) % 4
            way = ("to the right", "upwards", "to the left", "downwards")[quarter]
        return f"{number_text(self.path.length, unit)} long, and runs {way}"

    def reversed(self) -> Self:
        """The track in the other direction. The outside stays, and so does position 0 of a loop."""
        corners = backwards(self.corners)
        if self.closed:
            return replace(self, corners=corners, start=self.path.point(0.0))
        return replace(self, corners=corners, left_handed=not self.left_handed)

    def scaled(self, factor: float) -> Self:
        """The track enlarged about the point 0. Its width and radius stay as they were given."""
        corners = tuple((factor * at, bulge) for at, bulge in self.corners)
        return replace(self, corners=corners, start=self.start and factor * self.start)


def backwards(corners: Sequence[Vertex]) -> tuple[Vertex, ...]:
    """The same line from its last corner to its first."""
    points, bulges = zip(*corners[::-1], strict=True)
    return tuple(zip(points, (-each + 0.0 for each in (*bulges[1:], bulges[0])), strict=True))


def distinct(vertices: Sequence[Vertex]) -> tuple[tuple[Vertex, ...], bool]:
    """The vertices without repeated ones, and whether the last one repeated the first."""
    if not vertices:
        return (), False
    near = SAME_POINT * max(abs(at - vertices[0][0]) for at, _ in vertices)
    kept = [
        vertex for vertex, (following, _) in pairwise(vertices) if abs(following - vertex[0]) > near
    ]
    ends_meet = bool(kept) and abs(vertices[-1][0] - kept[0][0]) <= near
    return tuple(kept if ends_meet else [*kept, vertices[-1]]), ends_meet


def rounded(corners: Sequence[Vertex], radius: float, *, closed: bool) -> tuple[Vertex, ...]:
    """Round each corner between two straights by an arc, a tighter one where those are short.

    An arc that turns by the angle a begins and ends `radius * tan(a / 2)` from its corner.
    """
    if not radius:
        return tuple(corners)
    points, bulges = (np.array(each) for each in zip(*corners, strict=True))
    legs = np.roll(points, -1) - points
    is_sharp = (bulges == 0) & (np.roll(bulges, 1) == 0)
    is_sharp[[0, -1]] &= closed
    turns = np.where(is_sharp, np.angle(legs * np.roll(legs, 1).conj()), 0.0)
    reaches = radius * np.tan(np.abs(turns) / 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        room = np.fmin(np.abs(legs) / (reaches + np.roll(reaches, -1)), 1.0)
    reaches *= np.minimum(room, np.roll(room, 1))
    vertices: list[Vertex] = []
    for index, (at, bulge) in enumerate(corners):
        if reach := float(reaches[index]):
            before, after = (cmath.rect(reach, cmath.phase(legs[k])) for k in (index - 1, index))
            vertices += [(at - before, math.tan(turns[index] / 4)), (at + after, 0.0)]
        else:
            vertices.append((at, bulge))
    # Position 0 comes after the first corner's arc, on the straight.
    first = int(reaches[0] > 0)
    return distinct(vertices[first:] + vertices[:first])[0]


def line_of(path: TrackPath) -> Points:
    """The path as straight pieces, of which none is too short to have a direction."""
    outline = path.outline
    line: Points = outline[
        np.append(True, np.abs(np.diff(outline)) > SAME_POINT / 10 * path.length)
    ]
    return line


def _crossing(path: TrackPath) -> complex | None:
    import shapely

    first = path.vertices[0][0]
    line = line_of(path.mapped(1.0, -first))
    if path.closed:
        line[-1] = line[0]
    # Rounding lets a leg that doubles back on a slant lie a hair beside itself.
    legs = np.diff(line)
    turns = np.abs(np.angle(legs * np.roll(legs, 1).conj()))
    if not path.closed:
        turns[0] = 0.0
    if turns.max() > math.pi - 1e-6:
        return first + complex(line[turns.argmax()])
    shape = shapely.linestrings(line.real, line.imag)
    if shapely.is_simple(shape):
        return None
    pieces = shapely.get_parts(shapely.unary_union(shape))
    ends = Counter(piece.coords[end] for piece in pieces for end in (0, -1))
    at = first + complex(*ends.most_common(1)[0][0])
    digits = 6 - math.ceil(math.log10(path.length))
    return complex(round(at.real, digits) + 0.0, round(at.imag, digits) + 0.0)
