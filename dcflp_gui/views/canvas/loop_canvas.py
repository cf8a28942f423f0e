"""The canvas that shows one track with its machines, or the floor with the tool in hand."""

import time
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import QApplication, QLineEdit, QMenu, QTableView

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.floor import painter as ground
from dcflp_gui.drawing.legend import (
    LEGEND_HEIGHT,
    LegendEntry,
    draw_legend,
    scale_entry,
    scene_entries,
)
from dcflp_gui.drawing.painter import draw_scene
from dcflp_gui.drawing.scene import Scene
from dcflp_gui.drawing.vehicles import vehicle_entries
from dcflp_gui.editing.document import Document
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.canvas import overlays, texts
from dcflp_gui.views.canvas.base import ARROWS, Button, Canvas, Gesture, Key, Modifier, Press
from dcflp_gui.views.canvas.edits import Edits, command_for
from dcflp_gui.views.canvas.floor.backdrop import Backdrop
from dcflp_gui.views.canvas.floor.toolbox import MACHINES, Toolbox
from dcflp_gui.views.canvas.gestures import (
    BoxSelect,
    Carry,
    Connect,
    MoveFeedPoint,
    MoveGesture,
    Resize,
    SceneGesture,
    Swap,
)
from dcflp_gui.views.canvas.hits import Hit, HitKind, hit_at
from dcflp_gui.views.canvas.player import Player
from dcflp_gui.views.canvas.prompt import Prompt
from dcflp_gui.views.canvas.stage import Stage
from solvers.model.numbers import Floats

GLIDE_SECONDS = 0.14
# With more machines, painting would hold up typing in a table, so the picture waits for a pause.
PAINTED_AT_ONCE, PAUSE_MILLISECONDS = 200, 600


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


class LoopCanvas(Canvas):
    """Follows the document. While the `player` plays, its vehicles are painted on top."""

    picked_up = Signal()

    def __init__(self, document: Document, actions: Actions, player: Player) -> None:
        super().__init__(document, "The layout")
        self.commands, self._player = actions, player
        self.stage, self.prompt = Stage(document, self), Prompt(self)
        self.glide, self.backdrop = Glide(), Backdrop(self)
        self._edits, self._clicked = Edits(self.stage, self.prompt, actions), Hit()
        self.toolbox = Toolbox(self, self.stage, self.prompt, actions)
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self.update)
        self._idle = QTimer(self, singleShot=True, interval=0)
        self._idle.timeout.connect(self._look_for_best_place)
        actions.bind(pick_up=self._pick_up)
        self.stage.changed.connect(self._follow_stage)
        document.selection_changed.connect(self._reveal_selection)
        self.backdrop.improved.connect(self.paint_anew)
        self.picked_up.connect(self.setFocus, Qt.ConnectionType.QueuedConnection)
        player.moved.connect(self.update)
        # An open question is about machines by their index, which any edit may change.
        document.edited.connect(self.prompt.dismiss)

    @property
    def scene(self) -> Scene:
        """The scene on show, which during a gesture is not that of the document."""
        return self.gesture.scene if isinstance(self.gesture, SceneGesture) else self.stage.scene

    def hit(self, point: complex) -> Hit:
        if self.toolbox.name != MACHINES:
            return Hit(HitKind.TOOL)
        return hit_at(self.stage.scene, point) if self.stage.order else Hit()

    def gesture_for(self, press: Press) -> Gesture | None:
        stage, (point, hit, modifiers) = self.stage, press
        shift, control = modifiers & Modifier.ShiftModifier, modifiers & Modifier.ControlModifier
        if hit.part is HitKind.TOOL or not stage.order:
            return self.toolbox.grab()
        if hit.part is HitKind.FEED:
            return MoveFeedPoint(stage, point, hit)
        if hit.part is HitKind.LANE or (hit.is_machine and shift):
            return Connect(stage, point, hit.machine, self._edits.ask_flow)
        if not hit.is_machine:
            return BoxSelect(stage, point) if shift or control else None
        if hit.is_edge and not control:
            return Resize(stage, point, hit)
        pick_up = self.commands["pick_up"]
        if control or hit.machine not in self.document.selection or not pick_up.isEnabled():
            self.document.select([hit.machine])
        if control:
            return Swap(stage, point, hit.machine)
        return MoveGesture(stage, point, hit.machine) if pick_up.isEnabled() else None

    def point_at(self, point: complex | None, modifiers: Qt.KeyboardModifier) -> None:
        self.toolbox.point_at(point, modifiers)
        super().point_at(point, modifiers)

    def click(self, press: Press) -> None:
        if press.hit.part is HitKind.TOOL:
            self.toolbox.attempt(self.toolbox.tool.click)
        else:
            super().click(press)
            self._clicked = press.hit

    def double_click(self, point: complex) -> None:
        # The first click on an arrow has selected its machines, which may have moved the arrows.
        hit = self._clicked if self._clicked.part is HitKind.FLOW else self.hit(point)
        if hit.part is HitKind.TOOL:
            self.toolbox.attempt(self.toolbox.tool.double_click)
        elif hit.part is HitKind.FLOW:
            self._edits.ask_flow(hit.machine, hit.target)
        elif hit.is_machine or hit.part is HitKind.FEED:
            self.document.select([hit.machine])
            self.commands["length" if hit.is_edge else "rename"].trigger()
        elif self.stage.order or not self.document.project.machines:
            self.commands.run(partial(self._edits.add_machine_at, point))

    def drag_to(self, gesture: Gesture, point: complex) -> None:
        if isinstance(gesture, MoveGesture | Swap):
            before = gesture.scene
            gesture.drag_to(point)
            self._glide_from(before)
        else:
            super().drag_to(gesture, point)

    def finish(self, gesture: Gesture) -> None:
        super().finish(gesture)
        if isinstance(gesture, MoveGesture | Swap | Resize):
            self.glide.start(gesture.scene, self.scene, frozenset())

    def cancel(self) -> None:
        self._clicked = Hit()
        self.glide.stop()
        super().cancel()

    def pan(self, pixels: complex) -> None:
        self.stage.pan(pixels)

    def zoom(self, factor: float, about: complex | None = None) -> None:
        self.stage.zoom(factor, about)

    def fit(self) -> None:
        self.stage.fit()

    def hint(self) -> str:
        if self.toolbox.is_active:
            return self.toolbox.tool.hint
        if not self.stage.order:
            return texts.EMPTY_HINT
        return texts.hint(self.document.project, self.hover, len(self.document.selection))

    def tip_at(self, point: complex) -> str:
        return texts.tooltip(self.stage.scene, self.hit(point), point) if self.stage.order else ""

    def fill_menu(self, menu: QMenu, point: complex | None) -> None:
        self._edits.fill_menu(menu, point)

    def wants_key(self, event: QKeyEvent) -> bool:
        is_own = event.key() in (*ARROWS, Key.Key_Space) or command_for(self.commands, event)
        is_wanted = is_own or self.toolbox.wants_key(event) or super().wants_key(event)
        return self.prompt.isHidden() and bool(is_wanted)

    def paint_soon(self) -> None:
        is_typing = isinstance(QApplication.focusWidget(), QTableView | QLineEdit)
        if is_typing and not self.underMouse() and len(self.stage.order) > PAINTED_AT_ONCE:
            self._pause.start()
        else:
            self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.stage.resize(QRectF(self.rect()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.prompt.isVisible():
            self.prompt.leave()
        self.toolbox.refusal = ""
        if event.button() == Button.RightButton and self.gesture is None:
            self.toolbox.escape()
        super().mousePressEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Keys that the prompt's field has no use for arrive here too.
        if not self.prompt.isHidden():
            event.ignore()
        elif self.toolbox.wants_key(event):
            self.toolbox.key(event)
        elif isinstance(self.gesture, Carry) and event.key() != Key.Key_Escape:
            self._carry_key(self.gesture, event.key())
        elif self.gesture is None and (command := command_for(self.commands, event)):
            self.commands.try_to(command)
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not self.toolbox.is_active:
            super().contextMenuEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        area, palette = QRectF(self.rect()), self.stage.plant.style.palette
        self.stage.resize(area)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.stage.order:
                self._paint_layout(painter, area)
            elif self.toolbox.is_active:
                self._paint_bare_floor(painter, area)
            else:
                painter.fillRect(area, strokes.colour(palette.paper))
                overlays.draw_empty_state(painter, area, palette)
            if self.toolbox.is_active:
                self.toolbox.paint(painter, area)
        if self.glide.is_moving:
            self.update()

    def _paint_layout(self, painter: QPainter, area: QRectF) -> None:
        gesture, scene, palette = self.gesture, self.scene, self.stage.plant.style.palette
        shown = self.glide.applied_to(scene)
        if shown is not scene or (gesture is not None and gesture.is_draft):
            self._draw(painter, shown, draft=True)
        else:
            draw = partial(self._draw, scene=scene, draft=False)
            painter.drawPixmap(0, 0, self.picture_of(scene, draw))
        if self._player.replay is not None:
            self._player.paint(painter, shown)
        if isinstance(gesture, SceneGesture):
            gesture.paint(painter, shown)
            overlays.draw_note(painter, area, palette, gesture.note(), gesture.point, shown)
        elif gesture is None and not self.toolbox.is_active:
            overlays.draw_suggestions(painter, shown, *self.stage.suggestions)
            overlays.draw_hover(painter, shown, self.hover)
            faults = [(line, palette.warning) for line in texts.fault_lines(scene)]
            overlays.draw_note(painter, area, palette, faults, None, shown)

    def _paint_bare_floor(self, painter: QPainter, area: QRectF) -> None:
        plant, view = self.stage.plant, self.stage.floor_view
        self._draw_paper(painter)
        ground.draw_ground(painter, plant, view, area)
        if (track := plant.project.floor.track) is not None:
            path, width = view.path(track.path), view.scale * track.width
            ground.draw_path(painter, path, width, plant.style.palette.machine)
        self._draw_legend(painter, [scale_entry(plant, view.scale)])

    def _draw(self, painter: QPainter, scene: Scene, *, draft: bool) -> None:
        self._draw_paper(painter)
        draw_scene(painter, scene, QRectF(self.rect()), draft=draft)
        vehicles = vehicle_entries(scene.plant.style.palette) if self._player.replay else []
        self._draw_legend(painter, vehicles + scene_entries(scene))

    def _draw_paper(self, painter: QPainter) -> None:
        stage, palette = self.stage, self.stage.plant.style.palette
        underlay = stage.plant.project.floor.underlay
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        if stage.shows_floor and underlay is not None and underlay.is_shown:
            self.backdrop.paint(painter, underlay, stage.floor_view, self.size(), palette)
        else:
            painter.fillRect(self.rect(), strokes.colour(palette.paper))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def _draw_legend(self, painter: QPainter, entries: list[LegendEntry]) -> None:
        area, palette = QRectF(self.rect()), self.stage.plant.style.palette
        foot = area.adjusted(0, area.height() - LEGEND_HEIGHT, 0, 0)
        painter.fillRect(foot.toRect(), strokes.colour(palette.paper, 0.9))
        draw_legend(painter, area, entries, palette)

    def _pick_up(self) -> None:
        self.picked_up.emit()
        self.gesture, self.hover = Carry(self.stage, self.document.selection[-1]), Hit()
        self._look_for_best_place()
        self.refresh()

    def _carry_key(self, carry: Carry, key: int) -> None:
        before = carry.scene
        if key in (Key.Key_Return, Key.Key_Enter):
            self.finish(carry)
            return
        if key in ARROWS:
            carry.step(ARROWS[key][0])
        elif key == Key.Key_B:
            carry.go_to_best()
        elif key == Key.Key_X:
            carry.change_sides()
        self._glide_from(before)

    def _glide_from(self, before: Scene) -> None:
        held = self.scene.selected if type(self.gesture) is MoveGesture else frozenset()
        if self.scene.layout != before.layout:
            self.glide.start(before, self.scene, held)
        self._idle.start()
        self.refresh()

    def _look_for_best_place(self) -> None:
        """The search goes on between the frames of a move, and shows its star when it ends."""
        if isinstance(self.gesture, MoveGesture) and self.gesture.is_working:
            self.gesture.work()
            self._idle.start() if self.gesture.is_working else self.refresh()

    def _reveal_selection(self) -> None:
        if len(self.document.selection) == 1 and self._press is None and self.stage.order:
            self.stage.reveal(self.stage.point_of(self.document.selection[0]))

    def _follow_stage(self) -> None:
        if isinstance(self.gesture, SceneGesture) and self.stage.order:
            self.gesture.reframe()
        self.refresh()
