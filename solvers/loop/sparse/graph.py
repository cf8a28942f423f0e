"""A graph whose arcs cost their weight if they run backwards, and the arrays of its relaxation.

An arc's value x is 1 if it runs backwards. It is two darts: number ``2 * arc`` goes along it and
has length x, and the next goes against it and has length 1 - x. No order lets all darts of a cycle
run forwards, so each cycle is at least 1 long. These rows give the bound of the 3-cycle relaxation,
with no column for a pair that costs nothing.
"""

import math
from typing import NamedTuple

import numba
import numpy as np

from solvers.model.numbers import Flags, Floats, Indices, Longs, Signs
from solvers.model.ordering import Ordering
from solvers.model.problem import Problem

# Arcs that together weigh this share of the least cost are the rounding of balanced flows.
NEGLIGIBLE = 1e-10
# Room for cycles: about one an arc is in use at the end, and several times that on the way.
CYCLES_AN_ARC, DARTS_A_CYCLE = 12, 8
# The proximal step of an arc of mean weight. Heavier arcs take shorter ones.
STEP = 0.7


class CyclePacking(NamedTuple):
    """Minimise ``weights @ values``. The first group of fields never changes, and can be shared."""

    weights: Floats
    free_steps: Floats
    starts: Longs  # The darts that leave machine m are leaving[starts[m] : starts[m + 1]] ...
    leaving: Indices
    reached: Indices  # ... and these are their heads.
    heads: Indices  # By dart.

    fixed: Signs  # 1 for an arc that must run backwards, -1 for forwards, or 0.
    steps: Floats  # 0 where it is fixed.
    values: Floats
    centres: Floats
    box_excess: Floats
    reduced_costs: Floats
    cycle_count: Longs  # One number: how many of the cycles below are in use.
    cycle_starts: Indices
    darts: Indices
    multipliers: Floats
    scales: Floats  # One over the sum of a cycle's steps.
    keys: Indices  # A hash of each cycle ...
    held: Flags  # ... and scratch by hash; all false between calls.
    next_source: Longs  # One number: where the search for short cycles goes on.


class Graph:
    """The arcs of a matrix of `weights`. An order costs `constant` and those that run backwards."""

    def __init__(self, weights: Floats, constant: float) -> None:
        size, kept, self.constant = len(weights), weights > 0, constant
        self.tails, self.heads = np.nonzero(kept)
        weights = weights[kept]
        # A power of two, so that scaling rounds nothing.
        self.unit = 2.0 ** round(math.log2(weights.mean())) if len(weights) else 1.0
        weights /= self.unit
        darts = np.zeros((size, size), dtype=np.uint32)
        darts[self.tails, self.heads] = 2 * np.arange(len(weights))
        darts[self.heads, self.tails] = 2 * np.arange(len(weights)) + 1
        joined = kept | kept.T
        self._shared = (
            weights,
            STEP / np.sqrt((1 + weights) / 2),
            np.concatenate([[0], np.cumsum(joined.sum(axis=1))]).astype(np.int64),
            darts[joined],
            np.nonzero(joined)[1].astype(np.uint32),
            np.column_stack([self.heads, self.tails]).ravel().astype(np.uint32),
        )

    def to_cost(self, bound: float) -> float:
        """What follows for the cost from a packing's bound."""
        return self.constant + bound * self.unit

    def new_packing(self) -> CyclePacking:
        """A packing of this graph with no cycles yet."""
        count, size = len(self.tails), len(self._shared[2])
        cycles = CYCLES_AN_ARC * count + 2
        return CyclePacking(
            *self._shared,
            fixed=np.zeros(count, dtype=np.int8),
            steps=np.zeros(count),
            values=np.zeros(count),
            centres=np.zeros(count),
            box_excess=np.zeros(count),
            reduced_costs=np.zeros(count),
            cycle_count=np.zeros(1, dtype=np.int64),
            cycle_starts=np.zeros(cycles + 1, dtype=np.uint32),
            darts=np.zeros(DARTS_A_CYCLE * cycles + size, dtype=np.uint32),
            multipliers=np.zeros(cycles),
            scales=np.zeros(cycles),
            keys=np.zeros(cycles, dtype=np.uint32),
            held=np.zeros(8 << cycles.bit_length(), dtype=np.bool_),
            next_source=np.zeros(1, dtype=np.int64),
        )


def ordering_graph(problem: Problem, ordering: Ordering) -> tuple[Graph, int]:
    """The graph of the loop's cost, and the machine that stands first in it and has no arc.

    Two others whose order matters are joined by an arc that points the cheaper way, and weighs what
    the dearer way costs more.
    """
    skew = ordering.skew
    first = int(np.abs(skew).sum(axis=1).argmax())
    weights = np.maximum(-skew, 0.0)
    weights[first] = weights[:, first] = 0.0
    least = ordering.mean_cost + (skew[first].sum() - weights.sum()) / 2
    slight = NEGLIGIBLE * float(problem.flows.sum(axis=0) @ problem.lengths) / 2
    weights[weights <= slight / (int(np.count_nonzero(weights)) or 1)] = 0.0
    return Graph(weights, float(least - 2 * ordering.noise)), first


PACKING = numba.typeof(Graph(np.zeros((1, 1)), 0.0).new_packing())
