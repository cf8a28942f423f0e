"""A from-to chart."""

import re
from collections.abc import Sequence
from itertools import product

import numpy as np

from dcflp_gui.files.limits import check_machine_count
from dcflp_gui.importing.containers.sheet import Cell, column_letters, quoted, text_of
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
from dcflp_gui.importing.tables.names import check_unique, key_of, look_alike
from dcflp_gui.importing.tables.numbers import are_good, is_blank, is_nothing, is_number
from dcflp_gui.importing.tables.selection import skips_hidden
from dcflp_gui.importing.tables.table import Flows, Kind, Table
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
Place = tuple[int, int]


class _Side:
    """The rows or the columns of a chart. Each has a name, its `values`, and one of the `sorts`.

    `machines` has the index of the machine for each line that is one.
    """

    def __init__(self, table: Table, values: Floats, *, is_down: bool) -> None:
        self._sheet, self._is_down, self.values = table.sheet, is_down, values
        self.lines = table.rows if is_down else table.across
        self.is_named = (table.labels if is_down else table.header) is not None
        left = table.area.left if table.labels is None else table.labels
        self.places = [(line, left) if is_down else (table.area.top, line) for line in self.lines]
        self.names = [table.sheet.cell(*each) if self.is_named else "" for each in self.places]
        self.keys = list(map(key_of, self.names))
        self.sorts = [MACHINE] * len(self.lines)
        self.machines: list[int] = []

    def having(self, *sorts: str) -> list[int]:
        return [index for index, sort in enumerate(self.sorts) if sort in sorts]

    def lines_of(self, sort: str) -> list[int]:
        return [self.lines[index] for index in self.having(sort)]

    def cells(self, index: int, crossing: Sequence[int]) -> list[Cell]:
        read = self._sheet.across if self._is_down else self._sheet.column
        return read(self.lines[index], crossing)

    def described(self, index: int) -> str:
        line, name = self.lines[index], self.names[index]
        where = f"row {line + 1}" if self._is_down else f"column {column_letters(line)}"
        return f"{where} ({quoted(name)})" if name != "" else where

    def sums(self, index: int, parts: list[int], crossing: list[int]) -> tuple[Floats, Floats]:
        """A line's values, and the sums of the lines `parts`. A faulty cell is refused later."""
        values = self.values[np.ix_([index, *parts], crossing)]
        values = np.where(are_good(values), values, 0.0)
        return values[0], values[1:].sum(axis=0)


def read(table: Table) -> Flows:
    """The flows without the chart's totals, and its lengths if it has any."""
    sheet, feedback = table.sheet, table.context.feedback
    if max(len(table.rows), len(table.across)) > MAX_MACHINES + MOST_MARGINS:
        check_machine_count(max(len(table.rows), len(table.across)), table.place)
    values = np.zeros((len(table.rows), len(table.across)))
    for index, row in feedback.through(enumerate(table.rows), len(values), len(table.across)):
        values[index] = table.numbers.values(sheet.across(row, table.across))
    rows, columns = _Side(table, values, is_down=True), _Side(table, values.T, is_down=False)
    _sort_lines(table, rows, columns)
    places, rows.machines, columns.machines = _machines(table, rows, columns)
    is_nameless = not (rows.is_named or columns.is_named)
    names = [str(at + 1) if is_nameless else sheet.text(*each) for at, each in enumerate(places)]
    check_machine_count(len(names), table.place)
    told = [FROM_SIDES.get(pair) for pair in column_choices(table.context.options.columns)]
    is_turned = (next(filter(None, told), None) or _from_side(table)) == "columns"
    direction = "columns are from, and rows to" if is_turned else "rows are from, and columns to"
    table.note(f"a from-to chart of {len(names):,} machines; {direction}.")
    matrix = _matrix(table, rows, columns, names, is_turned=is_turned)
    _check_totals(table, rows, columns)
    mentioned, lengths = (
        [sheet.place(*each) for each in places],
        _lengths(table, rows, columns, names),
    )
    return Flows(names, mentioned, matrix, lengths=lengths, nameless=is_nameless)


def _matrix(
    table: Table, rows: _Side, columns: _Side, names: list[str], *, is_turned: bool
) -> Floats:
    for row in rows.lines_of(MACHINE):
        _check_row_length(table, row)
    values = rows.values[np.ix_(rows.having(MACHINE), columns.having(MACHINE))]
    diagonal = np.equal.outer(rows.machines, columns.machines)
    if (values[diagonal] > 0).any():
        table.note("the numbers on the diagonal are ignored.")
    values[diagonal] = 0
    if not (good := are_good(values)).all():
        down, across = np.unravel_index(good.argmin(), good.shape)
        cell = rows.lines_of(MACHINE)[down], columns.lines_of(MACHINE)[across]
        ends = [names[rows.machines[down]], names[columns.machines[across]]]
        meaning = "the flow from {} to {}".format(*(ends[::-1] if is_turned else ends))
        table.numbers.read([table.sheet.cell(*cell)], lambda _: (*cell, meaning))
    matrix = np.zeros((len(names), len(names)))
    (matrix.T if is_turned else matrix)[np.ix_(rows.machines, columns.machines)] = values
    return matrix


def _lengths(table: Table, rows: _Side, columns: _Side, names: list[str]) -> list[float] | None:
    if columns.having(LENGTH) and len(rows.machines) == len(names):
        side, places = rows, product(rows.lines_of(MACHINE), columns.lines_of(LENGTH)[:1])
    elif rows.having(LENGTH) and len(columns.machines) == len(names):
        side, places = columns, product(rows.lines_of(LENGTH)[:1], columns.lines_of(MACHINE))
    else:
        return None
    cells = dict(zip(side.machines, places, strict=True))
    lengths = table.numbers.read(
        [table.sheet.cell(*cells[machine]) for machine in range(len(names))],
        lambda machine: (*cells[machine], f"the length of {names[machine]}"),
        zero_allowed=False,
    )
    return list(map(float, lengths))


def _sort_lines(table: Table, rows: _Side, columns: _Side) -> None:
    """Tell the machines from the totals, lengths and notes, and say which lines are skipped."""
    known, both = table.context.known, set(rows.keys) & set(columns.keys) - {""}
    if rows.is_named and columns.is_named:
        for side, other in ((rows, columns), (columns, rows)):
            crossing = other.lines_of(MACHINE)
            for index, (name, key) in enumerate(zip(side.names, side.keys, strict=True)):
                if key not in known and (key not in both or is_total(name) or is_pivot_blank(name)):
                    side.sorts[index] = _sort_of(name, side.cells(index, crossing))
        _find_machines_called_total(table, rows, columns)
        _find_footnotes(rows, columns, {*both, *known})
    elif any(is_total(side.names[-1]) and side.keys[-1] not in known for side in (rows, columns)):
        rows.sorts[-1] = columns.sorts[-1] = TOTAL
    _find_unnamed_totals(table, rows, columns)

    def lines(sort: str) -> str:
        return names_text(
            [side.described(at) for side in (rows, columns) for at in side.having(sort)]
        )

    for side, noun in ((rows, "row"), (columns, "column")):
        for index in side.having(NAMELESS):
            cause = f"this {noun} of the chart has numbers, but no name"
            raise table.sheet.error(*side.places[index], cause)
    for sort, what in ((TOTAL, "totals"), (ASIDE, "being no machine")):
        if lines(sort):
            table.note(f"skipped as {what}: {lines(sort)}.")
    if lines(UNKNOWN):
        table.assume(
            "flows that name no machine are left out",
            f"Those in {lines(UNKNOWN)} belong to no machine. Fill in the machines in the data "
            "behind the pivot table.",
        )
    hidden = [
        (side, index)
        for side, own in ((rows, table.sheet.hidden_rows), (columns, table.sheet.hidden_columns))
        for index in side.having(MACHINE)
        if side.lines[index] in own
    ]
    if hidden and skips_hidden(table, names_text([side.described(at) for side, at in hidden])):
        for side, index in hidden:
            side.sorts[index] = HIDDEN
    if not (rows.having(MACHINE) and columns.having(MACHINE)):
        raise InputError(f"{table.place}: the chart shows no flows between machines")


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
        has_flows = len(cells) > len(texts) and not counts_up(cells)
        return NAMELESS if has_flows else ASIDE if cells else EMPTY
    if found.role == "length" and found.strength >= QUALIFIED:
        return LENGTH
    is_about = {
        "unrelated": "%" in text or text == "#" or mentions(text, vocabulary.OTHER_TITLES),
        "name": len(set(cells)) == len(cells) > 2,
    }.get(found.role, found.role in ("size", "note", "group") and found.strength == STRONG)
    # One text with a digit in it is a faulty flow, and is refused as that.
    is_faulty = len(texts) == 1 and (texts[0][0] == "#" or any(map(str.isdigit, texts[0])))
    return ASIDE if is_about or (texts and len(texts) == len(cells) and not is_faulty) else MACHINE


def _find_machines_called_total(table: Table, rows: _Side, columns: _Side) -> None:
    """A Total that has a row and a column is a machine if neither adds up the others."""

    def adds_up(side: _Side, index: int, other: _Side) -> bool:
        others = [each for each in side.having(MACHINE, TOTAL) if each != index]
        for parts in (side.having(MACHINE), others):
            stated, sums = side.sums(index, parts, other.having(MACHINE))
            is_near = (stated >= STALE_SHARE * sums) & (sums >= STALE_SHARE * stated)
            if stated.any() and is_near[stated + sums > 0].mean() >= 2 / 3:
                return True
        return False

    totals = [{side.keys[index] for index in side.having(TOTAL)} for side in (rows, columns)]
    for key in sorted(totals[0] & totals[1]):
        down, across = rows.keys.index(key), columns.keys.index(key)
        has_flows = (rows.values[down] > 0).any() or (columns.values[across] > 0).any()
        if has_flows and not adds_up(rows, down, columns) and not adds_up(columns, across, rows):
            rows.sorts[down] = columns.sorts[across] = MACHINE
            guess = (
                f"{quoted(rows.names[down])} does not add up the others, and is taken for a machine"
            )
            table.assume(guess, "If it is none, delete its row and column.")


def _find_footnotes(rows: _Side, columns: _Side, machines: set[str]) -> None:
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


def _find_unnamed_totals(table: Table, rows: _Side, columns: _Side) -> None:
    """Under any name or none, a last row or column that adds up all the others is their total."""
    lines = {side: side.having(MACHINE, NAMELESS) for side in (rows, columns)}
    if min(map(len, lines.values())) < 3:
        return

    def adds_up(side: _Side, other: _Side) -> bool:
        (*parts, last), crossing = lines[side], lines[other][:-1]
        stated, sums = side.sums(last, parts, crossing)
        if side.keys[last] in table.context.known or not np.allclose(stated, sums, 1e-6, 0):
            return False
        # A machine that only gets as much as one other does is no total.
        return bool(((side.values[np.ix_(parts, crossing)] > 0).sum(axis=0) > 1).any())

    pairs = ((rows, columns), (columns, rows))
    is_sum = {side: adds_up(side, other) for side, other in pairs}
    for side, other in pairs:
        last = lines[side][-1]
        is_one_sided = side.is_named and other.is_named and side.keys[last] not in other.keys
        if is_sum[side] and (is_sum[other] or is_one_sided):
            side.sorts[last] = TOTAL


def _machines(
    table: Table, rows: _Side, columns: _Side
) -> tuple[list[Place], list[int], list[int]]:
    """The cell that names each machine, and the machine of each row and of each column."""
    sheet, known = table.sheet, table.context.known
    down, across = ([side.places[at] for at in side.having(MACHINE)] for side in (rows, columns))
    spellings = [cells for cells, side in ((down, rows), (across, columns)) if side.is_named]
    for cells in spellings:
        check_unique(sheet, cells)
    sources, targets = ([key_of(sheet.cell(*cell)) for cell in cells] for cells in (down, across))
    diagonal = [
        sheet.cell(row, column) for (row, _), (_, column) in zip(down, across, strict=False)
    ]
    has_empty_diagonal = len(down) == len(across) and all(map(is_nothing, diagonal))
    may_be_in_order = has_empty_diagonal and len(down) > 2 and set(sources).isdisjoint(targets)
    is_listed = all(key in known for key in sources + targets)
    if spellings[1:] and (is_listed or (table.is_headed and not may_be_in_order)):
        places = dict(zip(sources, down, strict=True))
        places |= {
            key: cell for key, cell in zip(targets, across, strict=True) if key not in places
        }
        _judge_one_sided(table, places, sources, targets)
        indices = {key: index for index, key in enumerate(places)}
        named = _best_spelling(table, [list(places.values())], rows, columns)
        return named, [indices[key] for key in sources], [indices[key] for key in targets]
    # Row and column number k are one machine, which either side may name, or neither.
    if len(down) != len(across):
        raise InputError(
            f"{table.place}: there are {len(down):,} rows of {len(across):,} numbers, but a chart "
            "without names must be square. Choose its cells with --range, or another --table-kind"
        )
    has_gaps = any("" in sheet.across(row, columns.lines) for row, _ in down)
    if not has_empty_diagonal and not sheet.chosen_range and has_gaps:
        raise InputError(
            f"{table.place}: this chart has no names, empty cells, and numbers on its diagonal, so "
            "an empty first column or last row may belong to it. Choose its cells with --range"
        )
    if spellings[1:]:
        table.note("the columns are taken for the rows' machines, in order.")
    order = list(range(len(down)))
    return _best_spelling(table, spellings, rows, columns) if spellings else down, order, order


def _best_spelling(
    table: Table, spellings: list[list[Place]], rows: _Side, columns: _Side
) -> list[Place]:
    """Of numbers, codes and names, those of the machine list count, or else the words."""
    beside = [rows.places[0][1] - 1, *columns.lines_of(ASIDE)[:1]] if rows.is_named else []
    for column in beside:
        keys = set(map(key_of, table.sheet.column(max(column, 0), rows.lines_of(MACHINE))))
        if column >= 0 and "" not in keys and len(keys) == len(spellings[0]):
            spellings = [*spellings, [(row, column) for row in rows.lines_of(MACHINE)]]

    def merit(cells: list[Place]) -> tuple[bool, ...]:
        names = [table.sheet.cell(*cell) for cell in cells]
        is_listed = all(key_of(name) in table.context.known for name in names)
        return is_listed, not all(map(is_number, names)), not counts_up(names)

    return max(spellings, key=merit)


def _judge_one_sided(
    table: Table, places: dict[str, Place], sources: list[str], targets: list[str]
) -> None:
    names = {key: table.sheet.text(*cell) for key, cell in places.items()}
    senders, receivers = (
        [key for key in names if key not in others] for others in (set(targets), set(sources))
    )
    are_few = len(senders) * len(receivers) <= MOST_MARGINS**2
    for sender, receiver in product(senders, receivers) if are_few else ():
        are_listed = sender in table.context.known and receiver in table.context.known
        if not are_listed and look_alike(sender, receiver):
            cause = (
                f"{quoted(names[sender])} has no column, and {quoted(names[receiver])} no row. "
                "Spell them alike, or list both with --machines if they are two machines"
            )
            raise table.sheet.error(*places[sender], cause)
    for keys, lacking in ((senders, "column"), (receivers, "row")):
        if listed := names_text([names[key] for key in keys]):
            table.note(f"there is no {lacking} for {listed}; it counts as empty.")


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
        doubt = f"{quoted(corner)} does not show which way the flows go"
        answers = {f"the {side} are from": f"--columns from={side}" for side in ("rows", "columns")}
        raise table.question(doubt, answers, (header, labels))
    above = ends(sheet.across(header - 1, table.across)) if header else []
    beside = ends([corner, *set(table.column(labels - 1) if labels else ())])
    return "columns" if above == ["from"] and "from" not in beside else "rows"


def _check_totals(table: Table, rows: _Side, columns: _Side) -> None:
    """A total that differs may be stale, or may show that a row was not read as it was meant."""
    if len(totals := columns.having(TOTAL)) != 1:
        return
    down = rows.having(MACHINE)
    stated, sums = columns.sums(totals[0], columns.having(MACHINE, HIDDEN, UNKNOWN), down)
    for at in np.flatnonzero((stated > 0) & (abs(stated - sums) > 0.005 * sums + 0.5))[:1]:
        table.assume(
            f"a total of the from-to chart is {stated[at]:g}, but its row adds up to {sums[at]:g}. "
            "The row's own numbers are used",
            f"Check {rows.described(down[at])}, or if {columns.described(totals[0])} is a "
            "machine's, list that with --machines.",
        )


KIND = Kind("chart", "a from-to chart", "flows", read)
