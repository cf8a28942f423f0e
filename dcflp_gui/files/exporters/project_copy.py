"""The project itself, as an export."""

from pathlib import Path

from dcflp_gui.files.exporters.pace import Pace
from dcflp_gui.files.project_file import write_project
from dcflp_gui.project.project import Project


def write(project: Project, path: Path, pace: Pace) -> None:
    write_project(project, path)
