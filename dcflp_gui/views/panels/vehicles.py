"""How far vehicles drive in each layout, and how many are needed: estimated, and simulated."""

from collections.abc import Mapping
from dataclasses import asdict

from PySide6.QtWidgets import QCheckBox, QGridLayout, QTabWidget, QVBoxLayout, QWidget

from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.numbers import write_number
from dcflp_gui.project.units import hours_warning, period_hours
from dcflp_gui.views.dialogs.form import NumberField
from dcflp_gui.views.labels import Label, sentence
from dcflp_gui.views.panels.layouts import LayoutsPanel
from dcflp_gui.views.panels.live import LivePanel
from dcflp_gui.views.simulation.page import SimulationPage
from solvers import InputError, Vehicles

# A guided vehicle at walking pace: something to start from. The hours come from the period.
TYPICAL = {"speed": 1.0, "pick_up_seconds": 20.0, "set_down_seconds": 20.0, "availability": 0.85}
NO_HOURS = (
    "Enter the working hours in which these flows occur, or say in the project's settings whether "
    "they are counted per shift, day, week, month or year."
)
CAVEAT = (
    "All of this is a lower estimate. Each vehicle carries one load and drives no detours; "
    "blocking, queues, charging and peaks within the period are left out."
)
_CAPTIONS = {
    "speed": "Speed ({unit}/s)",
    "pick_up_seconds": "Pick-up (s)",
    "set_down_seconds": "Set-down (s)",
    "period_hours": "Hours per {period}",
    "availability": "Availability (%)",
}
_PERCENT = {"availability": 100.0}


class VehiclesPanel(LivePanel):
    def __init__(
        self, document: Document, layouts: LayoutsPanel, simulation: SimulationPage
    ) -> None:
        super().__init__(document)
        self._layouts = layouts
        self._shown: tuple[Vehicles | None, str] | None = None
        self.wanted = QCheckBox("Estimate the number of vehicles")
        self.fields = {name: NumberField(text.split()[0]) for name, text in _CAPTIONS.items()}
        self._captions = {name: Label(tone="faint") for name in _CAPTIONS}
        self.refusal, self.warning = Label(tone="warning"), Label(tone="warning")
        self.hours_note = Label()
        self.view = layouts.new_view("driven", "driven_change", "laps", "empty", "vehicles")
        self.tabs = QTabWidget()
        self._arrange(simulation)
        self._fill(TYPICAL)
        self.wanted.clicked.connect(self._store)
        for field in self.fields.values():
            field.editingFinished.connect(self._store)
        simulation.wanted.connect(lambda: self.tabs.setCurrentWidget(simulation))
        layouts.chosen_changed.connect(self.invalidate)

    def refresh(self) -> None:
        project = self.document.project
        settings, vehicles = project.settings, project.vehicles
        unit, period = settings.length_unit or "units", settings.period or "period"
        for name, text in _CAPTIONS.items():
            self._captions[name].setText(text.format(unit=unit, period=period))
        if (vehicles, settings.period) != self._shown:
            self._shown = vehicles, settings.period
            self._show_vehicles(vehicles, settings.period)
        entry = self._layouts.chosen
        self.warning.warn(f"{entry.name}: {entry.warning}" if entry and entry.warning else None)

    def _show_vehicles(self, vehicles: Vehicles | None, period: str) -> None:
        self.wanted.setChecked(vehicles is not None)
        self._enable_fields()
        self.refusal.say("")
        self.hours_note.say("")
        hours = period_hours(period)
        if vehicles is None:
            self._fill({"period_hours": hours.usual if hours else None})
            return
        self._fill(asdict(vehicles))
        if warning := hours_warning(vehicles, period):
            self.hours_note.warn(warning)
        elif hours is None and period:
            self.hours_note.say(f"Check the hours: they do not follow from “{period}”.", "faint")
        elif hours and hours.grows_with_shifts and hours.usual == vehicles.period_hours:
            self.hours_note.say("These are the hours of one shift a day.", "faint")

    def _fill(self, values: Mapping[str, float | None]) -> None:
        for name, value in values.items():
            shown = None if value is None else value * _PERCENT.get(name, 1.0)
            self.fields[name].setText(write_number(shown))

    def _enable_fields(self) -> None:
        for field in self.fields.values():
            field.setEnabled(self.wanted.isChecked())

    def _store(self) -> None:
        self._enable_fields()
        if self.wanted.isChecked() and not self.fields["period_hours"].text().strip():
            self.refusal.say(NO_HOURS)
            return
        vehicles = None
        try:
            if self.wanted.isChecked():
                fields = self.fields.items()
                values = {name: field.value() / _PERCENT.get(name, 1.0) for name, field in fields}
                vehicles = Vehicles(**values)
        except InputError as error:
            self.refusal.say(sentence(str(error)))
            return
        self.refusal.say("")
        commands.change_vehicles(self.document, vehicles)

    def _arrange(self, simulation: QWidget) -> None:
        form = QGridLayout()
        form.setVerticalSpacing(2)
        for position, name in enumerate(_CAPTIONS):
            form.addWidget(self._captions[name], 0, position)
            form.addWidget(self.fields[name], 1, position)
        column = QVBoxLayout(self)
        column.addWidget(self.wanted)
        column.addLayout(form)
        column.addWidget(self.refusal)
        column.addWidget(self.hours_note)
        column.addWidget(self.tabs, 1)
        estimate = QWidget()
        column = QVBoxLayout(estimate)
        column.setContentsMargins(6, 6, 6, 6)
        column.addWidget(self.view, 1)
        column.addWidget(self.warning)
        column.addWidget(Label(CAVEAT, "faint"))
        self.tabs.addTab(estimate, "Lower estimate")
        self.tabs.addTab(simulation, "Simulation")
