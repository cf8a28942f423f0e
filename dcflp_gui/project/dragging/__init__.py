"""Rearranging a layout by hand, in the way that suits its placement."""

from collections.abc import Collection

from dcflp_gui.project.dragging.free import Sliding
from dcflp_gui.project.dragging.move import Drop, Move, in_track_order
from dcflp_gui.project.dragging.packed import Inserting
from dcflp_gui.project.dragging.stations import Docking
from dcflp_gui.project.project import Project
from solvers.model.placements import FreeTrack, Packed, Stations

__all__ = ["Drop", "Move", "in_track_order", "move_of", "move_type"]

MOVES: dict[str, type[Move]] = {
    Packed.name: Inserting,
    FreeTrack.name: Sliding,
    Stations.name: Docking,
}


def move_type(project: Project) -> type[Move]:
    """How machines move on the project's track."""
    return MOVES[project.track.placement]


def move_of(project: Project, machines: Collection[int], held: int) -> Move:
    """These machines, lifted out of the current layout. `held` is one of them."""
    return move_type(project)(project, machines, held)
