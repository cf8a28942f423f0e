"""Reading a machine list: names, lengths, and perhaps groups, colours and notes."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from dcflp_gui.files.containers.sheet import Cell, quoted, text_of
from dcflp_gui.files.limits import check_machine_count
from dcflp_gui.files.reading import Reading
from dcflp_gui.files.tables import records
from dcflp_gui.files.tables.headings import is_total, length_unit
from dcflp_gui.files.tables.numbers import Numbers, is_blank, is_number, mostly_numbers, readings
from dcflp_gui.files.tables.roster import key_of
from dcflp_gui.files.tables.table import Table
from dcflp_gui.project.parts import Machine
from solvers import InputError
from solvers.problem import MAX_MACHINES

# A total that was not brought up to date is taken to be at least this share of the true one.
STALE_SHARE = 0.5


@dataclass(frozen=True)
class MachineList:
    machines: tuple[Machine, ...]
    place: str
    has_lengths: bool
    length_unit: str | None


def listed_keys(table: Table) -> set[str]:
    """All that the list may call a machine. "Total" is one only if it is too short for a sum."""
    keys = set()
    lengths = [min(filter(None, readings(text)), default=0.0) for text in table.texts("length")]
    for column in table.roles.get("name", ()):
        cells = table.sheet.column(column, table.rows)
        too_short = _least_sum(cells, lengths)
        for cell, length in zip(cells, lengths, strict=True):
            if cell != "" and (not is_total(cell) or 0 < length < too_short):
                keys.add(key_of(cell))
    return keys


def _least_sum(names: Sequence[Cell], lengths: Sequence[float]) -> float:
    """Below this, a length is no total, even one that is out of date."""
    others = [length for name, length in zip(names, lengths, strict=True) if not is_total(name)]
    is_only_total = len(others) == len(lengths) - 1
    return max([*lengths, STALE_SHARE * sum(others) * is_only_total])


def read_machine_list(
    table: Table, numbers: Numbers, wanted: Collection[str], reading: Reading
) -> MachineList:
    """`wanted` has the keys of the machines in the flows, which may go by name or by number."""
    if len(table.rows) > 2 * MAX_MACHINES:  # Too many, even with a subtotal after each.
        check_machine_count(len(table.rows), table.place)
    if only_lengths := _only_lengths(table, wanted):
        return _numbered_list(only_lengths, numbers, reading)
    table = records.checked(table, ("name",))
    if "length" not in table.roles:
        table = records.with_only_number(table, "length")
    if "length" not in table.roles and "size" in table.roles:
        raise InputError(
            f"{table.place}: no column holds the length. If it is "
            f"{table.column_name(table.roles['size'][0])}, name it with --columns length=LETTER"
        )
    table = replace(table, roles=table.roles | {"name": [_name_column(table, wanted)]})
    table = records.checked(records.only_rows(table, _machine_rows(table, numbers, wanted)), ())
    check_machine_count(len(table.rows), table.place)
    names = table.texts("name")
    _check_unique(table, names)
    lengths = [1.0] * len(names)
    if "length" in table.roles:
        lengths = records.read_numbers(
            table,
            "length",
            numbers,
            lambda index: f"the length of {names[index]}",
            zero_allowed=False,
        ).tolist()
    colours = [
        text.lower() if re.fullmatch("#[0-9a-fA-F]{6}", text) else ""
        for text in table.texts("colour")
    ]
    machines = map(Machine, names, lengths, table.texts("group"), colours, table.texts("note"))
    records.account_for(table, reading)
    return MachineList(tuple(machines), table.place, "length" in table.roles, _unit(table))


def _only_lengths(table: Table, wanted: Collection[str]) -> Table | None:
    """The table as a column of lengths, if it is one column of numbers that name no machines."""
    if table.area.left != table.area.right or not all(key.isdecimal() for key in wanted):
        return None
    cells = table.sheet.column(table.area.left, table.rows)
    are_names = bool(wanted) and set(wanted) <= set(map(key_of, cells))
    if "length" not in table.roles and (table.header is not None or are_names):
        return None
    return replace(table, roles={"length": [table.area.left]}) if mostly_numbers(cells) else None


def _numbered_list(table: Table, numbers: Numbers, reading: Reading) -> MachineList:
    check_machine_count(len(table.rows), table.place)
    lengths = records.read_numbers(
        table, "length", numbers, lambda index: f"length {index + 1}", zero_allowed=False
    )
    records.account_for(table, reading)
    machines = (Machine(str(number), length) for number, length in enumerate(lengths.tolist(), 1))
    return MachineList(tuple(machines), table.place, True, _unit(table))


def _name_column(table: Table, wanted: Collection[str]) -> int:
    def merit(column: int) -> tuple[int, bool, bool]:
        cells = table.sheet.column(column, table.rows)
        keys = set(map(key_of, cells))
        return (
            sum(key in wanted for key in keys),
            len(keys) == len(cells),
            not all(map(is_number, cells)),
        )

    return max(table.roles["name"], key=merit)


def _machine_rows(table: Table, numbers: Numbers, wanted: Collection[str]) -> list[int]:
    """The rows that are neither totals nor notes."""
    rows: list[int] = []
    total = section = 0.0
    listed = listed_keys(table)
    for row, name, cell in zip(table.rows, table.texts("name"), table.cells("length"), strict=True):
        length = numbers.value(cell)
        is_sum = any(math.isclose(length, each, rel_tol=1e-6) for each in (total, section))
        if key_of(name) not in wanted:
            labelled = records.has_total(table, row)
            unlisted = key_of(name) not in listed
            if (labelled and unlisted) or ((labelled or unlisted) and (is_blank(cell) or is_sum)):
                section = 0.0
                continue
            if name == "":
                raise table.sheet.error(row, table.roles["name"][0], "the name is missing")
            if records.reads_as_note(name) and (cell == "" or name.endswith(":")):
                continue
        rows.append(row)
        total, section = total + length, section + length
    return rows


def _check_unique(table: Table, names: list[str]) -> None:
    first: dict[str, int] = {}
    for row, name in zip(table.rows, names, strict=True):
        if first.setdefault(key_of(name), row) != row:
            cause = f"{quoted(name)} is listed twice, first in row {first[key_of(name)] + 1}"
            raise table.sheet.error(row, table.roles["name"][0], cause)


def _unit(table: Table) -> str | None:
    """The unit in the heading, under it, or in the cells. Nothing is converted."""
    if "length" not in table.roles:
        return None
    column = table.roles["length"][0]
    unit = None
    for row in [*range(table.area.top, table.rows[0]), *table.rows]:
        own = length_unit(text_of(table.sheet.cell(row, column)))
        if own and unit and own != unit:
            cause = f"this length is in {own}, and others are in {unit}. Give all in one unit"
            raise table.sheet.error(row, column, cause)
        unit = unit or own
    return unit
