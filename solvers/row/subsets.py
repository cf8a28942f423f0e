"""The optimal row, by a recursion over the set of machines placed so far.

The traffic over the joint after a set S, ``cut[S]``, does not depend on the order within S. Each
half of a machine carries the traffic of the joint at its end, so

    best[S] = min over k in S of  best[S - k] + length[k] * (cut[S - k] + cut[S]) / 2

Sets are bit masks. All terms are positive, so rounding stays in the last digits of the result.
"""

from collections.abc import Callable

import numpy as np

from solvers.arrays import Floats, Longs
from solvers.compiling import kernel

# A few hundredths of a second, after which Stop is looked at.
SETS_A_SLICE = 2**17
# The traffic from a machine to a set is looked up in two tables: for these low bits, and the rest.
LOW_BITS = 11


def optimal_row(lengths: Floats, weights: Floats, halted: Callable[[], bool]) -> Longs | None:
    """`weights` is the symmetric traffic between pairs. Returns None if halted before the end."""
    sets = 2 ** len(lengths)
    low, high = _traffic_to_sets(weights[:, :LOW_BITS]), _traffic_to_sets(weights[:, LOW_BITS:])
    cut, best, last = np.zeros(sets), np.zeros(sets), np.zeros(sets, dtype=np.int8)
    for first in range(1, sets, SETS_A_SLICE):
        if halted():
            return None
        _fill(lengths, low, high, cut, best, last, first, min(first + SETS_A_SLICE, sets))
    order, placed = [], sets - 1
    while placed:
        order.append(int(last[placed]))
        placed ^= 1 << order[-1]
    return np.array(order, dtype=np.int64)


def _traffic_to_sets(weights: Floats) -> Floats:
    """For each set of the columns, each machine's traffic with it."""
    count = weights.shape[1]
    members = (np.arange(2**count)[:, None] >> np.arange(count)) & 1
    return np.ascontiguousarray(members @ weights.T)


@kernel(
    "void(float64[::1], float64[:, ::1], float64[:, ::1], float64[::1], float64[::1], int8[::1],"
    " int64, int64)"
)
def _fill(
    lengths: Floats,
    low: Floats,
    high: Floats,
    cut: Floats,
    best: Floats,
    last: np.ndarray,
    first: int,
    stop: int,
) -> None:
    size = len(lengths)
    for placed in range(first, stop):
        rest = len(cut) - 1 - placed
        low_rest, high_rest = rest & ((1 << LOW_BITS) - 1), rest >> LOW_BITS
        crossing = 0.0
        for machine in range(size):
            traffic = low[low_rest, machine] + high[high_rest, machine]
            crossing += traffic * ((placed >> machine) & 1)
        cut[placed] = crossing
        best[placed] = np.inf
        for machine in range(size):
            if (placed >> machine) & 1:
                before = placed ^ (1 << machine)
                cost = best[before] + lengths[machine] * (cut[before] + crossing) / 2
                if cost < best[placed]:
                    best[placed], last[placed] = cost, machine
