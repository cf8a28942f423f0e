"""Carrying out runs on this computer, each job in a process of its own.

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
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from multiprocessing.process import BaseProcess
from typing import Protocol

from dcflp_gui.study.rows import Row
from dcflp_gui.study.task import Task, perform
from solvers import InputError
from solvers.runtime import children
from solvers.runtime.precompile import fill_cache, is_cached
from solvers.stages import modules_for

POLL_SECONDS = 0.2
_CONTEXT = multiprocessing.get_context("spawn")
_stopping = ctypes.c_bool(False)


class Workers(Protocol):
    @property
    def slots(self) -> int:
        """How many runs go on at once."""

    def prepare(
        self, tasks: Sequence[Task], compiling: Callable[[], None], stopped: Callable[[], bool]
    ) -> bool:
        """Get ready, calling `compiling` if that is needed. False if stopped before the end."""

    def rows(self, tasks: Sequence[Task]) -> Generator[list[Row], None, None]:
        """One row for each task. It yields what has finished, if only nothing, every moment."""


class LocalWorkers:
    def __init__(self, slots: int) -> None:
        self.slots = slots

    def prepare(
        self, tasks: Sequence[Task], compiling: Callable[[], None], stopped: Callable[[], bool]
    ) -> bool:
        """Compile once here, or each job would do the same work."""
        modules: list[str] = []
        for task in tasks:
            with contextlib.suppress(InputError):  # The task's own row will say so.
                modules += modules_for(task.instance.problem, task.setup.method)
        modules = sorted(set(modules))
        if is_cached(modules):
            return True
        compiling()
        return fill_cache(modules, stopped)

    def rows(self, tasks: Sequence[Task]) -> Generator[list[Row], None, None]:
        stopping = _CONTEXT.RawValue(ctypes.c_bool, False)
        waiting = deque(tasks)
        idle: list[_Worker] = []
        busy: dict[Future[Row], tuple[Task, _Worker]] = {}
        try:
            while waiting or busy:
                while waiting and len(busy) < self.slots:
                    worker = idle.pop() if idle else _Worker(stopping)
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


class _Worker:
    """A pool of one process, since the death of a process fails all the tasks of its pool."""

    def __init__(self, stopping: ctypes.c_bool) -> None:
        self._started = _CONTEXT.RawValue(ctypes.c_bool, False)
        self._pool = ProcessPoolExecutor(1, _CONTEXT, _start_worker, (stopping, self._started))
        self._processes: set[BaseProcess] = set()
        self._waits = 0

    def submit(self, task: Task) -> Future[Row]:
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
    """This waits on a pipe of its own, or on Windows on the parent's process handle."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
