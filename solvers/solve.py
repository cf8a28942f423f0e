"""The one entry point: check the arguments, compile, run a method, and watch over it."""

import importlib
import math
import numbers
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from solvers.errors import InputError
from solvers.heuristics import interim
from solvers.methods import (
    METHODS,
    PORTFOLIO,
    RELAXATIONS,
    RULED_SEARCH,
    Method,
    checked_method,
    modules_for,
)
from solvers.precompiling import fill_cache, is_cached, usable_cores
from solvers.problem import Problem, checked_order
from solvers.result import Progress, Result, Status
from solvers.run import Run

WATCH_SECONDS = 0.02
HEARTBEAT_SECONDS = 0.2
MAX_THREADS = 256


def solve(
    problem: Problem,
    method: str = "auto",
    time_limit: float = 30.0,
    seed: int = 0,
    threads: int | None = None,
    *,
    start: ArrayLike | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | Callable[[], bool] | None = None,
    relaxation: str = "strong",
) -> Result:
    """Find a cheap layout and, as far as the method can, prove how good it is.

    `time_limit` is in seconds, and counts from when the kernels are compiled; until then a slower
    search stands in. `threads` is every core if None. The result is never worse than `start`,
    provided that obeys the rules.
    `progress` is called on this thread, when cost or bound change and a few times a second.
    `stop` is an event or a function; once it is set or true, the best so far is returned.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve takes a Problem, not {type(problem).__name__}")
    chosen = checked_method(method, problem)
    check_settings(time_limit, seed, threads)
    if relaxation not in RELAXATIONS:
        raise InputError(f"unknown relaxation {relaxation!r}; choose {' or '.join(RELAXATIONS)}")
    first = checked_order(range(problem.size) if start is None else start, problem.size)
    should_stop = stop_function(stop)
    if progress is not None and not callable(progress):
        raise InputError("progress must be a function that takes one argument")

    modules, interim_order = modules_for(chosen, problem), None
    if not is_cached(modules):
        waiting = Run(problem, time_limit=math.inf, seed=int(seed), threads=1)
        waiting.offer(first, rank=0)
        if not _compile_and_search(waiting, modules, chosen, progress, should_stop):
            return replace(_result(waiting, method), seconds=0.0)
        interim_order = waiting.order
    for module in modules:
        if module not in chosen.libraries:
            importlib.import_module(module)
    search = importlib.import_module(chosen.module).search
    run = Run(
        problem,
        time_limit=float(time_limit),
        seed=int(seed),
        threads=min(int(threads or usable_cores()), MAX_THREADS),
        relaxation=relaxation,
    )
    run.offer(first, rank=0)
    if interim_order is not None:
        run.offer(interim_order, rank=0)
    _watch(run, search, progress, should_stop)
    return _result(run, method)


def precompile(should_stop: Callable[[], bool]) -> None:
    """Fill the cache for the default method, so that the first run need not wait."""
    fill_cache([PORTFOLIO, RULED_SEARCH, METHODS["sdp"].module], should_stop)


def check_settings(time_limit: float, seed: int, threads: int | None) -> None:
    if not isinstance(time_limit, numbers.Real) or not 0 <= time_limit <= math.inf:
        raise InputError(f"the time limit must be 0 or more seconds, not {time_limit!r}")
    if not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError(f"the seed must be a whole number from 0, not {seed!r}")
    if threads is not None and (not isinstance(threads, numbers.Integral) or threads < 1):
        raise InputError(f"threads must be a whole number from 1, not {threads!r}")


def stop_function(stop: threading.Event | Callable[[], bool] | None) -> Callable[[], bool]:
    if stop is None:
        return lambda: False
    should_stop = getattr(stop, "is_set", stop)
    if not callable(should_stop):
        raise InputError("stop must be a threading.Event, or a function that returns true to stop")
    return should_stop


def compile_for(
    modules: list[str],
    progress: Callable[[Progress], object] | None,
    should_stop: Callable[[], bool],
) -> bool:
    """Compile what is not cached, and say so. Returns False if stopped before the end."""
    if is_cached(modules):
        return True
    if progress is not None:
        progress(Progress(None, None, None, 0.0, compiling=True))
    return fill_cache(modules, should_stop)


def _compile_and_search(
    run: Run,
    modules: list[str],
    method: Method,
    progress: Callable[[Progress], object] | None,
    should_stop: Callable[[], bool],
) -> bool:
    """Compile `modules`, and meanwhile search without them. False if stopped before the end."""
    compiled = threading.Event()

    def compile_modules() -> None:
        if not run.halted and fill_cache(modules, lambda: run.halted):
            compiled.set()
            # With no cache to fill, the caller's import compiles, and a layout must come first.
            if is_cached(modules):
                run.halt()

    def report(standing: Progress) -> None:
        if progress is not None:
            progress(replace(standing, seconds=0.0, compiling=True))

    tasks = [compile_modules]
    if not method.repeatable:
        tasks.append(partial(interim.search, run))
    report(Progress(None, None, None, 0.0))
    _watch(run, lambda _: run.in_parallel(tasks), report, should_stop)
    return compiled.is_set() and not should_stop()


def _watch(
    run: Run,
    search: Callable[[Run], None],
    progress: Callable[[Progress], object] | None,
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


def _result(run: Run, method: str) -> Result:
    last = run.progress()
    if last.order is None:
        status = Status.INFEASIBLE if run.conflict else Status.UNKNOWN
    else:
        status = Status.OPTIMAL if run.proven else Status.FEASIBLE
    return Result(
        last.order,
        last.cost,
        last.lower_bound,
        last.seconds,
        status,
        method,
        run.conflict,
        run.conflict_is_minimal,
    )
