"""The same plant on each kind of track, side by side. One click adopts one."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.cells.overview import draw_plant
from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.layout_commands import adopt_track
from dcflp_gui.project.goals import measure_of
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_comparison import (
    TWO_WAY_CAVEAT,
    TrackOption,
    as_compared,
    goal_note,
    search_track,
    track_options,
)
from dcflp_gui.runs.job import Report, ShouldStop
from dcflp_gui.views.labels import Label
from dcflp_gui.views.progress import SearchDialog, StatusLine, searching
from solvers import Progress
from solvers.model.track import TRACK_KINDS

# For each kind. Optimize can go on from the layout that is adopted.
SEARCH_SECONDS = 5.0
FLOWS_IN_A_CARD = 30
SAME_DATA = "Each has the same machines, flows and rules."


class _Found(NamedTuple):
    """Each kind of track with its best layout so far. The search of the first `done` has ended."""

    rivals: list[TrackOption]
    done: int
    compiling: bool = False


def _search_all(project: Project, report: Report, should_stop: ShouldStop) -> _Found:
    """Optimize the plant on each kind of track in turn."""
    found = track_options(project)

    def show(index: int, rival: TrackOption, standing: Progress | None = None) -> None:
        found[index] = rival
        report(_Found(found.copy(), index, standing is not None and standing.compiling))

    for index, rival in enumerate(found):
        show(index, rival)
        if not should_stop():
            progress = partial(show, index)
            found[index] = search_track(rival, SEARCH_SECONDS, progress=progress, stop=should_stop)
    return _Found(found, len(found))


class PlantPicture(QWidget):
    """A small drawing of the layout of `project`."""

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
        self.rival: TrackOption | None = None
        self.cost, self.change = Label("…", scale=1.7, bold=True), Label(" ", bold=True)
        self.standing, self.picture = Label(tone="faint"), PlantPicture(style)
        self.figures = Label()
        self.adopt = QPushButton("Take this layout" if is_own else f"Adopt the {title.lower()}")
        self.adopt.setAutoDefault(False)
        self.adopt.setEnabled(False)
        column = QVBoxLayout(self)
        column.setSpacing(2)
        heading = Label(f"{title}, as now: {figure}" if is_own else f"{title}: {figure}", "faint")
        for label in (heading, self.cost, self.change, self.figures, self.standing):
            column.addWidget(label)
        column.addWidget(self.picture, 1)
        column.addWidget(self.adopt)

    def show_rival(self, rival: TrackOption, own: TrackOption, waiting: str) -> None:
        """Show this track against the plant's `own`. Until its search has ended, say `waiting`."""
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


class TrackComparison(SearchDialog):
    """Optimizes the plant on each kind of track. `cards` has a card for each kind's name."""

    def __init__(self, parent: QWidget | None, document: Document, style: DrawingStyle) -> None:
        super().__init__(parent, "Compare tracks", document)
        self._own = document.project.track.kind
        figure = measure_of(as_compared(document.project)).noun
        self.cards = {
            name: _Card(kind.label, figure, name == self._own, style)
            for name, kind in TRACK_KINDS.items()
        }
        same = "Only the main track differs." if document.project.cells else SAME_DATA
        notes = same, goal_note(document.project), TWO_WAY_CAVEAT
        self.note.say(" ".join(filter(None, notes)), "faint")
        cards, column = QHBoxLayout(), QVBoxLayout(self)
        for card in self.cards.values():
            cards.addWidget(card, 1)
            card.adopt.clicked.connect(lambda _=False, card=card: self._adopt(card))
        column.addLayout(cards, 1)
        column.addWidget(self.note)
        column.addLayout(self.foot)
        self.resize_within_screen(1500, 640)
        self.search.progressed.connect(self._show)
        self.search.succeeded.connect(self._show)
        self.search.start(_search_all)

    def describe(self, progress: _Found) -> StatusLine:
        return searching(None, progress.compiling)

    def _show(self, found: _Found) -> None:
        own = next(rival for rival in found.rivals if rival.kind.name == self._own)
        for index, rival in enumerate(found.rivals):
            waiting = "Searching…" if index == found.done else "Waiting…"
            self.cards[rival.kind.name].show_rival(
                rival, own, "" if index < found.done else waiting
            )

    def _adopt(self, card: _Card) -> None:
        if card.rival is not None:
            adopt_track(self.document, card.rival.project)
            self.accept()
