"""The quantity and load size of each way: from its own rows, or from a list of products."""

from collections.abc import Sequence

from dcflp_gui.importing.containers.sheet import address, column_letters
from dcflp_gui.importing.tables import records, vocabulary
from dcflp_gui.importing.tables.headings import mentions
from dcflp_gui.importing.tables.kinds import products
from dcflp_gui.importing.tables.table import Context, Table
from dcflp_gui.importing.tables.ways import Way
from dcflp_gui.project.parts import Routing


def routings_of(table: Table, ways: Sequence[Way], context: Context) -> list[Routing]:
    """The ways with their demand. With none given, each counts once."""
    quantities: Sequence[float | None] = [1.0] * len(ways)
    sizes: Sequence[float | None] = [None] * len(ways)
    if context.products is not None:
        quantities, sizes = _listed(table, ways, context.products, context)
    elif "quantity" in table.roles:
        quantities, sizes = _own(table, ways, context)
    elif "case" in table.roles:
        _tell_of_single_loads(table, ways, context)
    else:
        _tell_of_no_quantity(table, ways, context)
    return [
        Routing(way.product, quantity or 0.0, size, tuple(way.steps))
        for way, quantity, size in zip(ways, quantities, sizes, strict=True)
    ]


def _tell_of_single_loads(table: Table, ways: Sequence[Way], context: Context) -> None:
    """Most logs have no quantity. But a number that stays with each case may be one."""
    said = f"{table.place}: there is no quantity, so each case is one load."
    for column in records.spare_numbers(table):
        if mentions(table.block.columns.title(column), vocabulary.OTHER_MATTERS):
            continue
        if all(len(set(table.sheet.column(column, way.rows))) == 1 for way in ways):
            advice = context.advice("columns", f"quantity={column_letters(column)}")
            name = table.column_name(column)
            context.feedback.assume(
                "The log gives no quantities, so each case counts as one load.",
                f"{said} If column {name} has it, name it with {advice}.",
            )
            return
    context.feedback.note(said)


def _tell_of_no_quantity(table: Table, ways: Sequence[Way], context: Context) -> None:
    context.feedback.assume(
        "No quantities were given, so each product counts once.",
        f"{table.place}: no quantity was found, so each product counts once. Give a table with "
        f"--quantities FILE, or name its column with "
        f"{context.advice('columns', 'quantity=LETTER')}.",
        "quantities",
        [way.product for way in ways],
    )


Amounts = list[float | None]


def _own(table: Table, ways: Sequence[Way], context: Context) -> tuple[Amounts, Amounts]:
    if "load-size" not in table.roles:
        _tell_of_no_load_size(table, context)
    quantities = _of_each(table, ways, "quantity", context)
    if blank := [way.product for way, each in zip(ways, quantities, strict=True) if each is None]:
        products.assume_no_trips(table, blank, context)
    return quantities, _of_each(table, ways, "load-size", context)


def _tell_of_no_load_size(table: Table, context: Context) -> None:
    hint = ""
    if unknown := records.unexplained_numbers(table):
        advice = context.column_advice(table, f"load-size={column_letters(unknown[0])}")
        hint = f" If {table.column_name(unknown[0])} is one, name it with {advice}."
    context.feedback.note(f"{table.place}: there is no load size, so each piece is a trip.{hint}")


def _listed(
    table: Table, ways: Sequence[Way], listing: Table, context: Context
) -> tuple[Amounts, Amounts]:
    keys = table.roles.get("product") or table.roles.get("case") or ()
    others = [
        each for each in table.block.columns.every("product", "order", "name") if each not in keys
    ]
    names = [[*way.names, *table.sheet.across(way.all_rows[0], others)] for way in ways]
    demands = products.read(listing, context).matched([way.product for way in ways], names, context)
    if "quantity" in table.roles:
        column = table.column_name(table.roles["quantity"][0])
        context.feedback.note(f"{table.place}: column {column} gives way to the list of products.")
    own = _of_each(table, ways, "load-size", context)
    sizes = [(each and each.load_size) or size for each, size in zip(demands, own, strict=True)]
    if not any(sizes):
        _tell_of_no_load_size(listing, context)
    return [each.quantity if each else None for each in demands], sizes


def _of_each(table: Table, ways: Sequence[Way], role: str, context: Context) -> Amounts:
    """Each product's one value, which any or all of its rows may give."""
    if role not in table.roles:
        return [None] * len(ways)
    columns = table.roles[role]
    all_rows = [row for way in ways for row in _first_of_each(table, columns, way)]

    def meaning(row: int) -> str:
        product = next(way.product for way in ways if row in way.all_rows)
        return f"the {role.replace('-', ' ')} of {product}"

    given_rows = records.only_rows(table, all_rows)
    values = records.given_numbers(given_rows, role, context.numbers(table), meaning)
    # The row that has it may be that of a deleted operation.
    given = [_among(way.rows, values) or _among(way.all_rows, values)[:1] for way in ways]
    uneven = [
        (way, rows)
        for way, rows in zip(ways, given, strict=True)
        if len({values[row] for row in rows}) > 1
    ]
    if uneven:
        _judge_uneven(table, role, *uneven[0], values, context)
    return [max(map(values.__getitem__, rows), default=None) for rows in given]


def _first_of_each(table: Table, columns: Sequence[int], way: Way) -> Sequence[int]:
    """Of rows that all say the same, one is enough."""
    are_alike = all(len(set(table.sheet.column(each, way.all_rows))) == 1 for each in columns)
    return way.rows[:1] if are_alike else way.all_rows


def _among(rows: Sequence[int], values: dict[int, float]) -> list[int]:
    return [row for row in rows if row in values]


def _judge_uneven(
    table: Table, role: str, way: Way, rows: list[int], values: dict[int, float], context: Context
) -> None:
    """In a log, scrap and partial reports make a case's quantity differ from event to event."""
    column, first = table.roles[role][0], rows[0]
    row = next(row for row in rows if values[row] != values[first])
    fault = (
        f"the {role.replace('-', ' ')} of {way.product} is {values[row]:g} here, but "
        f"{values[first]:g} in {address(first, column)}"
    )
    skip = context.advice("columns", f"skip={column_letters(column)}")
    if "case" not in table.roles:
        raise table.sheet.error(
            row,
            column,
            f"{fault}. A routing has one; for trips that differ from step to step, use a list of "
            f"moves. If the column holds something else, switch it off with {skip}",
        )
    context.feedback.assume(
        f"Where the log gives a case more than one {role.replace('-', ' ')}, the largest counts.",
        f"{table.sheet.place(row, column)}: {fault}. Each case is weighted with its largest. If "
        f"the column holds something else, switch it off with {skip}.",
    )
