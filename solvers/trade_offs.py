"""The best compromises between travel and another figure, by tightening a limit on that figure."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers.cells.search import stages_for
from solvers.errors import InputError
from solvers.methods import RELAXATIONS
from solvers.model.evaluation import evaluate
from solvers.model.goal import PEAK_TOLERANCE, Goal
from solvers.model.layout import Layout
from solvers.model.problem import Problem, staying_layout, with_fallback
from solvers.result import Progress, Result, Status
from solvers.runtime.run import Run
from solvers.solve import checked_settings, first_layout
from solvers.stages import Stages, check_method

# Shares of the time: for each of the two ends, and at first for each point between them.
END_SHARE, POINT_SHARE = 0.15, 0.02
# The proof for a number of moves gets this share of the time that is left.
PROOF_SHARE = 0.35
# A longer time limit, or none, is shared out as if it were this.
LONGEST_SECONDS = 600.0
FIRST_POINTS = 8
SAME_COST = 1e-12


@dataclass(frozen=True)
class TradeOff:
    """The best compromises. Along `points`, the figure strictly rises and travel strictly falls.

    A point is ``optimal`` if no layout has less travel at its figure or below. `complete` is true
    only if it is proven that none is missing. With no points, `failure` is what `solve` would say.
    """

    points: tuple[Result, ...]
    complete: bool
    seconds: float = 0.0
    compiling: bool = False
    failure: Result | None = None


class _Figure(NamedTuple):
    """A figure that travel is traded against.

    `of` reads it from a result, `least` gives the goal that makes it least, and `limited` a goal
    with a limit on it. `below` gives the next tighter limit, and `spread` the limits to try first
    between two figures.
    """

    of: Callable[[Result], float | None]
    least: Callable[[Goal], Goal]
    limited: Callable[[Goal, float], Goal]
    below: Callable[[float], float]
    spread: Callable[[float, float], list[float]]
    is_count: bool = False


FIGURES = {
    "peak": _Figure(
        lambda result: result.peak_load,
        Goal.least_peak,
        lambda goal, limit: replace(goal, max_peak=limit),
        lambda peak: peak * (1 - 10 * PEAK_TOLERANCE) if peak else -1.0,
        lambda low, high: np.linspace(low, high, FIRST_POINTS, endpoint=False).tolist(),
    ),
    "moves": _Figure(
        lambda result: result.moved,
        Goal.fewest_moves,
        lambda goal, limit: replace(goal, max_moves=int(limit)),
        lambda moves: moves - 1,
        lambda low, high: sorted(
            {
                float(int(low + each))
                for each in np.geomspace(1, max(high - low, 1), 2 * FIRST_POINTS)
            }
        ),
        is_count=True,
    ),
}


def trade_off(
    problem: Problem,
    against: str,
    time_limit: float = 30.0,
    seed: int = 0,
    threads: int | None = None,
    *,
    method: str = "auto",
    start: ArrayLike | None = None,
    start_positions: ArrayLike | None = None,
    start_sides: ArrayLike | None = None,
    progress: Callable[[TradeOff], object] | None = None,
    stop: threading.Event | Callable[[], bool] | None = None,
) -> TradeOff:
    """One layout for each best compromise between travel and the ``peak`` or the ``moves``.

    The problem's rules and limits hold; its goal gives only those and the baseline. `progress`
    gets the points so far, a few times a second. The other arguments are those of `solve`.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"trade_off takes a Problem, not {type(problem).__name__}")
    if not isinstance(against, str) or against not in FIGURES:
        raise InputError(f"a trade-off is against {' or '.join(FIGURES)}, not {against!r}")
    if against == "moves" and problem.goal.baseline is None:
        raise InputError("a trade-off against the moves needs a baseline")
    problem, figure = with_fallback(problem), FIGURES[against]
    problem = replace(problem, goal=replace(problem.goal, name="travel"))
    check_method(replace(problem, goal=figure.limited(problem.goal, 0)), method)
    if problem.cells:  # Positions within cells do not say where the cells stood.
        problem = replace(problem, goal=replace(problem.goal, baseline=None))
    settings = checked_settings(time_limit, seed, threads, RELAXATIONS[0], progress, stop)

    def tell(standing: Progress) -> None:
        if progress is not None:
            progress(TradeOff(front.points, False, standing.seconds, standing.compiling))

    first = first_layout(problem, start, start_positions, start_sides)
    starts = [*filter(None, [staying_layout(problem)]), first]
    stages = stages_for(problem, replace(settings, progress=tell), starts)
    front = _Front(problem, figure, stages, method)
    complete = front.explore()
    return TradeOff(front.points, complete, stages.seconds, failure=front.failure)


def as_point(problem: Problem, layout: Layout, lower_bound: float | None = None) -> Result:
    """A layout's figures for the goal travel. It has no order if the problem does not allow it."""
    if problem.cells:
        problem = replace(problem, goal=replace(problem.goal, baseline=None))
    run = Run(problem, time_limit=math.inf, seed=0, threads=1)
    run.begin_at(layout, as_it_is=True)
    return _with_bound(run.result("auto"), lower_bound)


def best_of(against: str, found: TradeOff, others: Iterable[Result]) -> TradeOff:
    """The trade-off with these further points, which replace those that they beat.

    A point's bound holds for every layout at its figure or below.
    """
    figure, points = FIGURES[against], [*found.points, *others]

    def bound_within(limit: float) -> float | None:
        looser = (each for each in points if (figure.of(each) or 0.0) >= limit)
        return max(
            (each.lower_bound for each in looser if each.lower_bound is not None), default=None
        )

    best = _undominated(figure, points)
    bounded = (_with_bound(each, bound_within(figure.of(each) or 0.0)) for each in best)
    return replace(found, points=tuple(bounded), failure=None if best else found.failure)


def _undominated(figure: _Figure, points: Iterable[Result]) -> list[Result]:
    """The points that no other beats in both figure and travel, by rising figure."""
    kept: list[Result] = []
    for point in sorted(points, key=lambda each: (figure.of(each) or 0.0, each.cost)):
        if not kept or (point.cost or 0) < (kept[-1].cost or 0) * (1 - SAME_COST):
            if kept and figure.below(figure.of(point) or 0.0) < (figure.of(kept[-1]) or 0.0):
                kept.pop()
            kept.append(point)
    return kept


def _with_bound(point: Result, bound: float | None) -> Result:
    if bound is None or point.cost is None:
        return point
    if point.cost <= bound * (1 + SAME_COST):
        return replace(point, lower_bound=point.cost, status=Status.OPTIMAL)
    return replace(point, lower_bound=bound)


class _Front:
    """The search for the Pareto front, which solves for travel under ever tighter limits."""

    def __init__(self, problem: Problem, figure: _Figure, stages: Stages, method: str) -> None:
        self.points: tuple[Result, ...] = ()
        self.failure: Result | None = None
        self._problem, self._figure, self._stages, self._method = problem, figure, stages, method
        self._layouts: dict[Layout, Result] = {}
        # For each limit that was tried, a bound on the travel within it.
        self._bounds: dict[float, float] = {}
        self._least_figure = 0.0

    def explore(self) -> bool:
        """Find the two ends, a few points between, and then all with ever more time for each.

        Returns whether it is proven that no point is missing.
        """
        stages = self._stages
        seconds = min(stages.seconds_left, LONGEST_SECONDS)
        self._take_stock()
        first = self._solve(math.inf, END_SHARE * seconds)
        if first.status == Status.UNKNOWN:
            first = self._solve(math.inf, math.inf)
        if not self.points:
            self.failure = first
            return first.status == Status.INFEASIBLE
        self._seek_least_figure(END_SHARE * seconds)
        span = self._sketch(POINT_SHARE * seconds, END_SHARE * seconds)
        if self._figure.is_count:
            self._prove_fewest(seconds)
        while not (self._is_complete() or stages.has_ended):
            for limit in self._counts() if self._figure.is_count else self._limits():
                if not (stages.has_ended or self._is_settled(limit)):
                    self._solve(limit, span if limit < math.inf else 2 * span)
            span *= 2
            if not (self._reaches_least_figure() or stages.has_ended):
                self._seek_least_figure(2 * span)
        return self._is_complete()

    def _sketch(self, span: float, longest: float) -> float:
        """Solve limits across the whole range, coarse to fine. Returns the seconds for one."""
        limits = self._figure.spread(self._of(self.points[0]), self._of(self.points[-1]))
        # Few moves are proven at once, and none at all is what the others are measured against.
        fewest = [self._of(self.points[0])] if self._figure.is_count else []
        for limit in (*fewest, *limits[3::4], *limits[1::4], *limits[::2]):
            if not (self._stages.has_ended or self._is_settled(limit)):
                known = self._layouts.keys()
                self._solve(limit, span)
                if self._layouts.keys() == known and not self._is_settled(limit):
                    span = min(2 * span, longest)
        return span

    def _prove_fewest(self, seconds: float) -> None:
        """Each further move takes longer to prove, so the first proof that fails ends this."""
        for limit in self._counts()[1:]:
            if not (self._stages.has_ended or self._is_settled(limit)):
                self._solve(limit, PROOF_SHARE * min(self._stages.seconds_left, seconds))
            if not self._is_settled(limit):
                return

    def _counts(self) -> list[float]:
        """The limits on the moves to try: none, and then from the tightest, which matters most."""
        fewest, most = (int(self._of(self.points[end])) for end in (0, -1))
        return [math.inf, *range(fewest, most)]

    def _of(self, result: Result) -> float:
        return self._figure.of(result) or 0.0

    def _best_within(self, limit: float) -> Result | None:
        within = (each for each in self.points[::-1] if self._of(each) <= limit)
        return next(within, None)

    def _limits(self) -> Iterator[float]:
        """The limits to try, from the loosest down, each just below the last one's best point."""
        limit = math.inf
        while self._best_within(limit) is not None:
            yield limit
            limit = self._figure.below(self._of(self._best_within(limit) or self.points[0]))

    def _bound_within(self, limit: float) -> float | None:
        return max((bound for tried, bound in self._bounds.items() if tried >= limit), default=None)

    def _is_settled(self, limit: float) -> bool:
        best, bound = self._best_within(limit), self._bound_within(limit)
        return best is None or (bound is not None and (best.cost or 0) <= bound * (1 + SAME_COST))

    def _reaches_least_figure(self) -> bool:
        return self._figure.below(self._of(self.points[0])) < self._least_figure

    def _is_complete(self) -> bool:
        return self._reaches_least_figure() and all(map(self._is_settled, self._limits()))

    def _solve(self, limit: float, seconds: float) -> Result:
        problem, method = self._problem, self._method
        if limit < math.inf:
            problem = replace(problem, goal=self._figure.limited(problem.goal, limit))
        result = self._stages.solve(problem, method, seconds)
        if result.lower_bound is not None:
            self._bounds[limit] = max(result.lower_bound, self._bounds.get(limit, 0.0))
        self._take_stock()
        return result

    def _seek_least_figure(self, seconds: float) -> None:
        problem = replace(self._problem, goal=self._figure.least(self._problem.goal))
        result = self._stages.solve(problem, "auto", seconds)
        self._least_figure = max(self._least_figure, result.lower_bound or 0.0)
        self._take_stock()

    def _take_stock(self) -> None:
        """Keep the layouts that no other beats, as points and as starts for further runs."""
        known = {each: self._priced(each) for each in self._stages.layouts if self._allows(each)}
        layouts = {id(point): layout for layout, point in known.items()}
        kept = {layouts[id(each)]: each for each in _undominated(self._figure, known.values())}
        self._layouts = kept
        if kept:
            self._stages.layouts = list(kept)
        self.points = tuple(
            _with_bound(point, self._bound_within(self._of(point))) for point in kept.values()
        )

    def _allows(self, layout: Layout) -> bool:
        return layout in self._layouts or evaluate(self._problem, layout).is_allowed

    def _priced(self, layout: Layout) -> Result:
        if layout in self._layouts:
            return self._layouts[layout]
        point = as_point(self._problem, layout)
        return replace(point, method=self._method, seconds=self._stages.seconds)
