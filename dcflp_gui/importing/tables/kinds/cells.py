"""A table of cells: name, kind of track, and frontage along the main track."""

from collections.abc import Sequence

from dcflp_gui.files.feedback import suggestion
from dcflp_gui.importing.containers.sheet import quoted
from dcflp_gui.importing.tables import records
from dcflp_gui.importing.tables.blocks import CellBlock
from dcflp_gui.importing.tables.columns import Columns, Roles
from dcflp_gui.importing.tables.kinds.stations import check_units, is_aside
from dcflp_gui.importing.tables.table import Context, Fit, Table
from dcflp_gui.project.cells.changes import with_cells
from dcflp_gui.project.cells.settings import CellSettings, read_kind
from dcflp_gui.project.parts import name_key
from dcflp_gui.project.project import Project
from solvers import InputError
from solvers.model.cells import MAX_CELLS

ROLES = ("cell", "track-kind", "frontage")


def fit(columns: Columns) -> Fit:
    """With names of machines, or with no frontage, such headings may be a machine list's."""
    roles = {role: columns.listed_as(role) for role in ROLES}
    is_more = columns.without(roles).has("machine", "name", "length", "from", "to", "product")
    return Fit.CERTAIN if all(roles.values()) and not is_more else Fit.NONE


def assign(columns: Columns) -> Roles:
    roles = {role: columns.listed_as(role)[:1] for role in ROLES}
    for role, others in (("cell", ("name", "machine", "group")), ("frontage", ("length",))):
        roles[role] = roles[role] or columns.without(roles).best(*others)[:1]
    return roles


def guess(block: CellBlock, roles: Roles) -> Roles:
    """Without headings, the columns must be in the usual order."""
    free = block.columns.without(roles)
    columns = [] if block.header is not None else list(filter(free.filled, free.titles))
    return {role: [column] for role, column in zip(ROLES, columns, strict=False)}


def read(table: Table, context: Context) -> tuple[CellSettings, ...]:
    if "cell" not in table.roles:
        raise InputError(
            f"{table.place}: a table of cells needs the heading 'Cell', and may have 'Kind' and "
            "'Frontage'"
        )
    known = {name_key(machine.cell) for machine in context.project.machines} - {""}
    # A cell with the default kind and frontage is a name on its own, which looks like a title.
    rows = sorted({*records.checked(table, context).rows, *table.block.body.subtitles})
    names = dict(zip(rows, records.only_rows(table, rows).texts("cell"), strict=True))
    rows = [row for row in rows if name_key(names[row]) in known or not is_aside(table, row)]
    table = records.checked(records.only_rows(table, rows), context)
    if len(rows) > MAX_CELLS:
        raise InputError(
            f"{table.place}: {len(rows):,} cells are more than the limit of {MAX_CELLS}"
        )
    frontages = records.given_numbers(
        table, "frontage", context.numbers(table), lambda row: f"the frontage of {names[row]}"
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
