"""An event log: each row says that a case was at a machine at some time."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from dcflp_gui.importing.containers.sheet import Cell, column_letters, quoted, text_of
from dcflp_gui.importing.tables import dates, records, vocabulary
from dcflp_gui.importing.tables.columns import Columns, Roles
from dcflp_gui.importing.tables.headings import LOOSE, WEAK, mentions, phrase, phrases
from dcflp_gui.importing.tables.kinds import visits
from dcflp_gui.importing.tables.kinds.products import amount_columns
from dcflp_gui.importing.tables.kinds.routes import holds_routes, operation_columns
from dcflp_gui.importing.tables.kinds.visits import Product
from dcflp_gui.importing.tables.names import MachineNames, key_of
from dcflp_gui.importing.tables.numbers import first_reading, is_blank
from dcflp_gui.importing.tables.selection import flag_columns, in_use
from dcflp_gui.importing.tables.table import Context, Flows, Kind, Table
from dcflp_gui.project.parts import Routing
from dcflp_gui.project.wording import names_text

# Of more cases than this, those that take the same way become one routing.
MOST_SINGLE_CASES = 200
# By row, what its events are sorted by.
Moments = dict[int, tuple[float, ...]]


def assign(columns: Columns) -> Roles:
    """The machine is the resource, or else the activity. The case is an order, a lot or a part."""
    # A resource may be a person, so a column that says "machine" comes first.
    machines = sorted(
        visits.machine_columns(columns),
        key=lambda each: mentions(columns.titles[each], vocabulary.RESOURCES),
    )
    activities = columns.ranked("activity", "operation")
    lots = [each for each in columns.every("batch", "order") if columns.strength(each) > LOOSE]
    cases = columns.best("case") or lots or columns.listed_as("batch")[:1]
    roles = {
        "case": cases or columns.every("product") or columns.best("batch"),
        "machine": machines or (list(filter(columns.holds_text, activities)) or activities)[:1],
        "time": _time_columns(columns),
    }
    free = columns.without(roles)
    others = {"period": free.every("period"), "deleted": flag_columns(free)}
    return roles | amount_columns(free) | others


def _time_columns(columns: Columns) -> list[int]:
    """In the order of sorting: a visit's date and clock time, and then those of its end."""
    times = [each for each in columns.every("time") if columns.filled(each)]
    times = [each for each in times if columns.strength(each) > LOOSE] or times
    actual = [each for each in times if not mentions(columns.titles[each], vocabulary.PLANNED)]

    def rank(column: int) -> tuple[bool, ...]:
        cells = columns.filled(column)
        is_end = mentions(columns.titles[column], vocabulary.ENDINGS)
        is_clock = dates.is_clock(cells[0])
        is_duration = columns.strength(column) == WEAK and not is_clock
        has_gaps = len(cells) < len(columns.samples[column])
        # A clock time must follow a date, if only that of the end.
        return is_duration, has_gaps, is_clock and not is_dated, is_end, is_clock

    starts = [each for each in times if not mentions(columns.titles[each], vocabulary.ENDINGS)]
    is_dated = any(not dates.is_clock(columns.filled(each)[0]) for each in starts)
    return sorted(actual or times, key=rank)


def fits(columns: Columns, roles: Roles) -> bool:
    """A log and routings with a row a step differ in what gives the order of the steps."""
    has = columns.has
    if not all(role in roles for role in ("case", "machine", "time")):
        return False
    if len(columns.every("step")) > 1 or any(map(holds_routes, columns.samples.values())):
        return False
    if has("case", "lifecycle"):
        return True
    if has("length") or max(map(columns.strength, roles["time"])) <= WEAK:
        return False
    numbers = operation_columns(columns.without(roles))
    if not has("order", "batch"):
        return not numbers and not has("version")
    # An order's operation that is reported again and again is an event.
    steps = list(zip(*(columns.samples[each] for each in (*roles["case"], *numbers)), strict=True))
    return not numbers or (len(set(steps)) < len(steps) and all(step[0] != "" for step in steps))


def prepare(table: Table, context: Context) -> Table:
    """The events that count, and that are visits to a machine at a known time."""
    table = visits.with_a_row_a_visit(_without_other_events(table, context), "case", context)
    table = in_use(table, context)
    if untimed := sorted(records.rows_where(table, "time", is_blank)):
        context.feedback.assume(
            f"Events of the log that have no time are left out ({len(untimed):,} in all).",
            f"{table.place}: left out for want of a time in column "
            f"{table.column_name(table.roles['time'][0])}: {records.rows_text(untimed)}. Fill it "
            "in if the case was at a machine.",
        )
    return records.checked(records.without(table, set(untimed)), context)


def _without_other_events(table: Table, context: Context) -> Table:
    """Without the events of scheduling, and those that a tool has put round each case."""
    table = records.checked(table, context)

    def rows_with(column: int, entries: str) -> set[int]:
        def is_one(cell: Cell) -> bool:
            text = text_of(cell).replace("▶", "start").replace("■", "end")  # As pm4py writes them.
            return phrase(text) in phrases(entries) and key_of(cell) not in context.known

        return records.rows_where(table.with_roles({"machine": [column]}), "machine", is_one)

    for column in table.unused.best("lifecycle"):
        if rows := rows_with(column, vocabulary.NO_VISITS):
            context.feedback.note(
                f"{table.place}: no visits by column {table.column_name(column)}: "
                f"{records.rows_text(sorted(rows))}."
            )
            table = records.without(table, rows)
    cases = dict(zip(table.rows, table.cells("case"), strict=True))
    column = (visits.activity_columns(table) or table.roles["machine"])[0]
    by_name: dict[str, list[int]] = {}
    for row in sorted(rows_with(column, vocabulary.ARTIFICIAL_EVENTS)):
        by_name.setdefault(phrase(text := table.sheet.text(row, column)) or text, []).append(row)
    count = len(set(cases.values()) - {""})
    by_name = {
        name: rows for name, rows in by_name.items() if len({cases[row] for row in rows}) == count
    }
    if not by_name:
        return table
    names = names_text([quoted(table.sheet.cell(rows[0], column)) for rows in by_name.values()])
    context.feedback.assume(
        f"The log's events {names}, which every case has, are taken for no machines.",
        f"{table.place}: every case has {names}, as process-mining tools add. These events are "
        "left out. If they are machines, list them with --machines.",
    )
    return records.without(table, {row for rows in by_name.values() for row in rows})


def read(table: Table, context: Context) -> Flows:
    """A routing for each case, through its machines in the order of time."""
    cases, names = visits.grouped(table, "case", context), MachineNames(table.sheet)
    column = table.roles["machine"][0]
    for case, rows in zip(cases, _in_time_order(table, cases, context), strict=True):
        steps = (names.index(table.sheet.cell(row, column), row, column) for row in rows)
        case.steps = [machine for machine, _ in groupby(steps)]
    records.account_for(table, context, f" of {len(cases):,} cases")
    flows = visits.flows_of(table, cases, names, context)
    if len(cases) <= MOST_SINGLE_CASES:
        return flows
    alike: dict[tuple[int, ...], list[Routing]] = {}
    for routing in flows.routings:
        alike.setdefault(routing.steps, []).append(routing)
    merged = (
        Routing(
            names_text([each.product for each in same], 1),
            sum(each.trips for each in same),
            None,
            steps,
        )
        for steps, same in alike.items()
    )
    return replace(flows, routings=tuple(merged))


def moments(table: Table, columns: Sequence[int], context: Context) -> dict[str, Moments]:
    """The moment of each row by these columns, for each order of day and month that they allow."""
    cells = [table.sheet.column(column, table.rows) for column in columns]
    told = context.options.date_order
    orders = [told] if told else dates.possible_orders(cell for each in cells for cell in each)

    def values(index: int, order: str) -> list[float]:
        has_dates = dates.are_stamps(table.columns.filled(columns[index]))
        found = []
        for row, cell in context.feedback.through(
            zip(table.rows, cells[index], strict=True), len(table.rows)
        ):
            value = dates.seconds(cell, order) if has_dates else first_reading(cell)
            if value is None and not is_blank(cell):
                like = f"--date-order {told}" if told else "the other dates"
                fault = f"does not fit {like}" if dates.is_stamp(cell) else "is no date or time"
                cause = f"{quoted(cell)} {fault}. Write all alike, such as 2025-03-31 14:05"
                raise table.sheet.error(row, columns[index], cause)
            found.append(math.inf if value is None else value)
        return found

    return {
        order: dict(
            zip(
                table.rows,
                zip(*(values(at, order) for at in range(len(columns))), strict=True),
                strict=True,
            )
        )
        for order in orders
    }


def _in_time_order(table: Table, cases: Sequence[Product], context: Context) -> list[list[int]]:
    """The rows of each case. Dates that can be read in two ways do no harm if both agree."""
    sheet, column = table.sheet, table.roles["time"][0]
    ties = list(filter(table.columns.holds_numbers, operation_columns(table.unused)))
    (order, times), *others = moments(table, table.roles["time"] + ties, context).items()
    sequences = [sorted(case.rows, key=times.__getitem__) for case in cases]

    def machines(rows: Sequence[int]) -> list[Cell]:
        return sheet.column(table.roles["machine"][0], rows)

    for other, other_times in others:
        for case, rows in zip(cases, sequences, strict=True):
            if machines(rows) != machines(sorted(case.rows, key=other_times.__getitem__)):
                raise sheet.error(
                    rows[0],
                    column,
                    "nothing shows which is the day and which the month in "
                    f"{quoted(sheet.cell(rows[0], column))}, and the way of {case.name} depends on "
                    f"it. Settle it with --date-order {order} or --date-order {other}",
                )
    for lifecycle in table.unused.best("lifecycle"):
        # One visit is often completed at the moment when the next starts, which is no tie.
        return [_without_completions(table, rows, lifecycle) for rows in sequences]
    if tied := [
        case.name
        for case, rows in zip(cases, sequences, strict=True)
        if any(times[a] == times[b] and len(set(machines([a, b]))) > 1 for a, b in pairwise(rows))
    ]:
        context.feedback.assume(
            "Where the log has a case at two machines at once, its rows give the order: "
            f"{names_text(tied)}.",
            f"{table.place}: by column {column_letters(column)}, at two machines at once, which "
            f"are taken in the order of the rows: {names_text(tied)}. Sort those rows, or give "
            "exact times.",
        )
    return sequences


def _without_completions(table: Table, rows: list[int], column: int) -> list[int]:
    """A visit counts when it starts, so that two which overlap are not taken for a way back."""
    kept, started = [], set()
    for row, machine in zip(rows, table.sheet.column(table.roles["machine"][0], rows), strict=True):
        event = phrase(table.sheet.text(row, column))
        if machine not in started:
            kept.append(row)
        if event in phrases(vocabulary.STARTS):
            started.add(machine)
        elif event in phrases(vocabulary.COMPLETIONS):
            started.discard(machine)
    return kept


KIND = Kind(
    "log",
    "an event log",
    "flows",
    read,
    roles=("case", "machine", "time", "quantity", "load-size", "period", "deleted"),
    needs=("case", "machine", "time"),
    aliases={"product": "case", "activity": "machine", "resource": "machine"},
    assign=assign,
    fits=fits,
    prepare=prepare,
    identity=("case",),
)
