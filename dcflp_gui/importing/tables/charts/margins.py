"""Which rows and columns of a chart are machines, and which are totals, lengths or notes."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from dcflp_gui.importing.containers.sheet import Cell, column_letters, quoted, text_of
from dcflp_gui.importing.tables import vocabulary
from dcflp_gui.importing.tables.blocks import SAMPLE_COLUMNS, counts_up
from dcflp_gui.importing.tables.headings import (
    QUALIFIED,
    STRONG,
    heading,
    is_pivot_blank,
    is_total,
    mentions,
)
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import (
    Numbers,
    could_be_total,
    is_blank,
    is_nothing,
    is_number,
)
from dcflp_gui.importing.tables.table import Context, Table
from dcflp_gui.project.wording import names_text
from solvers.model.numbers import LARGEST_NUMBER, Floats

MACHINE, TOTAL, LENGTH, ASIDE, EMPTY = "machine", "total", "length", "aside", "empty"
# Numbers under no name, and under a pivot table's "(blank)".
NAMELESS, UNKNOWN = "nameless", "unknown"


@dataclass(frozen=True)
class Margins:
    """`beside_labels` are the columns next to the names that may name the rows a second way."""

    rows: list[int]
    columns: list[int]
    total_columns: list[int]
    length_column: int | None
    length_row: int | None
    beside_labels: list[int]


class _Side:
    """The rows or the columns of a chart, each with its name and its sort."""

    def __init__(self, table: Table, *, is_down: bool) -> None:
        sheet, header, labels = table.sheet, table.header, table.labels
        self._sheet, self._is_down = sheet, is_down
        self.names: dict[int, Cell]
        if is_down:
            self.names = {
                row: "" if labels is None else sheet.cell(row, labels) for row in table.rows
            }
        else:
            self.names = {
                each: "" if header is None else sheet.cell(header, each) for each in table.columns
            }
        self.keys = set(map(key_of, self.names.values())) - {""}
        self.sorts = dict.fromkeys(self.names, MACHINE)

    def having(self, *sorts: str) -> list[int]:
        return [line for line, sort in self.sorts.items() if sort in sorts]

    def line_of(self, key: str) -> int:
        return next(line for line, name in self.names.items() if key_of(name) == key)

    def plain_lines(self) -> list[int]:
        """Those whose names do not speak against a machine."""
        return [
            line
            for line, name in self.names.items()
            if name != "" and not is_total(name) and _sort_of_one_sided(name, []) == MACHINE
        ]

    def cells(self, line: int, crossing: list[int]) -> list[Cell]:
        return (self._sheet.across if self._is_down else self._sheet.column)(line, crossing)

    def described(self, sort: str) -> list[str]:
        def place(line: int) -> str:
            where = f"row {line + 1}" if self._is_down else f"column {column_letters(line)}"
            return f"{where} ({quoted(self.names[line])})" if self.names[line] != "" else where

        return list(map(place, self.having(sort)))


def split_margins(table: Table, numbers: Numbers, context: Context) -> Margins:
    """Sort the chart's rows and columns, and say which are skipped."""
    rows, columns = _Side(table, is_down=True), _Side(table, is_down=False)
    known = {*context.known, *_machines_called_total(table, rows, columns, numbers, context)}
    if table.header is not None and table.labels is not None:
        both = rows.keys & columns.keys
        _sort(rows, list(columns.names), both, known)
        _sort(columns, rows.having(MACHINE), both, known)
        _mark_footnotes(rows, list(columns.names), both | known)
    else:
        last = (rows.names[table.rows[-1]], columns.names[table.columns[-1]])
        if any(is_total(name) and key_of(name) not in known for name in last):
            rows.sorts[table.rows[-1]] = columns.sorts[table.columns[-1]] = TOTAL
    _mark_unnamed_totals(rows, columns, numbers, known)
    _account_for(table, rows, columns, context)
    beside = [] if table.labels is None else [table.labels - 1, *columns.having(ASIDE)[:1]]
    return Margins(
        rows.having(MACHINE),
        columns.having(MACHINE),
        columns.having(TOTAL),
        next(iter(columns.having(LENGTH)), None),
        next(iter(rows.having(LENGTH)), None),
        [column for column in beside if column >= 0],
    )


def _account_for(table: Table, rows: _Side, columns: _Side, context: Context) -> None:
    sheet = table.sheet
    for row in rows.having(NAMELESS):
        raise sheet.error(row, table.labels or 0, "this row of the chart has numbers, but no name")
    for column in columns.having(NAMELESS):
        cause = "this column of the chart has numbers, but no name"
        raise sheet.error(table.header or 0, column, cause)
    for sort, what in ((TOTAL, "totals"), (ASIDE, "being no machine")):
        if lines := rows.described(sort) + columns.described(sort):
            context.feedback.note(f"{sheet.title}: skipped as {what}: {names_text(lines)}.")
    if lines := rows.described(UNKNOWN) + columns.described(UNKNOWN):
        context.feedback.assume(
            "Flows that name no machine are left out.",
            f"{sheet.title}: the flows in {names_text(lines)} belong to no machine, and are left "
            "out. Fill in the machines in the data behind the pivot table.",
        )


def _machines_called_total(
    table: Table, rows: _Side, columns: _Side, numbers: Numbers, context: Context
) -> set[str]:
    """A Total that has a row and a column is a machine if neither adds up the others."""
    found = {
        key
        for key in filter(is_total, (rows.keys & columns.keys) - set(context.known))
        if _has_flows(rows, columns, key) or _has_flows(columns, rows, key)
        if not _adds_up(rows, columns, key, numbers) and not _adds_up(columns, rows, key, numbers)
    }
    for name in {name for name in rows.names.values() if key_of(name) in found}:
        context.feedback.assume(
            f"{quoted(name)} does not add up the other flows, and is taken for a machine.",
            f"{table.place}: {quoted(name)} does not add up the others, so it is taken for a "
            "machine. If it is none, delete its row and column.",
        )
    return found


def _adds_up(side: _Side, other: _Side, key: str, numbers: Numbers) -> bool:
    """At the edge of the chart, and with no 0 where it meets itself, it may be out of date."""
    own, rest, lines = side.line_of(key), side.plain_lines(), other.plain_lines()

    def totals(parts: list[int]) -> list[tuple[float, float]]:
        cells = (other.cells(line, [*parts, own]) for line in lines[:SAMPLE_COLUMNS])
        values = (_summable(each, numbers) for each in cells)
        return [(float(each[-1]), float(each[:-1].sum())) for each in values]

    for parts in (rest, [line for line in side.names if line != own]):
        if all(np.isclose(*pair, rtol=0.005, atol=0.5) for pair in totals(parts)):
            return True
    corner = side.cells(own, [other.line_of(key)])[0]
    is_inside = bool(rest) and rest[0] < own < rest[-1]
    return not (is_inside or (corner != "" and is_nothing(corner))) and could_be_total(totals(rest))


def _has_flows(side: _Side, other: _Side, key: str) -> bool:
    return not all(map(is_nothing, side.cells(side.line_of(key), other.plain_lines())))


def _sort(side: _Side, crossing: list[int], both: set[str], known: Collection[str]) -> None:
    for line, name in side.names.items():
        if key_of(name) in known:
            continue
        if is_total(name):
            side.sorts[line] = TOTAL
        elif is_pivot_blank(name):
            side.sorts[line] = (
                ASIDE if all(map(is_nothing, side.cells(line, crossing))) else UNKNOWN
            )
        elif key_of(name) not in both:
            cells = [cell for cell in side.cells(line, crossing) if not is_blank(cell)]
            side.sorts[line] = _sort_of_one_sided(name, cells) if name != "" else _unnamed(cells)


def _unnamed(cells: list[Cell]) -> str:
    has_numbers = any(map(is_number, cells)) and not counts_up(cells)
    return NAMELESS if has_numbers else ASIDE if cells else EMPTY


def _sort_of_one_sided(name: Cell, cells: list[Cell]) -> str:
    found = heading(name)
    if found.role == "length" and found.strength >= QUALIFIED:
        return LENGTH
    if _is_about_the_machines(name, cells):
        return ASIDE
    # One text with a digit in it is a faulty flow, and is refused as that.
    texts = [text_of(cell) for cell in cells if not is_number(cell)]
    faulty = len(texts) == 1 and (texts[0][0] == "#" or any(map(str.isdigit, texts[0])))
    return ASIDE if texts and len(texts) == len(cells) and not faulty else MACHINE


def _is_about_the_machines(name: Cell, cells: list[Cell]) -> bool:
    """Width, Share % or No., but not Source or Paint line, which are machines."""
    found, text = heading(name), text_of(name)
    if found.role == "unrelated":
        return "%" in text or text == "#" or mentions(text, vocabulary.OTHER_TITLES)
    if found.role == "name":
        return len(set(cells)) == len(cells) > 2
    return found.role in ("size", "note", "group") and found.strength == STRONG


def _mark_footnotes(rows: _Side, columns: list[int], machines: set[str]) -> None:
    """A row that has no column is a note if it is empty, reads "Date:", or follows the totals."""
    closed = begun = False
    for row, sort in rows.sorts.items():
        key = key_of(rows.names[row])
        if sort == MACHINE and key in machines:
            closed, begun = False, True
        elif sort == TOTAL:
            closed = begun
        elif sort in (MACHINE, NAMELESS):
            empty = set(rows.cells(row, columns)) == {""}
            if closed or empty or key.endswith(":"):
                rows.sorts[row] = ASIDE


def _mark_unnamed_totals(
    rows: _Side, columns: _Side, numbers: Numbers, known: Collection[str]
) -> None:
    """Under any name or none, a last row or column that adds up all the others is their total."""
    lines = {side: side.having(MACHINE, NAMELESS) for side in (rows, columns)}
    if min(map(len, lines.values())) < 3:
        return
    pairs = ((rows, columns), (columns, rows))
    keys = {side: key_of(side.names[lines[side][-1]]) for side in lines}
    sums = {
        side: keys[side] not in known
        and _last_adds_up(other, lines[other][:-1], lines[side], numbers)
        for side, other in pairs
    }
    for side, other in pairs:
        one_sided = bool(side.keys and other.keys) and keys[side] not in other.keys
        if sums[side] and (sums[other] or one_sided):
            side.sorts[lines[side][-1]] = TOTAL


def _last_adds_up(side: _Side, lines: list[int], crossing: list[int], numbers: Numbers) -> bool:
    telling = False
    for line in lines:
        values = _summable(side.cells(line, crossing), numbers)
        if not np.isclose(values[:-1].sum(), values[-1], rtol=1e-6, atol=0):
            return False
        # A machine that only gets as much as one other does is no total.
        telling |= bool(np.count_nonzero(values[:-1]) > 1)
    return telling


def _summable(cells: list[Cell], numbers: Numbers) -> Floats:
    """With 0 for what will be refused later, where its fault can be named."""
    values = np.array(list(map(numbers.value, cells)))
    return np.where(np.abs(values) <= LARGEST_NUMBER, values, 0.0)
