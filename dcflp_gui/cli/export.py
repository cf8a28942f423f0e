"""`dcflp export`: a report, a table, a drawing or a model of the layout."""

from pathlib import Path
from typing import Annotated

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.plant_files import (
    OUTPUT_FLAGS,
    Force,
    PlantInput,
    ProjectOutput,
    check_output,
)
from dcflp_gui.cli.runs import SearchOptions, SolveFirst, solved
from dcflp_gui.drawing.geometry import Shape
from dcflp_gui.files.exporters import captions
from dcflp_gui.files.exporters.monitor import Cancelled
from dcflp_gui.files.flags import Option
from dcflp_gui.files.project_file import is_project_file
from dcflp_gui.project.demands import check_products, products_of
from dcflp_gui.project.project import Project
from dcflp_gui.reports import formats
from dcflp_gui.reports.formats import ExportOptions, Paper
from dcflp_gui.system.exits import Exit
from dcflp_gui.system.qt import require_qt
from solvers import InputError

_ENDINGS = " ".join(each.ending for each in formats.FORMATS)


def export(
    context: typer.Context,
    source: PlantInput,
    *,
    output: Annotated[Path, Option(f"Ends in one of {_ENDINGS}", "OUT", spellings=OUTPUT_FLAGS)],
    optimize: SolveFirst = False,
    paper: Annotated[
        Paper | None,
        typer.Option(case_sensitive=False, help="Of a PDF.  [default: your country's]"),
    ] = None,
    track: Annotated[Shape, typer.Option(help="How the loop is drawn.")] = Shape.CIRCLE,
    for_demand: Annotated[
        str | None, Option("Write the plant with only this one of its demands.", "NAME")
    ] = None,
    product: Annotated[
        list[str] | None, Option("In .svg and .png, draw only its flows.", "NAME", repeatable=True)
    ] = None,
    force: Force = False,
    run: SearchOptions,
) -> None:
    """Write a report, a table, a drawing or a model. The ending of OUT chooses which."""
    chosen = formats.format_of(output)
    check_output(output, source.file, source.options)
    project = source.read()
    chosen.check_size(len(project.machines))
    shown = None if for_demand is None else project.demands.index(for_demand)
    check_products(product or (), products_of(project.named_demands))
    if product and chosen.ending not in (".svg", ".png"):
        raise InputError("--product chooses the arrows of a picture: let OUT end in .svg or .png")
    copy = ProjectOutput(output if is_project_file(output) else None, force)
    copy.check(project if shown is None else project.for_demand(shown), source.file)
    if chosen.paints:
        require_qt(window=False, may_install=context.obj.may_install)
        from dcflp_gui.reports.pictures import ensure_application

        ensure_application()
    if optimize:
        project = solved(project, run)
    project = project if shown is None else project.for_demand(shown)
    project = project.showing(None, frozenset(product)) if product else project
    copy.refuse_losses(project, source.file)
    _write(project, output, ExportOptions(paper, track))


def _write(project: Project, output: Path, options: ExportOptions) -> None:
    try:
        with terminal.StoppableWork() as work:
            notices = formats.export(
                project,
                output,
                options,
                progress=work.shares(f"Writing {output.name}"),
                should_stop=work.stopped,
                compiling=work.tell_of_compiling,
            )
    except Cancelled:
        terminal.tell(f"Cancelled. {output} was not written.")
        raise typer.Exit(Exit.INTERRUPTED) from None
    for notice in notices:
        terminal.tell(f"Note: {notice}")
    terminal.tell(" ".join([f"Wrote {output}.", *captions.summary(project)]))
