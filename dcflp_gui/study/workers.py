"""Carrying out a study's runs, in processes of this computer or on a Dask cluster.

A process keeps a crash to one row, and one run's Python from slowing another's.
"""

import contextlib
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from dcflp_gui.study.instances import Instance
from dcflp_gui.study.results import ERROR, Key, Moment, Setup, StudyRow, line_of, row_of
from dcflp_gui.version import __version__
from solvers import InputError, Progress, SolverError, solve
from solvers.checkpoints.cluster import CONNECT_SECONDS, connect
from solvers.runtime.children import ChildError, keep_ready, work_in_child
from solvers.runtime.precompile import fill_cache, is_cached
from solvers.stages import modules_for

# Time is plotted on a logarithmic axis, so a trace keeps one moment for each such factor.
TRACE_FACTOR = 1.25
# Keeps the shuffle apart from the methods' own streams of the same seed.
SHUFFLE_STREAM = 2018

POLL_SECONDS = 0.2

# Each task carries its instance, so the scheduler is given only enough to keep all workers busy.
TASKS_PER_SLOT = 3


@dataclass(frozen=True)
class Task:
    instance: Instance
    setup: Setup
    seed: int

    @property
    def key(self) -> Key:
        return Key(self.instance.identity, self.setup, self.seed)

    def failure(self, cause: str) -> StudyRow:
        return StudyRow(self.key, self.instance.problem.size, ERROR, __version__, error=cause)


def perform(task: Task) -> StudyRow:
    """Carry out one run. If it breaks down, its row says why."""
    try:
        return _solved(task)
    except InputError as error:
        return task.failure(str(error))
    except Exception as error:
        return task.failure(f"{type(error).__name__}: {error}")


def work(send: Callable[[str, str], None], task: Task, scratch: str) -> None:
    """One run in a child. Stop kills that, so its temporary files go into the parent's folder."""
    tempfile.tempdir = scratch
    send("row", line_of(perform(task)))


def _solved(task: Task) -> StudyRow:
    problem, setup = task.instance.problem, task.setup
    machines = np.arange(problem.size)
    # A hall's rules and today's layout refer to its machines by their numbers.
    if setup.shuffled and problem.goal.is_plain:
        # In a one-way file the listed order is nearly optimal, a hint that real data never gives.
        machines = np.random.default_rng([SHUFFLE_STREAM, task.seed]).permutation(problem.size)
    moments: list[Moment] = []

    def note(progress: Progress) -> None:
        figures = (progress.value, progress.lower_bound)
        if not progress.compiling and (not moments or moments[-1][1:] != figures):
            moments.append(Moment(round(progress.seconds, 4), *figures))

    # A run that had to wait for the compiler would search meanwhile, and have more than its time.
    fill_cache(modules_for(problem, setup.method), lambda: False)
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
        relaxation=setup.relaxation or "strong",
    )
    # Only a hall has rules, and today's layout obeys them.
    assert result.order is not None and result.positions is not None
    seconds = round(result.seconds, 4)
    return StudyRow(
        task.key,
        problem.size,
        str(result.status),
        __version__,
        result.value,
        result.lower_bound,
        seconds,
        task.instance.named(machines[list(result.order)].tolist(), result.positions, result.sides),
        (*_thinned(moments), Moment(seconds, result.value, result.lower_bound)),
    )


def _thinned(moments: Sequence[Moment]) -> list[Moment]:
    """Fewer snapshots: the last of each burst, so that no figure shows before it was reached."""
    kept: list[Moment] = []
    for moment in reversed(moments):
        if not kept or moment.seconds * TRACE_FACTOR < kept[-1].seconds:
            kept.append(moment)
    return kept[::-1]


class Workers(Protocol):
    @property
    def slots(self) -> int:
        """How many runs go on at once."""

    def prepare(
        self, tasks: Sequence[Task], compiling: Callable[[], None], stopped: Callable[[], bool]
    ) -> bool:
        """Get ready, calling `compiling` if that is needed. False if stopped before the end."""

    def rows(self, tasks: Sequence[Task]) -> Generator[list[StudyRow], None, None]:
        """One row for each task. It yields what has finished, if only nothing, every moment."""


class LocalWorkers:
    """Child processes of this computer, each of which does one run after another."""

    def __init__(self, slots: int) -> None:
        self.slots = slots

    def prepare(
        self, tasks: Sequence[Task], compiling: Callable[[], None], stopped: Callable[[], bool]
    ) -> bool:
        """Compile the kernels once here, or each process would do the same work."""
        modules: list[str] = []
        for task in tasks:
            with contextlib.suppress(InputError):  # The task's own row will say so.
                modules += modules_for(task.instance.problem, task.setup.method)
        modules = sorted(set(modules))
        if is_cached(modules):
            return True
        compiling()
        return fill_cache(modules, stopped)

    def rows(self, tasks: Sequence[Task]) -> Generator[list[StudyRow], None, None]:
        stopping, waiting = threading.Event(), deque(tasks)
        busy: set[Future[StudyRow]] = set()
        keep_ready(__name__)
        with (
            tempfile.TemporaryDirectory(prefix="dcflp-", ignore_cleanup_errors=True) as scratch,
            ThreadPoolExecutor(self.slots) as threads,
        ):
            try:
                while waiting or busy:
                    while waiting and len(busy) < self.slots:
                        busy.add(threads.submit(_in_child, waiting.popleft(), scratch, stopping))
                    finished, busy = wait(busy, POLL_SECONDS, FIRST_COMPLETED)
                    yield [future.result() for future in finished]
            finally:
                stopping.set()


def _in_child(task: Task, scratch: str, stopping: threading.Event) -> StudyRow:
    lines: list[str] = []
    try:
        work_in_child(
            __name__, (task, scratch), lambda _, line: lines.append(line), stopping.is_set
        )
    except ChildError as error:
        return task.failure(str(error))
    return row_of(lines[0]) if lines else task.failure("it was stopped")


class ClusterWorkers:
    """The workers of a Dask cluster, whose scheduler gives a dead worker's run to another."""

    def __init__(self, address: str) -> None:
        self.slots = 1
        self._address = address

    def prepare(
        self, tasks: Sequence[Task], compiling: Callable[[], None], stopped: Callable[[], bool]
    ) -> bool:
        """Each computer of the cluster compiles for itself, before its first run's clock starts."""
        return True

    def rows(self, tasks: Sequence[Task]) -> Generator[list[StudyRow], None, None]:
        waiting = deque(tasks)
        busy: dict[Any, Task] = {}
        with connect(self._address) as client:
            while waiting or busy:
                if client.status != "running":
                    raise self._lost()
                self.slots = sum(client.nthreads().values())
                while waiting and len(busy) < TASKS_PER_SLOT * self.slots:
                    task = waiting.popleft()
                    busy[client.submit(perform, task, pure=False)] = task
                finished = []
                for future in [future for future in busy if future.done()]:
                    if row := self._collect(future, busy[future]):
                        finished.append(row)
                        del busy[future]
                yield finished
                if not finished:
                    time.sleep(POLL_SECONDS)

    def _collect(self, future: Any, task: Task) -> StudyRow | None:
        """None if the result died with its worker, and is being computed again."""
        if future.cancelled():
            raise self._lost()
        if future.status == "error":
            error = future.exception()
            return task.failure(f"{type(error).__name__}: {error}")
        try:
            row: StudyRow = future.result(timeout=CONNECT_SECONDS)
        except TimeoutError:
            return None
        return row

    def _lost(self) -> SolverError:
        return SolverError(f"the scheduler at {self._address} is gone; the same command resumes")
