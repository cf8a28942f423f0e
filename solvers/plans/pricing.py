"""What a plan is, and what it costs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Flags
from solvers.layout import Layout
from solvers.numbers import without_noise
from solvers.problem import Problem
from solvers.result import Result, Status, relative_gap


@dataclass(frozen=True)
class Period:
    """`positions` has one for each machine of `order`, and `cost` is loaded travel.

    So many machines have `moved` since the period before, for `move_cost` together. In the first
    period that is against the baseline, and `moved` is None if there is none.
    """

    order: tuple[int, ...]
    positions: tuple[float, ...]
    cost: float
    peak_load: float
    moved: int | None
    move_cost: float


@dataclass(frozen=True)
class LayoutPlan:
    """`value` is the money for all travel and all moves. `lower_bound` is proven, or None.

    `never_move` is the value of keeping the baseline, or with none the best one layout found.
    `move_once` is that of the best plan found that rearranges at most once. Each is None if
    the rules and limits allow no such plan. With no `periods`, `failure` is what `solve` says of
    the period with the index `failed_period`, if one period alone is the cause.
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
    baseline = problem.goal.baseline
    first = None if baseline is None else Layout(layouts[0].order, np.array(baseline))
    return [
        None if before is None else problem.placement.shifts(before, after) != 0
        for before, after in zip([first, *layouts], layouts, strict=False)
    ]


def periods_of(problem: Problem, layouts: Sequence[Layout]) -> tuple[Period, ...]:
    """The figures of one layout for each of the problem's demands."""
    placement, moves = problem.placement, moves_of(problem, layouts)
    return tuple(
        Period(
            layout.order,
            tuple(layout.positions_in_order.tolist()),
            placement.travel(layout, demand),
            without_noise(float(placement.loads(layout, demand).max())),
            None if moved is None else int(moved.sum()),
            0.0 if moved is None else without_noise(float(problem.move_costs @ moved)),
        )
        for layout, demand, moved in zip(layouts, problem.each_demand, moves, strict=True)
    )


def value_of(problem: Problem, periods: Sequence[Period]) -> float:
    travel = problem.travel_price * math.fsum(period.cost for period in periods)
    return without_noise(travel + math.fsum(period.move_cost for period in periods))
