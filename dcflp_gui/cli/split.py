"""`dcflp split`: choose the cells, and arrange them."""

from dataclasses import replace
from functools import partial
from typing import Annotated

from dcflp_gui.cli import terminal
from dcflp_gui.cli.input_options import InputFile, input_options, read_plant
from dcflp_gui.cli.layout_json import Json, result_json
from dcflp_gui.cli.layout_text import print_groupings, print_layout
from dcflp_gui.cli.option_groups import AsJson, option, with_options
from dcflp_gui.cli.output_files import ProjectOutput, project_output
from dcflp_gui.cli.runs import exit_without_layout, run_options
from dcflp_gui.cli.solve import run_facts
from dcflp_gui.cli.terminal import ProgressDisplay, stop_on_interrupt
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.files.overrides.track import CellOptions
from dcflp_gui.project.cells.search import HEURISTIC, Grouping, find_cells
from dcflp_gui.project.cells.standings import transfers
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.orders import read_machines
from dcflp_gui.project.project import Project
from dcflp_gui.project.verdict import verdict
from solvers.model.track import TRACK_KINDS


@with_options(output=project_output, run=run_options, options=input_options)
def split(
    file: InputFile,
    *,
    into: Annotated[int, option("K", "The number of cells.")],
    max_cell_size: Annotated[
        int | None, option("N", "Most machines in a cell.  [default: a quarter above the mean]")
    ] = None,
    hold: Annotated[
        str | None, option("A,B,C", "Machines that stay in the cell that their list names.")
    ] = None,
    run: RunSettings,
    as_json: AsJson = False,
    output: ProjectOutput,
    options: ImportOptions,
) -> None:
    """Divide the machines into cells, for the least travel. --cells KIND gives their kind."""
    kind = options.given("cells")
    if kind in TRACK_KINDS:
        others = tuple(each for each in options.overrides if not isinstance(each, CellOptions))
        options = replace(options, overrides=others)
    else:
        kind = "loop"
    plant = _holding(read_plant(file, options, two_way=TRACK_KINDS[kind].two_way), hold)
    with stop_on_interrupt() as stopped:
        with ProgressDisplay() as display:
            show = partial(display.show_search, time_limit=run.time_limit, text="finding cells")
            groupings = find_cells(plant, into, max_cell_size, kind, run, show, stopped)
        project, result = groupings[-1].project, groupings[-1].result
        if stopped():
            terminal.tell("Stopped. These are the best cells so far.")
        if as_json:
            counts = [_figures(each) for each in groupings if each.result.order is not None]
            answer = {"grouping_is_proven": False, "by_count": counts}
            terminal.answer_json(result_json(project, result) | answer)
            terminal.tell(f"Note: {HEURISTIC}")
        exit_without_layout(project, result)
        if not as_json:
            facts = run_facts(project, result, verdict(project, project.layout).text)
            print_layout(project, [*facts, ("Note", HEURISTIC)], before=plant)
            print_groupings(groupings)
        output.save(project, file)


def _holding(project: Project, names: str | None) -> Project:
    machines = list(project.machines)
    for index in () if names is None else read_machines(names, project, "--hold"):
        machines[index] = replace(machines[index], held=True)
    return replace(project, machines=tuple(machines))


def _figures(grouping: Grouping) -> Json:
    project = grouping.project
    return {
        "cells": len(project.cells),
        "cost": grouping.result.cost,
        "transfers": transfers(project),
        "peak_load": project.evaluate().peak,
    }
