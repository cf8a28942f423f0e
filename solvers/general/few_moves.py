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

from solvers.general.decoding import Decoded, new_decoded, price_conditions, travel_between
from solvers.general.scoring import (
    MOVING,
    PEAK,
    TRAVEL,
    Cutoffs,
    Scoring,
    score,
    scoring_of,
    travel_cutoff,
)
from solvers.general.sequences import Course, course_of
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
    state: Longs  # The depth, -1 between two sets and -2 at the end; and the number of holes.


class FewMoves:
    """For a problem whose baseline is a layout, on a packed track or on stations."""

    def __init__(self, problem: Problem, count: int) -> None:
        self._placement, self._scoring = problem.placement, scoring_of(problem)
        self._course = course_of(problem, np.random.default_rng(0))
        self._decoded, self._lifting = new_decoded(self._course), _lifting(problem, count)
        self._decoded.positions[:] = self._scoring.homes
        leaf = len(self._scoring.amounts) + self._scoring.demands.size
        leaf += problem.size if problem.goal.counts_peak else 0
        self._nodes = 1 + SLICE_WORK // (20 + len(self._course.partners) // problem.size + leaf)

    @property
    def has_ended(self) -> bool:
        return bool(self._lifting.state[0] == -2)

    def layouts(
        self, should_pause: Callable[[], bool], cutoffs: Callable[[], Cutoffs]
    ) -> Iterator[Layout]:
        """Those in which exactly `count` machines have moved, and that pass the cutoffs."""
        parts = (self._lifting, self._course, self._scoring, self._decoded)
        while not (self.has_ended or should_pause()):
            if _advance(*parts, cutoffs(), self._nodes):
                yield self._placement.layout_at(self._decoded.positions.copy())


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
        np.array([-1 if 0 < count <= len(movable) else -2, 0]),
    )


@kernel(allocates=False)
def _travel_with(
    course: Course, standing: Flags, positions: Floats, machine: int, position: float
) -> float:
    """Between a machine at this position and those that stand."""
    travel = 0.0
    for entry in range(course.partner_starts[machine], course.partner_starts[machine + 1]):
        partner = course.partners[entry]
        if standing[partner]:
            sent, received = course.sent[entry], course.received[entry]
            offset = positions[partner] - position
            travel += travel_between(offset, sent, received, course.lap, course.two_way)
    return travel


@kernel(allocates=False)
def _lift_next(it: Lifting, course: Course, scoring: Scoring, positions: Floats) -> bool:
    """Put the last set back, and lift the next. False after the last."""
    ranks, count = it.ranks, len(it.ranks)
    for rank in ranks:
        machine = it.movable[max(rank, 0)]
        positions[machine], it.standing[machine] = scoring.homes[machine], True
    level = count - 1
    while level >= 0 and ranks[level] == len(it.movable) - count + level:
        level -= 1
    if level < 0:
        return False
    ranks[level] += 1
    for later in range(level + 1, count):
        ranks[later] = ranks[later - 1] + 1
    travel, holes = it.home_travel, 0
    for rank in ranks:
        machine = it.movable[rank]
        home, half = scoring.homes[machine], course.halves[machine] * (len(course.spots) == 0)
        it.standing[machine] = False
        travel -= _travel_with(course, it.standing, positions, machine, home)
        if not (half and holes and home - half <= it.holes[holes - 1, END] + course.slack):
            it.holes[holes, START], it.holes[holes, LONGEST] = home - half, it.home_limits[machine]
            holes += 1
        it.holes[holes - 1, END] = home + half
    for empty in range(len(it.empty_holes)):
        for column in range(3):
            it.holes[holes + empty, column] = it.empty_holes[empty, column]
    it.state[1], it.costs[0] = holes + len(it.empty_holes), travel
    it.path[0, HOLE], it.path[0, CHOICE], it.edges[0] = 0, -1, it.holes[0, START]
    return True


@kernel(allocates=False)
def _place_next(it: Lifting, course: Course, scoring: Scoring, positions: Floats) -> int:
    """The next machine that fits at this depth and is not at home there; or else -1."""
    depth, count, on_stations = it.state[0], len(it.ranks), len(course.spots) > 0
    path = it.path[depth]
    while True:
        hole = it.holes[path[HOLE]]
        for choice in range(path[CHOICE] + 1, count):
            machine = it.movable[it.ranks[choice]]
            half = course.halves[machine]
            position = hole[START] if on_stations else it.edges[depth] + half
            fits = (
                2 * half <= hole[LONGEST]
                if on_stations
                else position + half <= hole[END] + course.slack
            )
            is_home = abs(position - scoring.homes[machine]) <= course.slack
            if fits and not (it.standing[machine] or is_home):
                path[CHOICE], positions[machine] = choice, position
                return int(machine)
        path[HOLE], path[CHOICE] = path[HOLE] + 1, -1
        if not on_stations or it.state[1] - path[HOLE] < count - depth:
            return -1


@kernel(allocates=False)
def _is_wanted(
    it: Lifting, course: Course, scoring: Scoring, decoded: Decoded, cutoffs: Cutoffs
) -> bool:
    """Of a whole layout, with its travel in the figures."""
    positions, order, size = decoded.positions, it.order, len(it.order)
    for place in range(size):  # An insertion sort, which has only the moved machines to carry.
        machine = it.home_order[place]
        while place and positions[order[place - 1]] > positions[machine]:
            order[place], place = order[place - 1], place - 1
        order[place] = machine
    for place in range(size):
        decoded.places[order[place]] = place
    price_conditions(course, decoded)
    for penalty in decoded.penalties:
        if penalty:
            return False
    figures = decoded.figures
    score(scoring, positions, decoded.places, figures)
    is_within = figures[PEAK] <= scoring.max_peak
    return bool(is_within and figures[TRAVEL] < travel_cutoff(scoring, figures, cutoffs))


_PROBLEM = Problem([1.0], [[0.0]], goal=Goal(baseline=(0.0,), max_moves=0))
_COURSE = course_of(_PROBLEM, np.random.default_rng(0))
_PARTS = (_lifting(_PROBLEM, 1), _COURSE, scoring_of(_PROBLEM), new_decoded(_COURSE), (0.0,) * 3)


@kernel(numba.boolean(*map(numba.typeof, _PARTS), numba.int64), allocates=False)
def _advance(
    it: Lifting, course: Course, scoring: Scoring, decoded: Decoded, cutoffs: Cutoffs, nodes: int
) -> bool:
    """Try at most this many nodes. True as soon as a layout is wanted."""
    positions, count, needed = decoded.positions, len(it.ranks), 0
    for machine in range(len(positions)):
        needed += it.must_move[machine]
    cutoff = np.nan
    for _ in range(nodes):
        if it.state[0] < 0:
            if it.state[0] == -2 or not _lift_next(it, course, scoring, positions):
                it.state[0] = -2
                break
            it.state[0], cutoff = 0, np.nan
        if np.isnan(cutoff):
            figures, left = decoded.figures, needed
            for figure in range(len(figures)):
                figures[figure] = 0.0
            for rank in it.ranks:
                figures[MOVING] += scoring.move_costs[it.movable[rank]]
                left -= it.must_move[it.movable[rank]]
            cutoff = -np.inf if left else travel_cutoff(scoring, figures, cutoffs)
        depth = it.state[0]
        if it.path[depth, CHOICE] >= 0:
            it.standing[it.movable[it.ranks[it.path[depth, CHOICE]]]] = False
        machine = _place_next(it, course, scoring, positions) if it.costs[depth] < cutoff else -1
        if machine < 0:
            it.state[0] -= 1
            continue
        travel = _travel_with(course, it.standing, positions, machine, positions[machine])
        it.costs[depth + 1], it.standing[machine] = it.costs[depth] + travel, True
        if it.costs[depth + 1] >= cutoff:
            continue
        if depth + 1 == count:
            decoded.figures[TRAVEL] = it.costs[count]
            if _is_wanted(it, course, scoring, decoded, cutoffs):
                return True
            continue
        hole, edge = it.path[depth, HOLE], positions[machine] + course.halves[machine]
        if len(course.spots) or edge >= it.holes[hole, END] - course.slack:
            hole, edge = hole + 1, it.holes[hole + 1, START]
        it.path[depth + 1, HOLE], it.path[depth + 1, CHOICE], it.edges[depth + 1] = hole, -1, edge
        it.state[0] += 1
    return False
