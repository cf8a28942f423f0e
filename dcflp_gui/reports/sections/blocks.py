"""What the report's sections share: how they write figures, and how much room a drawing gets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QSize

from dcflp_gui.drawing.floor.view import floor_box
from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project.comparison import Comparison
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import (
    travel_text,
)
from dcflp_gui.reports.content import Panel, Panels
from dcflp_gui.reports.pictures import Picture

# On A4 and Letter, each of these gives type of just over 7 points, and two halves share a page.
HALF_WIDTH, HALF_PAGE, WHOLE_PAGE = QSize(380, 350), QSize(780, 400), QSize(780, 780)
# A floor fills a page, which lies as the floor does.
PORTRAIT_PAGE, LANDSCAPE_PAGE = QSize(780, 930), QSize(1160, 650)
# With level names at its sides, a loop is too narrow to use more height than this.
LOW_HALF_WIDTH = QSize(380, 285)
# A drawing of this size still has room on the first page.
THIRD_OF_A_PAGE = QSize(780, 330)
# Fewer names fit round half a page, and more do not fit round a whole one either.
WORTH_A_PAGE = range(30, 131)
# In a drawing that shares its page, more arrows than this are a blur.
FLOWS_IN_A_PANEL = 30


@dataclass(frozen=True)
class Subject:
    """What a section is written about, how it draws, and what follows its searches."""

    project: Project
    comparison: Comparison | None
    style: DrawingStyle
    monitor: ProgressMonitor


def travel(project: Project, amount: float) -> str:
    return travel_text(amount, project.settings.length_unit)


def arranged(project: Project, panels: Sequence[Panel]) -> list[Panels]:
    """Set the panels side by side if that shows every name in full, or else one to a row."""
    if project.floor_path is None and not project.cells:
        for size in (LOW_HALF_WIDTH, HALF_WIDTH) if len(panels) > 1 else (THIRD_OF_A_PAGE,):
            small = [_resized(panel, size) for panel in panels]
            if all(_names_all(project, panel.picture) for panel in small):
                return [Panels(small)]
    return [Panels([_resized(panel, _across_page(project, panel.picture))]) for panel in panels]


def _across_page(project: Project, picture: Picture) -> QSize:
    """Half a page, or a whole one for a floor, for cells, and where a loop's names gain by it."""
    if project.floor_path is not None:
        low, high = floor_box(project)
        return LANDSCAPE_PAGE if (high - low).real > (high - low).imag else PORTRAIT_PAGE
    if project.cells:
        return WHOLE_PAGE
    if not project.placement.kind.closed or len(project.machines) not in WORTH_A_PAGE:
        return HALF_PAGE
    return HALF_PAGE if _names_all(project, replace(picture, size=HALF_PAGE)) else WHOLE_PAGE


def _resized(panel: Panel, size: QSize) -> Panel:
    return replace(panel, picture=replace(panel.picture, size=size))


def _names_all(project: Project, picture: Picture) -> bool:
    if len(project.machines) >= WORTH_A_PAGE.stop:
        return False
    return {" ".join(name.split()) for name in project.names} <= picture.texts()
