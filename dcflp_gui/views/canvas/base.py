"""What the layout's canvas and the overview of cells share: selecting, dragging and zooming."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QFocusEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPixmap,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QMenu, QToolTip, QWidget

from dcflp_gui.drawing.strokes import from_point
from dcflp_gui.editing.document import Document
from dcflp_gui.views.canvas.hits import Hit, HitKind

Key, Modifier, Button, Cursor = Qt.Key, Qt.KeyboardModifier, Qt.MouseButton, Qt.CursorShape

ZOOM_STEP = 1.3
WHEEL_NOTCH = 120
PAN_STEP = 60
# For each arrow key: places onwards, and its direction on the screen.
ARROWS: dict[int, tuple[int, complex]] = {
    Key.Key_Right: (1, 1),
    Key.Key_Down: (1, 1j),
    Key.Key_Left: (-1, -1),
    Key.Key_Up: (-1, -1j),
}
_CURSORS = {
    HitKind.MACHINE: Cursor.OpenHandCursor,
    HitKind.START_EDGE: Cursor.SizeAllCursor,
    HitKind.END_EDGE: Cursor.SizeAllCursor,
    HitKind.FEED: Cursor.SizeAllCursor,
    HitKind.LANE: Cursor.CrossCursor,
    HitKind.TOOL: Cursor.CrossCursor,
}


class Press(NamedTuple):
    """A button is down, and it is not yet known whether for a click or a drag."""

    point: complex
    hit: Hit
    modifiers: Qt.KeyboardModifier


class Gesture:
    """Lasts from press to release. It changes the document only in `finish`, so it can be dropped.

    `point` is the pixel that it has reached. If it `is_draft`, it changes the whole picture with
    each frame, so that is drawn with less care.
    """

    hint, cursor = "", Cursor.ClosedHandCursor
    is_draft, follows_mouse = False, True

    def __init__(self, point: complex) -> None:
        self.point = point

    def drag_to(self, point: complex) -> None:
        """Follow the pointer to this pixel."""
        self.point = point

    def finish(self) -> None:
        """Make the gesture's one undo step, if it has one."""

    def give_up(self) -> None:
        """End without a change."""


class Pan(Gesture):
    hint = "The wheel zooms · 0 fits the track into the view · Shift+drag selects with a box"
    is_draft = True

    def __init__(self, canvas: "Canvas", point: complex) -> None:
        super().__init__(point)
        self._canvas = canvas

    def drag_to(self, point: complex) -> None:
        self._canvas.pan(point - self.point)
        self.point = point


class Selector:
    """Space holds the selection, so that the arrow keys can add a machine from anywhere to it."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._held: tuple[int, ...] = ()
        self._reached: tuple[int, ...] = ()

    def click(self, machine: int, modifiers: Qt.KeyboardModifier) -> None:
        selection = self._document.selection
        if modifiers & Modifier.ControlModifier:
            others = [each for each in selection if each != machine]
            self._document.select(others if machine in selection else [*others, machine])
        elif modifiers & Modifier.ShiftModifier and selection:
            self._document.select([*selection, *self._shorter_run(selection[-1], machine)])
        else:
            self._document.select([machine])

    def step(self, places: int, *, extend: bool) -> None:
        order, selection = self._document.project.order, self._document.selection
        if not selection:
            self._document.select(order[:1])
            return
        if selection != self._reached:
            self._held = ()
        place = order.index(selection[-1]) + places
        machine = order[place % len(order) if self._is_loop else min(max(place, 0), len(order) - 1)]
        kept = selection if extend else self._held
        if extend and selection[-2:-1] == (machine,):
            kept = selection[:-1]  # Going back takes the last step back.
        self._reached = (*(each for each in kept if each != machine), machine)
        self._document.select(self._reached)

    def hold(self) -> None:
        self._held = self._reached = self._document.selection

    @property
    def _is_loop(self) -> bool:
        return self._document.project.placement.kind.closed

    def _shorter_run(self, first: int, last: int) -> list[int]:
        order = self._document.project.order
        start, size = order.index(first), len(order)
        onwards = (order.index(last) - start) % size
        forwards = 2 * onwards <= size if self._is_loop else start + onwards < size
        steps = range(onwards + 1) if forwards else range(0, onwards - size - 1, -1)
        return [order[(start + step) % size] for step in steps]


class Canvas(QWidget):
    """Turns mouse and key events into selections and gestures. Points are pixels of the widget.

    A subclass paints, and says what is at a pixel and which gesture begins there.
    """

    hint_changed = Signal()

    def __init__(self, document: Document, name: str) -> None:
        super().__init__()
        self.document, self._selector = document, Selector(document)
        self.gesture: Gesture | None = None
        self.hover = Hit()
        self._press: Press | None = None
        self._picture = QPixmap()
        self._pictured: object = None
        self.setMinimumSize(320, 240)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName(name)
        document.edited.connect(self.cancel)
        document.selection_changed.connect(self._interrupt)

    def hit(self, point: complex) -> Hit:
        """What lies at this pixel."""
        raise NotImplementedError

    def gesture_for(self, press: Press) -> Gesture | None:
        """The gesture that a drag from this press begins. With None, the view pans."""
        raise NotImplementedError

    def double_click(self, point: complex) -> None:
        raise NotImplementedError

    def pan(self, pixels: complex) -> None:
        raise NotImplementedError

    def zoom(self, factor: float, about: complex | None = None) -> None:
        raise NotImplementedError

    def fit(self) -> None:
        """Bring the whole plant into view."""
        raise NotImplementedError

    def hint(self) -> str:
        """What the user can do while no gesture is under way."""
        raise NotImplementedError

    def tip_at(self, point: complex) -> str:
        """The tooltip for this pixel, as rich text."""
        raise NotImplementedError

    def fill_menu(self, menu: QMenu, point: complex | None) -> None:
        """Fill the context menu for this pixel, or with None for the selection."""
        raise NotImplementedError

    def wants_key(self, event: QKeyEvent) -> bool:
        """Whether the canvas takes this key before the window's shortcuts can."""
        return event.key() == Key.Key_Escape and self.gesture is not None

    def point_at(self, point: complex | None, modifiers: Qt.KeyboardModifier) -> None:
        """The pointer has come to this pixel, or has left the canvas."""
        hit = Hit() if point is None or self.gesture is not None else self.hit(point)
        if hit != self.hover:
            self.hover = hit
            self.refresh()

    def click(self, press: Press) -> None:
        """The button was released where it was pressed."""
        if press.hit.part is HitKind.FLOW:
            self.document.select([press.hit.machine, press.hit.target])
        elif press.hit.machine >= 0:
            self._selector.click(press.hit.machine, press.modifiers)
        elif press.modifiers == Modifier.NoModifier:
            self.document.select([])

    def drag_to(self, gesture: Gesture, point: complex) -> None:
        gesture.drag_to(point)
        self.refresh()

    def finish(self, gesture: Gesture) -> None:
        self.gesture = None
        self.cancel()
        gesture.finish()

    def cancel(self) -> None:
        """Drop the gesture that is under way."""
        if self.gesture is not None:
            self.gesture.give_up()
        self.gesture, self._press, self.hover = None, None, Hit()
        self.refresh()

    def refresh(self) -> None:
        """Bring the cursor, the hint and the picture up to date."""
        usual = _CURSORS.get(self.hover.part, Cursor.ArrowCursor)
        self.setCursor(usual if self.gesture is None else self.gesture.cursor)
        self.hint_changed.emit()
        self.paint_soon()

    def paint_soon(self) -> None:
        self.update()

    def paint_anew(self) -> None:
        """Drop the kept picture."""
        self._pictured = None
        self.update()

    def picture_of(self, subject: object, draw: Callable[[QPainter], object]) -> QPixmap:
        """What `draw` paints. It is kept, so that hovering repaints only the marks on top of it."""
        ratio = self.devicePixelRatioF()
        if self._picture.size() != self.size() * ratio:
            self._picture, self._pictured = QPixmap(self.size() * ratio), None
            self._picture.setDevicePixelRatio(ratio)
        if self._pictured is not subject:
            self._pictured = subject
            with QPainter(self._picture) as painter:
                draw(painter)
        return self._picture

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            event.setAccepted(self.wants_key(event))
        elif event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            tip = "" if self.gesture else self.tip_at(from_point(event.pos().toPointF()))
            QToolTip.showText(event.globalPos(), tip, self)
        elif isinstance(event, QNativeGestureEvent):
            if event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
                self.zoom(1 + event.value(), from_point(event.position()))
        else:
            return super().event(event)
        return True

    def mousePressEvent(self, event: QMouseEvent) -> None:
        interrupts, point = self.gesture is not None, from_point(event.position())
        self.cancel()
        if interrupts:
            return
        self.point_at(point, event.modifiers())
        if event.button() == Button.MiddleButton:
            self.gesture = Pan(self, point)
        elif event.button() == Button.LeftButton:
            self._press = Press(point, self.hit(point), event.modifiers())
            if event.modifiers() == Modifier.NoModifier:
                self._select_under(self._press.hit)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point, press = from_point(event.position()), self._press
        if press is not None:
            if abs(point - press.point) < QApplication.startDragDistance() / 2:
                return
            self._press, self.gesture = None, self.gesture_for(press) or Pan(self, press.point)
        self.point_at(point, event.modifiers())
        if self.gesture is not None and self.gesture.follows_mouse:
            self.drag_to(self.gesture, point)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        press, gesture, self._press = self._press, self.gesture, None
        if gesture is not None and gesture.follows_mouse:
            gesture.drag_to(from_point(event.position()))
            self.finish(gesture)
        elif press is not None:
            self.click(press)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        point, is_plain = from_point(event.position()), event.modifiers() == Modifier.NoModifier
        if event.button() == Button.LeftButton and (
            is_plain or self.hit(point).part is HitKind.TOOL
        ):
            self.double_click(point)
        else:
            self.mousePressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        # A touchpad scrolls in phases. It pans, and zooms with Ctrl or a pinch.
        scrolls = event.phase() != Qt.ScrollPhase.NoScrollPhase and not event.pixelDelta().isNull()
        if scrolls and not event.modifiers() & Modifier.ControlModifier:
            self.pan(from_point(event.pixelDelta().toPointF()))
        else:
            factor = ZOOM_STEP ** (event.angleDelta().y() / WHEEL_NOTCH)
            self.zoom(factor, from_point(event.position()))

    def leaveEvent(self, event: QEvent) -> None:
        if self._press is None and self.gesture is None:
            self.point_at(None, Modifier.NoModifier)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.cancel()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """A key that has no use here goes on to the view round the canvas."""
        key, modifiers = event.key(), event.modifiers()
        if self.gesture is not None:
            if key == Key.Key_Escape:
                self.cancel()
        elif key == Key.Key_Escape and self.document.selection:
            self.document.select([])
        elif key in ARROWS and modifiers & Modifier.AltModifier:
            self.pan(-PAN_STEP * ARROWS[key][1])
        elif key in ARROWS and not modifiers & Modifier.ControlModifier:
            self._selector.step(ARROWS[key][0], extend=bool(modifiers & Modifier.ShiftModifier))
        elif key == Key.Key_Space:
            self._selector.hold()
        else:
            event.ignore()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu, point = QMenu(self), None
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if event.reason() == QContextMenuEvent.Reason.Mouse:
            hit = self.hit(point := from_point(event.pos().toPointF()))
            if hit.part is HitKind.FLOW:
                self.document.select([hit.machine, hit.target])
            self._select_under(hit)
        self.fill_menu(menu, point)
        menu.popup(event.globalPos())

    def _interrupt(self) -> None:
        if self.gesture is not None:
            self.cancel()

    def _select_under(self, hit: Hit) -> None:
        if hit.is_machine and hit.machine not in self.document.selection:
            self.document.select([hit.machine])
