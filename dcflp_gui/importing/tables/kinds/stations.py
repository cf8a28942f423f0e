"""A table of stations: name, position, and the longest machine that each takes."""

from collections.abc import Sequence

from dcflp_gui.importing.containers.sheet import quoted
from dcflp_gui.importing.tables import records
from dcflp_gui.importing.tables.columns import Columns, Roles
from dcflp_gui.importing.tables.headings import is_total, length_unit
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import is_blank
from dcflp_gui.importing.tables.table import Context, Kind, Table
from dcflp_gui.project.units import MADE_UP, unit_named
from solvers import InputError, Station
from solvers.model.track import MAX_STATIONS

ROLES = ("station", "position", "max-length")


def fits(columns: Columns, roles: Roles) -> bool:
    """With a plain Length, or with names of machines, the same headings are a machine list's."""
    own = {role: columns.listed_as(role) for role in ROLES}
    is_more = columns.without(own).has("machine", "length", "from", "to", "product")
    return all(own.values()) and not is_more


def assign(columns: Columns) -> Roles:
    """A plain Name or Length serves too."""
    roles = {role: columns.listed_as(role)[:1] for role in ROLES}
    for role, others in (("station", ("name", "machine")), ("max-length", ("length",))):
        roles[role] = roles[role] or columns.without(roles).best(*others)[:1]
    return roles


def read(table: Table, context: Context) -> tuple[Station, ...]:
    """In the order of their positions."""
    if table.header is None and table.area.left == table.area.right:
        table = table.with_roles({"station": [], "position": [table.area.left]})
    if "position" not in table.roles:
        raise InputError(
            f"{table.place}: a table of stations needs the headings 'Station' and 'Position', "
            "and may have 'Max length'"
        )
    asides = {row for row in records.checked(table, context).rows if is_aside(table, row)}
    table = records.without_asides(table, asides, context)
    rows = table.rows
    if len(rows) > MAX_STATIONS:
        raise InputError(
            f"{table.place}: {len(rows):,} stations are more than the limit of {MAX_STATIONS:,}"
        )
    names = dict(zip(rows, table.texts("station"), strict=True))
    called = {row: f"station {name}" if name else "the station" for row, name in names.items()}
    positions = records.given_numbers(
        table, "position", lambda row: f"the position of {called[row]}", context
    )
    limits = records.given_numbers(
        table, "max-length", lambda row: f"the max length of {called[row]}", context
    )
    _check_rows(table, names, positions)
    check_units(table, context, ROLES[1:])
    records.account_for(table, context)
    stations = (Station(positions[row], limits.get(row), names[row]) for row in rows)
    return tuple(sorted(stations, key=lambda station: station.position))


def is_aside(table: Table, row: int) -> bool:
    """Whether the row is a note or a total."""
    text = next(iter(table.written(row)), "")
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


KIND = Kind(
    "stations",
    "a table of stations",
    "stations",
    read,
    ROLES,
    assign=assign,
    fits=fits,
    usual_order=ROLES,
)
