"""The machines as a table."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from dcflp_gui.editing.commands import free_name, set_machines, typical_length
from dcflp_gui.editing.numbers import read_number, write_number
from dcflp_gui.editing.record_sheet import Column, RecordSheet
from dcflp_gui.editing.renumbering import check_room
from dcflp_gui.editing.sheet import Command
from dcflp_gui.project.parts import Machine


class MachineSheet(RecordSheet):
    columns = (
        Column("name", "Name"),
        Column("length", "Length", is_number=True),
        Column("group", "Group"),
        Column("note", "Note"),
    )
    invitation = "Type a name…"

    def records(self) -> Sequence[Machine]:
        return self.project.machines

    def new_record(self, row: int) -> Machine:
        check_room(row + 1)
        name = free_name("Machine", self.project.names, row + 1)
        return Machine(name, typical_length(self.project))

    def heading(self, column: Column) -> str:
        unit = self.project.settings.length_unit
        return f"Length ({unit})" if column.field == "length" and unit else column.heading

    def read(self, field: str, text: str) -> Any:
        if field == "length":
            return read_number(text)
        return text.strip() if field == "note" else " ".join(text.split())

    def write(self, field: str, value: Any) -> str:
        return write_number(value) if field == "length" else str(value)

    def storing(self, records: Sequence[Machine]) -> Command:
        return partial(set_machines, self.document, records)
