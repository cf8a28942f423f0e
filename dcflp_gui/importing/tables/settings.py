"""The clearance that a workbook states beside its tables, as the exported one does."""

from collections.abc import Sequence
from itertools import product

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.importing.containers.sheet import Sheet
from dcflp_gui.importing.tables.headings import length_unit, words
from dcflp_gui.importing.tables.numbers import Numbers, is_number
from dcflp_gui.importing.tables.table import Table

# Settings stand near the top left corner of a sheet.
ROWS_SEARCHED, COLUMNS_SEARCHED = 60, 4


def stated_clearance(
    sheets: Sequence[Sheet], used: Sequence[Table], decimal: str | None, feedback: Feedback
) -> float:
    """The number to the right of a cell that reads "Clearance"; 0 if there is none."""
    for sheet in sheets:
        areas = [table.area for table in used if table.sheet.title == sheet.title]
        rows = range(min(len(sheet.rows), ROWS_SEARCHED) if sheet.name else 0)
        for row, column in product(rows, range(COLUMNS_SEARCHED)):
            if _states_it(sheet, row, column) and not any(at.holds(row, column) for at in areas):
                return _read(sheet, row, column + 1, decimal, feedback)
    return 0.0


def _states_it(sheet: Sheet, row: int, column: int) -> bool:
    label = [word for word in words(sheet.text(row, column)) if not length_unit(word)]
    # In the row of a machine with that name, more than a unit would follow.
    numbers = [is_number(sheet.cell(row, column + step)) for step in (1, 2)]
    return label == ["clearance"] and numbers == [True, False]


def _read(sheet: Sheet, row: int, column: int, decimal: str | None, feedback: Feedback) -> float:
    numbers = Numbers(sheet, decimal, (), feedback)
    value = float(
        numbers.read([sheet.cell(row, column)], lambda _: (row, column, "the clearance"))[0]
    )
    if value:
        feedback.note(f"{sheet.place(row, column)}: the clearance is {value:g}.")
    return value
