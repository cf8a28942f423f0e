"""Which tables, rows or columns of a file each demand is read from."""

import re
from bisect import bisect
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.limits import check_machine_count, check_step_count
from dcflp_gui.files.options import NO_SPLIT
from dcflp_gui.importing import choosing
from dcflp_gui.importing.containers.sheet import quoted
from dcflp_gui.importing.sources import Source
from dcflp_gui.importing.tables import records
from dcflp_gui.importing.tables.choices import chosen_columns, pick_key
from dcflp_gui.importing.tables.headings import is_total
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.periods import (
    SeveralDemands,
    amount_columns,
    are_periods,
    section_titles,
)
from dcflp_gui.importing.tables.selection import carried_down, pick_title
from dcflp_gui.importing.tables.table import Context, Flows, Share, Table
from dcflp_gui.importing.tables.titles import Subject, subject
from dcflp_gui.project.demands import (
    NamedDemand,
    check_demand_count,
    check_flow_count,
    distinct_names,
    trips_of,
)
from dcflp_gui.project.parts import Assumption
from dcflp_gui.project.wording import names_text
from solvers import InputError


class DemandPart(NamedTuple):
    """One demand: its table of flows, its list of products, and its share of their rows."""

    name: str
    main: Table
    products: Table | None
    shares: tuple[Share, ...] = ()
    weight: float = 1.0


class Whole(NamedTuple):
    """What is to be split. `products_for` finds the list of products for a table of flows."""

    source: Source
    main: Table
    products_for: Callable[[Table], Table | None]
    product_source: Source | None
    context: Context

    @property
    def tables(self) -> list[Table]:
        return [self.main, *filter(None, [self.context.products])]

    def part(self, name: str, table: Table, shares: tuple[Share, ...] = ()) -> DemandPart:
        """With this table in place of the one that holds the same thing."""
        if table.kind.holds != "flows":
            return DemandPart(name, self.main, table, shares)
        same = table.block is self.main.block
        return DemandPart(
            name, table, self.context.products if same else self.products_for(table), shares
        )


def parts_of(whole: Whole, by: str, values: Collection[str] = ()) -> list[DemandPart]:
    """In the order in which the file first has them. Of a column, only these `values`, if any."""
    if values or key_of(by) not in SPLITS:
        return _by_column(whole, by, values)
    lack, split = SPLITS[key_of(by)]
    if len(parts := split(whole)) < 2:
        raise InputError(f"{whole.source.name}: --demands-by {by} needs {lack}")
    return parts


def finer_parts(whole: Whole, part: DemandPart, found: SeveralDemands) -> list[DemandPart]:
    """The demands within a part, such as the years of a scenario."""
    context = replace(whole.context, products=part.products)
    own = whole._replace(main=part.main, context=context)
    if found.sections:
        block, titles = found.sections
        table = next(each for each in own.tables[::-1] if each.block is block)
        split = list(_sections(own, table, titles))
    else:
        split = parts_of(own, found.by, found.values)
    parts = []
    for finer in split:
        shares = list(part.shares)
        for share in finer.shares:
            for wider in (each for each in part.shares if each.block is share.block):
                share = share._replace(rows=sorted(set(share.rows).intersection(wider.rows)))
            shares.append(share)
        if not finer.shares or any(share.rows for share in shares[len(part.shares) :]):
            parts.append(
                finer._replace(name=f"{part.name} {finer.name}".strip(), shares=tuple(shares))
            )
    return parts


def split_of(rivals: Sequence[Table]) -> str:
    """The split that makes a demand of each of these tables; empty if none does."""
    sheets = {table.sheet.name for table in rivals}
    if len(sheets) == len(rivals):
        return "sheets"
    are_alike = len(sheets) == 1 and all(table.kind is rivals[0].kind for table in rivals)
    return "titles" if are_alike and all(table.titles for table in rivals) else ""


def are_demands(rivals: Sequence[Table]) -> bool:
    """Whether the sheets or titles of these tables are named after periods or scenarios."""
    by = split_of(rivals)
    names = (table.sheet.name if by == "sheets" else table.titles[0] for table in rivals)
    return bool(by) and are_periods(list(names))


def _by_column(whole: Whole, heading: str, values: Collection[str]) -> list[DemandPart]:
    names: dict[str, str] = {}
    wanted = set(map(pick_key, values))
    groups: list[tuple[Table, int, dict[str, list[int]]]] = []
    for table, column in _columns_named(whole.tables, heading):
        rows: dict[str, list[int]] = {}
        for row, text in zip(table.rows, carried_down(table, column), strict=True):
            rows.setdefault(text, []).append(row)
        by_key: dict[str, list[int]] = {}
        for text in (text for text in rows if not is_total(text)):
            if not text:
                cause = "this row names no demand. Fill the cell in"
                raise table.sheet.error(rows[text][0], column, cause)
            names.setdefault(pick_key(text), re.sub(r"^(\d+)[.,]0$", r"\1", text))
            by_key.setdefault(pick_key(text), []).extend(rows[text])
        groups.append((table, column, by_key))
    return [
        DemandPart(
            name,
            whole.main,
            whole.context.products,
            tuple(Share(table.block, column, rows.get(key, [])) for table, column, rows in groups),
        )
        for key, name in names.items()
        if key in wanted or not wanted
    ]


def _columns_named(tables: Sequence[Table], heading: str) -> list[tuple[Table, int]]:
    lists = [table for table in tables if not table.columns]
    if not lists:
        raise InputError(
            f"{tables[0].place}: a from-to chart has no column {quoted(heading)}. For several "
            "charts, use --demands-by sheets or --demands-by titles"
        )
    named = [
        (table, column)
        for table in lists
        for column in table.block.span
        if pick_key(pick_title(table, column)) == pick_key(heading)
        or key_of(table.heading(column)) == key_of(heading)
    ]
    titles = {column: lists[0].heading(column) for column in lists[0].block.span}
    return named or [(lists[0], chosen_columns(heading, titles, lists[0].place)[0])]


def _by_sheet(whole: Whole) -> list[DemandPart]:
    source, options, feedback = whole.source, whole.context.options, whole.context.feedback
    choices, tables = choosing.split_choices(options.columns).main, []
    for sheet in (sheet for sheet in source.sheets(feedback) if sheet.name and not sheet.hidden):
        if whole.main.guessed or choosing.holding(source.tables([sheet], feedback), "flows"):
            found = choosing.main_tables(
                source, replace(options, sheet=sheet.name), choices, feedback
            )
            if len(found := list(filter(_holds_flows, found))) > 1:
                raise choosing.rivalry(source, found)
            tables += found
    if len(tables) < 2:
        tables = list({each.sheet.name: each for each in _product_lists(whole)}.values())
    return [whole.part(table.sheet.name, table) for table in tables]


def _by_title(whole: Whole) -> list[DemandPart]:
    main, feedback = whole.main, whole.context.feedback
    beside = [
        each for each in whole.source.tables([main.sheet], feedback) if each.kind is main.kind
    ]
    for tables in (list(filter(_holds_flows, beside)), _product_lists(whole)):
        if len(tables) > 1:
            return [whole.part(next(iter(each.titles), ""), each) for each in tables]
    lists = (table for table in whole.tables if not table.columns)
    splits = (list(_sections(whole, table, section_titles(table))) for table in lists)
    return next(filter(None, splits), [])


def _sections(whole: Whole, table: Table, titles: dict[int, str]) -> Iterator[DemandPart]:
    starts = sorted(titles)
    rows: dict[int, list[int]] = {start: [] for start in starts}
    for row in table.rows if starts[1:] else ():
        rows[starts[max(bisect(starts, row) - 1, 0)]].append(row)
    for start in starts if starts[1:] else ():
        yield whole.part(titles[start], table, (Share(table.block, None, rows[start]),))


def _by_amounts(whole: Whole) -> list[DemandPart]:
    for table in (table for table in whole.tables[::-1] if not table.columns):
        role, columns = amount_columns(table)
        if len(columns) > 1 and not (role in table.chosen and len(table.roles[role]) == 1):
            roles = table.roles | {records.DEMANDS: columns}
            chosen = replace(table, chosen=table.chosen | {role})
            return [
                whole.part(table.heading(each), replace(chosen, roles=roles | {role: [each]}))
                for each in columns
            ]
    return []


def _holds_flows(table: Table) -> bool:
    return table.kind.holds == "flows" and subject(table)[0] > Subject.DOUBTFUL


def _product_lists(whole: Whole) -> list[Table]:
    source, feedback = whole.product_source, whole.context.feedback
    if source is None or whole.context.products is None:
        return []
    shown = [sheet for sheet in source.sheets(feedback) if not sheet.hidden]
    return choosing.holding(source.tables(shown, feedback), "quantities")


# By the word that asks for it: what a split needs, and how it is made.
SPLITS: dict[str, tuple[str, Callable[[Whole], list[DemandPart]]]] = {
    "sheets": ("several sheets with flows or quantities", _by_sheet),
    "titles": ("several tables under titles of their own", _by_title),
    "columns": ("several columns of trips or quantities", _by_amounts),
}


class _Reading(NamedTuple):
    """One demand's flows, and what was said while they were read."""

    part: DemandPart
    flows: Flows
    said: Feedback


def in_demand(name: str, assumption: Assumption) -> Assumption:
    """The assumption, as one that holds for this demand only."""
    return replace(assumption, text=f"{demand_label(name)}{assumption.text}")


def demand_label(name: str) -> str:
    """What the assumptions of this demand start with."""
    return f"Demand {name}: "


def read_parts(parts: Sequence[DemandPart], whole: Whole) -> Flows:
    """All the machines that any part names, and a demand for each part.

    A single part with no name is the whole file. It may turn out to be one demand, or several.
    """
    place, feedback = parts[0].main.sheet.file, whole.context.feedback
    said: list[tuple[DemandPart, Feedback]] = []
    indices: dict[str, int] = {}
    places: list[str] = []
    lengths: dict[int, float] = {}
    names: list[str] = []
    spellings, others, demands, steps = [], [], [], 0
    for part, flows, own_feedback in _readings(parts, whole):
        if len(parts) == 1 and part is parts[0] and not part.name:
            _pass_on([(part, own_feedback)], feedback)
            return flows
        names += distinct_names([part.name], names)
        said.append((part._replace(name=names[-1]), own_feedback))
        targets = [indices.setdefault(key_of(each), len(indices)) for each in flows.names]
        for own in (own for own, target in enumerate(targets) if target >= len(places)):
            spellings.append(flows.names[own])
            places.append(flows.places[own])
            others.append((flows.other_names or flows.names)[own])
        lengths = dict(zip(targets, flows.lengths or (), strict=False)) | lengths
        check_machine_count(len(indices), place)
        own_demand = NamedDemand(names[-1], part.weight, trips_of(flows.direct), flows.routings)
        demands.append(own_demand.renumbered(targets))
        check_flow_count(sum(len(each.direct.amounts) for each in demands))
        _check_count(len(indices), len(demands), whole)
        steps += sum(len(routing.steps) for routing in flows.routings)
        check_step_count(steps, place)
    _pass_on(said, feedback)
    if len(names) > 1:
        can_be_added = NO_SPLIT in feedback.splits
        advice = f" To add them together, use --demands-by {NO_SPLIT}." if can_be_added else ""
        feedback.note(f"{len(names)} demands: {names_text(names, 12)}.{advice}")
    else:
        feedback.warn(f"{place}: --demands-by finds only one demand, {names[0]}.")
    return Flows(
        spellings,
        places,
        np.zeros((len(indices), len(indices))),
        lengths=[lengths.get(each, 1.0) for each in range(len(indices))] if lengths else None,
        nameless=flows.nameless,
        other_names=others if others != spellings else None,
        demands=tuple(demands),
    )


def _check_count(machines: int, demands: int, whole: Whole) -> None:
    try:
        check_demand_count(machines, demands)
    except InputError as error:
        raise InputError(
            f"{whole.main.place}: {error}. To add them together, use --demands-by {NO_SPLIT}"
        ) from None


def _pass_on(said: Sequence[tuple[DemandPart, Feedback]], feedback: Feedback) -> None:
    """One account of a table will do. What does not hold for all demands names its own."""
    noted = set()
    warnings = set.intersection(*(set(own.warnings) for _, own in said))
    assumptions = set.intersection(*(set(own.assumptions) for _, own in said))
    for part, own in said:
        tables = part.main.place, part.products and part.products.place
        for note in own.notes if tables not in noted else ():
            feedback.note(note)
        noted.add(tables)
        for warning in own.warnings:
            feedback.warn(warning if warning in warnings else f"{warning} (Demand {part.name})")
        feedback.assumptions += [
            each if each in assumptions else in_demand(part.name, each) for each in own.assumptions
        ]


def _readings(parts: Sequence[DemandPart], whole: Whole) -> Iterator[_Reading]:
    """A part that turns out to hold several demands is split again."""
    _check_count(0, len(parts), whole)
    feedback, first = whole.context.feedback, parts[0]
    is_one_list = all(part.shares and part.main is first.main for part in parts)
    groups = [parts] if is_one_list and not first.main.kind.has_products else [[p] for p in parts]
    for done, group in enumerate(groups):
        feedback.advance(done / len(groups))
        part = group[0]
        own = replace(feedback, notes=[], warnings=[], assumptions=[])
        if len(groups) > 1:
            own.progress = None
        context = replace(whole.context, feedback=own, products=part.products, shares=part.shares)
        try:
            if len(group) > 1:
                each_flows = _shared_out(group, context)
            else:
                each_flows = iter([part.main.kind.read(part.main, context)])
            for part, flows in zip(group, each_flows, strict=True):
                yield _Reading(part, flows, own)
        except SeveralDemands as found:
            feedback.splits += [found.by, NO_SPLIT]
            finer = [each for part in group for each in finer_parts(whole, part, found)]
            yield from _readings(finer, whole)
        except InputError:
            _pass_on([(part, own)], feedback)
            raise


def _shared_out(parts: Sequence[DemandPart], context: Context) -> Iterator[Flows]:
    """A list of moves is read once, however many demands it has."""
    table = parts[0].main
    taken = [row for part in parts for row in part.shares[-1].rows]
    everything = [share._replace(rows=taken) for share in parts[0].shares]
    flows: Flows = table.kind.read(table, replace(context, shares=everything))
    assert flows.moves is not None
    rows, pairs, trips = flows.moves
    entries = np.full(max(table.rows) + 1, -1)
    entries[np.asarray(rows)] = np.arange(len(rows))
    for part in parts:
        context.feedback.advance()
        own = entries[np.asarray(part.shares[-1].rows, dtype=np.int64)]
        own, direct = own[own >= 0], np.zeros(flows.direct.shape)
        np.add.at(direct, (pairs[own, 0], pairs[own, 1]), trips[own])
        yield replace(flows, direct=direct)
