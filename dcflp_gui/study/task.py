"""One run, as it is sent to a worker and carried out there."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dcflp_gui.study.instances import Instance
from dcflp_gui.study.rows import ERROR, Key, Moment, Row, Setup
from dcflp_gui.version import __version__
from solvers import InputError, Progress, solve
from solvers.runtime.precompile import fill_cache
from solvers.stages import modules_for

# Time is plotted on a logarithmic axis, so a trace keeps one moment for each such factor.
TRACE_FACTOR = 1.25
# Keeps the shuffle apart from the methods' own streams of the same seed.
SHUFFLE_STREAM = 2018


@dataclass(frozen=True)
class Task:
    instance: Instance
    setup: Setup
    seed: int

    @property
    def key(self) -> Key:
        return Key(self.instance.identity, self.setup, self.seed)

    def failure(self, cause: str) -> Row:
        return Row(self.key, self.instance.problem.size, ERROR, __version__, error=cause)


def perform(task: Task, stop: Callable[[], bool] | None = None) -> Row:
    try:
        return _solved(task, stop)
    except InputError as error:
        return task.failure(str(error))
    except Exception as error:
        return task.failure(f"{type(error).__name__}: {error}")


def _solved(task: Task, stop: Callable[[], bool] | None) -> Row:
    problem, setup = task.instance.problem, task.setup
    machines = np.arange(problem.size)
    if setup.shuffled:
        # In a one-way file the listed order is nearly optimal, a hint that real data never gives.
        machines = np.random.default_rng([SHUFFLE_STREAM, task.seed]).permutation(problem.size)
    moments: list[Moment] = []

    def note(progress: Progress) -> None:
        figures = (progress.cost, progress.lower_bound)
        if not progress.compiling and (not moments or moments[-1][1:] != figures):
            moments.append(Moment(round(progress.seconds, 4), *figures))

    # A run that had to wait for the compiler would search meanwhile, and have more than its time.
    fill_cache(modules_for(problem, setup.method), stop or (lambda: False))
    result = solve(
        replace(
            problem,
            lengths=problem.lengths[machines],
            flows=problem.flows[np.ix_(machines, machines)],
        ),
        setup.method,
        setup.time_limit,
        task.seed,
        setup.threads,
        progress=note,
        stop=stop,
        relaxation=setup.relaxation or "strong",
    )
    # There are no rules that could exclude a layout.
    assert result.order is not None and result.positions is not None
    seconds = round(result.seconds, 4)
    return Row(
        task.key,
        problem.size,
        str(result.status),
        __version__,
        result.cost,
        result.lower_bound,
        seconds,
        task.instance.named(machines[list(result.order)].tolist(), result.positions),
        (*_thinned(moments), Moment(seconds, result.cost, result.lower_bound)),
    )


def _thinned(moments: Sequence[Moment]) -> list[Moment]:
    """Keeps the last of each burst, so that no figure is shown before it was reached."""
    kept: list[Moment] = []
    for moment in reversed(moments):
        if not kept or moment.seconds * TRACE_FACTOR < kept[-1].seconds:
            kept.append(moment)
    return kept[::-1]
