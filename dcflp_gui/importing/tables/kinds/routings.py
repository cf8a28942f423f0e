"""Routings: a column a step, all steps in one cell, or a row a step."""

import re
from collections.abc import Sequence

from dcflp_gui.files.limits import check_step_count
from dcflp_gui.importing.containers.sheet import Cell, quoted, text_of
from dcflp_gui.importing.tables import records, vocabulary
from dcflp_gui.importing.tables.columns import PRODUCT_ROLES, Columns, Roles
from dcflp_gui.importing.tables.headings import STRONG, WEAK, mentions, phrase, phrases
from dcflp_gui.importing.tables.kinds import operations, routes, visits
from dcflp_gui.importing.tables.kinds.products import amount_columns
from dcflp_gui.importing.tables.kinds.visits import Product
from dcflp_gui.importing.tables.names import MachineNames, key_of
from dcflp_gui.importing.tables.numbers import is_blank, is_number
from dcflp_gui.importing.tables.selection import Label, flag_columns, pick_one
from dcflp_gui.importing.tables.table import Flows, Kind, Table
from dcflp_gui.project.wording import names_text

# The roles of the columns with the machines, in the three shapes.
MACHINE_ROLES = ("step", "route", "machine")
_NAMING = (*PRODUCT_ROLES, "routing", "case")
_LISTED = "a list of the machines with --machines"
# For each row, its machines with their columns.
Steps = dict[int, list[tuple[Cell, int]]]


def assign(columns: Columns) -> Roles:
    """The columns of the steps come first, and the others share the rest."""
    steps = _step_columns(columns)
    free = columns.without(steps)
    titles = {column: phrase(title) for column, title in free.titles.items()}
    products = free.every(*PRODUCT_ROLES) or free.best("routing", "case", "name")
    products = [each for each in products if titles[each] != vocabulary.REFERENCE] or products
    naming = (*phrases(vocabulary.ROUTING_NAMES), vocabulary.REFERENCE)
    named = [each for each, title in titles.items() if title in naming]
    versions = [each for each in free.every("version", "routing") + named if each not in products]
    if "machine" in steps:
        free = free.without({"": [each for each in titles if _is_a_speed(free.titles[each])]})
    roles = {"product": products, "version": versions, "period": free.every("period")}
    return steps | roles | amount_columns(free) | {"deleted": flag_columns(free)}


def _is_a_speed(title: str) -> bool:
    per_hour = mentions(title, vocabulary.PIECES) and mentions(title, vocabulary.HOURS)
    return phrase(title) == "rate" or (per_hour and not mentions(title, vocabulary.DEMAND_TITLES))


def _step_columns(columns: Columns) -> Roles:
    """The columns that hold the machines, in whichever of the three shapes they stand."""
    steps, machines = columns.best("step"), visits.machine_columns(columns)
    products = [columns.samples[each] for each in columns.best(*PRODUCT_ROLES)[:1]]
    has_one_row_each = any("" not in cells and len(set(cells)) == len(cells) for cells in products)
    numbers = list(filter(columns.holds_numbers, columns.best("operation")))
    # Machine 1 and Machine 2 are alternatives where a product has a row for each operation.
    are_machines = bool(steps) and columns.strength(steps[0]) == STRONG
    counts_steps = bool(numbers) and not routes.mostly_stays(columns.samples[numbers[0]])
    if are_machines and counts_steps and products and not has_one_row_each:
        return {"machine": steps, "operation": routes.operation_columns(columns)}
    if len(columns.every("step")) > 1:
        # Of "Op 1, Machine 1, Op 2, Machine 2", the machines are wanted.
        return _running_on(
            columns, "step", sorted(steps, key=lambda at: columns.meanings[at].number)
        )
    if machines[1:] and len({columns.titles[each] for each in machines}) == 1 and has_one_row_each:
        return {"step": sorted(machines)}
    if whole := _route_columns(columns, machines):
        return _running_on(columns, "step" if whole[1:] else "route", whole)
    texts = [
        each for each in columns.ranked("operation", "route") if not columns.holds_numbers(each)
    ]
    if not machines and len(texts) > 2:
        return _running_on(columns, "step", sorted(texts))
    machines = machines or (columns.ranked("activity") + texts)[:1]
    return {
        "machine": machines,
        "operation": routes.operation_columns(columns.without({"": machines})),
    }


def _route_columns(columns: Columns, machines: list[int]) -> list[int]:
    """One column with whole routes, or several under one heading that was merged across them."""
    for column in machines[:1] + columns.every("routing"):
        if routes.holds_routes(columns.samples[column]):
            return [column]
    headed = columns.ranked("route")
    if machines:
        is_weak = columns.strength(machines[0]) <= WEAK
        return list(filter(columns.holds_text, headed))[:1] if is_weak else []
    are_merged = len({columns.titles[each] for each in headed}) == 1
    if are_merged and (headed[1:] or not columns.has("operation")):
        return headed
    return [column for column in headed if not columns.holds_numbers(column)][:1]


def _running_on(columns: Columns, role: str, headed: list[int]) -> Roles:
    """A route may run on under no heading: "Route" over its first step, or too few "Step n"."""
    last = max(headed)
    while columns.titles.get(last + 1) == "":
        last += 1
    has_arrows = any(re.search("[>→]", text_of(cell)) for cell in columns.samples[headed[0]])
    further = [] if has_arrows else list(range(max(headed) + 1, last + 1))
    return {"step": headed + further} if further else {role: headed}


def fits(columns: Columns, roles: Roles) -> bool:
    """By the headings of any of the three shapes."""
    has = columns.has
    # Beside "Name", 1, 2 and 3 are rather the machines of a chart.
    is_worded = has("name") and not any(map(is_number, columns.titles.values()))
    is_counted = has(*_NAMING, "quantity", "trips")
    is_named = has(*_NAMING) or all(map(has, ("name", "quantity", "machine", "operation")))
    shapes = (
        len(columns.every("step")) > 1 and (is_worded or is_counted),
        has("route") and (is_counted or has("name")) and not has("length"),
        is_named and has("machine", "operation") and not has("length"),
        has(*_NAMING) and has("machine") and has("operation"),
        has("case") and has("activity"),
    )
    return any(shapes) and any(role in roles for role in MACHINE_ROLES)


def prepare(table: Table) -> Table:
    """The rows that have steps, without totals and notes."""
    if not (columns := table.columns_of("step", "route")):
        return operations.prepare(table)
    asides = set()
    for row in records.checked(table).rows:
        steps = [cell for cell in table.sheet.across(row, columns) if visits.is_step(cell, table)]
        is_note = len(steps) == 1 and ("step" in table.roles or ": " in text_of(steps[0]))
        if (
            not steps
            and not records.is_aside(table, row)
            and is_number(table.text(row, "quantity"))
        ):
            cause = f"{text_of(table.written(row)[0])} has a quantity, but no route"
            raise table.sheet.error(row, columns[0], cause)
        if not steps or (is_note and records.is_alone(table, row)):
            asides.add(row)
    table = records.without_asides(table, asides)
    # A further version of a product may leave out its name.
    starts = table.rows_where(table.columns_of("version")[:1], is_blank)
    return records.filled_down(table, "product", starts=starts)


def read(table: Table) -> Flows:
    """One routing for each product."""
    names = MachineNames(table.sheet)
    if table.columns_of("step", "route"):
        products, shape = _in_one_row_each(table, names), ""
    else:
        products, shape = operations.read(table, names), ", a row a step"
    names = _with_one_machine_a_step(table, names, products)
    records.account_for(table, shape)
    if single := [product.name for product in products if len(product.steps) == 1]:
        table.note(f"one step only, and so no trips: {names_text(single)}.")
    return visits.flows_of(table, products, names)


def _in_one_row_each(table: Table, names: MachineNames) -> list[Product]:
    steps = _steps(table)
    _check_numbers_among_names(table, steps)
    has_amounts = table.context.products is None and "quantity" in table.roles
    products, added = [], []
    for group in visits.grouped(table):
        name = next(filter(None, group.names), group.name)
        versions, columns = operations.by_version(table, group.rows), table.columns_of("version")
        differ = len({tuple(key_of(cell) for cell, _ in steps[row]) for row in group.rows}) > 1
        # Rows that each have a quantity, and no version, are shares of the product's demand.
        if len(versions) == 1 and differ and not has_amounts:
            versions, columns = {(str(row),): [row] for row in group.rows}, []
        rows = operations.one_version(table, name, versions, columns)
        products += [Product(name, group.names, [row]) for row in rows]
        added += [name] if rows[1:] else []
    if added:
        guess = f"several routings of one product are added together: {names_text(added)}"
        table.assume(guess, "If they are versions of one routing, keep one row for each.")
    products.sort(key=lambda product: product.rows)
    for product in products:
        row = product.rows[0]
        product.steps = [names.index(cell, row, column) for cell, column in steps[row]]
    return products


def _steps(table: Table) -> Steps:
    sheet, columns = table.sheet, table.roles.get("step") or table.roles["route"][:1]
    plain = routes.without_times((cell for at in columns for cell in table.column(at)), table)
    split = {}
    if "step" not in table.roles:
        split = routes.split_routes({plain.get(text, text) for text in table.texts("route")}, table)
    found, count = {}, 0
    for row in table.context.feedback.through(table.rows, len(table.rows), len(columns) * 5):
        written = [plain.get(cell, cell) for cell in sheet.across(row, columns)]
        steps: list[tuple[Cell, int]] = list(zip(written, columns, strict=True))
        if split:
            steps = [(step, columns[0]) for step in split[text_of(written[0])]]
        steps = [step for step in steps if visits.is_step(step[0], table)]
        if steps and "0" not in table.context.known and not is_number(steps[0][0]):
            while steps[-1][0] in (0, "0"):
                steps.pop()  # What a formula gives for a step that is not there.
        found[row], count = steps, count + len(steps)
        check_step_count(count, table.place)
    return found


def _check_numbers_among_names(table: Table, steps: Steps) -> None:
    """A row of numbers under rows of names is rather a table of times than a routing."""
    if table.context.known or table.sheet.has_last_row:
        return
    sorts = {row: {is_number(cell) for cell, _ in own} for row, own in steps.items() if own[1:]}
    numeric = [row for row, own in sorts.items() if own == {True}]
    if numeric and sorts[min(sorts)] == {False} and {True, False} not in sorts.values():
        area = table.area._replace(bottom=max(row for row in table.rows if row < numeric[0]))
        raise table.question(
            "these steps are numbers, and those above are names",
            {"another table starts here": f"--range {area}", "they are machines": _LISTED},
            (numeric[0], steps[numeric[0]][0][1]),
        )


def _with_one_machine_a_step(
    table: Table, names: MachineNames, products: Sequence[Product]
) -> MachineNames:
    """The machines that are left once each "Lathe 1/Lathe 2" is settled. The products follow."""
    known, settled = table.context.known, MachineNames(table.sheet)
    alone, targets, doubtful = {*known, *map(key_of, names.names)}, [], []
    for name, cell in zip(names.names, names.cells, strict=True):
        if key_of(name) not in known and (parts := routes.alternatives(name, alone)):
            product = table.text(cell[0], "product") or "this row"
            doubt = f"a step of {product} has a choice of machines, {quoted(name)}"
            rivals: dict[Label, str] = {(part,): part for part in parts}
            name = pick_one(table, rivals, (), doubt, {"it is one machine": _LISTED}, cell)
        elif key_of(name) not in known and re.search(r"[^\W\d]{2} ?[/|] ?[^\W\d]{2}", name):
            doubtful.append(quoted(name))
        targets.append(settled.index(name, *cell))
    if doubtful:
        guess = f"each of these is taken for one machine, and no choice: {names_text(doubtful)}"
        table.assume(guess, "If that is wrong, list the machines with --machines.")
    for each in products:
        each.steps = [targets[step] for step in each.steps]
    return settled


KIND = Kind(
    "routings",
    "routings",
    "flows",
    read,
    roles=(
        *("product", "quantity", "load-size", "route", "step", "operation", "machine"),
        *("version", "period", "deleted"),
    ),
    aliases={"trips": "quantity"},
    assign=assign,
    fits=fits,
    prepare=prepare,
    identity=("product", "operation", "machine"),
)
