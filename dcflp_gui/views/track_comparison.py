"""The same plant on each kind of track, side by side. One click adopts one."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFrame,
    QHBoxLayout,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.cells.overview import draw_plant
from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.layout_commands import adopt_track
from dcflp_gui.project.goals import measure_of
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_comparison import (
    TWO_WAY_CAVEAT,
    Rival,
    as_compared,
    goal_note,
    rivals,
    searched,
)
from dcflp_gui.runs.job import Job, Report, ShouldStop, failure_message
from dcflp_gui.views.labels import Label, sentence
from solvers import Progress
from solvers.model.track import TRACK_KINDS

# For each kind. Optimize can go on from the layout that is adopted.
SEARCH_SECONDS = 5.0
FLOWS_IN_A_CARD = 30
SAME_DATA = "Each has the same machines, flows and rules."


def _search_all(project: Project, report: Report, should_stop: ShouldStop) -> list[Rival]:
    """Reports all rivals, how many of them are done, and whether the solver is being compiled."""
    found = rivals(project)

    def show(index: int, rival: Rival, standing: Progress | None = None) -> None:
        found[index] = rival
        report((found.copy(), index, standing is not None and standing.compiling))

    for index, rival in enumerate(found):
        show(index, rival)
        if not should_stop():
            progress = partial(show, index)
            found[index] = searched(rival, SEARCH_SECONDS, progress=progress, stop=should_stop)
    return found


class PlantPicture(QWidget):
    def __init__(self, style: DrawingStyle) -> None:
        super().__init__()
        self._style = replace(style.preview(), shows_loads=False, flow_limit=FLOWS_IN_A_CARD)
        self.project: Project | None = None
        self.setMinimumSize(260, 260)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.project is not None:
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.fillRect(self.rect(), strokes.colour(self._style.palette.paper))
                project = self.project
                draw_plant(painter, QRectF(self.rect()), project, project.layout, self._style)


class _Card(QFrame):
    def __init__(self, title: str, figure: str, is_own: bool, style: DrawingStyle) -> None:
        super().__init__()
        self.setObjectName("card")
        self.rival: Rival | None = None
        self.cost, self.change = Label("…", scale=1.7, bold=True), Label(" ", bold=True)
        self.standing, self.picture = Label(tone="faint"), PlantPicture(style)
        self.figures = Label()
        self.adopt = QPushButton("Take this layout" if is_own else f"Adopt the {title.lower()}")
        self.adopt.setAutoDefault(False)
        self.adopt.setEnabled(False)
        column = QVBoxLayout(self)
        column.setSpacing(2)
        heading = Label(f"{title}{', as now' * is_own}: {figure}", "faint")
        for label in (heading, self.cost, self.change, self.figures, self.standing):
            column.addWidget(label)
        column.addWidget(self.picture, 1)
        column.addWidget(self.adopt)

    def show_rival(self, rival: Rival, own: Rival, waiting: str) -> None:
        """`waiting` is said while its search has yet to end."""
        self.rival, project = rival, rival.project
        self.cost.setText(rival.value_text or "–")
        change = None if rival is own else rival.against(own)
        if change is None:
            self.change.setText(" ")
        else:
            text = f"{change.text} {'than' if change.saved else 'as'} the {own.kind.label.lower()}"
            tone = "gain" if change.saved > 0 else "warning" if change.saved else "faint"
            self.change.say(text[0].upper() + text[1:], tone)
        others = list(rival.figures(own).items())[1:]
        self.figures.setText("\n".join(f"{label}: {text}" for label, text in others))
        self.standing.setText(waiting if waiting and not rival.is_settled else rival.standing)
        self.adopt.setEnabled(not rival.fault)
        shown, self.picture.project = self.picture.project, None if rival.fault else project
        if shown is None or rival.fault or shown.layout != project.layout:
            self.picture.update()


class TrackComparison(QDialog):
    """Searches in a thread as soon as it is made. `cards` has one for each kind, by its name."""

    def __init__(self, parent: QWidget | None, document: Document, style: DrawingStyle) -> None:
        super().__init__(parent)
        self.setWindowTitle("Compare tracks")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._document, self._own = document, document.project.track.kind
        figure = measure_of(as_compared(document.project)).noun
        self.cards = {
            name: _Card(kind.label, figure, name == self._own, style)
            for name, kind in TRACK_KINDS.items()
        }
        same = "Only the main track differs." if document.project.cells else SAME_DATA
        notes = same, goal_note(document.project), TWO_WAY_CAVEAT
        self.note = Label(" ".join(filter(None, notes)), "faint")
        self._bar = QProgressBar(maximum=0, textVisible=False)
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.stop_button = self._buttons.addButton("Stop", QDialogButtonBox.ButtonRole.ActionRole)
        self._arrange()

        self._job = Job(partial(_search_all, document.project), self)
        self._job.progressed.connect(lambda report: self._show(*report))
        self._job.succeeded.connect(lambda found: self._show(found, len(found)))
        self._job.failed.connect(self._show_failure)
        self._job.ended.connect(self._bar.hide)
        self._job.ended.connect(self.stop_button.hide)
        self.stop_button.clicked.connect(self._job.stop)
        self._buttons.rejected.connect(self.reject)
        for card in self.cards.values():
            card.adopt.clicked.connect(lambda _=False, card=card: self._adopt(card))
        self._job.start()

    def done(self, result: int) -> None:
        self._job.dismiss(self.parent())
        super().done(result)

    def _arrange(self) -> None:
        cards, foot, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for card in self.cards.values():
            cards.addWidget(card, 1)
        foot.addWidget(self._bar, 1)
        foot.addWidget(self._buttons)
        column.addLayout(cards, 1)
        column.addWidget(self.note)
        column.addLayout(foot)
        room = self.screen().availableSize()
        self.resize(min(1500, room.width() - 60), min(640, room.height() - 80))

    def _show(self, found: list[Rival], done: int, is_compiling: bool = False) -> None:
        busy = "Searching, while the solver is compiled once…" if is_compiling else "Searching…"
        own = next(rival for rival in found if rival.kind.name == self._own)
        for index, rival in enumerate(found):
            waiting = "" if index < done else busy if index == done else "Waiting…"
            self.cards[rival.kind.name].show_rival(rival, own, waiting)

    def _show_failure(self, failure: BaseException) -> None:
        self.note.warn(sentence(f"the search failed: {failure_message(failure)}"))

    def _adopt(self, card: _Card) -> None:
        if card.rival is not None:
            adopt_track(self._document, card.rival.project)
            self.accept()
