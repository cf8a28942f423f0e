"""Insertion moves, the neighbourhood of all the heuristics.

Machine m standing just after place p costs, compared with standing first, the sum of
``skew[order[q], m]`` over q <= p. The rows of the skew matrix sum to zero, so the last place
costs the same as the first, as it must on a loop.
"""

import numpy as np

from solvers.model.numbers import Ints
from solvers.runtime.kernels import kernel

# Stop cannot end a kernel, and in a large sparse plant a descent can creep on for seconds. So it
# ends after looking at this many places, in about a tenth of a second.
DESCENT_WORK = 150_000_000
# The scan prices a machine about this many times as fast as `best_insertion` does.
SCAN_SPEED_UP = 8
# The scan tells a best place to within four, and other moves shift it by a few more.
PLACES_ADRIFT = 10


@kernel()
def copy_order(source: Ints, target: Ints) -> None:
    """Copy one order over another."""
    # A slice assignment would take numba seconds longer to compile, for its error messages.
    for place in range(len(source)):
        target[place] = source[place]


@kernel("int64(int32[:, ::1], int32[::1])")
def order_value(skew: Ints, order: Ints) -> int:
    """The cost above the mean cost, in units of `skew`, rounded down."""
    later = np.ones(skew.shape[1], dtype=np.int32)
    total = 0
    for machine in order:
        later[machine] = 0
        for lane in range(skew.shape[1]):
            total += skew[machine, lane] * later[lane]
    return total >> 1


@kernel("void(int32[:, ::1], int32[::1], int32[::1], int32[::1], int32[::1], int32[::1])")
def scan_insertions(
    skew: Ints, order: Ints, gains: Ints, near: Ints, running: Ints, lowest: Ints
) -> None:
    """Fill `gains` with what each machine's best insertion saves. The last two are scratch.

    That insertion is just before the place in `near`, or up to four later.
    One lane a machine: each place adds one contiguous row to all the running sums at once.
    LLVM vectorises that only if the four arrays come as separate arguments.
    """
    width = skew.shape[1]
    for lane in range(width):
        near[lane] = running[lane] = lowest[lane] = 0
    size = len(order)
    # Four places a pass, so that the sums are loaded and stored a quarter as often.
    for place in range(0, size - 3, 4):
        first, second, third = order[place], order[place + 1], order[place + 2]
        fourth = order[place + 3]
        gains[first] = running[first]
        gains[second] = running[second] + skew[first, second]
        gains[third] = running[third] + skew[first, third] + skew[second, third]
        gains[fourth] = (
            running[fourth] + skew[first, fourth] + skew[second, fourth] + skew[third, fourth]
        )
        for lane in range(width):
            after_first = np.int32(running[lane] + skew[first, lane])
            after_second = np.int32(after_first + skew[second, lane])
            after_third = np.int32(after_second + skew[third, lane])
            after_fourth = np.int32(after_third + skew[fourth, lane])
            running[lane] = after_fourth
            least = min(after_first, after_second, after_third, after_fourth)
            near[lane] = np.int32(place) if least < lowest[lane] else near[lane]
            lowest[lane] = min(lowest[lane], least)
    for place in range(size - size % 4, size):
        machine = order[place]
        gains[machine] = running[machine]
        for lane in range(width):
            after = np.int32(running[lane] + skew[machine, lane])
            running[lane] = after
            near[lane] = np.int32(place) if after < lowest[lane] else near[lane]
            lowest[lane] = min(lowest[lane], after)
    for machine in range(size):
        gains[machine] -= lowest[machine]


@kernel()
def best_insertion(skew: Ints, order: Ints, place: int, first: int, end: int) -> tuple[int, int]:
    """The best other place from `first` up to `end` for the machine at `place`, and its change."""
    row = skew[order[place]]
    best_place, best_change = place, 2**62
    change = 0
    for target in range(place + 1, end):
        change -= row[np.uint32(order[np.uint32(target)])]
        # The first machine in the last place is the same loop.
        if change < best_change and target - place < len(order) - 1:
            best_place, best_change = target, change
    change = 0
    for target in range(place - 1, first - 1, -1):
        change += row[np.uint32(order[np.uint32(target)])]
        if change < best_change and place - target < len(order) - 1:
            best_place, best_change = target, change
    return best_place, best_change if best_place != place else 0


@kernel()
def insert(skew: Ints, order: Ints, place: int, target: int) -> int:
    """Move the machine at `place` to `target`, and return the change of value."""
    machine = order[place]
    change = 0
    for between in range(place, target):
        order[between] = order[between + 1]
        change -= skew[machine, order[between]]
    for between in range(place, target, -1):
        order[between] = order[between - 1]
        change += skew[machine, order[between]]
    order[target] = machine
    return change


@kernel("int64(int32[:, ::1], int32[::1])")
def descend(skew: Ints, order: Ints) -> int:
    """Insert until no insertion gains or the work is used up, and return the change of value.

    The scan finds the machines that can gain, and about where. Each is priced again as far as
    there before it moves, as the moves before it may have changed its best place.
    """
    found = np.empty((4, skew.shape[1]), dtype=np.int32)
    gains, near = found[0], found[1]
    size, total, work = len(order), 0, DESCENT_WORK
    while True:
        scan_insertions(skew, order, gains, near, found[2], found[3])
        work -= size * size // SCAN_SPEED_UP
        before = total
        place = 0
        while place < size:
            machine = order[place]
            if gains[machine] > 0:
                gains[machine] = 0
                first = max(0, min(place, near[machine] - PLACES_ADRIFT))
                end = min(size, max(place, near[machine] + PLACES_ADRIFT))
                work -= end - first
                target, change = best_insertion(skew, order, place, first, end)
                if change < 0:
                    total += insert(skew, order, place, target)
                    continue
            place += 1
        if total == before or work < 0:
            return total
