"""One run of a method: its settings, and the incumbent and bound that its threads share."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers.errors import SolverError
from solvers.model.centres import least_travel_from
from solvers.model.evaluation import evaluate
from solvers.model.layout import Layout
from solvers.model.numbers import PROOF_TOLERANCE
from solvers.model.objective import objective_of
from solvers.model.ordering import Ordering
from solvers.model.problem import Problem
from solvers.result import Progress, Result, Status

# Values this close differ by the rounding of their sums, and travel decides between them.
SAME_VALUE = 1e-13
# A proof allows each ride to be off by so many of a hall's margins, or of a track's slacks.
MARGINS_A_RIDE = 10


class Halted(Exception):
    """Leaves a search whose answer would be false if it were cut short in silence."""


def allowance_of(problem: Problem) -> float:
    """By how much a proof may miss the value because positions count as equal within a tolerance.

    In a hall, footprints may overlap by its margin. With both sides, a machine that must stand
    before one across the aisle can always come a little closer, and so can two feed points.
    """
    goal, placement = problem.goal, problem.placement
    if goal.name == "peak" or (problem.hall is None and placement.rides_between_centres):
        return 0.0
    ride = MARGINS_A_RIDE * (problem.hall.margin if problem.hall else placement.slack)
    if goal.name == "regret":
        both = zip(problem.each_demand, goal.least_costs, strict=False)
        return ride * max((demand.total / least for demand, least in both if least), default=0.0)
    price = goal.prices.travel + 2 * goal.prices.driven if goal.name == "money" else 1.0
    return ride * problem.demand.total * price


class Run:
    """A method offers layouts and raises the bound here, and returns once the run is `over`.

    Only what passes through `offer` and `raise_bound` reaches the user, so costs, rules and the
    word "optimal" are checked in this one place. Bounds are about the goal's `value`; `cost` is
    the travel. All of it is safe to call from any thread.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        time_limit: float,
        seed: int,
        threads: int,
        relaxation: str = "strong",
    ) -> None:
        self.problem = problem
        self.objective = objective_of(problem)
        self.allowance = allowance_of(problem)
        self.time_limit = time_limit
        self.seed = seed
        self.threads = threads
        self.relaxation = relaxation
        self.layout: Layout | None = None
        self.cost = self.value = math.inf
        self.conflict: tuple[int, ...] = ()
        self.conflict_is_minimal = False
        self.changes = 0
        self.least_travel = 0.0
        # Told of each `SearchTree` that is worked on, for the sake of a checkpoint.
        self.follow_tree: Callable[[Any], None] = lambda tree: None
        self._bound = -math.inf
        self._rank = math.inf
        self._halted = False
        self._lock = threading.Lock()
        self._started = time.perf_counter()

    @property
    def ordering(self) -> Ordering:
        return self.objective.ordering

    @property
    def order(self) -> tuple[int, ...] | None:
        layout = self.layout
        return None if layout is None else layout.order

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        return self.time_limit - self.seconds

    @property
    def halted(self) -> bool:
        """Stopped, or out of time."""
        return self._halted or self.seconds_left <= 0

    @property
    def over(self) -> bool:
        return self.halted or self.proven or bool(self.conflict)

    @property
    def cutoff(self) -> float:
        """If no layout has this value or less, the incumbent is optimal."""
        if self.layout is None:
            return math.inf
        step, noise = self.objective.step, self.objective.noise
        return self.value - max(step - 2 * noise, self._tolerance)

    @property
    def proven(self) -> bool:
        if self._bound == -math.inf:
            return False
        return self._bound > self.cutoff or self._bound >= self.value

    @property
    def bound(self) -> float | None:
        with self._lock:
            return self._rounded_bound()

    def halt(self) -> None:
        self._halted = True

    def begin_at(self, layout: Layout, *, as_it_is: bool = False) -> None:
        """Offer a start, which then yields to no other layout of the same value and cost."""
        self._keep(layout if as_it_is else self.objective.turned(layout), 0)

    def offer(self, order: ArrayLike, rank: float = math.inf) -> bool:
        """Offer machines that stand one after the other; on a packed loop, in any rotation."""
        return self.offer_layout(self.problem.placement.layout(order), rank)

    def offer_layout(self, layout: Layout | None, rank: float = math.inf) -> bool:
        """Keep this layout if it is allowed, and beats the incumbent.

        Of two equal costs the lower `rank` wins, whichever thread offers first; with no
        rank, the incumbent stays.
        """
        if layout is None:
            return False
        return self._keep(self.objective.turned(self.objective.facing_the_flow(layout)), rank)

    def raise_bound(self, bound: float) -> None:
        """Record that no layout that is allowed has a value below `bound`.

        The caller has proven this, and has allowed for its own rounding and the goal's noise.
        """
        with self._lock:
            if self._bound < bound < math.inf:
                self._bound = max(float(bound), 0.0)
                self.changes += 1
                self._check_bound()

    def raise_travel_bound(self, bound: float) -> None:
        """Record that no allowed layout travels less between centres along the main track.

        That bounds the real travel too, and so any goal.
        """
        self.least_travel = max(self.least_travel, least_travel_from(self.problem, bound))
        self.raise_bound(self.objective.bound_from(self.least_travel))

    def receive(self, kind: str, value: Any) -> None:
        """Take an "order", "positions" with their order, a "bound" or a ("minimal") "conflict"."""
        if kind == "order":
            self.offer(value)
        elif kind == "positions":
            self.offer_layout(self.problem.placement.layout(*value))
        elif kind == "bound":
            self.raise_bound(value)
        else:
            self.conflict, self.conflict_is_minimal = tuple(value), kind == "minimal conflict"

    def in_parallel(self, tasks: Sequence[Callable[[], None]]) -> None:
        """Give each task a thread, this one included. One task's failure halts them all."""
        failures: list[BaseException] = []

        def guarded(task: Callable[[], None]) -> None:
            try:
                task()
            except BaseException as failure:
                failures.append(failure)
                self.halt()

        others = [threading.Thread(target=guarded, args=(task,)) for task in tasks[1:]]
        for other in others:
            other.start()
        guarded(tasks[0])
        for other in others:
            other.join()
        if failures:
            raise failures[0]

    def generator(self, *stream: int) -> np.random.Generator:
        """Random numbers that depend only on the seed and `stream`."""
        return np.random.default_rng([self.seed, *stream])

    def progress(self) -> Progress:
        with self._lock:
            layout, bound = self.layout, self._rounded_bound()
            if layout is None:
                return Progress(None, None, bound, self.seconds)
            where = self.problem.placement.reported(layout)
            return Progress(
                cost=self.cost, lower_bound=bound, seconds=self.seconds, value=self.value, **where
            )

    def result(self, method: str) -> Result:
        now = self.progress()
        if now.order is None:
            status = Status.INFEASIBLE if self.conflict else Status.UNKNOWN
        else:
            status = Status.OPTIMAL if self.proven else Status.FEASIBLE
        result = Result(
            now.order,
            now.cost,
            now.lower_bound,
            now.seconds,
            status,
            method,
            self.conflict,
            self.conflict_is_minimal,
            positions=now.positions,
            sides=now.sides,
            value=now.value,
        )
        if self.layout is None:
            return result
        figures, least_costs = evaluate(self.problem, self.layout), self.problem.goal.least_costs
        if least_costs:
            least_costs = tuple(map(min, least_costs, figures.travel_by_demand))
        return replace(result, peak_load=figures.peak, moved=figures.moves, least_costs=least_costs)

    @property
    def _tolerance(self) -> float:
        return PROOF_TOLERANCE * (self.value + self.objective.offset) + self.allowance

    def _keep(self, layout: Layout, rank: float) -> bool:
        figures = evaluate(self.problem, layout)
        if not figures.is_allowed:
            return False
        cost, value = figures.travel, figures.value
        with self._lock:
            is_tie = abs(value - self.value) <= SAME_VALUE * (value + self.objective.offset)
            if (cost, rank) >= (self.cost, self._rank) if is_tie else value > self.value:
                return False
            self.value, self.cost, self.layout, self._rank = value, cost, layout, rank
            self.changes += 1
            self._check_bound()
        return True

    def _rounded_bound(self) -> float | None:
        """The bound, lifted to the next value that a layout can have."""
        if self._bound == -math.inf or self.conflict:
            return None
        if self.proven:
            return self.value
        step = self.objective.step
        if self.layout is None or step <= self._tolerance:
            return self._bound
        steps_below = math.floor((self.value - self._bound + 2 * self.objective.noise) / step)
        lifted = self.value - max(steps_below, 1) * step
        # Whole steps are exact in binary; decimal ones could round the bound past a value.
        return max(self._bound, lifted if step.is_integer() else lifted - self.objective.noise)

    def _check_bound(self) -> None:
        if self.value + 2 * self._tolerance < self._bound:
            bound, self._bound = self._bound, -math.inf
            raise SolverError(f"a layout of value {self.value!r} refutes the bound {bound!r}")


class SideRun(Run):
    """A run of a related problem in the service of a `real` one, which ends when that does."""

    def __init__(self, real: Run, problem: Problem, seconds: float, threads: int = 1) -> None:
        super().__init__(problem, time_limit=seconds, seed=real.seed, threads=threads)
        self._real = real

    @property
    def halted(self) -> bool:
        return super().halted or self._real.over
