"""The canvas's edits that need no drag. Each works on the selection, and is one undo step."""

from itertools import pairwise

import numpy as np

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.symbols import PIN_KINDS
from dcflp_gui.editing import commands, floor_commands
from dcflp_gui.editing.numbers import read_number, read_optional_number, write_number
from dcflp_gui.project import moves
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import number_text
from dcflp_gui.views.canvas.moving import apply_move, apply_swap
from dcflp_gui.views.canvas.prompt import Prompt
from dcflp_gui.views.canvas.stage import Stage
from solvers import InputError, Rule
from solvers.model.placements import Stations

LINKS = ("next", "adjacent")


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
        """After the selection, or else last. Then it asks for a name."""
        project = self._project
        if not project.order:
            self.add_machine_at(0, None)
            return
        after = self._selection[-1] if self._selection else project.order[-1]
        end = project.layout.positions[after] + project.lengths[after] / 2
        is_free = moves.move_type(project).is_stepless
        self.add_machine_at(project.order.index(after) + 1, float(end) if is_free else None)

    def add_machine_at(self, place: int, position: float | None) -> None:
        commands.add_machine(self._document, place, position=position)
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
        """For a position on free track, or for a station."""
        project, move = self._project, self._move()
        name, track = project.names[move.held], project.placement.track
        here = float(project.layout.positions[move.held])

        def accept(text: str) -> None:
            position = _typed_position(project, text)
            apply_move(self._document, move, move.drop_near(position).layout)

        question = f"Position of the centre of {name}{_in_brackets(project.settings.length_unit)}"
        answer = write_number(here)
        if isinstance(project.placement, Stations):
            question = f"Station of {name}"
            answer = track.station_name(int(project.placement.nearest(np.array(here))))
        near = strokes.to_point(self._stage.point_of(move.held)).toPoint()
        self._prompt.ask(question, answer, near, accept)

    def swap(self) -> None:
        layout = moves.move_type(self._project).swapped(self._project, *self._selection)
        apply_swap(self._document, layout, *self._selection)

    def reverse(self) -> None:
        layout = moves.move_type(self._project).reversed(self._project)
        label = f"Reverse the {self._project.placement.kind.noun}"
        commands.rearrange(self._document, layout, label)

    def choose_origin(self) -> None:
        commands.choose_origin(self._document, self._selection[-1])

    def change_sides(self) -> None:
        floor_commands.change_sides(self._document, self._selection)

    def pin(self) -> None:
        commands.pin_machines(self._document, self._selection)

    def keep_together(self) -> None:
        chain = moves.in_track_order(self._project, self._selection)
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

    def _move(self) -> moves.Move:
        return moves.move_of(self._project, self._selection, self._selection[-1])


def _typed_position(project: Project, text: str) -> float:
    placement = project.placement
    if isinstance(placement, Stations):
        if (station := project.track.station_named(text)) is None:
            raise InputError(f"there is no station named '{text.strip()}'")
        return station.position
    if not 0 <= (position := read_number(text)) <= placement.length:
        length = number_text(placement.length, project.settings.length_unit)
        raise InputError(f"the {placement.kind.noun} runs from 0 to {length}")
    return position


def _in_brackets(unit: str) -> str:
    return f" ({unit})" if unit else ""
