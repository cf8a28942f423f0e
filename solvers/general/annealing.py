"""Simulated annealing on any track, among layouts that fit it and obey the rules.

The walk changes a sequence, and lowers ``travel / unit + sum(weight[r] * penalty[r])``. The weight
of a rule rises for as long as it stays broken, and so does that of machines that find no room. A
move is made if it raises that sum by at most ``-temperature * log(u)``, with u uniform in (0, 1].
"""

import math
from collections.abc import Callable, Sequence

import numba
import numpy as np

from solvers.arrays import Floats, Longs
from solvers.compiling import kernel
from solvers.conditions import MACHINE, OTHER
from solvers.general.decoding import Decoded, count_places, decode, new_decoded, travel_change
from solvers.general.sequences import (
    Course,
    course_of,
    layout_of_sequence,
    sequence_of_layout,
    sequence_of_order,
)
from solvers.heuristics.insertion import random_below, seeded_state
from solvers.layout import Layout
from solvers.problem import Problem
from solvers.run import Run

# Temperatures and weights are in units of a mean machine's traffic over one spacing. A walk from a
# good layout starts somewhere between warm and hot, so that some walks mend it and some remake it.
HOT, WARM, COLD = 1.0, 0.03, 0.008
STAGES = 40
GROWTH, DECAY = 1.05, 0.998
WEIGHT_RANGE = (0.05, 1e7)
# The first walk has this many moves for each pair of items, and each later one twice as many.
FIRST_MOVES = 30
MOST_FIRST_MOVES = 100_000
# Stop is looked at after about this many items decoded and flows priced: hundredths of a second.
SLICE_WORK = 10_000_000
LONGEST_BLOCK = 4
# So many turns of a guiding order are tried on a loop.
MOST_TURNS = 48


class Annealer:
    """For one thread. `weights` show, after a walk, which rules were hard to obey."""

    def __init__(self, run: Run, generator: np.random.Generator) -> None:
        self.run, self._generator, problem = run, generator, run.problem
        self.weights = np.ones(len(problem.rules) + 1)
        self._course = course_of(problem, generator)
        self._moves = min(FIRST_MOVES * (problem.size + 2) ** 2, MOST_FIRST_MOVES)
        self._unit = 2 * problem.demand.total / problem.size * self._course.spacing or 1.0
        self._guide: Longs | None = None
        self._walks = 0

    def follow(self, order: Sequence[int] | Longs) -> None:
        """Let the next walk start from this order, turned and mirrored as suits the track best."""
        problem, course = self.run.problem, self._course
        turns = min(problem.size, MOST_TURNS) if problem.placement.kind.closed else 1
        decoded, scores = new_decoded(course), {}
        for way in (1, -1)[: 1 + problem.placement.kind.two_way]:
            for turn in np.linspace(0, problem.size, turns, endpoint=False).astype(int):
                if self.run.over:
                    return
                sequence = sequence_of_order(course, problem, np.roll(order[::way], turn))
                layout = self._layout(sequence, decoded)
                self.run.offer_layout(layout)
                travel = self.run.goal.value(layout) / self._unit
                scores[travel + problem.size * decoded.penalties.sum()] = sequence
        self._guide = scores[min(scores)]

    def walk(self, should_end: Callable[[], bool]) -> None:
        """One walk from hot or warm to cold. The next is twice as long, if the time allows."""
        run, began = self.run, self.run.seconds
        sequence, hottest = self._start()
        course, state = self._course, seeded_state(self._generator)
        now, trial = new_decoded(course), new_decoded(course)
        best, levels = sequence.copy(), np.array([0.0, math.inf])
        self.weights[:] = 1.0
        at_once = max(1, SLICE_WORK // (20 * len(sequence) + len(course.partners) + 100))
        a_stage = max(self._moves // STAGES, 1)
        for temperature in np.geomspace(hottest, COLD, STAGES):
            best_before = levels[1]
            for done in range(0, a_stage, at_once):
                if should_end():
                    break
                scales, count = (self._unit, temperature), min(a_stage - done, at_once)
                _try_moves(
                    course, sequence, now, trial, self.weights, best, levels, *scales, count, state
                )
            if levels[1] < best_before:
                run.offer_layout(self._layout(best, trial))
            if should_end():
                return
        affordable = self._moves * run.seconds_left / max(run.seconds - began, 1e-6)
        self._moves = int(max(STAGES, min(2 * self._moves, 0.45 * affordable + self._moves / 8)))

    def _start(self) -> tuple[Longs, float]:
        problem, generator, layout = self.run.problem, self._generator, self.run.layout
        self._walks += 1
        warmth = math.exp(generator.uniform(math.log(WARM), math.log(HOT)))
        if self._guide is not None:
            guide, self._guide = self._guide, None
            return guide, WARM
        if len(self._course.nudges) and len(self._course.held) == 1:
            self._course = course_of(problem, generator)
        # A walk too short to order a melted layout only mends.
        can_melt = self._moves >= FIRST_MOVES * problem.size**2
        if layout is not None and (self._walks % 2 or not can_melt):
            return sequence_of_layout(self._course, problem, layout), warmth if can_melt else WARM
        sequence = sequence_of_order(self._course, problem, generator.permutation(problem.size))
        return sequence, HOT

    def _layout(self, sequence: Longs, decoded: Decoded) -> Layout:
        _decode_fully(self._course, sequence, decoded)
        return layout_of_sequence(self.run.problem, decoded.places, decoded.positions)


_EXAMPLE = course_of(Problem([1.0], [[0.0]]), np.random.default_rng(0))
_COURSE, _DECODED = numba.typeof(_EXAMPLE), numba.typeof(new_decoded(_EXAMPLE))
_WHOLES, _REALS, _REAL = numba.int64[::1], numba.float64[::1], numba.float64


@kernel(numba.void(_COURSE, _WHOLES, _DECODED), allocates=False)
def _decode_fully(course: Course, sequence: Longs, decoded: Decoded) -> None:
    decode(course, sequence, decoded)
    count_places(course, sequence, decoded)


@kernel(allocates=False)
def _draw_slots(course: Course, now: Decoded, size: int, state: Longs) -> tuple[int, int]:
    """The first is often at a broken rule's machine, and the second near by or at a partner."""
    machine = random_below(state, len(now.slots))
    row = random_below(state, 4 * len(now.penalties))
    if row < len(course.conditions) and now.penalties[row] > 0:
        machine = int(course.conditions[row, MACHINE if random_below(state, 2) else OTHER])
    slot = now.slots[machine] if random_below(state, 4) else random_below(state, size)
    partners = course.partner_starts[machine + 1] - course.partner_starts[machine]
    style, near, reach = random_below(state, 4), slot, 2 * LONGEST_BLOCK
    if style == 0:
        return slot, random_below(state, size)
    if style == 1 and partners:
        partner = course.partners[course.partner_starts[machine] + random_below(state, partners)]
        near, reach = now.slots[partner], 2
    return slot, (near + size * reach + random_below(state, 2 * reach + 1) - reach) % size


@kernel(allocates=False)
def _reverse(sequence: Longs, start: int, stop: int) -> None:
    for step in range((stop - start) // 2):
        left, right = start + step, stop - 1 - step
        sequence[left], sequence[right] = sequence[right], sequence[left]


@kernel(allocates=False)
def _exchange(sequence: Longs, a: int, b: int, c: int, d: int) -> None:
    """The blocks from a up to b and from c up to d trade places, by four reversals."""
    _reverse(sequence, a, b)
    _reverse(sequence, b, c)
    _reverse(sequence, c, d)
    _reverse(sequence, a, d)


@kernel(allocates=False)
def _draw_blocks(slot: int, other: int, size: int, state: Longs) -> tuple[int, int, int, int]:
    """Two blocks to exchange: a swap, an insertion, or a turn of all. With b < 0, a reversal."""
    low, high, style = min(slot, other), max(slot, other), random_below(state, 32)
    if style == 0:
        return 0, high, high, size
    if style < 5:
        return low, -1, -1, high + 1
    left = 1 if random_below(state, 4) else 1 + random_below(state, LONGEST_BLOCK)
    right = left if random_below(state, 2) else 1 + random_below(state, LONGEST_BLOCK)
    if style < 19:
        left, right = (left, 0) if slot < other else (0, left)
    b = min(low + left, high + 1)
    return low, b, max(high + 1 - right, b), high + 1


@kernel(allocates=False)
def _weighted(weights: Floats, decoded: Decoded) -> float:
    total = 0.0
    for row in range(len(weights)):
        total += weights[row] * decoded.penalties[row]
    return total


@kernel(
    numba.void(
        *(_COURSE, _WHOLES, _DECODED, _DECODED, _REALS, _WHOLES, _REALS),
        *(_REAL, _REAL, numba.int64, _WHOLES),
    ),
    allocates=False,
)
def _try_moves(
    course: Course,
    sequence: Longs,
    now: Decoded,
    trial: Decoded,
    weights: Floats,
    best: Longs,
    levels: Floats,
    unit: float,
    temperature: float,
    moves: int,
    state: Longs,
) -> None:
    """`levels` holds the travel of the walk and that of `best`, both from where it started."""
    size = len(sequence)
    decode(course, sequence, now)
    for count in range(moves):
        if count % (2 * size + 1) == 0:
            for row in range(len(weights)):
                weight = weights[row] * (GROWTH if now.penalties[row] else DECAY)
                weights[row] = min(max(weight, WEIGHT_RANGE[0]), WEIGHT_RANGE[1])
        penalty = _weighted(weights, now)
        if penalty == 0 and levels[0] < levels[1]:
            levels[1] = levels[0]
            for slot in range(size):
                best[slot] = sequence[slot]
        if size < 2:
            return
        slot, other = _draw_slots(course, now, size, state)
        a, b, c, d = _draw_blocks(slot, other, size, state)
        if d - a < 2:
            continue
        if b < 0:
            _reverse(sequence, a, d)
        else:
            _exchange(sequence, a, b, c, d)
        decode(course, sequence, trial)
        uniform = (1 + random_below(state, 2**30)) / 2**30
        allowed = penalty - _weighted(weights, trial) - temperature * np.log(uniform)
        change = travel_change(course, now.positions, trial.positions)
        if change <= allowed * unit:
            levels[0] += change
            now, trial = trial, now
        elif b < 0:
            _reverse(sequence, a, d)
        else:
            _exchange(sequence, a, a + d - c, d - (b - a), d)
