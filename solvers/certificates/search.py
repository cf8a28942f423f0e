"""Branch and bound that keeps a record of why it leaves each node.

It fixes nothing by reduced cost. What a rule forces is a branch whose other side is a leaf.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from solvers.branch_and_bound import Node
from solvers.certificates.certificate import Certificate, Record, leaf_text
from solvers.certificates.leaves import NONE, ExactColumns, first_forced
from solvers.loop.exact.cycle_lp import CycleLp
from solvers.loop.exact.dual_ascent import BEST, ascend, new_trace
from solvers.loop.exact.node import COLD_PATIENCE, NODE_PATIENCE, enter, fix, split, warm_start
from solvers.loop.exact.tree import CycleTree
from solvers.loop.first_layout import find_first_layout
from solvers.loop.search import improve_on_all_threads
from solvers.portfolio import HORIZON_SECONDS, Portfolio
from solvers.runtime.run import Run


def search(run: Run, certificate: Certificate, method: str) -> None:
    """Search as the method `auto` or `bnb` does, and record the tree in the `certificate`."""
    find_first_layout(run)
    if run.order is None or run.halted or certificate.offer(run.order) is None:
        return
    tree = RecordingTree(run, certificate)
    if method == "bnb":
        run.in_parallel([tree.work] * run.threads)
        return
    portfolio = Portfolio(run, tree)
    while not tree.is_finished:
        portfolio.work_one_span()
    if not (run.over or certificate.is_optimal):
        # The certificate is full, but a better layout would still narrow the gap.
        improve_on_all_threads(run, min(run.seconds_left, HORIZON_SECONDS), 0)


def _key(node: Node) -> tuple[int, int]:
    """What identifies a node, even after its warm start has changed."""
    return id(node.fixed), node.sign


class RecordingTree(CycleTree):
    """A tree in which only a recorded leaf prunes a node, or raises the bound."""

    columns: ExactColumns

    def __init__(self, run: Run, certificate: Certificate) -> None:
        self._certificate, self._records = certificate, certificate.records
        columns = ExactColumns(run.problem, certificate.plant)
        certificate.plant.first = columns.first  # Under rules, both are the origin.
        super().__init__(run, columns)
        self._may_batch = False
        # For each open node: its record, and the best bound recorded above it.
        self._places = {_key(self._root): (self._records.root, Fraction(0))}
        self._offered = run.order

    @property
    def bound(self) -> float:
        return min(math.nextafter(float(self._records.root.bound), 0.0), self.run.value)

    @property
    def is_finished(self) -> bool:
        """Whether to stop. The run's own proof is not enough, as it may rest on a tolerance."""
        self._take_incumbent()
        return self.run.halted or self._records.is_full or self._certificate.is_optimal

    def _is_over(self) -> bool:
        return self.is_finished

    def _twin_groups(self, run: Run) -> list[list[int]]:
        plant, groups = self._certificate.plant, defaultdict(list)
        if not plant.rows:  # Rules tell machines apart.
            for machine in self.columns.machines.tolist():
                groups[tuple(plant.shape(machine))].append(machine)
        self._certificate.twins = [group for group in groups.values() if len(group) > 1]
        return self._certificate.twins

    def _take_incumbent(self) -> None:
        if (order := self.run.order) is not None and order != self._offered:
            self._offered = order
            self._certificate.offer(order)

    def _cutoff(self) -> float:
        self._take_incumbent()
        return self.columns.objective_above(self._certificate.cutoff)

    def _expand(self, lp: CycleLp, node: Node, should_pause: Callable[[], bool]) -> list[Node]:
        record: Record | None
        record, above = self._places.pop(_key(node))
        if above > self._certificate.cutoff:
            return []
        if (record := self._follow_rules(lp, node, record)) is None:
            return []
        node, stage = node._replace(fixed=lp.fixed.copy()), self._stage_of(node.bound)
        if lp.fixed.all():
            self._settle_layout(lp, record)
            return []
        enter(lp, node, self.columns.steps[stage])
        trace, is_paused = new_trace(NODE_PATIENCE if node.distance else COLD_PATIENCE), False
        while not (is_paused or ascend(lp, self._cutoff(), trace, self._slice)):
            self._try_rounding(lp)
            is_paused = self.is_finished or should_pause()
        bound = max(node.bound, float(trace[BEST]))
        if bound <= self._cutoff():
            self._try_rounding(lp)
        cutoff = self._cutoff()
        self._records.prove(record, *self.columns.leaf(lp, cutoff))
        above = max(above, record.bound)
        if not (node.sign or is_paused):
            self.root_bound = float(above)
        if above > self._certificate.cutoff:
            split(lp, node, trace, cutoff, self.gains, self.trials)  # For the pseudo-costs.
            return []
        if is_paused or (bound <= cutoff and self._stage_of(bound) > stage):
            return [self._placed(node._replace(bound=bound, warm=warm_start(lp)), record, above)]
        # With no cutoff, it neither prunes nor fixes.
        children = split(lp, node, trace, math.inf, self.gains, self.trials)
        records = self._branch(record, children[0].column)
        return [self._placed(child, records[child.sign], above) for child in children]

    def _placed(self, node: Node, record: Record, above: Fraction) -> Node:
        self._places[_key(node)] = record, above
        return node

    def _stage_of(self, bound: float) -> int:
        return self.columns.stage(self._cutoff() - bound)

    def _branch(self, record: Record, column: int) -> dict[int, Record]:
        """Record a branch on this column, and return the two children by their sign."""
        columns = self.columns
        a, b = columns.machines[[columns.earlier[column], columns.later[column]]].tolist()
        return dict(zip((1, -1), self._records.branch(record, a, b), strict=True))

    def _follow_rules(self, lp: CycleLp, node: Node, record: Record) -> Record | None:
        """Load the node's fixings and all that the rules add. Returns the rest's record."""
        lp.fixed[:] = node.fixed
        if node.sign:
            fix(lp, node.column, node.sign)
        while len(lp.side_lows):
            row, side, column, sign = first_forced(lp)
            if row == NONE:
                break
            refutation = self.columns.refutation(row, side, self.columns.least_excess(row))
            if column == NONE:
                self._records.prove(record, *refutation)
                return None
            children = self._branch(record, column)
            self._records.prove(children[sign], *refutation)
            record = children[-sign]
            fix(lp, column, -sign)
        return record

    def _settle_layout(self, lp: CycleLp, record: Record) -> None:
        """With all pairs decided, a leaf's bound is the cost of its one layout."""
        order = self._rounded(lp)[0].tolist()
        self.run.offer(order)
        if (cost := self._certificate.offer(order)) is not None:
            self._records.prove(record, cost, leaf_text())
            return
        places = np.argsort(order)
        for row, (terms, low, high) in enumerate(self._certificate.plant.rows):
            total = sum(weight for a, b, weight in terms if places[a] < places[b])
            if (excess := max(total - high, low - total)) > 0:
                side = 1 if total > high else -1
                self._records.prove(record, *self.columns.refutation(row, side, float(excess)))
