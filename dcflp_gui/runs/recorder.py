"""Searches whose results the project keeps: each demand's best layout, and the plan."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from dcflp_gui.editing import demand_commands
from dcflp_gui.editing.document import Changed, Document
from dcflp_gui.project import demand_table, plans
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.plans import failure_text
from dcflp_gui.project.project import Project
from dcflp_gui.runs.job import Report, Runner, ShouldStop, failure_message
from solvers import LayoutPlan, Progress, Status


class SearchProgress(NamedTuple):
    """The snapshot with what is found so far. A `remark` says why something is missing."""

    project: Project
    seconds: float = 0.0
    compiling: bool = False
    remark: str = ""


class RecordedSearch(NamedTuple):
    """It holds for as long as the project keeps its `fingerprint`."""

    work: Callable[[Project, RunSettings, Report, ShouldStop], SearchProgress]
    fingerprint: Callable[[Project], object]
    record: Callable[[Document, Project], None]


def _find_optima(
    project: Project, settings: RunSettings, report: Report, stop: ShouldStop
) -> SearchProgress:
    def show(so_far: Project, standing: Progress) -> None:
        report(SearchProgress(so_far, standing.seconds, standing.compiling))

    project, failure = demand_table.with_optima(project, settings, show, stop)
    if failure is None or stop():
        return SearchProgress(project)
    if failure.status is Status.INFEASIBLE:
        return SearchProgress(project, remark="No layout is possible. Optimize shows why.")
    return SearchProgress(
        project, remark="No layout that obeys the rules was found in the time allowed."
    )


def _find_plan(
    project: Project, settings: RunSettings, report: Report, stop: ShouldStop
) -> SearchProgress:
    shown, figures = project, None

    def show(plan: LayoutPlan) -> None:
        nonlocal shown, figures
        if figures != (figures := (plan.value, plan.lower_bound, plan.never_move, plan.move_once)):
            shown = plans.with_plan(project, plan)
        report(SearchProgress(shown, plan.seconds, plan.compiling))

    plan = plans.search_plan(project, settings, show, stop)
    remark = "" if plan.periods else failure_text(project, plan)
    return SearchProgress(plans.with_plan(project, plan), remark=remark)


OPTIMA = RecordedSearch(_find_optima, demand_table.fingerprints, demand_commands.record_optima)
PLAN = RecordedSearch(_find_plan, plans.fingerprint, demand_commands.record_plan)


class Recorder(Runner):
    """One search at a time, on a snapshot. Its result is one undo step, also after Stop.

    A change of its data stops the search and voids it. `changed` follows any change of `standing`,
    which is None between searches, and of `remark`.
    """

    changed = Signal()

    def __init__(
        self, document: Document, search: RecordedSearch, parent: QObject | None = None
    ) -> None:
        super().__init__(parent)
        self.standing: SearchProgress | None = None
        self.remark, self._time_limit = "", 1.0
        self._document, self._search = document, search
        self._fingerprint: object = None
        document.changed.connect(self._check_change)
        document.opened.connect(self._orphan)

    @property
    def share(self) -> float:
        """Of the time limit."""
        return min(self.standing.seconds / self._time_limit, 1.0) if self.standing else 0.0

    def start(self, settings: RunSettings) -> None:
        """With the automatic method: the one that is chosen for Optimize may suit only its goal."""
        if self.is_running:
            return
        project, self._time_limit = self._document.project, settings.time_limit
        self._fingerprint = self._search.fingerprint(project)
        self.standing, self.remark = SearchProgress(project), ""
        job = self.new_job(partial(self._search.work, project, replace(settings, method="auto")))
        job.progressed.connect(self._take_progress)
        job.succeeded.connect(self._take_result)
        job.failed.connect(self._take_failure)
        job.ended.connect(self.changed)
        job.start()
        self.changed.emit()

    def _check_change(self, change: Changed) -> None:
        if self.standing is None:
            self.remark = ""
        elif change & ~Changed.RUN and self._fingerprint != self._search.fingerprint(
            self._document.project
        ):
            self._orphan()
            self.remark = "The data changed, so the search was stopped."

    def _orphan(self) -> None:
        self.standing, self.remark = None, ""
        self.stop()
        self.changed.emit()

    def _take_progress(self, standing: SearchProgress) -> None:
        if self.standing is not None:
            self.standing = standing
            self.changed.emit()

    def _take_failure(self, failure: BaseException) -> None:
        self.standing, self.remark = None, f"The search failed: {failure_message(failure)}."

    def _take_result(self, standing: SearchProgress) -> None:
        if self.standing is not None:
            self.standing = None
            self._search.record(self._document, standing.project)
            self.remark = standing.remark
