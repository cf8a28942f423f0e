"""Where the machines stand on a track and their outlines, in any unit of length.

A track that has no floor is drawn as a circle, a racetrack or a straight row. Here y runs
downwards, as on a screen. Loops start at the top and run clockwise.
"""

import math
from dataclasses import dataclass
from enum import StrEnum
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from dcflp_gui.project.project import Project
from solvers.model.layout import Layout
from solvers.model.numbers import Floats
from solvers.model.path import Points, TrackPath
from solvers.model.placements import Placement, Stations

# Of the room between two stations, this share can be drawn as taken.
STATION_FILL = 0.9


@dataclass(frozen=True, eq=False)
class Spans:
    """For each machine, its centre and half its length (without clearance), as shares of the track.

    `zero` is the share at which position 0 is drawn. Only a gesture on a packed loop moves it.
    """

    centres: Floats
    halves: Floats
    zero: float = 0.0

    @classmethod
    def of(cls, project: Project, layout: Layout, *, to_scale: bool = False) -> Self:
        """The machines' spans. Unless `to_scale`, each is cut to the room at its station."""
        placement = project.placement
        halves = np.array([machine.length for machine in project.machines], dtype=np.float64) / 2
        if isinstance(placement, Stations) and not to_scale:
            halves = np.minimum(halves, _room(placement)[placement.stations_of(layout)])
        return cls(layout.positions / placement.length, halves / placement.length)

    @classmethod
    def of_stations(cls, placement: Placement) -> Self:
        """The stations' spans, each as long as the longest machine that it takes."""
        if not isinstance(placement, Stations):
            return cls(np.zeros(0), np.zeros(0))
        longest = placement.lengths.max(initial=0.0) or np.inf
        limits = np.where(np.isinf(placement.limits), longest, placement.limits)
        halves = np.minimum(np.minimum(limits / 2, _room(placement)), placement.length / 2)
        return cls(placement.spots / placement.length, halves / placement.length)

    @classmethod
    def of_blocked(cls, placement: Placement) -> Self:
        """The stretches where no machine may stand."""
        starts, ends = (
            np.array([each[:2] for each in placement.track.blocked]).reshape(-1, 2).T
            / placement.length
        )
        halves = (ends - starts + (ends < starts)) / 2
        return cls(starts + halves, halves)

    @property
    def starts(self) -> Floats:
        return self.centres - self.halves

    @property
    def ends(self) -> Floats:
        return self.centres + self.halves


def _room(stations: Stations) -> Floats:
    """How far a machine on each station can reach either way without meeting its neighbour's."""
    gaps = stations.gaps if stations.kind.closed else np.append(stations.gaps, stations.length)
    room: Floats = STATION_FILL * np.minimum(gaps, np.roll(gaps, 1)) / 2
    return room


def shorter_way(shares: ArrayLike) -> Floats:
    """Differences of shares, taken the shorter way round: from -0.5 to 0.5."""
    return (np.asarray(shares, dtype=np.float64) + 0.5) % 1 - 0.5


def outlines(
    track: TrackPath, knots: Floats, starts: Floats, ends: Floats, inner: float, outer: float
) -> list[Points]:
    """A polygon for each piece of track from a start to its end, between two offsets.

    It bends at the track's `knots`.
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
    points = track.points(shares, np.where(returning, inner, outer))
    bounds = zip((stops - 2 * sides).tolist(), stops.tolist(), strict=True)
    return [points[start:stop] for start, stop in bounds]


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
