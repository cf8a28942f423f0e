"""What routings and event logs share: the rows of each product or case, and its quantity."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from dcflp_gui.files.limits import check_step_count
from dcflp_gui.importing.containers.sheet import Cell, address, quoted, text_of
from dcflp_gui.importing.tables import records, vocabulary
from dcflp_gui.importing.tables.choices import pick_key
from dcflp_gui.importing.tables.columns import Columns
from dcflp_gui.importing.tables.headings import QUALIFIED, mentions
from dcflp_gui.importing.tables.kinds import products
from dcflp_gui.importing.tables.names import MachineNames, key_of
from dcflp_gui.importing.tables.numbers import is_blank
from dcflp_gui.importing.tables.table import Flows, Table
from dcflp_gui.project.parts import Routing
from dcflp_gui.project.wording import names_text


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


def is_step(cell: Cell, table: Table) -> bool:
    """Whether the cell names a machine. A dash does only if one is called so."""
    return not is_blank(cell) or cell in table.context.known


def with_a_row_a_visit(table: Table) -> Table:
    """The table with a machine in each row, and the product or case.

    That may stand in its first row only, or in a row of its own above, and so may its quantity.
    """
    role = table.kind.identity[0]
    check_step_count(len(table.rows), table.place)
    table = _with_one_machine_column(records.checked(table, role, "machine"))
    idle = table.rows_where(table.roles["machine"], lambda cell: not is_step(cell, table))
    totals = {row for row in idle if records.has_total(table, row)}
    table, idle = records.without_asides(table, totals), idle - totals
    carried = table.rows_where(table.roles[role], lambda cell: cell == "")
    unplaced = {
        row
        for row in idle
        if (role == "case" or table.text(row, "operation")) and not records.is_alone(table, row)
    }
    neighbours = pairwise(table.rows if idle else ())
    heads = {row for row, below in neighbours if row in idle and below in carried}
    if carried:
        named = set(table.rows) - carried
        table = records.filled_down(table, "version", starts=named)
        table = records.filled_down(table, "deleted", starts=named, sources=heads - unplaced)
    table = records.filled_down(table, role, "period")
    if any("" in table.column(each) for each in table.columns_of("quantity", "load-size")):
        keys = zip(*map(table.column, table.columns_of(role, "version", "period")), strict=True)
        changes = zip(table.rows[1:], pairwise(keys), strict=True)
        starts = {row for row, (above, own) in changes if above != own}
        table = records.filled_down(table, "quantity", "load-size", starts=starts)
    if unplaced:
        what = "events" if role == "case" else "operations"
        table.assume(
            f"{what} with no machine are left out ({len(unplaced):,} in all)",
            f"Fill in {records.rows_text(unplaced)}, unless they are done outside.",
        )
    table = records.without_asides(table.without(unplaced | heads), idle - unplaced - heads)
    if not table.text(table.rows[0], role):
        raise table.error(table.rows[0], role, f"the {role} is missing")
    _check_resources(table)
    return _without_dates_as_periods(replace(table, carried=carried | heads), role)


def _with_one_machine_column(table: Table) -> Table:
    """A work centre and a machine may tell the operations apart in different ways."""
    columns, table = table.roles["machine"], records.with_one_column(table, "machine")
    best, rows = table.roles["machine"][0], table.rows[: records.ROWS_SAMPLED]
    cells = table.sheet.column(best, rows)
    for other in () if any(key_of(cell) in table.context.known for cell in cells) else columns:
        pairs = set(zip(cells, table.sheet.column(other, rows), strict=True))
        pairs = {pair for pair in pairs if "" not in pair}
        if any(len(set(side)) < len(pairs) for side in zip(*pairs, strict=True)):
            table.assume(
                f"the machines are those of column {table.column_name(best)}, although column "
                f"{table.column_name(other)} tells them apart in another way",
                f"To go by that, use {table.role_flag('machine', other)}.",
            )
    return table


def activity_columns(table: Table) -> list[int]:
    """The columns that say what is done, beside the one that is read as the machine."""
    unused = table.unused
    named = filter(unused.holds_text, unused.every("operation")) if "case" in table.roles else ()
    return [*unused.every("activity"), *unused.listed_as("activity"), *named]


def _check_resources(table: Table) -> None:
    """Resources that each do several activities may be workers, unless they are listed."""
    column, resources = table.roles["machine"][0], table.cells("machine")
    others = activity_columns(table)
    is_open = "machine" not in table.chosen and key_of(resources[0]) not in table.context.known
    if not (is_open and others and mentions(table.heading(column), vocabulary.RESOURCES)):
        return
    activities = table.column(others[0])
    # A text that stands once describes its event, and is no activity.
    usual = {activity for activity, count in Counter(activities).items() if count > 1}
    pairs = {pair for pair in zip(resources, activities, strict=True) if pair[1] in usual}
    counts = Counter(resource for resource, _ in pairs)
    several = sum(count > 1 for count in counts.values())
    if several and (3 * several >= len(counts) or len(counts) > len(usual)):
        example = counts.most_common(1)[0][0]
        done = sorted(quoted(activity) for resource, activity in pairs if resource == example)
        raise table.question(
            f"the resources in column {table.column_name(column)} may be workers, as "
            f"{quoted(example)} does {names_text(done, 3)}",
            {
                "the machines are the activities": table.role_flag("machine", others[0]),
                "they are the resources": table.role_flag("machine", column),
            },
        )


def _without_dates_as_periods(table: Table, role: str) -> Table:
    """Where the visits of one product lie in several weeks, these are its dates and no periods."""
    kept = []
    for column in table.columns_of("period"):
        names = zip(*map(table.column, table.roles[role]), strict=True)
        visits = Counter(zip(names, table.column(column), strict=True))
        spans = Counter(name for name, _ in visits)
        cut = [count for (name, _), count in visits.items() if spans[name] > 1]
        if "period" in table.chosen or not cut or (role == "product" and min(cut) > 1):
            kept.append(column)
    return table.with_roles({"period": kept})


def grouped(table: Table) -> list[Product]:
    """The rows of each product or case. One that is made in several periods is there for each."""
    naming = table.columns_of(table.kind.identity[0])
    columns = list(map(table.column, naming + table.columns_of("period")))
    columns.append([table.sections.get(row, "") for row in table.rows])
    lines = zip(table.rows, zip(*columns, strict=True), strict=True)
    found: dict[tuple[str, ...], Product] = {}
    last, product = None, Product("", ())
    for row, cells in table.context.feedback.through(lines, len(table.rows)):
        if cells != last or not any(product.names):
            names, periods = list(map(text_of, cells[: len(naming)])), cells[len(naming) :]
            name = " ".join(filter(None, names)) or f"Row {row + 1}"
            key = (*map(key_of, (name, *names)), *map(pick_key, periods))
            last, product = cells, found.setdefault(key, Product(name, names))
        product.rows.append(row)
    return list(found.values())


def flows_of(table: Table, found: Sequence[Product], names: MachineNames) -> Flows:
    """A routing for each product, with the quantity of its own rows or of the list of products."""
    listing = table.context.products
    is_counted = listing is not None or "quantity" in table.roles
    quantities: Sequence[float | None] = [1.0] * len(found)
    sizes = _one_each(table, found, "load-size") if is_counted else [None] * len(found)
    if listing is None and is_counted:
        quantities = _one_each(table, found, "quantity")
        blank = [each.name for each, own in zip(found, quantities, strict=True) if own is None]
        products.assume_no_trips(table, blank)
    elif listing is None:
        _judge_lack_of_quantities(table, found)
    routings = tuple(
        Routing(each.name, quantity or 0.0, size, tuple(each.steps))
        for each, quantity, size in zip(found, quantities, sizes, strict=True)
    )
    if listing is not None:
        others = table.unused.every("product", "order", "name")
        aliases = [[*each.names, *table.sheet.across(each.rows[0], others)] for each in found]
        routings = products.with_quantities(
            replace(listing, context=table.context), routings, aliases
        )
        for name in map(table.column_name, table.columns_of("quantity")):
            table.note(f"column {name} gives way to the list of products.")
    if is_counted and not any(each.load_size for each in routings):
        listing = listing or table
        hints = (
            f" If {listing.column_name(each)} is one, use {listing.role_flag('load-size', each)}."
            for each in records.unexplained_numbers(listing)
        )
        table.note(f"there is no load size, so each piece is a trip.{next(hints, '')}")
    return Flows(names.names, names.places, np.zeros((len(names.names),) * 2), routings)


def _judge_lack_of_quantities(table: Table, found: Sequence[Product]) -> None:
    """Each then counts once. But a number that stays with each product may be its quantity."""

    def stays(column: int) -> bool:
        cells = (table.sheet.column(column, each.rows) for each in found)
        return all(len({cell for cell in own if not is_blank(cell)}) < 2 for own in cells)

    if "case" in table.roles:
        guess = "the log gives no quantities, so each case counts as one load"
        for column in filter(stays, records.unused_numbers(table)):
            if not mentions(table.heading(column), vocabulary.OTHER_MATTERS):
                flag = table.role_flag("quantity", column)
                return table.assume(guess, f"If {table.column_name(column)} has them, use {flag}.")
        return table.note(f"{guess}.")
    # A system's export has many numbers, and a known name for its quantity.
    unknown = [] if table.columns.has_system_fields else records.unexplained_numbers(table)
    if possible := list(filter(stays, unknown)):
        raise records.ask_for_role(table, "quantity", possible, "each product counts once")
    return table.assume(
        "no quantity was found, so each product counts once",
        f"Give a table with --quantities FILE, or use {table.role_flag('quantity')}.",
        "quantities",
        [each.name for each in found],
    )


def _one_each(table: Table, found: Sequence[Product], role: str) -> list[float | None]:
    """Each product's one value, which any or all of its rows may give.

    In a log, scrap and partial reports make a case's quantity differ, and the largest counts.
    """
    rows = [row for each in found for row in each.rows] if role in table.roles else []
    values = records.given_numbers(replace(table, rows=rows), role)
    given = [{values[row]: row for row in each.rows[::-1] if row in values} for each in found]
    for first, row, *_ in [sorted(each.values()) for each in given if len(each) > 1][:1]:
        column = table.roles[role][0]
        fault = (
            f"{records.meaning(table, row, role)} is {values[row]:g} in {address(row, column)}, "
            f"but {values[first]:g} in {address(first, column)}"
        )
        skip = table.role_flag("skip", column)
        if "case" not in table.roles:
            answers = {
                "the column holds something else": skip,
                "the trips differ from step to step": "a list of moves",
            }
            raise table.question(fault, answers, (row, column))
        table.assume(
            f"where a case has more than one {role.replace('-', ' ')}, the largest counts",
            f"For one, {fault}. If the column holds something else, use {skip}.",
        )
    return [max(each, default=None) for each in given]
