"""`dcflp split`: choose the cells, and arrange them."""

from dataclasses import replace
from functools import partial
from typing import Annotated

from dcflp_gui.cli import terminal
from dcflp_gui.cli.answers import Json, print_groupings, print_layout, result_json, run_facts
from dcflp_gui.cli.option_groups import AsJson
from dcflp_gui.cli.plant_files import PlantInput, ProjectOutput
from dcflp_gui.cli.runs import SearchOptions, exit_without_layout, keep_hand_layout
from dcflp_gui.files.flags import Option
from dcflp_gui.project.cells.search import HEURISTIC, Grouping, find_cells
from dcflp_gui.project.cells.tracks import transfers
from dcflp_gui.project.orders import read_machines
from dcflp_gui.project.project import Project
from solvers.model.track import TRACK_KINDS


def split(
    source: PlantInput,
    *,
    into: Annotated[int, Option("The number of cells.", "K")],
    max_cell_size: Annotated[
        int | None, Option("Most machines in a cell.  [default: a quarter above the mean]", "N")
    ] = None,
    hold: Annotated[
        str | None, Option("Machines that stay in the cell that their list names.", "A,B,C")
    ] = None,
    run: SearchOptions,
    as_json: AsJson = False,
    output: ProjectOutput,
) -> None:
    """Divide the machines into cells, for the least travel. --cells KIND gives their kind."""
    kind = source.options.given("cells")
    if kind in TRACK_KINDS:
        source = source.without("cells")
    else:
        kind = "loop"
    plant = _holding(source.read(two_way=TRACK_KINDS[kind].two_way), hold)
    plant = keep_hand_layout(plant)
    with terminal.StoppableWork() as work:
        show = partial(work.show_search, time_limit=run.time_limit, text="finding cells")
        groupings = find_cells(plant, into, max_cell_size, kind, run, show, work.stopped)
        project, result = groupings[-1].project, groupings[-1].result
        if work.stopped():
            terminal.tell("Stopped. These are the best cells so far.")
        if as_json:
            counts = [_figures(each) for each in groupings if each.result.order is not None]
            answer = {"grouping_is_proven": False, "by_count": counts}
            terminal.answer_json(result_json(project, result) | answer)
            terminal.tell(f"Note: {HEURISTIC}")
        exit_without_layout(project, result)
        if not as_json:
            print_layout(project, [*run_facts(project, result), ("Note", HEURISTIC)])
            print_groupings(groupings)
        output.save(project, source.file)


def _holding(project: Project, names: str | None) -> Project:
    machines = list(project.machines)
    for index in read_machines(names or "", project, "--hold"):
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
