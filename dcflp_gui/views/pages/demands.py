"""The demands with their weights, and scaling them."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QHeaderView, QLineEdit, QTableWidget, QTableWidgetItem, QWidget

from dcflp_gui.editing import demand_commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.numbers import read_number, write_number
from dcflp_gui.editing.plant_sheets import DemandSheet
from dcflp_gui.editing.sheet import READ_ONLY, RIGHT
from dcflp_gui.project.demands import products_of
from dcflp_gui.project.parts import free_name, name_key
from dcflp_gui.views.actions import Actions, unless
from dcflp_gui.views.dialogs.form import FormDialog
from dcflp_gui.views.labels import Label
from dcflp_gui.views.pages.page import MARGIN
from dcflp_gui.views.tables.cells import CellDelegate, tidy_table
from dcflp_gui.views.tables.sheet_view import SheetView
from dcflp_gui.views.widgets import NumberField, column, row
from solvers import InputError
from solvers.model.numbers import checked_number

HINT = (
    "A demand is one set of flows, such as a year or a scenario. Duplicate and scale one, or "
    "import another. Optimize weighs them all, and Decide ▸ Plan tells when it pays to move."
)
_ON_DEMANDS = (
    "duplicate_demand",
    "scale_demand",
    "demand_earlier",
    "demand_later",
    "delete_demands",
)


class ProductTable(QTableWidget):
    """A table in which the user may give each product a percentage of its own."""

    def __init__(self, heading: str) -> None:
        super().__init__(0, 2)
        self.setAccessibleName("Percentages by product")
        self.setHorizontalHeaderLabels(["Product", heading])
        self.setTabKeyNavigation(False)
        self.setEditTriggers(QTableWidget.EditTrigger.AllEditTriggers)
        self.setItemDelegateForColumn(0, CellDelegate(self))
        tidy_table(self)
        self.verticalHeader().hide()
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)

    def show_products(self, products: Sequence[str], percents: Mapping[str, float]) -> None:
        """List the products. `percents` is keyed by the `name_key` of each."""
        rows = [(each, write_number(percents.get(name_key(each)))) for each in products]
        if rows != self._entered():
            with QSignalBlocker(self):
                self.setRowCount(len(rows))
                for line, (product, percent) in enumerate(rows):
                    name, number = QTableWidgetItem(product), QTableWidgetItem(percent)
                    name.setFlags(READ_ONLY)
                    number.setTextAlignment(RIGHT)
                    self.setItem(line, 0, name)
                    self.setItem(line, 1, number)
        self.setVisible(bool(products))

    def percents(self) -> dict[str, float]:
        found = {}
        for product, text in self._entered():
            try:
                if number := text.strip().removesuffix("%").removeprefix("±"):
                    found[product] = read_number(number)
            except InputError as error:
                raise InputError(f"{product}: {error}") from None
        return found

    def _entered(self) -> list[tuple[str, str]]:
        cell = self.model().index
        return [(cell(line, 0).data(), cell(line, 1).data()) for line in range(self.rowCount())]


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

    def _store(self) -> None:
        self.percent.setFocus()  # Takes in a half-typed cell.
        whole, own = self.percent.value(), self.products.percents()
        for what, percent in (("all", whole), *own.items()):
            checked_number(f"the percentage for {what}", percent, zero_allowed=True)
        factors = whole / 100, {product: percent / 100 for product, percent in own.items()}
        if self._copies:
            demand_commands.duplicate_demand(
                self._document, self._index, self.name.text(), *factors
            )
        else:
            demand_commands.scale_demand(self._document, self._index, *factors)


class DemandsPage(QWidget):
    """Its commands work on the selected demands, or else on the one that is on screen."""

    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self._document = document
        self.view = SheetView(DemandSheet(document), "Demands")
        self.view.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        bar = row(actions.bar(*_ON_DEMANDS), None)
        self.setLayout(column(bar, Label(HINT, "faint"), self.view, margin=MARGIN))
        actions.offer_on(self.view, "copy", "paste", *_ON_DEMANDS)
        actions.bind(
            duplicate_demand=partial(self._scale, copies=True),
            scale_demand=partial(self._scale, copies=False),
            demand_earlier=partial(self._shift, -1),
            demand_later=partial(self._shift, 1),
            delete_demands=lambda: demand_commands.delete_demands(document, self._chosen()),
        )
        signals = document.edited, self.view.selectionModel().selectionChanged
        for name, is_met, reason in (
            ("delete_demands", lambda: document.project.demands, "one demand must stay"),
            ("demand_earlier", lambda: self._chosen()[0] > 0, "this demand is the first"),
            ("demand_later", self._has_later, "this demand is the last"),
        ):
            actions.require([name], unless(is_met, reason), *signals)

    def _chosen(self) -> list[int]:
        demands = self._document.project.demands
        rows = [each for each in self.view.selected_rows() if each < len(demands)]
        return rows or [demands.shown or 0]

    def _has_later(self) -> bool:
        return self._chosen()[0] < len(self._document.project.demands) - 1

    def _scale(self, *, copies: bool) -> None:
        ScalingDialog(self.window(), self._document, self._chosen()[0], copies=copies).ask()

    def _shift(self, step: int) -> None:
        index = self._chosen()[0]
        demand_commands.shift_demand(self._document, index, step)
        self.view.selectRow(index + step)
