"""The machines as a table."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from dcflp_gui.editing.commands import check_room, set_machines, typical_length
from dcflp_gui.editing.numbers import read_number, read_optional_number, write_number
from dcflp_gui.editing.sheet import Command, RecordColumn, RecordSheet
from dcflp_gui.editing.track_sheets import read_side
from dcflp_gui.project.parts import Machine, free_name
from dcflp_gui.project.project import Project
from solvers import InputError
from solvers.model.track import OUTSIDE

CELL, HELD = RecordColumn("cell", "Cell"), RecordColumn("held", "Held")
YES, NO = ("yes", "y", "x", "true", "1"), ("", "no", "n", "false", "0")


def has_cell_column(project: Project) -> bool:
    return bool(project.cells) or any(machine.cell for machine in project.machines)


# Each stands before the note, while the project has what it is about.
OPTIONAL_COLUMNS: dict[RecordColumn, Callable[[Project], bool]] = {
    RecordColumn("depth", "Depth", is_number=True): (
        lambda project: bool(project.floor) or any(machine.depth for machine in project.machines)
    ),
    RecordColumn("side", "Listed side"): lambda project: (
        bool(project.floor) or project.placement.has_both_sides
    ),
    HELD: lambda project: any(machine.held for machine in project.machines),
    RecordColumn("position", "Listed at", is_number=True): (
        lambda project: project.listed.positions is not None and project.track.is_free
    ),
    RecordColumn("station", "Listed on"): (
        lambda project: (
            bool(project.track.track.stations)
            and any(machine.station for machine in project.machines)
        )
    ),
    RecordColumn("move_cost", "Move cost", is_number=True): (
        lambda project: project.has_move_costs or "move_costs" in project.taken_goal.needs
    ),
}


class MachineSheet(RecordSheet):
    invitation = "Type a name…"

    def prepare_cells(self) -> None:
        self.columns = (
            RecordColumn("name", "Name"),
            RecordColumn("length", "Length", is_number=True),
            *([CELL] if has_cell_column(self.project) else []),
            RecordColumn("group", "Group"),
            *(column for column, is_wanted in OPTIONAL_COLUMNS.items() if is_wanted(self.project)),
            RecordColumn("note", "Note"),
        )

    def records(self) -> Sequence[Machine]:
        return self.project.machines

    def new_record(self, row: int) -> Machine:
        check_room(row + 1)
        name = free_name("Machine", self.project.names, row + 1)
        return Machine(name, typical_length(self.project))

    def heading(self, column: RecordColumn) -> str:
        unit = self.project.settings.length_unit
        return f"Length ({unit})" if column.field == "length" and unit else column.heading

    def read(self, field: str, text: str) -> Any:
        if field == "length":
            return read_number(text)
        if self._is_number(field):
            return read_optional_number(text)
        if field == "side":
            return read_side(text)
        if field == HELD.field:
            if text.strip().casefold() not in (*YES, *NO):
                raise InputError("type yes, or leave it blank")
            return text.strip().casefold() in YES
        if field == "station" and text.strip() and not self.project.track.station_named(text):
            raise InputError(f"there is no station named '{text.strip()}'")
        return text.strip() if field == "note" else " ".join(text.split())

    def write(self, field: str, value: Any) -> str:
        if field == "side":
            return str(value or OUTSIDE)
        if field == HELD.field:
            return YES[0] if value else ""
        return write_number(value) if self._is_number(field) else str(value)

    def storing(self, records: Sequence[Machine]) -> Command:
        return partial(set_machines, self.document, records)

    def _is_number(self, field: str) -> bool:
        return any(column.is_number for column in self.columns if column.field == field)
