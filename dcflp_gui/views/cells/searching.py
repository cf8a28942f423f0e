"""What the dialogs share that search in a thread, and then offer their result for adoption."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QProgressBar, QWidget

from dcflp_gui.editing.cell_commands import adopt_cells
from dcflp_gui.editing.document import Document
from dcflp_gui.project.project import Project
from dcflp_gui.project.running import RunSettings
from dcflp_gui.runs.job import Job, Runner, Work, failure_message
from dcflp_gui.views.labels import Label, sentence
from dcflp_gui.views.panels.result import BAR_STEPS, COMPILING
from solvers import InputError

ButtonRole = QDialogButtonBox.ButtonRole


class SearchDialog(QDialog):
    """`basis` is the project that it works on. A subclass lays `status` and `foot` out."""

    def __init__(
        self, parent: QWidget | None, title: str, document: Document, settings: RunSettings
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.document, self.basis, self.settings = document, document.project, settings
        self.runner, self.status = Runner(self), Label()
        self._bar = QProgressBar(textVisible=False)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.stop_button = buttons.addButton("Stop", ButtonRole.ActionRole)
        self.adopt_button = buttons.addButton("Adopt", ButtonRole.ActionRole)
        self.stop_button.clicked.connect(self.runner.stop)
        self.adopt_button.clicked.connect(self._adopt)
        buttons.rejected.connect(self.reject)
        self.foot = QHBoxLayout()
        self.foot.addWidget(self._bar, 1)
        self.foot.addWidget(buttons)

    def chosen(self) -> Project | None:
        """What Adopt would make of `basis`."""
        raise NotImplementedError

    def search(self, work: Work) -> Job:
        """It is under way; connect to its results at once."""
        job = self.runner.new_job(work)
        job.failed.connect(lambda failure: self.status.warn(sentence(failure_message(failure))))
        job.ended.connect(self.show_state)
        job.start()
        self.show_time(0.0, is_compiling=False)
        self.show_state()
        return job

    def show_time(self, seconds: float, *, is_compiling: bool) -> None:
        self.status.say(COMPILING if is_compiling else "Searching…", "faint")
        self._bar.setMaximum(0 if is_compiling else BAR_STEPS)
        self._bar.setValue(round(BAR_STEPS * min(seconds / self.settings.time_limit, 1.0)))

    def show_state(self) -> None:
        self._bar.setVisible(self.runner.is_running)
        self.stop_button.setVisible(self.runner.is_running)
        self.adopt_button.setEnabled(self.chosen() is not None)

    def done(self, result: int) -> None:
        self.runner.dismiss(self.parent())
        super().done(result)

    def _adopt(self) -> None:
        if (found := self.chosen()) is not None:
            try:
                adopt_cells(self.document, self.basis, found, self.windowTitle())
            except InputError as error:
                self.status.warn(sentence(str(error)))
            else:
                self.accept()
