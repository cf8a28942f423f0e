"""Many small problems on a few threads and one clock. Time goes to those with the largest gap."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from dataclasses import replace

from solvers.model.layout import Layout
from solvers.model.problem import Problem
from solvers.result import Progress, Result, Status
from solvers.runtime.driver import HEARTBEAT_SECONDS, WATCH_SECONDS, SolveSettings
from solvers.runtime.precompile import is_cached, load
from solvers.runtime.run import Run
from solvers.stages import Stages, modules_for

# All first turns together take at most this share of the time, and each at most so many seconds.
FIRST_SHARE, FIRST_SECONDS = 0.25, 1.0
# A turn starts its proof anew. At this growth, the earlier ones take half of what the last does.
GROWTH = 3.0


class Subproblem:
    """One track's problem, which is solved in turns. Its best `result` can be read at any time."""

    def __init__(self, problem: Problem, start: Layout, method: str) -> None:
        self.problem, self.method = problem, method
        self._run = Run(problem, time_limit=math.inf, seed=0, threads=1)
        self._run.begin_at(start)
        self._start, self.result = start, self._run.result(method)
        self.turns, self.last_seconds = 0, 0.0
        self.is_compiling = self.is_exhausted = False
        self._taken: tuple[int, ...] | None = None

    @property
    def is_settled(self) -> bool:
        return self.is_exhausted or self.result.status in (Status.OPTIMAL, Status.INFEASIBLE)

    def take_turn(self, settings: SolveSettings) -> None:
        """Solve on from the best layout so far, with another seed and these settings."""
        own = replace(settings, seed=settings.seed + self.turns, progress=self._take)
        self.turns, self.last_seconds = self.turns + 1, settings.time_limit
        result = Stages(own, [self._run.layout or self._start]).solve(self.problem, self.method)
        self._take(result)
        # A heuristic that ends by itself has nothing to add.
        self.is_exhausted = result.seconds < settings.time_limit / 2 and not settings.should_stop()
        if self.result.order is None:
            self.result = result

    def _take(self, standing: Progress | Result) -> None:
        run, changes = self._run, self._run.changes
        self.is_compiling = isinstance(standing, Progress) and standing.compiling
        if standing.order is not None and standing.order != self._taken:
            self._taken = standing.order
            run.offer(standing.order)
        if standing.lower_bound is not None:
            run.raise_bound(standing.lower_bound)
        if run.changes != changes:
            self.result = run.result(self.method)


class TimeSharing:
    """Shares the threads and the time among subproblems. Compiling stops its clock."""

    def __init__(self, settings: SolveSettings) -> None:
        self.settings, self.seconds, self.is_compiling = settings, 0.0, False

    @property
    def has_ended(self) -> bool:
        return self.seconds >= self.settings.time_limit or self.settings.should_stop()

    def work_on(
        self,
        tasks: Sequence[Subproblem],
        gaps: Callable[[], Sequence[float]],
        report: Callable[[], object],
    ) -> None:
        """Work until no task has a gap, or time is up. Both callbacks are called on this thread."""
        _load_kernels(tasks)
        active: dict[Future[None], Subproblem] = {}
        wanted = dict.fromkeys(tasks, 0.0)
        clock, reported_at = time.perf_counter(), -math.inf
        seen: list[Result] = []
        with ThreadPoolExecutor(self.settings.threads, "dcflp-cell") as pool:
            try:
                while not self.has_ended:
                    results = [task.result for task in tasks]
                    has_news = not seen or any(
                        a is not b for a, b in zip(results, seen, strict=True)
                    )
                    wanted.update(zip(tasks, gaps(), strict=True))
                    for task, settings in self._turns(wanted, list(active.values())):
                        active[pool.submit(copy_context().run, task.take_turn, settings)] = task
                    if not active:
                        return
                    if clock > reported_at + (WATCH_SECONDS if has_news else HEARTBEAT_SECONDS):
                        seen, reported_at = results, clock
                        report()
                    for future in wait(active, WATCH_SECONDS, FIRST_COMPLETED).done:
                        del active[future]
                        future.result()
                    self.is_compiling = any(task.is_compiling for task in active.values())
                    clock, before = time.perf_counter(), clock
                    self.seconds += 0.0 if self.is_compiling else clock - before
            finally:
                wanted.update(dict.fromkeys(tasks, 0.0))
                self.is_compiling = False
        for future in active:
            future.result()

    def _turns(
        self, gaps: dict[Subproblem, float], active: list[Subproblem]
    ) -> list[tuple[Subproblem, SolveSettings]]:
        """The turns to start now. Each task gets one, and then the largest gap per second wins."""
        settings, left = self.settings, self.settings.time_limit - self.seconds
        still_open = [task for task, gap in gaps.items() if gap > 0 and not task.is_settled]
        first = min(FIRST_SHARE * settings.time_limit * settings.threads / len(gaps), FIRST_SECONDS)
        waiting = sorted(
            (task for task in still_open if task not in active),
            key=lambda task: (task.turns > 0, -gaps[task] / (task.last_seconds or 1), task.turns),
        )
        turns = []
        for task in waiting[: settings.threads - len(active)]:
            seconds = min(
                GROWTH * task.last_seconds or first, left * settings.threads / len(still_open)
            )
            # With fewer tasks than threads, a quick one must not leave its thread idle for good.
            is_last = len(still_open) == 1 or (len(still_open) <= settings.threads and task.turns)
            own = replace(
                settings,
                time_limit=left if is_last else min(max(seconds, first), left),
                threads=max(settings.threads // len(still_open), 1),
                should_stop=lambda task=task: not gaps[task],  # type: ignore[misc]
            )
            turns.append((task, own))
        return turns


def _load_kernels(tasks: Sequence[Subproblem]) -> None:
    """Load the kernels that are compiled already, so that the clock does not count that."""
    for modules in {tuple(modules_for(task.problem, task.method)) for task in tasks}:
        if is_cached(list(modules)):
            load(list(modules))
