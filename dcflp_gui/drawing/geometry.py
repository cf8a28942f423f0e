"""Where the machines stand on a track, and their outlines, in any unit of length."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from dcflp_gui.drawing.track import Points, Track
from dcflp_gui.project.project import Project
from solvers.arrays import Floats
from solvers.placements.placement import centres_in_line

# Bends are drawn as this many straight pieces a lap, unless the caller asks for more.
PIECES_A_LAP = 180


@dataclass(frozen=True, eq=False)
class Spans:
    """For each machine, its centre and half its length (without clearance), as shares of a lap."""

    centres: Floats
    halves: Floats

    @classmethod
    def of(cls, project: Project, order: Sequence[int]) -> Self:
        """The first machine of `order` stands at the top."""
        lap = float(project.lengths.sum())
        lengths = np.array([machine.length for machine in project.machines], dtype=np.float64)
        return cls(
            centres_in_line(project.lengths[list(order)], from_centre=True)[np.argsort(order)]
            / lap,
            lengths / (2 * lap),
        )

    @property
    def starts(self) -> Floats:
        return self.centres - self.halves

    @property
    def ends(self) -> Floats:
        return self.centres + self.halves


def shorter_way(shares: ArrayLike) -> Floats:
    """Differences of shares, taken the shorter way round: from -0.5 to 0.5."""
    return (np.asarray(shares, dtype=np.float64) + 0.5) % 1 - 0.5


def outlines(
    track: Track,
    starts: Floats,
    ends: Floats,
    inner: ArrayLike,
    outer: ArrayLike,
    pieces_a_lap: int = PIECES_A_LAP,
) -> list[Points]:
    """A polygon for each piece of track from a start to its end, between two offsets."""
    if not len(starts):
        return []
    pieces = np.maximum(np.ceil((ends - starts) * pieces_a_lap), 1).astype(np.int64)
    corners = 2 * (pieces + 1)
    stops = np.cumsum(corners)
    owner = np.repeat(np.arange(len(starts)), corners)
    corner = np.arange(stops[-1]) - (stops - corners)[owner]
    # Along the outer side, then back along the inner.
    returning = corner > pieces[owner]
    step = np.where(returning, corners[owner] - 1 - corner, corner)
    shares = starts[owner] + ((ends - starts) / pieces)[owner] * step
    inners, outers = np.broadcast_to(inner, starts.shape), np.broadcast_to(outer, starts.shape)
    points = track.points(shares, np.where(returning, inners[owner], outers[owner]))
    bounds = zip((stops - corners).tolist(), stops.tolist(), strict=True)
    return [points[start:stop] for start, stop in bounds]


def round_length(longest: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is no more than `longest`."""
    power = 10.0 ** math.floor(math.log10(longest))
    return max((step * power for step in (2, 5) if step * power <= longest), default=power)
