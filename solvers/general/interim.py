"""The search that stands in for any track while the kernels compile. It needs NumPy alone.

It works on the problem's packing. Each round prices a batch of random moves, and makes the best.
"""

import itertools

import numpy as np

from solvers.general.batches import travel_of_orders
from solvers.model.numbers import Longs
from solvers.model.packing import Packing
from solvers.model.problem import Problem
from solvers.runtime.run import Run

# By then it gains little, and the compiler can use its core.
SECONDS = 4.0
# A round prices about this many flows: a few milliseconds.
FLOWS_A_ROUND = 200_000
MOST_MOVES = 600
# After so many rounds without gain, a few random moves are made.
IDLE_ROUNDS, KICKS = 3, 3
# Up to this size, the eigenvectors take a fraction of a second.
LARGEST_SPECTRAL = 700
RANDOM_STREAM = 4_000_000


def search(run: Run) -> None:
    improve(run, None)


def improve(run: Run, rounds: int | None) -> None:
    """For so many rounds, or with None for a few seconds."""
    packing, generator = Packing(run.problem), run.generator(RANDOM_STREAM)
    packed = packing.packed
    count = int(
        np.clip(FLOWS_A_ROUND // (len(packed.demand.trips.amounts) + packed.size), 1, MOST_MOVES)
    )
    trials, cost, best, idle = _first_orders(packed), np.inf, np.inf, 0
    order = trials[0]
    for number in itertools.count():
        if run.over or number == rounds or (rounds is None and run.seconds > SECONDS):
            return
        costs = travel_of_orders(packed, trials)
        idle += 1
        if costs.min() < cost:
            order, cost, idle = trials[costs.argmin()], costs.min(), 0
        if cost < best:
            best = cost
            run.offer_layout(packing.layout_of(order.tolist()))
        if idle * count > IDLE_ROUNDS * packed.size**2:
            for _ in range(KICKS):
                order, cost = _moved(order, 1, generator)[0], np.inf
        trials = _moved(order, count, generator)


def _first_orders(packed: Problem) -> Longs:
    """As listed, and by the Laplacian's lowest eigenvectors, which put partners near each other."""
    orders = [np.arange(packed.size)]
    if 3 <= packed.size <= LARGEST_SPECTRAL:
        traffic = packed.demand.traffic
        # A little traffic between all, so that parts that exchange nothing still get an order.
        traffic = traffic / (traffic.max() or 1.0) + 1e-4 / packed.size
        _, vectors = np.linalg.eigh(np.diag(traffic.sum(axis=1)) - traffic)
        for keys in (vectors[:, 1], vectors[:, 2], np.arctan2(vectors[:, 1], vectors[:, 2])):
            orders += [np.argsort(keys), np.argsort(-keys)]
    return np.array(orders)


def _moved(order: Longs, count: int, generator: np.random.Generator) -> Longs:
    """Copies of the order, each with a stretch of it shifted round or reversed."""
    size, places = len(order), np.arange(len(order))
    lows, others = generator.integers(size, size=(2, count, 1))
    lows, highs = np.minimum(lows, others), np.maximum(lows, others)
    shifts = generator.choice([1, -1, 1, -1, 2, -2, 3, -3, 0, 0], (count, 1))
    shifted = lows + (places - lows + shifts) % (highs - lows + 1)
    sources = np.where(shifts == 0, lows + highs - places, shifted)
    moved: Longs = order[np.where((places >= lows) & (places <= highs), sources, places)]
    return moved
