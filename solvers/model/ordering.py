"""The reduction to linear ordering (Theorem 3.1 of the thesis), from which every method starts.

With ``b = inflow - outflow`` and ``C[i, j] = length[i] * b[j] + L * flow[j, i]``, an order costs
``sum(b * length) / 2`` plus ``C[i, j]`` for each pair with i before j. An order and its reverse
cost ``L * sum(flow)`` together, so only the skew part ``D = C - C.T`` tells orders apart:

    cost(order) = L * sum(flow) / 2 + the sum of D[i, j] / 2 over the pairs with i before j

The rows of D sum to zero, which is why any machine can be put first.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.model.numbers import EPSILON, Floats, Ints, Longs
from solvers.model.problem import Problem

MAX_DECIMALS = 9
# Rows are padded to a multiple of this, so that the scan's SIMD loop has no scalar remainder.
LANES = 32
# No partial sum of a row passes this, which leaves room to subtract two of them in int32.
LARGEST_SUM = 2.0**29


@dataclass(frozen=True)
class Ordering:
    """``cost = mean_cost + sum(skew[i, j] * y[i, j] for i < j) / 2``; y is 1 if i is before j.

    Otherwise y is -1. Two costs differ by a multiple of `step`, which is 0 if the data has no
    such step. The formula's value in float64 is within `noise` of the true one for any y in
    [-1, 1], so a bound derived from it holds once `noise` is taken off.
    """

    mean_cost: float
    skew: Floats
    step: float
    noise: float

    @cached_property
    def whole_skew(self) -> Ints:
        """The skew matrix in int32: exact, in cost steps, where that fits, and else rounded.

        Whole numbers double the insertion scan's width and rule out cycling on rounding noise.
        Rounded ones only guide a search: a layout's cost is always recomputed from the problem.
        """
        size = len(self.skew)
        largest = float(np.abs(self.skew).sum(axis=1).max()) / 2
        unit = max(self.step, largest / LARGEST_SUM) or 1.0
        whole = np.zeros((size, -(-size // LANES) * LANES), dtype=np.int32)
        whole[:, :size] = np.rint(self.skew / unit)
        # Rounding must not make rotations differ, so machine 0 takes up what each row has left.
        excess = whole[1:].sum(axis=1, dtype=np.int32)
        whole[1:, 0] -= excess
        whole[0, 1:size] += excess
        return whole


def reduce_to_ordering(problem: Problem) -> Ordering:
    """The linear ordering problem of a packed one-way loop, in whole numbers where it can be."""
    mean_cost = problem.loop_length * float(problem.flows.sum()) / 2
    # The terms of D add up, in absolute value, to at most 12 times the mean cost. Each has been
    # through a few roundings, and NumPy's pairwise sums add one for each doubling of their length.
    noise = 12 * mean_cost * EPSILON * (8 + 2 * math.log2(problem.size))
    # A cell's gate has a length that no sum can tell from none. `noise` covers leaving it out.
    is_length = problem.lengths > EPSILON**2 * problem.loop_length
    lengths = in_whole_units(problem.lengths * is_length)
    flows = in_whole_units(problem.flows)
    if lengths is not None and flows is not None:
        (whole_lengths, length_unit), (whole_flows, flow_unit) = lengths, flows
        largest = 3.0 * whole_lengths.sum(dtype=float) * whole_flows.sum(dtype=float)
        if largest < 2.0**62:
            skew = _skew(whole_lengths, whole_flows)
            unit = length_unit * flow_unit
            return Ordering(mean_cost, skew * unit, _gcd(skew) * unit, noise)
    return Ordering(mean_cost, _skew(problem.lengths, problem.flows), 0.0, noise)


def _skew(lengths: NDArray[Any], flows: NDArray[Any]) -> NDArray[Any]:
    # Flow that returns the way it came costs the same in every layout. Taking it out first makes
    # D exactly zero for symmetric flows.
    net_inflows = np.ascontiguousarray(flows.T - flows)
    pull = np.outer(lengths, net_inflows.sum(axis=1))
    skew: NDArray[Any] = pull - pull.T + lengths.sum() * net_inflows
    return skew


def _gcd(values: Longs) -> int:
    # Most data shows a divisor of 1 in its first few numbers, which saves the long pass.
    if np.gcd.reduce(values.ravel()[:4096]) == 1:
        return 1
    return int(np.gcd.reduce(values.ravel()))


def in_whole_units(values: Floats) -> tuple[Longs, float] | None:
    """Whole numbers and their unit, if `values` are decimals of few digits."""
    for decimals in range(MAX_DECIMALS + 1):
        scale = 10.0**decimals
        if values.max() * scale >= 2.0**62:
            break
        if _is_whole(values.ravel()[:4096] * scale) and _is_whole(values * scale):
            whole = np.rint(values * scale).astype(np.int64)
            divisor = _gcd(whole) or 1
            return whole // divisor, divisor / scale
    return None


def _is_whole(values: Floats) -> bool:
    return bool((np.abs(values - np.rint(values)) <= 2 * EPSILON * values).all())
