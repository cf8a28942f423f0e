"""What the readers of all lists share: their checks, and their account of the columns."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from dcflp_gui.files.containers.sheet import Cell, column_letters, filled, quoted, text_of
from dcflp_gui.files.reading import Reading
from dcflp_gui.files.tables.guessing import unclaimed_numbers, unexplained_numbers
from dcflp_gui.files.tables.headings import is_total, words
from dcflp_gui.files.tables.list_finding import ROWS_REMEMBERED
from dcflp_gui.files.tables.numbers import Numbers, is_blank
from dcflp_gui.files.tables.table import KIND_NAMES, NUMBER_ROLES, ROLES_OF_KIND, Table
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.arrays import Floats

# No machine or product has a name of this many words, and a footnote has.
WORDS_OF_A_NOTE = 5


def checked(table: Table, needed: Sequence[str]) -> Table:
    """The table, if it has records, the `needed` columns, and one column for each number."""
    for role in needed:
        if role not in table.roles:
            raise InputError(
                f"{table.place}: {KIND_NAMES[table.kind]} needs a column for '{role}'. "
                f"Name it with --columns {role}=LETTER"
            )
    if not table.rows:
        raise InputError(f"{table.place}: there are headings, but no rows under them")
    for role in ("trips", "quantity", "load-size", "length"):
        if len(table.roles.get(role, ())) > 1:
            raise _which(table, role, table.roles[role])
    _check_split_numbers(table)
    return table


def with_only_number(table: Table, role: str) -> Table:
    """Where no heading claims the role, it goes to the one column of numbers that is left."""
    columns = unexplained_numbers(table)
    if len(columns) > 1:
        raise _which(table, role, columns)
    if not columns and role != "length" and (others := unclaimed_numbers(table)):
        letters = column_letters(others[0])
        raise InputError(
            f"{table.place}: no heading says where the {role} may be. If column "
            f"{table.column_name(others[0])} is meant, say so with --columns {role}={letters}. "
            f"To count each row once, switch it off with --columns skip={letters}"
        )
    if not columns:
        return table
    table = replace(table, roles=table.roles | {role: columns})
    _check_split_numbers(table)
    return table


def _which(table: Table, role: str, columns: Sequence[int]) -> InputError:
    listed = names_text([table.column_name(column) for column in columns])
    return InputError(
        f"{table.place}: each of the columns {listed} could hold the {role.replace('-', ' ')}. "
        f"Choose one, as with --columns {role}={column_letters(columns[0])}"
    )


def _check_split_numbers(table: Table) -> None:
    """Unquoted between commas, 2,5 or 1,200 falls into two cells, and would be read as 2 or 1."""
    sheet = table.sheet
    if sheet.separator != "," or "step" in table.roles:
        return
    width = min(len(sheet.rows[row]) for row in table.rows[:ROWS_REMEMBERED])
    if table.header is not None:
        width = 1 + max(filled(sheet.rows[table.header]))
    numbers = [column for role in NUMBER_ROLES for column in table.roles.get(role, ())]
    for row in table.rows:
        if len(sheet.rows[row]) > width and sheet.rows[row][width] != "":
            # A row as long as the headings only has a column without a heading.
            if table.header is not None and len(sheet.rows[row]) <= len(sheet.rows[table.header]):
                continue
            for column in numbers:
                first, second = sheet.text(row, column), sheet.text(row, column + 1)
                if first[-1:].isdigit() and second[:1].isdigit():
                    raise sheet.error(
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
    """The column with this role. `meaning` says what the number of a record is, by its index."""
    column = table.roles[role][0]
    return numbers.read(
        table.cells(role),
        lambda index: (table.rows[index], column, meaning(index)),
        zero_allowed=zero_allowed,
    )


def load_sizes(table: Table, numbers: Numbers, meaning: Callable[[int], str]) -> list[float | None]:
    """None where a record has no load size. Zero is refused."""
    given = [index for index, cell in enumerate(table.cells("load-size")) if not is_blank(cell)]
    sizes: list[float | None] = [None] * len(table.rows)
    if given:
        part = only_rows(table, [table.rows[index] for index in given])
        values = read_numbers(
            part, "load-size", numbers, lambda index: meaning(given[index]), zero_allowed=False
        )
        for index, value in zip(given, values.tolist(), strict=True):
            sizes[index] = value
    return sizes


def only_rows(table: Table, rows: Sequence[int]) -> Table:
    return replace(table, rows=rows)


def has_total(table: Table, row: int) -> bool:
    """Also "Saw total", as subtotals are labelled."""
    cells = table.sheet.rows[row][table.area.left : table.area.right + 1]
    return any(is_total(word) for cell in cells for word in words(text_of(cell)))


def is_alone(table: Table, row: int) -> bool:
    return len(filled(table.sheet.rows[row][table.area.left : table.area.right + 1])) == 1


def reads_as_note(cell: Cell) -> bool:
    text = text_of(cell)
    return ":" in text or text[:1] in "#*(" or len(text.split()) >= WORDS_OF_A_NOTE


def account_for(table: Table, reading: Reading, shape: str = "") -> None:
    """Say what was taken for what, and which rows and columns were not taken."""
    sheet, area = table.sheet, table.area
    taken, used = [], set()
    for role in ROLES_OF_KIND[table.kind]:
        if columns := table.roles.get(role):
            used.update(columns)
            span = f"{column_letters(columns[0])} to {column_letters(columns[-1])}"
            listed = span if role == "step" else " and ".join(map(table.column_name, columns))
            taken.append(f"{role.replace('-', ' ')} in {listed}")
    others = [
        table.column_name(column)
        for column in range(area.left, area.right + 1)
        if column not in used and filled(sheet.column(column, table.rows[:ROWS_REMEMBERED]))
    ]
    unused = f" Not used: column{'s' * (len(others) > 1)} {names_text(others)}." if others else ""
    reading.say(f"{table.place}: {KIND_NAMES[table.kind]}{shape}, with {', '.join(taken)}.{unused}")
    for remark in table.remarks:
        reading.say(f"{table.place}: {remark}.")
    first = area.top if table.header is None else table.header + 1
    if len(table.rows) < area.bottom + 1 - first:
        _account_for_rows(table, range(first, area.bottom + 1), reading)


def _account_for_rows(table: Table, rows: range, reading: Reading) -> None:
    read = set(table.rows)
    skipped = []
    for row in rows:
        if row not in read:
            cells = table.sheet.rows[row][table.area.left : table.area.right + 1]
            if columns := filled(cells):
                skipped.append(f"row {row + 1} ({quoted(cells[columns[0]])})")
    if skipped:
        reading.say(
            f"{table.sheet.title}: skipped as totals, titles or notes: {names_text(skipped)}."
        )
