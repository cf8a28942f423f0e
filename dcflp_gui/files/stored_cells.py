"""The cells of a project as the content of its file, and back."""

from dcflp_gui.files.project_schema import StoredCell, StoredProject
from dcflp_gui.files.stored_names import each_entry
from dcflp_gui.project.cells.settings import CellSettings
from dcflp_gui.project.project import Project
from solvers.model.cells import check_cell_count


def stored_cells(project: Project) -> list[StoredCell] | None:
    cells = project.cells
    return [
        StoredCell(name=each.name, kind=each.kind, frontage=each.frontage) for each in cells
    ] or None


def read_cells(stored: StoredProject) -> tuple[CellSettings, ...]:
    entries = stored.cells or []
    check_cell_count(len(entries))
    return each_entry(
        "cells", entries, lambda each: CellSettings(each.name, each.kind, each.frontage)
    )
