"""Dual ascent on the 3-cycle relaxation, and the bound that any multipliers give.

For every y within the rows and the box, and any multipliers, the objective is at least minus the
sum of the multipliers' absolute values, minus that of the free columns' reduced costs, plus the
fixed columns' reduced costs times their values. So the bound holds at every moment.

Solving the 3-cycle relaxation by the proximal point method, with Hildreth's row projections.
With costs c, centres z and steps s, a proximal step minimises ``c @ y + sum((y - z)**2 / (2 s))``
over the box ``|y| <= 1`` and the rows ``low <= a @ y <= high``. Give each row a multiplier m, and
let e be what the box has clipped off. All kernels here keep `values` at

    y = z - s * (c + the sum of m * a over the rows) - e

A projection gives one multiplier its best value, the others held. With ``q = sum(s * a**2)``,

    change = the median of (a @ y - high) / q, -m and (a @ y - low) / q
    m += change,  y -= s * a * change

That is the least change that ends a violation, or else as much of the way to m = 0 as causes none.
A 3-cycle row has a = (1, 1, -1) in its columns ij, jk and ik, and the limits -1 and 1. Its 1 / q
is kept in `row_scales`. A fixed column has s = 0, and so stays where it is.

Nothing here needs to be exact: the bound is computed from the multipliers alone.
"""

import numba
import numpy as np

from solvers.loop.exact.cycle_lp import LP, CycleLp
from solvers.model.numbers import EPSILON, Floats
from solvers.runtime.kernels import kernel
from solvers.runtime.random_stream import random_below

# A row that is exceeded by less than this is not worth holding.
VIOLATION = 1e-11
# Centres move this far towards the values. At 1.25 it saves rounds; near 2 it diverges.
OVERSHOOT = 1.25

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


@kernel(fastmath=True, allocates=False)
def proximal_step(lp: CycleLp) -> None:
    """Move the centres; then project once on each row held, the side rows and the box.

    The centres move by ``OVERSHOOT * (y - z)``, and so does y, as the multipliers stay. One sweep
    a step is far from solving the step, but converges faster than several.
    """
    values, steps, rows, multipliers = lp.values, lp.steps, lp.rows, lp.multipliers
    scales, centres = lp.row_scales, lp.centres
    for column in range(len(values)):
        move = OVERSHOOT * (values[column] - centres[column])
        centres[column] += move
        values[column] += move
    _project_on_box(lp)
    for row in range(lp.row_count[0]):
        ij, jk, ik = rows[row, 0], rows[row, 1], rows[row, 2]
        activity, scale = values[ij] + values[jk] - values[ik], scales[row]
        change = min(max(-multipliers[row], (activity - 1) * scale), (activity + 1) * scale)
        multipliers[row] += change
        values[ij] -= steps[ij] * change
        values[jk] -= steps[jk] * change
        values[ik] += steps[ik] * change
    if len(lp.side_multipliers):
        _project_on_side_rows(lp)
    _project_on_box(lp)


@kernel(fastmath=True, allocates=False)
def _project_on_box(lp: CycleLp) -> None:
    """Give back what was clipped off, and clip anew: ``y, e = clip(y + e), y + e - clip(y + e)``"""
    values, excess = lp.values, lp.box_excess
    for column in range(len(values)):
        unclipped = values[column] + excess[column]
        values[column] = min(max(unclipped, -1.0), 1.0)
        excess[column] = unclipped - values[column]


@kernel(inline="always")
def _shift_along_side_row(lp: CycleLp, row: int, change: float) -> None:
    for entry in range(lp.side_starts[row], lp.side_starts[row + 1]):
        column = lp.side_columns[entry]
        lp.values[column] -= lp.steps[column] * lp.side_weights[entry] * change


@kernel(allocates=False)
def _project_on_side_rows(lp: CycleLp) -> None:
    """`activity` is ``a @ y``, and `norm` is q."""
    for row in range(len(lp.side_multipliers)):
        activity, norm = 0.0, 0.0
        for entry in range(lp.side_starts[row], lp.side_starts[row + 1]):
            column, weight = lp.side_columns[entry], lp.side_weights[entry]
            activity += weight * lp.values[column]
            norm += weight * weight * lp.steps[column]
        if norm > 0:
            change = max(-lp.side_multipliers[row], (activity - lp.side_highs[row]) / norm)
            change = min(change, (activity - lp.side_lows[row]) / norm)
            lp.side_multipliers[row] += change
            _shift_along_side_row(lp, row, change)


@kernel(allocates=False)
def renew_rows(lp: CycleLp) -> None:
    """Forget the rows without a multiplier; take up, and project on, those that are violated.

    A new row has m = 0, so its projection gives ``m = (a @ y - clip(a @ y)) / q``.
    """
    rows, multipliers, scales = lp.rows, lp.multipliers, lp.row_scales
    values, steps, held = lp.values, lp.steps, lp.held
    # Close up the rows that stay, and mark their triples as held. Here and below, each entry is
    # written and the count decides whether it is kept: a branch would often be mispredicted.
    count = 0
    for row in range(lp.row_count[0]):
        ij, jk, ik, multiplier = rows[row, 0], rows[row, 1], rows[row, 2], multipliers[row]
        rows[count, 0], rows[count, 1], rows[count, 2] = ij, jk, ik
        multipliers[count], scales[count] = multiplier, scales[row]
        held[np.uint64(lp.triple_offsets[ij] + lp.later[jk])] = multiplier != 0
        count += multiplier != 0
    size, found = len(lp.offsets), lp.found
    for ij in range(len(lp.earlier)):
        # For the machines k after j, the columns jk and ik and the triples each lie in a run.
        j = lp.later[ij]
        first_jk, first_ik = np.uint64(lp.offsets[j] + j + 1), np.uint64(ij + 1)
        first_triple = np.uint64(lp.triple_offsets[ij] + j + 1)
        value, hits = values[ij], 0
        for k in range(np.uint64(size - j - 1)):
            found[np.uint64(hits)] = k
            violated = abs(value + values[first_jk + k] - values[first_ik + k]) > 1 + VIOLATION
            hits += violated > held[first_triple + k]
        for hit in range(hits):
            # The projections before it have moved y_ij, so each is measured again.
            jk, ik = first_jk + found[hit], first_ik + found[hit]
            activity = values[ij] + values[jk] - values[ik]
            excess = activity - min(max(activity, -1.0), 1.0)
            total_step = steps[ij] + steps[jk] + steps[ik]
            if excess == 0 or total_step == 0 or count == len(multipliers):
                continue
            change = excess / total_step
            values[ij] -= steps[ij] * change
            values[jk] -= steps[jk] * change
            values[ik] += steps[ik] * change
            # In random order neighbouring rows seldom share a column, so the processor can
            # overlap their projections.
            row = random_below(lp.random_state, count + 1)
            for entry in range(3):
                rows[count, entry] = rows[row, entry]
            multipliers[count], scales[count] = multipliers[row], scales[row]
            rows[row, 0], rows[row, 1], rows[row, 2] = ij, jk, ik
            multipliers[row], scales[row] = change, 1 / total_step
            count += 1
    for row in range(count):
        held[np.uint64(lp.triple_offsets[rows[row, 0]] + lp.later[rows[row, 1]])] = False
    lp.row_count[0] = count


@kernel(allocates=False)
def restart(lp: CycleLp, free_steps: Floats) -> None:
    """Make the other arrays agree with `fixed`, `centres` and the multipliers, with e = 0."""
    values, steps, rows, multipliers = lp.values, lp.steps, lp.rows, lp.multipliers
    for column in range(len(values)):
        steps[column] = 0.0 if lp.fixed[column] else free_steps[column]
        if lp.fixed[column]:
            lp.centres[column] = lp.fixed[column]
        values[column] = lp.centres[column] - steps[column] * lp.costs[column]
        lp.box_excess[column] = 0.0
    kept = 0
    for row in range(lp.row_count[0]):
        ij, jk, ik, multiplier = rows[row, 0], rows[row, 1], rows[row, 2], multipliers[row]
        # Fixings are closed under transitivity, so a row with two of them can no longer bind.
        if (steps[ij] > 0) + (steps[jk] > 0) + (steps[ik] > 0) >= 2:
            rows[kept, 0], rows[kept, 1], rows[kept, 2], multipliers[kept] = ij, jk, ik, multiplier
            lp.row_scales[kept] = 1 / (steps[ij] + steps[jk] + steps[ik])
            values[ij] -= steps[ij] * multiplier
            values[jk] -= steps[jk] * multiplier
            values[ik] += steps[ik] * multiplier
            kept += 1
    lp.row_count[0] = kept
    for row in range(len(lp.side_multipliers)):
        _shift_along_side_row(lp, row, lp.side_multipliers[row])
    _project_on_box(lp)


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
def ascend(lp: CycleLp, cutoff: float, trace: Floats, steps: int) -> bool:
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
