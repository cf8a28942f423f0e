"""Periods or scenarios that one list holds: under titles, in a column, or side by side."""

from bisect import bisect
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from dcflp_gui.files.feedback import as_argument
from dcflp_gui.files.options import NO_SPLIT
from dcflp_gui.importing.containers.sheet import column_letters, quoted, text_of
from dcflp_gui.importing.tables import records
from dcflp_gui.importing.tables.choices import pick_key
from dcflp_gui.importing.tables.dates import are_stamps
from dcflp_gui.importing.tables.headings import is_total, mentions_a_period, names_a_period
from dcflp_gui.importing.tables.numbers import is_number
from dcflp_gui.importing.tables.selection import offer_picks, pick_title
from dcflp_gui.importing.tables.table import Context, Table
from dcflp_gui.project.wording import names_text
from solvers import InputError

# The values of --demands-by that are no heading.
SHEETS, TITLES, COLUMNS = "sheets", "titles", "columns"


def are_periods(titles: Collection[str]) -> bool:
    """Whether there are several, and each names a period or a scenario."""
    return len(set(titles)) > 1 and all(map(mentions_a_period, titles))


def period_labels(table: Table) -> list[tuple[str, ...]]:
    """For each row, what tells its period from the others."""
    columns = [table.sheet.column(each, table.rows) for each in table.columns_of("period")]
    if table.sections:
        columns.append([table.sections[row] for row in table.rows])
    labels = zip(*(map(pick_key, cells) for cells in columns), strict=True)
    return list(labels) if columns else [()] * len(table.rows)


def with_sections(table: Table, context: Context, no_titles: Collection[int] = ()) -> Table:
    """The table with its `sections`, if the titles among its records name demands.

    They do if they name periods, or if each has headings and the same records under it.
    """
    titles, told = _section_titles(table, no_titles), context.options.demands_by
    if len(titles) < 2:
        return table
    starts, names = sorted(titles), list(dict.fromkeys(titles.values()))
    sections = {row: starts[bisect(starts, row) - 1] for row in table.rows}
    repeats = _stand_under_several(table, list(sections.values()))
    are_titled = len(names) > 1 and all(names)
    may_be_demands = are_titled and (repeats or any(map(names_a_period, names)))
    are_demands = are_periods(names) or (may_be_demands and bool(table.repeats))
    is_open = may_be_demands and not any(map(records.reads_as_note, names))
    if are_demands or told == TITLES or (is_open and told):
        named = {row: titles[start] or f"Row {start + 1}" for row, start in sections.items()}
        return replace(table, sections=named)
    places = [quoted(titles[row]) if titles[row] else f"row {row + 1}" for row in starts]
    what = f"{table.place}: the lists under {names_text(places, records.MOST_NAMED)}"
    first = table.area._replace(bottom=max(row for row in table.rows if row < starts[1]))
    only_one = f"To read only one, give its cells, as with --range {first}."
    if is_open:
        context.feedback.splits.append(NO_SPLIT)
        raise InputError(
            f"{what} may be parts of one demand, or a demand each. {only_one} To add them "
            f"together, use --demands-by {NO_SPLIT}.{context.feedback.split_advice(TITLES, end='')}"
        )
    if told != NO_SPLIT and (repeats or (are_titled and table.repeats)):
        context.feedback.assume(
            f"The data comes in {len(starts):,} lists, which are added together.",
            f"{what} are added together. {only_one}{context.feedback.split_advice(TITLES)}",
        )
    return table


def _section_titles(table: Table, no_titles: Collection[int]) -> dict[int, str]:
    """The title of each part of the list, by the row of its first record."""
    titles = {table.rows[0]: next(iter(table.titles), "")}
    repeats, top = set(table.repeats), table.area.top if table.header is None else table.header
    for above, row in pairwise([top, *table.rows]):
        if row - above > 1:
            between = [each for each in range(above + 1, row) if each not in no_titles]
            lone = [
                text_of(cells[0])
                for cells in map(table.written, between)
                if len(cells) == 1 and not is_total(cells[0])
                if names_a_period(cells[0]) or not is_number(cells[0])
            ]
            if lone or not repeats.isdisjoint(between):
                titles[row] = lone[-1] if lone else ""
    return titles


def _identities(table: Table) -> list[tuple[object, ...]]:
    columns = [table.cells(role) for role in table.kind.identity]
    return list(zip(*columns, strict=True))


def _stand_under_several(table: Table, labels: Sequence[object]) -> bool:
    """Whether one record stands under more than one of the labels, which are by row."""
    identities = _identities(table)
    return len(set(zip(identities, labels, strict=True))) > len(set(identities))


def check_unnamed_periods(table: Table, context: Context) -> None:
    """Ask about a column that has no role, and under whose values the same records come again."""
    for column in table.unused.titles if "case" not in table.roles else ():
        sample = table.columns.filled(column)
        are_named = bool(sample) and all(map(names_a_period, sample)) and not are_stamps(sample)
        is_unknown = table.columns.meanings[column].role in ("", "operation", "status")
        if not are_named and not (is_unknown and table.columns.holds_text(column)):
            continue
        cells = table.sheet.column(column, table.rows)
        values = list(dict.fromkeys(cells))
        if not 1 < len(values) <= (100 if are_named else records.MOST_NAMED):
            continue
        identities = _identities(table)
        pairs = set(zip(identities, cells, strict=True))
        is_complete = len(values) * len(set(identities)) == len(pairs) == len(cells)
        if is_complete or (are_named and all(map(names_a_period, values))):
            title = pick_title(table, column)
            context.feedback.splits += [title, NO_SPLIT]
            raise InputError(
                f"{table.place}: column {table.column_name(column)} has "
                f"{names_text(list(map(quoted, values)), records.MOST_NAMED)}, which may be "
                f"periods or scenarios. Make a demand of each with --demands-by "
                f"{as_argument(title)}, or add them together with --demands-by {NO_SPLIT}"
            )


def splits_of(table: Table, context: Context) -> Iterator[tuple[str, list[str]]]:
    """Each value of --demands-by that splits the list into periods, with their names."""
    if table.sections:
        yield TITLES, list(dict.fromkeys(map(table.sections.__getitem__, table.rows)))
    for column in table.columns_of("period"):
        cells = dict.fromkeys(table.sheet.column(column, table.rows))
        if len(values := {pick_key(cell): text_of(cell) for cell in cells}.values()) > 1:
            offer_picks(table, column, values, context)
            yield pick_title(table, column), list(values)
    role, columns = amount_columns(table)
    if role not in table.chosen and are_periods(titles := list(map(table.heading, columns))):
        yield COLUMNS, titles


def amount_columns(table: Table) -> tuple[str, list[int]]:
    """The role of the list's amounts, and the columns that may each hold those of a demand."""
    role = "trips" if "trips" in table.kind.roles and "quantity" not in table.roles else "quantity"
    columns = table.columns_of(role)
    if len(columns) < 2 and role not in table.chosen and table.kind.roles:
        columns = sorted({*columns, *records.unexplained_numbers(table)})
    return role, [each for each in columns if not is_total(table.heading(each))]


def with_amounts_in(table: Table, columns: list[int]) -> Table:
    """The table whose trips or quantities are the sum of these columns."""
    role, every = amount_columns(table)
    roles = {role: columns, records.DEMANDS: every}
    return replace(table.with_roles(roles), chosen=table.chosen | {role})


def column_named(table: Table, by: str) -> int | None:
    """The column that --demands-by means, by its heading or letter."""
    titles = table.columns.titles
    named = (
        each
        for each, title in titles.items()
        if pick_key(by) in (pick_key(title), pick_key(pick_title(table, each)))
        or (by == column_letters(each) and table.kind.holds == "flows")
    )
    return next(named, None)


def shares(table: Table, by: str) -> dict[str, tuple[str, Table]]:
    """The name and table of each demand, under a key for its name; none if the list lacks `by`."""
    if by == COLUMNS:
        columns = amount_columns(table)[1]
        return {
            column_letters(each): (table.heading(each), with_amounts_in(table, [each]))
            for each in (columns if columns[1:] else ())
        }
    if by == TITLES:
        labels = [table.sections[row] for row in table.rows] if table.sections else []
    elif (column := column_named(table, by)) is not None:
        labels = list(map(text_of, table.sheet.column(column, table.rows)))
        if "" in labels:
            cause = "this row names no demand. Fill the cell in"
            raise table.sheet.error(table.rows[labels.index("")], column, cause)
    else:
        labels = []
    # A program may write the year 2026 as 2026.0.
    names = {label: label.removesuffix(".0").removesuffix(",0") or label for label in set(labels)}
    keys = {label: pick_key(name) for label, name in names.items()}
    groups: dict[str, tuple[str, list[int]]] = {}
    for row, label in zip(table.rows, labels, strict=False):
        if not is_total(label):
            groups.setdefault(keys[label], (names[label], []))[1].append(row)
    return {key: (name, table.with_rows(rows)) for key, (name, rows) in groups.items()}
