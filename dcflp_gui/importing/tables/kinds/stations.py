"""A table of stations: name, position, and the longest machine that each takes."""

from collections.abc import Sequence

from dcflp_gui.importing.containers.sheet import quoted
from dcflp_gui.importing.tables import records
from dcflp_gui.importing.tables.blocks import CellBlock
from dcflp_gui.importing.tables.columns import Columns, Roles
from dcflp_gui.importing.tables.headings import is_total, length_unit
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import is_blank
from dcflp_gui.importing.tables.table import Context, Fit, Table
from dcflp_gui.project.units import MADE_UP, unit_named
from solvers import InputError, Station
from solvers.model.track import MAX_STATIONS

ROLES = ("station", "position", "max-length")


def fit(columns: Columns) -> Fit:
    """With a plain Length, or with names of machines, the same headings are a machine list's."""
    roles = {role: columns.listed_as(role) for role in ROLES}
    is_more = columns.without(roles).has("machine", "length", "from", "to", "product")
    return Fit.CERTAIN if all(roles.values()) and not is_more else Fit.NONE


def assign(columns: Columns) -> Roles:
    roles = {role: columns.listed_as(role)[:1] for role in ROLES}
    for role, others in (("station", ("name", "machine")), ("max-length", ("length",))):
        roles[role] = roles[role] or columns.without(roles).best(*others)[:1]
    return roles


def guess(block: CellBlock, roles: Roles) -> Roles:
    """Without headings, the columns must be in the usual order."""
    free = block.columns.without(roles)
    columns = list(filter(free.filled, free.titles))
    if block.header is not None:
        has_one = "position" not in roles and len(free.numbers()) == 1
        return {"position": free.numbers()} if has_one else {}
    wanted = ROLES if len(columns) > 1 else ROLES[1:]
    return {role: [column] for role, column in zip(wanted, columns, strict=False)}


def read(table: Table, context: Context) -> tuple[Station, ...]:
    """In the order of their positions."""
    if "position" not in table.roles:
        raise InputError(
            f"{table.place}: a table of stations needs the headings 'Station' and 'Position', "
            "and may have 'Max length'"
        )
    rows = [row for row in records.checked(table, context).rows if not is_aside(table, row)]
    table, numbers = (
        records.checked(records.only_rows(table, rows), context),
        context.numbers(table),
    )
    if len(rows) > MAX_STATIONS:
        raise InputError(
            f"{table.place}: {len(rows):,} stations are more than the limit of {MAX_STATIONS:,}"
        )
    names = dict(zip(rows, table.texts("station"), strict=True))
    called = {row: f"station {name}" if name else "the station" for row, name in names.items()}
    positions = records.given_numbers(
        table, "position", numbers, lambda row: f"the position of {called[row]}"
    )
    limits = records.given_numbers(
        table, "max-length", numbers, lambda row: f"the max length of {called[row]}"
    )
    _check_rows(table, names, positions)
    check_units(table, context, ROLES[1:])
    records.account_for(table, context)
    stations = (Station(positions[row], limits.get(row), names[row]) for row in rows)
    return tuple(sorted(stations, key=lambda station: station.position))


def is_aside(table: Table, row: int) -> bool:
    """Whether the row is a note or a total."""
    text = records.first_text(table, row)
    is_note = records.is_alone(table, row) and records.reads_as_note(text)
    return is_note or is_total(text) or (is_blank(text) and records.is_alone(table, row))


def _check_rows(table: Table, names: dict[int, str], positions: dict[int, float]) -> None:
    named: dict[str, int] = {}
    placed: dict[float, int] = {}
    for row, name in names.items():
        column = table.roles["position"][0]
        if row not in positions:
            raise table.sheet.error(row, column, "the position is missing")
        if (first := placed.setdefault(positions[row], row)) != row:
            cause = f"the station in row {first + 1} is at {positions[row]:g} too"
            raise table.sheet.error(row, column, cause)
        if name and (first := named.setdefault(key_of(name), row)) != row:
            cause = f"{quoted(name)} is listed twice, first in row {first + 1}"
            raise table.sheet.error(row, table.roles["station"][0], cause)


def check_units(table: Table, context: Context, roles: Sequence[str]) -> None:
    """Refuse lengths of these roles that are in another unit than the project's."""
    own = unit_named(context.project.settings.length_unit)
    for column in (column for role in roles for column in table.roles.get(role, ())):
        texts = [table.heading(column), table.sheet.text(table.rows[0], column)]
        unit = next(filter(None, map(length_unit, texts)), None)
        if unit and own not in (None, MADE_UP, unit_named(unit)):
            raise InputError(
                f"{table.place}: column {table.column_name(column)} is in {unit}, and the "
                f"machines' lengths are in {context.project.settings.length_unit}. None is "
                "converted: give all in one unit"
            )
