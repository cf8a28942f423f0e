"""Commands on machines, flows, rules and the current layout.

Each is one undo step. One that is refused raises `InputError` and changes nothing.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from statistics import median_high
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dcflp_gui.editing.document import NEW, Document, carried_flows, inverted
from dcflp_gui.editing.terms import in_terms
from dcflp_gui.project.cells.changes import with_assigned
from dcflp_gui.project.dragging import move_type
from dcflp_gui.project.floor.changes import check_on_floor
from dcflp_gui.project.goals import proposed_horizon
from dcflp_gui.project.layouts import renumbered_centres, renumbered_sides
from dcflp_gui.project.optimization import with_hand_layout_kept
from dcflp_gui.project.parts import Machine, PlacementRule, Routing, Settings, free_name, name_key
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import RunRecord, SimulationSettings
from dcflp_gui.project.track_change import with_track
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.project.units import for_new_period
from solvers import InputError, Rule
from solvers.model.layout import Layout
from solvers.model.numbers import DISTANCE_TOLERANCE, without_noise
from solvers.model.problem import MAX_MACHINES
from solvers.model.track import INSIDE


def change_project(document: Document, label: str, **parts: Any) -> None:
    """Set fields of the project on which no other field depends."""
    document.apply(label, replace(document.project, **parts))


def check_machine_limit(size: int) -> None:
    if size > MAX_MACHINES:
        raise InputError(f"a project holds at most {MAX_MACHINES:,} machines")


def with_machines(
    project: Project, additions: Sequence[tuple[Machine, int | None]]
) -> tuple[Project, list[int]]:
    """Add machines. Returns the new project, and the former index of each of its machines.

    They are listed last. In every layout each follows its neighbour, or with None stands last.
    """
    size = len(project.machines)
    check_machine_limit(size + len(additions))

    def extended(order: tuple[int, ...]) -> tuple[int, ...]:
        longer = list(order)
        for index, (_, neighbour) in enumerate(additions, start=size):
            longer.insert(len(longer) if neighbour is None else longer.index(neighbour) + 1, index)
        return tuple(longer)

    sources = [*range(size), *[NEW] * len(additions)]
    added = tuple(machine for machine, _ in additions)
    # They join their work centres afterwards, so that they get their part of the trips.
    machines = project.machines + tuple(replace(each, work_centre="", share=None) for each in added)
    larger = replace(
        project,
        direct_flows=carried_flows(project.direct_flows, sources),
        **project.renumbered_layouts(machines, sources, extended),
        last_run=_without_start(project.last_run),
    )
    return larger.regrouped(project.machines + added), sources


def without_machines(project: Project, machines: Iterable[int]) -> tuple[Project, list[int]]:
    """Remove machines. Returns the new project, and the former index of each of its machines.

    A machine that shares a work centre leaves its trips to the others there.
    """
    sources = sorted(set(range(len(project.machines))).difference(machines))
    targets = inverted(sources, len(project.machines))
    project = project.regrouped(
        [
            replace(machine, work_centre="", share=None) if target == NEW else machine
            for machine, target in zip(project.machines, targets, strict=True)
        ]
    )

    def followed(indices: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(targets[index] for index in indices if targets[index] != NEW)

    smaller = replace(
        project,
        direct_flows=carried_flows(project.direct_flows, sources),
        routings=tuple(each.renumbered(targets) for each in project.routings),
        rules=tuple(
            entry.renumbered(targets)
            for entry in project.rules
            if all(targets[machine] != NEW for machine in entry.rule.machines)
        ),
        **project.renumbered_layouts(
            [project.machines[each] for each in sources], sources, followed
        ),
        last_run=_without_start(project.last_run),
    )
    return smaller, sources


def _without_start(run: RunRecord | None) -> RunRecord | None:
    """The run without its starting order, which was one of other machines."""
    return run and replace(run, start=None)


def replace_project(document: Document, project: Project, label: str) -> None:
    """Replace the whole project in one step. Machines that keep their names count as the same."""
    former = {name: machine for machine, name in enumerate(document.project.names)}
    document.apply(label, project, [former.get(name, NEW) for name in project.names])


def import_project(document: Document, imported: Project, basis: Project, label: str) -> None:
    """Take over the project `imported`, which was made from `basis`.

    A run may have found a better layout since. If the import has left the machines of `basis` in
    their order, it gets the layout that is now on screen.
    """
    project, names = document.project, imported.names
    index_of = {name: machine for machine, name in enumerate(names)}
    known = set(basis.names)
    order = [machine for machine in imported.order if names[machine] in known]
    if [names[each] for each in order] == [basis.machines[each].name for each in basis.order]:
        newer = (index_of[project.machines[each].name] for each in project.order)
        order = [next(newer) if names[each] in known else each for each in imported.order]
        sources = [project.names.index(name) if name in known else NEW for name in names]
        positions = renumbered_centres(project.positions, sources)
        sides = imported.sides
        if project.sides != basis.sides:
            sides = renumbered_sides(project.sides, imported.machines, sources)
        if imported.track == project.track and project.layout != basis.layout:
            imported = replace(imported, order=tuple(order), positions=positions, sides=sides)
    if imported.last_run == basis.last_run:
        imported = replace(imported, last_run=project.last_run)
    replace_project(document, imported, label)


def change_settings(document: Document, settings: Settings) -> None:
    """Set the title, units, clearance and price."""
    document.apply("Change settings", with_settings(document.project, settings))


def with_settings(project: Project, settings: Settings) -> Project:
    """The project with these settings. The vehicles' hours and the horizon follow the period."""
    vehicles = project.vehicles
    if vehicles is not None:
        vehicles = for_new_period(vehicles, project.settings.period, settings.period)
    changed = replace(project, settings=settings, vehicles=vehicles)
    if (settings.price, settings.period) != (project.settings.price, project.settings.period):
        changed = replace(changed, goal=replace(project.goal, horizon=_horizon(project, settings)))
    return changed


def _horizon(project: Project, settings: Settings) -> float | None:
    """The horizon for new settings: three years come with the first price, in any period."""
    horizon, before = project.goal.horizon, proposed_horizon(project.settings.period)
    if settings.price is not None and horizon in (None, before):
        return proposed_horizon(settings.period) or horizon
    return horizon


def change_simulation(document: Document, settings: SimulationSettings) -> None:
    """Set how the vehicles are simulated."""
    simulation = replace(document.project.simulation, settings=settings)
    change_project(document, "Change simulation options", simulation=simulation)


def set_routings(document: Document, routings: Iterable[Routing], label: str) -> None:
    """Replace all routings of the demand on screen."""
    _refuse_the_mean(document)
    document.apply(label, replace(document.project, routings=tuple(routings)))


def rearrange(document: Document, layout: Layout, label: str = "Move machines") -> None:
    """Make this layout, which the user has arranged, the current one."""
    document.apply(label, document.project.with_layout(layout, by_hand=True))


def adopt_layout(document: Document, layout: Layout, label: str) -> None:
    """Make a layout that a search has found on the present track the current one."""
    project = with_hand_layout_kept(document.project, may_be_baseline=False)
    document.apply(label, project.with_layout(layout))


def change_track(
    document: Document,
    track: TrackSettings,
    label: str = "Change track",
    *,
    is_placed: bool = False,
) -> None:
    """Put the current layout on this track, as `with_track` does."""
    document.apply(label, check_on_floor(with_track(document.project, track, is_placed=is_placed)))


def choose_origin(document: Document, machine: int) -> None:
    """Make this machine the origin. Pins keep their spots, so their positions are measured anew."""
    project = document.project
    turned = project.with_origin(machine)
    before, after = project.layout.positions, turned.layout.positions
    lap = project.track_length

    def remeasured(entry: PlacementRule) -> PlacementRule:
        rule = entry.rule
        if rule.kind != "fixed" or rule.value is None or rule.value > lap:
            return entry
        miss = rule.value - before[rule.machine]
        miss = miss if abs(miss) > DISTANCE_TOLERANCE * lap else 0.0
        position = without_noise(float(after[rule.machine] + miss) % lap)
        return replace(entry, rule=replace(rule, value=position))

    rules = tuple(map(remeasured, project.rules)) if (before != after).any() else project.rules
    label = f"Make {project.machines[machine].name} the origin"
    document.apply(label, replace(turned, rules=rules))


def typical_length(project: Project) -> float:
    lengths = [machine.length for machine in project.machines]
    return median_high(lengths) if lengths else 1.0


def add_machine(
    document: Document,
    place: int | None = None,
    position: float | None = None,
    *,
    inside: bool = False,
) -> int:
    """Add a machine of typical length, select it, and return its index.

    It goes in front of the machine at `place` of the current order, or else at the end; off a
    packed track, near `position` if given. With both sides in use, it may go `inside`.
    """
    project = document.project
    size = len(project.machines)
    name, length = free_name(in_terms("Machine"), project.names, size + 1), typical_length(project)
    neighbour = project.order[place - 1] if place and size else None
    side = INSIDE if inside and project.placement.has_both_sides else ""
    larger, sources = with_machines(project, [(Machine(name, length, side=side), neighbour)])
    if place == 0 and not (larger.placement.kind.closed or larger.placement.has_positions):
        larger = larger.with_order((size, *project.order))
    elif position is not None:
        layout = move_type(larger).placed(larger, {size: position}, larger.layout.inside)
        larger = larger.with_layout(layout)
    if place is not None or position is not None:
        larger = replace(larger, is_by_hand=True)
    document.apply(f"Add {name}", larger, sources)
    document.select([size])
    return size


def duplicate_machines(document: Document, machines: Sequence[int]) -> None:
    """Put a twin after each machine. If that has any trips, the two share them as a work centre."""
    project = document.project
    names, originals = project.names, list(project.machines)
    codes = [each.work_centre for each in originals]
    has_trips = np.zeros(len(originals), dtype=np.bool_)
    for sources, targets, _ in (demand.trips for demand in project.each_demand):
        has_trips[sources] = has_trips[targets] = True
    for machine in machines:
        if has_trips[machine] and not codes[machine]:
            is_taken = name_key(names[machine]) in project.work_centres.by_code
            code = free_name(names[machine], codes + names) if is_taken else names[machine]
            originals[machine] = replace(originals[machine], work_centre=code)
    project = project.regrouped(originals)
    twins: list[tuple[Machine, int | None]] = []
    for machine in machines:
        names.append(free_name(names[machine], names))
        twin = replace(project.machines[machine], name=names[-1], position=None, station="")
        if project.placement.has_both_sides:
            twin = replace(twin, side=project.layout.sides[machine])
        twins.append((replace(twin, x=None, y=None, rotation=None, share=None), machine))
    if twins:
        larger, former = with_machines(project, twins)
        if larger.hall is not None:
            ends = (project.layout.positions + project.lengths)[list(machines)].tolist()
            wanted = dict(enumerate(ends, start=len(project.machines)))
            layout = move_type(larger).placed(larger, wanted, larger.layout.inside)
            larger = larger.with_layout(layout, by_hand=project.is_by_hand)
        document.apply(f"Duplicate {_named(document, machines)}", larger, former)
        document.select(range(len(project.machines), len(names)))


def delete_machines(document: Document, machines: Sequence[int]) -> None:
    """Delete these machines with their flows and rules. Routings skip them."""
    if machines:
        label = f"Delete {_named(document, machines)}"
        document.apply(label, *without_machines(document.project, machines))


def set_machines(document: Document, machines: Sequence[Machine]) -> None:
    """Replace each machine by the one at its index, and add any further ones."""
    before = document.project.machines
    project = with_assigned(document.project, machines[: len(before)])
    if added := machines[len(before) :]:
        label = f"Add {added[0].name}" if len(added) == 1 else f"Add {len(added)} machines"
        document.apply(label, *with_machines(project, [(machine, None) for machine in added]))
    else:
        edited = [old for old, new in zip(before, machines, strict=True) if old != new]
        document.apply(f"Edit {edited[0].name}" if len(edited) == 1 else "Edit machines", project)


def change_machines(
    document: Document, changes: Mapping[int, Mapping[str, Any]], label: str
) -> None:
    """Give each machine in `changes` new values for the named fields of `Machine`."""
    machines = tuple(
        replace(machine, **changes[index]) if index in changes else machine
        for index, machine in enumerate(document.project.machines)
    )
    document.apply(label, document.project.regrouped(machines))


def rename_machine(document: Document, machine: int, name: str) -> None:
    label = f"Rename {_named(document, [machine])}"
    change_machines(document, {machine: {"name": name.strip()}}, label)


def change_length(document: Document, machine: int, length: float) -> None:
    """Set a machine's own length, which is without the clearance."""
    label = f"Change the length of {_named(document, [machine])}"
    change_machines(document, {machine: {"length": float(length)}}, label)


def resize_machine(document: Document, machine: int, length: float, layout: Layout) -> None:
    """Set a machine's length and the layout together, as dragging one edge moves the centre."""
    project = document.project
    machines = list(project.machines)
    machines[machine] = replace(machines[machine], length=float(length))
    resized = replace(project, machines=tuple(machines)).with_layout(layout, by_hand=True)
    document.apply(f"Change the length of {_named(document, [machine])}", resized)


def set_feed_points(document: Document, machines: Sequence[int], *, at_ends: bool) -> None:
    """Loads enter these machines at the end that they reach first, and leave at the other one.

    Unless `at_ends`, they enter and leave at the centre.
    """
    project, changes = document.project, {}
    for machine in machines:
        half = project.machines[machine].length / (-2 if project.track.is_reversed else 2)
        infeed, outfeed = (-half, half) if at_ends else (None, None)
        changes[machine] = {"infeed": infeed, "outfeed": outfeed}
    where = "the ends" if at_ends else "the centre"
    change_machines(document, changes, f"Feed {_named(document, machines)} at {where}")


def set_flow(document: Document, source: int, target: int, flow: float) -> None:
    """Set the flow typed directly. The trips of routings come on top of it."""
    set_flows(document, [source], [target], flow, "Change flow")


def set_flows(
    document: Document, sources: ArrayLike, targets: ArrayLike, values: ArrayLike, label: str
) -> None:
    """Set direct flows at ``[sources, targets]``, as NumPy indexes and broadcasts them."""
    _refuse_the_mean(document)
    flows = document.project.direct_flows.copy()
    flows[np.asarray(sources), np.asarray(targets)] = values
    document.apply(label, replace(document.project, direct_flows=flows))


def add_rule(document: Document, rule: Rule) -> None:
    add_rules(document, [rule], "Add rule")


def add_rules(document: Document, rules: Iterable[Rule], label: str) -> None:
    """Add rules. One that is there already is switched on, and a pin replaces an older pin."""
    project = document.project
    entries = list(project.rules)
    for rule in rules:
        rule.check_on(project.placement)
        twins = [index for index, entry in enumerate(entries) if _supersedes(rule, entry.rule)]
        if twins:
            entries[twins[0]] = PlacementRule(rule)
        else:
            entries.append(PlacementRule(rule))
    document.apply(label, replace(project, rules=tuple(entries)))


def pin_machines(document: Document, machines: Iterable[int]) -> None:
    """Fix each machine's centre exactly where it is now, and with both in use its side too."""
    layout, holds_sides = document.project.layout, document.project.placement.has_both_sides
    along, sides = layout.positions.tolist(), layout.sides
    pins = [
        Rule("fixed", each, None, without_noise(along[each]), sides[each] if holds_sides else None)
        for each in machines
    ]
    add_rules(document, pins, "Pin here")


def change_rule(document: Document, index: int, rule: Rule) -> None:
    rule.check_on(document.project.placement)
    _replace_rule(document, index, "Change rule", rule=rule)


def switch_rule(document: Document, index: int, enabled: bool) -> None:
    _replace_rule(document, index, f"Switch rule {'on' if enabled else 'off'}", enabled=enabled)


def delete_rules(document: Document, indices: Sequence[int]) -> None:
    project = document.project
    rules = tuple(entry for index, entry in enumerate(project.rules) if index not in indices)
    label = "Delete rule" if len(indices) == 1 else "Delete rules"
    document.apply(label, replace(project, rules=rules))


def _refuse_the_mean(document: Document) -> None:
    if document.project.demands.shows_mean:
        raise InputError("this is the mean of the demands: choose one under Demand to change it")


def _supersedes(new: Rule, old: Rule) -> bool:
    return new == old or (
        new.kind == old.kind and new.kind in ("fixed", "at", "side") and new.machine == old.machine
    )


def _replace_rule(document: Document, index: int, label: str, **parts: Any) -> None:
    rules = document.project.rules
    changed = (*rules[:index], replace(rules[index], **parts), *rules[index + 1 :])
    document.apply(label, replace(document.project, rules=changed))


def _named(document: Document, machines: Sequence[int]) -> str:
    if len(machines) == 1:
        return document.project.machines[machines[0]].name
    return f"{len(machines)} machines"
