"""Warning of periods or scenarios that a list holds side by side, and that are added together."""

from bisect import bisect
from collections.abc import Collection, Sequence
from dataclasses import replace

from dcflp_gui.files.containers.sheet import column_letters, quoted
from dcflp_gui.files.tables import records
from dcflp_gui.files.tables.context import Context
from dcflp_gui.files.tables.headings import mentions_a_period, names_a_period
from dcflp_gui.files.tables.selection import carried_down, pick_advice, pick_title
from dcflp_gui.files.tables.table import Table
from dcflp_gui.project.wording import names_text


def warn_of_period_columns(table: Table, left_out: Collection[int], context: Context) -> None:
    """Of each such column that has several values in the rows that are not `left_out`."""
    share = context.share_of(table)
    for column in table.roles.get("period", ()):
        pairs = zip(table.rows, carried_down(table, column), strict=True)
        values = list(dict.fromkeys(text for row, text in pairs if text and row not in left_out))
        if len(values) > 1 and not (share and share.column == column):
            context.feedback.warn(
                f"{table.place}: column {table.column_name(column)} has "
                f"{names_text(list(map(quoted, values)), records.MOST_NAMED)}, and they are added "
                f"together. To read only one, use {pick_advice(table, column, values, context)}."
                + context.feedback.split_advice(pick_title(table, column))
            )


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


def with_period_columns_added(table: Table, context: Context) -> Table:
    """The table with its quantities to be added up, if it has a column of them for each period."""
    columns = table.roles.get("quantity", [])
    titles = list(map(table.heading, columns))
    if len(columns) < 2 or "quantity" in table.chosen or not all(map(mentions_a_period, titles)):
        return table
    advice = context.column_advice(table, f"quantity={column_letters(columns[0])}")
    context.feedback.warn(
        f"{table.place}: the columns {names_text(list(map(quoted, titles)), records.MOST_NAMED)} "
        f"are added together. To read only one, name it, as with {advice}."
        + context.feedback.split_advice("columns")
    )
    return replace(table, chosen=table.chosen | {"quantity"})


def warn_of_sections(table: Table, identity: Sequence[str], context: Context) -> None:
    """Lists under titles of their own are rivals if they are headed anew, or say the same things.

    The columns with the roles of `identity` tell a record from the others.
    """
    titles = section_titles(table)
    if len(titles) < 2 or context.share_of(table):
        return
    starts = sorted(titles)
    names = list(dict.fromkeys(titles.values()))
    columns = [column for role in identity for column in table.roles.get(role, ())]
    places = {(bisect(starts, row), *table.sheet.across(row, columns)) for row in table.rows}
    repeats = len({place[1:] for place in places}) < len(places)
    headed_anew = bool(table.block.body.sections)
    if not (
        repeats or any(map(names_a_period, names)) or (headed_anew and all(names) and names[1:])
    ):
        return
    named = [quoted(titles[row]) if titles[row] else f"row {row + 1}" for row in starts]
    first = table.area._replace(bottom=max(row for row in table.rows if row < starts[1]))
    context.feedback.warn(
        f"{table.place}: the lists under {names_text(named, records.MOST_NAMED)} are added "
        f"together. To read only one, give its cells, as with --range {first}."
        + context.feedback.split_advice("titles")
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
