"""The project's title, units, clearance and price."""

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.project.parts import Settings
from dcflp_gui.views.dialogs.form import FormDialog, NumberField
from dcflp_gui.views.labels import Label


def _choice(present: str, *usual: str) -> QComboBox:
    field = QComboBox(editable=True)
    field.setCompleter(None)  # type: ignore[arg-type]  # It would turn a typed "m" into "mm".
    field.addItems(usual)
    field.setEditText(present)
    return field


class SettingsDialog(FormDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Project settings", self._store)
        self._document = document
        settings = document.project.settings
        self.title = QLineEdit(settings.title)
        self.length_unit = _choice(settings.length_unit, "m", "cm", "mm", "ft", "in")
        self.flow_unit = _choice(settings.flow_unit, "trips", "pallets", "loads", "parts")
        self.period = _choice(settings.period, "hour", "shift", "day", "week", "month", "year")
        self.clearance = NumberField("clearance", settings.clearance)
        self.price = NumberField("price", settings.price)
        self.price.setPlaceholderText("Optional")
        self.currency = _choice(settings.currency, "€", "$", "£", "CHF", "¥")
        form = self.form
        form.addRow("&Title", self.title)
        form.addRow("Unit of &length", self.length_unit)
        form.addRow("Unit of &flow", self.flow_unit)
        form.addRow("Flows are counted &per", self.period)
        form.addRow("", Label("Units are labels: numbers are not converted.", "faint", wraps=False))
        form.addRow("&Clearance between machines", self.clearance)
        form.addRow("P&rice per unit of loaded travel", self.price)
        form.addRow("C&urrency", self.currency)
        form.addRow("", Label("With a price, savings also show as money.", "faint", wraps=False))
        self.setMinimumWidth(500)

    def _store(self) -> None:
        settings = Settings(
            title=self.title.text().strip(),
            length_unit=self.length_unit.currentText().strip(),
            flow_unit=self.flow_unit.currentText().strip(),
            period=self.period.currentText().strip(),
            clearance=self.clearance.optional_value() or 0.0,
            price=self.price.optional_value(),
            currency=self.currency.currentText().strip(),
        )
        commands.change_settings(self._document, settings)
