"""The one way in: any file that the program reads, with its options, becomes a project."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from dcflp_gui.files.importer import Importer
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.files.project_file import is_project_file, read_project
from dcflp_gui.files.reading import Reading
from dcflp_gui.project.notices import has_symmetric_flows, notices
from dcflp_gui.project.project import Project

__all__ = ["ImportOptions", "Loaded", "read_input"]


@dataclass(frozen=True)
class Loaded:
    """`notices` say what was taken for what, what was skipped, and what is odd in the data."""

    project: Project
    notices: tuple[str, ...]


def read_input(
    path: Path, options: ImportOptions, progress: Callable[[float], None] | None = None
) -> Loaded:
    """`progress` is given the share that is done, from 0 to 1."""
    reading = Reading(progress)
    importer = Importer(options, reading, {})
    if is_project_file(path):
        project = importer.amend(read_project(path), str(path))
    else:
        project = importer.read(path)
    found = notices(project)
    if has_symmetric_flows(project):
        found[0] += " Give the flows a direction with --variant one-way or --variant random."
    return Loaded(project, (*reading.notices, *found))
