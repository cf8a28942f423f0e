"""The kernels of a memetic search: breeding children, and choosing survivors that differ."""

import numpy as np

from solvers.arrays import Ints, Longs
from solvers.compiling import kernel
from solvers.heuristics.blocks import descend_with_blocks
from solvers.heuristics.crossover import cross, invert
from solvers.heuristics.insertion import order_value
from solvers.random_stream import random_below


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
