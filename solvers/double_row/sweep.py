"""The dynamic program that sweeps along a row with machines on both sides.

From one centre to the next, each step of length costs the *cut*: the traffic between the machines
behind and those ahead. So all that matters of a partial layout is the set behind, its last machine,
and the *offset* from that machine's centre to where the other side ends.

Lengths are counted in steps, so that each machine's half is a whole number. For a given order and
sides, the positions obey only limits on their differences, so some optimum lies on whole steps.

A layer holds sets of one size. It has an *arc* for each set and last machine, and each arc has a
cost for every offset. The caller chooses the arcs, and so makes this a heuristic or a proof.
"""

from typing import NamedTuple

import numba
import numpy as np

from solvers.model.layout import Layout
from solvers.model.numbers import Floats, Longs
from solvers.model.ordering import in_whole_units
from solvers.model.problem import Problem
from solvers.runtime.kernels import kernel
from solvers.runtime.run import Halted, Run

# Lengths are rounded if the longest has more of their common unit. It then has the smaller number.
MOST_UNITS, ROUNDED_UNITS = 1000, 250
# So many costs take some hundredths of a second, before Stop is looked at.
COSTS_A_SLICE = 2_000_000
# Up to so many machines, a set's key has a bit for each. Further ones add a random number.
KEY_BITS = 62


class HalfLengths(NamedTuple):
    """Half of each machine's length, in steps of this length. Unless exact, it is rounded up."""

    halves: Longs
    step: float
    is_exact: bool

    @property
    def bytes_an_arc(self) -> int:
        """The memory of its costs, and of its share in the other arrays of a layer."""
        return 8 * (2 * int(self.halves.max()) + 8)


def grid_of(problem: Problem) -> HalfLengths:
    """The coarsest grid that the lengths lie on, or else one to which they are rounded."""
    whole = in_whole_units(problem.lengths)
    if whole is not None and whole[0].max() <= MOST_UNITS:
        return HalfLengths(whole[0], whole[1] / 2, True)
    unit = float(problem.lengths.max()) / ROUNDED_UNITS
    return HalfLengths(np.ceil(problem.lengths / unit).astype(np.int64), unit / 2, False)


class SweepLayer(NamedTuple):
    """The arcs of set s are those from ``firsts[s]`` to ``firsts[s + 1]``.

    Each arc adds one of the `machines` to one of its `parents`, a set of the layer before. The
    first column of `costs` is for all offsets that lie further back than any machine can reach.
    """

    cuts: Floats
    firsts: Longs
    parents: Longs
    machines: Longs
    halves: Longs
    costs: Floats


def _empty_set(longest: int) -> SweepLayer:
    """Both sides end at position 0, behind a machine of no length."""
    costs = np.full((1, 2 * longest + 2), np.inf)
    costs[0, longest + 1] = 0.0
    zero = np.zeros(1, dtype=np.int64)
    return SweepLayer(np.zeros(1), np.arange(2, dtype=np.int64), zero, zero, zero, costs)


LAYER = numba.typeof(_empty_set(1))


class Sweep:
    """The layers so far. For each set of the last, `rises` has what each machine adds to its cut.

    That is infinite for the set's own machines. `advance` raises `Halted` once the run is over.
    """

    def __init__(self, run: Run, grid: HalfLengths, has_gaps: bool) -> None:
        halves, traffic = grid.halves, run.problem.demand.traffic
        self._run, self._step, self._has_gaps = run, grid.step, has_gaps
        self._halves, self._traffic = halves, traffic
        self._codes = np.random.default_rng(0).integers(2**KEY_BITS, size=len(halves))
        self._codes[:KEY_BITS] = 2 ** np.arange(min(len(halves), KEY_BITS))
        self.layers = [_empty_set(int(halves.max()))]
        self.keys: Longs = np.zeros(1, dtype=np.int64)
        self.rises: Floats = traffic.sum(axis=1)[None]

    def advance(self, arcs: Longs) -> Longs:
        """Add a layer with these arcs, which are flat indices of `rises`. Returns them sorted."""
        before = self.layers[-1]
        parents, machines = np.divmod(arcs, len(self._halves))
        keys = self.keys[parents] ^ self._codes[machines]
        ranking = keys.argsort()
        keys, parents, machines = keys[ranking], parents[ranking], machines[ranking]
        firsts = np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1], [True]]))
        sources, added = parents[firsts[:-1]], machines[firsts[:-1]]
        cuts = before.cuts[sources] + self.rises[sources, added]
        self.keys = keys[firsts[:-1]]
        self.rises = self.rises[sources] - 2 * self._traffic[added]
        self.rises[np.arange(len(added)), added] = np.inf
        costs = np.empty((len(arcs), before.costs.shape[1]))
        layer = SweepLayer(cuts, firsts, parents, machines, self._halves[machines], costs)
        count = COSTS_A_SLICE // costs.shape[1]
        for first in range(0, len(arcs), count):
            if self._run.over:
                raise Halted
            _fill(before, layer, self._has_gaps, first, min(first + count, len(arcs)))
        self.layers.append(layer)
        return arcs[ranking]

    @property
    def cost(self) -> float:
        """The least cost in the last layer, in steps."""
        return float(self.layers[-1].costs.min())

    def best_layout(self) -> Layout:
        """Trace the finished sweep back. The layout may be longer than the track."""
        costs = self.layers[-1].costs
        arc, column = divmod(int(costs.argmin()), costs.shape[1])
        moves = []
        for before, layer in zip(self.layers[-2::-1], self.layers[::-1], strict=False):
            machine = layer.machines[arc]
            arc, column, steps, crosses = _source(before, layer, self._has_gaps, arc, column)
            moves.append((machine, steps, crosses))
        order, steps, crossings = np.array(moves[::-1]).T
        centres, inside = steps.cumsum(), crossings.cumsum() % 2 == 1
        centres -= (centres - self._halves[order]).min()
        return self._run.problem.placement.layout(order, centres * self._step, inside)


@kernel(inline="always")
def _next_centre(
    last: int, half: int, column: int, zero: int, crosses: bool, has_gaps: bool
) -> tuple[int, int]:
    """The fewest steps to the next machine's centre, and the column there.

    `zero` is the column of offset 0. The steps are negative if that centre would be behind.
    """
    if not crosses:
        return last + half, max(column - last - half, 0)
    steps = column - zero + half
    if has_gaps:
        steps = max(steps, 0)
    return steps, max(zero + last - steps, 0)


@kernel(numba.void(LAYER, LAYER, numba.boolean, numba.int64, numba.int64), allocates=False)
def _fill(before: SweepLayer, layer: SweepLayer, has_gaps: bool, first: int, end: int) -> None:
    """Work out the costs of the arcs from `first` to `end`."""
    columns = layer.costs.shape[1]
    for arc in range(first, end):
        costs, parent, half = layer.costs[arc], layer.parents[arc], layer.halves[arc]
        cut = before.cuts[parent]
        costs[:] = np.inf
        for source in range(before.firsts[parent], before.firsts[parent + 1]):
            last, known = before.halves[source], before.costs[source]
            for crosses in (False, True):
                for column in range(columns):
                    steps, to = _next_centre(last, half, column, columns // 2, crosses, has_gaps)
                    if steps >= 0:
                        costs[to] = min(costs[to], known[column] + cut * steps)
        if has_gaps:
            for column in range(columns - 1, 0, -1):
                costs[column - 1] = min(costs[column - 1], costs[column] + cut)


@kernel((LAYER, LAYER, numba.boolean, numba.int64, numba.int64), allocates=False)
def _source(
    before: SweepLayer, layer: SweepLayer, has_gaps: bool, arc: int, target: int
) -> tuple[int, int, int, int]:
    """The arc and column from which a cost came, the steps, and 1 if it changed sides."""
    columns, parent, half = layer.costs.shape[1], layer.parents[arc], layer.halves[arc]
    least, best = np.inf, (0, 0, 0, 0)
    for source in range(before.firsts[parent], before.firsts[parent + 1]):
        last = before.halves[source]
        for crosses in (False, True):
            for column in range(columns):
                steps, to = _next_centre(last, half, column, columns // 2, crosses, has_gaps)
                if steps >= 0 and (to == target or (has_gaps and to > target)):
                    steps += to - target
                    cost = before.costs[source, column] + before.cuts[parent] * steps
                    if cost < least or (cost == least and steps < best[2]):
                        least, best = cost, (source, column, steps, int(crosses))
    return best
