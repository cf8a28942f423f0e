"""The widget that shows the layout. It paints; its controller decides what events mean."""

from functools import partial

from PySide6.QtCore import QEvent, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QFocusEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QLineEdit, QMenu, QTableView, QToolTip, QWidget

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
from dcflp_gui.views.canvas.controller import Controller
from dcflp_gui.views.canvas.edits import ALWAYS_LISTED, MENU, Edits
from dcflp_gui.views.canvas.floor.backdrop import Backdrop
from dcflp_gui.views.canvas.floor.toolbox import MACHINES, Toolbox
from dcflp_gui.views.canvas.gestures import MoveFeedPoint, MoveGesture, Pan, Resize, Swap
from dcflp_gui.views.canvas.hits import Hit, HitKind
from dcflp_gui.views.canvas.player import Player
from dcflp_gui.views.canvas.prompt import Prompt
from dcflp_gui.views.canvas.stage import Stage

Cursor = Qt.CursorShape
# With more machines, painting would hold up typing in a table, so the picture waits for a pause.
PAINTED_AT_ONCE, PAUSE_MILLISECONDS = 200, 600


class LoopCanvas(QWidget):
    """Follows the document. While the `player` plays, its vehicles are painted on top."""

    hint_changed = Signal()

    def __init__(self, document: Document, actions: Actions, player: Player) -> None:
        super().__init__()
        self.document, self._actions, self._player = document, actions, player
        self.stage = Stage(document, self)
        self.prompt = Prompt(self)
        self.controller = Controller(self.stage, Edits(self.stage, self.prompt), actions, self)
        self.toolbox = Toolbox(self.stage, self.prompt, actions, self)
        self.backdrop = Backdrop(self)
        self._picture = QPixmap()
        self._pictured: Scene | None = None
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self.update)
        self.setMinimumSize(320, 240)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName("The layout")
        self.stage.changed.connect(self._refresh)
        self.controller.changed.connect(self._refresh)
        self.toolbox.changed.connect(self._refresh)
        self.toolbox.chosen.connect(self.controller.cancel)
        self.backdrop.improved.connect(self.paint_anew)
        self.controller.picked_up.connect(self.setFocus, Qt.ConnectionType.QueuedConnection)
        self.toolbox.chosen.connect(self.setFocus)
        player.moved.connect(self.update)
        # An open question is about machines by their index, which any edit may change.
        document.edited.connect(self.prompt.dismiss)

    def hint(self) -> str:
        if self.controller.gesture is not None:
            return self.controller.gesture.hint
        if self.toolbox.is_active:
            return self.toolbox.tool.hint
        if not self.stage.order:
            return texts.EMPTY_HINT
        return texts.hint(
            self.document.project, self.controller.hover, len(self.document.selection)
        )

    def paintEvent(self, event: QPaintEvent) -> None:
        area, palette = QRectF(self.rect()), self.stage.plant.style.palette
        self.stage.resize(area)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.toolbox.is_active:
                self._paint_tool(painter, area)
                return
            if not self.stage.order:
                painter.fillRect(area, strokes.colour(palette.paper))
                overlays.draw_empty_state(painter, area, palette)
                return
            gesture, scene = self.controller.gesture, self.controller.scene
            shown = self.controller.glide.applied_to(scene)
            if shown is not scene or isinstance(
                gesture, MoveGesture | MoveFeedPoint | Resize | Pan
            ):
                self._draw(painter, shown, draft=True)
            else:
                painter.drawPixmap(0, 0, self._picture_of(scene))
            if self._player.replay is not None:
                self._player.paint(painter, shown)
            if gesture is not None:
                gesture.paint(painter, shown)
                if note := gesture.note():
                    overlays.draw_note(painter, area, palette, note, gesture.point, shown)
            else:
                overlays.draw_suggestions(painter, shown, *self.stage.suggestions)
                overlays.draw_hover(painter, shown, self.controller.hover)
                if broken := texts.fault_lines(scene):
                    lines = [(line, palette.warning) for line in broken]
                    overlays.draw_note(painter, area, palette, lines, None, shown)
        if self.controller.glide.is_moving:
            self.update()

    def _paint_tool(self, painter: QPainter, area: QRectF) -> None:
        stage, toolbox = self.stage, self.toolbox
        plant, view, floor = stage.plant, stage.floor_view, stage.plant.project.floor
        palette = plant.style.palette
        if stage.order and toolbox.is_panning:
            self._draw(painter, stage.scene, draft=True)
        elif stage.order:
            painter.drawPixmap(0, 0, self._picture_of(stage.scene))
        else:
            self._draw_paper(painter)
            ground.draw_ground(painter, plant, view, area)
            if floor.track is not None:
                path, width = view.path(floor.track.path), view.scale * floor.track.width
                ground.draw_path(painter, path, width, palette.machine)
            self._draw_legend(painter, [scale_entry(plant, view.scale)])
        if toolbox.tool.shows_grid and not plant.style.shows_grid:
            ground.draw_grid(painter, floor, view, area.adjusted(0, 0, 0, -LEGEND_HEIGHT), palette)
        toolbox.tool.paint(painter)
        if note := toolbox.note():
            overlays.draw_note(
                painter, area, palette, note, None if toolbox.refusal else toolbox.pixel
            )

    def paint_anew(self) -> None:
        """Drop the kept picture."""
        self._pictured = None
        self.update()

    def _picture_of(self, scene: Scene) -> QPixmap:
        """Kept, so that hovering repaints only the marks on top of it."""
        ratio = self.devicePixelRatioF()
        if self._picture.size() != self.size() * ratio:
            self._picture, self._pictured = QPixmap(self.size() * ratio), None
            self._picture.setDevicePixelRatio(ratio)
        if self._pictured is not scene:
            self._pictured = scene
            with QPainter(self._picture) as painter:
                self._draw(painter, scene, draft=False)
        return self._picture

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

    def event(self, event: QEvent) -> bool:
        kind = event.type()
        if kind == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            is_wanted = self.toolbox.wants_key(event) or self.controller.wants_key(event)
            event.setAccepted(self.prompt.isHidden() and is_wanted)
        elif kind == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            point = strokes.from_point(event.pos().toPointF())
            idle = self.stage.order and not (self.controller.gesture or self.toolbox.is_active)
            text = (
                texts.tooltip(self.stage.scene, self.controller.hit(point), point) if idle else ""
            )
            QToolTip.showText(event.globalPos(), text, self)
        elif isinstance(event, QNativeGestureEvent):
            if event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
                self.stage.zoom(1 + event.value(), strokes.from_point(event.position()))
        else:
            return super().event(event)
        return True

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.stage.resize(QRectF(self.rect()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.prompt.isVisible():
            self.prompt.leave()
        self._receiver().press(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._receiver().move(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._receiver().release(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        # On a floor with no machines yet, it adds the first.
        is_bare = self.toolbox.name == MACHINES and not self.document.project.machines
        (self.controller if is_bare else self._receiver()).double_click(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.controller.wheel(event)

    def leaveEvent(self, event: QEvent) -> None:
        self.controller.hover_over(Hit())
        self.toolbox.leave()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.controller.cancel()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Keys that the prompt's field has no use for arrive here too.
        if self.prompt.isHidden() and self.toolbox.wants_key(event):
            self.toolbox.key(event)
        else:
            event.setAccepted(self.prompt.isHidden() and self.controller.key(event))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.toolbox.is_active:
            return
        menu, point = QMenu(self), strokes.from_point(event.pos().toPointF())
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        actions = self._actions
        if event.reason() == QContextMenuEvent.Reason.Mouse:
            hit = self.controller.hit(point)
            if hit.part is HitKind.FLOW:
                self.document.select([hit.machine, hit.target])
            elif hit.is_machine and hit.machine not in self.document.selection:
                self.document.select([hit.machine])
            add = partial(self.controller.add_machine_at, point)
            menu.addAction("Add machine here", partial(actions.run, add))
        else:
            actions.fill(menu, "add")
        names = [
            each for each in MENU if not each or each in ALWAYS_LISTED or not actions.reason(each)
        ]
        actions.fill(menu, *names).popup(event.globalPos())

    def _receiver(self) -> Toolbox | Controller:
        return self.toolbox if self.toolbox.is_active else self.controller

    def _refresh(self) -> None:
        self.setCursor(self._cursor())
        self.hint_changed.emit()
        is_typing = isinstance(QApplication.focusWidget(), QTableView | QLineEdit)
        if is_typing and not self.underMouse() and len(self.stage.order) > PAINTED_AT_ONCE:
            self._pause.start()
        else:
            self.update()

    def _cursor(self) -> Cursor:
        gesture, hover = self.controller.gesture, self.controller.hover
        if isinstance(gesture, MoveGesture | Swap | Pan) or self.toolbox.is_panning:
            return Cursor.ClosedHandCursor
        if self.toolbox.name != MACHINES:
            return Cursor.CrossCursor
        if (
            isinstance(gesture, Resize | MoveFeedPoint)
            or hover.is_edge
            or hover.part is HitKind.FEED
        ):
            return Cursor.SizeAllCursor
        if gesture is not None or hover.part is HitKind.LANE:
            return Cursor.CrossCursor
        return Cursor.OpenHandCursor if hover.is_machine else Cursor.ArrowCursor
