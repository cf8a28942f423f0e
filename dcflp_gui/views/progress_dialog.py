"""Waiting for a job behind a progress dialog, while the window keeps painting."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QWidget

from dcflp_gui.runs.job import Job, Report, ShouldStop
from dcflp_gui.views.progress import ProgressBar
from dcflp_gui.views.widgets import column

Value = TypeVar("Value")

# Shorter work shows no dialog, which would only flash.
QUIET_MILLISECONDS = 250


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
