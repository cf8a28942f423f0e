"""A from-to chart."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from dcflp_gui.files.limits import check_machine_count
from dcflp_gui.importing.containers.sheet import Cell, address, column_letters, quoted, text_of
from dcflp_gui.importing.tables import vocabulary
from dcflp_gui.importing.tables.choices import FROM_SIDES, column_choices
from dcflp_gui.importing.tables.headings import (
    QUALIFIED,
    STRONG,
    counts_up,
    heading,
    is_pivot_blank,
    is_total,
    mentions,
    words,
)
from dcflp_gui.importing.tables.names import MachineNames, key_of, look_alike
from dcflp_gui.importing.tables.numbers import Numbers, are_good, is_blank, is_nothing, is_number
from dcflp_gui.importing.tables.records import rows_text
from dcflp_gui.importing.tables.selection import skips_hidden
from dcflp_gui.importing.tables.table import Context, Flows, Kind, Table
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.model.numbers import Floats
from solvers.model.problem import MAX_MACHINES

# Totals, lengths and notes may add this many rows or columns to the machines.
MOST_MARGINS = 20
# A total that was not brought up to date is taken to be at least this share of the true one.
STALE_SHARE = 0.75
# What a row or column is. It is NAMELESS with numbers under no name, and UNKNOWN under "(blank)".
MACHINE, TOTAL, LENGTH, ASIDE, EMPTY = "machine", "total", "length", "aside", "empty"
NAMELESS, UNKNOWN, HIDDEN = "nameless", "unknown", "hidden"


class _Side:
    """The rows or the columns of a chart. Each has a name, its `values`, and one of the `sorts`."""

    def __init__(self, table: Table, values: Floats, *, is_down: bool) -> None:
        self._table, self._is_down, self.values = table, is_down, values
        self.lines = table.rows if is_down else table.across
        self.is_named = (table.labels if is_down else table.header) is not None
        places = map(self.place, range(len(self.lines)))
        self.names = [table.sheet.cell(*each) if self.is_named else "" for each in places]
        self.keys = list(map(key_of, self.names))
        self.sorts = [MACHINE] * len(self.lines)

    def place(self, index: int) -> tuple[int, int]:
        """The cell of a line's name."""
        table, line = self._table, self.lines[index]
        if self._is_down:
            return line, table.area.left if table.labels is None else table.labels
        return table.area.top, line

    def having(self, *sorts: str) -> list[int]:
        return [index for index, sort in enumerate(self.sorts) if sort in sorts]

    def cells(self, index: int, crossing: Sequence[int]) -> list[Cell]:
        sheet = self._table.sheet
        return (sheet.across if self._is_down else sheet.column)(self.lines[index], crossing)

    def described(self, sort: str) -> list[str]:
        def text(index: int) -> str:
            line, name = self.lines[index], self.names[index]
            where = f"row {line + 1}" if self._is_down else f"column {column_letters(line)}"
            return f"{where} ({quoted(name)})" if name != "" else where

        return list(map(text, self.having(sort)))


@dataclass(frozen=True)
class _Machines:
    """The machine of each row and of each column."""

    names: MachineNames
    down: list[int]
    across: list[int]
    other_names: list[str] | None = None


def read(table: Table, context: Context) -> Flows:
    """The flows without the chart's totals, and its lengths if it has any."""
    sheet, numbers, feedback = table.sheet, context.numbers(table), context.feedback
    if max(len(table.rows), len(table.across)) > MAX_MACHINES + MOST_MARGINS:
        check_machine_count(max(len(table.rows), len(table.across)), table.place)
    values = np.zeros((len(table.rows), len(table.across)))
    for index, row in feedback.through(enumerate(table.rows), len(values), len(table.across)):
        values[index] = numbers.values(sheet.across(row, table.across))
    rows, columns = _Side(table, values, is_down=True), _Side(table, values.T, is_down=False)
    _sort_lines(table, rows, columns, context)
    _leave_out_hidden(table, rows, columns, context)
    machines = _machines(table, rows, columns, context)
    told = [FROM_SIDES.get(pair) for pair in column_choices(context.options.columns)]
    is_turned = (next(filter(None, told), None) or _from_side(table)) == "columns"
    names, used = machines.names.names, columns.having(MACHINE)
    lines = [columns.lines[index] for index in used]
    diagonal = {machine: at for at, machine in enumerate(machines.across)}
    matrix, has_diagonal = np.zeros((len(names), len(names))), False
    for index, machine in zip(rows.having(MACHINE), machines.down, strict=True):
        row, flows = rows.lines[index], values[index, used]
        _check_row_length(table, row)
        if machine in diagonal:
            has_diagonal |= bool(flows[diagonal[machine]] > 0)
            flows[diagonal[machine]] = 0
        if numbers.are_mixed or not are_good(flows).all():
            cells = sheet.across(row, lines)
            if machine in diagonal:
                cells[diagonal[machine]] = ""

            def describe(at: int, row: int = row, machine: int = machine) -> tuple[int, int, str]:
                ends = [names[machine], names[machines.across[at]]][:: -1 if is_turned else 1]
                return row, lines[at], f"the flow from {ends[0]} to {ends[1]}"

            numbers.read(cells, describe)
        matrix[machine, machines.across] = flows
    if has_diagonal:
        feedback.note(f"{table.place}: the numbers on the diagonal are ignored.")
    _check_totals(table, rows, columns, context)
    direction = "columns are from, and rows to" if is_turned else "rows are from, and columns to"
    feedback.note(f"{table.place}: a from-to chart of {len(names):,} machines; {direction}.")
    return Flows(
        names,
        machines.names.places,
        matrix.T.copy() if is_turned else matrix,
        lengths=_lengths(table, rows, columns, machines, numbers),
        nameless=not (rows.is_named or columns.is_named),
        other_names=machines.other_names,
    )


def _sort_lines(table: Table, rows: _Side, columns: _Side, context: Context) -> None:
    """Tell the machines from the totals, lengths and notes, and say which lines are skipped."""
    known, sheet, pairs = context.known, table.sheet, ((rows, columns), (columns, rows))
    both = set(rows.keys) & set(columns.keys) - {""}
    if rows.is_named and columns.is_named:
        for side, other in pairs:
            crossing = [other.lines[index] for index in other.having(MACHINE)]
            for index, (name, key) in enumerate(zip(side.names, side.keys, strict=True)):
                if key not in known and (key not in both or is_total(name) or is_pivot_blank(name)):
                    side.sorts[index] = _sort_of(name, side.cells(index, crossing))
        _find_machines_called_total(table, rows, columns, context)
        _find_footnotes(rows, columns, {*both, *known})
    elif any(is_total(side.names[-1]) and side.keys[-1] not in known for side in (rows, columns)):
        rows.sorts[-1] = columns.sorts[-1] = TOTAL
    _find_unnamed_totals(rows, columns, known)
    for side, noun in ((rows, "row"), (columns, "column")):
        for index in side.having(NAMELESS):
            raise sheet.error(
                *side.place(index), f"this {noun} of the chart has numbers, but no name"
            )
    for sort, what in ((TOTAL, "totals"), (ASIDE, "being no machine")):
        if lines := rows.described(sort) + columns.described(sort):
            context.feedback.note(f"{sheet.title}: skipped as {what}: {names_text(lines)}.")
    if lines := rows.described(UNKNOWN) + columns.described(UNKNOWN):
        context.feedback.assume(
            "Flows that name no machine are left out.",
            f"{sheet.title}: the flows in {names_text(lines)} belong to no machine, and are left "
            "out. Fill in the machines in the data behind the pivot table.",
        )


def _sort_of(name: Cell, cells: list[Cell]) -> str:
    """Width, Share % and No. are about the machines, but Source and Paint line are machines."""
    found, text = heading(name), text_of(name)
    cells = [cell for cell in cells if not is_blank(cell)]
    texts = [text_of(cell) for cell in cells if not is_number(cell)]
    if is_total(name):
        return TOTAL
    if is_pivot_blank(name):
        return ASIDE if all(map(is_nothing, cells)) else UNKNOWN
    if name == "":
        return (
            NAMELESS if cells[len(texts) :] and not counts_up(cells) else ASIDE if cells else EMPTY
        )
    if found.role == "length" and found.strength >= QUALIFIED:
        return LENGTH
    is_about = {
        "unrelated": "%" in text or text == "#" or mentions(text, vocabulary.OTHER_TITLES),
        "name": len(set(cells)) == len(cells) > 2,
    }.get(found.role, found.role in ("size", "note", "group") and found.strength == STRONG)
    # One text with a digit in it is a faulty flow, and is refused as that.
    is_faulty = len(texts) == 1 and (texts[0][0] == "#" or any(map(str.isdigit, texts[0])))
    return ASIDE if is_about or (texts and len(texts) == len(cells) and not is_faulty) else MACHINE


def _sums(side: _Side, index: int, parts: list[int], crossing: list[int]) -> tuple[Floats, Floats]:
    """A line's values, and the sums of the lines `parts`. A faulty cell is refused later."""
    values = side.values[np.ix_([index, *parts], crossing)]
    values = np.where(are_good(values), values, 0.0)
    return values[0], values[1:].sum(axis=0)


def _find_machines_called_total(
    table: Table, rows: _Side, columns: _Side, context: Context
) -> None:
    """A Total that has a row and a column is a machine if neither adds up the others."""

    def adds_up(side: _Side, other: _Side, key: str) -> bool:
        index, crossing = side.keys.index(key), other.having(MACHINE)
        others = [each for each in side.having(MACHINE, TOTAL) if each != index]
        for parts in (side.having(MACHINE), others):
            stated, sums = _sums(side, index, parts, crossing)
            is_near = (stated >= STALE_SHARE * sums) & (sums >= STALE_SHARE * stated)
            if (
                not stated.any()
                or 3 * is_near[stated + sums > 0].sum() >= 2 * (stated + sums > 0).sum()
            ):
                return bool(stated.any())
        return False

    totals = [{side.keys[index] for index in side.having(TOTAL)} for side in (rows, columns)]
    for key in sorted(totals[0] & totals[1]):
        down, across = rows.keys.index(key), columns.keys.index(key)
        has_flows = (rows.values[down] > 0).any() or (columns.values[across] > 0).any()
        if has_flows and not adds_up(rows, columns, key) and not adds_up(columns, rows, key):
            rows.sorts[down] = columns.sorts[across] = MACHINE
            name = quoted(rows.names[down])
            context.feedback.assume(
                f"{name} does not add up the other flows, and is taken for a machine.",
                f"{table.place}: {name} does not add up the others, so it is taken for a machine. "
                "If it is none, delete its row and column.",
            )


def _find_footnotes(rows: _Side, columns: _Side, machines: Collection[str]) -> None:
    """A row that has no column is a note if it is empty, reads "Date:", or follows the totals."""
    is_closed = has_begun = False
    for index, (key, sort) in enumerate(zip(rows.keys, rows.sorts, strict=True)):
        if sort == MACHINE and key in machines:
            is_closed, has_begun = False, True
        elif sort == TOTAL:
            is_closed = has_begun
        elif sort in (MACHINE, NAMELESS):
            is_empty = set(rows.cells(index, columns.lines)) == {""}
            rows.sorts[index] = ASIDE if is_closed or is_empty or key.endswith(":") else sort


def _find_unnamed_totals(rows: _Side, columns: _Side, known: Collection[str]) -> None:
    """Under any name or none, a last row or column that adds up all the others is their total."""
    lines = {side: side.having(MACHINE, NAMELESS) for side in (rows, columns)}
    if min(map(len, lines.values())) < 3:
        return

    def adds_up(side: _Side, other: _Side) -> bool:
        *parts, last = lines[side]
        stated, sums = _sums(side, last, parts, lines[other][:-1])
        if side.keys[last] in known or not np.allclose(stated, sums, rtol=1e-6, atol=0):
            return False
        # A machine that only gets as much as one other does is no total.
        return bool(((side.values[np.ix_(parts, lines[other][:-1])] > 0).sum(axis=0) > 1).any())

    pairs = ((rows, columns), (columns, rows))
    is_sum = {side: adds_up(side, other) for side, other in pairs}
    for side, other in pairs:
        last = lines[side][-1]
        is_one_sided = side.is_named and other.is_named and side.keys[last] not in other.keys
        if is_sum[side] and (is_sum[other] or is_one_sided):
            side.sorts[last] = TOTAL


def _leave_out_hidden(table: Table, rows: _Side, columns: _Side, context: Context) -> None:
    down, across = (
        [index for index in side.having(MACHINE) if side.lines[index] in hidden]
        for side, hidden in ((rows, table.sheet.hidden_rows), (columns, table.sheet.hidden_columns))
    )
    lines = [rows_text([rows.lines[index] for index in down])] if down else []
    lines += [f"column {column_letters(columns.lines[index])}" for index in across]
    if lines and skips_hidden(table, names_text(lines), context):
        for side, hidden in ((rows, down), (columns, across)):
            for index in hidden:
                side.sorts[index] = HIDDEN
    if not (rows.having(MACHINE) and columns.having(MACHINE)):
        raise InputError(f"{table.place}: the chart shows no flows between machines")


def _machines(table: Table, rows: _Side, columns: _Side, context: Context) -> _Machines:
    sheet, names = table.sheet, MachineNames(table.sheet)
    down, across = ([side.place(at) for at in side.having(MACHINE)] for side in (rows, columns))
    keys = [{side.keys[at] for at in side.having(MACHINE)} for side in (rows, columns)]
    is_listed = all(key in context.known for key in keys[0] | keys[1])
    if rows.is_named and columns.is_named and (table.is_headed or is_listed):
        machines = _Machines(names, _indices(table, names, down), _indices(table, names, across))
        diagonal = (
            sheet.cell(row, column) for (row, _), (_, column) in zip(down, across, strict=False)
        )
        in_order = len(down) == len(across) > 2 and all(map(is_nothing, diagonal))
        if keys[0] & keys[1] or is_listed or not in_order:
            _judge_one_sided(table, machines, context)
            return _with_full_names(table, rows, columns, machines)
        names = MachineNames(sheet)
    # Row and column number k are one machine, which either side may name, or neither.
    _check_square(table, [row for row, _ in down], [column for _, column in across])
    if not (rows.is_named or columns.is_named):
        indices = [names.index(str(number), *cell) for number, cell in enumerate(down, start=1)]
        return _Machines(names, indices, indices)
    if not rows.is_named or (columns.is_named and counts_up(sheet.cell(*cell) for cell in down)):
        down, across = across, down
    indices = _indices(table, names, down)
    if not (rows.is_named and columns.is_named):
        return _Machines(names, indices, indices)
    context.feedback.note(f"{table.place}: the columns are taken for the rows' machines, in order.")
    return _Machines(names, indices, indices, [sheet.text(*cell) for cell in across])


def _indices(table: Table, names: MachineNames, cells: Sequence[tuple[int, int]]) -> list[int]:
    first: dict[int, tuple[int, int]] = {}
    for cell in cells:
        machine = names.index(table.sheet.cell(*cell), *cell)
        if machine in first:
            name = quoted(names.names[machine])
            raise table.sheet.error(*cell, f"{name} is already in {address(*first[machine])}")
        first[machine] = cell
    return list(first)


def _with_full_names(table: Table, rows: _Side, columns: _Side, machines: _Machines) -> _Machines:
    """Where the rows have a number or a code and also a name, a machine list may use either."""
    codes, lines = machines.names.names, [rows.lines[index] for index in rows.having(MACHINE)]
    beside = [rows.place(0)[1] - 1, *(columns.lines[at] for at in columns.having(ASIDE)[:1])]
    for column in (each for each in beside if each >= 0):
        cells = table.sheet.column(column, lines)
        if "" in cells or len(set(map(key_of, cells))) != len(codes):
            continue
        if not all(map(is_number, codes)):
            return replace(machines, other_names=list(map(text_of, cells)))
        if not any(map(is_number, cells)):
            names = MachineNames(table.sheet)
            _indices(table, names, [(row, column) for row in lines])
            return replace(machines, names=names, other_names=codes)
    return machines


def _judge_one_sided(table: Table, machines: _Machines, context: Context) -> None:
    names, known = machines.names.names, context.known
    senders = sorted(set(machines.down) - set(machines.across))
    receivers = sorted(set(machines.across) - set(machines.down))
    are_few = len(senders) * len(receivers) <= MOST_MARGINS**2
    for sender, receiver in product(senders, receivers) if are_few else ():
        are_listed = key_of(names[sender]) in known and key_of(names[receiver]) in known
        if not are_listed and look_alike(names[sender], names[receiver]):
            raise InputError(
                f"{machines.names.places[sender]}: {quoted(names[sender])} has no column, and "
                f"{quoted(names[receiver])} no row. Spell them alike, or list both with "
                "--machines if they are two machines"
            )
    for one_sided, lacking in ((senders, "column"), (receivers, "row")):
        if one_sided:
            listed = names_text([names[machine] for machine in one_sided])
            context.feedback.note(
                f"{table.place}: there is no {lacking} for {listed}; it counts as empty."
            )


def _check_square(table: Table, rows: list[int], columns: list[int]) -> None:
    sheet = table.sheet
    if len(rows) != len(columns):
        raise InputError(
            f"{table.place}: there are {len(rows):,} rows of {len(columns):,} numbers, but a chart "
            "without names must be square. Choose its cells with --range, or another --table-kind"
        )
    is_shifted = not all(map(is_nothing, map(sheet.cell, rows, columns)))
    if (
        is_shifted
        and not sheet.chosen_range
        and any("" in sheet.across(row, columns) for row in rows)
    ):
        raise InputError(
            f"{table.place}: this chart has no names, empty cells, and numbers on its diagonal, so "
            "an empty first column or last row may belong to it. Choose its cells with --range"
        )


def _check_row_length(table: Table, row: int) -> None:
    """In text, a row with a cell too many or too few has its numbers under the wrong names."""
    sheet, right = table.sheet, table.area.right
    cells = sheet.rows[row]
    is_spaced = sheet.separator and not sheet.separator.strip(" ")
    is_unnamed = sheet.separator and table.header is None and sheet.chosen_range is None
    if (is_spaced or is_unnamed) and len(cells) <= right:
        raise sheet.error(row, len(cells), "the row ends too early. Write 0 where nothing moves")
    beyond = sheet.cell(row, right + 1)
    if sheet.separator and is_number(beyond) and len(cells) > len(sheet.rows[table.area.top]):
        cause = f"{quoted(beyond)} has no name above it: the row has too many cells"
        raise sheet.error(row, right + 1, cause)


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
    above = ends(sheet.across(header - 1, table.across)) if header else []
    beside = ends([corner, *set(sheet.column(labels - 1, table.rows) if labels else ())])
    return "columns" if above == ["from"] and "from" not in beside else "rows"


def _lengths(
    table: Table, rows: _Side, columns: _Side, machines: _Machines, numbers: Numbers
) -> list[float] | None:
    names = machines.names.names
    down, across = ([side.lines[at] for at in side.having(MACHINE)] for side in (rows, columns))
    if columns.having(LENGTH) and len(down) == len(names):
        column = columns.lines[columns.having(LENGTH)[0]]
        cells = {machine: (row, column) for machine, row in zip(machines.down, down, strict=True)}
    elif rows.having(LENGTH) and len(across) == len(names):
        row = rows.lines[rows.having(LENGTH)[0]]
        cells = {machine: (row, at) for machine, at in zip(machines.across, across, strict=True)}
    else:
        return None
    lengths = numbers.read(
        [table.sheet.cell(*cells[machine]) for machine in range(len(names))],
        lambda machine: (*cells[machine], f"the length of {names[machine]}"),
        zero_allowed=False,
    )
    return list(map(float, lengths))


def _check_totals(table: Table, rows: _Side, columns: _Side, context: Context) -> None:
    """A total that differs may be stale, or may show that a row was not read as it was meant."""
    if len(totals := columns.having(TOTAL)) != 1:
        return
    down = rows.having(MACHINE)
    stated, sums = _sums(columns, totals[0], columns.having(MACHINE, HIDDEN, UNKNOWN), down)
    for at in np.flatnonzero((stated > 0) & (abs(stated - sums) > 0.005 * sums + 0.5))[:1]:
        place = table.sheet.place(rows.lines[down[at]], columns.lines[totals[0]])
        context.feedback.assume(
            f"A total of the from-to chart is {stated[at]:g}, but its row adds up to "
            f"{sums[at]:g}. The row's own numbers are used.",
            f"{place}: the total is {stated[at]:g}, but the row adds up to {sums[at]:g}. Check the "
            "row, or if the column is a machine's, list that with --machines.",
        )


KIND = Kind("chart", "a from-to chart", "flows", read)
