"""The table of the floor's tools, and working the chosen one by mouse or by keyboard."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QRectF, Qt
from PySide6.QtGui import QKeyEvent, QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.floor.painter import draw_grid, grid_step
from dcflp_gui.drawing.legend import LEGEND_HEIGHT
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.canvas.base import ARROWS, Canvas, Cursor, Gesture, Key, Modifier
from dcflp_gui.views.canvas.floor.picking import PairMachines, PickTrack
from dcflp_gui.views.canvas.floor.plan_tools import DrawObstacles, Ruler, ScaleUnderlay
from dcflp_gui.views.canvas.floor.shortcut_tool import DrawShortcut
from dcflp_gui.views.canvas.floor.stretches import BlockStretch, PlaceStations
from dcflp_gui.views.canvas.floor.tool import Tool
from dcflp_gui.views.canvas.floor.track_tools import DrawTrack, EditCorners
from dcflp_gui.views.canvas.overlays import Line, draw_note
from dcflp_gui.views.canvas.prompt import Prompt
from dcflp_gui.views.canvas.stage import Stage
from dcflp_gui.views.labels import sentence
from solvers import InputError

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


_CONFIRMING = (Key.Key_Return, Key.Key_Enter)
_DELETING = (Key.Key_Delete, Key.Key_Backspace)
# In pixels: an arm of the cross that stands for the pointer while the arrow keys move it.
CROSS_ARM = 12


class _ToolDrag(Gesture):
    """A drag that the tool has taken. One that the arrow keys have begun ignores the mouse."""

    cursor = Cursor.CrossCursor

    def __init__(self, toolbox: "Toolbox", *, follows_mouse: bool) -> None:
        super().__init__(toolbox.tool.pixel)
        self._toolbox, self._tool, self.follows_mouse = toolbox, toolbox.tool, follows_mouse
        self.hint = self._tool.hint if follows_mouse else "Space drops it · Esc cancels"

    def drag_to(self, point: complex) -> None:
        self._tool.drag()

    def finish(self) -> None:
        self._toolbox.attempt(self._tool.drop)

    def give_up(self) -> None:
        self._tool.cancel()


class Toolbox(QObject):
    """Holds the `tool` that has this `name`. `refusal` says why its last step was not taken."""

    def __init__(self, canvas: Canvas, stage: Stage, prompt: Prompt, actions: Actions) -> None:
        super().__init__(canvas)
        self._canvas, self._stage, self._prompt = canvas, stage, prompt
        self.name, self.tool = MACHINES, Tool(stage, prompt, self.put_away)
        self.refusal = ""
        self._is_pointing = self._shows_cross = False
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
        """Whether the canvas is for the floor, and not for the machines."""
        return self.name != MACHINES or (self._stage.shows_floor and not self._stage.order)

    def choose(self, name: str) -> None:
        """Whatever the tool before had begun is dropped."""
        self._canvas.cancel()
        self.name, self.tool = name, TOOLS.get(name, Tool)(self._stage, self._prompt, self.put_away)
        self.refusal, self._is_pointing, self._shows_cross = "", False, False
        for each, action in self.actions.items():
            action.setChecked(each == name)
        self._stage.set_drafting(name != MACHINES and self.tool.needs_floor)
        if name != MACHINES:
            self._canvas.setFocus()

    def put_away(self) -> None:
        """Go back to selecting and moving machines."""
        if self.name != MACHINES:
            self.choose(MACHINES)

    def point_at(self, pixel: complex | None, modifiers: Qt.KeyboardModifier) -> None:
        """The pointer has come to this pixel, or has left the canvas."""
        if self.name == MACHINES:
            return
        self._is_pointing, self._shows_cross = pixel is not None, False
        if pixel is not None:
            self.tool.pixel = pixel
            self.tool.is_free = bool(modifiers & Modifier.ControlModifier)
            self.tool.is_shifted = bool(modifiers & Modifier.ShiftModifier)
        self._canvas.update()

    def grab(self, *, follows_mouse: bool = True) -> Gesture | None:
        """The drag that begins at the pointer, if the tool takes it."""
        return _ToolDrag(self, follows_mouse=follows_mouse) if self.tool.grab() else None

    def attempt(self, step: Callable[[], None]) -> None:
        """Take a step of the tool, or note why it is refused."""
        self.refusal = ""
        try:
            step()
        except InputError as error:
            self.refusal = sentence(str(error))
        self._canvas.update()

    def escape(self) -> None:
        """Drop what the tool has begun. If there is nothing, put it away."""
        self.attempt(lambda: None if self.tool.cancel() else self.put_away())

    def wants_key(self, event: QKeyEvent) -> bool:
        key, gesture = event.key(), self._canvas.gesture
        if self.name == MACHINES or (gesture is not None and gesture.follows_mouse):
            return False
        if key in ARROWS:
            return not event.modifiers() & Modifier.AltModifier
        is_step = key in (Key.Key_Escape, *_DELETING) and gesture is None
        return is_step or key in (Key.Key_Space, *_CONFIRMING)

    def key(self, event: QKeyEvent) -> None:
        """Take a key that it wants. Arrows move the pointer, with Shift drag, and Space clicks."""
        key, gesture = event.key(), self._canvas.gesture
        if key in ARROWS:
            self._move_pointer(ARROWS[key][1], event.modifiers())
        elif gesture is not None:
            self._canvas.finish(gesture)
        elif key == Key.Key_Space:
            self._move_pointer(0, event.modifiers())
            self.attempt(self.tool.click)
        elif key == Key.Key_Escape:
            self.escape()
        else:
            self.attempt(self.tool.confirm if key in _CONFIRMING else self.tool.delete)

    def note(self) -> list[Line]:
        refusal = [(self.refusal, self.tool.palette.warning)] if self.refusal else []
        return refusal or (self.tool.note() if self._is_pointing else [])

    def paint(self, painter: QPainter, area: QRectF) -> None:
        """Paint the grid, the tool's marks and its note over the picture."""
        tool, palette = self.tool, self.tool.palette
        if tool.shows_grid and not self._stage.plant.style.shows_grid:
            above_legend = area.adjusted(0, 0, 0, -LEGEND_HEIGHT)
            draw_grid(painter, tool.project.floor, tool.view, above_legend, palette)
        tool.paint(painter)
        if self._shows_cross:
            painter.setPen(strokes.pen(palette.ink))
            for arm in (CROSS_ARM, 1j * CROSS_ARM):
                painter.drawLine(*map(strokes.to_point, (tool.pixel - arm, tool.pixel + arm)))
        draw_note(painter, area, palette, self.note(), None if self.refusal else tool.pixel)

    def _move_pointer(self, direction: complex, modifiers: Qt.KeyboardModifier) -> None:
        """By a step of the grid, or with Ctrl by a pixel. It starts in the middle of the canvas."""
        canvas, tool = self._canvas, self.tool
        if not self._is_pointing:
            tool.pixel = strokes.from_point(QRectF(canvas.rect()).center())
        if direction and canvas.gesture is None and modifiers & Modifier.ShiftModifier:
            canvas.gesture = self.grab(follows_mouse=False)
        is_fine = modifiers & Modifier.ControlModifier
        step = 1 if is_fine else grid_step(tool.project.floor, tool.view) * tool.view.scale
        wanted = tool.view.point(tool.pixel + step * direction)
        self._stage.reveal(tool.view.pixel(wanted))
        self.point_at(tool.view.pixel(wanted), modifiers)
        self._shows_cross = True
        if canvas.gesture is not None:
            canvas.drag_to(canvas.gesture, tool.pixel)

    def _toggle(self, name: str) -> None:
        self.choose(MACHINES if self.name == name else name)

    def _obstacle(self, tool: type[Tool]) -> str:
        return "" if tool.applies(self._stage.document.project) else tool.need

    def _put_away_if_disabled(self) -> None:
        if self.name != MACHINES and not self.actions[self.name].isEnabled():
            self.put_away()

    def _follow_edit(self) -> None:
        """What the tool has begun is about a floor that may be no more."""
        if not isinstance(self.tool, DrawTrack):
            self.tool.cancel()
