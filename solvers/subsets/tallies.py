"""The figures of a layout that is built in steps, and the least that the steps left can add.

Travel, money and moves are sums over the steps. So is the flow that runs backwards, and the load
after a set is that plus the set's surplus. On a row the load is the set's cut alone.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Longs
from solvers.conditions import Measure
from solvers.demand import Demand
from solvers.goal import PEAK_TOLERANCE
from solvers.problem import Problem
from solvers.subsets.steps import SetFlows, Steps

Added = Callable[[Longs, int, int], Floats]


@dataclass(eq=False)
class Tally:
    """The sum of what each step has `added`, plus the highest `level` of a state passed, if any.

    `least` bounds the sum from each state on, and `least_with_level` the sum and the level.
    """

    added: Added
    level: Callable[[Longs], Floats] | None = None
    limit: float = math.inf
    least: Floats = field(init=False)
    least_with_level: Floats = field(init=False)

    def fill(self, steps: Steps, halted: Callable[[], bool]) -> bool:
        """Work out the bounds, from the last step down. False if halted before the end."""
        self.least = self.least_with_level = np.append(np.full(steps.states - 1, np.inf), 0.0)
        if self.level is not None:
            self.least_with_level = self.least.copy()
        for step, states in steps.backwards():
            if halted():
                return False
            least, with_level = np.full((2, len(states)), np.inf)
            for move in range(steps.moves):
                rows = np.flatnonzero(steps.after(states, move) != states)
                before = states[rows]
                added = steps.bar(self.added(before, step, move), before, step, move)
                after = steps.after(before, move)
                least[rows] = np.minimum(least[rows], added + self.least[after])
                if self.level is not None:
                    rest = self.least_with_level[after]
                    with_level[rows] = np.minimum(with_level[rows], added + rest)
            self.least[states] = least
            if self.level is not None:
                self.least_with_level[states] = np.maximum(with_level, least + self.level(states))
        return True

    def leave_unfilled(self, steps: Steps) -> None:
        """Until `fill`, all that is known is that no step takes anything off."""
        self.least = self.least_with_level = np.zeros(steps.states)

    def bounds(self, states: Longs, sums: Floats, highest: Floats) -> Floats:
        """On the figure of any layout that goes on from these states."""
        if self.level is None:
            return sums + self.least[states]
        return sums + np.maximum(highest + self.least[states], self.least_with_level[states])


class Criteria(NamedTuple):
    """The value is the largest figure of the tallies at `values`, less the objective's offset.

    Among equal values, that of the tally at `tie` decides.
    """

    tallies: list[Tally]
    values: list[int]
    tie: int | None


def travel_alone(problem: Problem, steps: Steps) -> Criteria:
    return Criteria([Tally(_travel(steps, problem.demand))], [0], None)


def criteria_of(problem: Problem, steps: Steps) -> Criteria:
    """For the problem's goal and limits."""
    goal, travel = problem.goal, _travel(steps, problem.demand)
    values = _VALUES[goal.name](problem, steps, travel)
    # Ties of the peak are left to a run of their own, which has far more to prune by.
    ties = [Tally(travel)] * (goal.name not in ("travel", "peak"))
    limited = []
    if goal.max_moves is not None:
        limited.append(Tally(_moving(problem, steps, np.ones(problem.size)), None, goal.max_moves))
    if goal.max_peak is not None:
        limit = goal.max_peak * (1 + PEAK_TOLERANCE)
        limited += [_peak(steps, demand, limit) for demand in problem.each_demand]
    return Criteria(
        values + ties + limited, list(range(len(values))), len(values) if ties else None
    )


def _travel(steps: Steps, demand: Demand, scale: float = 1.0) -> Added:
    return partial(steps.travel, SetFlows(demand.flows * scale, steps.placement.kind.two_way))


def _moving(problem: Problem, steps: Steps, move_costs: Floats) -> Added:
    placement, homes = problem.placement, problem.goal.baseline or ()

    def added(states: Longs, step: int, move: int) -> Floats:
        if move == problem.size:
            return np.zeros(len(states))
        shifts = np.abs(steps.figures(Measure.POSITION, states, step, move) - homes[move])
        is_away = np.minimum(shifts, np.abs(placement.kind.lap(placement.length) - shifts))
        return np.where(is_away > placement.slack, move_costs[move], 0.0)

    return added


def _peak(steps: Steps, demand: Demand, limit: float = math.inf) -> Tally:
    two_way, everyone = steps.placement.kind.two_way, steps.everyone
    flows = SetFlows(demand.flows, two_way)

    def backwards(states: Longs, step: int, move: int) -> Floats:
        if two_way or move == steps.size:
            return np.zeros(len(states))
        return flows.received[move](everyone & ~states)

    def level(states: Longs) -> Floats:
        return flows.cut[states & everyone] if two_way else flows.surplus(states & everyone)

    return Tally(backwards, level, limit)


def _money(problem: Problem, steps: Steps, travel: Added) -> list[Tally]:
    price, moving = problem.travel_price, _moving(problem, steps, problem.move_costs)
    return [Tally(lambda *move: price * travel(*move) + moving(*move))]


def _regrets(problem: Problem, steps: Steps, travel: Added) -> list[Tally]:
    both = zip(problem.each_demand, problem.goal.least_costs, strict=True)
    return [Tally(_travel(steps, demand, 1 / least)) for demand, least in both if least]


_VALUES: dict[str, Callable[[Problem, Steps, Added], list[Tally]]] = {
    "travel": lambda problem, steps, travel: [Tally(travel)],
    "peak": lambda problem, steps, _: [_peak(steps, demand) for demand in problem.each_demand],
    "money": _money,
    "regret": _regrets,
}
