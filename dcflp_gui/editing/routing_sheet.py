"""The routings as a table."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from dcflp_gui.editing.commands import set_routings
from dcflp_gui.editing.document import Change
from dcflp_gui.editing.numbers import read_number, read_optional_number, write_number
from dcflp_gui.editing.record_sheet import Column, RecordSheet
from dcflp_gui.editing.sequences import Sequences
from dcflp_gui.editing.sheet import Command
from dcflp_gui.project.parts import Routing
from solvers import InputError


class RoutingSheet(RecordSheet):
    columns = (
        Column("product", "Product"),
        Column("quantity", "Quantity", is_number=True),
        Column("load_size", "Load size", is_number=True),
        Column("steps", "Sequence of machines"),
        Column("trips", "Trips", is_number=True, is_editable=False),
    )
    sequence_column = 3
    invitation = "Type a product…"
    shown_changes = Change.MACHINES | Change.ROUTINGS

    def prepare_cells(self) -> None:
        self.sequences = Sequences(self.project.names)

    def records(self) -> Sequence[Routing]:
        return self.project.shown.routings

    def new_record(self, row: int) -> Routing:
        return Routing(f"Product {row + 1}", 1.0, None, ())

    def read(self, field: str, text: str) -> Any:
        if field == "steps":
            return self.sequences.read(text)
        if field == "product":
            if not text.strip():
                raise InputError("a product needs a name")
            return " ".join(text.split())
        return read_number(text) if field == "quantity" else read_optional_number(text)

    def write(self, field: str, value: Any) -> str:
        if field == "steps":
            return self.sequences.write(value)
        return str(value) if field == "product" else write_number(value)

    def storing(self, records: Sequence[Routing]) -> Command:
        label = "Add routing" if len(records) > len(self.records()) else "Edit routing"
        return partial(set_routings, self.document, records, label)

    def delete(self, rows: Sequence[int]) -> None:
        gone = set(rows)
        kept = tuple(routing for row, routing in enumerate(self.records()) if row not in gone)
        set_routings(self.document, kept, "Delete routings")

    def duplicate(self, rows: Sequence[int]) -> None:
        routings = self.project.shown.routings
        twins = (replace(routings[row], product=f"{routings[row].product} copy") for row in rows)
        self.storing((*routings, *twins))()
