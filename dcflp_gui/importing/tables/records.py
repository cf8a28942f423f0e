"""What the readers of all lists share: which rows are records, their numbers, and the account."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from dcflp_gui.importing.containers.sheet import Cell, column_letters, filled, quoted, text_of
from dcflp_gui.importing.tables.columns import NUMBER_ROLES
from dcflp_gui.importing.tables.headings import counts_up, is_total, words
from dcflp_gui.importing.tables.numbers import is_blank, without_currency
from dcflp_gui.importing.tables.table import Context, Table
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.model.numbers import Floats

# No machine or product has a name of this many words, and a footnote has.
WORDS_OF_A_NOTE = 5
# A year of months is named in full.
MOST_NAMED = 12
ROWS_SAMPLED = 1000
# The role of the columns that are each read as a demand, one after the other.
DEMANDS = "demands"


def checked(table: Table, context: Context, needs: Sequence[str] = ()) -> Table:
    """The table, if it has records and the columns that its kind needs, and these too."""
    if missing := [role for role in (*table.kind.needs, *needs) if role not in table.roles]:
        raise InputError(
            f"{table.place}: no column was found for {names_text(list(map(quoted, missing)))}, "
            f"which {table.kind.title} must have. {columns_text(table)} Say which it is with "
            + context.role_advice(table, ",".join(missing))
        )
    if not table.rows:
        raise InputError(f"{table.place}: there are headings, but no rows under them")
    return table


def columns_text(table: Table) -> str:
    """A sentence that lists the columns."""
    columns = [each for each in table.columns.titles if table.columns.filled(each)]
    if table.header is None:
        first = table.sheet.across(table.area.top, columns)
        names = [
            f"{column_letters(at)} ({quoted(cell)}, ...)"
            for at, cell in zip(columns, first, strict=True)
        ]
    else:
        names = list(map(table.column_name, columns or table.columns.titles))
    return f"The columns are {names_text(names, 2 * MOST_NAMED)}."


def unexplained_numbers(table: Table) -> list[int]:
    """The columns of numbers that have no role, and whose headings say nothing."""
    return [each for each in unused_numbers(table) if not table.columns.meanings[each].role]


def unused_numbers(table: Table) -> list[int]:
    """The columns of numbers that have no role, but for a first one that counts the rows."""
    unused, first = table.unused, table.area.left
    cells = list(map(text_of, table.columns.samples[first]))
    counts_rows = len(cells) > 2 and counts_up(cells[cells[0] == "0" :])
    numbers = filter(unused.holds_numbers, unused.titles)
    return [each for each in numbers if each != first or not counts_rows]


def ask_for_role(
    table: Table, role: str, columns: Sequence[int], otherwise: str, context: Context
) -> InputError:
    """The question whether one of these `columns`, whose headings do not say so, has the role."""
    message = (
        f"{table.place}: no heading says which column holds the {role}. {columns_text(table)} "
        f"If one does, name it with {context.role_advice(table, role)}. If {otherwise}, say so "
        f"with {context.role_advice(table, 'skip', *columns)}"
    )
    if len(unexplained_numbers(table)) > 1 and role != "length":
        message += "." + context.feedback.split_advice("columns", end="")
    return InputError(message)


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


def rows_where(table: Table, role: str, test: Callable[[Cell], bool]) -> set[int]:
    """The rows whose cell of this role passes the test."""
    cells = table.cells(role)
    passed = set(filter(test, set(cells)))
    return (
        {row for row, cell in zip(table.rows, cells, strict=True) if cell in passed}
        if passed
        else set()
    )


def without(table: Table, rows: Collection[int]) -> Table:
    """The table without these rows."""
    return table.with_rows([row for row in table.rows if row not in rows]) if rows else table


def without_asides(table: Table, asides: Collection[int], context: Context) -> Table:
    """The table without these rows, which are no records. The user is told of them."""
    if said := [row for row in sorted(asides) if table.written(row)]:
        names = [f"row {row + 1} ({quoted(table.written(row)[0])})" for row in said]
        context.feedback.note(
            f"{table.sheet.title}: skipped as totals, titles or notes: {names_text(names)}."
        )
    return checked(without(table, asides), context)


def is_aside(table: Table, row: int) -> bool:
    """For a row that lacks what a record needs: whether it is a total, a title or a note."""
    in_roles = table.sheet.across(row, table.columns_of(*table.kind.roles))
    return not filled(in_roles) or is_alone(table, row) or has_total(table, row)


def filled_down(
    table: Table,
    roles: Sequence[str],
    starts: Collection[int] = (),
    sources: Collection[int] | None = None,
) -> Table:
    """The table in which an empty cell of these roles has what stands above it.

    Nothing is carried into the rows `starts` or past them, and only from the `sources`, if given.
    """
    sheet, rows = table.sheet, None
    for column in table.columns_of(*roles):
        cells = sheet.column(column, table.rows)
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


def rows_text(rows: Sequence[int]) -> str:
    """Such as "rows 3 and 7"."""
    return f"row{'s' if len(rows) > 1 else ''} {names_text([str(row + 1) for row in rows])}"


def read_numbers(
    table: Table,
    role: str,
    meaning: Callable[[int], str],
    context: Context,
    *,
    zero_allowed: bool = True,
) -> Floats:
    """The numbers with this role. `meaning` says what the number of a row is, for a message.

    Several columns are added up if the user has chosen them, and are otherwise asked about.
    """
    columns, numbers = table.roles[role], context.numbers(table)
    is_amount = role in ("trips", "quantity")
    if columns[1:] and not (is_amount and role in table.chosen):
        raise _which(table, role, context, may_be_added=is_amount)
    _check_split_numbers(table)

    def read(column: int) -> Floats:
        cells = table.sheet.column(column, table.rows)
        if role == "move-cost":
            cells = list(map(without_currency, cells))
        elif role == "share":
            cells = [cell.rstrip("% ") if isinstance(cell, str) else cell for cell in cells]
        return numbers.read(
            cells,
            lambda index: (table.rows[index], column, meaning(table.rows[index])),
            zero_allowed=zero_allowed,
            signed=role in ("x", "y", "infeed", "outfeed"),
        )

    total: Floats = np.sum(list(map(read, columns)), axis=0)
    return total


def given_numbers(
    table: Table, role: str, meaning: Callable[[int], str], context: Context
) -> dict[int, float]:
    """The same by row, for the cells that are not blank."""
    if role not in table.roles:
        return {}
    each_blank = (
        rows_where(table.with_roles({role: [at]}), role, is_blank) for at in table.roles[role]
    )
    table = without(table, set.intersection(*each_blank))
    zero_allowed = role not in ("load-size", "max-length", "frontage")
    values = read_numbers(table, role, meaning, context, zero_allowed=zero_allowed)
    return dict(zip(table.rows, values.tolist(), strict=True))


def _which(table: Table, role: str, context: Context, *, may_be_added: bool) -> InputError:
    columns = table.roles[role]
    listed = names_text([table.column_name(column) for column in columns], MOST_NAMED)
    message = (
        f"{table.place}: each of the columns {listed} could hold the {role.replace('-', ' ')}. "
        f"Choose one, as with {context.role_advice(table, role, columns[0])}"
    )
    if may_be_added:
        message += f", or add them up with {context.role_advice(table, role, *columns)}."
        message += context.feedback.split_advice("columns", end="")
    return InputError(message)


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
                raise sheet.error(
                    row,
                    column,
                    f"the row has more cells than the table has columns. If {first},{second} "
                    "is one number, put it in quotation marks or write it without a comma",
                )


def account_for(table: Table, context: Context, shape: str = "") -> None:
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
    context.feedback.note(f"{table.place}: {table.kind.title}{shape}, with {taken}.{unused}")
