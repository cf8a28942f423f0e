"""Where a from-to chart is: by the names that stand both across and down."""

from collections.abc import Sequence
from itertools import islice

from dcflp_gui.files.containers.sheet import Area, Cell, Sheet, text_of
from dcflp_gui.files.tables.column_roles import kind_of
from dcflp_gui.files.tables.headings import heading, is_total, words
from dcflp_gui.files.tables.list_finding import SAMPLE_ROWS, rows_with_content, runs
from dcflp_gui.files.tables.numbers import is_blank, is_number, mostly_numbers, readings
from dcflp_gui.files.tables.roster import key_of
from dcflp_gui.files.tables.table import Table

# Before the names there may be a number, a code or a merged "From".
MOST_LABEL_COLUMNS = 3
# Enough of a wide chart to tell numbers from text.
SAMPLE_COLUMNS = 40


def named_chart(sheet: Sheet, row: int, free: Sequence[int], *, forced: bool) -> Table | None:
    """The chart whose names across are among the `free` columns of this row."""
    best: tuple[tuple[int, bool], int] | None = None
    for run in runs(free)[:SAMPLE_ROWS]:
        for labels in range(max(run[0] - MOST_LABEL_COLUMNS, 0), run[0] + MOST_LABEL_COLUMNS):
            across = [column for column in free if column > labels]
            merit = _merit(sheet, row, labels, across, forced) if across else None
            if merit is not None and (best is None or merit > best[0]):
                best = (merit, labels)
    if best is None:
        return _named_on_the_right(sheet, row, free)
    (shared, _), labels = best
    return _extent(sheet, row, labels, [column for column in free if column > labels], shared)


def _named_on_the_right(sheet: Sheet, row: int, free: Sequence[int]) -> Table | None:
    for run in runs(free)[:MOST_LABEL_COLUMNS]:
        if len(run) < 2 or any(map(is_number, sheet.across(row, run))):
            continue
        for labels in (run[-1], run[-1] + 1):
            across = [column for column in run if column < labels]
            merit = _merit(sheet, row, labels, across, False)
            if merit is not None and merit[0] > 1:
                return _extent(sheet, row, labels, across, merit[0])
    return None


def _may_be_name(cell: Cell) -> bool:
    return not is_total(cell) and not is_blank(cell)


def counts_up(cells: Sequence[Cell]) -> bool:
    texts = [text_of(cell) for cell in cells if not is_total(cell)]
    return len(texts) > 1 and texts == [str(number + 1) for number in range(len(texts))]


def _merit(
    sheet: Sheet, row: int, labels: int, across: list[int], forced: bool
) -> tuple[int, bool] | None:
    """How many names a chart with this column of labels has both ways; None if it is no chart."""
    below = rows_with_content(sheet, row + 1, min(labels, across[0]), max(labels, across[-1]))
    rows = list(islice(below, 2 * len(across) + SAMPLE_ROWS))
    names = sheet.across(row, across)
    named_rows = [each for each in rows if sheet.cell(each, labels) != ""]
    down = sheet.column(labels, named_rows)
    if not down or named_rows[0] > rows[min(1, len(rows) - 1)]:
        return None
    keys = {key_of(name): column for name, column in zip(names, across, strict=True)}
    shared = [cell for cell in dict.fromkeys(down) if key_of(cell) in keys and _may_be_name(cell)]
    corner = sheet.cell(row, labels)
    worded = any(not is_number(cell) for cell in shared)
    columns = sorted(keys[key_of(cell)] for cell in shared) or runs(across)[0]
    sample = [each for each in named_rows if sheet.cell(each, labels) in shared[:SAMPLE_ROWS]]
    sample = sample[: len(shared)] or runs(named_rows)[0][:SAMPLE_ROWS]
    body = [cell for each in sample for cell in sheet.across(each, columns[:SAMPLE_COLUMNS])]
    # An x on the diagonal is no sign against a chart.
    body = [cell for cell in body if len(text_of(cell)) > 1 or is_number(cell)]
    first = [cell for cell in sheet.across(rows[0], columns[:SAMPLE_COLUMNS]) if cell != ""]
    if not (mostly_numbers(body) or (shared and all(map(is_blank, body)))):
        return None
    if len(first) > 2 and not any(is_number(cell) or len(text_of(cell)) < 2 for cell in first):
        return None  # The names are in the next row.
    says_so = forced or {"from", "to"} <= {heading(word).role for word in words(text_of(corner))}
    titles = dict(zip([labels, *across], [corner, *names], strict=True))
    if worded:
        is_chart = len(shared) > 1 or says_so or not (kind_of(titles) or is_number(corner))
    elif shared:
        is_chart = _numbers_are_names(sheet, row, across, shared, down)
        is_chart = is_chart and not is_number(corner) and (corner == "" or not is_blank(corner))
        is_chart = is_chart and (says_so or (len(shared) > 1 and not kind_of(titles)))
    else:
        is_chart = labels + 1 == across[0] and not is_number(corner) and not kind_of(titles)
        is_chart = is_chart and not any(map(is_blank, [*names, down[0]]))
        is_chart = is_chart and (says_so or is_positional(sheet, row, named_rows, labels, across))
    return (len(shared), says_so and not forced) if is_chart else None


def _numbers_are_names(
    sheet: Sheet, row: int, across: list[int], shared: list[Cell], down: list[Cell]
) -> bool:
    """Numbers are easily met both across and down by chance, so most must fit, and none twice."""
    keys = set(map(key_of, shared))
    groups = [sheet.across(row, run) for run in runs(across)]
    near = [cell for cells in groups if not keys.isdisjoint(map(key_of, cells)) for cell in cells]
    amid_numbers = row > 0 and sum(map(is_number, sheet.across(row - 1, across))) > 1
    distinct = len(set(map(key_of, near))) == len(near)
    distinct &= len(set(down[: len(shared)])) == len(shared)
    return distinct and not amid_numbers and 3 * len(shared) >= 2 * sum(map(is_number, near))


def is_positional(
    sheet: Sheet, header: int, rows: Sequence[int], labels: int, columns: Sequence[int]
) -> bool:
    """Whether the two sides name the same machines in two ways, such as in full and as 1 to n."""
    columns = [column for column in columns if not is_total(sheet.cell(header, column))]
    rows = [row for row in rows if not is_total(sheet.cell(row, labels))]
    across, down = sheet.across(header, columns), sheet.column(labels, rows[: len(columns)])
    if len(down) < max(len(across), 3 - counts_up(across)):
        return False
    if not counts_up(across) and not counts_up(down) and any(map(is_number, [*across, *down])):
        return False
    return all(map(is_nothing, map(sheet.cell, rows, columns)))


def is_nothing(cell: Cell) -> bool:
    return cell == 0 or (isinstance(cell, str) and (not is_number(cell) or 0 in readings(cell)))


def _extent(sheet: Sheet, top: int, labels: int, across: list[int], shared: int) -> Table:
    """Past an empty row or column, the chart goes on only while it still lacks machines."""
    heads = {key_of(sheet.cell(top, column)) for column in across}
    reach = islice(rows_with_content(sheet, top + 1, labels, labels), 2 * len(across) + SAMPLE_ROWS)
    wanted = set(map(key_of, sheet.column(labels, reach))) & heads
    column_runs = runs(across)
    columns = column_runs[0]
    for run in column_runs[1:]:
        names = sheet.across(top, run)
        seen = set(map(key_of, sheet.across(top, columns)))
        missing = wanted - seen
        below = list(islice(rows_with_content(sheet, top + 1, run[0], run[0]), SAMPLE_ROWS))
        spacer = run[0] == columns[-1] + 2 and mostly_numbers(sheet.column(run[0], below))
        keys = set(map(key_of, names))
        if not (
            keys & missing or (spacer and not keys & seen and not kind_of(dict(enumerate(names))))
        ):
            break
        columns = columns + run
    left, right = min(labels, columns[0]), max(labels, columns[-1])
    lacking = {key_of(name) for name in sheet.across(top, columns) if not is_total(name)}
    heads = set(lacking)
    rows: list[int] = []
    for block in runs(list(rows_with_content(sheet, top + 1, left, right))):
        keys = set(map(key_of, sheet.column(labels, block)))
        if rows and not _continues(
            sheet, block, labels, columns, heads, lacking, block[0] - rows[-1]
        ):
            break
        rows += block
        lacking -= keys
    area = Area(top, left, rows[-1], right)
    span = [column for column in range(left, right + 1) if column != labels]
    return Table(sheet, "chart", area, top, rows, columns=span, labels=labels, guessed=not shared)


def _continues(
    sheet: Sheet,
    block: list[int],
    labels: int,
    columns: list[int],
    heads: set[str],
    lacking: set[str],
    step: int,
) -> bool:
    keys = list(map(key_of, sheet.column(labels, block)))
    for row in block[:3]:
        cells = [cell for cell in sheet.across(row, columns) if not is_blank(cell)]
        words_only = cells and not any(is_number(cell) or len(text_of(cell)) < 2 for cell in cells)
        if words_only and key_of(sheet.cell(row, labels)) not in lacking:
            return False  # The headings of another table.
    if not lacking.isdisjoint(keys):
        return True
    numbers = mostly_numbers(sheet.across(block[0], columns))
    is_new = heads.isdisjoint(keys) and not keys[0].endswith(":")
    return numbers and is_new and step == 2 and (bool(lacking) or is_total(keys[0]))
