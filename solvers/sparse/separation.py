"""Finding cycles that are shorter than 1, by Dijkstra's algorithm from one machine at a time."""

import numba
import numpy as np

from solvers.arrays import Floats, Ints
from solvers.compiling import kernel
from solvers.sparse.graph import PACKING, CyclePacking
from solvers.sparse.projections import length_of, lengthen, whole

# A cycle that falls short by less than this is not worth holding.
VIOLATION = 1e-11
UNSEEN = -1


@kernel(numba.void(PACKING), allocates=False)
def forget_idle_cycles(packing: CyclePacking) -> None:
    """Close up those that have a multiplier."""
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
