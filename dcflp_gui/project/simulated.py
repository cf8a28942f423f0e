"""A project's simulation: changing its settings, and which of its results still hold."""

import hashlib
from dataclasses import asdict, astuple, replace
from typing import Any

import numpy as np

from dcflp_gui.project.project import Project
from dcflp_gui.project.simulation import Simulation, Sizing
from solvers.demand import Demand
from solvers.layout import Layout


def with_settings(
    project: Project,
    vehicles: int | None = None,
    for_demand: str | None = None,
    **changes: Any,
) -> Project:
    """For a new question. Of the other settings, those left out or None stay the project's."""
    if for_demand is not None:
        for_demand = project.demands.names[project.demands.index(for_demand)]
    given = {name: value for name, value in changes.items() if value is not None}
    given |= {"vehicles": vehicles, "for_demand": for_demand}
    settings = replace(project.simulation.settings, **given)
    return replace(project, simulation=Simulation(settings))


def chosen_demand(project: Project) -> str | None:
    """The name in the settings, while the project has such a demand."""
    name = project.simulation.settings.for_demand
    return name if name in project.demands.names else None


def simulated_demands(project: Project) -> dict[int | None, Demand]:
    """Each of several demands under its index, or else the only or chosen one under None."""
    if name := chosen_demand(project):
        return {None: project.each_demand[project.demands.index(name)]}
    return dict(enumerate(project.each_demand)) if project.demands else {None: project.demand}


def is_for_mean(project: Project, sizing: Sizing) -> bool:
    """Whether this saved result is for the weighted mean of several demands."""
    return sizing.for_mean and bool(project.demands) and chosen_demand(project) is None


def fingerprint(project: Project, layout: Layout, saved: Sizing | None = None) -> str:
    """Of all that a simulation of this layout depends on, but for its time limit.

    With `saved`, it is for the question that this result answers, if that can no longer be asked.
    """
    settings = asdict(project.simulation.settings) | {"time_limit": 1.0, "for_demand": None}
    demands = list(simulated_demands(project).values())
    if saved is not None and saved.max_wait is None:
        settings["max_wait"] = None
    if saved is not None and is_for_mean(project, saved):
        demands = [project.demand]
    vehicles = [float(each) for each in astuple(project.vehicles)] if project.vehicles else None
    placement = project.placement
    data = (tuple(settings.values()), vehicles, placement.kind.name, float(placement.length))
    digest = hashlib.sha256(repr(data).encode())
    if len(demands) > 1:
        digest.update(repr([len(each.trips.amounts) for each in demands]).encode())
    for values in (layout.positions, *(column for each in demands for column in each.trips)):
        digest.update(np.ascontiguousarray(values + 0.0, dtype="<f8").data)
    return digest.hexdigest()[:32]


def valid_simulation(project: Project) -> Simulation:
    """The project's own, without the results whose data has changed since."""
    return still_valid(project.simulation, project)


def still_valid(simulation: Simulation, project: Project) -> Simulation:
    """With only those results that are about the project as it is."""

    def kept(sizing: Sizing | None, layout: Layout | None) -> Sizing | None:
        if not (sizing and layout and sizing.fingerprint == fingerprint(project, layout, sizing)):
            return None
        demands = {fleet.demand for fleet in (*sizing.fleets, *sizing.by_demand)}
        return sizing if demands <= {None, *range(len(project.demands))} else None

    if simulation.layout is None or not kept(simulation.layout, project.layout):
        return Simulation(simulation.settings)
    return replace(simulation, baseline=kept(simulation.baseline, project.baseline_layout))
