"""Ways to make one order from two that are turned to match.

No way is best on all data: scattered changes suit unstructured flows, and whole stretches suit
flows of very unequal size. A mix of them did better than each alone.
"""

import numpy as np

from solvers.arrays import Flags, Ints, Longs
from solvers.compiling import kernel
from solvers.random_stream import random_below

# On 100 to 500 machines this did better than 25 or 40.
SCATTERED_PERCENT = 60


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
