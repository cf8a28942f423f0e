"""An event log: each row says that a case was at a machine at some time."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from dcflp_gui.files.limits import check_step_count
from dcflp_gui.importing.containers.sheet import column_letters, quoted, text_of
from dcflp_gui.importing.tables import periods, records, vocabulary
from dcflp_gui.importing.tables.blocks import CellBlock
from dcflp_gui.importing.tables.columns import Columns, Roles, holds_routes
from dcflp_gui.importing.tables.demand import routings_of
from dcflp_gui.importing.tables.headings import LOOSE, WEAK, mentions, phrase, phrases
from dcflp_gui.importing.tables.kinds.products import amount_columns
from dcflp_gui.importing.tables.kinds.routings import operation_columns
from dcflp_gui.importing.tables.names import MachineNames
from dcflp_gui.importing.tables.numbers import is_blank
from dcflp_gui.importing.tables.selection import flag_columns, left_out
from dcflp_gui.importing.tables.stamps import stamps_of
from dcflp_gui.importing.tables.table import Context, Fit, Flows, Table
from dcflp_gui.importing.tables.timing import ranks_in_time, time_columns
from dcflp_gui.importing.tables.ways import (
    Way,
    grouped,
    is_step,
    machine_columns,
    rows_of,
    with_one_machine_column,
)
from dcflp_gui.project.parts import Routing
from dcflp_gui.project.wording import names_text
from solvers import InputError

# Of more cases than this, those that take the same way become one routing.
MOST_SINGLE_CASES = 200


def fit(columns: Columns) -> Fit:
    """A log and routings with a row a step differ in what gives the order of the steps."""
    roles, has = assign(columns), columns.has
    if not all(roles[role] for role in ("case", "machine", "time")):
        return Fit.NONE
    firmness = max(map(columns.strength, roles["time"]))
    is_vague = firmness == LOOSE and not (has("order", "batch") and _times_differ(columns, roles))
    if not has("case") and (has("length") or is_vague):
        return Fit.NONE
    if _is_something_else(columns, roles):
        return Fit.POSSIBLE
    if has("case") or firmness > WEAK:
        return Fit.CLEAR
    return Fit.LIKELY if has("order", "batch") else Fit.POSSIBLE


def _times_differ(columns: Columns, roles: Roles) -> bool:
    """Whether the rows of one case have several times, as those of a due date have not."""
    cases, times = (columns.samples[roles[role][0]] for role in ("case", "time"))
    return len(set(zip(cases, times, strict=True))) > len(set(cases))


def _is_something_else(columns: Columns, roles: Roles) -> bool:
    """Moves or routings, which may have dates beside them."""
    has = columns.has
    has_routes = any(holds_routes(cells) for cells in columns.samples.values())
    if (has("from") and has("to")) or len(columns.every("step")) > 1 or has_routes:
        return True
    if has("case", "lifecycle"):
        return False
    numbers = operation_columns(columns.without(roles))
    if not numbers:
        return has("version") and not has("order", "batch")
    visits = list(zip(*(columns.samples[each] for each in (*roles["case"], *numbers)), strict=True))
    repeats = len(set(visits)) < len(visits) and all(visit[0] != "" for visit in visits)
    return not (repeats and has("order", "batch"))


def assign(columns: Columns) -> Roles:
    """The machine is the resource, or else the activity. The case is an order, a lot or a part."""
    # A resource may be a person, so a column that says "machine" comes first.
    machines = sorted(
        machine_columns(columns),
        key=lambda each: mentions(columns.title(each), vocabulary.RESOURCES),
    )
    activities = columns.ranked("activity", "operation")
    machines = machines or (list(filter(columns.holds_text, activities)) or activities)[:1]
    lots = [each for each in columns.every("batch", "order") if columns.strength(each) > LOOSE]
    cases = columns.best("case") or lots or _numbered_lots(columns) or columns.every("product")
    roles = {
        "case": cases or columns.best("batch"),
        "machine": machines,
        "time": time_columns(columns),
    }
    free = columns.without(roles)
    return (
        roles
        | amount_columns(free)
        | {"period": free.every("period"), "deleted": flag_columns(free)}
    )


def _numbered_lots(columns: Columns) -> list[int]:
    return columns.listed_as("batch")[:1]


def resembles(block: CellBlock) -> Fit:
    """So that it is asked for its columns, and not taken for another list."""
    columns = block.columns
    timed = any(
        stamp.days and stamp.clock is not None
        for each in _stamped(columns)
        for stamp in stamps_of(columns.samples[each])
    )
    return Fit.POSSIBLE if timed and len(columns.titles) > 2 else Fit.NONE


def guess(block: CellBlock, roles: Roles) -> Roles:
    """The time is the column of stamps. The case may be the only one whose cells repeat."""
    stamped = [] if "time" in roles else _stamped(block.columns.without(roles))
    guesses = {"time": stamped[:1]} if stamped else {}
    free = block.columns.without(roles | guesses)
    repeating = [
        each
        for each, cells in free.samples.items()
        if each in free.titles and 1 < len(set(cells)) < len(cells)
    ]
    is_sure = "machine" in roles and "case" not in roles and len(repeating) == 1
    return guesses | ({"case": repeating} if is_sure else {})


def _stamped(columns: Columns) -> list[int]:
    return [column for column in columns.titles if stamps_of(columns.samples[column])]


def read(table: Table, context: Context) -> Flows:
    """A routing for each case, through its machines in the order of time."""
    check_step_count(len(table.rows), table.place)
    table = with_one_machine_column(records.checked(table, context), context)
    ways = grouped(table, "case", context)
    table = rows_of(table, ways)
    dropped = left_out(table, context)
    visits = _visits(table, dropped, context)
    kept = set(visits.rows)
    for way in ways:
        way.rows = [row for row in way.all_rows if row in kept]
    ways = [way for way in ways if way.rows]
    names = MachineNames(table.sheet)
    column = table.roles["machine"][0]
    for way, rows in zip(ways, _in_time_order(visits, ways, context), strict=True):
        steps = (names.index(table.sheet.cell(row, column), row, column) for row in rows)
        way.steps = [machine for machine, _ in groupby(steps)]
    if not any(len(way.steps) > 1 for way in ways):
        raise InputError(
            f"{table.place}: no case visits more than one machine. Say which columns hold them "
            f"with {context.advice('columns', 'case=LETTER,machine=LETTER')}"
        )
    records.account_for(table, context, f" of {len(ways):,} cases")
    periods.check_periods_of_ways(table, [way.rows for way in ways], dropped, context)
    routings = routings_of(table, ways, context)
    routings = routings if len(routings) <= MOST_SINGLE_CASES else _merged(routings)
    return Flows(names.names, names.places, np.zeros((len(names.names),) * 2), tuple(routings))


def _visits(table: Table, dropped: set[int], context: Context) -> Table:
    """The events that count, and that have both a machine and a time."""
    rows = [row for row in table.rows if row not in dropped]
    for column in table.block.columns.without(table.roles).best("lifecycle"):
        no_visit = {
            cell
            for cell in table.sheet.column(column, rows)
            if phrase(text_of(cell)) in phrases(vocabulary.NO_VISITS)
        }
        rows = [row for row in rows if table.sheet.cell(row, column) not in no_visit]
    for role in ("machine", "time"):
        column = table.roles[role][0]
        lacking = {
            row
            for row, cell in zip(rows, table.sheet.column(column, rows), strict=True)
            if not is_step(cell, context)
        }
        if named := [row for row in sorted(lacking) if not records.is_alone(table, row)]:
            context.feedback.assume(
                f"Events of the log that have no {role} are left out ({len(named):,} in all).",
                f"{table.place}: left out for want of a {role} in column "
                f"{table.column_name(column)}: {records.rows_text(named)}. Fill it in if the case "
                "was at a machine.",
            )
        rows = [row for row in rows if row not in lacking]
    return records.checked(records.only_rows(table, rows), context)


def _in_time_order(table: Table, ways: Sequence[Way], context: Context) -> list[list[int]]:
    """The rows of each case. Dates that can be read in two ways do no harm if both agree."""
    spare = table.block.columns.without(table.roles)
    ties = operation_columns(spare)
    ties = [
        each
        for each in ties
        if spare.holds_numbers(each)
        and not any(map(is_blank, table.sheet.column(each, table.rows)))
    ]
    rankings = ranks_in_time(replace(table, roles={"time": table.roles["time"] + ties}), context)
    ranks = {
        order: dict(zip(table.rows, each.tolist(), strict=True)) for order, each in rankings.items()
    }
    (order, rank), *others = ranks.items()
    sequences = [sorted(way.rows, key=rank.__getitem__) for way in ways]
    for other, other_rank in others:
        for way, rows in zip(ways, sequences, strict=True):
            if _machines(table, rows) != _machines(
                table, sorted(way.rows, key=other_rank.__getitem__)
            ):
                raise _unclear_dates(table, way, (order, other))
    _warn_of_ties(table, ways, sequences, rank, context)
    for column in spare.best("lifecycle"):
        sequences = [_without_completions(table, rows, column) for rows in sequences]
    return sequences


def _machines(table: Table, rows: Sequence[int]) -> list[str]:
    return list(map(text_of, table.sheet.column(table.roles["machine"][0], rows)))


def _unclear_dates(table: Table, way: Way, orders: tuple[str, str]) -> InputError:
    row, column = way.rows[0], table.roles["time"][0]
    return table.sheet.error(
        row,
        column,
        "nothing shows which is the day and which the month in "
        f"{quoted(table.sheet.cell(row, column))}, and the way of {way.product} depends on it. "
        f"Settle it with --date-order {orders[0]} or --date-order {orders[1]}",
    )


def _warn_of_ties(
    table: Table,
    ways: Sequence[Way],
    sequences: Sequence[list[int]],
    rank: dict[int, int],
    context: Context,
) -> None:
    def has_tie(rows: list[int]) -> bool:
        tied = (pair for pair in pairwise(rows) if rank[pair[0]] == rank[pair[1]])
        return any(len(set(_machines(table, pair))) > 1 for pair in tied)

    if table.block.columns.has("lifecycle"):
        return  # One visit is often completed at the moment when the next starts.
    if cases := [way.product for way, rows in zip(ways, sequences, strict=True) if has_tie(rows)]:
        context.feedback.assume(
            "Where the log has a case at two machines at once, its rows give the order: "
            f"{names_text(cases)}.",
            f"{table.place}: by column {column_letters(table.roles['time'][0])}, at two machines "
            f"at once, which are taken in the order of the rows: {names_text(cases)}. Sort those "
            "rows, or give exact times.",
        )


def _without_completions(table: Table, rows: list[int], column: int) -> list[int]:
    """A visit counts when it starts, so that two which overlap are not taken for a way back."""
    kept, started = [], set()
    for row, machine in zip(rows, _machines(table, rows), strict=True):
        event = phrase(table.sheet.text(row, column))
        if machine not in started:
            kept.append(row)
        if event in phrases(vocabulary.STARTS):
            started.add(machine)
        elif event in phrases(vocabulary.COMPLETIONS):
            started.discard(machine)
    return kept


def _merged(routings: Sequence[Routing]) -> list[Routing]:
    alike: dict[tuple[int, ...], list[Routing]] = {}
    for routing in routings:
        alike.setdefault(routing.steps, []).append(routing)
    return [
        Routing(
            names_text([each.product for each in cases], 1),
            sum(each.trips for each in cases),
            None,
            steps,
        )
        for steps, cases in alike.items()
    ]
