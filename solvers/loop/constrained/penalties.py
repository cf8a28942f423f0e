"""How far a layout is from obeying each rule, before and after a move.

The one move exchanges two blocks of places, either of which may be empty, and leaves what lies
between them in order. That covers insertions, swaps, and moves of machines that rules chain
together. The origin stays in place 0.
"""

from typing import NamedTuple

import numba
import numpy as np

from solvers.model.numbers import Floats, Ints, Longs
from solvers.model.problem import Problem
from solvers.model.rules import HIGH, LAP, LOW, MEASURE, OUTSIDE, Quantity, condition_table
from solvers.runtime.kernels import kernel

POSITION = int(Quantity.POSITION)
# Breaking a rule at all counts this much, and each place that it is missed by adds 1.
BREACH = 2.0

# The blocks are the places from the first up to the second, and from the third up to the fourth.
Move = tuple[int, int, int, int]


class Walk(NamedTuple):
    """A layout under search, with the rules as arrays."""

    lengths: Floats
    firsts: Longs
    seconds: Longs  # The first machine again, where a rule has only one.
    ranges: Floats  # The `condition_table`.
    weights: Floats  # What a unit of each rule's penalty costs; it grows while the rule is broken.
    order: Ints
    places: Ints
    starts: Floats  # Where each place begins, and last the length of the loop.


def new_walk(problem: Problem) -> Walk:
    """The arrays for a walk under this problem's rules."""
    rules = problem.rules
    return Walk(
        np.array(problem.lengths),
        np.array([rule.machines[0] for rule in rules], dtype=np.int64),
        np.array([rule.machines[-1] for rule in rules], dtype=np.int64),
        condition_table(problem.conditions),
        np.ones(len(rules)),
        np.zeros(problem.size, dtype=np.int32),
        np.zeros(problem.size, dtype=np.int32),
        np.zeros(problem.size + 1),
    )


WALK = numba.typeof(new_walk(Problem([1.0], [[0.0]])))


@kernel()
def measure_from(walk: Walk, first_place: int) -> None:
    """Bring `places` and `starts` up to date with `order`."""
    for place in range(first_place, len(walk.order)):
        walk.places[walk.order[place]] = place
        walk.starts[place + 1] = walk.starts[place] + walk.lengths[walk.order[place]]


@kernel(inline="always")
def _after(starts: Floats, move: Move, place: int) -> tuple[int, float]:
    """The place and the start that the machine now at `place` has after the move."""
    a, b, c, d = move
    if place < a or place >= d:
        return place, starts[place]
    if place < b:
        return place + d - b, starts[place] + (starts[d] - starts[b])
    if place >= c:
        return place - (c - a), starts[place] - (starts[c] - starts[a])
    growth = (starts[d] - starts[c]) - (starts[b] - starts[a])
    return place + (d - c) - (b - a), starts[place] + growth


@kernel(inline="always")
def miss(figure: float, low: float, high: float, lap: float, outside: float) -> float:
    """How far a figure is from its range, the shorter way where it comes round; 0 if within."""
    if outside:
        return max(min(figure - low, high - figure), 0.0)
    if low <= figure <= high:
        return 0.0
    direct = max(low - figure, figure - high)
    other_way = lap - direct - (high - low)
    return other_way if 0 < other_way < direct else direct


@kernel()
def price_rules(walk: Walk, move: Move, penalties: Floats) -> float:
    """Fill in each rule's penalty after the move, and return their weighted sum."""
    lengths, starts, places, ranges = walk.lengths, walk.starts, walk.places, walk.ranges
    mean_length = starts[-1] / len(places)
    total = 0.0
    for rule in range(len(penalties)):
        first, second, lap = walk.firsts[rule], walk.seconds[rule], ranges[rule, LAP]
        if first == second:
            first = walk.order[0]
        first_place, first_start = _after(starts, move, places[first])
        second_place, second_start = _after(starts, move, places[second])
        figure, unit = float(second_place - first_place), 1.0
        if ranges[rule, MEASURE] == POSITION:
            figure = second_start - first_start + (lengths[second] - lengths[first]) / 2
            unit = mean_length
        if second_place < first_place:
            figure += lap
        missed = miss(figure, ranges[rule, LOW], ranges[rule, HIGH], lap, ranges[rule, OUTSIDE])
        penalties[rule] = BREACH + missed / unit if missed > 0 else 0.0
        total += walk.weights[rule] * penalties[rule]
    return total
