"""Reading a file's tables of flows as one demand, or as one for each period or scenario."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dcflp_gui.files.feedback import Feedback, as_argument, suggestion
from dcflp_gui.files.limits import check_machine_count, check_step_count
from dcflp_gui.files.options import NO_SPLIT, ImportOptions
from dcflp_gui.importing.containers.sheet import quoted
from dcflp_gui.importing.tables import periods, records
from dcflp_gui.importing.tables.choices import pick_key
from dcflp_gui.importing.tables.headings import period_named
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.periods import COLUMNS, SHEETS, TITLES
from dcflp_gui.importing.tables.selection import in_use
from dcflp_gui.importing.tables.table import MOST_NAMED, Context, Flows, Table
from dcflp_gui.project.demands import (
    NamedDemand,
    check_demand_count,
    check_flow_count,
    distinct_names,
    trips_of,
)
from dcflp_gui.project.parts import Assumption
from dcflp_gui.project.wording import names_text
from dcflp_gui.project.work_centres import NO_WORK_CENTRES
from solvers import InputError

# What each of these values of --demands-by needs.
SPLITS = {
    SHEETS: "several sheets with flows or quantities",
    TITLES: "several tables under titles of their own",
    COLUMNS: "several columns of trips or quantities",
}


class Part(NamedTuple):
    """One demand: its table of flows, and any list of products. The whole file has no name."""

    name: str
    tables: Sequence[Table]
    weight: float = 1.0

    def read(self, context: Context) -> Flows:
        """Its flows."""
        main, products = self.tables[0], next(iter(self.tables[1:]), None)
        flows: Flows = main.read(replace(context, products=products))
        return flows


def demand_label(name: str) -> str:
    """What the assumptions of this demand start with."""
    return f"Demand {name}: "


def in_demand(name: str, assumption: Assumption) -> Assumption:
    """The assumption, as one that holds for this demand only."""
    return replace(assumption, text=f"{demand_label(name)}{assumption.text}")


def parts_of(
    rivals: Sequence[Table], products_for: Callable[[Table], list[Table]], context: Context
) -> list[Part]:
    """A part for each of the tables that are equally likely, if they are demands.

    Tables that give the same flows leave nothing to choose, and others are asked about.
    """

    def tables_with(main: Table) -> list[Table]:
        lists = products_for(main)
        own = [each for each in lists if each.sheet.title == main.sheet.title] or lists
        if own[1:]:
            raise _rivalry(own, context)
        return [main, *own]

    if names := _demand_names(rivals, context):
        return list(map(Part, names, map(tables_with, rivals)))
    if rivals[1:] and not _agree([Part("", tables_with(main)) for main in rivals], context):
        raise _rivalry(rivals, context)
    lists = products_for(rivals[0])
    if names := _demand_names(lists, context):
        return [Part(name, [rivals[0], each]) for name, each in zip(names, lists, strict=True)]
    if lists[1:]:
        raise _rivalry(lists, context)
    return [Part("", [rivals[0], *lists])]


def period_of(parts: Sequence[Part], options: ImportOptions) -> str:
    """The period that the headings of all trips or quantities name, such as "year"; or nothing.

    Figures that the user has had added up or scaled are no longer for that period.
    """
    tables, roles = [part.tables[-1] for part in parts], ("trips", "quantity")
    named = {period_named(table.heading(at)) for table in tables for at in table.columns_of(*roles)}
    are_added = any(each.chosen & {*roles} and each.columns_of(*roles)[1:] for each in tables)
    are_changed = are_added or options.demands_by or options.given("demand_span")
    return named.pop() if len(named) == 1 and not are_changed else ""


def _split_of(tables: Sequence[Table]) -> str:
    """The value of --demands-by that makes a demand of each of these tables; empty if none does."""
    sheets = {table.sheet.name for table in tables}
    if len(sheets) == len(tables):
        return SHEETS
    are_alike = len(sheets) == 1 and all(table.kind is tables[0].kind for table in tables)
    return TITLES if are_alike and all(table.titles for table in tables) else ""


def _demand_names(tables: Sequence[Table], context: Context) -> list[str]:
    """Their sheets or titles, if these name periods or the user says that they name demands."""
    if len(tables) < 2 or not (by := _split_of(tables)):
        return []
    context.feedback.splits.append(by)
    names = [each.sheet.name if by == SHEETS else each.titles[0] for each in tables]
    told = context.options.demands_by
    return names if (periods.are_periods(names) if told is None else key_of(told) == by) else []


def _rivalry(tables: Sequence[Table], context: Context) -> InputError:
    """The refusal of a close call, with an option that settles it."""
    first = replace(tables[0], context=context)
    places = [
        f"{table.kind.title} in {table.area}"
        + "".join(f" under {quoted(title)}" for title in table.titles[:1])
        + (f" of sheet '{table.sheet.name}'" if table.sheet.name else "")
        for table in tables
    ]
    beside = [table for table in tables[1:] if table.sheet is first.sheet]
    flag = "--sheet" if first.kind.holds == "flows" else "--quantities-sheet"
    flags = [f"{flag} {as_argument(first.sheet.name)}"] if len(beside) < len(tables) - 1 else []
    flags += [f"--range {first.area}"] if beside else []
    if beside and first.kind.holds != "flows":
        flags = ["a file that has only that"]
    answers = {"only one counts, such as the first": " ".join(flags)}
    if by := _split_of(tables):
        answers["each is a demand"] = first.split_flag(by)
    doubt = f"several tables could hold the {first.kind.holds}, and they differ: "
    return first.question(doubt + names_text(places), answers)


def _agree(parts: Sequence[Part], context: Context) -> bool:
    """Whether all give the same flows, as a chart does that was worked out from routings."""
    quiet = replace(context, feedback=Feedback(should_stop=context.feedback.should_stop))
    readings = set()
    for part in parts:
        try:
            flows = read_parts([part], quiet)
        except InputError:
            return False
        keys = list(map(key_of, flows.names))
        matrix, order = NO_WORK_CENTRES.with_routed(flows.direct, flows.routings), np.argsort(keys)
        readings.add((*sorted(keys), matrix[np.ix_(order, order)].tobytes(), len(flows.demands)))
    return len(readings) == 1 and not flows.demands


def _prepared(table: Table, context: Context) -> Table:
    """The table with only the records that count, each with its period."""
    table = replace(table, context=context)
    if table.across:
        return table
    return in_use(periods.with_sections(records.filled_down(table.kind.prepare(table), "period")))


def _split(whole: Part, context: Context) -> list[Part]:
    """A part for each of the demands that its lists hold."""
    told, main, parts = context.options.demands_by, whole.tables[0], [whole]
    splits = [each for table in whole.tables for each in periods.splits_of(table).items()]
    found = {pick_key(by): (by, names) for by, names in splits}
    for table in whole.tables if told is None and not found else ():
        periods.check_unnamed_periods(table)
    if told not in (None, NO_SPLIT) and not (whole.name and key_of(told) in (SHEETS, TITLES)):
        by = key_of(told) if key_of(told) in SPLITS else str(told)
        if not (parts := _split_by(parts, by)):
            hint = suggestion(by, main.columns.titles.values())
            fault = f"needs {SPLITS[by]}" if by in SPLITS else f"finds no column {quoted(by)}"
            hint = (
                " For several charts, use --demands-by sheets or titles." if main.across else hint
            )
            raise InputError(f"{main.place}: --demands-by {by} {fault}.{hint}")
        found.pop(pick_key(by), None)
    for by, names in found.values():
        context.feedback.splits += [by, NO_SPLIT]
        if told is None:
            parts = _split_by(parts, by)
            continue
        said = f"the figures for {names_text(list(map(quoted, names)), MOST_NAMED)} are added up"
        if told == NO_SPLIT:
            main.note(f"{said}.")
        else:
            main.assume(f"in each demand, {said}", "Without --demands-by, each is a demand.")
        for index, part in enumerate(parts if by == COLUMNS else ()):
            *others, last = part.tables
            parts[index] = part._replace(tables=[*others, periods.with_amounts_in(last)])
    return parts


def _split_by(parts: Sequence[Part], by: str) -> list[Part]:
    """Both tables of a part may have the column. None of the parts is left if neither has."""
    finer = []
    for part in parts:
        shares = [periods.shares(table, by) for table in part.tables]
        if by == COLUMNS and shares[1:] and shares[1]:
            shares[0] = {}
        for key, (name, _) in (shares[0] | shares[-1]).items():
            tables = []
            for table, own in zip(part.tables, shares, strict=True):
                if own and key not in own:
                    raise InputError(f"{table.place}: there are no rows for {quoted(name)}")
                tables.append(own[key][1] if own else table)
            finer.append(part._replace(name=f"{part.name} {name}".strip(), tables=tables))
        _check_count(0, len(finer), part.tables[0])
    return finer


def _check_count(machines: int, demands: int, table: Table) -> None:
    try:
        check_demand_count(machines, demands)
    except InputError as error:
        raise table.question(str(error), {"they add up": table.split_flag(NO_SPLIT)}) from None


def read_parts(wholes: Sequence[Part], context: Context) -> Flows:
    """All the machines that any part names, and a demand for each part or period within one."""
    tables = dict.fromkeys(table for each in wholes for table in each.tables)
    prepared = {table: _prepared(table, context) for table in tables}
    wholes = [each._replace(tables=[prepared[table] for table in each.tables]) for each in wholes]
    parts, feedback = [part for each in wholes for part in _split(each, context)], context.feedback
    if not parts[0].name:
        return parts[0].read(context)
    file, names = parts[0].tables[0].sheet.file, distinct_names([part.name for part in parts])
    indices: dict[str, int] = {}
    spelt, places, lengths = list[str](), list[str](), dict[int, float]()
    demands, said, steps = [], dict[str, Feedback](), 0
    for part, name in zip(parts, names, strict=True):
        feedback.advance(len(said) / len(parts))
        said[name] = own = replace(feedback, progress=None, notes=[], warnings=[], assumptions=[])
        flows = part.read(replace(context, feedback=own))
        targets = [indices.setdefault(key_of(each), len(indices)) for each in flows.names]
        for target, each, place in zip(targets, flows.names, flows.places, strict=True):
            if target == len(spelt):
                spelt.append(each)
                places.append(place)
        lengths = dict(zip(targets, flows.lengths or (), strict=False)) | lengths
        check_machine_count(len(spelt), file)
        _check_count(len(spelt), len(parts), part.tables[0])
        demand = NamedDemand(name, part.weight, trips_of(flows.direct), flows.routings)
        demands.append(demand.renumbered(targets))
        check_flow_count(sum(len(each.direct.amounts) for each in demands))
        steps += sum(len(routing.steps) for routing in flows.routings)
        check_step_count(steps, file)
    _pass_on(said, feedback)
    if names[1:]:
        advice = f" To add them together, use --demands-by {NO_SPLIT}."
        advice = advice if NO_SPLIT in feedback.splits else ""
        feedback.note(f"{len(names)} demands: {names_text(names, MOST_NAMED)}.{advice}")
    else:
        feedback.warn(f"{file}: --demands-by finds only one demand, {names[0]}.")
    own_lengths = [lengths.get(index, 1.0) for index in range(len(spelt))] if lengths else None
    nothing = np.zeros((len(spelt), len(spelt)))
    whole = Flows(spelt, places, nothing, (), own_lengths, flows.nameless, tuple(demands))
    return replace(whole, has_no_codes=flows.has_no_codes)


def _pass_on(said: dict[str, Feedback], feedback: Feedback) -> None:
    """What does not hold for all demands names its own."""
    warnings = set.intersection(*(set(own.warnings) for own in said.values()))
    assumptions = set.intersection(*(set(own.assumptions) for own in said.values()))
    for name, own in said.items():
        for note in own.notes:
            feedback.note(note)
        for warning in own.warnings:
            feedback.warn(warning if warning in warnings else f"{warning} (Demand {name})")
        for each in own.assumptions:
            feedback.assumptions.append(each if each in assumptions else in_demand(name, each))
