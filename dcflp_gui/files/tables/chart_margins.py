"""Which rows and columns of a chart are machines, and which are totals, lengths or notes."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from dcflp_gui.files.containers.sheet import Cell, column_letters, quoted, text_of
from dcflp_gui.files.reading import Reading
from dcflp_gui.files.tables import vocabulary
from dcflp_gui.files.tables.chart_finding import counts_up
from dcflp_gui.files.tables.headings import QUALIFIED, STRONG, heading, is_total, mentions
from dcflp_gui.files.tables.numbers import Numbers, is_blank, is_number
from dcflp_gui.files.tables.roster import key_of
from dcflp_gui.files.tables.table import Table
from dcflp_gui.project.wording import names_text

MACHINE, TOTAL, LENGTH, ASIDE, EMPTY, NAMELESS = "machine", "total", "length", "aside", "", "?"


@dataclass(frozen=True)
class Margins:
    """`beside_labels` are the columns next to the names that may name the rows a second way."""

    rows: list[int]
    columns: list[int]
    total_columns: list[int]
    length_column: int | None
    length_row: int | None
    beside_labels: list[int]


def split_margins(
    table: Table, numbers: Numbers, known: Collection[str], reading: Reading
) -> Margins:
    sheet, header, labels = table.sheet, table.header, table.labels
    down = {row: "" if labels is None else sheet.cell(row, labels) for row in table.rows}
    across = {
        column: "" if header is None else sheet.cell(header, column) for column in table.columns
    }
    if header is None or labels is None:
        rows, columns = dict.fromkeys(down, MACHINE), dict.fromkeys(across, MACHINE)
        last = (down[table.rows[-1]], across[table.columns[-1]])
        if any(is_total(name) and key_of(name) not in known for name in last):
            rows[table.rows[-1]] = columns[table.columns[-1]] = TOTAL
    else:
        both = set(map(key_of, down.values())) & set(map(key_of, across.values())) - {""}
        rows = _sorts(down, both, known, lambda row: sheet.across(row, table.columns))
        kept = [row for row in rows if rows[row] == MACHINE]
        columns = _sorts(across, both, known, lambda column: sheet.column(column, kept))
        _mark_footnotes(table, rows, down, both, known)
    _mark_unnamed_totals(table, numbers, rows, columns, down, across, known)
    for row in _having(rows, NAMELESS):
        raise sheet.error(row, labels or 0, "this row of the chart has numbers, but no name")
    for column in _having(columns, NAMELESS):
        raise sheet.error(header or 0, column, "this column of the chart has numbers, but no name")
    for sort, what in ((TOTAL, "totals"), (ASIDE, "being no machine")):
        lines = [_line(f"row {row + 1}", down[row]) for row in _having(rows, sort)]
        lines += [
            _line(f"column {column_letters(column)}", across[column])
            for column in _having(columns, sort)
        ]
        if lines:
            reading.say(f"{sheet.title}: skipped as {what}: {names_text(lines)}.")
    beside = [] if labels is None else [labels - 1, *_having(columns, ASIDE)[:1]]
    return Margins(
        _having(rows, MACHINE),
        _having(columns, MACHINE),
        _having(columns, TOTAL),
        next(iter(_having(columns, LENGTH)), None),
        next(iter(_having(rows, LENGTH)), None),
        [column for column in beside if column >= 0],
    )


def _line(place: str, name: Cell) -> str:
    return f"{place} ({quoted(name)})" if name != "" else place


def _having(sorts: dict[int, str], sort: str) -> list[int]:
    return [line for line in sorts if sorts[line] == sort]


def _sorts(
    names: dict[int, Cell],
    on_both_sides: set[str],
    known: Collection[str],
    cells_of: Callable[[int], list[Cell]],
) -> dict[int, str]:
    def sort(line: int, name: Cell) -> str:
        key, found = key_of(name), heading(name)
        if key in known:
            return MACHINE
        if is_total(name):
            return TOTAL
        if key in on_both_sides:
            return MACHINE
        cells = [cell for cell in cells_of(line) if not is_blank(cell)]
        if found.role == "length" and found.strength >= QUALIFIED:
            return LENGTH
        if name == "":
            has_numbers = any(map(is_number, cells)) and not counts_up(cells)
            return NAMELESS if has_numbers else ASIDE if cells else EMPTY
        if _is_about_the_machines(name, cells):
            return ASIDE
        # One text with a digit in it is a faulty flow, and is refused as that.
        texts = [text_of(cell) for cell in cells if not is_number(cell)]
        faulty = len(texts) == 1 and (texts[0][0] == "#" or any(map(str.isdigit, texts[0])))
        return ASIDE if texts and len(texts) == len(cells) and not faulty else MACHINE

    return {line: sort(line, name) for line, name in names.items()}


def _is_about_the_machines(name: Cell, cells: list[Cell]) -> bool:
    """Width, Share % or No., but not Source or Paint line, which are machines."""
    found, text = heading(name), text_of(name)
    if found.role == "unrelated":
        return "%" in text or text == "#" or mentions(text, vocabulary.OTHER_TITLES)
    if found.role == "name":
        return len(set(cells)) == len(cells) > 2
    return found.role in ("size", "note", "group") and found.strength == STRONG


def _mark_footnotes(
    table: Table,
    rows: dict[int, str],
    names: dict[int, Cell],
    on_both_sides: set[str],
    known: Collection[str],
) -> None:
    """A row that has no column is a note if it is empty, reads "Date:", or follows the totals."""
    closed = begun = False
    for row, sort in rows.items():
        key = key_of(names[row])
        if sort == MACHINE and (key in on_both_sides or key in known):
            closed, begun = False, True
        elif sort == TOTAL:
            closed = begun
        elif sort in (MACHINE, NAMELESS):
            empty = all(cell == "" for cell in table.sheet.across(row, table.columns))
            if closed or empty or key.endswith(":"):
                rows[row] = ASIDE


def _mark_unnamed_totals(
    table: Table,
    numbers: Numbers,
    rows: dict[int, str],
    columns: dict[int, str],
    down: dict[int, Cell],
    across: dict[int, Cell],
    known: Collection[str],
) -> None:
    """Under any name or none, a last row or column that adds up all the others is their total."""
    sheet = table.sheet
    candidates = [
        [line for line in sorts if sorts[line] in (MACHINE, NAMELESS)] for sorts in (rows, columns)
    ]
    if min(map(len, candidates)) < 3:
        return
    (*upper, last_row), (*left, last_column) = candidates

    def adds_up(lines: list[int], cells_of: Callable[[int], list[Cell]]) -> bool:
        telling = False
        for line in lines:
            values = np.nan_to_num(list(map(numbers.value, cells_of(line))))
            if not np.isclose(values[:-1].sum(), values[-1], rtol=1e-6, atol=0):
                return False
            # A machine that only gets as much as one other does is no total.
            telling |= bool(np.count_nonzero(values[:-1]) > 1)
        return telling

    row_key, column_key = key_of(down[last_row]), key_of(across[last_column])
    row_is_total = row_key not in known and adds_up(
        left, lambda each: sheet.column(each, candidates[0])
    )
    column_is_total = column_key not in known and adds_up(
        upper, lambda each: sheet.across(each, candidates[1])
    )
    named_both_ways = table.header is not None and table.labels is not None
    together = row_is_total and column_is_total
    one_sided_row = named_both_ways and (not row_key or row_key not in map(key_of, across.values()))
    one_sided_column = named_both_ways and (
        not column_key or column_key not in map(key_of, down.values())
    )
    if together or (row_is_total and one_sided_row):
        rows[last_row] = TOTAL
    if together or (column_is_total and one_sided_column):
        columns[last_column] = TOTAL
