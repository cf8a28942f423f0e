"""A machine list: names, lengths, and perhaps further details."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile
from typing import Any

from dcflp_gui.files.limits import check_machine_count
from dcflp_gui.importing.containers.sheet import Area, Cell, Sheet, address, quoted, text_of
from dcflp_gui.importing.tables import records, vocabulary
from dcflp_gui.importing.tables.columns import PRODUCT_ROLES, Columns, Roles
from dcflp_gui.importing.tables.headings import (
    QUALIFIED,
    heading,
    is_total,
    length_unit,
    phrase,
    phrases,
)
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import first_reading, is_blank, is_number, mostly_numbers
from dcflp_gui.importing.tables.selection import in_use
from dcflp_gui.importing.tables.table import Context, Kind, Table
from dcflp_gui.project.parts import Machine, hex_colour
from dcflp_gui.project.units import conversion
from dcflp_gui.project.work_centres import WorkCentres
from solvers import InputError
from solvers.model.numbers import without_noise
from solvers.model.problem import MAX_MACHINES

# A total that was not brought up to date is taken to be at least this share of the true one.
STALE_SHARE = 0.5


def _texts(table: Table, role: str, context: Context) -> list[str]:
    return table.texts(role)


def _labels(table: Table, role: str, context: Context) -> list[str]:
    return ["" if is_blank(text) else text for text in table.texts(role)]


def _colours(table: Table, role: str, context: Context) -> list[str]:
    return [hex_colour(text) or "" for text in table.texts(role)]


def _numbers(table: Table, role: str, context: Context, *, is_meant: bool) -> list[float | None]:
    """Unless the column `is_meant` to be used, a bad cell only takes it out of use."""
    table, what = table.with_roles({role: table.roles[role][:1]}), role.replace("-", " ")
    try:
        given = records.given_numbers(
            table, role, lambda row: f"the {what} of {_name(table, row)}", context
        )
    except InputError as error:
        if is_meant or role in table.chosen:
            raise
        tell = context.feedback.warn if mostly_numbers(table.cells(role)) else context.feedback.note
        tell(f"The column of {what}s is not used. {error}.")
        given = {}
    return [given.get(row) for row in table.rows]


def _positions(table: Table, role: str, context: Context) -> list[float | None]:
    """Unless free track is asked for, the column may be about something else, such as Hall 2."""
    given = context.options.given
    is_meant = (given("track_length") or given("floor")) and not given("stations")
    return _numbers(table, role, context, is_meant=bool(is_meant))


def _move_costs(table: Table, role: str, context: Context) -> list[float | None]:
    """Words such as high and low are no fault, unless the goal money is asked for.

    With a price, one bad cell among numbers must not quietly take money out of the decision.
    """
    given = context.options.given
    is_priced = given("price") is not None and mostly_numbers(table.cells(role))
    return _numbers(table, role, context, is_meant=given("goal") == "money" or is_priced)


def _floor_numbers(table: Table, role: str, context: Context) -> list[float | None]:
    """Only on a floor does a bad one stop the import."""
    return _numbers(table, role, context, is_meant=bool(context.options.given("floor")))


def _coordinates(table: Table, role: str, context: Context) -> list[float | None]:
    """In the drawing's terms. A machine has both or neither."""
    table = records.checked(table, context, ["x", "y"])
    both = {each: _floor_numbers(table, each, context) for each in "xy"}
    if any(set(values) == {None} for values in both.values()):
        return [None] * len(table.rows)
    for row, x, y in zip(table.rows, *both.values(), strict=True):
        if (x is None) != (y is None):
            column = table.roles["x" if x is None else "y"][0]
            raise table.sheet.error(row, column, f"{_name(table, row)} has only one of X and Y")
    return both[role]


def _depths(table: Table, role: str, context: Context) -> list[float | None]:
    """In the unit of the lengths."""
    own = _unit(table) or "m"
    usual = length_unit(table.heading(table.roles[role][0])) or own
    units = (length_unit(text) or usual for text in table.texts(role))
    return [
        without_noise(depth * conversion(unit, own)) if depth else None
        for depth, unit in zip(_floor_numbers(table, role, context), units, strict=True)
    ]


def _sides(table: Table, role: str, context: Context) -> list[str]:
    known = {word: side for side, words in vocabulary.SIDES.items() for word in phrases(words)}
    texts = _labels(table, role, context)
    if unknown := [quoted(text) for text in texts if text and phrase(text) not in known]:
        tell = context.feedback.warn if context.options.given("floor") else context.feedback.note
        tell(f"{table.place}: a side is inside or outside, so {unknown[0]} counts as outside.")
    return [known.get(phrase(text), "") for text in texts]


def _offsets(table: Table, role: str, context: Context) -> list[float | None]:
    """In the unit of the lengths."""
    factor = conversion(length_unit(table.heading(table.roles[role][0])) or "", _unit(table) or "")
    offsets = _numbers(table, role, context, is_meant=mostly_numbers(table.cells(role)))
    return [offset and without_noise(offset * factor) for offset in offsets]


def _shares(table: Table, role: str, context: Context) -> list[float | None]:
    """Fractions, or percentages if any is above 1 or has the sign."""
    if "work-centre" not in table.roles:
        context.feedback.note(f"{table.place}: shares are not used without work centres.")
        return [None] * len(table.rows)
    shares = _numbers(table, role, context, is_meant=True)
    is_percent = any(share and share > 1 for share in shares) or "%" in "".join(table.texts(role))
    return [share and without_noise(share / 100) for share in shares] if is_percent else shares


# The further columns: each role with the reader of its column. With _ for -, a role is a field of
# `Machine`. Its headings are in `vocabulary`, and a role of numbers is one of `NUMBER_ROLES` too.
DETAILS: dict[str, Callable[[Table, str, Context], Sequence[Any]]] = {
    "group": _texts,
    "colour": _colours,
    "note": _texts,
    "position": _positions,
    "station": _labels,
    "cell": _labels,
    "depth": _depths,
    "side": _sides,
    "move-cost": _move_costs,
    "x": _coordinates,
    "y": _coordinates,
    "infeed": _offsets,
    "outfeed": _offsets,
    "work-centre": _labels,
    "share": _shares,
}
FIELDS = {role: role.replace("-", "_") for role in DETAILS}
# These head the name, unless another column turns out to hold it.
_ALSO_NAMES = ("station", "cell", "work-centre")


@dataclass(frozen=True)
class MachineList:
    """The machines as listed. Without lengths, each has 1."""

    machines: tuple[Machine, ...]
    place: str
    has_lengths: bool
    length_unit: str | None


def assign(columns: Columns) -> Roles:
    """All columns that may hold the name are kept, for the flows to decide."""
    names = columns.ranked("machine", "name") or columns.best(*PRODUCT_ROLES)
    doubtful = [column for role in _ALSO_NAMES for column in columns.listed_as(role)]
    names.sort(key=lambda column: (-columns.strength(column), column in doubtful))
    roles = {"name": names, "length": columns.best("length")}
    for role in DETAILS:
        roles[role] = columns.best(role) or [
            at for at in columns.listed_as(role) if at not in names[:1]
        ]
    roles["depth"] = (roles["depth"] or columns.listed_as("width")) if roles["length"] else []
    if not (roles["x"] and roles["y"]):
        roles |= {"x": [], "y": []}
    return roles | {"size": columns.without(roles).every("size")}


def fits(columns: Columns, roles: Roles) -> bool:
    """By a heading for names and one for lengths."""
    return columns.has("length") and columns.has("machine", "name")


def listed_keys(table: Table) -> set[str]:
    """All that the list may call a machine. "Total" is one only if it is too short for a sum."""
    if table.across:
        return set(map(key_of, table.sheet.across(table.area.top, table.across)))
    if len(table.rows) > 2 * MAX_MACHINES:  # Too many, even with a subtotal after each.
        cause = f"there are more machines than the limit of {MAX_MACHINES:,}"
        raise table.sheet.error(table.rows[MAX_MACHINES], table.area.left, cause)
    keys = set()
    lengths = [first_reading(cell) or 0.0 for cell in table.cells("length")]
    for column in table.columns_of("name"):
        pairs = list(zip(table.sheet.column(column, table.rows), lengths, strict=True))
        others = [length for name, length in pairs if not is_total(name)]
        least_sum = max(
            [*lengths, STALE_SHARE * sum(others) if len(others) == len(pairs) - 1 else 0]
        )
        keys |= {
            key_of(name) for name, length in pairs if not is_total(name) or 0 < length < least_sum
        }
    return keys - {""}


def read(table: Table, context: Context) -> MachineList:
    """The `known` machines are those of the flows, which may go by name or by number."""
    if table.across:
        return _read_sideways(table, context)
    wanted = context.known
    if _holds_only_lengths(table, wanted):
        table = table.with_roles({"name": [], "length": [table.area.left]})
    else:
        table = _with_one_name_column(records.checked(table, context), wanted)
        table = records.without_asides(table, _asides(table, wanted), context)
        needed = records.rows_where(table, "name", lambda name: key_of(name) in wanted)
        table = in_use(table, context, needed=needed)
    check_machine_count(len(table.rows), table.place)
    if "length" not in table.roles and (
        possible := table.columns_of("size") + records.unexplained_numbers(table)
    ):
        raise records.ask_for_role(table, "length", possible, "the lengths are not known", context)
    records.account_for(table, context)
    names = [_name(table, row) for row in table.rows]
    column = (table.columns_of("name") or [0])[0]
    _check_unique(table.sheet, names, [(row, column) for row in table.rows])
    lengths = [1.0] * len(names)
    if "length" in table.roles:
        lengths = records.read_numbers(
            table,
            "length",
            lambda row: f"the length of {_name(table, row)}",
            context,
            zero_allowed=False,
        ).tolist()
    details = {
        FIELDS[role]: read(table, role, context)
        for role, read in DETAILS.items()
        if role in table.roles
    }
    machines, place = [], table.place
    try:
        for index, (name, length) in enumerate(zip(names, lengths, strict=True)):
            place = f"{table.sheet.title}, row {table.rows[index] + 1}"
            own = {field: values[index] for field, values in details.items()}
            machines.append(Machine(name, length, **own))
        place = table.place
        WorkCentres(tuple(machines)).check()
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return MachineList(tuple(machines), table.place, "length" in table.roles, _unit(table))


def _name(table: Table, row: int) -> str:
    """A list that has only lengths numbers its machines."""
    if "name" not in table.roles:
        return str(table.rows.index(row) + 1)
    return table.sheet.text(row, table.roles["name"][0])


def _holds_only_lengths(table: Table, wanted: Collection[str]) -> bool:
    """Whether it is one column of numbers that name no machines."""
    if table.area.left != table.area.right or not all(key.isdecimal() for key in wanted):
        return False
    cells = table.sheet.column(table.area.left, table.rows)
    are_names = table.header is not None or (
        bool(wanted) and set(wanted) <= set(map(key_of, cells))
    )
    return mostly_numbers(cells) and ("length" in table.roles or not are_names)


def _with_one_name_column(table: Table, wanted: Collection[str]) -> Table:
    """Of a code and a name, the one that the flows use, unless machines share the code."""
    codes, wanted_here = table.columns.listed_as("work-centre"), listed_keys(table) & set(wanted)

    def merit(column: int) -> tuple[bool, int, bool, bool]:
        cells = table.sheet.column(column, table.rows)
        keys = set(map(key_of, cells))
        are_words = not all(map(is_number, cells))
        is_unique, used = len(keys) == len(cells), keys.intersection(wanted)
        is_work_centre = column in codes and not (is_unique and len(used) == len(wanted_here))
        return not is_work_centre, len(used), is_unique, are_words

    table = table.with_roles({"name": [max(table.roles["name"], key=merit)]})
    for role in (each for each in _ALSO_NAMES if each not in table.chosen):
        table = table.with_roles({role: []})
        table = table.with_roles({role: table.unused.listed_as(role)})
    return table


def _asides(table: Table, wanted: Collection[str]) -> set[int]:
    """The rows of totals and notes."""
    asides, listed = set(), listed_keys(table)
    total = section = 0.0
    for row, name, cell in zip(table.rows, table.texts("name"), table.cells("length"), strict=True):
        length = first_reading(cell) or 0.0
        if key_of(name) not in wanted:
            adds_up = any(math.isclose(length, each, rel_tol=1e-6) for each in (total, section))
            signs = [
                records.has_total(table, row),
                key_of(name) not in listed,
                adds_up or is_blank(cell),
            ]
            is_note = records.reads_as_note(name) and (cell == "" or name.endswith(":"))
            # Where machines have lengths, a name on its own after an empty row is a title.
            is_title = "length" in table.roles and records.is_alone(table, row) and cell == ""
            if sum(signs) > 1 or is_note or (is_title and not table.written(row - 1)):
                asides.add(row)
                section = 0.0
                continue
            if name == "":
                raise table.sheet.error(row, table.roles["name"][0], "the name is missing")
        total, section = total + length, section + length
    return asides


def _check_unique(sheet: Sheet, names: Sequence[str], cells: Sequence[tuple[int, int]]) -> None:
    first: dict[str, tuple[int, int]] = {}
    for name, cell in zip(names, cells, strict=True):
        if (earlier := first.setdefault(key_of(name), cell)) != cell:
            raise sheet.error(
                *cell, f"{quoted(name)} is listed twice, first in {address(*earlier)}"
            )


def _unit(table: Table) -> str | None:
    """The unit in the heading, under it, or in the cells. Nothing is converted."""
    unit = None
    for column in table.columns_of("length")[:1]:
        for row in [*range(table.area.top, table.rows[0]), *table.rows]:
            own = length_unit(table.sheet.text(row, column))
            if own and unit and own != unit:
                cause = f"this length is in {own}, and others are in {unit}. Give all in one unit"
                raise table.sheet.error(row, column, cause)
            unit = unit or own
    return unit


def sideways_list(sheet: Sheet, top: int, left: int) -> Table | None:
    """The list that starts in this cell with a row of names, and has a row of lengths below."""

    def is_name(cell: Cell) -> bool:
        return cell != "" and not is_total(cell) and heading(cell).role != "note"

    count = len(list(takewhile(is_name, sheet.rows[top][left + 1 :])))
    columns = range(left + 1, left + 1 + count)
    if heading(sheet.cell(top, left)).role not in ("machine", "name") or count < 2:
        return None
    for row in islice(sheet.rows_with_content(top + 1, left, left), 30):
        label = heading(sheet.cell(row, left))
        if label.role in ("machine", "name"):
            break
        is_length = label.role == "length" and label.strength >= QUALIFIED
        if is_length and mostly_numbers(sheet.across(row, columns)):
            area = Area(top, left, row, columns[-1])
            return Table(KIND, sheet, area, top, [row], across=columns, labels=left)
    return None


def _read_sideways(table: Table, context: Context) -> MachineList:
    check_machine_count(len(table.across), table.place)
    sheet, (top, left, row, _), columns = table.sheet, table.area, table.across
    names = list(map(text_of, sheet.across(top, columns)))
    _check_unique(sheet, names, [(top, column) for column in columns])
    lengths = context.numbers(table).read(
        sheet.across(row, columns),
        lambda index: (row, columns[index], f"the length of {names[index]}"),
        zero_allowed=False,
    )
    context.feedback.note(
        f"{table.place}: a machine list, with names in row {top + 1} and lengths in row {row + 1}."
    )
    machines = tuple(map(Machine, names, lengths.tolist()))
    return MachineList(machines, table.place, True, length_unit(sheet.text(row, left)))


KIND = Kind(
    "machines",
    "a machine list",
    "machines",
    read,
    roles=("name", "length", *DETAILS),
    needs=("name",),
    aliases={"machine": "name"},
    assign=assign,
    fits=fits,
    usual_order=("name", "length"),
)
