"""Routings with a row for each product: its steps in a column each, or as Saw > Mill > Washer."""

import re
from bisect import bisect
from collections.abc import Collection, Sequence
from functools import cached_property

from dcflp_gui.files.limits import check_step_count
from dcflp_gui.importing.containers.sheet import Cell, text_of
from dcflp_gui.importing.tables import periods, records
from dcflp_gui.importing.tables.names import MachineNames, key_of
from dcflp_gui.importing.tables.numbers import is_number
from dcflp_gui.importing.tables.selection import left_out
from dcflp_gui.importing.tables.step_names import without_times
from dcflp_gui.importing.tables.table import Context, Table
from dcflp_gui.importing.tables.versions import Chooser, Label, one_version
from dcflp_gui.importing.tables.ways import Way, is_step
from dcflp_gui.project.wording import names_text

ARROW = r"\s*(?:-+>|[–—=]+>|>+|[→⇒➔➜⟶►»])\s*"
# The less likely a sign is to be part of a name, the earlier it is tried.
_CLEAR = (ARROW, r"\s*[;|]\s*", r"\s*[,，、]\s*", r"\s+[-–—]\s+", r"\s+/\s+")
DASH, SPACE = r"\s*[-–—]\s*", r"\s+"
_UNCLEAR = (DASH, r"\s*/\s*", SPACE)
_DASHED_CODES = re.compile(r"(?:[^\W\d]+-\d+(?: |$))+")
# A name has no more pieces than this between signs that also separate steps.
MOST_PIECES = 6
SAMPLE_ROUTES = 20


# A step's machine, and its column.
Step = tuple[Cell, int]


def ways_in_one_row(table: Table, names: MachineNames, context: Context) -> tuple[Table, list[Way]]:
    """The table with the rows that are routings, and each product's one way."""
    routes = _routes(table, context)
    table = records.only_rows(table, list(routes))
    dropped = left_out(table, context, table.roles.get("version", ()))
    periods.check_period_columns(table, dropped, context)
    periods.check_sections(table, ("product",), context)
    ways = _ways(table, dropped)
    for row in _rival_rows(table, ways, routes, context):
        del ways[row]
    for row, way in ways.items():
        way.steps = [names.index(cell, row, column) for cell, column in routes[row]]
    return table, list(ways.values())


def _routes(table: Table, context: Context) -> dict[int, list[Step]]:
    """The steps of each row that is a routing."""
    sheet, columns = table.sheet, table.roles.get("step") or table.roles["route"]
    cells = (cell for column in columns for cell in sheet.column(column, table.rows))
    plain = without_times(cells, table, context)
    splitter = None if "step" in table.roles else _splitter(table, plain, context)
    routes, count = {}, 0
    for row in context.feedback.through(table.rows, len(table.rows), len(columns) * 5):
        written = [plain.get(cell, cell) for cell in sheet.across(row, columns)]
        if splitter:
            steps: list[Step] = [(step, columns[0]) for step in splitter.split(text_of(written[0]))]
        else:
            steps = list(zip(written, columns, strict=True))
        steps = _trimmed(steps, context)
        if _is_routing(table, row, steps, columns[0]):
            routes[row], count = steps, count + len(steps)
            check_step_count(count, table.place)
    return routes


def _splitter(table: Table, plain: dict[Cell, str], context: Context) -> "RouteSplitter":
    splitter = RouteSplitter(
        [plain.get(text, text) for text in table.texts("route")], context.known
    )
    if sign := splitter.unclear_sign:
        context.feedback.assume(
            f"Each '{sign}' in a route is taken to separate two machines.",
            f"{table.place}: the routes are split at each '{sign}'. If names hold one too, give a "
            "machine list with --machines.",
        )
    return splitter


def _trimmed(steps: list[Step], context: Context) -> list[Step]:
    steps = [step for step in steps if is_step(step[0], context)]
    if steps and "0" not in context.known and not is_number(steps[0][0]):
        while steps[-1][0] in (0, "0"):
            steps.pop()  # What a formula gives for a step that is not there.
    return steps


def _is_routing(table: Table, row: int, steps: list[Step], column: int) -> bool:
    """A total or a note is none, and a quantity without a route is refused."""

    def cell(role: str) -> Cell:
        return table.sheet.cell(row, table.roles[role][0]) if role in table.roles else ""

    if (
        cell("product") == ""
        and ": " in records.first_text(table, row)
        and records.is_alone(table, row)
    ):
        return False
    if len(steps) > 1:
        return True
    if records.has_total(table, row) or records.is_alone(table, row):
        return False
    if not steps and cell("product") != "" and is_number(cell("quantity")):
        raise table.sheet.error(
            row, column, f"{text_of(cell('product'))} has a quantity, but no route"
        )
    return bool(steps)


def _ways(table: Table, dropped: Collection[int]) -> dict[int, Way]:
    """By row. A further version of a product may leave out its name."""
    ways, names = {}, [""]
    for row in table.rows:
        written = list(map(text_of, table.sheet.across(row, table.roles.get("product", ()))))
        is_version = any(table.sheet.across(row, table.roles.get("version", ())))
        names = written if any(written) or not (is_version and any(names)) else names
        if row not in dropped:
            ways[row] = Way(next(filter(None, names), f"Row {row + 1}"), names, [row], [row])
    return ways


def _rival_rows(
    table: Table, ways: dict[int, Way], routes: dict[int, list[Step]], context: Context
) -> set[int]:
    """The rows of the versions that are not picked."""
    starts = sorted(periods.section_titles(table))
    by_product: dict[tuple[object, ...], list[int]] = {}
    for row, way in ways.items():
        period = table.sheet.across(row, table.roles.get("period", ()))
        key = (bisect(starts, row), *map(key_of, (way.product, *way.names, *period)))
        by_product.setdefault(key, []).append(row)
    chooser, columns = Chooser(table, context), table.roles.get("version", [])
    rivals, added = set(), []
    for rows in (rows for rows in by_product.values() if rows[1:]):
        product, versions = ways[rows[0]].product, _versions(table, rows, routes, context)
        if len(versions) > 1:
            telling = columns if len(next(iter(versions))) == len(columns) else []
            rivals |= set(rows) - set(one_version(product, versions, telling, chooser))
        else:
            added.append(product)
    chooser.finish()
    if added:
        context.feedback.assume(
            f"Several routings of one product are added together: {names_text(added)}.",
            f"{table.place}: in several rows, which are added together: {names_text(added)}. If "
            "they are versions of one routing, keep one row for each.",
        )
    return rivals


def _versions(
    table: Table, rows: list[int], routes: dict[int, list[Step]], context: Context
) -> dict[Label, list[int]]:
    """Rows that each have a quantity, and no version, are shares of the product's demand."""
    columns = table.roles.get("version", [])
    stated: dict[Label, list[int]] = {}
    for row in rows:
        stated.setdefault(tuple(map(text_of, table.sheet.across(row, columns))), []).append(row)
    has_own = context.products is None and (
        "quantity" in table.roles or records.unexplained_numbers(table)
    )
    are_alike = len({tuple(key_of(cell) for cell, _ in routes[row]) for row in rows}) == 1
    if len(stated) > 1 or has_own or are_alike:
        return stated
    return {(*next(iter(stated)), str(row)): [row] for row in rows}


def _usual_separators(routes: Sequence[str]) -> list[str]:
    def share(pattern: str) -> float:
        return sum(map(bool, map(re.compile(pattern).search, routes))) / max(len(routes), 1)

    usual = sorted(filter(share, _CLEAR), key=lambda pattern: share(pattern) < 0.5)
    if not usual or (share(usual[0]) < 0.5 and usual[0] != ARROW):
        usual = [pattern for pattern in _UNCLEAR if share(pattern) >= 0.5][:1] + usual
    return [SPACE] if usual[:1] == [DASH] and all(map(_DASHED_CODES.fullmatch, routes)) else usual


class RouteSplitter:
    """Finds the column's separator. Names that the machine list knows are never split."""

    def __init__(self, routes: Sequence[str], known: Collection[str]) -> None:
        self._known = known
        several = [route for route in set(routes) if route and key_of(route) not in known]
        self._routes, usual = several, _usual_separators(several)
        if known and usual:
            # In "Heat-treat Saw", only the list can tell that it is the space.
            sample = sorted(several)[:SAMPLE_ROUTES]
            listed = {each: self._listed(sample, each) for each in (*usual, *_CLEAR, *_UNCLEAR)}
            usual.insert(0, max(listed, key=listed.__getitem__))
        self._patterns = [re.compile(f"({pattern})") for pattern in usual]
        # What the routes are split at, if that may as well be part of a name.
        self.unclear_sign = ""
        if usual and usual[0] in _UNCLEAR and not known:
            found = filter(None, map(self._patterns[0].search, routes))
            self.unclear_sign = next((sign[0].strip() or " " for sign in found), "")

    def split(self, route: str) -> list[str]:
        if key_of(route) not in self._known:
            for pattern in self._patterns:
                if pattern.search(route):
                    return self._joined(pattern.split(route))
            return self._split_in_another_way(route)
        return [route] if route else []

    def _split_in_another_way(self, route: str) -> list[str]:
        """Saw-Mill is two steps, if other routes have both and none has Saw-Mill."""
        for pattern in (DASH, SPACE):
            steps = self._joined(re.split(f"({pattern})", route))
            are_met = steps[1:] and sum(key_of(step) in self._steps_met for step in steps) > 1
            if are_met and key_of(route) not in self._steps_met:
                return steps
        return [route] if route else []

    @cached_property
    def _steps_met(self) -> set[str]:
        usual = [
            route for route in self._routes if any(each.search(route) for each in self._patterns)
        ]
        return {key_of(step) for route in usual for step in self.split(route)}

    def _listed(self, routes: Sequence[str], pattern: str) -> float:
        """The share of the steps that are in the machine list, if split at this separator."""
        steps = [step for route in routes for step in self._joined(re.split(f"({pattern})", route))]
        return sum(key_of(step) in self._known for step in steps) / max(len(steps), 1)

    def _joined(self, parts: list[str]) -> list[str]:
        """Pieces and separators alternate in `parts`. The longest listed name wins."""
        steps, start = [], 0
        while start < len(parts):
            end = start
            if self._known:
                ends = range(min(start + 2 * MOST_PIECES, len(parts) - 1), start, -2)
                runs = (
                    each for each in ends if key_of("".join(parts[start : each + 1])) in self._known
                )
                end = next(runs, start)
            steps.append("".join(parts[start : end + 1]))
            start = end + 2
        return [step for step in steps if step]
