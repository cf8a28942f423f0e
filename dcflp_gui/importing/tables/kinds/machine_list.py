"""A machine list: names, lengths, and perhaps further details."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile
from typing import Any

from dcflp_gui.files.feedback import errors_at
from dcflp_gui.files.limits import check_machine_count
from dcflp_gui.importing.containers.sheet import Area, Cell, Sheet, quoted, text_of
from dcflp_gui.importing.tables import records, vocabulary
from dcflp_gui.importing.tables.columns import PRODUCT_ROLES, Columns, Roles
from dcflp_gui.importing.tables.headings import QUALIFIED, heading, is_total, length_unit
from dcflp_gui.importing.tables.names import check_unique, key_of
from dcflp_gui.importing.tables.numbers import first_reading, is_blank, is_number, mostly_numbers
from dcflp_gui.importing.tables.selection import in_use
from dcflp_gui.importing.tables.table import Kind, Table
from dcflp_gui.project.parts import Machine, hex_colour
from dcflp_gui.project.units import conversion
from dcflp_gui.project.work_centres import WorkCentres
from solvers import InputError
from solvers.model.numbers import without_noise
from solvers.model.problem import MAX_MACHINES

# A total that was not brought up to date is taken to be at least this share of the true one.
STALE_SHARE = 0.5


def _labels(table: Table, role: str) -> list[str]:
    return ["" if is_blank(text) else text for text in table.texts(role)]


def _codes(table: Table, role: str) -> list[str]:
    """A program that took the column for numbers may have written 3100 as 3100.0."""
    return [re.sub(r"^(\d+)[.,]0$", r"\1", text) for text in _labels(table, role)]


def _colours(table: Table, role: str) -> list[str]:
    return [hex_colour(text) or "" for text in table.texts(role)]


def _sides(table: Table, role: str) -> list[str]:
    if unknown := [text for text in _labels(table, role) if text and not records.side_named(text)]:
        feedback = table.context.feedback
        tell = feedback.warn if table.context.options.given("floor") else feedback.note
        tell(f"{table.place}: {quoted(unknown[0])} is no side, and counts as outside.")
    return list(map(records.side_named, table.cells(role)))


def _numbers(table: Table, role: str) -> list[float | None]:
    """A column that nothing needs may be about something else, as the position Hall 2 is.

    A bad cell then only takes it out of use. With a price, one bad cost among numbers must not
    quietly take money out of the decision.
    """
    given, has_numbers = table.context.options.given, mostly_numbers(table.cells(role))
    has_digits = any(map(str.isdigit, "".join(table.texts(role))))
    is_needed = {
        "position": (given("track_length") or given("floor")) and not given("stations"),
        "move-cost": given("goal") == "money" or (given("price") is not None and has_numbers),
        "infeed": has_digits,
        "outfeed": has_digits,
        "share": True,
    }.get(role, given("floor"))
    try:
        values = records.given_numbers(table.with_roles({role: table.roles[role][:1]}), role)
    except InputError as error:
        if is_needed or role in table.chosen:
            raise
        tell = table.context.feedback.warn if has_numbers else table.context.feedback.note
        tell(f"The column of {role.replace('-', ' ')}s is not used. {error}.")
        values = {}
    return [values.get(row) for row in table.rows]


def _distances(table: Table, role: str) -> list[float | None]:
    """In the unit of the lengths. A depth of 0 is none."""
    own = _unit(table) or "m"
    usual = length_unit(table.heading(table.roles[role][0])) or own
    factors = (conversion(length_unit(text) or usual, own) for text in table.texts(role))
    pairs = zip(_numbers(table, role), factors, strict=True)
    values = [value and without_noise(value * factor) for value, factor in pairs]
    return [value or None for value in values] if role == "depth" else values


def _coordinates(table: Table, role: str) -> list[float | None]:
    """In the drawing's terms. A machine has both or neither."""
    both = {each: _numbers(records.checked(table, "x", "y"), each) for each in "xy"}
    if any(set(values) == {None} for values in both.values()):
        return [None] * len(table.rows)
    for row, x, y in zip(table.rows, *both.values(), strict=True):
        if (x is None) != (y is None):
            cause = f"{table.text(row, 'name')} has only one of X and Y"
            raise table.error(row, "x" if x is None else "y", cause)
    return both[role]


def _shares(table: Table, role: str) -> list[float | None]:
    """Fractions, or percentages if any is above 1 or has the sign."""
    if "work-centre" not in table.roles:
        table.note("shares are not used without work centres.")
        return [None] * len(table.rows)
    shares = _numbers(table, role)
    is_percent = any(share and share > 1 for share in shares) or "%" in "".join(table.texts(role))
    return [share and without_noise(share / 100) for share in shares] if is_percent else shares


# The further columns: each role with the reader of its column. With _ for -, a role is a field of
# `Machine`. Its headings are in `vocabulary`, and a role of numbers is one of `NUMBER_ROLES` too.
DETAILS: dict[str, Callable[[Table, str], Sequence[Any]]] = {
    "group": Table.texts,
    "colour": _colours,
    "note": Table.texts,
    "position": _numbers,
    "station": _labels,
    "cell": _labels,
    "depth": _distances,
    "side": _sides,
    "move-cost": _numbers,
    "x": _coordinates,
    "y": _coordinates,
    "infeed": _distances,
    "outfeed": _distances,
    "work-centre": _codes,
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
    has_lengths: bool = False
    length_unit: str | None = None


def assign(columns: Columns) -> Roles:
    """All columns that may hold the name are kept, for the flows to decide."""
    names = columns.ranked("machine", "name") or columns.best(*PRODUCT_ROLES)
    doubtful = [column for role in _ALSO_NAMES for column in columns.listed_as(role)]
    names.sort(key=lambda column: (-columns.strength(column), column in doubtful))
    roles = {"name": names, "length": columns.best("length")}
    for role in DETAILS:
        others = [column for column in columns.listed_as(role) if column not in names[:1]]
        roles[role] = columns.best(role) or others
    roles["depth"] = (roles["depth"] or columns.listed_as("width")) if roles["length"] else []
    if not (roles["x"] and roles["y"]):
        roles |= {"x": [], "y": []}
    return roles | {"size": columns.without(roles).every("size")}


def listed_keys(table: Table) -> set[str]:
    """All that the list may call a machine. "Total" is one only if it is too short for a sum."""
    if table.across:
        return set(map(key_of, table.sheet.across(table.area.top, table.across)))
    if len(table.rows) > 2 * MAX_MACHINES:  # Too many, even with a subtotal after each.
        cause = f"there are more machines than the limit of {MAX_MACHINES:,}"
        raise table.error(table.rows[MAX_MACHINES], "name", cause)
    keys = set()
    lengths = [first_reading(cell) or 0.0 for cell in table.cells("length")]
    for column in table.columns_of("name"):
        pairs = list(zip(table.column(column), lengths, strict=True))
        others = [length for name, length in pairs if not is_total(name)]
        least = max([*lengths, STALE_SHARE * sum(others) if len(others) == len(pairs) - 1 else 0])
        keys |= {key_of(name) for name, length in pairs if not is_total(name) or 0 < length < least}
    return keys - {""}


def read(table: Table) -> MachineList:
    """The `known` machines are those of the flows, which may go by name or by number."""
    if table.across:
        return _read_sideways(table)
    if _holds_only_lengths(table):
        table = table.with_roles({"name": [], "length": [table.area.left]})
    else:
        table = _with_one_name_column(records.checked(table))
        table = records.without_asides(table, _asides(table))
        wanted = table.context.known
        table = in_use(table, table.rows_where(table.roles["name"], lambda c: key_of(c) in wanted))
        check_unique(table.sheet, [(row, table.roles["name"][0]) for row in table.rows])
    check_machine_count(len(table.rows), table.place)
    has_lengths = "length" in table.roles
    if not has_lengths and (sizes := table.columns_of("size") + records.unexplained_numbers(table)):
        raise records.ask_for_role(table, "length", sizes, "the lengths are not known")
    records.account_for(table)
    fields: dict[str, Sequence[Any]] = {
        "name": [name or str(number) for number, name in enumerate(table.texts("name"), start=1)],
        "length": records.read_numbers(table, "length").tolist() if has_lengths else [],
        **{
            FIELDS[role]: each(table, role) for role, each in DETAILS.items() if role in table.roles
        },
    }
    machines = []
    for index, row in enumerate(table.rows):
        with errors_at(f"{table.sheet.title}, row {row + 1}"):
            machines.append(Machine(**{name: each[index] for name, each in fields.items() if each}))
    with errors_at(table.place):
        WorkCentres(tuple(machines)).check()
    return MachineList(tuple(machines), table.place, has_lengths, _unit(table))


def _holds_only_lengths(table: Table) -> bool:
    """Whether it is one column of numbers that name no machines."""
    wanted, cells = set(table.context.known), table.column(table.area.left)
    if table.area.left != table.area.right or not all(key.isdecimal() for key in wanted):
        return False
    are_names = table.header is not None or (bool(wanted) and wanted <= set(map(key_of, cells)))
    return mostly_numbers(cells) and ("length" in table.roles or not are_names)


def _with_one_name_column(table: Table) -> Table:
    """Of a code and a name, the one that the flows use, unless machines share the code."""
    codes = table.columns.listed_as("work-centre")
    wanted = listed_keys(table).intersection(table.context.known)

    def merit(column: int) -> tuple[bool, int, bool, bool]:
        keys = set(map(key_of, cells := table.column(column)))
        is_unique, used = len(keys) == len(cells), keys.intersection(table.context.known)
        is_work_centre = column in codes and not (is_unique and len(used) == len(wanted))
        return not is_work_centre, len(used), is_unique, not all(map(is_number, cells))

    table = table.with_roles({"name": [max(table.roles["name"], key=merit)]})
    for role in (each for each in _ALSO_NAMES if each not in table.chosen):
        table = table.with_roles({role: []})
        table = table.with_roles({role: table.unused.listed_as(role)})
    return table


def _asides(table: Table) -> set[int]:
    """The rows of totals and notes."""
    asides, listed = set(), listed_keys(table)
    total = section = 0.0
    for row, name, cell in zip(table.rows, table.texts("name"), table.cells("length"), strict=True):
        length = first_reading(cell) or 0.0
        if key_of(name) not in table.context.known:
            adds_up = any(math.isclose(length, each, rel_tol=1e-6) for each in (total, section))
            signs = [records.has_total(table, row), key_of(name) not in listed]
            is_note = records.reads_as_note(name) and (cell == "" or name.endswith(":"))
            # Where machines have lengths, a name on its own after an empty row is a title.
            is_title = "length" in table.roles and records.is_alone(table, row) and cell == ""
            is_title &= not table.written(row - 1)
            if sum([*signs, adds_up or is_blank(cell)]) > 1 or is_note or is_title:
                asides.add(row)
                section = 0.0
                continue
            if name == "":
                raise table.error(row, "name", "the name is missing")
        total, section = total + length, section + length
    return asides


def _unit(table: Table) -> str | None:
    """The unit in the heading, under it, or in the cells. Nothing is converted."""
    unit = None
    for row in [*range(table.area.top, table.rows[0]), *table.rows]:
        own = length_unit(table.text(row, "length"))
        if own and unit and own != unit:
            cause = f"this length is in {own}, and others are in {unit}. Give all in one unit"
            raise table.error(row, "length", cause)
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


def _read_sideways(table: Table) -> MachineList:
    check_machine_count(len(table.across), table.place)
    sheet, (top, left, row, _), columns = table.sheet, table.area, table.across
    names = list(map(text_of, sheet.across(top, columns)))
    check_unique(sheet, [(top, column) for column in columns])
    lengths = table.numbers.read(
        sheet.across(row, columns),
        lambda index: (row, columns[index], f"the length of {names[index]}"),
        zero_allowed=False,
    )
    table.note(f"a machine list, with names in row {top + 1} and lengths in row {row + 1}.")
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
    fits=lambda columns, _: columns.has("length") and columns.has("machine", "name"),
    sheet_names=vocabulary.MACHINE_TITLES,
    usual_order=("name", "length"),
    identity=("name",),
)
