"""Optimizing the document in a thread, and putting the answer where it harms no newer work."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property

from PySide6.QtCore import QObject, QTimer, Signal

from dcflp_gui.editing.document import Document
from dcflp_gui.project.goal_settings import GoalSettings
from dcflp_gui.project.optimization import (
    RunSettings,
    kept_text,
    layout_found,
    record_run,
    solve_project,
    with_hand_layout_kept,
)
from dcflp_gui.project.parts import free_name
from dcflp_gui.project.project import Project
from dcflp_gui.runs.job import Runner, failure_message
from solvers import Progress, Result, Status
from solvers.conflicts import lack_of_room
from solvers.model.layout import Layout

# Every view follows a preview, at a cost that grows with the flow matrix. So previews are this far
# apart, and a millisecond more for each so many of its cells.
PREVIEW_MILLISECONDS = 80
CELLS_A_MILLISECOND = 2000


class Outcome(Enum):
    """What became of a run's answer."""

    APPLIED = auto()
    NO_BETTER = auto()
    SET_ASIDE = auto()
    OUTDATED = auto()
    NO_LAYOUT = auto()


@dataclass(frozen=True)
class Ending:
    """`before` is the project as the run began. An answer that is SET_ASIDE is `kept_as` a name."""

    outcome: Outcome
    result: Result
    was_stopped: bool
    before: Project
    kept_as: str = ""


class _Answers:
    """Where one run's answers go in a project that the user may be editing."""

    def __init__(self, snapshot: Project, settings: RunSettings) -> None:
        self.snapshot, self._settings = snapshot, settings
        self.kept_as = ""
        self._last_placed = snapshot
        self._last_set_aside: Project | None = None

    @cached_property
    def _cost_before(self) -> float:
        return self.snapshot.evaluate().travel

    def place(self, project: Project, result: Result, is_whole: bool) -> tuple[Outcome, Project]:
        """`project`, which has the snapshot's data, with the answer of a whole run or of a part."""
        snapshot = self.snapshot
        if result.order is None or result.cost is None:
            return Outcome.NO_LAYOUT, project
        if (
            not is_whole
            and result.lower_bound is None
            and layout_found(snapshot, result) == snapshot.layout
        ):
            # It has got nowhere: a record would pass the layout off as optimized.
            return Outcome.NO_BETTER, project
        solved = record_run(snapshot, result, self._settings)
        project = replace(project, last_run=solved.last_run)
        own = (self._last_placed, self._last_set_aside, solved)
        if not any(_same_layout(project, each) for each in own if each is not None):
            return Outcome.SET_ASIDE, self._set_aside(project, solved)
        rank = _rank(solved, solved.layout, result.cost)
        before = _rank(solved, snapshot.layout, self._cost_before)
        if before <= rank and snapshot.evaluate().can_be_built:
            return Outcome.NO_BETTER, project
        self._last_placed = solved
        return Outcome.APPLIED, project.with_layout(solved.layout)

    def _set_aside(self, project: Project, solved: Project) -> Project:
        """A run has one named layout, which each better answer replaces."""
        layouts = {layout.name: layout for layout in project.layouts}
        if self.kept_as not in layouts:
            self.kept_as = free_name("Optimized", layouts, 1)
        layouts[self.kept_as] = solved.named(self.kept_as, solved.layout)
        self._last_set_aside = solved
        return replace(project, layouts=tuple(layouts.values()))


def _rank(project: Project, layout: Layout, travel: float) -> tuple[float, ...]:
    """By the goal, and at a tie by what it takes to get there from the baseline."""
    moving = project.evaluate(layout).moving_cost, project.evaluate(layout).moves
    return (*project.evaluate(layout).rank, *(each or 0 for each in moving))


def _same_layout(project: Project, other: Project) -> bool:
    return project.placement.layout(other.order, other.layout.positions_in_order) == project.layout


def _news(progress: Progress) -> tuple[object, ...]:
    return progress.order, progress.positions, progress.lower_bound


class Optimizer(Runner):
    """One run at a time, on a snapshot.

    Throughout, the document shows the project as Stop would leave it. A change of the data stops
    the run and voids what it finds from then on. A move by hand lets it go on, but its answer is
    then kept as a named layout. `changed` follows any change of the public state.
    """

    started = Signal()
    progressed = Signal(object)
    changed = Signal()
    finished = Signal(object)
    failed = Signal(str)

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.settings = RunSettings()
        self.progress: Progress | None = None
        # What the last start did to the project, for the user to be told.
        self.notice = ""
        self._document = document
        self._placement = _Answers(Project(), self.settings)
        self._previewed: Progress | None = None
        self._orphaned = self._is_outdated = False
        self._conflict: tuple[str, tuple[int, ...]] | None = None
        self._cause = ""
        self._pause = QTimer(self, singleShot=True)
        self._pause.timeout.connect(self._preview_news)
        document.edited.connect(self._check_edit)
        document.opened.connect(self._orphan)

    @property
    def conflict(self) -> list[int]:
        """The indices in `project.rules` of the rules that are proven to allow no layout."""
        project = self._document.project
        if self._conflict is None or self._conflict[0] != project.fingerprint:
            return []
        active = [index for index, entry in enumerate(project.rules) if entry.enabled]
        return [active[index] for index in self._conflict[1] if index < len(active)]

    @property
    def conflict_cause(self) -> str:
        """A sentence on where, and by how much, those rules leave no room; or empty."""
        return self._cause if self.conflict else ""

    def start(self, settings: RunSettings, goal: GoalSettings | None = None) -> None:
        """A new `goal`, and keeping a layout made by hand, make one undo step with the result."""
        if self.is_running:
            return
        project = self._document.project
        snapshot = with_hand_layout_kept(project)
        self.notice = "" if snapshot is project else kept_text(snapshot)
        self._document.preview(snapshot if goal is None else replace(snapshot, goal=goal))
        snapshot = self._document.project
        self.settings, self._placement = settings, _Answers(snapshot, settings)
        self._orphaned, self._is_outdated, self._previewed = False, False, None
        self._pause.stop()
        self._pause.setInterval(PREVIEW_MILLISECONDS + snapshot.flows.size // CELLS_A_MILLISECOND)
        job = self.new_job(lambda report, stop: solve_project(snapshot, settings, report, stop))
        job.progressed.connect(self._take_progress)
        job.succeeded.connect(self._take_result)
        job.failed.connect(self._take_failure)
        job.start()
        self.started.emit()
        self.changed.emit()

    def _check_edit(self) -> None:
        if self.is_running and not self._orphaned:
            if self._document.project.fingerprint != self._placement.snapshot.fingerprint:
                self._is_outdated, self.progress = True, None
                self.stop()
            self._preview()
            self.changed.emit()

    def _orphan(self) -> None:
        self._orphaned, self._is_outdated, self.progress = True, True, None
        self.stop()
        self.changed.emit()

    def _take_progress(self, progress: Progress) -> None:
        if not self._is_outdated:
            self.progress = progress
            if not self._pause.isActive():
                self._preview_news()
            self.progressed.emit(progress)
            self.changed.emit()

    def _preview_news(self) -> None:
        now, last = self.progress, self._previewed
        if now is None or now.order is None or not self.is_running:
            return
        if last is None or _news(now) != _news(last):
            self._preview()
            self._pause.start()

    def _preview(self) -> None:
        if (now := self.progress) is not None:
            self._previewed = now
            figures = {name: each for name, each in vars(now).items() if name != "compiling"}
            part = Result(**figures, status=Status.FEASIBLE, method=self.settings.method)
            self._document.preview(self._placement.place(self._document.project, part, False)[1])

    def _take_result(self, result: Result) -> None:
        self.progress = None
        if not self._is_outdated:
            figures = result.order, result.cost, result.lower_bound, result.seconds
            self.progressed.emit(Progress(*figures, value=result.value))
        if not self._orphaned:
            self.finished.emit(self._end(result))
        self.changed.emit()

    def _take_failure(self, failure: BaseException) -> None:
        self.progress = None
        if not self._is_outdated:
            # The layout on screen is what it is, but a failed run's bound is not to be trusted.
            earlier = self._placement.snapshot.last_run
            self._document.preview(replace(self._document.project, last_run=earlier))
            self._document.settle()
        self.failed.emit(failure_message(failure))
        self.changed.emit()

    def _end(self, result: Result) -> Ending:
        placement, was_stopped = self._placement, self.was_stopped
        if self._is_outdated:
            return Ending(Outcome.OUTDATED, result, was_stopped, placement.snapshot)
        outcome, project = placement.place(self._document.project, result, not was_stopped)
        if outcome is Outcome.NO_LAYOUT:
            self._conflict = (placement.snapshot.fingerprint, result.conflict)
            lack = lack_of_room(project.problem(), result.conflict, project.naming)
            self._cause = f"The cause: {lack}." if lack else ""
        self._document.preview(project)
        self._document.settle()
        return Ending(outcome, result, was_stopped, placement.snapshot, placement.kept_as)
