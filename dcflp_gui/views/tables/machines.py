"""The list of machines, which shares its selection with the loop."""

from itertools import groupby

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QSize, Qt, Signal
from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QColorDialog, QHeaderView, QStyleOptionViewItem, QVBoxLayout, QWidget

from dcflp_gui.drawing.palette import group_colours
from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.plant_sheets import FEED_POINTS, WORK_CENTRE, MachineSheet
from dcflp_gui.editing.sheet import Index, RecordColumn
from dcflp_gui.project.wording import counted, digits_text, number_text
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.labels import Label
from dcflp_gui.views.tables.cells import CellDelegate, widen_to_headings
from dcflp_gui.views.tables.sheet_view import SheetView
from dcflp_gui.views.theme import colours
from solvers.model.problem import MAX_MACHINES

SWATCH = QSize(10, 10)
# The usual widths, by field. Other columns are as wide as their headings.
COLUMN_WIDTHS = {"name": 104, "group": 70, "cell": 70, "station": 70}
ROW_NUMBERS_AND_NOTE = 76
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


class _MachineView(SheetView):
    def clear_cells(self) -> None:
        """A machine cannot do without a name, so clearing that deletes it."""
        if any(0 in columns for _, columns in self.areas()):
            size = len(self.sheet.project.machines)
            rows = {row for rows, columns in self.areas() if 0 in columns for row in rows}
            commands.delete_machines(self.sheet.document, [row for row in rows if row < size])
        else:
            super().clear_cells()


class MachinesPanel(QWidget):
    """`wanted` asks for the panel to be brought into sight."""

    wanted = Signal()

    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self._document, self._actions = document, actions
        self._is_following = False
        sheet = MachineSheet(document)
        self._swatches = _Swatches(sheet)
        self.view = _MachineView(sheet, self._swatches)
        self.view.setAccessibleName("Machines")
        self.view.addActions([actions[name] for name in ("cut", "copy", "paste", *_ON_SELECTION)])
        self.view.addActions([actions["move_to_cell"], actions["hold_in_cell"]])
        self.view.addActions([actions["feed_point_columns"], actions["work_centre_columns"]])
        self._sheet, self._fitted = sheet, sheet.columns
        self.fit_columns()
        self.view.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.summary = Label(tone="faint")
        self.summary.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.summary.setMargin(3)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        names = ("add_machine", "duplicate_machines", "colour_machines", "delete_machines")
        layout.addWidget(actions.bar(*names))
        layout.addWidget(self.view)
        layout.addWidget(self.summary)
        actions.bind(
            add_machine=self._add,
            duplicate_machines=lambda: commands.duplicate_machines(document, document.selection),
            delete_machines=lambda: commands.delete_machines(document, document.selection),
            colour_machines=self._ask_colour,
            uncolour_machines=lambda: self._colour(""),
            feed_point_columns=lambda: self._show_columns(*FEED_POINTS),
            work_centre_columns=lambda: self._show_columns(WORK_CENTRE),
        )
        self.view.selectionModel().selectionChanged.connect(self._share_selection)
        sheet.rowsAboutToBeRemoved.connect(self._stop_sharing)
        document.selection_changed.connect(self._follow)
        document.changed.connect(self._follow)
        self._follow()

    def fit_columns(self) -> int:
        """Give each column its usual width, and return the width in which none is cut off."""
        header, self._fitted = self.view.horizontalHeader(), self._sheet.columns
        header.setStretchLastSection(False)
        for section, column in enumerate(self._fitted):
            header.resizeSection(section, COLUMN_WIDTHS.get(column.field, 0))
        widen_to_headings(self.view)
        header.setStretchLastSection(True)
        return header.sectionPosition(header.count() - 1) + ROW_NUMBERS_AND_NOTE

    def _add(self) -> None:
        self.wanted.emit()
        self.view.start_typing(commands.add_machine(self._document), 0)

    def _show_columns(self, *columns: RecordColumn) -> None:
        self._sheet.show_columns(columns)
        self._follow()
        self.view.scrollTo(self._sheet.index(0, self._sheet.columns.index(columns[-1])))

    def _ask_colour(self) -> None:
        present = self._swatches.colour(self._document.selection[0])
        colour = QColorDialog.getColor(present, self, "Machine colour")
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
        self._actions.enable(bool(chosen), *_ON_SELECTION)
        size = len(project.machines)
        self._actions.enable(size < MAX_MACHINES, "add_machine")
        self._actions.offer(FEED_POINTS[0] not in self._sheet.columns, "feed_point_columns")
        self._actions.offer(WORK_CENTRE not in self._sheet.columns, "work_centre_columns")
        length = number_text(project.track_length, project.settings.length_unit)
        track = f"a {project.placement.kind.noun} of {length}"
        track = counted(len(project.cells), "cell") if project.cells else track
        self.summary.setText(f"{digits_text(size)} machines, {track}" if size > 1 else "")
        if self._sheet.columns != self._fitted:
            self.fit_columns()
        widen_to_headings(self.view)
        self._is_following = True
        if self._rows() != set(chosen) and self.view.state() != SheetView.State.EditingState:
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
