"""A project's simulation: changing its settings, and which of its results still hold."""

from dataclasses import asdict, replace
from typing import Any

from dcflp_gui.project import fingerprints
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import Estimate, Simulation, Sizing
from dcflp_gui.project.wording import digits_text, number_text
from solvers.model.demand import Demand
from solvers.model.layout import Layout


def with_settings(
    project: Project,
    vehicles: int | None = None,
    for_demand: str | None = None,
    **changes: Any,
) -> Project:
    """Set up a new simulation. Settings that are left out or None stay the project's."""
    if for_demand is not None:
        for_demand = project.demands.names[project.demands.index(for_demand)]
    given = {name: value for name, value in changes.items() if value is not None}
    given |= {"vehicles": vehicles, "for_demand": for_demand}
    settings = replace(project.simulation.settings, **given)
    return replace(project, simulation=Simulation(settings))


def chosen_demand(project: Project) -> str | None:
    """The name of the demand that is to be simulated alone, while the project has it."""
    name = project.simulation.settings.for_demand
    return name if name in project.demands.names else None


def simulated_demands(project: Project) -> dict[int | None, Demand]:
    """The demands to simulate, by their indices. A single one is under None."""
    if name := chosen_demand(project):
        return {None: project.each_demand[project.demands.index(name)]}
    return dict(enumerate(project.each_demand)) if project.demands else {None: project.demand}


def is_for_mean(project: Project, sizing: Sizing) -> bool:
    """Whether this saved result is for the weighted mean of several demands."""
    return sizing.for_mean and bool(project.demands) and chosen_demand(project) is None


def fingerprint(project: Project, layout: Layout, saved: Sizing | None = None) -> str:
    """A fingerprint of all that a simulation of this layout depends on, but its time limit.

    With `saved`, it is for the question that this result answers, if that can no longer be asked.
    """
    settings = asdict(project.simulation.settings) | {"time_limit": 1.0, "for_demand": None}
    demands = list(simulated_demands(project).values())
    if saved is not None and saved.max_wait is None:
        settings["max_wait"] = None
    if saved is not None and is_for_mean(project, saved):
        demands = [project.demand]
    return fingerprints.of_simulation(project, layout, settings.values(), demands)


def valid_simulation(project: Project) -> Simulation:
    """The project's simulation, without the results whose data has changed since."""
    return still_valid(project.simulation, project)


def still_valid(simulation: Simulation, project: Project) -> Simulation:
    """The simulation with only those results that are about the project as it is."""

    def kept(sizing: Sizing | None, plant: Project, layout: Layout | None) -> Sizing | None:
        if not (sizing and layout and sizing.fingerprint == fingerprint(plant, layout, sizing)):
            return None
        demands = {fleet.demand for fleet in (*sizing.fleets, *sizing.by_demand)}
        return sizing if demands <= {None, *range(len(project.demands))} else None

    if simulation.layout is None or not kept(simulation.layout, project, project.layout):
        return Simulation(simulation.settings)
    if simulation.baseline is None or project.named_baseline is None:
        return replace(simulation, baseline=None)
    today = project.layout_of(project.named_baseline)
    return replace(simulation, baseline=kept(simulation.baseline, project.today, today))


def wait_text(wait: Estimate) -> str:
    """A wait with its margin, such as "106 ± 3 s" or "8.42 ± 0.21 s"."""
    decimals = 0 if wait.value >= 100 else 1 if wait.value >= 10 else 2
    margin = "" if wait.margin is None else f" ± {digits_text(wait.margin, decimals)}"
    return f"{digits_text(wait.value, decimals)}{margin} s"


def fleet_summary(project: Project) -> str:
    """The simulated fleet in a few words, as "3, mean wait 106 s".

    It is empty unless the project has a result that still holds and answers its settings.
    """
    simulation = valid_simulation(project)
    sizing, fleet = simulation.layout, simulation.fleet
    if sizing is None or not sizing.is_complete or former_question_text(project, simulation):
        return ""
    if fleet is None:
        return "no fleet keeps up"
    demand = simulation.settings.for_demand if project.demands else None
    count = digits_text(fleet.vehicles) + (f" for {demand} alone" if demand else "")
    if not fleet.keeps_up:
        return f"{count}, not keeping up"
    return f"{count}, mean wait {wait_text(Estimate(fleet.mean_wait.value))}"


def former_question_text(project: Project, simulation: Simulation) -> str:
    """What a result from a project of format 2 leaves open of the question that is asked now."""
    sizing, fleet, settings = simulation.layout, simulation.fleet, simulation.settings
    assert sizing is not None
    if is_for_mean(project, sizing):
        return (
            "This saved result is for the weighted mean of the demands. Simulate again for a fleet "
            "that serves every demand."
        )
    only_keeps_up = not (settings.vehicles or sizing.least_for_wait or sizing.knee)
    if fleet and only_keeps_up and not fleet.meets(settings.max_wait):
        return (
            f"This saved fleet does not have {limit_text(settings.max_wait)}. Simulate again for a "
            "recommendation."
        )
    return ""


def limit_text(seconds: float) -> str:
    """The limit in words, such as "a mean wait of at most 5 minutes"."""
    in_minutes = seconds > 60 and seconds % 60 == 0
    time = number_text(seconds / 60, "minutes") if in_minutes else number_text(seconds, "s")
    return f"a mean wait of at most {time}"
