"""Turning a project into the content of its file, and back.

The file refers to machines by name, so that a person can read and edit it. Each field is named on
both sides, so that a change to a class of the project reaches no file by accident.
"""

import math
from dataclasses import replace

import numpy as np

from dcflp_gui.files.limits import check_rule_count, check_step_count
from dcflp_gui.files.project_migrations import FORMAT_VERSION
from dcflp_gui.files.project_schema import (
    StoredAssumption,
    StoredMachine,
    StoredProject,
    StoredRule,
    StoredRun,
    StoredSettings,
    StoredVehicles,
)
from dcflp_gui.files.stored_cells import read_cells, stored_cells
from dcflp_gui.files.stored_demands import (
    read_flows,
    read_routings,
    stored_traffic,
    with_stored_demands,
)
from dcflp_gui.files.stored_floor import read_floor, stored_floor
from dcflp_gui.files.stored_goal import read_goal, stored_goal
from dcflp_gui.files.stored_layouts import (
    read_layout,
    read_positions,
    read_track,
    stored_layout,
    stored_positions,
    stored_track,
)
from dcflp_gui.files.stored_names import Names, each_entry
from dcflp_gui.files.stored_outlook import stored_outlook, with_stored_outlook
from dcflp_gui.files.stored_simulation import read_simulation, stored_simulation
from dcflp_gui.project.parts import Assumption, Machine, PlacementRule, RunRecord, Settings
from dcflp_gui.project.project import Project
from solvers import Rule, Vehicles


def to_stored(project: Project) -> StoredProject:
    """All that the project holds, in the present format version."""
    names = project.names
    return StoredProject(
        format_version=FORMAT_VERSION,
        settings=_stored_settings(project.settings),
        vehicles=_stored_vehicles(project.vehicles) if project.vehicles else None,
        machines=list(map(_stored_machine, project.machines)),
        has_machine_list=project.has_machine_list,
        by_hand=project.is_by_hand,
        order=[names[machine] for machine in project.order],
        track=stored_track(project.track),
        floor=stored_floor(project.floor),
        cells=stored_cells(project),
        positions=stored_positions(project.positions, project.order, names),
        origin=names[project.kept_origin] if project.kept_origin else None,
        layouts=[stored_layout(layout, names) for layout in project.layouts],
        baseline=project.baseline,
        goal=stored_goal(project.goal),
        assumptions=list(map(_stored_assumption, project.standing_assumptions)) or None,
        last_run=_stored_run(project.last_run, names) if project.last_run else None,
        simulation=stored_simulation(project),
        rules=[_stored_rule(entry, names) for entry in project.rules],
        **stored_traffic(project),
        **stored_outlook(project),
    )


def from_stored(stored: StoredProject) -> Project:
    """Raises an `InputError` with the place and cause of the first fault."""
    check_rule_count(len(stored.rules), "rules")
    routings = (each for part in (stored, *(stored.demands or ())) for each in part.routings or ())
    check_step_count(sum(len(each.steps) for each in routings), "routings")
    machines = each_entry("machines", stored.machines, _machine)
    # A project of the machines alone refuses a name that stands twice, before it is looked up.
    names = Names(Project(machines, np.zeros((len(machines), len(machines)))).names)
    order = names.order(stored.order, "order") if stored.order else ()
    project = Project(
        machines=machines,
        direct_flows=read_flows(stored, names),
        routings=read_routings(stored, names),
        rules=each_entry("rules", stored.rules, lambda entry: _rule(entry, names)),
        track=read_track(stored.track),
        floor=read_floor(stored.floor),
        cells=read_cells(stored),
        order=order,
        positions=read_positions(stored.positions, order, names),
        kept_origin=0 if stored.origin is None else names[stored.origin],
        layouts=each_entry("layouts", stored.layouts, lambda entry: read_layout(entry, names)),
        baseline=stored.baseline,
        goal=read_goal(stored.goal),
        assumptions=each_entry("assumptions", stored.assumptions or [], _assumption),
        settings=_settings(stored.settings),
        vehicles=_vehicles(stored.vehicles) if stored.vehicles else None,
        last_run=_run(stored.last_run, names) if stored.last_run else None,
        simulation=read_simulation(stored.simulation, names),
        has_machine_list=stored.has_machine_list,
    )
    project = with_stored_outlook(with_stored_demands(project, stored, names), stored, names)
    return replace(
        project, is_by_hand=_is_by_hand(project) if stored.by_hand is None else stored.by_hand
    )


def _is_by_hand(project: Project) -> bool:
    """For a file that does not say: the layout is none that a list or a run has given."""
    if project.last_run is None:
        return bool(project.machines) and project.layout != project.layout_of(project.listed)
    run = project.valid_run
    return run is not None and not math.isclose(project.evaluate().travel, run.cost)


def _stored_assumption(assumption: Assumption) -> StoredAssumption:
    names = list(assumption.names)
    return StoredAssumption(text=assumption.text, about=assumption.about, names=names)


def _assumption(stored: StoredAssumption) -> Assumption:
    return Assumption(stored.text, stored.about, tuple(stored.names))


def _stored_settings(settings: Settings) -> StoredSettings:
    return StoredSettings(
        title=settings.title,
        length_unit=settings.length_unit,
        flow_unit=settings.flow_unit,
        period=settings.period,
        clearance=settings.clearance,
        price=settings.price,
        currency=settings.currency,
    )


def _settings(stored: StoredSettings) -> Settings:
    return Settings(
        title=stored.title,
        length_unit=stored.length_unit,
        flow_unit=stored.flow_unit,
        period=stored.period,
        clearance=stored.clearance,
        price=stored.price,
        currency=stored.currency,
    )


def _stored_vehicles(vehicles: Vehicles) -> StoredVehicles:
    return StoredVehicles(
        speed=vehicles.speed,
        pick_up_seconds=vehicles.pick_up_seconds,
        set_down_seconds=vehicles.set_down_seconds,
        period_hours=vehicles.period_hours,
        availability=vehicles.availability,
    )


def _vehicles(stored: StoredVehicles) -> Vehicles:
    return Vehicles(
        speed=stored.speed,
        pick_up_seconds=stored.pick_up_seconds,
        set_down_seconds=stored.set_down_seconds,
        period_hours=stored.period_hours,
        availability=stored.availability,
    )


def _stored_machine(machine: Machine) -> StoredMachine:
    return StoredMachine(
        name=machine.name,
        length=machine.length,
        group=machine.group,
        colour=machine.colour,
        note=machine.note,
        position=machine.position,
        station=machine.station or None,
        depth=machine.depth,
        side=machine.side or None,
        move_cost=machine.move_cost,
        cell=machine.cell or None,
        held=machine.held or None,
    )


def _machine(stored: StoredMachine) -> Machine:
    return Machine(
        name=stored.name,
        length=stored.length,
        group=stored.group,
        colour=stored.colour,
        note=stored.note,
        position=stored.position,
        station=stored.station or "",
        depth=stored.depth,
        side=stored.side or "",
        move_cost=stored.move_cost,
        cell=stored.cell or "",
        held=bool(stored.held),
    )


def _stored_run(run: RunRecord, names: list[str]) -> StoredRun:
    # An import may have added machines since, which the start does not place.
    start = run.start if len(run.start or ()) in (0, len(names)) else None
    return StoredRun(
        method=run.method,
        time_limit=run.time_limit,
        seed=run.seed,
        threads=run.threads,
        relaxation=run.relaxation,
        version=run.version,
        seconds=run.seconds,
        cost=run.cost,
        value=run.value,
        least_costs=list(run.least_costs) or None,
        least_is_proven=run.least_is_proven or None,
        bounds=list(run.bounds) or None,
        took_fallback=run.took_fallback or None,
        lower_bound=run.lower_bound,
        fingerprint=run.fingerprint,
        start=None if start is None else [names[machine] for machine in start],
    )


def _run(stored: StoredRun, names: Names) -> RunRecord:
    start = names.order(stored.start, "last_run, start") if stored.start else ()
    return RunRecord(
        method=stored.method,
        time_limit=stored.time_limit,
        seed=stored.seed,
        threads=stored.threads,
        relaxation=stored.relaxation,
        version=stored.version,
        seconds=stored.seconds,
        cost=stored.cost,
        value=stored.value,
        least_costs=tuple(stored.least_costs or ()),
        least_is_proven=bool(stored.least_is_proven),
        bounds=tuple(stored.bounds or ()),
        took_fallback=bool(stored.took_fallback),
        lower_bound=stored.lower_bound,
        fingerprint=stored.fingerprint,
        start=None if stored.start is None else start,
    )


def _stored_rule(entry: PlacementRule, names: list[str]) -> StoredRule:
    rule = entry.rule
    return StoredRule(
        kind=rule.kind,
        machine=names[rule.machine],
        other=None if rule.other is None else names[rule.other],
        value=rule.value,
        enabled=entry.enabled,
    )


def _rule(stored: StoredRule, names: Names) -> PlacementRule:
    other = None if stored.other is None else names[stored.other]
    rule = Rule(stored.kind, names[stored.machine], other, stored.value)
    return PlacementRule(rule, stored.enabled)
