"""Branch and bound on the 3-cycle bound."""

import math
from collections.abc import Callable

import numpy as np

from solvers.branch_and_bound import Node, SearchTree
from solvers.loop.exact.cycle_lp import CycleLp, PairColumns
from solvers.loop.exact.dual_ascent import BEST, ascend, new_trace
from solvers.loop.exact.node import (
    ALL_FIXED,
    BATCH,
    COLD_PATIENCE,
    NODE_PATIENCE,
    enter,
    expand_batch,
    round_values,
    split,
    warm_start,
)
from solvers.loop.heuristics.insertion import descend, order_value
from solvers.model.numbers import Ints
from solvers.runtime.run import Run
from solvers.symmetry import twin_groups

# Steps between looks at the clock are this over the size cubed: a few milliseconds.
SLICE_WORK = 50_000_000
# Each node is rounded to a layout, until so many have brought no gain. Then they go in batches.
EAGER_ROUNDINGS = 1000
# In a batch a node gets at most this many slices, which up to this size is nearly always enough.
SLICES_IN_A_BATCH = 4
LARGEST_BATCHED = 80


class CycleTree(SearchTree[CycleLp]):
    """The tree on the 3-cycle bound. Its `columns` are by default those of the run's problem."""

    file_name = "solvers.exact.tree"

    def __init__(self, run: Run, columns: PairColumns | None = None) -> None:
        assert run.order is not None
        self.columns = columns or PairColumns(run.problem, run.ordering, run.value)
        self._best_value = math.inf
        self._idle_roundings = 0
        self._slice = max(1, SLICE_WORK // run.problem.size**3)
        self._may_batch = run.problem.size <= LARGEST_BATCHED and len(self.columns.steps) == 1
        lp = self.columns.new_lp(run.seed % 2**31)
        lp.centres[: len(lp.earlier)] = self.columns.values_of(run.order)
        for twins in self._twin_groups(run):
            places = np.flatnonzero(np.isin(self.columns.machines, twins))
            earlier, later = np.triu_indices(len(places), 1)
            lp.fixed[lp.offsets[places[earlier]] + places[later]] = 1
        root = Node(-math.inf, 0.0, 0, 0, lp.fixed.copy(), warm_start(lp))
        super().__init__(run, root, len(self.columns.costs))
        self._spare_workspaces.append(lp)

    def _twin_groups(self, run: Run) -> list[list[int]]:
        return twin_groups(run.problem, run.ordering)

    def _to_value(self, bound: float) -> float:
        return self.columns.to_cost(bound)

    def _to_own_units(self, value: float) -> float:
        return self.columns.to_objective(value)

    def _new_workspace(self) -> CycleLp:
        return self.columns.new_lp(self.run.seed % 2**31)

    def _batch_size(self) -> int:
        return BATCH if self._may_batch and self._idle_roundings >= EAGER_ROUNDINGS else 1

    @staticmethod
    def _bytes_of(node: Node) -> int:
        """Half of the memory that a node shares with its sibling: 16 bytes a row, 5 a column."""
        return (16 * len(node.warm.rows) + 5 * len(node.fixed)) // 2

    def _children(
        self, lp: CycleLp, nodes: list[Node], should_pause: Callable[[], bool]
    ) -> list[Node]:
        if len(nodes) == 1:
            return self._still_open(lp, self._expand(lp, nodes[0], should_pause))
        return self._still_open(lp, self._expand_batch(lp, nodes))

    def _expand(self, lp: CycleLp, node: Node, should_pause: Callable[[], bool]) -> list[Node]:
        """The nodes that cover whatever in this one can still beat the incumbent."""
        if node.bound > self._cutoff():
            return []
        stage = self.columns.stage(self._cutoff() - node.bound)
        if not enter(lp, node, self.columns.steps[stage]):
            return []

        trace = new_trace(NODE_PATIENCE if node.distance else COLD_PATIENCE)
        while not ascend(lp, self._cutoff(), trace, self._slice):
            self._note_bound(node, trace[BEST])
            if self._is_over() or should_pause():
                return [node._replace(bound=max(node.bound, trace[BEST]), warm=warm_start(lp))]
            self._try_rounding(lp)
        bound = max(node.bound, float(trace[BEST]))
        if bound <= self._cutoff():
            if self.columns.stage(self._cutoff() - bound) > stage:
                return [node._replace(bound=bound, warm=warm_start(lp))]
            self._try_rounding(lp)
        if not node.sign:
            self.root_bound = self.columns.to_cost(bound)
        return split(lp, node, trace, self._cutoff(), self.gains, self.trials)

    def _expand_batch(self, lp: CycleLp, nodes: list[Node]) -> list[Node]:
        steps, most = self.columns.steps[0], SLICES_IN_A_BATCH * self._slice
        children = expand_batch(
            lp, tuple(nodes), steps, most, self._cutoff(), self.gains, self.trials
        )
        self._try_rounding(lp)
        return children

    def _still_open(self, lp: CycleLp, children: list[Node]) -> list[Node]:
        """The nodes that still have free pairs. The others are layouts, and are offered."""
        nodes = []
        for child in children:
            if child.column == ALL_FIXED:
                lp.fixed[:] = child.fixed
                self.run.offer(self._rounded(lp)[0])
            else:
                nodes.append(child)
        return nodes

    def _rounded(self, lp: CycleLp) -> tuple[Ints, float]:
        order = np.empty(self.run.problem.size, dtype=np.int32)
        objective = round_values(lp, order[1:])
        order[1:] = self.columns.machines[order[1:]]
        order[0] = self.columns.first
        return order, objective

    def _try_rounding(self, lp: CycleLp) -> None:
        order, objective = self._rounded(lp)
        self._idle_roundings += 1
        if self._improve(order, objective):
            self._idle_roundings = 0

    def _improve(self, order: Ints, objective: float) -> bool:
        """Offer what a rounded order, whose pairs cost `objective`, leads to. True at a gain."""
        if objective <= self._cutoff():
            self.run.offer(order)
        skew = self.run.ordering.whole_skew
        descend(skew, order)
        if (value := order_value(skew, order)) >= self._best_value:
            return False
        self._best_value = value
        self.run.offer(order)
        return True
