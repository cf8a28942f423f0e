"""The plan: its timeline, and adopting and editing a period's layout."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import takewhile

from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QHideEvent, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QScrollArea

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.plots.timeline import (
    GAP_HEIGHT,
    PeriodStrip,
    draw_timeline,
    machine_at,
    strip_area,
    strips_of,
    timeline_height,
)
from dcflp_gui.editing import commands, demand_commands
from dcflp_gui.editing.document import Document
from dcflp_gui.project import fingerprints, plans
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text
from dcflp_gui.runs.analyses import find_plan, record_findings
from dcflp_gui.runs.job import ProjectJob
from dcflp_gui.views.actions import Actions, unless
from dcflp_gui.views.canvas.view import DrawingView
from dcflp_gui.views.labels import Label, plain_tip, sentence
from dcflp_gui.views.pages.page import MARGIN, Page
from dcflp_gui.views.progress import JobStatus, require_idle, searching
from dcflp_gui.views.theme import colours
from dcflp_gui.views.widgets import Facts, PictureView, column, reveal, row
from solvers import LayoutPlan

INVITATION = "Press “Plan the periods” for a layout in each, with moves only where they pay."
HINT = "Click a period to see its layout and its moves."
OUTDATED = "The data has changed since the last plan. "
SINGLE = "a plan needs a demand for each period: add them under Flows ▸ Demands"
MOST_MOVES_NAMED, MOST_MOVES_IN_A_TIP = 4, 40


def _obstacle(project: Project) -> str:
    if not project.demands:
        return SINGLE
    lack = plans.plan_lack(project)
    return lack.cause if lack else ""


class Timeline(PictureView):
    """The layout of each period, one to a row. A click or an arrow key chooses a row."""

    chosen_changed = Signal()
    activated = Signal()

    def __init__(self) -> None:
        super().__init__("The layout in each period", 0)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.strips: list[PeriodStrip] = []
        self.row, self._project = -1, Project()

    @property
    def chosen(self) -> PeriodStrip | None:
        return self.strips[self.row] if 0 <= self.row < len(self.strips) else None

    def show_strips(self, project: Project, strips: list[PeriodStrip]) -> None:
        self._project, self.strips = project, strips
        self.setMinimumHeight(timeline_height(len(strips)))
        self.update()

    def choose(self, row: int) -> None:
        self.row = min(max(row, 0), len(self.strips) - 1)
        self.update()
        self.chosen_changed.emit()

    def area_of(self, row: int) -> QRectF:
        return strip_area(QRectF(self.rect()), row)

    def draw(self, painter: QPainter, area: QRectF) -> None:
        shown = QRectF(self.visibleRegion().boundingRect()).adjusted(0, -4, 0, GAP_HEIGHT)
        rows = [row for row in range(len(self.strips)) if self.area_of(row).intersects(shown)]
        if self.chosen:
            band = self.area_of(self.row).adjusted(0, -4, 0, 4)
            painter.fillRect(band, strokes.colour(colours().selection, 0.25))
        if rows:
            span = range(rows[0], rows[-1] + 1)
            draw_timeline(painter, area, self._project, self.strips, colours(), span)

    def tip_at(self, pixel: QPointF) -> str:
        machine = machine_at(QRectF(self.rect()), self._project, self.strips, pixel)
        return "" if machine is None else plain_tip(self._project.machines[machine].name)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        rows = range(len(self.strips))
        self.choose(sum(self.area_of(row).bottom() + 4 < event.position().y() for row in rows))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.activated.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.choose(self.row + (1 if event.key() == Qt.Key.Key_Down else -1))
        else:
            super().keyPressEvent(event)


class PlanPage(Page):
    """The drawing previews the period that is chosen in the `timeline`."""

    changed = Signal()

    def __init__(
        self,
        document: Document,
        actions: Actions,
        drawing: DrawingView,
        settings: Callable[[], RunSettings],
    ) -> None:
        super().__init__(document)
        self._drawing, self._settings = drawing, settings
        self.job = ProjectJob(document, self, fingerprints.of_plan)
        self.job.succeeded.connect(partial(record_findings, self.job, "plan", "Plan"))
        self.verdict, self.costs = Label(bold=True), Facts()
        self.standing, self.moves = Label(tone="faint"), Label()
        self.timeline, self._scroller = Timeline(), QScrollArea(widgetResizable=True)
        self.plan: LayoutPlan | None = None
        self._priced: object = None
        self._moves: list[list[plans.PlannedMove]] = []
        self._scroller.setWidget(self.timeline)
        self._scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        bar = row(actions.bar("plan", "goal", "adopt_period", "edit_period"), None)
        status = JobStatus(self.job, lambda found: searching(found.share, found.compiling))
        above, below = (bar, status, self.verdict, self.costs), (self.moves, self.standing)
        self.setLayout(column(*above, (self._scroller, 1), *below, margin=MARGIN))
        actions.bind(plan=self._search, adopt_period=self._adopt, edit_period=self._put_back)
        actions.offer_on(self.timeline, "adopt_period", "edit_period")
        actions.require(["plan"], lambda: _obstacle(document.project), document.edited)
        require_idle(actions, self.job, "plan", "edit_period")
        has_none = unless(lambda: self.timeline.chosen, "choose a period")
        has_same = unless(self._can_put_back, "choose a period that has another layout")
        actions.require(["adopt_period"], has_none, self.changed)
        actions.require(["edit_period"], has_same, self.changed)
        self.timeline.activated.connect(actions["adopt_period"].trigger)
        self.timeline.chosen_changed.connect(self._follow_choice)
        self.job.changed.connect(self.invalidate)
        # The commands go by the chosen period, which must not lag behind an edit.
        document.edited.connect(self.catch_up)

    def refresh(self) -> None:
        project, found = self.document.project, self.job.progress
        if found is not None and found.project.plan is not project.plan:
            project = replace(project, plan=found.project.plan)
        if (record := plans.valid_record(project)) != self._priced:
            self._priced, self.plan = record, plans.valid_plan(project)
        if (plan := self.plan) is None:
            self._tell_absence(project)
        else:
            self.verdict.say(plans.headline(project, plan), "")
        rivals = plans.rival_rows(project, plan) if plan else []
        self.costs.show_facts(
            {way: f"{cost} ({change})" if change else cost for way, cost, change in rivals}
        )
        standing = f"{plans.verdict_text(project, plan)}. " if plan else ""
        self.standing.say(standing + plans.assumptions(project))
        self.timeline.show_strips(project, strips_of(project, plan) if plan else [])
        self._moves = plans.moves(project, plan) if plan else []
        self._show_moves()

    def hideEvent(self, event: QHideEvent) -> None:
        self._drawing.end_preview()

    def _tell_absence(self, project: Project) -> None:
        if warning := self.job.remark or _obstacle(project):
            self.verdict.say(sentence(warning), "warning")
        elif self.job.is_running:
            self.verdict.say("Looking for a first plan…", "faint")
        else:
            self.verdict.say(INVITATION if project.plan is None else OUTDATED + INVITATION, "faint")

    def _show_moves(self) -> None:
        strip = self.timeline.chosen
        moves = [] if strip is None or strip.period is None else self._moves[strip.period]
        texts = [f"{each.machine} from {each.source} to {each.target}" for each in moves]
        if strip is None or strip.period is None:
            self.moves.say(HINT if self.plan else "", "faint")
        else:
            listed = names_text(texts, MOST_MOVES_NAMED) or "nothing moves"
            self.moves.say(f"Before {strip.name}: {listed}.", "")
        self.moves.setToolTip(plain_tip("\n".join(texts[:MOST_MOVES_IN_A_TIP])))
        self.changed.emit()

    def _follow_choice(self) -> None:
        self._show_moves()
        if (strip := self.timeline.chosen) is not None:
            middle = self.timeline.area_of(self.timeline.row).center()
            self._scroller.ensureVisible(0, round(middle.y()), 0, 24)
            project = self.document.project.with_layout(strip.layout)
            self._drawing.preview(strip.name, project.showing(strip.period))

    def _search(self) -> None:
        reveal(self)
        plans.plan_problem(self.document.project)  # Refuses what cannot be solved.
        self.job.start(find_plan, self._settings())

    def _adopt(self) -> None:
        if strip := self.timeline.chosen:
            commands.adopt_layout(self.document, strip.layout, f"Adopt the layout of {strip.name}")
            self.document.show_flows(strip.period, self.document.project.demands.products)
            self._drawing.end_preview()

    def _can_put_back(self) -> bool:
        strip = self.timeline.chosen
        is_period = strip is not None and strip.period is not None
        return strip is not None and is_period and strip.layout != self.document.project.layout

    def _put_back(self) -> None:
        """Put the current layout into the chosen period of the plan.

        Later periods that had the same layout get it too, so that no move is added.
        """
        strip, later = self.timeline.chosen, self.timeline.strips[self.timeline.row :]
        if strip is not None and strip.period is not None:
            count = len(list(takewhile(lambda each: each.layout == strip.layout, later)))
            demand_commands.put_into_plan(self.document, range(strip.period, strip.period + count))
