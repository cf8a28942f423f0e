"""The tables that describe a track: its stations, and its cells."""

from collections.abc import Callable, Mapping, Sequence

from dcflp_gui.files.feedback import suggestion
from dcflp_gui.importing.containers.sheet import quoted
from dcflp_gui.importing.tables import records
from dcflp_gui.importing.tables.columns import NUMBER_ROLES, Columns, Roles
from dcflp_gui.importing.tables.headings import is_total, length_unit
from dcflp_gui.importing.tables.names import check_unique, key_of
from dcflp_gui.importing.tables.numbers import is_blank
from dcflp_gui.importing.tables.table import Kind, Table
from dcflp_gui.project.cells.changes import with_cells
from dcflp_gui.project.cells.settings import CellSettings, read_kind
from dcflp_gui.project.parts import name_key
from dcflp_gui.project.project import Project
from dcflp_gui.project.units import MADE_UP, unit_named
from solvers import InputError, Station
from solvers.model.cells import MAX_CELLS
from solvers.model.track import INSIDE, MAX_STATIONS


def read_stations(table: Table) -> tuple[Station, ...]:
    """In the order of their positions."""
    if table.header is None and table.area.left == table.area.right:
        table = table.with_roles({"station": [], "position": [table.area.left]})
    table = _records(records.checked(table, "position"), "station", MAX_STATIONS)
    limits = records.given_numbers(table, "max-length")
    positions = records.given_numbers(table, "position")
    stations: dict[tuple[float, bool], Station] = {}
    rows: dict[tuple[float, bool], int] = {}
    for row, name in zip(table.rows, table.texts("station"), strict=True):
        if row not in positions:
            raise table.error(row, "position", "the position is missing")
        side = records.stated_side(table.sheet, row, table.columns_of("side"))
        spot = (positions[row], side == INSIDE)
        if (first := rows.setdefault(spot, row)) != row:
            cause = f"the station in row {first + 1} is at {positions[row]:g} too"
            raise table.error(row, "position", cause)
        stations[spot] = Station(positions[row], limits.get(row), name, side)
    return tuple(stations[spot] for spot in sorted(stations))


def read_cells(table: Table) -> tuple[CellSettings, ...]:
    """In the order of the rows."""
    table = _records(records.checked(table, "cell"), "cell", MAX_CELLS)
    frontages, cells = records.given_numbers(table, "frontage"), []
    for row, name in zip(table.rows, table.texts("cell"), strict=True):
        if not name:
            raise table.error(row, "cell", "the cell's name is missing")
        try:
            kind = read_kind(table.text(row, "track-kind"))
        except InputError as error:
            raise table.error(row, "track-kind", str(error)) from None
        cells.append(CellSettings(name, kind, frontages.get(row)))
    return tuple(cells)


def with_listed_cells(project: Project, cells: Sequence[CellSettings], place: str) -> Project:
    """The table at this `place` must have each cell that a machine names."""
    known = {name_key(cell.name) for cell in cells} | {""}
    for machine in project.machines:
        if name_key(machine.cell) not in known:
            hint = suggestion(machine.cell, [cell.name for cell in cells])
            raise InputError(
                f"{place}: {machine.name} is in the cell {quoted(machine.cell)}, which this table "
                f"of cells does not have.{hint}"
            )
    return with_cells(project, cells)


def _records(table: Table, role: str, most: int) -> Table:
    """The table without notes and totals, if its names and its units are in order."""
    project = table.context.project
    known = {key_of(getattr(machine, role)) for machine in project.machines} - {""}

    def is_aside(row: int) -> bool:
        text = next(iter(table.written(row)), "")
        is_note = records.is_alone(table, row) and (records.reads_as_note(text) or is_blank(text))
        return (is_note or is_total(text)) and key_of(table.text(row, role)) not in known

    table = records.without_asides(table, set(filter(is_aside, table.rows)))
    if len(table.rows) > most:
        raise InputError(
            f"{table.place}: {len(table.rows):,} {role}s are more than the limit of {most:,}"
        )
    check_unique(table.sheet, [(row, at) for at in table.columns_of(role) for row in table.rows])
    own = project.settings.length_unit
    for column in table.columns_of(*NUMBER_ROLES):
        texts = [table.heading(column), table.sheet.text(table.rows[0], column)]
        unit = next(filter(None, map(length_unit, texts)), None)
        if unit and unit_named(own) not in (None, MADE_UP, unit_named(unit)):
            raise InputError(
                f"{table.place}: column {table.column_name(column)} is in {unit}, and the "
                f"machines' lengths are in {own}. None is converted: give all in one unit"
            )
    records.account_for(table)
    return table


def _kind(
    name: str, read: Callable[[Table], object], plain_words: Mapping[str, Sequence[str]]
) -> Kind:
    """`plain_words` has each role, with what else may head its column, such as Name or Length."""
    roles = tuple(plain_words)

    def assign(columns: Columns) -> Roles:
        found = {role: columns.listed_as(role)[:1] for role in roles}
        for role, others in plain_words.items():
            found[role] = found[role] or columns.without(found).best(*others)[:1]
        return found

    def fits(columns: Columns, _: Roles) -> bool:
        """With a plain Length, or with names of machines, the headings are a machine list's."""
        own = {role: columns.listed_as(role) for role in roles[:3]}
        is_more = columns.without(own).has("machine", "length", "from", "to", "product")
        return all(own.values()) and not is_more

    return Kind(
        name,
        f"a table of {name}",
        name,
        read,
        roles,
        assign=assign,
        fits=fits,
        sheet_names=name,
        usual_order=roles,
        identity=roles[:1],
    )


STATIONS = _kind(
    "stations",
    read_stations,
    {"station": ["name", "machine"], "position": [], "max-length": ["length"], "side": []},
)
CELLS = _kind(
    "cells",
    read_cells,
    {"cell": ["name", "machine", "group"], "track-kind": [], "frontage": ["length"]},
)
