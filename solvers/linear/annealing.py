"""Simulated annealing for peak, regret and travel within a limit on the peak."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from solvers.exact.forms import reachable_limit
from solvers.layout import turned_to
from solvers.linear.moves import PEAK, REGRET, TIE, TRAVEL, Loads, new_scratch, wander
from solvers.problem import Problem, has_constraints
from solvers.random_stream import seeded_state
from solvers.ruled.penalties import new_walk
from solvers.run import Run

# Temperatures, in units of the mean net flow.
HOT, WARM, COLD = 0.5, 0.1, 0.04
# A walk ends with this share of its moves at ever lower temperatures, down to the last.
FREEZING_SHARE, FROZEN = 0.15, 1e-3
# Places priced between two looks at the clock: a few milliseconds.
SLICE_WORK = 300_000
_FIGURES = {"peak": PEAK, "travel": TRAVEL, "regret": REGRET}


def loads_of(problem: Problem) -> Loads:
    size, goal, demands = problem.size, problem.goal, problem.each_demand
    counts, partners, net_flows, surpluses, matched = [], [], [], [], []
    for demand in demands:
        flows = demand.flows
        net = flows - flows.T
        sources, targets = np.nonzero(net)
        counts.append(np.bincount(sources, minlength=size))
        partners.append(targets.astype(np.int32))
        net_flows.append(net[sources, targets])
        surpluses.append(net.sum(axis=1))
        matched.append(np.minimum(flows, flows.T).sum() / 2)
    least = np.array(goal.least_costs or np.zeros(len(demands)))
    scales = np.divide(least.mean(), least, out=np.zeros(len(least)), where=least > 0)
    amounts = np.concatenate(net_flows)
    return Loads(
        np.cumsum(np.concatenate([[0], *counts]), dtype=np.int64),
        np.concatenate(partners),
        amounts,
        np.array(surpluses),
        np.array(matched),
        problem.shares,
        scales,
        problem.lengths / problem.loop_length,
        _FIGURES[goal.name],
        math.inf if goal.max_peak is None else reachable_limit(problem) * (1 + TIE),
        float(np.abs(amounts).mean()) if len(amounts) else 1.0,
    )


class Annealer:
    """One thread's walks. Each offers the best layout on its way that meets rules and limit."""

    def __init__(self, run: Run, loads: Loads, generator: np.random.Generator) -> None:
        self.run, self.loads, self.generator = run, loads, generator
        problem = run.problem
        self._walk = new_walk(problem)
        if not has_constraints(problem):
            self._walk = self._walk._replace(weights=np.zeros(0))
        self._scratch = new_scratch(len(loads.weights), problem.size)
        self._penalties = np.zeros(len(self._walk.weights))
        self._best = self._walk.order.copy()
        self._trace = np.array([math.inf, math.inf, 1.0])
        self._state = seeded_state(generator)
        self._slice = 1 + SLICE_WORK // (
            problem.size * len(loads.weights) + len(loads.partners) // problem.size
        )

    def walk(
        self,
        start: Sequence[int],
        moves: int,
        heat: float,
        should_end: Callable[[], bool] = lambda: False,
    ) -> bool:
        """From `start`, and from the temperature `heat` down. True if the run has gained."""
        self._walk.order[:] = turned_to(start, self.run.problem.origin)
        self._walk.weights[:] = 1.0
        cold, freezing = min(COLD, heat / 2), int(FREEZING_SHARE * moves)
        gained = self._cool(heat, cold, moves - freezing, should_end)
        return self._cool(cold, FROZEN, freezing, should_end) or gained

    def _cool(self, first: float, last: float, moves: int, should_end: Callable[[], bool]) -> bool:
        cooling, gained = (last / first) ** (1 / max(moves, 1)), False
        for done in range(0, moves * (self.run.problem.size > 2), self._slice):
            if should_end():
                break
            arrays = self.loads, self._walk, self._scratch, self._penalties, self._best, self._trace
            count = min(self._slice, moves - done)
            if wander(*arrays, first * cooling**done, cooling, count, self._state):
                gained |= self.run.offer(self._best)
        return gained
