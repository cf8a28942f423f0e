"""Branch and bound on the arcs of a plant's graph, with a packing of cycles as the bound."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.exact.nodes import Node
from solvers.exact.search_tree import SearchTree
from solvers.heuristics.insertion import descend, order_value
from solvers.numbers import EPSILON
from solvers.run import Run
from solvers.sparse.climbing import climb
from solvers.sparse.graph import CyclePacking, Indices, ordering_graph
from solvers.sparse.ordering_arcs import close_fixings, round_values
from solvers.sparse.projections import restart
from solvers.sparse.separation import forget_idle_cycles

# What an arc's weight counts for against the gains that branching on it has shown.
PRIOR_OBSERVATIONS = 0.5
SHORTEST_MOVE = 0.05


class WarmStart(NamedTuple):
    """Where a parent's projections had got to."""

    centres: NDArray[np.float32]
    cycle_starts: Indices
    darts: Indices
    multipliers: NDArray[np.float32]
    keys: Indices


class PackingTree(SearchTree[CyclePacking]):
    """For a packed one-way loop with no rules."""

    def __init__(self, run: Run) -> None:
        assert run.order is not None
        self.graph, self._first = ordering_graph(run.problem, run.ordering)
        packing = self.graph.new_packing()
        places = np.argsort(np.roll(run.order, -run.order.index(self._first)))
        packing.centres[:] = places[self.graph.tails] > places[self.graph.heads]
        root = Node(-math.inf, 0.0, 0, 0, packing.fixed.copy(), _warm_start(packing))
        super().__init__(run, root, len(packing.fixed))
        self._spare_workspaces.append(packing)
        self._best_value = math.inf

    def _to_value(self, bound: float) -> float:
        return self.graph.to_cost(bound)

    def _to_own_units(self, value: float) -> float:
        return (value - self.graph.constant) / self.graph.unit

    def _new_workspace(self) -> CyclePacking:
        return self.graph.new_packing()

    def _children(
        self, packing: CyclePacking, nodes: list[Node], should_pause: Callable[[], bool]
    ) -> list[Node]:
        (node,) = nodes
        if node.bound > self._cutoff() or not _enter(packing, node):
            return []
        if packing.fixed.all():
            self.run.offer(self._rounded(packing))
            return []
        bound = last = node.bound
        for last in climb(packing, self._cutoff, is_cold=not node.distance):
            bound = max(bound, last)
            if not node.distance:
                self._note_bound(node, bound)
            if self._is_over() or should_pause():
                return [node._replace(bound=bound, warm=_warm_start(packing))]
        if node.distance > SHORTEST_MOVE:
            gain = min(bound, self._cutoff()) - node.bound
            self.gains[int(node.sign > 0), node.column] += max(gain, 0.0) / node.distance
            self.trials[int(node.sign > 0), node.column] += 1
        if not node.sign:
            self.root_bound = self._to_value(bound)
        if bound <= self._cutoff():
            self._try_rounding(packing)
        return [] if bound > self._cutoff() else self._split(packing, bound, last)

    def _split(self, packing: CyclePacking, bound: float, last: float) -> list[Node]:
        """First fixes the arcs that cannot be turned without lifting `last` past the cutoff."""
        fixed, values, reduced = packing.fixed, packing.values, packing.reduced_costs
        settled = (fixed == 0) & (np.abs(reduced) > self._cutoff() - last)
        fixed[settled] = -np.sign(reduced[settled])
        if not close_fixings(packing):
            return []
        weights, tried = packing.weights, self.trials > 0
        seen = (self.gains[tried] / self.trials[tried]).sum() / ((tried @ weights).sum() or 1.0)
        prior = PRIOR_OBSERVATIONS * weights * (seen or 1.0)
        down, up = (self.gains + prior) / (self.trials + PRIOR_OBSERVATIONS)
        scores = (values * (1 - values) + 1e-8) * down * up
        arc = int(np.where(fixed, -1.0, scores).argmax())
        forget_idle_cycles(packing)
        fixed, warm, value = fixed.copy(), _warm_start(packing), float(values[arc])
        # The nearer child comes last, so that a depth-first search takes it first.
        signs = [int(fixed[arc])] if fixed[arc] else [-1, 1] if value > 0.5 else [1, -1]
        return [
            Node(bound, max(abs((sign > 0) - value), EPSILON), arc, sign, fixed, warm)
            for sign in signs
        ]

    def _rounded(self, packing: CyclePacking) -> NDArray[np.int32]:
        order = np.empty(self.run.problem.size, dtype=np.int32)
        round_values(packing, order)
        return np.concatenate([[self._first], order[order != self._first]], dtype="int32")

    def _try_rounding(self, packing: CyclePacking) -> None:
        order, skew = self._rounded(packing), self.run.ordering.whole_skew
        descend(skew, order)
        if (value := order_value(skew, order)) < self._best_value:
            self._best_value = value
            self.run.offer(order)


def new_tree(run: Run) -> PackingTree:
    """For a proof that is taken up."""
    return PackingTree(run)


def _warm_start(packing: CyclePacking) -> WarmStart:
    count = int(packing.cycle_count[0])
    return WarmStart(
        packing.centres.astype(np.float32),
        packing.cycle_starts[: count + 1].copy(),
        packing.darts[: packing.cycle_starts[count]].copy(),
        packing.multipliers[:count].astype(np.float32),
        packing.keys[:count].copy(),
    )


def _enter(packing: CyclePacking, node: Node) -> bool:
    """Load the node. False if no order agrees with its fixings."""
    packing.fixed[:] = node.fixed
    if node.sign:
        packing.fixed[node.column] = node.sign
        if not close_fixings(packing):
            return False
    for name, saved in node.warm._asdict().items():
        getattr(packing, name)[: len(saved)] = saved
    packing.cycle_count[0] = len(node.warm.keys)
    restart(packing)
    return True
