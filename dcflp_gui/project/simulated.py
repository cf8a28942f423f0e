"""A project's simulation: changing its settings, and which of its results still hold."""

import hashlib
from dataclasses import astuple, replace
from typing import Any

import numpy as np

from dcflp_gui.project.project import Project
from dcflp_gui.project.simulation import Simulation, Sizing
from solvers.layout import Layout


def with_settings(
    project: Project, vehicles: int | None = None, max_wait: float | None = None, **changes: Any
) -> Project:
    """For a new question. Of the other settings, those left out or None stay the project's."""
    given = {name: value for name, value in changes.items() if value is not None}
    settings = replace(project.simulation.settings, vehicles=vehicles, max_wait=max_wait, **given)
    return replace(project, simulation=Simulation(settings))


def fingerprint(project: Project, layout: Layout) -> str:
    """Of all that a simulation of this layout depends on, but for its time limit."""
    settings = replace(project.simulation.settings, time_limit=1.0)
    vehicles = [float(each) for each in astuple(project.vehicles)] if project.vehicles else None
    placement = project.placement
    data = (astuple(settings), vehicles, placement.kind.name, float(placement.length))
    digest = hashlib.sha256(repr(data).encode())
    for values in (layout.positions, *project.demand.trips):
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
