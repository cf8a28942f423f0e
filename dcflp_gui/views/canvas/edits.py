"""The commands that work on the drawing, and when each of them applies."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QMenu

from dcflp_gui.drawing.legend import PIN_KINDS
from dcflp_gui.editing import commands, floor_commands
from dcflp_gui.editing.numbers import read_number, read_optional_number, write_number
from dcflp_gui.editing.terms import in_terms
from dcflp_gui.project import dragging
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_words import place_names, shows_sides
from dcflp_gui.project.wording import number_text, with_unit
from dcflp_gui.views.actions import DRAWING_COMMANDS, Actions, unless
from dcflp_gui.views.canvas.gestures import apply_move, apply_swap
from dcflp_gui.views.canvas.hits import is_before_all, machine_behind
from dcflp_gui.views.canvas.prompt import Prompt
from dcflp_gui.views.canvas.stage import Stage
from solvers import InputError, Rule
from solvers.model.placements import Stations
from solvers.model.track import INSIDE

LINKS = ("next", "adjacent")

# The drawing's context menu lists those of these that apply. None is a separator.
MENU = (
    *("rename", "length", "ends", "centre", "flow", "duplicate", "delete", None),
    *("pick_up", "forward", "back", "place", "best", "swap", "side", None, "reverse", "origin"),
    *(None, "pin", "unpin", "together", "separate", None, "zoom_in", "zoom_out", "fit"),
)
# Listed even when they cannot be used, or no one would learn to select a second machine for them.
ALWAYS_LISTED = ("swap", "together")


class Edits:
    """Carries out the drawing's commands, but for picking up and zooming."""

    def __init__(self, stage: Stage, prompt: Prompt, actions: Actions) -> None:
        self._stage, self._prompt, self._actions = stage, prompt, actions
        document = self._document = stage.document

        def on_selection(command: Callable[..., None], **options: bool) -> Callable[[], None]:
            return lambda: command(document, document.selection, **options)

        actions.bind(
            add=self._add_after_selection,
            rename=self._rename,
            length=self._change_length,
            ends=on_selection(commands.set_feed_points, at_ends=True),
            centre=on_selection(commands.set_feed_points, at_ends=False),
            flow=lambda: self.ask_flow(*document.selection),
            duplicate=on_selection(commands.duplicate_machines),
            delete=on_selection(commands.delete_machines),
            forward=partial(self._move_to, lambda move: move.next_slot(move.home, 1)),
            back=partial(self._move_to, lambda move: move.next_slot(move.home, -1)),
            best=partial(self._move_to, lambda move: move.best_slot),
            place=self._ask_place,
            swap=self._swap,
            side=on_selection(floor_commands.change_sides),
            reverse=self._mirror,
            origin=lambda: commands.choose_origin(document, document.selection[-1]),
            pin=on_selection(commands.pin_machines),
            unpin=lambda: commands.delete_rules(document, self._selected_rules(PIN_KINDS)),
            together=self._link,
            separate=lambda: commands.delete_rules(document, self._selected_rules(LINKS)),
            all=lambda: document.select(stage.order),
        )
        self._state_needs()

    @property
    def _project(self) -> Project:
        return self._document.project

    @property
    def _selection(self) -> tuple[int, ...]:
        return self._document.selection

    def fill_menu(self, menu: QMenu, point: complex | None) -> None:
        """List the commands that apply. With a `point`, a new machine goes to that pixel."""
        actions = self._actions
        if point is None:
            actions.fill(menu, "add")
        else:
            add = partial(self.add_machine_at, point)
            menu.addAction(in_terms("Add machine here"), partial(actions.run, add))
        listed = (
            each for each in MENU if not each or each in ALWAYS_LISTED or not actions.reason(each)
        )
        actions.fill(menu, *listed)

    def add_machine_at(self, point: complex) -> None:
        """Add a machine level with this pixel, and ask for its name."""
        if not self._stage.order:
            path, at = self._project.floor_path, self._stage.floor_view.point(point)
            self._add(0, path.locate(at)[0] * self._project.placement.length if path else None)
            return
        scene = self._stage.scene
        behind = scene.order.index(machine_behind(scene, point))
        place = 0 if is_before_all(scene, point) else behind + 1
        self._add(place, scene.position_at(point), inside=scene.is_inside(point))

    def ask_flow(self, source: int, target: int) -> None:
        project = self._project
        names, direct = project.names, float(project.direct_flows[source, target])
        question = f"Flow from {names[source]} to {names[target]}"
        question = with_unit(question, project.settings.flow_unit)
        if routed := float(project.shown_flows[source, target]) - direct:
            question += f", on top of {number_text(routed)} from routings"

        def accept(text: str) -> None:
            commands.set_flow(self._document, source, target, read_optional_number(text) or 0.0)

        self._ask(target, question, write_number(direct or (0.0 if routed else 1.0)), accept)

    def _ask(self, machine: int, question: str, text: str, accept: Callable[[str], None]) -> None:
        self._prompt.ask(question, text, self._stage.point_of(machine), accept)

    def _add_after_selection(self) -> None:
        project = self._project
        if not project.order:
            self._add(0, None)
            return
        after = self._selection[-1] if self._selection else project.order[-1]
        end = project.layout.positions[after] + project.lengths[after] / 2
        is_free = dragging.move_type(project).is_stepless
        place, inside = project.order.index(after) + 1, bool(project.layout.inside[after])
        self._add(place, float(end) if is_free else None, inside=inside)

    def _add(self, place: int, position: float | None, *, inside: bool = False) -> None:
        commands.add_machine(self._document, place, position=position, inside=inside)
        self._rename()

    def _rename(self) -> None:
        machine = self._selection[-1]
        rename = partial(commands.rename_machine, self._document, machine)
        self._ask(machine, "Name of the machine", self._project.names[machine], rename)

    def _change_length(self) -> None:
        machine, project = self._selection[-1], self._project
        self._ask(
            machine,
            with_unit(f"Length of {project.names[machine]}", project.settings.length_unit),
            write_number(project.machines[machine].length),
            lambda text: commands.change_length(self._document, machine, read_number(text)),
        )

    def _move(self) -> dragging.Move:
        return dragging.move_of(self._project, self._selection, self._selection[-1])

    def _move_to(self, slot_of: Callable[[dragging.Move], int]) -> None:
        move = self._move()
        apply_move(self._document, move, move.drop(slot_of(move)).layout)

    def _ask_place(self) -> None:
        """Ask for a position on free track, or for a station."""
        project, move = self._project, self._move()
        name, placement = project.names[move.held], project.placement

        def accept(text: str) -> None:
            position, inside = _typed_place(project, text)
            apply_move(self._document, move, move.drop_near(position, inside=inside).layout)

        question = with_unit(f"Position of the centre of {name}", project.settings.length_unit)
        answer = write_number(float(project.layout.positions[move.held]))
        if isinstance(placement, Stations):
            question = f"Station of {name}"
            answer = place_names(placement, project.layout)[move.held]
        self._ask(move.held, question, answer, accept)

    def _swap(self) -> None:
        layout = dragging.move_type(self._project).swapped(self._project, *self._selection)
        apply_swap(self._document, layout, *self._selection)

    def _mirror(self) -> None:
        layout = dragging.move_type(self._project).reversed(self._project)
        commands.rearrange(self._document, layout, "Mirror the layout")

    def _link(self) -> None:
        chain = dragging.in_track_order(self._project, self._selection)
        known = {rule.machines for rule in self._project.active_rules if rule.kind == "adjacent"}
        links = [Rule("adjacent", *pair) for pair in pairwise(chain) if pair[::-1] not in known]
        commands.add_rules(self._document, links, "Link as neighbours")

    def _selected_rules(self, kinds: tuple[str, ...]) -> list[int]:
        selected = set(self._selection)
        return [
            index
            for index, entry in enumerate(self._project.rules)
            if entry.enabled and entry.rule.kind in kinds and selected & set(entry.rule.machines)
        ]

    def _state_needs(self) -> None:
        """Say of each command what it needs of the project and of the chosen machines."""
        need, moving = self._need, "pick_up forward back place best"
        need("place", "the track is packed", lambda project, _: project.placement.has_positions)
        need("origin", "this track has no origin", lambda project, _: project.placement.has_origin)
        need("side", "machines stand on one side", lambda project, _: shows_sides(project))
        need(f"ends duplicate delete side pin {moving}", "select a machine", lambda _, some: some)
        need("rename length origin", "select one machine", lambda _, chosen: len(chosen) == 1)
        need("flow swap", "select two machines", lambda _, chosen: len(chosen) == 2)
        need("together", "select two machines or more", lambda _, chosen: len(chosen) > 1)
        need("origin", "it is the origin", lambda own, chosen: chosen and chosen[0] != own.origin)
        need(moving, "leave a machine to move past", _can_move)
        need("centre", "select a machine that has feed points", _have_feed_points)
        need("reverse", "it takes three machines", lambda project, _: len(project.machines) > 2)
        need("unpin", "select a pinned machine", lambda *_: self._selected_rules(PIN_KINDS))
        need("separate", "select a linked machine", lambda *_: self._selected_rules(LINKS))
        need(
            "zoom_in zoom_out fit",
            "there is nothing to see",
            lambda own, _: own.machines or own.floor,
        )

    def _need(
        self, names: str, reason: str, is_met: Callable[[Project, tuple[int, ...]], object]
    ) -> None:
        document = self._document
        obstacle = unless(lambda: is_met(document.project, document.selection), reason)
        self._actions.require(names.split(), obstacle, document.changed, document.selection_changed)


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


def command_for(actions: Actions, event: QKeyEvent) -> str | None:
    """The name of the drawing's command that has this key."""
    # Which keys need Shift, or lie on the keypad, differs from keyboard to keyboard.
    modifiers = event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
    if event.text() and event.text() in "+-=0":
        modifiers &= ~Qt.KeyboardModifier.ShiftModifier
    pressed = QKeySequence(modifiers.value | event.key())
    return next((name for name in DRAWING_COMMANDS if pressed in actions[name].shortcuts()), None)


def _can_move(project: Project, chosen: tuple[int, ...]) -> bool:
    return project.placement.has_positions or len(chosen) < len(project.machines)


def _have_feed_points(project: Project, chosen: tuple[int, ...]) -> bool:
    return any(project.machines[each].has_feed_points for each in chosen)
