"""Travel against the moves or the peak. Pointing at a layout previews it, and a click adopts it."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QEvent, QObject, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QHBoxLayout,
    QHeaderView,
    QProgressBar,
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
from dcflp_gui.editing.sheet import NO_PARENT, RIGHT, Index, Role
from dcflp_gui.project import trade_offs
from dcflp_gui.project.comparison import against_baseline
from dcflp_gui.project.goals import limits_text
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.project import Project
from dcflp_gui.project.trade_offs import Curve, Point, axes_of, own_points
from dcflp_gui.project.wording import names_text, travel_text
from dcflp_gui.runs.trade_off_search import TradeOffSearch
from dcflp_gui.views.labels import Label, sentence
from dcflp_gui.views.tables.cells import CellDelegate, tidy_table
from dcflp_gui.views.theme import colours

PREVIEW_FLOWS = 20
BAR_STEPS = 1000
HINT = "Point at a layout to see it, and click to adopt it."


class _Plot(QWidget):
    """`pointed` and `clicked` carry a `Point`; the former None once the pointer has left it."""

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


class _PointTable(QAbstractTableModel):
    """A row is worked out when it is first shown."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.curve: Curve | None = None
        self.points: list[Point] = []
        self._headings: list[str] = []
        self._rows: dict[int, list[str]] = {}

    def show(self, curve: Curve | None) -> None:
        """The same points again leave the selection alone."""
        if (curve and curve.found.points) == (self.curve and self.curve.found.points):
            return
        self.beginResetModel()
        self.curve, self.points, self._rows = curve, curve.points if curve else [], {}
        self._headings = trade_offs.headings(curve.project, curve.axis) if curve else []
        self.endResetModel()

    def point(self, index: Index) -> Point | None:
        return self.points[index.row()] if index.isValid() else None

    def rowCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.points)

    def columnCount(self, parent: Index = NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self._headings)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole or self.curve is None:
            return RIGHT if role == Role.TextAlignmentRole else None
        if index.row() not in self._rows:
            point = self.points[index.row()]
            self._rows[index.row()] = trade_offs.row(self.curve.project, point)
        return self._rows[index.row()][index.column()]

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if role == Role.DisplayRole and orientation == Qt.Orientation.Horizontal:
            return self._headings[section]
        return RIGHT if role == Role.TextAlignmentRole else None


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

    def show_layout(self, project: Project, title: str, travel: float) -> None:
        comparison = against_baseline(project, project.layout)
        heading, lines = f"{title}: {travel_text(travel, project.settings.length_unit)}", []
        if comparison is not None and comparison.moved:
            heading += f", {comparison.loaded.against(comparison.name)}"
            moved = [project.names[each] for each in comparison.shifts.nonzero()[0]]
            lines = [f"Moves {names_text(moved, 4)}.", comparison.saving_text]
            lines += [comparison.payback.moving_text]
            project = with_moves_marked(project, comparison.shifts, colours())
        self.heading.say(heading)
        self.text.say(" ".join(map(sentence, filter(None, lines))))
        self.warning.warn(comparison.warning if comparison else None)
        self.drawing.project = project
        self.drawing.update()


class TradeOffDialog(QDialog):
    """Searches in a thread as soon as it is made."""

    def __init__(
        self, parent: QWidget | None, document: Document, settings: RunSettings, style: DrawingStyle
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Trade-off")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._document, project = document, document.project
        self._axes = axes_of(project)
        self.search = TradeOffSearch(
            document, self._axes[0], replace(settings, method="auto"), self
        )
        self._own: list[Point] = []
        self._owner: tuple[Project, str] | None = None
        self.tabs, self.plot, self.preview = QTabBar(expanding=False), _Plot(), _Preview(style)
        for axis in self._axes:
            self.tabs.addTab(axis.title)
        self.table, self.view = _PointTable(self), QTableView(showGrid=False)
        self.lesson, self.standing = Label(bold=True), Label(tone="faint")
        self.note = Label(HINT)
        self._bar = QProgressBar(textVisible=False)
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.stop_button, self.again_button = (
            self._buttons.addButton(text, QDialogButtonBox.ButtonRole.ActionRole)
            for text in ("Stop", "Search again")
        )
        self._arrange()
        self._connect()
        self.search.choose(self._axes[0])

    def done(self, result: int) -> None:
        self._document.edited.disconnect(self.search.follow)
        self.search.dismiss(self.parent())
        super().done(result)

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
        grid, foot, column = QGridLayout(), QHBoxLayout(), QVBoxLayout(self)
        grid.addWidget(self.plot, 0, 0)
        grid.addWidget(view, 1, 0)
        grid.addWidget(self.preview, 0, 1, 2, 1)
        for index, share in enumerate((5, 3)):
            grid.setRowStretch(index, share)
            grid.setColumnStretch(index, share)
        foot.addWidget(self.note, 3)
        foot.addWidget(self._bar, 1)
        foot.addWidget(self._buttons)
        for widget in (self.tabs, self.lesson, self.standing):
            column.addWidget(widget)
        column.addLayout(grid, 1)
        column.addLayout(foot)
        room = self.screen().availableSize()
        self.resize(min(1300, room.width() - 60), min(760, room.height() - 80))

    def _connect(self) -> None:
        search, view = self.search, self.view
        search.changed.connect(self._refresh)
        self._document.edited.connect(search.follow)
        self.tabs.currentChanged.connect(lambda index: search.choose(self._axes[index]))
        self.plot.pointed.connect(self._point_at)
        self.plot.clicked.connect(self._adopt)
        for signal in (view.entered, view.selectionModel().currentChanged):
            signal.connect(lambda index, _=None: self._point_at(self.table.point(index)))
        for signal in (view.clicked, view.activated):
            signal.connect(lambda index: self._adopt(self.table.points[index.row()]))
        self.stop_button.clicked.connect(search.stop)
        self.again_button.clicked.connect(search.go_on)
        self._buttons.rejected.connect(self.reject)

    def _refresh(self) -> None:
        search, project = self.search, self._document.project
        curve, axis = search.curve, search.axis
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
        self._show_search(curve)

    def _show_search(self, curve: Curve | None) -> None:
        search, is_running = self.search, self.search.is_running
        is_waiting = curve is None or curve.found.compiling
        if search.failure or (curve and curve.found.failure):
            self.standing.warn(curve.standing if curve else sentence(search.failure))
        elif curve is None:
            self.standing.say("Getting ready…", "faint")
        else:
            busy = "Compiling the solver, once… " if is_waiting else "Searching… "
            self.standing.say(busy * is_running + curve.standing, "faint")
        self._bar.setVisible(is_running)
        self._bar.setMaximum(0 if is_waiting else BAR_STEPS)
        if curve is not None:
            share = min(curve.found.seconds / search.settings.time_limit, 1.0)
            self._bar.setValue(round(BAR_STEPS * share))
        self.stop_button.setVisible(is_running)
        self.again_button.setVisible(not (is_running or curve is None or curve.found.complete))

    def _point_at(self, point: Point | None) -> None:
        if point is not self.plot.marked:
            self._show(point)

    def _show(self, point: Point | None) -> None:
        """With None, the current layout."""
        self.plot.marked, shown = point, point or self._own[-1]
        self.plot.update()
        project = self._document.project
        title = shown.name or f"With {self.search.axis.text(project, shown.figure)}"
        self.preview.show_layout(project.with_layout(shown.layout), title, shown.travel)

    def _adopt(self, point: Point) -> None:
        project, search = self._document.project, self.search
        adopt_point(self._document, search.curve, point, search.settings)
        chosen, text = self._document.project, "Adopted."
        if chosen.goal != project.goal:
            limits = limits_text(chosen)
            text += f" Optimize now keeps to {limits}." if limits else " No limit is left."
        self.note.say(text, "gain")
