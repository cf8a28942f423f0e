"""The routings as a table."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from dcflp_gui.editing.commands import set_routings
from dcflp_gui.editing.document import Changed
from dcflp_gui.editing.numbers import quoted, read_number, read_optional_number, write_number
from dcflp_gui.editing.sheet import Command, RecordColumn, RecordSheet
from dcflp_gui.project.parts import Routing, name_key
from dcflp_gui.project.work_centres import WorkCentres
from solvers import InputError

ARROW = " → "
_SEPARATOR = re.compile(r"→|->|>|,|;")


class Sequences:
    """Names may hold separators themselves, so the longest stretch that is a name is taken."""

    def __init__(self, centres: WorkCentres) -> None:
        self._centres, self._stops = centres, centres.named
        codes = [machine.work_centre for machine in centres.machines if machine.work_centre]
        names = self.names = list(dict.fromkeys([each.name for each in centres.machines] + codes))
        self._most_pieces = 1 + max((len(_SEPARATOR.findall(name)) for name in names), default=0)

    def write(self, stops: Sequence[int]) -> str:
        """The names of these machines and work centres."""
        return ARROW.join(map(self._centres.name_of, stops))

    def read(self, text: str) -> tuple[int, ...]:
        """The stops that the text names."""
        steps = []
        for start, end in self._spans(text):
            if key := name_key(text[start:end]):
                if key not in self._stops:
                    raise InputError(self._unknown(text[start:end]))
                steps.append(self._stops[key])
        return tuple(steps)

    def last_step_start(self, text: str) -> int:
        """Where the name that is being typed begins."""
        return self._spans(text)[-1][0]

    def _spans(self, text: str) -> list[tuple[int, int]]:
        separators = list(_SEPARATOR.finditer(text))
        starts = [0, *(separator.end() for separator in separators)]
        ends = [*(separator.start() for separator in separators), len(text)]
        spans, first = [], 0
        while first < len(starts):
            last = min(first + self._most_pieces, len(ends)) - 1
            while last > first and name_key(text[starts[first] : ends[last]]) not in self._stops:
                last -= 1
            spans.append((starts[first], ends[last]))
            first = last + 1
        return spans

    def _unknown(self, name: str) -> str:
        message = f"there is no machine named {quoted(name)}"
        for key in difflib.get_close_matches(name_key(name), self._stops, n=1):
            return f"{message}; did you mean {quoted(self._centres.name_of(self._stops[key]))}?"
        return f"{message}; add it to the machines first"


class RoutingSheet(RecordSheet):
    columns = (
        RecordColumn("product", "Product"),
        RecordColumn("quantity", "Quantity", is_number=True),
        RecordColumn("load_size", "Load size", is_number=True),
        RecordColumn("steps", "Sequence of machines"),
        RecordColumn("trips", "Trips", is_number=True, is_editable=False),
    )
    sequence_column = 3
    invitation = "Type a product…"
    shown_changes = Changed.MACHINES | Changed.ROUTINGS

    def prepare_cells(self) -> None:
        self.sequences = Sequences(self.project.work_centres)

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
        return str(value) if field == "product" else write_number(value)

    def cell_text(self, record: Routing, field: str) -> str:
        if field == "steps":
            return self.sequences.write(self.project.work_centres.stops(record))
        return super().cell_text(record, field)

    def with_value(self, record: Routing, field: str, value: Any) -> Any:
        if field == "steps":
            return self.project.work_centres.through(record, value)
        return super().with_value(record, field, value)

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
