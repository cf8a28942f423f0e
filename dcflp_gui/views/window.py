"""The main window, which wires the parts together."""

from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QResizeEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.editing.document import Changed, Document
from dcflp_gui.editing.plant_sheets import has_cell_column
from dcflp_gui.files.examples import GEARBOX
from dcflp_gui.files.floor import ENDINGS
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.runs.analyses import pricing_job, simulation_job
from dcflp_gui.runs.job import Job, end_jobs
from dcflp_gui.runs.optimizer import Optimizer
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.cells.dialogs import CompareKindsDialog, FindCellsDialog
from dcflp_gui.views.cells.panel import CellsPanel
from dcflp_gui.views.cells.plant_view import PlantView
from dcflp_gui.views.demands.panel import DemandsPanel
from dcflp_gui.views.demands.selector import DemandSelector
from dcflp_gui.views.dialogs.goal import GoalDialog
from dcflp_gui.views.dialogs.settings import SettingsDialog
from dcflp_gui.views.exports import Exporting
from dcflp_gui.views.floor_actions import FloorActions
from dcflp_gui.views.manual import Help
from dcflp_gui.views.menus import EditingActions, Menus, main_toolbar
from dcflp_gui.views.messages import MessageStrip, NoticeStrip
from dcflp_gui.views.optimization import OptimizeControls
from dcflp_gui.views.panels.floor import FloorPanel
from dcflp_gui.views.panels.layouts import ComparisonPanel, LayoutsPanel
from dcflp_gui.views.panels.result import FirstSteps, ResultPanel
from dcflp_gui.views.panels.rules import RulesPanel
from dcflp_gui.views.panels.track import TrackPanel
from dcflp_gui.views.panels.vehicles import VehiclesPanel
from dcflp_gui.views.plots.panels import Plots
from dcflp_gui.views.progress import connect_stop
from dcflp_gui.views.project_files import ProjectFiles, document_name, dropped_file
from dcflp_gui.views.simulation.page import SimulationPage
from dcflp_gui.views.tables.flows import FlowsPanel
from dcflp_gui.views.tables.machines import MachinesPanel
from dcflp_gui.views.tables.routings import RoutingsPanel
from dcflp_gui.views.theme import Theme
from dcflp_gui.views.track_comparison import TrackComparison
from dcflp_gui.views.trade_off import TradeOffDialog
from dcflp_gui.views.workspace import Side, Workspace
from solvers.model.problem import PACKED_LOOP
from solvers.solve import precompile

PRECOMPILE_MILLISECONDS = 500
# A loop of more machines than this makes a large drawing, as do a floor and cells.
MANY_MACHINES = 24
_NEED_MACHINES = (
    "export_report",
    "copy_picture",
    "copy_chart",
    "add_rule",
    "keep_layout",
    "compare_tracks",
    "trade_off",
)


class MainWindow(QMainWindow):
    """Makes the document, the jobs and the panels, and connects them."""

    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.theme = Theme(self)
        actions = self.commands = Actions(self, self.theme)
        document = self.document = Document(parent=self)
        optimizer = self.optimizer = Optimizer(document, self)
        pricing = self.pricing = pricing_job(document, self)
        simulator = self.simulator = simulation_job(document, self)

        messages = self.messages = MessageStrip(document)
        self.notices = NoticeStrip(document)
        self.loop = PlantView(document, actions)
        self.machines = MachinesPanel(document, actions)
        self.flows = FlowsPanel(document, actions, self.theme)
        self.routings = RoutingsPanel(document, actions)
        self.rules = RulesPanel(document, actions, optimizer, pricing)
        self.track = TrackPanel(document, actions, messages, self.loop.canvas)
        self.cells = CellsPanel(document, actions, messages)
        self.floor = FloorPanel(document, actions, self.loop.canvas.toolbox)
        self.layouts = LayoutsPanel(document, actions)
        self.comparison = ComparisonPanel(document, self.layouts)
        self.simulation = SimulationPage(document, actions, simulator, self._style)
        self.vehicles = VehiclesPanel(document, self.layouts, self.simulation)
        self.result = ResultPanel(document, optimizer)
        self.plots = Plots(document, self.loop.track, optimizer, self)
        self.first_steps = FirstSteps(actions)
        self._summary = QStackedWidget()

        self.editing = EditingActions(self, document, actions)
        self.files = ProjectFiles(self, document, actions, messages)
        self.exporting = Exporting(self, document, actions, messages, lambda: self._style().shape)
        self.solving = OptimizeControls(self, document, optimizer, pricing, actions, messages)
        self.selector = DemandSelector(document)
        self.demands = DemandsPanel(document, actions, self.solving)
        self.flooring = FloorActions(self, document, actions, messages, self.loop.canvas.toolbox)
        self.help = Help(self, actions)
        self.workspace = Workspace(self, messages, self.notices)
        self._arrange()
        self._connect()
        self.loop.setFocus()

    def begin(self, path: Path | None, options: ImportOptions) -> None:
        """Once the window is on screen, recover unsaved work or open the file or the example."""
        # A moment later, so that it does not compete with the first picture.
        QTimer.singleShot(PRECOMPILE_MILLISECONDS, self, self._precompile)
        if not self.files.offer_recovery():
            self.files.open(path or GEARBOX.path, options)

    def end_jobs(self) -> None:
        """Cancel all background work, and wait for its threads."""
        end_jobs(self)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.editing.finish_typing()
        if not self.files.may_discard():
            event.ignore()
            return
        self.workspace.remember()
        self.end_jobs()
        self.files.autosave.close()
        event.accept()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.workspace.make_room()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if dropped_file(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := dropped_file(event.mimeData()):
            event.acceptProposedAction()
            self.editing.finish_typing()
            # A dialog within the drop would hold up the program that the file comes from.
            take = self.flooring.open_plan if path.suffix.lower() in ENDINGS else self.files.take
            QTimer.singleShot(0, self, lambda: take(path))

    def _arrange(self) -> None:
        workspace = self.workspace
        workspace.add_pages(
            {"Loop": self.loop, "Flow matrix": self.flows, "Routings": self.routings}
        )
        workspace.add_pages({"Compare layouts": self.comparison, "Vehicles": self.vehicles})
        workspace.add_pages({"Demands": self.demands}, optional=True, tall=True)
        workspace.add_header(self.selector)
        self._summary.addWidget(self.first_steps)
        self._summary.addWidget(self.result)
        workspace.add_docks(
            Side.LeftDockWidgetArea, {"Machines": self.machines, "Rules": self.rules}
        )
        workspace.add_docks(
            Side.LeftDockWidgetArea,
            {"Track": self.track, "Cells": self.cells, "Floor": self.floor},
            optional=True,
        )
        workspace.add_docks(
            Side.RightDockWidgetArea, {"Result": self._summary, "Layouts": self.layouts}
        )
        workspace.add_docks(Side.BottomDockWidgetArea, self.plots.panels)
        self.addToolBar(main_toolbar(self.commands, self.solving))
        on_canvas = self.loop.canvas.controller.actions
        menus = Menus(
            self.commands,
            on_canvas,
            self.files,
            self.exporting,
            workspace,
            self.theme,
            self.flooring,
        )
        menus.fill(self.menuBar())
        workspace.restore()

    def _connect(self) -> None:
        actions, document, workspace = self.commands, self.document, self.workspace
        run, automatic = self.solving.settings, self.solving.automatic_settings
        demands = self.demands.optima, self.demands.planner
        jobs = self.optimizer, self.pricing, self.simulator, self.track.new_shortcuts.job, *demands
        connect_stop(actions, jobs)
        actions.bind(
            quit=self.close,
            settings=lambda: SettingsDialog(self, document).ask(),
            compare_tracks=lambda: TrackComparison(self, document, self._style()).open(),
            find_cells=lambda: FindCellsDialog(self, document, run(), self._style()).open(),
            compare_kinds=lambda: CompareKindsDialog(self, document, run()).open(),
            goal=lambda: GoalDialog(self, document).ask(),
            trade_off=lambda: TradeOffDialog(self, document, automatic(), self._style()).open(),
            reset_panels=workspace.reset,
        )
        for signal, panel in (
            (self.machines.wanted, self.machines),
            (self.routings.wanted, self.routings),
            (self.simulation.wanted, self.vehicles),
            (self.demands.wanted, self.demands),
            (self.demands.plan.adopted, self.loop),
            (actions["add_rule"].triggered, self.rules),
            (actions["rule_cost"].triggered, self.rules),
            (actions["track"].triggered, self.track),
            (actions["import_stations"].triggered, self.track),
            (actions["cells"].triggered, self.cells),
            (self.cells.track_chosen, self.loop),
            (self.flooring.plan_arrived, self.floor),
            (self.loop.canvas.toolbox.chosen, self.loop),
            (self.solving.conflict_found, self.rules),
            (self.loop.canvas.controller.picked_up, self.loop),
            (self.first_steps.flows_wanted, self.flows),
            (self.first_steps.routings_wanted, self.routings),
        ):
            signal.connect(lambda _=False, panel=panel: workspace.reveal(panel))
        self.notices.offer.clicked.connect(actions["compare_tracks"].trigger)
        self.cells.track_chosen.connect(self.loop.zoom_into)
        self.result.remedy.clicked.connect(actions["remedy"].trigger)
        document.opened.connect(workspace.withdraw)
        document.opened.connect(lambda: workspace.fit_left(self.machines.fit_columns()))
        self.flooring.plan_arrived.connect(self._show_plant)
        actions.refused.connect(self.messages.warn)
        self.theme.changed.connect(self.rules.invalidate)
        self.files.plant_arrived.connect(self._show_plant)
        document.changed.connect(self._follow)
        document.history_changed.connect(self._show_title)
        self._follow(Changed.FLOWS)

    def _follow(self, change: Changed) -> None:
        project = self.document.project
        self.commands.enable(bool(project.machines), *_NEED_MACHINES)
        self.workspace.offer(self.track, project.track.track != PACKED_LOOP)
        self.workspace.offer(self.demands, self.demands.has_use)
        self.workspace.offer(self.cells, has_cell_column(project))
        self.workspace.offer(self.floor, bool(project.floor))
        if change & Changed.FLOWS:
            self._summary.setCurrentWidget(self.result if project.flows.any() else self.first_steps)
        self._show_title()

    def _show_plant(self) -> None:
        project = self.document.project
        self.workspace.make_room(
            len(project.machines) > MANY_MACHINES or bool(project.floor or project.cells)
        )
        self.workspace.reveal(self.loop)

    def _precompile(self) -> None:
        if self.isVisible():
            Job(self).start(lambda report, should_stop: precompile(should_stop))

    def _style(self) -> DrawingStyle:
        return self.loop.canvas.stage.plant.style

    def _show_title(self) -> None:
        # Qt takes a doubled placeholder for the text itself.
        name = document_name(self.document).replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*] – DCFLP")
        self.setWindowModified(self.document.is_modified)
