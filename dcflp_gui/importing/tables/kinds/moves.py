"""A list of moves: from, to, and how many trips."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from dcflp_gui.importing.containers.sheet import Cell, column_letters, quoted, text_of
from dcflp_gui.importing.tables import periods, records, vocabulary
from dcflp_gui.importing.tables.blocks import SAMPLE_COLUMNS, CellBlock
from dcflp_gui.importing.tables.columns import Columns, Roles
from dcflp_gui.importing.tables.headings import WEAK, is_pivot_blank, is_total, mentions, phrase
from dcflp_gui.importing.tables.names import MachineNames, key_of
from dcflp_gui.importing.tables.numbers import Numbers, could_be_total, is_blank
from dcflp_gui.importing.tables.selection import flag_columns, left_out
from dcflp_gui.importing.tables.table import Context, Fit, Flows, Table
from dcflp_gui.importing.tables.ways import PRODUCT_ROLES
from dcflp_gui.project.parts import Routing
from solvers import InputError
from solvers.model.numbers import Floats, Ints

ENDS = ("from", "to")
# In a long list of moves between many machines, the two ends share names only further down.
ROWS_COMPARED = 500


def fit(columns: Columns) -> Fit:
    """By the headings of its two ends."""
    has = columns.has
    # A move from Source to Sink has a number beside it. Headings have at most a year.
    is_record = any(
        re.fullmatch(r"(?!20\d\d$)[\d.,]+", columns.title(each)) for each in columns.titles
    )
    if not (has("from") and has("to")) or is_record:
        return Fit.NONE
    if not (has(*PRODUCT_ROLES) and has("machine", "operation")):
        return Fit.CLEAR
    # Beside routings, From and To may be times or lot sizes.
    sources, targets = (columns.best(role)[0] for role in ENDS)
    if max(map(columns.strength, (sources, targets))) <= WEAK:
        return Fit.POSSIBLE
    chained = not set(columns.filled(sources)).isdisjoint(columns.filled(targets))
    is_plan = has("machine") and has("operation") and not has("trips")
    return Fit.LIKELY if is_plan and not (chained and columns.holds_text(sources)) else Fit.CLEAR


def assign(columns: Columns) -> Roles:
    """Trips go before a quantity."""
    sources, targets = map(columns.best, ENDS)
    if not sources:
        # "A" means "to" beside "De" or "Da". Beside "B" it comes first.
        targets = [column for column in targets if phrase(columns.title(column)) != "a"]
    named = columns.every("period", "version", "case")
    periods = [
        each for each in named if each in columns.listed_as("period") or not columns.has("case")
    ]
    roles = {"from": sources, "to": targets, "period": periods, "deleted": flag_columns(columns)}
    return roles | _amount_columns(columns)


def _amount_columns(columns: Columns) -> Roles:
    trips, quantities, sizes = map(columns.best, ("trips", "quantity", "load-size"))
    if trips and not (columns.strength(trips[0]) <= WEAK and quantities and sizes):
        return {"trips": trips}
    if quantities:
        return {"quantity": quantities, "load-size": sizes}
    return {
        "trips": [
            column
            for column in sizes
            if phrase(columns.title(column)) == "load" and not columns.holds_text(column)
        ]
    }


def resembles(block: CellBlock) -> Fit:
    """Two columns that share names, beside numbers."""
    columns = block.columns
    two_ends = len(columns_sharing_names(block, columns.texts())) == 2
    return Fit.LIKELY if two_ends and columns.numbers() else Fit.NONE


def guess(block: CellBlock, roles: Roles) -> Roles:
    """The ends are the columns that share names, or else the first two of text."""
    free, missing = block.columns.without(roles), [role for role in ENDS if role not in roles]
    texts, used = free.texts(), list(filter(free.filled, free.titles))
    ends = columns_sharing_names(block, texts) or (texts if len(texts) >= len(missing) else used)
    return {role: [column] for role, column in zip(missing, ends, strict=False)}


def columns_sharing_names(block: CellBlock, texts: Sequence[int]) -> list[int]:
    """Those of the columns that have names in common with another, in different rows."""
    sheet = block.sheet
    rows = range(block.top, min(block.top + ROWS_COMPARED, len(sheet.rows)))
    keys = {each: list(map(key_of, sheet.column(each, rows))) for each in texts[:SAMPLE_COLUMNS]}
    sharing: set[int] = set()
    for first, second in combinations(keys, 2):
        pairs = [pair for pair in zip(keys[first], keys[second], strict=True) if pair[0] != pair[1]]
        if not all(map(is_blank, {pair[0] for pair in pairs} & {pair[1] for pair in pairs})):
            sharing |= {first, second}
    return sorted(sharing)


def read(table: Table, context: Context) -> Flows:
    """The trips of each pair of machines, added up."""
    table = records.checked(periods.check_amount_columns(table, context), context)
    table = _with_amounts(_with_best_ends(table, context), context)
    numbers = context.numbers(table)
    table, sources, targets = _Ends(table, numbers, context).of_the_moves()
    records.account_for(table, context)
    dropped = left_out(table, context)
    periods.check_period_columns(periods.with_unnamed_periods(table, ENDS), dropped, context)
    periods.check_sections(table, ENDS, context)
    if dropped:
        kept = [index for index, row in enumerate(table.rows) if row not in dropped]
        table, sources, targets = _only(kept, table, sources, targets, context)
    names = MachineNames(table.sheet)
    first, second = table.roles["from"][0], table.roles["to"][0]
    moves = context.feedback.through(zip(table.rows, sources, targets, strict=True), len(sources))
    pairs: Ints = np.fromiter(
        (
            (names.index(one, row, first), names.index(other, row, second))
            for row, one, other in moves
        ),
        dtype=np.dtype((np.int32, 2)),
        count=len(sources),
    )
    matrix = np.zeros((len(names.names), len(names.names)))
    trips = _trips(table, numbers, sources, targets, context)
    np.add.at(matrix, (pairs[:, 0], pairs[:, 1]), trips)
    if matrix.diagonal().any():
        context.feedback.note(f"{table.place}: moves from a machine to itself are ignored.")
    return Flows(names.names, names.places, matrix, moves=(table.rows, pairs, trips))


def _with_best_ends(table: Table, context: Context) -> Table:
    """Of "From code" and "From name", the one that the machine list knows, or else the first."""
    roles = dict(table.roles)
    for role in ENDS:
        listed = [
            each
            for each in roles[role]
            if key_of(table.sheet.cell(table.rows[0], each)) in context.known
        ]
        roles[role] = (listed or roles[role])[:1]
    return replace(table, roles=roles)


def _with_amounts(table: Table, context: Context) -> Table:
    """Without a heading for the trips, each row is one trip only if no number can be meant."""
    if table.roles.keys() & {"trips", "quantity"}:
        return table
    spare = records.spare_numbers(table)
    if (unexplained := records.unexplained_numbers(table)) or not spare:
        return records.with_only_number(table, "trips", unexplained, context)
    columns = table.block.columns
    labels = columns.every("name", "batch", "case", "time", "operation", *PRODUCT_ROLES)
    labels += columns.every("load-size", "priority", "size", "length")
    possible = [
        each
        for each in spare
        if each not in labels and not mentions(table.heading(each), vocabulary.MEASURES)
    ]
    skip = context.advice("columns", ",".join(f"skip={column_letters(each)}" for each in spare))
    if not possible:
        raise InputError(
            f"{table.place}: no column holds trips: {table.column_name(spare[0])} is something "
            f"else. If each row is one trip, say so with {skip}"
        )
    raise InputError(
        f"{table.place}: no heading says where the trips may be. If column "
        f"{table.column_name(possible[0])} is meant, say so with "
        f"{context.advice('columns', f'trips={column_letters(possible[0])}')}. To count each row "
        f"once, use {skip}"
    )


Moves = tuple[Table, list[Cell], list[Cell]]


def _only(
    kept: Sequence[int], table: Table, sources: list[Cell], targets: list[Cell], context: Context
) -> Moves:
    table = records.checked(
        records.only_rows(table, [table.rows[index] for index in kept]), context
    )
    return table, [sources[index] for index in kept], [targets[index] for index in kept]


class _Ends:
    """Tells the moves from the totals, titles and notes among them."""

    def __init__(self, table: Table, numbers: Numbers, context: Context) -> None:
        self._table, self._numbers, self._context = table, numbers, context
        self._sources, self._targets = table.cells("from"), table.cells("to")
        self._odd = {
            cell
            for cell in {*self._sources, *self._targets}
            if is_blank(cell) or is_total(cell) or is_pivot_blank(cell)
            if key_of(cell) not in context.known
        }
        self._amounts = (
            table.cells("trips" if "trips" in table.roles else "quantity") if self._odd else []
        )
        self._kept: list[int] = []

    def of_the_moves(self) -> Moves:
        """The table with its moves only, and the two ends of each."""
        table, sources, targets, odd = self._table, self._sources, self._targets, self._odd
        odd -= {cell for cell in odd if is_total(cell) and self._is_a_machine(cell)}
        if not odd:
            return table, sources, targets
        grouped = self._are_grouped()
        for index in self._context.feedback.through(range(len(sources)), len(sources)):
            if (sources[index] not in odd and targets[index] not in odd) or self._is_move(
                index, grouped
            ):
                self._kept.append(index)
        return _only(self._kept, table, sources, targets, self._context)

    def _is_a_machine(self, total: Cell) -> bool:
        """Whether "Saw, Total, 5" is a move, since it is not what Saw's other moves add up to."""
        pairs = []
        for near, far in ((self._sources, self._targets), (self._targets, self._sources)):
            sums: dict[tuple[Cell, bool], float] = {}
            for one, other, amount in zip(near, far, self._amounts, strict=True):
                if one not in self._odd:
                    key = (one, other == total)
                    sums[key] = sums.get(key, 0.0) + self._numbers.value(amount)
            pairs += [(sums[one, True], sums.get((one, False), 0.0)) for one, own in sums if own]
        if could_be_total(pairs):
            if any(not math.isclose(*pair, rel_tol=0.005, abs_tol=0.5) for pair in pairs):
                self._warn_of_total(total, "a total", "If it is a machine, list it with --machines")
            return False
        self._warn_of_total(total, "a machine", "If it is none, delete its rows")
        return True

    def _warn_of_total(self, total: Cell, taken_for: str, advice: str) -> None:
        self._context.feedback.assume(
            f"{quoted(total)} is not the sum of the other moves, and is taken for {taken_for}.",
            f"{self._table.place}: {quoted(total)} is not the sum of the other moves. It is taken "
            f"for {taken_for}. {advice}.",
        )

    def _are_grouped(self) -> bool:
        """Pivot tables, and merged cells saved as text, name each source in its first row only."""
        named = [source for source in self._sources if source not in self._odd]
        pairs = zip(self._sources, self._targets, strict=True)
        unnamed = sum(source == "" and target not in self._odd for source, target in pairs)
        is_pivot = any(
            mentions(text_of(title), vocabulary.PIVOT_HEADINGS)
            for title in self._table.block.headings.values()
        )
        distinct = len(set(named)) == len(named) or is_pivot
        return distinct and self._sources[0] not in self._odd and unnamed > (not is_pivot)

    def _is_move(self, index: int, grouped: bool) -> bool:
        """For a row that lacks a machine at one end. A move that lacks one is refused."""
        table, row = self._table, self._table.rows[index]
        source, target = self._sources[index], self._targets[index]
        if records.has_total(table, row) or self._is_unnamed_in_pivot(index):
            return False
        if source == "" and target not in self._odd and grouped and self._kept:
            self._sources[index] = self._source_above(index)
            self._context.feedback.note(
                f"{table.place}: an empty 'from' is taken for the machine above it."
            )
            return True
        if self._is_remark(index) or (source == target and self._is_sum(index)):
            return False
        role = "from" if source in self._odd else "to"
        raise table.sheet.error(
            row, table.roles[role][0], f"the machine that the move goes {role} is missing"
        )

    def _source_above(self, index: int) -> Cell:
        above = (self._sources[each] for each in range(index - 1, -1, -1))
        return next(source for source in above if source not in self._odd)

    def _is_remark(self, index: int) -> bool:
        source, target = self._sources[index], self._targets[index]
        alone = records.is_alone(self._table, self._table.rows[index])
        return is_blank(self._amounts[index]) and (
            alone or source == target or "" not in (source, target)
        )

    def _is_unnamed_in_pivot(self, index: int) -> bool:
        if not (is_pivot_blank(self._sources[index]) or is_pivot_blank(self._targets[index])):
            return False
        if self._numbers.value(self._amounts[index]):
            self._context.feedback.assume(
                "Flows that name no machine are left out.",
                f"{self._table.place}: the moves from or to '(blank)' belong to no machine, and "
                "are left out. Fill in the machines in the data behind the pivot table.",
            )
        return True

    def _is_sum(self, index: int) -> bool:
        total = math.fsum(self._numbers.value(self._amounts[each]) for each in self._kept)
        return math.isclose(total, self._numbers.value(self._amounts[index]), rel_tol=1e-6)


def _trips(
    table: Table, numbers: Numbers, sources: list[Cell], targets: list[Cell], context: Context
) -> Floats:
    role = "trips" if "trips" in table.roles else "quantity"
    if role not in table.roles:
        context.feedback.assume(
            "The list of moves gives no trips, so each move counts as one.",
            f"{table.place}: no column holds the trips, so each row counts as one. "
            f"If one does, name it with {context.advice('columns', 'trips=LETTER')}.",
        )
        return np.ones(len(sources))

    def move(index: int) -> str:
        return f"from {text_of(sources[index])} to {text_of(targets[index])}"

    amounts = records.read_numbers(table, role, numbers, lambda index: f"the flow {move(index)}")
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
        table, "load-size", numbers, lambda row: f"the load size {move(table.rows.index(row))}"
    )
    pairs = list(zip(amounts.tolist(), map(sizes.get, table.rows), strict=True))
    trips = {
        pair: Routing("", *pair, ()).trips
        for pair in context.feedback.through(set(pairs), len(pairs))
    }
    return np.array([trips[pair] for pair in pairs])
