"""A list of products: the demand for each, and perhaps its load size."""

import difflib
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from dcflp_gui.files.feedback import suggestion
from dcflp_gui.importing.containers.sheet import Cell, quoted
from dcflp_gui.importing.tables import periods, records, vocabulary
from dcflp_gui.importing.tables.columns import PRODUCT_ROLES, Columns, Roles
from dcflp_gui.importing.tables.headings import is_pivot_blank, is_total, phrase, phrases, squeezed
from dcflp_gui.importing.tables.names import key_of, look_alike
from dcflp_gui.importing.tables.selection import in_use
from dcflp_gui.importing.tables.table import Context, Flows, Kind, Table
from dcflp_gui.project.wording import names_text
from solvers import InputError

# Of the products that are missing on either side.
MOST_NAMED = 20
# Two names that each lack a partner need be less alike than others to be one product.
LIKENESS = 0.7
# Comparing so many pairs of names takes about a second.
MOST_PAIRS_COMPARED = 200_000


class Amount(NamedTuple):
    """The demand for one product."""

    quantity: float
    load_size: float | None


def assign(columns: Columns) -> Roles:
    """All columns that may name the product are kept, for the routings to decide."""
    named = columns.every(*PRODUCT_ROLES, "routing", "case", "batch") + columns.ranked("name")
    return {"product": named, "period": columns.every("period"), **amount_columns(columns)}


def amount_columns(columns: Columns) -> Roles:
    """The quantity and the load size. Trips need no load size."""
    are_trips = columns.has("trips") and not columns.has("quantity")
    sizes = [] if are_trips else columns.best("load-size")
    return {"quantity": columns.best("quantity", "trips"), "load-size": sizes}


def fits(columns: Columns, roles: Roles) -> bool:
    """A weight or a value describes one piece, and is no demand."""
    titles = (phrase(columns.titles[each]) for each in roles.get("quantity", ()))
    is_counted = any(title not in phrases(vocabulary.OF_ONE_PIECE) for title in titles)
    return columns.has(*PRODUCT_ROLES, "routing") and is_counted


def prepare(table: Table, context: Context) -> Table:
    """The products that count, without totals and notes."""
    table = records.checked(table, context)
    totals = records.rows_where(
        table, "product", lambda name: is_total(name) or is_pivot_blank(name)
    )
    notes = records.rows_where(table, "product", records.reads_as_note)
    # A product on its own has no quantity yet, unless it is the title of the headings under it.
    notes |= {row for row in table.rows if row + 1 in table.repeats} if table.repeats else set()
    asides = totals | {row for row in notes if records.is_aside(table, row)}
    table = records.without_asides(table, asides, context)
    if "period" in table.roles:
        table = records.filled_down(table, ["product", "period"])
    return in_use(periods.with_sections(table, context), context)


def matched(
    table: Table, products: Sequence[str], names: Sequence[Sequence[Cell]], context: Context
) -> list[Amount | None]:
    """The demand for each of the products, which the list may call by any of its `names`."""
    table = records.checked(table, context, ["quantity"])
    column, rows_by_key, keys = _best_join(table, names)
    listed = {key: table.sheet.text(rows[0], column) for key, rows in rows_by_key.items()}

    def given(role: str) -> dict[int, float]:
        what = f"the {role.replace('-', ' ')} of "
        return records.given_numbers(
            table, role, lambda row: what + table.sheet.text(row, column), context
        )

    quantities, sizes = given("quantity"), given("load-size")
    records.account_for(table.with_roles({"product": [column]}), context)
    missing = [product for product, key in zip(products, keys, strict=True) if not key]
    spellings = _other_spellings(missing, listed.keys() - set(keys))
    pairs = [(product, listed[key]) for product, key in spellings.items()]
    if pairs and are_one_product(table, pairs, context):
        keys = [key or spellings.get(each, "") for each, key in zip(products, keys, strict=True)]
    if not any(keys):
        raise InputError(
            f"{table.place}: none of the products, such as {quoted(products[0])}, is in this list, "
            f"which has {names_text(list(map(quoted, listed.values())))}. Name its column of "
            f"products with {context.role_advice(table, 'product')}"
        )
    _warn_of_mismatch(table, list(zip(products, keys, strict=True)), listed, rows_by_key, context)
    amounts: list[Amount | None] = []
    blank = []
    for product, key in zip(products, keys, strict=True):
        rows = rows_by_key.get(key, [])
        if len(own := {sizes[row] for row in rows if row in sizes}) > 1:
            cause = (
                f"{listed[key]} has several load sizes, in {records.rows_text(rows)}. Give it one"
            )
            raise table.sheet.error(rows[-1], table.roles["load-size"][0], cause)
        blank += [product] if rows and quantities.keys().isdisjoint(rows) else []
        quantity = sum(quantities.get(row, 0.0) for row in rows)
        amounts.append(Amount(quantity, min(own, default=None)) if rows else None)
    assume_no_trips(table, blank, context)
    return amounts


def _best_join(
    table: Table, names: Sequence[Sequence[Cell]]
) -> tuple[int, dict[str, list[int]], list[str]]:
    """The column that finds the most products, its rows by key, and each product's key."""
    joins = []
    for column in table.roles["product"]:
        rows_by_key: dict[str, list[int]] = {}
        for row, cell in zip(table.rows, table.sheet.column(column, table.rows), strict=True):
            rows_by_key.setdefault(key_of(cell), []).append(row)
        # A spreadsheet drops the leading zeros that an ERP system writes.
        known = {key.lstrip("0"): key for key in rows_by_key} | {key: key for key in rows_by_key}
        keys = []
        for own in ([key_of(name) for name in each if name != ""] for each in names):
            spellings = (*own, *(key.lstrip("0") for key in own))
            keys.append(next((known[key] for key in spellings if key in known), ""))
        joins.append((column, rows_by_key, keys))
    column, rows_by_key, keys = max(joins, key=lambda join: len(set(join[2]) - {""}))
    for row in rows_by_key.get("", ()):
        raise table.sheet.error(row, column, "the product is missing")
    return column, rows_by_key, keys


def _warn_of_mismatch(
    table: Table,
    pairs: Sequence[tuple[str, str]],
    listed: dict[str, str],
    rows: dict[str, list[int]],
    context: Context,
) -> None:
    """`pairs` has each product of the routings with its key in the list, which may be empty."""
    assume, uses = context.feedback.assume, Counter(key for _, key in pairs if key)
    unrouted = [name for key, name in listed.items() if key not in uses]
    if unlisted := [product for product, key in pairs if not key]:
        assume(
            f"Products with no quantity make no trips: {names_text(unlisted)}.",
            f"{table.place}: not in this list of products, and so without trips: "
            f"{names_text(unlisted, MOST_NAMED)}. Add them, with 0 if they are not made."
            + suggestion(unlisted[0], unrouted),
            "quantities",
            unlisted,
        )
    if unrouted:
        assume(
            f"Products with no routing are left out: {names_text(unrouted)}.",
            f"{table.place}: without a routing, and so left out: "
            f"{names_text(unrouted, MOST_NAMED)}. Add their routings if they are made here.",
        )
    repeated = [listed[key] for key in uses if len(rows[key]) > 1]
    if repeated and "period" not in table.roles and not table.sections:
        assume(
            f"Quantities that are listed twice are added up: {names_text(repeated)}.",
            f"{table.place}: listed more than once, and added up: {names_text(repeated)}. If that "
            "is wrong, keep one row for each.",
        )
    if shared := [listed[key] for key in uses if uses[key] > 1]:
        assume(
            f"The whole quantity counts for each of several routings of {names_text(shared)}.",
            f"{table.place}: the whole quantity counts for each of several routings of "
            f"{names_text(shared)}. If that is wrong, list a quantity for each of them.",
        )


def assume_no_trips(table: Table, products: Sequence[str], context: Context) -> None:
    """Warn of the products, if there are any, whose quantity is left empty."""
    if products:
        context.feedback.assume(
            f"Products with no quantity make no trips: {names_text(products)}.",
            f"{table.place}: no quantity, and so no trips: {names_text(products)}. Fill it in, or "
            "write 0.",
            "quantities",
            products,
        )


def _other_spellings(products: Sequence[str], keys: Collection[str]) -> dict[str, str]:
    """For each of the products, the one of the `keys` that may be a spelling of it."""
    plain = {squeezed(key): key for key in sorted(keys)}
    compares_all = len(products) * len(keys) <= MOST_PAIRS_COMPARED
    spellings = {}
    for product in products:
        near = [plain[squeezed(product)]] if squeezed(product) in plain else []
        if compares_all:
            near += difflib.get_close_matches(key_of(product), keys, cutoff=LIKENESS)
        if alike := [key for key in near if look_alike(product, key, LIKENESS)]:
            spellings[product] = alike[0]
    return spellings


def are_one_product(table: Table, pairs: Sequence[tuple[str, str]], context: Context) -> bool:
    """Whether the two spellings in each pair mean one product, which only the user can say."""
    choice = context.options.similar_products
    listed = names_text([f"{quoted(one)} / {quoted(other)}" for one, other in pairs], MOST_NAMED)
    if choice is None:
        raise InputError(
            f"{table.place}: these may be two spellings of one product: {listed}. Spell them "
            "alike, or say which it is with --similar-products same or --similar-products different"
        )
    taken_for = "one product" if choice == "same" else "two products"
    context.feedback.note(f"{table.place}: taken for {taken_for}: {listed}.")
    return choice == "same"


def read(table: Table, context: Context) -> Flows:
    """The routings of the project in the `context`, with the quantities of this list."""
    project = context.project
    names = [routing.product for routing in project.routings]
    amounts = matched(table, names, [[name] for name in names], context)
    routings = tuple(
        replace(routing, quantity=new.quantity, load_size=new.load_size or routing.load_size)
        if new
        else replace(routing, quantity=0.0)
        for routing, new in zip(project.routings, amounts, strict=True)
    )
    return Flows(project.names, [table.place] * len(project.names), project.direct_flows, routings)


KIND = Kind(
    "products",
    "a list of products",
    "quantities",
    read,
    roles=("product", "quantity", "load-size", "period"),
    needs=("product",),
    aliases={"trips": "quantity"},
    assign=assign,
    fits=fits,
    usual_order=("product", "quantity"),
    prepare=prepare,
    identity=("product",),
)
