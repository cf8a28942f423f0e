"""Peak, regret and a limit on the peak, by branch and bound with annealing beside it."""

import math
import threading
from functools import partial

import numpy as np

from solvers.bounds import neighbour_bound, raise_star_bound
from solvers.loop.exact.cycle_lp import PairColumns
from solvers.loop.exact.tree import CycleTree
from solvers.loop.minimax.annealing import WARM, Loads, MinimaxAnnealer, loads_of
from solvers.loop.minimax.heuristic import RANDOM_STREAM, MinimaxSearch, find_first
from solvers.model.numbers import PROOF_TOLERANCE, Ints
from solvers.runtime.run import Run
from solvers.sizes import BRANCH_AND_BOUND_MACHINES

FIRST_SPAN_SECONDS = 0.02
# The share of one thread that anneals: while layouts still improve, and afterwards.
EAGER_SHARE, IDLE_SHARE = 0.4, 0.1
# From this size on no proof is in reach, and annealing has a thread, or half of the only one.
HOPELESS_MACHINES = 70
# A node's rounded order gets a walk of this many moves for each machine.
ROUNDING_MOVES = 8
# The side rows of one demand have up to the machines squared in entries.
MOST_ENTRIES = 2_000_000
# After a proof of regret, layouts that tie get this share of the time so far, and these seconds.
TIE_SHARE, TIE_SECONDS = 0.5, 1.0


def search(run: Run) -> None:
    """Share the time between annealing and the tree, until the run is over."""
    problem, loads = run.problem, loads_of(run.problem)
    run.raise_travel_bound(neighbour_bound(problem))
    find_first(run, loads)
    if not run.over:
        raise_star_bound(run)
    if run.layout is None or run.halted:
        return
    searches = [MinimaxSearch(run, loads, thread) for thread in range(run.threads)]
    if problem.size > BRANCH_AND_BOUND_MACHINES:
        run.in_parallel([partial(each.work, math.inf) for each in searches])
        return
    tree = GoalTree(run, loads)
    _share_time(run, tree, searches)
    if problem.goal.name == "regret" and run.proven:
        GoalTree(run, loads).settle_ties(TIE_SECONDS + TIE_SHARE * run.seconds)


def _share_time(run: Run, tree: CycleTree, searches: list[MinimaxSearch]) -> None:
    """Work in spans that double. In each, a thread anneals and then works on the tree."""
    span, eager_until = FIRST_SPAN_SECONDS, (run.problem.size / 40) ** 4
    is_hopeless = run.problem.size >= HOPELESS_MACHINES

    def search_then_prove(search: MinimaxSearch, seconds: float, end: float) -> None:
        search.work(seconds)
        tree.work(lambda: run.seconds >= end)

    while not run.over:
        span, value = min(span, run.seconds_left), run.value
        share = EAGER_SHARE if run.seconds < eager_until else IDLE_SHARE
        shares = [share if span > FIRST_SPAN_SECONDS else 0.0] + [0.0] * (run.threads - 1)
        if is_hopeless:
            shares = [1.0] * (run.threads - 1) + [0.5 if run.threads == 1 else 0.0]
        end = run.seconds + span
        both = zip(searches, shares, strict=True)
        run.in_parallel([partial(search_then_prove, each, part * span, end) for each, part in both])
        if run.value < value:
            eager_until = max(eager_until, 3 * run.seconds)
        span *= 2


class GoalTree(CycleTree):
    """The tree for a minimax goal. A short, cool walk improves each of its rounded orders."""

    def __init__(self, run: Run, loads: Loads) -> None:
        super().__init__(
            run, PairColumns(run.problem, run.ordering, run.value, _heaviest_demands(run))
        )
        self._loads, self._own = loads, threading.local()
        self._ties_until: float | None = None

    def settle_ties(self, seconds: float) -> None:
        """For a run that is proven: look at the layouts of equal value too, for their travel."""
        self._ties_until = self.run.seconds + seconds
        self.run.in_parallel([self.work] * self.run.threads)

    def _is_over(self) -> bool:
        if self._ties_until is None:
            return self.run.over
        is_late = self.run.halted or self.run.seconds > self._ties_until
        return is_late or not self._open

    def _cutoff(self) -> float:
        if self._ties_until is None:
            return super()._cutoff()
        return self.columns.to_objective(self.run.value + PROOF_TOLERANCE)

    def _improve(self, order: Ints, objective: float) -> bool:
        run = self.run
        if not hasattr(self._own, "annealer"):
            generator = run.generator(RANDOM_STREAM + 1, int(1000 * run.seconds))
            self._own.annealer = MinimaxAnnealer(run, self._loads, generator)
        annealer: MinimaxAnnealer = self._own.annealer
        return annealer.walk(order.tolist(), ROUNDING_MOVES * len(order), WARM, lambda: run.halted)


def _heaviest_demands(run: Run) -> list[int]:
    """The demands in which the incumbent does worst, and as many as memory allows."""
    problem, layout = run.problem, run.layout
    assert layout is not None
    placement, demands = problem.placement, problem.each_demand
    figures = [float(placement.loads(layout, demand).max()) for demand in demands]
    if problem.goal.name == "regret":
        both = zip(demands, problem.goal.least_costs, strict=True)
        figures = [placement.travel(layout, each) / least if least else 0.0 for each, least in both]
    worst_first: list[int] = np.argsort(figures)[::-1].tolist()
    return sorted(worst_first[: MOST_ENTRIES // problem.size**2])
