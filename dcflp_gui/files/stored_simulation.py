"""A project's simulation as the content of its file, and back."""

from typing import Any

from dcflp_gui.files.project_schema import (
    StoredEstimate,
    StoredFleet,
    StoredSimulation,
    StoredSizing,
)
from dcflp_gui.files.stored_names import Names
from dcflp_gui.project.project import Project
from dcflp_gui.project.simulated import valid_simulation
from dcflp_gui.project.simulation import (
    Estimate,
    Fleet,
    Shares,
    Simulation,
    SimulationSettings,
    Sizing,
)
from solvers import InputError

# These keys have the names of the fields that they hold.
_SETTINGS = (
    "vehicles",
    "max_wait",
    "peak_factor",
    "even_calls",
    "loads_per_vehicle",
    "min_distance",
    "sidings",
    "seed",
    "time_limit",
    "for_demand",
)
_SIZING = (
    "fingerprint",
    "lower_estimate",
    "least",
    "least_for_wait",
    "knee",
    "is_complete",
    "max_wait",
    "for_mean",
)
_FIGURES = ("vehicles", "keeps_up", "delivered", "loaded_travel", "runs", "hours", "demand")
_ESTIMATES = ("capacity", "mean_wait", "wait_95")
_SHARES = ("loaded", "empty", "handling", "blocked")


def stored_simulation(project: Project) -> StoredSimulation | None:
    """A result whose data has changed is left out."""
    simulation = valid_simulation(project)
    if simulation == Simulation():
        return None
    return StoredSimulation(
        **_copied(simulation.settings, _SETTINGS),
        layout=_stored_sizing(simulation.layout, project.names),
        baseline=_stored_sizing(simulation.baseline, project.names),
    )


def read_simulation(stored: StoredSimulation | None, names: Names) -> Simulation:
    if stored is None:
        return Simulation()
    try:
        settings = SimulationSettings(**_copied(stored, _SETTINGS))
        return Simulation(settings, _sizing(stored.layout, names), _sizing(stored.baseline, names))
    except InputError as error:
        raise InputError(f"simulation: {error}") from None


def _copied(source: object, keys: tuple[str, ...]) -> dict[str, Any]:
    return {key: getattr(source, key) for key in keys}


def _stored_sizing(sizing: Sizing | None, names: list[str]) -> StoredSizing | None:
    if sizing is None:
        return None
    return StoredSizing(
        **_copied(sizing, _SIZING),
        bottleneck=None if sizing.bottleneck is None else names[sizing.bottleneck],
        fleets=list(map(_stored_fleet, sizing.fleets)),
        by_demand=list(map(_stored_fleet, sizing.by_demand)),
    )


def _sizing(stored: StoredSizing | None, names: Names) -> Sizing | None:
    if stored is None:
        return None
    return Sizing(
        **_copied(stored, _SIZING),
        bottleneck=None if stored.bottleneck is None else names[stored.bottleneck],
        fleets=tuple(map(_fleet, stored.fleets)),
        by_demand=tuple(map(_fleet, stored.by_demand)),
    )


def _stored_fleet(fleet: Fleet) -> StoredFleet:
    estimates: dict[str, Any] = {
        key: StoredEstimate(value=each.value, margin=each.margin)
        for key, each in _copied(fleet, _ESTIMATES).items()
    }
    return StoredFleet(
        **_copied(fleet, _FIGURES),
        **_copied(fleet.shares, _SHARES),
        **estimates,
        longest_queues=list(fleet.longest_queues),
    )


def _fleet(stored: StoredFleet) -> Fleet:
    estimates: dict[str, Any] = {
        key: Estimate(each.value, each.margin) for key, each in _copied(stored, _ESTIMATES).items()
    }
    return Fleet(
        **_copied(stored, _FIGURES),
        **estimates,
        shares=Shares(**_copied(stored, _SHARES)),
        longest_queues=tuple(stored.longest_queues),
    )
