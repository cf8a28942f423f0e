"""Checking where a command will write, before it spends time on a result."""

import contextlib
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from dcflp_gui.cli import terminal
from dcflp_gui.files.flags import Option
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.project.losses import lost_data, lost_results
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.runtime.atomic import atomic_write

PROJECT_ENDING = ".dcflp"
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
    if output.suffix.lower() != PROJECT_ENDING and output.exists():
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
            if self.path.suffix.lower() != PROJECT_ENDING:
                advice = "`export` writes other formats"
                raise InputError(f"-o {self.path}: a project ends in {PROJECT_ENDING}; {advice}")
            check_output(self.path)

    def check(self, project: Project, file: Path) -> None:
        """Refuse before the work what `save` would refuse after it, as far as that is known."""
        self.refuse_losses(project, file, with_results=False)

    def save(self, project: Project, file: Path | None) -> None:
        """Write the project that was made from `file`, unless the one that is there loses by it."""
        from dcflp_gui.files.project_file import write_project

        if self.path is not None:
            self.refuse_losses(project, file)
            write_project(project, self.path)
            terminal.tell(f"Saved {self.path}")

    def refuse_losses(self, project: Project, file: Path | None, with_results: bool = True) -> None:
        """Refuse to replace a project that has something which this one lacks.

        If a project is saved over itself, an option's new value is an edit and not a loss.
        """
        from dcflp_gui.files.project_file import read_project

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
