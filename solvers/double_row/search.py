"""Beam search on the sweep, and how `auto` combines it with the proof.

A double row costs nearly half of what a single row costs in the same order. So each start finds a
good single row. The beam then keeps the arcs that make that row least dearer, and the sweep finds
the best order, sides and gaps among them.
"""

import contextlib
import math
from functools import partial

import numpy as np

from solvers.bounds import raise_star_bound
from solvers.double_row.proof import prove
from solvers.double_row.sweep import Sweep, grid_of
from solvers.model.numbers import Floats, Longs
from solvers.model.packing import lined_up
from solvers.row import improving_orders
from solvers.runtime.kernels import kernel
from solvers.runtime.run import Halted, Run
from solvers.sizes import DOUBLE_ROW_MACHINES
from solvers.spectral import raise_spectral_bound

# The arcs in each layer of a beam. It widens while its cost is within this share of the best.
WIDTHS = {256: 5e-4, 1024: 1e-4, 4096: 0.0}
MOST_BYTES = 100_000_000
# The beam takes the next machine from among so many that are next in the single row.
REACH = 24
# Each start changes the lengths by up to this share, or all would find the same single row.
NOISE = 0.1
# The single row of a large plant gets at most this share of the time that is left.
ROW_SHARE = 0.25
STARTS_BEFORE_PROOF = 2


def search(run: Run, *, with_bounds: bool) -> None:
    """Search until the run is over, or return early to leave the rest to the general methods.

    They are needed if the lengths have to be rounded, or the row is too short for the layouts.
    """

    def work(thread: int) -> None:
        beam = BeamSearch(run, run.generator(thread))
        with contextlib.suppress(Halted):
            for _ in range(STARTS_BEFORE_PROOF):
                beam.restart()
            if with_bounds and not thread and run.problem.size <= DOUBLE_ROW_MACHINES:
                prove(run, beam.least)
            while beam.is_enough:
                beam.restart()

    if with_bounds:
        raise_star_bound(run)
        if run.problem.size > DOUBLE_ROW_MACHINES:
            raise_spectral_bound(run)
    run.in_parallel([partial(work, thread) for thread in range(run.threads)])


class BeamSearch:
    """The starts of one thread. They raise `Halted` once the run is over.

    `least` is its best cost in steps. It `is_enough` if that layout fits on the track, and no
    length is rounded.
    """

    def __init__(self, run: Run, generator: np.random.Generator) -> None:
        self._run, self._generator = run, generator
        self._grid, self._traffic = grid_of(run.problem), run.problem.demand.traffic
        self._has_gaps = run.problem.placement.has_positions
        self.least, self.is_enough = math.inf, False
        self._widened: set[tuple[float, int]] = set()

    def restart(self) -> None:
        """Find a single row, and sweep along it with wider and wider beams while that may pay."""
        run, problem, generator = self._run, self._run.problem, self._generator
        lengths = problem.lengths * (1 + NOISE * generator.uniform(-1, 1, problem.size))
        end = run.seconds + ROW_SHARE * run.seconds_left
        order, cost = np.arange(problem.size), math.inf
        for order in improving_orders(
            lengths, self._traffic, generator, 1, lambda: run.over or run.seconds > end
        ):
            run.offer_layout(lined_up(problem.placement, order))
        for width, margin in WIDTHS.items():
            cost, order = self._descend(cost, order, width)
            if cost > self.least * (1 + margin) or (cost, width) in self._widened:
                return
            self._widened.add((cost, width))

    def _descend(self, cost: float, order: Longs, width: int) -> tuple[float, Longs]:
        """Sweep along each better order in turn. A corridor may begin at either of its ends."""
        width = max(min(width, MOST_BYTES // (len(order) * self._grid.bytes_an_arc)), 1)
        while True:
            guides = [order] if self._has_gaps else [order, order[::-1].copy()]
            found = min((self._sweep(each, width) for each in guides), key=lambda pair: pair[0])
            if found[0] >= cost:
                return cost, order
            cost, order = found

    def _sweep(self, guide: Longs, width: int) -> tuple[float, Longs]:
        """Offer the best layout near this order, and return its cost in steps and its order."""
        run, grid = self._run, self._grid
        sweep, detours = Sweep(run, grid, self._has_gaps), np.zeros(1)
        for _ in guide:
            each = _detours(grid.halves, self._traffic, guide, sweep.rises, detours).ravel()
            arcs = np.flatnonzero(each < np.inf)
            if len(arcs) > width:
                arcs = arcs[each[arcs].argpartition(width)[:width]]
            arcs = sweep.advance(arcs)
            detours = np.minimum.reduceat(each[arcs], sweep.layers[-1].firsts[:-1])
        layout = sweep.best_layout()
        run.offer_layout(layout)
        if sweep.cost < self.least:
            self.least = sweep.cost
            self.is_enough = grid.is_exact and not run.problem.placement.misfits(layout)
        return sweep.cost, layout.machines


@kernel("float64[:, ::1](int64[::1], float64[:, ::1], int64[::1], float64[:, ::1], float64[::1])")
def _detours(halves: Longs, traffic: Floats, guide: Longs, rises: Floats, known: Floats) -> Floats:
    """For each set and machine, how much dearer the single row is if that machine comes next.

    The others follow in the order of the `guide`. `known` has that figure for the sets themselves.
    """
    detours = np.full(rises.shape, np.inf)
    passed, their_rises = np.empty(REACH, np.int64), np.empty(REACH)
    for parent in range(len(rises)):
        count = 0
        for machine in guide:
            rise, detour = rises[parent, machine], known[parent]
            if rise == np.inf:
                continue
            for place in range(count):
                shared = traffic[machine, passed[place]]
                detour += halves[passed[place]] * (rise - shared)
                detour -= halves[machine] * (their_rises[place] - shared)
                rise -= 2 * shared
            detours[parent, machine] = detour
            passed[count], their_rises[count] = machine, rise
            count += 1
            if count == REACH:
                break
    return detours
