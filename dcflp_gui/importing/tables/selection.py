"""Which records of a list count: not those that are deleted, hidden by choice, or not picked."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TypeVar

from dcflp_gui.files.feedback import suggestion
from dcflp_gui.importing.containers.sheet import Cell, column_letters, quoted, text_of
from dcflp_gui.importing.tables import vocabulary
from dcflp_gui.importing.tables.choices import ENDS, pick_key, picks_of
from dcflp_gui.importing.tables.columns import Columns
from dcflp_gui.importing.tables.dates import are_stamps, has_passed
from dcflp_gui.importing.tables.headings import mentions, phrase, phrases, squeezed
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import is_blank
from dcflp_gui.importing.tables.records import rows_text
from dcflp_gui.importing.tables.table import MOST_NAMED, Table
from dcflp_gui.project.wording import names_text
from solvers import InputError

BLANK = "blank"
# What one of several rivals has in each of the columns that tell it from the others.
Label = tuple[str, ...]
Rival = TypeVar("Rival")


def in_use(table: Table, needed: Collection[int] = ()) -> Table:
    """The table with the rows that count, among which are the `needed` ones in any case."""
    rows = _not_picked(table) | _deleted(table)
    hidden = table.sheet.hidden_rows.intersection(table.rows).difference(rows, needed)
    if hidden and skips_hidden(table, rows_text(hidden)):
        rows |= hidden
    if not (table := table.without(rows.difference(needed))).rows:
        raise InputError(f"{table.place}: all rows are hidden, deleted or not picked")
    return table


def skips_hidden(table: Table, lines: str) -> bool:
    """Whether these hidden rows or columns are left out, which only the user can say."""
    if (choice := table.context.options.hidden_rows) is None:
        answers = {"only what the sheet shows counts": "skip", "all of it does": "count"}
        flags = {case: f"--hidden-rows {value}" for case, value in answers.items()}
        raise table.question(f"hidden or filtered out: {lines}", flags)
    table.note(f"hidden, and {'left out' if choice == 'skip' else 'counted'}: {lines}.")
    return choice == "skip"


def pick_title(table: Table, column: int) -> str:
    """What --pick and --demands-by call the column."""
    title = table.heading(column).replace("=", " ").replace(",", " ")
    return "_".join(title.split()) if squeezed(title) else column_letters(column)


def column_named(table: Table, name: str) -> int | None:
    """The column that --pick or --demands-by means. A letter is one of the table of flows."""
    for column in table.columns.titles:
        is_letter = table.kind.holds == "flows" and name == column_letters(column)
        if is_letter or squeezed(name) == squeezed(pick_title(table, column)):
            return column
    return None


def offer_picks(table: Table, column: int, values: Iterable[str]) -> list[str]:
    """The value of --pick for each of these, which the preview then offers."""
    picks = [f"{pick_title(table, column)}={each.replace(' ', '_') or BLANK}" for each in values]
    table.context.feedback.picks += picks
    return picks


def _picked(table: Table) -> dict[int, set[str]]:
    """The columns of this table that --pick names, each with the keys of the values it wants."""
    wanted: dict[int, set[str]] = {}
    for title, value in picks_of(table.context.options.pick).values:
        if (column := column_named(table, title)) is not None:
            table.context.picked.add(title)
            wanted.setdefault(column, set()).add("" if value == BLANK else pick_key(value))
    return wanted


def _not_picked(table: Table) -> set[int]:
    """What --pick says of a routing's versions and machines is left to `pick_one`."""
    rivalling = table.columns_of("version", "machine") + table.unused.every("priority")
    rows: set[int] = set()
    for column, keys in _picked(table).items():
        texts = {pick_key(cell): text_of(cell) for cell in dict.fromkeys(table.column(column))}
        for key in sorted(keys - texts.keys()):
            values = names_text([quoted(text) for text in texts.values() if text], MOST_NAMED)
            raise InputError(
                f"{table.place}: {quoted(key)} is picked, but column {table.column_name(column)} "
                f"has {values or 'nothing'}.{suggestion(key, texts.values())}"
            )
        if column not in rivalling or table.kind.name != "routings":
            pairs = zip(table.rows, table.column(column), strict=True)
            others = {row for row, cell in pairs if pick_key(cell) not in keys}
            table.note(
                f"{len(others):,} of {len(table.rows):,} rows are left out by what is picked in "
                f"column {table.column_name(column)}."
            )
            rows |= others
    return rows


def pick_one(
    table: Table,
    rivals: Mapping[Label, Rival],
    columns: Sequence[int],
    doubt: str,
    otherwise: Mapping[str, str],
    cell: tuple[int, int],
) -> Rival:
    """The rival that --pick chooses: one of a product's routings, or of a step's machines.

    Each label has a text for each of the `columns`. If the choice is open, the user is asked.
    """
    labels = list(rivals)
    for column, keys in _picked(table).items():
        if column in columns:
            at = columns.index(column)
            labels = [label for label in labels if pick_key(label[at]) in keys] or labels
    end = picks_of(table.context.options.pick).end
    if labels[1:] and not end:
        picks: list[str] = []
        for column, values in zip(columns, zip(*labels, strict=True), strict=False):
            if len(set(values)) > 1 and not picks:
                picks = offer_picks(table, column, dict.fromkeys(values))[:1]
        table.context.feedback.picks += ENDS
        *flags, last = (table.flag("pick", each) for each in (*picks, *ENDS))
        answers = {"only one counts": f"{', '.join(flags)} or {last}", **otherwise}
        raise table.question(f"{doubt}. They are never merged", answers, cell)
    table.note("of versions or alternatives, only the one picked is read.")
    return rivals[labels[0] if end == "first" else labels[-1]]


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
    said = {cell for cell in values if mentions(text_of(cell), vocabulary.NOT_IN_USE)}
    said |= {cell for cell in values if key_of(cell) in letters}
    if meaning == "status":
        return said
    if meaning != "enabled":
        return said | {cell for cell in values if _flag(cell) is not False}
    # An empty cell means no only where nothing else does, and others say yes.
    off = said | {cell for cell in values if _flag(cell) is False}
    written = {cell for cell in off if not is_blank(cell)}
    return written if written or off == values else off


def _deleted(table: Table) -> set[int]:
    rows: set[int] = set()
    for column in table.columns_of("deleted"):
        meaning, skip = table.columns.meanings[column].role, table.role_flag("skip", column)
        marks = _marks(set(table.column(column)), meaning)
        marked, name = table.rows_where([column], marks.__contains__), table.column_name(column)
        if len(marked) == len(table.rows) and meaning != "expiry":
            doubt = f"by column {name}, no row is in use"
            raise table.question(doubt, {"it means something else": skip})
        if 0 < len(marked) < len(table.rows):
            rows |= marked
            said = f"records that column {name} marks as deleted or inactive are left out"
            advice = f"To count {rows_text(marked)}, use {skip}."
            # An empty flag, a letter and a date that has passed say less than a set flag.
            if meaning == "expiry" or "" in marks or (meaning == "status" and "I" in marks):
                table.assume(said, advice)
            else:
                table.note(f"{said}. {advice}")
    return rows
