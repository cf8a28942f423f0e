"""The machines, the routings and the demands, as tables."""

import difflib
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dcflp_gui.editing.commands import (
    check_machine_limit,
    delete_machines,
    set_machines,
    set_routings,
    typical_length,
)
from dcflp_gui.editing.demand_commands import edit_demands
from dcflp_gui.editing.document import Changed
from dcflp_gui.editing.numbers import quoted, read_optional_number, write_number
from dcflp_gui.editing.sheet import RecordColumn, RecordSheet, number_column, read_name
from dcflp_gui.editing.terms import in_terms
from dcflp_gui.editing.track_sheets import SIDE
from dcflp_gui.project.demands import NamedDemand
from dcflp_gui.project.parts import Machine, Routing, free_name, name_key
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import number_text, percent_text, with_unit
from dcflp_gui.project.work_centres import WorkCentres
from solvers import InputError

YES, NO = ("yes", "y", "x", "true", "1"), ("", "no", "n", "false", "0")
ARROW = " → "
_SEPARATOR = re.compile(r"→|->|>|,|;")


def _read_yes(text: str) -> bool:
    if text.strip().casefold() not in (*YES, *NO):
        raise InputError("type yes, or leave it blank")
    return text.strip().casefold() in YES


def _read_share(text: str) -> float | None:
    percent = read_optional_number(text.replace("%", ""))
    return None if percent is None else percent / 100


CELL, STATION = RecordColumn("cell", "Cell"), RecordColumn("station", "Listed on")
HELD = RecordColumn("held", "Held", _read_yes, lambda held: YES[0] if held else "")
FEED_POINTS = (
    number_column("infeed", "Infeed", optional=True),
    number_column("outfeed", "Outfeed", optional=True),
)
MOVE_COST = number_column("move_cost", "Move cost", optional=True)
WORK_CENTRE = RecordColumn("work_centre", "Work centre")
SHARE = RecordColumn("share", "Share (%)", _read_share, is_number=True)


def has_cell_column(project: Project) -> bool:
    return bool(project.cells) or any(machine.cell for machine in project.machines)


# Each stands before the note, while the project has what it is about.
OPTIONAL_COLUMNS: dict[RecordColumn, Callable[[Project], bool]] = {
    number_column("depth", "Depth", optional=True): (
        lambda project: bool(project.floor) or any(machine.depth for machine in project.machines)
    ),
    replace(SIDE, heading="Listed side"): lambda project: (
        bool(project.floor) or project.placement.has_both_sides
    ),
    HELD: lambda project: any(machine.held for machine in project.machines),
    number_column("position", "Listed at", optional=True): (
        lambda project: project.listed.positions is not None and project.track.is_free
    ),
    STATION: (
        lambda project: (
            bool(project.track.track.stations)
            and any(machine.station for machine in project.machines)
        )
    ),
    MOVE_COST: (lambda project: project.has_move_costs or "move_costs" in project.taken_goal.needs),
    **dict.fromkeys(FEED_POINTS, lambda project: project.placement.has_feed_points),
    WORK_CENTRE: lambda project: bool(project.work_centres.by_code),
    SHARE: lambda project: bool(project.work_centres),
}


class MachineSheet(RecordSheet):
    """`asked_for` has optional columns that the user wants to see, although they are empty."""

    noun = "machines"
    asked_for: frozenset[RecordColumn] = frozenset()

    def show_columns(self, columns: Iterable[RecordColumn]) -> None:
        """Show these optional columns from now on."""
        self.asked_for = self.asked_for.union(columns)
        self.refresh()

    def prepare_cells(self) -> None:
        used = {column for column, is_used in OPTIONAL_COLUMNS.items() if is_used(self.project)}
        self.columns = (
            RecordColumn("name", "Name"),
            number_column("length", "Length"),
            *([CELL] if has_cell_column(self.project) else []),
            RecordColumn("group", "Group"),
            *(column for column in OPTIONAL_COLUMNS if column in used | self.asked_for),
            RecordColumn("note", "Note", str.strip),
        )

    def records(self) -> Sequence[Machine]:
        return self.project.machines

    def new_record(self, row: int) -> Machine:
        check_machine_limit(row + 1)
        name = free_name(in_terms("Machine"), self.project.names, row + 1)
        return Machine(name, typical_length(self.project))

    def heading(self, column: RecordColumn) -> str:
        unit = self.project.settings.length_unit
        return with_unit(super().heading(column), unit if column.field == "length" else "")

    def with_text(self, record: Machine, column: RecordColumn, text: str) -> Any:
        if column is STATION and text.strip() and not self.project.track.station_named(text):
            raise InputError(f"there is no station named '{text.strip()}'")
        return super().with_text(record, column, text)

    def cell_text(self, record: Machine, column: RecordColumn) -> str:
        """A machine that shares its work centre shows its part, also if it has not stated one."""
        if column is not SHARE:
            return super().cell_text(record, column)
        centres, machine = self.project.work_centres, self.project.names.index(record.name)
        percent = round(100 * centres.shares[machine], 2)
        return write_number(percent) if machine in centres.shared else ""

    def store(self, records: Sequence[Machine], label: str) -> None:
        set_machines(self.document, records)

    def delete(self, rows: Collection[int]) -> None:
        delete_machines(self.document, sorted(rows))


class Sequences:
    """Reads and writes the machines that a routing visits, as names with arrows between them.

    A name may hold a separator itself, so the longest piece of text that is a name is taken.
    """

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
        if near := difflib.get_close_matches(name_key(name), self._stops, n=1):
            return f"{message}; did you mean {quoted(self._centres.name_of(self._stops[near[0]]))}?"
        return f"{message}; add it to the machines first"


def _read_product(text: str) -> str:
    if not text.strip():
        raise InputError("a product needs a name")
    return read_name(text)


class RoutingSheet(RecordSheet):
    columns = (
        RecordColumn("product", "Product", _read_product),
        number_column("quantity", "Quantity"),
        number_column("load_size", "Load size", optional=True),
        RecordColumn("steps", "Sequence of machines"),
        RecordColumn("trips", "Trips", write=write_number, is_number=True, is_editable=False),
    )
    sequence_column = 3
    noun, invitation = "routings", "Type a product…"
    shown_changes = Changed.MACHINES | Changed.ROUTINGS

    def prepare_cells(self) -> None:
        self.sequences = Sequences(self.project.work_centres)

    def records(self) -> Sequence[Routing]:
        return self.project.shown.routings

    def new_record(self, row: int) -> Routing:
        return Routing(f"Product {row + 1}", 1.0, None, ())

    def cell_text(self, record: Routing, column: RecordColumn) -> str:
        if column.field == "steps":
            return self.sequences.write(self.project.work_centres.stops(record))
        return super().cell_text(record, column)

    def with_text(self, record: Routing, column: RecordColumn, text: str) -> Any:
        if column.field == "steps":
            return self.project.work_centres.through(record, self.sequences.read(text))
        return super().with_text(record, column, text)

    def store(self, records: Sequence[Routing], label: str) -> None:
        set_routings(self.document, records, label)

    def duplicate(self, rows: Sequence[int]) -> None:
        routings = self.project.shown.routings
        twins = (replace(routings[row], product=f"{routings[row].product} copy") for row in rows)
        self.store((*routings, *twins), "Duplicate routings")


@dataclass(frozen=True)
class _DemandRow:
    name: str
    weight: float = 1.0
    share: str = ""
    trips: str = ""


class DemandSheet(RecordSheet):
    columns = (
        RecordColumn("name", "Demand"),
        number_column("weight", "Weight"),
        RecordColumn("share", "Share", is_number=True, is_editable=False),
        RecordColumn("trips", "All flows", is_number=True, is_editable=False),
    )
    noun = "demands"
    shown_changes = Changed.FLOWS | Changed.DEMANDS

    def prepare_cells(self) -> None:
        self._entries: list[_DemandRow] | None = None

    def shape(self) -> tuple[int, int]:
        return max(len(self.project.demands), 1) + 1, len(self.columns)

    def records(self) -> Sequence[_DemandRow]:
        if self._entries is None:
            project = self.project
            shares = project.demands.shares or [1.0]
            self._entries = [
                _DemandRow(named.name, named.weight, percent_text(share), number_text(demand.total))
                for named, demand, share in zip(
                    project.named_demands, project.each_demand, shares, strict=True
                )
            ]
        return self._entries

    def new_record(self, row: int) -> _DemandRow:
        return _DemandRow(free_name("Demand", self.project.demands.names, row + 1))

    def store(self, records: Sequence[_DemandRow], label: str) -> None:
        if len(records) < 2:
            raise InputError("a single demand has no name or weight of its own: add another first")
        old = self.project.named_demands
        demands = [
            replace(old[row], name=each.name, weight=each.weight)
            if row < len(old)
            else NamedDemand(each.name, each.weight)
            for row, each in enumerate(records)
        ]
        edit_demands(self.document, demands, label)
