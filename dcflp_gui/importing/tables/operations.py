"""Routings with a row for each operation, as ERP systems export them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from dcflp_gui.files.limits import check_step_count
from dcflp_gui.importing.containers.sheet import Cell, column_letters, quoted, text_of
from dcflp_gui.importing.tables import periods, records
from dcflp_gui.importing.tables.headings import WEAK
from dcflp_gui.importing.tables.names import MachineNames, key_of, look_alike, lookalikes
from dcflp_gui.importing.tables.numbers import readings
from dcflp_gui.importing.tables.selection import carried_down, left_out
from dcflp_gui.importing.tables.step_names import without_times
from dcflp_gui.importing.tables.table import Context, Table
from dcflp_gui.importing.tables.timing import warn_if_out_of_time
from dcflp_gui.importing.tables.versions import Chooser, Label, Rivals, natural_order, one_version
from dcflp_gui.importing.tables.ways import Way, are_one_product, grouped, is_step, rows_of
from dcflp_gui.project.wording import names_text


def ways_by_rows(table: Table, names: MachineNames, context: Context) -> tuple[Table, list[Way]]:
    """The table with the rows that belong to a product, and each product's one way."""
    check_step_count(len(table.rows), table.place)
    table = _prepared(table)
    reader = _Reader(table, context)
    ways = [
        way for way in grouped(table, "product", context) if any(map(reader.is_step, way.all_rows))
    ]
    table = rows_of(table, ways)
    periods.check_sections(table, ("product", "machine"), context)
    ways = reader.with_one_spelling(ways)
    ways = reader.in_use(ways)
    for way in context.feedback.through(ways, len(ways), 10):
        reader.keep_one_version(way)
    reader.chooser.finish()
    orders = [reader.in_order(way) for way in context.feedback.through(ways, len(ways), 10)]
    reader.chooser.finish()
    if reader.unplaced:
        context.feedback.assume(
            f"Operations with no machine are left out ({len(reader.unplaced):,} in all).",
            f"{table.place}: left out as operations without a machine: "
            f"{records.rows_text(sorted(reader.unplaced))}. Fill it in, unless they are done "
            "outside.",
        )
    sheet, column = table.sheet, table.roles["machine"][0]
    plain = without_times(table.cells("machine"), table, context)
    for way, rows in zip(ways, orders, strict=True):
        cells = zip(sheet.column(column, rows), rows, strict=True)
        way.steps = [names.index(plain.get(cell, cell), row, column) for cell, row in cells]
    warn_if_out_of_time(
        table, dict(zip((way.product for way in ways), orders, strict=True)), context
    )
    return table, [way for way in ways if way.steps]


def _prepared(table: Table) -> Table:
    """With the rows that may name a product alone, and without numbers that give no order."""
    subtitles = table.block.body.subtitles
    table = records.only_rows(table, sorted({*table.rows, *subtitles})) if subtitles else table
    numbers = [cell for cell in table.cells("operation") if cell != ""]
    if len(numbers) < 3 or len(set(numbers)) > 1:
        return table
    # Odoo gives all operations one number until someone sorts them.
    return replace(
        table, roles={role: each for role, each in table.roles.items() if role != "operation"}
    )


class _Reader:
    def __init__(self, table: Table, context: Context) -> None:
        self._table, self._context, self._sheet = table, context, table.sheet
        self._machine = table.roles["machine"][0]
        self._operation = table.roles["operation"][0] if "operation" in table.roles else None
        self._versions = table.roles.get("version", [])
        self._spare = table.block.columns.without(table.roles)
        self._unknown = self._spare.every("", "name")
        self.unplaced: list[int] = []
        self.chooser = Chooser(table, context)

    def is_step(self, row: int) -> bool:
        return is_step(self._sheet.cell(row, self._machine), self._context)

    def with_one_spelling(self, ways: list[Way]) -> list[Way]:
        """A product that is spelt in two ways has some of its operations under each name."""
        by_name = {way.product: way for way in ways}
        neighbours = [(one.product, other.product) for one, other in pairwise(ways)]
        candidates = dict.fromkeys([*lookalikes(list(by_name)), *neighbours])
        pairs = [
            (one, other)
            for one, other in self._context.feedback.through(candidates, len(candidates), 10)
            if not self._overlap({(name,): by_name[name].all_rows for name in (one, other)})
            if look_alike(one, other)
        ]
        if not pairs or not are_one_product(self._table, pairs, self._context):
            return ways
        for one, other in pairs:
            kept, merged = by_name[one], by_name[other]
            if kept is not merged:
                kept.all_rows = sorted(kept.all_rows + merged.all_rows)
                kept.names, merged.all_rows = [*kept.names, *merged.names], []
                by_name[other] = kept
        return [way for way in ways if way.all_rows]

    def in_use(self, ways: list[Way]) -> list[Way]:
        """The ways with the rows that count, and one for each period in which a product is made."""
        table, context = self._table, self._context
        telling = (
            {each for way in ways for each in self._interleaved(way.all_rows)[0]}
            if context.options.pick
            else set()
        )
        dropped = left_out(
            table,
            context,
            [*self._versions, *telling, self._machine, *self._spare.every("priority")],
        )
        for way in ways:
            way.rows = self._rows_in_use(way, dropped) if dropped else way.all_rows
        ways = [way for way in ways if way.rows]
        if "period" not in table.roles:
            return ways
        columns = [carried_down(table, column) for column in table.roles["period"]]
        labels = dict(zip(table.rows, zip(*columns, strict=True), strict=True))
        ways = [each for way in ways for each in self._by_period(way, labels)]
        periods.check_periods_of_ways(table, [way.rows for way in ways], dropped, context)
        return ways

    def _rows_in_use(self, way: Way, dropped: set[int]) -> list[int]:
        """A flag in the product's own row holds for the steps under it."""
        rows, all_off = [], False
        for row in way.all_rows:
            if not self.is_step(row) and self._operation_cell(row) == "":
                all_off = row in dropped and not records.is_alone(self._table, row)
            if not all_off and row not in dropped:
                rows.append(row)
        return rows

    def _by_period(self, way: Way, labels: dict[int, Label]) -> list[Way]:
        groups = _groups(way.rows, labels)
        if not self._overlap(groups):
            return [way]
        return [
            Way(" ".join((way.product, *label)), way.names, rows, rows)
            for label, rows in groups.items()
        ]

    def _operation_cell(self, row: int) -> Cell:
        return "" if self._operation is None else self._sheet.cell(row, self._operation)

    def _overlap(self, groups: dict[Label, list[int]]) -> bool:
        """Whether two of the groups of rows have the same operation, or start at one machine."""
        steps = [list(filter(self.is_step, rows)) for rows in groups.values()]
        if self._operation is None:
            marks = [
                {key_of(self._sheet.cell(row, self._machine)) for row in rows[:1]} for rows in steps
            ]
        else:
            marks = [{text_of(self._operation_cell(row)) for row in rows} for rows in steps]
        return sum(map(len, marks)) > len(set().union(*marks))

    def keep_one_version(self, way: Way) -> None:
        columns, versions = self._versions, self._stated_versions(way)
        if len(versions) > 1:
            way.rows = self._with_heads(
                way, one_version(way.product, versions, columns, self.chooser)
            )
        if len(runs := self._restarts(way) or self._renamings(way)) > 1:
            columns, versions = self._told_apart(runs, self._spare.titles)
            way.rows = self._with_heads(
                way, one_version(way.product, versions, columns, self.chooser)
            )
        columns, versions = self._interleaved(way.rows)
        for column in columns:
            skip = self._context.advice("columns", f"skip={column_letters(column)}")
            otherwise = f". If they are one routing, use {skip}"
            rows = one_version(way.product, versions, columns, self.chooser, otherwise)
            way.rows = self._with_heads(way, rows)

    def _renamings(self, way: Way) -> list[list[int]]:
        """The steps, cut where a product that stands in first rows only is named again."""
        if self._operation is not None:
            return []
        names = self._sheet.column(self._table.roles["product"][0], way.rows)
        starts = [index for index, name in enumerate(names) if name != ""]
        runs = [
            list(filter(self.is_step, way.rows[a:b])) for a, b in pairwise([*starts, len(names)])
        ]
        return runs if all(len(run) > 1 for run in runs) else []

    def _interleaved(self, rows: list[int]) -> tuple[list[int], dict[Label, list[int]]]:
        """Steps 10, 20 and then 15, 25 are two routings if a column of no known meaning says so."""
        if self._operation is None or not self._unknown:
            return [], {}
        steps = list(filter(self.is_step, rows))
        numbers = [_operation_number(self._operation_cell(row)) or 0.0 for row in steps]
        cuts = [index for index in range(1, len(steps)) if numbers[index] < numbers[index - 1]]
        runs = [steps[a:b] for a, b in pairwise([0, *cuts, len(steps)])]
        are_whole = cuts and all(len(run) > 1 for run in runs)
        return self._told_apart(runs, self._unknown) if are_whole else ([], {})

    def _with_heads(self, way: Way, steps: list[int]) -> list[int]:
        """These steps, and the rows of the product itself that stand right above one of them."""
        kept = set(steps)
        for row, below in reversed(list(pairwise(way.rows))):
            if below in kept and not self.is_step(row):
                kept.add(row)
        return sorted(kept)

    def _stated_versions(self, way: Way) -> dict[Label, list[int]]:
        if not self._versions:
            return {}
        labels, label = {}, ("",) * len(self._versions)
        for row in way.all_rows:
            written = tuple(map(text_of, self._sheet.across(row, self._versions)))
            is_named = any(self._sheet.across(row, self._table.roles["product"]))
            label = labels[row] = written if any(written) or is_named else label
        groups = _groups(list(filter(self.is_step, way.rows)), labels)
        return groups if self._overlap(groups) or self._are_whole_routings(groups) else {}

    def _are_whole_routings(self, groups: dict[Label, list[int]]) -> bool:
        """Each operation may have a revision of its own, and a way may run through two plants."""
        columns = self._table.block.columns
        firm = any(
            len(set(values)) > 1
            and (columns.strength(column) != WEAK or "version" in self._table.chosen)
            for column, values in zip(self._versions, zip(*groups, strict=True), strict=False)
        )
        return firm and any(len(rows) > 1 for rows in groups.values())

    def _restarts(self, way: Way) -> list[list[int]]:
        """The steps, cut where the operation numbers begin anew: each part is a routing."""
        runs: list[list[int]] = []
        steps = list(filter(self.is_step, way.rows))
        numbers = [_operation_number(self._operation_cell(row)) for row in steps]
        if None in numbers or numbers.count(numbers[0] if numbers else None) < 2:
            return []
        for row, number, before in zip(steps, numbers, [None, *numbers], strict=False):
            if number == numbers[0] != before:
                runs.append([])
            runs[-1].append(row)
        return runs if all(len(run) > 1 for run in runs) else []

    def _told_apart(
        self, runs: list[list[int]], columns: Iterable[int]
    ) -> tuple[list[int], dict[Label, list[int]]]:
        """By a column whose heading is unknown, if one has a value of its own for each run."""
        for column in columns:
            values = [set(map(text_of, self._sheet.column(column, run))) - {""} for run in runs]
            if {len(each) for each in values} == {1} and len(set().union(*values)) == len(runs):
                return [column], {tuple(each): run for each, run in zip(values, runs, strict=True)}
        return [], {(str(number),): run for number, run in enumerate(runs)}

    def in_order(self, way: Way) -> list[int]:
        """The rows of the steps by their operation numbers, with one machine for each."""
        steps = list(filter(self.is_step, way.rows))
        if len(steps) < len(way.rows):
            self.unplaced += [
                row for row in set(way.rows) - set(steps) if self._operation_cell(row) != ""
            ]
        if self._operation is None:
            return steps
        by_number: dict[float, list[int]] = {}
        for row in steps:
            by_number.setdefault(self._number(way, row, self._operation), []).append(row)
        kept = [
            self._one_machine(way, by_number[each], self._operation) for each in sorted(by_number)
        ]
        if len(kept) < len(steps):
            way.rows = sorted(set(way.rows) - set(steps) | set(kept))
        return kept

    def _number(self, way: Way, row: int, column: int) -> float:
        cell = self._sheet.cell(row, column)
        number = _operation_number(cell)
        if number is None:
            cause = "is missing" if cell == "" else f"is {quoted(cell)}, which is not a number"
            raise self._sheet.error(row, column, f"the operation number of {way.product} {cause}")
        return number

    def _one_machine(self, way: Way, rows: list[int], column: int) -> int:
        if len(rows) == 1:
            return rows[0]
        ranks = self._spare.every("priority")
        rows = sorted(rows, key=lambda row: natural_order(self._texts(row, ranks)))
        labels = [self._texts(row, [self._machine, *ranks]) for row in rows]
        operation = f"operation {self._sheet.text(rows[0], column)} of {way.product}"
        if len({key_of(label[0]) for label in labels}) == 1:
            self._warn_of_repeat(operation, rows)
            return rows[0]
        machines = names_text([quoted(label[0]) for label in labels])
        fault = f"{operation} has the machines {machines}, in {records.rows_text(rows)}"
        rivals = Rivals(way.product, [self._machine, *ranks], labels, (rows[1], column), fault)
        return rows[
            self.chooser.choose(replace(rivals, otherwise=self._if_no_alternatives(column)))
        ]

    def _texts(self, row: int, columns: Sequence[int]) -> Label:
        return tuple(map(text_of, self._sheet.across(row, columns)))

    def _if_no_alternatives(self, column: int) -> str:
        if any(self._spare.strength(each) > WEAK for each in self._spare.every("time")):
            return ". If the rows are events, read them in time order with --table-kind log"
        skip = self._context.advice("columns", f"skip={column_letters(column)}")
        return f". If all are visited, in the order of the rows, use {skip}"

    def _warn_of_repeat(self, operation: str, rows: list[int]) -> None:
        said = f"{self._table.place}: an operation that is listed twice counts once"
        if not any(warning.startswith(said) for warning in self._context.feedback.warnings):
            self._context.feedback.assume(
                f"An operation that is listed twice counts once, such as {operation}.",
                f"{said}, such as {operation} in {records.rows_text(rows)}. If these are two "
                "orders, give each a name of its own.",
            )


def _groups(rows: Sequence[int], labels: dict[int, Label]) -> dict[Label, list[int]]:
    groups: dict[Label, list[int]] = {}
    for row in rows:
        groups.setdefault(labels[row], []).append(row)
    return groups


@lru_cache(maxsize=1024)
def _operation_number(cell: Cell) -> float | None:
    if not isinstance(cell, str):
        return cell
    if coded := re.fullmatch(r"[^\d.,-]*-?(\d+)", cell):
        return float(coded[1])
    return next((number for number in readings(cell) if number is not None), None)
