"""What the readers of all lists share: which rows are records, their numbers, and the account."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from dcflp_gui.importing.containers.sheet import (
    Cell,
    Sheet,
    column_letters,
    filled,
    quoted,
    text_of,
)
from dcflp_gui.importing.tables import vocabulary
from dcflp_gui.importing.tables.columns import NUMBER_ROLES
from dcflp_gui.importing.tables.headings import (
    count_headings,
    counts_up,
    is_total,
    phrase,
    phrases,
    words,
)
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import is_blank, without_currency
from dcflp_gui.importing.tables.table import Table
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.model.numbers import Floats

# No machine or product has a name of this many words, and a footnote has.
WORDS_OF_A_NOTE = 5
ROWS_SAMPLED = 1000
# The role of the columns that are each read as a demand, one after the other.
DEMANDS = "demands"
_NEVER_ZERO = ("length", "load-size", "max-length", "frontage")
_SIGNED = ("x", "y", "infeed", "outfeed")
_SIDES = {word: side for side, entries in vocabulary.SIDES.items() for word in phrases(entries)}


def checked(table: Table, *needs: str) -> Table:
    """The table, if it has records and the columns that its kind needs, and these too."""
    if missing := [role for role in (*table.kind.needs, *needs) if role not in table.roles]:
        doubt = (
            f"no column was found for {names_text(list(map(quoted, missing)))}, which "
            f"{table.kind.title} must have"
        )
        if table.kind.holds in ("stations", "cells", "rules"):
            raise InputError(f"{table.place}: {doubt}. Write that heading above it")
        raise table.question(doubt, {"one holds it": table.role_flag(",".join(missing))})
    if not table.rows:
        raise InputError(f"{table.place}: there are headings, but no rows under them")
    return table


def with_one_column(table: Table, role: str) -> Table:
    """Of a machine's code and its name, the one that the machine list knows, or the fullest."""

    def merit(column: int) -> tuple[bool, int]:
        cells = table.sheet.column(column, table.rows[:ROWS_SAMPLED])
        keys = [key_of(cell) for cell in cells if not is_blank(cell)]
        return any(key in table.context.known for key in keys), len(keys)

    return table.with_roles({role: [max(table.roles[role], key=merit)]})


def unused_numbers(table: Table) -> list[int]:
    """The columns of numbers that have no role, but for a first one that counts the rows."""
    unused, first = table.unused, table.area.left
    cells = list(map(text_of, table.columns.samples[first]))
    counts_rows = len(cells) > 2 and counts_up(cells[cells[0] == "0" :])
    numbers = filter(unused.holds_numbers, unused.titles)
    return [each for each in numbers if each != first or not counts_rows]


def unexplained_numbers(table: Table) -> list[int]:
    """Those of them whose headings say nothing."""
    return [each for each in unused_numbers(table) if not table.columns.meanings[each].role]


def ask_for_role(table: Table, role: str, columns: Sequence[int], otherwise: str) -> InputError:
    """The question whether one of these `columns`, whose headings do not say so, has the role."""
    answers = {"one does": table.role_flag(role), otherwise: table.role_flag("skip", *columns)}
    if len(unexplained_numbers(table)) > 1 and role != "length":
        answers["each holds a demand"] = table.split_flag("columns")
    return table.question(f"no heading says which column holds the {role}", answers)


def is_alone(table: Table, row: int) -> bool:
    """Whether the row has only one cell."""
    return len(table.written(row)) == 1


def has_total(table: Table, row: int) -> bool:
    """Whether the row says Total, or "Saw total" as subtotals do."""
    return any(is_total(word) for cell in table.written(row) for word in words(text_of(cell)))


def reads_as_note(cell: Cell) -> bool:
    """Whether it is a remark rather than a name."""
    text = text_of(cell)
    return ":" in text or text[:1] in "#*(" or len(text.split()) >= WORDS_OF_A_NOTE


def is_aside(table: Table, row: int) -> bool:
    """For a row that lacks what a record needs: whether it is a total, a title or a note."""
    in_roles = table.sheet.across(row, table.columns_of(*table.kind.roles))
    return not filled(in_roles) or is_alone(table, row) or has_total(table, row)


def without_asides(table: Table, asides: Collection[int]) -> Table:
    """The table without these rows, which are no records. The user is told of them."""
    if said := [row for row in sorted(asides) if table.written(row)]:
        names = [f"row {row + 1} ({quoted(table.written(row)[0])})" for row in said]
        table.note(f"skipped as totals, titles or notes: {names_text(names)}.")
    return checked(table.without(asides))


def filled_down(
    table: Table, *roles: str, starts: Collection[int] = (), sources: Collection[int] | None = None
) -> Table:
    """The table in which an empty cell of these roles has what stands above it.

    Nothing is carried into the rows `starts` or past them, and only from the `sources`, if given.
    """
    sheet, rows = table.sheet, None
    for column in table.columns_of(*roles):
        cells = table.column(column)
        last: Cell = ""
        for row, cell in zip(table.rows, cells, strict=True) if "" in cells else ():
            if cell != "" or row in starts:
                last = cell if sources is None or row in sources else ""
            elif last != "":
                rows = rows or list(sheet.rows)
                own = [*rows[row], *[""] * (column + 1 - len(rows[row]))]
                own[column] = last
                rows[row] = own
    return table if rows is None else replace(table, sheet=replace(sheet, rows=rows))


def rows_text(rows: Collection[int]) -> str:
    """Such as "rows 3 and 7"."""
    return f"row{'s' if len(rows) > 1 else ''} {names_text([str(row + 1) for row in sorted(rows)])}"


def side_named(cell: Cell) -> str:
    """The side of the track that the cell names in any language; empty if it names none."""
    return _SIDES.get(phrase(text_of(cell)), "")


def stated_side(sheet: Sheet, row: int, columns: Sequence[int]) -> str:
    """The side in the row's cells of these columns, which may be left blank."""
    for column in (each for each in columns if not is_blank(sheet.cell(row, each))):
        if side := side_named(cell := sheet.cell(row, column)):
            return side
        raise sheet.error(row, column, f"{quoted(cell)} is no side. Write inside or outside")
    return ""


def meaning(table: Table, row: int, role: str) -> str:
    """Such as "the load size of Hub" or "the flow from Saw to Mill"."""
    what = "flow" if role == "trips" else role.replace("-", " ")
    if "from" in table.roles:
        return f"the {what} from {table.text(row, 'from')} to {table.text(row, 'to')}"
    name = table.text(row, table.kind.identity[0])
    noun = "station " if table.kind.holds == "stations" and name else ""
    return f"the {what} of {noun}{name or 'this row'}"


def read_numbers(table: Table, role: str) -> Floats:
    """The numbers with this role, with 0 for a blank.

    Several columns are added up if the user has chosen them, and are otherwise asked about.
    """
    columns, is_amount = table.roles[role], role in ("trips", "quantity")
    if columns[1:] and not (is_amount and role in table.chosen):
        answers = {"the first does": table.role_flag(role, columns[0])}
        if is_amount:
            answers["they add up"] = table.role_flag(role, *columns)
            answers["each holds a demand"] = table.split_flag("columns")
        listed = names_text(list(map(table.column_name, columns)))
        raise table.question(f"each of {listed} could hold the {role.replace('-', ' ')}", answers)
    _check_split_numbers(table)

    def read(column: int) -> Floats:
        cells = table.column(column)
        if role == "move-cost":
            cells = list(map(without_currency, cells))
        elif role == "share":
            cells = [cell.rstrip("% ") if isinstance(cell, str) else cell for cell in cells]
        return table.numbers.read(
            cells,
            lambda index: (table.rows[index], column, meaning(table, table.rows[index], role)),
            zero_allowed=role not in _NEVER_ZERO,
            signed=role in _SIGNED,
        )

    total: Floats = np.sum(list(map(read, columns)), axis=0)
    return total


def given_numbers(table: Table, role: str) -> dict[int, float]:
    """The same by row, for the cells that are not blank."""
    if role not in table.roles:
        return {}
    table = table.without(table.rows_where(table.roles[role], is_blank))
    return dict(zip(table.rows, read_numbers(table, role).tolist(), strict=True))


def _check_split_numbers(table: Table) -> None:
    """Unquoted between commas, 2,5 or 1,200 falls into two cells, and would be read as 2 or 1."""
    sheet = table.sheet
    if sheet.separator != "," or "step" in table.roles or not table.rows:
        return
    if table.header is None:
        width = longest = min(len(sheet.rows[row]) for row in table.rows[:ROWS_SAMPLED])
    else:
        # A row as long as the headings only has a column without a heading.
        width = 1 + max((at for at, title in table.columns.titles.items() if title), default=0)
        longest = max(len(sheet.rows[row]) for row in (table.area.top, table.header))
    for row in (row for row in table.rows if len(sheet.rows[row]) > longest):
        for column in table.columns_of(*NUMBER_ROLES) if sheet.cell(row, width) != "" else ():
            first, second = sheet.text(row, column), sheet.text(row, column + 1)
            if first[-1:].isdigit() and second[:1].isdigit():
                cause = (
                    f"the row has more cells than the table has columns. If {first},{second} "
                    "is one number, put it in quotation marks or write it without a comma"
                )
                raise sheet.error(row, column, cause)


def account_for(table: Table, shape: str = "") -> None:
    """Say which column was taken for what, and which were not taken."""

    def columns_of(role: str) -> str:
        columns = table.roles[role]
        if role == "step":
            return f"{column_letters(columns[0])} to {column_letters(columns[-1])}"
        return " and ".join(map(table.column_name, columns))

    roles = [role for role in table.kind.roles if role in table.roles]
    taken = ", ".join(f"{role.replace('-', ' ')} in {columns_of(role)}" for role in roles)
    used, sample = table.columns_of(*roles, DEMANDS), table.rows[:ROWS_SAMPLED]
    others = [
        table.column_name(column)
        for column in table.columns.titles
        if column not in used and filled(table.sheet.column(column, sample))
    ]
    noun = "columns" if len(others) > 1 else "column"
    unused = f" Not used: {noun} {names_text(others)}." if others else ""
    table.note(f"{table.kind.title}{shape}, with {taken}.{unused}")
    titles = table.columns.titles
    has_figures = any(table.columns.holds_numbers(each) for each in titles if titles[each])
    if table.header is not None and not (
        count_headings(titles.values()) or has_figures or table.is_headed
    ):
        guess = (
            f"the first row, with {quoted(table.written(table.header)[0])}, is taken for headings"
        )
        table.assume(guess, "If it is a record, write a row of headings above it.")
