"""The order in time of the rows of a list."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from dcflp_gui.files.options import DATE_ORDERS
from dcflp_gui.importing.containers.sheet import Cell, quoted, text_of
from dcflp_gui.importing.tables import records, vocabulary
from dcflp_gui.importing.tables.columns import Columns
from dcflp_gui.importing.tables.headings import LOOSE, mentions
from dcflp_gui.importing.tables.numbers import is_blank, readings
from dcflp_gui.importing.tables.stamps import (
    DAY,
    DAY_FIRST,
    YEAR_FIRST,
    Stamp,
    StampReader,
    stamps_of,
)
from dcflp_gui.importing.tables.table import Context, Table
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.model.numbers import Floats, Longs

# A plain number among dates is a spreadsheet's count of days, if it lies in here.
SERIAL_DAYS = (20_000, 80_000)


def time_columns(columns: Columns) -> list[int]:
    """The columns to sort by: when a visit starts, and then when it ends."""
    ranked = [column for column in columns.ranked("time") if columns.filled(column)]
    ends = [each for each in ranked if mentions(columns.title(each), vocabulary.ENDINGS)]
    groups = [
        _moment(columns, each) for each in ([c for c in ranked if c not in ends], ends) if each
    ]

    def merit(group: list[int]) -> tuple[bool, bool]:
        is_complete = len(columns.filled(group[0])) == len(columns.samples[group[0]])
        return max(map(columns.strength, group)) > LOOSE, is_complete

    groups.sort(key=merit, reverse=True)
    return [each for group in groups if merit(group)[0] == merit(groups[0])[0] for each in group]


def _moment(columns: Columns, ranked: list[int]) -> list[int]:
    """One column, or a date and its clock time."""
    stamps = {column: stamps_of(columns.samples[column]) for column in ranked}
    clocks = [each for each in ranked if stamps[each] and not stamps[each][0].days]
    first = _date_column(columns, ranked, clocks)
    if first in clocks or any(stamp.clock is not None for stamp in stamps[first]):
        return [first]
    # A time may also be written as the number 80000.
    numbers = [each for each in ranked if each == first + 1 and not stamps[each]]
    return [first, *(clocks or numbers)[:1]]


def _date_column(columns: Columns, ranked: list[int], clocks: list[int]) -> int:
    dates = [each for each in ranked if each not in clocks]
    if firm := [each for each in dates if columns.strength(each) > LOOSE]:
        return firm[0]
    # A clock time alone would mix up the days.
    return min(dates, key=lambda each: abs(each + 1 - clocks[0])) if clocks and dates else ranked[0]


def ranks_in_time(table: Table, context: Context) -> dict[str, Longs]:
    """The rank of each row, for each order of day and month that the dates allow.

    Rows of one moment have one rank.
    """
    columns = [_moments(table, column, context) for column in table.roles["time"]]
    orders = [order for order in DATE_ORDERS if all(order in each for each in columns)]
    if not orders:
        raise InputError(f"{table.place}: the columns of dates do not agree on day and month")
    ranks: dict[str, Longs] = {}
    for order in orders:
        keys = np.column_stack([each[order] for each in columns])
        sequence = np.lexsort(keys.T[::-1])
        moves_on = (keys[sequence[1:]] != keys[sequence[:-1]]).any(axis=1)
        rank = np.zeros(len(keys), dtype=np.int64)
        rank[sequence[1:]] = np.cumsum(moves_on)
        if not any(np.array_equal(rank, other) for other in ranks.values()):
            ranks[order] = rank
    return ranks


def _moments(table: Table, column: int, context: Context) -> dict[str, Floats]:
    """A number for each row that grows with time, in each order that fits the whole column."""
    cells = table.sheet.column(column, table.rows)
    has_dates = bool(stamps_of(table.block.columns.samples[column]))
    reader, clocks = StampReader(), np.zeros(len(cells))
    dates: dict[int, tuple[dict[str, int], list[int]]] = {}
    for index, cell in enumerate(context.feedback.through(cells, len(cells))):
        stamp = (reader.read(cell) if has_dates else None) or _from_number(cell, has_dates)
        if stamp is None:
            cause = f"{quoted(cell)} is no date or time. Write it as 2025-03-31 14:05"
            raise table.sheet.error(table.rows[index], column, cause)
        clocks[index] = stamp.clock or 0.0
        if stamp.days:
            dates.setdefault(id(stamp.days), (stamp.days, []))[1].append(index)
    firsts = [(days, indices[0]) for days, indices in dates.values()]
    moments = {order: clocks.copy() for order in _orders(table, column, firsts, context)}
    for order, values in moments.items():
        for days, indices in dates.values():
            values[indices] += DAY * days[order]
    return moments


def _from_number(cell: Cell, among_dates: bool) -> Stamp | None:
    if is_blank(cell):
        return Stamp({}, math.inf)
    values = readings(cell) if isinstance(cell, str) else (cell,)
    number = next((value for value in values if value is not None), None)
    if number is None or (among_dates and not SERIAL_DAYS[0] < number < SERIAL_DAYS[1]):
        return None
    return Stamp({}, number * DAY if among_dates else number)


def _orders(
    table: Table, column: int, dates: Sequence[tuple[dict[str, int], int]], context: Context
) -> list[str]:
    """The orders in which all the dates are dates. Each comes with the index of its first row."""
    told = context.options.date_order
    orders = [told] if told else list(DATE_ORDERS)
    for days, index in dates:
        if not (fitting := [order for order in orders if order in days]):
            row, like = table.rows[index], "--date-order " + told if told else "the dates above it"
            cause = f"{quoted(table.sheet.cell(row, column))} does not fit {like}. Write all alike"
            raise table.sheet.error(row, column, cause)
        orders = fitting
    unclear = [(days, index) for days, index in dates if len({days[each] for each in orders}) > 1]
    if not unclear:
        return orders
    if YEAR_FIRST in orders:
        # With two digits for the year, that is the end which changes less.
        spans = {each: np.ptp([days[each] for days, _ in dates]) for each in orders}
        if 10 * spans[YEAR_FIRST] < min(spans[each] for each in orders if each != YEAR_FIRST):
            return [YEAR_FIRST]
        orders.remove(YEAR_FIRST)
    # No country writes the month first with points.
    example = text_of(table.sheet.cell(table.rows[unclear[0][1]], column)).split()[0]
    return [DAY_FIRST] if DAY_FIRST in orders and "." in example else orders


def warn_if_out_of_time(table: Table, ways: Mapping[str, Sequence[int]], context: Context) -> None:
    """Of the products whose steps, in these rows, are in another order by their time stamps."""
    spare = table.block.columns.without(table.roles)
    columns = time_columns(spare)
    if not columns or spare.strength(columns[0]) == LOOSE:
        return
    timed = [row for row in table.rows if not is_blank(table.sheet.cell(row, columns[0]))]
    try:
        rankings = ranks_in_time(
            replace(records.only_rows(table, timed), roles={"time": columns}), context
        )
    except InputError:
        return  # The times are not needed.
    disordered = []
    for ranks in rankings.values():
        rank = dict(zip(timed, ranks.tolist(), strict=True))
        steps = {
            product: [rank[row] for row in rows if row in rank] for product, rows in ways.items()
        }
        disordered.append([each for each in ways if any(a > b for a, b in pairwise(steps[each]))])
    if products := min(disordered, key=len):
        context.feedback.assume(
            f"The steps of {names_text(products)} follow their operation numbers, although their "
            "times give another order.",
            f"{table.place}: by column {table.column_name(columns[0])}, the steps of "
            f"{names_text(products)} come in another order. To go by that, use --table-kind log.",
        )
