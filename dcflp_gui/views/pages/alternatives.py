"""The page on which the user searches for alternatives, previews them, and adopts one."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QHideEvent, QMouseEvent, QPainter

from dcflp_gui.drawing.plots.trade_off import TradeOffPlot
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.terms import in_terms
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.summary import Summary
from dcflp_gui.project.trade_offs import AXES, Compromise, own_points
from dcflp_gui.views.actions import Actions, unless
from dcflp_gui.views.canvas.view import DrawingView
from dcflp_gui.views.labels import Label
from dcflp_gui.views.pages.page import MARGIN, Page
from dcflp_gui.views.pages.searches import (
    Alternative,
    CellSearch,
    DemandSearch,
    KindSearch,
    Search,
    TradeOffSearch,
)
from dcflp_gui.views.progress import JobStatus
from dcflp_gui.views.tables.figures import FigureTable
from dcflp_gui.views.theme import colours
from dcflp_gui.views.widgets import Choice, PictureView, column, reveal, row

HINT = "Click a row to see its layout in the drawing."
# A search reports far more often than its table is worth drawing anew.
REFRESH_MILLISECONDS = 100


class _Curve(PictureView):
    """The plot of a trade-off. `clicked` carries a `Compromise`."""

    clicked = Signal(object)

    def __init__(self) -> None:
        super().__init__("Plot of the trade-off", 170)
        self.content: TradeOffPlot | None = None
        self.marked: Compromise | None = None

    @property
    def plot(self) -> TradeOffPlot | None:
        return self.content and replace(self.content, area=QRectF(self.rect()))

    def draw(self, painter: QPainter, area: QRectF) -> None:
        if (plot := self.plot) is not None:
            plot.draw(painter, colours(), self.marked)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (plot := self.plot) is not None and (point := plot.point_at(event.position())):
            self.clicked.emit(point)


class AlternativesPage(Page):
    """Shows one `search` at a time. The drawing previews the alternative that is `chosen`."""

    changed = Signal()

    def __init__(
        self,
        document: Document,
        actions: Actions,
        drawing: DrawingView,
        settings: Callable[[], RunSettings],
    ) -> None:
        super().__init__(document)
        self._actions, self._drawing, self._settings = actions, drawing, settings
        self.trade_offs = [TradeOffSearch(document, self, axis) for axis in AXES.values()]
        self.tracks, self.cells = KindSearch(document, self), CellSearch(document, self)
        self.optima = DemandSearch(document, self)
        self._searches = [*self.trade_offs, self.tracks, self.cells, self.optima]
        self.search: Search = self.trade_offs[0]
        self.chosen: Alternative | None = None
        self.question, self.plot = Choice("What to search for"), _Curve()
        self.table, self.lesson = FigureTable("Alternatives"), Label(bold=True)
        self.note, self.outcome, self.warning = Label(tone="faint"), Label(), Label()
        self._arrange()
        actions.bind(
            trade_off=lambda: self.ask(next(each for each in self.trade_offs if each.applies())),
            compare_tracks=lambda: self.ask(self.tracks),
            find_cells=lambda: self.ask(self.cells),
            search=lambda: self.search.start(settings()),
            adopt_alternative=self._adopt,
        )
        is_busy = unless(lambda: not self.search.job.is_running, "the search is under way")
        has_none = unless(lambda: self.chosen and self.chosen.project, "choose an alternative")
        actions.require(["search"], is_busy, self.changed)
        actions.require(["adopt_alternative"], has_none, self.changed)
        actions.offer_on(self.table, "adopt_alternative", "copy")
        self.question.activated.connect(self._take_question)
        self.table.doubleClicked.connect(actions["adopt_alternative"].trigger)
        self.table.chosen.connect(lambda: self._choose(self.table.item))
        self.plot.clicked.connect(self._choose_point)
        document.edited.connect(self._forget_choice)
        for search in self._searches:
            search.job.changed.connect(self._follow_search)

    def ask(self, search: Search) -> None:
        """Turn to this search, and start it if it has no answer and asks nothing first."""
        self.search = search
        self._forget_choice()
        reveal(self)
        if search.fields is None and not search.is_answered():
            search.start(self._settings())
        self.refresh()

    def refresh(self) -> None:
        offered = [each for each in self._searches if each.applies()]
        search = self.search = self.search if self.search in offered else offered[0]
        self.question.offer({self._searches.index(each): each.title for each in offered})
        self.question.choose(self._searches.index(search))
        for each in self._searches:
            if each.fields is not None:
                each.fields.setVisible(each is search)
        found = search.findings()
        self.table.show_rows(found.headings, found.alternatives, lambda each: each.texts())
        self.lesson.say(found.lesson)
        self.note.say(found.note)
        self.refusal.warn(search.job.remark or found.warning)
        self.plot.content = self._trade_off_plot()
        self.plot.setVisible(self.plot.content is not None)
        self.plot.update()
        if self.chosen is None and self.outcome.property("tone") != "gain":
            self.outcome.say(HINT if found.alternatives else "", "faint")
        self.changed.emit()

    def hideEvent(self, event: QHideEvent) -> None:
        self._forget_choice()

    def _trade_off_plot(self) -> TradeOffPlot | None:
        search, project = self.search, self.document.project
        if not isinstance(search, TradeOffSearch) or search.curve is None:
            return None
        own = own_points(project, search.axis, "Current")
        axis = search.axis._replace(label=in_terms(search.axis.label))
        return TradeOffPlot(project, axis, search.curve.points, own, QRectF())

    def _take_question(self) -> None:
        self._actions.run(lambda: self.ask(self._searches[self.question.currentData()]))

    def _follow_search(self) -> None:
        self.changed.emit()
        self.invalidate_within(REFRESH_MILLISECONDS if self.search.job.is_running else 0)

    def _choose_point(self, point: Compromise) -> None:
        assert isinstance(self.search, TradeOffSearch) and self.plot.content is not None
        if point.result is not None:
            self.table.selectRow(self.plot.content.points.index(point))
        else:
            self.table.clearSelection()
        self._choose(self.search.alternative(point))
        self.plot.marked = point

    def _choose(self, chosen: Alternative | None) -> None:
        self.chosen, self.plot.marked = chosen, None
        if chosen is None or chosen.project is None:
            self._drawing.end_preview()
            self.outcome.say("", "faint")
            self.warning.warn(None)
        else:
            summary = Summary(chosen.project())
            self._drawing.preview(chosen.title, summary.project)
            self.outcome.say(summary.recommendation, "")
            self.warning.warn(" ".join(note.text for note in summary.warnings))
            if self.plot.content is not None and self.table.item is chosen:
                self.plot.marked = self.plot.content.points[self.table.currentIndex().row()]
        self.plot.update()
        self.changed.emit()

    def _forget_choice(self) -> None:
        self.table.clearSelection()
        self._choose(None)

    def _adopt(self) -> None:
        assert self.chosen is not None  # Or the command would be disabled.
        remark = self.chosen.adopt()
        self._forget_choice()
        self.outcome.say(f"Adopted. {remark or ''}".strip(), "gain")

    def _arrange(self) -> None:
        searches, actions = self._searches, self._actions
        self.setLayout(
            column(
                row((self.question, 1), actions.bar("search", "adopt_alternative")),
                *(each.fields for each in searches if each.fields is not None),
                *(JobStatus(each.job, each.describe) for each in searches),
                self.refusal,
                self.lesson,
                (self.plot, 3),
                (self.table, 2),
                self.outcome,
                self.warning,
                self.note,
                margin=MARGIN,
            )
        )
