"""The 3-cycle relaxation as arrays, for the kernels that work on it.

One machine stands first. Each pair i < j of the others has a column y in [-1, 1], which is 1 if
i comes before j, and each triple has a row ``|y_ij + y_jk - y_ik| <= 1``. Only rows that have been
violated are held. Rules add side rows.
"""

import bisect
import math
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Flags, Floats, Longs
from solvers.exact.rule_rows import rule_rows
from solvers.ordering import Ordering
from solvers.problem import Problem, has_constraints

Signs = NDArray[np.int8]
Indices = NDArray[np.uint32]

# Room for rows. Degenerate instances hold about 7 a column; if room runs out, the bound is weaker.
ROWS_A_COLUMN = 16
# The proximal step of a column of mean cost. Dearer columns take shorter ones.
STEP = 3.0
# A few huge flows make the mean cost so large that the other columns hardly move. Steps are then
# measured against a smaller cost as the gap shrinks, in stages of this ratio.
SCALE_RATIO = 8.0
# The gap, in units of that cost, below which the next stage takes over.
GAP_A_SCALE = 4.0
# Costs further below the mean than this are lost in its rounding.
LARGEST_SPREAD = 1e12


class CycleLp(NamedTuple):
    """Minimise ``costs @ values``. The first group of fields never changes, and can be shared."""

    offsets: Longs  # The column of i < j is offsets[i] + j.
    earlier: Indices  # For each column, its i ...
    later: Indices  # ... and its j.
    triple_offsets: Longs  # The triple i < j < k has the number triple_offsets[column of i, j] + k.
    costs: Floats
    side_starts: Longs  # The side rows, in compressed sparse form, with their limits.
    side_columns: Indices
    side_weights: Floats
    side_lows: Floats
    side_highs: Floats

    fixed: Signs  # The value that branching has given a column, or 0.
    steps: Floats  # The proximal step of each column; 0 if it is fixed.
    values: Floats
    centres: Floats
    box_excess: Floats  # What was clipped off each value to keep it in [-1, 1].
    reduced_costs: Floats  # Those that belong to the bound last computed.
    row_count: Longs  # One number: how many of the rows below are in use.
    rows: Indices  # The columns of ij, jk and ik.
    multipliers: Floats
    row_scales: Floats  # One over the sum of a row's steps.
    polished: Floats
    side_multipliers: Floats
    held: Flags  # Scratch, by triple number; all false between calls.
    found: NDArray[np.uint64]  # Scratch, with room for each machine ...
    scores: Floats  # ... and for each machine or column.
    random_state: Longs


class Columns:
    """The columns of a problem, and the way between them and layouts and costs."""

    def __init__(self, problem: Problem, ordering: Ordering) -> None:
        self.problem = problem
        weights = np.abs(ordering.skew).sum(axis=1)
        # Rules count from the origin. Otherwise the busiest machine goes first, which takes the
        # largest costs out of the relaxation.
        self.first = problem.origin if has_constraints(problem) else int(weights.argmax())
        self.machines = np.delete(np.arange(problem.size), self.first)
        self.earlier, self.later = np.triu_indices(problem.size - 1, 1)
        halves = ordering.skew[self.machines[self.earlier], self.machines[self.later]] / 2
        scales = _scales(problem, halves)
        # A power of two, so that scaling rounds nothing.
        self.unit = 2.0 ** round(math.log2(scales[-1]))
        self.costs = halves / self.unit
        scales = [scale / self.unit for scale in scales]
        self.steps = [
            STEP / scale / np.sqrt((1 + np.abs(self.costs) / scale) / 2) for scale in scales
        ]
        self._stage_gaps = sorted(GAP_A_SCALE * scale for scale in scales[:-1])
        self.constant = float(ordering.mean_cost - ordering.noise)

    def to_cost(self, objective: float) -> float:
        """The bound on the cost that follows from this bound on the objective."""
        return float(self.constant + objective * self.unit)

    def to_objective(self, cost: float) -> float:
        return float((cost - self.constant) / self.unit)

    def stage(self, gap: float) -> int:
        """Which of `steps` suit a node whose bound is this far from the cutoff."""
        return len(self._stage_gaps) - bisect.bisect(self._stage_gaps, gap)

    def values_of(self, order: tuple[int, ...]) -> Floats:
        places = np.argsort(np.roll(order, -order.index(self.first)))[self.machines]
        return np.where(places[self.earlier] < places[self.later], 1.0, -1.0)

    def new_lp(self, seed: int) -> CycleLp:
        size, count = len(self.machines), len(self.costs)
        numbers = np.arange(size)
        offsets = numbers * (2 * size - numbers - 3) // 2 - 1
        triples_each = size - 1 - self.later
        triples = int(triples_each.sum())
        capacity = min(triples, ROWS_A_COLUMN * count)
        return CycleLp(
            offsets,
            self.earlier.astype(np.uint32),
            self.later.astype(np.uint32),
            np.cumsum(triples_each) - size,
            self.costs,
            *(side := self._side_rows(offsets)),
            fixed=np.zeros(count, dtype=np.int8),
            steps=np.zeros(count),
            values=np.zeros(count),
            centres=np.zeros(count),
            box_excess=np.zeros(count),
            reduced_costs=np.zeros(count),
            row_count=np.zeros(1, dtype=np.int64),
            rows=np.zeros((capacity, 3), dtype=np.uint32),
            multipliers=np.zeros(capacity),
            row_scales=np.zeros(capacity),
            polished=np.zeros(capacity),
            side_multipliers=np.zeros(len(side[-1])),
            held=np.zeros(triples, dtype=np.bool_),
            found=np.zeros(size, dtype=np.uint64),
            scores=np.zeros(max(size, count)),
            random_state=np.array([seed], dtype=np.int64),
        )

    def _side_rows(self, offsets: Longs) -> tuple[Longs, Indices, Floats, Floats, Floats]:
        """The rules' rows, taken from x in [0, 1] to y = 2x - 1."""
        starts, lows, highs = [0], [], []
        columns: list[int] = []
        weights: list[float] = []
        for row in rule_rows(self.problem, self.problem.rules):
            if row.weights:
                columns += [
                    offsets[i - (i > self.first)] + j - (j > self.first) for i, j in row.weights
                ]
                weights += row.weights.values()
                starts.append(len(columns))
                total, reach = sum(row.weights.values()), sum(map(abs, row.weights.values()))
                lows.append(max(2 * row.low - total, -2 * reach))
                highs.append(min(2 * row.high - total, 2 * reach))
        return (
            np.array(starts, dtype=np.int64),
            np.array(columns, dtype=np.uint32),
            np.array(weights, dtype=np.float64),
            np.array(lows, dtype=np.float64),
            np.array(highs, dtype=np.float64),
        )


def _scales(problem: Problem, costs: Floats) -> list[float]:
    """The mean cost of a column, and then lower ones as far as a few large flows have raised it."""
    if not costs.any():
        return [1.0]
    flows = np.abs(problem.flows - problem.flows.T)
    flows = flows[flows > 0]
    spread = min(max(flows.mean() / np.median(flows), 1.0), LARGEST_SPREAD)
    stages = int(math.log(spread, SCALE_RATIO))
    return [float(np.abs(costs).mean()) / SCALE_RATIO**stage for stage in range(stages + 1)]


def _numba_type() -> object:
    problem = Problem([1.0], [[0.0]])
    return numba.typeof(Columns(problem, Ordering(0.0, np.zeros((1, 1)), 0.0, 0.0)).new_lp(0))


LP = _numba_type()
