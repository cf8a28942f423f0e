"""A from-to chart."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.limits import check_machine_count
from dcflp_gui.importing.containers.sheet import Cell, address, column_letters, quoted, text_of
from dcflp_gui.importing.tables.blocks import CellBlock, counts_up
from dcflp_gui.importing.tables.charts.margins import Margins, split_margins
from dcflp_gui.importing.tables.charts.named import is_positional, named_chart
from dcflp_gui.importing.tables.choices import FROM_SIDES, column_choices
from dcflp_gui.importing.tables.headings import heading, words
from dcflp_gui.importing.tables.names import MachineNames, key_of, look_alike
from dcflp_gui.importing.tables.numbers import Numbers, is_blank, is_nothing, is_number
from dcflp_gui.importing.tables.records import rows_text
from dcflp_gui.importing.tables.selection import skips_hidden
from dcflp_gui.importing.tables.table import Context, Cross, Fit, Flows, Table
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.model.numbers import Floats
from solvers.model.problem import MAX_MACHINES

# Totals, lengths and notes may add this many rows or columns to the machines.
MOST_MARGINS = 20


@dataclass(frozen=True)
class _Sides:
    """The machine of each row and of each column."""

    machines: MachineNames
    down: list[int]
    across: list[int]
    other_names: list[str] | None = None


def locate(block: CellBlock) -> tuple[Fit, Cross] | None:
    """By the names that stand both across and down."""
    return named_chart(block)


def read(table: Table, context: Context) -> Flows:
    """The flows without the chart's totals, and its lengths if it has any."""
    numbers, feedback = context.numbers(table), context.feedback
    if max(len(table.rows), len(table.columns)) > MAX_MACHINES + MOST_MARGINS:
        check_machine_count(max(len(table.rows), len(table.columns)), table.place)
    all_margins = split_margins(table, numbers, context)
    margins = _shown(table, all_margins, context)
    sides = _sides(table, margins, context.known, feedback)
    told = [FROM_SIDES.get(pair) for pair in column_choices(context.options.columns)]
    turned = (next(filter(None, told), None) or _from_side(table)) == "columns"
    names = sides.machines.names
    matrix = np.zeros((len(names), len(names)))
    diagonal = 0
    columns = {machine: index for index, machine in enumerate(sides.across)}
    lines = zip(margins.rows, sides.down, strict=True)
    for row, machine in feedback.through(lines, len(margins.rows), len(margins.columns) or 1):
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
        feedback.note(f"{table.place}: the numbers on the diagonal are ignored.")
    elif margins is all_margins:
        _check_totals(table, margins, matrix[sides.down].sum(axis=1), numbers, feedback)
    direction = "columns are from, and rows to" if turned else "rows are from, and columns to"
    feedback.note(f"{table.place}: a from-to chart of {len(names):,} machines; {direction}.")
    return Flows(
        names,
        sides.machines.places,
        matrix.T.copy() if turned else matrix,
        lengths=_lengths(table, margins, sides, numbers),
        nameless=table.header is None and table.labels is None,
        other_names=sides.other_names,
    )


def _shown(table: Table, margins: Margins, context: Context) -> Margins:
    """Without the hidden rows and columns, if the user wants that."""
    sheet = table.sheet
    rows = [row for row in margins.rows if row in sheet.hidden_rows]
    columns = [column for column in margins.columns if column in sheet.hidden_columns]
    lines = [rows_text(rows)] if rows else []
    lines += [f"column {column_letters(each)}" for each in columns]
    if not lines or not skips_hidden(table, names_text(lines), context):
        return margins
    if len(rows) == len(margins.rows) or len(columns) == len(margins.columns):
        raise InputError(f"{table.place}: all of the chart is hidden. Use --hidden-rows count")
    return replace(
        margins,
        rows=sorted(set(margins.rows) - set(rows)),
        columns=sorted(set(margins.columns) - set(columns)),
    )


def _sides(table: Table, margins: Margins, known: Collection[str], feedback: Feedback) -> _Sides:
    header, labels = table.header, table.labels
    if header is None or labels is None:
        _check_square(table, margins)
        return _in_order(table, margins)
    down = [(row, labels) for row in margins.rows]
    across = [(header, column) for column in margins.columns]
    one, other = ({key_of(table.sheet.cell(*cell)) for cell in side} for side in (down, across))
    unrelated = one.isdisjoint(other) and not all(key in known for key in one | other)
    in_order = unrelated and len(down) == len(across)
    if in_order and is_positional(table.sheet, header, margins.rows, labels, margins.columns):
        feedback.note(f"{table.place}: the columns are taken for the rows' machines, in order.")
        return _in_order(table, margins)
    machines = MachineNames(table.sheet)
    sides = _Sides(machines, _indices(table, machines, down), _indices(table, machines, across))
    _judge_one_sided(table, sides, known, feedback)
    return _with_full_names(table, margins, sides)


def _in_order(table: Table, margins: Margins) -> _Sides:
    """Row and column number k are one machine, which either side may name, or neither."""
    machines, header, labels = MachineNames(table.sheet), table.header, table.labels
    down = [] if labels is None else [(row, labels) for row in margins.rows]
    across = [] if header is None else [(header, column) for column in margins.columns]
    if not down and not across:
        numbered = enumerate(margins.rows, start=1)
        indices = [machines.index(str(number), row, margins.columns[0]) for number, row in numbered]
        return _Sides(machines, indices, indices)
    if not down or (across and counts_up([table.sheet.cell(*cell) for cell in down])):
        down, across = across, down
    indices = _indices(table, machines, down)
    return _Sides(machines, indices, indices, [table.sheet.text(*cell) for cell in across] or None)


def _indices(table: Table, machines: MachineNames, cells: Sequence[tuple[int, int]]) -> list[int]:
    first: dict[int, tuple[int, int]] = {}
    for cell in cells:
        machine = machines.index(table.sheet.cell(*cell), *cell)
        if machine in first:
            name = quoted(machines.names[machine])
            raise table.sheet.error(*cell, f"{name} is already in {address(*first[machine])}")
        first[machine] = cell
    return list(first)


def _with_full_names(table: Table, margins: Margins, sides: _Sides) -> _Sides:
    """Where the rows have a number or a code and also a name, a machine list may use either."""
    codes = sides.machines.names
    for column in margins.beside_labels:
        cells = table.sheet.column(column, margins.rows)
        if "" in cells or len(set(map(key_of, cells))) != len(codes):
            continue
        if not all(map(is_number, codes)):
            return replace(sides, other_names=list(map(text_of, cells)))
        if not any(map(is_number, cells)):
            machines = MachineNames(table.sheet)
            _indices(table, machines, [(row, column) for row in margins.rows])
            return replace(sides, machines=machines, other_names=codes)
    return sides


def _judge_one_sided(
    table: Table, sides: _Sides, known: Collection[str], feedback: Feedback
) -> None:
    names, places = sides.machines.names, sides.machines.places
    senders = sorted(set(sides.down) - set(sides.across))
    receivers = sorted(set(sides.across) - set(sides.down))
    if len(senders) * len(receivers) <= MOST_MARGINS**2:
        for sender, receiver in product(senders, receivers):
            are_listed = key_of(names[sender]) in known and key_of(names[receiver]) in known
            if not are_listed and look_alike(names[sender], names[receiver]):
                raise InputError(
                    f"{places[sender]}: {quoted(names[sender])} has no column, and "
                    f"{quoted(names[receiver])} no row. Spell them alike, or list both with "
                    "--machines if they are two machines"
                )
    for one_sided, lacking in ((senders, "column"), (receivers, "row")):
        if one_sided:
            listed = names_text([names[machine] for machine in one_sided])
            feedback.note(f"{table.place}: there is no {lacking} for {listed}; it counts as empty.")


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
    names = sides.machines.names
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
    table: Table, margins: Margins, sums: Floats, numbers: Numbers, feedback: Feedback
) -> None:
    """A total that differs may be stale, or may show that a row was not read as it was meant."""
    if len(margins.total_columns) != 1:
        return
    column = margins.total_columns[0]
    for row, total in zip(margins.rows, sums.tolist(), strict=True):
        cell = table.sheet.cell(row, column)
        if not is_blank(cell) and abs(numbers.value(cell) - total) > 0.005 * total + 0.5:
            feedback.assume(
                f"A total of the from-to chart is {quoted(cell)}, but its row adds up to "
                f"{total:g}. The row's own numbers are used.",
                f"{table.sheet.place(row, column)}: the total is {quoted(cell)}, but the row adds "
                f"up to {total:g}. Check the row, or if the column is a machine's, list that with "
                "--machines.",
            )
            return
