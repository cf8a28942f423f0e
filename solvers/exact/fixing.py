"""Fixing columns, and all that follows from a fixing."""

import numba
import numpy as np

from solvers.compiling import kernel
from solvers.exact.cycle_lp import LP, CycleLp

# A side row counts as missed only beyond this share of its weights, which is far above rounding.
SIDE_TOLERANCE = 1e-12


@kernel(numba.boolean(LP, numba.int64, numba.int64), allocates=False)
def fix(lp: CycleLp, column: int, sign: int) -> bool:
    """Fix a column and close the fixings under transitivity. False if it is fixed the other way."""
    fixed, offsets = lp.fixed, lp.offsets
    if fixed[column]:
        return bool(fixed[column] == sign)
    i, j = np.int64(lp.earlier[column]), np.int64(lp.later[column])
    head, tail = (i, j) if sign > 0 else (j, i)
    size, followers = len(offsets), lp.found
    count = 0
    for k in range(size):
        if k == tail or (fixed[offsets[tail] + k] if tail < k else -fixed[offsets[k] + tail]) > 0:
            followers[count] = k
            count += 1
    for k in range(size):
        if k == head or (fixed[offsets[k] + head] if k < head else -fixed[offsets[head] + k]) > 0:
            for index in range(count):
                follower = np.int64(followers[index])
                if k < follower:
                    fixed[offsets[k] + follower] = 1
                else:
                    fixed[offsets[follower] + k] = -1
    return True


@kernel(allocates=False)
def fix_by_reduced_cost(lp: CycleLp, room: float) -> bool:
    """Fix the columns that cannot be turned round without lifting the bound by over `room`.

    False if they cannot all be so at once: then nothing at this node is below the cutoff.
    """
    free = lp.steps
    for column in range(len(lp.earlier)):
        reduced = lp.reduced_costs[column]
        if free[column] and 2 * abs(reduced) > room:  # noqa: SIM102
            if not fix(lp, column, -1 if reduced > 0 else 1):
                return False
    return True


@kernel(allocates=False)
def rooms_of(lp: CycleLp, row: int) -> tuple[float, float]:
    """How far a side row can rise from its least value, and fall from its largest, and be met."""
    middle, reach, slack = 0.0, 0.0, 0.0
    for entry in range(lp.side_starts[row], lp.side_starts[row + 1]):
        weight, sign = lp.side_weights[entry], lp.fixed[lp.side_columns[entry]]
        middle += weight * sign
        reach += 0.0 if sign else abs(weight)
        slack += SIDE_TOLERANCE * abs(weight)
    return lp.side_highs[row] - (middle - reach) + slack, middle + reach - lp.side_lows[row] + slack


@kernel(allocates=False)
def fix_by_side_rows(lp: CycleLp) -> bool:
    """Fix the columns that a rule leaves one way to go. False if a rule cannot be met."""
    changed = True
    while changed:
        changed = False
        for row in range(len(lp.side_lows)):
            room_above, room_below = rooms_of(lp, row)
            if room_above < 0 or room_below < 0:
                return False
            for entry in range(lp.side_starts[row], lp.side_starts[row + 1]):
                weight, column = lp.side_weights[entry], lp.side_columns[entry]
                is_free_pair = column < len(lp.earlier) and not lp.fixed[column]
                if is_free_pair and 2 * abs(weight) > min(room_above, room_below):
                    way = -1 if (weight > 0) == (room_above < room_below) else 1
                    fix(lp, column + 0, way)  # As int64, or `fix` would be compiled twice.
                    changed = True
    return True
