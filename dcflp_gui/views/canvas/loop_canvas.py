"""The widget that shows the loop."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from dcflp_gui.drawing.geometry import Spans
from dcflp_gui.drawing.legend import LEGEND_HEIGHT, draw_legend, loop_entries
from dcflp_gui.drawing.loop import draw_scene
from dcflp_gui.drawing.palette import DARK, LIGHT
from dcflp_gui.drawing.plant import Look, Plant
from dcflp_gui.drawing.scene import LoopScene, fit_frame
from dcflp_gui.editing.document import Document


class LoopCanvas(QWidget):
    """Follows the document, and is light or dark with the application's palette."""

    def __init__(self, document: Document, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.document = document
        self._incumbent: Sequence[int] | None = None
        self._plant = Plant(document.project, Look())
        self.setMinimumSize(320, 240)
        document.changed.connect(self._follow)
        document.selection_changed.connect(self.update)

    def show_incumbent(self, order: Sequence[int] | None) -> None:
        """Show a run's best layout so far, until None or the next change of the document."""
        self._incumbent = order
        self.update()

    def _follow(self) -> None:
        self._plant = Plant(self.document.project, self._plant.look)
        self.show_incumbent(None)

    def paintEvent(self, event: QPaintEvent) -> None:
        project = self.document.project
        palette = DARK if self.palette().base().color().lightnessF() < 0.5 else LIGHT
        if palette is not self._plant.look.palette:
            self._plant = Plant(project, replace(self._plant.look, palette=palette))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            area = QRectF(self.rect())
            painter.fillRect(area, QColor(palette.paper))
            if not project.machines:
                return
            order = self._incumbent or project.order
            frame = fit_frame(self._plant, area.adjusted(0, 0, 0, -LEGEND_HEIGHT))
            selected = frozenset(self.document.selection)
            scene = LoopScene(self._plant, frame, order, Spans.of(project, order), selected)
            draw_scene(painter, scene, area)
            draw_legend(painter, area, loop_entries(scene), palette)
