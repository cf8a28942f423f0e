"""The loop beside the same plant as a straight row, each with its loaded travel."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFrame,
    QHBoxLayout,
    QProgressBar,
    QVBoxLayout,
    QWidget,
)

from dcflp_gui.drawing.painter import draw_layout
from dcflp_gui.drawing.plant import DrawingStyle, Plant
from dcflp_gui.project.comparison import Change
from dcflp_gui.project.figures import loaded_travel
from dcflp_gui.project.outcome import verdict
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_change import with_track
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.project.wording import ROW_CAVEAT, travel_text
from dcflp_gui.runs.job import Job, failure_message
from dcflp_gui.views.labels import Label, sentence
from solvers import Problem, Progress, Result, Status, solve_row


class _Picture(QWidget):
    def __init__(self, plant: Plant) -> None:
        super().__init__()
        self.plant = plant
        self.order: Sequence[int] = ()
        self.setMinimumSize(300, 260)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.order:
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                layout = self.plant.project.placement.layout(self.order)
                draw_layout(painter, QRectF(self.rect()), self.plant, layout)


class _Card(QFrame):
    def __init__(self, title: str, plant: Plant) -> None:
        super().__init__()
        self.setObjectName("card")
        self.cost = Label("…", scale=1.7, bold=True)
        self.standing = Label(tone="faint")
        self.picture = _Picture(plant)
        column = QVBoxLayout(self)
        column.setSpacing(2)
        for label in (Label(f"{title}: loaded travel", "faint"), self.cost, self.standing):
            column.addWidget(label)
        column.addWidget(self.picture, 1)

    def show_layout(self, order: Sequence[int], cost: float) -> None:
        self.cost.setText(travel_text(cost, self.picture.plant.project.settings.length_unit))
        if order != self.picture.order:
            self.picture.order = order
            self.picture.update()


class RowComparison(QDialog):
    """Solves the row in a thread as soon as it is made. The project is not changed."""

    def __init__(self, parent: QWidget | None, project: Project, style: DrawingStyle) -> None:
        super().__init__(parent)
        self.setWindowTitle("Loop against straight row")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        plant = Plant(project, replace(style, shows_loads=False))
        self._loop_cost = loaded_travel(project, project.layout)
        self.loop = _Card("One-way loop", plant)
        self.loop.show_layout(project.order, self._loop_cost)
        self._verdict = verdict(project, project.layout)
        self.loop.standing.setText(self._verdict.text)
        self.row = _Card(
            "Straight row with two-way travel",
            Plant(with_track(project, TrackSettings("row")), plant.style),
        )
        self.summary = Label("Looking for the best row…", scale=1.15, bold=True)
        self._bar = QProgressBar(maximum=0, textVisible=False)
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.stop_button = self._buttons.addButton("Stop", QDialogButtonBox.ButtonRole.ActionRole)
        self._arrange()

        problem = Problem(project.lengths, project.flows)
        self._job = Job(lambda report, stop: solve_row(problem, progress=report, stop=stop), self)
        self._job.progressed.connect(self._show_progress)
        self._job.succeeded.connect(self._show_result)
        self._job.failed.connect(self._show_failure)
        self._job.ended.connect(self._bar.hide)
        self._job.ended.connect(self.stop_button.hide)
        self.stop_button.clicked.connect(self._job.stop)
        self._buttons.rejected.connect(self.reject)
        self._job.start()

    def done(self, result: int) -> None:
        self._job.abandon()
        super().done(result)

    def _arrange(self) -> None:
        cards, foot, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        cards.addWidget(self.loop, 5)
        cards.addWidget(self.row, 6)
        foot.addWidget(self._bar, 1)
        foot.addWidget(self._buttons)
        column.addWidget(self.summary)
        column.addWidget(Label(ROW_CAVEAT, "faint"))
        column.addLayout(cards, 1)
        column.addLayout(foot)
        room = self.screen().availableSize()
        self.resize(min(1240, room.width() - 60), min(660, room.height() - 80))

    def _show_progress(self, progress: Progress | Result) -> None:
        if progress.order is None or progress.cost is None:
            self.row.standing.setText("Preparing the solver, which is needed only once…")
        else:
            self.row.standing.setText("Searching…")
            self.row.show_layout(progress.order, progress.cost)

    def _show_result(self, result: Result) -> None:
        assert result.cost is not None  # A row has no rules to break.
        self._show_progress(result)
        unproven = "Stopped early" if self._job.was_stopped else "Best row found"
        proven = result.status == Status.OPTIMAL
        self.row.standing.setText("Proven optimal" if proven else f"{unproven}; not proven optimal")
        change = Change(self._loop_cost, result.cost)
        than = "than" if change.saved else "as"
        loop = "this loop" if self._verdict.optimized else "this loop, which is not optimized"
        self.summary.setText(f"The row needs {change.text} loaded travel {than} {loop}.")

    def _show_failure(self, failure: BaseException) -> None:
        self.row.standing.setText("")
        self.summary.say(sentence(f"no row was found: {failure_message(failure)}"), "warning")
