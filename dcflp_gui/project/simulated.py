"""A project's simulation: changing its settings, and which of its results still hold."""

import hashlib
from dataclasses import astuple, replace
from typing import Any

import numpy as np

from dcflp_gui.project.project import Project
from dcflp_gui.project.simulation import Simulation, Sizing
from solvers.demand import Demand
from solvers.layout import Layout


def with_settings(
    project: Project,
    vehicles: int | None = None,
    max_wait: float | None = None,
    for_demand: str | None = None,
    **changes: Any,
) -> Project:
    """For a new question. Of the other settings, those left out or None stay the project's."""
    if for_demand is not None:
        for_demand = project.demands.names[project.demands.index(for_demand)]
    given = {name: value for name, value in changes.items() if value is not None}
    given |= {"vehicles": vehicles, "max_wait": max_wait, "for_demand": for_demand}
    settings = replace(project.simulation.settings, **given)
    return replace(project, simulation=Simulation(settings))


def chosen_demand(project: Project) -> str | None:
    """The name in the settings, while the project has such a demand."""
    name = project.simulation.settings.for_demand
    return name if name in project.demands.names else None


def simulated_demand(project: Project) -> Demand:
    """The chosen one, or else the project's flows."""
    name = chosen_demand(project)
    return project.demand if name is None else project.each_demand[project.demands.index(name)]


def fingerprint(project: Project, layout: Layout) -> str:
    """Of all that a simulation of this layout depends on, but for its time limit."""
    settings = replace(project.simulation.settings, time_limit=1.0, for_demand=None)
    vehicles = [float(each) for each in astuple(project.vehicles)] if project.vehicles else None
    placement = project.placement
    data = (astuple(settings), vehicles, placement.kind.name, float(placement.length))
    digest = hashlib.sha256(repr(data).encode())
    for values in (layout.positions, *simulated_demand(project).trips):
        digest.update(np.ascontiguousarray(values + 0.0, dtype="<f8").data)
    return digest.hexdigest()[:32]


def valid_simulation(project: Project) -> Simulation:
    """The project's own, without the results whose data has changed since."""
    return still_valid(project.simulation, project)


def still_valid(simulation: Simulation, project: Project) -> Simulation:
    """With only those results that are about the project as it is."""

    def kept(sizing: Sizing | None, layout: Layout | None) -> Sizing | None:
        holds = sizing and layout and sizing.fingerprint == fingerprint(project, layout)
        return sizing if holds else None

    if simulation.layout is None or not kept(simulation.layout, project.layout):
        return Simulation(simulation.settings)
    return replace(simulation, baseline=kept(simulation.baseline, project.baseline_layout))
