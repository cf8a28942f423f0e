"""A machine list: names, lengths, and perhaps further details."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dcflp_gui.files.limits import check_machine_count
from dcflp_gui.importing.containers.sheet import Cell, column_letters, quoted, text_of
from dcflp_gui.importing.tables import records, vocabulary
from dcflp_gui.importing.tables.blocks import CellBlock
from dcflp_gui.importing.tables.columns import Columns, Roles
from dcflp_gui.importing.tables.headings import is_total, length_unit, phrase, phrases
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import (
    Numbers,
    is_blank,
    is_number,
    mostly_numbers,
    readings,
)
from dcflp_gui.importing.tables.selection import left_out
from dcflp_gui.importing.tables.table import Context, Fit, Table
from dcflp_gui.importing.tables.ways import PRODUCT_ROLES
from dcflp_gui.project.parts import Machine, hex_colour
from dcflp_gui.project.units import conversion
from solvers import InputError
from solvers.model.numbers import without_noise
from solvers.model.problem import MAX_MACHINES

# A total that was not brought up to date is taken to be at least this share of the true one.
STALE_SHARE = 0.5
# Length, width and height. Names beside more numbers than that are no machine list.
MOST_DIMENSIONS = 3


def _texts(table: Table, role: str, context: Context) -> list[str]:
    return table.texts(role)


def _colours(table: Table, role: str, context: Context) -> list[str]:
    return [hex_colour(text) or "" for text in table.texts(role)]


def _positions(table: Table, role: str, context: Context) -> list[float | None]:
    """Unless free track is asked for, the column may be about something else, such as Hall 2."""
    given = context.options.given
    is_meant = (given("track_length") or given("floor")) and not given("stations")
    return _optional_numbers(table, role, context, is_meant=bool(is_meant))


def _move_costs(table: Table, role: str, context: Context) -> list[float | None]:
    """Words such as high and low are no fault, unless the goal money is asked for.

    With a price, one bad cell among numbers must not quietly take money out of the decision.
    """
    given = context.options.given
    is_priced = given("price") is not None and mostly_numbers(table.cells(role))
    return _optional_numbers(table, role, context, is_meant=given("goal") == "money" or is_priced)


def _optional_numbers(
    table: Table, role: str, context: Context, *, is_meant: bool
) -> list[float | None]:
    names, what = dict(zip(table.rows, table.texts("name"), strict=True)), role.replace("_", " ")
    try:
        given = records.given_numbers(
            records.first_column(table, role),
            role,
            context.numbers(table),
            lambda row: f"the {what} of {names[row]}",
        )
    except InputError as error:
        if is_meant:
            raise
        tell = context.feedback.warn if mostly_numbers(table.cells(role)) else context.feedback.note
        tell(f"The column of {what}s is not used. {error}.")
        given = {}
    return [given.get(row) for row in table.rows]


def _depths(table: Table, role: str, context: Context) -> list[float | None]:
    """In the unit of the lengths. Only on a floor does a bad one stop the import."""
    depths = _optional_numbers(table, role, context, is_meant=bool(context.options.given("floor")))
    own, column = _unit(table) or "m", table.roles[role][0]
    usual = length_unit(table.heading(column)) or own
    units = (length_unit(text) or usual for text in table.texts(role))
    return [
        without_noise(depth * conversion(unit, own)) if depth else None
        for depth, unit in zip(depths, units, strict=True)
    ]


def _sides(table: Table, role: str, context: Context) -> list[str]:
    known = {word: side for side, words in vocabulary.SIDES.items() for word in phrases(words)}
    texts = _labels(table, role, context)
    if unknown := [quoted(text) for text in texts if text and phrase(text) not in known]:
        tell = context.feedback.warn if context.options.given("floor") else context.feedback.note
        tell(f"{table.place}: a side is inside or outside, so {unknown[0]} counts as outside.")
    return [known.get(phrase(text), "") for text in texts]


def _labels(table: Table, role: str, context: Context) -> list[str]:
    return ["" if is_blank(text) else text for text in table.texts(role)]


# The further columns. Each role is a field of `Machine`, and has the reader of its column.
DETAILS: dict[str, Callable[[Table, str, Context], Sequence[Any]]] = {
    "group": _texts,
    "colour": _colours,
    "note": _texts,
    "position": _positions,
    "station": _labels,
    "cell": _labels,
    "depth": _depths,
    "side": _sides,
    "move_cost": _move_costs,
}
# These head the name, unless another column turns out to hold it.
_ALSO_NAMES = ("station", "cell")


@dataclass(frozen=True)
class MachineList:
    """The machines as listed. Without lengths, each has 1."""

    machines: tuple[Machine, ...]
    place: str
    has_lengths: bool
    length_unit: str | None


def fit(columns: Columns) -> Fit:
    """By a heading for names and one for lengths."""
    has = columns.has
    if has("length") and has("machine") and not (has(*PRODUCT_ROLES) and has("operation", "step")):
        return Fit.CLEAR
    return Fit.POSSIBLE if has("length") and has("name") else Fit.NONE


def assign(columns: Columns) -> Roles:
    """All columns that may hold the name are kept, for the flows to decide."""
    names = columns.ranked("machine", "name") or columns.best(*PRODUCT_ROLES)
    doubtful = [column for role in _ALSO_NAMES for column in columns.listed_as(role)]
    names.sort(key=lambda column: (-columns.strength(column), column in doubtful))
    roles = {"name": names, "length": columns.best("length")}
    for role in DETAILS:
        spare = [each for each in columns.listed_as(role) if each not in names[:1]]
        roles[role] = columns.best(role) or spare
    roles["depth"] = (roles["depth"] or columns.listed_as("width")) * bool(roles["length"])
    return roles | {"size": columns.without(roles).every("size")}


def resembles(block: CellBlock) -> Fit:
    """Names beside a few numbers."""
    columns = block.columns
    return (
        Fit.FAINT if columns.texts() and 0 < len(columns.numbers()) <= MOST_DIMENSIONS else Fit.NONE
    )


def guess(block: CellBlock, roles: Roles) -> Roles:
    """The name is the first column of text."""
    free = block.columns.without(roles)
    names = free.texts() or list(filter(free.filled, free.titles))
    return {"name": names[:1]} if names and "name" not in roles else {}


def listed_keys(table: Table) -> set[str]:
    """All that the list may call a machine. "Total" is one only if it is too short for a sum."""
    if table.columns:
        return {key_of(table.heading(column)) for column in table.columns}
    if not table.guessed:
        _check_row_count(table)
    keys = set()
    lengths = [min(filter(None, readings(text)), default=0.0) for text in table.texts("length")]
    for column in table.roles.get("name", ()):
        cells = table.sheet.column(column, table.rows)
        too_short = _least_sum(cells, lengths)
        for cell, length in zip(cells, lengths, strict=True):
            if cell != "" and (not is_total(cell) or 0 < length < too_short):
                keys.add(key_of(cell))
    return keys


def _check_row_count(table: Table) -> None:
    if len(table.rows) > 2 * MAX_MACHINES:  # Too many, even with a subtotal after each.
        cause = f"there are more machines than the limit of {MAX_MACHINES:,}"
        raise table.sheet.error(table.rows[MAX_MACHINES], table.area.left, cause)


def _least_sum(names: Sequence[Cell], lengths: Sequence[float]) -> float:
    """Below this, a length is no total, even one that is out of date."""
    others = [length for name, length in zip(names, lengths, strict=True) if not is_total(name)]
    is_only_total = len(others) == len(lengths) - 1
    return max([*lengths, STALE_SHARE * sum(others) * is_only_total])


def read(table: Table, context: Context) -> MachineList:
    """The `known` machines are those of the flows, which may go by name or by number."""
    _check_row_count(table)
    wanted, numbers = context.known, context.numbers(table)
    if only_lengths := _only_lengths(table, wanted):
        return _numbered_list(only_lengths, numbers, context)
    table = _with_lengths(records.checked(table, context), context)
    table = _with_name_in(table, _name_column(table, wanted))
    table = records.only_rows(table, _machine_rows(table, numbers, wanted))
    records.account_for(records.checked(table, context), context)
    dropped = left_out(table, context, needed=_rows_with(table, wanted))
    table = records.only_rows(table, [row for row in table.rows if row not in dropped])
    check_machine_count(len(records.checked(table, context).rows), table.place)
    names = table.texts("name")
    _check_unique(table, names)
    details = {
        role: read(table, role, context) for role, read in DETAILS.items() if role in table.roles
    }
    machines = (
        Machine(name, length, **{role: values[index] for role, values in details.items()})
        for index, (name, length) in enumerate(
            zip(names, _lengths(table, names, numbers), strict=True)
        )
    )
    return MachineList(tuple(machines), table.place, "length" in table.roles, _unit(table))


def _with_name_in(table: Table, column: int) -> Table:
    roles = table.roles | {"name": [column]}
    for role in set(_ALSO_NAMES) - table.chosen:
        roles.pop(role, None)
        if spare := table.block.columns.without(roles).listed_as(role):
            roles[role] = spare
    return replace(table, roles=roles)


def _rows_with(table: Table, keys: Collection[str]) -> set[int]:
    return {
        row
        for row, name in zip(table.rows, table.cells("name"), strict=True)
        if key_of(name) in keys
    }


def _with_lengths(table: Table, context: Context) -> Table:
    if "length" not in table.roles:
        table = records.with_only_number(
            table, "length", records.unexplained_numbers(table), context
        )
    if "length" in table.roles:
        return table
    if "size" in table.roles:
        column = table.roles["size"][0]
        raise InputError(
            f"{table.place}: no column holds the length. If it is {table.column_name(column)}, "
            f"name it with {context.advice('columns', f'length={column_letters(column)}')}"
        )
    # Where a name is all that a machine needs, a cell on its own is no title.
    return records.only_rows(table, sorted([*table.rows, *table.block.body.subtitles]))


def _lengths(table: Table, names: Sequence[str], numbers: Numbers) -> list[float]:
    if "length" not in table.roles:
        return [1.0] * len(names)
    lengths = records.read_numbers(
        table, "length", numbers, lambda index: f"the length of {names[index]}", zero_allowed=False
    )
    return list(map(float, lengths))


def _only_lengths(table: Table, wanted: Collection[str]) -> Table | None:
    """The table as a column of lengths, if it is one column of numbers that name no machines."""
    if table.area.left != table.area.right or not all(key.isdecimal() for key in wanted):
        return None
    cells = table.sheet.column(table.area.left, table.rows)
    are_names = bool(wanted) and set(wanted) <= set(map(key_of, cells))
    if "length" not in table.roles and (table.header is not None or are_names):
        return None
    return replace(table, roles={"length": [table.area.left]}) if mostly_numbers(cells) else None


def _numbered_list(table: Table, numbers: Numbers, context: Context) -> MachineList:
    check_machine_count(len(table.rows), table.place)
    lengths = records.read_numbers(
        table, "length", numbers, lambda index: f"length {index + 1}", zero_allowed=False
    )
    records.account_for(table, context)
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
        if key_of(name) not in wanted:
            adds_up = any(math.isclose(length, each, rel_tol=1e-6) for each in (total, section))
            # Two of three signs make a total.
            if (
                records.has_total(table, row)
                + (key_of(name) not in listed)
                + (adds_up or is_blank(cell))
                > 1
            ):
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
