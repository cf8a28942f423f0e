"""Carrying out runs on this computer, each job in a process of its own.

A process keeps a crash to one row, and one run's Python from slowing another's. Unlike `solve`,
a study starts from the command line alone, where `multiprocessing` is safe.
"""

import ctypes
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from typing import Protocol

from dcflp_gui.study.rows import Row
from dcflp_gui.study.task import Task, perform
from solvers.methods import METHODS, modules_for
from solvers.solve import compile_for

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
        modules = {
            module
            for task in tasks
            for module in modules_for(METHODS[task.setup.method], task.instance.problem)
        }
        return compile_for(sorted(modules), lambda _: compiling(), stopped)

    def rows(self, tasks: Sequence[Task]) -> Generator[list[Row], None, None]:
        stopping = _CONTEXT.RawValue(ctypes.c_bool, False)

        def new_pool() -> ProcessPoolExecutor:
            # A pool for each job: the death of one process fails all the tasks of its pool.
            return ProcessPoolExecutor(1, _CONTEXT, _start_worker, (stopping,))

        waiting = deque(tasks)
        idle: list[ProcessPoolExecutor] = []
        busy: dict[Future[Row], tuple[Task, ProcessPoolExecutor]] = {}
        try:
            while waiting or busy:
                while waiting and len(busy) < self.slots:
                    pool = idle.pop() if idle else new_pool()
                    try:
                        future = pool.submit(perform, waiting[0], _is_stopping)
                    except BrokenExecutor:
                        continue  # It died between two runs.
                    busy[future] = waiting.popleft(), pool
                finished = []
                for future in wait(busy, POLL_SECONDS, FIRST_COMPLETED).done:
                    task, pool = busy.pop(future)
                    try:
                        finished.append(future.result())
                        idle.append(pool)
                    except BrokenExecutor:
                        finished.append(task.failure("its process died, perhaps out of memory"))
                yield finished
        finally:
            stopping.value = True
            for pool in (*idle, *(pool for _, pool in busy.values())):
                pool.shutdown()


def _start_worker(stopping: ctypes.c_bool) -> None:
    global _stopping
    _stopping = stopping
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _is_stopping() -> bool:
    return _stopping.value


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
