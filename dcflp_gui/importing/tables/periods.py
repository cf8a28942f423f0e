"""Periods or scenarios that one list holds: under titles, in a column, or side by side."""

from bisect import bisect
from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

from dcflp_gui.files.options import NO_SPLIT
from dcflp_gui.importing.containers.sheet import column_letters, quoted, text_of
from dcflp_gui.importing.tables import records
from dcflp_gui.importing.tables.choices import pick_key
from dcflp_gui.importing.tables.dates import are_stamps
from dcflp_gui.importing.tables.headings import is_total, mentions_a_period, names_a_period
from dcflp_gui.importing.tables.numbers import is_number
from dcflp_gui.importing.tables.selection import column_named, offer_picks, pick_title
from dcflp_gui.importing.tables.table import MOST_NAMED, Table
from dcflp_gui.project.wording import names_text
from solvers.model.demand import MAX_DEMANDS

# The values of --demands-by that are no heading.
SHEETS, TITLES, COLUMNS = "sheets", "titles", "columns"


def are_periods(titles: Collection[str]) -> bool:
    """Whether there are several, and each names a period or a scenario."""
    return len(set(titles)) > 1 and all(map(mentions_a_period, titles))


def with_sections(table: Table) -> Table:
    """The table with its `sections`, if the titles among its records name demands.

    They do if they name periods, or if each has headings and the same records under it.
    """
    titles, told = _section_titles(table), table.context.options.demands_by
    if len(titles) < 2:
        return table
    starts, names = sorted(titles), list(dict.fromkeys(titles.values()))
    sections = {row: starts[bisect(starts, row) - 1] for row in table.rows}
    identities = _identities(table)
    recur = len(set(zip(identities, sections.values(), strict=True))) > len(set(identities))
    are_titled = len(names) > 1 and all(names)
    may_be_demands = are_titled and (recur or any(map(names_a_period, names)))
    are_demands = are_periods(names) or (may_be_demands and bool(table.repeats))
    is_open = may_be_demands and not any(map(records.reads_as_note, names))
    if are_demands or told == TITLES or (is_open and told):
        named = {row: titles[start] or f"Row {start + 1}" for row, start in sections.items()}
        return replace(table, sections=named)
    places = [quoted(titles[row]) if titles[row] else f"row {row + 1}" for row in starts]
    what = f"the lists under {names_text(places, MOST_NAMED)}"
    first = table.area._replace(bottom=max(row for row in table.rows if row < starts[1]))
    if is_open:
        answers = {
            "only the first counts": f"--range {first}",
            "they add up": table.split_flag(NO_SPLIT),
            "each is a demand": table.split_flag(TITLES),
        }
        raise table.question(f"{what} may be parts of one demand, or a demand each", answers)
    if told != NO_SPLIT and (recur or (are_titled and table.repeats)):
        table.assume(
            f"{what} are added together",
            f"To read only one, give its cells, as with --range {first}. For one demand each, "
            f"use {table.split_flag(TITLES)}.",
        )
    return table


def _section_titles(table: Table) -> dict[int, str]:
    """The title of each part of the list, by the row of its first record."""
    titles = {row: next(iter(table.titles), "") for row in table.rows[:1]}
    repeats, top = set(table.repeats), table.area.top if table.header is None else table.header
    for above, row in pairwise([top, *table.rows]):
        if row - above > 1:
            between = [each for each in range(above + 1, row) if each not in table.carried]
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
    return list(zip(*map(table.cells, table.kind.identity), strict=True))


def check_unnamed_periods(table: Table) -> None:
    """Ask about a column that has no role, and under whose values the same records come again."""
    for column in table.unused.titles if "case" not in table.roles else ():
        sample = table.columns.filled(column)
        are_named = bool(sample) and all(map(names_a_period, sample)) and not are_stamps(sample)
        is_unknown = table.columns.meanings[column].role in ("", "operation", "status")
        if not are_named and not (is_unknown and table.columns.holds_text(column)):
            continue
        values = list(dict.fromkeys(cells := table.column(column)))
        if not 1 < len(values) <= (MAX_DEMANDS if are_named else MOST_NAMED):
            continue
        identities = _identities(table)
        pairs = set(zip(identities, cells, strict=True))
        is_complete = len(values) * len(set(identities)) == len(pairs) == len(cells)
        if is_complete or (are_named and all(map(names_a_period, values))):
            named = names_text(list(map(quoted, values)), MOST_NAMED)
            raise table.question(
                f"column {table.column_name(column)} has {named}, which may be periods or "
                "scenarios",
                {
                    "each is a demand": table.split_flag(pick_title(table, column)),
                    "they add up": table.split_flag(NO_SPLIT),
                },
            )


def splits_of(table: Table) -> dict[str, list[str]]:
    """Each value of --demands-by that splits the list into periods, with their names."""
    splits = {}
    if table.sections:
        splits[TITLES] = list(dict.fromkeys(map(table.sections.__getitem__, table.rows)))
    for column in table.columns_of("period"):
        cells = dict.fromkeys(table.column(column))
        if len(values := {pick_key(cell): text_of(cell) for cell in cells}.values()) > 1:
            offer_picks(table, column, values)
            splits[pick_title(table, column)] = list(values)
    role, columns = _amount_columns(table)
    if role not in table.chosen and are_periods(titles := list(map(table.heading, columns))):
        splits[COLUMNS] = titles
    return splits


def _amount_columns(table: Table) -> tuple[str, list[int]]:
    """The role of the list's amounts, and the columns that may each hold those of a demand."""
    role = "trips" if "trips" in table.kind.roles and "quantity" not in table.roles else "quantity"
    columns = table.columns_of(role)
    if len(columns) < 2 and role not in table.chosen and table.kind.roles:
        columns = sorted({*columns, *records.unexplained_numbers(table)})
    return role, [each for each in columns if not is_total(table.heading(each))]


def with_amounts_in(table: Table, *columns: int) -> Table:
    """The table whose trips or quantities are in this column, or are the sum of all such."""
    role, every = _amount_columns(table)
    roles = {role: list(columns or every), records.DEMANDS: every}
    return replace(table.with_roles(roles), chosen=table.chosen | {role})


def shares(table: Table, by: str) -> dict[str, tuple[str, Table]]:
    """The name and table of each demand, under a key for its name; none if the list lacks `by`."""
    labels: list[str] = []
    if by == COLUMNS:
        columns = _amount_columns(table)[1]
        return {
            column_letters(each): (table.heading(each), with_amounts_in(table, each))
            for each in (columns if columns[1:] else ())
        }
    if by == TITLES and table.sections:
        labels = [table.sections[row] for row in table.rows]
    elif (column := column_named(table, by)) is not None:
        labels = list(map(text_of, table.column(column)))
        if "" in labels:
            cause = "this row names no demand. Fill the cell in"
            raise table.sheet.error(table.rows[labels.index("")], column, cause)
    # A program may write the year 2026 as 2026.0.
    names = {label: label.removesuffix(".0").removesuffix(",0") or label for label in set(labels)}
    keys = {label: pick_key(name) for label, name in names.items()}
    groups: dict[str, tuple[str, list[int]]] = {}
    for row, label in zip(table.rows, labels, strict=False):
        if not is_total(label):
            groups.setdefault(keys[label], (names[label], []))[1].append(row)
    return {key: (name, replace(table, rows=rows)) for key, (name, rows) in groups.items()}
