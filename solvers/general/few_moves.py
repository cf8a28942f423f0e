"""All layouts in which few machines have moved, on a packed track or on stations.

The machines that move are lifted out, and must fill the holes that they leave: a packed hole
exactly and from its start, and with stations any that is empty. Every set of k machines is tried,
for k = 1, 2 and so on, and only the flows of the lifted machines are priced anew.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numba
import numpy as np

from solvers.general.poses import Poses, Site, missed_by, poses_of, site_of
from solvers.general.scoring import (
    MOVES,
    MOVING,
    PEAK,
    TRAVEL,
    Cutoffs,
    Scoring,
    score,
    scoring_of,
    travel_between,
    travel_cutoff,
)
from solvers.model.goal import Goal
from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats, Longs
from solvers.model.placements import Stations
from solvers.model.problem import Problem, baseline_layout
from solvers.runtime.kernels import kernel

# Stop is looked at after about this many flows are priced: some hundredths of a second.
SLICE_WORK = 5_000_000
# The columns of a hole: where it starts, or its station; where it ends; the longest that it takes.
START, END, LONGEST = range(3)
# The columns of the path: the hole, and which of the lifted machines goes there.
HOLE, CHOICE = range(2)


class Lifting(NamedTuple):
    """`ranks` is the present set of lifted machines, as indices into `movable`."""

    home_order: Longs
    movable: Longs  # In the order of their homes.
    must_move: Flags
    home_limits: Floats
    empty_holes: Floats
    home_travel: float

    ranks: Longs
    holes: Floats
    path: Longs
    edges: Floats  # For each depth, how far the present packed hole is filled.
    costs: Floats  # For each depth, the travel among the machines that stand.
    standing: Flags
    order: Longs
    figures: Floats
    state: Longs  # The depth, -1 between two sets and -2 at the end; and the number of holes.


class FewMoves:
    """For a problem whose baseline is a layout, on a packed track or on stations."""

    def __init__(self, problem: Problem, count: int) -> None:
        self._placement, self._scoring = problem.placement, scoring_of(problem)
        self._site = site_of(problem)
        self._poses = poses_of(self._site, problem.placement.layout(range(problem.size)))
        self._lifting = _lifting(problem, count)
        self._poses.positions[:] = self._scoring.homes
        leaf = len(self._scoring.amounts) + self._scoring.demands.size
        leaf += problem.size if problem.goal.counts_peak else 0
        self._nodes = 1 + SLICE_WORK // (20 + len(self._site.partners) // problem.size + leaf)

    @property
    def has_ended(self) -> bool:
        return bool(self._lifting.state[0] == -2)

    def layouts(
        self, should_pause: Callable[[], bool], cutoffs: Callable[[], Cutoffs]
    ) -> Iterator[Layout]:
        """Those in which exactly `count` machines have moved, and that pass the cutoffs."""
        parts = (self._lifting, self._site, self._scoring, self._poses)
        while not (self.has_ended or should_pause()):
            if _advance(*parts, cutoffs(), self._nodes):
                yield self._placement.layout_at(self._poses.positions.copy())


def sets_to_try(problem: Problem, count: int) -> float:
    """About how much work `count` moves are: each set, and each way to use empty stations."""
    empty = problem.placement.place_count - problem.size
    return math.comb(problem.size, count) * float(math.perm(count + empty, count))


def _lifting(problem: Problem, count: int) -> Lifting:
    placement, baseline = problem.placement, baseline_layout(problem)
    assert baseline is not None
    home_order = np.argsort(baseline.positions, kind="stable")
    stays, must_move = np.zeros((2, problem.size), dtype=np.bool_)
    stays[problem.origin] = placement.has_origin
    for condition in problem.conditions:
        if condition.ties_to_track:
            holds = condition.holds(baseline)
            stays[condition.machine] |= holds and condition.spot is not None
            must_move[condition.machine] |= not holds
    limits, empty_holes = np.full(problem.size, np.inf), np.zeros((0, 3))
    if isinstance(placement, Stations):
        taken = placement.nearest(baseline.positions)
        limits = placement.limits[taken]
        holes = np.column_stack([placement.spots, placement.spots, placement.limits])
        empty_holes = np.delete(holes, taken, axis=0)
    movable = home_order[~stays[home_order]]
    return Lifting(
        home_order,
        movable,
        must_move | (problem.lengths > limits),
        limits,
        empty_holes,
        placement.travel(baseline, problem.demand),
        np.arange(count) - (np.arange(count) == count - 1),
        np.zeros((count + len(empty_holes), 3)),
        np.zeros((count + 1, 2), dtype=np.int64),
        np.zeros(count + 1),
        np.zeros(count + 1),
        np.ones(problem.size, dtype=np.bool_),
        np.zeros(problem.size, dtype=np.int64),
        np.zeros(MOVES + 1),
        np.array([-1 if 0 < count <= len(movable) else -2, 0]),
    )


@kernel(allocates=False)
def _travel_with(
    site: Site, standing: Flags, positions: Floats, machine: int, position: float
) -> float:
    """Between a machine at this position and those that stand."""
    travel = 0.0
    for entry in range(site.machines.first_partner[machine], site.machines.partners_stop[machine]):
        partner = site.partners.machines[entry]
        if standing[partner]:
            sent, received = site.partners.sent[entry], site.partners.received[entry]
            offset = positions[partner] - position
            travel += travel_between(offset, sent, received, site.lap, site.two_way)
    return travel


@kernel(allocates=False)
def _lift_next(lifting: Lifting, site: Site, scoring: Scoring, positions: Floats) -> bool:
    """Put the last set back, and lift the next. False after the last."""
    ranks, count = lifting.ranks, len(lifting.ranks)
    for rank in ranks:
        machine = lifting.movable[max(rank, 0)]
        positions[machine], lifting.standing[machine] = scoring.homes[machine], True
    level = count - 1
    while level >= 0 and ranks[level] == len(lifting.movable) - count + level:
        level -= 1
    if level < 0:
        return False
    ranks[level] += 1
    for later in range(level + 1, count):
        ranks[later] = ranks[later - 1] + 1
    travel, holes = lifting.home_travel, 0
    for rank in ranks:
        machine = lifting.movable[rank]
        home, half = scoring.homes[machine], site.machines.halves[machine] * (not site.on_stations)
        lifting.standing[machine] = False
        travel -= _travel_with(site, lifting.standing, positions, machine, home)
        if not (half and holes and home - half <= lifting.holes[holes - 1, END] + site.slack):
            lifting.holes[holes, START], lifting.holes[holes, LONGEST] = (
                home - half,
                lifting.home_limits[machine],
            )
            holes += 1
        lifting.holes[holes - 1, END] = home + half
    for empty in range(len(lifting.empty_holes)):
        for column in range(3):
            lifting.holes[holes + empty, column] = lifting.empty_holes[empty, column]
    lifting.state[1], lifting.costs[0] = holes + len(lifting.empty_holes), travel
    lifting.path[0, HOLE], lifting.path[0, CHOICE], lifting.edges[0] = (
        0,
        -1,
        lifting.holes[0, START],
    )
    return True


@kernel(allocates=False)
def _place_next(lifting: Lifting, site: Site, scoring: Scoring, positions: Floats) -> int:
    """The next machine that fits at this depth and is not at home there; or else -1."""
    depth, count, on_stations = lifting.state[0], len(lifting.ranks), site.on_stations
    path = lifting.path[depth]
    while True:
        hole = lifting.holes[path[HOLE]]
        for choice in range(path[CHOICE] + 1, count):
            machine = lifting.movable[lifting.ranks[choice]]
            half = site.machines.halves[machine]
            position = hole[START] if on_stations else lifting.edges[depth] + half
            fits = (
                2 * half <= hole[LONGEST]
                if on_stations
                else position + half <= hole[END] + site.slack
            )
            is_home = abs(position - scoring.homes[machine]) <= site.slack
            if fits and not (lifting.standing[machine] or is_home):
                path[CHOICE], positions[machine] = choice, position
                return int(machine)
        path[HOLE], path[CHOICE] = path[HOLE] + 1, -1
        if not on_stations or lifting.state[1] - path[HOLE] < count - depth:
            return -1


@kernel(allocates=False)
def _is_wanted(
    lifting: Lifting, site: Site, scoring: Scoring, poses: Poses, cutoffs: Cutoffs
) -> bool:
    """Of a whole layout, with its travel in the figures."""
    positions, order, size = poses.positions, lifting.order, len(lifting.order)
    for place in range(size):  # An insertion sort, which has only the moved machines to carry.
        machine = lifting.home_order[place]
        while place and positions[order[place - 1]] > positions[machine]:
            order[place], place = order[place - 1], place - 1
        order[place] = machine
    for place in range(size):
        poses.places[order[place]] = place
    for row in range(len(site.conditions)):
        if missed_by(site, poses, row) > 0:
            return False
    figures = lifting.figures
    score(scoring, positions, poses.sides, poses.places, figures)
    is_within = figures[PEAK] <= scoring.max_peak
    return bool(is_within and figures[TRAVEL] < travel_cutoff(scoring, figures, cutoffs))


_PROBLEM = Problem([1.0], [[0.0]], goal=Goal(baseline=(0.0,), max_moves=0))
_SITE = site_of(_PROBLEM)
_PARTS = (
    _lifting(_PROBLEM, 1),
    _SITE,
    scoring_of(_PROBLEM),
    poses_of(_SITE, _PROBLEM.placement.layout([0])),
    (0.0,) * 3,
)


@kernel(numba.boolean(*map(numba.typeof, _PARTS), numba.int64), allocates=False)
def _advance(
    lifting: Lifting,
    site: Site,
    scoring: Scoring,
    poses: Poses,
    cutoffs: Cutoffs,
    nodes: int,
) -> bool:
    """Try at most this many nodes. True as soon as a layout is wanted."""
    positions, count, needed = poses.positions, len(lifting.ranks), 0
    for machine in range(len(positions)):
        needed += lifting.must_move[machine]
    cutoff = np.nan
    for _ in range(nodes):
        if lifting.state[0] < 0:
            if lifting.state[0] == -2 or not _lift_next(lifting, site, scoring, positions):
                lifting.state[0] = -2
                break
            lifting.state[0], cutoff = 0, np.nan
        if np.isnan(cutoff):
            figures, left = lifting.figures, needed
            for figure in range(len(figures)):
                figures[figure] = 0.0
            for rank in lifting.ranks:
                figures[MOVING] += scoring.move_costs[lifting.movable[rank]]
                left -= lifting.must_move[lifting.movable[rank]]
            cutoff = -np.inf if left else travel_cutoff(scoring, figures, cutoffs)
        depth = lifting.state[0]
        if lifting.path[depth, CHOICE] >= 0:
            lifting.standing[lifting.movable[lifting.ranks[lifting.path[depth, CHOICE]]]] = False
        machine = (
            _place_next(lifting, site, scoring, positions) if lifting.costs[depth] < cutoff else -1
        )
        if machine < 0:
            lifting.state[0] -= 1
            continue
        travel = _travel_with(site, lifting.standing, positions, machine, positions[machine])
        lifting.costs[depth + 1], lifting.standing[machine] = lifting.costs[depth] + travel, True
        if lifting.costs[depth + 1] >= cutoff:
            continue
        if depth + 1 == count:
            lifting.figures[TRAVEL] = lifting.costs[count]
            if _is_wanted(lifting, site, scoring, poses, cutoffs):
                return True
            continue
        hole, edge = lifting.path[depth, HOLE], positions[machine] + site.machines.halves[machine]
        if site.on_stations or edge >= lifting.holes[hole, END] - site.slack:
            hole, edge = hole + 1, lifting.holes[hole + 1, START]
        lifting.path[depth + 1, HOLE], lifting.path[depth + 1, CHOICE], lifting.edges[depth + 1] = (
            hole,
            -1,
            edge,
        )
        lifting.state[0] += 1
    return False
