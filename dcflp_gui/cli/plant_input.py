"""Reading the plant of a command: FILE, with the options that may stand wherever it does."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Self

import typer

from dcflp_gui.cli import terminal
from dcflp_gui.cli.option_groups import OptionGroup, fields_as_options
from dcflp_gui.cli.output_files import ProjectOutput
from dcflp_gui.files.flags import flag_of
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.overrides import OVERRIDES, options_from_keywords
from dcflp_gui.project.notices import SYMMETRIC_FLOWS
from dcflp_gui.project.project import Project
from solvers import InputError

FILE_HELP = "A project, or anything importable."
_OPTIONS = [option for group in (ImportOptions, *OVERRIDES) for option in fields_as_options(group)]
InputOptions = Annotated[ImportOptions, OptionGroup(options_from_keywords, _OPTIONS)]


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
