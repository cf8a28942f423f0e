"""Showing a job's progress: a bar with a status line, Stop, and a dialog to wait behind."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QProgressBar, QWidget

from dcflp_gui.editing.sheet import RIGHT
from dcflp_gui.runs.job import Job, Report, ShouldStop
from dcflp_gui.views.actions import Actions, unless
from dcflp_gui.views.labels import Label
from dcflp_gui.views.widgets import column, row

Value = TypeVar("Value")

# Shorter work shows no dialog, which would only flash.
QUIET_MILLISECONDS = 250
BAR_STEPS = 1000
BAR_SIZE = (100, 6)

# A line of text, and the share that is done. The share is None while it is not known.
StatusLine = tuple[str, float | None]


def searching(share: float | None, is_compiling: bool) -> StatusLine:
    """The status of a search that has used this share of its time limit."""
    return ("Compiling the solver, once…", None) if is_compiling else ("Searching…", share)


def connect_stop(actions: Actions, jobs: Sequence[Job]) -> None:
    """Let the window's Stop reach these jobs, and enable it only while one of them runs."""

    def stop() -> None:
        for job in jobs:
            job.stop()

    actions.bind(stop=stop)
    is_idle = unless(lambda: any(job.is_running for job in jobs), "nothing is running")
    actions.require(["stop"], is_idle, *(job.changed for job in jobs))


def require_idle(actions: Actions, job: Job, *names: str) -> None:
    """Disable these commands while the job runs."""
    actions.require(names, unless(lambda: not job.is_running, "a run is under way"), job.changed)


class ProgressBar(QProgressBar):
    """A bar without text."""

    def __init__(self) -> None:
        super().__init__(maximum=0, textVisible=False)
        self.setAccessibleName("Progress")

    def show_share(self, share: float | None) -> None:
        """Fill this share of the bar. With None, it only shows that work goes on."""
        self.setMaximum(0 if share is None else BAR_STEPS)
        if share is not None:
            self.setValue(round(BAR_STEPS * min(share, 1.0)))


class JobStatus(QWidget):
    """A status line and a bar, seen while the job runs. `describe` words the job's reports."""

    def __init__(self, job: Job, describe: Callable[[Any], StatusLine]) -> None:
        super().__init__()
        self._job, self._describe = job, describe
        self.text, self.bar = Label(tone="faint"), ProgressBar()
        self.text.setAlignment(RIGHT)
        self.bar.setFixedSize(*BAR_SIZE)
        self.bar.setToolTip("How much of the time limit is used")
        self.setLayout(row((self.text, 1), self.bar))
        job.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        progress = self._job.progress
        text, share = ("Getting ready…", None) if progress is None else self._describe(progress)
        self.text.setText(text)
        self.bar.show_share(share)
        self.setVisible(self._job.is_running)


def wait_for(
    parent: QWidget | None, label: str, work: Callable[[Report, ShouldStop], Value]
) -> Value | None:
    """Run ``work(report, should_stop)`` in a thread, and return its value or raise its exception.

    `report` takes the share that is done, from 0 to 1, or a text that explains a pause. Work that
    ends in an exception after the user has cancelled gives None.
    """
    job = Job()
    dialog = _ProgressDialog(parent, label, job)
    values: list[Value] = []
    failures: list[BaseException] = []
    job.succeeded.connect(values.append)
    job.failed.connect(failures.append)
    quiet, timer = QEventLoop(), QTimer(singleShot=True, interval=QUIET_MILLISECONDS)
    job.ended.connect(quiet.quit)
    timer.timeout.connect(quiet.quit)
    try:
        job.start(work)
        timer.start()
        quiet.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        if job.is_running:
            dialog.exec()
    finally:
        job.cancel_and_wait()
        job.deleteLater()
        dialog.deleteLater()
    if failures and not job.was_stopped:
        raise failures[0]
    return values[0] if values else None


class _ProgressDialog(QDialog):
    def __init__(self, parent: QWidget | None, label: str, job: Job) -> None:
        super().__init__(parent)
        self.setWindowTitle("Please wait")
        self.setMinimumWidth(380)
        self._job = job
        self._label = QLabel(label, textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self._pause = QLabel(textFormat=Qt.TextFormat.PlainText)
        self._bar = ProgressBar()
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self._buttons.rejected.connect(self.reject)
        self.setLayout(column(self._label, self._bar, self._pause, self._buttons, margin=11))
        job.progressed.connect(self._show_report)
        job.ended.connect(self.accept)

    def reject(self) -> None:
        """Stay until the work has stopped."""
        self._job.stop()
        self._label.setText("Cancelling…")
        self._buttons.setEnabled(False)

    def _show_report(self, report: float | str) -> None:
        self._pause.setText(report if isinstance(report, str) else "")
        self._bar.show_share(None if isinstance(report, str) else report)
