"""The widget that shows the whole plant of cells."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QEvent, QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QFocusEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QToolTip, QWidget

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.cells.overview import CellBox, Overview, PlantParts
from dcflp_gui.drawing.legend import LEGEND_HEIGHT
from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.track_document import MAIN
from dcflp_gui.project.wording import counted, number_text, travel_text
from dcflp_gui.views.canvas import overlays, texts
from dcflp_gui.views.canvas.controller import ARROWS, WHEEL_NOTCH
from dcflp_gui.views.canvas.edits import ZOOM_STEP
from dcflp_gui.views.canvas.hits import Hit, HitKind, hit_at
from dcflp_gui.views.canvas.overview_gestures import CellDrag, Drag, MachineDrag
from solvers.model.cells import GATE

Key, Button = Qt.Key, Qt.MouseButton

HINT = (
    "Drag a machine into any cell · Double-click a cell to zoom in · Drag a cell to move it · "
    "Right-click for more"
)
LARGEST_ZOOM = 4.0
PAN_STEP = 60


class Spot(NamedTuple):
    """What lies under the pointer. `hit` is about the scene of the `box`, or the main track."""

    box: CellBox | None
    hit: Hit
    machine: int | None


class OverviewCanvas(QWidget):
    """`zoomed_in` carries a cell or MAIN, and `menu_wanted` a cell or None, and a screen point."""

    hint_changed = Signal()
    zoomed_in = Signal(int)
    menu_wanted = Signal(object, object)

    def __init__(self, document: Document, style: Callable[[], DrawingStyle]) -> None:
        super().__init__()
        self.document, self._style = document, style
        self.drag: Drag | None = None
        self._zoom, self._offset = 1.0, 0j
        self._overview: Overview | None = None
        self._picture = QPixmap()
        self._pictured: tuple[Overview, complex, float] | None = None
        self._press: tuple[complex, Spot] | None = None
        self._panned_from: complex | None = None
        self._hovered: int | None = None
        self.setMinimumSize(320, 240)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("The whole plant")
        document.changed.connect(self.update_picture)
        document.selection_changed.connect(self.update_picture)
        document.edited.connect(self.cancel)
        document.opened.connect(self.fit)

    @property
    def overview(self) -> Overview:
        """The overview of a project that has cells. A drag keeps the one in which it began."""
        if self.drag is not None:
            return self.drag.overview
        project, style, known = self.document.project, self._style(), self._overview
        size, selected = self._view().size() * self._zoom, frozenset(self.document.selection)
        if known is None or known.parts.project is not project or known.parts.style != style:
            known = Overview(PlantParts(project, project.layout, style), size, selected)
        elif (known.size, known.selected) != (size, selected):
            known = Overview(known.parts, size, selected)
        self._overview = known
        return known

    def pixel_of(self, point: complex) -> complex:
        """Where in the widget a point of the overview is."""
        return point * self.overview.scale + self._offset

    def update_picture(self) -> None:
        self.update()

    def cancel(self) -> None:
        self.drag = self._press = self._panned_from = self._hovered = None
        self.unsetCursor()
        self.hint_changed.emit()
        self.update()

    def fit(self) -> None:
        self._zoom, self._offset = 1.0, 0j
        self.update()

    def zoom(self, factor: float, about: complex | None = None) -> None:
        """The tracks grow while type keeps its size, so that names appear."""
        if self.drag is None and self.isVisible():
            about = strokes.from_point(self._view().center()) if about is None else about
            largest = LARGEST_ZOOM * max(len(self.document.project.cells) / 8, 1.0)
            before, self._zoom = self._zoom, min(max(self._zoom * factor, 1.0), largest)
            self._pan((self._offset - about) * (self._zoom / before - 1))

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.document.project.cell_plant is None:
            return
        self._offset = self._within_view(self._offset)
        overview, area = self.overview, QRectF(self.rect())
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture_of(overview))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setTransform(self._transform())
            if self.drag is not None:
                self.drag.paint(painter)
                painter.resetTransform()
                at = self.pixel_of(self.drag.point)
                overlays.draw_note_at(
                    painter, area, overview.parts.style.palette, at, self.drag.lines
                )
            elif self._hovered is not None:
                self._draw_hover(painter, overview, self._hovered)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            text = "" if self.drag else self._tooltip(self._point(event.pos().toPointF()))
            QToolTip.showText(event.globalPos(), text, self)
            return True
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            event.setAccepted(event.key() == Key.Key_Escape and self.drag is not None)
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        interrupts, point = self.drag is not None, self._point(event.position())
        self.cancel()
        if interrupts or event.button() == Button.RightButton:
            return
        spot, chosen = self._spot(point), self.document.selection
        if event.button() != Button.LeftButton or spot.box is None:
            self._panned_from = strokes.from_point(event.position())
        elif spot.machine is not None and event.modifiers() != Qt.KeyboardModifier.NoModifier:
            others = [each for each in chosen if each != spot.machine]
            self.document.select(others if spot.machine in chosen else [*others, spot.machine])
            return
        elif spot.machine is not None and spot.machine not in chosen:
            self.document.select([spot.machine])
        self._press = (point, spot) if event.button() == Button.LeftButton else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point, pixel = self._point(event.position()), strokes.from_point(event.position())
        if (
            self._press
            and abs(pixel - self.pixel_of(self._press[0])) >= QApplication.startDragDistance() / 2
        ):
            spot, self._press = self._press[1], None
            self._begin_drag(spot, point)
        if self.drag is not None:
            self.drag.drag_to(point)
            self.update()
        elif self._panned_from is not None:
            self._pan(pixel - self._panned_from)
            self._panned_from = pixel
        elif (machine := self._spot(point).machine) != self._hovered:
            self._hovered = machine
            self.setCursor(
                Qt.CursorShape.ArrowCursor if machine is None else Qt.CursorShape.OpenHandCursor
            )
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        drag, press = self.drag, self._press
        if drag is not None:
            drag.drag_to(self._point(event.position()))
        self.cancel()
        if drag is not None:
            drag.finish()
        elif press is not None:
            self.document.select([] if press[1].machine is None else [press[1].machine])

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        point = self._point(event.position())
        box = self.overview.box_at(point)
        if box is not None and box.cell is not None:
            self.zoomed_in.emit(box.cell)
        elif self.overview.plan.band.contains(strokes.to_point(point)):
            self.zoomed_in.emit(MAIN)

    def wheelEvent(self, event: QWheelEvent) -> None:
        factor = ZOOM_STEP ** (event.angleDelta().y() / WHEEL_NOTCH)
        self.zoom(factor, strokes.from_point(event.position()))

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.cancel()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, document, modifiers = event.key(), self.document, event.modifiers()
        if self.drag is not None:
            if key == Key.Key_Escape:
                self.cancel()
        elif key == Key.Key_Escape:
            document.select([])
        elif key in ARROWS and modifiers & Qt.KeyboardModifier.AltModifier:
            self._pan(-PAN_STEP * ARROWS[key][1])
        elif key in ARROWS and not modifiers & Qt.KeyboardModifier.ControlModifier:
            order, chosen = document.project.order, document.selection
            place = order.index(chosen[-1]) + ARROWS[key][0] if chosen else 0
            kept = chosen if modifiers & Qt.KeyboardModifier.ShiftModifier else ()
            document.select([*kept, order[place % len(order)]])
        else:
            event.ignore()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        spot = Spot(None, Hit(), None)
        if event.reason() == QContextMenuEvent.Reason.Mouse:
            spot = self._spot(self._point(event.pos().toPointF()))
        if spot.machine is not None and spot.machine not in self.document.selection:
            self.document.select([spot.machine])
        self.menu_wanted.emit(spot.box and spot.box.cell, event.globalPos())

    def _view(self) -> QRectF:
        return QRectF(self.rect()).adjusted(0, 0, 0, -LEGEND_HEIGHT)

    def _transform(self) -> QTransform:
        scale = self.overview.scale
        return QTransform(scale, 0, 0, scale, self._offset.real, self._offset.imag)

    def _point(self, pixel: QPointF) -> complex:
        return (strokes.from_point(pixel) - self._offset) / self.overview.scale

    def _pan(self, pixels: complex) -> None:
        self._offset = self._within_view(self._offset + pixels)
        self.update()

    def _within_view(self, offset: complex) -> complex:
        spare: QSizeF = self._view().size() * (self._zoom - 1)
        across, down = max(offset.real, -spare.width()), max(offset.imag, -spare.height())
        return complex(min(across, 0), min(down, 0))

    def _spot(self, point: complex) -> Spot:
        overview = self.overview
        box = overview.box_at(point)
        if box is None:
            return Spot(None, hit_at(overview.main, point), None)
        if box.scene is None or box.cell is None:
            return Spot(box, Hit(), None)
        hit, members = hit_at(box.scene, point), overview.parts.cell_plant.members[box.cell]
        is_machine = hit.is_machine and hit.machine != GATE
        return Spot(box, hit, int(members[hit.machine - 1]) if is_machine else None)

    def _begin_drag(self, spot: Spot, point: complex) -> None:
        if spot.machine is not None:
            self.drag = MachineDrag(self.document, self.overview, point)
        elif spot.box is not None and spot.box.cell is not None:
            self.drag = CellDrag(self.document, self.overview, point, spot.box)
        if self.drag is not None:
            self.setCursor(Qt.CursorShape.ClosedHandCursor)
            self.hint_changed.emit()

    def _tooltip(self, point: complex) -> str:
        (box, hit, _), parts = self._spot(point), self.overview.parts
        scene = self.overview.main if box is None else box.scene
        if scene is not None and (hit.part is not HitKind.NOTHING and (box or not hit.is_machine)):
            return texts.tooltip(scene, hit, point)
        cell = hit.machine if box is None and hit.is_machine else box and box.cell
        if cell is None:
            return ""
        standing, unit = parts.standings[cell], parts.project.settings.length_unit
        return texts.rich_lines(
            [
                standing.name,
                f"{standing.kind.label} with {counted(len(standing.machines), 'machine')}",
                f"Frontage {number_text(standing.frontage or 0.0, unit)}",
                f"Loaded travel {travel_text(standing.cost, unit)}",
                standing.verdict,
            ]
        )

    def _draw_hover(self, painter: QPainter, overview: Overview, machine: int) -> None:
        for box in overview.boxes:
            if box.scene is not None and box.cell is not None:
                for number in overview.parts.numbers(box.cell, [machine]):
                    ink = overview.parts.style.palette.selection
                    overlays.draw_outline(painter, box.scene, number, ink)

    def _picture_of(self, overview: Overview) -> QPixmap:
        """Kept, so that a drag repaints only the marks on top of it."""
        ratio, area = self.devicePixelRatioF(), QRectF(self.rect())
        if self._pictured != (overview, self._offset, ratio):
            self._picture, self._pictured = (
                QPixmap(self.size() * ratio),
                (overview, self._offset, ratio),
            )
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(strokes.colour(overview.parts.style.palette.paper))
            with QPainter(self._picture) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                overview.draw_key(painter, area)
                painter.setClipRect(self._view())
                painter.setTransform(self._transform())
                overview.draw(painter, self._transform().inverted()[0].mapRect(area))
        return self._picture
