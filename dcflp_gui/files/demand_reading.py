"""Reading the parts of a file as demands that share their machines."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dcflp_gui.files.demand_parts import DemandPart, Whole, finer_parts
from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.limits import check_machine_count, check_step_count
from dcflp_gui.files.options import NO_SPLIT
from dcflp_gui.files.tables.context import Context
from dcflp_gui.files.tables.names import key_of
from dcflp_gui.files.tables.periods import SeveralDemands
from dcflp_gui.files.tables.table import Flows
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
