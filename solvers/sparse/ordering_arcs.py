"""From arcs to an order: what follows from those that are fixed, and a layout to try."""

import numba
import numpy as np

from solvers.arrays import Ints
from solvers.compiling import kernel
from solvers.sparse.graph import PACKING, CyclePacking
from solvers.sparse.projections import length_of, whole


@kernel(inline="always")
def _is_fixed_forwards(packing: CyclePacking, dart: int) -> bool:
    return bool(packing.fixed[dart >> 1] == (1 if dart & 1 else -1))


@kernel(numba.boolean(PACKING))
def close_fixings(packing: CyclePacking) -> bool:
    """Fix each arc whose ends a chain of fixed darts joins. False if such a chain is a cycle.

    Machines are taken from the back, each once all that must follow it have been.
    """
    size, starts = len(packing.starts) - 1, packing.starts
    waiting, ready, count = np.zeros(size, dtype=np.int64), np.zeros(size, dtype=np.int64), 0
    followers = np.zeros((size, size // 64 + 1), dtype=np.int64)  # A bit for each machine.
    for machine in range(size):
        for entry in range(starts[machine], starts[machine + 1]):
            waiting[machine] += _is_fixed_forwards(packing, packing.leaving[entry])
        ready[count] = machine
        count += not waiting[machine]
    for done in range(size):
        if done == count:
            return False
        machine = ready[done]
        followers[machine, machine >> 6] |= 1 << (machine & 63)
        for entry in range(starts[machine], starts[machine + 1]):
            dart, other = whole(packing.leaving[entry]), whole(packing.reached[entry])
            if followers[machine, other >> 6] >> (other & 63) & 1:
                packing.fixed[dart >> 1] = 1 if dart & 1 else -1
            elif _is_fixed_forwards(packing, dart ^ 1):
                for word in range(followers.shape[1]):
                    followers[other, word] |= followers[machine, word]
                waiting[other] -= 1
                if not waiting[other]:
                    ready[count] = other
                    count += 1
    return True


@kernel(numba.void(PACKING, numba.int32[::1]))
def round_values(packing: CyclePacking, order: Ints) -> None:
    """Again and again, place the machine that the least weight of the rest should come before.

    Whole values that are an order's give that order's arcs.
    """
    size = len(order)
    ahead, wholly_ahead = np.zeros(size), np.zeros(size, dtype=np.int64)
    for dart in range(len(packing.heads)):
        ahead[packing.heads[dart]] += packing.weights[dart >> 1] * (1 - length_of(packing, dart))
        wholly_ahead[packing.heads[dart]] += _is_fixed_forwards(packing, dart)
    for place in range(size):
        best = 0
        for machine in range(size):
            if (wholly_ahead[machine], ahead[machine]) < (wholly_ahead[best], ahead[best]):
                best = machine
        order[place], wholly_ahead[best] = best, 2 * size + 1
        for entry in range(packing.starts[best], packing.starts[best + 1]):
            dart, head = packing.leaving[entry], packing.reached[entry]
            ahead[head] -= packing.weights[dart >> 1] * (1 - length_of(packing, dart))
            wholly_ahead[head] -= _is_fixed_forwards(packing, dart)
