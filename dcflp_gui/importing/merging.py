"""Joining what was read into a plant, and that into an open project, by the machines' names."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from dcflp_gui.files.feedback import Feedback, as_argument, suggestion
from dcflp_gui.files.limits import check_machine_count
from dcflp_gui.importing.containers.sheet import quoted
from dcflp_gui.importing.demands import demand_label, in_demand
from dcflp_gui.importing.refreshing import remembered
from dcflp_gui.importing.tables.kinds.machine_list import FIELDS, MachineList
from dcflp_gui.importing.tables.names import is_spreadsheet_error, key_of, lookalikes
from dcflp_gui.importing.tables.table import MOST_NAMED, Flows
from dcflp_gui.project.demands import FIRST_NAME, NamedDemand, distinct_names, scaled, trips_of
from dcflp_gui.project.floor.changes import with_length_unit
from dcflp_gui.project.parts import Assumption, Machine, Settings, name_key
from dcflp_gui.project.project import Project
from dcflp_gui.project.sources import DataSource
from dcflp_gui.project.units import MADE_UP, period_hours, unit_named
from dcflp_gui.project.wording import counted, digits_text, names_text, number_text
from dcflp_gui.project.work_centres import WorkCentres
from solvers import InputError
from solvers.model.numbers import Floats, checked_number

# Totals that differ by more than this factor may well be for a quarter and for a year.
SAME_PERIOD_FACTOR = 3
MOST_CHANGES_NAMED = 5
# A refresh does not say where a machine stands, as the user may have moved it since.
_PLACES = ("position", "x", "y", "station", "cell", "side")
# The assumptions that new flows do not settle.
_ABOUT_MACHINES = ("lengths", "places")


class Target(NamedTuple):
    """The project that an import goes `into`, if any. By default it is added to what that has.

    With `only_flows`, the flows take the place of the project's. With a name `as_demand`, they are
    a further demand, which covers `span` of its periods. If it `refreshes` one of the project's
    sources, it takes the place of what came from there, and without a `span` covers as much.
    """

    into: Project | None = None
    only_flows: bool = False
    as_demand: str = ""
    span: float | None = None
    refreshes: DataSource | None = None

    @property
    def takes_only_data(self) -> bool:
        """Whether any rules in the file are left out."""
        return bool(self.only_flows or self.as_demand or self.refreshes)


class Reading(NamedTuple):
    """What an import has read, and its `source` unless that was the clipboard.

    A machine list alone has no flows. `has_list_file` says that --machines was given.
    """

    plant: Project
    has_lengths: bool
    has_flows: bool = True
    has_list_file: bool = False
    source: DataSource | None = None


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
    if flows.has_no_codes or centres.by_code.keys().isdisjoint(map(name_key, flows.names)):
        return None
    new = (Machine(name) for name in flows.names if name_key(name) not in centres.named)
    return MachineList((*project.machines, *new), "of the project")


def _judge_unlisted_names(flows: Flows, feedback: Feedback) -> None:
    """With no list to check them against, a slip in a name would quietly make a new machine."""
    for name, place in zip(flows.names, flows.places, strict=True):
        if is_spreadsheet_error(name):
            raise InputError(f"{place}: {quoted(name)} stands where a machine's name should")
    if pairs := [f"{quoted(one)} / {quoted(other)}" for one, other in lookalikes(flows.names)]:
        guess = f"Names that look alike are taken for different machines: {names_text(pairs)}."
        feedback.assume(guess, f"{guess} If they are one, spell them alike.")


def _stops_in_list(
    flows: Flows, listed: MachineList, centres: WorkCentres, feedback: Feedback
) -> list[int]:
    """For each name in the flows, the machine or the work centre that it means."""
    names = [machine.name for machine in listed.machines]
    indices = {key_of(name): stop for name, stop in centres.named.items()}
    if flows.has_no_codes:
        indices |= {key_of(name): index for index, name in enumerate(names)}
    if flows.nameless or (flows.numbered and not any(name in indices for name in flows.names)):
        if len(names) != len(flows.names):
            raise InputError(
                f"{flows.places[0]}: the flows are between {len(flows.names):,} machines without "
                f"names, but the machine list ({listed.place}) has {len(names):,}"
            )
        feedback.note("The flows have no names: their rows and columns follow the machine list.")
        return list(range(len(names)))
    unknown = [index for index, name in enumerate(flows.names) if key_of(name) not in indices]
    if not unknown:
        return [indices[key_of(name)] for name in flows.names]
    name = flows.names[unknown[0]]
    others = names_text([quoted(flows.names[index]) for index in unknown[1:]])
    raise InputError(
        f"{flows.places[unknown[0]]}: {quoted(name)} is not in the machine list ({listed.place})."
        + suggestion(name, names + [machine.work_centre for machine in listed.machines])
        + (f" Also missing: {others}." if others else "")
    )


def names_match(names: Sequence[str], project: Project) -> bool:
    """Whether most of these machines are the project's, so that the figures are about its plant."""
    own = set(map(key_of, project.work_centres.named))
    return 2 * sum(key_of(name) in own for name in names) > len(names)


class _Destination(NamedTuple):
    """The name and the span that each demand which was read gets, and those that are `replaced`.

    If it `takes_details`, the project's own machines get their lengths and details anew.
    """

    spans: dict[str, float]
    replaced: Sequence[str] = ()
    takes_details: bool = False


def merged(project: Project, reading: Reading, target: Target, feedback: Feedback) -> Project:
    """The project with what was read. This is the one way in, whatever the `target`.

    A demand whose name the project has, and which does not replace that, is added to it.
    """
    spans, replaced, takes_details = _destination(project, reading, target)
    plant, source, old = reading.plant, reading.source, target.refreshes
    grown, targets = _with_machines(project, reading, takes_details, target, feedback)
    present, new = _demands(grown), {}
    for (name, span), demand in zip(spans.items(), plant.named_demands, strict=False):
        if old and (name in replaced) != (name in present):
            fate = "has been renamed or removed" if name in replaced else "comes from elsewhere"
            feedback.warn(f"The demand {name} {fate}, and is not refreshed.")
            continue
        weight = (present.get(name, demand) if old or not plant.demands else demand).weight
        demand = for_one_period(replace(demand.renumbered(targets), name=name, weight=weight), span)
        if name in present and name not in replaced:
            demand = _sum(grown, present[name], demand, feedback)
            source = None if _flows(grown, [present[name]]).any() else source
        new[name] = demand
    if project.demands and not old and list(new) == [held := _held(project)]:
        feedback.warn(f"The flows go into the demand {held}. The others stay as they are.")
    if new:
        grown = _with_demands(grown, plant, new, replaced, feedback)
        if old and target.span is None and (doubt := _other_period(project, grown, min(new))):
            feedback.warn(f"{doubt}.")
        spans = {name if grown.demands else FIRST_NAME: spans[name] for name in new}
    elif old:
        said = "are the same as before" if grown.machines == project.machines else "have changed"
        feedback.change = f"The machines {said}. Flows, rules, layouts and the baseline are kept."
        spans = dict(zip(old.demands, old.spans, strict=True))
    lists_machines = reading.has_lengths or reading.has_list_file or not reading.has_flows
    gives_machines = takes_details and bool(old or lists_machines)
    source = source and replace(source, gives_machines=gives_machines)
    return remembered(grown, source, spans, replaced, old)


def _demands(project: Project) -> dict[str, NamedDemand]:
    return {each.name: each for each in project.named_demands}


def _held(project: Project) -> str:
    return project.demands.names[project.demands.held] if project.demands else FIRST_NAME


def _destination(project: Project, reading: Reading, target: Target) -> _Destination:
    own, names, held = list(_demands(project)), reading.plant.demands.names, [_held(project)]
    if old := target.refreshes:
        spans = dict(zip(old.demands, old.spans, strict=True))
        names = (names or [old.demands[0]]) if spans else []
        spans = {name: spans.get(name, old.spans[0]) for name in names}
        if target.span is not None and target.span not in old.spans:
            spans = dict.fromkeys(names, target.span)
        return _Destination(spans, old.demands, old.gives_machines)
    if target.only_flows:
        spans = dict.fromkeys(names or held, 1.0)
        return _Destination(spans, own if names else held, reading.has_list_file)
    if not (target.as_demand or names):
        return _Destination(dict.fromkeys(held if reading.has_flows else (), 1.0), (), True)
    name = target.as_demand or "The import"
    if target.span is None and (doubt := _other_period(project, reading.plant, name)):
        raise InputError(doubt)
    span = 1.0 if target.span is None else target.span
    return _Destination(dict.fromkeys(distinct_names(names or [target.as_demand], own), span))


def _other_period(project: Project, plant: Project, name: str) -> str:
    """The question what the plant's flows cover, if they are far more or fewer; or else nothing."""
    own, new = float(project.flows.sum()), float(plant.flows.sum())
    if not max(own, new) > SAME_PERIOD_FACTOR * min(own, new) > 0:
        return ""
    return (
        f"{name} has {number_text(new)} trips in all, and the project {number_text(own)}, so it "
        "may cover another length of time. Say how many of the project's periods it covers with "
        f"--demand-span {as_argument(f'{name}=S')}: 0.25 for a quarter beside a year, or 1 if the "
        "periods are the same"
    )


def for_one_period(demand: NamedDemand, span: float) -> NamedDemand:
    """A demand whose figures cover `span` periods, scaled to one."""
    checked_number(f"the span of {demand.name}", span, zero_allowed=False)
    return demand if span == 1 else scaled(demand, 1 / span, {})


def _flows(project: Project, demands: Sequence[NamedDemand]) -> Floats:
    """Those of all these demands together."""
    size = len(project.machines)
    matrices = (each.demand(size, project.work_centres).flows for each in demands)
    return sum(matrices, np.zeros((size, size)))


def _sum(project: Project, old: NamedDemand, new: NamedDemand, feedback: Feedback) -> NamedDemand:
    if both := int(np.count_nonzero(_flows(project, [old]) * _flows(project, [new]))):
        feedback.warn(
            f"{counted(both, 'flow')} of the import {'is' if both == 1 else 'are'} added to what "
            "the project has between the same machines. If these are new figures, choose "
            "“Replace the flows”."
        )
    direct = old.direct_flows(len(project.machines)) + new.direct_flows(len(project.machines))
    return replace(old, direct=trips_of(direct), routings=old.routings + new.routings)


def _with_demands(
    project: Project,
    plant: Project,
    new: Mapping[str, NamedDemand],
    replaced: Sequence[str],
    feedback: Feedback,
) -> Project:
    """The project with the plant's `new` demands and their assumptions, less those `replaced`."""
    present = _demands(project)
    staying = [name for name in present if name not in replaced]
    demands = {name: each for name, each in present.items() if name in (*staying, *new)}
    demands = (demands if staying else {}) | dict(new)
    for how, one, other in (("New", demands, present), ("Gone", present, demands)):
        if names := [name for name in one if name not in other]:
            feedback.note(f"{how} among the demands: {names_text(names, MOST_NAMED)}.")
    if replaced:
        old = [present[name] for name in replaced if name in present]
        _tell_changes(
            _flows(project, old), _flows(project, [*new.values()]), project.names, feedback
        )

    def labelled(owner: Project, name: str) -> list[Assumption]:
        """The only demand of a project has no label until it stands among others."""
        return [
            in_demand(name, each)
            if len(demands) > 1 and not owner.demands and each.about not in _ABOUT_MACHINES
            else each
            for each in owner.assumptions
        ]

    labels = tuple(map(demand_label, replaced))
    kept = [
        each
        for each in labelled(project, FIRST_NAME)
        if each.about in _ABOUT_MACHINES or (staying and not each.text.startswith(labels))
    ]
    shown = project.demands.shown if list(demands) == list(present) else None
    renewed = project.with_demands(list(demands.values()), shown)
    return replace(renewed, assumptions=(*kept, *labelled(plant, next(iter(new)))))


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


def _without_lengths(project: Project) -> list[str]:
    keys = {
        key_of(name)
        for each in project.assumptions
        if each.about == "lengths"
        for name in each.names
    }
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


def in_unit_of(project: Project, listed: MachineList | None) -> Project:
    """The project as it must be to take the lengths that were read. None is ever converted."""
    own, unit = project.settings.length_unit, listed and listed.length_unit
    if own == MADE_UP.name or all(machine.length == 1 for machine in project.machines):
        return with_length_unit(
            project, unit or (Settings.length_unit if own == MADE_UP.name else own)
        )
    if listed and unit and unit_named(own) not in (None, unit_named(unit)):
        raise InputError(
            f"{listed.place}: the lengths are in {unit}, and the project's in {own}. None is "
            "converted: give all in one unit"
        )
    return project


def in_period_of(project: Project, period: str, target: Target, feedback: Feedback) -> Project:
    """The project as it must be to take flows whose heading names this period. None is scaled."""
    own = project.settings.period
    if not period or target.as_demand or target.refreshes:  # These are scaled by their span.
        return project
    if not own and (not project.flows.any() or (target.only_flows and not project.demands)):
        return replace(project, settings=replace(project.settings, period=period))
    if period_hours(own) not in (None, period_hours(period)):
        feedback.warn(
            f"The import's flows are per {period}, and the project's period is “{own}”. They are "
            "taken as they are, so check the period in the settings."
        )
    return project


def _with_machines(
    project: Project, reading: Reading, takes_details: bool, target: Target, feedback: Feedback
) -> tuple[Project, list[int]]:
    """The project with the machines that were read too, and the index of each of them in it.

    Unless it `takes_details`, its own machines stay as they are, but for those with no length.
    """
    indices = {key_of(name): index for index, name in enumerate(project.names)}
    machines, targets, differing = list(project.machines), [], []
    unmeasured = _without_lengths(project)
    for machine in reading.plant.machines:
        targets.append(index := indices.setdefault(key_of(machine.name), len(machines)))
        if index == len(machines):
            machines.append(machine)
        elif takes_details or (reading.has_lengths and machines[index].name in unmeasured):
            machines[index] = _updated(machines[index], machine, reading.has_lengths, target)
        elif reading.has_lengths and machines[index].length != machine.length:
            differing.append(machines[index].name)
    check_machine_count(len(machines), "With those of the project")
    if differing:
        advice = " To take them too, give the file with --machines as well."
        feedback.warn(
            f"The import has other lengths for {names_text(differing)}, and the project's are kept."
            + (advice if target.only_flows else "")
        )
    _account_for(project, machines, reading.has_lengths, feedback)
    size = len(project.machines)
    new = tuple(range(size, len(machines)))
    # Work centres change last, so that the project's trips follow them.
    ungrouped = [
        replace(machine, work_centre=old.work_centre, share=old.share)
        for machine, old in zip_longest(machines, project.machines, fillvalue=Machine("new"))
    ]
    sources = [*range(size), *[-1] * len(new)]
    layouts = project.renumbered_layouts(ungrouped, sources, lambda order: order + new)
    direct = np.pad(project.direct_flows, (0, len(new)))
    grown = replace(project, direct_flows=direct, **layouts).regrouped(machines)
    if reading.has_lengths:
        measured = {grown.names[index] for index in targets}
        unmeasured = [name for name in unmeasured if name not in measured]
    else:
        unmeasured += grown.names[size:]
    return with_assumed_lengths(grown, unmeasured), targets


def _updated(old: Machine, new: Machine, has_lengths: bool, target: Target) -> Machine:
    fields = (each for each in FIELDS.values() if not (target.refreshes and each in _PLACES))
    details = {each: value for each in fields if (value := getattr(new, each)) not in (None, "")}
    if "x" in details:
        # A list has no rotation, which marks its X and Y as yet to be put on the floor.
        details["rotation"] = new.rotation
    return replace(old, length=new.length if has_lengths else old.length, **details)


def _account_for(
    project: Project, machines: Sequence[Machine], has_lengths: bool, feedback: Feedback
) -> None:
    names = [machine.name for machine in machines[len(project.machines) :]]
    hint = suggestion(names[0], project.names) if len(names) == 1 else ""
    if names and has_lengths:
        feedback.note(f"New in the project: {names_text(names)}.{hint}")
    elif names:
        feedback.warn(
            f"New in the project, each of length 1: {names_text(names)}. Give the lengths with "
            f"--machines.{hint}"
        )
    pairs = zip(project.machines, machines, strict=False)
    if resized := [old.name for old, new in pairs if old.length != new.length]:
        feedback.note(f"The import changes the length of {names_text(resized)}.")
