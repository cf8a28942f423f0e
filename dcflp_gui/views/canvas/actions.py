"""The canvas's actions: one table for its keys, its context menu and the window's menus."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QMenu

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.legend import PIN_KINDS
from dcflp_gui.editing import commands, floor_commands
from dcflp_gui.editing.numbers import read_number, read_optional_number, write_number
from dcflp_gui.project import dragging
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import number_text
from dcflp_gui.views.canvas.gestures import apply_move, apply_swap
from dcflp_gui.views.canvas.prompt import Prompt
from dcflp_gui.views.canvas.stage import Stage
from solvers import InputError, Rule
from solvers.model.placements import Stations
from solvers.model.track import INSIDE

LINKS = ("next", "adjacent")

ZOOM_STEP = 1.3

# None is a separator.
EDIT_MENU = ("add", "rename", "length", "ends", "centre", "flow", "duplicate", "delete")
ARRANGE_MENU = (
    *("pick_up", "forward", "back", "place", "best", "swap", "side", None, "reverse", "origin"),
    *(None, "pin", "unpin", "together", "separate"),
)
ZOOM_MENU = ("zoom_in", "zoom_out", "fit")
# Shown even when it cannot be used, or no one would learn to select a second machine for it.
ALWAYS_LISTED = ("together",)


class Edits:
    def __init__(self, stage: Stage, prompt: Prompt) -> None:
        self._stage, self._prompt, self._document = stage, prompt, stage.document

    @property
    def _project(self) -> Project:
        return self._document.project

    @property
    def _selection(self) -> tuple[int, ...]:
        return self._document.selection

    def add_machine(self) -> None:
        """Add a machine after the selection, or else last, and ask for its name."""
        project = self._project
        if not project.order:
            self.add_machine_at(0, None)
            return
        after = self._selection[-1] if self._selection else project.order[-1]
        end = project.layout.positions[after] + project.lengths[after] / 2
        is_free = dragging.move_type(project).is_stepless
        place, inside = project.order.index(after) + 1, bool(project.layout.inside[after])
        self.add_machine_at(place, float(end) if is_free else None, inside=inside)

    def add_machine_at(self, place: int, position: float | None, *, inside: bool = False) -> None:
        commands.add_machine(self._document, place, position=position, inside=inside)
        self.rename()

    def rename(self) -> None:
        machine = self._selection[-1]
        self._prompt.ask(
            "Name of the machine",
            self._project.machines[machine].name,
            strokes.to_point(self._stage.point_of(machine)).toPoint(),
            lambda text: commands.rename_machine(self._document, machine, text),
        )

    def change_length(self) -> None:
        machine = self._selection[-1]
        entry = self._project.machines[machine]
        self._prompt.ask(
            f"Length of {entry.name}{_in_brackets(self._project.settings.length_unit)}",
            write_number(entry.length),
            strokes.to_point(self._stage.point_of(machine)).toPoint(),
            lambda text: commands.change_length(self._document, machine, read_number(text)),
        )

    def feed(self, *, at_ends: bool) -> None:
        commands.set_feed_points(self._document, self._selection, at_ends=at_ends)

    def connect_selection(self) -> None:
        self.ask_flow(*self._selection)

    def ask_flow(self, source: int, target: int) -> None:
        project = self._project
        names, direct = project.names, float(project.direct_flows[source, target])
        question = f"Flow from {names[source]} to {names[target]}"
        question += _in_brackets(project.settings.flow_unit)
        if routed := float(project.shown_flows[source, target]) - direct:
            question += f", on top of {number_text(routed)} from routings"

        def accept(text: str) -> None:
            commands.set_flow(self._document, source, target, read_optional_number(text) or 0.0)

        near = strokes.to_point(self._stage.point_of(target)).toPoint()
        self._prompt.ask(question, write_number(direct or (0.0 if routed else 1.0)), near, accept)

    def duplicate(self) -> None:
        commands.duplicate_machines(self._document, self._selection)

    def delete(self) -> None:
        commands.delete_machines(self._document, self._selection)

    def shift(self, places: int) -> None:
        move = self._move()
        apply_move(self._document, move, move.drop(move.next_slot(move.home, places)).layout)

    def move_to_best_place(self) -> None:
        move = self._move()
        apply_move(self._document, move, move.drop(move.best_slot).layout)

    def ask_place(self) -> None:
        """Ask for a position on free track, or for a station."""
        project, move = self._project, self._move()
        name, track = project.names[move.held], project.placement.track
        here = float(project.layout.positions[move.held])

        def accept(text: str) -> None:
            position, inside = _typed_place(project, text)
            apply_move(self._document, move, move.drop_near(position, inside=inside).layout)

        question = f"Position of the centre of {name}{_in_brackets(project.settings.length_unit)}"
        answer = write_number(here)
        if isinstance(project.placement, Stations):
            question = f"Station of {name}"
            answer = track.station_name(
                int(project.placement.stations_of(project.layout)[move.held])
            )
        near = strokes.to_point(self._stage.point_of(move.held)).toPoint()
        self._prompt.ask(question, answer, near, accept)

    def swap(self) -> None:
        layout = dragging.move_type(self._project).swapped(self._project, *self._selection)
        apply_swap(self._document, layout, *self._selection)

    def reverse(self) -> None:
        layout = dragging.move_type(self._project).reversed(self._project)
        label = f"Reverse the {self._project.placement.kind.noun}"
        commands.rearrange(self._document, layout, label)

    def choose_origin(self) -> None:
        commands.choose_origin(self._document, self._selection[-1])

    def change_sides(self) -> None:
        floor_commands.change_sides(self._document, self._selection)

    def pin(self) -> None:
        commands.pin_machines(self._document, self._selection)

    def keep_together(self) -> None:
        chain = dragging.in_track_order(self._project, self._selection)
        known = {rule.machines for rule in self._project.active_rules if rule.kind == "adjacent"}
        pairs = [pair for pair in pairwise(chain) if pair[::-1] not in known]
        commands.add_rules(
            self._document, [Rule("adjacent", *pair) for pair in pairs], "Keep together"
        )

    def unpin(self) -> None:
        commands.delete_rules(self._document, self.rules_of_selection(PIN_KINDS))

    def separate(self) -> None:
        commands.delete_rules(self._document, self.rules_of_selection(LINKS))

    def rules_of_selection(self, kinds: tuple[str, ...]) -> list[int]:
        selected = set(self._selection)
        return [
            index
            for index, entry in enumerate(self._project.rules)
            if entry.enabled and entry.rule.kind in kinds and selected & set(entry.rule.machines)
        ]

    def _move(self) -> dragging.Move:
        return dragging.move_of(self._project, self._selection, self._selection[-1])


def _typed_place(project: Project, text: str) -> tuple[float, bool | None]:
    """The position, and whether it is on the inside if a station settles that."""
    placement = project.placement
    if isinstance(placement, Stations):
        if (station := project.track.station_named(text)) is None:
            raise InputError(f"there is no station named '{text.strip()}'")
        return station.position, station.side == INSIDE if placement.has_both_sides else None
    if not 0 <= (position := read_number(text)) <= placement.length:
        length = number_text(placement.length, project.settings.length_unit)
        raise InputError(f"the {placement.kind.noun} runs from 0 to {length}")
    return position, None


def _in_brackets(unit: str) -> str:
    return f" ({unit})" if unit else ""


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

    def shows_sides() -> bool:
        project = document.project
        return project.floor_path is not None or project.placement.has_both_sides

    def has_view() -> bool:
        return bool(machines() or document.project.floor)

    def not_origin() -> bool:
        return one() and document.selection[0] != document.project.origin

    def has_feed_points() -> bool:
        chosen = (document.project.machines[each] for each in document.selection)
        return any(machine.has_feed_points for machine in chosen)

    pinned, linked = (partial(edits.rules_of_selection, kinds) for kinds in (PIN_KINDS, LINKS))
    return {
        "add": _Row("Add machine", "N Ins", edits.add_machine, lambda: True),
        "rename": _Row("Rename…", "F2", edits.rename, one),
        "length": _Row("Change length…", "L", edits.change_length, one),
        "ends": _Row("Feed at the ends", "E", partial(edits.feed, at_ends=True), selected),
        "centre": _Row(
            "Feed at the centre", "Shift+E", partial(edits.feed, at_ends=False), has_feed_points
        ),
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
        "side": _Row("Other side of the track", "X", edits.change_sides, selected, shows_sides),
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
