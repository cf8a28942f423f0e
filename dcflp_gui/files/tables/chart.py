"""Reading a from-to chart."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from dcflp_gui.files.containers.sheet import Cell, address, quoted, text_of
from dcflp_gui.files.limits import check_machine_count
from dcflp_gui.files.reading import Reading
from dcflp_gui.files.tables.chart_finding import counts_up, is_nothing, is_positional
from dcflp_gui.files.tables.chart_margins import Margins, split_margins
from dcflp_gui.files.tables.headings import heading, words
from dcflp_gui.files.tables.numbers import Numbers, is_blank, is_number
from dcflp_gui.files.tables.roster import Roster, key_of, look_alike
from dcflp_gui.files.tables.table import Flows, Table
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.arrays import Floats
from solvers.problem import MAX_MACHINES

# Totals, lengths and notes may add this many rows or columns to the machines.
MOST_MARGINS = 20


@dataclass(frozen=True)
class _Sides:
    """The machine of each row and of each column."""

    roster: Roster
    down: list[int]
    across: list[int]
    other_names: list[str] | None = None


def read_chart(
    table: Table, numbers: Numbers, known: Collection[str], from_side: str | None, reading: Reading
) -> Flows:
    """`known` has the keys of the listed machines; `from_side` is "rows" or "columns", if told."""
    if max(len(table.rows), len(table.columns)) > MAX_MACHINES + MOST_MARGINS:
        check_machine_count(max(len(table.rows), len(table.columns)), table.place)
    margins = split_margins(table, numbers, known, reading)
    sides = _sides(table, margins, known, reading)
    turned = (from_side or _from_side(table)) == "columns"
    names = sides.roster.names
    matrix = np.zeros((len(names), len(names)))
    diagonal = 0
    columns = {machine: index for index, machine in enumerate(sides.across)}
    lines = zip(margins.rows, sides.down, strict=True)
    for row, machine in reading.through(lines, len(margins.rows), len(margins.columns) or 1):
        _check_row_length(table, row)
        cells = table.sheet.across(row, margins.columns)
        if machine in columns:
            diagonal += not is_nothing(cells[columns[machine]])
            cells[columns[machine]] = ""

        def describe(index: int, row: int = row, machine: int = machine) -> tuple[int, int, str]:
            ends = [names[machine], names[sides.across[index]]][:: -1 if turned else 1]
            return row, margins.columns[index], f"the flow from {ends[0]} to {ends[1]}"

        matrix[machine, sides.across] = numbers.read(cells, describe)
    if diagonal:
        reading.say(f"{table.place}: the numbers on the diagonal are ignored.")
    else:
        _check_totals(table, margins, matrix[sides.down].sum(axis=1), numbers, reading)
    direction = "columns are from, and rows to" if turned else "rows are from, and columns to"
    reading.say(f"{table.place}: a from-to chart of {len(names):,} machines; {direction}.")
    return Flows(
        names,
        sides.roster.places,
        matrix.T.copy() if turned else matrix,
        lengths=_lengths(table, margins, sides, numbers),
        nameless=table.header is None and table.labels is None,
        other_names=sides.other_names,
    )


def _sides(table: Table, margins: Margins, known: Collection[str], reading: Reading) -> _Sides:
    sheet, header, labels = table.sheet, table.header, table.labels
    rows, columns = margins.rows, margins.columns
    roster = Roster(sheet)
    if header is None or labels is None:
        _check_square(table, margins)
    down = [] if labels is None else [(row, labels) for row in rows]
    across = [] if header is None else [(header, column) for column in columns]
    texts = [[sheet.text(*cell) for cell in side] for side in (down, across)]
    if not down and not across:
        in_order = [
            roster.index(str(number), row, columns[0]) for number, row in enumerate(rows, 1)
        ]
        return _Sides(roster, in_order, in_order)
    unrelated = set(map(key_of, texts[0])).isdisjoint(map(key_of, texts[1]))
    all_listed = all(key_of(text) in known for side in texts for text in side)
    positional = header is None or labels is None
    if header is not None and labels is not None and unrelated and not all_listed:
        positional = len(rows) == len(columns) and is_positional(
            sheet, header, rows, labels, columns
        )
        if positional:
            reading.say(f"{table.place}: the columns are taken for the rows' machines, in order.")
    if positional:
        side = 1 if not down or (across and counts_up(texts[0])) else 0
        in_order = _indices(table, roster, (down, across)[side])
        return _Sides(roster, in_order, in_order, texts[1 - side] or None)
    sides = _Sides(roster, _indices(table, roster, down), _indices(table, roster, across))
    _judge_one_sided(table, sides, known, reading)
    return _with_full_names(table, margins, sides)


def _indices(table: Table, roster: Roster, cells: Sequence[tuple[int, int]]) -> list[int]:
    first: dict[int, tuple[int, int]] = {}
    for cell in cells:
        machine = roster.index(table.sheet.cell(*cell), *cell)
        if machine in first:
            name = quoted(roster.names[machine])
            raise table.sheet.error(*cell, f"{name} is already in {address(*first[machine])}")
        first[machine] = cell
    return list(first)


def _with_full_names(table: Table, margins: Margins, sides: _Sides) -> _Sides:
    """Where the rows have a number or a code and also a name, a machine list may use either."""
    codes = sides.roster.names
    for column in margins.beside_labels:
        cells = table.sheet.column(column, margins.rows)
        if "" in cells or len(set(map(key_of, cells))) != len(codes):
            continue
        if not all(map(is_number, codes)):
            return replace(sides, other_names=list(map(text_of, cells)))
        if not any(map(is_number, cells)):
            roster = Roster(table.sheet)
            _indices(table, roster, [(row, column) for row in margins.rows])
            return replace(sides, roster=roster, other_names=codes)
    return sides


def _judge_one_sided(table: Table, sides: _Sides, known: Collection[str], reading: Reading) -> None:
    names, places = sides.roster.names, sides.roster.places
    senders = sorted(set(sides.down) - set(sides.across))
    receivers = sorted(set(sides.across) - set(sides.down))
    if not known and len(senders) * len(receivers) <= MOST_MARGINS**2:
        for sender, receiver in product(senders, receivers):
            if look_alike(names[sender], names[receiver]):
                raise InputError(
                    f"{places[sender]}: {quoted(names[sender])} has no column, and "
                    f"{quoted(names[receiver])} no row. Spell them alike, or list both with "
                    "--machines if they are two machines"
                )
    for machines, lacking in ((senders, "column"), (receivers, "row")):
        if machines:
            listed = names_text([names[machine] for machine in machines])
            reading.say(f"{table.place}: there is no {lacking} for {listed}; it counts as empty.")


def _check_square(table: Table, margins: Margins) -> None:
    sheet, rows, columns = table.sheet, margins.rows, margins.columns
    if len(rows) != len(columns):
        raise InputError(
            f"{table.place}: there are {len(rows):,} rows of {len(columns):,} numbers, but a chart "
            "without names must be square. Choose its cells with --range, or another --table-kind"
        )
    has_blanks = any("" in sheet.across(row, columns) for row in rows)
    shifted = not all(map(is_nothing, map(sheet.cell, rows, columns)))
    if has_blanks and shifted and sheet.chosen_range is None:
        raise InputError(
            f"{table.place}: this chart has no names, empty cells, and numbers on its diagonal, so "
            "an empty first column or last row may belong to it. Choose its cells with --range"
        )


def _check_row_length(table: Table, row: int) -> None:
    """In text, a row with a cell too many or too few has its numbers under the wrong names."""
    sheet, right = table.sheet, table.area.right
    cells = sheet.rows[row]
    spaced = sheet.separator and not sheet.separator.strip(" ")
    unnamed = sheet.separator and table.header is None and sheet.chosen_range is None
    if (spaced or unnamed) and len(cells) <= right:
        raise sheet.error(row, len(cells), "the row ends too early. Write 0 where nothing moves")
    beyond = sheet.cell(row, right + 1)
    if sheet.separator and is_number(beyond) and len(cells) > len(sheet.rows[table.area.top]):
        raise sheet.error(
            row, right + 1, f"{quoted(beyond)} has no name above it: the row has too many cells"
        )


def _from_side(table: Table) -> str:
    """Rows, unless the corner or the titles of the two sides say the opposite."""
    if table.header is None or table.labels is None:
        return "rows"
    sheet, header, labels = table.sheet, table.header, table.labels

    def ends(cells: Sequence[Cell]) -> list[str]:
        # In a sentence, "to" and "de" are just words.
        short = (parts for cell in cells if len(parts := words(text_of(cell))) <= 4)
        roles = (heading(word).role for parts in short for word in parts)
        return [role for role in roles if role in ("from", "to")]

    corner = sheet.text(header, labels)
    if ends([corner]) == ["to", "from"]:
        if re.search(r"\w\s*[→>►].*\w\s*[↓▼]|^\W*[→►]\W*\w.*[↓▼]\W*\w", corner):
            return "rows"
        if "\\" in corner or re.search("[↓▼]", corner):
            return "columns"
        raise sheet.error(
            header,
            labels,
            f"{quoted(corner)} does not show whether the flows go from the rows or from the "
            "columns. Settle it with --columns from=rows or --columns from=columns",
        )
    above = ends(sheet.across(header - 1, table.columns)) if header else []
    beside = ends([corner, *set(sheet.column(labels - 1, table.rows) if labels else ())])
    return "columns" if above == ["from"] and "from" not in beside else "rows"


def _lengths(table: Table, margins: Margins, sides: _Sides, numbers: Numbers) -> list[float] | None:
    names = sides.roster.names
    if margins.length_column is not None and len(sides.down) == len(names):
        cells = {
            machine: (row, margins.length_column)
            for machine, row in zip(sides.down, margins.rows, strict=True)
        }
    elif margins.length_row is not None and len(sides.across) == len(names):
        pairs = zip(sides.across, margins.columns, strict=True)
        cells = {machine: (margins.length_row, column) for machine, column in pairs}
    else:
        return None
    lengths = numbers.read(
        [table.sheet.cell(*cells[machine]) for machine in range(len(names))],
        lambda machine: (*cells[machine], f"the length of {names[machine]}"),
        zero_allowed=False,
    )
    return list(map(float, lengths))


def _check_totals(
    table: Table, margins: Margins, sums: Floats, numbers: Numbers, reading: Reading
) -> None:
    """A total that differs may be stale, or may show that a row was not read as it was meant."""
    if len(margins.total_columns) != 1:
        return
    column = margins.total_columns[0]
    for row, total in zip(margins.rows, sums.tolist(), strict=True):
        cell = table.sheet.cell(row, column)
        if not is_blank(cell) and abs(numbers.value(cell) - total) > 0.005 * total + 0.5:
            reading.say(
                f"{table.sheet.place(row, column)}: the total is {quoted(cell)}, "
                f"but the row adds up to {total:g}."
            )
            return
