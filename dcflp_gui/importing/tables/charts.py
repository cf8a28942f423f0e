"""Where a from-to chart is: by names that stand both across and down, or as a square of numbers."""

from collections.abc import Iterator, Sequence
from itertools import islice

from dcflp_gui.importing.containers.sheet import Area, Cell, Sheet, filled, runs, text_of
from dcflp_gui.importing.containers.text import is_comment
from dcflp_gui.importing.tables import vocabulary
from dcflp_gui.importing.tables.headings import (
    count_headings,
    counts_up,
    heading,
    is_total,
    mentions,
    words,
)
from dcflp_gui.importing.tables.kinds import chart
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import is_blank, is_nothing, is_number, mostly_numbers
from dcflp_gui.importing.tables.table import Table
from solvers.model.problem import MAX_MACHINES

SAMPLE = 30
# Before the names there may be a number, a code or a merged "From".
MOST_LABEL_COLUMNS = 3


def named_chart(
    sheet: Sheet, top: int, starts: Sequence[int], *, expected: bool = False
) -> tuple[Table, bool] | None:
    """The chart whose names across are at `starts` in the row `top`, and whether it is surely one.

    If it is not, a list with these headings goes first. `expected` means that the user says so.
    """
    run = runs(starts)[0]
    on_the_left = range(max(run[0] - MOST_LABEL_COLUMNS, 0), run[0] + MOST_LABEL_COLUMNS)
    options = [(labels, [each for each in starts if each > labels]) for labels in on_the_left]
    options += [
        (labels, [each for each in run if each < labels]) for labels in (run[-1], run[-1] + 1)
    ]
    best: tuple[tuple[int, bool], int, list[int], list[Cell]] | None = None
    for labels, across in (each for each in options if each[1]):
        corner = sheet.text(top, labels)
        says_so = {"from", "to"} <= {heading(word).role for word in words(corner)}
        shared = _shared_names(sheet, top, labels, across)
        if shared is None or (is_number(corner) and len(shared) < 2):
            continue
        are_numbers = all(map(is_number, shared))
        least = 2 if labels > across[0] or (shared and are_numbers) else 1
        is_told = (says_so or (expected and not is_number(corner))) and labels + 1 == across[0]
        merit = (len(shared), says_so)
        if (len(shared) >= least or is_told) and (best is None or merit > best[0]):
            best = merit, labels, across, shared
    if best is None:
        return None
    (count, says_so), labels, across, shared = best
    is_sure = (says_so and count > 0) or (count > 1 and not all(map(is_number, shared)))
    # Names with numbers beside them are rather a record of a list than the top of a chart.
    has_figures = any(map(is_number, sheet.across(top, across))) and not all(map(is_number, shared))
    if has_figures and not (is_sure or expected):
        return None
    return _extent(sheet, top, labels, across, set(map(key_of, shared))), is_sure


def _shared_names(sheet: Sheet, top: int, labels: int, across: list[int]) -> list[Cell] | None:
    """The names that stand both across and down; None unless numbers stand where they cross."""
    below = sheet.rows_with_content(top + 1, min(labels, across[0]), max(labels, across[-1]))
    rows = list(islice(below, 2 * len(across) + SAMPLE))
    named = [row for row in rows if sheet.cell(row, labels) != ""]
    if not named or named[0] > rows[:2][-1] or _are_names(sheet.across(rows[0], across), least=3):
        return None
    columns = {key_of(sheet.cell(top, each)): each for each in reversed(across)}
    down = {sheet.cell(row, labels): row for row in reversed(named)}
    shared = [cell for cell in down if key_of(cell) in columns and not is_total(cell)]
    shared = [cell for cell in reversed(shared) if not is_blank(cell)]
    crossing = [columns[key_of(cell)] for cell in shared[:SAMPLE]] or runs(across)[0][:SAMPLE]
    lines = [down[cell] for cell in shared[:SAMPLE]] or runs(named)[0][:SAMPLE]
    body = [cell for row in lines for cell in sheet.across(row, crossing) if not _is_mark(cell)]
    if not (mostly_numbers(body) or (shared and all(map(is_blank, body)))):
        return None
    if not shared or not all(map(is_number, shared)):
        return shared
    # Numbers are easily met both across and down by chance: most must fit, and none twice.
    numbers = [cell for cell in sheet.across(top, runs(across)[0]) if is_number(cell)]
    first = sheet.column(labels, named[: len(shared)])
    are_distinct = len(set(numbers)) == len(numbers) and len(set(first)) == len(first)
    above = sheet.across(top - 1, across) if top else []
    corner = sheet.cell(top, labels)
    is_amid_numbers = sum(map(is_number, above)) > 1 or (corner != "" and is_blank(corner))
    fits = are_distinct and 3 * len(shared) >= 2 * len(numbers)
    return shared if fits and not is_amid_numbers and not is_number(corner) else None


def _is_mark(cell: Cell) -> bool:
    """An x on the diagonal is no sign against a chart."""
    return len(text_of(cell)) < 2 and not is_number(cell)


def _are_names(cells: Sequence[Cell], least: int) -> bool:
    written = [cell for cell in cells if cell != ""]
    return len(written) >= least and not any(is_number(cell) or _is_mark(cell) for cell in written)


def _extent(sheet: Sheet, top: int, labels: int, across: list[int], shared: set[str]) -> Table:
    """Past an empty row or column, the chart goes on only for machines that it lacks, or totals."""
    columns, *others = runs(across)
    for run in others:
        names = sheet.across(top, run)
        keys, seen = set(map(key_of, names)), set(map(key_of, sheet.across(top, columns)))
        below = list(islice(sheet.rows_with_content(top + 1, run[0], run[0]), SAMPLE))
        follows = run[0] == columns[-1] + 2 and mostly_numbers(sheet.column(run[0], below))
        if not (
            keys & (shared - seen) or (follows and not keys & seen and count_headings(names) < 2)
        ):
            break
        columns = columns + run
    left, right = min(labels, columns[0]), max(labels, columns[-1])
    heads = {key_of(name) for name in sheet.across(top, columns) if not is_total(name)}
    rows, *others = runs(sheet.rows_with_content(top + 1, left, right)) or [[top]]
    lacking = heads - set(map(key_of, sheet.column(labels, rows)))
    for run in others:
        down = list(map(key_of, sheet.column(labels, run)))
        is_headed = any(
            _are_names([cell for cell in sheet.across(row, columns) if not is_blank(cell)], 1)
            for row, key in zip(run[:3], down, strict=False)
            if key not in lacking
        )
        follows = run[0] == rows[-1] + 2 and mostly_numbers(sheet.across(run[0], columns))
        is_new = follows and heads.isdisjoint(down) and not down[0].endswith(":")
        if is_headed or not (lacking & set(down) or (is_new and (lacking or is_total(down[0])))):
            break
        rows += run
        lacking -= set(down)
    span = [column for column in range(left, right + 1) if column != labels]
    area = Area(top, left, rows[-1], right)
    return Table(chart.KIND, sheet, area, top, rows, across=span, labels=labels)


def square_charts(sheet: Sheet, taken: Sequence[Area], *, expected: bool = False) -> list[Table]:
    """The squares of numbers outside the `taken` areas, with any names beside or above them.

    If a chart is `expected`, numbers that form no square are one too, and are refused later.
    """
    rows = list(islice(_rows_of_numbers(sheet, taken), 3 * MAX_MACHINES))
    if len(rows) > 1 and _gives_the_size(sheet, rows):
        del rows[0]
    if not rows:
        return []
    whole = _block(sheet, rows)
    blocks = [whole] if _is_square(whole) else [_block(sheet, run) for run in runs(rows) if run[1:]]
    squares = [each for each in blocks if _is_square(each) and (expected or _is_plain(each))]
    return squares or ([whole] if expected else [])


def _is_square(table: Table) -> bool:
    return len(table.rows) == len(table.across) > 1


def _is_plain(table: Table) -> bool:
    """With names beside or above it, a square may be a list, unless its diagonal is empty."""
    diagonal = list(map(table.sheet.cell, table.rows, table.across))
    if table.header is None and table.labels is None:
        return True
    if heading(table.sheet.cell(table.area.top, table.area.left)).role == "product":
        return False
    return all(map(is_nothing, diagonal[:-1] if len(diagonal) > 2 else diagonal))


def _rows_of_numbers(sheet: Sheet, taken: Sequence[Area]) -> Iterator[int]:
    for row in islice(sheet.rows_with_content(0, 0, sheet.width), 4 * MAX_MACHINES):
        cells = [cell for cell in sheet.rows[row] if cell != ""][:SAMPLE]
        numbers = sum(is_number(cell) or is_blank(cell) for cell in cells)
        if 2 * numbers > len(cells) and not any(at.top <= row <= at.bottom for at in taken):
            yield row


def _gives_the_size(sheet: Sheet, rows: list[int]) -> bool:
    """Whether the first row says no more than how many rows and columns follow."""
    first = filled(sheet.rows[rows[0]])
    size = max(filled(sheet.rows[row])[-1] + 1 - first[0] for row in rows[1:])
    stated = {sheet.text(rows[0], column) for column in first}
    return stated == {str(size)} and len(first) <= min(2, size - 1)


def _block(sheet: Sheet, rows: list[int]) -> Table:
    used = [(cells[0], cells[-1]) for cells in (filled(sheet.rows[row]) for row in rows)]
    left, right = min(first for first, _ in used), max(last for _, last in used)
    is_named = not any(is_number(cell) or is_blank(cell) for cell in sheet.column(left, rows[1:]))
    is_named &= len(rows) > 1 and not is_number(sheet.cell(rows[0], left)) and left < right
    columns, header = range(left + is_named, right + 1), None
    if rows[0] and _are_names_across(sheet, rows[0] - 1, columns):
        header = rows[0] - 1
    elif len(rows) == len(columns) + 1 and counts_up(sheet.across(rows[0], columns)):
        header, *rows = rows
    elif not is_named:
        rows, columns = _with_empty_edges(sheet, rows, columns)
    area = Area(rows[0] if header is None else header, min(left, columns[0]), rows[-1], columns[-1])
    labels = left if is_named else None
    return Table(
        chart.KIND, sheet, area, header, rows, across=columns, labels=labels, is_headed=False
    )


def _are_names_across(sheet: Sheet, row: int, columns: range) -> bool:
    """Where spaces separate, the words of a title stand over the columns as names would."""
    text = " ".join(map(text_of, sheet.rows[row]))
    is_about = mentions(text, f"{vocabulary.FLOW_TITLES}, {vocabulary.OTHER_TITLES}, matrix")
    is_title = sheet.separator == " " and (is_about or len(sheet.rows[row]) > columns[-1] + 1)
    return "" not in sheet.across(row, columns) and not is_title and not is_comment(text)


def _with_empty_edges(sheet: Sheet, rows: list[int], columns: range) -> tuple[list[int], range]:
    """With blanks for zero, a machine that sends or gets nothing leaves its row or column empty."""
    area = sheet.chosen_range
    if area and area.bottom - area.top == area.right - area.left <= MAX_MACHINES:
        return list(range(area.top, area.bottom + 1)), range(area.left, area.right + 1)
    if any("" in sheet.across(row, columns) for row in rows) or len(rows) != len(columns):
        size = len(sheet.rows[rows[0]])
        full = [row for row in range(len(sheet.rows)) if len(sheet.rows[row]) == size]
        if sheet.separator and len(full) == size and set(rows) <= set(full):
            return full, range(size)
        span = range(rows[0], rows[-1] + 1)
        if len(span) == len(columns) and not any(
            filled(sheet.rows[r]) for r in set(span) - set(rows)
        ):
            return list(span), columns
    return rows, columns
