"""The entry points: check the arguments, choose how to search, and have that carried out."""

import math
import numbers
import os
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from solvers.cells.search import stages_for
from solvers.certificates.certify import solve_certified
from solvers.checkpoints.search import with_checkpoint
from solvers.errors import InputError
from solvers.methods import METHODS, PRECOMPILED, RELAXATIONS
from solvers.model.evaluation import evaluate
from solvers.model.layout import Layout
from solvers.model.problem import Problem, with_fallback
from solvers.result import Progress, Result
from solvers.runtime.driver import Report, SolveSettings
from solvers.runtime.precompile import fill_cache, usable_cores
from solvers.stages import check_method
from solvers.tie_break import TieBreak

MAX_THREADS = 256


def solve(
    problem: Problem,
    method: str = "auto",
    time_limit: float = 30.0,
    seed: int = 0,
    threads: int | None = None,
    *,
    start: ArrayLike | None = None,
    start_positions: ArrayLike | None = None,
    start_sides: ArrayLike | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | Callable[[], bool] | None = None,
    relaxation: str = "strong",
    certify: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
) -> Result:
    """Find the best layout for the goal and, as far as the method can, prove how good it is.

    `time_limit` is in seconds, and counts from when the kernels are compiled; until then a slower
    search stands in. `threads` is every core if None. The result is never worse than the order
    `start`, with its `start_positions` and `start_sides`, provided that the track, rules and limits
    allow it.
    `progress` is called on this thread, when cost or bound change and a few times a second.
    `stop` is an event or a function; once it is set or true, the best so far is returned.
    With `certify`, ``result.certificate.write(path)`` gives a proof that `verify` can check.
    A long proof is saved in the file `checkpoint` as it goes, and goes on from there next time.
    It is shared with the workers of the Dask `scheduler` at this address.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"solve takes a Problem, not {type(problem).__name__}")
    if certify or checkpoint is not None or scheduler is not None:
        problem = with_fallback(problem)
    problem = problem_for(problem, method)
    settings = checked_settings(time_limit, seed, threads, relaxation, progress, stop)
    first = first_layout(problem, start, start_positions, start_sides)
    if checkpoint is not None or scheduler is not None:
        if certify:
            raise InputError("a certificate is made in one run, with no checkpoint or scheduler")
        settings = with_checkpoint(settings, problem, method, checkpoint, scheduler)
    stages = stages_for(problem, settings, [first])
    fallback = problem.goal.fallback
    has_own_limit = fallback is not None and fallback.max_peak != problem.goal.max_peak
    if has_own_limit and stages.cannot_meet_limits(problem):
        problem = with_fallback(problem)
    if progress is not None:
        stages.settings = replace(settings, progress=_reporter(problem, first, progress))
    if certify:
        result = solve_certified(problem, method, first, stages.settings)
    else:
        result = stages.solve(problem, method)
        if not METHODS[method].repeatable and settings.carrier is None:
            result = stages.with_least_moving(problem, result)
    return replace(result, goal=problem.goal)


def problem_for(problem: Problem, method: str) -> Problem:
    """The problem, or the one with its goal's fallback if the method takes only that.

    A method that takes neither is refused.
    """
    try:
        check_method(problem, method)
    except InputError:
        problem = with_fallback(problem)
        check_method(problem, method)
    return problem


def _reporter(problem: Problem, start: Layout, progress: Report) -> Report:
    """Wrap `progress`, so that it sees the goal and each layout turned as the result will be."""
    known: dict[object, TieBreak] = {}

    def report(standing: Progress) -> None:
        if problem.goal.baseline is not None and standing.order is not None:
            if (key := (standing.order, standing.positions, standing.sides)) not in known:
                known.clear()
                known[key] = TieBreak(problem, standing, start)
                known[key].turn_and_mirror()
            standing = known[key].applied_to(standing)
        progress(replace(standing, goal=problem.goal))

    return report


def precompile(should_stop: Callable[[], bool]) -> None:
    """Fill the cache for the default method, so that the first run need not wait."""
    for modules in PRECOMPILED:
        fill_cache(modules, should_stop)


def first_layout(
    problem: Problem,
    order: ArrayLike | None = None,
    positions: ArrayLike | None = None,
    sides: ArrayLike | None = None,
) -> Layout:
    """The given start, or the machines as listed; made to fit the track if that is easy."""
    for name, part in (("start_positions", positions), ("start_sides", sides)):
        if order is None and part is not None:
            raise InputError(f"{name} need the order that they belong to, as start")
    placement = problem.placement
    sides = sides if placement.has_both_sides else None
    layout = placement.layout(range(problem.size) if order is None else order, positions, sides)
    return layout if evaluate(problem, layout).fits else placement.fitted(layout.order) or layout


def check_settings(time_limit: float, seed: int, threads: int | None) -> None:
    """Refuse a time limit, seed or number of threads that cannot be used."""
    if not isinstance(time_limit, numbers.Real) or not 0 <= time_limit <= math.inf:
        raise InputError(f"the time limit must be 0 or more seconds, not {time_limit!r}")
    if not isinstance(seed, numbers.Integral) or seed < 0:
        raise InputError(f"the seed must be a whole number from 0, not {seed!r}")
    if threads is not None and (not isinstance(threads, numbers.Integral) or threads < 1):
        raise InputError(f"threads must be a whole number from 1, not {threads!r}")


def checked_settings(
    time_limit: float,
    seed: int,
    threads: int | None,
    relaxation: str,
    progress: Callable[[Any], object] | None,
    stop: threading.Event | Callable[[], bool] | None,
) -> SolveSettings:
    """Check the arguments that all entry points share, and gather them for the driver."""
    check_settings(time_limit, seed, threads)
    if relaxation not in RELAXATIONS:
        raise InputError(f"unknown relaxation {relaxation!r}; choose {' or '.join(RELAXATIONS)}")
    should_stop = (lambda: False) if stop is None else getattr(stop, "is_set", stop)
    if not callable(should_stop):
        raise InputError("stop must be a threading.Event, or a function that returns true to stop")
    if progress is not None and not callable(progress):
        raise InputError("progress must be a function that takes one argument")
    cores = min(int(threads or usable_cores()), MAX_THREADS)
    return SolveSettings(float(time_limit), int(seed), cores, relaxation, progress, should_stop)
