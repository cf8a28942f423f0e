"""The demands with their weights, and the table of layouts against them."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QLineEdit, QSplitter, QTableView, QVBoxLayout, QWidget

from dcflp_gui.editing import commands, demand_commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.plant_sheets import DemandSheet
from dcflp_gui.editing.sheet import FigureTable, Index, Role
from dcflp_gui.project.demand_table import EXPLANATION, DemandTable, LayoutRow
from dcflp_gui.project.demands import products_of
from dcflp_gui.project.parts import check_number, free_name
from dcflp_gui.project.project import Project
from dcflp_gui.runs.job import ProjectJob
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.demands.parts import ProductTable, search_bar
from dcflp_gui.views.dialogs.form import FormDialog, NumberField
from dcflp_gui.views.labels import Label
from dcflp_gui.views.panels.live import LivePanel
from dcflp_gui.views.tables.cells import CELL_PADDING, CellDelegate, tidy_table
from dcflp_gui.views.tables.sheet_view import SheetView
from dcflp_gui.views.theme import colours

INVITATION = "Press “Find each demand's best” to see how far each layout is from it."
SINGLE = "There is one demand. Duplicate and scale it, or import another."
_ON_DEMANDS = (
    "duplicate_demand",
    "scale_demand",
    "demand_earlier",
    "demand_later",
    "delete_demands",
)
MOST_LETTERS = 40


class ScalingDialog(FormDialog):
    """Scales the quantities of the demand with this `index`, or of a new copy of it."""

    def __init__(self, parent: QWidget, document: Document, index: int, *, copies: bool) -> None:
        demands = document.project.named_demands
        products = products_of([demands[index]])
        text = "100 % keeps a quantity as it is."
        if products:
            text += " A product with a percentage of its own takes that instead."
        title = f"{'Duplicate' if copies else 'Scale'} {demands[index].name}"
        super().__init__(parent, title, self._store, text)
        self._document, self._index, self._copies = document, index, copies
        self.name = QLineEdit(
            free_name("Demand", [each.name for each in demands], len(demands) + 1)
        )
        self.percent = NumberField("the percentage", 100.0)
        self.products = ProductTable("Scale to (%)")
        self.form.addRow("&Name", self.name)
        self.form.addRow("&Scale to (%)", self.percent)
        self.form.addRow(self.products)
        self.form.setRowVisible(self.name, copies)
        self.products.show_products(products, {})
        first = self.name if copies else self.percent
        first.selectAll()
        first.setFocus()

    def _store(self) -> None:
        self.percent.setFocus()  # Takes in a half-typed cell.
        whole, own = self.percent.value(), self.products.percents()
        for what, percent in (("all", whole), *own.items()):
            check_number(f"the percentage for {what}", percent, zero_allowed=True)
        factors = whole / 100, {product: percent / 100 for product, percent in own.items()}
        if self._copies:
            demand_commands.duplicate_demand(
                self._document, self._index, self.name.text(), *factors
            )
        else:
            demand_commands.scale_demand(self._document, self._index, *factors)


class _LayoutsModel(FigureTable):
    """The layouts against the demands. The first row has the best possible costs."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.table = DemandTable(Project())
        self.rows: list[LayoutRow] = []
        self.fill(self.table.headings, 0)

    def show(self, table: DemandTable) -> None:
        rows = table.rows + table.best_rows
        is_alike = (len(rows), table.names) == (len(self.rows), self.table.names)
        self.table, self.rows = table, rows
        self.fill(table.headings, len(rows) + 1, is_alike=is_alike)

    def texts_of(self, row: int) -> list[str]:
        return self.table.texts(self.rows[row - 1]) if row else self.table.best_texts

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.ForegroundRole and not index.row():
            return QColor(colours().faint_ink)
        return super().data(index, role)


class TablePage(LivePanel):
    """The tab that lists the demands, and each layout's travel in each of them."""

    def __init__(self, document: Document, actions: Actions, search: ProjectJob) -> None:
        super().__init__(document)
        self._actions, self._search = actions, search
        self.view = SheetView(DemandSheet(document), CellDelegate())
        self.view.setAccessibleName("Demands")
        self.view.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.view.addActions([actions[name] for name in ("copy", "paste", *_ON_DEMANDS)])
        self.model, self.layouts = _LayoutsModel(self), QTableView(showGrid=False)
        self.verdict = Label(bold=True)
        self._searched: Project | None = None
        self._arrange()
        actions.bind(
            duplicate_demand=partial(self._scale, copies=True),
            scale_demand=partial(self._scale, copies=False),
            demand_earlier=partial(self._shift, -1),
            demand_later=partial(self._shift, 1),
            delete_demands=lambda: demand_commands.delete_demands(document, self._chosen()),
            adopt_row=self._adopt,
        )
        self.layouts.doubleClicked.connect(actions["adopt_row"].trigger)
        self.layouts.selectionModel().selectionChanged.connect(self._enable)
        self.view.selectionModel().selectionChanged.connect(self._enable)
        document.changed.connect(self._enable)
        search.changed.connect(self._follow_search)
        self._enable()

    def refresh(self) -> None:
        project, found = self.document.project, self._search.progress
        if found is not None and found.project.optima != project.optima:
            project = replace(project, optima=found.project.optima)
        self.model.show(table := DemandTable(project, self.model.table))
        header, letter = self.layouts.horizontalHeader(), self.fontMetrics().averageCharWidth()
        for column in range(header.count()):
            needed = max(self.layouts.sizeHintForColumn(column), header.sectionSizeHint(column))
            header.resizeSection(column, min(needed + CELL_PADDING, MOST_LETTERS * letter))
        if self._search.remark:
            self.verdict.say(self._search.remark, "warning")
        elif verdict := project.demands and table.verdict():
            self.verdict.say(verdict, "")
        else:
            idle = INVITATION if project.demands else SINGLE
            self.verdict.say("Searching…" if self._search.is_running else idle, "faint")
        self._enable()

    def _follow_search(self) -> None:
        """Skip the many reports in which only the clock has moved."""
        found = self._search.progress
        if found is None or found.project is not self._searched:
            self._searched = found.project if found else None
            self.invalidate()

    def _chosen(self) -> list[int]:
        """The selected demands while the list is in sight, or else the one on screen."""
        demands = self.document.project.demands
        rows = self.view.selected_rows() if self.isVisible() else []
        return [row for row in rows if row < len(demands)] or [demands.shown or 0]

    def _chosen_row(self) -> LayoutRow | None:
        rows = [index.row() for index in self.layouts.selectionModel().selectedIndexes()]
        return self.model.rows[rows[0] - 1] if rows and rows[0] else None

    def _enable(self) -> None:
        project, actions = self.document.project, self._actions
        first = self._chosen()[0]
        actions.enable(bool(project.machines), "duplicate_demand", "scale_demand")
        actions.enable(bool(project.demands), "delete_demands")
        actions.enable(first > 0, "demand_earlier")
        actions.enable(first < len(project.demands) - 1, "demand_later")
        row = self._chosen_row()
        actions.enable(row is not None and row.layout != project.layout, "adopt_row")

    def _scale(self, *, copies: bool) -> None:
        ScalingDialog(self.window(), self.document, self._chosen()[0], copies=copies).ask()

    def _shift(self, step: int) -> None:
        index = self._chosen()[0]
        demand_commands.shift_demand(self.document, index, step)
        self.view.selectRow(index + step)

    def _adopt(self) -> None:
        if row := self._chosen_row():
            commands.adopt_layout(self.document, row.layout, f"Adopt {row.name}")

    def _arrange(self) -> None:
        view = self.layouts
        view.setAccessibleName("Layouts against demands")
        view.setModel(self.model)
        view.setItemDelegate(CellDelegate(view))
        view.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        view.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        view.setTabKeyNavigation(False)
        tidy_table(view)
        view.verticalHeader().hide()
        view.horizontalHeader().setResizeContentsPrecision(0)
        bar = search_bar(self._actions.bar("find_optima", "stop", "adopt_row"), self._search)
        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        for widgets, table in (
            ((self._actions.bar(*_ON_DEMANDS), self.view), self.view),
            ((bar, self.verdict, view, Label(EXPLANATION, "faint")), view),
        ):
            splitter.addWidget(part := QWidget())
            column = QVBoxLayout(part)
            column.setContentsMargins(0, 0, 0, 0)
            column.setSpacing(2)
            for widget in widgets:
                column.addWidget(widget, int(widget is table))
        splitter.setSizes([2000, 3000])
        page = QVBoxLayout(self)
        page.setContentsMargins(6, 2, 6, 4)
        page.addWidget(splitter)
