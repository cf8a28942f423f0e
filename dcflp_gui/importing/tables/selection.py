"""Which records of a list count: not those that are deleted, hidden by choice, or not picked."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence

from dcflp_gui.files.feedback import suggestion
from dcflp_gui.importing.containers.sheet import Cell, column_letters, quoted, text_of
from dcflp_gui.importing.tables import vocabulary
from dcflp_gui.importing.tables.choices import ENDS, FIRST, pick_key, picks_of
from dcflp_gui.importing.tables.columns import Columns
from dcflp_gui.importing.tables.dates import are_stamps, has_passed
from dcflp_gui.importing.tables.headings import mentions, phrase, phrases, squeezed
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import is_blank
from dcflp_gui.importing.tables.records import MOST_NAMED, rows_text, without
from dcflp_gui.importing.tables.table import Context, Table
from dcflp_gui.project.wording import names_text
from solvers import InputError

BLANK = "blank"
# What one of several rivals has in each of the columns that tell it from the others.
Label = tuple[str, ...]


def in_use(
    table: Table, context: Context, spared: Sequence[int] = (), needed: Collection[int] = ()
) -> Table:
    """The table with the rows that count, among which are the `needed` ones in any case.

    What --pick says of the `spared` columns chooses among rivals, and is left to `pick_one`.
    """
    rows = _not_picked(table, context, spared) | _deleted(table, context)
    hidden = sorted(table.sheet.hidden_rows.intersection(table.rows).difference(rows, needed))
    if hidden and skips_hidden(table, rows_text(hidden), context):
        rows.update(hidden)
    if not (table := without(table, rows.difference(needed))).rows:
        raise InputError(f"{table.place}: all rows are hidden, deleted or not picked")
    return table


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


def pick_title(table: Table, column: int) -> str:
    """What --pick and --demands-by call the column."""
    title = table.heading(column).replace("=", " ").replace(",", " ")
    return "_".join(title.split()) if squeezed(title) else column_letters(column)


def offer_picks(table: Table, column: int, values: Collection[str], context: Context) -> list[str]:
    """The value of --pick for each of these, which the preview then offers."""
    picks = [f"{pick_title(table, column)}={each.replace(' ', '_') or BLANK}" for each in values]
    context.feedback.picks += picks
    return picks


def _picked_values(table: Table, context: Context) -> Iterator[tuple[int, str]]:
    """The columns of this table that --pick names, each with the key of the value that it wants."""
    for title, value in picks_of(context.options.pick).values:
        for column in table.columns.titles:
            is_letter = table.kind.holds == "flows" and title == column_letters(column)
            if is_letter or squeezed(title) == squeezed(pick_title(table, column)):
                context.picked.add(title)
                yield column, "" if value == BLANK else pick_key(value)
                break


def _not_picked(table: Table, context: Context, spared: Sequence[int]) -> set[int]:
    wanted: dict[int, set[str]] = {}
    for column, key in _picked_values(table, context):
        wanted.setdefault(column, set()).add(key)
    rows: set[int] = set()
    for column, keys in wanted.items():
        cells = table.sheet.column(column, table.rows)
        key_by_cell = {cell: pick_key(cell) for cell in dict.fromkeys(cells)}
        for key in sorted(keys - set(key_by_cell.values())):
            texts = [text_of(cell) for cell in key_by_cell if cell != ""]
            raise InputError(
                f"{table.place}: {quoted(key)} is picked, but column {table.column_name(column)} "
                f"has {names_text(list(map(quoted, texts)), MOST_NAMED) or 'nothing'}."
                + suggestion(key, texts)
            )
        if column not in spared:
            pairs = zip(table.rows, cells, strict=True)
            others = {row for row, cell in pairs if key_by_cell[cell] not in keys}
            context.feedback.note(
                f"{table.place}: {len(others):,} of {len(cells):,} rows are left out by what is "
                f"picked in column {table.column_name(column)}."
            )
            rows |= others
    return rows


def pick_one(
    table: Table,
    labels: Sequence[Label],
    columns: Sequence[int],
    question: Callable[[str], InputError],
    context: Context,
) -> int:
    """The index of the rival that --pick chooses: a product's routing, or a step's machine.

    Each label has a text for each of the `columns`. If the choice is open, the `question` is
    raised, with the words that say how to settle it. Rivals are never merged.
    """
    left = list(range(len(labels)))
    for column, key in _picked_values(table, context):
        if column in columns:
            at = columns.index(column)
            left = [each for each in left if pick_key(labels[each][at]) == key] or left
    end = picks_of(context.options.pick).end
    if len(left) > 1 and not end:
        picks: list[str] = []
        for at, column in enumerate(columns):
            values = dict.fromkeys(labels[each][at] for each in left)
            if len(values) > 1 and not picks:
                picks = offer_picks(table, column, values, context)[:1]
        context.feedback.picks += ENDS
        *flags, last = (context.advice("pick", each) for each in (*picks, *ENDS))
        raise question(f"They are never merged: choose with {', '.join(flags)} or {last}")
    context.feedback.note(
        f"{table.place}: of versions or alternatives, only the one picked is read."
    )
    return left[0] if end == FIRST else left[-1]


def natural_order(label: Label) -> list[list[tuple[int, str]]]:
    """A key by which version 10 comes after version 9."""
    pieces = (re.findall(r"(\d{1,18})|(\D+)", text.casefold()) for text in label)
    return [[(int(digits or 0), letters) for digits, letters in each] for each in pieces]


def flag_columns(columns: Columns) -> list[int]:
    """The columns that may say of a record that it is not in use."""
    flags = [
        each
        for each in columns.every("deleted", "enabled")
        if None not in map(_flag, columns.filled(each)) or are_stamps(columns.filled(each))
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


def _marks(values: set[Cell], meaning: str) -> set[Cell]:
    """Those values of a column with this meaning that take a record out of use."""
    if meaning == "expiry":
        return set(filter(has_passed, values))
    letters = phrases(vocabulary.NOT_IN_USE_LETTERS) if "A" in values else frozenset()
    said = {
        cell
        for cell in values
        if key_of(cell) in letters or mentions(text_of(cell), vocabulary.NOT_IN_USE)
    }
    if meaning == "status":
        return said
    if meaning != "enabled":
        return said | {cell for cell in values if _flag(cell) is not False}
    # An empty cell means no only where nothing else does, and others say yes.
    off = said | {cell for cell in values if _flag(cell) is False}
    written = {cell for cell in off if not is_blank(cell)}
    return written if written or off == values else off


def _deleted(table: Table, context: Context) -> set[int]:
    rows: set[int] = set()
    for column in table.columns_of("deleted"):
        meaning, cells = table.columns.meanings[column].role, table.sheet.column(column, table.rows)
        marks = _marks(set(cells), meaning)
        marked = [row for row, cell in zip(table.rows, cells, strict=True) if cell in marks]
        name, skip = table.column_name(column), context.role_advice(table, "skip", column)
        if len(marked) == len(cells) and meaning != "expiry":
            raise InputError(
                f"{table.place}: by column {name}, no row is in use. If it means something else, "
                f"switch it off with {skip}"
            )
        if not 0 < len(marked) < len(cells):
            continue
        rows.update(marked)
        said = (
            f"{table.place}: left out as deleted or inactive by column {name}: "
            f"{rows_text(marked)}. To count them, use {skip}."
        )
        # An empty flag, a letter and a date that has passed say less than a set flag.
        if meaning == "expiry" or "" in marks or (meaning == "status" and "I" in marks):
            context.feedback.assume(
                f"Records that the column {quoted(table.heading(column))} seems to mark as "
                f"inactive are left out ({len(marked):,} of {len(cells):,}).",
                said,
            )
        else:
            context.feedback.note(said)
    return rows
