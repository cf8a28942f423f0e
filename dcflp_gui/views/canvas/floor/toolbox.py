"""The table of the floor's tools, and handing the canvas's events to the chosen one."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication

from dcflp_gui.drawing.strokes import from_point
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.canvas.floor.picking import PairMachines, PickTrack
from dcflp_gui.views.canvas.floor.plan_tools import DrawObstacles, Ruler, ScaleUnderlay
from dcflp_gui.views.canvas.floor.shortcut_tool import DrawShortcut
from dcflp_gui.views.canvas.floor.stretches import BlockStretch, PlaceStations
from dcflp_gui.views.canvas.floor.tool import Tool
from dcflp_gui.views.canvas.floor.track_tools import DrawTrack, EditCorners
from dcflp_gui.views.canvas.overlays import Line
from dcflp_gui.views.canvas.prompt import Prompt
from dcflp_gui.views.canvas.stage import Stage
from dcflp_gui.views.labels import sentence
from solvers import InputError

Key = Qt.Key


MACHINES = "machines"
# The command that takes up a tool has its name, with "_tool" at the end.
TOOLS: dict[str, type[Tool]] = {
    "draw": DrawTrack,
    "pick": PickTrack,
    "pair": PairMachines,
    "corners": EditCorners,
    "block": BlockStretch,
    "stations": PlaceStations,
    "shortcut": DrawShortcut,
    "obstacles": DrawObstacles,
    "ruler": Ruler,
    "scale": ScaleUnderlay,
}


class Toolbox(QObject):
    """`changed` follows all that alters the picture, and `chosen` the choice of a tool."""

    changed = Signal()
    chosen = Signal()

    def __init__(self, stage: Stage, prompt: Prompt, actions: Actions, parent: QObject) -> None:
        super().__init__(parent)
        self._stage, self._prompt = stage, prompt
        self.name, self.tool = MACHINES, Tool(stage, prompt)
        self.refusal = ""
        self.pixel: complex | None = None
        self._pressed: complex | None = None
        self._is_dragging = self.is_panning = False
        self.actions = {name: actions[f"{name}_tool"] for name in TOOLS}
        for name, tool in TOOLS.items():
            self.actions[name].setCheckable(True)
            self.actions[name].enabledChanged.connect(self._put_away_if_disabled)
            actions.bind(**{f"{name}_tool": partial(self._toggle, name)})
            actions.require([f"{name}_tool"], partial(self._obstacle, tool), stage.document.edited)
        stage.document.edited.connect(self._follow_edit)
        stage.document.opened.connect(self.put_away)

    @property
    def is_active(self) -> bool:
        """Whether events are for a tool, and not for the machines."""
        return self.name != MACHINES or (self._stage.shows_floor and not self._stage.order)

    def choose(self, name: str) -> None:
        """Whatever the tool before had begun is dropped."""
        self._let_go()
        self.name, self.tool = name, TOOLS.get(name, Tool)(self._stage, self._prompt)
        self.tool.finished = self.put_away
        self.refusal, self.pixel = "", None
        for each, action in self.actions.items():
            action.setChecked(each == name)
        self._stage.set_drafting(name != MACHINES and self.tool.needs_floor)
        if name != MACHINES:
            self.chosen.emit()
        self.changed.emit()

    def note(self) -> list[Line]:
        refusal = [(self.refusal, self.tool.palette.warning)] if self.refusal else []
        return refusal or (self.tool.note() if self.pixel is not None else [])

    def press(self, event: QMouseEvent) -> None:
        self._point_at(event)
        self.refusal = ""
        if event.button() == Qt.MouseButton.RightButton:
            self._escape()
        elif self._pressed is None:
            self._pressed = self.pixel
            self.is_panning = event.button() == Qt.MouseButton.MiddleButton
        self.changed.emit()

    def move(self, event: QMouseEvent) -> None:
        pixel, pressed = from_point(event.position()), self._pressed
        is_undecided = pressed is not None and not (self._is_dragging or self.is_panning)
        if pressed is not None and is_undecided:
            if abs(pixel - pressed) < QApplication.startDragDistance() / 2:
                return
            self._is_dragging = self.tool.grab()
            self.is_panning = not self._is_dragging
        if self.is_panning and self.pixel is not None:
            self._stage.pan(pixel - self.pixel)
        self._point_at(event)
        if self._is_dragging:
            self.tool.drag()
        self.changed.emit()

    def release(self, event: QMouseEvent) -> None:
        was_dragging, is_click = (
            self._is_dragging,
            self._pressed is not None and not self.is_panning,
        )
        self._let_go()
        if was_dragging:
            self._attempt(self.tool.drop)
        elif is_click:
            self._attempt(self.tool.click)

    def double_click(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._point_at(event)
            self._attempt(self.tool.double_click)

    def leave(self) -> None:
        if self._pressed is None:
            self.pixel = None
            self.changed.emit()

    def wants_key(self, event: QKeyEvent) -> bool:
        return self.name != MACHINES and event.key() in (Key.Key_Escape, *self._keys())

    def key(self, event: QKeyEvent) -> None:
        """One that it wants."""
        if event.key() == Key.Key_Escape:
            self._escape()
        elif not self._is_dragging:
            self._attempt(self._keys()[event.key()])

    def _keys(self) -> dict[int, Callable[[], None]]:
        return {
            Key.Key_Return: self.tool.confirm,
            Key.Key_Enter: self.tool.confirm,
            Key.Key_Delete: self.tool.delete,
            Key.Key_Backspace: self.tool.delete,
        }

    def _escape(self) -> None:
        self._let_go()
        self.refusal = ""
        if not self.tool.cancel():
            self.put_away()
        self.changed.emit()

    def _point_at(self, event: QMouseEvent) -> None:
        self.pixel = from_point(event.position())
        self.tool.pointer = self._stage.floor_view.point(self.pixel)
        self.tool.is_free = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        self.tool.is_shifted = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)

    def _attempt(self, step: Callable[[], None]) -> None:
        self.refusal = ""
        try:
            step()
        except InputError as error:
            self.refusal = sentence(str(error))
        self.changed.emit()

    def _let_go(self) -> None:
        self._pressed, self._is_dragging, self.is_panning = None, False, False

    def put_away(self) -> None:
        """Go back to selecting and moving machines."""
        if self.name != MACHINES:
            self.choose(MACHINES)

    def _toggle(self, name: str) -> None:
        self.choose(MACHINES if self.name == name else name)

    def _obstacle(self, tool: type[Tool]) -> str:
        return "" if tool.applies(self._stage.document.project) else tool.need

    def _put_away_if_disabled(self) -> None:
        if self.name != MACHINES and not self.actions[self.name].isEnabled():
            self.put_away()

    def _follow_edit(self) -> None:
        """A gesture that is under way is about a floor that may be no more."""
        if not isinstance(self.tool, DrawTrack):
            self._let_go()
            self.tool.cancel()
