"""`dcflp export`: a report, a table, a drawing or a model of the layout."""

from pathlib import Path
from typing import Annotated

import typer

from dcflp_gui.cli import runs, terminal
from dcflp_gui.cli.input_options import InputFile, input_options, read_plant
from dcflp_gui.cli.option_groups import option, with_options
from dcflp_gui.cli.output_files import PROJECT_ENDING, Force, ProjectOutput, check_output
from dcflp_gui.cli.runs import run_options
from dcflp_gui.cli.terminal import ProgressDisplay, stop_on_interrupt
from dcflp_gui.drawing.geometry import Shape
from dcflp_gui.files.exporters import captions
from dcflp_gui.files.exporters.monitor import Cancelled
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.demands import check_products, products_of
from dcflp_gui.project.optimization import RunSettings
from dcflp_gui.project.project import Project
from dcflp_gui.reports import formats
from dcflp_gui.reports.formats import ExportOptions, Paper
from dcflp_gui.system.exits import Exit
from dcflp_gui.system.qt import require_qt
from solvers import InputError

_ENDINGS = " ".join(each.ending for each in formats.FORMATS)


@with_options(run=run_options, options=input_options)
def export(
    context: typer.Context,
    file: InputFile,
    *,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT", help=f"Ends in one of {_ENDINGS}")
    ],
    optimize: Annotated[bool, typer.Option("--optimize", help="Solve first.")] = False,
    paper: Annotated[
        Paper | None, typer.Option(case_sensitive=False, help="[default: your country's]")
    ] = None,
    track: Annotated[Shape, typer.Option(help="How the loop is drawn.")] = Shape.CIRCLE,
    for_demand: Annotated[
        str | None, option("NAME", "Write the plant with only this one of its demands.")
    ] = None,
    product: Annotated[
        list[str] | None, option("NAME", "In .svg and .png, draw only its flows. Repeatable.")
    ] = None,
    force: Force = False,
    run: RunSettings,
    options: ImportOptions,
) -> None:
    """Write a report, a table, a drawing or a model. The ending of OUT chooses which."""
    chosen = formats.format_of(output)
    check_output(output, file, options)
    project = read_plant(file, options)
    chosen.check_size(len(project.machines))
    shown = None if for_demand is None else project.demands.index(for_demand)
    check_products(product or (), products_of(project.named_demands))
    if product and chosen.ending not in (".svg", ".png"):
        raise InputError("--product chooses the arrows of a picture: let OUT end in .svg or .png")
    copy = ProjectOutput(output if chosen.ending == PROJECT_ENDING else None, force)
    copy.check(project if shown is None else project.for_demand(shown), file)
    if chosen.paints:
        require_qt(window=False, may_install=context.obj.may_install)
        from dcflp_gui.reports.fonts import ensure_application

        ensure_application()
    if optimize:
        with stop_on_interrupt() as stopped:
            project, result = runs.optimize(project, run, stopped)
        runs.exit_without_layout(project, result)
    project = project if shown is None else project.for_demand(shown)
    project = project.showing(None, frozenset(product)) if product else project
    copy.refuse_losses(project, file)
    _write(project, output, ExportOptions(paper, track))


def _write(project: Project, output: Path, options: ExportOptions) -> None:
    try:
        with stop_on_interrupt() as stopped, ProgressDisplay() as display:
            notices = formats.export(
                project,
                output,
                options,
                progress=lambda share: display.show(share, f"Writing {output.name}: {share:.0%}"),
                should_stop=stopped,
                compiling=display.tell_of_compiling,
            )
    except Cancelled:
        terminal.tell(f"Cancelled. {output} was not written.")
        raise typer.Exit(Exit.INTERRUPTED) from None
    for notice in notices:
        terminal.tell(f"Note: {notice}")
    terminal.tell(" ".join([f"Wrote {output}.", *captions.summary(project)]))
