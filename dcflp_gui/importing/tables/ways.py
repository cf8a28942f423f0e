"""The way of a product or a case through the plant, and what all readers of such ways share."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from dcflp_gui.importing.containers.sheet import Cell, column_letters, quoted, text_of
from dcflp_gui.importing.tables import records, vocabulary
from dcflp_gui.importing.tables.bodies import ROWS_REMEMBERED
from dcflp_gui.importing.tables.columns import Columns
from dcflp_gui.importing.tables.headings import QUALIFIED, STRONG, heading, mentions
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.numbers import is_blank
from dcflp_gui.importing.tables.table import Context, Table
from dcflp_gui.project.wording import names_text
from solvers import InputError

PRODUCT_ROLES = ("product", "order")


@dataclass(slots=True)
class Way:
    """`names` are all that the product is called. `rows` count, and `all_rows` are all it has."""

    product: str
    names: Sequence[str]
    all_rows: list[int] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    steps: list[int] = field(default_factory=list)


def machine_columns(columns: Columns) -> list[int]:
    """The columns that may hold the machine of each row, the likeliest first."""
    ranked = columns.ranked("machine")
    ranked = [column for column in ranked if not _is_a_time(columns, column)] or ranked
    plain = [column for column in ranked if columns.strength(column) >= QUALIFIED]
    return _typed_numbers(columns) + (plain or ranked)


def _is_a_time(columns: Columns, column: int) -> bool:
    """As in "Setup, Machine, Labor", where each may have its unit beside it."""
    before = (text_of(columns.titles.get(column - step, "")) for step in (1, 2))
    follows_setup = any(mentions(title, vocabulary.SETUP) for title in before)
    return (
        follows_setup and columns.holds_numbers(column) and min(columns.every("machine")) < column
    )


def _typed_numbers(columns: Columns) -> list[int]:
    """A bare "No." after a column that says "Work Center" or "Machine Center" is that machine's."""
    return [
        column
        for column in columns.every("name")
        if column - 1 in columns.every("group") and (kinds := columns.filled(column - 1))
        if all(heading(kind)[:2] == ("machine", STRONG) for kind in kinds)
    ][:1]


def with_one_machine_column(table: Table, context: Context) -> Table:
    """Of a work centre and a machine, the one that is listed, or else the first that is filled."""
    sheet, rows = table.sheet, table.rows[:ROWS_REMEMBERED]
    cells = {column: sheet.column(column, rows) for column in table.roles["machine"]}

    def merit(column: int) -> tuple[bool, int]:
        written = [cell for cell in cells[column] if not is_blank(cell)]
        return any(key_of(cell) in context.known for cell in written), len(written)

    best = max(cells, key=merit)
    for other in cells.keys() - {best} if not merit(best)[0] else ():
        pairs = {pair for pair in zip(cells[best], cells[other], strict=True) if "" not in pair}
        if any(len(set(side)) < len(pairs) for side in zip(*pairs, strict=True)):
            context.feedback.assume(
                f"The machines are those of the column {quoted(table.heading(best))}, although "
                f"{quoted(table.heading(other))} tells them apart in another way.",
                f"{table.place}: the machines are taken from column {table.column_name(best)}, "
                f"and column {table.column_name(other)} tells them apart in another way. To use "
                f"that, give {context.advice('columns', f'machine={column_letters(other)}')}.",
            )
    return replace(table, roles=table.roles | {"machine": [best]})


def are_one_product(table: Table, pairs: Sequence[tuple[str, str]], context: Context) -> bool:
    """Whether the two spellings in each pair mean one product, which only the user can say."""
    choice = context.options.similar_products
    listed = names_text([f"{quoted(one)} / {quoted(other)}" for one, other in pairs], 20)
    if choice is None:
        raise InputError(
            f"{table.place}: these may be two spellings of one product: {listed}. Spell them "
            "alike, or say which it is with --similar-products same or --similar-products different"
        )
    taken_for = "one product" if choice == "same" else "two products"
    context.feedback.note(f"{table.place}: taken for {taken_for}: {listed}.")
    return choice == "same"


def is_step(cell: Cell, context: Context) -> bool:
    """Whether the cell names a machine. A dash does only if one is called so."""
    return not is_blank(cell) or cell in context.known


def grouped(table: Table, role: str, context: Context) -> list[Way]:
    """The rows of each product, which may be named in its first row only, or in a row above."""
    sheet, columns = table.sheet, table.roles[role]
    ways: dict[tuple[str, ...], Way] = {}
    names, way = [""] * len(columns), None
    lines = zip(table.rows, table.cells("machine"), table.cells("operation"), strict=True)
    for row, machine, operation in context.feedback.through(lines, len(table.rows)):
        if not is_step(machine, context) and _is_aside(table, row, operation):
            continue
        written = list(map(text_of, sheet.across(row, columns)))
        if any(written) and written != names:
            names = [new or old for new, old in zip(written, names, strict=True)]
            key = tuple(map(key_of, names))
            way = ways.get(key) or ways.setdefault(key, Way(" ".join(filter(None, names)), names))
        if way is None:
            raise sheet.error(row, columns[0], f"the {role} is missing")
        way.all_rows.append(row)
    return list(ways.values())


def _is_aside(table: Table, row: int, operation: Cell) -> bool:
    return records.has_total(table, row) or (operation != "" and records.is_alone(table, row))


def rows_of(table: Table, ways: Sequence[Way]) -> Table:
    """The table with the rows of these ways only."""
    return records.only_rows(table, sorted(row for way in ways for row in way.all_rows))
