"""Which records of a list count: not those that are deleted, hidden by choice, or not picked."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache

from dcflp_gui.files.feedback import suggestion
from dcflp_gui.importing.containers.sheet import Cell, column_letters, quoted, text_of
from dcflp_gui.importing.tables import vocabulary
from dcflp_gui.importing.tables.choices import pick_key, picks_of
from dcflp_gui.importing.tables.columns import Columns
from dcflp_gui.importing.tables.headings import mentions, phrase, phrases, squeezed
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import is_blank
from dcflp_gui.importing.tables.records import MOST_NAMED, rows_text
from dcflp_gui.importing.tables.stamps import StampReader, stamps_of, today
from dcflp_gui.importing.tables.table import Context, Table
from dcflp_gui.project.wording import names_text
from solvers import InputError

BLANK = "blank"


def left_out(
    table: Table, context: Context, spared: Sequence[int] = (), needed: Collection[int] = ()
) -> set[int]:
    """The rows that do not count. What --pick says of the `spared` columns is for the caller.

    The `needed` rows count whatever is said of them.
    """
    rows = _not_picked(table, context, spared) | _not_in_use(table, context)
    if share := context.share_of(table):
        rows |= set(table.rows).difference(share.rows)
    hidden = sorted(table.sheet.hidden_rows.intersection(table.rows).difference(rows, needed))
    if hidden and skips_hidden(table, rows_text(hidden), context):
        rows.update(hidden)
    return rows.difference(needed)


def skips_hidden(table: Table, lines: str, context: Context) -> bool:
    """Whether these hidden rows or columns are left out, which only the user can say."""
    choice = context.options.hidden_rows
    if choice is None:
        raise InputError(
            f"{table.sheet.title}: hidden or filtered out: {lines}. Say whether to read only what "
            "the sheet shows, or all of it, with --hidden-rows skip or --hidden-rows count"
        )
    fate = "left out" if choice == "skip" else "counted"
    context.feedback.note(f"{table.sheet.title}: hidden, and {fate}: {lines}.")
    return choice == "skip"


def picked_values(table: Table, context: Context) -> Iterator[tuple[int, str]]:
    """The columns of this table that --pick names, each with the key of the value that it wants."""
    by_title = {
        squeezed(pick_title(table, column)): column for column in reversed(table.block.span)
    }
    for title, value in picks_of(context.options.pick).values:
        column = by_title.get(squeezed(title))
        if column is None and table.kind.holds == "flows":
            column = {column_letters(each): each for each in table.block.span}.get(title)
        if column is not None:
            context.picked.add(title)
            yield column, "" if value == BLANK else pick_key(value)


def pick_title(table: Table, column: int) -> str:
    """What --pick calls the column."""
    title = table.heading(column).replace("=", " ").replace(",", " ")
    return "_".join(title.split()) if squeezed(title) else column_letters(column)


def offer_picks(table: Table, column: int, values: Sequence[str], context: Context) -> list[str]:
    """The value of --pick for each of these, which the preview then offers."""
    picks = [f"{pick_title(table, column)}={each.replace(' ', '_') or BLANK}" for each in values]
    context.feedback.picks += picks
    return picks


def carried_down(table: Table, column: int) -> list[str]:
    """The column, in which a group of rows may be named in its first row only."""
    texts, last = [], ""
    for cell in table.sheet.column(column, table.rows):
        last = text_of(cell) or last
        texts.append(last)
    return texts


def _not_picked(table: Table, context: Context, spared: Sequence[int]) -> set[int]:
    wanted: dict[int, set[str]] = {}
    for column, key in picked_values(table, context):
        wanted.setdefault(column, set()).add(key)
    rows: set[int] = set()
    for column, keys in wanted.items():
        grouping = any(
            column in table.roles.get(role, ()) for role in ("period", "product", "case")
        )
        texts = (
            carried_down(table, column)
            if grouping
            else list(map(text_of, table.sheet.column(column, table.rows)))
        )
        keys_by_text = {text: pick_key(text) for text in texts}
        _check_picked(table, column, keys, keys_by_text)
        if column not in spared:
            others = {
                row
                for row, text in zip(table.rows, texts, strict=True)
                if keys_by_text[text] not in keys
            }
            context.feedback.note(
                f"{table.place}: {len(others):,} of {len(texts):,} rows are left out by what is "
                f"picked in column {table.column_name(column)}."
            )
            rows |= others
    return rows


def _check_picked(table: Table, column: int, keys: set[str], keys_by_text: dict[str, str]) -> None:
    for key in sorted(keys - set(keys_by_text.values())):
        values = names_text([quoted(text) for text in keys_by_text if text], MOST_NAMED)
        raise InputError(
            f"{table.place}: {quoted(key)} is picked, but column {table.column_name(column)} has "
            f"{values or 'nothing'}.{suggestion(key, keys_by_text)}"
        )


def flag_columns(columns: Columns) -> list[int]:
    """The columns that may say of a record that it is not in use."""

    def are_flags(cells: Sequence[Cell]) -> bool:
        return bool(stamps_of(cells)) or None not in map(_flag, cells)

    flags = [
        each for each in columns.every("deleted", "enabled") if are_flags(columns.filled(each))
    ]
    return flags + columns.every("status", "expiry")


def _flag(cell: Cell) -> bool | None:
    """Whether it is set. SAP sets a flag with X or L, and Access with -1."""
    word = phrase(text_of(cell))
    if is_blank(cell) or word in phrases(vocabulary.SWITCHED_OFF) or word == "null":
        return False
    is_sign = len(text_of(cell)) == 1 and not word.isdigit()
    named = word in phrases(vocabulary.SWITCHED_ON) or word in ("active", "aktiv")
    return True if is_sign or named or mentions(word, vocabulary.NOT_IN_USE) else None


def _not_in_use(table: Table, context: Context) -> set[int]:
    rows: set[int] = set()
    for column in table.roles.get("deleted", ()):
        role = table.block.columns.meanings[column].role
        cells = table.sheet.column(column, table.rows)
        is_out = cache(_TESTS.get(role, _deleted)(set(cells)))
        marked = [row for row, cell in zip(table.rows, cells, strict=True) if is_out(cell)]
        skip = context.advice("columns", f"skip={column_letters(column)}")
        if len(marked) == len(cells) and role != "expiry":
            raise InputError(
                f"{table.place}: by column {table.column_name(column)}, no row is in use. If it "
                f"means something else, switch it off with {skip}"
            )
        if 0 < len(marked) < len(cells):
            # An empty flag, a letter and a date that has passed say less than a set flag.
            is_unsure = role == "expiry" or is_out("") or (role == "status" and is_out("I"))
            said = (
                f"{table.place}: left out as deleted or inactive by column "
                f"{table.column_name(column)}: {rows_text(marked)}. To count them, use {skip}."
            )
            if is_unsure:
                context.feedback.assume(
                    f"Records that the column {quoted(table.heading(column))} seems to mark as "
                    f"inactive are left out ({len(marked):,} of {len(cells):,}).",
                    said,
                )
            else:
                context.feedback.note(said)
            rows.update(marked)
    return rows


Test = Callable[[Cell], bool]


def _deleted(_: set[Cell]) -> Test:
    return lambda cell: _flag(cell) is not False or mentions(text_of(cell), vocabulary.NOT_IN_USE)


def _switched_off(values: set[Cell]) -> Test:
    """An empty cell means no only where nothing else does, and others say yes."""
    off = {cell for cell in values if _flag(cell) is False or _has_status(values)(cell)}
    said = {cell for cell in off if not is_blank(cell)}
    return (said if said or off == values else off).__contains__


def _has_status(values: set[Cell]) -> Test:
    letters = phrases(vocabulary.NOT_IN_USE_LETTERS) if "A" in values else frozenset()
    return lambda cell: key_of(cell) in letters or mentions(text_of(cell), vocabulary.NOT_IN_USE)


def _expired(_: set[Cell]) -> Test:
    reader = StampReader()

    def has_passed(cell: Cell) -> bool:
        stamp = reader.read(cell)
        # Some systems write 1900-01-01 for no date.
        return stamp is not None and 366 < max(stamp.days.values(), default=0) < today()

    return has_passed


# By the meaning of a column's heading: given all its values, the test for a record not in use.
_TESTS = {"enabled": _switched_off, "status": _has_status, "expiry": _expired}
