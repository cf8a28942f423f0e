"""Branch and bound on the 3-cycle bound. Any number of threads can work on one tree."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from solvers.arrays import Ints
from solvers.exact.branching import ALL_FIXED, round_values
from solvers.exact.cycle_bound import BEST, climb, new_trace
from solvers.exact.cycle_lp import Columns, CycleLp
from solvers.exact.nodes import OpenNodes
from solvers.exact.twins import twin_groups
from solvers.exact.visiting import (
    BATCH,
    NODE_PATIENCE,
    Node,
    enter,
    expand_batch,
    split,
    warm_start,
)
from solvers.heuristics.insertion import descend, order_value
from solvers.run import Run

# The root's multipliers serve every node after it, so it gets more rounds than they do.
ROOT_PATIENCE = 20.0
# Steps between looks at the clock are this over the size cubed: a few milliseconds.
SLICE_WORK = 50_000_000
# Each node is rounded to a layout, until so many have brought no gain. Then they go in batches.
EAGER_ROUNDINGS = 1000
# In a batch a node gets at most this many slices, which up to this size is nearly always enough.
SLICES_IN_A_BATCH = 4
LARGEST_BATCHED = 80


class Tree:
    """The search for a layout better than the incumbent, which the run must already have.

    Of several demands, only those in `demands` enter the relaxation, if that is given.
    """

    def __init__(self, run: Run, demands: Sequence[int] | None = None) -> None:
        assert run.order is not None
        self.run = run
        self.columns = Columns(run.problem, run.ordering, run.value, demands)
        self.gains, self.trials = np.zeros((2, 2, len(self.columns.costs)))
        self.root_bound: float | None = None
        self._best_value = math.inf
        self._idle_roundings = 0
        self._slice = max(1, SLICE_WORK // run.problem.size**3)
        self._may_batch = run.problem.size <= LARGEST_BATCHED and len(self.columns.steps) == 1
        lp = self.columns.new_lp(run.seed % 2**31)
        lp.centres[: len(lp.earlier)] = self.columns.values_of(run.order)
        for twins in twin_groups(run.problem, run.ordering):
            places = np.flatnonzero(np.isin(self.columns.machines, twins))
            earlier, later = np.triu_indices(len(places), 1)
            lp.fixed[lp.offsets[places[earlier]] + places[later]] = 1
        self._spare_lps = [lp]
        self._root = Node(-math.inf, 0.0, 0, 0, lp.fixed.copy(), warm_start(lp))
        self._open = OpenNodes(self._root)

    @property
    def bound(self) -> float:
        """The value that no layout is below, by this tree alone."""
        # Read first: a layout found in between would have been in a node that is then gone.
        lowest = self._open.lowest_bound()
        return min(self.columns.to_cost(lowest), self.run.value)

    def work(self, should_pause: Callable[[], bool] = lambda: False) -> None:
        """Work on nodes until the run is over or it is time to pause."""
        lp = None
        while not (self._is_over() or should_pause()):
            batched = self._may_batch and self._idle_roundings >= EAGER_ROUNDINGS
            nodes = self._open.take(BATCH if batched else 1)
            if not nodes:
                continue
            lp = lp or self._borrow_lp()
            if len(nodes) == 1:
                children = self._expand(lp, nodes[0], should_pause)
            else:
                children = self._expand_batch(lp, nodes)
            self._open.replace(nodes, self._still_open(lp, children))
            self.run.raise_bound(self.bound)
        if lp is not None:
            self._spare_lps.append(lp)

    def _borrow_lp(self) -> CycleLp:
        try:
            return self._spare_lps.pop()
        except IndexError:
            return self.columns.new_lp(self.run.seed % 2**31)

    def _is_over(self) -> bool:
        return self.run.over

    def _cutoff(self) -> float:
        return self.columns.to_objective(self.run.cutoff)

    def _expand(self, lp: CycleLp, node: Node, should_pause: Callable[[], bool]) -> list[Node]:
        """The nodes that cover whatever in this one can still beat the incumbent."""
        if node.bound > self._cutoff():
            return []
        stage = self.columns.stage(self._cutoff() - node.bound)
        if not enter(lp, node, self.columns.steps[stage]):
            return []

        trace = new_trace(NODE_PATIENCE if node.sign else ROOT_PATIENCE)
        while not climb(lp, self._cutoff(), trace, self._slice):
            self._open.note_bound(node, trace[BEST])
            self.run.raise_bound(self.bound)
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
        """Those that are no layouts yet; the others are offered."""
        nodes, overfull = [], self._open.overfull
        for child in children:
            if child.column == ALL_FIXED:
                lp.fixed[:] = child.fixed
                self.run.offer(self._rounded(lp)[0])
            else:
                nodes.append(child._replace(warm=self._root.warm) if overfull else child)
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
