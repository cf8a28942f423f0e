"""The plan: its prices, its timeline, and adopting and editing a period's layout."""

from dataclasses import replace
from itertools import takewhile

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QScrollArea, QToolTip, QVBoxLayout, QWidget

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
from dcflp_gui.editing.numbers import write_number
from dcflp_gui.project import plans
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text
from dcflp_gui.runs.job import ProjectJob
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.demands.parts import search_bar
from dcflp_gui.views.dialogs.form import NumberField
from dcflp_gui.views.labels import Label, plain_tip, sentence
from dcflp_gui.views.panels.live import LivePanel
from dcflp_gui.views.theme import colours
from solvers import InputError, LayoutPlan

INVITATION = "Press Plan for a layout in each period, with moves only where they pay."
HINT = "Click a period to see its moves. Point at a machine to see its name."
OUTDATED = "The data has changed since the last plan. "
SINGLE = "a plan needs a demand for each period: duplicate this one, or import others"
MOST_MOVES_NAMED, MOST_MOVES_IN_A_TIP, FIELD_WIDTH = 4, 40, 72


class Timeline(QWidget):
    """The layout of each period, one to a row.

    A click or an arrow key chooses a row. A double click or Enter emits `activated`.
    """

    chosen_changed = Signal()
    activated = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The layout in each period")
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

    def paintEvent(self, event: QPaintEvent) -> None:
        palette, shown = colours(), QRectF(event.rect()).adjusted(0, -4, 0, GAP_HEIGHT)
        rows = [row for row in range(len(self.strips)) if self.area_of(row).intersects(shown)]
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), strokes.colour(palette.paper))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.chosen:
                band = self.area_of(self.row).adjusted(0, -4, 0, 4)
                painter.fillRect(band, strokes.colour(palette.selection, 0.25))
            if rows:
                area, span = QRectF(self.rect()), range(rows[0], rows[-1] + 1)
                draw_timeline(painter, area, self._project, self.strips, palette, span)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            machine = machine_at(
                QRectF(self.rect()), self._project, self.strips, QPointF(event.pos())
            )
            name = "" if machine is None else self._project.machines[machine].name
            QToolTip.showText(event.globalPos(), plain_tip(name), self)
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        rows = range(len(self.strips))
        self.choose(sum(self.area_of(row).bottom() + 4 < event.position().y() for row in rows))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.activated.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.choose(self.row + (1 if event.key() == Qt.Key.Key_Down else -1))
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.activated.emit()
        else:
            super().keyPressEvent(event)


class PlanPage(LivePanel):
    """The tab Plan. It emits `adopted` when a period's layout has become the current one."""

    adopted = Signal()

    def __init__(self, document: Document, actions: Actions, search: ProjectJob) -> None:
        super().__init__(document)
        self._actions, self._search = actions, search
        self.price, self.horizon = NumberField("the price"), NumberField("the period's length")
        self.horizon.setPlaceholderText("1")
        self.move_cost = NumberField("the move cost")
        self.move_cost.setToolTip("For machines with no move cost of their own")
        self._unit, self.verdict = Label(tone="faint", wraps=False), Label(bold=True)
        self.costs, self.standing, self.moves = Label(), Label(tone="faint"), Label()
        self.timeline, self._scroller = Timeline(), QScrollArea(widgetResizable=True)
        self.plan: LayoutPlan | None = None
        self._priced: object = None
        self._given: tuple[float | None, ...] = ()
        self._moves: list[list[plans.PlannedMove]] = []
        self._arrange()
        actions.bind(adopt_period=self._adopt, edit_period=self._put_back)
        for field in self._fields:
            field.editingFinished.connect(self._store)
        self.timeline.activated.connect(actions["adopt_period"].trigger)
        self.timeline.chosen_changed.connect(self._show_choice)
        search.changed.connect(self.invalidate)
        self._show_choice()

    @property
    def _fields(self) -> tuple[NumberField, ...]:
        return self.price, self.horizon, self.move_cost

    def refusal(self) -> str | None:
        """Why no plan can be made for the project yet, or None if one can."""
        project = self.document.project
        lack = plans.plan_lack(project)
        return SINGLE if not project.demands else lack and lack.cause

    def refresh(self) -> None:
        project, found = self.document.project, self._search.progress
        self._fill(project)
        if found is not None and found.project.plan is not project.plan:
            project = replace(project, plan=found.project.plan)
        if (record := plans.valid_record(project)) != self._priced:
            self._priced, self.plan = record, plans.valid_plan(project)
        if (plan := self.plan) is None:
            self._tell_absence(project)
        else:
            self.verdict.say(plans.headline(project, plan), "")
        rivals = plans.rival_rows(project, plan) if plan else []
        costs = (f"{way}: {cost}{change and f' ({change})'}" for way, cost, change in rivals)
        self.costs.say("     ".join(each.replace(" ", "\N{NO-BREAK SPACE}") for each in costs))
        standing = f"{plans.verdict_text(project, plan)}. " if plan else ""
        self.standing.say(standing + plans.assumptions(project))
        self.timeline.show_strips(project, strips_of(project, plan) if plan else [])
        self._moves = plans.moves(project, plan) if plan else []
        self._show_choice(scrolls=False)

    def _tell_absence(self, project: Project) -> None:
        if warning := self._search.remark or self.refusal():
            self.verdict.say(sentence(warning), "warning")
        elif self._search.is_running:
            self.verdict.say("Looking for a first plan…", "faint")
        else:
            self.verdict.say(INVITATION if project.plan is None else OUTDATED + INVITATION, "faint")

    def _fill(self, project: Project) -> None:
        self._unit.setText(f"× {project.settings.period or 'the period of the flows'}")
        given = project.settings.price, project.goal.horizon, project.goal.move_cost
        if given != self._given:
            self._given = given
            for field, value in zip(self._fields, given, strict=True):
                field.setText(write_number(value))

    def _store(self) -> None:
        if not any(field.isModified() for field in self._fields):
            return
        try:
            price, horizon, move_cost = (
                field.optional_value() if field.isModified() else given
                for field, given in zip(self._fields, self._given, strict=True)
            )
            demand_commands.change_plan_prices(self.document, price, horizon, move_cost)
        except InputError as error:
            self.verdict.say(sentence(str(error)), "warning")
            return
        self._given = ()
        self._fill(self.document.project)

    def _show_choice(self, *, scrolls: bool = True) -> None:
        strip, layout = self.timeline.chosen, self.document.project.layout
        period = None if strip is None else strip.period
        self._actions.enable(strip is not None, "adopt_period")
        can_edit = period is not None and not self._search.is_running
        self._actions.enable(can_edit and bool(strip and strip.layout != layout), "edit_period")
        moves = [] if period is None else self._moves[period]
        texts = [f"{each.machine} from {each.source} to {each.target}" for each in moves]
        if strip is None or period is None:
            self.moves.say(HINT if self.plan else "", "faint")
        else:
            listed = names_text(texts, MOST_MOVES_NAMED) or "nothing moves"
            self.moves.say(f"Before {strip.name}: {listed}.", "")
        self.moves.setToolTip(plain_tip("\n".join(texts[:MOST_MOVES_IN_A_TIP])))
        if strip is not None and scrolls:
            self._scroller.ensureVisible(
                0, round(self.timeline.area_of(self.timeline.row).center().y()), 0, 24
            )

    def _adopt(self) -> None:
        if strip := self.timeline.chosen:
            commands.adopt_layout(self.document, strip.layout, f"Adopt the layout of {strip.name}")
            self.document.show_flows(strip.period, self.document.project.demands.products)
            self.adopted.emit()

    def _put_back(self) -> None:
        """Put the current layout into the chosen period of the plan.

        Later periods that had the same layout get it too, so that no move is added.
        """
        strip, timeline = self.timeline.chosen, self.timeline
        if strip is not None and strip.period is not None:
            same = list(
                takewhile(lambda each: each.layout == strip.layout, timeline.strips[timeline.row :])
            )
            demand_commands.put_into_plan(
                self.document, range(strip.period, strip.period + len(same))
            )

    def _arrange(self) -> None:
        prices = QHBoxLayout()
        captions = ("Price of travel", "A period lasts", "Move cost")
        for caption, field in zip(captions, self._fields, strict=True):
            field.setMaximumWidth(FIELD_WIDTH)
            prices.addWidget(Label(caption, "faint", wraps=False))
            prices.addWidget(field)
            if field is self.horizon:
                prices.addWidget(self._unit)
            prices.addSpacing(8)
        prices.addStretch()
        self._scroller.setWidget(self.timeline)
        page = QVBoxLayout(self)
        page.setContentsMargins(6, 2, 6, 4)
        page.setSpacing(3)
        bar = self._actions.bar("plan", "stop", "adopt_period", "edit_period")
        page.addWidget(search_bar(bar, self._search))
        page.addLayout(prices)
        for widget in (self.verdict, self.costs, self._scroller, self.moves, self.standing):
            page.addWidget(widget, int(widget is self._scroller))
