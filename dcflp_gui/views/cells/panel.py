"""The cells: their kinds and frontages, and what each comes to."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QAbstractItemModel, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QMenu,
    QPushButton,
    QStyleOptionViewItem,
    QVBoxLayout,
    QWidget,
)

from dcflp_gui.editing import cell_commands, commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.sheet import Index, Role
from dcflp_gui.editing.track_document import MAIN
from dcflp_gui.editing.track_sheets import KIND, CellSheet
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.importing.choosing import read_side_table
from dcflp_gui.importing.tables.kinds.track import with_listed_cells
from dcflp_gui.importing.tables.table import Context
from dcflp_gui.project.cells.settings import CellSettings
from dcflp_gui.project.cells.tracks import track_figures, transfers
from dcflp_gui.project.wording import number_text, travel_text
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.cells.tables import FigureTable
from dcflp_gui.views.dialogs import questions
from dcflp_gui.views.labels import Label, plain_entry, sentence
from dcflp_gui.views.messages import MessageStrip
from dcflp_gui.views.panels.live import LivePanel
from dcflp_gui.views.panels.track import TrackView
from dcflp_gui.views.progress_dialog import wait_for
from dcflp_gui.views.project_files import IMPORT_FILTERS
from dcflp_gui.views.tables.cells import CellDelegate
from solvers import InputError
from solvers.model.track import TRACK_KINDS

ONE_TRACK = (
    "All machines share one track. With cells, each cell has a track of its own and one gate, and "
    "the cells stand along a main track."
)
FRONTAGE = "A frontage in brackets is the default: half the length of the cell's machines."


class _KindDelegate(CellDelegate):
    """The kind is picked from a list."""

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        if index.column() != KIND:
            return super().createEditor(parent, option, index)
        kinds = QComboBox(parent)
        kinds.addItems([kind.label for kind in TRACK_KINDS.values()])
        kinds.setCurrentText(index.data(Role.EditRole))
        kinds.activated.connect(partial(self._take, kinds))
        return kinds

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, QComboBox):
            model.setData(index, editor.currentText())
        else:
            super().setModelData(editor, model, index)

    def _take(self, editor: QWidget, _row: int) -> None:
        self.commitData.emit(editor)
        self.closeEditor.emit(editor, CellDelegate.EndEditHint.NoHint)


class CellsPanel(LivePanel):
    """`track_chosen` carries a cell, or MAIN."""

    track_chosen = Signal(int)

    def __init__(self, document: Document, actions: Actions, messages: MessageStrip) -> None:
        super().__init__(document)
        self._actions, self._messages = actions, messages
        self._tracks: list[int] = []
        self.in_use = QCheckBox("Divide the plant into cells")
        self.view = TrackView(CellSheet(document), "Cells", actions, _KindDelegate())
        self.view.verticalHeader().hide()
        self.results = FigureTable("What each track comes to", ("Track", "Travel", "Result"), "<><")
        self.results.setToolTip("Double-click a track to zoom into it")
        self.note, self.status = Label(tone="faint"), Label()
        self._targets = QMenu(self)
        self._arrange()
        actions["move_to_cell"].setMenu(self._targets)
        actions["hold_in_cell"].setCheckable(True)
        actions.bind(import_cells=self._import, hold_in_cell=self._hold)
        self._targets.aboutToShow.connect(self._list_targets)
        self.in_use.clicked.connect(self._use_cells)
        self.results.activated.connect(
            lambda index: self.track_chosen.emit(self._tracks[index.row()])
        )
        document.changed.connect(self._enable)
        document.selection_changed.connect(self._enable)
        self._enable()

    def refresh(self) -> None:
        project = self.document.project
        settings, tracks = project.settings, track_figures(project, project.layout)
        self.in_use.setChecked(bool(project.cells))
        for table in (self.view, self.results):
            table.setVisible(bool(project.cells))
        has_default = any(cell.frontage is None for cell in project.cells)
        frontage = FRONTAGE if has_default else ""
        self.note.say(frontage if project.cells else ONE_TRACK)
        self._tracks = [*(each.index for each in tracks[:-1]), MAIN]
        self.results.show_rows(
            [
                (each.name, travel_text(each.cost, settings.length_unit), each.verdict)
                for each in tracks
            ]
        )
        if lack := project.cell_plant and project.cell_plant.lack_of_room(project.naming):
            self.status.warn(sentence(lack))
        else:
            between = (
                f"Transfers between cells: {number_text(transfers(project), settings.flow_unit)}"
            )
            self.status.say(between if tracks else "", "faint")

    def _enable(self) -> None:
        project, chosen, actions = self.document.project, self.document.selection, self._actions
        for name in ("move_to_cell", "hold_in_cell", "compare_kinds"):
            actions[name].setVisible(bool(project.cells))
        actions.enable(bool(project.cells and chosen), "move_to_cell", "hold_in_cell")
        actions.enable(project.cell_plant is not None, "compare_kinds")
        actions.enable(bool(project.machines), "find_cells", "import_cells")
        are_held = bool(chosen) and all(project.machines[each].held for each in chosen)
        actions["hold_in_cell"].setChecked(are_held)

    def _use_cells(self, wanted: bool) -> None:
        try:
            cell_commands.use_cells(self.document, wanted)
        except InputError as error:
            self.in_use.setChecked(not wanted)
            self.status.warn(sentence(str(error)))

    def _hold(self) -> None:
        machines, chosen = self.document.project.machines, self.document.selection
        held = not all(machines[each].held for each in chosen)
        cell_commands.hold_machines(self.document, chosen, held)

    def _list_targets(self) -> None:
        menu, document = self._targets, self.document
        menu.clear()
        for name in (*(cell.name for cell in document.project.cells), None):
            if name is None:
                menu.addSeparator()
            move = partial(cell_commands.move_to_cell, document, document.selection, name)
            self._actions.attach(menu.addAction(plain_entry(name or "A new cell")), move)

    def _import(self) -> None:
        path = questions.ask_file_to_read(self, "Import cells", IMPORT_FILTERS)
        if path is None:
            return
        context = Context(ImportOptions(), Feedback(), project=self.document.project)

        def read(_: object, should_stop: Callable[[], bool]) -> tuple[CellSettings, ...]:
            context.feedback.should_stop = should_stop
            return tuple(read_side_table(path, "cells", context))

        if cells := wait_for(self, f"Reading {path.name}…", read):
            project = with_listed_cells(self.document.project, cells, path.name)
            commands.replace_project(self.document, project, f"Import {path.name}")
            warnings = context.feedback.warnings
            text = " ".join([*warnings, *context.feedback.notes])
            self._messages.tell(text, "warning" if warnings else "")

    def _arrange(self) -> None:
        buttons = QHBoxLayout()
        for name, text in (
            ("find_cells", "Find cells…"),
            ("compare_kinds", "Compare kinds…"),
            ("import_cells", "Import…"),
        ):
            action, button = self._actions[name], QPushButton(text)
            button.setToolTip(action.toolTip())
            button.clicked.connect(action.trigger)
            action.enabledChanged.connect(button.setEnabled)
            buttons.addWidget(button)
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 6, 6, 6)
        column.addWidget(self.in_use)
        column.addWidget(self.view, 1)
        column.addWidget(self.note)
        column.addWidget(self.results, 1)
        column.addWidget(self.status)
        column.addStretch()
        column.addLayout(buttons)
