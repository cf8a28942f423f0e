"""A machine list that runs across the sheet: a row of names, and below it a row of lengths."""

from itertools import islice, takewhile

from dcflp_gui.files.limits import check_machine_count
from dcflp_gui.importing.containers.sheet import Area, Cell, quoted, text_of
from dcflp_gui.importing.tables.blocks import SAMPLE_ROWS, CellBlock, rows_with_content
from dcflp_gui.importing.tables.headings import QUALIFIED, heading, is_total, length_unit
from dcflp_gui.importing.tables.kinds.machine_list import MachineList
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import mostly_numbers
from dcflp_gui.importing.tables.table import Context, Cross, Fit, Table
from dcflp_gui.project.parts import Machine

_NAMING = ("machine", "name")


def locate(block: CellBlock) -> tuple[Fit, Cross] | None:
    """Its `header` has the names, its one row the lengths, and its `columns` are the machines."""
    sheet, top, left = block.sheet, block.top, block.left
    if heading(sheet.cell(top, left)).role not in _NAMING:
        return None
    names = list(takewhile(_is_name, sheet.rows[top][left + 1 :]))
    columns = range(left + 1, left + 1 + len(names))
    for row in islice(rows_with_content(sheet, top + 1, left, left), SAMPLE_ROWS):
        label = heading(sheet.cell(row, left))
        if label.role in _NAMING or len(columns) < 2:
            return None
        is_length = label.role == "length" and label.strength >= QUALIFIED
        if is_length and mostly_numbers(sheet.across(row, columns)):
            return Fit.FAINT, Cross(Area(top, left, row, columns[-1]), top, left, [row], columns)
    return None


def _is_name(cell: Cell) -> bool:
    return cell != "" and not is_total(cell) and heading(cell).role != "note"


def read(table: Table, context: Context) -> MachineList:
    """A machine for each column."""
    check_machine_count(len(table.columns), table.place)
    sheet, (top, left, row, _), columns = table.sheet, table.area, table.columns
    names = list(map(text_of, sheet.across(top, columns)))
    first: dict[str, int] = {}
    for column, name in zip(columns, names, strict=True):
        if first.setdefault(key_of(name), column) != column:
            raise sheet.error(top, column, f"{quoted(name)} is listed twice")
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
