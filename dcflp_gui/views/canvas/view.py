"""The middle of the window: the canvas, the overview of cells or a preview, with their controls."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QLabel, QSizePolicy, QStackedWidget, QWidget

from dcflp_gui.drawing.cells.overview import draw_plant
from dcflp_gui.drawing.palette import with_moves_marked
from dcflp_gui.drawing.plant import DrawingStyle, DrawnPlant
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.terms import in_terms
from dcflp_gui.editing.track_document import MAIN, TrackDocument
from dcflp_gui.project.project import Project
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.canvas.base import ZOOM_STEP, Canvas
from dcflp_gui.views.canvas.choices import DemandChoice, LookChoice, ProductChoice
from dcflp_gui.views.canvas.edits import command_for
from dcflp_gui.views.canvas.loop_canvas import LoopCanvas
from dcflp_gui.views.canvas.overview import IN_THE_OVERVIEW, OverviewCanvas
from dcflp_gui.views.canvas.player import Player
from dcflp_gui.views.labels import Label
from dcflp_gui.views.theme import colours
from dcflp_gui.views.widgets import Choice, PictureView, button, column, holder, row

SEPARATOR = " · "
PREVIEW_HINT = "Adopt makes this the current layout"
_ZOOMS = ("zoom_out", "zoom_in", "fit")


class HintLine(QLabel):
    """Never widens the window: in a narrow one, the last hints of the line are left out."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, margin=3)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def paintEvent(self, event: QPaintEvent) -> None:
        parts, metrics = self.text().split(SEPARATOR), self.fontMetrics()
        room = self.width() - 2 * self.margin()
        while len(parts) > 1 and metrics.horizontalAdvance(SEPARATOR.join(parts)) > room:
            parts.pop()
        text = metrics.elidedText(SEPARATOR.join(parts), Qt.TextElideMode.ElideRight, room)
        with QPainter(self) as painter:
            painter.setPen(self.palette().color(QPalette.ColorRole.WindowText))
            painter.setOpacity(0.75)
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, text)


class DrawingView(QWidget):
    """The canvas edits `track`, which is the whole document unless that has cells.

    With cells, the overview of the whole plant is shown until the user zooms into one track.
    `previewed` is a project that a page shows here in place of both, until the next edit.
    """

    def __init__(self, document: Document, actions: Actions) -> None:
        super().__init__()
        self.document, self.track, self._actions = document, TrackDocument(document), actions
        self.previewed: Project | None = None
        self._is_zoomed_in = False
        self.player = Player(document)
        self.canvas = LoopCanvas(self.track, actions, self.player)
        self.overview = OverviewCanvas(document, actions, lambda: self.canvas.stage.plant.style)
        self.picture, self.hint_line = PictureView("Preview", 0), HintLine()
        self.looks, self.products = LookChoice(self.canvas.stage), ProductChoice(document)
        self.demand, self.tracks = DemandChoice(document), Choice("Track shown")
        self._title, self._stack = Label(bold=True), QStackedWidget()
        self._remark = Label(tone="faint")
        self._editor: Canvas = self.canvas
        back = button("‹ Whole plant", self.zoom_out, "Zoom out to all cells (Esc)")
        self._zoom_bar = holder(row(back, (self.tracks, 1), (self._remark, 2), margin=4))
        back = button("Back to the current layout", self.end_preview)
        self._preview_bar = holder(row((self._title, 1), back, margin=4))
        self._arrange()
        self._connect()
        self._apply_look()
        self._show_mode()

    @property
    def look(self) -> DrawingStyle:
        """The style that the user has chosen, in the colours of the theme."""
        return replace(self.looks.look, palette=colours())

    @property
    def shows_overview(self) -> bool:
        return self.document.project.cell_plant is not None and not self._is_zoomed_in

    def zoom_into(self, track: int) -> None:
        """Show a cell, or MAIN, on the canvas."""
        self.track.show_track(track)
        self._set_zoomed_in(True)

    def zoom_out(self) -> None:
        self._set_zoomed_in(False)

    def preview(self, title: str, project: Project) -> None:
        """Show this project's layout with its moves marked, without making it the current one."""
        self.previewed, style = project, replace(self.look, shows_underlay=False)
        shifts = project.evaluate().shifts
        if shifts is not None and shifts.any() and not DrawnPlant(project, style).has_moves_to_show:
            project = with_moves_marked(project, shifts, style.palette)

        def draw(painter: QPainter, area: QRectF) -> None:
            draw_plant(painter, area, project, project.layout, replace(style, palette=colours()))

        self.picture.show_picture(draw)
        self._title.setText(f"Preview: {title}")
        self._show_mode()

    def end_preview(self) -> None:
        if self.previewed is not None:
            self.previewed = None
            self._show_mode()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Keys that a canvas has no use for arrive here. So Esc zooms out, if it ends nothing."""
        name = command_for(self._actions, event) if self.overview.isVisible() else None
        if event.key() == Qt.Key.Key_Escape and self._is_zoomed_in:
            self.zoom_out()
        elif name is None:
            event.ignore()
        elif name == "pick_up":
            self.zoom_into(self.track.focus)
        elif name == "all":
            self.document.select(self.document.project.order)
        elif name == "delete":
            self._actions["delete_machines"].trigger()
        else:
            if self._actions[name].isEnabled() and name not in (*IN_THE_OVERVIEW, *_ZOOMS):
                self.zoom_into(self.track.focus)
            self._actions.try_to(name)

    def focusInEvent(self, event: QFocusEvent) -> None:
        self.end_preview()
        self._editor.setFocus()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._apply_look()

    def _arrange(self) -> None:
        for widget in (self.canvas, self.overview, self.picture):
            self._stack.addWidget(widget)
        zooms = self._actions.bar(*_ZOOMS)
        self._controls = holder(row(self.looks, self.demand, self.products, None, zooms, margin=2))
        bars = self._controls, self._preview_bar, self._zoom_bar, self.player
        self.setLayout(column(*bars, (self._stack, 1), self.hint_line, spacing=0))

    def _connect(self) -> None:
        canvas, overview = self.canvas, self.overview
        canvas.stage.changed.connect(overview.refresh)
        canvas.picked_up.connect(partial(self._set_zoomed_in, True))
        canvas.hint_changed.connect(self._show_hint)
        self._actions.bind(
            zoom_in=lambda: self._editor.zoom(ZOOM_STEP),
            zoom_out=lambda: self._editor.zoom(1 / ZOOM_STEP),
            fit=lambda: self._editor.fit(),
        )
        overview.hint_changed.connect(self._show_hint)
        overview.zoomed_in.connect(self.zoom_into)
        self.tracks.activated.connect(lambda: self.zoom_into(self.tracks.currentData()))
        self.looks.changed.connect(self._apply_look)
        self.player.toggled.connect(self._apply_look)
        self.player.toggled.connect(self.end_preview)
        self.track.changed.connect(self._show_mode)
        self.document.edited.connect(self.end_preview)
        self.document.opened.connect(self.zoom_out)

    def _apply_look(self) -> None:
        """While the vehicles play, flows and moves are left out."""
        style = self.look
        if self.player.replay is not None:
            style = replace(style, flow_limit=0, along_track=False)
            style = replace(style, shows_loads=False, shows_moves=False)
        self.canvas.stage.set_style(style)
        self.canvas.paint_anew()

    def _set_zoomed_in(self, is_zoomed_in: bool) -> None:
        self._is_zoomed_in = is_zoomed_in
        self._show_mode()

    def _show_mode(self) -> None:
        plant, is_preview = self.document.project.cell_plant, self.previewed is not None
        self._is_zoomed_in &= plant is not None
        editor: Canvas = self.overview if self.shows_overview else self.canvas
        if editor is not self._editor:
            had_focus = self.isAncestorOf(self.window().focusWidget() or self.window())
            self._editor = editor
            self.canvas.stage.fit()
            self._stack.setCurrentWidget(editor)
            if had_focus:
                editor.setFocus()
        self._stack.setCurrentWidget(self.picture if is_preview else editor)
        self._controls.setVisible(not is_preview)
        self._preview_bar.setVisible(is_preview)
        self._zoom_bar.setVisible(self._is_zoomed_in and not is_preview)
        self._show_hint()
        if plant is not None:
            tracks = [*range(len(plant.titles) - 1), MAIN]
            self.tracks.offer(dict(zip(tracks, plant.titles, strict=True)))
            self.tracks.choose(self.track.focus)
            own = "The travel shown while dragging is that on this track."
            is_main = self.track.focus == MAIN
            self._remark.setText("Each cell is as long as its frontage." if is_main else own)

    def _show_hint(self) -> None:
        gesture = self._editor.gesture
        hint = self._editor.hint() if gesture is None else gesture.hint
        self.hint_line.setText(in_terms(hint if self.previewed is None else PREVIEW_HINT))
