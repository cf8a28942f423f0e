"""The machines as a table."""

from collections.abc import Callable, Iterable, Sequence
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
FEED_POINTS = (
    RecordColumn("infeed", "Infeed", is_number=True),
    RecordColumn("outfeed", "Outfeed", is_number=True),
)
WORK_CENTRE = RecordColumn("work_centre", "Work centre")
SHARE = RecordColumn("share", "Share (%)", is_number=True)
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
    **dict.fromkeys(FEED_POINTS, lambda project: project.placement.has_feed_points),
    WORK_CENTRE: lambda project: bool(project.work_centres.by_code),
    SHARE: lambda project: bool(project.work_centres),
}


class MachineSheet(RecordSheet):
    """`asked_for` has optional columns that the user wants to see, although they are empty."""

    invitation = "Type a name…"
    asked_for: frozenset[RecordColumn] = frozenset()

    def show_columns(self, columns: Iterable[RecordColumn]) -> None:
        """Show these optional columns from now on."""
        self.asked_for = self.asked_for.union(columns)
        self.refresh()

    def prepare_cells(self) -> None:
        used = {column for column, is_used in OPTIONAL_COLUMNS.items() if is_used(self.project)}
        self.columns = (
            RecordColumn("name", "Name"),
            RecordColumn("length", "Length", is_number=True),
            *([CELL] if has_cell_column(self.project) else []),
            RecordColumn("group", "Group"),
            *(column for column in OPTIONAL_COLUMNS if column in used | self.asked_for),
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
        if field == SHARE.field:
            percent = read_optional_number(text.replace("%", ""))
            return None if percent is None else percent / 100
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

    def cell_text(self, record: Machine, field: str) -> str:
        """A machine that shares its work centre shows its part, also if it has not stated one."""
        if field != SHARE.field:
            return super().cell_text(record, field)
        centres, machine = self.project.work_centres, self.project.names.index(record.name)
        percent = round(100 * centres.shares[machine], 2)
        return write_number(percent) if machine in centres.shared else ""

    def storing(self, records: Sequence[Machine]) -> Command:
        return partial(set_machines, self.document, records)

    def _is_number(self, field: str) -> bool:
        return any(column.is_number for column in self.columns if column.field == field)
