"""A list of products: the demand for each, and perhaps its load size."""

import difflib
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from dcflp_gui.files.feedback import suggestion
from dcflp_gui.files.options import SIMILAR_PRODUCTS
from dcflp_gui.importing.containers.sheet import Cell, quoted
from dcflp_gui.importing.tables import records, vocabulary
from dcflp_gui.importing.tables.columns import PRODUCT_ROLES, Columns, Roles
from dcflp_gui.importing.tables.headings import is_pivot_blank, is_total, phrase, phrases, squeezed
from dcflp_gui.importing.tables.names import key_of, look_alike
from dcflp_gui.importing.tables.table import Flows, Kind, Table
from dcflp_gui.project.parts import Routing
from dcflp_gui.project.wording import names_text

# Of the products that are missing on either side.
MOST_NAMED = 20
# Two names that each lack a partner need be less alike than others to be one product.
LIKENESS = 0.7
# Comparing so many pairs of names takes about a second.
MOST_PAIRS_COMPARED = 200_000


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


def prepare(table: Table) -> Table:
    """The products, without totals and notes."""
    first = records.checked(table).roles["product"][:1]
    totals = table.rows_where(first, lambda name: is_total(name) or is_pivot_blank(name))
    # A product on its own has no quantity yet, unless it is the title of the headings under it.
    notes = table.rows_where(first, records.reads_as_note)
    notes |= {row - 1 for row in table.repeats}.intersection(table.rows)
    asides = totals | {row for row in notes if records.is_aside(table, row)}
    table = records.without_asides(table, asides)
    return records.filled_down(table, "product") if "period" in table.roles else table


def with_quantities(
    table: Table, routings: Sequence[Routing], names: Sequence[Sequence[Cell]]
) -> tuple[Routing, ...]:
    """The routings with the demands of this list, which may use any of the `names` of each."""
    table, rows_by_key, keys = _best_join(records.checked(table, "quantity"), names)
    listed = {key: table.text(rows[0], "product") for key, rows in rows_by_key.items()}
    quantities, sizes = (records.given_numbers(table, role) for role in ("quantity", "load-size"))
    records.account_for(table)
    products = [each.product for each in routings]
    missing = [product for product, key in zip(products, keys, strict=True) if not key]
    spellings = _other_spellings(missing, listed.keys() - set(keys))
    if are_one_product(table, [(product, listed[key]) for product, key in spellings.items()]):
        keys = [key or spellings.get(each, "") for each, key in zip(products, keys, strict=True)]
    if not any(keys):
        raise table.question(
            f"none of the products, such as {quoted(products[0])}, is in this list, which has "
            + names_text(list(map(quoted, listed.values()))),
            {"another column has them": table.role_flag("product")},
        )
    changed, unknown = [], []
    for routing, key in zip(routings, keys, strict=True):
        rows = rows_by_key.get(key, [])
        if len(own := {sizes[row] for row in rows if row in sizes}) > 1:
            cause = f"{listed[key]} has several load sizes, in {records.rows_text(rows)}"
            raise table.error(rows[-1], "load-size", f"{cause}. Give it one")
        unknown += [routing.product] if quantities.keys().isdisjoint(rows) else []
        quantity = sum(quantities.get(row, 0.0) for row in rows)
        size = min(own, default=routing.load_size)
        changed.append(replace(routing, quantity=float(quantity), load_size=size))
    uses = Counter(filter(None, keys))
    unrouted = [name for key, name in listed.items() if key not in uses]
    assume_no_trips(table, unknown, unrouted)
    are_periods = "period" in table.roles or bool(table.sections)
    repeated = [listed[key] for key in uses if rows_by_key[key][1:] and not are_periods]
    shared = [listed[key] for key in uses if uses[key] > 1]
    for guess, named, advice in (
        ("products with no routing are left out", unrouted, "add their routings"),
        ("quantities that are listed twice are added up", repeated, "keep one row for each"),
        ("a whole quantity counts for each of several routings", shared, "list one for each"),
    ):
        if named:
            table.assume(
                f"{guess}: {names_text(named, MOST_NAMED)}", f"If that is wrong, {advice}."
            )
    return tuple(changed)


def _best_join(
    table: Table, names: Sequence[Sequence[Cell]]
) -> tuple[Table, dict[str, list[int]], list[str]]:
    """The table with the column that finds the most products, its rows by key, and their keys."""
    joins = []
    for column in table.roles["product"]:
        rows_by_key: dict[str, list[int]] = {}
        for row, cell in zip(table.rows, table.column(column), strict=True):
            rows_by_key.setdefault(key_of(cell), []).append(row)
        # A spreadsheet drops the leading zeros that an ERP system writes.
        known = {key.lstrip("0"): key for key in rows_by_key} | {key: key for key in rows_by_key}
        keys = []
        for own in ([key_of(name) for name in each if name != ""] for each in names):
            spellings = (*own, *(key.lstrip("0") for key in own))
            keys.append(next((known[key] for key in spellings if key in known), ""))
        joins.append((table.with_roles({"product": [column]}), rows_by_key, keys))
    table, rows_by_key, keys = max(joins, key=lambda join: len(set(join[2]) - {""}))
    for row in rows_by_key.get("", ()):
        raise table.error(row, "product", "the product is missing")
    return table, rows_by_key, keys


def assume_no_trips(table: Table, products: Sequence[str], others: Sequence[str] = ()) -> None:
    """Warn of any products that have no quantity. The list may call them by `others` names."""
    if products:
        guess = f"products with no quantity make no trips: {names_text(products, MOST_NAMED)}"
        advice = f"Give each one, or 0 if it is not made.{suggestion(products[0], others)}"
        table.assume(guess, advice, "quantities", products)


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


def are_one_product(table: Table, pairs: Sequence[tuple[str, str]]) -> bool:
    """Whether the two spellings in any such pair mean one product, which only the user can say."""
    choice = table.context.options.similar_products
    listed = names_text([f"{quoted(one)} / {quoted(other)}" for one, other in pairs], MOST_NAMED)
    if pairs and choice is None:
        flags = (f"--similar-products {each}" for each in SIMILAR_PRODUCTS)
        answers = dict(zip(("they are one", "they are two"), flags, strict=True))
        raise table.question(f"these may be two spellings of one product: {listed}", answers)
    if pairs:
        table.note(f"taken for {'one product' if choice == 'same' else 'two products'}: {listed}.")
    return choice == "same"


def read(table: Table) -> Flows:
    """The routings of the project in the table's context, with the quantities of this list."""
    project = table.context.project
    names = [[routing.product] for routing in project.routings]
    routings = with_quantities(table, project.routings, names)
    places = [table.place] * len(project.names)
    return Flows(project.names, places, project.direct_flows, routings, has_no_codes=True)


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
    sheet_names=vocabulary.DEMAND_TITLES,
    usual_order=("product", "quantity"),
    prepare=prepare,
    identity=("product",),
)
