"""The main window, which wires the parts together."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QWidget

from dcflp_gui.editing.document import Document
from dcflp_gui.editing.terms import has_vehicles, in_terms, use_terms
from dcflp_gui.files.floor import ENDINGS
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.runs.job import Job, ProjectJob, end_jobs
from dcflp_gui.runs.optimizer import Optimizer
from dcflp_gui.views.actions import Actions, unless
from dcflp_gui.views.canvas.view import DrawingView
from dcflp_gui.views.dialogs.goal import GoalDialog
from dcflp_gui.views.dialogs.settings import SettingsDialog
from dcflp_gui.views.exports import Exporting
from dcflp_gui.views.manual import Help
from dcflp_gui.views.menus import EditingActions, fill_menus
from dcflp_gui.views.messages import MessageStrip, NoticeStrip
from dcflp_gui.views.optimization import OptimizeControls
from dcflp_gui.views.pages.alternatives import AlternativesPage
from dcflp_gui.views.pages.cells import CellsPage
from dcflp_gui.views.pages.demands import DemandsPage
from dcflp_gui.views.pages.floor import FloorPage
from dcflp_gui.views.pages.flows import FlowsPage
from dcflp_gui.views.pages.layouts import LayoutsPage
from dcflp_gui.views.pages.machines import MachinesPage
from dcflp_gui.views.pages.plan import PlanPage
from dcflp_gui.views.pages.result import ResultPanel
from dcflp_gui.views.pages.routings import RoutingsPage
from dcflp_gui.views.pages.rules import RulesPage
from dcflp_gui.views.pages.track import TrackPage
from dcflp_gui.views.pages.traffic import TrafficPage
from dcflp_gui.views.pages.uncertainty import UncertaintyPage
from dcflp_gui.views.pages.vehicles import VehiclesPage
from dcflp_gui.views.progress import connect_stop
from dcflp_gui.views.project_files import ProjectFiles, document_name, dropped_file
from dcflp_gui.views.start_page import StartPage
from dcflp_gui.views.theme import Theme
from dcflp_gui.views.widgets import column, divider, holder, reveal, reword, row
from dcflp_gui.views.workspace import JobStep, Workspace
from solvers.solve import precompile

PRECOMPILE_MILLISECONDS = 500
USUAL_SIZE = QSize(1500, 920)
_NEED_MACHINES = (
    *("export_report", "export", "export_model", "copy_picture", "copy_chart"),
    *("add_rule", "duplicate_demand", "scale_demand", "import_cells", "keep_layout"),
    *("optimize", "remedy", "certify", "trade_off", "compare_tracks", "find_cells", "search"),
)


class MainWindow(QMainWindow):
    """Makes the document, the commands and the pages, and connects them."""

    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.theme = Theme(self)
        document = self.document = Document(parent=self)
        use_terms(document.project)
        # Before any page hears of the change, and words its texts.
        document.changed.connect(self._follow_terms)
        actions = self.commands = Actions(self)
        optimizer = self.optimizer = Optimizer(document, self)
        messages = self.messages = MessageStrip(document)
        self.notices = NoticeStrip(document, actions)
        self.editing = EditingActions(self, document, actions)
        self.files = ProjectFiles(self, document, actions, messages)
        solving = self.solving = OptimizeControls(self, document, optimizer, actions, messages)
        drawing = self.drawing = DrawingView(document, actions)
        self.exporting = Exporting(self, document, actions, messages, lambda: drawing.look.shape)
        self.help = Help(self, actions)

        self.machines = MachinesPage(document, actions)
        self.rules = RulesPage(document, actions, optimizer, solving.settings)
        self.flows = FlowsPage(document, actions, self.theme)
        self.routings = RoutingsPage(document, actions)
        self.demands = DemandsPage(document, actions)
        self.track = TrackPage(document, actions, messages, drawing.canvas.stage)
        self.floor = FloorPage(document, actions, messages, drawing.canvas.toolbox)
        self.cells = CellsPage(document, actions, messages, drawing)
        self.layouts = LayoutsPage(document, actions, drawing)
        self.alternatives = AlternativesPage(document, actions, drawing, solving.automatic_settings)
        self.traffic = TrafficPage(document, drawing.track)
        self.vehicles = VehiclesPage(document, actions, drawing.player)
        self.plan = PlanPage(document, actions, drawing, solving.automatic_settings)
        self.uncertainty = UncertaintyPage(document)
        self.result = ResultPanel(document, actions, optimizer)
        self.start_page = StartPage(actions)
        self.workspace = Workspace(self._panels(), drawing, self.result)
        self._arrange()
        self._connect()
        drawing.setFocus()

    def begin(self, path: Path | None, options: ImportOptions) -> None:
        """Once the window is on screen, recover unsaved work, open the file, or offer a start."""
        # A moment later, so that it does not compete with the first picture.
        QTimer.singleShot(PRECOMPILE_MILLISECONDS, self, self._precompile)
        if not (self.files.offer_recovery() or (path and self.files.open(path, options))):
            self._show_start_page()

    def end_jobs(self) -> None:
        """Cancel all background work, and wait for its threads."""
        end_jobs(self)

    def closeEvent(self, event: QCloseEvent) -> None:
        self.editing.finish_typing()
        if not self.files.may_discard():
            event.ignore()
            return
        QSettings().setValue("window/geometry", self.saveGeometry())
        self.end_jobs()
        self.files.autosave.close()
        event.accept()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if dropped_file(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := dropped_file(event.mimeData()):
            event.acceptProposedAction()
            take = self.floor.open_drawing if path.suffix.lower() in ENDINGS else self.files.take
            # A dialog within the drop would hold up the program that the file comes from.
            QTimer.singleShot(0, self, lambda: self.commands.run(partial(take, path)))

    def _panels(self) -> list[JobStep]:
        flows = {"Flow matrix": self.flows, "Routings": self.routings, "Demands": self.demands}
        track = {"Track": self.track, "Floor": self.floor, "Cells": self.cells}
        decide: dict[str, QWidget] = {
            "Layouts": self.layouts,
            "Alternatives": self.alternatives,
            "Traffic": self.traffic,
            "Vehicles": self.vehicles,
            "Plan": self.plan,
            "Uncertainty": self.uncertainty,
        }
        return [
            JobStep("Plant", 0.32, {"Machines": self.machines, "Rules": self.rules}),
            JobStep("Flows", 0.52, flows),
            JobStep("Track and floor", 0.3, track),
            JobStep("Decide", 0.47, decide),
        ]

    def _arrange(self) -> None:
        actions = self.commands
        tools = row(
            actions.bar("start_page", "new", "open", "save", "import_file"),
            actions.bar("undo", "redo"),
            self.solving.controls,
            None,
            actions.bar("trade_off", "settings", "export_report"),
            margin=4,
            spacing=18,
        )
        screens = QStackedWidget()
        work = column(tools, divider(), (self.workspace, 1), self.notices, spacing=0)
        screens.addWidget(holder(work))
        screens.addWidget(self.start_page)
        self.setCentralWidget(holder(column((screens, 1), self.messages, spacing=0)))
        fill_menus(self.menuBar(), actions, self.theme)
        geometry = QSettings().value("window/geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            self.resize(USUAL_SIZE.boundedTo(self.screen().availableSize()))
            if self.size() != USUAL_SIZE:
                self.setWindowState(Qt.WindowState.WindowMaximized)

    def _connect(self) -> None:
        actions, document, show_panel = self.commands, self.document, self.workspace.show_panel
        jobs = [job for job in self.findChildren(ProjectJob) if job is not self.uncertainty.job]
        connect_stop(actions, jobs)
        actions.bind(
            quit=self.close,
            start_page=self._show_start_page,
            settings=lambda: SettingsDialog(self, document).ask(),
            goal=lambda: GoalDialog(self, document).ask(),
            show_plant=partial(show_panel, 0),
            show_flows=partial(show_panel, 1),
            show_track=partial(show_panel, 2),
            show_decide=partial(show_panel, 3),
            show_drawing=partial(reveal, self.drawing),
        )
        has_none = unless(lambda: document.project.machines, "there are no machines yet")
        actions.require(_NEED_MACHINES, has_none, document.changed)
        actions.refused.connect(self.messages.warn)
        self.theme.changed.connect(actions.paint_icons)
        self.start_page.chosen.connect(self.files.open)
        self.start_page.begun.connect(self._begin_with)
        self.solving.conflict_found.connect(partial(reveal, self.rules))
        self.optimizer.started.connect(self.drawing.end_preview)
        self.workspace.tabs.currentChanged.connect(self.drawing.canvas.toolbox.put_away)
        self.files.plant_arrived.connect(partial(reveal, self.drawing))
        document.opened.connect(self._show_machines)
        document.edited.connect(self._follow)
        document.history_changed.connect(self._show_title)
        self._follow()

    def _follow_terms(self) -> None:
        if use_terms(self.document.project):
            self.commands.reword()
            self.workspace.rename(self.machines, in_terms("Machines"))
            reword(self)

    def _follow(self) -> None:
        project, workspace = self.document.project, self.workspace
        workspace.offer(self.plan, bool(project.demands))
        workspace.offer(self.vehicles, has_vehicles(project))
        self.commands["simulate"].setVisible(has_vehicles(project))
        if self.start_page.isVisible():
            reveal(self.drawing)
        self._show_title()

    def _show_machines(self) -> None:
        reveal(self.machines)
        if self.document.project.machines:
            self.drawing.setFocus()

    def _show_start_page(self) -> None:
        project = self.document.project
        self.start_page.back.setVisible(bool(project.machines or project.floor))
        reveal(self.start_page)

    def _begin_with(self, command: str) -> None:
        """What is opened from the start page must not land in the project that the page hides."""
        if self.start_page.back.isHidden() or self.files.new():
            self.commands[command].trigger()

    def _precompile(self) -> None:
        if self.isVisible():
            Job(self).start(lambda report, should_stop: precompile(should_stop))

    def _show_title(self) -> None:
        # Qt takes a doubled placeholder for the text itself.
        name = document_name(self.document).replace("[*]", "[*][*]")
        self.setWindowTitle(f"{name}[*] – DCFLP")
        self.setWindowModified(self.document.is_modified)
