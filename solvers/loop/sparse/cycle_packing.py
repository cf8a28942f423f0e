"""A bound from a packing of cycles: finding short cycles, and dual ascent on those found.

This is the proximal point method of `loop.exact.dual_ascent`, with rows of any length. A cycle's
row is ``a @ x + (its darts against an arc) >= 1``, where a is 1 along an arc and -1 against it.
With weights w, centres z, steps s, a multiplier m >= 0 for each cycle, and the box's excess e,

    x = z - s * (w - the sum of m * a over the cycles) - e

A projection adds ``max(-m, (1 - length) / sum(s))`` to one m, and moves x to match.
"""

import math
from collections.abc import Callable, Iterator

import numba
import numpy as np

from solvers.loop.sparse.graph import PACKING, CyclePacking
from solvers.model.numbers import EPSILON, Floats, Ints
from solvers.runtime.kernels import kernel

# Centres move this far towards the values.
OVERSHOOT = 1.25

# A cycle that falls short by less than this is not worth holding.
VIOLATION = 1e-11
UNSEEN = -1

# A round looks for cycles from some machines, makes some steps, and ends with a bound. From a cold
# start it looks from all machines. Neither part goes through more darts than `ROUND_WORK`.
WARM_SOURCES, STEPS_A_ROUND, ROUND_WORK = 16, 40, 6_000_000
# Rounds, at the recent rate, within which a bound must promise to pass the cutoff.
WARM_PATIENCE, COLD_PATIENCE = 3.0, 20.0
# A gap far below this, in mean weights of an arc, is most likely unfinished convergence.
SMALL_GAP, MOST_PATIENCE = 0.1, 100.0
# Added to each dart's length in the search for cycles. It hides those that are nearly long enough,
# so it falls with the gap.
TOLL, TOLL_A_GAP = 1e-3, 1e-2


@kernel(inline="always")
def whole(number: int) -> int:
    """As int64: numba takes a mix of signed and unsigned numbers for a float."""
    return np.int64(number)  # type: ignore[return-value]


@kernel(inline="always")
def length_of(packing: CyclePacking, dart: int) -> float:
    value = packing.values[dart >> 1]
    return float(1.0 - value if dart & 1 else value)


@kernel(fastmath=True, inline="always")
def lengthen(packing: CyclePacking, cycle: int, change: float) -> None:
    """Move the values as `change` more of this cycle's multiplier does."""
    for entry in range(packing.cycle_starts[cycle], packing.cycle_starts[cycle + 1]):
        dart = packing.darts[entry]
        packing.values[dart >> 1] += packing.steps[dart >> 1] * (-change if dart & 1 else change)


@kernel(fastmath=True, allocates=False)
def _project_on_box(packing: CyclePacking, overshoot: float) -> None:
    values, centres, excess = packing.values, packing.centres, packing.box_excess
    for arc in range(len(values)):
        move = overshoot * (values[arc] - centres[arc])
        centres[arc] += move
        unclipped = values[arc] + move + excess[arc]
        values[arc] = min(max(unclipped, 0.0), 1.0)
        excess[arc] = unclipped - values[arc]


@kernel(numba.void(PACKING, numba.int64), fastmath=True, allocates=False)
def proximal_steps(packing: CyclePacking, count: int) -> None:
    """Each moves the centres, and projects once on every cycle and on the box."""
    for _ in range(count):
        _project_on_box(packing, OVERSHOOT)
        for cycle in range(packing.cycle_count[0]):
            length = 0.0
            for entry in range(packing.cycle_starts[cycle], packing.cycle_starts[cycle + 1]):
                length += length_of(packing, packing.darts[entry])
            change = max(-packing.multipliers[cycle], (1 - length) * packing.scales[cycle])
            packing.multipliers[cycle] += change
            lengthen(packing, cycle, change)
        _project_on_box(packing, 0.0)


@kernel(numba.void(PACKING), allocates=False)
def restart(packing: CyclePacking) -> None:
    """Make the other arrays agree with `fixed`, `centres` and the multipliers."""
    for arc in range(len(packing.values)):
        sign = packing.fixed[arc]
        packing.steps[arc] = 0.0 if sign else packing.free_steps[arc]
        if sign:
            packing.centres[arc] = sign > 0
        packing.values[arc] = packing.centres[arc] - packing.steps[arc] * packing.weights[arc]
        packing.box_excess[arc] = 0.0
    for cycle in range(packing.cycle_count[0]):
        total_step = 0.0
        for entry in range(packing.cycle_starts[cycle], packing.cycle_starts[cycle + 1]):
            total_step += packing.steps[packing.darts[entry] >> 1]
        packing.scales[cycle] = 1 / total_step if total_step else 0.0
        if not total_step:
            packing.multipliers[cycle] = 0.0
        lengthen(packing, cycle, packing.multipliers[cycle])
    _project_on_box(packing, 0.0)


@kernel(numba.float64(PACKING), allocates=False)
def safe_bound(packing: CyclePacking) -> float:
    """The least of ``w @ x - sum(m * (length - 1))`` over the box, less all rounding."""
    reduced, total, magnitude = packing.reduced_costs, 0.0, 0.0
    for arc in range(len(reduced)):
        reduced[arc] = packing.weights[arc]
        magnitude += packing.weights[arc]
    for cycle in range(packing.cycle_count[0]):
        multiplier, against = max(packing.multipliers[cycle], 0.0), 0
        for entry in range(packing.cycle_starts[cycle], packing.cycle_starts[cycle + 1]):
            dart = packing.darts[entry]
            reduced[dart >> 1] += multiplier if dart & 1 else -multiplier
            against += dart & 1
            magnitude += 2 * multiplier
        total += multiplier * (1 - against)
    for arc in range(len(reduced)):
        if packing.fixed[arc] > 0 or (packing.fixed[arc] == 0 and reduced[arc] < 0):
            total += reduced[arc]
    # No term has been through more additions than this. The factor covers a second use of a
    # reduced cost, in fixing arcs.
    terms = 2 * packing.cycle_count[0] + len(reduced) + 4
    bound = total - 2 * terms * EPSILON * magnitude
    return bound if np.isfinite(bound) else -np.inf


@kernel(numba.void(PACKING), allocates=False)
def forget_idle_cycles(packing: CyclePacking) -> None:
    """Drop the cycles that have no multiplier, and close up the rest."""
    starts, count, filled, start = packing.cycle_starts, 0, 0, 0
    for cycle in range(packing.cycle_count[0]):
        end = whole(starts[cycle + 1])
        if packing.multipliers[cycle] > 0:
            for entry in range(start, end):
                packing.darts[filled] = packing.darts[entry]
                filled += 1
            packing.multipliers[count] = packing.multipliers[cycle]
            packing.scales[count], packing.keys[count] = packing.scales[cycle], packing.keys[cycle]
            count += 1
            starts[count] = filled
        start = end
    packing.cycle_count[0] = count


@kernel(allocates=False)
def _rise(heap: Ints, places: Ints, distances: Floats, machine: int, place: int) -> None:
    while place and distances[heap[(place - 1) >> 1]] > distances[machine]:
        heap[place] = heap[(place - 1) >> 1]
        places[heap[place]] = place
        place = (place - 1) >> 1
    heap[place], places[machine] = machine, place


@kernel(allocates=False)
def _drop_nearest(heap: Ints, places: Ints, distances: Floats, count: int) -> None:
    """The hole sinks to the bottom of the `count` that stay, and the last rises from there."""
    place = 0
    while 2 * place + 1 < count:
        left = 2 * place + 1
        child = left + (distances[heap[left + 1]] < distances[heap[left]] and left + 1 < count)
        heap[place], places[heap[child]] = heap[child], place
        place = child
    _rise(heap, places, distances, whole(heap[count]), place)


@kernel(allocates=False)
def _shortest_paths(
    packing: CyclePacking, source: int, lengths: Floats, distances: Floats, table: Ints
) -> None:
    """To all that is nearer than 1. The table's rows: the dart into each, a heap, places in it."""
    arrivals, heap, places = table[0], table[1], table[2]
    for machine in range(len(distances)):
        distances[machine], places[machine] = 1.0, UNSEEN
    distances[source], heap[0], count = 0.0, source, 1
    while count:
        nearest, count = heap[0], count - 1
        _drop_nearest(heap, places, distances, count)
        for entry in range(packing.starts[nearest], packing.starts[nearest + 1]):
            head, distance = whole(packing.reached[entry]), distances[nearest] + lengths[entry]
            if distance < distances[head]:
                distances[head], arrivals[head] = distance, packing.leaving[entry]
                if places[head] == UNSEEN:
                    places[head] = count
                    count += 1
                _rise(heap, places, distances, head, whole(places[head]))


@kernel(allocates=False)
def _take_up(packing: CyclePacking, source: int, dart: int, arrivals: Ints) -> None:
    """Hold, and project on, the cycle that this dart closes, if it is still short and is new."""
    cycle = packing.cycle_count[0]
    filled, length, total_step, key = whole(packing.cycle_starts[cycle]), 0.0, 0.0, 0
    if cycle == len(packing.multipliers) or filled + len(arrivals) > len(packing.darts):
        return
    while length < 1 - VIOLATION:
        packing.darts[filled] = dart
        filled += 1
        length += length_of(packing, dart)
        total_step += packing.steps[dart >> 1]
        mixed = (dart + 1) * 6364136223846793005
        key += (mixed ^ (mixed >> 29)) * 1442695040888963407
        tail = packing.heads[dart ^ 1]
        if tail == source:
            break
        dart = whole(arrivals[tail])
    key = (key >> 32) & (len(packing.held) - 1)
    if length >= 1 - VIOLATION or not total_step or packing.held[key]:
        return
    packing.held[key], packing.keys[cycle], packing.cycle_starts[cycle + 1] = True, key, filled
    packing.multipliers[cycle], packing.scales[cycle] = (1 - length) / total_step, 1 / total_step
    lengthen(packing, cycle, packing.multipliers[cycle])
    packing.cycle_count[0] += 1


@kernel(numba.void(PACKING, numba.int64, numba.float64, numba.boolean))
def add_short_cycles(packing: CyclePacking, sources: int, toll: float, along: bool) -> None:
    """Those through the next `sources` machines; if `along`, only those that go against no arc.

    A `toll` on each dart favours cycles of few darts.
    """
    size = len(packing.starts) - 1
    lengths, distances = np.empty(len(packing.leaving)), np.empty(size)
    table = np.empty((3, size), dtype=np.int32)
    for entry in range(len(lengths)):
        dart = packing.leaving[entry]
        lengths[entry] = 1.0 if along and dart & 1 else max(length_of(packing, dart), 0.0) + toll
    for cycle in range(packing.cycle_count[0]):
        packing.held[packing.keys[cycle]] = True
    for _ in range(sources):
        source = packing.next_source[0] = (packing.next_source[0] + 1) % size
        _shortest_paths(packing, source, lengths, distances, table)
        for entry in range(packing.starts[source], packing.starts[source + 1]):
            closing = whole(packing.leaving[entry]) ^ 1
            length = distances[packing.reached[entry]] + max(length_of(packing, closing), 0.0)
            if length < 1 and not (along and closing & 1):
                _take_up(packing, source, closing, table[0])
    for cycle in range(packing.cycle_count[0]):
        packing.held[packing.keys[cycle]] = False


def ascend(
    packing: CyclePacking, cutoff: Callable[[], float], *, is_cold: bool, along: bool = False
) -> Iterator[float]:
    """The bound of each round, until one passes the cutoff or they stall.

    With `along`, no cycle goes against an arc.
    """
    size = len(packing.starts) - 1
    sources = min(ROUND_WORK // (len(packing.leaving) + 1) + 1, size if is_cold else WARM_SOURCES)
    least_patience = COLD_PATIENCE * size / sources if is_cold else WARM_PATIENCE
    best, rate, rounds, gap = -math.inf, 0.0, 0, math.inf
    while True:
        work = int(packing.cycle_starts[packing.cycle_count[0]]) + len(packing.values) + 1
        steps = min(STEPS_A_ROUND, ROUND_WORK // work + 1)
        proximal_steps(packing, steps // 3)
        forget_idle_cycles(packing)
        add_short_cycles(packing, sources, min(TOLL, TOLL_A_GAP * (gap + EPSILON)), along)
        proximal_steps(packing, steps - steps // 3)
        yield (bound := safe_bound(packing))
        rate = (rate + max(bound - best, 0.0)) / 2 if rounds else 0.0
        best, rounds = max(best, bound), rounds + 1
        if (gap := cutoff() - best) < 0:
            return
        patience = max(least_patience, min(SMALL_GAP / (gap + EPSILON), MOST_PATIENCE))
        if rounds >= patience and rate * patience <= gap:
            return
