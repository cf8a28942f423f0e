"""A list of products: the demand for each, and perhaps its load size."""

import difflib
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from dcflp_gui.files.feedback import suggestion
from dcflp_gui.importing.containers.sheet import Cell, quoted, text_of
from dcflp_gui.importing.tables import periods, records, vocabulary
from dcflp_gui.importing.tables.blocks import CellBlock
from dcflp_gui.importing.tables.columns import Columns, Roles
from dcflp_gui.importing.tables.headings import is_pivot_blank, is_total, phrase, phrases, squeezed
from dcflp_gui.importing.tables.names import key_of, look_alike
from dcflp_gui.importing.tables.selection import left_out
from dcflp_gui.importing.tables.table import Context, Fit, Flows, Table
from dcflp_gui.importing.tables.ways import PRODUCT_ROLES, are_one_product
from dcflp_gui.project.wording import names_text
from solvers import InputError

# Of the products that are missing on either side.
MOST_NAMED = 20
# Two names that each lack a partner need be less alike than others to be one product.
LIKENESS = 0.7
# Comparing so many pairs of names takes about a second.
MOST_PAIRS_COMPARED = 200_000


def fit(columns: Columns) -> Fit:
    """By a heading for products and one for quantities."""
    named = columns.has(*PRODUCT_ROLES, "routing")
    titles = map(columns.title, columns.every("quantity", "trips"))
    counted = any(phrase(title) not in phrases(vocabulary.OF_ONE_PIECE) for title in titles)
    return Fit.POSSIBLE if named and counted else Fit.NONE


def assign(columns: Columns) -> Roles:
    """All columns that may name the product are kept, for the routings to decide."""
    named = columns.every(*PRODUCT_ROLES, "routing", "case", "batch")
    return {"product": named + columns.ranked("name"), **amount_columns(columns)} | {
        "period": columns.every("period")
    }


def amount_columns(columns: Columns) -> Roles:
    """Trips need no load size."""
    are_trips = columns.has("trips") and not columns.has("quantity")
    sizes = [] if are_trips else columns.best("load-size")
    return {"quantity": columns.best("quantity", "trips"), "load-size": sizes}


def guess(block: CellBlock, roles: Roles) -> Roles:
    """The product is the first column of text."""
    free = block.columns.without(roles)
    return (
        {}
        if "product" in roles or not free.titles
        else {"product": [*free.texts(), *free.titles][:1]}
    )


@dataclass(frozen=True)
class ProductQuantity:
    """For one product."""

    quantity: float
    load_size: float | None


@dataclass(frozen=True)
class ProductList:
    """The rows that count, with their numbers by row."""

    table: Table
    quantities: dict[int, float]
    load_sizes: dict[int, float]

    def matched(
        self, products: Sequence[str], names: Sequence[Sequence[Cell]], context: Context
    ) -> list[ProductQuantity | None]:
        """The demand for each product, which may be listed under any of its `names`."""
        column, rows_by_key, keys = self._best_join(names)
        listed = {key: self.table.sheet.text(rows[0], column) for key, rows in rows_by_key.items()}
        records.account_for(
            replace(self.table, roles=self.table.roles | {"product": [column]}), context
        )
        missing = [each for each, key in zip(products, keys, strict=True) if not key]
        spellings = _other_spellings(missing, listed.keys() - set(keys))
        pairs = [(product, listed[key]) for product, key in spellings.items()]
        if pairs and are_one_product(self.table, pairs, context):
            keys = [
                key or spellings.get(each, "") for each, key in zip(products, keys, strict=True)
            ]
        if not any(keys):
            raise InputError(
                f"{self.table.place}: none of the products, such as {quoted(products[0])}, is in "
                f"this list, which has {names_text(list(map(quoted, listed.values())))}. Name its "
                f"column of products with {context.column_advice(self.table, 'product=LETTER')}"
            )
        uses = Counter(filter(None, keys))
        self._warn_of_missing(
            [each for each, key in zip(products, keys, strict=True) if not key],
            [name for key, name in listed.items() if key not in uses],
            context,
        )
        self._warn_of_repeats(rows_by_key, listed, uses, context)
        given = self.quantities.keys()
        blank = [
            each
            for each, key in zip(products, keys, strict=True)
            if key and given.isdisjoint(rows_by_key[key])
        ]
        if blank:
            assume_no_trips(self.table, blank, context)
        return [self._demand(rows_by_key[key], listed[key]) if key else None for key in keys]

    def _best_join(
        self, names: Sequence[Sequence[Cell]]
    ) -> tuple[int, dict[str, list[int]], list[str]]:
        """The column that finds the most products, its rows by key, and each product's key."""
        joins = []
        for column in self.table.roles["product"]:
            rows_by_key = self._rows_by_key(column)
            # A spreadsheet drops the leading zeros that an ERP system writes.
            known = {key.lstrip("0"): key for key in rows_by_key} | {
                key: key for key in rows_by_key
            }
            joins.append((column, rows_by_key, [_found(own, known) for own in names]))
        return max(joins, key=lambda join: len(set(join[2]) - {""}))

    def _rows_by_key(self, column: int) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        for row, cell in zip(
            self.table.rows, self.table.sheet.column(column, self.table.rows), strict=True
        ):
            if cell != "":
                rows.setdefault(key_of(cell), []).append(row)
            elif rows and "period" in self.table.roles:
                rows[next(reversed(rows))].append(row)
        return rows

    def _demand(self, rows: list[int], name: str) -> ProductQuantity:
        sizes = {self.load_sizes[row] for row in rows if row in self.load_sizes}
        if len(sizes) > 1:
            cause = f"{name} has several load sizes, in {records.rows_text(rows)}. Give it one"
            raise self.table.sheet.error(rows[-1], self.table.roles["load-size"][0], cause)
        return ProductQuantity(
            sum(self.quantities.get(row, 0.0) for row in rows), min(sizes, default=None)
        )

    def _warn_of_missing(self, unlisted: list[str], unrouted: list[str], context: Context) -> None:
        if unlisted:
            context.feedback.assume(
                f"Products with no quantity make no trips: {names_text(unlisted)}.",
                f"{self.table.place}: not in this list of products, and so without trips: "
                f"{names_text(unlisted, MOST_NAMED)}. Add them, with 0 if they are not made."
                + suggestion(unlisted[0], unrouted),
                "quantities",
                unlisted,
            )
        if unrouted:
            context.feedback.assume(
                f"Products with no routing are left out: {names_text(unrouted)}.",
                f"{self.table.place}: without a routing, and so left out: "
                f"{names_text(unrouted, MOST_NAMED)}. Add their routings if they are made here.",
            )

    def _warn_of_repeats(
        self,
        rows: dict[str, list[int]],
        listed: dict[str, str],
        uses: Counter[str],
        context: Context,
    ) -> None:
        repeated = [listed[key] for key in uses if len(rows[key]) > 1]
        if repeated and "period" not in self.table.roles:
            context.feedback.assume(
                f"Quantities that are listed twice are added up: {names_text(repeated)}.",
                f"{self.table.place}: listed more than once, and added up: {names_text(repeated)}. "
                "If that is wrong, keep one row for each.",
            )
        if shared := [listed[key] for key in uses if uses[key] > 1]:
            context.feedback.assume(
                f"The whole quantity counts for each of several routings of {names_text(shared)}.",
                f"{self.table.place}: the whole quantity counts for each of several ways of "
                f"{names_text(shared)}. If that is wrong, list a quantity for each of them.",
            )


def assume_no_trips(table: Table, products: Sequence[str], context: Context) -> None:
    """For the products whose quantity is left empty."""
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


def _found(names: Sequence[Cell], known: dict[str, str]) -> str:
    keys = [key_of(name) for name in names if name != ""]
    spellings = (*keys, *(key.lstrip("0") for key in keys))
    return next((known[key] for key in spellings if key in known), "")


def read(table: Table, context: Context) -> ProductList:
    """The list, ready to be joined to routings."""
    table = records.checked(periods.check_amount_columns(table, context), context)
    if "quantity" not in table.roles:
        table = records.with_only_number(
            table, "quantity", records.unexplained_numbers(table), context
        )
    table = records.checked(table, context, ("quantity",))
    named = zip(table.rows, table.cells("product"), strict=True)
    table = records.only_rows(
        table, [row for row, name in named if not _is_aside(table, row, name)]
    )
    dropped = left_out(table, context)
    periods.check_period_columns(table, dropped, context)
    periods.check_sections(table, ("product",), context)
    table = records.only_rows(table, [row for row in table.rows if row not in dropped])
    numbers, column = context.numbers(table), table.roles["product"][0]

    def given(role: str) -> dict[int, float]:
        what = f"the {role.replace('-', ' ')} of "
        return records.given_numbers(
            table, role, numbers, lambda row: what + table.sheet.text(row, column)
        )

    return ProductList(table, given("quantity"), given("load-size"))


def read_as_demand(table: Table, context: Context) -> Flows:
    """The first demand of the project, with the quantities of the list of products."""
    assert context.products is not None
    project = context.project
    first = project.named_demands[0]
    names = [routing.product for routing in first.routings]
    amounts = read(context.products, context).matched(names, [[each] for each in names], context)
    routings = tuple(
        replace(routing, quantity=new.quantity, load_size=new.load_size or routing.load_size)
        if new
        else replace(routing, quantity=0.0)
        for routing, new in zip(first.routings, amounts, strict=True)
    )
    size = len(project.machines)
    return Flows(project.names, [table.place] * size, first.direct_flows(size), routings)


def _is_aside(table: Table, row: int, name: Cell) -> bool:
    is_note = records.is_alone(table, row) and records.reads_as_note(text_of(name))
    return is_total(name) or is_pivot_blank(name) or is_note
