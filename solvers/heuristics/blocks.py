"""Exchanging two neighbouring blocks of machines.

In a sparse plant a chain of machines holds together: none gains by moving alone, though the
chain may. With sums over all leading rows and columns of the skew matrix, taken in loop order,
each exchange is priced by three look-ups.
"""

import numpy as np

from solvers.arrays import Ints
from solvers.compiling import kernel
from solvers.heuristics.insertion import descend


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
