"""`dcflp simulate`: whether the vehicles keep up, and how many it takes."""

from dataclasses import asdict, replace
from typing import Annotated, Any

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.input_options import InputFile, input_options, read_plant
from dcflp_gui.cli.interrupts import stop_on_interrupt
from dcflp_gui.cli.option_groups import AsJson, option, with_options
from dcflp_gui.cli.output_files import ProjectOutput, check_project_output, save_project
from dcflp_gui.cli.progress_display import ProgressDisplay
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.project import Project
from dcflp_gui.project.simulated import with_settings
from dcflp_gui.project.simulation import Fleet, Simulation, Sizing
from dcflp_gui.simulation import wording
from dcflp_gui.system.exits import Exit

_FLEET_KEYS = ("vehicles", "delivered", "loaded_travel", "mean_wait_seconds", "shares")


def simulation_flags(
    vehicles: Annotated[
        int | None, option("N", "The size of the fleet.  [default: the least that keeps up]")
    ] = None,
    max_wait: Annotated[
        float | None, option("S", "Also find the least fleet with at most this mean wait.")
    ] = None,
    peak_factor: Annotated[float | None, option("F", "Scales all flows, for a peak hour.")] = None,
    even_calls: Annotated[
        bool | None,
        typer.Option("--even-calls/--random-calls", help="Loads call at even intervals."),
    ] = None,
    loads_per_vehicle: Annotated[int | None, option("K", "More than 1 for a tugger train.")] = None,
    min_distance: Annotated[
        float | None, option("D", "The least distance between vehicles, front to front.")
    ] = None,
    sidings: Annotated[
        bool | None,
        typer.Option("--sidings/--no-sidings", help="A vehicle at a station blocks no other."),
    ] = None,
    seed: Annotated[int | None, option("N", "Seeds the calls.  [default: 1]")] = None,
    time_limit: Annotated[float | None, option("S", "Seconds to compute.  [default: 20]")] = None,
    for_demand: Annotated[
        str | None, option("NAME", "One of several demands.  [default: their weighted mean]")
    ] = None,
) -> dict[str, Any]:
    """An option group, with one parameter for each field of `SimulationSettings`."""
    return locals()


@with_options(settings=simulation_flags, options=input_options)
def simulate(
    file: InputFile,
    *,
    settings: dict[str, Any],
    curve: Annotated[
        bool, typer.Option("--curve", help="Also simulate larger fleets, and the baseline.")
    ] = False,
    as_json: AsJson = False,
    output: ProjectOutput = None,
    options: ImportOptions,
) -> None:
    """Simulate the vehicles on a one-way loop. Ctrl-C stops, and prints what is known."""
    check_project_output(output, file, options)
    project = with_settings(read_plant(file, options), **settings)
    with stop_on_interrupt() as stopped:
        from dcflp_gui.simulation import sizing

        with ProgressDisplay() as display:
            simulation = sizing.simulate(
                project,
                curve=curve,
                progress=lambda progress: display.show(progress.share, progress.text),
                stop=stopped,
            )
        project, status = replace(project, simulation=simulation), _status(simulation)
        verdict = " ".join(wording.verdict(project, simulation))
        if as_json:
            terminal.answer_json(_json(project, simulation))
        is_jammed = simulation.layout is not None and simulation.layout.bottleneck is not None
        if status or (as_json and (is_jammed or project.demands)):
            terminal.tell(verdict)
        elif not as_json:
            terminal.answer(verdict)
        if not as_json:
            _print_figures(project, simulation)
        if output is not None:
            save_project(project, output)
    raise typer.Exit(status)


def _status(simulation: Simulation) -> Exit:
    sizing, settings = simulation.layout, simulation.settings
    if sizing is None or not sizing.is_complete:
        return Exit.UNKNOWN
    found = settings.vehicles or (sizing.least_for_wait if settings.max_wait else sizing.least)
    return Exit.SUCCESS if found else Exit.INFEASIBLE


def _print_figures(project: Project, simulation: Simulation) -> None:
    if (fleet := simulation.fleet) is None:
        return
    terminal.answer()
    terminal.answer_facts(wording.facts(project, fleet))
    if fleet.keeps_up:
        queues = [(name, str(longest)) for name, longest in wording.queues(project, fleet)]
        terminal.answer()
        terminal.answer_table([("Machine", "Longest queue"), *queues], "<>")
    if len(rows := wording.fleet_rows(project, simulation)) > 1:
        terminal.answer()
        terminal.answer_table([wording.FLEET_HEADINGS, *rows], "<>>>>>")


def _json(project: Project, simulation: Simulation) -> dict[str, object]:
    fleet, names = simulation.fleet, project.names
    answer = (
        _fleet_json(fleet, names) if fleet else dict.fromkeys(_FLEET_KEYS) | {"keeps_up": False}
    )
    if simulation.layout is not None:
        answer |= _sizing_json(simulation.layout, names)
    return answer | {"baseline": simulation.baseline and _sizing_json(simulation.baseline, names)}


def _sizing_json(sizing: Sizing, names: list[str]) -> dict[str, Any]:
    return {
        "lower_estimate": sizing.lower_estimate,
        "least_vehicles": sizing.least,
        "least_vehicles_for_wait": sizing.least_for_wait,
        "bottleneck": None if sizing.bottleneck is None else names[sizing.bottleneck],
        "complete": sizing.is_complete,
        "fleets": [_fleet_json(fleet, names) for fleet in sizing.fleets],
    }


def _fleet_json(fleet: Fleet, names: list[str]) -> dict[str, Any]:
    return {
        "vehicles": fleet.vehicles,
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
        "longest_queues": dict(zip(names, fleet.longest_queues, strict=True)),
        "runs": fleet.runs,
        "simulated_hours": fleet.hours,
    }
