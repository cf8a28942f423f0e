"""Joining what was read into a plant, and that into an open project, by the machines' names."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from dcflp_gui.files.feedback import Feedback, as_argument, suggestion
from dcflp_gui.files.limits import check_machine_count
from dcflp_gui.importing.containers.sheet import quoted
from dcflp_gui.importing.demands import demand_label, in_demand
from dcflp_gui.importing.tables.kinds.machine_list import FIELDS, MachineList
from dcflp_gui.importing.tables.names import is_spreadsheet_error, key_of, lookalikes
from dcflp_gui.importing.tables.table import Flows
from dcflp_gui.project.demands import FIRST_NAME, NamedDemand, distinct_names, scaled, trips_of
from dcflp_gui.project.floor.changes import with_length_unit
from dcflp_gui.project.parts import Assumption, Machine, Routing, Settings, check_number, name_key
from dcflp_gui.project.project import Project
from dcflp_gui.project.sources import DataSource
from dcflp_gui.project.units import MADE_UP, unit_named
from dcflp_gui.project.wording import counted, digits_text, names_text, number_text
from dcflp_gui.project.work_centres import WorkCentres
from solvers import InputError
from solvers.model.numbers import Floats

# Totals that differ by more than this factor may well be for a quarter and for a year.
SAME_PERIOD_FACTOR = 3
MOST_CHANGES_NAMED = 5
# A refresh does not say where a machine stands, as the user may have moved it since.
_NO_PLACE: dict[str, Any] = dict.fromkeys(("position", "x", "y")) | dict.fromkeys(
    ("station", "cell", "side"), ""
)


def plant_of(flows: Flows, listed: MachineList | None, feedback: Feedback) -> Project:
    """The project with the listed machines, or else with those that the flows name."""
    if listed is None:
        _judge_unlisted_names(flows, feedback)
        machines = tuple(map(Machine, flows.names, flows.lengths or [1.0] * len(flows.names)))
        plant = Project(
            machines, flows.direct, flows.routings, has_machine_list=bool(flows.lengths)
        )
        return plant.with_demands(flows.demands) if flows.demands else plant
    machines = listed.machines
    centres = WorkCentres(machines)
    stops = _stops_in_list(flows, listed, centres, feedback)
    if flows.lengths and not listed.has_lengths:
        lengths = dict(zip(stops, flows.lengths, strict=True))
        machines = tuple(
            replace(machine, length=lengths.get(index, machine.length))
            for index, machine in enumerate(machines)
        )
    whole = NamedDemand(FIRST_NAME, direct=trips_of(flows.direct), routings=flows.routings)
    plant = Project(machines, np.zeros((len(machines), len(machines))))
    return plant.with_demands(
        [each.shared_out(stops, centres) for each in flows.demands or [whole]]
    )


def with_work_centres_of(project: Project, flows: Flows) -> MachineList | None:
    """A list for flows that have none, if they name any of the project's work centres."""
    centres = project.work_centres
    if centres.by_code.keys().isdisjoint(map(name_key, flows.names)):
        return None
    new = (Machine(name) for name in flows.names if name_key(name) not in centres.named)
    return MachineList((*project.machines, *new), "of the project", False, None)


def _judge_unlisted_names(flows: Flows, feedback: Feedback) -> None:
    """With no list to check them against, a slip in a name would quietly make a new machine."""
    for name, place in zip(flows.names, flows.places, strict=True):
        if is_spreadsheet_error(name):
            raise InputError(f"{place}: {quoted(name)} stands where a machine's name should")
    if pairs := [f"{quoted(one)} / {quoted(other)}" for one, other in lookalikes(flows.names)]:
        feedback.assume(
            f"Names that look alike are taken for different machines: {names_text(pairs)}.",
            f"These names look alike, and are taken for two machines: {names_text(pairs)}. "
            "If they are one, spell them alike.",
        )


def _stops_in_list(
    flows: Flows, listed: MachineList, centres: WorkCentres, feedback: Feedback
) -> list[int]:
    """For each name in the flows, the machine or the work centre that it means."""
    names = [machine.name for machine in listed.machines]
    indices = {key_of(name): index for index, name in enumerate(names)}
    named = {indices.get(key_of(name)) for name in flows.names}
    for code, members in centres.by_code.items():
        namesake = indices.get(key_of(code))
        # A work centre that is called after a machine yields to it if the others are named too.
        if namesake is None or (namesake in members and named.intersection(members) == {namesake}):
            indices[key_of(code)] = centres.stop_of(members[0])
    for spelling in () if flows.nameless else (flows.names, flows.other_names):
        if spelling is not None and all(key_of(name) in indices for name in spelling):
            return [indices[key_of(name)] for name in spelling]
    if flows.nameless or (flows.numbered and not any(name in indices for name in flows.names)):
        if len(names) != len(flows.names):
            raise InputError(
                f"{flows.places[0]}: the flows are between {len(flows.names):,} machines without "
                f"names, but the machine list ({listed.place}) has {len(names):,}"
            )
        feedback.note("The flows have no names: their rows and columns follow the machine list.")
        return list(range(len(names)))
    unknown = [index for index, name in enumerate(flows.names) if key_of(name) not in indices]
    name = flows.names[unknown[0]]
    others = names_text([quoted(flows.names[index]) for index in unknown[1:]])
    raise InputError(
        f"{flows.places[unknown[0]]}: {quoted(name)} is not in the machine list ({listed.place})."
        + suggestion(name, names + [machine.work_centre for machine in listed.machines])
        + (f" Also missing: {others}." if others else "")
    )


def spread(flows: Floats, targets: Sequence[int], size: int) -> Floats:
    """The flows among `size` machines, of which `targets` are theirs."""
    matrix = np.zeros((size, size))
    places = np.array(targets, dtype=np.int64)
    matrix[np.ix_(places, places)] = flows
    return matrix


def followed(routings: Sequence[Routing], targets: Sequence[int]) -> tuple[Routing, ...]:
    """The routings, with their machines at the indices `targets`."""
    return tuple(routing.renumbered(targets) for routing in routings)


def names_match(names: Sequence[str], project: Project) -> bool:
    """Whether most of these machines are the project's, so that the figures are about its plant."""
    own = set(map(key_of, project.work_centres.named))
    return 2 * sum(key_of(name) in own for name in names) > len(names)


def added(project: Project, plant: Project, feedback: Feedback, *, lengths_given: bool) -> Project:
    """The project with the plant's machines, flows and routings beside its own."""
    if plant.flows.any():
        _tell_which_demand(project, feedback)
    grown, targets = _with_machines(project, plant.machines, lengths_given, feedback)
    size = len(grown.machines)
    if both := int(np.count_nonzero(spread(plant.flows, targets, size) * _held(grown).flows)):
        feedback.warn(
            f"{counted(both, 'flow')} of the import {'is' if both == 1 else 'are'} added to what "
            "the project has between the same machines. If these are new figures, choose "
            "“Replace the flows”."
        )
    direct = spread(plant.direct_flows, targets, size) + grown.direct_flows
    routings = grown.routings + followed(plant.routings, targets)
    assumptions = (*grown.assumptions, *_in_held_demand(project, plant.assumptions))
    return replace(grown, direct_flows=direct, routings=routings, assumptions=assumptions)


def with_flows_of(
    project: Project,
    plant: Project,
    feedback: Feedback,
    *,
    lengths_given: bool,
    takes_details: bool,
) -> Project:
    """The project with the plant's flows and routings in place of its own, and all else kept.

    Machines that it has already take the plant's lengths and details only if it `takes_details`.
    """
    if takes_details:
        grown, targets = _with_machines(project, plant.machines, lengths_given, feedback)
    else:
        advice = " To take them too, give the file with --machines as well."
        grown, targets = _with_new_machines(project, plant, lengths_given, advice, feedback)
    if plant.demands:
        renewed = grown.with_demands([each.renumbered(targets) for each in plant.named_demands])
        _tell_changes(grown.flows, renewed.flows, grown.names, feedback)
        return replace(renewed, assumptions=(*_about_lengths(grown), *plant.assumptions))
    _tell_which_demand(project, feedback)
    kept = _about_lengths(grown)
    if project.demands:
        label = demand_label(project.demands.names[project.demands.held])
        kept = [each for each in grown.assumptions if not each.text.startswith(label)]
    renewed = replace(
        grown,
        direct_flows=spread(plant.direct_flows, targets, len(grown.machines)),
        routings=followed(plant.routings, targets),
        assumptions=(*kept, *_in_held_demand(project, plant.assumptions)),
    )
    _tell_changes(_held(grown).flows, _held(renewed).flows, grown.names, feedback)
    return renewed


def with_demands_of(
    project: Project,
    plant: Project,
    name: str,
    span: float | None,
    feedback: Feedback,
    *,
    lengths_given: bool,
) -> Project:
    """The project with the plant's demands after its own. If the plant has one, it gets `name`.

    The plant's figures cover `span` of the project's periods. None means that nobody has said.
    """
    if span is None:
        _check_period(project, plant, name)
    grown, targets = _with_new_machines(project, plant, lengths_given, "", feedback)
    taken = [each.name for each in grown.named_demands]
    names = distinct_names(plant.demands.names or [name], taken)
    further = [
        for_one_period(
            replace(demand.renumbered(targets), name=each), 1.0 if span is None else span
        )
        for demand, each in zip(plant.named_demands, names, strict=True)
    ]
    feedback.note(f"New {'demands' if names[1:] else 'demand'}: {names_text(names, 12)}.")
    assumptions = (*_labelled(grown, taken[0]), *_labelled(plant, names[0]))
    return replace(grown.with_demands([*grown.named_demands, *further]), assumptions=assumptions)


def refreshed(
    project: Project, plant: Project, source: DataSource, feedback: Feedback, *, lengths_given: bool
) -> tuple[Project, dict[str, float]]:
    """The project with the plant in place of what came from the `source`, and all else kept.

    It is returned with the demands that now come from there, each with its span.
    """
    if source.gives_machines:
        own = set(map(key_of, project.names))
        machines = [
            replace(each, **_NO_PLACE) if key_of(each.name) in own else each
            for each in plant.machines
        ]
        grown, targets = _with_machines(project, machines, lengths_given, feedback)
    else:
        grown, targets = _with_new_machines(project, plant, lengths_given, "", feedback)
    if not source.demands:
        said = "are the same as before" if grown.machines == project.machines else "have changed"
        feedback.change = f"The machines {said}. Flows, rules, layouts and the baseline are kept."
        return grown, {}
    spans = dict(zip(source.demands, source.spans, strict=True))
    present = {each.name: each for each in grown.named_demands}
    new: dict[str, NamedDemand] = {}
    for demand, name in zip(
        plant.named_demands, plant.demands.names or source.demands[:1], strict=True
    ):
        if (name in spans) != (name in present):
            fate = "has been renamed or removed" if name in spans else "comes from elsewhere"
            feedback.warn(f"The demand {name} {fate}, and is not refreshed.")
            continue
        weight = present.get(name, demand).weight
        demand = replace(demand.renumbered(targets), name=name, weight=weight)
        new[name] = for_one_period(demand, spans.get(name, source.spans[0]))
    if not new:
        return grown, spans
    gone = [name for name in spans if name in present and name not in new]
    for how, names in (("New", [name for name in new if name not in present]), ("Gone", gone)):
        if names:
            feedback.note(f"{how} among the demands: {names_text(names, 12)}.")
    demands = [each for name, each in (present | new).items() if name not in gone]
    renewed, size = grown.with_demands(demands), len(grown.machines)
    before, after = (
        sum(
            (each.demand(size, grown.work_centres).flows for each in some),
            np.zeros((size, size)),
        )
        for some in ([present[name] for name in spans if name in present], list(new.values()))
    )
    _tell_changes(before, after, grown.names, feedback)
    kept, added = _about_lengths(grown), list(plant.assumptions)
    if len(demands) > len(new):
        labels = tuple(map(demand_label, spans))
        kept = [each for each in grown.assumptions if not each.text.startswith(labels)]
        added = _labelled(plant, next(iter(new)))
    spans = {name: spans.get(name, source.spans[0]) for name in new}
    if not renewed.demands:  # The only demand of a project has no name of its own.
        spans = {renewed.named_demands[0].name: next(iter(spans.values()))}
    return replace(renewed, assumptions=(*kept, *added)), spans


def for_one_period(demand: NamedDemand, span: float) -> NamedDemand:
    """A demand whose figures cover `span` periods, scaled to one."""
    check_number(f"the span of {demand.name}", span, zero_allowed=False)
    return demand if span == 1 else scaled(demand, 1 / span, {})


def _check_period(project: Project, plant: Project, name: str) -> None:
    own, new = float(project.flows.sum()), float(plant.flows.sum())
    if max(own, new) > SAME_PERIOD_FACTOR * min(own, new) > 0:
        raise InputError(
            f"{name} has {number_text(new)} trips in all, and the project {number_text(own)}, so "
            "it may cover another length of time. Say how many of the project's periods it covers "
            f"with --demand-span {as_argument(f'{name}=S')}: 0.25 for a quarter beside a year, "
            "or 1 if the periods are the same"
        )


def _about_lengths(project: Project) -> list[Assumption]:
    return [each for each in project.assumptions if each.about == "lengths"]


def _labelled(project: Project, name: str) -> list[Assumption]:
    """The assumptions of a project whose one demand is to stand among others, with this name."""
    return [
        each if project.demands or each.about == "lengths" else in_demand(name, each)
        for each in project.assumptions
    ]


def _in_held_demand(project: Project, assumptions: Sequence[Assumption]) -> list[Assumption]:
    if not project.demands:
        return list(assumptions)
    return [in_demand(project.demands.names[project.demands.held], each) for each in assumptions]


def _held(project: Project) -> Project:
    return project.for_demand(project.demands.held)


def _tell_which_demand(project: Project, feedback: Feedback) -> None:
    if project.demands:
        name = project.demands.names[project.demands.held]
        feedback.warn(f"The flows go into the demand {name}. The other demands stay as they are.")


def _tell_changes(old: Floats, new: Floats, names: Sequence[str], feedback: Feedback) -> None:
    counts = {
        "changed": (old != new) & (old > 0) & (new > 0),
        "new": (old == 0) & (new > 0),
        "gone": (old > 0) & (new == 0),
    }
    said = [f"{digits_text(int(each.sum()))} {how}" for how, each in counts.items() if each.any()]
    totals = f"{old.sum():,.10g} trips in all become {new.sum():,.10g}"
    change = f"Flows: {', '.join(said)}; {totals}." if said else "The flows are the same as before."
    feedback.change = f"{change} Machines, rules, layouts and the baseline are kept."
    pairs = np.argwhere(old != new)
    largest = pairs[np.argsort(-abs(new - old)[old != new], kind="stable")[:MOST_CHANGES_NAMED]]
    if changes := [
        f"{names[i]} to {names[j]} from {old[i, j]:,.10g} to {new[i, j]:,.10g}" for i, j in largest
    ]:
        feedback.note(f"The largest changes: {'; '.join(changes)}.")


def _with_new_machines(
    project: Project, plant: Project, lengths_given: bool, advice: str, feedback: Feedback
) -> tuple[Project, list[int]]:
    """As `_with_machines`, but the project's own stay as they are, unless they had no length."""
    own = {key_of(machine.name): machine for machine in project.machines}
    for name in _without_lengths(project) if lengths_given else ():
        del own[key_of(name)]
    machines = [own.get(key_of(machine.name), machine) for machine in plant.machines]
    pairs = zip(machines, plant.machines, strict=True)
    if kept := [old.name for old, new in pairs if lengths_given and old.length != new.length]:
        feedback.warn(
            f"The import has other lengths for {names_text(kept)}, and the project's are kept."
            + advice
        )
    return _with_machines(project, machines, lengths_given, feedback)


def _without_lengths(project: Project) -> list[str]:
    keys = {key_of(name) for each in _about_lengths(project) for name in each.names}
    return [
        each.name for each in project.machines if each.length == 1 and key_of(each.name) in keys
    ]


def with_assumed_lengths(project: Project, names: Sequence[str]) -> Project:
    """Record the assumption that these machines, and no others, have length 1 for want of one."""
    assumptions = [each for each in project.assumptions if each.about != "lengths"]
    if names:
        which = "the machines" if len(names) == len(project.machines) else names_text(names)
        text = f"No length was given for {which}, so length 1 is assumed."
        assumptions.insert(0, Assumption(text, "lengths", tuple(names)))
    return replace(project, assumptions=tuple(assumptions))


def in_unit_of(project: Project, listed: MachineList) -> Project:
    """The project as it must be to take these lengths. None is ever converted."""
    own, unit = project.settings.length_unit, listed.length_unit
    is_open = own == MADE_UP.name or all(machine.length == 1 for machine in project.machines)
    if is_open and listed.has_lengths:
        unit = unit or (Settings.length_unit if own == MADE_UP.name else own)
        return with_length_unit(project, unit)
    if unit and unit_named(own) not in (None, unit_named(unit)):
        raise InputError(
            f"{listed.place}: the lengths are in {unit}, and the project's in {own}. None is "
            "converted: give all in one unit"
        )
    return project


def _with_machines(
    project: Project, imported: Sequence[Machine], lengths_given: bool, feedback: Feedback
) -> tuple[Project, list[int]]:
    """The project with these machines too, and the index of each of them in it."""
    indices = {key_of(name): index for index, name in enumerate(project.names)}
    machines, targets = list(project.machines), []
    for machine in imported:
        index = indices.setdefault(key_of(machine.name), len(machines))
        targets.append(index)
        if index == len(machines):
            machines.append(machine)
        else:
            machines[index] = _updated(machines[index], machine, lengths_given)
    check_machine_count(len(machines), "With those of the project")
    _account_for(project, machines, lengths_given, feedback)
    size = len(project.machines)
    new = tuple(range(size, len(machines)))
    # Work centres change last, so that the project's trips follow them.
    ungrouped = [
        replace(machine, work_centre=old.work_centre, share=old.share)
        for machine, old in zip_longest(machines, project.machines, fillvalue=Machine("new"))
    ]
    grown = replace(
        project,
        direct_flows=spread(project.direct_flows, range(size), len(machines)),
        **project.renumbered_layouts(
            ungrouped, [*range(size), *[-1] * len(new)], lambda order: order + new
        ),
    ).regrouped(machines)
    unknown = _without_lengths(project)
    if lengths_given:
        given = {key_of(machine.name) for machine in imported}
        unknown = [name for name in unknown if key_of(name) not in given]
    else:
        unknown += grown.names[size:]
    return with_assumed_lengths(grown, unknown), targets


def _updated(old: Machine, new: Machine, lengths_given: bool) -> Machine:
    details = {
        role: value for role in FIELDS.values() if (value := getattr(new, role)) not in (None, "")
    }
    if new.centre is not None:
        # A list has no rotation, which marks its X and Y as yet to be put on the floor.
        details["rotation"] = new.rotation
    return replace(old, length=new.length if lengths_given else old.length, **details)


def _account_for(
    project: Project, machines: Sequence[Machine], lengths_given: bool, feedback: Feedback
) -> None:
    names = [machine.name for machine in machines[len(project.machines) :]]
    hint = suggestion(names[0], project.names) if len(names) == 1 else ""
    if names and lengths_given:
        feedback.note(f"New in the project: {names_text(names)}.{hint}")
    elif names:
        feedback.warn(
            f"New in the project, each of length 1: {names_text(names)}. Give the lengths with "
            f"--machines.{hint}"
        )
    pairs = zip(project.machines, machines, strict=False)
    if resized := [old.name for old, new in pairs if old.length != new.length]:
        feedback.note(f"The import changes the length of {names_text(resized)}.")
