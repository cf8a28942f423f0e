"""What a plan is, what it costs, and the best plan from a set of layouts."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.model.demand import Demand
from solvers.model.evaluation import evaluate
from solvers.model.goal import PEAK_TOLERANCE
from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats, Longs, without_noise
from solvers.model.problem import Problem
from solvers.result import Result, Status, relative_gap

# A move that saves less than this share of the value only follows the rounding of sums.
SAME_VALUE = 1e-12


@dataclass(frozen=True)
class Period:
    """One period of a plan. `positions` has one for each machine of `order`.

    `cost` is its loaded travel. So many machines have `moved` since the period before, for
    `move_cost` together. In the first period that is against the baseline, and `moved` is None if
    there is none. With both sides in use, `sides` has one for each machine of `order`.
    """

    order: tuple[int, ...]
    positions: tuple[float, ...]
    cost: float
    peak_load: float
    moved: int | None
    move_cost: float
    sides: tuple[str, ...] | None = None


@dataclass(frozen=True)
class LayoutPlan:
    """A layout for each period. `value` is the money for all periods and all moves.

    `lower_bound` is proven, or None. `never_move` is the value of keeping the baseline, or with
    none the best one layout found. `move_once` is that of the best plan found that rearranges at
    most once. Each is None if the rules and limits allow no such plan. With no `periods`, `failure`
    is what `solve` says of the period with the index `failed_period`, if one period alone is the
    cause.
    """

    periods: tuple[Period, ...]
    value: float | None
    lower_bound: float | None
    status: Status
    seconds: float = 0.0
    never_move: float | None = None
    move_once: float | None = None
    compiling: bool = False
    failure: Result | None = None
    failed_period: int | None = None

    @property
    def gap(self) -> float | None:
        """The share of `value` that a better plan could at most save."""
        return relative_gap(self.value, self.lower_bound)


def moves_of(problem: Problem, layouts: Sequence[Layout]) -> list[Flags | None]:
    """For each period, which machines move before it; None where there is no layout before."""
    return [
        None if before is None else problem.placement.shifts(before, after) != 0
        for before, after in zip([problem.baseline, *layouts], layouts, strict=False)
    ]


def periods_of(problem: Problem, layouts: Sequence[Layout]) -> tuple[Period, ...]:
    """The figures of one layout for each of the problem's demands."""
    placement, moves = problem.placement, moves_of(problem, layouts)
    return tuple(
        Period(
            **placement.reported(layout),
            cost=placement.travel(layout, demand),
            peak_load=placement.peak(layout, demand),
            moved=None if moved is None else int(moved.sum()),
            move_cost=0.0 if moved is None else without_noise(float(problem.move_costs @ moved)),
        )
        for layout, demand, moved in zip(layouts, problem.each_demand, moves, strict=True)
    )


def each_period(problem: Problem) -> list[Problem]:
    """For each period, a problem with its demand alone, to evaluate layouts with."""
    demands = (Demand.of_trips(problem.size, demand.trips) for demand in problem.each_demand)
    return [
        Problem.unchecked(problem.placement, goal=problem.goal, demands=(), demand=demand)
        for demand in demands
    ]


def running_costs_of(problem: Problem, periods: Sequence[Period]) -> list[float]:
    """The money for each period, without its moves. Each pays for the vehicles that it needs."""
    layouts = (problem.placement.layout(each.order, each.positions, each.sides) for each in periods)
    return [figures.running_cost for figures in map(evaluate, each_period(problem), layouts)]


def value_of(problem: Problem, periods: Sequence[Period]) -> float:
    """The money for all periods and all moves."""
    moving = [period.move_cost for period in periods]
    return without_noise(math.fsum(running_costs_of(problem, periods) + moving))


class Path(NamedTuple):
    """The index of a layout for each period. There are none if the `value` is infinite."""

    value: float
    choices: tuple[int, ...] = ()


NO_PATH = Path(math.inf)


class PeriodCosts:
    """Gives a layout's running costs in each period; infinite where its peak is too high."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._prices = problem, problem.goal.prices
        self._periods = each_period(problem)
        self._cells = [
            each.trips.sources.astype(np.int64) * problem.size + each.trips.targets
            for each in problem.each_demand
        ]

    def __call__(self, layout: Layout) -> Floats:
        problem, placement = self._problem, self._problem.placement
        demands = problem.each_demand
        distances = placement.distances(layout).ravel()
        both = zip(self._cells, demands, strict=True)
        travels = np.array([distances[cells] @ demand.trips.amounts for cells, demand in both])
        costs: Floats = self._prices.travel * travels
        if self._prices.count_driving:
            for index, period in enumerate(self._periods):
                figures = evaluate(period, layout)
                figures.travel = travels[index]  # One matrix of distances serves all periods.
                costs[index] = figures.running_cost
        if (limit := problem.goal.max_peak) is not None:
            peaks = np.array([placement.peak(layout, demand) for demand in demands])
            costs[peaks > limit * (1 + PEAK_TOLERANCE)] = math.inf
        return costs


class PeriodNetwork:
    """A node for each layout in each period, at the price in `costs`, and an arc for each move."""

    def __init__(self, problem: Problem, layouts: Sequence[Layout], costs: Floats) -> None:
        self._problem, self._costs, baseline = problem, costs, problem.goal.baseline
        positions = [layout.positions for layout in layouts]
        spots = _numbered(np.array([*positions, problem.homes]), problem.placement.slack)
        spots = 2 * spots + [*(layout.inside for layout in layouts), problem.homes_inside]
        self._spots = spots[:-1]
        self._entering = self._staying = np.zeros(len(layouts))
        if baseline is not None:
            self._entering = self._moves_to(spots[-1])
            self._staying = np.where((self._spots == spots[-1]).all(axis=1), 0.0, math.inf)
        by_groups = 2**problem.size < len(layouts)
        self._arrivals = self._by_groups() if by_groups else self._by_pairs()

    def best(self) -> Path:
        """The shortest path through the periods."""
        totals = [self._entering + self._costs[:, 0]]
        for costs in self._costs.T[1:]:
            totals.append(self._arrivals(totals[-1]) + costs)
        choices = [int(totals[-1].argmin())]
        if (value := float(totals[-1][choices[0]])) == math.inf:
            return NO_PATH
        for total in totals[-2::-1]:
            choices.append(self._before(choices[-1], total))
        return Path(value, tuple(choices[::-1]))

    def never_moving(self) -> Path:
        """The best path with no move at all."""
        return self._keeping(self._staying)

    def moving_once(self) -> Path:
        """The best path that rearranges at most once, before whichever period is best."""
        best, count = self._keeping(self._entering), self._costs.shape[1]
        so_far = self._staying[:, None] + self._costs.cumsum(axis=1)
        to_come = self._costs[:, ::-1].cumsum(axis=1)[:, ::-1]
        for period in range(1, count):
            totals = self._arrivals(so_far[:, period - 1]) + to_come[:, period]
            if totals[last := int(totals.argmin())] < best.value:
                first = self._before(last, so_far[:, period - 1])
                best = Path(float(totals[last]), (first,) * period + (last,) * (count - period))
        return best

    def _keeping(self, entering: Floats) -> Path:
        totals = entering + self._costs.sum(axis=1)
        best = int(totals.argmin())
        path = Path(float(totals[best]), (best,) * self._costs.shape[1])
        return path if path.value < math.inf else NO_PATH

    def _before(self, layout: int, totals: Floats) -> int:
        """The layout from which it is cheapest to enter this one. At a tie, nothing moves."""
        ways = totals + self._moves_to(self._spots[layout])
        return layout if ways[layout] <= ways.min() * (1 + SAME_VALUE) else int(ways.argmin())

    def _moves_to(self, spots: Longs) -> Floats:
        moved, most = self._spots != spots, self._problem.goal.max_moves
        money: Floats = moved @ self._problem.move_costs
        return money if most is None else np.where(moved.sum(axis=1) > most, math.inf, money)

    def _by_pairs(self) -> Callable[[Floats], Floats]:
        """From a total for each layout, the least total with which each can be entered."""
        moves = np.array([self._moves_to(spots) for spots in self._spots])
        return lambda totals: (moves + totals).min(axis=1)

    def _by_groups(self) -> Callable[[Floats], Floats]:
        """The same for many layouts of few machines, in 2^n passes over the layouts.

        For each set of machines that may move, the layouts that agree on all others form a group,
        and each can be entered from the best of its group at the cost of that set.
        """
        size, most = self._problem.size, self._problem.goal.max_moves
        digits = self._spots * (int(self._spots.max()) + 1) ** np.arange(size)
        groupings = [
            (
                np.unique(np.delete(digits, moving, axis=1).sum(axis=1), return_inverse=True)[1],
                float(self._problem.move_costs[list(moving)].sum()),
            )
            for count in range(1, 1 + min(size, size if most is None else most))
            for moving in itertools.combinations(range(size), count)
        ]

        def arrivals(totals: Floats) -> Floats:
            least = totals.copy()
            for groups, money in groupings:
                best = np.full(len(totals), math.inf)
                np.minimum.at(best, groups, totals)
                np.minimum(least, best[groups] + money, out=least)
            return least

        return arrivals


def _numbered(positions: Floats, slack: float) -> Longs:
    """For each machine a number for each of its positions; the same where they count as equal.

    NaN equals no position.
    """
    ranking = np.argsort(positions, axis=0)
    ranked = np.take_along_axis(positions, ranking, axis=0)
    numbers = np.empty(positions.shape, dtype=np.int64)
    steps = ~(np.diff(ranked, axis=0, prepend=ranked[:1]) <= slack)
    np.put_along_axis(numbers, ranking, steps.cumsum(axis=0), axis=0)
    return numbers
