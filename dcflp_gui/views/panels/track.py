"""The track: its kind, how machines stand on it, and what is built along and across it."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QHeaderView,
    QPushButton,
    QSpinBox,
    QVBoxLayout,
)

from dcflp_gui.editing import commands, layout_commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.numbers import write_number
from dcflp_gui.editing.sheet import RecordSheet
from dcflp_gui.editing.track_sheets import BlockedSheet, ShortcutSheet, StationSheet
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.importing.choosing import read_side_table
from dcflp_gui.importing.tables.table import Context
from dcflp_gui.project.project import Project
from dcflp_gui.project.shortcuts import takes_shortcuts
from dcflp_gui.project.track_change import (
    EVEN,
    FREE,
    LISTED,
    PACKED,
    PLACEMENT_CHOICES,
    placement_choice,
    with_stations,
)
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.project.wording import counted, names_text, number_text
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.canvas.loop_canvas import LoopCanvas
from dcflp_gui.views.dialogs import questions
from dcflp_gui.views.dialogs.form import NumberField
from dcflp_gui.views.labels import CHECK_SIGN, Label, sentence
from dcflp_gui.views.messages import MessageStrip
from dcflp_gui.views.panels.live import LivePanel
from dcflp_gui.views.panels.shortcuts import ShortcutControls
from dcflp_gui.views.progress_dialog import wait_for
from dcflp_gui.views.project_files import IMPORT_FILTERS
from dcflp_gui.views.tables.cells import CellDelegate
from dcflp_gui.views.tables.sheet_view import SheetView
from solvers import InputError
from solvers.model.placements import FreeTrack
from solvers.model.track import BOTH_SIDES, MAX_STATIONS, ONE_SIDE, TRACK_KINDS

CORRECTION_TIP = (
    "Say that this track and these cells are no proposal, but what stands today. The "
    "baseline takes them too, which changes its figures."
)


class TrackView(SheetView):
    def __init__(
        self, sheet: RecordSheet, name: str, actions: Actions, delegate: CellDelegate | None = None
    ) -> None:
        super().__init__(sheet, delegate or CellDelegate())
        self._sheet = sheet
        self.setAccessibleName(name)
        self.addActions([actions[name] for name in ("cut", "copy", "paste")])
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)

    def clear_cells(self) -> None:
        """Clearing a row's first cell deletes the row."""
        if rows := {row for rows, columns in self.areas() if 0 in columns for row in rows}:
            self._carry_out(0, lambda: lambda: self._sheet.delete(rows))
        else:
            super().clear_cells()


def _role_text(project: Project) -> str:
    """Whether a change of the track describes today's plant, or proposes another."""
    if project.baseline is None:
        return "Changes here describe today's plant."
    name = f"“{project.baseline}”"
    if project.today is project:
        return f"A change here is a proposal: {name} keeps today's track."
    return f"This is a proposal: {name} keeps today's track and cells."


class TrackPanel(LivePanel):
    def __init__(
        self, document: Document, actions: Actions, messages: MessageStrip, canvas: LoopCanvas
    ) -> None:
        super().__init__(document)
        self._messages = messages
        self._shown: TrackSettings | None = None
        self.kind, self.standing = QComboBox(), QComboBox()
        self.both_sides = QCheckBox("On both sides of the track")
        self.both_sides.setToolTip(
            "Machines may face each other, and Optimize chooses their sides."
        )
        for kind in TRACK_KINDS.values():
            self.kind.addItem(kind.label, kind.name)
        for row, standing in enumerate(PLACEMENT_CHOICES):
            self.standing.addItem(standing.label)
            self.standing.setItemData(row, standing.meaning, Qt.ItemDataRole.ToolTipRole)
        self.length, self._length_name = NumberField("the length"), Label(wraps=False)
        self.count = QSpinBox(minimum=1, maximum=MAX_STATIONS)
        self.count.setKeyboardTracking(False)
        self.stations = TrackView(StationSheet(document), "Stations", actions)
        self.blocked = TrackView(BlockedSheet(document), "Blocked stretches", actions)
        self.shortcuts = TrackView(ShortcutSheet(document), "Shortcuts", actions)
        self.new_shortcuts = ShortcutControls(document, canvas)
        self.refusal, self.status, self.role = Label(), Label(), Label(tone="faint")
        self.correct_button = QPushButton("Correct today's plant")
        self.correct_button.setToolTip(CORRECTION_TIP)
        self.correct_button.clicked.connect(lambda: layout_commands.correct_baseline(document))
        self.import_button, self.compare_button = (
            QPushButton("Import stations…"),
            QPushButton("Compare tracks…"),
        )
        self._form = QFormLayout()
        self._arrange()
        actions.bind(import_stations=self._import)
        self.import_button.clicked.connect(actions["import_stations"].trigger)
        self.compare_button.clicked.connect(actions["compare_tracks"].trigger)
        actions["compare_tracks"].enabledChanged.connect(self.compare_button.setEnabled)
        self.kind.activated.connect(self._choose_kind)
        self.standing.activated.connect(self._choose_standing)
        self.both_sides.clicked.connect(self._choose_sides)
        self.length.editingFinished.connect(self._take_length)
        self.count.valueChanged.connect(self._take_count)

    def refresh(self) -> None:
        project = self.document.project
        track, unit = project.track, project.settings.length_unit
        self._length_name.setText(f"Length ({unit})" if unit else "Length")
        if track != self._shown:  # Or a run's next layout would wipe what is being typed.
            self._show_track(track)
        self.length.setEnabled(project.floor_path is None)
        self.length.setToolTip("" if project.floor_path is None else "That of the drawn track")
        for widget in (self.shortcuts, self.new_shortcuts):
            widget.setVisible(takes_shortcuts(project))
        self.role.say(_role_text(project))
        self.correct_button.setVisible(project.today is not project)
        placement = project.placement
        if lack := placement.lack_of_room(project.naming) if project.machines else None:
            self.status.warn(sentence(lack))
        elif not (figures := project.evaluate()).fits:
            faults = [each.text for each in figures.misfits] or [
                each.text for each in figures.collisions
            ]
            self.status.warn(f"In the current layout, {names_text(faults, 3)}.")
        elif project.hall is not None:
            self.status.say("The machines fit the floor.", "gain", CHECK_SIGN)
        elif placement.has_positions and project.machines:
            self.status.say(
                f"The machines fit, with {_spare(project)} to spare.", "gain", CHECK_SIGN
            )
        elif project.cells:
            self.status.say(
                "This is the main track. It is as long as the cells' frontages.", "faint"
            )
        else:
            self.status.say(placement_choice(track).meaning, "faint")

    def _show_track(self, track: TrackSettings) -> None:
        self._shown, standing = track, placement_choice(track)
        self.refusal.say("")
        self.kind.setCurrentIndex(self.kind.findData(track.kind))
        self.standing.setCurrentIndex(PLACEMENT_CHOICES.index(standing))
        self.length.setText(write_number(track.length))
        hints = {EVEN: "Stations 1 apart", LISTED: "" if track.track_kind.closed else "Optional"}
        self.length.setPlaceholderText(hints.get(standing, ""))
        self.count.blockSignals(True)
        self.count.setValue(track.station_count or 1)
        self.count.blockSignals(False)
        self.both_sides.setChecked(track.track.has_both_sides)
        is_packed_loop = standing is PACKED and track.track_kind.closed
        self._form.setRowVisible(self.both_sides, not is_packed_loop)
        self._form.setRowVisible(self.length, standing is not PACKED)
        self._form.setRowVisible(self.count, standing is EVEN)
        self.stations.setVisible(standing is LISTED)
        self.blocked.setVisible(standing is FREE)

    def _choose_kind(self) -> None:
        self._attempt(lambda: layout_commands.change_kind(self.document, self.kind.currentData()))

    def _choose_standing(self, row: int) -> None:
        self._change(
            "Change how machines stand", lambda project: PLACEMENT_CHOICES[row].track(project)
        )

    def _choose_sides(self, are_both: bool) -> None:
        label = "Use both sides" if are_both else "Use one side"
        sides = BOTH_SIDES if are_both else ONE_SIDE
        self._change(label, lambda project: replace(project.track, sides=sides))

    def _take_length(self) -> None:
        if self.length.text() != write_number(self.document.project.track.length):
            self._change(
                "Change the track's length",
                lambda project: replace(project.track, length=self.length.optional_value()),
            )

    def _take_count(self, count: int) -> None:
        label = "Change the number of stations"
        self._change(label, lambda project: replace(project.track, station_count=count))

    def _change(self, label: str, track: Callable[[Project], TrackSettings]) -> None:
        document = self.document
        self._attempt(lambda: commands.change_track(document, track(document.project), label))

    def _attempt(self, command: Callable[[], None]) -> None:
        """After a refusal, the fields show the track as it still is."""
        refusal = None
        try:
            command()
        except InputError as error:
            refusal = sentence(str(error))
        self._show_track(self.document.project.track)
        self.refusal.warn(refusal)

    def _import(self) -> None:
        path = questions.ask_file_to_read(self, "Import stations", IMPORT_FILTERS)
        if path is None:
            return
        context = Context(ImportOptions(), Feedback(), project=self.document.project)

        def read(_: object, should_stop: Callable[[], bool]) -> TrackSettings:
            context.feedback.should_stop = should_stop
            return with_stations(context.project.track, read_side_table(path, "stations", context))

        if track := wait_for(self, f"Reading {path.name}…", read):
            commands.change_track(self.document, track, f"Import {path.name}", is_placed=True)
            warnings = context.feedback.warnings
            if track.length != context.project.track.length and track.length:
                length = number_text(track.length, context.project.settings.length_unit)
                warnings.append(f"The loop is taken to be {length} long. Enter its true length.")
            text = " ".join([*warnings, *context.feedback.notes])
            self._messages.tell(text, "warning" if warnings else "")

    def _arrange(self) -> None:
        form = self._form
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.addRow("Kind", self.kind)
        form.addRow("Machines stand", self.standing)
        form.addRow("", self.both_sides)
        form.addRow(self._length_name, self.length)
        form.addRow("Stations", self.count)
        buttons = QHBoxLayout()
        buttons.addWidget(self.import_button)
        buttons.addWidget(self.compare_button)
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 6, 6, 6)
        column.addWidget(self.role)
        column.addWidget(self.correct_button)
        column.addLayout(form)
        column.addWidget(self.refusal)
        column.addWidget(self.stations, 1)
        column.addWidget(self.blocked, 1)
        column.addWidget(self.shortcuts, 1)
        column.addWidget(self.new_shortcuts)
        column.addWidget(self.status)
        column.addStretch()
        column.addLayout(buttons)


def _spare(project: Project) -> str:
    placement = project.placement
    if isinstance(placement, FreeTrack):
        room = placement.spare_length
        return number_text(room if room > placement.slack else 0.0, project.settings.length_unit)
    count = placement.place_count - placement.size
    return counted(count, "station") if count else "no station"
