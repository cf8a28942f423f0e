"""Routings with a row for each operation, as ERP systems export them."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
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
from dcflp_gui.importing.tables.selection import Label, natural_order, pick_one
from dcflp_gui.importing.tables.table import MOST_NAMED, Table
from dcflp_gui.project.wording import names_text
from solvers import InputError

# The rows of each version of a routing.
Versions = dict[Label, list[int]]


def prepare(table: Table) -> Table:
    """The operations, each with its product and its machine."""
    numbers = [cell for cell in table.cells("operation") if cell != ""]
    if len(numbers) > 2 and len(set(numbers)) == 1:
        # Odoo gives all operations one number until someone sorts them.
        table = table.with_roles({"operation": []})
    return visits.with_a_row_a_visit(table)


def read(table: Table, names: MachineNames) -> list[Product]:
    """Each product with one version of its routing, and one machine for each operation."""
    products, twice = _with_one_spelling(table, visits.grouped(table)), list[int]()
    plain, column = without_times(table.cells("machine"), table), table.roles["machine"][0]
    for product in table.context.feedback.through(products, len(products), 10):
        versions = _stated_versions(table, product.rows)
        rows = one_version(table, product.name, versions, table.columns_of("version"))
        rows = one_version(table, product.name, *_unstated_versions(table, rows))
        by_number: dict[float, list[int]] = {}
        for number, row in zip(_numbers(table, rows) or rows, rows, strict=True):
            by_number.setdefault(number, []).append(row)
        product.rows = [
            _one_machine(table, product.name, same, twice) if same[1:] else same[0]
            for _, same in sorted(by_number.items())
        ]
        cells = zip(table.sheet.column(column, product.rows), product.rows, strict=True)
        product.steps = [names.index(plain.get(cell, cell), row, column) for cell, row in cells]
    if twice:
        table.assume(
            "an operation that is listed twice counts once",
            f"If {records.rows_text(twice)} are of several orders, give each a name of its own.",
        )
    _check_against_times(table, products)
    return products


def _overlap(table: Table, groups: Sequence[list[int]]) -> bool:
    """Whether two of the groups of rows have the same operation, or else start at one machine."""
    if "operation" in table.roles:
        marks = [set(table.sheet.column(table.roles["operation"][0], rows)) for rows in groups]
    else:
        marks = [{key_of(table.text(rows[0], "machine"))} for rows in groups]
    return sum(map(len, marks)) > len(set().union(*marks))


def _with_one_spelling(table: Table, products: list[Product]) -> list[Product]:
    """A product that is spelt in two ways has some of its operations under each name."""
    by_name = {product.name: product for product in products}
    neighbours = [(one.name, other.name) for one, other in pairwise(products)]
    candidates = dict.fromkeys([*lookalikes(list(by_name)), *neighbours])
    pairs = [
        (one, other)
        for one, other in table.context.feedback.through(candidates, len(candidates), 10)
        if not _overlap(table, [by_name[one].rows, by_name[other].rows]) and look_alike(one, other)
    ]
    for one, other in pairs if are_one_product(table, pairs) else ():
        kept, merged = by_name[one], by_name[other]
        if kept is not merged:
            kept.rows, kept.names = sorted(kept.rows + merged.rows), [*kept.names, *merged.names]
            merged.rows, by_name[other] = [], kept
    return [product for product in products if product.rows]


def by_version(table: Table, rows: Sequence[int]) -> Versions:
    """The rows by what they have in the columns of versions."""
    versions: Versions = {}
    for row in rows:
        label = tuple(map(text_of, table.sheet.across(row, table.roles.get("version", ()))))
        versions.setdefault(label, []).append(row)
    return {label: versions[label] for label in sorted(versions, key=natural_order)}


def _stated_versions(table: Table, rows: list[int]) -> Versions:
    """A single row beside a routing is no version, but another machine for one of its steps."""
    versions = by_version(table, rows) if "version" in table.roles else {}
    are_whole = [len(each) > 1 for each in versions.values()]
    if len(versions) > 1 and _overlap(table, list(versions.values())):
        return versions if all(are_whole) or "operation" not in table.roles else {(): rows}
    return versions if any(are_whole) else {(): rows}


def _unstated_versions(table: Table, rows: list[int]) -> tuple[Versions, list[int]]:
    """The routings that follow each other in these rows, and any column that tells them apart.

    A routing begins where the operation numbers fall back, or where the product is named again.
    """
    if numbers := _numbers(table, rows):
        cuts = [at for at in range(1, len(rows)) if numbers[at] < numbers[at - 1]]
    else:
        cuts = [at for at in range(1, len(rows)) if rows[at] not in table.carried]
    runs = [rows[start:end] for start, end in pairwise([0, *cuts, len(rows)])]
    if not cuts or min(map(len, runs)) < 2:
        return {(): rows}, []
    for column in table.unused.every("", "name"):
        values = [set(map(text_of, table.sheet.column(column, run))) - {""} for run in runs]
        if {len(each) for each in values} == {1} and len(set().union(*values)) == len(runs):
            return {tuple(each): run for each, run in zip(values, runs, strict=True)}, [column]
    start_alike = not numbers or len({numbers[at] for at in (0, *cuts)}) == 1
    return {(str(run[0]),): run for run in runs} if start_alike else {(): rows}, []


def one_version(table: Table, name: str, versions: Versions, columns: Sequence[int]) -> list[int]:
    """The rows of the version that is picked. Its label has a text for each of the `columns`."""
    groups = list(versions.values())
    if len(groups) == 1:
        return groups[0]
    starts = names_text([str(rows[0] + 1) for rows in groups], MOST_NAMED)
    doubt = f"{name} has {len(groups)} routings, which start in rows {starts}"
    values = zip(columns, zip(*versions, strict=True), strict=False)
    telling = {column: texts for column, texts in values if len(set(texts)) > 1}
    for column, texts in telling.items():
        listed = names_text(list(map(quoted, texts)), MOST_NAMED)
        doubt += f", and have {listed} in column {table.column_name(column)}"
    otherwise = {}
    if telling and {"quantity", "product"} <= table.roles.keys() and not table.context.products:
        both = table.role_flag("product", *table.roles["product"], *telling)
        otherwise["all are made, each in its own quantity"] = both
    if telling and not table.columns_of("step", "route") and not _overlap(table, groups):
        otherwise["they are one routing"] = table.role_flag("skip", *telling)
    ends = [above for above, row in pairwise(table.rows) if above + 1 < row <= groups[1][0]]
    if not telling and ends and ends[-1] >= groups[0][-1]:
        area = table.area._replace(bottom=ends[-1])
        otherwise[f"another table follows row {ends[-1] + 1}"] = f"--range {area}"
    column = next(iter([*telling, *table.columns_of("product"), table.area.left]))
    return pick_one(table, versions, columns, doubt, otherwise, (groups[1][0], column))


def _numbers(table: Table, rows: list[int]) -> list[float]:
    """The operation number of each of the rows; none if the table has no such column."""
    numbers = []
    for column in table.columns_of("operation")[:1]:
        for row, cell in zip(rows, table.sheet.column(column, rows), strict=True):
            if (number := _operation_number(cell)) is None:
                cause = "is missing" if cell == "" else f"is {quoted(cell)}, which is not a number"
                meaning = records.meaning(table, row, "operation-number")
                raise table.sheet.error(row, column, f"{meaning} {cause}")
            numbers.append(number)
    return numbers


@lru_cache(maxsize=1024)
def _operation_number(cell: Cell) -> float | None:
    coded = re.fullmatch(r"[^\d.,-]*-?(\d+)", cell) if isinstance(cell, str) else None
    return float(coded[1]) if coded else first_reading(cell)


def _one_machine(table: Table, name: str, rows: list[int], twice: list[int]) -> int:
    """The row that counts for one operation. If all have one machine, they are added to `twice`."""
    columns = [
        *table.roles["machine"],
        *table.unused.every("priority"),
        *table.columns_of("version"),
    ]
    rivals = {tuple(map(text_of, table.sheet.across(row, columns))): row for row in rows}
    rivals = dict(sorted(rivals.items(), key=lambda pair: natural_order(pair[0][1:])))
    if len({key_of(label[0]) for label in rivals}) == 1:
        twice += rows
        return rows[0]
    doubt = (
        f"operation {table.text(rows[0], 'operation')} of {name} has the machines "
        f"{names_text([quoted(label[0]) for label in rivals])}, in {records.rows_text(rows)}"
    )
    column = table.roles["operation"][0]
    otherwise = {"all are visited, in the order of the rows": table.role_flag("skip", column)}
    if any(table.columns.strength(each) > WEAK for each in table.unused.every("time")):
        otherwise = {"the rows are events, to be read in time order": "--table-kind log"}
    return pick_one(table, rivals, columns, doubt, otherwise, (rows[1], column))


def _check_against_times(table: Table, products: Sequence[Product]) -> None:
    """Where a column of dates gives another order of the steps, the table may be an event log."""
    unused, is_numbered = table.unused, "operation" in table.roles
    for column in unused.every("time", "", "unrelated"):
        sample, disordered = unused.filled(column), []
        is_time = unused.meanings[column].role == "time" and unused.strength(column) > LOOSE
        if are_stamps(sample) and (is_time or not (is_numbered or any(map(is_clock, sample)))):
            with suppress(InputError):  # The times are not needed.
                disordered = [
                    [each.name for each in products if _falls([times[row][0] for row in each.rows])]
                    for times in moments(table, [column]).values()
                ]
        if not (names := names_text(min(disordered, key=len, default=[]))):
            continue
        doubt = f"by column {table.column_name(column)}, the steps of {names} come in another order"
        log = "--table-kind log" + ("" if is_time else f" and {table.role_flag('time', column)}")
        if is_numbered:
            table.assume(f"{doubt}, and their operation numbers count", f"To go by it, use {log}.")
        elif table.context.options.table_kind is None:
            answers = {"that counts": log, "the order of the rows does": "--table-kind routings"}
            raise table.question(doubt, answers)
        return


def _falls(times: Sequence[float]) -> bool:
    return any(one > other for one, other in pairwise(time for time in times if time < math.inf))
