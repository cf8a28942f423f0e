"""The list of machines, which shares its selection with the drawing."""

from functools import partial
from itertools import groupby

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QSize
from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QColorDialog, QHeaderView, QStyleOptionViewItem, QWidget

from dcflp_gui.drawing.palette import group_colours
from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.plant_sheets import FEED_POINTS, MOVE_COST, WORK_CENTRE, MachineSheet
from dcflp_gui.editing.sheet import RIGHT, Index, RecordColumn
from dcflp_gui.project.wording import counted, number_text
from dcflp_gui.views.actions import Actions, unless
from dcflp_gui.views.labels import Label
from dcflp_gui.views.tables.cells import CellDelegate, widen_to_headings
from dcflp_gui.views.tables.sheet_view import RecordView
from dcflp_gui.views.theme import colours
from dcflp_gui.views.widgets import column, reveal, row

SWATCH = QSize(10, 10)
# The usual widths, by field. Other columns are as wide as their headings.
COLUMN_WIDTHS = {"name": 104, "group": 70, "cell": 70, "station": 70}
_MORE_COLUMNS = {
    "move_cost_column": (MOVE_COST,),
    "feed_point_columns": FEED_POINTS,
    "work_centre_columns": (WORK_CENTRE,),
}
_ON_SELECTION = ("duplicate_machines", "colour_machines", "uncolour_machines", "delete_machines")


class _Swatches(CellDelegate):
    def __init__(self, sheet: MachineSheet) -> None:
        super().__init__()
        self._sheet = sheet

    def colour(self, row: int) -> QColor:
        project, palette = self._sheet.project, colours()
        machine = project.machines[row]
        if machine.colour or not machine.group:
            return QColor(machine.colour or palette.machine)
        return QColor(group_colours(project, palette)[machine.group])

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        if index.column() == 0 and index.row() < len(self._sheet.project.machines):
            swatch = QPixmap(SWATCH)
            swatch.fill(self.colour(index.row()))
            option.icon = QIcon(swatch)
            option.icon.addPixmap(swatch, QIcon.Mode.Selected)
            option.decorationSize = SWATCH
            option.features |= QStyleOptionViewItem.ViewItemFeature.HasDecoration


class MachinesPage(QWidget):
    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self._document, self._actions = document, actions
        self._is_following = False
        sheet = self._sheet = MachineSheet(document)
        self._swatches, self._fitted = _Swatches(sheet), sheet.columns
        self.view = RecordView(sheet, "Machines", actions, self._swatches)
        self.view.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        self.view.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.summary = Label(tone="faint")
        self.summary.setAlignment(RIGHT)
        bar = actions.bar("add_machine", "duplicate_machines", "colour_machines", "delete_machines")
        self.setLayout(column(row(bar, (self.summary, 1), margin=4), self.view, spacing=0))
        actions.offer_on(self.view, *_ON_SELECTION, "move_to_cell", "hold_in_cell", *_MORE_COLUMNS)
        actions.bind(
            add_machine=self._add,
            duplicate_machines=lambda: commands.duplicate_machines(document, document.selection),
            delete_machines=lambda: commands.delete_machines(document, document.selection),
            colour_machines=self._ask_colour,
            uncolour_machines=lambda: self._colour(""),
            **{name: partial(self._show_columns, *each) for name, each in _MORE_COLUMNS.items()},
        )
        has_none = unless(lambda: document.selection, "select a machine first")
        actions.require(_ON_SELECTION, has_none, document.selection_changed)
        self.view.selectionModel().selectionChanged.connect(self._share_selection)
        sheet.rowsAboutToBeRemoved.connect(self._stop_sharing)
        document.selection_changed.connect(self._follow)
        document.changed.connect(self._follow)
        document.opened.connect(self._fit_columns)
        self._fit_columns()
        self._follow()

    def _fit_columns(self) -> None:
        header, self._fitted = self.view.horizontalHeader(), self._sheet.columns
        header.setStretchLastSection(False)
        for section, shown in enumerate(self._fitted):
            header.resizeSection(section, COLUMN_WIDTHS.get(shown.field, 0))
        widen_to_headings(self.view)
        header.setStretchLastSection(True)

    def _add(self) -> None:
        reveal(self)
        self.view.start_typing(commands.add_machine(self._document), 0)

    def _show_columns(self, *columns: RecordColumn) -> None:
        self._sheet.show_columns(columns)
        self._follow()
        self.view.scrollTo(self._sheet.index(0, self._sheet.columns.index(columns[-1])))

    def _ask_colour(self) -> None:
        present = self._swatches.colour(self._document.selection[0])
        colour = QColorDialog.getColor(present, self, "Colour")
        if colour.isValid():
            self._colour(colour.name())

    def _colour(self, colour: str) -> None:
        changes = {machine: {"colour": colour} for machine in self._document.selection}
        commands.change_machines(self._document, changes, "Change colour")

    def _stop_sharing(self) -> None:
        """The view moves its selection as rows go, but the document knows better."""
        self._is_following = True

    def _rows(self) -> set[int]:
        size, selection = len(self._document.project.machines), self.view.selectionModel()
        return {row for row in self.view.selected_rows() if row < size and selection.hasSelection()}

    def _share_selection(self) -> None:
        if not self._is_following:
            self._document.select(sorted(self._rows()))

    def _follow(self) -> None:
        project, chosen = self._document.project, self._document.selection
        machines = counted(len(project.machines), "machine")
        for name, columns in _MORE_COLUMNS.items():
            self._actions[name].setVisible(columns[0] not in self._sheet.columns)
        length = number_text(project.track_length, project.settings.length_unit)
        track = f"a {project.placement.kind.noun} of {length}"
        track = counted(len(project.cells), "cell") if project.cells else track
        self.summary.setText(f"{machines}, {track}" if len(project.machines) > 1 else "")
        if self._sheet.columns != self._fitted:
            self._fit_columns()
        widen_to_headings(self.view)
        self._is_following = True
        if self._rows() != set(chosen) and self.view.state() != RecordView.State.EditingState:
            self._select_rows(chosen)
        self._is_following = False

    def _select_rows(self, rows: tuple[int, ...]) -> None:
        sheet, selection = self.view.sheet, QItemSelection()
        for _, run in groupby(enumerate(sorted(rows)), lambda pair: pair[1] - pair[0]):
            block = [row for _, row in run]
            selection.select(
                sheet.index(block[0], 0), sheet.index(block[-1], sheet.columnCount() - 1)
            )
        flag = QItemSelectionModel.SelectionFlag
        if rows:
            self.view.selectionModel().setCurrentIndex(sheet.index(rows[-1], 0), flag.NoUpdate)
        self.view.selectionModel().select(selection, flag.ClearAndSelect)
