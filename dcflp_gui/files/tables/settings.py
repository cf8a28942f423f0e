"""The clearance that a workbook states beside its tables, as the exported one does."""

from collections.abc import Sequence

from dcflp_gui.files.containers.sheet import Sheet
from dcflp_gui.files.reading import Reading
from dcflp_gui.files.tables.headings import length_unit, words
from dcflp_gui.files.tables.numbers import Numbers, is_number
from dcflp_gui.files.tables.table import Table

# Settings stand near the top left corner of a sheet.
ROWS_SEARCHED, COLUMNS_SEARCHED = 60, 4


def stated_clearance(
    sheets: Sequence[Sheet], used: Sequence[Table], decimal: str | None, reading: Reading
) -> float:
    """The number to the right of a cell that reads "Clearance"; 0 if there is none."""
    for sheet in sheets:
        areas = [table.area for table in used if table.sheet.title == sheet.title]
        for row in range(min(len(sheet.rows), ROWS_SEARCHED)) if sheet.name else ():
            for column in range(COLUMNS_SEARCHED):
                label = [word for word in words(sheet.text(row, column)) if not length_unit(word)]
                if label != ["clearance"] or any(area.holds(row, column) for area in areas):
                    continue
                # In the row of a machine with that name, more than a unit would follow.
                if is_number(sheet.cell(row, column + 1)) and not is_number(
                    sheet.cell(row, column + 2)
                ):
                    return _read(sheet, row, column + 1, decimal, reading)
    return 0.0


def _read(sheet: Sheet, row: int, column: int, decimal: str | None, reading: Reading) -> float:
    numbers = Numbers(sheet, decimal, (), reading)
    value = float(
        numbers.read([sheet.cell(row, column)], lambda _: (row, column, "the clearance"))[0]
    )
    if value:
        reading.say(f"{sheet.place(row, column)}: the clearance is {value:g}.")
    return value
