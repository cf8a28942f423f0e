"""Optimize: from the snapshot to the layout on screen.

The button (`views/optimization.py`) calls `Optimizer.optimize`, which runs `solve_project` on a
snapshot in a thread. Each better layout goes through `_Answers.place` to `Document.preview`, and
every view redraws from the document. When the run ends, `Document.settle` makes the last preview
one undo step, and `finished` tells the window what to say.
"""

from dataclasses import dataclass, replace
from enum import Enum, auto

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
from dcflp_gui.runs.job import ProjectJob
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
    NO_LAYOUT = auto()


@dataclass(frozen=True)
class Ending:
    """How a run ended.

    `before` is the project as the run began. If the answer was set aside, `kept_as` is its name
    under Layouts.
    """

    outcome: Outcome
    result: Result
    was_stopped: bool
    before: Project
    kept_as: str = ""


class _Answers:
    """Puts the answers of one run into a project whose layout the user may be changing."""

    def __init__(self, snapshot: Project, settings: RunSettings) -> None:
        self.snapshot, self._settings = snapshot, settings
        self.kept_as = ""
        self._last_placed = snapshot
        self._last_set_aside: Project | None = None

    def place(self, project: Project, result: Result, is_whole: bool) -> tuple[Outcome, Project]:
        """Return what becomes of this result, and the project on screen with the result in it.

        The result replaces the current layout if it is better than the one that the run began
        with. If the user has moved a machine meanwhile, it is kept as a named layout instead.
        `is_whole` is false for a run that is still going on or was stopped.
        """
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
        is_better = _rank(solved, solved.layout) < _rank(solved, snapshot.layout)
        if not is_better and snapshot.evaluate().can_be_built:
            return Outcome.NO_BETTER, project
        self._last_placed = solved
        return Outcome.APPLIED, project.with_layout(solved.layout)

    def _set_aside(self, project: Project, solved: Project) -> Project:
        """Keep the run's layout under a name. Each better answer of the run replaces it."""
        layouts = {layout.name: layout for layout in project.layouts}
        if self.kept_as not in layouts:
            self.kept_as = free_name("Optimized", layouts, 1)
        layouts[self.kept_as] = solved.named(self.kept_as, solved.layout)
        self._last_set_aside = solved
        return replace(project, layouts=tuple(layouts.values()))


def _rank(project: Project, layout: Layout) -> tuple[float, ...]:
    """Order layouts by the goal, and at a tie by the moves that they need from the baseline."""
    evaluation = project.evaluate(layout)
    return (*evaluation.rank, evaluation.moving_cost or 0, evaluation.moves or 0)


def _same_layout(project: Project, other: Project) -> bool:
    return project.placement.like(other.layout) == project.layout


def _news(progress: Progress) -> tuple[object, ...]:
    return progress.order, progress.positions, progress.lower_bound


class Optimizer(ProjectJob):
    """The job behind Optimize. During a run, the document shows the project as Stop would leave it.

    `finished` carries an `Ending`. `notice` tells the user if a layout that was made by hand was
    kept under a name before the run.
    """

    finished = Signal(object)

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(document, parent, noun="run")
        self.settings, self.notice = RunSettings(), ""
        self._answers = _Answers(self.snapshot, self.settings)
        self._previewed: Progress | None = None
        self._conflict: tuple[str, tuple[int, ...]] | None = None
        self._cause, self._steps_before = "", 0
        self._pause = QTimer(self, singleShot=True)
        self._pause.timeout.connect(self._preview_news)
        self.progressed.connect(self._preview_news)
        self.succeeded.connect(self._take_result)
        self.failed.connect(self._drop_bound)
        # An edit may move a machine, and so change where the run's layout belongs.
        document.edited.connect(self._preview)

    @property
    def conflict(self) -> list[int]:
        """The indices in `project.rules` of the rules that are proven to allow no layout."""
        project = self.document.project
        if self._conflict is None or self._conflict[0] != project.fingerprint:
            return []
        return project.rule_indices(self._conflict[1])

    @property
    def conflict_cause(self) -> str:
        """A sentence on where, and by how much, those rules leave no room; or empty."""
        return self._cause if self.conflict else ""

    def optimize(self, settings: RunSettings, goal: GoalSettings | None = None) -> None:
        """Start a run. A new `goal` becomes part of the same undo step as the result."""
        if self.is_running:
            return
        document = self.document
        project = with_hand_layout_kept(document.project)
        self.notice = "" if project is document.project else kept_text(project)
        document.preview(project if goal is None else replace(project, goal=goal))
        self.settings, self._answers = settings, _Answers(document.project, settings)
        self._previewed, self._steps_before = None, document.undo_stack.index()
        self._pause.stop()
        self._pause.setInterval(PREVIEW_MILLISECONDS + project.flows.size // CELLS_A_MILLISECOND)
        self.start(solve_project, settings)

    def _preview_news(self) -> None:
        """Show a new layout or bound, unless the last preview was only a moment ago."""
        now, last = self.progress, self._previewed
        if now is None or now.order is None or self._pause.isActive():
            return
        if last is None or _news(now) != _news(last):
            self._preview()
            self._pause.start()

    def _preview(self) -> None:
        if (now := self.progress) is not None:
            self._previewed = now
            figures = {name: each for name, each in vars(now).items() if name != "compiling"}
            so_far = Result(**figures, status=Status.FEASIBLE, method=self.settings.method)
            _, project = self._answers.place(self.document.project, so_far, is_whole=False)
            self.document.preview(project)

    def _take_result(self, result: Result) -> None:
        figures = result.order, result.cost, result.lower_bound, result.seconds
        self.progressed.emit(Progress(*figures, value=result.value))
        answers, was_stopped = self._answers, self.was_stopped
        outcome, project = answers.place(self.document.project, result, is_whole=not was_stopped)
        if outcome is Outcome.NO_LAYOUT:
            self._conflict = (self.snapshot.fingerprint, result.conflict)
            lack = lack_of_room(project.problem(), result.conflict, project.naming)
            self._cause = f"The cause: {lack}." if lack else ""
        self.document.preview(project)
        if outcome is Outcome.SET_ASIDE and self.document.undo_stack.index() > self._steps_before:
            self.document.settle_before_move()
        self.document.settle()
        self.finished.emit(Ending(outcome, result, was_stopped, self.snapshot, answers.kept_as))

    def _drop_bound(self) -> None:
        """After a failure, keep the layout on screen, but not the bound, which is in doubt."""
        self.document.preview(replace(self.document.project, last_run=self.snapshot.last_run))
        self.document.settle()
