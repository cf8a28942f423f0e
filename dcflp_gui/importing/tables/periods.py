"""Periods or scenarios that a list holds side by side. Each is a demand of its own."""

from bisect import bisect
from collections.abc import Collection, Sequence
from dataclasses import replace

from dcflp_gui.files.options import NO_SPLIT
from dcflp_gui.importing.containers.sheet import quoted
from dcflp_gui.importing.tables import records
from dcflp_gui.importing.tables.blocks import CellBlock
from dcflp_gui.importing.tables.choices import pick_key
from dcflp_gui.importing.tables.headings import is_total, mentions_a_period, names_a_period
from dcflp_gui.importing.tables.selection import carried_down, offer_picks, pick_title
from dcflp_gui.importing.tables.table import Context, Table
from dcflp_gui.project.wording import names_text
from solvers import InputError

# The block of a list, and the title of each of its parts by the row where that starts.
Sections = tuple[CellBlock, dict[int, str]]


class SeveralDemands(Exception):
    """What is being read holds several demands, and is to be split as `--demands-by` would.

    A column has the `values` that name demands, and a list with titles has its `sections`.
    """

    def __init__(
        self, by: str, values: Collection[str] = (), sections: Sections | None = None
    ) -> None:
        self.by, self.values, self.sections = by, values, sections


def are_periods(titles: Sequence[str]) -> bool:
    """Whether there are several, and each names a period or a scenario."""
    return len(set(titles)) > 1 and all(map(mentions_a_period, titles))


def _split_or_add(table: Table, found: SeveralDemands, what: str, context: Context) -> None:
    """They are added together only if the user has said how to split the file."""
    if context.options.demands_by is None:
        raise found
    context.feedback.splits.append(found.by)
    said = f"{table.place}: {what} are added together."
    if context.options.demands_by == NO_SPLIT:
        context.feedback.note(said)
    else:
        context.feedback.assume(f"In each demand, {what} are added together.", said)


def check_period_columns(table: Table, left_out: Collection[int], context: Context) -> None:
    """Find the columns that have several periods in the rows that are not `left_out`."""
    split = [share.column for share in context.shares if share.block is table.block]
    for column in (each for each in table.roles.get("period", ()) if each not in split):
        pairs = zip(table.rows, carried_down(table, column), strict=True)
        texts = dict.fromkeys(text for row, text in pairs if text and row not in left_out)
        values = list({pick_key(text): text for text in texts}.values())
        if len(values) > 1:
            offer_picks(table, column, values, context)
            what = f"the figures for {names_text(list(map(quoted, values)), records.MOST_NAMED)}"
            _split_or_add(table, SeveralDemands(pick_title(table, column), texts), what, context)


def check_periods_of_ways(
    table: Table, ways: Sequence[Sequence[int]], left_out: Collection[int], context: Context
) -> None:
    """Where the rows of one way lie in several weeks, these are its dates and no periods."""
    columns = []
    for column in table.roles.get("period", ()):
        labels = dict(zip(table.rows, carried_down(table, column), strict=True))
        if all(len({labels[row] for row in rows}) == 1 for rows in ways):
            columns.append(column)
    check_period_columns(replace(table, roles={"period": columns}), left_out, context)


def with_unnamed_periods(table: Table, identity: Sequence[str]) -> Table:
    """With any column as a period for each of whose values the same records stand once.

    The columns with the roles of `identity` tell a record from the others.
    """
    spare = table.block.columns.without(table.roles)
    for column in () if "period" in table.roles else spare.every("", "operation", "status"):
        labels = table.sheet.column(column, table.rows)
        count = len(set(labels))
        if 1 < count <= records.MOST_NAMED and spare.holds_text(column):
            keys = list(zip(*map(table.cells, identity), strict=True))
            if count * len(set(keys)) == len(set(zip(labels, keys, strict=True))) == len(keys):
                return replace(table, roles=table.roles | {"period": [column]})
    return table


def check_amount_columns(table: Table, context: Context) -> Table:
    """Find a column of trips or quantities for each period. The result has them to be added up."""
    role, columns = amount_columns(table)
    titles = list(map(table.heading, columns))
    if role in table.chosen or not are_periods(titles):
        return table
    what = f"the columns {names_text(list(map(quoted, titles)), records.MOST_NAMED)}"
    _split_or_add(table, SeveralDemands("columns"), what, context)
    return replace(table, roles=table.roles | {role: columns}, chosen=table.chosen | {role})


def amount_columns(table: Table) -> tuple[str, list[int]]:
    """The role of the list's amounts, and the columns that may each hold those of a demand."""
    role = "trips" if "trips" in table.kind.roles and "quantity" not in table.roles else "quantity"
    columns = table.roles.get(role, [])
    if len(columns) < 2:
        columns = sorted({*columns, *records.unexplained_numbers(table)})
    return role, [each for each in columns if not is_total(table.heading(each))]


def check_sections(table: Table, identity: Sequence[str], context: Context) -> None:
    """Lists under titles of their own are demands if these name periods, or head the same records.

    The columns with the roles of `identity` tell a record from the others.
    """
    titles = section_titles(table)
    is_split = any(each.block is table.block and each.column is None for each in context.shares)
    if len(titles) < 2 or is_split:
        return
    starts, names = sorted(titles), list(dict.fromkeys(titles.values()))
    columns = [carried_down(table, each) for role in identity for each in table.roles.get(role, ())]
    places = set(zip((bisect(starts, row) for row in table.rows), *columns, strict=True))
    repeats = len({place[1:] for place in places}) < len(places)
    are_titled, headed_anew = len(names) > 1 and all(names), bool(table.block.body.sections)
    may_be_demands = are_titled and (repeats or any(map(names_a_period, names)))
    named = [quoted(titles[row]) if titles[row] else f"row {row + 1}" for row in starts]
    what = f"the lists under {names_text(named, records.MOST_NAMED)}"
    first = table.area._replace(bottom=max(row for row in table.rows if row < starts[1]))
    only_one = f"To read only one, give its cells, as with --range {first}."
    is_open = context.options.demands_by is None
    if are_periods(names) or (may_be_demands and headed_anew):
        _split_or_add(
            table, SeveralDemands("titles", sections=(table.block, titles)), what, context
        )
    elif context.options.demands_by == NO_SPLIT:
        return
    elif may_be_demands and not any(map(records.reads_as_note, names)) and is_open:
        context.feedback.splits.append(NO_SPLIT)
        raise InputError(
            f"{table.place}: {what} may be parts of one demand, or a demand each. {only_one} To "
            f"add them together, use --demands-by {NO_SPLIT}."
            + context.feedback.split_advice("titles", end="")
        )
    elif repeats or (are_titled and headed_anew):
        context.feedback.assume(
            f"The data comes in {len(starts):,} lists, which are added together.",
            f"{table.place}: {what} are added together. {only_one}"
            + context.feedback.split_advice("titles"),
        )


def section_titles(table: Table) -> dict[int, str]:
    """The title of each part of the list that has records, by the row where that part starts."""
    skipped = records.skipped_rows(table)
    lone = [
        row for row in skipped if records.is_alone(table, row) and not records.has_total(table, row)
    ]
    titles = {table.area.top: next(iter(table.titles), "")}
    titles |= {row: records.first_text(table, row) for row in lone}
    titles |= dict(table.block.body.sections)
    starts = sorted(titles)
    used = {starts[bisect(starts, row) - 1] for row in table.rows} if starts[1:] else starts
    return {row: titles[row] for row in starts if row in used}
