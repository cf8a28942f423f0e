"""Carrying out a study's runs, in processes of this computer or on a Dask cluster.

A process keeps a crash to one row, and one run's Python from slowing another's. Unlike `solve`,
a study starts from the command line alone, where `multiprocessing` is safe.
"""

import contextlib
import ctypes
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from dataclasses import dataclass, replace
from multiprocessing.process import BaseProcess
from typing import Any, Protocol

import numpy as np

from dcflp_gui.study.instances import Instance
from dcflp_gui.study.results import ERROR, Key, Moment, Setup, StudyRow
from dcflp_gui.version import __version__
from solvers import InputError, Progress, SolverError, solve
from solvers.checkpoints.cluster import CONNECT_SECONDS, connect
from solvers.runtime import children
from solvers.runtime.precompile import fill_cache, is_cached
from solvers.stages import modules_for

# Time is plotted on a logarithmic axis, so a trace keeps one moment for each such factor.
TRACE_FACTOR = 1.25
# Keeps the shuffle apart from the methods' own streams of the same seed.
SHUFFLE_STREAM = 2018

POLL_SECONDS = 0.2
_CONTEXT = multiprocessing.get_context("spawn")
_stopping = ctypes.c_bool(False)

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


def perform(task: Task, stop: Callable[[], bool] | None = None) -> StudyRow:
    try:
        return _solved(task, stop)
    except InputError as error:
        return task.failure(str(error))
    except Exception as error:
        return task.failure(f"{type(error).__name__}: {error}")


def _solved(task: Task, stop: Callable[[], bool] | None) -> StudyRow:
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
        stopping = _CONTEXT.RawValue(ctypes.c_bool, False)
        waiting = deque(tasks)
        idle: list[_WorkerProcess] = []
        busy: dict[Future[StudyRow], tuple[Task, _WorkerProcess]] = {}
        try:
            while waiting or busy:
                while waiting and len(busy) < self.slots:
                    worker = idle.pop() if idle else _WorkerProcess(stopping)
                    try:
                        future = worker.submit(waiting[0])
                    except BrokenExecutor:
                        continue  # It died between two runs.
                    busy[future] = waiting.popleft(), worker
                finished = []
                for future in wait(busy, POLL_SECONDS, FIRST_COMPLETED).done:
                    task, worker = busy.pop(future)
                    try:
                        finished.append(future.result())
                        idle.append(worker)
                    except BrokenExecutor:
                        finished.append(task.failure("its process died, perhaps out of memory"))
                if not finished:
                    for _, worker in busy.values():
                        worker.note_wait()
                yield finished
        finally:
            stopping.value = True
            for worker in (*idle, *(worker for _, worker in busy.values())):
                worker.end()


class _WorkerProcess:
    """A pool of one process, since the death of a process fails all the tasks of its pool."""

    def __init__(self, stopping: ctypes.c_bool) -> None:
        self._started = _CONTEXT.RawValue(ctypes.c_bool, False)
        self._pool = ProcessPoolExecutor(1, _CONTEXT, _start_worker, (stopping, self._started))
        self._processes: set[BaseProcess] = set()
        self._waits = 0

    def submit(self, task: Task) -> Future[StudyRow]:
        # A pool starts its process with the first task, and does not tell which it is.
        others = set(multiprocessing.active_children())
        future = self._pool.submit(perform, task, _is_stopping)
        self._processes |= set(multiprocessing.active_children()) - others
        if sys.version_info < (3, 11, 5):
            # These keep the reading end of the tasks' pipe open, and so wait for good to send a
            # large task to a process that has died (CPython issue 94777). The process has its own.
            self._pool._call_queue._reader.close()  # type: ignore[attr-defined]
        return future

    def note_wait(self) -> None:
        """Give up on a process that does not get as far as its first task."""
        self._waits += 1
        if not self._started.value and self._waits * POLL_SECONDS > children.SILENT_SECONDS:
            raise children.silence_error()

    def end(self) -> None:
        if not self._started.value:
            for process in self._processes:
                process.kill()
        self._pool.shutdown()


def _start_worker(stopping: ctypes.c_bool, started: ctypes.c_bool) -> None:
    global _stopping
    _stopping, started.value = stopping, True
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _is_stopping() -> bool:
    return _stopping.value


def _end_with_parent() -> None:
    """Wait until the parent process has gone, and then end this one."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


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
