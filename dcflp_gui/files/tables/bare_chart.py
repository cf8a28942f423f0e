"""Where a from-to chart is that has no names, or has them along one side only."""

from collections.abc import Sequence

from dcflp_gui.files.containers.sheet import Area, Sheet, filled
from dcflp_gui.files.tables.chart_finding import SAMPLE_COLUMNS, counts_up
from dcflp_gui.files.tables.list_finding import SAMPLE_ROWS, rows_with_content
from dcflp_gui.files.tables.numbers import is_blank, is_number
from dcflp_gui.files.tables.table import Table
from solvers.problem import MAX_MACHINES


def bare_chart(sheet: Sheet) -> Table | None:
    """The first block of numbers. The reader checks that it is square."""
    content = list(rows_with_content(sheet, 0, 0, sheet.width))
    numeric = [row for row in content[:SAMPLE_ROWS] if _holds_numbers(sheet, row)]
    if not numeric:
        return None
    rows = content[content.index(numeric[0]) :]
    size = max(len(sheet.rows[row]) for row in rows)
    if len(rows) > size + SAMPLE_ROWS:
        return None
    while len(rows) > 1 and not _holds_numbers(sheet, rows[-1]):
        rows.pop()
    used = [(cells[0], cells[-1]) for cells in (filled(sheet.rows[row]) for row in rows)]
    left, right = min(first for first, _ in used), max(last for _, last in used)
    side = sheet.column(left, rows)
    labels = left if not any(is_number(cell) or is_blank(cell) for cell in side) else None
    columns: Sequence[int] = range(left + (labels is not None), right + 1)
    header = None
    above = sheet.across(rows[0] - 1, columns) if rows[0] else [""]
    if "" not in above and len(above) > 1:
        header = rows[0] - 1
    elif len(rows) == len(columns) + 1 and counts_up(sheet.across(rows[0], columns)):
        header, rows = rows[0], rows[1:]
    elif labels is None:
        rows, columns = _with_empty_edges(sheet, rows, columns)
    if labels is not None and (header is not None or len(rows) != len(columns)):
        return None
    if header is not None and len(rows) != len(columns):
        return None
    area = Area(rows[0] if header is None else header, min(left, columns[0]), rows[-1], columns[-1])
    return Table(sheet, "chart", area, header, rows, columns=columns, labels=labels, guessed=True)


def _holds_numbers(sheet: Sheet, row: int) -> bool:
    cells = [cell for cell in sheet.rows[row] if cell != ""][:SAMPLE_COLUMNS]
    numbers = sum(is_number(cell) or is_blank(cell) for cell in cells)
    return 2 * numbers > len(cells) or (numbers > 0 and len(cells) == 2 and is_number(cells[0]))


def _with_empty_edges(
    sheet: Sheet, rows: list[int], columns: Sequence[int]
) -> tuple[list[int], Sequence[int]]:
    """With blanks for zero, a machine that sends or gets nothing leaves its row or column empty."""
    area = sheet.chosen_range
    if area and area.bottom - area.top == area.right - area.left <= MAX_MACHINES:
        return list(range(area.top, area.bottom + 1)), range(area.left, area.right + 1)
    if any("" in sheet.across(row, columns) for row in rows) or len(rows) != len(columns):
        size = len(sheet.rows[rows[0]])
        full = [row for row in range(len(sheet.rows)) if len(sheet.rows[row]) == size]
        if sheet.separator and len(full) == size and set(rows) <= set(full):
            return full, range(size)
        if len(rows) < rows[-1] + 1 - rows[0] == len(columns):
            return list(range(rows[0], rows[-1] + 1)), columns
    return rows, columns
