"""The report as one HTML file that needs no network."""

from pathlib import Path

import jinja2

from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project.project import Project
from dcflp_gui.reports import content
from dcflp_gui.reports.formats import ExportOptions
from dcflp_gui.reports.report import compose
from dcflp_gui.resource_files import resource_path
from dcflp_gui.version import __version__


def write(project: Project, path: Path, monitor: ProgressMonitor, options: ExportOptions) -> None:
    report = compose(project, options, monitor.part(0, 0.8))
    monitor.reach(0.8)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resource_path("report")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["instance"] = isinstance
    pieces = environment.get_template("report.html").generate(
        report=report, content=content, paper=options.paper, version=__version__
    )
    with path.open("w", encoding="utf-8", errors="replace") as file:
        for piece in pieces:
            monitor.check()
            file.write(piece)
