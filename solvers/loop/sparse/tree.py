"""Branch and bound on the arcs of a plant's graph, with a packing of cycles as the bound."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from solvers.branch_and_bound import Node, SearchTree
from solvers.loop.heuristics.insertion import descend, order_value
from solvers.loop.sparse.cycle_packing import ascend, forget_idle_cycles, length_of, restart, whole
from solvers.loop.sparse.graph import PACKING, CyclePacking, ordering_graph
from solvers.model.numbers import EPSILON, Indices, Ints
from solvers.runtime.kernels import kernel
from solvers.runtime.run import Run

# What an arc's weight counts for against the gains that branching on it has shown.
PRIOR_OBSERVATIONS = 0.5
SHORTEST_MOVE = 0.05


@kernel(inline="always")
def _is_fixed_forwards(packing: CyclePacking, dart: int) -> bool:
    return bool(packing.fixed[dart >> 1] == (1 if dart & 1 else -1))


@kernel(numba.boolean(PACKING))
def close_fixings(packing: CyclePacking) -> bool:
    """Fix each arc whose ends a chain of fixed darts joins. False if such a chain is a cycle.

    Machines are taken from the back, each once all that must follow it have been.
    """
    size, starts = len(packing.starts) - 1, packing.starts
    waiting, ready, count = np.zeros(size, dtype=np.int64), np.zeros(size, dtype=np.int64), 0
    followers = np.zeros((size, size // 64 + 1), dtype=np.int64)  # A bit for each machine.
    for machine in range(size):
        for entry in range(starts[machine], starts[machine + 1]):
            waiting[machine] += _is_fixed_forwards(packing, packing.leaving[entry])
        ready[count] = machine
        count += not waiting[machine]
    for done in range(size):
        if done == count:
            return False
        machine = ready[done]
        followers[machine, machine >> 6] |= 1 << (machine & 63)
        for entry in range(starts[machine], starts[machine + 1]):
            dart, other = whole(packing.leaving[entry]), whole(packing.reached[entry])
            if followers[machine, other >> 6] >> (other & 63) & 1:
                packing.fixed[dart >> 1] = 1 if dart & 1 else -1
            elif _is_fixed_forwards(packing, dart ^ 1):
                for word in range(followers.shape[1]):
                    followers[other, word] |= followers[machine, word]
                waiting[other] -= 1
                if not waiting[other]:
                    ready[count] = other
                    count += 1
    return True


@kernel(numba.void(PACKING, numba.int32[::1]))
def round_values(packing: CyclePacking, order: Ints) -> None:
    """Again and again, place the machine that the least weight of the rest should come before.

    Whole values that are an order's give that order's arcs.
    """
    size = len(order)
    ahead, wholly_ahead = np.zeros(size), np.zeros(size, dtype=np.int64)
    for dart in range(len(packing.heads)):
        ahead[packing.heads[dart]] += packing.weights[dart >> 1] * (1 - length_of(packing, dart))
        wholly_ahead[packing.heads[dart]] += _is_fixed_forwards(packing, dart)
    for place in range(size):
        best = 0
        for machine in range(size):
            if (wholly_ahead[machine], ahead[machine]) < (wholly_ahead[best], ahead[best]):
                best = machine
        order[place], wholly_ahead[best] = best, 2 * size + 1
        for entry in range(packing.starts[best], packing.starts[best + 1]):
            dart, head = packing.leaving[entry], packing.reached[entry]
            ahead[head] -= packing.weights[dart >> 1] * (1 - length_of(packing, dart))
            wholly_ahead[head] -= _is_fixed_forwards(packing, dart)


class PackingStart(NamedTuple):
    """Where a parent's projections had got to."""

    centres: NDArray[np.float32]
    cycle_starts: Indices
    darts: Indices
    multipliers: NDArray[np.float32]
    keys: Indices


class PackingTree(SearchTree[CyclePacking]):
    """The tree on the bound of a cycle packing, for a packed one-way loop with no rules."""

    file_name = "solvers.sparse.tree"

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
        for last in ascend(packing, self._cutoff, is_cold=not node.distance):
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


def _warm_start(packing: CyclePacking) -> PackingStart:
    count = int(packing.cycle_count[0])
    return PackingStart(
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
