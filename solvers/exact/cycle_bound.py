"""The bound that any multipliers give, and the loop that raises it.

For every y within the rows and the box, and any multipliers, the objective is at least minus the
sum of the multipliers' absolute values, minus that of the free columns' reduced costs, plus the
fixed columns' reduced costs times their values. So the bound holds at every moment.
"""

import numba
import numpy as np

from solvers.arrays import Floats
from solvers.compiling import kernel
from solvers.exact.cycle_lp import LP, CycleLp
from solvers.exact.projections import proximal_step, renew_rows
from solvers.numbers import EPSILON

# Stands for the reduced cost of a fixed column while polishing: too large to change sign.
FAR = 1e100
# With these, looking for violated rows and computing the bound take about a third of the time.
STEPS_A_ROUND = 12
POLISH_PASSES = 2
# A gap far below this, in units of the mean cost of a column, is most likely unfinished
# convergence, which branching would only double the work of. So patience grows as it shrinks.
SMALL_GAP = 0.3
MOST_PATIENCE = 100.0

BEST, LAST, RATE, STEPS, ROUNDS, PATIENCE = range(6)


@kernel(allocates=False)
def _price(lp: CycleLp, multipliers: Floats) -> None:
    reduced, rows = lp.reduced_costs, lp.rows
    for column in range(len(reduced)):
        reduced[column] = lp.costs[column]
    for row in range(lp.row_count[0]):
        reduced[rows[row, 0]] += multipliers[row]
        reduced[rows[row, 1]] += multipliers[row]
        reduced[rows[row, 2]] -= multipliers[row]
    for row in range(len(lp.side_multipliers)):
        for entry in range(lp.side_starts[row], lp.side_starts[row + 1]):
            reduced[lp.side_columns[entry]] += lp.side_weights[entry] * lp.side_multipliers[row]


@kernel(fastmath=True, allocates=False)
def polish(lp: CycleLp) -> None:
    """Copy the multipliers, and give each in turn the value that is best for the bound itself.

    In one multiplier the bound is minus the sum of its distances from four points, so anything
    between the middle two is best. This takes out the ripple that unfinished projections leave.
    """
    reduced, rows, polished = lp.reduced_costs, lp.rows, lp.polished
    _price(lp, lp.multipliers)
    for column in range(len(reduced)):
        reduced[column] -= FAR * lp.fixed[column]
    for row in range(lp.row_count[0]):
        polished[row] = lp.multipliers[row]
    for _ in range(POLISH_PASSES):
        for row in range(lp.row_count[0]):
            ij, jk, ik = rows[row, 0], rows[row, 1], rows[row, 2]
            first, second, third, fourth = -polished[row], -reduced[ij], -reduced[jk], reduced[ik]
            low = max(min(first, second), min(third, fourth))
            high = min(max(first, second), max(third, fourth))
            change = (low + high) / 2 if abs(low) + abs(high) < FAR / 2 else first
            polished[row] += change
            reduced[ij] += change
            reduced[jk] += change
            reduced[ik] -= change


@kernel()
def _add(total: float, lost: float, term: float) -> tuple[float, float]:
    """Knuth's two-sum: the rounding error of each addition is kept, exactly, in `lost`."""
    result = total + term
    arrived = result - total
    return result, lost + ((total - (result - arrived)) + (term - arrived))


@kernel(numba.float64(LP, numba.float64[::1]), allocates=False)
def safe_bound(lp: CycleLp, multipliers: Floats) -> float:
    """The bound of these multipliers, less all that rounding can have added to it."""
    _price(lp, multipliers)
    total, lost, magnitude = 0.0, 0.0, 0.0
    for row in range(lp.row_count[0]):
        total, lost = _add(total, lost, -abs(multipliers[row]))
        magnitude += 3 * abs(multipliers[row])
    for row in range(len(lp.side_multipliers)):
        multiplier = lp.side_multipliers[row]
        term = -multiplier * (lp.side_highs[row] if multiplier > 0 else lp.side_lows[row])
        total, lost = _add(total, lost, term)
        magnitude += abs(term)
        for entry in range(lp.side_starts[row], lp.side_starts[row + 1]):
            magnitude += abs(multiplier * lp.side_weights[entry])
    for column in range(len(lp.costs)):
        reduced, fixed = lp.reduced_costs[column], lp.fixed[column]
        total, lost = _add(total, lost, reduced * fixed if fixed else -abs(reduced))
        magnitude += abs(lp.costs[column])
    # A reduced cost is a sum of at most this many terms, and each addition rounds once. The
    # factor covers a second use of the same reduced cost, in fixing columns.
    terms = len(lp.offsets) + len(lp.side_multipliers) + 4
    bound = total + lost - 2 * terms * EPSILON * magnitude
    return bound if np.isfinite(bound) else -np.inf


@kernel(numba.boolean(LP, numba.float64, numba.float64[::1], numba.int64), allocates=False)
def climb(lp: CycleLp, cutoff: float, trace: Floats, steps: int) -> bool:
    """Raise the bound for at most `steps`. True once it has passed `cutoff` or has stalled.

    A round of steps begins with new rows and ends with a bound. `trace` comes from `new_trace`,
    and carries on from call to call.
    """
    for _ in range(steps):
        if trace[STEPS] % STEPS_A_ROUND == 0:
            renew_rows(lp)
        proximal_step(lp)
        trace[STEPS] += 1
        if trace[STEPS] % STEPS_A_ROUND:
            continue
        polish(lp)
        trace[LAST] = safe_bound(lp, lp.polished)
        gain = max(trace[LAST] - trace[BEST], 0.0) if trace[ROUNDS] else 0.0
        trace[RATE] = (trace[RATE] + gain) / 2
        trace[BEST] = max(trace[BEST], trace[LAST])
        trace[ROUNDS] += 1
        gap = cutoff - trace[BEST]
        if gap < 0:
            return True
        patience = min(max(trace[PATIENCE], SMALL_GAP / gap), MOST_PATIENCE)
        if trace[ROUNDS] >= patience and trace[RATE] * patience <= gap:
            return True
    return False


@kernel(numba.float64[::1](numba.float64))
def new_trace(patience: float) -> Floats:
    """A bound has stalled when, at its recent rate, `patience` more rounds would not prune."""
    return np.array([-np.inf, -np.inf, 0.0, 0.0, 0.0, patience])
