"""Travel against the moves or the peak. Pointing at a layout previews it, and a click adopts it."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QObject, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QGridLayout,
    QHeaderView,
    QTabBar,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from dcflp_gui.drawing.cells.overview import draw_plant
from dcflp_gui.drawing.palette import with_moves_marked
from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.drawing.plots.trade_off import TradeOffPlot
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.layout_commands import adopt_point
from dcflp_gui.editing.sheet import FigureTable, Index
from dcflp_gui.project import trade_offs
from dcflp_gui.project.goals import limits_text
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.project import Project
from dcflp_gui.project.summary import Summary
from dcflp_gui.project.trade_offs import Axis, Curve, Point, axes_of, own_points
from dcflp_gui.project.wording import names_text
from dcflp_gui.runs.job import Report, ShouldStop
from dcflp_gui.views.labels import Label
from dcflp_gui.views.progress import SearchDialog, StatusLine, searching
from dcflp_gui.views.tables.cells import CellDelegate, tidy_table
from dcflp_gui.views.theme import colours

PREVIEW_FLOWS = 20
HINT = "Point at a layout to see it, and click to adopt it."


def _explore(
    project: Project, axis: Axis, settings: RunSettings, report: Report, should_stop: ShouldStop
) -> Curve:
    question = trade_offs.as_question(project, axis)
    return trade_offs.explore(question, axis, settings, report, should_stop)


class _Plot(QWidget):
    """The curve. Its signals carry a `Point`, and `pointed` carries None off the points."""

    pointed = Signal(object)
    clicked = Signal(object)

    def __init__(self) -> None:
        super().__init__(mouseTracking=True)
        self.setAccessibleName("Plot of the trade-off")
        self.setMinimumSize(340, 180)
        self.content: TradeOffPlot | None = None
        self.marked: Point | None = None

    @property
    def picture(self) -> TradeOffPlot | None:
        if self.content is not None and self.content.area != QRectF(self.rect()):
            self.content = replace(self.content, area=QRectF(self.rect()))
        return self.content

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.picture is not None:
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                self.picture.draw(painter, colours(), self.marked)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = self.picture.point_at(event.position()) if self.picture else None
        self.setCursor(Qt.CursorShape.PointingHandCursor if point else Qt.CursorShape.ArrowCursor)
        self.pointed.emit(point)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = self.picture.point_at(event.position()) if self.picture else None
        if point is not None and event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(point)

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed.emit(None)


class _PointTable(FigureTable):
    """The points of the curve as a table."""

    has_names = False

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.curve: Curve | None = None
        self.points: list[Point] = []

    def show(self, curve: Curve | None) -> None:
        """List the curve's points. If they are the same as before, the selection stays."""
        if (curve and curve.found.points) != (self.curve and self.curve.found.points):
            self.curve, self.points = curve, curve.points if curve else []
            headings = trade_offs.headings(curve.project, curve.axis) if curve else []
            self.fill(headings, len(self.points))

    def point(self, index: Index) -> Point | None:
        return self.points[index.row()] if index.isValid() else None

    def texts_of(self, row: int) -> list[str]:
        assert self.curve is not None
        return trade_offs.row(self.curve.project, self.points[row])


class _Drawing(QWidget):
    def __init__(self, style: DrawingStyle) -> None:
        super().__init__()
        self._style = replace(style, flow_limit=PREVIEW_FLOWS)
        self.project: Project | None = None
        self.setMinimumSize(280, 220)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.project is not None:
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                project = self.project
                draw_plant(
                    painter, QRectF(self.rect()), project, project.layout, self._style.preview()
                )


class _Preview(QWidget):
    """A layout with the machines that move marked, and what it comes to."""

    def __init__(self, style: DrawingStyle) -> None:
        super().__init__()
        self.heading, self.text, self.warning = Label(bold=True), Label(), Label()
        self.drawing = _Drawing(style)
        words = QWidget()
        # Of one height, so that the drawing stays still from point to point.
        words.setFixedHeight(8 * self.fontMetrics().lineSpacing())
        lines, column = QVBoxLayout(words), QVBoxLayout(self)
        for layout in (lines, column):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(2)
        for label in (self.heading, self.text, self.warning):
            lines.addWidget(label)
        lines.addStretch()
        column.addWidget(self.drawing, 1)
        column.addWidget(words)
        column.setContentsMargins(8, 0, 0, 0)

    def show_layout(self, project: Project, title: str) -> None:
        summary, lines = Summary(project), []
        if (comparison := summary.comparison) is not None and comparison.moved:
            moved = [project.names[each] for each in comparison.shifts.nonzero()[0]]
            lines.append(f"Moves {names_text(moved, 4)}.")
            project = with_moves_marked(project, comparison.shifts, colours())
        money = summary.saving, summary.moving, summary.building, summary.payback
        lines += [f"{figure.label}: {figure.line}." for figure in money if figure is not None]
        self.heading.say(f"{title}: {summary.travel.line}")
        self.text.say(" ".join(lines))
        self.warning.warn(" ".join(note.text for note in summary.warnings))
        self.drawing.project = project
        self.drawing.update()


class TradeOffDialog(SearchDialog):
    """Shows the `curve` for the chosen `axis`, and searches for it unless the project has it.

    The project keeps each curve that is found, for the report and for next time.
    """

    def __init__(
        self, parent: QWidget | None, document: Document, settings: RunSettings, style: DrawingStyle
    ) -> None:
        super().__init__(parent, "Trade-off", document)
        self._axes, self._settings = axes_of(document.project), settings
        self.axis = self._axes[0]
        self.curve: Curve | None = None
        self._curve_key: object = None
        self._own: list[Point] = []
        self._owner: tuple[Project, str] | None = None
        self.tabs, self.plot, self.preview = QTabBar(expanding=False), _Plot(), _Preview(style)
        for axis in self._axes:
            self.tabs.addTab(axis.title)
        self.table, self.view = _PointTable(self), QTableView(showGrid=False)
        self.lesson, self.standing = Label(bold=True), Label(tone="faint")
        self.again_button = self.buttons.addButton(
            "Search again", QDialogButtonBox.ButtonRole.ActionRole
        )
        self._arrange()
        self._connect()
        self._find_curve()

    def key(self, project: Project) -> object:
        return self.axis.name, trade_offs.fingerprint(project, self.axis)

    def describe(self, progress: Curve) -> StatusLine:
        found = progress.found
        return searching(found.seconds / self._settings.time_limit, found.compiling)

    def _choose_axis(self, index: int) -> None:
        self.axis = self._axes[index]
        self._find_curve()

    def _find_curve(self) -> None:
        """If the axis or the data is new, take the curve that the project keeps, or search."""
        project = self.document.project
        if (key := self.key(project)) != self._curve_key:
            self._curve_key, self.curve = key, trade_offs.kept_curve(project, self.axis)
            self.search.cancel()
            self.note.say(HINT, "")
            if self.curve is None:
                self.search.start(_explore, self.axis, self._settings)
        self._refresh()

    def _search_again(self) -> None:
        """Allow twice the time, unless the user stopped the last search."""
        if not self.search.was_stopped:
            self._settings = replace(self._settings, time_limit=2 * self._settings.time_limit)
        self.search.start(_explore, self.axis, self._settings)

    def _take_curve(self, curve: Curve) -> None:
        last, self.curve = self.curve, curve
        is_news = last is None or last.found.points != curve.found.points or curve.found.complete
        if is_news and curve.points:
            self.document.remember(trade_offs.records_with(self.document.project, curve))

    def _drop_curve(self) -> None:
        self.curve = None

    def _arrange(self) -> None:
        view = self.view
        view.setAccessibleName("Best compromises")
        view.setModel(self.table)
        view.setItemDelegate(CellDelegate(view))
        view.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        view.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        view.setMouseTracking(True)
        view.setTabKeyNavigation(False)
        tidy_table(view)
        view.verticalHeader().hide()
        view.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        view.horizontalHeader().setResizeContentsPrecision(0)  # Only the rows in sight.
        view.horizontalHeader().setSectionsClickable(False)
        grid, column = QGridLayout(), QVBoxLayout(self)
        grid.addWidget(self.plot, 0, 0)
        grid.addWidget(view, 1, 0)
        grid.addWidget(self.preview, 0, 1, 2, 1)
        for index, share in enumerate((5, 3)):
            grid.setRowStretch(index, share)
            grid.setColumnStretch(index, share)
        self.foot.insertWidget(0, self.note, 2)
        for widget in (self.tabs, self.lesson, self.standing):
            column.addWidget(widget)
        column.addLayout(grid, 1)
        column.addLayout(self.foot)
        self.resize_within_screen(1300, 760)

    def _connect(self) -> None:
        search, view = self.search, self.view
        search.changed.connect(self._refresh)
        search.progressed.connect(self._take_curve)
        search.succeeded.connect(self._take_curve)
        search.failed.connect(self._drop_curve)
        self.document.edited.connect(self._find_curve)
        # A closed dialog lives on for a moment, and must not start another search.
        self.finished.connect(lambda: self.document.edited.disconnect(self._find_curve))
        self.tabs.currentChanged.connect(self._choose_axis)
        self.plot.pointed.connect(self._point_at)
        self.plot.clicked.connect(self._adopt)
        for signal in (view.entered, view.selectionModel().currentChanged):
            signal.connect(lambda index, _=None: self._point_at(self.table.point(index)))
        for signal in (view.clicked, view.activated):
            signal.connect(lambda index: self._adopt(self.table.points[index.row()]))
        self.again_button.clicked.connect(self._search_again)

    def _refresh(self) -> None:
        project, curve, axis = self.document.project, self.curve, self.axis
        self.table.show(curve)
        if self.table.columnCount():
            self.view.horizontalHeader().setSectionResizeMode(
                0, QHeaderView.ResizeMode.ResizeToContents
            )
        is_new = self._owner is None or self._owner[0] is not project or self._owner[1] != axis.name
        if is_new:
            self._owner, self._own = (project, axis.name), own_points(project, axis, "Current")
        self.plot.content = TradeOffPlot(project, axis, self.table.points, self._own, QRectF())
        self.plot.update()
        if is_new:
            self._show(None)
        self.lesson.setText((curve and curve.lesson) or " ")
        if curve is not None and curve.found.failure:
            self.standing.warn(curve.standing)
        else:
            self.standing.say(curve.standing if curve else " ", "faint")
        is_unfinished = curve is not None and not curve.found.complete
        self.again_button.setVisible(is_unfinished and not self.search.is_running)

    def _point_at(self, point: Point | None) -> None:
        if point is not self.plot.marked:
            self._show(point)

    def _show(self, point: Point | None) -> None:
        """Mark and preview this point, or the current layout if it is None."""
        self.plot.marked, shown = point, point or self._own[-1]
        self.plot.update()
        project = self.document.project
        title = shown.name or f"With {self.axis.text(project, shown.figure)}"
        self.preview.show_layout(project.with_layout(shown.layout), title)

    def _adopt(self, point: Point) -> None:
        project = self.document.project
        adopt_point(self.document, self.curve, point, self._settings)
        chosen, text = self.document.project, "Adopted."
        if chosen.goal != project.goal:
            limits = limits_text(chosen)
            text += f" Optimize now keeps to {limits}." if limits else " No limit is left."
        self.note.say(text, "gain")
