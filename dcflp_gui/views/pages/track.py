"""The track: its kind, how machines stand on it, and what is built along and across it."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QMenu, QPushButton, QSpinBox

from dcflp_gui.editing import commands, layout_commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.terms import in_terms
from dcflp_gui.editing.track_sheets import BlockedSheet, ShortcutSheet, StationSheet
from dcflp_gui.project.floor.from_drawing import layer_shortcuts, underlay_of
from dcflp_gui.project.project import Project
from dcflp_gui.project.shortcuts import (
    NO_SUGGESTION,
    Suggestion,
    suggestion_row,
    takes_shortcuts,
    way_back,
)
from dcflp_gui.project.track_change import (
    EVEN,
    FREE,
    LISTED,
    PACKED,
    PLACEMENT_CHOICES,
    placement_choice,
    with_stations,
)
from dcflp_gui.project.wording import counted, names_text, number_text, with_unit
from dcflp_gui.runs.analyses import suggest_shortcuts
from dcflp_gui.runs.job import ProjectJob
from dcflp_gui.views.actions import Actions, unless
from dcflp_gui.views.canvas.stage import Stage
from dcflp_gui.views.labels import CHECK_SIGN, Label, plain_entry, sentence
from dcflp_gui.views.messages import MessageStrip
from dcflp_gui.views.pages.page import MARGIN, Page
from dcflp_gui.views.project_files import ask_side_table
from dcflp_gui.views.tables.figures import FigureTable
from dcflp_gui.views.tables.sheet_view import RecordView
from dcflp_gui.views.widgets import (
    Choice,
    NumberField,
    button,
    column,
    form,
    holder,
    row,
    scrolling,
)
from solvers.model.placements import FreeTrack
from solvers.model.track import BOTH_SIDES, MAX_STATIONS, ONE_SIDE, TRACK_KINDS

CORRECTION_TIP = (
    "Say that this track and these cells are no proposal, but what stands today. The "
    "baseline takes them too, which changes its figures."
)
SUGGESTIONS_SHOWN = 5
SUGGESTION_HEADINGS = ("No.", "From", "To", "Length", "Saves", "Share")
PROPOSED = "It is proposed. Optimize again: another layout may use it better."


def _role_text(project: Project) -> str:
    """Whether a change of the track describes today's plant, or proposes another."""
    if project.baseline is None:
        return "Changes here describe today's plant."
    name = f"“{project.baseline}”"
    if project.today is project:
        return f"A change here is a proposal: {name} keeps today's track."
    return f"This is a proposal: {name} keeps today's track and cells."


def _spare(project: Project) -> str:
    placement = project.placement
    if isinstance(placement, FreeTrack):
        room = placement.spare_length
        return number_text(room if room > placement.slack else 0.0, project.settings.length_unit)
    count = placement.place_count - placement.size
    return counted(count, "station") if count else "no station"


class Shortcuts(Page):
    """The table of shortcuts, and the ways to add one: by drawing, from a layer, or as suggested.

    Suggestions are listed, and shown in the drawing, while the button that asks for them is down.
    It comes up when the layout or the data changes.
    """

    def __init__(self, document: Document, actions: Actions, stage: Stage) -> None:
        super().__init__(document)
        self._stage, self._suggest = stage, actions["suggest_shortcuts"]
        self._found: list[Suggestion] = []
        self.job = ProjectJob(document, self, lambda project: (project.fingerprint, project.layout))
        self.view = RecordView(ShortcutSheet(document), "Shortcuts", actions)
        self.from_layer, self.layers = QPushButton("From a layer"), QMenu(self)
        self.from_layer.setMenu(self.layers)
        self.from_layer.setToolTip("Take each line on a layer of the drawing as a shortcut")
        self.length = NumberField("the length of a new shortcut", if_empty="Its length")
        self.length.setToolTip("If this is blank, each runs straight across a circle")
        self.suggestions = FigureTable("Suggested shortcuts", SUGGESTIONS_SHOWN)
        self.remark = Label(tone="faint")
        self._list = holder(column(self.suggestions, row(actions.bar("propose_shortcut"), None)))
        self.setLayout(
            column(
                Label("Shortcuts", bold=True),
                self.view,
                row(actions.bar("shortcut_tool"), self.from_layer, None),
                row(actions.bar("suggest_shortcuts"), self.length, None),
                *(self.refusal, self.remark, self._list),
            )
        )
        self._suggest.setCheckable(True)
        actions.bind(
            suggest_shortcuts=lambda: self.attempt(self._search), propose_shortcut=self._add
        )
        has_none = unless(lambda: self.suggestions.item, "choose a suggestion")
        actions.require(["propose_shortcut"], has_none, self.suggestions.changed)
        self.layers.aboutToShow.connect(self._list_layers)
        self.suggestions.changed.connect(self._show_in_drawing)
        self.job.changed.connect(self._follow_job)
        document.changed.connect(self._follow_job)
        self._follow_job()

    def refresh(self) -> None:
        project = self.document.project
        on_floor, underlay = project.floor_path is not None, project.floor.underlay
        self.from_layer.setVisible(on_floor and bool(underlay and underlay.drawing))
        self.length.setVisible(not on_floor)

    def _follow_job(self) -> None:
        job, project = self.job, self.document.project
        found = job.answer if self._suggest.isChecked() else None
        self._suggest.setChecked(job.is_running or bool(found))
        remark = "Looking for shortcuts…" if job.is_running else job.remark
        self.remark.say(NO_SUGGESTION if found == [] else remark)
        self._list.setVisible(bool(found))
        if (found or []) != self._found:
            self._found = found or []
            self.suggestions.show_rows(
                SUGGESTION_HEADINGS,
                list(enumerate(self._found, start=1)),
                lambda ranked: [str(ranked[0]), *suggestion_row(project, ranked[1])],
            )
            self.suggestions.selectRow(0)

    def _show_in_drawing(self) -> None:
        shortcuts = [each.shortcut for each in self._found]
        self._stage.show_suggestions(shortcuts, self.suggestions.currentIndex().row())

    def _search(self) -> None:
        try:
            if self._suggest.isChecked():
                self.job.start(suggest_shortcuts, self.length.optional_value())
            else:
                self.job.cancel()
        finally:
            self._follow_job()

    def _add(self) -> None:
        layout_commands.propose_shortcut(self.document, self.suggestions.item[1].shortcut)
        self.remark.say(PROPOSED)

    def _list_layers(self) -> None:
        self.layers.clear()
        names = [layer.name for layer in underlay_of(self.document.project)[1].layers]
        for title, both_ways in (("One way, as drawn", False), ("Both ways", True)):
            menu = self.layers.addMenu(title)
            for name in names:
                take = partial(self._take_layer, name, both_ways)
                menu.addAction(plain_entry(name), partial(self.attempt, take))

    def _take_layer(self, name: str, both_ways: bool) -> None:
        found = layer_shortcuts(self.document.project, name)
        found += [way_back(each) for each in found if both_ways]
        layout_commands.add_shortcuts(self.document, found, f"Take shortcuts from {name}")


class TrackPage(Page):
    """Shows only the fields and tables that the present kind of track has."""

    def __init__(
        self, document: Document, actions: Actions, messages: MessageStrip, stage: Stage
    ) -> None:
        super().__init__(document)
        self._messages = messages
        self.kind = Choice("Kind", {name: kind.label for name, kind in TRACK_KINDS.items()})
        labels = [standing.label for standing in PLACEMENT_CHOICES]
        self.standing = Choice("Machines stand", dict(enumerate(labels)))
        self.both_sides = QCheckBox("On both sides of the track")
        self.both_sides.setToolTip("Machines may face each other, and Optimize chooses their sides")
        self.length, self._length_name = NumberField("the length"), Label(wraps=False)
        self.count = QSpinBox(minimum=1, maximum=MAX_STATIONS)
        self.count.setKeyboardTracking(False)
        self.stations = RecordView(StationSheet(document), "Stations", actions)
        self.blocked = RecordView(BlockedSheet(document), "Blocked stretches", actions)
        self._blocked = holder(column(Label("Blocked stretches", bold=True), self.blocked))
        self.shortcuts = Shortcuts(document, actions, stage)
        self.status, self.role = Label(), Label(tone="faint")
        correct = partial(layout_commands.correct_baseline, document)
        self.correct_button = button("Correct today's plant", correct, CORRECTION_TIP)
        self._arrange(actions)
        actions.bind(import_stations=self._import)
        for signal, command in (
            (self.kind.activated, self._take_kind),
            (self.standing.activated, self._take_standing),
            (self.both_sides.clicked, self._take_sides),
            (self.length.entered, self._take_length),
            (self.count.valueChanged, self._take_count),
        ):
            signal.connect(lambda _=None, command=command: self.attempt(command))

    def refresh(self) -> None:
        project = self.document.project
        track, standing = project.track, placement_choice(project.track)
        unit, is_drawn = project.settings.length_unit, project.floor_path is not None
        self.kind.choose(track.kind)
        self.standing.choose(PLACEMENT_CHOICES.index(standing))
        for index, each in enumerate(PLACEMENT_CHOICES):
            self.standing.setItemData(index, in_terms(each.meaning), Qt.ItemDataRole.ToolTipRole)
        self.both_sides.setChecked(track.track.has_both_sides)
        self._length_name.setText(with_unit("Length", unit))
        self.length.show_value(track.length)
        hints = {EVEN: "Stations 1 apart", LISTED: "" if track.track_kind.closed else "Optional"}
        self.length.setPlaceholderText(in_terms(hints.get(standing, "")))
        self.length.setEnabled(not is_drawn)
        self.length.setToolTip("That of the drawn track" if is_drawn else "")
        if self.count.value() != (count := track.station_count or 1):
            with QSignalBlocker(self.count):
                self.count.setValue(count)
        is_packed_loop = standing is PACKED and track.track_kind.closed
        self._form.setRowVisible(self.both_sides, not is_packed_loop)
        self._form.setRowVisible(self.length, standing is not PACKED)
        self._form.setRowVisible(self.count, standing is EVEN)
        self.stations.setVisible(standing is LISTED)
        self._blocked.setVisible(standing is FREE)
        self.shortcuts.setVisible(takes_shortcuts(project))
        self.role.say(_role_text(project))
        self.correct_button.setVisible(project.today is not project)
        self._show_status(project)

    def _show_status(self, project: Project) -> None:
        placement, status = project.placement, self.status
        if lack := placement.lack_of_room(project.naming) if project.machines else None:
            status.warn(sentence(lack))
        elif not (figures := project.evaluate()).fits:
            faults = [each.text for each in figures.misfits or figures.collisions]
            status.warn(f"In the current layout, {names_text(faults, 3)}.")
        elif project.hall is not None:
            status.say("The machines fit the floor.", "gain", CHECK_SIGN)
        elif placement.has_positions and project.machines:
            status.say(f"The machines fit, with {_spare(project)} to spare.", "gain", CHECK_SIGN)
        elif project.cells:
            status.say("This is the main track. It is as long as the cells' frontages.", "faint")
        else:
            status.say(placement_choice(project.track).meaning, "faint")

    def _take_kind(self) -> None:
        layout_commands.change_kind(self.document, self.kind.currentData())

    def _take_standing(self) -> None:
        track = PLACEMENT_CHOICES[self.standing.currentIndex()].track(self.document.project)
        commands.change_track(self.document, track, "Change how machines stand")

    def _take_sides(self) -> None:
        if self.both_sides.isChecked():
            self._change("Use both sides", sides=BOTH_SIDES)
        else:
            self._change("Use one side", sides=ONE_SIDE)

    def _take_length(self) -> None:
        self._change("Change the track's length", length=self.length.optional_value())

    def _take_count(self) -> None:
        self._change("Change the number of stations", station_count=self.count.value())

    def _change(self, label: str, **parts: Any) -> None:
        commands.change_track(self.document, replace(self.document.project.track, **parts), label)

    def _import(self) -> None:
        if table := ask_side_table(self, "stations", self.document.project):
            before = self.document.project.track
            track = with_stations(before, table.rows)
            commands.change_track(self.document, track, f"Import {table.name}", is_placed=True)
            if track.length != before.length and track.length:
                length = number_text(track.length, self.document.project.settings.length_unit)
                guess = f"The loop is taken to be {length} long. Enter its true length."
                table.feedback.warnings.append(guess)
            self._messages.tell_feedback(table.feedback)

    def _arrange(self, actions: Actions) -> None:
        self._form = form(("Kind", self.kind), ("Machines stand", self.standing))
        self._form.addRow("", self.both_sides)
        self._form.addRow(self._length_name, self.length)
        self._form.addRow("Stations", self.count)
        content = column(
            *(self.role, self.correct_button, self._form, self.refusal, self.status),
            row(actions.button("import_stations"), actions.button("compare_tracks"), None),
            *((self.stations, 2), (self._blocked, 1), (self.shortcuts, 1), None),
            margin=MARGIN,
        )
        self.setLayout(scrolling(content))
