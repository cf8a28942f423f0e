"""Tabu search, as in Chapters 4 and 6 of the thesis, after Laguna, Martí and Campos (1999).

The short-term phase alternates two steps. Intensification moves weighty machines to their best
other place, even at a loss, and bars each from moving again for a while. Diversification moves
the machines that have moved least. The long-term phase is the REVERSE step of Chanas and
Kobylanski. The two phases are repeated until a round brings nothing.
"""

from collections.abc import Iterator

import numpy as np

from solvers.loop.heuristics.insertion import (
    best_insertion,
    copy_order,
    descend,
    insert,
    order_value,
)
from solvers.loop.heuristics.multistart import best_of_starts, rounds_per_slice
from solvers.model.numbers import Floats, Ints, Longs
from solvers.runtime.kernels import kernel
from solvers.runtime.random_stream import random_below
from solvers.runtime.run import Run

# A short-term phase ends after this many passes through both of its steps without a new best.
IDLE_PASSES = 100


def search(run: Run) -> None:
    """Run tabu search from several starts, and offer the best layout."""
    best_of_starts(run, improve)


def improve(skew: Ints, order: Ints, state: Longs) -> Iterator[Ints]:
    """Run tabu search from `order`, and yield the best order after each slice of work."""
    descend(skew, order)
    best = order.copy()
    yield best
    totals = np.cumsum(np.abs(skew).sum(axis=1, dtype=np.float64) + 1)  # Of the machines' weights.
    moves = np.zeros(len(order))
    passes = rounds_per_slice(len(order))
    before_round = None
    while (value := order_value(skew, best)) != before_round:
        before_round = value
        idle = 0
        while idle < IDLE_PASSES:
            idle = _short_term_passes(skew, order, best, totals, moves, state, idle, passes)
            yield best
        order[:] = best
        _reverse_and_sort(skew, order)


@kernel()
def _draw(totals: Floats, state: Longs) -> int:
    """A machine, drawn by the weights whose running totals are given."""
    mark = totals[-1] * random_below(state, 2**31) / 2**31
    low, high = 0, len(totals) - 1
    while low < high:
        middle = (low + high) // 2
        if totals[middle] > mark:
            high = middle
        else:
            low = middle + 1
    return low


@kernel()
def _move_to_best_place(skew: Ints, order: Ints, machine: int) -> int:
    place = 0
    while order[place] != machine:
        place += 1
    return insert(skew, order, place, best_insertion(skew, order, place, 0, len(order))[0])


@kernel()
def _intensify(skew: Ints, order: Ints, totals: Floats, moves: Floats, state: Longs) -> int:
    """Leave in `order` a descent from the best layout on the walk; return the change of value."""
    size = len(order)
    tenure = min(int(2 * np.sqrt(size)), size // 2)
    free_from = np.zeros(size, dtype=np.int64)
    walker = order.copy()
    change, best_change, step, last_gain = 0, 2**62, 0, 0
    while step - last_gain < size:
        step += 1
        machine = _draw(totals, state)
        if free_from[machine] > step:
            continue
        change += _move_to_best_place(skew, walker, machine)
        free_from[machine] = step + tenure
        moves[machine] += 1
        if change < best_change:
            best_change, last_gain = change, step
            copy_order(walker, order)
    return best_change + descend(skew, order)


@kernel()
def _diversify(skew: Ints, order: Ints, moves: Floats, state: Longs) -> int:
    totals = np.empty(len(order))
    total = 0.0
    for machine in range(len(order)):
        total += 1 / (1 + moves[machine])
        totals[machine] = total
    change = 0
    for _ in range((len(order) + 1) // 2):
        change += _move_to_best_place(skew, order, _draw(totals, state))
    return change


@kernel(
    "int64(int32[:, ::1], int32[::1], int32[::1], float64[::1], float64[::1], int64[::1],"
    " int64, int64)"
)
def _short_term_passes(
    skew: Ints,
    order: Ints,
    best: Ints,
    totals: Floats,
    moves: Floats,
    state: Longs,
    idle: int,
    passes: int,
) -> int:
    """Go on from `idle` passes without a new `best`, and return that count after `passes` more."""
    above_best = order_value(skew, order) - order_value(skew, best)
    for _ in range(passes):
        above_best += _intensify(skew, order, totals, moves, state)
        idle += 1
        if above_best < 0:
            copy_order(order, best)
            above_best, idle = 0, 0
        above_best += _diversify(skew, order, moves, state)
        if idle == IDLE_PASSES:
            break
    return idle


@kernel("void(int32[:, ::1], int32[::1])")
def _reverse_and_sort(skew: Ints, order: Ints) -> None:
    """Take the machines in reverse, and insert each at its best place among those before it."""
    size = len(order)
    for place in range(size // 2):
        order[place], order[size - 1 - place] = order[size - 1 - place], order[place]
    for place in range(1, size):
        target, change, best_change = place, 0, 0
        for earlier in range(place - 1, -1, -1):
            change += skew[order[place], order[earlier]]
            if change < best_change:
                target, best_change = earlier, change
        insert(skew, order, place, target)
    descend(skew, order)
