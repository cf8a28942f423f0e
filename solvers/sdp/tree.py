"""Branch and bound on the semidefinite bound, for the one-way loop and the row.

A fixed pair is a vector held at plus or minus vector 0. A node starts from its parent's vectors,
cuts and multipliers, and is split once its bound stalls. The certificate's factor also bounds
both orders of each pair, and one that cannot beat the best layout is ruled out. Rules are not
looked at.
"""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from solvers.branch_and_bound import Node, SearchTree
from solvers.model.numbers import EPSILON, Flags, Floats, Longs, Signs
from solvers.model.problem import Problem
from solvers.runtime.run import Run
from solvers.sdp.dual_bound import certificates
from solvers.sdp.factored import FactoredRelaxation, Iterate
from solvers.sdp.low_rank import Tightening, team_for
from solvers.sdp.relaxation import Relaxation, relaxation_of
from solvers.sdp.rounding import RANDOM_STREAM, Rounding
from solvers.symmetry import twin_groups

# A node is split once the later half of its iterations, and at least so many, have closed less than
# this share of its gap. The cuts of one that starts cold serve all below it, so it gets longer.
COLD_STALL = (0.2, 600)
WARM_STALL = (0.4, 150)


def closed(relaxation: Relaxation, fixed: Signs) -> Signs | None:
    """These fixings and all that follow by transitivity; None if they hold a cycle."""
    terms = relaxation.terms
    before = np.sign(terms) * np.append(0, fixed)[np.abs(terms)] > 0
    for middle in range(len(before)):
        before |= before[:, middle, None] & before[middle]
    return None if before.diagonal().any() else _as_fixed(relaxation, before)


def without_symmetry(run: Run, relaxation: Relaxation) -> Signs:
    """Fixings that some optimal layout agrees with."""
    problem, machines = run.problem, relaxation.machines
    before = np.zeros((problem.size,) * 2, dtype=bool)
    if problem.placement.kind.closed:
        for twins in twin_groups(problem, run.ordering):
            before[twins[:-1], twins[1:]] = True
    else:
        _fix_row(problem, np.array(run.order), before)
    return _as_fixed(relaxation, before[np.ix_(machines, machines)])


def _fix_row(problem: Problem, incumbent: Longs, before: Flags) -> None:
    """Machines with no traffic go to the left end, twins keep their order, and no row is mirrored.

    All of that as in the incumbent, where it can be. Its ends tell most about the other pairs.
    """
    is_idle = problem.demand.traffic.sum(axis=1) == 0
    idle, busy = incumbent[is_idle[incumbent]], incumbent[~is_idle[incumbent]]
    before[idle[:-1], idle[1:]] = before[np.ix_(idle, busy)] = True
    singles = []
    for twins in _twins_in_a_row(problem, busy):
        before[twins[:-1], twins[1:]] = True
        if len(twins) == 1:
            singles.append(twins[0])
    if len(singles) > 1:
        before[singles[0], singles[-1]] = True


def _twins_in_a_row(problem: Problem, machines: Longs) -> Iterator[Longs]:
    """Groups with the same length, and the same traffic with each third machine."""
    lengths, traffic = problem.lengths, problem.demand.traffic
    while len(machines):
        first, differs = machines[0], traffic[machines] != traffic[machines[0]]
        differs[:, first] = differs[np.arange(len(machines)), machines] = False
        is_twin = (lengths[machines] == lengths[first]) & ~differs.any(axis=1)
        yield machines[is_twin]
        machines = machines[~is_twin]


def _as_fixed(relaxation: Relaxation, before: Flags) -> Signs:
    signs = before.astype(np.int8) - before.T
    fixed: Signs = signs[relaxation.earlier, relaxation.later]
    return fixed


class SemidefiniteTree(SearchTree[Rounding]):
    """The tree on the semidefinite bound. Its columns are pairs, and its bounds are costs."""

    file_name = "solvers.sdp.tree"

    def __init__(self, run: Run) -> None:
        self._relaxation = relaxation = relaxation_of(run)
        self._streams = itertools.count(RANDOM_STREAM)
        # The start for nodes that have lost their parent's. Any node's cuts hold for all.
        self._latest: Iterate | None = None
        fixed = without_symmetry(run, relaxation)
        root = Node(relaxation.unconstrained_bound, 0.0, 0, 0, fixed, ())
        super().__init__(run, root, len(fixed))

    def _to_value(self, bound: float) -> float:
        return bound

    def _to_own_units(self, value: float) -> float:
        return value

    def _new_workspace(self) -> Rounding:
        return Rounding(self.run, self._relaxation, self.run.generator(next(self._streams)))

    def _children(
        self, rounding: Rounding, nodes: list[Node], should_pause: Callable[[], bool]
    ) -> list[Node]:
        (node,), run = nodes, self.run
        given = node.fixed.copy()
        if node.sign:
            given[node.column] = node.sign
        if node.bound > run.cutoff or (fixed := self._still_open(given)) is None:
            return []
        # A node that is alone has the other threads work for it.
        threads = run.threads if self.open_count == 1 else 1
        bound = node.bound
        with team_for(self._relaxation, threads, lambda: run.over or should_pause()) as team:
            factored = FactoredRelaxation(self._relaxation, rounding.generator, team)
            if warm := node.warm or self._latest:
                factored.resume(warm)
            factored.fix(fixed)
            tightening = Tightening(run, factored, rounding, bound if warm else -math.inf)
            for certified in tightening.bounds():
                bound = max(bound, certified)
                self._note_bound(node, bound)
                if bound > run.cutoff:
                    return []
                if tightening.has_stalled(*(WARM_STALL if warm and node.sign else COLD_STALL)):
                    if not node.sign:
                        self.root_bound = bound
                    return self._split(factored, bound)
        return [node._replace(bound=bound, warm=factored.iterate)]

    def _still_open(self, fixed: Signs) -> Signs | None:
        """The fixings with all that follows from them. None if at most one layout is left.

        That one is offered.
        """
        complete = closed(self._relaxation, fixed)
        if complete is not None and complete.all():
            self.run.offer(self._relaxation.order_of(np.append(np.int8(1), complete)))
            return None
        return complete

    def _split(self, factored: FactoredRelaxation, bound: float) -> list[Node]:
        """Fix the pairs that have only one way left below the cutoff, and branch on another."""
        bounds = np.maximum(self._bounds_by_pair(factored), bound)
        is_out = bounds > self.run.cutoff
        if is_out.all(axis=0).any():
            return []
        fixed = self._still_open(factored.fixed + is_out[0] - is_out[1])
        if fixed is None:
            return []
        column = int(np.where(fixed, -1.0, _promise(factored)).argmax())
        value, warm = float(factored.vectors[1 + column, 0]), factored.iterate
        self._latest = warm
        # The nearer child comes last, so that a depth-first search takes it first.
        nearer = 1 if value > 0 else -1
        return [
            Node(
                float(bounds[int(sign > 0), column]),
                max(abs(sign - value), EPSILON),
                column,
                sign,
                fixed,
                warm,
            )
            for sign in (-nearer, nearer)
        ]

    def _bounds_by_pair(self, factored: FactoredRelaxation) -> Floats:
        """What the multipliers prove if a free pair is -1 (row 0), and if it is 1."""
        relaxation, team = self._relaxation, factored.team
        bounds = np.full((2, len(factored.fixed)), -math.inf)
        multipliers, diagonal = factored.multipliers, factored.diagonal
        for each in itertools.islice(
            certificates(relaxation, multipliers, diagonal, factored.fixed, team), 1
        ):
            room = (self.run.cutoff - relaxation.cost_of(each.value)) / relaxation.scale
            values = each.value + each.rises(room, team)
            bounds[:, each.free] = np.vectorize(relaxation.cost_of)(values)
        return bounds


def _promise(factored: FactoredRelaxation) -> Floats:
    """For each pair, its squared covariances with all pairs, weighted by their multipliers.

    Fixing a pair also settles those that go with it, and the dearer these are, the better.
    """
    spread = factored.vectors[1:, 1:].astype(float)
    moments = (spread.T * np.abs(factored.diagonal)) @ spread
    promise: Floats = np.nan_to_num(((spread @ moments) * spread).sum(axis=1)).clip(0)
    return promise
