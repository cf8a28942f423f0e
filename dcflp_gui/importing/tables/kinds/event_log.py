"""An event log: each row says that a case was at a machine at some time."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise, product

from dcflp_gui.importing.containers.sheet import Cell, quoted, text_of
from dcflp_gui.importing.tables import dates, records, vocabulary
from dcflp_gui.importing.tables.columns import Columns, Roles
from dcflp_gui.importing.tables.headings import LOOSE, WEAK, mentions, phrase, phrases
from dcflp_gui.importing.tables.kinds import visits
from dcflp_gui.importing.tables.kinds.products import amount_columns
from dcflp_gui.importing.tables.kinds.routes import holds_routes, operation_columns
from dcflp_gui.importing.tables.kinds.visits import Product
from dcflp_gui.importing.tables.names import MachineNames, key_of
from dcflp_gui.importing.tables.numbers import first_reading, is_blank
from dcflp_gui.importing.tables.selection import flag_columns
from dcflp_gui.importing.tables.table import Flows, Kind, Table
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


def prepare(table: Table) -> Table:
    """The events that are visits to a machine at a known time."""
    table = visits.with_a_row_a_visit(_without_other_events(records.checked(table)))
    if untimed := table.rows_where(table.roles["time"][:1], is_blank):
        table.assume(
            f"events of the log that have no time are left out ({len(untimed):,} in all)",
            f"Fill in {records.rows_text(untimed)} if the case was at a machine.",
        )
    return records.checked(table.without(untimed))


def _without_other_events(table: Table) -> Table:
    """Without the events of scheduling, and those that a tool has put round each case."""

    def event(cell: Cell) -> str:
        text = text_of(cell).replace("▶", "start").replace("■", "end")  # As pm4py writes them.
        return "" if key_of(cell) in table.context.known else phrase(text)

    for column in table.unused.best("lifecycle"):
        if rows := table.rows_where([column], lambda c: event(c) in phrases(vocabulary.NO_VISITS)):
            table.note(
                f"no visits by column {table.column_name(column)}: {records.rows_text(rows)}."
            )
            table = table.without(rows)
    column = (visits.activity_columns(table) or table.roles["machine"])[0]
    rows = table.rows_where([column], lambda c: event(c) in phrases(vocabulary.ARTIFICIAL_EVENTS))
    counts = Counter(table.text(row, "case") for row in rows)
    # With more than two in a case, they are the start and the end of each visit.
    if 2 * len(counts) <= len(set(table.cells("case"))) or max(counts.values()) > 2:
        return table
    names = dict.fromkeys(map(quoted, table.sheet.column(column, sorted(rows))))
    table.assume(
        f"the log's events {names_text(list(names))} are taken for no machines",
        "Process-mining tools put them round each case. If they are machines, list them with "
        "--machines.",
    )
    return table.without(rows)


def read(table: Table) -> Flows:
    """A routing for each case, through its machines in the order of time."""
    cases, names = visits.grouped(table), MachineNames(table.sheet)
    column = table.roles["machine"][0]
    for case, rows in zip(cases, _in_time_order(table, cases), strict=True):
        steps = (names.index(table.sheet.cell(row, column), row, column) for row in rows)
        case.steps = [machine for machine, _ in groupby(steps)]
    records.account_for(table, f" of {len(cases):,} cases")
    flows = visits.flows_of(table, cases, names)
    if len(cases) <= MOST_SINGLE_CASES:
        return flows
    alike: dict[tuple[int, ...], list[Routing]] = {}
    for routing in flows.routings:
        alike.setdefault(routing.steps, []).append(routing)
    merged = []
    for way, same in alike.items():
        name = names_text([each.product for each in same], 1)
        merged.append(Routing(name, sum(each.trips for each in same), None, way))
    return replace(flows, routings=tuple(merged))


def moments(table: Table, columns: Sequence[int]) -> dict[str, Moments]:
    """The moment of each row by these columns, for each order of day and month that they allow."""
    told = table.context.options.date_order
    cells = (cell for column in columns for cell in table.column(column))

    def values(column: int, order: str) -> Iterator[float]:
        has_dates = dates.are_stamps(table.columns.filled(column))
        lines = zip(table.rows, table.column(column), strict=True)
        for row, cell in table.context.feedback.through(lines, len(table.rows)):
            value = dates.seconds(cell, order) if has_dates else first_reading(cell)
            if value is None and not is_blank(cell):
                like = f"--date-order {told}" if told else "the other dates"
                fault = f"does not fit {like}" if dates.is_stamp(cell) else "is no date or time"
                cause = f"{quoted(cell)} {fault}. Write all alike, such as 2025-03-31 14:05"
                raise table.sheet.error(row, column, cause)
            yield math.inf if value is None else value

    readings = {}
    for order in [told] if told else dates.possible_orders(cells):
        lines = zip(*(values(column, order) for column in columns), strict=True)
        readings[order] = dict(zip(table.rows, lines, strict=True))
    return readings


def _in_time_order(table: Table, cases: Sequence[Product]) -> list[list[int]]:
    """The rows of each case. Dates that can be read in two ways do no harm if both agree."""
    ties = list(filter(table.columns.holds_numbers, operation_columns(table.unused)))
    (order, times), *others = moments(table, table.roles["time"] + ties).items()
    sequences = [sorted(case.rows, key=times.__getitem__) for case in cases]

    def machines(rows: Sequence[int]) -> list[Cell]:
        return table.sheet.column(table.roles["machine"][0], rows)

    for (other, other_times), (case, rows) in product(others, zip(cases, sequences, strict=True)):
        if machines(rows) != machines(sorted(case.rows, key=other_times.__getitem__)):
            raise table.question(
                "nothing shows which is the day and which the month in "
                f"{quoted(table.text(rows[0], 'time'))}, and the way of {case.name} depends on it",
                {f"they are {each}": f"--date-order {each}" for each in (order, other)},
                (rows[0], table.roles["time"][0]),
            )
    for lifecycle in table.unused.best("lifecycle"):
        # One visit is often completed at the moment when the next starts, which is no tie.
        return [_without_completions(table, rows, lifecycle) for rows in sequences]
    if tied := [
        case.name
        for case, rows in zip(cases, sequences, strict=True)
        if any(times[a] == times[b] and len(set(machines([a, b]))) > 1 for a, b in pairwise(rows))
    ]:
        guess = "where the log has a case at two machines at once, its rows give the order"
        table.assume(f"{guess}: {names_text(tied)}", "Sort those rows, or give exact times.")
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
