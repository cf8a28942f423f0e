"""`dcflp trade-off`: the best compromises between loaded travel and the peak or the moves."""

from dataclasses import replace
from typing import Annotated

from dcflp_gui.cli import terminal
from dcflp_gui.cli.answers import result_json
from dcflp_gui.cli.option_groups import AsJson
from dcflp_gui.cli.plant_files import PlantInput, ProjectOutput
from dcflp_gui.cli.runs import SearchOptions, exit_without_layout, keep_hand_layout
from dcflp_gui.files.flags import Option, flag_of
from dcflp_gui.project.trade_offs import AXES, Curve, axes_of, explore, headings, records_with, row
from dcflp_gui.project.wording import counted
from solvers import InputError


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
