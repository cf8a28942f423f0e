"""Where a from-to chart is that has no names, or has them along one side only."""

from collections.abc import Sequence

from dcflp_gui.importing.containers.comments import is_comment
from dcflp_gui.importing.containers.sheet import Area, Sheet, filled
from dcflp_gui.importing.tables import vocabulary
from dcflp_gui.importing.tables.blocks import (
    SAMPLE_COLUMNS,
    SAMPLE_ROWS,
    counts_up,
    rows_with_content,
    runs,
)
from dcflp_gui.importing.tables.headings import mentions
from dcflp_gui.importing.tables.numbers import is_blank, is_number
from dcflp_gui.importing.tables.table import Cross
from solvers.model.problem import MAX_MACHINES


def bare_charts(sheet: Sheet) -> list[Cross]:
    """The first block of numbers, or the squares that it falls into. Others are refused later."""
    rows = _rows_of_numbers(sheet)
    return (
        list(filter(None, (_chart(sheet, each) for each in _squares(sheet, rows)))) if rows else []
    )


def _squares(sheet: Sheet, rows: list[int]) -> list[list[int]]:
    """Flows and distances often stand one under the other, with a gap or a title between."""
    parts = runs([row for row in rows if _holds_numbers(sheet, row)])
    widths = [{len(filled(sheet.rows[row])) for row in part} for part in parts[1:] and parts]
    are_squares = all(width == {len(part)} for width, part in zip(widths, parts, strict=False))
    return parts if widths and are_squares and len(parts[0]) > 1 else [rows]


def _chart(sheet: Sheet, rows: list[int]) -> Cross | None:
    used = [(cells[0], cells[-1]) for cells in (filled(sheet.rows[row]) for row in rows)]
    left, right = min(first for first, _ in used), max(last for _, last in used)
    is_named = not any(is_number(cell) or is_blank(cell) for cell in sheet.column(left, rows))
    columns: Sequence[int] = range(left + is_named, right + 1)
    header, rows = _split_header(sheet, rows, columns)
    if header is None and not is_named:
        rows, columns = _with_empty_edges(sheet, rows, columns)
    elif len(rows) != len(columns) or (is_named and header is not None):
        return None
    area = Area(rows[0] if header is None else header, min(left, columns[0]), rows[-1], columns[-1])
    return Cross(area, header, left if is_named else None, rows, columns, guessed=True)


def _rows_of_numbers(sheet: Sheet) -> list[int]:
    content = [
        row
        for row in rows_with_content(sheet, 0, 0, sheet.width)
        if not is_comment(sheet.rows[row])
    ]
    numeric = [row for row in content[:SAMPLE_ROWS] if _holds_numbers(sheet, row)]
    rows = content[content.index(numeric[0]) :] if numeric else []
    if not rows or len(rows) > max(len(sheet.rows[row]) for row in rows) + SAMPLE_ROWS:
        return []
    while len(rows) > 1 and not _holds_numbers(sheet, rows[-1]):
        rows.pop()
    numeric = [row for row in rows if _holds_numbers(sheet, row)]
    return rows[rows.index(numeric[1]) :] if numeric and _gives_the_size(sheet, numeric) else rows


def _gives_the_size(sheet: Sheet, rows: list[int]) -> bool:
    """Whether the first row says no more than how many rows and columns follow."""
    first = filled(sheet.rows[rows[0]])
    size = max((filled(sheet.rows[row])[-1] + 1 - first[0] for row in rows[1:]), default=0)
    stated = {sheet.text(rows[0], column) for column in first}
    return stated == {str(size)} and len(first) <= min(2, size - 1) and (len(rows) - 1) % size == 0


def _split_header(
    sheet: Sheet, rows: list[int], columns: Sequence[int]
) -> tuple[int | None, list[int]]:
    above = sheet.across(rows[0] - 1, columns) if rows[0] else [""]
    if "" not in above and len(above) > 1 and not _is_a_title(sheet, rows[0] - 1, columns):
        return rows[0] - 1, rows
    if len(rows) == len(columns) + 1 and counts_up(sheet.across(rows[0], columns)):
        return rows[0], rows[1:]
    return None, rows


def _is_a_title(sheet: Sheet, row: int, columns: Sequence[int]) -> bool:
    """Where spaces separate, the words of a title stand over the columns as names would."""
    text = " ".join(map(str, sheet.rows[row]))
    is_about = mentions(text, f"{vocabulary.FLOW_TITLES}, {vocabulary.OTHER_TITLES}, matrix")
    return sheet.separator == " " and (is_about or len(sheet.rows[row]) > columns[-1] + 1)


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
