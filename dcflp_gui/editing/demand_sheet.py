"""The demands and their weights as a table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from dcflp_gui.editing.demand_commands import edit_demands
from dcflp_gui.editing.document import Changed
from dcflp_gui.editing.numbers import read_number, write_number
from dcflp_gui.editing.sheet import Command, RecordColumn, RecordSheet
from dcflp_gui.project.demands import NamedDemand
from dcflp_gui.project.parts import free_name
from dcflp_gui.project.wording import number_text, percent_text
from solvers import InputError


@dataclass(frozen=True)
class _Entry:
    name: str
    weight: float = 1.0
    share: str = ""
    trips: str = ""


class DemandSheet(RecordSheet):
    columns = (
        RecordColumn("name", "Demand"),
        RecordColumn("weight", "Weight", is_number=True),
        RecordColumn("share", "Share", is_number=True, is_editable=False),
        RecordColumn("trips", "All flows", is_number=True, is_editable=False),
    )
    invitation = "Type a name…"
    shown_changes = Changed.FLOWS | Changed.DEMANDS

    def prepare_cells(self) -> None:
        self._entries: list[_Entry] | None = None

    def shape(self) -> tuple[int, int]:
        return max(len(self.project.demands), 1) + 1, len(self.columns)

    def records(self) -> Sequence[_Entry]:
        if self._entries is None:
            project = self.project
            shares = project.demands.shares or [1.0]
            self._entries = [
                _Entry(named.name, named.weight, percent_text(share), number_text(demand.total))
                for named, demand, share in zip(
                    project.named_demands, project.each_demand, shares, strict=True
                )
            ]
        return self._entries

    def new_record(self, row: int) -> _Entry:
        return _Entry(free_name("Demand", self.project.demands.names, row + 1))

    def read(self, field: str, text: str) -> Any:
        return " ".join(text.split()) if field == "name" else read_number(text)

    def write(self, field: str, value: Any) -> str:
        return value if isinstance(value, str) else write_number(value)

    def storing(self, records: Sequence[_Entry]) -> Command:
        if len(records) < 2:
            raise InputError("a single demand has no name or weight of its own: add another first")
        old = self.project.named_demands
        demands = [
            replace(old[row], name=each.name, weight=each.weight)
            if row < len(old)
            else NamedDemand(each.name, each.weight)
            for row, each in enumerate(records)
        ]
        return partial(edit_demands, self.document, demands)
