"""How far vehicles drive in each layout, and how many are needed: estimated, and simulated."""

from dataclasses import asdict, replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QGridLayout, QSpinBox, QWidget

from dcflp_gui.drawing.plots.waits import draw_waiting_plot, plotted
from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.terms import has_vehicles
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import MAX_LOADS_A_VEHICLE, MAX_VEHICLES, Simulation
from dcflp_gui.project.simulation import chosen_demand
from dcflp_gui.project.track_words import peak_heading
from dcflp_gui.project.units import hours_warning, period_hours
from dcflp_gui.project.wording import number_text, percent_text, vehicles_text
from dcflp_gui.runs.analyses import simulate_vehicles, simulation_job, simulation_so_far
from dcflp_gui.simulation import wording
from dcflp_gui.simulation.loop import Loop, obstacle
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.canvas.player import Player
from dcflp_gui.views.dialogs.form import FormDialog
from dcflp_gui.views.labels import Label, plain_entry, plain_tip, sentence
from dcflp_gui.views.pages.layouts import MOST_ROWS, Columns, show_layouts
from dcflp_gui.views.pages.page import MARGIN, Page
from dcflp_gui.views.progress import JobStatus, require_idle
from dcflp_gui.views.tables.figures import FigureTable
from dcflp_gui.views.theme import colours
from dcflp_gui.views.widgets import (
    Choice,
    Facts,
    NumberField,
    PictureView,
    captioned,
    column,
    divider,
    reveal,
    row,
    scrolling,
)
from solvers import InputError, Vehicles

# A guided vehicle at walking pace: something to start from. The hours come from the period.
TYPICAL = {"speed": 1.0, "pick_up_seconds": 20.0, "set_down_seconds": 20.0, "availability": 0.85}
NO_HOURS = (
    "Enter the working hours in which these flows occur, or say under Settings whether they are "
    "counted per shift, day, week, month or year."
)
CAVEAT = (
    "This is a lower estimate. Each vehicle carries one load and drives no detours; blocking, "
    "queues, charging and peaks within the period are left out."
)
INVITATION = "Press Simulate to find how many vehicles it takes, with queues and blocking."
OUTDATED = "The data has changed since the last simulation. "
NO_SPEED = "the vehicles have no speed yet: enter it under Decide ▸ Vehicles"
_CAPTIONS = {
    "speed": "Speed ({unit}/s)",
    "pick_up_seconds": "Pick-up (s)",
    "set_down_seconds": "Set-down (s)",
    "period_hours": "Hours per {period}",
    "availability": "Availability (%)",
}
_PERCENT = {"availability": 100.0}


def _columns(project: Project) -> Columns:
    return {
        "Driven travel": lambda entry: entry.text("driven"),
        "Change": lambda entry: entry.change("driven"),
        peak_heading(project.placement): lambda entry: number_text(entry.summary.evaluation.peak),
        "Empty": lambda entry: percent_text(entry.summary.evaluation.empty_share),
        "Vehicles": lambda entry: vehicles_text(entry.summary.evaluation),
    }


def _obstacle(project: Project) -> str:
    if not has_vehicles(project):
        return "a turret has no vehicles"
    return obstacle(project) or (NO_SPEED if project.vehicles is None else "")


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


class VehiclesPage(Page):
    """The vehicles' data and the estimate for each layout, and below them the simulation."""

    def __init__(self, document: Document, actions: Actions, player: Player) -> None:
        super().__init__(document)
        self._player, self.simulator = player, simulation_job(document, self)
        self._awaits_hours = False
        self.wanted = QCheckBox("Estimate the number of vehicles")
        self.fields = {name: NumberField(text.split()[0]) for name, text in _CAPTIONS.items()}
        self._captions = {name: Label(tone="faint") for name in _CAPTIONS}
        self.hours_note, self.warning = Label(), Label()
        self.view, self.max_wait = (
            FigureTable("Driven travel", MOST_ROWS),
            NumberField("Longest mean wait"),
        )
        self.verdict, self.facts, self.assumptions = Label(bold=True), Facts(), Label(tone="faint")
        self.plot = PictureView("Mean wait against the number of vehicles", 190)
        self._arrange(actions)
        actions.bind(
            simulate=self._simulate,
            play=self._play,
            simulation_options=lambda: SimulationOptions(self, document).ask(),
        )
        actions.require(["simulate", "play"], lambda: _obstacle(document.project), document.edited)
        require_idle(actions, self.simulator, "simulate")
        self.wanted.clicked.connect(lambda: self.attempt(self._store))
        for field in self.fields.values():
            field.entered.connect(lambda: self.attempt(self._store))
        self.max_wait.entered.connect(lambda: self.attempt(self._store_max_wait, self.verdict))
        self.simulator.changed.connect(self.invalidate)
        document.edited.connect(self._stop_waiting)

    def refresh(self) -> None:
        project = self.document.project
        self._show_vehicles(project)
        entries = show_layouts(self.view, project, _columns(project))
        self.warning.warn(entries[0].warning if entries else None)
        self.max_wait.show_value(project.simulation.settings.max_wait)
        self._show_simulation(project, simulation_so_far(self.simulator))

    def _show_vehicles(self, project: Project) -> None:
        vehicles, period = project.vehicles, project.settings.period
        hours, unit = period_hours(period), project.settings.length_unit or "units"
        typical = TYPICAL | {"period_hours": hours.usual if hours else None}
        self.wanted.setChecked(vehicles is not None or self._awaits_hours)
        for name, value in (asdict(vehicles) if vehicles else typical).items():
            self._captions[name].setText(
                _CAPTIONS[name].format(unit=unit, period=period or "period")
            )
            self.fields[name].show_value(value and value * _PERCENT.get(name, 1.0))
            self.fields[name].setEnabled(self.wanted.isChecked())
        if vehicles is None:
            self.hours_note.warn(NO_HOURS if self._awaits_hours else None)
        elif warning := hours_warning(vehicles, period):
            self.hours_note.warn(warning)
        elif hours is None and period:
            self.hours_note.say(f"Check the hours: they do not follow from “{period}”.", "faint")
        elif hours and hours.grows_with_shifts and hours.usual == vehicles.period_hours:
            self.hours_note.say("These are the hours of one shift a day.", "faint")
        else:
            self.hours_note.say("")

    def _show_simulation(self, project: Project, simulation: Simulation) -> None:
        sizing, fleet, is_running = simulation.layout, simulation.fleet, self.simulator.is_running
        if sizing and (sizing.is_complete or not is_running):
            text = " ".join(wording.verdict(project, simulation))
            self.verdict.say(text, "" if wording.is_satisfactory(simulation) else "warning")
        elif is_running:
            self.verdict.say("Looking for the answer…", "faint")
        elif reason := _obstacle(project):
            self.verdict.say(sentence(reason), "faint")
        else:
            outdated = OUTDATED if project.simulation.layout else ""
            self.verdict.say(self.simulator.remark or outdated + INVITATION, "faint")
        facts = dict(wording.facts(project, fleet)) if fleet else {}
        if fleet and fleet.keeps_up:
            facts["Longest queues"] = wording.queues_text(project, fleet)
        if rows := wording.demand_rows(project, simulation):
            facts["Wait by demand"] = "\n".join(f"{name}: {mean}" for name, _, _, mean, *_ in rows)
        self.facts.show_facts(facts)
        self.assumptions.say("" if _obstacle(project) else wording.assumptions(project))
        baseline, rows = wording.baseline_name(project), wording.fleet_rows(project, simulation)
        self.plot.show_picture(
            partial(draw_waiting_plot, simulation=simulation, baseline=baseline, palette=colours())
        )
        self.plot.setVisible(any(plotted(simulation)))
        lines = (f"{name}, {size}: {mean}" for name, size, _, mean, *_ in rows)
        self.plot.setToolTip(plain_tip("\n".join(lines)))

    def _store(self) -> None:
        """Until the hours are given, the other fields wait on the page."""
        is_wanted = self.wanted.isChecked()
        self._awaits_hours = is_wanted and not self.fields["period_hours"].text().strip()
        if self._awaits_hours and self.document.project.vehicles is not None:
            raise InputError(NO_HOURS)
        if not self._awaits_hours:
            vehicles = self._entered_vehicles() if is_wanted else None
            commands.change_project(self.document, "Change vehicles", vehicles=vehicles)
        self.refresh()

    def _entered_vehicles(self) -> Vehicles:
        fields = self.fields.items()
        return Vehicles(**{name: each.value() / _PERCENT.get(name, 1.0) for name, each in fields})

    def _stop_waiting(self) -> None:
        self._awaits_hours = False

    def _store_max_wait(self) -> None:
        settings = self.document.project.simulation.settings
        commands.change_simulation(self.document, replace(settings, max_wait=self.max_wait.value()))

    def _simulate(self) -> None:
        reveal(self)
        Loop.of(self.document.project, self.document.project.layout)  # Refuses what cannot run.
        self.simulator.start(simulate_vehicles)

    def _play(self) -> None:
        """Animate the fleet that the simulation found, or else the given or estimated one."""
        project, fleet = self.document.project, simulation_so_far(self.simulator).fleet
        estimate = min(MAX_VEHICLES, Loop.of(project, project.layout).lower_estimate)
        size = fleet.vehicles if fleet else project.simulation.settings.vehicles
        self._player.play(size or estimate)

    def _arrange(self, actions: Actions) -> None:
        grid = QGridLayout()
        grid.setVerticalSpacing(2)
        for position, name in enumerate(_CAPTIONS):
            grid.addWidget(self._captions[name], 0, position)
            grid.addWidget(self.fields[name], 1, position)
        self.max_wait.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 8)
        bar = actions.bar("simulate", "play", "simulation_options")
        status = JobStatus(self.simulator, lambda progress: (f"{progress.text}…", progress.share))
        estimate = self.wanted, grid, self.refusal, self.hours_note, self.view, self.warning
        simulation = status, self.verdict, self.plot, self.facts, self.assumptions
        content = column(
            *estimate,
            Label(CAVEAT, "faint"),
            divider(),
            row(bar, None, captioned("Mean wait at most (s)", self.max_wait)),
            *simulation,
            None,
            margin=MARGIN,
        )
        self.setLayout(scrolling(content))
