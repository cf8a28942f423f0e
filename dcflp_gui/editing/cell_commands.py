"""Commands on the cells. Each is one undo step; one that is refused raises `InputError`."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from dcflp_gui.editing.commands import change_machines
from dcflp_gui.editing.document import Document
from dcflp_gui.project.cells.changes import CellMove, with_cells, with_main_order
from dcflp_gui.project.cells.settings import CellSettings, named_cells
from dcflp_gui.project.optimization import with_hand_layout_kept
from dcflp_gui.project.parts import free_name, name_key
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text
from solvers import InputError

FIRST_NAME = "Cell 1"


def use_cells(document: Document, wanted: bool) -> None:
    """Put the machines into the cells that they name, or back on one track.

    If none names a cell, all go into one. They keep the names of their cells in any case.
    """
    project = document.project
    if not wanted:
        document.apply("Use one track", with_cells(project, ()))
        return
    if not named_cells(project.machines):
        machines = tuple(replace(machine, cell=FIRST_NAME) for machine in project.machines)
        project = replace(project, machines=machines)
    cells = named_cells(project.machines) or (CellSettings(FIRST_NAME),)
    document.apply("Use cells", with_cells(project, cells))


def edited_cells(project: Project, cells: Sequence[CellSettings]) -> Project:
    """The project with each cell replaced by the one at its index. Machines follow a new name."""
    names = {name_key(old.name): new.name for old, new in zip(project.cells, cells, strict=False)}
    machines = tuple(
        replace(machine, cell=names.get(name_key(machine.cell), machine.cell))
        for machine in project.machines
    )
    return with_cells(replace(project, machines=machines, cells=tuple(cells)), cells)


def delete_cells(document: Document, indices: Collection[int]) -> None:
    """Delete these cells. One that still has machines is refused."""
    project = document.project
    in_use = {name_key(machine.cell) for machine in project.machines}
    for index, cell in enumerate(project.cells):
        if index in indices and name_key(cell.name) in in_use:
            raise InputError(f"{cell.name} still has machines: move them to other cells first")
    kept = [cell for index, cell in enumerate(project.cells) if index not in indices]
    document.apply("Delete cells", with_cells(project, kept))


def drop_in_cell(document: Document, move: CellMove, joint: int) -> None:
    """End a move of machines to a cell by putting them into this joint."""
    machines = move.project.machines
    names = names_text([machines[each].name for each in move.block], 2)
    cell = machines[move.block[0]].cell
    stay = all(document.project.machines[each].cell == cell for each in move.block)
    document.apply(f"Move {names}" if stay else f"Move {names} to {cell}", move.dropped(joint))


def move_to_cell(document: Document, machines: Collection[int], cell: str | None) -> None:
    """Move the machines to the best place in that cell, or with None into a new cell."""
    project = document.project
    name = cell or free_name("Cell", [each.name for each in project.cells], len(project.cells) + 1)
    move = CellMove(project, machines, name)
    drop_in_cell(document, move, move.best_joint())


def reorder_cells(document: Document, cells: Sequence[int], label: str) -> None:
    """Let the cells stand in this order along the main track."""
    document.apply(label, with_main_order(document.project, cells))


def hold_machines(document: Document, machines: Collection[int], held: bool) -> None:
    """Hold these machines in their cells when cells are found, or release them."""
    label = "Hold in the cell" if held else "Stop holding in the cell"
    change_machines(document, {machine: {"held": held} for machine in machines}, label)


def adopt_cells(document: Document, basis: Project, found: Project, label: str) -> None:
    """Take the cells, layout and proof of `found`, which was worked out from `basis`."""
    project = document.project
    if (project.fingerprint, project.machines) != (basis.fingerprint, basis.machines):
        raise InputError("the data has changed since the search began")
    project = with_hand_layout_kept(project)
    parts = ("machines", "cells", "order", "kept_origin", "last_run", "is_by_hand")
    if found.configuration != project.configuration:
        project = project.with_listed_kept()
    document.apply(label, replace(project, **{part: getattr(found, part) for part in parts}))
