"""Routings with a row for each operation, as ERP systems export them."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from dcflp_gui.importing.containers.sheet import Cell, quoted, text_of
from dcflp_gui.importing.tables import records
from dcflp_gui.importing.tables.dates import are_stamps, is_clock
from dcflp_gui.importing.tables.headings import LOOSE, WEAK
from dcflp_gui.importing.tables.kinds import visits
from dcflp_gui.importing.tables.kinds.event_log import moments
from dcflp_gui.importing.tables.kinds.products import are_one_product
from dcflp_gui.importing.tables.kinds.routes import without_times
from dcflp_gui.importing.tables.kinds.visits import Product
from dcflp_gui.importing.tables.names import MachineNames, key_of, look_alike, lookalikes
from dcflp_gui.importing.tables.numbers import first_reading
from dcflp_gui.importing.tables.selection import Label, in_use, natural_order, pick_one
from dcflp_gui.importing.tables.table import Context, Table
from dcflp_gui.project.wording import names_text
from solvers import InputError


def prepare(table: Table, context: Context) -> Table:
    """The operations that count."""
    numbers = [cell for cell in table.cells("operation") if cell != ""]
    if len(numbers) > 2 and len(set(numbers)) == 1:
        # Odoo gives all operations one number until someone sorts them.
        table = table.with_roles({"operation": []})
    table = visits.with_a_row_a_visit(table, "product", context)
    rivalling = table.columns_of("version", "machine") + table.unused.every("priority")
    return in_use(table, context, rivalling)


def read(table: Table, names: MachineNames, context: Context) -> list[Product]:
    """Each product with one version of its routing, and one machine for each operation."""
    products = _with_one_spelling(table, visits.grouped(table, "product", context), context)
    plain, column = without_times(table.cells("machine"), table, context), table.roles["machine"][0]
    for product in context.feedback.through(products, len(products), 10):
        product.rows = one_version(table, product, _stated_versions(table, product.rows), context)
        _keep_one_routing(table, product, context)
        product.rows = _in_order(table, product, context)
        cells = zip(table.sheet.column(column, product.rows), product.rows, strict=True)
        product.steps = [names.index(plain.get(cell, cell), row, column) for cell, row in cells]
    _check_against_times(table, products, context)
    return products


def _overlap(table: Table, groups: Sequence[list[int]]) -> bool:
    """Whether two of the groups of rows have the same operation, or else start at one machine."""
    if "operation" in table.roles:
        marks = [set(table.sheet.column(table.roles["operation"][0], rows)) for rows in groups]
    else:
        marks = [{key_of(table.sheet.cell(rows[0], table.roles["machine"][0]))} for rows in groups]
    return sum(map(len, marks)) > len(set().union(*marks))


def _with_one_spelling(table: Table, products: list[Product], context: Context) -> list[Product]:
    """A product that is spelt in two ways has some of its operations under each name."""
    by_name = {product.name: product for product in products}
    neighbours = [(one.name, other.name) for one, other in pairwise(products)]
    candidates = dict.fromkeys([*lookalikes(list(by_name)), *neighbours])
    pairs = [
        (one, other)
        for one, other in context.feedback.through(candidates, len(candidates), 10)
        if not _overlap(table, [by_name[one].rows, by_name[other].rows]) and look_alike(one, other)
    ]
    for one, other in pairs if pairs and are_one_product(table, pairs, context) else ():
        kept, merged = by_name[one], by_name[other]
        if kept is not merged:
            kept.rows, kept.names = sorted(kept.rows + merged.rows), [*kept.names, *merged.names]
            merged.rows, by_name[other] = [], kept
    return [product for product in products if product.rows]


def by_version(table: Table, rows: Sequence[int]) -> dict[Label, list[int]]:
    """The rows by what they have in the columns of versions."""
    versions: dict[Label, list[int]] = {}
    for row in rows:
        label = tuple(map(text_of, table.sheet.across(row, table.roles.get("version", ()))))
        versions.setdefault(label, []).append(row)
    return versions


def _stated_versions(table: Table, rows: list[int]) -> dict[Label, list[int]]:
    """Each operation may have a revision of its own, and a routing may run through two plants."""
    versions = by_version(table, rows) if "version" in table.roles else {}
    if len(versions) < 2:
        return {(): rows}
    are_whole = [len(each) > 1 for each in versions.values()]
    if _overlap(table, list(versions.values())):
        # A single row beside a routing is another machine for one of its operations.
        return versions if all(are_whole) or "operation" not in table.roles else {(): rows}
    is_firm = any(
        len(set(values)) > 1
        and (table.columns.strength(column) != WEAK or "version" in table.chosen)
        for column, values in zip(table.roles["version"], zip(*versions, strict=True), strict=True)
    )
    return versions if is_firm and any(are_whole) else {(): rows}


def one_version(
    table: Table,
    product: Product,
    versions: dict[Label, list[int]],
    context: Context,
    columns: Sequence[int] | None = None,
) -> list[int]:
    """The rows of the version that is picked.

    The labels have a text for each of the `columns`, which are those of the versions if not given.
    """
    if len(versions) < 2:
        return next(iter(versions.values()))
    columns = table.columns_of("version") if columns is None else columns
    labels = sorted(versions, key=natural_order) if columns else list(versions)

    def question(advice: str) -> InputError:
        starts = names_text([str(versions[label][0] + 1) for label in labels], records.MOST_NAMED)
        fault = f"{product.name} has {len(labels)} routings, which start in rows {starts}"
        differing = [at for at in range(len(columns)) if len({each[at] for each in labels}) > 1]
        if telling := [columns[at] for at in differing]:
            values = [quoted(" ".join(label[at] for at in differing)) for label in labels]
            named = names_text(list(map(table.column_name, telling)))
            fault += f" and have {names_text(values, records.MOST_NAMED)} in column {named}"
        if telling and {"quantity", "product"} <= table.roles.keys() and not context.products:
            both = context.role_advice(table, "product", *table.roles["product"], *telling)
            advice += f". If all are made, each in its own quantity, use {both}"
        if telling and "version" not in table.roles and not _overlap(table, [*versions.values()]):
            advice += (
                f". If they are one routing, use {context.role_advice(table, 'skip', *telling)}"
            )
        column = (telling or table.columns_of("product") or [table.area.left])[0]
        return table.sheet.error(versions[labels[1]][0], column, f"{fault}. {advice}")

    return versions[labels[pick_one(table, labels, columns, question, context)]]


def _keep_one_routing(table: Table, product: Product, context: Context) -> None:
    """Keep one of the routings that follow each other with no version to tell them apart.

    A routing begins where the operation numbers fall back, or where the product is named again.
    """
    rows, numbers = product.rows, _numbers(table, product)
    if numbers:
        cuts = [at for at in range(1, len(rows)) if numbers[at] < numbers[at - 1]]
    else:
        cuts = [at for at in range(1, len(rows)) if rows[at] not in table.carried]
    runs = [rows[start:end] for start, end in pairwise([0, *cuts, len(rows)])]
    if not cuts or min(map(len, runs)) < 2:
        return
    for column in table.unused.every("", "name"):
        values = [set(map(text_of, table.sheet.column(column, run))) - {""} for run in runs]
        if {len(each) for each in values} == {1} and len(set().union(*values)) == len(runs):
            versions = {tuple(each): run for each, run in zip(values, runs, strict=True)}
            product.rows = one_version(table, product, versions, context, [column])
            return
    if not numbers or len({numbers[at] for at in (0, *cuts)}) == 1:
        versions = {(str(number),): run for number, run in enumerate(runs)}
        product.rows = one_version(table, product, versions, context, [])


def _numbers(table: Table, product: Product) -> list[float]:
    """The operation number of each of the product's rows; none if the table has no such column."""
    if "operation" not in table.roles:
        return []
    column, numbers = table.roles["operation"][0], []
    for row, cell in zip(product.rows, table.sheet.column(column, product.rows), strict=True):
        if (number := _operation_number(cell)) is None:
            cause = "is missing" if cell == "" else f"is {quoted(cell)}, which is not a number"
            raise table.sheet.error(row, column, f"the operation number of {product.name} {cause}")
        numbers.append(number)
    return numbers


@lru_cache(maxsize=1024)
def _operation_number(cell: Cell) -> float | None:
    coded = re.fullmatch(r"[^\d.,-]*-?(\d+)", cell) if isinstance(cell, str) else None
    return float(coded[1]) if coded else first_reading(cell)


def _in_order(table: Table, product: Product, context: Context) -> list[int]:
    """The rows by their operation numbers, with one for each."""
    by_number: dict[float, list[int]] = {}
    for number, row in zip(_numbers(table, product), product.rows, strict=False):
        by_number.setdefault(number, []).append(row)
    kept = [
        _one_machine(table, product, rows, context) if rows[1:] else rows[0]
        for _, rows in sorted(by_number.items())
    ]
    return kept or product.rows


def _one_machine(table: Table, product: Product, rows: list[int], context: Context) -> int:
    sheet, column = table.sheet, table.roles["operation"][0]
    telling = table.unused.every("priority") + table.columns_of("version")
    columns = [table.roles["machine"][0], *telling]
    labels = {row: tuple(map(text_of, sheet.across(row, columns))) for row in rows}
    rows = sorted(rows, key=lambda row: natural_order(labels[row][1:]))
    operation = f"operation {sheet.text(rows[0], column)} of {product.name}"
    if len({key_of(label[0]) for label in labels.values()}) == 1:
        said = f"{table.place}: an operation that is listed twice counts once"
        if not any(warning.startswith(said) for warning in context.feedback.warnings):
            context.feedback.assume(
                f"An operation that is listed twice counts once, such as {operation}.",
                f"{said}, such as {operation} in {records.rows_text(rows)}. If these are two "
                "orders, give each a name of its own.",
            )
        return rows[0]

    def question(advice: str) -> InputError:
        machines = names_text([quoted(labels[row][0]) for row in rows])
        skip = context.role_advice(table, "skip", column)
        otherwise = f"If all are visited, in the order of the rows, use {skip}"
        if any(table.columns.strength(each) > WEAK for each in table.unused.every("time")):
            otherwise = "If the rows are events, read them in time order with --table-kind log"
        fault = f"{operation} has the machines {machines}, in {records.rows_text(rows)}"
        return sheet.error(rows[1], column, f"{fault}. {advice}. {otherwise}")

    return rows[pick_one(table, [labels[row] for row in rows], columns, question, context)]


def _check_against_times(table: Table, products: Sequence[Product], context: Context) -> None:
    """Where a column of dates gives another order of the steps, the table may be an event log."""
    unused, is_numbered = table.unused, "operation" in table.roles
    for column in unused.every("time", "", "unrelated"):
        sample = unused.filled(column)
        is_time = unused.meanings[column].role == "time" and unused.strength(column) > LOOSE
        is_duration = not is_time and any(map(is_clock, sample))
        if not are_stamps(sample) or is_duration or (is_numbered and not is_time):
            continue
        try:
            readings = moments(table, [column], context).values()
        except InputError:
            continue  # The times are not needed.
        disordered = (
            [each.name for each in products if _falls([times[row][0] for row in each.rows])]
            for times in readings
        )
        if not (fewest := min(disordered, key=len)):
            continue
        names = names_text(fewest)
        said = (
            f"{table.place}: by column {table.column_name(column)}, the steps of {names} come in "
            "another order. To go by that, use --table-kind log"
        )
        said += "" if is_time else f" and {context.role_advice(table, 'time', column)}"
        if not is_numbered and context.options.table_kind is None:
            raise InputError(f"{said}. To go by the rows, use --table-kind routings")
        if is_numbered:
            context.feedback.assume(
                f"The steps of {names} follow their operation numbers, although their times give "
                "another order.",
                f"{said}.",
            )
        return


def _falls(times: Sequence[float]) -> bool:
    known = [time for time in times if time < float("inf")]
    return any(one > other for one, other in pairwise(known))
