"""The tables on a sheet, each with its kind and the roles of its columns."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.importing.containers.sheet import (
    Area,
    Sheet,
    address,
    column_index,
    filled,
    quoted,
    runs,
)
from dcflp_gui.importing.tables.charts import named_chart
from dcflp_gui.importing.tables.choices import SKIP, Choices, chosen_columns
from dcflp_gui.importing.tables.columns import NUMBER_ROLES, Roles
from dcflp_gui.importing.tables.kinds.machine_list import sideways_list
from dcflp_gui.importing.tables.lists import Head, heads_at
from dcflp_gui.importing.tables.numbers import is_blank, is_number
from dcflp_gui.importing.tables.registry import LISTS
from dcflp_gui.importing.tables.table import Kind, Table
from dcflp_gui.project.wording import names_text
from solvers import InputError

# A table starts within this many rows of the top, of a gap, or of the table before it.
ROWS_OF_PREAMBLE = 40
# Further into a run of numbers than this, no row is one of numbers as names.
ROWS_OF_NUMBERS = 4
# A sheet with more rows that might be headings, but are not, holds something else.
MOST_ROWS_TRIED = 200
MOST_SIDE_BY_SIDE = 20
# Choosing a column for one of these takes the others of its group out of use.
_EXCLUSIVE_ROLES = (("step", "route", "machine"), ("trips", "quantity"))


def find_tables(sheet: Sheet, feedback: Feedback, *, expects_chart: bool = False) -> list[Table]:
    """The tables that show what they are by their headings or names, from the top down."""
    tables: list[Table] = []
    for row, starts in islice(_possible_headings(sheet, tables), MOST_ROWS_TRIED):
        for _ in range(MOST_SIDE_BY_SIDE):
            feedback.advance()
            if table := _table_at(sheet, row, starts, feedback, expects_chart):
                tables.append(table)
            end = max(runs(starts)[0][0], table.area.right) if table else runs(starts)[0][-1]
            if not (starts := [column for column in starts if column > end]):
                break
    return tables


def _possible_headings(sheet: Sheet, tables: list[Table]) -> Iterator[tuple[int, list[int]]]:
    """Rows with their filled columns, outside the tables that the caller has found meanwhile."""
    row = preamble = 0
    while row < len(sheet.rows):
        areas = [each.area for each in tables if each.area.bottom >= row] if sheet.rows[row] else []
        if any(area.left == 0 and area.right == sheet.width - 1 for area in areas):
            row, preamble = max(area.bottom for area in areas) + 1, 0
            continue
        free = list(_outside(sheet, row, areas))
        preamble = preamble + 1 if free else 0
        if 0 < preamble <= ROWS_OF_PREAMBLE and (
            preamble <= ROWS_OF_NUMBERS
            or not all(is_number(cell) or is_blank(cell) for cell in sheet.across(row, free[:40]))
        ):
            yield row, free
        row += 1


def _table_at(
    sheet: Sheet, row: int, starts: list[int], feedback: Feedback, expects_chart: bool
) -> Table | None:
    chart, is_sure = named_chart(sheet, row, starts, expected=expects_chart) or (None, False)
    if chart and (is_sure or expects_chart):
        return chart
    groups = runs(starts)[:MOST_SIDE_BY_SIDE]
    found = None
    # An empty column parts two tables only if each side is one.
    for index, run in enumerate(groups[1:], start=1):
        beside = _list_at(sheet, row, run, run[-1]) if run[1:] else None
        if (beside and beside[1].holds != "quantities") or (
            run[2:] and named_chart(sheet, row, run)
        ):
            own = [column for each in groups[:index] for column in each]
            if found := _list_at(sheet, row, own, run[0] - 2):
                break
    if found := found or _list_at(sheet, row, starts, None):
        head, kind, roles = found
        return head.table(kind, feedback).with_roles(roles)
    return sideways_list(sheet, row, starts[0]) or chart


def _list_at(
    sheet: Sheet, row: int, starts: list[int], limit: int | None
) -> tuple[Head, Kind, Roles] | None:
    for head in heads_at(sheet, row, starts, limit):
        for kind in LISTS:
            roles = {role: own for role, own in kind.assign(head.columns).items() if own}
            if kind.fits(head.columns, roles):
                return head, kind, roles
    return None


def as_list(table: Table, kind: Kind, choices: Choices, feedback: Feedback) -> Table:
    """The table as this kind of list: with the user's roles, and the others by their headings."""
    letters = [each.partition(":")[0] for _, each in choices]
    named = [column_index(each) for each in letters if each.isascii() and each.isupper()]
    left = min([table.area.left, *named])
    if table.across or left < table.area.left:  # A column without a heading may stand on its left.
        span = range(max(left, 0), table.area.right + 1)
        table = Head(table.sheet, table.area.top, table.header, span).table(kind, feedback)
    chosen = _chosen(table, kind, choices)
    roles = kind.assign(table.columns.without(chosen))
    replaced = {role for group in _EXCLUSIVE_ROLES if chosen.keys() & set(group) for role in group}
    roles = {role: own for role, own in roles.items() if role not in replaced} | chosen
    is_headed = table.is_headed and table.kind is kind
    table = replace(table, kind=kind, roles={}, chosen=frozenset(chosen), is_headed=is_headed)
    table = table.with_roles(roles)
    return table if is_headed else table.with_roles(_in_usual_order(table))


def _in_usual_order(table: Table) -> Roles:
    """For a list with no more columns than the usual ones, whose other headings say nothing."""
    order, free = table.kind.usual_order, table.unused
    used = list(filter(table.columns.filled, table.columns.titles))
    columns = [each for each in free.titles if table.header is None or each in used]
    is_spoken_for = any(free.meanings[each].role and free.titles[each][1:] for each in columns)
    if len(used) > len(order) or is_spoken_for:
        return {}
    missing = [role for role in order if role not in table.roles]
    pairs = zip(missing, columns, strict=False)
    return {role: [at] for role, at in pairs if role not in NUMBER_ROLES or not free.holds_text(at)}


def _chosen(table: Table, kind: Kind, choices: Choices) -> Roles:
    """A column that is named twice has the later role."""
    role_of: dict[int, str] = {}
    for role, choice in choices:
        role = kind.aliases.get(role, role)
        if role not in (SKIP, *kind.roles):
            fault = f"{kind.title} has no column for '{role}'. There are: {', '.join(kind.roles)}"
            raise InputError(f"{table.sheet.title}: {fault}")
        for column in chosen_columns(choice, table.columns.titles, table.sheet.title):
            role_of.pop(column, None)
            role_of[column] = role
    chosen: Roles = {}
    for column, role in role_of.items():
        chosen.setdefault(role, []).append(column)
    return chosen


def surroundings(sheet: Sheet, used: Sequence[Area]) -> str:
    """The cells that lie in none of the areas, in words; empty if there are none."""
    whole = [area for area in used if area.left == 0 and area.right >= sheet.width - 1]
    inside = range(whole[0].top, whole[0].bottom + 1) if whole else range(0)
    rows = (row for row in range(len(sheet.rows)) if row not in inside)
    cells = ((row, column) for row in rows for column in _outside(sheet, row, used))
    shown = [f"{address(*cell)} {quoted(sheet.cell(*cell))}" for cell in islice(cells, 3)]
    for more, last in deque(enumerate(cells, start=1), maxlen=1):
        shown.append(f"{more:,} more, up to {address(*last)}")
    return names_text(shown) if shown else ""


def _outside(sheet: Sheet, row: int, areas: Sequence[Area]) -> Iterator[int]:
    cells, start = sheet.rows[row], 0
    for left, right in sorted((at.left, at.right) for at in areas if at.top <= row <= at.bottom):
        if left > start:
            yield from (start + column for column in filled(cells[start:left]))
        start = max(start, right + 1)
    if start < len(cells):
        yield from (start + column for column in filled(cells[start:]))
