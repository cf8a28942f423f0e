"""The 3-cycle relaxation as arrays, for the kernels that work on it.

One machine stands first. Each pair i < j of the others has a column y in [-1, 1], which is 1 if
i comes before j, and each triple has a row ``|y_ij + y_jk - y_ik| <= 1``. Only rows that have been
violated are held. Rules add side rows, and so do the goal's `GoalForms`, whose maxima are further
columns after those of the pairs. They too are scaled to [-1, 1], but never fixed.
"""

import bisect
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from solvers.loop.exact.side_rows import GoalForms, LinearForm, rule_rows
from solvers.model.numbers import EPSILON, Flags, Floats, Indices, Longs, Signs
from solvers.model.ordering import Ordering
from solvers.model.problem import Problem, has_constraints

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
# With a maximum, shorter steps do better. Its own step lets it take this share of one row's
# projection, divided by the number of its rows. From about 10 on, the bound swings.
STEP_WITH_MAXIMA = 1.0
MAXIMUM_SHARE = 1.0


class CycleLp(NamedTuple):
    """Minimise ``costs @ values``. The first group of fields never changes, and can be shared."""

    offsets: Longs  # The column of i < j is offsets[i] + j.
    earlier: Indices  # For each pair's column, its i ...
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


class SideRow(NamedTuple):
    """A linear constraint beside the 3-cycle rows, from a rule or a goal."""

    columns: Longs
    weights: Floats
    low: float
    high: float


class PairColumns:
    """The columns of a problem, and the way between them and layouts and the goal's values.

    `ceiling` and `demands` are those of `GoalForms`; a goal with a maximum needs a finite ceiling.
    """

    def __init__(
        self,
        problem: Problem,
        ordering: Ordering,
        ceiling: float = math.inf,
        demands: Sequence[int] | None = None,
    ) -> None:
        self.problem = problem
        weights = np.abs(ordering.skew).sum(axis=1)
        # Rules count from the origin. Otherwise the busiest machine goes first, which takes the
        # largest costs out of the relaxation.
        self.first = problem.origin if has_constraints(problem) else int(weights.argmax())
        forms = GoalForms(problem, ordering, self.first, ceiling, demands)
        self.machines, self.earlier, self.later = forms.machines, forms.earlier, forms.later
        numbers = np.arange(len(self.machines))
        self._offsets = numbers * (2 * len(numbers) - numbers - 3) // 2 - 1
        self._reaches = np.array([maximum.high / 2 for maximum in forms.maxima])
        scales = _scales(problem, forms.sizes)
        # A power of two, so that scaling rounds nothing.
        self.unit = 2.0 ** round(math.log2(scales[-1]))
        objective = self._in_box(forms.objective)
        self.costs = np.zeros(forms.pair_count + len(forms.maxima))
        self.costs[objective.columns] = objective.weights / self.unit
        self.constant = float(objective.constant - objective.noise)
        self._side = _compressed([*self._rule_rows(), *map(self._goal_row, forms.rows)])
        scales = [scale / self.unit for scale in scales]
        self.steps = [self._steps(forms.sizes / self.unit, scale) for scale in scales]
        self._stage_gaps = sorted(GAP_A_SCALE * scale for scale in scales[:-1])

    def to_cost(self, objective: float) -> float:
        """The bound on the goal's value that follows from this bound on the objective."""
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
        triples_each = size - 1 - self.later
        triples = int(triples_each.sum())
        capacity = min(triples, ROWS_A_COLUMN * count)
        return CycleLp(
            self._offsets,
            self.earlier.astype(np.uint32),
            self.later.astype(np.uint32),
            np.cumsum(triples_each) - size,
            self.costs,
            *self._side,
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
            side_multipliers=np.zeros(len(self._side[-1])),
            held=np.zeros(triples, dtype=np.bool_),
            found=np.zeros(size, dtype=np.uint64),
            scores=np.zeros(max(size, count)),
            random_state=np.array([seed], dtype=np.int64),
        )

    def _rule_rows(self) -> Iterator[SideRow]:
        """Taken from x in [0, 1] to y = 2x - 1."""
        for row in rule_rows(self.problem, self.problem.rules):
            if row.weights:
                i, j = np.array(list(row.weights)).T
                columns = self._offsets[i - (i > self.first)] + j - (j > self.first)
                total, reach = sum(row.weights.values()), sum(map(abs, row.weights.values()))
                low, high = 2 * row.low - total, 2 * row.high - total
                weights = np.array(list(row.weights.values()))
                yield SideRow(columns, weights, max(low, -2 * reach), min(high, 2 * reach))

    def _goal_row(self, form: LinearForm) -> SideRow:
        """Scaled like the costs, so that its squares neither overflow nor vanish."""
        columns, weights, constant, noise = self._in_box(form).times(1 / self.unit)
        reach = 2 * float(np.abs(weights).sum())
        return SideRow(columns, weights, -reach, min(noise - constant, reach))

    def _in_box(self, form: LinearForm) -> LinearForm:
        """With each maximum as ``reach * (1 + y)``."""
        weights, is_maximum = form.weights.copy(), form.columns >= len(self.earlier)
        weights[is_maximum] *= self._reaches[form.columns[is_maximum] - len(self.earlier)]
        shifts = weights[is_maximum]
        noise = form.noise + 4 * EPSILON * float(np.abs(shifts).sum())
        return LinearForm(form.columns, weights, form.constant + float(shifts.sum()), noise)

    def _steps(self, sizes: Floats, scale: float) -> Floats:
        count = len(self._reaches)
        step = STEP_WITH_MAXIMA if count else STEP
        steps: Floats = step / scale / np.sqrt((1 + sizes / scale) / 2)
        if not count:
            return steps
        starts, columns, weights, _, _ = self._side
        rows = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        norms = np.bincount(rows, weights**2 * np.pad(steps, (0, count))[columns])
        entries = np.flatnonzero(columns >= len(sizes))
        maxima = columns[entries] - len(sizes)
        row_counts = np.maximum(np.bincount(maxima, minlength=count), 1)
        mean_norms = np.bincount(maxima, norms[rows[entries]], count) / row_counts
        squares = np.bincount(maxima, weights[entries] ** 2, count)
        own = np.divide(mean_norms, squares, out=np.ones(count), where=mean_norms * squares > 0)
        return np.append(steps, MAXIMUM_SHARE * own)


def _compressed(rows: Sequence[SideRow]) -> tuple[Longs, Indices, Floats, Floats, Floats]:
    return (
        np.cumsum([0, *(len(row.columns) for row in rows)], dtype=np.int64),
        np.concatenate([[], *(row.columns for row in rows)]).astype(np.uint32),
        np.concatenate([[], *(row.weights for row in rows)]),
        np.array([row.low for row in rows], dtype=np.float64),
        np.array([row.high for row in rows], dtype=np.float64),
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
    return numba.typeof(PairColumns(problem, Ordering(0.0, np.zeros((1, 1)), 0.0, 0.0)).new_lp(0))


LP = _numba_type()
