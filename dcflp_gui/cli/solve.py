"""`dcflp solve`: find the best layout."""

from pathlib import Path
from typing import Annotated

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.input_options import InputFile, input_options, read_plant
from dcflp_gui.cli.interrupts import stop_on_interrupt
from dcflp_gui.cli.layout_text import print_loop
from dcflp_gui.cli.optimizing import RunOptions, exit_without_layout, optimize
from dcflp_gui.cli.option_groups import with_options
from dcflp_gui.cli.output_files import PROJECT_ENDING, check_output
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.outcome import verdict
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import number_text
from solvers import InputError, Result


@with_options(run=RunOptions, options=input_options)
def solve(
    file: InputFile,
    *,
    run: RunOptions,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="PROJECT", help="Save the result as a project."),
    ] = None,
    options: ImportOptions,
) -> None:
    """Find the best layout. Ctrl-C stops, and prints the best so far."""
    if output is not None:
        if output.suffix.lower() != PROJECT_ENDING:
            raise InputError(
                f"-o {output}: a project ends in {PROJECT_ENDING}; `export` writes other formats"
            )
        check_output(output, file, options)
    project = read_plant(file, options)
    with stop_on_interrupt() as stopped:
        project, result = optimize(project, run, stopped)
        if as_json:
            terminal.answer_json(_json(project, result))
        exit_without_layout(project, result)
        if not as_json:
            print_loop(project, _run_facts(result, verdict(project, project.order).text))
        if output is not None:
            from dcflp_gui.files.project_file import write_project

            write_project(project, output)
            terminal.tell(f"Saved {output}")


def _json(project: Project, result: Result) -> dict[str, object]:
    names = project.names
    return {
        "order": None if result.order is None else [names[machine] for machine in result.order],
        "cost": result.cost,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "status": str(result.status),
        "method": result.method,
        "seconds": result.seconds,
    }


def _run_facts(result: Result, standing: str) -> list[tuple[str, str]]:
    facts = [("Result", standing)]
    if result.lower_bound is not None and result.gap:
        facts.append(("Lower bound", number_text(result.lower_bound)))
    return [*facts, ("Method", f"{result.method}, {result.seconds:.2f} s")]
