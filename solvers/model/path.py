"""The line that a track follows: straights and arcs, closed or open, in any unit of length.

Points are complex numbers, x + iy. A spot on the path is a share of its length from the start, and
an offset is a distance from it towards its outside.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers.model.numbers import Floats

Points: TypeAlias = NDArray[np.complex128]
# A point, and the bulge of the arc from there to the next.
Vertex: TypeAlias = tuple[complex, float]

# Arcs are drawn as straight pieces that turn by no more than this many radians.
SMOOTH_TURN = math.radians(2)
# A share so small that it only tells the two sides of a joint apart.
HAIR = 1e-9
# Straights that differ by less than this many radians are in line.
SAME_HEADING = 1e-7


class Pieces(NamedTuple):
    """For each straight or arc: where and how it begins, its length, and the length before it."""

    starts: Points
    headings: Points
    curvatures: Floats
    lengths: Floats
    reached: Floats


@dataclass(frozen=True)
class TrackPath:
    """A polyline as CAD has it: a bulge is tan(turn / 4), positive from +x towards +y.

    No two vertices in a row may be equal. A heading times `outside` points outwards.
    """

    vertices: tuple[Vertex, ...]
    closed: bool
    outside: complex = -1j

    @classmethod
    def through(cls, vertices: Sequence[Vertex], *, closed: bool) -> Self:
        """The outside is away from the area that the path runs round."""
        path = cls(tuple(vertices), closed)
        ring = path.outline - path.outline[0]
        area = float((ring.conj() * np.roll(ring, -1)).imag.sum())
        return path if area >= -HAIR * path.length**2 else replace(path, outside=1j)

    @cached_property
    def length(self) -> float:
        return math.fsum(self.pieces.lengths.tolist())

    @cached_property
    def outline(self) -> Points:
        """Points from start to end, close enough to stand for the arcs."""
        return self.points(self.knots())

    @cached_property
    def box(self) -> tuple[complex, complex]:
        """The least and the greatest corner of the rectangle round it."""
        across, down = self.outline.real, self.outline.imag
        return complex(across.min(), down.min()), complex(across.max(), down.max())

    @property
    def centre(self) -> complex:
        return (self.box[0] + self.box[1]) / 2

    @cached_property
    def joints(self) -> Floats:
        """The share at each vertex, and 1 for the end of a closed path."""
        return np.append(self.pieces.reached / self.length, 1.0)

    @cached_property
    def legs(self) -> Floats:
        """The positions at which each straight leg begins and ends. Pieces in line make one leg.

        On a closed path, the last one may run on across position 0.
        """
        _, headings, curvatures, lengths, reached = self.pieces
        is_straight = curvatures == 0
        is_in_line = np.abs(headings - np.roll(headings, 1)) <= SAME_HEADING
        goes_on = is_straight & np.roll(is_straight, 1) & is_in_line
        goes_on[0] &= self.closed
        starts = reached[is_straight & ~goes_on]
        ends = (reached + lengths)[is_straight & ~np.roll(goes_on, -1)]
        if goes_on[0]:
            ends = np.append(ends[1:], ends[0] + self.length)
        return np.column_stack([starts, ends])

    def mapped(self, scale: float, shift: complex, *, mirrored: bool = False) -> Self:
        """Each point times `scale`, plus `shift`; if `mirrored`, with y turned over first."""
        vertices = tuple(
            (scale * at.conjugate() + shift, -bulge) if mirrored else (scale * at + shift, bulge)
            for at, bulge in self.vertices
        )
        return replace(self, vertices=vertices, outside=-self.outside if mirrored else self.outside)

    def headings(self, shares: ArrayLike) -> Points:
        """Unit vectors in the direction of travel."""
        return self._walk(shares)[1]

    def normals(self, shares: ArrayLike) -> Points:
        """Unit vectors outwards."""
        return self.headings(shares) * self.outside

    def curvatures(self, shares: ArrayLike) -> Floats:
        """One over the radius, positive where the path turns from +x towards +y."""
        curvatures: Floats = self.pieces.curvatures[self._piece_at(shares)[0]]
        return curvatures

    def points(self, shares: ArrayLike, offsets: ArrayLike = 0.0) -> Points:
        """An open path runs straight on beyond its ends."""
        on_path, headings = self._walk(shares)
        points: Points = on_path + headings * self.outside * np.asarray(offsets, dtype=np.float64)
        return points

    def point(self, share: float, offset: float = 0.0) -> complex:
        return complex(self.points(share, offset))

    def locate(self, point: complex) -> tuple[float, float]:
        """The share and the offset of a point, from the nearest spot on the path."""
        starts, headings, curvatures, lengths, reached = self.pieces
        local, bent = (point - starts) / headings, curvatures != 0
        # Seen from the centre of an arc, the angle from its middle to the point.
        angles = np.angle((1 + 1j * curvatures * local) * np.exp(-0.5j * curvatures * lengths))
        along = np.where(bent, lengths / 2 + angles / np.where(bent, curvatures, 1), local.real)
        along = along.clip(0, lengths)
        piece = int(np.abs(local - _chords(curvatures, along)).argmin())
        share = float(reached[piece] + along[piece]) / self.length
        foot, heading = (complex(each) for each in self._walk(share))
        if not self.closed and not HAIR < share < 1 - HAIR:
            beyond = ((point - foot) / heading).real
            share, foot = share + beyond / self.length, foot + beyond * heading
        # At a sharp corner, only both headings together tell the sides apart.
        normal = complex(self.normals([share - HAIR, share + HAIR]).sum())
        side = ((point - foot) * normal.conjugate()).real
        return share % 1 if self.closed else share, math.copysign(abs(point - foot), side)

    def shorter(self, shares: ArrayLike) -> Floats:
        """Differences of shares; on a closed path the shorter way round, from -0.5 to 0.5."""
        shares = np.asarray(shares, dtype=np.float64)
        return (shares + 0.5) % 1 - 0.5 if self.closed else shares

    def knots(self, longest: float = math.inf) -> Floats:
        """Shares from 0 to 1 to draw by: both sides of each joint, and short steps along arcs."""
        _, _, curvatures, lengths, reached = self.pieces
        steps = np.maximum(np.abs(curvatures) / SMOOTH_TURN, (curvatures != 0) / longest)
        counts = np.maximum(np.ceil(steps * lengths - HAIR), 1).astype(np.int64)
        piece = np.repeat(np.arange(len(counts)), counts + 1)
        step = np.arange(len(piece)) - (np.cumsum(counts + 1) - counts - 1)[piece]
        shares: Floats = (reached[piece] + (lengths / counts)[piece] * step) / self.length
        shares[step == counts[piece]] -= HAIR
        shares[step == 0] += HAIR
        return shares

    def part(self, start: float, end: float, offset: float = 0.0) -> list[Vertex]:
        """The stretch from one share to another, also backwards, with its true arcs."""
        low, high = sorted((start, end))
        laps = (-1, 0, 1) if self.closed else (0,)
        joints = {lap + joint for lap in laps for joint in self.joints.tolist()}
        between = [joint for joint in joints if low + HAIR < joint < high - HAIR]
        shares = np.array(sorted([start, *between, end], reverse=end < start))
        pieces = self._piece_at((shares[:-1] + shares[1:]) / 2)[0]
        bulges = np.tan(self.pieces.curvatures[pieces] * np.diff(shares) * self.length / 4)
        points = self.points(shares, offset).tolist()
        return list(zip(points, [*bulges.tolist(), 0.0], strict=True))

    @cached_property
    def pieces(self) -> Pieces:
        points = np.array([point for point, _ in self.vertices], dtype=np.complex128)
        count = len(points) - (not self.closed)
        chords = (np.roll(points, -1) - points)[:count]
        turns = 4 * np.arctan([bulge for _, bulge in self.vertices[:count]])
        lengths = np.abs(chords) / np.sinc(turns / math.tau)
        headings = chords / np.abs(chords) * np.exp(-0.5j * turns)
        reached = np.cumsum(lengths) - lengths
        return Pieces(points[:count], headings, turns / lengths, lengths, reached)

    def _piece_at(self, shares: ArrayLike) -> tuple[NDArray[np.intp], Floats]:
        """Which piece, and how far along it."""
        shares = np.asarray(shares, dtype=np.float64)
        along, reached = (shares % 1 if self.closed else shares) * self.length, self.pieces.reached
        piece = np.maximum(np.searchsorted(reached, along, side="right") - 1, 0)
        return piece, along - reached[piece]

    def _walk(self, shares: ArrayLike) -> tuple[Points, Points]:
        starts, headings, curvatures, lengths, _ = self.pieces
        piece, along = self._piece_at(shares)
        within, curvature = np.minimum(np.maximum(along, 0), lengths[piece]), curvatures[piece]
        heading = headings[piece] * np.exp(1j * curvature * within)
        reached = starts[piece] + headings[piece] * _chords(curvature, within)
        return reached + heading * (along - within), heading


def _chords(curvatures: Floats, along: Floats) -> Points:
    """Where a piece that starts at 0, heading along +x, has come after this length."""
    # The chord is shorter than its arc by sin(x) / x, for half the turn; np.sinc takes longer.
    halves = 0.5 * curvatures * along
    headings, is_straight = np.exp(1j * halves), halves == 0
    chords: Points = along * headings * ((headings.imag + is_straight) / (halves + is_straight))
    return chords
