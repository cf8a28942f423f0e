"""Where the machines stand on a track and their outlines, in any unit of length.

A track that has no floor is drawn as a circle, a racetrack or a straight row. Here y runs
downwards, as on a screen. Loops start at the top and run clockwise.
"""

import math
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from dcflp_gui.project.project import Project
from solvers.model.hall import MITRE_LIMIT, Footprints
from solvers.model.layout import Layout
from solvers.model.numbers import Floats
from solvers.model.path import HAIR, Points, TrackPath
from solvers.model.placements import Placement, Stations
from solvers.model.track import INSIDE

# Of the room between two stations, this share can be drawn as taken.
STATION_FILL = 0.9
# A joint of the path that turns by more than this many radians is a sharp corner.
SHARP_TURN = 0.01
# Off a floor, a shortcut keeps this share of its span, or of the radius, away from the track.
SHORTCUT_CLEARANCE = 0.35
# The mark of a feed point, in steps away from the track. An outfeed's is turned about.
_FEED_MARK = np.array([-0.7j, 1.1, 0.7j])


@dataclass(frozen=True, eq=False)
class Spans:
    """For each machine, its centre and half its length (without clearance), as shares of the track.

    `sides` has 1 for the outside and -1 for the inside. It is 0 for a stretch that is blocked on
    both, and in between for a machine that is crossing over. `zero` is the share at which position
    0 is drawn. Only a gesture on a packed loop moves it.
    """

    centres: Floats
    halves: Floats
    sides: Floats
    zero: float = 0.0

    def __getitem__(self, chosen: Any) -> "Spans":
        return Spans(self.centres[chosen], self.halves[chosen], self.sides[chosen], self.zero)

    @classmethod
    def of(
        cls,
        project: Project,
        layout: Layout,
        length: float | None = None,
        *,
        to_scale: bool = False,
    ) -> Self:
        """The machines' spans, as shares of this `length` or else of the whole track.

        Unless `to_scale`, each is cut to the room at its station, and a single file is all outside.
        """
        placement = project.placement
        length = length or placement.length
        halves = np.array([machine.length for machine in project.machines], dtype=np.float64) / 2
        if isinstance(placement, Stations) and not to_scale:
            halves = np.minimum(halves, _room(placement)[placement.stations_of(layout)])
        inside = layout.inside & (to_scale or placement.has_both_sides)
        return cls(layout.positions / length, halves / length, signs(inside))

    @classmethod
    def of_stations(cls, placement: Placement) -> Self:
        """The stations' spans, each as long as the longest machine that it takes."""
        if not isinstance(placement, Stations):
            return cls(np.zeros(0), np.zeros(0), np.zeros(0))
        length, longest = placement.length, placement.lengths.max(initial=0.0) or np.inf
        limits = np.where(np.isinf(placement.limits), longest, placement.limits)
        halves = np.minimum(np.minimum(limits / 2, _room(placement)), length / 2)
        return cls(placement.spots / length, halves / length, signs(placement.is_inner))

    @classmethod
    def of_blocked(cls, placement: Placement) -> Self:
        """The stretches where no machine may stand."""
        blocked = placement.track.blocked
        starts, ends = np.array([each[:2] for each in blocked]).reshape(-1, 2).T / placement.length
        halves = (ends - starts + (ends < starts)) / 2
        sides = [signs(each[-1] == INSIDE) if each[2:] else 0.0 for each in blocked]
        return cls(starts + halves, halves, np.array(sides))

    @property
    def starts(self) -> Floats:
        return self.centres - self.halves

    @property
    def ends(self) -> Floats:
        return self.centres + self.halves


def signs(inside: ArrayLike) -> Floats:
    """The sides as `Spans` has them: -1 for the inside, and 1 for the outside."""
    return np.where(inside, -1.0, 1.0)


def drawn_length(placement: Placement, layout: Layout) -> float:
    """The length of track that a picture shows. A corridor ends where its longer side does."""
    if placement.has_positions or not placement.has_both_sides:
        return placement.length
    return float((layout.positions + placement.lengths / 2).max())


def _room(stations: Stations) -> Floats:
    """How far a machine on each station can reach either way without meeting its neighbour's."""
    room = np.empty(len(stations.spots))
    for file in filter(len, stations.files(np.arange(len(room)), stations.is_inner)):
        spots = stations.spots[file]
        beyond = spots[0] if stations.kind.closed else spots[-1]
        gaps = np.diff(spots, append=beyond + stations.length)
        room[file] = STATION_FILL * np.minimum(gaps, np.roll(gaps, 1)) / 2
    return room


def shorter_way(shares: ArrayLike) -> Floats:
    """Differences of shares, taken the shorter way round: from -0.5 to 0.5."""
    return (np.asarray(shares, dtype=np.float64) + 0.5) % 1 - 0.5


def mitred(track: TrackPath, shares: Floats, offsets: Floats | float) -> Points:
    """Points of a line beside the track, which comes to a point at each sharp corner.

    Within the corner the lines of its two legs would cross, and round it they would leave a gap.
    """
    corners, slopes = _sharp_corners(track)
    if not len(corners):
        return track.points(shares, offsets)
    nearest = np.searchsorted((corners[:-1] + corners[1:]) / 2, shares)
    ways, cuts = shares - corners[nearest], offsets * slopes[nearest]
    is_at_corner = np.abs(ways) < np.maximum(cuts / track.length, 2 * HAIR)
    legs = np.where(is_at_corner, np.copysign(1.0, ways), 0.0)
    shares = np.where(is_at_corner, corners[nearest] + legs * HAIR, shares)
    points: Points = track.points(shares, offsets) + legs * cuts * track.headings(shares)
    return points


@lru_cache(maxsize=4)
def _sharp_corners(track: TrackPath) -> tuple[Floats, Floats]:
    """The share of each, and by how much it shortens a line that runs one unit outside."""
    joints = track.joints[:-1]
    if track.closed:
        joints = np.concatenate([joints - 1, joints, joints + 1])
    turns = np.angle(track.headings(joints + HAIR) / track.headings(joints - HAIR))
    slopes = (track.outside.imag * np.tan(turns / 2)).clip(-MITRE_LIMIT, MITRE_LIMIT)
    is_sharp = np.abs(turns) > SHARP_TURN
    return joints[is_sharp], slopes[is_sharp]


def outlines(
    track: TrackPath,
    knots: Floats,
    starts: Floats,
    ends: Floats,
    inner: ArrayLike,
    outer: ArrayLike,
) -> list[Points]:
    """A polygon for each piece of track from a start to its end, between two offsets.

    It bends at the track's `knots`. The offsets may differ from piece to piece.
    """
    if not len(starts):
        return []
    knots = np.concatenate([knots - 1, knots, knots + 1]) if track.closed else knots
    firsts = np.searchsorted(knots, starts, side="right")
    sides = np.maximum(np.searchsorted(knots, ends) - firsts, 0) + 2
    stops = np.cumsum(2 * sides)
    owner = np.repeat(np.arange(len(starts)), 2 * sides)
    corner = np.arange(stops[-1]) - (stops - 2 * sides)[owner]
    # Along the outer side, then back along the inner.
    returning = corner >= sides[owner]
    step = np.where(returning, 2 * sides[owner] - 1 - corner, corner)
    shares = knots.take(firsts[owner] + step - 1, mode="clip")
    shares = np.where(step == 0, starts[owner], shares)
    shares = np.where(step == sides[owner] - 1, ends[owner], shares)
    inner, outer = (np.broadcast_to(offsets, len(starts))[owner] for offsets in (inner, outer))
    points = mitred(track, shares, np.where(returning, inner, outer))
    bounds = zip((stops - 2 * sides).tolist(), stops.tolist(), strict=True)
    return [points[start:stop] for start, stop in bounds]


def line_across(track: TrackPath, shares: ArrayLike, offset: float = 0.0) -> TrackPath:
    """A line between two spots of a loop. One that would lie along the track bows inwards."""
    start, end = track.points(shares, offset).tolist()
    chord, (share, beside) = end - start, track.locate((start + end) / 2)
    radius = (track.box[1] - track.centre).imag
    bow = max(SHORTCUT_CLEARANCE * min(abs(chord), radius) + beside - offset, 0.0)
    side = (complex(track.normals(share)) / chord).imag
    bulge = math.copysign(2 * bow / abs(chord), side)
    return TrackPath(((start, bulge), (end, 0.0)), closed=False, outside=1j)


def feed_triangles(points: Points, backs: Points) -> Points:
    """The marks of these two rows of infeeds and outfeeds. `backs` lead into the machines.

    An infeed's points into its machine, and an outfeed's out of it.
    """
    ways = backs * np.array([[1], [-1]])
    triangles: Points = points[..., None] + ways[..., None] * _FEED_MARK
    return triangles


def feeds_on_fronts(prints: Footprints, headings: Points, offsets: Floats) -> Points:
    """The points at these offsets along the machines' fronts, where the track has `headings`."""
    along = 1j * prints.backwards
    points: Points = prints.transfers + along * np.copysign(1, (headings / along).real) * offsets
    return points


class Shape(StrEnum):
    CIRCLE = "circle"
    RACETRACK = "racetrack"


# Half a straight, in radii. The racetrack then has about the proportions of a window.
HALF_STRAIGHT = {Shape.CIRCLE: 0.0, Shape.RACETRACK: 0.7}
_QUARTER = math.tan(math.pi / 8)


def loop_path(shape: Shape, radius: float, centre: complex = 0j) -> TrackPath:
    """A circle or a racetrack whose bends have this radius."""
    half = HALF_STRAIGHT[shape]
    straight = [(-1j, 0.0)] if half else []
    last = [(-half - 1j, 0.0)] if half else []
    right = [*straight, (half - 1j, _QUARTER), (half + 1, _QUARTER)]
    bottom = [(half + 1j, 0.0)] if half else []
    left = [(-half + 1j, _QUARTER), (-half - 1 + 0j, _QUARTER), *last]
    return TrackPath((*right, *bottom, *left), closed=True).mapped(radius, centre)


def row_path(left: complex, length: float) -> TrackPath:
    """A straight path that runs to the right, with the machines below it."""
    return TrackPath(((left, 0.0), (left + length, 0.0)), closed=False, outside=1j)


def path_of_length(length: float, shape: Shape, *, closed: bool) -> TrackPath:
    """A path of this shape and length, centred on the point 0."""
    if not closed:
        return row_path(complex(-length / 2), length)
    return loop_path(shape, length / loop_path(shape, 1.0).length)
