"""`dcflp verify`: check a certificate."""

from pathlib import Path
from typing import Annotated

import typer

import solvers
from dcflp_gui.cli import terminal
from dcflp_gui.cli.terminal import ProgressDisplay
from dcflp_gui.files.certificate_file import relevance
from dcflp_gui.files.flags import Option
from dcflp_gui.files.project_file import read_project
from dcflp_gui.project.wording import counted
from dcflp_gui.system.exits import Exit


def verify(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="From solve --certificate.")],
    project: Annotated[
        Path | None, Option("Also check that it is about this project's plant.", "FILE")
    ] = None,
) -> None:
    """Check a certificate exactly. Exit status 0 only if it proves its layout optimal."""
    plant = None if project is None else read_project(project)
    with ProgressDisplay() as display:
        verdict = solvers.verify(file, progress=display.shares("checking"))
    if verdict.is_refused:
        raise solvers.InputError(f"{file}: {verdict.text}")
    if plant is None:
        terminal.answer(verdict.text)
        terminal.tell(
            f"This is about the lengths, flows and rules of the "
            f"{counted(len(verdict.order), 'machine')} in {file.name}. To check that they are "
            "those of your plant, name its project with --project."
        )
    else:
        found = relevance(verdict, plant)
        if not found.is_same_plant:
            raise solvers.InputError(f"{file}: {found.text}")
        terminal.answer(found.text)
    if not verdict.is_optimal:
        raise typer.Exit(Exit.BAD_INPUT)
