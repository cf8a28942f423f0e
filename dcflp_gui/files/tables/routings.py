"""Reading routings: a column a step, all steps in one cell, or a row a step."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np

from dcflp_gui.files.containers.sheet import Cell, address, quoted, text_of
from dcflp_gui.files.reading import Reading
from dcflp_gui.files.tables import records
from dcflp_gui.files.tables.guessing import unexplained_numbers
from dcflp_gui.files.tables.numbers import Numbers, is_blank, is_number, readings
from dcflp_gui.files.tables.roster import Roster, key_of, suggestion
from dcflp_gui.files.tables.routes import RouteSplitter
from dcflp_gui.files.tables.table import Flows, Table
from dcflp_gui.project.parts import Routing
from dcflp_gui.project.wording import names_text
from solvers import InputError


@dataclass
class _Way:
    """One product's steps, and the rows that they come from."""

    product: str
    rows: list[int] = field(default_factory=list)
    steps: list[int] = field(default_factory=list)


Demand = tuple[float, float | None]


def read_routings(
    table: Table,
    numbers: Numbers,
    known: Collection[str],
    products: tuple[Table, Numbers] | None,
    reading: Reading,
) -> Flows:
    """`products` is a second table with the quantities, for work plans that have none."""
    a_row_a_step = not table.roles.keys() & {"step", "route"}
    table = records.checked(table, ("product", "machine") if a_row_a_step else ())
    if "quantity" not in table.roles and products is None:
        table = records.with_only_number(table, "quantity")
    roster = Roster(table.sheet)
    ways = (_by_rows if a_row_a_step else _one_a_row)(table, roster, known, reading)
    if not any(len(way.steps) > 1 for way in ways):
        raise InputError(
            f"{table.place}: no product has more than one step. Separate the steps of a route "
            "with >, or name the columns with --columns"
        )
    table = records.only_rows(table, sorted(row for way in ways for row in way.rows))
    shape = ", a row a step" if a_row_a_step else ""
    records.account_for(table, reading, shape)
    if products is not None:
        demands = _listed_demands(table, ways, *products, reading)
    else:
        demands = _demands(table, ways, numbers, reading)
    routings = tuple(
        Routing(way.product, *demand, tuple(way.steps))
        for way, demand in zip(ways, demands, strict=True)
    )
    if single := [way.product for way in ways if len(way.steps) == 1]:
        reading.say(f"{table.place}: one step only, and so no trips: {names_text(single)}.")
    size = len(roster.names)
    return Flows(roster.names, roster.places, np.zeros((size, size)), routings)


def _one_a_row(
    table: Table, roster: Roster, known: Collection[str], reading: Reading
) -> list[_Way]:
    sheet, columns = table.sheet, table.roles.get("step") or table.roles["route"]
    splitter = None if "step" in table.roles else RouteSplitter(table.texts("route"), known)
    if splitter and (sign := splitter.unclear_sign):
        reading.say(
            f"{table.place}: the routes are split at each '{sign}'. If names hold one too, give a "
            "machine list with --machines."
        )
    ways = []
    lines = zip(table.rows, table.texts("product"), table.cells("quantity"), strict=True)
    for row, product, quantity in reading.through(lines, len(table.rows), len(columns) * 5):
        cells = list(zip(sheet.across(row, columns), columns, strict=True))
        if (
            not product
            and any(": " in text_of(cell) for cell, _ in cells)
            and records.is_alone(table, row)
        ):
            continue
        if splitter:
            cells = [(step, columns[0]) for step in splitter.split(text_of(cells[0][0]))]
        cells = [(cell, column) for cell, column in cells if not is_blank(cell) or cell in known]
        while (
            cells and cells[-1][0] in (0, "0") and "0" not in known and not is_number(cells[0][0])
        ):
            cells.pop()  # What a formula gives for a step that is not there.
        if len(cells) > 1 or (
            cells and not records.has_total(table, row) and not records.is_alone(table, row)
        ):
            steps = [roster.index(cell, row, column) for cell, column in cells]
            ways.append(_Way(product or f"Row {row + 1}", [row], steps))
        elif product and is_number(quantity) and not records.has_total(table, row):
            raise sheet.error(row, columns[0], f"{product} has a quantity, but no route")
    return ways


def _by_rows(table: Table, roster: Roster, known: Collection[str], reading: Reading) -> list[_Way]:
    sheet, column = table.sheet, table.roles["machine"][0]
    ways: dict[tuple[str, ...], _Way] = {}
    product = [""] * len(table.roles["product"])
    way = None
    lines = zip(table.rows, table.cells("machine"), table.cells("operation"), strict=True)
    for row, machine, operation in reading.through(lines, len(table.rows)):
        is_step = not is_blank(machine) or machine in known
        if not is_step and (records.has_total(table, row) or records.is_alone(table, row)):
            if operation != "" or records.has_total(table, row):
                continue
        elif not is_step and operation != "":
            raise sheet.error(row, column, f"operation {text_of(operation)} has no machine")
        # A product is often named in its first row only, or in a row of its own above its steps.
        written = list(map(text_of, sheet.across(row, table.roles["product"])))
        if any(written) and written != product:
            product = [new or old for new, old in zip(written, product, strict=True)]
            key = tuple(map(key_of, product))
            way = ways.setdefault(key, _Way(" ".join(filter(None, product))))
        if way is None:
            raise sheet.error(row, table.roles["product"][0], "the product is missing")
        way.rows.append(row)
    found = []
    for way in reading.through(ways.values(), len(ways), 10):
        rows = [
            row
            for row in way.rows
            if not is_blank(cell := sheet.cell(row, column)) or cell in known
        ]
        way.steps = [
            roster.index(sheet.cell(row, column), row, column)
            for row in _in_order(table, way, rows)
        ]
        if way.steps:
            found.append(way)
    return found


def _in_order(table: Table, way: _Way, rows: list[int]) -> list[int]:
    if "operation" not in table.roles:
        return rows
    sheet, column = table.sheet, table.roles["operation"][0]
    by_number: dict[float, int] = {}
    for row, cell in zip(rows, sheet.column(column, rows), strict=True):
        number = _operation_number(cell)
        if number is None:
            cause = "is missing" if cell == "" else f"is {quoted(cell)}, which is not a number"
            raise sheet.error(row, column, f"the operation number of {way.product} {cause}")
        if number in by_number:
            raise sheet.error(
                row,
                column,
                f"{way.product} already has operation {text_of(cell)}, in row "
                f"{by_number[number] + 1}. Keep one, or give each way a product name of its own",
            )
        by_number[number] = row
    return [by_number[number] for number in sorted(by_number)]


def _operation_number(cell: Cell) -> float | None:
    if not isinstance(cell, str):
        return cell
    if coded := re.fullmatch(r"[^\d.,-]*-?(\d+)", cell):
        return float(coded[1])
    return next((number for number in readings(cell) if number is not None), None)


def _demands(table: Table, ways: list[_Way], numbers: Numbers, reading: Reading) -> list[Demand]:
    if "quantity" not in table.roles:
        reading.say(
            f"{table.place}: no column holds the quantity, so each product counts once. "
            "If one does, name it with --columns quantity=LETTER."
        )
        return [(1.0, None)] * len(ways)
    if "load-size" not in table.roles:
        unknown = [table.column_name(column) for column in unexplained_numbers(table)]
        hint = (
            f" If {unknown[0]} is one, name it with --columns load-size=LETTER." if unknown else ""
        )
        reading.say(f"{table.place}: there is no load size, so each piece is a trip.{hint}")
    quantities = _of_each(table, ways, "quantity", numbers)
    if blank := [way.product for way, each in zip(ways, quantities, strict=True) if each is None]:
        reading.say(f"{table.place}: no quantity, and so no trips: {names_text(blank)}.")
    sizes = _of_each(table, ways, "load-size", numbers)
    return [(quantity or 0.0, size) for quantity, size in zip(quantities, sizes, strict=True)]


def _of_each(table: Table, ways: list[_Way], role: str, numbers: Numbers) -> list[float | None]:
    """Each product's one value, which any or all of its rows may give."""
    if role not in table.roles:
        return [None] * len(ways)
    sheet, column, what = table.sheet, table.roles[role][0], role.replace("-", " ")
    given = [
        (index, row)
        for index, way in enumerate(ways)
        for row in way.rows
        if not is_blank(sheet.cell(row, column))
    ]
    values = records.read_numbers(
        records.only_rows(table, [row for _, row in given]),
        role,
        numbers,
        lambda entry: f"the {what} of {ways[given[entry][0]].product}",
        zero_allowed=role == "quantity",
    )
    first: dict[int, tuple[float, int]] = {}
    for (index, row), value in zip(given, values.tolist(), strict=True):
        earlier, earlier_row = first.setdefault(index, (value, row))
        if value != earlier:
            raise sheet.error(
                row,
                column,
                f"the {what} of {ways[index].product} is {value:g} here, but {earlier:g} in "
                f"{address(earlier_row, column)}. A routing has one; for trips that differ from "
                "step to step, use a list of moves",
            )
    return [first[index][0] if index in first else None for index in range(len(ways))]


def _listed_demands(
    table: Table, ways: list[_Way], products: Table, numbers: Numbers, reading: Reading
) -> list[Demand]:
    products = records.checked(products, ("product", "quantity"))
    rows: dict[str, list[int]] = {}
    for column in products.roles["product"]:
        for row, cell in zip(
            products.rows, products.sheet.column(column, products.rows), strict=True
        ):
            if row not in rows.setdefault(key_of(cell), []):
                rows[key_of(cell)].append(row)
    entries = []
    for way in ways:
        names = table.sheet.across(way.rows[0], table.roles["product"])
        found = next((rows[key] for key in map(key_of, names) if key and key in rows), None)
        if found is None or len(found) > 1:
            fault = "is more than once" if found else "is not"
            hint = "" if found else suggestion(way.product, products.texts("product"))
            cause = (
                f"{quoted(way.product)} {fault} in the list of products ({products.place}).{hint}"
            )
            raise table.sheet.error(way.rows[0], table.roles["product"][0], cause)
        entries.append(_Way(way.product, found))
    products = records.only_rows(products, [entry.rows[0] for entry in entries])
    records.account_for(products, reading)
    return _demands(products, entries, numbers, reading)
