"""The tab with the drawing. With cells it shows the whole plant, or one of its tracks."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QBoxLayout, QComboBox, QHBoxLayout, QMenu, QToolButton, QWidget

from dcflp_gui.editing.document import Document
from dcflp_gui.editing.track_document import MAIN, TrackDocument
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.canvas.actions import ZOOM_STEP
from dcflp_gui.views.canvas.loop_view import LoopView
from dcflp_gui.views.cells.overview_canvas import HINT, OverviewCanvas
from dcflp_gui.views.labels import Label, plain_entry, sentence

# The canvas's actions that ask nothing, and so work from the overview on the selection's cell.
_IN_THE_OVERVIEW = ("forward", "back", "best", "swap", None, "pin", "unpin", "together", "separate")
_ZOOMS = ("zoom_in", "zoom_out", "fit")


class PlantView(LoopView):
    """The canvas edits `track`, which is the whole document unless that has cells."""

    def __init__(self, document: Document, actions: Actions) -> None:
        track = TrackDocument(document)
        super().__init__(track)
        self.document, self.track, self._actions = document, track, actions
        self._is_zoomed_in = False
        self.overview = OverviewCanvas(document, lambda: self.canvas.stage.plant.style)
        self.overview.hide()
        self.back = QToolButton(autoRaise=True)
        self.back.setText("‹ Whole plant")
        self.back.setToolTip("Zoom out to all cells (Esc)")
        self.choice = QComboBox()
        self.choice.setAccessibleName("Track shown")
        self.choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.choice.setMaximumWidth(220)
        self._remark, self._bar = Label(tone="faint"), QWidget()
        self._arrange()
        self._connect()
        self._show_mode()

    @property
    def shows_overview(self) -> bool:
        return self.document.project.cell_plant is not None and not self._is_zoomed_in

    def zoom_into(self, track: int) -> None:
        """A cell, or MAIN."""
        self.track.show_track(track)
        self._set_zoomed_in(True)

    def zoom_out(self) -> None:
        self._set_zoomed_in(False)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Keys that the overview has no use for arrive here."""
        actions = self.canvas.controller.actions
        action = actions.for_key(event) if self.shows_overview else None
        if action is None:
            event.ignore()
        elif action is actions["pick_up"]:
            self.zoom_into(self.track.focus)
        elif action is actions["all"]:
            self.document.select(self.document.project.order)
        elif action is actions["delete"]:
            self._actions["delete_machines"].trigger()
        elif action.isEnabled():
            if all(action is not actions[name] for name in (*_IN_THE_OVERVIEW, *_ZOOMS) if name):
                self.zoom_into(self.track.focus)
            action.trigger()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """On the canvas, Esc zooms out once it has nothing else to end."""
        leaves = (
            isinstance(event, QKeyEvent)
            and event.type() == QEvent.Type.KeyPress
            and event.key() == Qt.Key.Key_Escape
            and self._is_zoomed_in
            and self.canvas.prompt.isHidden()
            and not (self.track.selection or self.canvas.controller.gesture)
        )
        if leaves:
            self.zoom_out()
        return leaves

    def _arrange(self) -> None:
        row = QHBoxLayout(self._bar)
        row.setContentsMargins(6, 0, 6, 3)
        row.addWidget(self.back)
        row.addWidget(self.choice)
        row.addWidget(self._remark, 1)
        column = self.layout()
        assert isinstance(column, QBoxLayout)
        column.insertWidget(column.indexOf(self.middle), self._bar)
        self.middle.addWidget(self.overview, 1)

    def _connect(self) -> None:
        overview, on_canvas = self.overview, self.canvas.controller.actions
        self.canvas.installEventFilter(self)
        self.canvas.stage.changed.connect(overview.update_picture)
        self.canvas.controller.picked_up.connect(partial(self._set_zoomed_in, True))
        self.canvas.hint_changed.connect(self._keep_hint)
        on_canvas.refused.connect(lambda cause: self._show_own_hint(sentence(cause)))
        on_canvas["zoom_in"].triggered.connect(lambda: overview.zoom(ZOOM_STEP))
        on_canvas["zoom_out"].triggered.connect(lambda: overview.zoom(1 / ZOOM_STEP))
        on_canvas["fit"].triggered.connect(overview.fit)
        overview.hint_changed.connect(self._show_own_hint)
        overview.zoomed_in.connect(self.zoom_into)
        overview.menu_wanted.connect(self._offer_menu)
        self.back.clicked.connect(self.zoom_out)
        self.choice.activated.connect(lambda: self.zoom_into(self.choice.currentData()))
        self.track.changed.connect(self._show_mode)
        self.document.opened.connect(self.zoom_out)

    def _set_zoomed_in(self, is_zoomed_in: bool) -> None:
        self._is_zoomed_in = is_zoomed_in
        self._show_mode()

    def _show_mode(self) -> None:
        plant = self.document.project.cell_plant
        self._is_zoomed_in &= plant is not None
        shown: QWidget = self.overview if self.shows_overview else self.canvas
        hidden: QWidget = self.canvas if self.shows_overview else self.overview
        if shown is not self.focusProxy():
            shown.show()
            if hidden.hasFocus() or self.back.hasFocus():
                shown.setFocus()
            hidden.hide()
            self.setFocusProxy(shown)
            self.canvas.stage.fit()
            self.hint_line.show_hint(HINT if self.shows_overview else self.canvas.hint())
        self._bar.setVisible(self._is_zoomed_in)
        if self.shows_overview:
            self.shape.show()
        if plant is not None:
            self._list_tracks(plant.titles)

    def _list_tracks(self, titles: list[str]) -> None:
        if titles != [self.choice.itemText(row) for row in range(self.choice.count())]:
            self.choice.clear()
            for title, track in zip(titles, [*range(len(titles) - 1), MAIN], strict=True):
                self.choice.addItem(title, track)
        self.choice.setCurrentIndex(self.choice.findData(self.track.focus))
        own = "The travel shown while dragging is that on this track."
        self._remark.setText(
            "Each cell is as long as its frontage." if self.track.focus == MAIN else own
        )

    def _keep_hint(self) -> None:
        """The hidden canvas follows the selection too, and its hints are not for the overview."""
        if self.shows_overview and self.overview.drag is None:
            self.hint_line.show_hint(HINT)

    def _show_own_hint(self, hint: str) -> None:
        if self.shows_overview:
            self.hint_line.show_hint(hint)

    def _offer_menu(self, cell: int | None, at: QPoint) -> None:
        menu, plant = QMenu(self), self.document.project.cell_plant
        assert plant is not None
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for track in (MAIN,) if cell is None else (cell, MAIN):
            title = "the main track" if track == MAIN else plant.titles[track]
            menu.addAction(plain_entry(f"Zoom into {title}"), partial(self.zoom_into, track))
        if self.document.selection:
            self._actions.fill(menu, None, "move_to_cell", "hold_in_cell", None)
            self.canvas.controller.actions.fill(menu, _IN_THE_OVERVIEW, enabled_only=True)
            self._actions.fill(menu, None, "duplicate_machines", "delete_machines")
        self._actions.fill(menu, None, "find_cells", "compare_kinds")
        menu.popup(at)
