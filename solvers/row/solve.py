"""The entry point for the row."""

import threading
import time
from collections.abc import Callable

import numpy as np

from solvers.arrays import Longs
from solvers.errors import InputError
from solvers.problem import Problem
from solvers.result import Progress, Result, Status
from solvers.row.cost import row_cost
from solvers.solve import HEARTBEAT_SECONDS, check_settings, compile_for, stop_function
from solvers.subsets.completions import Completions
from solvers.subsets.prefixes import PrefixSearch

# The recursion keeps 17 bytes for each set of machines: 71 MB at this size.
LARGEST_EXACT_ROW = 22


def solve_row(
    problem: Problem,
    time_limit: float = 10.0,
    seed: int = 0,
    *,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | Callable[[], bool] | None = None,
) -> Result:
    """Find a cheap straight row with two-way travel. The problem's rules are left aside.

    Up to 22 machines the row is proven optimal; beyond that there is no bound. The order runs from
    left to right, the way that most of the flow goes. The other arguments are those of `solve`.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve_row takes a Problem, not {type(problem).__name__}")
    check_settings(time_limit, seed, None)
    should_stop = stop_function(stop)
    if progress is not None and not callable(progress):
        raise InputError("progress must be a function that takes one argument")

    exact = problem.size <= LARGEST_EXACT_ROW
    compiled = compile_for([] if exact else ["solvers.row.insertion"], progress, should_stop)
    run = _RowRun(problem, float(time_limit), progress, should_stop)
    if compiled and exact:
        run.recurse()
    elif compiled:
        run.search(int(seed))
    run.report()
    last = run.standing()
    status = Status.OPTIMAL if run.proven else Status.FEASIBLE
    method = "row-exact" if exact else "row-insertion"
    return Result(last.order, last.cost, last.lower_bound, last.seconds, status, method)


class _RowRun:
    """Works on the caller's thread, in slices short enough for Stop and the callback."""

    def __init__(
        self,
        problem: Problem,
        time_limit: float,
        progress: Callable[[Progress], object] | None,
        should_stop: Callable[[], bool],
    ) -> None:
        self.proven = False
        self._problem, self._time_limit = problem, time_limit
        self._progress, self._should_stop = progress, should_stop
        self._lengths, self._weights = problem.lengths.copy(), problem.flows + problem.flows.T
        self._order = np.arange(problem.size)
        self._cost = row_cost(problem, self._order)
        self._started = self._reported = time.perf_counter()

    def recurse(self) -> None:
        self._start_clock()
        completions = Completions(self._lengths, self._problem.flows, (), two_way=True, first=None)
        if completions.fill(self._halted):
            self._offer(
                next(PrefixSearch(completions, ()).better_orders(lambda: False, fully=False))
            )
            self.proven = True

    def search(self, seed: int) -> None:
        from solvers.row.insertion import search

        self._start_clock()
        generator = np.random.default_rng(seed)
        for order in search(self._lengths, self._weights, generator, self._halted):
            self._offer(order)

    def standing(self) -> Progress:
        bound = self._cost if self.proven else None
        seconds = time.perf_counter() - self._started
        return Progress(tuple(self._order.tolist()), self._cost, bound, seconds)

    def report(self) -> None:
        self._reported = time.perf_counter()
        if self._progress is not None:
            self._progress(self.standing())

    def _start_clock(self) -> None:
        self._started = time.perf_counter()
        self.report()

    def _halted(self) -> bool:
        now = time.perf_counter()
        if now > self._reported + HEARTBEAT_SECONDS:
            self.report()
        return now - self._started >= self._time_limit or bool(self._should_stop())

    def _offer(self, order: Longs) -> None:
        cost = row_cost(self._problem, order)
        if cost <= self._cost:
            places, flows = np.argsort(order), self._problem.flows
            leftwards = flows.sum(where=places[:, None] > places[None, :])
            self._order, self._cost = order[::-1] if 2 * leftwards > flows.sum() else order, cost
