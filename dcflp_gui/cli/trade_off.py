"""`dcflp trade-off`: the best compromises between loaded travel and the peak or the moves."""

from dataclasses import replace
from typing import Annotated

from dcflp_gui.cli import terminal
from dcflp_gui.cli.input_options import InputFile, input_options, read_plant, without_flags
from dcflp_gui.cli.layout_json import result_json
from dcflp_gui.cli.option_groups import AsJson, option, with_options
from dcflp_gui.cli.output_files import ProjectOutput, project_output
from dcflp_gui.cli.runs import exit_without_layout, run_options
from dcflp_gui.cli.terminal import ProgressDisplay, stop_on_interrupt
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.trade_offs import AXES, Curve, axes_of, explore, headings, records_with, row
from dcflp_gui.project.wording import counted
from solvers import InputError


@with_options(output=project_output, run=run_options, options=input_options)
def trade_off(
    file: InputFile,
    *,
    against: Annotated[
        str | None,
        option("|".join(AXES), "The other figure.  [default: moves, or peak with no baseline]"),
    ] = None,
    run: RunSettings,
    as_json: AsJson = False,
    output: ProjectOutput,
    options: ImportOptions,
) -> None:
    """List the best compromises between loaded travel and the moves or the peak."""
    if against is not None and against not in AXES:
        raise InputError(f"--against is '{against}': give {' or '.join(AXES)}")
    project = read_plant(file, without_flags(options, "a trade-off", "goal"))
    output.check(project, file)
    axis = AXES[against] if against else axes_of(project)[0]
    if lack := axis.lack(project):
        raise InputError(f"--against {axis.name}: {lack.refusal}")
    with stop_on_interrupt() as stopped:
        with ProgressDisplay() as display:

            def show(so_far: Curve) -> None:
                found = so_far.found
                if found.compiling:
                    display.tell_of_compiling()
                else:
                    text = f"{found.seconds:.0f} s  {counted(len(found.points), 'point')}"
                    display.show(found.seconds / (run.time_limit or 1.0), text)

            curve = explore(project, axis, run, show, stopped)
        found = curve.found
        if stopped() and found.points:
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
        output.save(replace(project, trade_offs=records_with(project, curve)), file)


def _print_curve(curve: Curve) -> None:
    project, axis = curve.project, curve.axis
    rows = [headings(project, axis), *(row(project, point) for point in curve.points)]
    terminal.answer_table(rows, ">" * (len(rows[0]) - 1) + "<")
    terminal.answer("\n" + f"{curve.lesson} {curve.standing}".strip())
    flag = f"--{axis.limit.replace('_', '-')}"
    terminal.answer(f"For a point's layout, use solve with {flag}, or add --json.")
