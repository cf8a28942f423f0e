"""Carrying out runs on an existing Dask cluster."""

import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from typing import Any

from dcflp_gui.study.rows import Row
from dcflp_gui.study.task import Task, perform
from dcflp_gui.study.workers import POLL_SECONDS
from solvers import SolverError
from solvers.checkpoints.cluster import CONNECT_SECONDS, connect

# Each task carries its instance, so the scheduler is given only enough to keep all workers busy.
TASKS_PER_SLOT = 3


class ClusterWorkers:
    """The scheduler gives a dead worker's run to another. Only this process writes rows."""

    def __init__(self, address: str) -> None:
        self.slots = 1
        self._address = address

    def prepare(
        self, tasks: Sequence[Task], compiling: Callable[[], None], stopped: Callable[[], bool]
    ) -> bool:
        """Each computer of the cluster compiles for itself, before its first run's clock starts."""
        return True

    def rows(self, tasks: Sequence[Task]) -> Generator[list[Row], None, None]:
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

    def _collect(self, future: Any, task: Task) -> Row | None:
        """None if the result died with its worker, and is being computed again."""
        if future.cancelled():
            raise self._lost()
        if future.status == "error":
            error = future.exception()
            return task.failure(f"{type(error).__name__}: {error}")
        try:
            row: Row = future.result(timeout=CONNECT_SECONDS)
        except TimeoutError:
            return None
        return row

    def _lost(self) -> SolverError:
        return SolverError(f"the scheduler at {self._address} is gone; the same command resumes")
