"""From the vectors of a relaxation to layouts, by random hyperplanes and local search.

The first row of Z and each hyperplane rank the machines. Every ranking is improved by insertions,
and the best few by variable neighbourhood search.
"""

import math
from collections.abc import Iterator

import numpy as np

from solvers.loop.heuristics.insertion import descend, order_value
from solvers.loop.heuristics.multistart import best_of_starts
from solvers.loop.heuristics.vns import improve
from solvers.model.numbers import Ints, Longs, Singles
from solvers.row import descend as descend_row
from solvers.row import improve as improve_row
from solvers.runtime.random_stream import seeded_state
from solvers.runtime.run import Run
from solvers.sdp.relaxation import Relaxation

HYPERPLANES = 32
SEARCHED = 3
# Starts of the search for a first incumbent. Rounding soon does better than more of them would.
STARTS = 4
# The semidefinite methods' own stream of random numbers, apart from those of the starts.
RANDOM_STREAM = 6_000


def find_incumbent(run: Run) -> None:
    """Give the run a good layout by local search, before any bound is worked out."""
    if run.problem.placement.kind.closed:
        best_of_starts(run, improve, STARTS)
    else:
        improve_row(run, run.generator(0), STARTS)


class Rounding:
    """Offers rounded layouts to a run. `cost` is the lowest so far, whatever the rules say."""

    def __init__(self, run: Run, relaxation: Relaxation, generator: np.random.Generator) -> None:
        self._run = run
        self._relaxation = relaxation
        self.generator = generator
        self.cost = math.inf

    def offer(self, vectors: Singles) -> None:
        """Round ``Z = vectors @ vectors.T`` by its first row and by random hyperplanes."""
        normals = self.generator.standard_normal((HYPERPLANES, vectors.shape[1]), np.float32)
        normals[0] = vectors[0]
        orders = [self._relaxation.order_of(sides) for sides in normals @ vectors.T]
        is_loop = self._run.problem.placement.kind.closed
        for order in self._loops(orders) if is_loop else self._rows(orders[: 2 * SEARCHED]):
            self.cost = min(self.cost, self._run.problem.cost(order))
            self._run.offer(order, rank=STARTS + 1 if is_loop else math.inf)
            if self._run.over:
                return

    def _loops(self, orders: list[Ints]) -> Iterator[Ints]:
        """Each descends, and the best few that differ go on to a neighbourhood search."""
        skew, by_value = self._run.ordering.whole_skew, {}
        for order in orders:
            descend(skew, order)
            by_value[order_value(skew, order)] = order
        for value in sorted(by_value)[:SEARCHED]:
            yield from improve(skew, by_value[value], seeded_state(self.generator))

    def _rows(self, orders: list[Ints]) -> Iterator[Longs]:
        run = self._run
        lengths, traffic = run.problem.lengths.copy(), run.problem.demand.traffic
        for order in orders:
            row = order.astype(np.int64)
            descend_row(lengths, traffic, row, lambda: run.over)
            yield row
