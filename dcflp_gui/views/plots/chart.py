"""What the plots share: a pyqtgraph widget in the window's colours, with tooltips and clicks."""

import html
from collections.abc import Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, Qt
from PySide6.QtGui import QFontMetricsF, QHelpEvent, QMouseEvent
from PySide6.QtWidgets import QHBoxLayout, QToolTip, QWidget

from dcflp_gui.drawing import strokes
from dcflp_gui.editing.document import Document
from dcflp_gui.project.wording import number_text
from dcflp_gui.views.canvas.texts import rich_lines
from dcflp_gui.views.theme import colours

HEADROOM = 1.08


class Finding(NamedTuple):
    """What is at a spot of a plot: the lines of its tooltip, and the machines that it selects."""

    lines: Sequence[str]
    machines: Sequence[int] = ()


class Chart(QWidget):
    """A subclass adds its items in `draw`, and says in `finding` what lies at a spot."""

    def __init__(self, document: Document) -> None:
        import pyqtgraph

        super().__init__()
        self.document = document
        # What was drawn last, which the document may be a moment ahead of.
        self.project = document.project
        self.graphs: Any = pyqtgraph
        self.widget = pyqtgraph.PlotWidget(enableMenu=False)
        self.widget.setAntialiasing(True)
        self.widget.viewport().installEventFilter(self)
        self.plot = self.widget.getPlotItem()
        self.plot.setMouseEnabled(False, False)
        self.plot.hideButtons()
        self.plot.setContentsMargins(4, 8, 12, 2)
        self._font = strokes.font(strokes.SMALL_TEXT_PIXELS)
        for axis in self._axes():
            axis.enableAutoSIPrefix(False)
            axis.setStyle(tickFont=self._font, maxTickLevel=1, tickLength=3)
            axis.tickStrings = _tick_texts
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(0, 0, 0, 0)
        self.row.addWidget(self.widget, 1)

    def draw(self) -> None:
        raise NotImplementedError

    def finding(self, spot: QPointF) -> Finding | None:
        raise NotImplementedError

    def redraw(self) -> None:
        self.project, palette = self.document.project, colours()
        self.widget.setBackground(palette.paper)
        for axis in self._axes():
            axis.setPen(strokes.colour(palette.faint_ink, 0.6))
            axis.setTextPen(palette.faint_ink)
        self.plot.clear()
        self.draw()

    def name_axis(self, side: str, name: str, unit: str = "") -> None:
        text = html.escape(f"{name} ({unit})" if unit else name)
        style = {"color": colours().faint_ink, "font-size": f"{strokes.SMALL_TEXT_PIXELS}px"}
        self.plot.getAxis(side).setLabel(text, **style)

    def show_range(self, left: float, right: float, highest: float) -> None:
        self.plot.setRange(xRange=(left, right), yRange=(0, HEADROOM * highest or 1), padding=0)

    def room(self) -> int:
        """The width in pixels, known even before the first layout."""
        return (self.parentWidget() or self).width()

    def shortened(self, name: str, width: float) -> str:
        return strokes.shortened(name, QFontMetricsF(self._font), width)

    def pixel_of(self, x: float, y: float) -> QPoint:
        return QPoint(self.widget.mapFromScene(self.plot.vb.mapViewToScene(QPointF(x, y))))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            finding = self._finding_at(event.pos())
            QToolTip.showText(event.globalPos(), rich_lines(finding.lines) if finding else "", self)
            return True
        pressed = event.type() == QEvent.Type.MouseButtonPress
        if (
            pressed
            and isinstance(event, QMouseEvent)
            and event.button() == Qt.MouseButton.LeftButton
        ):
            self.choose(self._finding_at(event.position().toPoint()), event.modifiers())
        return False

    def choose(self, finding: Finding | None, modifiers: Qt.KeyboardModifier) -> None:
        kept = self.document.selection if modifiers & Qt.KeyboardModifier.ControlModifier else ()
        self.document.select([*kept, *(finding.machines if finding else ())])

    def _finding_at(self, pixel: QPoint) -> Finding | None:
        return self.finding(self.plot.vb.mapSceneToView(self.widget.mapToScene(pixel)))

    def _axes(self) -> list[Any]:
        return [self.plot.getAxis(side) for side in ("left", "bottom")]


def _tick_texts(values: Sequence[float], scale: float, spacing: float) -> list[str]:
    # Rounding to the spacing keeps a tick at zero from reading 1e-17.
    return [number_text(round(value / spacing) * spacing) for value in values]
