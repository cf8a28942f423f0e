"""`dcflp simulate`: whether the vehicles keep up, and how many it takes."""

from dataclasses import asdict, replace
from typing import Annotated, Any

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.option_groups import AsJson, changes_to
from dcflp_gui.cli.plant_files import PlantInput, ProjectOutput
from dcflp_gui.files.flags import Option
from dcflp_gui.project.project import Project
from dcflp_gui.project.records import Fleet, Simulation, SimulationSettings, Sizing
from dcflp_gui.project.simulation import with_settings
from dcflp_gui.project.wording import number_text
from dcflp_gui.simulation import wording
from dcflp_gui.system.exits import Exit

_FLEET_KEYS = ("vehicles", "delivered", "loaded_travel", "mean_wait_seconds", "shares")
_SETTINGS = changes_to(
    SimulationSettings,
    vehicles=Option("The size of the fleet.  [default: the least for --max-wait]", "N"),
    max_wait=Option("The longest mean wait, in seconds.", "S"),
    peak_factor=Option("Scales all flows, for a peak hour.", "F"),
    even_calls=Option("Loads call at even intervals.", spellings=("--even-calls/--random-calls",)),
    loads_per_vehicle=Option("More than 1 for a tugger train.", "K"),
    min_distance=Option("The least distance between vehicles, front to front.", "D"),
    sidings=Option(
        "A vehicle at a station blocks no other.", spellings=("--sidings/--no-sidings",)
    ),
    seed=Option("Seeds the calls.", "N"),
    time_limit=Option("Seconds to compute.", "S"),
    for_demand=Option("One of several demands.  [default: every one]", "NAME"),
)


def simulate(
    source: PlantInput,
    *,
    settings: Annotated[dict[str, Any], _SETTINGS],
    curve: Annotated[bool, Option("Also simulate larger fleets, and the baseline.")] = False,
    as_json: AsJson = False,
    output: ProjectOutput,
) -> None:
    """Simulate the vehicles on a one-way loop. Ctrl-C stops, and prints what is known."""
    project = with_settings(source.read(), **settings)
    output.check(project, source.file)
    with terminal.StoppableWork() as work:
        from dcflp_gui.simulation import sizing

        simulation = sizing.simulate(
            project,
            curve=curve,
            progress=lambda progress: work.show(progress.share, progress.text),
            stop=work.stopped,
        )
        project = replace(project, simulation=simulation)
        status = _status(simulation, insists_on_wait=settings["max_wait"] is not None)
        verdict = " ".join(wording.verdict(project, simulation))
        if status is Exit.UNKNOWN and not work.stopped():
            verdict += " Allow more time with --time-limit."
        if as_json:
            terminal.answer_json(_json(project, simulation))
        if status or (as_json and (project.demands or not wording.is_satisfactory(simulation))):
            terminal.tell(verdict)
        elif not as_json:
            terminal.answer(verdict)
        if not as_json:
            _print_figures(project, simulation)
        output.save(project, source.file)
    raise typer.Exit(status)


def _status(simulation: Simulation, *, insists_on_wait: bool) -> Exit:
    """The exit status. Missing the longest wait is a failure only if the command set that."""
    sizing = simulation.layout
    if sizing is None or not sizing.is_complete:
        return Exit.UNKNOWN
    if simulation.fleet is None or (
        insists_on_wait and sizing.knee and not simulation.settings.vehicles
    ):
        return Exit.INFEASIBLE
    return Exit.SUCCESS


def _print_figures(project: Project, simulation: Simulation) -> None:
    if fleet := simulation.fleet:
        limit = f"{number_text(simulation.settings.max_wait, 's')} (set it with --max-wait)"
        terminal.answer()
        terminal.answer_facts([*wording.facts(project, fleet), ("Mean wait allowed", limit)])
    if rows := wording.demand_rows(project, simulation):
        terminal.answer()
        terminal.answer_table([wording.DEMAND_HEADINGS, *rows], "<>>>>>")
    if fleet and fleet.keeps_up:
        queues = [(name, str(longest)) for name, longest in wording.queues(project, fleet)]
        terminal.answer()
        terminal.answer_table([("Machine", "Longest queue"), *queues], "<>")
    rows = wording.fleet_rows(project, simulation)
    if len(rows) > 1 or (rows and not fleet):
        terminal.answer()
        terminal.answer_table([wording.FLEET_HEADINGS, *rows], "<>>>>>")


def _json(project: Project, simulation: Simulation) -> dict[str, object]:
    fleet, baseline = simulation.fleet, simulation.baseline
    answer = (
        _fleet_json(fleet, project) if fleet else dict.fromkeys(_FLEET_KEYS) | {"keeps_up": False}
    )
    if simulation.layout is not None:
        answer |= _sizing_json(simulation.layout, project)
    return answer | {
        "max_wait_seconds": simulation.settings.max_wait,
        "meets_max_wait": wording.is_satisfactory(simulation),
        "baseline": baseline and _sizing_json(baseline, project),
    }


def _sizing_json(sizing: Sizing, project: Project) -> dict[str, Any]:
    return {
        "lower_estimate": sizing.lower_estimate,
        "least_vehicles": sizing.least,
        "least_vehicles_for_wait": sizing.least_for_wait,
        "recommended_vehicles": sizing.least_for_wait or sizing.knee,
        "bottleneck": None if sizing.bottleneck is None else project.names[sizing.bottleneck],
        "complete": sizing.is_complete,
        "fleets": [_fleet_json(fleet, project) for fleet in sizing.fleets],
        "demands": [_fleet_json(fleet, project) for fleet in sizing.by_demand],
    }


def _fleet_json(fleet: Fleet, project: Project) -> dict[str, Any]:
    return {
        "vehicles": fleet.vehicles,
        "demand": wording.demand_name(project, fleet),
        "keeps_up": fleet.keeps_up,
        "delivered": fleet.delivered,
        "loaded_travel": fleet.loaded_travel,
        "mean_wait_seconds": fleet.mean_wait.value,
        "mean_wait_interval": fleet.mean_wait.interval,
        "p95_wait_seconds": fleet.wait_95.value,
        "p95_wait_interval": fleet.wait_95.interval,
        "capacity": fleet.capacity.value,
        "capacity_interval": fleet.capacity.interval,
        "shares": asdict(fleet.shares),
        "longest_queues": dict(zip(project.names, fleet.longest_queues, strict=True)),
        "runs": fleet.runs,
        "simulated_hours": fleet.hours,
    }
