"""The page Demands, with its three tabs."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget, QWidget

from dcflp_gui.editing.demand_commands import change_uncertainty
from dcflp_gui.editing.document import Document
from dcflp_gui.project import plans, uncertainty
from dcflp_gui.project.records import Uncertainty
from dcflp_gui.runs.analyses import find_optima, find_plan, optima_job, plan_job
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.demands.plan_page import PlanPage
from dcflp_gui.views.demands.saving_page import SavingPage
from dcflp_gui.views.demands.table_page import TablePage
from dcflp_gui.views.optimization import OptimizeControls
from solvers import InputError


class DemandsPanel(QTabWidget):
    """The three tabs and their searches. `wanted` asks the window to show the page."""

    wanted = Signal()

    def __init__(self, document: Document, actions: Actions, solving: OptimizeControls) -> None:
        super().__init__(documentMode=True)
        self._document, self._actions, self._solving = document, actions, solving
        self.optima, self.planner = optima_job(document, self), plan_job(document, self)
        self.table = TablePage(document, actions, self.optima)
        self.plan = PlanPage(document, actions, self.planner)
        self.saving = SavingPage(document)
        self.addTab(self.table, "Layouts against demands")
        self.addTab(self.plan, "Plan")
        self.addTab(self.saving, uncertainty.TITLE)
        actions.bind(find_optima=self._find_optima, plan=self._plan, how_sure=self._ask_how_sure)
        self.optima.changed.connect(self._enable)
        self.planner.changed.connect(self._enable)
        document.changed.connect(self._enable)
        self._enable()

    @property
    def has_use(self) -> bool:
        project = self._document.project
        return bool(project.demands or project.uncertainty or project.plan)

    def _enable(self) -> None:
        project = self._document.project
        is_idle = not (self.optima.is_running or self.planner.is_running)
        self._actions.offer(self.has_use, "find_optima", "plan", "scale_demand")
        self._actions.enable(is_idle and bool(project.demands), "find_optima")
        self._actions.enable(is_idle and bool(project.machines), "plan")
        self._actions.enable(bool(project.machines), "how_sure")

    def _reveal(self, page: QWidget) -> None:
        self.setCurrentWidget(page)
        self.wanted.emit()

    def _find_optima(self) -> None:
        self._reveal(self.table)
        self.optima.start(find_optima, self._solving.automatic_settings())

    def _plan(self) -> None:
        self._reveal(self.plan)
        if reason := self.plan.refusal():
            raise InputError(reason)
        plans.plan_problem(self._document.project)
        self.planner.start(find_plan, self._solving.automatic_settings())

    def _ask_how_sure(self) -> None:
        change_uncertainty(self._document, self._document.project.uncertainty or Uncertainty())
        self._reveal(self.saving)
