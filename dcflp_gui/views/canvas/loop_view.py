"""The canvas with its controls above and its hint line below."""

from dataclasses import replace

from PySide6.QtCore import QSettings, QSize, Qt
from PySide6.QtGui import QAction, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLabel,
    QSizePolicy,
    QToolBar,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from dcflp_gui.drawing.geometry import Shape
from dcflp_gui.drawing.plant import DEFAULT_FLOW_LIMIT
from dcflp_gui.editing.document import Document
from dcflp_gui.project.wording import digits_text
from dcflp_gui.views.canvas.loop_canvas import LoopCanvas
from dcflp_gui.views.demands.selector import ProductChoice

SEPARATOR = " · "

FLOW_LIMITS = (0, 10, 25, DEFAULT_FLOW_LIMIT, 150, 400, 1000)


class HintLine(QLabel):
    """Never widens the window: in a narrow one, the last hints of the line are left out."""

    def __init__(self, hint: str) -> None:
        super().__init__(hint, textFormat=Qt.TextFormat.PlainText, margin=3)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def show_hint(self, hint: str) -> None:
        if hint != self.text():
            self.setText(hint)

    def paintEvent(self, event: QPaintEvent) -> None:
        parts, metrics = self.text().split(SEPARATOR), self.fontMetrics()
        room = self.width() - 2 * self.margin()
        while len(parts) > 1 and metrics.horizontalAdvance(SEPARATOR.join(parts)) > room:
            parts.pop()
        text = metrics.elidedText(SEPARATOR.join(parts), Qt.TextElideMode.ElideRight, room)
        with QPainter(self) as painter:
            painter.setPen(self.palette().color(QPalette.ColorRole.WindowText))
            painter.setOpacity(0.75)
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, text)


class LoopView(QWidget):
    """How flows, loads, moves and the grid are shown is remembered from one start to the next."""

    def __init__(self, document: Document, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.canvas = LoopCanvas(document)
        self.hint_line = HintLine(self.canvas.hint())
        self.canvas.hint_changed.connect(self.hint_line.show_hint)
        self.setFocusProxy(self.canvas)

        self.shape = QComboBox()
        self.shape.setAccessibleName("Shape of the loop")
        for shape in Shape:
            self.shape.addItem(shape.title(), shape.value)
        self.flow_filter = QComboBox()
        self.flow_filter.setAccessibleName("Flows shown")
        self.flow_filter.setToolTip("A selected machine shows its own flows in any case")
        for limit in FLOW_LIMITS:
            self.flow_filter.addItem(f"{digits_text(limit)} largest" if limit else "None", limit)
        self.products = ProductChoice(document)
        self.load_band = QAction("Load band", self, checkable=True)
        self.load_band.setToolTip("The fuller the lane, the more load that stretch carries")
        self.along_track = QAction("Along the track", self, checkable=True)
        self.along_track.setToolTip("Flows as a band as wide as their load, in place of arrows")
        self.grid = QAction("Grid", self, checkable=True)
        self.moves = QAction("Moves", self, checkable=True)
        self.moves.setToolTip("Marks the machines that do not stand where the baseline has them")
        self.tools = QToolBar(orientation=Qt.Orientation.Vertical, iconSize=QSize(18, 18))
        self.tools.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.tools.addActions(list(self.canvas.toolbox.actions.values()))
        if (column := self.tools.layout()) is not None:
            for item in filter(None, map(column.itemAt, range(column.count()))):
                item.setAlignment(Qt.AlignmentFlag.AlignLeft)
        self._grid_button = _button(self.grid)
        self._moves_button = _button(self.moves)
        self._along_button = _button(self.along_track)
        self._band_button = _button(self.load_band)
        self._restore()
        self.shape.currentIndexChanged.connect(self._choose_style)
        self.flow_filter.currentIndexChanged.connect(self._choose_style)
        for switch in (self.load_band, self.along_track, self.grid, self.moves):
            switch.toggled.connect(self._choose_style)
        self.canvas.stage.changed.connect(self._follow_track)

        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(self._controls())
        middle = self.middle = QHBoxLayout()
        middle.addWidget(self.tools)
        middle.addWidget(self.canvas, 1)
        layout.addLayout(middle, 1)
        layout.addWidget(self.hint_line)
        self._follow_track()

    def _follow_track(self) -> None:
        project, on_floor = self.canvas.document.project, self.canvas.stage.shows_floor
        has_arrows = not (on_floor and self.along_track.isChecked())
        self.shape.setVisible(project.placement.kind.closed and not on_floor)
        self.tools.setVisible(on_floor or bool(project.floor))
        self._along_button.setVisible(on_floor)
        self._grid_button.setVisible(on_floor)
        self._moves_button.setVisible(self.canvas.stage.plant.has_moves_to_show)
        self.flow_filter.setVisible(has_arrows)
        self._band_button.setVisible(has_arrows)

    def _controls(self) -> QHBoxLayout:
        row = QHBoxLayout()
        row.setContentsMargins(6, 3, 6, 3)
        row.setSpacing(6)
        for widget in (
            self.shape,
            QLabel("Flows"),
            self._along_button,
            self.flow_filter,
            self.products,
            self._band_button,
            self._grid_button,
            self._moves_button,
        ):
            row.addWidget(widget)
        row.addStretch()
        for name, sign in (("zoom_out", "−"), ("zoom_in", "+"), ("fit", "Fit")):
            action = self.canvas.controller.actions[name]
            action.setIconText(sign)
            row.addWidget(_button(action))
        return row

    def _restore(self) -> None:
        settings = QSettings()
        self.shape.setCurrentIndex(max(self.shape.findData(settings.value("loop/shape")), 0))
        limits = [str(limit) for limit in FLOW_LIMITS]
        saved = str(settings.value("loop/flows"))
        self.flow_filter.setCurrentIndex(
            limits.index(saved if saved in limits else str(DEFAULT_FLOW_LIMIT))
        )
        self.load_band.setChecked(settings.value("loop/loads") != "hidden")
        self.along_track.setChecked(settings.value("floor/flows") != "arrows")
        self.grid.setChecked(settings.value("floor/grid") == "shown")
        self.moves.setChecked(settings.value("loop/moves") != "hidden")
        self._apply_style()

    def _choose_style(self) -> None:
        settings = QSettings()
        settings.setValue("loop/shape", self.shape.currentData())
        settings.setValue("loop/flows", self.flow_filter.currentData())
        settings.setValue("loop/loads", "shown" if self.load_band.isChecked() else "hidden")
        settings.setValue("floor/flows", "along" if self.along_track.isChecked() else "arrows")
        settings.setValue("floor/grid", "shown" if self.grid.isChecked() else "hidden")
        settings.setValue("loop/moves", "shown" if self.moves.isChecked() else "hidden")
        self._apply_style()

    def _apply_style(self) -> None:
        style = replace(
            self.canvas.stage.plant.style,
            shape=Shape(self.shape.currentData()),
            flow_limit=self.flow_filter.currentData(),
            shows_loads=self.load_band.isChecked(),
            along_track=self.along_track.isChecked(),
            shows_grid=self.grid.isChecked(),
            shows_moves=self.moves.isChecked(),
        )
        self.canvas.stage.set_style(style)


def _button(action: QAction) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.setDefaultAction(action)
    button.setMinimumWidth(28)
    return button
