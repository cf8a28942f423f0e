"""Iterated local search for the two-way loop, on insertion moves.

A machine's balance is its traffic with the half of the loop ahead of it, less that with the half
behind. If it moves back by some length, its travel rises by that length times its balance, less
twice what its partners ahead then lie beyond the half. One walk clockwise thus prices each place
within half a lap for a machine, and a walk in the mirror image prices the others.
"""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numba
import numpy as np

from solvers.general import interim
from solvers.model.numbers import Floats, Longs
from solvers.row import grown
from solvers.runtime.kernels import kernel
from solvers.runtime.random_stream import random_below, seeded_state
from solvers.runtime.run import Run

# A start ends after this many kicks in a row without gain.
PATIENCE = 1000
# A kick that ends dearer may be kept, at a temperature of this times the cost over the size
# squared. The good layouts of a turret lie too far apart for kicks that must gain at once.
TEMPERATURE = 15.0
# After a kick, a walk ends so many places beyond its best one, or a share of the loop if that is
# more. Few machines gain by going further.
REACH, REACH_SHARE = 10, 0.1
LARGEST_KICK = 12
# A kernel call prices about this many moves, some hundredths of a second, before Stop is looked at.
MOVES_A_SLICE = 2_000_000
SWEEPS_A_KICK = 24
# Gains below this share of the largest possible cost are rounding, and could make a search cycle.
SMALLEST_GAIN = 1e-12
# Just under a half, so that rounding cannot decide on which side an opposite machine counts.
AHEAD = 0.5 - 1e-13


class Ring(NamedTuple):
    """`lengths` and `centres` are in laps. `order` goes round twice, so that no walk wraps."""

    lengths: Floats
    weights: Floats
    order: Longs
    centres: Floats
    balances: Floats


def ring_of(lengths: Floats, weights: Floats, order: Longs) -> Ring:
    """The arrays for this order. `weights` is the symmetric traffic between pairs."""
    return Ring(lengths / lengths.sum(), weights, np.tile(order, 2), *np.zeros((2, len(order))))


_RING = numba.typeof(ring_of(np.ones(1), np.zeros((1, 1)), np.zeros(1, dtype=np.int64)))


def search(run: Run) -> None:
    """Search until the run is over."""
    interim.improve(run, sweeps=0)  # For its spectral orders.
    restart_on_all_threads(run)


def restart_on_all_threads(run: Run) -> None:
    """Search from new starts until the run is over."""
    run.in_parallel([partial(restart, run, thread) for thread in range(run.threads)])


def restart(run: Run, thread: int, starts: int | None = None) -> None:
    """Start in turn from the incumbent, from a grown chain and from a random order."""
    problem, generator = run.problem, run.generator(thread)
    traffic = problem.demand.traffic
    for start in itertools.islice(itertools.count(thread), starts):
        if run.over:
            return
        if start % 3 == 0 and run.order is not None:
            order = np.array(run.order, dtype=np.int64)
        elif start % 3 == 1:
            order = grown(traffic, generator)
        else:
            order = generator.permutation(problem.size)
        for better in improve(
            ring_of(problem.lengths, traffic, order), generator, lambda: run.over
        ):
            run.offer(better)


def improve(
    ring: Ring, generator: np.random.Generator, halted: Callable[[], bool]
) -> Iterator[Longs]:
    """Yield the ring's order as it improves, until kicks bring nothing."""
    size, state = len(ring.lengths), seeded_state(generator)
    noise = SMALLEST_GAIN * float(ring.weights.sum())
    kicks, idle = max(1, min(MOVES_A_SLICE // (4 * size**2), PATIENCE)), 0
    while not halted() and sweep(ring, noise, size) + sweep(ring, noise, size) < 0:
        yield ring.order[:size].copy()
    best = ring.order[:size].copy()
    yield best.copy()
    while idle < PATIENCE and not halted():
        idle += kicks
        if _kick_and_descend(ring, best, noise, state, kicks):
            idle = 0
            yield best.copy()


@kernel(inline="always")
def _offset(centre: float, other: float) -> float:
    return other - centre + (1.0 if other < centre else 0.0)


@kernel(fastmath=True, allocates=False)
def _balance(ring: Ring, machine: int) -> None:
    row, centres, centre, balance = ring.weights[machine], ring.centres, ring.centres[machine], 0.0
    for other in range(len(row)):
        balance += row[other] if _offset(centre, centres[other]) < AHEAD else -row[other]
    ring.balances[machine] = balance


@kernel(fastmath=True, allocates=False)
def _count(ring: Ring, machine: int, sign: float) -> None:
    """Add this machine to the others' balances, or take it out of them."""
    row, centres, centre = ring.weights[machine], ring.centres, ring.centres[machine]
    for other in range(len(row)):
        side = sign if _offset(centres[other], centre) < AHEAD else -sign
        ring.balances[other] += side * row[other]


@kernel(allocates=False)
def _line_up(ring: Ring, first: int, last: int, end: float) -> None:
    """Put the machines of these places one after the other from `end`, in both laps."""
    size = len(ring.lengths)
    for place in range(first, last + 1):
        machine = ring.order[place]
        ring.order[place + size if place < size else place - size] = machine
        ring.centres[machine] = (end + ring.lengths[machine] / 2) % 1.0
        end += ring.lengths[machine]


@kernel(fastmath=True, allocates=False)
def _travel(ring: Ring) -> float:
    centres, travel = ring.centres, 0.0
    for machine in range(len(centres)):
        row, centre = ring.weights[machine], centres[machine]
        for other in range(machine):
            apart = abs(centres[other] - centre)
            travel += row[other] * min(apart, 1 - apart)
    return travel


@kernel(allocates=False)
def _move(ring: Ring, place: int, target: int) -> None:
    order, machine = ring.order, ring.order[place]
    for here in range(place, target + 1):
        _count(ring, order[here], -1.0)
    for here in range(place, target):
        order[here] = order[here + 1]
    order[target] = machine
    _line_up(ring, place, target, ring.centres[machine] - ring.lengths[machine] / 2 + 1)
    for here in range(place, target + 1):
        _count(ring, order[here], 1.0)
    for here in range(place, target + 1):
        _balance(ring, order[here])


@kernel(allocates=False)
def _best_move(
    ring: Ring, place: int, opposite: int, noise: float, reach: int
) -> tuple[int, float]:
    """The best place ahead, and the change. `opposite` is the first place in the half behind."""
    lengths, weights, order, centres, balances = ring
    machine, last = order[place], place + len(lengths)
    row, length, centre = weights[machine], lengths[machine], centres[machine]
    balance, passed, change, beyond = balances[machine], 0.0, 0.0, opposite
    best_place, best_change = place, -noise
    for target in range(place + 1, last):
        other = np.uint64(order[np.uint64(target)])
        passed += lengths[other]
        if passed + length > AHEAD or target > best_place + reach:
            break
        # The machine goes on, and partners come from behind it into the half ahead.
        change -= lengths[other] * (balance - row[other])
        balance -= 2 * row[other]
        while opposite < last:
            partner = np.uint64(order[np.uint64(opposite)])
            offset = _offset(centre, centres[partner]) - passed
            if offset >= AHEAD:
                break
            change += row[partner] * (2 * offset - 1)
            balance += 2 * row[partner]
            opposite += 1
        # The other goes back, and partners leave the half ahead of it.
        change += length * (balances[other] + row[other])
        while beyond < last and _offset(centres[other], centres[order[np.uint64(beyond)]]) < AHEAD:
            beyond += 1
        for leaving in range(beyond - 1, target, -1):
            partner = np.uint64(order[np.uint64(leaving)])
            excess = _offset(centres[other], centres[partner]) + length - 0.5
            if excess <= 0:
                break
            change -= 2 * excess * weights[other, partner]
        if change < best_change:
            best_place, best_change = target, change
    return best_place, best_change


@kernel(allocates=False)
def _reverse(order: Longs, first: int, last: int) -> None:
    for step in range((last - first + 1) // 2):
        order[first + step], order[last - step] = order[last - step], order[first + step]


@kernel(numba.float64(_RING, numba.float64, numba.int64), allocates=False)
def sweep(ring: Ring, noise: float, reach: int) -> float:
    """Mirror the loop, and move each machine to its best place ahead. Returns the cost's change."""
    order, centres, size = ring.order, ring.centres, len(ring.lengths)
    _reverse(order, 0, size - 1)
    _line_up(ring, 0, size - 1, 0.0)
    for machine in range(size):
        _balance(ring, machine)
    total, opposite = 0.0, 0
    for place in range(size):
        centre, opposite = centres[order[place]], max(opposite, place + 1)
        while opposite < place + size and _offset(centre, centres[order[opposite]]) < AHEAD:
            opposite += 1
        target, change = _best_move(ring, place, opposite, noise, reach)
        if target != place:
            _move(ring, place, target)
            total, opposite = total + change, 0
    return total


@kernel(allocates=False)
def _kick(order: Longs, state: Longs) -> None:
    size = len(order)
    count, kind = 2 + random_below(state, min(LARGEST_KICK, size) - 1), random_below(state, 4)
    if kind == 0:  # Exchange machines.
        for _ in range(count // 2):
            one, other = random_below(state, size), random_below(state, size)
            order[one], order[other] = order[other], order[one]
        return
    last = count - 1 + random_below(state, (size - count) // 2 + 1)
    _reverse(order, 0, last)  # Turn a stretch round, ...
    if kind > 1:  # ... or only carry a block from its one end to the other.
        _reverse(order, count, last)


@kernel(allocates=False)
def _descend(ring: Ring, noise: float) -> float:
    """Sweep until neither direction gains, and return the cost."""
    idle, reach = 0, max(REACH, int(REACH_SHARE * len(ring.lengths)))
    for _ in range(SWEEPS_A_KICK):
        idle = 0 if sweep(ring, noise, reach) else idle + 1
        if idle == 2:
            break
    return _travel(ring)


@kernel(allocates=False)
def _travel_of(ring: Ring, order: Longs) -> float:
    """Put the machines in this order, and return the cost."""
    size = len(ring.lengths)
    for place in range(size):
        ring.order[place] = order[place]
    _line_up(ring, 0, size - 1, 0.0)
    return _travel(ring)


@kernel(numba.boolean(_RING, numba.int64[::1], numba.float64, numba.int64[::1], numba.int64))
def _kick_and_descend(ring: Ring, best: Longs, noise: float, state: Longs, kicks: int) -> bool:
    """Keep or undo each kick by the rule of Metropolis. Returns whether `best` has improved."""
    size, order = len(ring.lengths), ring.order
    kept, current = order.copy(), _travel_of(ring, order)
    least, has_improved = _travel_of(ring, best), False
    for _ in range(kicks):
        turn = random_below(state, size)
        for place in range(size):
            order[place] = kept[place + turn]
        _kick(order[:size], state)
        travel = _descend(ring, noise)
        luck = -np.log((1 + random_below(state, 1000)) / 1000)
        if travel <= current * (1 + luck * TEMPERATURE / size**2) + noise:
            current = travel
            for place in range(2 * size):
                kept[place] = order[place]
        if travel < least - noise:
            least, has_improved = travel, True
            for place in range(size):
                best[place] = order[place]
    for place in range(2 * size):
        order[place] = kept[place]
    return has_improved
