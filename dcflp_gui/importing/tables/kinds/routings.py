"""Routings: a column a step, all steps in one cell, or a row a step."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dcflp_gui.importing.containers.sheet import Cell, text_of
from dcflp_gui.importing.tables import periods, records, vocabulary
from dcflp_gui.importing.tables.blocks import CellBlock
from dcflp_gui.importing.tables.columns import Columns, Roles, holds_routes
from dcflp_gui.importing.tables.demand import routings_of
from dcflp_gui.importing.tables.headings import STRONG, WEAK, mentions, phrase, phrases
from dcflp_gui.importing.tables.kinds.moves import columns_sharing_names
from dcflp_gui.importing.tables.kinds.products import amount_columns
from dcflp_gui.importing.tables.names import MachineNames
from dcflp_gui.importing.tables.numbers import is_blank, is_number
from dcflp_gui.importing.tables.operations import ways_by_rows
from dcflp_gui.importing.tables.routes import ways_in_one_row
from dcflp_gui.importing.tables.selection import flag_columns
from dcflp_gui.importing.tables.step_names import one_machine_a_step
from dcflp_gui.importing.tables.table import Context, Fit, Flows, Table
from dcflp_gui.importing.tables.ways import (
    PRODUCT_ROLES,
    Way,
    machine_columns,
    with_one_machine_column,
)
from dcflp_gui.project.wording import names_text
from solvers import InputError

_NAMING = (*PRODUCT_ROLES, "routing", "case")
_ROUTING_NAMES = phrases(vocabulary.ROUTING_NAMES)
_WAY_ROLES = {"step", "route", "machine"}


def fit(columns: Columns) -> Fit:
    """By the headings of any of the three shapes."""
    has = columns.has
    # Beside "Name", 1, 2 and 3 are rather the machines of a chart.
    worded = has("name") and not any(map(is_number, columns.titles.values()))
    counted = has(*_NAMING, "quantity", "trips")
    named = has(*_NAMING) or (
        has("name") and has("quantity") and has("machine") and has("operation")
    )
    shapes = (
        len(columns.every("step")) > 1 and (worded or counted),
        has("route") and (counted or has("name")) and not has("length"),
        named and has("machine", "operation") and not has("length"),
        has(*_NAMING) and has("machine") and has("operation"),
        has("case") and has("activity"),
    )
    found = any(shapes) and any(map(_way_columns(columns).get, _WAY_ROLES))
    return Fit.LIKELY if found else Fit.NONE


def assign(columns: Columns) -> Roles:
    """The columns of the way come first, and the others share the rest."""
    way = _way_columns(columns)
    free = columns.without(way)
    products = free.every(*PRODUCT_ROLES) or free.best("routing", "case", "name")
    titled = {column: phrase(free.title(column)) for column in free.titles}
    products = [each for each in products if titled[each] != vocabulary.REFERENCE] or products
    named = [each for each in titled if titled[each] in (*_ROUTING_NAMES, vocabulary.REFERENCE)]
    versions = [each for each in free.every("version", "routing") + named if each not in products]
    if "machine" in way:
        free = free.only([each for each in free.titles if not _is_a_speed(free.title(each))])
    roles = {"product": products, "version": versions, "period": free.every("period")}
    return way | roles | amount_columns(free) | {"deleted": flag_columns(free)}


def _is_a_speed(title: str) -> bool:
    counts_pieces = mentions(title, vocabulary.PIECES) and not mentions(
        title, vocabulary.DEMAND_TITLES
    )
    return phrase(title) == "rate" or (counts_pieces and mentions(title, vocabulary.HOURS))


def _way_columns(columns: Columns) -> Roles:
    """The columns that hold the machines, in whichever of the three shapes they stand."""
    steps, machines = columns.best("step"), machine_columns(columns)
    if _are_alternatives(columns):
        return {"machine": steps, "operation": operation_columns(columns)}
    if len(columns.every("step")) > 1:
        # Of "Op 1, Machine 1, Op 2, Machine 2", the machines are wanted.
        steps.sort(key=lambda column: columns.meanings[column].number)
        return _running_on(columns, "step", steps)
    if _are_repeated_steps(columns, machines):
        return {"step": sorted(machines)}
    if routes := _route_columns(columns, machines):
        return _running_on(columns, "route" if len(routes) == 1 else "step", routes)
    ordinals = columns.ranked("operation", "route")
    texts = [column for column in ordinals if not columns.holds_numbers(column)]
    if not machines and len(texts) > 2:
        return _running_on(columns, "step", sorted(texts))
    machines = machines or (columns.ranked("activity") + texts)[:1]
    return {"machine": machines, "operation": operation_columns(columns.without({"": machines}))}


def _are_alternatives(columns: Columns) -> bool:
    """Machine 1 and Machine 2 are no steps where a product has a row for each operation."""
    steps, products = columns.best("step"), columns.best(*PRODUCT_ROLES)
    numbers = list(filter(columns.holds_numbers, columns.best("operation")))
    if not (steps and products and numbers) or columns.strength(steps[0]) != STRONG:
        return False
    cells = columns.samples[products[0]]
    return len(set(cells)) < len(cells) and not _mostly_stays(columns.samples[numbers[0]])


def _are_repeated_steps(columns: Columns, machines: list[int]) -> bool:
    """Machine, Time, Machine, Time, with a row for each product."""
    if len(machines) < 2 or len(set(map(columns.title, machines))) > 1:
        return False
    products = [columns.samples[each] for each in columns.best(*PRODUCT_ROLES)]
    return any("" not in cells and len(set(cells)) == len(cells) for cells in products)


def _route_columns(columns: Columns, machines: list[int]) -> list[int]:
    """One column with whole routes, or several under one heading that was merged across them."""
    for column in machines[:1] + columns.every("routing"):
        if holds_routes(columns.samples[column]):
            return [column]
    routes = columns.ranked("route")
    if machines:
        return list(filter(columns.holds_text, routes))[: columns.strength(machines[0]) <= WEAK]
    if len(set(map(columns.title, routes))) == 1 and (routes[1:] or not columns.has("operation")):
        return routes
    return [column for column in routes if not columns.holds_numbers(column)][:1]


def operation_columns(columns: Columns) -> list[int]:
    """The column of operation numbers. Codes such as OP10 give an order too, and names do not."""
    ordinals = columns.ranked("operation", "route")
    ordinals += columns.listed_as("operation") + columns.listed_as("route")
    coded = [
        column
        for column in ordinals
        if (cells := columns.filled(column))
        and all(re.fullmatch(r"\D{0,10}\d+", text_of(cell)) for cell in cells)
    ]
    numbered = list(filter(columns.holds_numbers, ordinals)) or coded
    # SAP's sequence and a plan's number stay the same from step to step.
    return sorted(numbered, key=lambda each: _mostly_stays(columns.filled(each)))[:1]


def _mostly_stays(cells: Sequence[Cell]) -> bool:
    return 2 * sum(one == other for one, other in pairwise(cells)) >= len(cells) - 1 > 0


def _running_on(columns: Columns, role: str, way: list[int]) -> Roles:
    """A route may run on under no heading: "Route" over its first step, or too few "Step n"."""
    last = max(way)
    while columns.titles.get(last + 1) == "":
        last += 1
    has_arrows = any(re.search("[>→]", text_of(cell)) for cell in columns.samples[way[0]])
    further = [] if has_arrows else list(range(max(way) + 1, last + 1))
    return {"step": way + further} if further else {role: way}


def resembles(block: CellBlock) -> Fit:
    """Cells with arrows, or three columns and more that share names."""
    columns = block.columns
    stepwise = len(columns_sharing_names(block, columns.texts())) > 2 and columns.numbers()
    return Fit.LIKELY if stepwise or any(map(holds_routes, columns.samples.values())) else Fit.NONE


def guess(block: CellBlock, roles: Roles) -> Roles:
    """The steps by their arrows or shared names, and the product as the first other text."""
    if roles.keys() & _WAY_ROLES:
        return {}
    free = block.columns.without(roles)
    routes = [column for column in free.titles if holds_routes(free.samples[column])]
    way = {"route": routes[:1]} if routes else _guessed_steps(block, free)
    others = free.without(way).texts()
    return way | ({"product": others[:1]} if way and others and "product" not in roles else {})


def _guessed_steps(block: CellBlock, free: Columns) -> Roles:
    texts = free.texts()
    steps = columns_sharing_names(block, texts)
    if not steps:
        return {}
    # The first step may hold a machine that nothing comes back to.
    first = steps[0] - (steps[0] - 1 in texts[1:])
    others = [column for column in free.numbers() if not _is_padding(free.samples[column])]
    return {"step": [column for column in free.titles if column >= first and column not in others]}


def _is_padding(cells: Sequence[Cell]) -> bool:
    """A late step, in which most routes have ended with a zero."""
    return all(cell in (0, "0") for cell in cells if is_number(cell))


def read(table: Table, context: Context) -> Flows:
    """One routing for each product."""
    a_row_a_step = not table.roles.keys() & {"step", "route"}
    if context.products is None:
        table = periods.check_amount_columns(table, context)
    table = records.checked(table, context, ("product", "machine") if a_row_a_step else ())
    if a_row_a_step:
        table = with_one_machine_column(table, context)
    names = MachineNames(table.sheet)
    table, ways = (ways_by_rows if a_row_a_step else ways_in_one_row)(table, names, context)
    if not any(len(way.steps) > 1 for way in ways):
        raise InputError(
            f"{table.place}: no product has more than one step. Separate the steps of a route "
            "with >, or name the columns with --columns"
        )
    names = one_machine_a_step(names, ways, table, context)
    if "quantity" not in table.roles and context.products is None:
        table = records.with_only_number(
            table, "quantity", _possible_quantities(table, ways), context
        )
    records.account_for(table, context, ", a row a step" if a_row_a_step else "")
    if single := [way.product for way in ways if len(way.steps) == 1]:
        context.feedback.note(
            f"{table.place}: one step only, and so no trips: {names_text(single)}."
        )
    routings = tuple(routings_of(table, ways, context))
    return Flows(names.names, names.places, np.zeros((len(names.names),) * 2), routings)


def _possible_quantities(table: Table, ways: Sequence[Way]) -> list[int]:
    """A system's export has many numbers, and a known name for its quantity."""

    def is_even(column: int) -> bool:
        cells = (table.sheet.column(column, way.rows) for way in ways)
        return all(len({cell for cell in each if not is_blank(cell)}) < 2 for each in cells)

    spare = [] if table.block.columns.has_system_fields else records.unexplained_numbers(table)
    return list(filter(is_even, spare))
