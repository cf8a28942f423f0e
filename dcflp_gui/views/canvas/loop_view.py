"""The canvas with its controls above and its hint line below."""

from dataclasses import replace

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QToolButton, QVBoxLayout, QWidget

from dcflp_gui.drawing.plant import DEFAULT_FLOW_LIMIT
from dcflp_gui.drawing.track import Shape
from dcflp_gui.editing.document import Document
from dcflp_gui.project.wording import digits_text
from dcflp_gui.views.canvas.hint_line import HintLine
from dcflp_gui.views.canvas.loop_canvas import LoopCanvas
from dcflp_gui.views.demands.selector import ProductChoice

FLOW_LIMITS = (0, 10, 25, DEFAULT_FLOW_LIMIT, 150, 400, 1000)


class LoopView(QWidget):
    """Shape, flow filter and load band are remembered from one start to the next."""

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
        self._restore()
        self.shape.currentIndexChanged.connect(self._choose_style)
        self.flow_filter.currentIndexChanged.connect(self._choose_style)
        self.load_band.toggled.connect(self._choose_style)

        document.changed.connect(self._follow_track)

        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(self._controls())
        layout.addWidget(self.canvas, 1)
        layout.addWidget(self.hint_line)
        self._follow_track()

    def _follow_track(self) -> None:
        self.shape.setVisible(self.canvas.document.project.placement.kind.closed)

    def _controls(self) -> QHBoxLayout:
        row = QHBoxLayout()
        row.setContentsMargins(6, 3, 6, 3)
        row.setSpacing(6)
        for widget in (
            self.shape,
            QLabel("Flows"),
            self.flow_filter,
            self.products,
            _button(self.load_band),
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
        self._apply_style()

    def _choose_style(self) -> None:
        settings = QSettings()
        settings.setValue("loop/shape", self.shape.currentData())
        settings.setValue("loop/flows", self.flow_filter.currentData())
        settings.setValue("loop/loads", "shown" if self.load_band.isChecked() else "hidden")
        self._apply_style()

    def _apply_style(self) -> None:
        style = replace(
            self.canvas.stage.plant.style,
            shape=Shape(self.shape.currentData()),
            flow_limit=self.flow_filter.currentData(),
            shows_loads=self.load_band.isChecked(),
        )
        self.canvas.stage.set_style(style)


def _button(action: QAction) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.setDefaultAction(action)
    button.setMinimumWidth(28)
    return button
