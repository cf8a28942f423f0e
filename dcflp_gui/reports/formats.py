"""The table of export formats, and the one function that writes any of them."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING

from dcflp_gui.drawing.geometry import Shape
from dcflp_gui.files.exporters import integer_program
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project.project import Project
from solvers import InputError, SolverError
from solvers.runtime.atomic import atomic_write

if TYPE_CHECKING:
    from dcflp_gui.reports.content import Section


class Paper(StrEnum):
    A4 = "a4"
    LETTER = "letter"


@dataclass(frozen=True)
class ExportOptions:
    """The `shape` of the drawn loop, and the `paper`, by default that of the user's country.

    If `written` is given, the report keeps its sections there by name, and takes them from there.
    So a preview searches only once, and the file has what the preview showed.
    """

    paper: Paper | None = None
    shape: Shape = Shape.CIRCLE
    written: "dict[str, Section] | None" = None


@dataclass(frozen=True)
class Format:
    """`module` has ``write(project, path, monitor)``, and is imported on first use.

    If the format `draws`, that function also takes the `ExportOptions`. If it `paints`, it does
    so with Qt.
    """

    ending: str
    label: str
    module: str
    draws: bool = False
    paints: bool = False
    check_size: Callable[[int], None] = lambda machines: None


_PLAIN, _DRAWN = "dcflp_gui.files.exporters", "dcflp_gui.reports"
FORMATS = (
    Format(".pdf", "PDF report", f"{_DRAWN}.pdf", draws=True, paints=True),
    Format(".html", "HTML report", f"{_DRAWN}.web_page", draws=True, paints=True),
    Format(".xlsx", "Excel workbook", f"{_PLAIN}.workbook"),
    Format(".csv", "CSV layout table", f"{_PLAIN}.layout_csv"),
    Format(".svg", "SVG drawing", f"{_DRAWN}.image", draws=True, paints=True),
    Format(".png", "PNG picture", f"{_DRAWN}.image", draws=True, paints=True),
    Format(".dxf", "DXF drawing for CAD", f"{_DRAWN}.dxf", draws=True),
    Format(".lif.json", "LIF file for the vehicles' supplier", f"{_PLAIN}.lif"),
    Format(".lp", "LP model", f"{_PLAIN}.integer_program", check_size=integer_program.check_size),
    Format(".mps", "MPS model", f"{_PLAIN}.integer_program", check_size=integer_program.check_size),
    Format(".dcflp", "Project", f"{_PLAIN}.project_copy"),
)


def format_of(path: Path) -> Format:
    for candidate in FORMATS:
        if path.name.lower().endswith(candidate.ending):
            return candidate
    endings = " ".join(candidate.ending for candidate in FORMATS)
    raise InputError(f"{path}: the ending chooses the format, and must be one of {endings}")


def export(
    project: Project,
    path: Path,
    options: ExportOptions | None = None,
    *,
    progress: Callable[[float], object] = lambda share: None,
    should_stop: Callable[[], bool] = lambda: False,
    compiling: Callable[[], object] = lambda: None,
) -> list[str]:
    """Write the current layout in the format of `path`'s ending. Returns notices for the user.

    Safe on any thread; formats that paint need a QGuiApplication to exist. `progress` gets the
    share that is done, and `compiling` is called if a solver must first be compiled. Once
    `should_stop` is true, `Cancelled` is raised. After any exception, `path` is as it was.
    """
    chosen = format_of(path)
    if not project.machines:
        raise InputError("there is nothing to export: the project has no machines")
    chosen.check_size(len(project.machines))
    monitor = ProgressMonitor(progress, should_stop, compiling)
    with atomic_write(path) as temporary:
        monitor.reach(0)
        drawing = [options or ExportOptions()] if chosen.draws else []
        try:
            importlib.import_module(chosen.module).write(project, temporary, monitor, *drawing)
        except SolverError as error:
            raise SolverError(f"{path} cannot be written: {error}") from error
        monitor.reach(1)
    if not chosen.paints:
        return []
    from dcflp_gui.reports.pictures import font_notices

    return font_notices(project)
