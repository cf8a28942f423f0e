"""What routings and event logs share: the rows of each product or case, and its quantity."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from dcflp_gui.files.limits import check_step_count
from dcflp_gui.importing.containers.sheet import Cell, address, quoted, text_of
from dcflp_gui.importing.tables import periods, records, vocabulary
from dcflp_gui.importing.tables.columns import Columns
from dcflp_gui.importing.tables.headings import QUALIFIED, mentions
from dcflp_gui.importing.tables.kinds import products
from dcflp_gui.importing.tables.names import MachineNames, key_of
from dcflp_gui.importing.tables.numbers import is_blank
from dcflp_gui.importing.tables.table import Context, Flows, Table
from dcflp_gui.project.parts import Routing
from dcflp_gui.project.wording import names_text
from solvers import InputError


@dataclass(slots=True)
class Product:
    """A product, or a log's case: all that it is called, its rows, and its machines in order."""

    name: str
    names: Sequence[str]
    rows: list[int] = field(default_factory=list)
    steps: list[int] = field(default_factory=list)


def machine_columns(columns: Columns) -> list[int]:
    """The columns that may hold the machine of each row, the likeliest first."""

    def is_a_time(column: int) -> bool:
        """As in SAP's "Setup, Machine, Labor", where each may have its unit beside it."""
        before = (columns.titles.get(column - step, "") for step in (1, 2))
        follows_setup = any(mentions(title, vocabulary.SETUP) for title in before)
        return follows_setup and columns.holds_numbers(column) and min(ranked) < column

    ranked = columns.ranked("machine")
    ranked = [column for column in ranked if not is_a_time(column)]
    # In Business Central, the machine's "No." follows its "Type".
    typed = [
        column
        for column in columns.every("name")
        if columns.titles.get(column - 1) in ("Type", "Art")
        if columns.titles[column] in ("No.", "No_", "Nr.")
    ]
    return typed[:1] + ([each for each in ranked if columns.strength(each) >= QUALIFIED] or ranked)


def with_a_row_a_visit(table: Table, role: str, context: Context) -> Table:
    """The table with a machine in each row, and the product or case, which has this `role`.

    That may stand in its first row only, or in a row of its own above, and so may its quantity.
    """
    check_step_count(len(table.rows), table.place)
    table = _with_one_machine_column(records.checked(table, context, [role, "machine"]), context)
    idle = records.rows_where(table, "machine", lambda cell: not is_step(cell, context))
    table = records.without_asides(
        table, {row for row in idle if records.has_total(table, row)}, context
    )
    blanks = (
        records.rows_where(table.with_roles({role: [at]}), role, lambda cell: cell == "")
        for at in table.roles[role]
    )
    carried = set.intersection(*blanks)
    operations = dict(zip(table.rows, table.cells("operation"), strict=True)) if idle else {}
    idle.intersection_update(operations)
    unplaced = sorted(
        row
        for row in idle
        if (operations[row] != "" or role == "case") and not records.is_alone(table, row)
    )
    heads = (
        {row for row, below in pairwise(table.rows) if row in idle and below in carried}
        if idle
        else set()
    )
    if carried:
        named = set(table.rows) - carried
        table = records.filled_down(table, ["version"], named)
        table = records.filled_down(table, ["deleted"], named, sources=heads.difference(unplaced))
    table = records.filled_down(table, [role, "period"])
    if any(
        "" in table.sheet.column(at, table.rows) for at in table.columns_of("quantity", "load-size")
    ):
        keys = table.columns_of(role, "version", "period")
        neighbours = pairwise([table.rows[0], *table.rows])
        starts = {
            b for a, b in neighbours if table.sheet.across(a, keys) != table.sheet.across(b, keys)
        }
        table = records.filled_down(table, ["quantity", "load-size"], starts)
    if unplaced:
        what = "events" if role == "case" else "operations"
        context.feedback.assume(
            f"{what.capitalize()} with no machine are left out ({len(unplaced):,} in all).",
            f"{table.place}: left out as {what} without a machine: {records.rows_text(unplaced)}. "
            "Fill it in, unless they are done outside.",
        )
    asides = idle.difference(unplaced, heads)
    table = records.without_asides(records.without(table, {*unplaced, *heads}), asides, context)
    if set(table.sheet.across(table.rows[0], table.roles[role])) == {""}:
        raise table.sheet.error(table.rows[0], table.roles[role][0], f"the {role} is missing")
    _check_resources(table, context)
    table = periods.with_sections(replace(table, carried=carried), context, no_titles=heads)
    return _without_dates_as_periods(table, role)


def is_step(cell: Cell, context: Context) -> bool:
    """Whether the cell names a machine. A dash does only if one is called so."""
    return not is_blank(cell) or cell in context.known


def _with_one_machine_column(table: Table, context: Context) -> Table:
    """Of a work centre and a machine, the one that is listed, or else the first that is filled."""
    rows = table.rows[: records.ROWS_SAMPLED]
    cells = {column: table.sheet.column(column, rows) for column in table.roles["machine"]}

    def merit(column: int) -> tuple[bool, int]:
        written = [cell for cell in cells[column] if not is_blank(cell)]
        return any(key_of(cell) in context.known for cell in written), len(written)

    best = max(cells, key=merit)
    for other in cells.keys() - {best} if not merit(best)[0] else ():
        pairs = {pair for pair in zip(cells[best], cells[other], strict=True) if "" not in pair}
        if any(len(set(side)) < len(pairs) for side in zip(*pairs, strict=True)):
            context.feedback.assume(
                f"The machines are those of the column {quoted(table.heading(best))}, although "
                f"{quoted(table.heading(other))} tells them apart in another way.",
                f"{table.place}: the machines are taken from column {table.column_name(best)}, "
                f"and column {table.column_name(other)} tells them apart in another way. To use "
                f"that, give {context.role_advice(table, 'machine', other)}.",
            )
    return table.with_roles({"machine": [best]})


def activity_columns(table: Table) -> list[int]:
    """The columns that say what is done, beside the one that is read as the machine."""
    unused = table.unused
    return unused.every("activity") + unused.listed_as("activity")


def _check_resources(table: Table, context: Context) -> None:
    """Resources that each do several activities may be workers, unless they are listed."""
    column, resources = table.roles["machine"][0], table.cells("machine")
    others = activity_columns(table)
    is_open = "machine" not in table.chosen and key_of(resources[0]) not in context.known
    if not (is_open and others and mentions(table.heading(column), vocabulary.RESOURCES)):
        return
    activities = table.sheet.column(others[0], table.rows)
    # A text that stands once describes its event, and is no activity.
    usual = {activity for activity, count in Counter(activities).items() if count > 1}
    pairs = {pair for pair in zip(resources, activities, strict=True) if pair[1] in usual}
    counts = Counter(resource for resource, _ in pairs)
    several = sum(count > 1 for count in counts.values())
    if several and (3 * several >= len(counts) or len(counts) > len(usual)):
        example = counts.most_common(1)[0][0]
        done = sorted(quoted(activity) for resource, activity in pairs if resource == example)
        raise InputError(
            f"{table.place}: the resources in column {table.column_name(column)} may be workers, "
            f"as {quoted(example)} does {names_text(done, 3)}. If the machines are in column "
            f"{table.column_name(others[0])}, say so with "
            f"{context.role_advice(table, 'machine', others[0])}. If they are the resources, use "
            f"{context.role_advice(table, 'machine', column)}"
        )


def _without_dates_as_periods(table: Table, role: str) -> Table:
    """Where the visits of one product lie in several weeks, these are its dates and no periods."""
    kept = []
    for column in table.columns_of("period"):
        names = zip(*(table.sheet.column(at, table.rows) for at in table.roles[role]), strict=True)
        visits = Counter(zip(names, table.sheet.column(column, table.rows), strict=True))
        spans = Counter(name for name, _ in visits)
        cut = [count for (name, _), count in visits.items() if spans[name] > 1]
        if "period" in table.chosen or not cut or (role == "product" and min(cut) > 1):
            kept.append(column)
    return table.with_roles({"period": kept})


def grouped(table: Table, role: str, context: Context) -> list[Product]:
    """The rows of each product or case. One that is made in several periods is there for each."""
    found: dict[tuple[str, ...], Product] = {}
    names = zip(*(table.sheet.column(at, table.rows) for at in table.roles[role]), strict=True)
    lines = zip(table.rows, names, periods.period_labels(table), strict=True)
    last, product = None, Product("", ())
    for row, cells, period in context.feedback.through(lines, len(table.rows)):
        if (cells, period) != last:
            last, key = (cells, period), (*map(key_of, cells), *period)
            if key not in found:
                texts = list(map(text_of, cells))
                found[key] = Product(" ".join(filter(None, texts)), texts)
            product = found[key]
        product.rows.append(row)
    return list(found.values())


def flows_of(
    table: Table, found: Sequence[Product], names: MachineNames, context: Context
) -> Flows:
    """A routing for each product, with the quantity of its own rows or of the list of products."""
    quantities: Sequence[float | None] = [1.0] * len(found)
    sizes = _one_each(table, found, "load-size", context)
    if context.products is not None:
        others = table.unused.every("product", "order", "name")
        aliases = [[*each.names, *table.sheet.across(each.rows[0], others)] for each in found]
        amounts = products.matched(
            context.products, [each.name for each in found], aliases, context
        )
        quantities = [each and each.quantity for each in amounts]
        sizes = [(each and each.load_size) or own for each, own in zip(amounts, sizes, strict=True)]
        for name in map(table.column_name, table.columns_of("quantity")):
            context.feedback.note(
                f"{table.place}: column {name} gives way to the list of products."
            )
    elif "quantity" in table.roles:
        quantities = _one_each(table, found, "quantity", context)
        blank = [each.name for each, own in zip(found, quantities, strict=True) if own is None]
        products.assume_no_trips(table, blank, context)
    else:
        _judge_lack_of_quantities(table, found, context)
        sizes = [None] * len(found)
    if not any(sizes) and (context.products or "quantity" in table.roles):
        listing = context.products or table
        hints = [
            f" If {listing.column_name(each)} is one, name it with "
            f"{context.role_advice(listing, 'load-size', each)}."
            for each in records.unexplained_numbers(listing)[:1]
        ]
        said = f"{listing.place}: there is no load size, so each piece is a trip."
        context.feedback.note(said + "".join(hints))
    routings = tuple(
        Routing(each.name, quantity or 0.0, size, tuple(each.steps))
        for each, quantity, size in zip(found, quantities, sizes, strict=True)
    )
    return Flows(names.names, names.places, np.zeros((len(names.names),) * 2), routings)


def _judge_lack_of_quantities(table: Table, found: Sequence[Product], context: Context) -> None:
    """Each then counts once. But a number that stays with each product may be its quantity."""

    def stays(column: int) -> bool:
        cells = (table.sheet.column(column, each.rows) for each in found)
        return all(len({cell for cell in own if not is_blank(cell)}) < 2 for own in cells)

    if "case" in table.roles:
        said = f"{table.place}: there is no quantity, so each case is one load."
        for column in filter(stays, records.unused_numbers(table)):
            if not mentions(table.heading(column), vocabulary.OTHER_MATTERS):
                context.feedback.assume(
                    "The log gives no quantities, so each case counts as one load.",
                    f"{said} If column {table.column_name(column)} has it, name it with "
                    f"{context.role_advice(table, 'quantity', column)}.",
                )
                return
        context.feedback.note(said)
        return
    # A system's export has many numbers, and a known name for its quantity.
    unknown = [] if table.columns.has_system_fields else records.unexplained_numbers(table)
    if possible := list(filter(stays, unknown)):
        raise records.ask_for_role(table, "quantity", possible, "each product counts once", context)
    context.feedback.assume(
        "No quantities were given, so each product counts once.",
        f"{table.place}: no quantity was found, so each product counts once. Give a table with "
        f"--quantities FILE, or name its column with {context.role_advice(table, 'quantity')}.",
        "quantities",
        [each.name for each in found],
    )


def _one_each(
    table: Table, found: Sequence[Product], role: str, context: Context
) -> list[float | None]:
    """Each product's one value, which any or all of its rows may give.

    In a log, scrap and partial reports make a case's quantity differ, and the largest counts.
    """
    if role not in table.roles:
        return [None] * len(found)
    what = role.replace("-", " ")

    def meaning(row: int) -> str:
        return f"the {what} of {next(each.name for each in found if row in each.rows)}"

    own = table.with_rows([row for each in found for row in each.rows])
    values, column = records.given_numbers(own, role, meaning, context), table.roles[role][0]
    given = [{values[row]: row for row in each.rows[::-1] if row in values} for each in found]
    for rows in [sorted(each.values()) for each in given if len(each) > 1][:1]:
        first, row = rows[:2]
        earlier, skip = address(first, column), context.role_advice(table, "skip", column)
        fault = f"{meaning(row)} is {values[row]:g} here, but {values[first]:g} in {earlier}"
        advice = f"If the column holds something else, switch it off with {skip}"
        if "case" not in table.roles:
            cause = (
                "A routing has one; for trips that differ from step to step, use a list of moves"
            )
            raise table.sheet.error(row, column, f"{fault}. {cause}. {advice}")
        context.feedback.assume(
            f"Where the log gives a case more than one {what}, the largest counts.",
            f"{table.sheet.place(row, column)}: {fault}. Each case is weighted with its largest. "
            f"{advice}.",
        )
    return [max(each, default=None) for each in given]
