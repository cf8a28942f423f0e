"""Duplicating a demand, and scaling one as a whole or by product."""

from PySide6.QtWidgets import QLineEdit, QWidget

from dcflp_gui.editing import demand_commands
from dcflp_gui.editing.document import Document
from dcflp_gui.project.parts import check_number, free_name
from dcflp_gui.project.scaling import products_of
from dcflp_gui.views.demands.parts import ProductTable
from dcflp_gui.views.dialogs.fields import NumberField
from dcflp_gui.views.dialogs.form import FormDialog


class ScalingDialog(FormDialog):
    """For the demand with this `index`, or for a copy of it."""

    def __init__(self, parent: QWidget, document: Document, index: int, *, copies: bool) -> None:
        demands = document.project.named_demands
        products = products_of([demands[index]])
        text = "100 % keeps a quantity as it is."
        text += " A product with a percentage of its own takes that instead." * bool(products)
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
