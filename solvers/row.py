"""Iterated local search for the row, on insertion moves.

A machine's balance is its traffic to the left less its traffic to the right. When neighbours a and
b with traffic w between them change places, a going right, the cost changes by

    length[b] * (balance[a] + w) - length[a] * (balance[b] - w)

and only these two balances change. One walk along the row thus prices every place for a machine.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from solvers.bounds import neighbour_bound, raise_star_bound
from solvers.model.numbers import Floats, Longs
from solvers.runtime.kernels import kernel
from solvers.runtime.random_stream import random_below, seeded_state
from solvers.runtime.run import Run

# A start ends after this many kicks in a row without gain.
PATIENCE = 600
LARGEST_KICK = 12
# A kernel call prices about this many moves, some hundredths of a second, before Stop is looked at.
MOVES_A_SLICE = 4_000_000
SWEEPS_A_KICK = 12
# Gains below this share of the largest possible cost are rounding, and could make a search cycle.
SMALLEST_GAIN = 1e-14

# These take a few seconds at 100 machines.
STARTS = 24


def search(run: Run) -> None:
    """Raise the quick bounds, and then search until the run is over."""
    run.raise_bound(neighbour_bound(run.problem))
    raise_star_bound(run)
    restart_on_all_threads(run)


def restart_on_all_threads(run: Run) -> None:
    """Search from new starts until the run is over."""

    def work(thread: int) -> None:
        generator = run.generator(thread)
        while not run.over:
            improve(run, generator)

    run.in_parallel([partial(work, thread) for thread in range(run.threads)])


def improving_orders(
    lengths: Floats,
    weights: Floats,
    generator: np.random.Generator,
    starts: int,
    halted: Callable[[], bool],
) -> Iterator[Longs]:
    """Yield each start's rows as they improve. `weights` is the symmetric traffic between pairs."""
    size, state = len(lengths), seeded_state(generator)
    noise = _noise(lengths, weights)
    kicks = max(1, min(MOVES_A_SLICE // (4 * size**2), PATIENCE))
    for start in range(starts):
        if halted():
            return
        # Grown rows suit sparse plants, where single moves cannot untangle a chain.
        order = generator.permutation(size) if start % 2 else grown(weights, generator)
        balances = descend(lengths, weights, order, halted)
        yield order.copy()
        idle = 0
        while idle < PATIENCE and not halted():
            idle += kicks
            if _kick_and_descend(lengths, weights, order, balances, noise, state, kicks) < -noise:
                idle = 0
                yield order.copy()


def descend(lengths: Floats, weights: Floats, order: Longs, halted: Callable[[], bool]) -> Floats:
    """Move machines in `order` until no move gains, and return their balances."""
    balances, noise = np.zeros(len(order)), _noise(lengths, weights)
    _balance(weights, order, balances)
    while not halted() and sweep(lengths, weights, order, balances, noise) < 0:
        pass
    return balances


def _noise(lengths: Floats, weights: Floats) -> float:
    return SMALLEST_GAIN * float(lengths.sum() * weights.sum())


def grown(weights: Floats, generator: np.random.Generator) -> Longs:
    """Append the machine most tied to those placed. A first pass finds an end to start from."""
    traffic = np.maximum(weights.sum(axis=1), np.finfo(np.float64).tiny)
    order = generator.permutation(len(weights))
    for _ in range(2):
        machine, ties = order[-1], np.zeros(len(weights))
        for place in range(len(weights)):
            order[place] = machine
            ties += weights[machine] / traffic
            ties[machine] = -np.inf
            machine = ties.argmax()
    return order


@kernel("void(float64[:, ::1], int64[::1], float64[::1])")
def _balance(weights: Floats, order: Longs, balances: Floats) -> None:
    for place, machine in enumerate(order):
        balance = 0.0
        for other in range(len(order)):
            traffic = weights[machine, order[other]]
            balance += traffic if other < place else -traffic
        balances[machine] = balance


@kernel()
def _move(
    lengths: Floats, weights: Floats, order: Longs, balances: Floats, place: int, target: int
) -> float:
    """Move the machine at `place` to `target`, and return the change of cost."""
    machine, step = order[place], 1 if target > place else -1
    change = 0.0
    for here in range(place, target, step):
        other = order[here + step]
        traffic = step * weights[machine, other]
        change += lengths[other] * (balances[machine] + traffic)
        change -= lengths[machine] * (balances[other] - traffic)
        balances[machine] += 2 * traffic
        balances[other] -= 2 * traffic
        order[here] = other
    order[target] = machine
    return step * change


@kernel("float64(float64[::1], float64[:, ::1], int64[::1], float64[::1], float64)")
def sweep(lengths: Floats, weights: Floats, order: Longs, balances: Floats, noise: float) -> float:
    """Move each machine to its best place, and return the change of cost."""
    total = 0.0
    for place in range(len(order)):
        machine = order[place]
        row, length = weights[machine], lengths[machine]
        best_place, best_change = place, -noise
        for step, end in ((1, len(order)), (-1, -1)):
            balance, change = step * balances[machine], 0.0
            for target in range(place + step, end, step):
                other = np.uint64(order[np.uint64(target)])
                traffic = row[other]
                change += lengths[other] * (balance + traffic) - length * (
                    step * balances[other] - traffic
                )
                balance += 2 * traffic
                if change < best_change:
                    best_place, best_change = target, change
        if best_place != place:
            total += _move(lengths, weights, order, balances, place, best_place)
    return total


@kernel(
    "float64(float64[::1], float64[:, ::1], int64[::1], float64[::1], float64, int64[::1], int64)"
)
def _kick_and_descend(
    lengths: Floats,
    weights: Floats,
    order: Longs,
    balances: Floats,
    noise: float,
    state: Longs,
    kicks: int,
) -> float:
    """Keep each kick that ends no worse than it began, and return the change of cost."""
    size, total = len(order), 0.0
    # Afresh, so that rounding cannot pile up over a long run.
    _balance(weights, order, balances)
    for _ in range(kicks):
        trial, trial_balances = order.copy(), balances.copy()
        count = 2 + random_below(state, min(LARGEST_KICK, size) - 1)
        first, target = random_below(state, size - count + 1), random_below(state, size)
        kind, change = random_below(state, 3), 0.0
        for member in range(count):
            if kind == 0:  # Scatter machines.
                place, target = random_below(state, size), random_below(state, size)
            elif kind == 1:  # Turn a block round.
                place, target = first + count - 1, first + member
            else:  # Carry a block elsewhere.
                place = first if target >= first else first + count - 1
            change += _move(lengths, weights, trial, trial_balances, place, target)
        for _ in range(SWEEPS_A_KICK):
            gained = sweep(lengths, weights, trial, trial_balances, noise)
            change += gained
            if gained == 0:
                break
        if change <= noise:
            total += change
            for index in range(size):
                order[index], balances[index] = trial[index], trial_balances[index]
    return total


def improve(run: Run, generator: np.random.Generator, starts: int = STARTS) -> None:
    """Search from so many new starts on this thread, and offer what each finds."""
    lengths, traffic = run.problem.lengths.copy(), run.problem.demand.traffic
    for order in improving_orders(lengths, traffic, generator, starts, lambda: run.over):
        run.offer(order)
