"""A list of moves: from, to, and how many trips."""

import math

import numpy as np

from dcflp_gui.importing.containers.sheet import Cell, quoted
from dcflp_gui.importing.tables import periods, records, vocabulary
from dcflp_gui.importing.tables.columns import PRODUCT_ROLES, Columns, Roles
from dcflp_gui.importing.tables.headings import WEAK, is_pivot_blank, is_total, mentions, phrase
from dcflp_gui.importing.tables.names import MachineNames, key_of
from dcflp_gui.importing.tables.numbers import is_blank
from dcflp_gui.importing.tables.selection import flag_columns, in_use
from dcflp_gui.importing.tables.table import Context, Flows, Kind, Table
from dcflp_gui.project.parts import Routing
from solvers.model.numbers import Floats, Ints

ENDS = ("from", "to")


def assign(columns: Columns) -> Roles:
    """Trips go before a quantity."""
    sources, targets = map(columns.best, ENDS)
    if not sources:
        # "A" means "to" beside "De" or "Da". Beside "B" it comes first.
        targets = [column for column in targets if phrase(columns.titles[column]) != "a"]
    named = columns.every("period", "version", "case")
    if columns.has("case"):  # It may be a scenario, but Case ID is none.
        named = [each for each in named if each in columns.listed_as("period")]
    roles = {"from": sources, "to": targets, "period": named, "deleted": flag_columns(columns)}
    trips, quantities, sizes = map(columns.best, ("trips", "quantity", "load-size"))
    if trips and not (columns.strength(trips[0]) <= WEAK and quantities and sizes):
        return roles | {"trips": trips}
    if quantities:
        return roles | {"quantity": quantities, "load-size": sizes}
    return roles | {"trips": [each for each in sizes if phrase(columns.titles[each]) == "load"]}


def fits(columns: Columns, roles: Roles) -> bool:
    """Beside the product and the machine of routings, From and To may be lot sizes or places."""
    if not all(role in roles for role in ENDS):
        return False
    if not (columns.has(*PRODUCT_ROLES) and columns.has("machine")) or columns.has("trips"):
        return True
    sources, targets = (roles[role][0] for role in ENDS)
    are_chained = not set(columns.filled(sources)).isdisjoint(columns.filled(targets))
    is_firm = max(columns.strength(sources), columns.strength(targets)) > WEAK
    return is_firm and columns.holds_text(sources) and (are_chained or not columns.has("operation"))


def prepare(table: Table, context: Context) -> Table:
    """The moves that count, without the totals, titles and notes among them."""
    table = records.checked(table, context)
    for role in ENDS:
        # Of "From code" and "From name", the one that the machine list knows, or else the first.
        first = dict(
            zip(
                table.roles[role], table.sheet.across(table.rows[0], table.roles[role]), strict=True
            )
        )
        listed = [column for column, cell in first.items() if key_of(cell) in context.known]
        table = table.with_roles({role: (listed or table.roles[role])[:1]})
    machines = {*context.known, *_machines_called_total(table, context)}

    def is_no_machine(cell: Cell) -> bool:
        is_odd = is_blank(cell) or is_total(cell) or is_pivot_blank(cell)
        return is_odd and key_of(cell) not in machines

    lacking = set().union(*(records.rows_where(table, role, is_no_machine) for role in ENDS))
    asides = {row for row in lacking if _is_aside(table, row, context)}
    table = _with_sources(records.without_asides(table, asides, context), context)
    for row in sorted(lacking - asides):
        for role in ENDS:
            if is_no_machine(table.sheet.cell(row, column := table.roles[role][0])):
                cause = f"the machine that the move goes {role} is missing"
                raise table.sheet.error(row, column, cause)
    table = periods.with_sections(records.filled_down(table, ["period"]), context)
    return in_use(table, context)


def _amounts(table: Table, context: Context) -> Floats:
    cells = table.cells("trips" if "trips" in table.roles else "quantity")
    return context.numbers(table).values(cells)


def _machines_called_total(table: Table, context: Context) -> set[str]:
    """In "Saw, Total, 5" it is a machine, unless that is what Saw's other moves add up to."""
    ends = [table.cells(role) for role in ENDS]
    found = set()
    for total in filter(is_total, {*ends[0], *ends[1]}):
        amounts, are_sums = _amounts(table, context).tolist(), []
        for near, far in (ends, ends[::-1]):
            sums: dict[tuple[Cell, bool], float] = {}
            for one, other, amount in zip(near, far, amounts, strict=True):
                if not (is_blank(one) or is_total(one)):
                    sums[one, other == total] = sums.get((one, other == total), 0.0) + amount
            are_sums += [
                math.isclose(stated, sums.get((one, False), 0.0), rel_tol=0.25)
                for (one, is_stated), stated in sums.items()
                if is_stated
            ]
        if key_of(total) not in context.known and 3 * sum(are_sums) < 2 * len(are_sums):
            found.add(key_of(total))
            context.feedback.assume(
                f"{quoted(total)} is not the sum of the other moves, and is taken for a machine.",
                f"{table.place}: {quoted(total)} is not the sum of the other moves, so it is taken "
                "for a machine. If it is none, delete its rows.",
            )
    return found


def _is_aside(table: Table, row: int, context: Context) -> bool:
    """For a row that lacks a machine at one end."""
    if records.is_aside(table, row):
        return True
    ends = table.sheet.across(row, table.columns_of(*ENDS))
    amounts = table.sheet.across(row, table.columns_of("trips", "quantity"))
    if any(map(is_pivot_blank, ends)):
        if not all(map(is_blank, amounts)):
            context.feedback.assume(
                "Flows that name no machine are left out.",
                f"{table.place}: the moves from or to '(blank)' belong to no machine, and are "
                "left out. Fill in the machines in the data behind the pivot table.",
            )
        return True
    return all(map(is_blank, amounts)) and (ends[0] == ends[1] or "" not in ends)


def _with_sources(table: Table, context: Context) -> Table:
    """Pivot tables, and merged cells saved as text, name each source in its first row only."""
    sources = table.cells("from")
    if "" not in sources:
        return table
    named = [source for source in sources if source != ""]
    is_pivot = any(
        mentions(title, vocabulary.PIVOT_HEADINGS) for title in table.columns.titles.values()
    )
    if not is_pivot and (len(set(named)) < len(named) or len(sources) - len(named) < 2):
        return table
    context.feedback.note(f"{table.place}: an empty 'from' is taken for the machine above it.")
    return records.filled_down(table, ["from"])


def read(table: Table, context: Context) -> Flows:
    """The trips of each pair of machines, added up."""
    trips = _trips(table, context)
    records.account_for(table, context)
    names, (first, second) = MachineNames(table.sheet), table.columns_of(*ENDS)
    moves = zip(table.rows, table.cells("from"), table.cells("to"), strict=True)
    pairs: Ints = np.fromiter(
        (
            (names.index(source, row, first), names.index(target, row, second))
            for row, source, target in context.feedback.through(moves, len(trips))
        ),
        dtype=np.dtype((np.int32, 2)),
        count=len(trips),
    )
    matrix = np.zeros((len(names.names), len(names.names)))
    np.add.at(matrix, (pairs[:, 0], pairs[:, 1]), trips)
    if matrix.diagonal().any():
        context.feedback.note(f"{table.place}: moves from a machine to itself are ignored.")
    return Flows(names.names, names.places, matrix)


def _trips(table: Table, context: Context) -> Floats:
    role = "trips" if "trips" in table.roles else "quantity"
    if role not in table.roles:
        if unused := records.unused_numbers(table):
            raise records.ask_for_role(table, "trips", unused, "each row is one trip", context)
        context.feedback.assume(
            "The list of moves gives no trips, so each move counts as one.",
            f"{table.place}: no column holds the trips, so each row counts as one. "
            f"If one does, name it with {context.role_advice(table, 'trips')}.",
        )
        return np.ones(len(table.rows))

    def move(row: int) -> str:
        return "from {} to {}".format(
            *(table.sheet.text(row, at) for at in table.columns_of(*ENDS))
        )

    amounts = records.read_numbers(table, role, lambda row: f"the flow {move(row)}", context)
    if "" in (cells := table.cells(role)):
        place = table.sheet.place(table.rows[cells.index("")], table.roles[role][0])
        context.feedback.assume(
            f"Moves with no number count as 0 ({cells.count(''):,} in all).",
            f"{place}: empty cells for the {role} count as 0 ({cells.count(''):,} in all). Fill "
            "them in, or write 0.",
        )
    if role == "trips" or "load-size" not in table.roles:
        return amounts
    sizes = records.given_numbers(
        table, "load-size", lambda row: f"the load size {move(row)}", context
    )
    pairs = list(zip(amounts.tolist(), map(sizes.get, table.rows), strict=True))
    distinct = context.feedback.through(set(pairs), len(pairs))
    trips = {pair: Routing("", *pair, ()).trips for pair in distinct}
    return np.array([trips[pair] for pair in pairs])


KIND = Kind(
    "moves",
    "a list of moves",
    "flows",
    read,
    roles=("from", "to", "trips", "quantity", "load-size", "period", "deleted"),
    needs=ENDS,
    assign=assign,
    fits=fits,
    usual_order=("from", "to", "trips"),
    prepare=prepare,
    identity=ENDS,
)
