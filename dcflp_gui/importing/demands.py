"""Reading a file's tables of flows as one demand, or as one for each period or scenario."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dcflp_gui.files.feedback import Feedback, as_argument, suggestion
from dcflp_gui.files.limits import check_machine_count, check_step_count
from dcflp_gui.files.options import NO_SPLIT
from dcflp_gui.importing.containers.sheet import quoted
from dcflp_gui.importing.tables import periods, records
from dcflp_gui.importing.tables.choices import pick_key
from dcflp_gui.importing.tables.names import key_of
from dcflp_gui.importing.tables.periods import COLUMNS, SHEETS, TITLES
from dcflp_gui.importing.tables.table import Context, Flows, Table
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
    """One demand: its table of flows, and its list of products. The whole file has no name."""

    name: str
    main: Table
    products: Table | None = None
    weight: float = 1.0

    @property
    def tables(self) -> list[Table]:
        """The one or two that it has."""
        return [self.main, *filter(None, [self.products])]


def in_demand(name: str, assumption: Assumption) -> Assumption:
    """The assumption, as one that holds for this demand only."""
    return replace(assumption, text=f"{demand_label(name)}{assumption.text}")


def demand_label(name: str) -> str:
    """What the assumptions of this demand start with."""
    return f"Demand {name}: "


def parts_of(
    rivals: Sequence[Table], products_for: Callable[[Table], list[Table]], context: Context
) -> list[Part]:
    """A part for each of the tables that are equally likely, if they are demands.

    Tables that give the same flows leave nothing to choose, and others are asked about.
    """

    def part(main: Table) -> Part:
        lists = products_for(main)
        own = [each for each in lists if each.sheet.title == main.sheet.title]
        if (own or lists)[1:]:
            raise _rivalry(own or lists, "")
        return Part("", main, next(iter(own or lists), None))

    if rivals[1:] and (names := _demand_names(rivals, context)):
        return [part(main)._replace(name=name) for name, main in zip(names, rivals, strict=True)]
    if rivals[1:] and not _agree([part(main) for main in rivals], context):
        raise _rivalry(rivals, _split_advice(rivals, context))
    lists = products_for(rivals[0])
    if not lists[1:]:
        return [Part("", rivals[0], next(iter(lists), None))]
    if not (names := _demand_names(lists, context)):
        raise _rivalry(lists, _split_advice(lists, context))
    return [Part(name, rivals[0], each) for name, each in zip(names, lists, strict=True)]


def _split_of(tables: Sequence[Table]) -> str:
    """The value of --demands-by that makes a demand of each of these tables; empty if none does."""
    sheets = {table.sheet.name for table in tables}
    if len(sheets) == len(tables):
        return SHEETS
    are_alike = len(sheets) == 1 and all(table.kind is tables[0].kind for table in tables)
    return TITLES if are_alike and all(table.titles for table in tables) else ""


def _demand_names(tables: Sequence[Table], context: Context) -> list[str]:
    """Their sheets or titles, if these name periods or the user says that they name demands."""
    by, told = _split_of(tables), context.options.demands_by
    names = [each.sheet.name if by == SHEETS else each.titles[0] for each in tables] if by else []
    if by and (key_of(told or "") == by or (told is None and periods.are_periods(names))):
        context.feedback.splits.append(by)
        return names
    return []


def _split_advice(tables: Sequence[Table], context: Context) -> str:
    by = _split_of(tables)
    return f".{context.feedback.split_advice(by, end='')}" if by else ""


def _rivalry(tables: Sequence[Table], otherwise: str) -> InputError:
    """The refusal of a close call, with an option that settles it."""
    first = tables[0]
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
    advice = f"Choose one, as with {' '.join(flags)}"
    if beside and first.kind.holds != "flows":
        advice = "Delete those that do not apply"
    return InputError(
        f"{first.sheet.file}: several tables could hold the {first.kind.holds}, and they differ: "
        f"{names_text(places)}. {advice}{otherwise}"
    )


def _agree(parts: Sequence[Part], context: Context) -> bool:
    """Whether all give the same flows, as a chart does that was worked out from routings."""
    quiet = replace(context, feedback=Feedback(should_stop=context.feedback.should_stop))
    readings = set()
    for part in parts:
        try:
            flows = read_parts([part], quiet)
        except InputError:
            return False
        keys, matrix = (
            list(map(key_of, flows.names)),
            NO_WORK_CENTRES.with_routed(flows.direct, flows.routings),
        )
        order = np.argsort(keys)
        readings.add((*sorted(keys), matrix[np.ix_(order, order)].tobytes(), len(flows.demands)))
    return len(readings) == 1 and not flows.demands


def _split(parts: Sequence[Part], context: Context) -> list[Part]:
    """The parts with the rows that count, each split into the demands that its lists hold."""
    told, feedback = context.options.demands_by, context.feedback
    tables = dict.fromkeys(table for part in parts for table in part.tables)
    prepared = {table: table.kind.prepare(table, context) for table in tables}
    finer = []
    for whole in parts:
        own = [
            whole._replace(
                main=prepared[whole.main], products=whole.products and prepared[whole.products]
            )
        ]
        found = {
            pick_key(by): (by, names)
            for table in own[0].tables
            for by, names in periods.splits_of(table, context)
        }
        for table in own[0].tables if told is None and not found else ():
            periods.check_unnamed_periods(table, context)
        if told not in (None, NO_SPLIT) and not (whole.name and key_of(told) in (SHEETS, TITLES)):
            by = key_of(told) if key_of(told) in SPLITS else str(told)
            own = _split_by(own, by, context) or _refuse_split(own[0], by)
            found.pop(pick_key(by), None)
        for by, names in found.values():
            feedback.splits += [by, NO_SPLIT]
            if told is None:
                own = _split_by(own, by, context)
                continue
            what = f"the figures for {names_text(list(map(quoted, names)), records.MOST_NAMED)}"
            said = f"{whole.main.place}: {what} are added together."
            if told == NO_SPLIT:
                feedback.note(said)
            else:
                feedback.assume(f"In each demand, {what} are added together.", said)
            own = list(map(_with_amounts_added, own)) if by == COLUMNS else own
        finer += own
    return finer


def _split_by(parts: Sequence[Part], by: str, context: Context) -> list[Part]:
    """Both tables of a part may have the column. None of the parts is left if neither has."""
    finer = []
    for part in parts:
        products = periods.shares(part.products, by) if part.products else {}
        main = periods.shares(part.main, by) if not (products and by == COLUMNS) else {}
        for key, (name, _) in (main | products).items():
            if main and products and not (key in main and key in products):
                lacking = part.products if key in main else part.main
                raise InputError(
                    f"{(lacking or part.main).place}: there are no rows for {quoted(name)}"
                )
            finer.append(
                part._replace(
                    name=f"{part.name} {name}".strip(),
                    main=main[key][1] if main else part.main,
                    products=products[key][1] if products else part.products,
                )
            )
        _check_count(0, len(finer), part.main)
    return finer


def _refuse_split(part: Part, by: str) -> list[Part]:
    if by in SPLITS:
        raise InputError(f"{part.main.sheet.file}: --demands-by {by} needs {SPLITS[by]}")
    if part.main.across:
        raise InputError(
            f"{part.main.place}: a from-to chart has no column {quoted(by)}. For several charts, "
            "use --demands-by sheets or --demands-by titles"
        )
    columns = records.columns_text(part.main)
    hint = suggestion(by, part.main.columns.titles.values())
    raise InputError(f"{part.main.place}: there is no column {quoted(by)}. {columns}{hint}")


def _with_amounts_added(part: Part) -> Part:
    table = part.products or part.main
    table = periods.with_amounts_in(table, periods.amount_columns(table)[1])
    return part._replace(products=table) if part.products else part._replace(main=table)


def _check_count(machines: int, demands: int, table: Table) -> None:
    try:
        check_demand_count(machines, demands)
    except InputError as error:
        raise InputError(
            f"{table.place}: {error}. To add them together, use --demands-by {NO_SPLIT}"
        ) from None


def read_parts(parts: Sequence[Part], context: Context) -> Flows:
    """All the machines that any part names, and a demand for each part or period within one."""
    parts, feedback = _split(parts, context), context.feedback
    if not parts[0].name:
        return _read(parts[0], context)
    place, names = parts[0].main.sheet.file, distinct_names([part.name for part in parts], [])
    machines: dict[str, tuple[str, str, str]] = {}
    lengths: dict[str, float] = {}
    said: list[tuple[Part, Feedback]] = []
    demands, steps = [], 0
    for part, name in zip(parts, names, strict=True):
        feedback.advance(len(said) / len(parts))
        own = replace(feedback, progress=None, notes=[], warnings=[], assumptions=[])
        flows = _read(part, replace(context, feedback=own))
        said.append((part._replace(name=name), own))
        keys = list(map(key_of, flows.names))
        for key, *spellings in zip(
            keys, flows.names, flows.places, flows.other_names or flows.names, strict=True
        ):
            machines.setdefault(key, (spellings[0], spellings[1], spellings[2]))
        lengths = dict(zip(keys, flows.lengths or (), strict=False)) | lengths
        check_machine_count(len(machines), place)
        _check_count(len(machines), len(parts), part.main)
        indices = {key: index for index, key in enumerate(machines)}
        demand = NamedDemand(name, part.weight, trips_of(flows.direct), flows.routings)
        demands.append(demand.renumbered([indices[key] for key in keys]))
        check_flow_count(sum(len(each.direct.amounts) for each in demands))
        steps += sum(len(routing.steps) for routing in flows.routings)
        check_step_count(steps, place)
    _pass_on(said, feedback)
    if names[1:]:
        advice = f" To add them together, use --demands-by {NO_SPLIT}."
        advice = advice if NO_SPLIT in feedback.splits else ""
        feedback.note(f"{len(names)} demands: {names_text(names, 12)}.{advice}")
    else:
        feedback.warn(f"{place}: --demands-by finds only one demand, {names[0]}.")
    spelt, places, others = map(list, zip(*machines.values(), strict=True))
    return Flows(
        spelt,
        places,
        np.zeros((len(machines), len(machines))),
        lengths=[lengths.get(key, 1.0) for key in machines] if lengths else None,
        nameless=flows.nameless,
        other_names=others if others != spelt else None,
        demands=tuple(demands),
    )


def _read(part: Part, context: Context) -> Flows:
    flows: Flows = part.main.kind.read(part.main, replace(context, products=part.products))
    return flows


def _pass_on(said: Sequence[tuple[Part, Feedback]], feedback: Feedback) -> None:
    """One account of a table will do. What does not hold for all demands names its own."""
    noted = set()
    warnings = set.intersection(*(set(own.warnings) for _, own in said))
    assumptions = set.intersection(*(set(own.assumptions) for _, own in said))
    for part, own in said:
        places = tuple(table.place for table in part.tables)
        for note in own.notes if places not in noted else ():
            feedback.note(note)
        noted.add(places)
        for warning in own.warnings:
            feedback.warn(warning if warning in warnings else f"{warning} (Demand {part.name})")
        feedback.assumptions += [
            each if each in assumptions else in_demand(part.name, each) for each in own.assumptions
        ]
