"""What the readers of all lists share: their checks, and their account of the columns."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from dcflp_gui.importing.containers.sheet import Cell, column_letters, filled, quoted, text_of
from dcflp_gui.importing.tables.bodies import ROWS_REMEMBERED
from dcflp_gui.importing.tables.columns import NUMBER_ROLES
from dcflp_gui.importing.tables.headings import is_total, words
from dcflp_gui.importing.tables.numbers import Numbers, is_blank, without_currency
from dcflp_gui.importing.tables.table import Context, Table
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.model.numbers import Floats

# No machine or product has a name of this many words, and a footnote has.
WORDS_OF_A_NOTE = 5
# A year of months is named in full.
MOST_NAMED = 12
# The role of the columns that are each read as a demand, one after the other.
DEMANDS = "demands"
# Several columns that the user gives one of these roles are added up.
_ADDED_ROLES = {"trips", "quantity"}


def checked(table: Table, context: Context, needs: Sequence[str] | None = None) -> Table:
    """The table, if it has records, the columns that it needs, and one column for each number."""
    needs = table.kind.needs if needs is None else needs
    if missing := [role for role in needs if role not in table.roles]:
        advice = context.column_advice(table, ",".join(f"{role}=LETTER" for role in missing))
        raise InputError(
            f"{table.place}: no column was found for {names_text(list(map(quoted, missing)))}, "
            f"which {table.kind.title} must have. Say which it is with {advice}"
        )
    if not table.rows:
        raise InputError(f"{table.place}: there are headings, but no rows under them")
    for role in ("trips", "quantity", "load-size", "length"):
        if len(table.roles.get(role, ())) > 1 and role not in table.chosen & _ADDED_ROLES:
            raise _which(table, role, table.roles[role], context)
    _check_split_numbers(table)
    return table


def spare_numbers(table: Table) -> list[int]:
    """The columns of numbers that have no role, and that do not just count the rows."""
    return table.block.columns.without(table.roles).numbers()


def unexplained_numbers(table: Table) -> list[int]:
    """Those of them whose headings say nothing."""
    meanings = table.block.columns.meanings
    return [each for each in spare_numbers(table) if meanings[each].role in ("", "from", "to")]


def with_only_number(table: Table, role: str, columns: Sequence[int], context: Context) -> Table:
    """Where no heading claims the role, it goes to the one of these columns, if there is one."""
    if len(columns) > 1:
        raise _which(table, role, columns, context)
    if not columns:
        return table
    guessed = (*table.guessed_roles, role)
    table = replace(table, roles=table.roles | {role: list(columns)}, guessed_roles=guessed)
    _check_split_numbers(table)
    return table


def _which(table: Table, role: str, columns: Sequence[int], context: Context) -> InputError:
    listed = names_text([table.column_name(column) for column in columns], MOST_NAMED)
    first, last = column_letters(columns[0]), column_letters(columns[-1])
    message = (
        f"{table.place}: each of the columns {listed} could hold the {role.replace('-', ' ')}. "
        f"Choose one, as with {context.column_advice(table, f'{role}={first}')}"
    )
    if role in _ADDED_ROLES and columns[-1] - columns[0] == len(columns) - 1:
        message += f", or add them up with {context.column_advice(table, f'{role}={first}:{last}')}"
    if role in _ADDED_ROLES:
        message += "." + context.feedback.split_advice("columns", end="")
    return InputError(message)


def _check_split_numbers(table: Table) -> None:
    """Unquoted between commas, 2,5 or 1,200 falls into two cells, and would be read as 2 or 1."""
    sheet = table.sheet
    if sheet.separator != "," or "step" in table.roles:
        return
    if table.header is None:
        width = longest = min(len(sheet.rows[row]) for row in table.rows[:ROWS_REMEMBERED])
    else:
        # A row as long as the headings only has a column without a heading.
        width = 1 + max(column for column, title in table.block.headings.items() if title != "")
        longest = max(len(sheet.rows[row]) for row in (table.area.top, table.header))
    for row in table.rows:
        if len(sheet.rows[row]) > longest and sheet.rows[row][width] != "":
            _refuse_split_number(table, row)


def _refuse_split_number(table: Table, row: int) -> None:
    for column in (column for role in NUMBER_ROLES for column in table.roles.get(role, ())):
        first, second = table.sheet.text(row, column), table.sheet.text(row, column + 1)
        if first[-1:].isdigit() and second[:1].isdigit():
            raise table.sheet.error(
                row,
                column,
                f"the row has more cells than the table has columns. If {first},{second} "
                "is one number, put it in quotation marks or write it without a comma",
            )


def read_numbers(
    table: Table,
    role: str,
    numbers: Numbers,
    meaning: Callable[[int], str],
    *,
    zero_allowed: bool = True,
) -> Floats:
    """The sum of the columns with this role. `meaning` says what a record's number is, by index."""

    def read(column: int) -> Floats:
        cells = table.sheet.column(column, table.rows)
        return numbers.read(
            list(map(without_currency, cells)) if role == "move_cost" else cells,
            lambda index: (table.rows[index], column, meaning(index)),
            zero_allowed=zero_allowed,
        )

    first, *others = map(read, table.roles[role])
    return np.sum([first, *others], axis=0) if others else first


def given_numbers(
    table: Table, role: str, numbers: Numbers, meaning: Callable[[int], str]
) -> dict[int, float]:
    """By row, the numbers that are not blank. `meaning` says what the number of a row is."""
    columns = table.roles.get(role)
    if not columns:
        return {}
    rows = [row for row in table.rows if not all(map(is_blank, table.sheet.across(row, columns)))]
    values = read_numbers(
        only_rows(table, rows),
        role,
        numbers,
        lambda index: meaning(rows[index]),
        zero_allowed=role not in ("load-size", "max-length", "frontage"),
    )
    return dict(zip(rows, values.tolist(), strict=True))


def only_rows(table: Table, rows: Sequence[int]) -> Table:
    """The table with these records only."""
    return replace(table, rows=rows)


def first_column(table: Table, role: str) -> Table:
    """With one column for this role, where several are not to be added up."""
    columns = table.roles.get(role)
    return replace(table, roles=table.roles | {role: columns[:1]}) if columns else table


def _cells(table: Table, row: int) -> Sequence[Cell]:
    return table.sheet.rows[row][table.area.left : table.area.right + 1]


def has_total(table: Table, row: int) -> bool:
    """Also "Saw total", as subtotals are labelled."""
    return any(is_total(word) for cell in _cells(table, row) for word in words(text_of(cell)))


def is_alone(table: Table, row: int) -> bool:
    """Whether the row has only one cell."""
    return len(filled(_cells(table, row))) == 1


def first_text(table: Table, row: int) -> str:
    """The first thing that the row says."""
    return next((text_of(cell) for cell in _cells(table, row) if cell != ""), "")


def reads_as_note(cell: Cell) -> bool:
    """Whether it is a remark rather than a name."""
    text = text_of(cell)
    return ":" in text or text[:1] in "#*(" or len(text.split()) >= WORDS_OF_A_NOTE


def rows_text(rows: Sequence[int]) -> str:
    """Such as "rows 3 and 7"."""
    return f"row{'s' if len(rows) > 1 else ''} {names_text([str(row + 1) for row in rows])}"


def account_for(table: Table, context: Context, shape: str = "") -> None:
    """Say what was taken for what, and which rows and columns were not taken."""
    roles = [role for role in table.kind.roles if role in table.roles]
    used = {column for role in (*roles, DEMANDS) for column in table.roles.get(role, ())}
    others = [
        table.column_name(column)
        for column in range(table.area.left, table.area.right + 1)
        if column not in used and filled(table.sheet.column(column, table.rows[:ROWS_REMEMBERED]))
    ]
    noun = "columns" if len(others) > 1 else "column"
    unused = f" Not used: {noun} {names_text(others)}." if others else ""
    taken = _roles_text(table, roles)
    context.feedback.note(f"{table.place}: {table.kind.title}{shape}, with {taken}.{unused}")
    if table.guessed_roles and table.kind.holds in ("flows", "quantities"):
        flag = context.column_advice(table, f"{table.guessed_roles[0]}=LETTER")
        context.feedback.assume(
            "No heading says what the columns hold, so they are read with "
            f"{_roles_text(table, table.guessed_roles)}.",
            f"{table.place}: no heading says so, but by what the columns hold they are read with "
            f"{_roles_text(table, table.guessed_roles)}. If that is wrong, use {flag}.",
        )
    if skipped := [
        f"row {row + 1} ({quoted(first_text(table, row))})" for row in skipped_rows(table)
    ]:
        context.feedback.note(
            f"{table.sheet.title}: skipped as totals, titles or notes: {names_text(skipped)}."
        )


def _roles_text(table: Table, roles: Sequence[str]) -> str:
    def columns_text(role: str) -> str:
        columns = table.roles[role]
        if role == "step":
            return f"{column_letters(columns[0])} to {column_letters(columns[-1])}"
        return " and ".join(map(table.column_name, columns))

    return ", ".join(f"{role.replace('-', ' ')} in {columns_text(role)}" for role in roles)


def skipped_rows(table: Table) -> list[int]:
    """The rows amid the records that hold something else."""
    first = table.area.top if table.header is None else table.header + 1
    rows = range(first, min(table.area.bottom + 1, len(table.sheet.rows)))
    read = set(table.rows) if len(table.rows) < len(rows) else rows
    return (
        [] if read is rows else [row for row in rows if row not in read and first_text(table, row)]
    )
