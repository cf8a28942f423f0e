"""The proof for both sides of a row: a sweep that drops only the arcs that a bound rules out.

Costs are counted up to the point *midway* between the ends of the two sides. A machine with half
length h moves that point on by h at least. If the offset at its centre is o, the way costs
``h * cut + rise * (h + o) / 2`` at least. No offset exceeds the longest half length, and one that
lies further back than that counts as a gap. With the worst offset for each machine, a recursion
over the sets alone bounds the cost ahead.

That is weak at the ends of the row, where the cut changes fast. But with gaps, the mirror image of
a layout is one too. So each layer tells what its sets cost as the far end of the row, and the
recursion is then repeated for the middle alone.
"""

import numba
import numpy as np

from solvers.double_row.sweep import LAYER, Sweep, SweepLayer, grid_of
from solvers.model.numbers import Floats, Longs, Signs
from solvers.model.objective import lost_digits
from solvers.runtime.kernels import kernel
from solvers.runtime.run import Halted, Run

# The layers of a sweep take no more than this, and one layer no more than this share of the rest.
MOST_BYTES = 800_000_000
LAYER_SHARE = 0.3
# So many sets take some hundredths of a second, before Stop is looked at.
SETS_A_SLICE = 2**18


def prove(run: Run, limit: float) -> None:
    """Raise the bound to the optimum, or as far as memory allows. Raises `Halted` if cut short.

    It looks at layouts that cost less than the run's best, and less than `limit` in steps.
    Rounded lengths give only a bound: shorter machines can stand wherever the real ones can.
    """
    grid = grid_of(run.problem)
    if not grid.is_exact:
        grid = grid._replace(halves=grid.halves - 1)
    ahead, size = CostsAhead(run, grid.halves), run.problem.size
    noise = size * lost_digits(run.problem)
    # A corridor is first swept with gaps, for the sake of the costs ahead.
    is_corridor = grid.is_exact and not run.problem.placement.has_positions
    for has_gaps in (True, False) if is_corridor else (True,):
        sweep, room = Sweep(run, grid, has_gaps), MOST_BYTES // grid.bytes_an_arc
        for placed in range(size):
            behind = _costs_behind(sweep.layers[-1])
            if has_gaps:
                ahead.learn(placed, sweep.keys, behind)
            cuts = sweep.layers[-1].cuts
            bounds = _bounds(grid.halves, ahead.costs, sweep.keys, cuts, sweep.rises, behind)
            limit = min(limit, (run.cutoff + 2 * noise) / grid.step)
            arcs, width = np.flatnonzero(bounds < limit), int(LAYER_SHARE * room)
            if len(arcs) > width:
                limit = np.partition(bounds.take(arcs), width)[width]
                arcs = np.flatnonzero(bounds < limit)
            run.raise_bound(min(limit, bounds.min()) * grid.step - noise)
            if not len(arcs):
                return
            room -= len(sweep.advance(arcs))
        if grid.is_exact:
            run.offer_layout(sweep.best_layout())
        run.raise_bound(min(limit, sweep.cost) * grid.step - noise)


class CostsAhead:
    """For the key of each set, `costs` has a bound on the steps' cost from midway onwards."""

    def __init__(self, run: Run, halves: Longs) -> None:
        self._run, self._halves = run, halves
        # Each machine's traffic with every set of the first machines, and of the others.
        parts = np.split(run.problem.demand.traffic, [len(halves) // 2])
        low, high = (
            np.arange(2 ** len(part))[:, None] >> np.arange(len(part)) & 1 for part in parts
        )
        self._traffic = low @ parts[0], high @ parts[1]
        self._sizes = np.add.outer(high.sum(1, dtype=np.int8), low.sum(1, dtype=np.int8)).ravel()
        self.costs = np.zeros(2 ** len(halves))

    def learn(self, placed: int, keys: Longs, behind: Floats) -> None:
        """Take in the sets of a layer with gaps. No other set of their size can end the row."""
        full, rest = len(self.costs) - 1, len(self._halves) - placed
        self.costs[self._sizes == rest] = np.inf
        self.costs[full ^ keys] = behind
        if placed + 1 >= rest:
            return
        for end in range(full, 0, -SETS_A_SLICE):
            if self._run.over:
                raise Halted
            span = max(end - SETS_A_SLICE, 0), end
            _recur(self._halves, *self._traffic, self._sizes, self.costs, placed, *span)


@kernel(inline="always")
def _least_cost(half: int, longest: int, cut: float, rise: float) -> float:
    return half * cut + (half * rise - longest * abs(rise)) / 2


@kernel(
    "void(int64[::1], float64[:, ::1], float64[:, ::1], int8[::1], float64[::1], int64, int64, "
    "int64)"
)
def _recur(
    halves: Longs,
    low: Floats,
    high: Floats,
    sizes: Signs,
    ahead: Floats,
    placed: int,
    first: int,
    end: int,
) -> None:
    """Bound the cost ahead of the sets that are more than `placed` machines from both ends."""
    size, longest, totals = len(halves), halves.max(), low[-1] + high[-1]
    for key in range(end - 1, first - 1, -1):
        if not placed < sizes[key] < size - placed or ahead[key] == np.inf:
            continue
        with_low, with_high = low[key & (len(low) - 1)], high[key >> (size // 2)]
        cut, least = 0.0, np.inf
        for machine in range(size):
            cut += (with_low[machine] + with_high[machine]) * (~key >> machine & 1)
        for machine in range(size):
            rise = totals[machine] - 2 * (with_low[machine] + with_high[machine])
            cost = _least_cost(halves[machine], longest, cut, rise) + ahead[key | 1 << machine]
            least = min(least, np.inf if key >> machine & 1 else cost)
        ahead[key] = least


@kernel(numba.float64[::1](LAYER))
def _costs_behind(layer: SweepLayer) -> Floats:
    """The least cost of each set, up to midway."""
    behind, columns = np.full(len(layer.cuts), np.inf), layer.costs.shape[1]
    for index, cut in enumerate(layer.cuts):
        for arc in range(layer.firsts[index], layer.firsts[index + 1]):
            for column in range(columns):
                midway = (layer.halves[arc] + column - columns // 2) / 2
                behind[index] = min(behind[index], layer.costs[arc, column] + cut * midway)
    return behind


@kernel(
    "float64[:, ::1](int64[::1], float64[::1], int64[::1], float64[::1], float64[:, ::1], "
    "float64[::1])"
)
def _bounds(
    halves: Longs, ahead: Floats, keys: Longs, cuts: Floats, rises: Floats, behind: Floats
) -> Floats:
    """For each set and machine, a bound on all layouts in which that machine comes next."""
    bounds, longest = np.full(rises.shape, np.inf), halves.max()
    for index, key in enumerate(keys):
        for machine, rise in enumerate(rises[index]):
            if rise < np.inf:
                cost = _least_cost(halves[machine], longest, cuts[index], rise)
                bounds[index, machine] = behind[index] + cost + ahead[key | 1 << machine]
    return bounds
