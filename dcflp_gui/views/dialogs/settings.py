"""The project's title, units, period and clearance."""

from dataclasses import replace

from PySide6.QtWidgets import QComboBox, QLineEdit, QWidget

from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.views.dialogs.form import FormDialog
from dcflp_gui.views.labels import Label
from dcflp_gui.views.widgets import NumberField

USUAL_PERIODS = ("hour", "shift", "day", "week", "month", "year")


def suggesting(present: str, *usual: str) -> QComboBox:
    """A field for any text, with a list of the usual ones."""
    field = QComboBox(editable=True)
    field.setCompleter(None)  # type: ignore[arg-type]  # It would turn a typed "m" into "mm".
    field.addItems(usual)
    field.setEditText(present)
    return field


class SettingsDialog(FormDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Settings", self._store)
        self._document = document
        settings = document.project.settings
        self.title = QLineEdit(settings.title)
        self.length_unit = suggesting(settings.length_unit, "m", "cm", "mm", "ft", "in", "slots")
        self.flow_unit = suggesting(settings.flow_unit, "trips", "pallets", "loads", "parts")
        self.period = suggesting(settings.period, *USUAL_PERIODS)
        self.clearance = NumberField("clearance", settings.clearance)
        form = self.form
        form.addRow("&Title", self.title)
        form.addRow("Unit of &length", self.length_unit)
        form.addRow("Unit of &flow", self.flow_unit)
        form.addRow("Flows are counted &per", self.period)
        form.addRow("", Label("Units are labels: numbers are not converted.", "faint", wraps=False))
        form.addRow("&Clearance between machines", self.clearance)
        form.addRow("", Label("The prices are under Goal.", "faint", wraps=False))
        self.setMinimumWidth(500)

    def _store(self) -> None:
        settings = replace(
            self._document.project.settings,
            title=self.title.text().strip(),
            length_unit=self.length_unit.currentText().strip(),
            flow_unit=self.flow_unit.currentText().strip(),
            period=self.period.currentText().strip(),
            clearance=self.clearance.optional_value() or 0.0,
        )
        commands.change_settings(self._document, settings)
