"""Simulate, Stop and Play, and the result."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QScrollArea,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.drawing.plots.waits import draw_waiting_plot, plotted
from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.numbers import write_number
from dcflp_gui.project.records import (
    MAX_LOADS_A_VEHICLE,
    MAX_VEHICLES,
    Fleet,
    Simulation,
    SimulationSettings,
)
from dcflp_gui.project.simulation import chosen_demand
from dcflp_gui.runs.analyses import simulate_vehicles, simulation_so_far
from dcflp_gui.runs.job import ProjectJob
from dcflp_gui.simulation import wording
from dcflp_gui.simulation.loop import Loop, obstacle
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.dialogs.form import FormDialog, NumberField
from dcflp_gui.views.labels import Label, plain_entry, plain_tip, sentence
from dcflp_gui.views.panels.live import LivePanel
from dcflp_gui.views.progress import JobStatus
from dcflp_gui.views.theme import colours
from solvers import InputError

INVITATION = "Press Simulate to find how many vehicles it takes, with queues and blocking."
OUTDATED = "The data has changed since the last simulation. "
NO_SPEED = "the vehicles have no speed yet: tick “Estimate the number of vehicles”, and enter it"


class SimulationOptions(FormDialog):
    """The dialog for the settings of the simulation."""

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Simulation options", self._store)
        self._document = document
        settings = document.project.simulation.settings
        self.vehicles = QSpinBox(maximum=MAX_VEHICLES, value=settings.vehicles or 0)
        self.vehicles.setSpecialValueText("The least that meets the wait")
        self.max_wait = NumberField("Longest mean wait", settings.max_wait)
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
        unit = plain_entry(document.project.settings.length_unit) or "units"
        self.demand = QComboBox()
        self.demand.addItem("Every demand", None)
        for name in document.project.demands.names:
            self.demand.addItem(name, name)
        self.demand.setCurrentIndex(max(0, self.demand.findData(chosen_demand(document.project))))
        self.form.addRow("De&mand", self.demand)
        self.form.setRowVisible(self.demand, bool(document.project.demands))
        self.form.addRow("&Vehicles", self.vehicles)
        self.form.addRow("Longest mean &wait (s)", self.max_wait)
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
        settings = SimulationSettings(
            vehicles=self.vehicles.value() or None,
            max_wait=self.max_wait.value(),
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


class WaitingPlot(QWidget):
    """The loads' mean wait against the number of vehicles."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(180, 130)
        self.setAccessibleName("Mean wait against the number of vehicles")
        self.simulation, self._baseline = Simulation(), ""

    def show_result(self, simulation: Simulation, baseline: str) -> None:
        self.simulation, self._baseline = simulation, baseline
        self.setVisible(any(plotted(simulation)))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), strokes.colour(colours().paper))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            area = QRectF(self.rect())
            draw_waiting_plot(painter, area, self.simulation, self._baseline, colours())


class SimulationPage(LivePanel):
    """The tab Simulation. `wanted` asks the window to show it."""

    wanted = Signal()

    def __init__(
        self,
        document: Document,
        actions: Actions,
        simulator: ProjectJob,
        style: Callable[[], DrawingStyle],
    ) -> None:
        super().__init__(document)
        self._simulator, self._actions, self._style = simulator, actions, style
        self.status = JobStatus(simulator, lambda progress: (f"{progress.text}…", progress.share))
        self.verdict = Label(bold=True)
        self.plot, self.assumptions = WaitingPlot(), Label(tone="faint")
        self.facts: dict[str, Label] = {}
        self._form = QFormLayout()
        self.max_wait = NumberField("Longest mean wait")
        self.max_wait.setFixedWidth(self.fontMetrics().horizontalAdvance("0") * 8)
        self._shown_wait: float | None = None
        self._arrange()
        self.max_wait.editingFinished.connect(self._finish_editing)
        actions.bind(
            simulate=self._simulate,
            play=self._play,
            simulation_options=lambda: SimulationOptions(self, document).ask(),
        )
        simulator.changed.connect(self._follow_run)

    def refresh(self) -> None:
        project, simulator = self.document.project, self._simulator
        simulation = simulation_so_far(simulator)
        if (max_wait := project.simulation.settings.max_wait) != self._shown_wait:
            self._shown_wait = max_wait
            self.max_wait.setText(write_number(max_wait))
        sizing, fleet = simulation.layout, simulation.fleet
        if sizing and (sizing.is_complete or not simulator.is_running):
            text = " ".join(wording.verdict(project, simulation))
            self.verdict.say(text, "" if wording.is_satisfactory(simulation) else "warning")
        elif simulator.is_running:
            self.verdict.say("Looking for the answer…", "faint")
        elif reason := self._refusal():
            self.verdict.say(sentence(reason), "warning")
        else:
            outdated = OUTDATED if project.simulation.layout else ""
            self.verdict.say(simulator.remark or outdated + INVITATION, "faint")
        self._show_facts(fleet)
        self.assumptions.say("" if obstacle(project) else wording.assumptions(project))
        self.plot.show_result(simulation, wording.baseline_name(project))
        rows = wording.fleet_rows(project, simulation)
        lines = (f"{name}, {size}: {mean}" for name, size, _, mean, *_ in rows)
        self.plot.setToolTip(plain_tip("\n".join(lines)))

    def _follow_run(self) -> None:
        self._actions.enable(not self._simulator.is_running, "simulate")
        self.invalidate()

    def _refusal(self) -> str | None:
        project = self.document.project
        if project.vehicles is None:
            return obstacle(project) or NO_SPEED
        try:
            Loop.of(project, project.layout)
        except InputError as error:
            return str(error)
        return None

    def _store_max_wait(self) -> None:
        """Raises an `InputError` if what was typed is no limit."""
        if self.max_wait.isModified():
            settings = self.document.project.simulation.settings
            settings = replace(settings, max_wait=self.max_wait.value())
            self.max_wait.setModified(False)
            self._shown_wait = settings.max_wait
            commands.change_simulation(self.document, settings)

    def _finish_editing(self) -> None:
        try:
            self._store_max_wait()
        except InputError as error:
            self.verdict.say(sentence(str(error)), "warning")

    def _simulate(self) -> None:
        self.wanted.emit()
        self._store_max_wait()
        if reason := self._refusal():
            raise InputError(reason)
        self._simulator.start(simulate_vehicles)

    def _play(self) -> None:
        """Animate the fleet that the simulation found, or else the given or estimated one."""
        from dcflp_gui.views.simulation.player import Player

        if reason := self._refusal():
            raise InputError(reason)
        project, fleet = self.document.project, simulation_so_far(self._simulator).fleet
        size = fleet.vehicles if fleet else project.simulation.settings.vehicles
        for earlier in self.findChildren(Player):
            earlier.close()
        size = size or min(MAX_VEHICLES, Loop.of(project, project.layout).lower_estimate)
        Player(self, self.document, self._style, size).show()

    def _show_facts(self, fleet: Fleet | None) -> None:
        project = self.document.project
        facts = dict(wording.facts(project, fleet)) if fleet else {}
        if fleet and fleet.keeps_up:
            facts["Longest queues"] = wording.queues_text(project, fleet)
        if rows := wording.demand_rows(project, simulation_so_far(self._simulator)):
            facts["Wait by demand"] = "\n".join(f"{name}: {mean}" for name, _, _, mean, *_ in rows)
        if list(facts) != list(self.facts):
            while self._form.rowCount():
                self._form.removeRow(0)
            self.facts = {caption: Label() for caption in facts}
            for caption, label in self.facts.items():
                label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
                self._form.addRow(Label(caption, "faint", wraps=False), label)
        for caption, text in facts.items():
            self.facts[caption].setText(text.replace(" %", "\N{NO-BREAK SPACE}%"))

    def _arrange(self) -> None:
        top = QHBoxLayout()
        top.addWidget(self._actions.bar("simulate", "stop", "play", "simulation_options"))
        top.addWidget(Label("Mean wait at most (s)", "faint", wraps=False))
        top.addWidget(self.max_wait)
        top.addStretch()
        self._form.setVerticalSpacing(2)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        figures = QWidget()
        column = QVBoxLayout(figures)
        column.setContentsMargins(0, 0, 6, 0)
        column.addLayout(self._form)
        column.addWidget(self.assumptions)
        column.addStretch()
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setWidget(figures)
        result = QHBoxLayout()
        result.addWidget(scroller, 6)
        result.addWidget(self.plot, 5)
        page = QVBoxLayout(self)
        page.setContentsMargins(6, 2, 6, 6)
        page.addLayout(top)
        page.addWidget(self.verdict)
        page.addLayout(result, 1)
        page.addWidget(self.status)
