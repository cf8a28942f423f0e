"""Reading a list of moves: from, to, and how many trips."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from dcflp_gui.files.containers.sheet import Cell, text_of
from dcflp_gui.files.reading import Reading
from dcflp_gui.files.tables import records
from dcflp_gui.files.tables.headings import is_total
from dcflp_gui.files.tables.numbers import Numbers, is_blank
from dcflp_gui.files.tables.roster import Roster, key_of
from dcflp_gui.files.tables.table import Flows, Table
from dcflp_gui.project.parts import Routing
from solvers.arrays import Floats, Ints


def read_moves(table: Table, numbers: Numbers, known: Collection[str], reading: Reading) -> Flows:
    table = _with_best_ends(records.checked(table, ("from", "to")), known)
    if not table.roles.keys() & {"trips", "quantity"}:
        table = records.with_only_number(table, "trips")
    table, sources, targets = _ends(table, numbers, known, reading)
    roster = Roster(table.sheet)
    first, second = table.roles["from"][0], table.roles["to"][0]
    pairs: Ints = np.fromiter(
        (
            (roster.index(source, row, first), roster.index(target, row, second))
            for row, source, target in reading.through(
                zip(table.rows, sources, targets, strict=True), len(sources)
            )
        ),
        dtype=np.dtype((np.int32, 2)),
        count=len(sources),
    )
    trips = _trips(table, numbers, sources, targets, reading)
    matrix = np.zeros((len(roster.names), len(roster.names)))
    np.add.at(matrix, (pairs[:, 0], pairs[:, 1]), trips)
    records.account_for(table, reading)
    if matrix.diagonal().any():
        reading.say(f"{table.place}: moves from a machine to itself are ignored.")
    return Flows(roster.names, roster.places, matrix)


def _with_best_ends(table: Table, known: Collection[str]) -> Table:
    """Of "From code" and "From name", the one that the machine list knows, or else the first."""
    roles = dict(table.roles)
    for role in ("from", "to"):
        top = table.sheet.rows[table.rows[0]]
        listed = [each for each in roles[role] if each < len(top) and key_of(top[each]) in known]
        roles[role] = (listed or roles[role])[:1]
    return replace(table, roles=roles)


def _ends(
    table: Table, numbers: Numbers, known: Collection[str], reading: Reading
) -> tuple[Table, list[Cell], list[Cell]]:
    """The moves without the totals and notes among them, and the two ends of each."""
    sources, targets = table.cells("from"), table.cells("to")
    odd = {
        cell
        for cell in {*sources, *targets}
        if (is_blank(cell) or is_total(cell)) and key_of(cell) not in known
    }
    if not odd:
        return table, sources, targets
    amounts = table.cells("trips" if "trips" in table.roles else "quantity")
    # Merged cells, saved as text, leave the name in the first row of each group only.
    named = [source for source in sources if source not in odd]
    grouped = len(set(named)) == len(named) and sources[0] not in odd
    grouped &= (
        sum(one == "" and other not in odd for one, other in zip(sources, targets, strict=True)) > 1
    )
    kept: list[int] = []
    for index, row in enumerate(reading.through(table.rows, len(table.rows))):
        source, target = sources[index], targets[index]
        if source not in odd and target not in odd:
            kept.append(index)
        elif records.has_total(table, row) or (is_blank(amounts[index]) and target != "" != source):
            continue
        elif source == "" and target not in odd and grouped:
            sources[index] = sources[kept[-1]]
            kept.append(index)
            reading.say(f"{table.place}: an empty 'from' is taken for the machine above it.")
        elif is_blank(amounts[index]) and (records.is_alone(table, row) or source == target):
            continue
        elif source != target or not _is_sum(amounts, kept, index, numbers):
            role = "from" if source in odd else "to"
            cause = f"the machine that the move goes {role} is missing"
            raise table.sheet.error(row, table.roles[role][0], cause)
    table = records.checked(records.only_rows(table, [table.rows[index] for index in kept]), ())
    return table, [sources[index] for index in kept], [targets[index] for index in kept]


def _is_sum(amounts: list[Cell], kept: list[int], index: int, numbers: Numbers) -> bool:
    total = math.fsum(numbers.value(amounts[each]) for each in kept)
    return math.isclose(total, numbers.value(amounts[index]), rel_tol=1e-6)


def _trips(
    table: Table, numbers: Numbers, sources: list[Cell], targets: list[Cell], reading: Reading
) -> Floats:
    role = "trips" if "trips" in table.roles else "quantity"
    if role not in table.roles:
        reading.say(
            f"{table.place}: no column holds the trips, so each row counts as one. "
            "If one does, name it with --columns trips=LETTER."
        )
        return np.ones(len(sources))

    def move(index: int) -> str:
        return f"from {text_of(sources[index])} to {text_of(targets[index])}"

    amounts = records.read_numbers(table, role, numbers, lambda index: f"the flow {move(index)}")
    if "" in (cells := table.cells(role)):
        place = table.sheet.place(table.rows[cells.index("")], table.roles[role][0])
        reading.say(f"{place}: empty cells for the {role} count as 0 ({cells.count(''):,} in all).")
    if role == "trips" or "load-size" not in table.roles:
        return amounts
    sizes = records.load_sizes(table, numbers, lambda index: f"the load size {move(index)}")
    pairs = list(zip(amounts.tolist(), sizes, strict=True))
    trips = {pair: Routing("", *pair, ()).trips for pair in reading.through(set(pairs), len(pairs))}
    return np.array([trips[pair] for pair in pairs])
