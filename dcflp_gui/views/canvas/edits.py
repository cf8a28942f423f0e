"""The commands that work on the drawing, and when each of them applies."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.legend import PIN_KINDS
from dcflp_gui.editing import commands, floor_commands
from dcflp_gui.editing.numbers import read_number, read_optional_number, write_number
from dcflp_gui.project import dragging
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_words import shows_sides
from dcflp_gui.project.wording import number_text
from dcflp_gui.views.actions import DRAWING_COMMANDS, Actions, unless
from dcflp_gui.views.canvas.gestures import apply_move, apply_swap
from dcflp_gui.views.canvas.prompt import Prompt
from dcflp_gui.views.canvas.stage import Stage
from solvers import InputError, Rule
from solvers.model.placements import Stations
from solvers.model.track import INSIDE

LINKS = ("next", "adjacent")

ZOOM_STEP = 1.3

# The drawing's context menu lists those of these that apply. None is a separator.
MENU = (
    *("rename", "length", "ends", "centre", "flow", "duplicate", "delete", None),
    *("pick_up", "forward", "back", "place", "best", "swap", "side", None, "reverse", "origin"),
    *(None, "pin", "unpin", "together", "separate", None, "zoom_in", "zoom_out", "fit"),
)
# Listed even when they cannot be used, or no one would learn to select a second machine for them.
ALWAYS_LISTED = ("swap", "together")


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
        commands.rearrange(self._document, layout, "Mirror the layout")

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
            self._document, [Rule("adjacent", *pair) for pair in pairs], "Link as neighbours"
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


def command_for(actions: Actions, event: QKeyEvent) -> str | None:
    """The name of the drawing's command that has this key."""
    # Which keys need Shift, or lie on the keypad, differs from keyboard to keyboard.
    modifiers = event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
    if event.text() and event.text() in "+-=0":
        modifiers &= ~Qt.KeyboardModifier.ShiftModifier
    pressed = QKeySequence(modifiers.value | event.key())
    return next((name for name in DRAWING_COMMANDS if pressed in actions[name].shortcuts()), None)


def bind_edits(actions: Actions, stage: Stage, edits: Edits) -> None:
    """Bind the drawing's commands, but for picking up, which begins a gesture."""
    actions.bind(
        add=edits.add_machine,
        rename=edits.rename,
        length=edits.change_length,
        ends=partial(edits.feed, at_ends=True),
        centre=partial(edits.feed, at_ends=False),
        flow=edits.connect_selection,
        duplicate=edits.duplicate,
        delete=edits.delete,
        forward=partial(edits.shift, 1),
        back=partial(edits.shift, -1),
        place=edits.ask_place,
        best=edits.move_to_best_place,
        swap=edits.swap,
        side=edits.change_sides,
        reverse=edits.reverse,
        origin=edits.choose_origin,
        pin=edits.pin,
        unpin=edits.unpin,
        together=edits.keep_together,
        separate=edits.separate,
        all=lambda: stage.document.select(stage.order),
        zoom_in=partial(stage.zoom, ZOOM_STEP),
        zoom_out=partial(stage.zoom, 1 / ZOOM_STEP),
        fit=stage.fit,
    )
    document = stage.document

    def need(names: str, reason: str, is_met: Callable[[Project, tuple[int, ...]], object]) -> None:
        obstacle = unless(lambda: is_met(document.project, document.selection), reason)
        actions.require(names.split(), obstacle, document.changed, document.selection_changed)

    moving = "pick_up forward back place best"
    need("place", "the track is packed", lambda project, _: project.placement.has_positions)
    need("origin", "this track has no origin", lambda project, _: project.placement.has_origin)
    need("side", "machines stand on one side", lambda project, _: shows_sides(project))
    need(f"ends duplicate delete side pin {moving}", "select a machine", lambda _, chosen: chosen)
    need("rename length origin", "select one machine", lambda _, chosen: len(chosen) == 1)
    need("flow swap", "select two machines", lambda _, chosen: len(chosen) == 2)
    need("together", "select two machines or more", lambda _, chosen: len(chosen) > 1)
    need(
        "origin", "it is the origin", lambda project, chosen: chosen and chosen[0] != project.origin
    )
    need(moving, "leave a machine to move past", _can_move)
    need("centre", "select a machine that has feed points", _have_feed_points)
    need("reverse", "it takes three machines", lambda project, _: len(project.machines) > 2)
    need("unpin", "select a pinned machine", lambda *_: edits.rules_of_selection(PIN_KINDS))
    need("separate", "select a linked machine", lambda *_: edits.rules_of_selection(LINKS))
    need(
        "zoom_in zoom_out fit", "there is nothing to see", lambda own, _: own.machines or own.floor
    )


def _can_move(project: Project, chosen: tuple[int, ...]) -> bool:
    return project.placement.has_positions or len(chosen) < len(project.machines)


def _have_feed_points(project: Project, chosen: tuple[int, ...]) -> bool:
    return any(project.machines[each].has_feed_points for each in chosen)
