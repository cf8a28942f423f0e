"""Showing a job's progress: a bar with a status line, Stop, and a dialog that searches."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QProgressBar, QWidget

from dcflp_gui.editing.document import Document
from dcflp_gui.editing.sheet import RIGHT
from dcflp_gui.project.project import Project
from dcflp_gui.runs.job import Job, ProjectJob
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.labels import Label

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

    def enable() -> None:
        actions.enable(any(job.is_running for job in jobs), "stop")

    actions.bind(stop=stop)
    for job in jobs:
        job.changed.connect(enable)
    enable()


class ProgressBar(QProgressBar):
    """A bar without text."""

    def __init__(self) -> None:
        super().__init__(maximum=0, textVisible=False)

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
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.text, 1)
        row.addWidget(self.bar)
        job.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        progress = self._job.progress
        text, share = ("Getting ready…", None) if progress is None else self._describe(progress)
        self.text.setText(text)
        self.bar.show_share(share)
        self.setVisible(self._job.is_running)


class SearchDialog(QDialog):
    """A dialog with a `search` of the project. Closing it cancels the search, without waiting.

    A subclass starts the search, words its reports in `describe`, and lays out `note` and `foot`.
    The note tells why a search has failed. The foot has the status line, Stop and Close.
    """

    def __init__(self, parent: QWidget | None, title: str, document: Document) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.document, self.search = document, ProjectJob(document, self, self.key)
        self.note, self.status = Label(), JobStatus(self.search, self.describe)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.stop_button = self.buttons.addButton("Stop", QDialogButtonBox.ButtonRole.ActionRole)
        self.stop_button.hide()
        self.foot = QHBoxLayout()
        self.foot.addWidget(self.status, 1)
        self.foot.addWidget(self.buttons)
        self.stop_button.clicked.connect(self.search.stop)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(self.search.cancel)
        self.search.changed.connect(self._follow_search)

    def key(self, project: Project) -> object:
        """All that the answer of the search depends on."""
        return project.fingerprint

    def describe(self, progress: Any) -> StatusLine:
        """The status line for a report of the search."""
        raise NotImplementedError

    def resize_within_screen(self, width: int, height: int) -> None:
        """Take this size, or less on a small screen."""
        room = self.screen().availableSize()
        self.resize(min(width, room.width() - 60), min(height, room.height() - 80))

    def _follow_search(self) -> None:
        self.stop_button.setVisible(self.search.is_running)
        if self.search.remark:
            self.note.warn(self.search.remark)
