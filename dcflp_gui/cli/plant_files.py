"""The files of a command: FILE with the options for reading it, and the project that it saves.

A command checks where it will write before it spends time on a result.
"""

import contextlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Self

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.option_groups import OptionGroup, fields_as_options
from dcflp_gui.files.flags import Option, flag_of
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.files.project_file import (
    PROJECT_SUFFIX,
    is_project_file,
    read_project,
    write_project,
)
from dcflp_gui.overrides import OVERRIDES, options_from_keywords
from dcflp_gui.project.losses import lost_data, lost_results
from dcflp_gui.project.notices import SYMMETRIC_FLOWS
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.runtime.atomic import atomic_write

FILE_HELP = "A project, or anything importable."
_OPTIONS = [option for group in (ImportOptions, *OVERRIDES) for option in fields_as_options(group)]
InputOptions = Annotated[ImportOptions, OptionGroup(options_from_keywords, _OPTIONS)]

OUTPUT_FLAGS = ("--output", "-o")
Force = Annotated[bool, Option("Let -o replace a project that would lose something.")]


class _OnlyTrying(Exception):
    """Leaves `atomic_write` before it replaces anything."""


def check_output(
    output: Path, file: Path | None = None, options: ImportOptions | None = None
) -> None:
    """Refuse a file that cannot be written, or one of the command's own tables or drawings."""
    with contextlib.suppress(_OnlyTrying), atomic_write(output):
        raise _OnlyTrying
    if not is_project_file(output) and output.exists():
        for source in filter(None, (file, *(options.files if options else ()))):
            if source.exists() and output.samefile(source):
                raise InputError(f"{output} is the input, and would be lost: choose another name")


@dataclass(frozen=True)
class ProjectOutput:
    """Where a command saves its project, if anywhere."""

    path: Annotated[
        Path | None, Option("Save the result in a project.", "PROJECT", spellings=OUTPUT_FLAGS)
    ] = None
    force: Force = False

    def __post_init__(self) -> None:
        if self.path is not None:
            if not is_project_file(self.path):
                advice = "`export` writes other formats"
                raise InputError(f"-o {self.path}: a project ends in {PROJECT_SUFFIX}; {advice}")
            check_output(self.path)

    def check(self, project: Project, file: Path) -> None:
        """Refuse before the work what `save` would refuse after it, as far as that is known."""
        self.refuse_losses(project, file, with_results=False)

    def save(self, project: Project, file: Path | None) -> None:
        """Write the project that was made from `file`, unless the one that is there loses by it."""
        if self.path is not None:
            self.refuse_losses(project, file)
            write_project(project, self.path)
            terminal.tell(f"Saved {self.path}")

    def refuse_losses(self, project: Project, file: Path | None, with_results: bool = True) -> None:
        """Refuse to replace a project that has something which this one lacks.

        If a project is saved over itself, an option's new value is an edit and not a loss.
        """
        path, advice = self.path, "Choose another name, or add --force"
        if path is None or self.force or not path.is_file() or not path.stat().st_size:
            return
        try:
            old = read_project(path)
        except InputError as error:
            raise InputError(
                f"-o would replace a file that cannot be read ({error}). {advice}"
            ) from None
        is_edit = file is not None and file.exists() and path.samefile(file)
        lost = lost_data(old, project, is_edit=is_edit)
        if with_results and not is_edit:
            lost += lost_results(old, project)
        if lost:
            raise InputError(f"-o {path}: this project would lose {names_text(lost)}. {advice}")


@dataclass(frozen=True)
class PlantInput:
    """The file that a command works on, and how to read it."""

    file: Annotated[Path, typer.Argument(metavar="FILE", help=FILE_HELP)]
    options: InputOptions

    def read(self, output: ProjectOutput | None = None, *, two_way: bool = False) -> Project:
        """Read the plant, print the notes on it, and check that it may be saved to `output`.

        For a command that is about `two_way` travel, symmetric flows need no note.
        """
        from dcflp_gui.importing.loading import read_input

        with terminal.ProgressDisplay() as display:
            loaded = read_input(
                self.file, self.options, display.shares(f"Reading {self.file.name}")
            )
        project = loaded.project
        if not project.machines:
            raise InputError(f"{self.file}: the project has no machines")
        if lack := project.placement.lack_of_room(project.naming):
            raise InputError(lack)
        for note in loaded.notes:
            if not (two_way and note.startswith(SYMMETRIC_FLOWS)):
                terminal.tell(f"Note: {note}")
        for warning in loaded.warnings:
            terminal.tell(f"Warning: {warning}")
        if output is not None:
            output.check(project, self.file)
        return project

    def without(self, name: str) -> Self:
        """The same input, as if this option were not given."""
        return replace(self, options=self.options.without(name))

    def note_unused(self, name: str, subject: str) -> None:
        """If this option is given, say that it does not apply to the command's `subject`."""
        if self.options.given(name) is not None:
            terminal.tell(f"Note: {flag_of(name)} does not apply to {subject}.")
