"""A table of cells: name, kind of track, and frontage along the main track."""

from collections.abc import Sequence

from dcflp_gui.files.feedback import suggestion
from dcflp_gui.importing.containers.sheet import quoted
from dcflp_gui.importing.tables import records
from dcflp_gui.importing.tables.columns import Columns, Roles
from dcflp_gui.importing.tables.kinds.stations import check_units, is_aside
from dcflp_gui.importing.tables.table import Context, Kind, Table
from dcflp_gui.project.cells.changes import with_cells
from dcflp_gui.project.cells.settings import CellSettings, read_kind
from dcflp_gui.project.parts import name_key
from dcflp_gui.project.project import Project
from solvers import InputError
from solvers.model.cells import MAX_CELLS

ROLES = ("cell", "track-kind", "frontage")


def fits(columns: Columns, roles: Roles) -> bool:
    """With names of machines, or with no frontage, such headings may be a machine list's."""
    own = {role: columns.listed_as(role) for role in ROLES}
    is_more = columns.without(own).has("machine", "name", "length", "from", "to", "product")
    return all(own.values()) and not is_more


def assign(columns: Columns) -> Roles:
    """A plain Name or Length serves too."""
    roles = {role: columns.listed_as(role)[:1] for role in ROLES}
    for role, others in (("cell", ("name", "machine", "group")), ("frontage", ("length",))):
        roles[role] = roles[role] or columns.without(roles).best(*others)[:1]
    return roles


def read(table: Table, context: Context) -> tuple[CellSettings, ...]:
    """In the order of the rows."""
    if "cell" not in table.roles:
        raise InputError(
            f"{table.place}: a table of cells needs the heading 'Cell', and may have 'Kind' and "
            "'Frontage'"
        )
    known = {name_key(machine.cell) for machine in context.project.machines} - {""}
    names = dict(zip(records.checked(table, context).rows, table.texts("cell"), strict=True))
    asides = {row for row in names if name_key(names[row]) not in known and is_aside(table, row)}
    table = records.without_asides(table, asides, context)
    rows = table.rows
    if len(rows) > MAX_CELLS:
        raise InputError(
            f"{table.place}: {len(rows):,} cells are more than the limit of {MAX_CELLS}"
        )
    frontages = records.given_numbers(
        table, "frontage", lambda row: f"the frontage of {names[row]}", context
    )
    cells, seen, column = [], dict[str, int](), table.roles["cell"][0]
    for row, kind in zip(rows, table.texts("track-kind"), strict=True):
        if not names[row]:
            raise table.sheet.error(row, column, "the cell's name is missing")
        if (first := seen.setdefault(name_key(names[row]), row)) != row:
            cause = f"{quoted(names[row])} is listed twice, first in row {first + 1}"
            raise table.sheet.error(row, column, cause)
        cells.append(CellSettings(names[row], _kind(table, row, kind), frontages.get(row)))
    check_units(table, context, ["frontage"])
    records.account_for(table, context)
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


def _kind(table: Table, row: int, text: str) -> str:
    try:
        return read_kind(text)
    except InputError as error:
        raise table.sheet.error(row, table.roles["track-kind"][0], str(error)) from None


KIND = Kind(
    "cells", "a table of cells", "cells", read, ROLES, assign=assign, fits=fits, usual_order=ROLES
)
