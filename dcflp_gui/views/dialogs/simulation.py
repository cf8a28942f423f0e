"""The settings of the simulation, but for the limit on the wait, which is on its page."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QSpinBox, QWidget

from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.project.records import MAX_LOADS_A_VEHICLE, MAX_VEHICLES
from dcflp_gui.project.simulation import chosen_demand
from dcflp_gui.views.dialogs.form import FormDialog
from dcflp_gui.views.labels import plain_entry
from dcflp_gui.views.widgets import Choice, NumberField
from solvers import InputError


class SimulationOptions(FormDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Simulation options", self._store)
        self._document, project = document, document.project
        settings = project.simulation.settings
        self.vehicles = QSpinBox(maximum=MAX_VEHICLES, value=settings.vehicles or 0)
        self.vehicles.setSpecialValueText("The least that meets the wait")
        self.peak_factor = NumberField("Peak factor", settings.peak_factor)
        self.peak_factor.setToolTip("Scales all flows: 1.3 for an hour with 30 % more loads")
        self.loads = QSpinBox(minimum=1, maximum=MAX_LOADS_A_VEHICLE)
        self.loads.setValue(settings.loads_per_vehicle)
        self.min_distance = NumberField("Least distance", settings.min_distance)
        self.min_distance.setToolTip("From the front of one vehicle to the front of the next")
        self.sidings = QCheckBox("Stations have s&idings")
        self.sidings.setChecked(settings.sidings)
        self.even_calls = QCheckBox("Loads call at &even intervals")
        self.even_calls.setChecked(settings.even_calls)
        self.seed = NumberField("Seed", settings.seed)
        self.time_limit = NumberField("Time limit", settings.time_limit)
        unit = plain_entry(project.settings.length_unit) or "units"
        names = {name: name for name in project.demands.names}
        self.demand = Choice("Demand", {None: "Every demand", **names})
        self.demand.choose(chosen_demand(project))
        self.form.addRow("De&mand", self.demand)
        self.form.setRowVisible(self.demand, bool(project.demands))
        self.form.addRow("&Vehicles", self.vehicles)
        self.form.addRow("&Peak factor", self.peak_factor)
        self.form.addRow("&Loads per vehicle", self.loads)
        self.form.addRow(f"Least &distance ({unit})", self.min_distance)
        self.form.addRow(self.sidings)
        self.form.addRow(self.even_calls)
        self.form.addRow("&Seed", self.seed)
        self.form.addRow("&Time limit (s)", self.time_limit)

    def _store(self) -> None:
        if (seed := self.seed.value()) % 1:
            raise InputError("the seed must be a whole number")
        settings = replace(
            self._document.project.simulation.settings,
            vehicles=self.vehicles.value() or None,
            peak_factor=self.peak_factor.value(),
            even_calls=self.even_calls.isChecked(),
            loads_per_vehicle=self.loads.value(),
            min_distance=self.min_distance.value(),
            sidings=self.sidings.isChecked(),
            seed=int(seed),
            time_limit=self.time_limit.value(),
            for_demand=self.demand.currentData(),
        )
        commands.change_simulation(self._document, settings)
