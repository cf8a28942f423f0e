"""The canvas's actions: one table for its keys, its context menu and the window's menus."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QMenu

from dcflp_gui.drawing.symbols import PIN_KINDS
from dcflp_gui.views.canvas.edits import LINKS, Edits
from dcflp_gui.views.canvas.stage import Stage
from solvers import InputError

ZOOM_STEP = 1.3

# None is a separator.
EDIT_MENU = ("add", "rename", "length", "flow", "duplicate", "delete")
ARRANGE_MENU = (
    *("pick_up", "forward", "back", "place", "best", "swap", "side", None, "reverse", "origin"),
    *(None, "pin", "unpin", "together", "separate"),
)
ZOOM_MENU = ("zoom_in", "zoom_out", "fit")
# Shown even when it cannot be used, or no one would learn to select a second machine for it.
ALWAYS_LISTED = ("together",)


class _Row(NamedTuple):
    text: str
    keys: str
    run: Callable[[], None]
    applies: Callable[[], object]
    # Whether the track has such a thing at all, and the text where the track is a row.
    exists: Callable[[], bool] = lambda: True
    row_text: str = ""


class CanvasActions(QObject):
    """The keys work while the canvas has the focus; `refused` carries why an edit was not made."""

    refused = Signal(str)

    def __init__(
        self, stage: Stage, edits: Edits, pick_up: Callable[[], None], parent: QObject
    ) -> None:
        super().__init__(parent)
        self._document = stage.document
        self._rows = _table(stage, edits, pick_up)
        self._actions: dict[str, QAction] = {}
        for name, row in self._rows.items():
            action = self._actions[name] = QAction(row.text, self)
            action.setShortcuts([QKeySequence(key) for key in row.keys.split()])
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            action.setShortcutVisibleInContextMenu(True)
            action.triggered.connect(partial(self._run, name))
        stage.document.changed.connect(self._enable)
        stage.document.selection_changed.connect(self._enable)
        self._enable()

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def for_key(self, event: QKeyEvent) -> QAction | None:
        # Which keys need Shift, or lie on the keypad, differs from keyboard to keyboard.
        modifiers = event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        if event.text() and event.text() in "+-=0":
            modifiers &= ~Qt.KeyboardModifier.ShiftModifier
        pressed = QKeySequence(modifiers.value | event.key())
        return next((each for each in self._actions.values() if pressed in each.shortcuts()), None)

    def fill(self, menu: QMenu, names: Iterable[str | None], *, enabled_only: bool = False) -> None:
        for name in names:
            if name is None:
                menu.addSeparator()
            elif self[name].isEnabled() or name in ALWAYS_LISTED or not enabled_only:
                menu.addAction(self[name])

    def _run(self, name: str, _checked: bool = False) -> None:
        try:
            self._rows[name].run()
        except InputError as error:
            self.refused.emit(str(error))

    def _enable(self) -> None:
        closed = self._document.project.placement.kind.closed
        for name, row in self._rows.items():
            self[name].setVisible(row.exists())
            self[name].setEnabled(row.exists() and bool(row.applies()))
            self[name].setText(row.text if closed else row.row_text or row.text)
        if self._document.project.floor_path is not None:  # There the track may run any way.
            self["forward"].setText("Move forward")
            self["back"].setText("Move back")


def _table(stage: Stage, edits: Edits, pick_up: Callable[[], None]) -> dict[str, _Row]:
    document = stage.document

    def selected() -> int:
        return len(document.selection)

    def machines() -> int:
        return len(document.project.machines)

    def one() -> bool:
        return selected() == 1

    def two() -> bool:
        return selected() == 2

    def movable() -> bool:
        return 0 < selected() < machines() + has_positions()

    def has_positions() -> bool:
        return document.project.placement.has_positions

    def has_origin() -> bool:
        return document.project.placement.has_origin

    def is_on_floor() -> bool:
        return document.project.floor_path is not None

    def has_view() -> bool:
        return bool(machines() or document.project.floor)

    def not_origin() -> bool:
        return one() and document.selection[0] != document.project.origin

    pinned, linked = (partial(edits.rules_of_selection, kinds) for kinds in (PIN_KINDS, LINKS))
    return {
        "add": _Row("Add machine", "N Ins", edits.add_machine, lambda: True),
        "rename": _Row("Rename…", "F2", edits.rename, one),
        "length": _Row("Change length…", "L", edits.change_length, one),
        "flow": _Row("Flow from first to second…", "F", edits.connect_selection, two),
        "duplicate": _Row("Duplicate", "Ctrl+D", edits.duplicate, selected),
        "delete": _Row("Delete", "Del Backspace", edits.delete, selected),
        "pick_up": _Row("Pick up and carry", "Return Enter", pick_up, movable),
        "forward": _Row(
            "Move clockwise", "Ctrl+Right", partial(edits.shift, 1), movable, row_text="Move right"
        ),
        "back": _Row(
            "Move anticlockwise",
            "Ctrl+Left",
            partial(edits.shift, -1),
            movable,
            row_text="Move left",
        ),
        "place": _Row("Move to…", "M", edits.ask_place, movable, has_positions),
        "best": _Row("Move to the best place", "B", edits.move_to_best_place, movable),
        "swap": _Row("Swap the two", "S", edits.swap, two),
        "side": _Row("Other side of the track", "X", edits.change_sides, selected, is_on_floor),
        "reverse": _Row(
            "Reverse the loop",
            "R",
            edits.reverse,
            lambda: machines() > 2,
            row_text="Reverse the row",
        ),
        "origin": _Row("Make this the origin", "O", edits.choose_origin, not_origin, has_origin),
        "pin": _Row("Pin here", "P", edits.pin, selected),
        "unpin": _Row("Unpin", "Shift+P", edits.unpin, pinned),
        "together": _Row("Keep together", "K", edits.keep_together, lambda: selected() > 1),
        "separate": _Row("Stop keeping together", "Shift+K", edits.separate, linked),
        "all": _Row("Select all", "Ctrl+A", lambda: document.select(stage.order), machines),
        "zoom_in": _Row("Zoom in", "+ = Ctrl++ Ctrl+=", partial(stage.zoom, ZOOM_STEP), has_view),
        "zoom_out": _Row("Zoom out", "- Ctrl+-", partial(stage.zoom, 1 / ZOOM_STEP), has_view),
        "fit": _Row("Fit to view", "0 Ctrl+0", stage.fit, has_view),
    }
