"""What else could be built: `dcflp trade-off`, `compare`, `suggest` and `split`."""

from dataclasses import replace
from functools import partial
from typing import Annotated

from dcflp_gui.cli import terminal
from dcflp_gui.cli.answers import (
    Json,
    layout_json,
    print_groupings,
    print_layout,
    result_json,
    run_facts,
)
from dcflp_gui.cli.option_groups import AsJson
from dcflp_gui.cli.plant_files import PlantInput, ProjectOutput
from dcflp_gui.cli.runs import SearchOptions, exit_without_layout, keep_hand_layout
from dcflp_gui.files.flags import Option, flag_of
from dcflp_gui.project import shortcuts
from dcflp_gui.project.cells.search import HEURISTIC, Grouping, find_cells
from dcflp_gui.project.cells.tracks import transfers
from dcflp_gui.project.orders import read_machines
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_comparison import (
    TWO_WAY_CAVEAT,
    TrackOption,
    goal_note,
    search_track,
    track_options,
)
from dcflp_gui.project.trade_offs import AXES, Curve, axes_of, explore, headings, records_with, row
from dcflp_gui.project.wording import counted
from solvers import InputError, Progress
from solvers.model.track import TRACK_KINDS
from solvers.solve import check_settings


def trade_off(
    source: PlantInput,
    *,
    against: Annotated[
        str | None,
        Option("The other figure.  [default: moves, or peak with no baseline]", "|".join(AXES)),
    ] = None,
    run: SearchOptions,
    as_json: AsJson = False,
    output: ProjectOutput,
) -> None:
    """List the best compromises between loaded travel and the moves or the peak."""
    if against is not None and against not in AXES:
        raise InputError(f"--against is '{against}': give {' or '.join(AXES)}")
    source.note_unused("goal", "a trade-off")
    project = source.without("goal").read(output)
    project = keep_hand_layout(project)
    axis = AXES[against] if against else axes_of(project)[0]
    if lack := axis.lack(project):
        raise InputError(f"--against {axis.name}: {lack.refusal}")
    with terminal.StoppableWork() as work:

        def show(so_far: Curve) -> None:
            points = counted(len(so_far.found.points), "point")
            work.show_search(so_far.found, run.time_limit, points)

        curve = explore(project, axis, run, show, work.stopped)
        found = curve.found
        if work.stopped() and found.points:
            terminal.tell("Stopped. These are the points so far.")
        if as_json:
            failure = {} if found.failure is None else result_json(curve.project, found.failure)
            points = [result_json(curve.project, point) for point in found.points]
            answer = {"against": axis.name, "points": points, "complete": found.complete}
            terminal.answer_json(failure | answer | {"seconds": found.seconds})
        if found.failure is not None:
            exit_without_layout(curve.project, found.failure)
        if not as_json:
            _print_curve(curve)
        output.save(replace(project, trade_offs=records_with(project, curve)), source.file)


def _print_curve(curve: Curve) -> None:
    project, axis = curve.project, curve.axis
    rows = [headings(project, axis), *(row(project, point) for point in curve.points)]
    terminal.answer_table(rows, ">" * (len(rows[0]) - 1) + "<")
    terminal.answer("\n" + f"{curve.lesson} {curve.standing}".strip())
    terminal.answer(f"For a point's layout, use solve with {flag_of(axis.limit)}, or add --json.")


def compare(
    source: PlantInput,
    *,
    time_limit: Annotated[float, Option("Seconds for each kind of track.", "S")] = 10.0,
    as_json: AsJson = False,
) -> None:
    """Lay the plant out as a one-way loop, a two-way loop and a row."""
    check_settings(time_limit, 0, None)
    project, found = source.read(two_way=True), []
    if note := goal_note(project):
        terminal.tell(f"Note: {note}")
    with terminal.StoppableWork() as work:

        def show(rival: TrackOption, standing: Progress) -> None:
            work.show_run(standing, time_limit, f"{rival.kind.label.lower()}: ")

        for rival in track_options(project):
            found.append(search_track(rival, time_limit, progress=show, stop=work.stopped))
    if as_json:
        terminal.answer_json({"tracks": list(map(_track_json, found))})
        return
    own = next(rival for rival in found if rival.kind.name == project.track.kind)
    columns = [rival.figures(own) for rival in found]
    labels = dict.fromkeys(label for column in columns for label in column)
    rows = [("", *(rival.kind.label for rival in found))]
    rows += [(label, *(column.get(label, "-") for column in columns)) for label in labels]
    terminal.answer_table(rows, "<" + ">" * len(found))
    terminal.answer()
    terminal.answer_facts([(rival.kind.label, rival.standing) for rival in found])
    caveat = "" if project.settings.is_turret else f"{TWO_WAY_CAVEAT} "
    terminal.answer(f"\n{caveat}Adopt a kind with --track-kind.")


def _track_json(rival: TrackOption) -> Json:
    found = {} if rival.cost is None else layout_json(rival.project, rival.project.layout)
    goal = {"goal": rival.project.taken_goal.name, "value": rival.value}
    return {"kind": rival.kind.name, "cost": None, **found, **goal, "result": rival.standing}


def suggest(
    source: PlantInput,
    *,
    length: Annotated[
        float | None,
        Option("With no floor, the shortcut's length.  [default: straight across a circle]", "L"),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Rank the places where a new shortcut would save most loaded travel."""
    project = source.read()
    with terminal.StoppableWork() as work:
        found = shortcuts.suggested_shortcuts(project, length, work.stopped)
    if as_json:
        entries = [
            {"start": new.start, "end": new.end, "length": new.length, "saving": saving}
            for new, saving in found
        ]
        terminal.answer_json({"cost": project.evaluate().travel, "shortcuts": entries})
    elif found:
        rows = [shortcuts.suggestion_row(project, each) for each in found]
        terminal.answer_table([shortcuts.SUGGESTION_HEADINGS, *rows], ">>>>>")
        best = found[0].shortcut
        terminal.answer(
            f"\nTry the first with --shortcut {best.start:.12g}-{best.end:.12g}:{best.length:.12g}"
        )
    else:
        terminal.answer(shortcuts.NO_SUGGESTION)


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
            counts = [_grouping_json(each) for each in groupings if each.result.order is not None]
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


def _grouping_json(grouping: Grouping) -> Json:
    project = grouping.project
    return {
        "cells": len(project.cells),
        "cost": grouping.result.cost,
        "transfers": transfers(project),
        "peak_load": project.evaluate().peak,
    }
