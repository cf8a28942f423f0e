"""Branch and bound for the goals that are the largest of several linear forms.

These are the peak and regret. A limit on the peak is the same rows, with no maximum to lower.
"""

import threading

import numpy as np

from solvers.loop.annealing import WARM, LoopAnnealer
from solvers.loop.exact.cycle_lp import PairColumns
from solvers.loop.exact.tree import CycleTree
from solvers.model.numbers import PROOF_TOLERANCE, Ints
from solvers.runtime.run import Run

# A node's rounded order gets a walk of this many moves for each machine.
ROUNDING_MOVES = 8
# The side rows of one demand have up to the machines squared in entries.
MOST_ENTRIES = 2_000_000
# After a proof of regret, layouts that tie get this share of the time so far, and these seconds.
TIE_SHARE, TIE_SECONDS = 0.5, 1.0
RANDOM_STREAM = 7_000_000


class GoalTree(CycleTree):
    """The tree for a minimax goal. A short, cool walk improves each of its rounded orders."""

    def __init__(self, run: Run) -> None:
        super().__init__(
            run, PairColumns(run.problem, run.ordering, run.value, _heaviest_demands(run))
        )
        self._own = threading.local()
        self._ties_until: float | None = None

    def settle_ties(self) -> None:
        """For a run that is proven: look at the layouts of equal value too, for their travel."""
        self._ties_until = (1 + TIE_SHARE) * self.run.seconds + TIE_SECONDS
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
            generator = run.generator(RANDOM_STREAM, int(1000 * run.seconds))
            self._own.annealer = LoopAnnealer(run, generator)
        annealer: LoopAnnealer = self._own.annealer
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
