"""The cells: their kinds and frontages, and what each comes to."""

from functools import partial

from PySide6.QtCore import QAbstractItemModel
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QMenu,
    QStyleOptionViewItem,
    QWidget,
)

from dcflp_gui.editing import cell_commands, commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.sheet import Index, Role
from dcflp_gui.editing.track_document import MAIN
from dcflp_gui.editing.track_sheets import KIND, CellSheet
from dcflp_gui.importing.tables.kinds.track import with_listed_cells
from dcflp_gui.project.cells.tracks import track_figures, transfers
from dcflp_gui.project.wording import number_text, travel_text
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.canvas.view import DrawingView
from dcflp_gui.views.labels import Label, plain_entry, sentence
from dcflp_gui.views.messages import MessageStrip
from dcflp_gui.views.pages.page import MARGIN, Page
from dcflp_gui.views.project_files import ask_side_table
from dcflp_gui.views.tables.cells import CellDelegate
from dcflp_gui.views.tables.figures import FigureTable
from dcflp_gui.views.tables.sheet_view import RecordView
from dcflp_gui.views.widgets import column, row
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
        kinds.setAccessibleName("Kind")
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


class CellsPage(Page):
    def __init__(
        self, document: Document, actions: Actions, messages: MessageStrip, drawing: DrawingView
    ) -> None:
        super().__init__(document)
        self._actions, self._messages = actions, messages
        self.in_use = QCheckBox("Divide the plant into cells")
        self.view = RecordView(CellSheet(document), "Cells", actions, _KindDelegate())
        self.view.verticalHeader().hide()
        self.results = FigureTable("What each track comes to")
        self.results.setToolTip("Double-click a track to zoom into it")
        self.note, self.status, self._targets = Label(tone="faint"), Label(), QMenu(self)
        buttons = row(actions.button("find_cells"), actions.button("import_cells"), None)
        tables = (self.view, 1), self.note, (self.results, 1), self.status
        self.setLayout(column(self.in_use, self.refusal, *tables, buttons, None, margin=MARGIN))
        actions["move_to_cell"].setMenu(self._targets)
        actions["hold_in_cell"].setCheckable(True)
        actions.bind(import_cells=self._import, hold_in_cell=self._hold)
        self._targets.aboutToShow.connect(self._list_targets)
        self.in_use.clicked.connect(
            lambda wanted: self.attempt(partial(cell_commands.use_cells, document, wanted))
        )
        self.results.activated.connect(lambda: drawing.zoom_into(self.results.item[0]))
        document.edited.connect(self._follow_selection)
        document.selection_changed.connect(self._follow_selection)
        self._follow_selection()

    def refresh(self) -> None:
        project = self.document.project
        settings, tracks = project.settings, track_figures(project, project.layout)
        self.in_use.setChecked(bool(project.cells))
        for table in (self.view, self.results):
            table.setVisible(bool(project.cells))
        has_default = any(cell.frontage is None for cell in project.cells)
        frontage = FRONTAGE if has_default else ""
        self.note.say(frontage if project.cells else ONE_TRACK)
        numbers = [*(each.index for each in tracks[:-1]), MAIN]
        rows = [
            (number, (each.name, travel_text(each.cost, settings.length_unit), each.verdict))
            for number, each in zip(numbers, tracks, strict=False)
        ]
        self.results.show_rows(("Track", "Travel", "Result"), rows, lambda track: track[1])
        if lack := project.cell_plant and project.cell_plant.lack_of_room(project.naming):
            self.status.warn(sentence(lack))
        else:
            between = (
                f"Transfers between cells: {number_text(transfers(project), settings.flow_unit)}"
            )
            self.status.say(between if tracks else "", "faint")

    def _follow_selection(self) -> None:
        project, chosen = self.document.project, self.document.selection
        for name in ("move_to_cell", "hold_in_cell"):
            self._actions[name].setVisible(bool(project.cells and chosen))
        are_held = bool(chosen) and all(project.machines[each].held for each in chosen)
        self._actions["hold_in_cell"].setChecked(are_held)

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
            menu.addAction(plain_entry(name or "A new cell"), partial(self._actions.run, move))

    def _import(self) -> None:
        if table := ask_side_table(self, "cells", self.document.project):
            project = with_listed_cells(self.document.project, tuple(table.rows), table.name)
            commands.replace_project(self.document, project, f"Import {table.name}")
            self._messages.tell_feedback(table.feedback)
