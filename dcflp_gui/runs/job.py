"""A function that runs in a QThread, reports its progress, and can be asked to stop."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Qt, QThread, Signal, Slot

from solvers import InputError, SolverError

# Threads on macOS get 512 kB, which the compiler and LAPACK overrun.
STACK_BYTES = 16 * 2**20

Report = Callable[[Any], None]
ShouldStop = Callable[[], bool]
Work = Callable[[Report, ShouldStop], Any]


def failure_message(failure: BaseException) -> str:
    """What to tell the user of an exception."""
    if isinstance(failure, InputError | SolverError):
        return str(failure)
    if isinstance(failure, MemoryError):
        return "there is not enough memory"
    if isinstance(failure, OSError) and failure.strerror:
        return failure.strerror
    logging.getLogger(__name__).error("Unexpected failure", exc_info=failure)
    return f"{type(failure).__name__}: {failure}"


class Job(QObject):
    """Runs ``work(report, should_stop)``, which must touch only immutable snapshots.

    All signals are emitted on the thread that made the job, so any callable can be connected.
    `progressed` carries the latest report; those that come faster than they are shown are skipped.
    Then comes `succeeded` with the return value (also after `stop`) or `failed` with the
    exception, and last `ended`. The owner calls `abandon` or `dismiss` before it goes away.
    """

    progressed = Signal(object)
    succeeded = Signal(object)
    failed = Signal(object)
    ended = Signal()

    def __init__(self, work: Work, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._thread = _Thread(work, self)
        self._thread.setStackSize(STACK_BYTES)
        self._thread.reported.connect(self._pass_on_report, Qt.ConnectionType.QueuedConnection)
        self._thread.finished.connect(self._finish, Qt.ConnectionType.QueuedConnection)
        self._running = self._is_dismissed = False

    @property
    def is_running(self) -> bool:
        return self._running

    @property
    def was_stopped(self) -> bool:
        return self._thread.stopping.is_set()

    def start(self) -> None:
        self._running = True
        self._thread.start()

    def stop(self) -> None:
        self._thread.stopping.set()

    def abandon(self) -> None:
        """Stop, wait for the thread, and emit nothing more. Qt aborts over a live QThread."""
        self._running = False
        self.stop()
        self._thread.wait()

    def dismiss(self, heir: QObject | None) -> None:
        """As `abandon`, but the thread winds down meanwhile as a child of `heir`, if there is one.

        The heir abandons the jobs among its children before it goes away itself.
        """
        if heir is None or not self._running:
            self.abandon()
            return
        self._running, self._is_dismissed = False, True
        self.stop()
        self.setParent(heir)

    @Slot()
    def _pass_on_report(self) -> None:
        self._thread.report_is_waiting = False
        if self._running:
            self.progressed.emit(self._thread.latest_report)

    @Slot()
    def _finish(self) -> None:
        if self._is_dismissed:
            self._thread.wait()
            self.deleteLater()
        if not self._running:
            return
        self._thread.wait()
        self._running = False
        if self._thread.failure is None:
            self.succeeded.emit(self._thread.value)
        else:
            self.failed.emit(self._thread.failure)
        self.ended.emit()


class Runner(QObject):
    """Runs one job after another."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._job: Job | None = None

    @property
    def is_running(self) -> bool:
        return self._job is not None and self._job.is_running

    @property
    def was_stopped(self) -> bool:
        return self._job is not None and self._job.was_stopped

    def stop(self) -> None:
        if self._job is not None:
            self._job.stop()

    def abandon(self) -> None:
        if self._job is not None:
            self._job.abandon()

    def dismiss(self, heir: QObject | None) -> None:
        if self._job is not None:
            self._job.dismiss(heir)
            self._job = None

    def new_job(self, work: Work) -> Job:
        """It takes the place of the last one, which must have ended."""
        if self._job is not None:
            self._job.deleteLater()
        self._job = Job(work, self)
        return self._job


class _Thread(QThread):
    reported = Signal()

    def __init__(self, work: Work, parent: QObject) -> None:
        super().__init__(parent)
        self._work = work
        self.stopping = threading.Event()
        self.latest_report: Any = None
        self.report_is_waiting = False
        self.value: Any = None
        self.failure: BaseException | None = None

    def run(self) -> None:
        try:
            self.value = self._work(self._report, self.stopping.is_set)
        except BaseException as failure:
            self.failure = failure

    def _report(self, progress: Any) -> None:
        self.latest_report = progress
        if not self.report_is_waiting:
            self.report_is_waiting = True
            self.reported.emit()
