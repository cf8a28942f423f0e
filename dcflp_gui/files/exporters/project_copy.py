"""The project itself, as an export."""

from pathlib import Path

from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.files.project_file import write_project
from dcflp_gui.project.project import Project


def write(project: Project, path: Path, monitor: ProgressMonitor) -> None:
    write_project(project, path)
