"""Packing the cycles that are held, and the bound that any packing gives.

This is the proximal point method of `solvers.exact.projections`, with rows of any length. A cycle's
row is ``a @ x + (its darts against an arc) >= 1``, where a is 1 along an arc and -1 against it.
With weights w, centres z, steps s, a multiplier m >= 0 for each cycle, and the box's excess e,

    x = z - s * (w - the sum of m * a over the cycles) - e

A projection adds ``max(-m, (1 - length) / sum(s))`` to one m, and moves x to match.
"""

import numba
import numpy as np

from solvers.compiling import kernel
from solvers.numbers import EPSILON
from solvers.sparse.graph import PACKING, CyclePacking

# Centres move this far towards the values.
OVERSHOOT = 1.25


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
