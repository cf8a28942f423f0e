"""Branch and bound on the 3-cycle bound. Any number of threads can work on one tree."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solvers.arrays import Ints
from solvers.exact.branching import choose_column, round_values
from solvers.exact.cycle_bound import BEST, LAST, climb, new_trace
from solvers.exact.cycle_lp import Columns, CycleLp
from solvers.exact.fixing import fix, fix_by_reduced_cost, fix_by_side_rows
from solvers.exact.nodes import Node, OpenNodes, WarmStart
from solvers.exact.projections import restart
from solvers.exact.twins import twin_groups
from solvers.heuristics.insertion import descend, order_value
from solvers.run import Run

# Rounds, at the recent rate, within which a node must promise to be pruned, or it is split. The
# root's multipliers serve every node after it, so it gets longer.
NODE_PATIENCE = 3.0
ROOT_PATIENCE = 20.0
# Steps between looks at the clock are this over the size cubed: a few milliseconds.
SLICE_WORK = 50_000_000
# A move shorter than this says too little about a column's gain per unit.
SHORTEST_MOVE = 0.05
# Rounding takes a tenth of a node's time. After so many nodes without a gain, few are rounded.
EAGER_ROUNDINGS = 1000
IDLE_ROUNDING_INTERVAL = 8


class Tree:
    """The search for a layout better than the incumbent, which the run must already have."""

    def __init__(self, run: Run) -> None:
        assert run.order is not None
        self.run = run
        self.columns = Columns(run.problem, run.ordering)
        self.skew = run.ordering.whole_skew
        self.gains, self.trials = np.zeros((2, 2, len(self.columns.costs)))
        self.root_bound: float | None = None
        self._best_value = math.inf
        self._idle_nodes = 0
        lp = self.columns.new_lp(run.seed % 2**31)
        lp.centres[:] = self.columns.values_of(run.order)
        for twins in twin_groups(run.problem, run.ordering):
            places = np.flatnonzero(np.isin(self.columns.machines, twins))
            earlier, later = np.triu_indices(len(places), 1)
            lp.fixed[lp.offsets[places[earlier]] + places[later]] = 1
        self._spare_lps = [lp]
        self._root = Node(-math.inf, fixed=lp.fixed.copy(), warm=WarmStart.of(lp))
        self._open = OpenNodes(self._root)

    @property
    def bound(self) -> float:
        """The cost that no layout is below, by this tree alone."""
        # Read first: a layout found in between would have been in a node that is then gone.
        lowest = self._open.lowest_bound()
        return min(self.columns.to_cost(lowest), self.run.cost)

    def work(self, should_pause: Callable[[], bool] = lambda: False) -> None:
        """Work on nodes until the run is over or it is time to pause."""
        lp = None
        while not (self.run.over or should_pause()):
            node = self._open.take()
            if node is None:
                continue
            lp = lp or self._borrow_lp()
            self._open.replace(node, self._expand(lp, node, should_pause))
            self.run.raise_bound(self.bound)
        if lp is not None:
            self._spare_lps.append(lp)

    def _borrow_lp(self) -> CycleLp:
        try:
            return self._spare_lps.pop()
        except IndexError:
            return self.columns.new_lp(self.run.seed % 2**31)

    def _cutoff(self) -> float:
        return self.columns.to_objective(self.run.cutoff)

    def _expand(self, lp: CycleLp, node: Node, should_pause: Callable[[], bool]) -> list[Node]:
        """The nodes that cover whatever in this one can still beat the incumbent."""
        if node.bound > self._cutoff():
            return []
        lp.fixed[:] = node.fixed
        if node.sign:
            fix(lp, node.column, node.sign)
        if self.run.problem.rules and not fix_by_side_rows(lp):
            return []
        node.warm.load_into(lp)
        stage = self.columns.stage(self._cutoff() - node.bound)
        lp.base_steps[:] = self.columns.steps[stage]
        restart(lp)

        trace = new_trace(NODE_PATIENCE if node.sign else ROOT_PATIENCE)
        steps = max(1, SLICE_WORK // self.run.problem.size**3)
        while not climb(lp, self._cutoff(), trace, steps):
            self._open.note_bound(node, trace[BEST])
            self.run.raise_bound(self.bound)
            if self.run.over or should_pause():
                return [replace(node, bound=max(node.bound, trace[BEST]), warm=WarmStart.of(lp))]
            self._try_rounding(lp)
        bound = max(node.bound, float(trace[BEST]))
        if bound <= self._cutoff() and self.columns.stage(self._cutoff() - bound) > stage:
            return [replace(node, bound=bound, warm=WarmStart.of(lp))]
        self._learn(node, bound)
        if bound <= self._cutoff() and self._is_rounding_due():
            self._try_rounding(lp)
        cutoff = self._cutoff()
        if bound > cutoff or not fix_by_reduced_cost(lp, cutoff - trace[LAST]):
            return []
        return self._split(lp, bound)

    def _split(self, lp: CycleLp, bound: float) -> list[Node]:
        column = choose_column(lp, self.gains, self.trials)
        if column < 0:
            self.run.offer(self._rounded(lp)[0])
            return []
        fixed, value = lp.fixed.copy(), float(lp.values[column])
        warm = self._root.warm if self._open.overfull else WarmStart.of(lp)
        # The nearer child comes last, so that a depth-first search takes it first.
        return [
            Node(bound, abs(sign - value), column, sign, fixed=fixed, warm=warm)
            for sign in ((-1, 1) if value > 0 else (1, -1))
        ]

    def _learn(self, node: Node, bound: float) -> None:
        if not node.sign:
            self.root_bound = self.columns.to_cost(bound)
        elif node.distance > SHORTEST_MOVE:
            entry = (int(node.sign > 0), node.column)
            self.gains[entry] += max(min(bound, self._cutoff()) - node.bound, 0) / node.distance
            self.trials[entry] += 1

    def _rounded(self, lp: CycleLp) -> tuple[Ints, float]:
        order = np.empty(self.run.problem.size, dtype=np.int32)
        objective = round_values(lp, order[1:])
        order[1:] = self.columns.machines[order[1:]]
        order[0] = self.columns.first
        return order, objective

    def _is_rounding_due(self) -> bool:
        self._idle_nodes += 1
        return self._idle_nodes < EAGER_ROUNDINGS or self._idle_nodes % IDLE_ROUNDING_INTERVAL == 0

    def _try_rounding(self, lp: CycleLp) -> None:
        order, objective = self._rounded(lp)
        if objective <= self._cutoff():
            self.run.offer(order)
        descend(self.skew, order)
        if (value := order_value(self.skew, order)) < self._best_value:
            self._best_value, self._idle_nodes = value, 0
            self.run.offer(order)
