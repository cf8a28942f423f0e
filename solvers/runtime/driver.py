"""The driver, which carries out every search: it compiles it, runs it and watches over it.

`solvers.methods.choose_engine` chooses the search, and `carry_out` runs it on a thread of its own.
"""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from solvers.model.layout import Layout
from solvers.model.problem import Problem
from solvers.result import Progress, Result
from solvers.runtime.precompile import fill_cache, is_cached, load
from solvers.runtime.run import Run

WATCH_SECONDS = 0.02
HEARTBEAT_SECONDS = 0.2

Report = Callable[[Progress], object]
# It offers layouts and bounds to the run, and returns once that is over or it has no more to add.
Search = Callable[[Run], None]
_MAY_COMPILE = ContextVar("may_compile", default=True)


@contextmanager
def without_compiling() -> Iterator[None]:
    """Within this block nothing is compiled: the interim search answers where kernels lack."""
    token = _MAY_COMPILE.set(False)
    try:
        yield
    finally:
        _MAY_COMPILE.reset(token)


class EngineChoice(NamedTuple):
    """How the `method` of this name takes on one problem.

    The clock of its `engine` starts once its `modules` are compiled and loaded. Until then the
    `interim` search stands in, if there is one.
    """

    method: str
    engine: Search
    modules: list[str]
    interim: Search | None


@dataclass(frozen=True)
class SolveSettings:
    """The arguments of `solve`, once they are checked."""

    time_limit: float
    seed: int
    threads: int
    relaxation: str
    progress: Report | None
    should_stop: Callable[[], bool]
    # A run with a checkpoint or a scheduler wraps `carry_out` in this.
    carrier: Callable[..., Result] | None = None


def carry_out(
    choice: EngineChoice,
    problem: Problem,
    starts: Sequence[Layout],
    settings: SolveSettings,
) -> Result:
    """Run the chosen engine from the best of the `starts`, and return what it finds."""
    if not is_cached(choice.modules):
        waiting = Run(problem, time_limit=math.inf, seed=settings.seed, threads=1)
        for layout in starts:
            waiting.begin_at(layout)
        if not _compile_and_search(waiting, choice, settings):
            return replace(waiting.result(choice.method), seconds=0.0)
        starts = [*starts, *filter(None, [waiting.layout])]
    load(choice.modules)
    run = Run(
        problem,
        time_limit=settings.time_limit,
        seed=settings.seed,
        threads=settings.threads,
        relaxation=settings.relaxation,
    )
    for layout in starts:
        run.begin_at(layout)
    _watch(run, choice.engine, settings.progress, settings.should_stop)
    return run.result(choice.method)


def _compile_and_search(run: Run, choice: EngineChoice, settings: SolveSettings) -> bool:
    """Compile the chosen modules, and meanwhile search without them. False if stopped early."""
    compiled = threading.Event()

    def compile_modules() -> None:
        if not run.halted and fill_cache(choice.modules, lambda: run.halted):
            compiled.set()
            # With no cache to fill, the caller's import compiles, and a layout must come first.
            if is_cached(choice.modules):
                run.halt()

    def report(standing: Progress) -> None:
        if settings.progress is not None:
            settings.progress(replace(standing, seconds=0.0, compiling=True))

    tasks = [compile_modules] if _MAY_COMPILE.get() else []
    if choice.interim is not None:
        tasks.append(partial(choice.interim, run))
    report(Progress(None, None, None, 0.0))
    _watch(run, lambda _: run.in_parallel(tasks), report, settings.should_stop)
    return compiled.is_set() and not settings.should_stop()


def _watch(
    run: Run,
    search: Search,
    progress: Report | None,
    should_stop: Callable[[], bool],
) -> None:
    """Search on another thread, so that this one is free for callbacks, Stop and Ctrl-C."""
    failures: list[BaseException] = []
    done = threading.Event()

    def work() -> None:
        try:
            search(run)
        except BaseException as failure:
            failures.append(failure)
        finally:
            done.set()

    if should_stop():
        run.halt()
    if progress is not None:
        progress(run.progress())
    reported_changes, reported_at = run.changes, run.seconds
    worker = threading.Thread(target=work, name="dcflp-search")
    worker.start()
    try:
        while not done.wait(WATCH_SECONDS):
            due = run.changes != reported_changes or run.seconds > reported_at + HEARTBEAT_SECONDS
            if progress is not None and due:
                reported_changes, reported_at = run.changes, run.seconds
                progress(run.progress())
            if should_stop():
                run.halt()
    finally:
        run.halt()
        worker.join()
    if failures:
        raise failures[0]
    if progress is not None and run.changes != reported_changes:
        progress(run.progress())
