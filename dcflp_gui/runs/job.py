"""Background work with progress and Stop. Every thread that the window starts is a `Job`.

A `ProjectJob` works on a snapshot of the open project, and drops an answer that has gone stale.
"""

import logging
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QCoreApplication, QObject, Qt, QThread, Signal, Slot

from dcflp_gui.editing.document import Changed, Document
from dcflp_gui.project.project import Project
from solvers import InputError, SolverError

# Threads on macOS get 512 kB, which the compiler and LAPACK overrun.
STACK_BYTES = 16 * 2**20

Report = Callable[[Any], None]
ShouldStop = Callable[[], bool]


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
    """Runs one function at a time in a thread. All signals arrive on the window's thread.

    A run emits `started`, then `progressed` with its reports, then `succeeded` with its return
    value or `failed` with its exception, and last `ended`. Reports that come faster than the
    window takes them are skipped. `changed` follows each of these steps, for views that just read
    `is_running` and `progress`, which is the latest report of the run that is under way.
    """

    started = Signal()
    progressed = Signal(object)
    succeeded = Signal(object)
    failed = Signal(object)
    ended = Signal()
    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.progress: Any = None
        self.was_stopped = False
        self._worker: _JobThread | None = None
        self._turn = threading.Lock()

    @property
    def is_running(self) -> bool:
        """Whether an answer is still to come."""
        return self._worker is not None

    def start(self, work: Callable[..., Any], *arguments: Any, pause: float = 0.0) -> None:
        """Run ``work(*arguments, report, should_stop)``, which must not touch the window.

        A run that is under way is cancelled, and the new one begins once that has returned. It
        first waits for `pause` seconds, so that of starts in quick succession only the last works.
        """
        self.cancel()
        self.was_stopped = False
        worker = self._worker = _JobThread(partial(work, *arguments), pause, self._turn)
        worker.reported.connect(self._take_report, Qt.ConnectionType.QueuedConnection)
        worker.finished.connect(self._finish, Qt.ConnectionType.QueuedConnection)
        worker.finished.connect(worker.deleteLater)
        self.destroyed.connect(worker.cancel)
        worker.start()
        self.started.emit()
        self.changed.emit()

    def stop(self) -> None:
        """Ask the work to return soon. What it has found so far still counts as its answer."""
        if self._worker is not None:
            self.was_stopped = self._worker.should_stop = True

    def cancel(self) -> None:
        """Stop, and drop the answer. The thread winds down unseen, and only `changed` follows."""
        if self._worker is not None:
            self._worker.cancel()
            self._worker = self.progress = None
            self.changed.emit()

    def cancel_and_wait(self) -> None:
        """Cancel, and block until the work has returned."""
        self.cancel()
        with self._turn:
            pass

    # A cancelled worker's signals still arrive, so these two slots ask the current worker.

    @Slot()
    def _take_report(self) -> None:
        if self._worker is not None and self._worker.has_new_report:
            self._worker.has_new_report = False
            self.progress = self._worker.latest_report
            self.progressed.emit(self.progress)
            self.changed.emit()

    @Slot()
    def _finish(self) -> None:
        worker = self._worker
        if worker is None or not worker.isFinished():
            return
        self._worker = self.progress = None
        if worker.failure is None:
            self.succeeded.emit(worker.value)
        else:
            self.failed.emit(worker.failure)
        self.ended.emit()
        self.changed.emit()


class ProjectJob(Job):
    """A job that works on a `snapshot` of the open project, while the user goes on editing.

    `key` gives all that the answer depends on. If it changes during a run, or another project is
    opened, the run is cancelled. So a report or an answer that arrives is for the present data.

    `remark` is a sentence on why the last run left no answer, in which `noun` names the work.
    It lasts until the project next changes, and so does `is_outdated`.
    """

    def __init__(
        self,
        document: Document,
        parent: QObject | None = None,
        key: Callable[[Project], object] = lambda project: project.fingerprint,
        noun: str = "search",
    ) -> None:
        super().__init__(parent)
        self.document, self.snapshot = document, document.project
        self.remark, self.is_outdated = "", False
        self._key, self._noun = key, noun
        self._snapshot_key: object = None
        self._answer: Any = None
        self.succeeded.connect(self._keep_answer)
        self.failed.connect(self._note_failure)
        document.changed.connect(self._check_key)
        document.opened.connect(self._forget)

    @property
    def answer(self) -> Any:
        """What the last run returned, or None if that is not for the present data."""
        return self._answer if self._answer is not None and self._is_current() else None

    def start(self, work: Callable[..., Any], *arguments: Any, pause: float = 0.0) -> None:
        """Take a snapshot, and run ``work(snapshot, *arguments, report, should_stop)``."""
        self._forget()
        self.snapshot = self.document.project
        self._snapshot_key = self._key(self.snapshot)
        super().start(work, self.snapshot, *arguments, pause=pause)

    def _is_current(self) -> bool:
        return self._key(self.document.project) == self._snapshot_key

    def _check_key(self, change: Changed) -> None:
        self.remark, self.is_outdated = "", False
        # Optimize updates its record many times a second, and no key depends on that record.
        if self.is_running and change != Changed.RUN and not self._is_current():
            self.remark = f"The data changed, so the {self._noun} was stopped."
            self.is_outdated = True
            self.cancel()

    def _forget(self) -> None:
        self.remark, self.is_outdated, self._answer = "", False, None
        self.cancel()

    def _keep_answer(self, answer: object) -> None:
        self._answer = answer

    def _note_failure(self, failure: BaseException) -> None:
        self.remark = f"The {self._noun} failed: {failure_message(failure).removesuffix('.')}."


def end_jobs(window: QObject) -> None:
    """Cancel the window's jobs and wait for their threads, as Qt aborts over a live thread."""
    for job in window.findChildren(Job):
        job.cancel()
    application = QCoreApplication.instance()
    for worker in application.findChildren(_JobThread) if application else ():
        if worker.cancelled.is_set():
            worker.wait()


class _JobThread(QThread):
    """The thread of one run. It belongs to the application, so it may outlive a closed dialog."""

    reported = Signal()

    def __init__(self, work: Callable[..., Any], pause: float, turn: threading.Lock) -> None:
        super().__init__(QCoreApplication.instance())
        self.setStackSize(STACK_BYTES)
        self._work, self._pause, self._turn = work, pause, turn
        self.cancelled = threading.Event()
        self.should_stop = self.has_new_report = False
        self.latest_report: Any = None
        self.value: Any = None
        self.failure: BaseException | None = None

    @Slot()
    def cancel(self) -> None:
        self.should_stop = True
        self.cancelled.set()

    def run(self) -> None:
        self.cancelled.wait(self._pause)
        with self._turn:
            if self.cancelled.is_set():
                return
            try:
                self.value = self._work(self._report, lambda: self.should_stop)
            except BaseException as failure:
                self.failure = failure

    def _report(self, progress: Any) -> None:
        self.latest_report = progress
        if not self.has_new_report:
            self.has_new_report = True
            self.reported.emit()
