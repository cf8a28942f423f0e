"""The search for a plan.

With few layouts, the shortest path through all of them is the proof. Otherwise the path goes
through candidates: the optima for spans of periods, which also give the bound; the best layouts
for the money after or before a layout of the plan; and small changes of the plan's own layouts.
That search goes on until the plan meets the bound, the time is up, or it is stopped.
"""

import itertools
import math
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from solvers.errors import InputError
from solvers.model.demand import Demand, mean_flows
from solvers.model.evaluation import evaluate
from solvers.model.goal import Goal
from solvers.model.layout import Layout
from solvers.model.numbers import Floats
from solvers.model.objective import Money
from solvers.model.problem import Problem, baseline_layout, staying_layout
from solvers.plans import candidates
from solvers.plans.bound import Span, SpanBounds, cheapest_move
from solvers.plans.plan import (
    NO_PATH,
    SAME_VALUE,
    LayoutPlan,
    PeriodCosts,
    PeriodNetwork,
    periods_of,
    value_of,
)
from solvers.result import Progress, Result, Status
from solvers.runtime.driver import HEARTBEAT_SECONDS, SolveSettings
from solvers.solve import checked_settings, first_layout
from solvers.stages import Stages, check_method

# Shares of the time: for one layout for all periods, for the periods' own optima together, and
# for each of the four parts of the first round. Each further round gets more.
WHOLE_SHARE, PERIODS_SHARE, ROUND_SHARE, GROWTH = 0.1, 0.4, 0.02, 1.5
# A longer time limit, or none, is shared out as if it were this.
LONGEST_SECONDS = 120.0
# Layouts squared times machines, for a path in a few hundredths of a second.
PATH_WORK, MOST_CANDIDATES = 10_000_000, 400
# The most random changes that are made to a plan in order to leave a local optimum.
MOST_KICKS = 3


def solve_plan(
    problem: Problem,
    time_limit: float = 30.0,
    seed: int = 0,
    threads: int | None = None,
    *,
    method: str = "auto",
    relaxation: str = "strong",
    progress: Callable[[LayoutPlan], object] | None = None,
    stop: threading.Event | Callable[[], bool] | None = None,
) -> LayoutPlan:
    """A layout for each of the problem's demands, taken as periods in their order.

    The problem's goal gives the prices, the horizon of a period, the move costs and, if the first
    layout is not free, the baseline. Each period pays for the vehicles that it needs. Rules and
    limits hold in each period; weights do not apply.
    `method` finds the optima for spans of periods, and `progress` gets the plan so far. The other
    arguments are those of `solve`.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve_plan takes a Problem, not {type(problem).__name__}")
    if problem.cells:
        raise InputError("a plan counts moves along one track, so it cannot take cells")
    for name in ("price", "move_costs"):
        if problem.goal.lacks(name):
            raise InputError(f"a plan needs a goal with its {name}")
    check_method(replace(problem, goal=Goal(max_peak=problem.goal.max_peak)), method)
    settings = checked_settings(time_limit, seed, threads, relaxation, progress, stop)
    return _PlanSearch(problem, method, settings, progress).plan()


class _Candidate(Layout):
    """Hashed by its positions, as on free track thousands of candidates have the same order."""

    def __hash__(self) -> int:
        return hash(tuple(self.positions.tolist()))


class _PlanSearch:
    def __init__(
        self,
        problem: Problem,
        method: str,
        settings: SolveSettings,
        progress: Callable[[LayoutPlan], object] | None,
    ) -> None:
        self._problem, self._method, self._progress = problem, method, progress
        self._stages = Stages(replace(settings, progress=self._pass_on), [])
        self._clock = self._told = time.monotonic()
        self._generator = np.random.default_rng(settings.seed)
        self._count, self._costs_of = len(problem.each_demand), PeriodCosts(problem)
        self._room = min(MOST_CANDIDATES, math.isqrt(PATH_WORK // problem.size))
        self._pool: dict[Layout, Floats] = {}
        self._layouts: list[Layout] = []
        # The layouts of the plan and of its two rivals, which always stay in the pool.
        self._kept: list[Layout] = []
        self._solved: set[Span] = set()
        self._settled: set[Span] = set()
        self._found = LayoutPlan((), None, None, Status.UNKNOWN)
        self._is_exhaustive = False
        self._baseline, baseline = staying_layout(problem), baseline_layout(problem)
        self._add(filter(None, [self._baseline, first_layout(problem)]))
        staying, first_move = None, 0.0
        if problem.goal.baseline is not None:
            staying = np.full(self._count, math.inf)
            if baseline is not None and evaluate(problem, baseline).fits:
                staying = self._pool.get(
                    _Candidate(baseline.order, baseline.positions, baseline.inside), staying
                )
                first_move = cheapest_move(problem)
        self._bounds = SpanBounds(problem, staying, first_move)

    def plan(self) -> LayoutPlan:
        self._choose()
        layouts = candidates.all_layouts(self._problem)
        if layouts is None or not self._list_all(layouts):
            self._explore()
        return self._standing()

    def _list_all(self, layouts: Iterable[Layout]) -> bool:
        """Choose the plan among all these layouts. Returns False if time ran out first."""
        for layout in layouts:
            self._add([layout])
            if self._has_ended():
                return False
        self._is_exhaustive = True
        self._choose()
        # With no plan, the cause may lie in one period, where `solve` can name it.
        for period in range(0 if self._layouts else self._count):
            if all(costs[period] == math.inf for costs in self._pool.values()):
                self._solve_span((period, period + 1), math.inf)
                break
        if not (self._layouts or self._found.failure) and self._problem.goal.max_moves is not None:
            self._solve_after(self._problem.baseline, (0, 1), math.inf)
        return True

    def _explore(self) -> None:
        """Search in rounds of growing length, each of which lifts the bound and adds layouts."""
        count, seconds = self._count, min(self._stages.seconds_left, LONGEST_SECONDS)
        self._solve_span((0, count), WHOLE_SHARE * seconds)
        self._choose()
        self._solve_spans([(each, each + 1) for each in range(count)], PERIODS_SHARE * seconds)
        seconds = ROUND_SHARE * seconds
        while not self._is_over():
            self._lift_bound(seconds)
            self._solve_spans(self._new_spans(), seconds, seconds / min(count, 10))
            self._weigh_moves(seconds)
            self._vary(seconds)
            seconds = min(seconds * GROWTH, LONGEST_SECONDS)

    def _new_spans(self) -> list[Span]:
        """The spans that are not solved yet: the plan's, those of one rearrangement, the rest."""
        spans = sorted(
            itertools.combinations(range(self._count + 1), 2),
            key=lambda span: (span[0] > 0 and span[1] < self._count, span[1] - span[0]),
        )
        return [span for span in dict.fromkeys(self._spans() + spans) if span not in self._solved]

    def _spans(self) -> list[Span]:
        """The spans of periods in which the plan has no move."""
        sizes = [len(list(same)) for _, same in itertools.groupby(self._layouts)]
        return list(itertools.pairwise([0, *itertools.accumulate(sizes)]))

    def _lift_bound(self, seconds: float) -> None:
        """Solve the spans that the bound rests on."""
        end = self._stages.seconds + seconds
        while self._stages.seconds < end and not self._is_over():
            if not (spans := [at for at in self._bounds.least()[1] if at not in self._settled]):
                return
            self._solve_spans(spans, end - self._stages.seconds)

    def _solve_spans(self, spans: list[Span], seconds: float, each: float | None = None) -> None:
        end = self._stages.seconds + seconds
        for done, span in enumerate(spans):
            left = end - self._stages.seconds
            if self._is_over() or (each and left <= 0):
                break
            if span not in self._settled:
                self._solve_span(span, each or max(left, 0.0) / (len(spans) - done))
        self._choose()

    def _solve_span(self, span: Span, seconds: float) -> None:
        """Seek the least travel for a span, which gives a layout and a bound."""
        problem, goal = self._problem, Goal(max_peak=self._problem.goal.max_peak)
        result = self._solve(span, goal, self._method, seconds)
        self._solved.add(span)
        if result.status in (Status.OPTIMAL, Status.INFEASIBLE):
            self._settled.add(span)
        if result.status == Status.INFEASIBLE:
            self._bounds.raise_travel(span, math.inf)
            if span[1] - span[0] == 1 or result.conflict:
                self._found = replace(self._found, failure=result, failed_period=span[0])
        elif result.lower_bound is not None:
            travel = (span[1] - span[0]) * result.lower_bound
            trips = sum(demand.total for demand in problem.each_demand[span[0] : span[1]])
            money = Money(problem).least_running_cost(travel, travel, trips)
            self._bounds.raise_travel(span, money)

    def _weigh_moves(self, seconds: float) -> None:
        """For some spans, seek the best layout for the money, moving from a neighbour's."""
        if not self._layouts:
            self._walk_forwards(seconds)
            return
        count, end = self._count, self._stages.seconds + seconds
        spans = [*self._spans(), (int(self._generator.integers(count)), count), (0, count)]
        for first, last in (spans[each] for each in self._generator.permutation(len(spans))):
            if self._is_over() or self._stages.seconds > end:
                break
            before = self._layouts[first - 1] if first else self._problem.baseline
            for neighbour in filter(None, [before, *self._layouts[last : last + 1]]):
                self._solve_after(neighbour, (first, last), seconds / min(len(spans), 10) / 2)
        self._choose()

    def _walk_forwards(self, seconds: float) -> None:
        """Find a first plan under tight limits, with each period's layout from the one before."""
        before = self._problem.baseline
        for period in range(self._count if before else 0):
            layout = self._solve_after(before, (period, period + 1), seconds / self._count)
            if layout is None or self._is_over():
                break
            before = layout
        self._choose()

    def _solve_after(self, before: Layout | None, span: Span, seconds: float) -> Layout | None:
        """Seek the best layout for the money in a span, with the moves from the one `before`."""
        goal = self._problem.goal
        horizon = goal.horizon * (span[1] - span[0])
        is_from_baseline = before is None or before is self._problem.baseline
        if before is not None and not is_from_baseline:
            goal = replace(goal, baseline=tuple(before.positions), baseline_sides=before.sides)
        money = replace(goal, name="money", horizon=horizon)
        result = self._solve(span, money, "auto", seconds)
        if span[0] == 0 and is_from_baseline:
            is_infeasible = result.status == Status.INFEASIBLE
            bound = math.inf if is_infeasible else result.lower_bound or 0.0
            # That goal keeps the busiest period's vehicles throughout, which a plan need not do.
            if is_infeasible or span[1] == 1 or not goal.prices.vehicle:
                self._bounds.raise_opening(span[1], bound)
            if is_infeasible and span[1] == 1:
                self._found = replace(self._found, failure=result, failed_period=0)
        return self._layout(result)

    def _solve(self, span: Span, goal: Goal, method: str, seconds: float) -> Result:
        """Solve for the mean flows of a span, and add the layout and its images to the pool."""
        problem, (first, end) = self._problem, span
        demands = problem.each_demand[first:end]
        periods = tuple(Demand.of_trips(problem.size, each.trips) for each in demands)
        ranked = sorted(self._pool, key=lambda layout: self._pool[layout][first:end].sum())
        starts = [*ranked[:1], *self._layouts[first : first + 1]]
        self._stages.layouts = starts or [first_layout(problem)]
        part = replace(problem, flows=mean_flows(periods), goal=goal, demands=periods)
        self._has_ended()
        result = self._stages.solve(part, method, seconds)
        self._clock = time.monotonic()  # It has counted its own time, and not that of compiling.
        if (layout := self._layout(result)) is not None:
            others = [*filter(None, [self._baseline]), *self._layouts[max(first - 1, 0) :][:1]]
            self._add(
                candidates.images(problem.placement, layout, others + self._layouts[end:][:1])
            )
        if len(self._pool) > 2 * self._room + self._count and not self._is_exhaustive:
            self._choose()
        return result

    def _vary(self, seconds: float) -> None:
        """Iterated local search: try the neighbours of the plan, or of one a few changes away."""
        end, placement, kicks = self._stages.seconds + seconds, self._problem.placement, 0
        while self._layouts and self._stages.seconds < end and not self._is_over():
            known, layouts = dict(self._pool), list(dict.fromkeys(self._layouts))
            before, count = self._found.value, len(layouts)
            for _ in range(kicks):
                layouts = list(candidates.neighbours(placement, layouts, self._generator))[:count]
            self._pool = {layout: known[layout] for layout in self._kept}
            self._add(layouts)
            # A small plant has few neighbours, so more draws would only repeat them.
            for _ in range(min(max(self._room // 2 // count, 1), 3 * placement.size**2)):
                if not self._has_ended():
                    self._add(candidates.neighbours(placement, layouts, self._generator))
            self._choose()
            self._pool = known | {layout: self._pool[layout] for layout in self._kept}
            kicks = (kicks + 1) % (MOST_KICKS + 1) if self._found.value == before else 0
        self._choose()

    def _layout(self, result: Result) -> Layout | None:
        placement = self._problem.placement
        return (
            None
            if result.order is None
            else placement.layout(result.order, result.positions, result.sides)
        )

    def _add(self, layouts: Iterable[Layout]) -> None:
        for layout in (_Candidate(each.order, each.positions, each.inside) for each in layouts):
            if layout not in self._pool and evaluate(self._problem, layout).can_be_built:
                self._pool[layout] = self._costs_of(layout)

    def _choose(self) -> None:
        """Take the best plan that the pool holds, and thin the pool out if it is too large."""
        if not self._pool:
            return
        problem, layouts, costs = self._problem, list(self._pool), np.array([*self._pool.values()])
        network = PeriodNetwork(problem, layouts, costs)
        paths = network.best(), network.never_moving(), network.moving_once()
        plans = [[layouts[choice] for choice in path.choices] for path in paths]
        self._kept = list(dict.fromkeys(itertools.chain(*plans)))
        if paths[0] != NO_PATH:
            periods = [periods_of(problem, plan) if plan else () for plan in plans]
            value, never, once = (value_of(problem, each) if each else None for each in periods)
            self._layouts = plans[0]
            self._found = LayoutPlan(periods[0], value, None, Status.FEASIBLE, 0.0, never, once)
        if len(layouts) > self._room and not self._is_exhaustive:
            optima = [layouts[each] for each in costs.argmin(axis=0)]
            kept = [*self._kept, *optima, *layouts[-self._room // 2 :]]
            self._pool = {layout: self._pool[layout] for layout in kept}

    def _standing(self) -> LayoutPlan:
        found, bound = replace(self._found, seconds=self._stages.seconds), self._bounds.least()[0]
        if found.value is None:
            is_refuted = self._is_exhaustive or bound == math.inf or found.failure is not None
            return replace(found, status=Status.INFEASIBLE if is_refuted else Status.UNKNOWN)
        if self._is_exhaustive or found.value <= bound * (1 + SAME_VALUE):
            return replace(found, lower_bound=found.value, status=Status.OPTIMAL)
        return replace(found, lower_bound=bound or None)

    def _is_over(self) -> bool:
        return self._has_ended() or self._standing().status in (Status.OPTIMAL, Status.INFEASIBLE)

    def _has_ended(self) -> bool:
        """Whether time is up. This also advances the clock, and reports the progress."""
        now = time.monotonic()
        self._stages.seconds, self._clock = self._stages.seconds + now - self._clock, now
        if self._progress is not None and now > self._told + HEARTBEAT_SECONDS:
            self._told = now
            self._progress(self._standing())
        return self._stages.has_ended

    def _pass_on(self, standing: Progress) -> None:
        now = time.monotonic()
        if self._progress is not None and now > self._told + HEARTBEAT_SECONDS:
            self._told, so_far = now, self._standing()
            self._progress(replace(so_far, seconds=standing.seconds, compiling=standing.compiling))
