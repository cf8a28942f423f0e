"""--cells: the machines stand in the cells that their list names."""

import os
from dataclasses import dataclass, replace
from pathlib import Path

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.options import ImportOptions
from dcflp_gui.files.side_tables import read_side_table
from dcflp_gui.files.tables.context import Context
from dcflp_gui.files.tables.kinds.cells import with_listed_cells
from dcflp_gui.project.cells.changes import with_cells
from dcflp_gui.project.cells.settings import named_cells
from dcflp_gui.project.project import Project
from solvers import InputError
from solvers.model.track import TRACK_KINDS

NONE = "none"


@dataclass(frozen=True)
class CellOptions:
    """`cells` is a kind of track, a table of cells, or ``none`` for one track."""

    cells: str | os.PathLike[str] | None = None

    def applied_to(self, project: Project, feedback: Feedback, options: ImportOptions) -> Project:
        if self.cells is None:
            return project
        if self.cells == NONE:
            return with_cells(project, ())
        if self.cells not in TRACK_KINDS and not Path(self.cells).exists():
            raise InputError(
                f"--cells is '{self.cells}': that is neither a kind of track "
                f"({', '.join(TRACK_KINDS)}) nor a file"
            )
        if not (named := named_cells(project.machines)):
            raise InputError(
                "--cells needs each machine's cell, in a column Cell of the machine list, and "
                "none was found. To have the cells chosen, use dcflp split"
            )
        if self.cells in TRACK_KINDS:
            cells = [replace(cell, kind=str(self.cells)) for cell in project.cells or named]
            return with_cells(project, cells)
        path, context = Path(self.cells), Context(options, feedback, project=project)
        return with_listed_cells(project, read_side_table(path, "cells", context), path.name)
