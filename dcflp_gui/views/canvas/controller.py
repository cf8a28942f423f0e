"""Turns the canvas's mouse and key events into gestures and edits."""

import time
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QApplication

from dcflp_gui.drawing.scene import Scene
from dcflp_gui.drawing.strokes import from_point
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.canvas.edits import ZOOM_STEP, Edits, bind_edits, command_for
from dcflp_gui.views.canvas.gestures import (
    BoxSelect,
    Carry,
    Connect,
    Gesture,
    MoveFeedPoint,
    MoveGesture,
    Pan,
    Resize,
    Swap,
)
from dcflp_gui.views.canvas.hits import Hit, HitKind, hit_at, is_before_all, machine_behind
from dcflp_gui.views.canvas.stage import Stage
from solvers.model.numbers import Floats

GLIDE_SECONDS = 0.14

Key, Modifier, Button = Qt.Key, Qt.KeyboardModifier, Qt.MouseButton

WHEEL_NOTCH = 120
PAN_STEP = 60
# For each arrow key: places onwards, and where the view goes.
ARROWS: dict[int, tuple[int, complex]] = {
    Key.Key_Right: (1, 1),
    Key.Key_Down: (1, 1j),
    Key.Key_Left: (-1, -1),
    Key.Key_Up: (-1, -1j),
}


class Selector:
    """Space holds the selection, so that the arrow keys can add a machine from anywhere to it."""

    def __init__(self, stage: Stage) -> None:
        self._stage, self._document = stage, stage.document
        self._held: tuple[int, ...] = ()
        self._reached: tuple[int, ...] = ()

    def click(self, machine: int, modifiers: Qt.KeyboardModifier) -> None:
        selection = self._document.selection
        if modifiers & Qt.KeyboardModifier.ControlModifier:
            others = [each for each in selection if each != machine]
            self._document.select(others if machine in selection else [*others, machine])
        elif modifiers & Qt.KeyboardModifier.ShiftModifier and selection:
            self._document.select([*selection, *self._shorter_run(selection[-1], machine)])
        else:
            self._document.select([machine])

    def step(self, places: int, *, extend: bool) -> None:
        order, selection = self._stage.order, self._document.selection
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
        order = self._stage.order
        start, size = order.index(first), len(order)
        onwards = (order.index(last) - start) % size
        forwards = 2 * onwards <= size if self._is_loop else start + onwards < size
        steps = range(onwards + 1) if forwards else range(0, onwards - size - 1, -1)
        return [order[(start + step) % size] for step in steps]


class Glide:
    """The animation of a move. Hits and costs always go by where the machines are heading."""

    def __init__(self) -> None:
        # How far each machine has yet to go: along the track, and across it.
        self._lag: tuple[Floats, Floats] | None = None
        self._started = 0.0

    @property
    def is_moving(self) -> bool:
        return self._lag is not None

    def start(self, before: Scene, after: Scene, held: frozenset[int]) -> None:
        """The `held` machines do not lag along the track, as they belong to the pointer."""
        shown = self.applied_to(before).spans
        along = after.track.shorter(shown.centres - after.spans.centres)
        along[list(held)] = 0.0
        self._lag, self._started = (along, shown.sides - after.spans.sides), time.monotonic()

    def stop(self) -> None:
        self._lag = None

    def applied_to(self, scene: Scene) -> Scene:
        left = 1 - (time.monotonic() - self._started) / GLIDE_SECONDS
        if self._lag is None or left <= 0:
            self.stop()
            return scene
        spans, (along, across) = scene.spans, self._lag
        centres, sides = spans.centres + along * left**2, spans.sides + across * left**2
        return replace(scene, spans=replace(spans, centres=centres, sides=sides))


@dataclass(frozen=True)
class _Press:
    """A button is down, and it is not yet known whether for a click or a drag."""

    point: complex
    hit: Hit
    modifiers: Qt.KeyboardModifier


class Controller(QObject):
    """`changed` follows `gesture` and `hover`."""

    changed = Signal()
    picked_up = Signal()

    def __init__(self, stage: Stage, edits: Edits, actions: Actions, parent: QObject) -> None:
        super().__init__(parent)
        self._stage, self._edits, self._document = stage, edits, stage.document
        self._selector = Selector(stage)
        self._press: _Press | None = None
        self._clicked = Hit()
        self.actions = actions
        bind_edits(actions, stage, edits)
        actions.bind(pick_up=self._pick_up)
        self.gesture: Gesture | None = None
        self.hover = Hit()
        self.glide = Glide()
        self._idle = QTimer(self, singleShot=True, interval=0)
        self._idle.timeout.connect(self._let_gesture_work)
        self.changed.connect(self._keep_working)
        self._document.edited.connect(self.cancel)
        self._document.selection_changed.connect(self._follow_selection)
        stage.changed.connect(self._follow_stage)

    @property
    def scene(self) -> Scene:
        return self._stage.scene if self.gesture is None else self.gesture.scene

    def hit(self, point: complex) -> Hit:
        return hit_at(self._stage.scene, point) if self._stage.order else Hit()

    def cancel(self) -> None:
        self.gesture = self._press = None
        self.hover = self._clicked = Hit()
        self.glide.stop()
        self.changed.emit()

    def press(self, event: QMouseEvent) -> None:
        interrupts = self.gesture is not None
        self.cancel()
        point = from_point(event.position())
        if interrupts or not self._stage.order:
            return
        if event.button() == Button.MiddleButton:
            self.gesture = Pan(self._stage, point)
        elif event.button() == Button.LeftButton:
            hit = self.hit(point)
            self._press = _Press(point, hit, event.modifiers())
            plain = event.modifiers() == Modifier.NoModifier
            if plain and hit.is_machine and hit.machine not in self._document.selection:
                self._document.select([hit.machine])

    def move(self, event: QMouseEvent) -> None:
        point, press = from_point(event.position()), self._press
        if press is not None and abs(point - press.point) >= QApplication.startDragDistance() / 2:
            self._press, self.gesture, self.hover = None, self._gesture_for(press), Hit()
        if self.gesture is None:
            self.hover_over(self.hit(point))
        elif not isinstance(self.gesture, Carry):
            before = self.scene
            self.gesture.drag_to(point)
            self._glide_from(before)

    def hover_over(self, hit: Hit) -> None:
        if hit != self.hover:
            self.hover = hit
            self.changed.emit()

    def release(self, event: QMouseEvent) -> None:
        press, self._press = self._press, None
        if self.gesture is not None and not isinstance(self.gesture, Carry):
            self.gesture.drag_to(from_point(event.position()))
            self._finish()
        elif press is not None and press.hit.part is HitKind.FLOW:
            self._document.select([press.hit.machine, press.hit.target])
            self._clicked = press.hit
        elif press is not None and press.hit.machine >= 0:
            self._selector.click(press.hit.machine, press.modifiers)
        elif press is not None and press.modifiers == Modifier.NoModifier:
            self._document.select([])

    def double_click(self, event: QMouseEvent) -> None:
        point, clicked = from_point(event.position()), self._clicked
        # The first click on an arrow has selected its machines, which may have moved the arrows.
        hit = clicked if clicked.part is HitKind.FLOW else self.hit(point)
        if event.button() != Button.LeftButton or event.modifiers() != Modifier.NoModifier:
            self.press(event)
        elif hit.part is HitKind.FLOW:
            self._edits.ask_flow(hit.machine, hit.target)
        elif hit.is_machine or hit.part is HitKind.FEED:
            self._document.select([hit.machine])
            self.actions["length" if hit.is_edge else "rename"].trigger()
        else:
            self.actions.run(lambda: self.add_machine_at(point))

    def add_machine_at(self, point: complex) -> None:
        if not self._stage.order:
            project = self._document.project
            path, at = project.floor_path, self._stage.floor_view.point(point)
            position = path.locate(at)[0] * project.placement.length if path else None
            self._edits.add_machine_at(0, position)
            return
        scene = self._stage.scene
        behind = scene.order.index(machine_behind(scene, point))
        place = 0 if is_before_all(scene, point) else behind + 1
        self._edits.add_machine_at(place, scene.position_at(point), inside=scene.is_inside(point))

    def wheel(self, event: QWheelEvent) -> None:
        # A touchpad scrolls in phases. It pans, and zooms with Ctrl or a pinch.
        scrolls = event.phase() != Qt.ScrollPhase.NoScrollPhase and not event.pixelDelta().isNull()
        if scrolls and not event.modifiers() & Modifier.ControlModifier:
            self._stage.pan(from_point(event.pixelDelta().toPointF()))
        else:
            factor = ZOOM_STEP ** (event.angleDelta().y() / WHEEL_NOTCH)
            self._stage.zoom(factor, from_point(event.position()))

    def wants_key(self, event: QKeyEvent) -> bool:
        """Whether the canvas takes this key before the window's shortcuts can."""
        if event.key() == Key.Key_Escape:
            return self.gesture is not None
        return event.key() in (*ARROWS, Key.Key_Space) or bool(command_for(self.actions, event))

    def key(self, event: QKeyEvent) -> bool:
        """Returns whether the key was used."""
        key, command = event.key(), command_for(self.actions, event)
        if key == Key.Key_Escape and self.gesture is not None:
            self.cancel()
        elif self.gesture is not None:
            if isinstance(self.gesture, Carry):
                self._carry_key(self.gesture, key)
        elif key == Key.Key_Escape:
            self._document.select([])
        elif command is not None:
            self.actions.try_to(command)
        elif key in ARROWS and event.modifiers() & Modifier.AltModifier:
            self._stage.pan(-PAN_STEP * ARROWS[key][1])
        elif key in ARROWS:
            extend = bool(event.modifiers() & Modifier.ShiftModifier)
            self._selector.step(ARROWS[key][0], extend=extend)
        elif key == Key.Key_Space:
            self._selector.hold()
        else:
            return False
        return True

    def _carry_key(self, carry: Carry, key: int) -> None:
        before = self.scene
        if key in (Key.Key_Return, Key.Key_Enter):
            self._finish()
            return
        if key in ARROWS:
            carry.step(ARROWS[key][0])
        elif key == Key.Key_B:
            carry.go_to_best()
        elif key == Key.Key_X:
            carry.change_sides()
        self._glide_from(before)

    def _gesture_for(self, press: _Press) -> Gesture:
        stage, point, hit, selection = self._stage, press.point, press.hit, self._document.selection
        shift = bool(press.modifiers & Modifier.ShiftModifier)
        control = bool(press.modifiers & Modifier.ControlModifier)
        if hit.part is HitKind.FEED:
            return MoveFeedPoint(stage, point, hit)
        if hit.part is HitKind.LANE or (hit.is_machine and shift):
            return Connect(stage, point, hit.machine, self._edits.ask_flow)
        if not hit.is_machine:
            return BoxSelect(stage, point) if shift or control else Pan(stage, point)
        if hit.is_edge and not control:
            return Resize(stage, point, hit)
        if control or hit.machine not in selection or not self.actions["pick_up"].isEnabled():
            self._document.select([hit.machine])
        if control:
            return Swap(stage, point, hit.machine)
        movable = self.actions["pick_up"].isEnabled()
        return MoveGesture(stage, point, hit.machine) if movable else Pan(stage, point)

    def _pick_up(self) -> None:
        self.picked_up.emit()
        self.gesture, self.hover = Carry(self._stage, self._document.selection[-1]), Hit()
        self.changed.emit()

    def _finish(self) -> None:
        gesture, before = self.gesture, self.scene
        self.cancel()
        if gesture is not None:
            gesture.finish()
        if isinstance(gesture, MoveGesture | Swap | Resize):
            self.glide.start(before, self.scene, frozenset())

    def _glide_from(self, before: Scene) -> None:
        held = self.scene.selected if type(self.gesture) is MoveGesture else frozenset()
        if not isinstance(self.gesture, Resize) and self.scene.layout != before.layout:
            self.glide.start(before, self.scene, held)
        self.changed.emit()

    def _keep_working(self) -> None:
        if self.gesture is not None and self.gesture.is_working:
            self._idle.start()

    def _let_gesture_work(self) -> None:
        if self.gesture is not None:
            self.gesture.work()
            self._idle.start() if self.gesture.is_working else self.changed.emit()

    def _follow_stage(self) -> None:
        if self.gesture is not None and self._stage.order:
            self.gesture.reframe()

    def _follow_selection(self) -> None:
        selection = self._document.selection
        if self.gesture is not None:
            self.cancel()
        if len(selection) == 1 and self._press is None and self._stage.order:
            self._stage.reveal(self._stage.point_of(selection[0]))
