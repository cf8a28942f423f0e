"""The searches for alternatives: trade-offs, other tracks, cells, and each demand's best layout."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QSpinBox, QWidget

from dcflp_gui.editing import commands
from dcflp_gui.editing.cell_commands import adopt_cells
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.layout_commands import adopt_point, adopt_track
from dcflp_gui.project import fingerprints, trade_offs
from dcflp_gui.project.cells import search as cells
from dcflp_gui.project.demand_table import EXPLANATION, DemandTable, LayoutRow
from dcflp_gui.project.goals import limits_text
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_comparison import (
    TWO_WAY_CAVEAT,
    TrackOption,
    goal_note,
    search_track,
    track_options,
)
from dcflp_gui.project.trade_offs import Axis, Compromise, Curve
from dcflp_gui.project.verdict import verdict
from dcflp_gui.project.wording import NOTHING, names_text
from dcflp_gui.runs.analyses import find_optima, record_findings
from dcflp_gui.runs.job import ProjectJob, Report, ShouldStop
from dcflp_gui.views.progress import StatusLine, searching
from dcflp_gui.views.widgets import Choice, captioned, holder, row
from solvers import Progress
from solvers.grouping.kinds import KindCosts
from solvers.grouping.split import usual_cell_size
from solvers.model.cells import MAX_CELLS
from solvers.model.track import TRACK_KINDS

# For each kind of track. Optimize can go on from the layout that is adopted.
TRACK_SECONDS = 5.0
USUAL_CELL = 10
NO_LAYOUT = "In the cells that were found, no layout meets all rules and limits. Try other cells."


class Alternative(NamedTuple):
    """A row of the table, whose `texts` and `project` are worked out when they are needed.

    One that cannot be adopted has no `project`. `adopt` may return a sentence on what it has done.
    """

    title: str
    texts: Callable[[], Sequence[str]]
    project: Callable[[], Project] | None = None
    adopt: Callable[[], str | None] = lambda: None


class Findings(NamedTuple):
    """What a search has to show. The `lesson` stands above the table, and the `note` below it."""

    headings: Sequence[str] = ()
    alternatives: Sequence[Alternative] = ()
    lesson: str = ""
    note: str = ""
    warning: str = ""


class Search(QObject):
    """One question that the page Alternatives can answer. `fields` holds what it asks first."""

    title: str
    fields: QWidget | None = None

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self.document, self.settings = document, RunSettings()
        self.job = ProjectJob(document, self, self.key)

    def key(self, project: Project) -> object:
        """All that the answer depends on."""
        return project.fingerprint, project.machines

    def applies(self) -> bool:
        """Whether the question can be asked of the project."""
        return True

    def is_answered(self) -> bool:
        """Whether there is something to show for the present data."""
        return self.job.is_running or self.job.answer is not None

    def start(self, settings: RunSettings) -> None:
        """Begin to search."""
        raise NotImplementedError

    def findings(self) -> Findings:
        """What is known so far."""
        raise NotImplementedError

    def describe(self, progress: Any) -> StatusLine:
        """The status line for a report of the job."""
        return searching(progress.share, progress.compiling)


class TradeOffSearch(Search):
    """The best compromises between travel and another figure. The project keeps what is found."""

    def __init__(self, document: Document, parent: QObject, axis: Axis) -> None:
        super().__init__(document, parent)
        self.axis, self.title = axis, f"Trade-off: {axis.title.lower()}"
        self.curve: Curve | None = None
        self._remembered: Curve | None = None
        self.job.progressed.connect(self._remember)
        self.job.succeeded.connect(self._remember)

    def key(self, project: Project) -> object:
        return trade_offs.fingerprint(project, axis=self.axis)

    def applies(self) -> bool:
        return self.axis.lack(self.document.project) is None

    def is_answered(self) -> bool:
        return super().is_answered() or self._kept_curve() is not None

    def start(self, settings: RunSettings) -> None:
        """A search that ran out of time is repeated with twice as much."""
        last = self.job.answer
        if last is not None and not (last.found.complete or self.job.was_stopped):
            time_limit = max(settings.time_limit, 2 * self.settings.time_limit)
            settings = replace(settings, time_limit=time_limit)
        self.settings = settings
        self.job.start(_explore, self.axis, settings)

    def findings(self) -> Findings:
        project = self.document.project
        curve = self.curve = self.job.progress or self.job.answer or self._kept_curve()
        if curve is None:
            return Findings(note="Search finds the least travel for each limit on this figure.")
        headings = trade_offs.headings(curve.project, self.axis)
        alternatives = list(map(self.alternative, curve.points))
        if curve.found.failure:
            return Findings(headings, alternatives, warning=curve.standing)
        lesson = curve.lesson if project.machines else ""
        return Findings(headings, alternatives, lesson, curve.standing)

    def alternative(self, point: Compromise) -> Alternative:
        """A point of the curve, or one of the project's own layouts."""
        project = self.document.project
        return Alternative(
            point.name or f"With {self.axis.text(project, point.figure)}",
            partial(trade_offs.row, self.curve.project if self.curve else project, point),
            partial(project.with_layout, point.layout),
            partial(self._adopt, point),
        )

    def describe(self, progress: Curve) -> StatusLine:
        found = progress.found
        return searching(found.seconds / self.settings.time_limit, found.compiling)

    def _kept_curve(self) -> Curve | None:
        return trade_offs.kept_curve(self.document.project, self.axis)

    def _remember(self, curve: Curve) -> None:
        last, self._remembered = self._remembered, curve
        is_news = last is None or last.found.points != curve.found.points or curve.found.complete
        if is_news and curve.points:
            self.document.remember(trade_offs.records_with(self.document.project, curve))

    def _adopt(self, point: Compromise) -> str | None:
        goal = self.document.project.goal
        adopt_point(self.document, self.curve, point, self.settings)
        if self.document.project.goal == goal:
            return None
        limits = limits_text(self.document.project)
        return f"Optimize now keeps to {limits}." if limits else "No limit is left."


def _explore(
    project: Project, axis: Axis, settings: RunSettings, report: Report, should_stop: ShouldStop
) -> Curve:
    question = trade_offs.as_question(project, axis)
    return trade_offs.explore(question, axis, settings, report, should_stop)


class _Tracks(NamedTuple):
    """The plant on each kind of track that has been searched, its own kind first.

    With cells, `kinds` has what each cell comes to on each kind of track.
    """

    options: tuple[TrackOption, ...]
    share: float = 0.0
    compiling: bool = False
    kinds: KindCosts | None = None


def _compare_tracks(
    project: Project, settings: RunSettings, report: Report, should_stop: ShouldStop
) -> _Tracks:
    options = sorted(track_options(project), key=lambda each: each.kind.name != project.track.kind)
    done: tuple[TrackOption, ...] = ()

    def show(_: object, standing: Progress | KindCosts) -> None:
        report(_Tracks(done, len(done) / (len(options) + bool(project.cells)), standing.compiling))

    for option in options:
        if not should_stop():
            option = search_track(option, TRACK_SECONDS, progress=show, stop=should_stop)
        done = (*done, option)
    if not project.cells or done[0].fault or should_stop():
        return _Tracks(done)
    kinds = cells.cost_of_kinds(done[0].project, settings, partial(show, None), should_stop)
    return _Tracks(done, kinds=kinds)


class KindSearch(Search):
    """The plant on each kind of track. With cells, that is the main track, and then each cell."""

    title = "Compare tracks"

    def start(self, settings: RunSettings) -> None:
        self.job.start(_compare_tracks, settings)

    def findings(self) -> Findings:
        project, found = self.document.project, self.job.progress or self.job.answer
        notes = "Each has the same machines, flows and rules.", goal_note(project), TWO_WAY_CAVEAT
        note = " ".join(filter(None, notes))
        if found is None or not found.options:
            return Findings(note=note)
        own = found.options[0]
        labels = next(filter(None, (list(each.figures(own)) for each in found.options)), [])
        rows = [self._whole_track(option, own, labels) for option in found.options]
        if found.kinds is not None:
            rows += self._kinds_of_cells(found.kinds, own, labels)
        return Findings(["Track", *labels, "Verdict"], rows, _lesson(found.options), note)

    def _whole_track(self, option: TrackOption, own: TrackOption, labels: list[str]) -> Alternative:
        title = f"{option.kind.label}, as now" if option is own else option.kind.label
        title = f"Main track: {title.lower()}" if own.project.cells else title
        texts = partial(_track_row, title, option, own, labels, option.standing)
        if option.fault:
            return Alternative(title, texts)
        adopt = partial(adopt_track, self.document, option.project)
        return Alternative(title, texts, lambda: option.project, adopt)

    def _kinds_of_cells(
        self, costs: KindCosts, own: TrackOption, labels: list[str]
    ) -> list[Alternative]:
        """All cells on their best kinds, and then each cell alone on each other kind."""
        project, present = own.project, [cell.kind for cell in own.project.cells]

        def alternative(title: str, kinds: Sequence[str], remark: str) -> Alternative:
            changed = partial(cells.with_kinds, project, costs, kinds)
            return Alternative(
                title,
                lambda: _track_row(title, TrackOption(own.kind, changed()), own, labels, remark),
                changed,
                lambda: adopt_cells(self.document, self.job.snapshot, changed(), self.title),
            )

        rows = [alternative("Each cell on its best kind", costs.best, NOTHING)]
        for index, cell in enumerate(project.cells):
            for name, result in costs.results[index].items():
                if name != cell.kind and result.order is not None:
                    title = f"{cell.name}: {TRACK_KINDS[name].label.lower()}"
                    kinds = [*present[:index], name, *present[index + 1 :]]
                    remark = f"In the cell, {cells.kind_text(project, result)}"
                    rows.append(alternative(title, kinds, remark))
        return rows


def _track_row(
    title: str, option: TrackOption, own: TrackOption, labels: list[str], standing: str
) -> list[str]:
    figures = option.figures(own)
    return [title, *(figures.get(label, NOTHING) for label in labels), standing]


def _lesson(options: Sequence[TrackOption]) -> str:
    """A sentence on the best of the other kinds of track, if it beats the plant's own."""
    own, *others = options
    changes = [(change, each) for each in others if (change := each.against(own))]
    if not (gains := [(change, each) for change, each in changes if change.saved > 0]):
        return ""
    change, best = max(gains, key=lambda gain: gain[0].saved)
    return f"A {best.kind.label.lower()} needs {change.text} than the {own.kind.label.lower()}."


class CellSearch(Search):
    """Groups the machines into cells. The first row is the plant as it is."""

    title = "Find cells"

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(document, parent)
        self.count, self.largest = QSpinBox(minimum=1, maximum=MAX_CELLS), QSpinBox()
        self.largest.setToolTip("By default, a quarter more than the mean")
        self.kind = Choice("Kind", {name: kind.label for name, kind in TRACK_KINDS.items()})
        self.fields = holder(
            row(
                captioned("Cells", self.count),
                captioned("Machines in a cell, at most", self.largest),
                (self.kind, 1),
                spacing=12,
            )
        )
        self._size = 0
        self.count.valueChanged.connect(self._show_usual_size)

    def start(self, settings: RunSettings) -> None:
        self.settings = settings
        count, largest = self.count.value(), self.largest.value() or None
        self.job.start(cells.find_cells, count, largest, self.kind.currentData(), settings)

    def findings(self) -> Findings:
        project, found = self.document.project, self.job.answer or []
        self._fit_fields(project)
        now = partial(_grouping_row, project, "Now: ")
        rows = [Alternative("Now", now)] if project.machines else []
        rows += [self._alternative(each.project) for each in found if each.result.order is not None]
        notes = [cells.HEURISTIC, "Machines that a rule ties stay together."]
        if held := [machine.name for machine in project.machines if machine.held]:
            notes.append(f"Held in their cells: {names_text(held)}.")
        if len(found) > 1:
            notes.append("The smaller numbers of cells had a shorter search.")
        warning = NO_LAYOUT if found and found[-1].result.order is None else ""
        headings = (*cells.GROUPING_HEADINGS, "Arrangement")
        return Findings(headings, rows, note=" ".join(notes), warning=warning)

    def describe(self, progress: Progress) -> StatusLine:
        return searching(progress.seconds / self.settings.time_limit, progress.compiling)

    def _alternative(self, found: Project) -> Alternative:
        adopt = partial(adopt_cells, self.document, self.job.snapshot, found, self.title)
        title = f"In {len(found.cells)} cells"
        return Alternative(title, partial(_grouping_row, found), lambda: found, adopt)

    def _fit_fields(self, project: Project) -> None:
        if (size := len(project.machines)) != self._size and size:
            self._size = size
            self.largest.setMaximum(size)
            self.count.setMaximum(min(size, MAX_CELLS))
            self.count.setValue(max(len(project.cells) or round(size / USUAL_CELL), 2))
            self._show_usual_size()

    def _show_usual_size(self) -> None:
        usual = usual_cell_size(self._size, self.count.value())
        self.largest.setSpecialValueText(f"{usual} (default)")


def _grouping_row(project: Project, prefix: str = "") -> list[str]:
    count, *figures = cells.grouping_figures(project)
    return [prefix + count, *figures, verdict(project).in_short]


class DemandSearch(Search):
    """Each layout's travel in each demand, against the best possible for that demand."""

    title = "Each demand's best layout"

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(document, parent)
        self._table = DemandTable(Project())
        record = partial(record_findings, self.job, "optima", "Find each demand's best")
        self.job.succeeded.connect(record)

    def key(self, project: Project) -> object:
        return fingerprints.of_demands(project)

    def applies(self) -> bool:
        return bool(self.document.project.demands)

    def is_answered(self) -> bool:
        return self.job.is_running or bool(DemandTable(self.document.project).best_rows)

    def start(self, settings: RunSettings) -> None:
        self.job.start(find_optima, settings)

    def findings(self) -> Findings:
        project, found = self.document.project, self.job.progress
        if found is not None and found.project.optima != project.optima:
            project = replace(project, optima=found.project.optima)
        table = self._table = DemandTable(project, self._table)
        rows = [Alternative("", lambda: table.best_texts)]
        rows += map(partial(self._alternative, table), table.rows + table.best_rows)
        return Findings(table.headings, rows, table.verdict(), EXPLANATION)

    def _alternative(self, table: DemandTable, line: LayoutRow) -> Alternative:
        return Alternative(
            line.name,
            partial(table.texts, line),
            partial(self.document.project.with_layout, line.layout),
            partial(commands.adopt_layout, self.document, line.layout, f"Adopt {line.name}"),
        )
