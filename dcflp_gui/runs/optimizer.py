"""Optimizing the document in a thread, and putting the answer where it harms no newer work."""

from dataclasses import dataclass, replace
from enum import Enum, auto

from PySide6.QtCore import QObject, Signal

from dcflp_gui.editing.commands import free_name
from dcflp_gui.editing.document import Document
from dcflp_gui.project.figures import broken_rules, loaded_travel
from dcflp_gui.project.parts import Layout
from dcflp_gui.project.project import Project
from dcflp_gui.project.running import RunSettings, record_run, solve_project
from dcflp_gui.runs.job import Runner, failure_message
from solvers import Progress, Result


class Fate(Enum):
    """What became of a run's answer."""

    APPLIED = auto()
    NO_BETTER = auto()
    SET_ASIDE = auto()
    OUTDATED = auto()
    NO_LAYOUT = auto()


@dataclass(frozen=True)
class Ending:
    """`cost_before` is that of the current layout when an answer came that could be used."""

    fate: Fate
    result: Result
    was_stopped: bool
    cost_before: float | None = None


class Optimizer(Runner):
    """One run at a time, on a snapshot.

    A change of the data stops the run and voids its answer. A move by hand lets it go on, but its
    answer is then kept as a named layout. `changed` follows any change of the public state.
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
        self._document = document
        self._snapshot = Project()
        self._orphaned = False
        self._conflict: tuple[str, tuple[int, ...]] | None = None
        document.changed.connect(self._check_edit)
        document.opened.connect(self._orphan)

    @property
    def incumbent(self) -> tuple[int, ...] | None:
        """The run's best layout, as long as it is going to become the current one."""
        if self.progress is None or self.progress.order is None or self._moved_by_hand():
            return None
        order = self.progress.order
        first = order.index(self._document.project.origin)
        return order[first:] + order[:first]

    @property
    def conflict(self) -> list[int]:
        """The indices in `project.rules` of the rules that are proven to allow no layout."""
        project = self._document.project
        if self._conflict is None or self._conflict[0] != project.fingerprint:
            return []
        active = [index for index, entry in enumerate(project.rules) if entry.enabled]
        return [active[index] for index in self._conflict[1] if index < len(active)]

    def start(self, settings: RunSettings) -> None:
        if self.is_running:
            return
        snapshot = self._document.project
        self.settings, self._snapshot, self._orphaned = settings, snapshot, False
        job = self.new_job(lambda report, stop: solve_project(snapshot, settings, report, stop))
        job.progressed.connect(self._take_progress)
        job.succeeded.connect(self._take_result)
        job.failed.connect(self._take_failure)
        job.start()
        self.started.emit()
        self.changed.emit()

    def _is_outdated(self) -> bool:
        project = self._document.project
        return self._orphaned or (
            project is not self._snapshot and project.fingerprint != self._snapshot.fingerprint
        )

    def _moved_by_hand(self) -> bool:
        order, before = self._document.project.order, self._snapshot.order
        first = before.index(order[0])
        return order != before[first:] + before[:first]

    def _check_edit(self) -> None:
        if self.is_running:
            if self._is_outdated():
                self.progress = None
                self.stop()
            self.changed.emit()

    def _orphan(self) -> None:
        self._orphaned, self.progress = True, None
        self.stop()
        self.changed.emit()

    def _take_progress(self, progress: Progress) -> None:
        if not self._is_outdated():
            self.progress = progress
            self.progressed.emit(progress)
            self.changed.emit()

    def _take_result(self, result: Result) -> None:
        self._take_progress(Progress(result.order, result.cost, result.lower_bound, result.seconds))
        self.progress = None
        if not self._orphaned:
            self.finished.emit(self._place(result, self.was_stopped))
        self.changed.emit()

    def _take_failure(self, failure: BaseException) -> None:
        self.progress = None
        self.failed.emit(failure_message(failure))
        self.changed.emit()

    def _place(self, result: Result, was_stopped: bool) -> Ending:
        if self._is_outdated():
            return Ending(Fate.OUTDATED, result, was_stopped)
        project = self._document.project
        if result.order is None or result.cost is None:
            self._conflict = (project.fingerprint, result.conflict)
            return Ending(Fate.NO_LAYOUT, result, was_stopped)
        if was_stopped and result.lower_bound is None and result.order == self._snapshot.order:
            # Stopped before it got anywhere: a record would pass the layout off as optimized.
            return Ending(Fate.NO_BETTER, result, was_stopped)
        solved = record_run(project, result, self.settings)
        fate, cost_before = Fate.APPLIED, loaded_travel(project, project.order)
        if self._moved_by_hand():
            fate = Fate.SET_ASIDE
            name = free_name("Optimized", (layout.name for layout in project.layouts), 1)
            layouts = (*project.layouts, Layout(name, solved.order))
            solved = replace(solved, order=project.order, layouts=layouts)
        elif not broken_rules(project, project.order) and cost_before <= result.cost:
            fate = Fate.NO_BETTER
            solved = replace(solved, order=project.order)
        self._document.apply("Optimize", solved)
        return Ending(fate, result, was_stopped, cost_before)
