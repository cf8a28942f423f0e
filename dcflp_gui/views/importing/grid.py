"""The cells of the file, with the role of each column on top, and the plant that they give."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication, QMenu, QTableView, QTreeWidget, QTreeWidgetItem

from dcflp_gui.editing.sheet import NO_PARENT, Index, Role
from dcflp_gui.importing.containers.sheet import Area, column_letters
from dcflp_gui.importing.tables.choices import SKIP
from dcflp_gui.importing.tables.registry import UNKNOWN
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import number_text
from dcflp_gui.views.importing.preview import PreviewedSheet
from dcflp_gui.views.theme import mixed

# A header keeps a record for each row, which a million rows would make slow.
MOST_ROWS = 5000
# Columns are fitted to their content up to here, and keep the usual width beyond.
FITTED_COLUMNS, WIDEST_COLUMN = 40, 320
PLANT_WIDTH, NAME_WIDTH = 250, 110
FAULT_COLOUR = "#d55e00"
TABLE_TINT, HEADING_TINT, FAULT_TINT = 0.35, 0.9, 0.5


def role_title(role: str) -> str:
    return "Not used" if role == SKIP else role.replace("-", " ").capitalize()


class _GridModel(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.shown = PreviewedSheet()
        self.roles: dict[int, str] = {}
        self.fault: tuple[int, int] | None = None
        self.first_row = 0

    def show(self, shown: PreviewedSheet, fault: tuple[int, int] | None) -> None:
        self.beginResetModel()
        self.shown, self.fault = shown, fault
        table = shown.table
        offered = (*table.kind.roles, SKIP) if table else ()
        self.roles = {
            column: role for role in offered if table for column in table.roles.get(role, ())
        }
        focus = fault[0] if fault else table.area.top if table else 0
        self.first_row = 0 if focus < MOST_ROWS else focus - MOST_ROWS // 2
        self.endResetModel()

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        sheet = self.shown.sheet
        rows = min(len(sheet.rows) - self.first_row, MOST_ROWS) if sheet else 0
        return 0 if parent.isValid() else rows

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else self.shown.width

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if role != Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return str(self.first_row + section + 1)
        if not self.takes_role(section):
            return column_letters(section)
        title = role_title(self.roles[section]) if section in self.roles else "No role"
        return f"{column_letters(section)}: {title} ▾"

    def takes_role(self, column: int) -> bool:
        table = self.shown.table
        if table is None or table.across or table.kind.holds == "rules":
            return False
        return table.area.left <= column <= table.area.right

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        sheet, table = self.shown.sheet, self.shown.table
        row, column = self.first_row + index.row(), index.column()
        if role == Role.DisplayRole and sheet is not None:
            return sheet.text(row, column)
        inside = table is not None and table.area.holds(row, column)
        is_read = inside and (self.roles.get(column, SKIP) != SKIP or not self.roles)
        is_heading = (
            inside and table is not None and (row == table.header or column == table.labels)
        )
        palette = QApplication.palette()
        base, accent = palette.base().color().name(), palette.highlight().color().name()
        if role == Role.BackgroundRole and (row, column) == self.fault:
            return mixed(base, FAULT_COLOUR, FAULT_TINT)
        if role == Role.BackgroundRole and is_read:
            return mixed(base, accent, HEADING_TINT if is_heading else TABLE_TINT)
        if role == Role.ForegroundRole and table is not None and not is_read:
            return QColor(palette.color(QPalette.ColorRole.PlaceholderText))
        if role == Role.FontRole and (row, column) == self.fault:
            font = QFont()
            font.setBold(True)
            return font
        return None


class SheetGrid(QTableView):
    """One sheet of the file. A click on a column's letter offers the roles for it."""

    role_chosen = Signal(int, str)

    def __init__(self) -> None:
        super().__init__()
        self.cells = _GridModel(self)
        self.setModel(self.cells)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QTableView.SelectionMode.ContiguousSelection)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setResizeContentsPrecision(50)
        header.sectionClicked.connect(self._offer_roles)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._offer_roles_of_current)

    def show_sheet(self, shown: PreviewedSheet, fault: tuple[str, int, int] | None) -> None:
        is_here = fault is not None and shown.sheet is not None and fault[0] == shown.sheet.title
        self.cells.show(shown, fault[1:] if fault and is_here else None)
        for column in range(min(shown.width, FITTED_COLUMNS)):
            self.resizeColumnToContents(column)
            self.setColumnWidth(column, min(self.columnWidth(column), WIDEST_COLUMN))
        if self.cells.fault:
            row, column = self.cells.fault
            self.scrollTo(self.cells.index(row - self.cells.first_row, column))

    def selected_area(self) -> Area | None:
        """The cells that the user has dragged over, if they are more than one."""
        selection = self.selectionModel().selection()
        if selection.isEmpty() or selection.at(0).width() * selection.at(0).height() < 2:
            return None
        box, first = selection.at(0), self.cells.first_row
        sheet = self.cells.shown.sheet
        # Down to the last row that is shown means down to the last row that there is.
        to_the_end = sheet is not None and box.bottom() == self.cells.rowCount() - 1
        bottom = len(sheet.rows) - 1 if sheet and to_the_end else first + box.bottom()
        return Area(first + box.top(), box.left(), bottom, box.right())

    def _offer_roles_of_current(self) -> None:
        self._offer_roles(self.currentIndex().column())

    def _offer_roles(self, column: int) -> None:
        table = self.cells.shown.table
        if table is None or not self.cells.takes_role(column):
            return
        self.clearSelection()
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        roles = table.kind.roles
        if table.kind.holds == "flows" and not table.is_headed:
            # Until headings or the user settle the kind of table, any role may show it.
            roles = tuple(dict.fromkeys((*roles, *UNKNOWN.roles)))
        for role in (*roles, SKIP):
            action = menu.addAction(role_title(role))
            action.setCheckable(True)
            action.setChecked(self.cells.roles.get(column) == role)
            action.triggered.connect(lambda *_, role=role: self.role_chosen.emit(column, role))
        header = self.horizontalHeader()
        corner = header.viewport().rect().bottomLeft()
        corner.setX(header.sectionViewportPosition(column))
        menu.popup(header.viewport().mapToGlobal(corner))


class PlantList(QTreeWidget):
    """The machines that the import gives, in which a wrong column shows at a glance."""

    def __init__(self) -> None:
        super().__init__()
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setAccessibleName("The plant that results")
        self.setHeaderLabels(["Machine", "Length", "Trips out"])
        self.setFixedWidth(PLANT_WIDTH)
        self.setColumnWidth(0, NAME_WIDTH)
        self.header().setStretchLastSection(False)

    def show_plant(self, project: Project | None) -> None:
        """List this project's machines; none while the import has a question."""
        self.clear()
        if project is None:
            return
        for machine, trips in zip(project.machines, project.flows.sum(axis=1), strict=True):
            QTreeWidgetItem(self, [machine.name, *map(number_text, (machine.length, trips))])
        for column in (1, 2):
            self.resizeColumnToContents(column)
