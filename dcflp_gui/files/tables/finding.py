"""All the tables on a sheet, and what lies around them."""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice

from dcflp_gui.files.containers.delimited import CLEARLY_A_TABLE
from dcflp_gui.files.containers.sheet import Sheet, address, filled, quoted
from dcflp_gui.files.reading import Reading
from dcflp_gui.files.tables.bare_chart import bare_chart
from dcflp_gui.files.tables.chart_finding import SAMPLE_COLUMNS, named_chart
from dcflp_gui.files.tables.guessing import guessed_list
from dcflp_gui.files.tables.list_finding import headed_lists
from dcflp_gui.files.tables.numbers import is_blank, is_number
from dcflp_gui.files.tables.sideways_list import sideways_list
from dcflp_gui.files.tables.table import Table
from dcflp_gui.project.wording import names_text

# A table starts within this many rows of the top, of a gap, or of the table before it.
ROWS_OF_PREAMBLE = 40
# A sheet with more rows that might be headings, but are not, holds something else.
MOST_ROWS_TRIED = 200
MOST_TABLES = 50


def find_tables(sheet: Sheet, reading: Reading, *, chart_expected: bool = False) -> list[Table]:
    """The tables that show what they are by their headings or names."""
    tables: list[Table] = []
    row, tried, preamble, width = 0, 0, 0, sheet.width
    while row < len(sheet.rows) and tried < MOST_ROWS_TRIED and len(tables) < MOST_TABLES:
        if not sheet.rows[row]:
            row, preamble = row + 1, 0
            continue
        areas = [table.area for table in tables if table.area.bottom >= row]
        if any(area.left == 0 and area.right == width - 1 for area in areas):
            row, preamble = max(area.bottom for area in areas) + 1, 0
            continue
        free = list(_outside(sheet, row, tables))
        preamble = preamble + 1 if free else 0
        if free and preamble <= ROWS_OF_PREAMBLE:
            reading.advance()
            tried += 1
            # Only the first row of a block of numbers can be that of numbers as names.
            if preamble < 5 or not all(
                _is_figure(sheet, row, each) for each in free[:SAMPLE_COLUMNS]
            ):
                if chart := named_chart(sheet, row, free, forced=chart_expected):
                    tables.append(chart)
                    free = [column for column in free if not chart.area.holds(row, column)]
                tables += headed_lists(sheet, row, free, reading)
        row += 1
    return tables


def _is_figure(sheet: Sheet, row: int, column: int) -> bool:
    return is_number(cell := sheet.cell(row, column)) or is_blank(cell)


def guess_table(sheet: Sheet, reading: Reading) -> Table | None:
    """The sheet's first table, by its content alone."""
    chart = bare_chart(sheet)
    if chart is not None and len(chart.rows) == len(chart.columns):
        return chart
    return guessed_list(sheet, reading) or chart


def recognisability(sheet: Sheet) -> float:
    """How clearly the first rows of a text show a table, from 0 up: for choosing its separator."""
    tables = filter(None, [*find_tables(sheet, Reading()), sideways_list(sheet)])
    if tops := [table.area.top for table in tables if not table.guessed]:
        # With a wrong separator, records further down may look like a table by chance.
        return CLEARLY_A_TABLE + 1 / (1 + min(tops))
    guess = guess_table(sheet, Reading())
    if guess is None or guess.area.left == guess.area.right:
        return 0
    if guess.kind != "chart":
        return 2
    cells = [cell for row in guess.rows[:5] for cell in sheet.across(row, guess.columns)]
    unreadable = sum(not is_number(cell) and not is_blank(cell) for cell in cells)
    if 10 * unreadable > len(cells):
        return 1
    return 3 if len(guess.rows) == len(guess.columns) else 2


def surroundings(sheet: Sheet, used: Sequence[Table]) -> str:
    """The cells that belong to none of the tables that are read; empty if there are none."""
    cells = (
        (row, column) for row in range(len(sheet.rows)) for column in _outside(sheet, row, used)
    )
    shown = [f"{address(*cell)} {quoted(sheet.cell(*cell))}" for cell in islice(cells, 3)]
    for more, last in deque(enumerate(cells, start=1), maxlen=1):
        shown.append(f"{more:,} more, up to {address(*last)}")
    return names_text(shown) if shown else ""


def _outside(sheet: Sheet, row: int, tables: Sequence[Table]) -> Iterator[int]:
    cells = sheet.rows[row]
    start = 0
    for left, right in sorted(
        (area.left, area.right)
        for table in tables
        if (area := table.area).top <= row <= area.bottom
    ):
        if left > start:
            yield from (start + column for column in filled(cells[start:left]))
        start = max(start, right + 1)
    if start < len(cells):
        yield from (start + column for column in filled(cells[start:]))
