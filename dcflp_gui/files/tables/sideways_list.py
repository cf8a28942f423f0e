"""A machine list that runs across the sheet: a row of names, and below it a row of lengths."""

from itertools import islice, takewhile

from dcflp_gui.files.containers.sheet import Area, Cell, Sheet, filled, quoted, text_of
from dcflp_gui.files.limits import check_machine_count
from dcflp_gui.files.reading import Reading
from dcflp_gui.files.tables.headings import QUALIFIED, heading, is_total, length_unit
from dcflp_gui.files.tables.list_finding import SAMPLE_ROWS, rows_with_content
from dcflp_gui.files.tables.machine_list import MachineList
from dcflp_gui.files.tables.numbers import Numbers, mostly_numbers
from dcflp_gui.files.tables.roster import key_of
from dcflp_gui.files.tables.table import Table
from dcflp_gui.project.parts import Machine


def sideways_list(sheet: Sheet) -> Table | None:
    """Its `header` has the names, its one row the lengths, and its `columns` are the machines."""
    names = None
    for row in islice(rows_with_content(sheet, 0, 0, sheet.width), SAMPLE_ROWS):
        left = filled(sheet.rows[row])[0]
        label = heading(sheet.cell(row, left))
        if label.role in ("machine", "name"):
            names = (row, left)
        elif label.role == "length" and label.strength >= QUALIFIED and names and names[1] == left:
            cells = sheet.rows[names[0]][left + 1 :]
            columns = range(left + 1, left + 1 + len(list(takewhile(_is_name, cells))))
            if len(columns) > 1 and mostly_numbers(sheet.across(row, columns)):
                area = Area(names[0], left, row, columns[-1])
                return Table(sheet, "machines", area, names[0], [row], columns=columns, labels=left)
    return None


def _is_name(cell: Cell) -> bool:
    return cell != "" and not is_total(cell) and heading(cell).role != "note"


def sideways_keys(table: Table) -> set[str]:
    return {key_of(table.heading(column)) for column in table.columns}


def read_sideways_list(table: Table, numbers: Numbers, reading: Reading) -> MachineList:
    check_machine_count(len(table.columns), table.place)
    sheet, (top, left, row, _), columns = table.sheet, table.area, table.columns
    names = list(map(text_of, sheet.across(top, columns)))
    first: dict[str, int] = {}
    for column, name in zip(columns, names, strict=True):
        if first.setdefault(key_of(name), column) != column:
            raise sheet.error(top, column, f"{quoted(name)} is listed twice")
    lengths = numbers.read(
        sheet.across(row, columns),
        lambda index: (row, columns[index], f"the length of {names[index]}"),
        zero_allowed=False,
    )
    reading.say(
        f"{table.place}: a machine list, with names in row {top + 1} and lengths in row {row + 1}."
    )
    machines = tuple(map(Machine, names, lengths.tolist()))
    return MachineList(machines, table.place, True, length_unit(sheet.text(row, left)))
