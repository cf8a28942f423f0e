"""How far a layout is from obeying each rule, before and after a move.

The one move exchanges two blocks of places, either of which may be empty, and leaves what lies
between them in order. That covers insertions, swaps, and moves of machines that rules chain
together. The origin stays in place 0.
"""

from typing import NamedTuple

import numba
import numpy as np

from solvers.arrays import Floats, Ints, Longs
from solvers.compiling import kernel
from solvers.problem import Problem
from solvers.rules import DISTANCE_TOLERANCE, RULE_KINDS

ORIGIN, POSITION, AT, BEFORE, NEXT, ADJACENT, APART, WITHIN = range(8)
# Breaking a rule at all counts this much, and each place that it is missed by adds 1.
BREACH = 2.0

# The blocks are the places from the first up to the second, and from the third up to the fourth.
Move = tuple[int, int, int, int]


class Walk(NamedTuple):
    """A layout under search, with the rules as arrays."""

    lengths: Floats
    kinds: Longs
    firsts: Longs
    seconds: Longs
    values: Floats
    weights: Floats  # What a unit of each rule's penalty costs; it grows while the rule is broken.
    order: Ints
    places: Ints
    starts: Floats  # Where each place begins, and last the length of the loop.


def new_walk(problem: Problem) -> Walk:
    rules = problem.rules
    return Walk(
        np.array(problem.lengths),
        np.array([list(RULE_KINDS).index(rule.kind) for rule in rules], dtype=np.int64),
        np.array([rule.machines[0] for rule in rules], dtype=np.int64),
        np.array([rule.machines[-1] for rule in rules], dtype=np.int64),
        np.array([rule.value or 0.0 for rule in rules], dtype=np.float64),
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


@kernel()
def price_rules(walk: Walk, move: Move, penalties: Floats) -> float:
    """Fill in each rule's penalty after the move, and return their weighted sum."""
    lengths, starts, places, size = walk.lengths, walk.starts, walk.places, len(walk.order)
    loop_length = starts[size]
    slack, mean_length = DISTANCE_TOLERANCE * loop_length, loop_length / size
    total = 0.0
    for rule in range(len(penalties)):
        first, second, value = walk.firsts[rule], walk.seconds[rule], walk.values[rule]
        first_place, first_start = _after(starts, move, places[first])
        second_place, second_start = _after(starts, move, places[second])
        steps = second_place - first_place
        distance = second_start - first_start + (lengths[second] - lengths[first]) / 2
        if steps < 0:
            steps, distance = steps + size, distance + loop_length
        kind, miss = walk.kinds[rule], 0.0
        if kind == POSITION:
            miss = abs(first_place + 1 - value)
        elif kind == AT:
            offset = abs(first_start + (lengths[first] - starts[1]) / 2 - value)
            miss = (min(offset, loop_length - offset) - lengths[first] / 2 - slack) / mean_length
        elif kind == BEFORE:
            miss = first_place - second_place
        elif kind == NEXT:
            miss = min(steps - 1, size - steps + 1)
        elif kind == ADJACENT:
            miss = min(steps - 1, size - steps - 1)
        elif kind == APART:
            miss = (value - slack - min(distance, loop_length - distance)) / mean_length
        elif kind == WITHIN and distance > value + slack:
            miss = min(distance - value, loop_length - distance) / mean_length
        penalties[rule] = BREACH + miss if miss > 0 else 0.0
        total += walk.weights[rule] * penalties[rule]
    return total
