"""Checking where a command will write, before it spends time on a result."""

import contextlib
from pathlib import Path
from typing import Annotated

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.project import Project
from solvers import InputError
from solvers.atomic import atomic_write

PROJECT_ENDING = ".dcflp"
ProjectOutput = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="PROJECT", help="Save the result in a project."),
]


class _OnlyTrying(Exception):
    """Leaves `atomic_write` before it replaces anything."""


def check_output(output: Path, file: Path, options: ImportOptions) -> None:
    with contextlib.suppress(_OnlyTrying), atomic_write(output):
        raise _OnlyTrying
    # A project may be saved over itself: nothing in it is lost.
    if output.suffix.lower() != PROJECT_ENDING and output.exists():
        for source in (file, *options.files):
            if source.exists() and output.samefile(source):
                raise InputError(f"{output} is the input, and would be lost: choose another name")


def check_project_output(output: Path | None, file: Path, options: ImportOptions) -> None:
    """For a `ProjectOutput`, if it is given."""
    if output is not None:
        if output.suffix.lower() != PROJECT_ENDING:
            advice = "`export` writes other formats"
            raise InputError(f"-o {output}: a project ends in {PROJECT_ENDING}; {advice}")
        check_output(output, file, options)


def save_project(project: Project, output: Path) -> None:
    from dcflp_gui.files.project_file import write_project

    write_project(project, output)
    terminal.tell(f"Saved {output}")
