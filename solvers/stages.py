"""Solving in stages that share one clock.

Regret first needs each demand's own optimum. A limit first needs a layout that meets it, and the
search for the least peak or the fewest moves gives one, or else shows that there is none. So a
method always starts within the limits. Last come the ties: the least travel is sought at the least
peak, and then the layout that is cheapest to move to.

Each stage is one call of `_run_once`, in which `choose_engine` picks a search and `carry_out` runs
it.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from solvers.errors import InputError
from solvers.methods import choose_engine
from solvers.model.centres import between_centres
from solvers.model.decomposition import parts_of
from solvers.model.evaluation import evaluate
from solvers.model.goal import PEAK_TOLERANCE, Goal
from solvers.model.layout import Layout
from solvers.model.packing import exact_packing
from solvers.model.problem import Problem, staying_layout
from solvers.result import Progress, Result, Status
from solvers.runtime.driver import Report, SolveSettings, carry_out
from solvers.runtime.run import Run
from solvers.sizes import ENUMERATED_MACHINES, SMALL_MACHINES
from solvers.tie_break import TieBreak, move_weights

# The demands' own optima get at most this share of the time, together. In a small plant they get
# more, since layouts are found at once there, and no regret is proven without them.
OPTIMA_SHARE, SMALL_OPTIMA_SHARE = 0.5, 0.8
# After a proof, each of the two searches for a layout that is cheaper to move to gets this long.
TIE_SECONDS = 1.0
# Moving all machines, as a share of the travel: enough for a proof to notice a single move, and
# too little to buy one with travel.
TIE_PRICE = 1e-6


class Stages:
    """Runs the stages of a solve. Each starts from the best of the `layouts` known so far."""

    def __init__(self, settings: SolveSettings, layouts: Sequence[Layout]) -> None:
        self.settings, self.layouts, self.seconds = settings, list(layouts), 0.0

    @property
    def seconds_left(self) -> float:
        return max(self.settings.time_limit - self.seconds, 0.0)

    @property
    def has_ended(self) -> bool:
        return not self.seconds_left or self.settings.should_stop()

    def solve(self, problem: Problem, method: str, seconds: float = math.inf) -> Result:
        """Solve the problem in at most `seconds` of the time that is left."""
        end, are_proven = self.seconds + min(seconds, self.seconds_left), True
        self._add_baseline(problem)
        if problem.goal.name == "regret":
            optima = self._optima(problem)
            if isinstance(optima, Result):
                return replace(optima, method=method, seconds=self.seconds)
            least_costs, are_proven = optima
            problem = replace(problem, goal=replace(problem.goal, least_costs=least_costs))
        if failure := self._meet_limits(problem, end):
            return replace(failure, method=method, seconds=self.seconds)
        least_costs, tell = problem.goal.least_costs, self.settings.progress
        are_least = are_proven and bool(least_costs)

        def report(standing: Progress) -> None:
            if tell is not None:
                tell(replace(standing, least_costs=least_costs, least_is_proven=are_least))

        result = self._stage(problem, method, end, tell and report)
        if problem.goal.name == "peak" and result.status == Status.OPTIMAL and not self.has_ended:
            result = self._with_least_travel(problem, result, end)
        if not are_proven and result.status == Status.OPTIMAL:
            result = replace(result, status=Status.FEASIBLE)
        if problem.goal.baseline is not None and result.order is not None:
            ties = TieBreak(problem, result)
            ties.turn_and_mirror()
            if (turned := ties.applied_to(result)) is not result:
                self.layouts.insert(0, ties.best)
                result = turned
        return replace(result, seconds=self.seconds, least_is_proven=are_least)

    def cannot_meet_limits(self, problem: Problem) -> bool:
        """Whether half the time that is left brings no layout within the goal's limits."""
        self._add_baseline(problem)
        return self._meet_limits(problem, self.seconds + self.seconds_left / 2) is not None

    def with_least_moving(self, problem: Problem, result: Result) -> Result:
        """Spend some of the time that is left on a layout as good as this, and cheaper to reach."""
        if not result.moved or problem.goal.name == "money":
            return result
        ties, began = TieBreak(problem, result), time.perf_counter()
        end = began + min(TIE_SECONDS, self.seconds_left)
        ties.send_machines_back(lambda: time.perf_counter() > end or self.has_ended)
        self.seconds += time.perf_counter() - began
        tied = _with_moves_priced(problem, result)
        if tied is not None and ties.moves_machines and not self.has_ended:
            self.layouts.insert(0, ties.best)
            report = partial(self._tell_proven, ties.applied_to(result))
            found = self._stage(tied, "auto", self.seconds + TIE_SECONDS, report)
            ties.offer(_layout(problem, found))
        return replace(ties.applied_to(result), seconds=self.seconds)

    def _add_baseline(self, problem: Problem) -> None:
        """Start from the baseline where moves count, or where it may be all that meets a limit."""
        is_wanted = problem.goal.counts_moves or problem.goal.has_limits
        if is_wanted and (baseline := staying_layout(problem)) is not None:
            self.layouts.insert(0, baseline)

    def _optima(self, problem: Problem) -> tuple[tuple[float, ...], bool] | Result:
        """The least cost of each demand and whether all are proven; or a result with no layout."""
        demands, are_proven = problem.each_demand, True
        is_small = problem.size <= SMALL_MACHINES
        end = self.seconds + (SMALL_OPTIMA_SHARE if is_small else OPTIMA_SHARE) * self.seconds_left
        for number, demand in enumerate(demands):
            alone = replace(problem, flows=demand.flows, demands=(), goal=Goal())
            share = max(end - self.seconds, 0.0) / (len(demands) - number)
            result = self._stage(alone, "auto", self.seconds + share, self._tell_time)
            if result.status == Status.UNKNOWN:
                result = self._stage(alone, "auto", math.inf, self._tell_time, math.inf)
            if result.order is None:
                return replace(result, lower_bound=None)
            are_proven &= result.status == Status.OPTIMAL
        allowed = [layout for layout in self.layouts if evaluate(alone, layout).is_allowed]
        travel = problem.placement.travel
        return tuple(
            min(travel(each, demand) for each in allowed) for demand in demands
        ), are_proven

    def _meet_limits(self, problem: Problem, end: float) -> Result | None:
        """Seek a layout within the limits. Returns None if there is one, or else the failure."""
        goal, loose = problem.goal, replace(problem.goal, max_peak=None, max_moves=None)
        if not goal.has_limits or any(
            evaluate(problem, layout).is_allowed for layout in self.layouts
        ):
            return None
        if goal.max_moves is not None:
            fewest = self._approach(problem, loose.fewest_moves(), goal.max_moves, end)
            if failure := _failure(fewest, goal.max_moves):
                is_proven = fewest.status == Status.OPTIMAL
                return replace(failure, least_moves=fewest.moved, least_is_proven=is_proven)
        if goal.max_peak is None:
            return None
        limit = goal.max_peak * (1 + PEAK_TOLERANCE)
        least = self._approach(problem, goal.least_peak(), limit, end)
        if not (failure := _failure(least, limit)):
            return None
        failure = replace(failure, least_peak=least.value)
        is_proven = least.status == Status.OPTIMAL
        if goal.max_moves is not None and failure.least_peak is not None:
            # More moves may be the other way to meet both.
            free = self._approach(problem, loose.least_peak(), limit, end)
            if not _failure(free, limit):
                fewest = self._approach(problem, goal.fewest_moves(), -1, end)
                failure = replace(failure, least_moves=fewest.moved)
                is_proven &= fewest.status == Status.OPTIMAL
        return replace(failure, least_is_proven=is_proven)

    def _approach(self, problem: Problem, goal: Goal, enough: float, end: float) -> Result:
        """Make a limited figure least, until it is low `enough` or the clock shows `end`."""
        return self._stage(replace(problem, goal=goal), "auto", end, self._tell_time, enough)

    def _with_least_travel(self, problem: Problem, result: Result, end: float) -> Result:
        """Among the layouts with the least peak of this result, seek the least travel."""
        assert result.value is not None
        goal = replace(problem.goal, name="travel", max_peak=result.value)
        relay = _Relay(problem, self.layouts, partial(_layout, problem))
        relay.run.raise_bound(result.value)

        def report(standing: Progress) -> None:
            if self.settings.progress is not None:
                self.settings.progress(relay.progress(replace(standing, lower_bound=None)))

        tied = self._stage(replace(problem, goal=goal), "auto", end, report)
        return relay.result(replace(tied, lower_bound=None, method=result.method))

    def _tell_time(self, standing: Progress) -> None:
        """Report only the time, for a stage whose figures are not those of the goal."""
        if self.settings.progress is not None:
            self.settings.progress(Progress(None, None, None, standing.seconds, standing.compiling))

    def _tell_proven(self, result: Result, standing: Progress) -> None:
        """Report this result, during a stage that can only break its ties."""
        if self.settings.progress is not None:
            figures = {
                name: getattr(result, name)
                for name in ("positions", "sides", "value", "least_costs")
            }
            proven = Progress(
                result.order, result.cost, result.lower_bound, standing.seconds, **figures
            )
            self.settings.progress(replace(proven, compiling=standing.compiling))

    def _stage(
        self,
        problem: Problem,
        method: str,
        end: float,
        report: Report | None,
        enough: float = -math.inf,
    ) -> Result:
        """One run, until the clock shows `end` or it has a value that is low `enough`."""
        began, has_enough = self.seconds, False

        def follow(standing: Progress) -> None:
            nonlocal has_enough
            has_enough |= standing.value is not None and standing.value <= enough
            if report is not None:
                report(replace(standing, seconds=began + standing.seconds))

        settings = replace(
            self.settings,
            time_limit=max(min(end - began, self.seconds_left), 0.0),
            progress=follow if report is not None else None,
            should_stop=lambda: has_enough or self.settings.should_stop(),
        )
        result = _run_once(problem, method, self.layouts, settings)
        self.seconds += result.seconds
        if result.order is not None and (layout := _layout(problem, result)) not in self.layouts:
            self.layouts.append(layout)
        return result


def check_method(problem: Problem, method: str) -> None:
    """Refuse a method that cannot take this problem, before any stage takes time."""
    if problem.cells:
        names = [f"the cell {cell.name or index}" for index, cell in enumerate(problem.cells)]
        for name, (part, *_) in zip([*names, "the main track"], parts_of(problem), strict=True):
            try:
                check_method(part.problem, method)
            except InputError as error:
                is_gated = name != "the main track" and None in part.sources
                gate = ", whose gate is held at its left end as by a rule" if is_gated else ""
                raise InputError(f"for {name}{gate}, {error}") from None
    else:
        modules_for(problem, method)


def modules_for(problem: Problem, method: str) -> list[str]:
    """The modules that the method needs compiled, for a problem on one track."""
    problem = between_centres(problem)
    packing = exact_packing(problem)
    return choose_engine(method, packing.packed if packing else problem).modules


def _run_once(
    problem: Problem, method: str, starts: Sequence[Layout], settings: SolveSettings
) -> Result:
    """Run the method once; on a simpler problem, if one can stand in for this one."""
    if (simpler := between_centres(problem)) is not problem:
        relay = _Relay(problem, starts, partial(_layout, problem))
    elif packing := exact_packing(problem):
        simpler, unit = packing.packed, packing.scale
        relay = _Relay(problem, starts, lambda packed: packing.layout_of(packed.order or ()), unit)
        starts = [simpler.placement.layout(packing.order_of(each)) for each in starts]
    else:
        carry = settings.carrier or carry_out
        return carry(choose_engine(method, problem), problem, starts, settings)
    if (report := settings.progress) is not None:
        settings = replace(settings, progress=lambda other: report(relay.progress(other)))
    return relay.result(_run_once(simpler, method, starts, settings))


def _with_moves_priced(problem: Problem, result: Result) -> Problem | None:
    """A problem for money whose optimum is the optimal layout that is cheapest to move to.

    None without a proof, and for a large plant that was proven by a tuned method: there this
    problem would take far longer than the proof did.
    """
    goal, weights = problem.goal, move_weights(problem)
    if result.status != Status.OPTIMAL or goal.name == "regret":
        return None
    centred = between_centres(problem)
    is_tuned = not problem.placement.has_positions or exact_packing(centred) is not None
    if is_tuned and problem.size > ENUMERATED_MACHINES:
        return None
    if goal.name == "peak":
        goal = replace(goal, max_peak=result.value)
    move_costs = TIE_PRICE * (result.cost or 1.0) * weights / weights.sum()
    return replace(problem, goal=goal.priced(1.0, move_costs))


def _failure(least: Result, limit: float) -> Result | None:
    """What the search for the least value says against a limit on it; None if it meets that."""
    if least.value is None:
        return replace(least, lower_bound=None)
    if least.value <= limit:
        return None
    is_refuted = least.lower_bound is not None and least.lower_bound > limit
    status = Status.INFEASIBLE if is_refuted else Status.UNKNOWN
    return Result(None, None, None, least.seconds, status, least.method)


def _layout(problem: Problem, standing: Progress | Result) -> Layout:
    assert standing.order is not None
    return problem.placement.layout(standing.order, standing.positions, standing.sides)


class _Relay:
    """Hands on what a run of another problem finds, through a run of the real one.

    A layout's real value is `unit` times its other one, plus a constant. So gaps carry over.
    """

    def __init__(
        self,
        real: Problem,
        starts: Sequence[Layout],
        layout_of: Callable[[Progress | Result], Layout | None],
        unit: float = 1.0,
    ) -> None:
        self.run = Run(real, time_limit=math.inf, seed=0, threads=1)
        self._layout_of, self._unit = layout_of, unit
        self._taken: object = None
        self._value = -math.inf
        for layout in starts:
            self.run.begin_at(layout)

    def progress(self, other: Progress) -> Progress:
        if other.order is None:
            return replace(other, lower_bound=None)
        self._take(other)
        return replace(self.run.progress(), seconds=other.seconds, compiling=other.compiling)

    def result(self, other: Result) -> Result:
        if other.conflict:
            return other
        self._take(other)
        return replace(self.run.result(other.method), seconds=other.seconds)

    def _take(self, other: Progress | Result) -> None:
        if other.value is None:
            return
        if (found := (other.order, other.positions, other.sides)) != self._taken:
            self._taken, layout = found, self._layout_of(other)
            self._value = evaluate(self.run.problem, layout).value if layout else -math.inf
            self.run.offer_layout(layout)
        if other.lower_bound is not None:
            self.run.raise_bound(self._value - (other.value - other.lower_bound) * self._unit)
