"""Memetic search with managed diversity, after Lugo, Segura and Miranda.

Every child is improved by local search. Survivors are kept a least distance apart, and that
distance falls to zero over the time given, so that the search narrows just as its time runs out.
Each thread has a population of its own; near the end, all take in the best layout of any.

A child is made from two orders that are turned to match. No way to do so is best on all data:
scattered changes suit unstructured flows, and whole stretches suit flows of very unequal size. A
mix of them does better than each alone.

In a sparse plant a chain of machines holds together: none gains by moving alone, though the chain
may. So there a child also exchanges neighbouring blocks. With sums over all leading rows and
columns of the skew matrix, taken in loop order, each exchange is priced by three look-ups.
"""

import math
from collections.abc import Callable

import numpy as np

from solvers.loop.heuristics import vns
from solvers.loop.heuristics.insertion import descend, order_value
from solvers.loop.heuristics.levels import is_large_and_sparse
from solvers.loop.heuristics.multistart import rounds_per_slice
from solvers.model.numbers import Flags, Ints, Longs
from solvers.model.problem import Problem
from solvers.runtime.kernels import kernel
from solvers.runtime.random_stream import random_below, seeded_state
from solvers.runtime.run import Run

# On 100 to 500 machines this did better than 25 or 40.
SCATTERED_PERCENT = 60

# The least distance at the start: the mean shift of a machine, as a share of the loop's places.
FIRST_SPACING = 0.07
# A population is the square root of the children that the time allows, over this.
GENERATIONS_FACTOR = 2
POPULATION_RANGE = (4, 200)
FIRST_POPULATION = 4
# The incumbent joins at this share of the time. Earlier, it would draw all others towards itself.
INCUMBENT_JOINS = 0.8
# Block exchanges pay for themselves if a machine has at most this many partners, on average.
SPARSE_PARTNERS = 8
# One child may look at about this many exchanges: a twentieth of a second.
EXCHANGE_WORK = 2e8
# Sparse plants have wide plateaus, so shaking goes on for this share of the time without a gain.
LEAST_SHAKING_SHARE = 0.4


@kernel()
def invert(order: Ints, places: Ints) -> None:
    """Fill `places` with the place of each machine."""
    for place in range(len(order)):
        places[order[place]] = place


@kernel()
def _after(place: int, size: int) -> int:
    return place + 1 if place + 1 < size else 0


@kernel()
def _reorder(first: Ints, second: Ints, child: Ints, chosen: Flags, start: int) -> None:
    """Copy `first`, but give the chosen machines the order that `second` has from `start` on."""
    size = len(first)
    place = source = start
    for _ in range(size):
        machine = first[place]
        if chosen[machine]:
            while not chosen[second[source]]:
                source = _after(source, size)
            machine, source = second[source], _after(source, size)
        child[place] = machine
        place = _after(place, size)


@kernel()
def _mix_cycles(first: Ints, second: Ints, child: Ints, state: Longs) -> None:
    """Give each machine its place in one of the two, by a coin for each cycle of the places."""
    places = np.empty(len(first), dtype=np.int32)
    invert(first, places)
    for start in range(len(first)):
        place, from_first = places[first[start]], random_below(state, 2)
        while place >= 0:
            child[place] = first[place] if from_first else second[place]
            places[first[place]] = -1
            place = places[second[place]]


@kernel()
def cross(first: Ints, second: Ints, child: Ints, state: Longs) -> None:
    """Fill `child` in one of four ways, drawn at random."""
    size, way = len(first), random_below(state, 5)
    if way == 0:
        _mix_cycles(first, second, child, state)
        return
    start, chosen = random_below(state, size), np.empty(size, dtype=np.bool_)
    if way == 1:
        for machine in range(size):
            chosen[machine] = random_below(state, 100) < SCATTERED_PERCENT
        _reorder(first, second, child, chosen, start)
        return
    # A stretch of a tenth to six tenths of the loop.
    length = size // 10 + random_below(state, size // 2 + 1)
    stretch_is_chosen, place = way == 2, start
    if not stretch_is_chosen:
        # The stretch stays as it is, and all the rest takes the other's order.
        first, second = second, first
    for offset in range(size):
        chosen[first[place]] = (offset < length) == stretch_is_chosen
        place = _after(place, size)
    # The other's order is read from the middle of what is not chosen.
    middle = start + length // 2 + (size // 2 if stretch_is_chosen else 0)
    _reorder(first, second, child, chosen, middle % size)


@kernel()
def exchange_blocks(order: Ints, start: int, middle: int, end: int) -> None:
    """Swap the places from `start` up to `middle` with those from there up to `end`."""
    moved = order[start:end].copy()
    for offset in range(end - start):
        order[start + offset] = moved[(offset + middle - start) % (end - start)]


@kernel()
def _best_exchange(skew: Ints, order: Ints) -> int:
    size = len(order)
    sums = np.zeros((size + 1, size + 1), dtype=np.int64)
    for place in range(size):
        row, running = skew[order[place]], 0
        for other in range(size):
            running += row[np.uint32(order[other])]
            sums[place + 1, other + 1] = sums[place, other + 1] + running
    best_gain, best_start, best_middle = 0, 0, 0
    for start in range(size - 4):
        for middle in range(start + 2, size - 1):
            from_start, from_middle = sums[start, middle + 2 :], sums[middle, middle + 2 :]
            highest = -(2**62)
            for end in range(len(from_start)):
                highest = max(highest, from_middle[end] - from_start[end])
            if highest + sums[start, middle] > best_gain:
                best_gain, best_start, best_middle = highest + sums[start, middle], start, middle
    if best_gain > 0:
        wanted, end = best_gain - sums[best_start, best_middle], best_middle + 2
        while sums[best_middle, end] - sums[best_start, end] != wanted:
            end += 1
        exchange_blocks(order, best_start, best_middle, end)
    return -best_gain


@kernel("int64(int32[:, ::1], int32[::1], int64)")
def descend_with_blocks(skew: Ints, order: Ints, most_exchanges: int) -> int:
    """Descend by insertions, and by the best exchange when they fail; return the change."""
    total = descend(skew, order)
    for _ in range(most_exchanges):
        change = _best_exchange(skew, order)
        if change == 0:
            break
        total += change + descend(skew, order)
    return total


@kernel()
def _align(order: Ints, reference: Ints, aligned: Ints) -> None:
    """Rotate `order` so that machines lie, on the circular mean, where `reference` has them."""
    size = len(order)
    places = np.empty(size, dtype=np.int32)
    invert(reference, places)
    counts = np.zeros(size, dtype=np.int32)
    for place in range(size):
        shift = places[order[place]] - place
        counts[shift + size if shift < 0 else shift] += 1
    step = 2 * np.pi / size
    turn, direction, mean = complex(np.cos(step), np.sin(step)), 1 + 0j, 0j
    for shift in range(size):
        mean += counts[shift] * direction
        direction *= turn
    shift = int(np.arctan2(mean.imag, mean.real) / (2 * np.pi) * size + size + 0.5) % size
    for place in range(size):
        aligned[place + shift - size if place + shift >= size else place + shift] = order[place]


@kernel("void(int32[:, ::1], int32[:, ::1], int64[::1], int64, int64, int64, int64[::1])")
def breed(
    skew: Ints, orders: Ints, values: Longs, first: int, end: int, exchanges: int, state: Longs
) -> None:
    """Fill rows `first` to `end` with improved children of the parents in the upper half."""
    parents, size = len(orders) // 2, orders.shape[1]
    mate, child = np.empty(size, dtype=np.int32), np.empty(size, dtype=np.int32)
    for row in range(first, end):
        # Parents are sorted best first, so the lower of two draws wins a tournament.
        one = min(random_below(state, parents), random_below(state, parents))
        other = min(random_below(state, parents), random_below(state, parents))
        if other == one:
            other = (one + 1 + random_below(state, parents - 1)) % parents
        _align(orders[other], orders[one], mate)
        cross(orders[one], mate, child, state)
        descend_with_blocks(skew, child, exchanges)
        _align(child, orders[0], orders[row])
        values[row] = order_value(skew, child)


@kernel()
def _swap_rows(table: Ints, one: int, other: int) -> None:
    for column in range(table.shape[1]):
        table[one, column], table[other, column] = table[other, column], table[one, column]


@kernel("void(int32[:, ::1], int64[::1], int32[::1], float64)")
def select_survivors(orders: Ints, values: Longs, weights: Ints, spacing: float) -> None:
    """Put in the upper half the best layouts that are `spacing` places a machine apart.

    Machines count by their `weights`. If too few layouts are that far apart, the one farthest from
    those chosen is taken instead.
    """
    count, size = orders.shape
    places = np.empty((count, size), dtype=np.int32)
    for row in range(count):
        invert(orders[row], places[row])
    nearest = np.full(count, 2**30, dtype=np.int64)
    least = max(1, int(spacing * weights.sum()))
    for chosen in range(count // 2):
        best = chosen
        for row in range(chosen + 1, count):
            room, best_room = min(nearest[row], least), min(nearest[best], least)
            if room > best_room or (room == best_room and values[row] <= values[best]):
                best = row
        _swap_rows(orders, chosen, best)
        _swap_rows(places, chosen, best)
        values[chosen], values[best] = values[best], values[chosen]
        nearest[best] = nearest[chosen]
        for row in range(chosen + 1, count):
            distance = np.int32(0)
            for machine in range(size):
                apart = np.int32(abs(np.int32(places[row, machine] - places[chosen, machine])))
                apart = min(apart, np.int32(size - apart))
                distance = np.int32(distance + np.int32(weights[machine] * apart))
            nearest[row] = min(nearest[row], distance)


def improve(run: Run, seconds: float, generator: np.random.Generator) -> None:
    """Search for the least travel on this thread for `seconds`, with a population of its own."""
    end = run.seconds + seconds
    if is_large_and_sparse(run.problem):
        _shake_incumbent(run, generator, end)
    started = run.seconds

    def elapsed_share() -> float:
        return 1.0 if run.over or end <= started else (run.seconds - started) / (end - started)

    _evolve(run, generator, elapsed_share)


def _shake_incumbent(run: Run, generator: np.random.Generator, end: float) -> None:
    """In a large sparse plant, small shakes gain far more than crossing does, while they gain."""
    skew, order = run.ordering.whole_skew, np.array(run.order, dtype=np.int32)
    best_value, state = math.inf, seeded_state(generator)
    least = run.seconds + LEAST_SHAKING_SHARE * (end - run.seconds)
    while run.seconds < least:
        for best in vns.improve(skew, order, state):
            if (value := order_value(skew, best)) < best_value:
                best_value = value
                run.offer(best)
            if run.over or run.seconds >= end:
                return


def _evolve(run: Run, generator: np.random.Generator, elapsed_share: Callable[[], float]) -> None:
    size, skew = run.problem.size, run.ordering.whole_skew
    exchanges = _exchanges_a_child(run.problem)
    founders: list[Ints] = []
    best_value, count, began = math.inf, FIRST_POPULATION, elapsed_share()
    while len(founders) < 2 * count:
        if elapsed_share() >= 1:
            return
        founders.append(generator.permutation(size).astype(np.int32))
        descend_with_blocks(skew, founders[-1], exchanges)
        if (value := order_value(skew, founders[-1])) < best_value:
            best_value = value
            run.offer(founders[-1])
        children = len(founders) / max(elapsed_share() - began, 1e-9)
        count = int(np.clip(math.sqrt(children) / GENERATIONS_FACTOR, *POPULATION_RANGE))
    orders = np.array(founders[-2 * count :])
    values = np.array([order_value(skew, order) for order in orders])

    state, weights, joined = seeded_state(generator), _weights(skew), False
    batch = 1 if exchanges and size > 100 else rounds_per_slice(size)
    while (share := elapsed_share()) < 1:
        if share > INCUMBENT_JOINS and not joined:
            orders[-1], joined = np.array(run.order), True
            values[-1] = order_value(skew, orders[-1])
        select_survivors(orders, values, weights, FIRST_SPACING * size * (1 - share))
        for first in range(count, 2 * count, batch):
            breed(skew, orders, values, first, min(first + batch, 2 * count), exchanges, state)
            if values[best := values.argmin()] < best_value:
                best_value = values[best]
                run.offer(orders[best])
            if elapsed_share() >= 1:
                return


def _weights(skew: Ints) -> Ints:
    """How much each machine's place matters, in whole numbers with a mean of about 16.

    Layouts that differ only in idle machines are alike. A hub counts as the next busiest machine.
    """
    stakes = np.abs(skew).sum(axis=1, dtype=np.float64) + 1
    stakes = np.minimum(stakes, np.sort(stakes)[-2:].min())
    return np.asarray(np.ceil(16 * stakes / stakes.mean()), dtype=np.int32)


def _exchanges_a_child(problem: Problem) -> int:
    partners = np.count_nonzero(problem.flows != problem.flows.T) / problem.size
    return int(EXCHANGE_WORK / problem.size**3 * 6) if partners <= SPARSE_PARTNERS else 0
