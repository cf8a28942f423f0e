"""A list of moves: from, to, and how many trips."""

import math
from collections import defaultdict

import numpy as np

from dcflp_gui.importing.containers.sheet import Cell, quoted
from dcflp_gui.importing.tables import records, vocabulary
from dcflp_gui.importing.tables.columns import PRODUCT_ROLES, Columns, Roles
from dcflp_gui.importing.tables.headings import WEAK, is_pivot_blank, is_total, mentions, phrase
from dcflp_gui.importing.tables.names import MachineNames, key_of
from dcflp_gui.importing.tables.numbers import is_blank
from dcflp_gui.importing.tables.selection import flag_columns
from dcflp_gui.importing.tables.table import Flows, Kind, Table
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


def prepare(table: Table) -> Table:
    """The moves, without the totals, titles and notes among them."""
    table = records.with_one_column(records.with_one_column(records.checked(table), "from"), "to")
    machines = {*table.context.known, *_machines_called_total(table)}

    def is_no_machine(cell: Cell) -> bool:
        is_odd = is_blank(cell) or is_total(cell) or is_pivot_blank(cell)
        return is_odd and key_of(cell) not in machines

    lacking = {row for role in ENDS for row in table.rows_where(table.roles[role], is_no_machine)}
    asides = {row for row in lacking if _is_aside(table, row)}
    table = _with_sources(records.without_asides(table, asides))
    for row in sorted(lacking - asides):
        for role in (role for role in ENDS if is_no_machine(table.text(row, role))):
            raise table.error(row, role, f"the machine that the move goes {role} is missing")
    return table


def _machines_called_total(table: Table) -> set[str]:
    """In "Saw, Total, 5" it is a machine, unless that is what Saw's other moves add up to."""
    ends, found = [table.cells(role) for role in ENDS], set()
    for total in filter(is_total, {*ends[0], *ends[1]}):
        amounts = table.numbers.values(
            table.cells("trips" if "trips" in table.roles else "quantity")
        )
        stated, sums = (defaultdict[tuple[int, Cell], float](float) for _ in ENDS)
        for side in (0, 1):
            for one, other, amount in zip(ends[side], ends[1 - side], amounts, strict=True):
                if not (is_blank(one) or is_total(one)):
                    (stated if other == total else sums)[side, one] += amount
        are_sums = [math.isclose(stated[each], sums[each], rel_tol=0.25) for each in stated]
        if key_of(total) not in table.context.known and 3 * sum(are_sums) < 2 * len(are_sums):
            found.add(key_of(total))
            guess = f"{quoted(total)} is not the sum of the other moves, and is taken for a machine"
            table.assume(guess, "If it is none, delete its rows.")
    return found


def _is_aside(table: Table, row: int) -> bool:
    """For a row that lacks a machine at one end."""
    ends = table.sheet.across(row, table.columns_of(*ENDS))
    is_empty = all(map(is_blank, table.sheet.across(row, table.columns_of("trips", "quantity"))))
    if records.is_aside(table, row):
        return True
    if any(map(is_pivot_blank, ends)) and not is_empty:
        table.assume(
            "flows that name no machine are left out",
            "Fill in the machines for '(blank)' in the data behind the pivot table.",
        )
    return any(map(is_pivot_blank, ends)) or (is_empty and (ends[0] == ends[1] or "" not in ends))


def _with_sources(table: Table) -> Table:
    """Pivot tables, and merged cells saved as text, name each source in its first row only."""
    if "" not in (sources := table.cells("from")):
        return table
    named = [source for source in sources if source != ""]
    is_pivot = mentions(" ".join(table.columns.titles.values()), vocabulary.PIVOT_HEADINGS)
    if not is_pivot and (len(set(named)) < len(named) or len(sources) - len(named) < 2):
        return table
    table.note("an empty 'from' is taken for the machine above it.")
    return records.filled_down(table, "from")


def read(table: Table) -> Flows:
    """The trips of each pair of machines, added up."""
    trips = _trips(table)
    records.account_for(table)
    names, (first, second) = MachineNames(table.sheet), table.columns_of(*ENDS)
    moves = zip(table.rows, table.cells("from"), table.cells("to"), strict=True)
    ends = (
        (names.index(source, row, first), names.index(target, row, second))
        for row, source, target in table.context.feedback.through(moves, len(trips))
    )
    pairs: Ints = np.fromiter(ends, dtype=np.dtype((np.int32, 2)), count=len(trips))
    matrix = np.zeros((len(names.names), len(names.names)))
    np.add.at(matrix, (pairs[:, 0], pairs[:, 1]), trips)
    if matrix.diagonal().any():
        table.note("moves from a machine to itself are ignored.")
    return Flows(names.names, names.places, matrix)


def _trips(table: Table) -> Floats:
    role = "trips" if "trips" in table.roles else "quantity"
    if role not in table.roles:
        if unused := records.unused_numbers(table):
            raise records.ask_for_role(table, "trips", unused, "each row is one trip")
        table.assume(
            "the list of moves gives no trips, so each move counts as one",
            f"If a column holds them, name it with {table.role_flag('trips')}.",
        )
        return np.ones(len(table.rows))
    amounts = records.read_numbers(table, role)
    if empty := table.rows_where(table.roles[role], lambda cell: cell == ""):
        guess = f"moves with no number count as 0 ({len(empty):,} in all)"
        table.assume(guess, f"Fill in {records.rows_text(empty)}, or write 0.")
    if role == "trips" or not (sizes := records.given_numbers(table, "load-size")):
        return amounts
    pairs = list(zip(amounts.tolist(), map(sizes.get, table.rows), strict=True))
    distinct = table.context.feedback.through(set(pairs), len(pairs))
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
