"""Layouts as a project keeps them: where the machines stand, and on which track and cells."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from dcflp_gui.project.cells.settings import CellSettings
from dcflp_gui.project.floor.drawn_track import DrawnTrack
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.track_settings import TrackSettings
from solvers import InputError
from solvers.model.layout import Layout
from solvers.model.numbers import Flags
from solvers.model.placements import Placement
from solvers.model.track import INSIDE, OUTSIDE, SIDES

# The centre of each machine, by its index; None for one that has yet to be given a spot.
Centres = tuple[float | None, ...]
# The side of each machine, by its index. It is empty if all stand outside.
Sides = tuple[str, ...]


@dataclass(frozen=True)
class Configuration:
    """What a layout stands on: the track, its `path` on the floor, and the cells.

    `machine_cells` names the cell of each machine, and is empty with no cells.
    """

    track: TrackSettings = field(default_factory=TrackSettings)
    path: DrawnTrack | None = None
    cells: tuple[CellSettings, ...] = ()
    machine_cells: tuple[str, ...] = ()

    def assigned_as(self, machines: Sequence[Machine]) -> Self:
        """The same track and cells, with the cell that each of these machines has."""
        cells = tuple(machine.cell for machine in machines) if self.cells else ()
        return replace(self, machine_cells=cells)

    def assign(self, machine: Machine, index: int) -> Machine:
        """The machine with the cell that this configuration has at `index`."""
        if self.machine_cells and self.machine_cells[index] != machine.cell:
            return replace(machine, cell=self.machine_cells[index])
        return machine


@dataclass(frozen=True)
class NamedLayout:
    """A layout as a project keeps it.

    With no `positions`, the machines of `order` stand one after the other from position 0.

    Each kept layout has a `configuration` and `sides` of its own: a project gives its present ones
    to a layout that joins it with none. The layouts of a plan or a trade-off stand on the project's
    track, and in single file on its sides.
    """

    name: str
    order: tuple[int, ...]
    positions: Centres | None = None
    configuration: Configuration | None = None
    sides: Sides | None = None

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("a layout needs a name")
        if not set(self.sides or ()) <= set(SIDES):
            raise InputError("the side of a machine is outside or inside")

    def renumbered(
        self, machines: Sequence[Machine], sources: Sequence[int], order: tuple[int, ...]
    ) -> Self:
        """The layout for `machines`, which had the indices in `sources`, negative if new."""
        configuration = self.configuration
        if configuration is not None:
            assigned = [
                machine if source < 0 else configuration.assign(machine, source)
                for machine, source in zip(machines, sources, strict=True)
            ]
            configuration = configuration.assigned_as(assigned)
        positions = renumbered_centres(self.positions, sources)
        sides = renumbered_sides(self.sides, machines, sources)
        return replace(
            self, order=order, positions=positions, configuration=configuration, sides=sides
        )


def layout_from(
    placement: Placement, order: Sequence[int], centres: Centres | None, sides: Sides | None = None
) -> Layout:
    """The layout that an order, its centres and its sides stand for."""
    inside = placement.inside if sides is None else inside_of(sides, placement.size)
    if centres is None or not placement.has_positions:
        return placement.layout(order, sides=inside[list(order)])
    return placement.completed(order, np.array(centres, dtype=np.float64), inside)


def centres_of(placement: Placement, layout: Layout) -> Centres | None:
    """The centres to keep for a layout, or None if its order and sides say all.

    With both sides in use they do not, since the order changes when a length does.
    """
    if not placement.has_positions:
        return None
    is_lined_up = placement.layout(layout.order, sides=layout.inside[layout.machines]) == layout
    return (
        None if is_lined_up and not placement.has_both_sides else tuple(layout.positions.tolist())
    )


def sides_of(sides: Iterable[str]) -> Sides:
    """The sides to keep, from one for each machine, where a blank is the outside."""
    kept = tuple(side or OUTSIDE for side in sides)
    return kept if INSIDE in kept else ()


def inside_of(sides: Sides, size: int) -> Flags:
    """Which of `size` machines stand inside."""
    return np.array([side == INSIDE for side in sides]) if sides else np.zeros(size, dtype=np.bool_)


def renumbered_sides(
    sides: Sides | None, machines: Sequence[Machine], sources: Sequence[int]
) -> Sides | None:
    """The sides of machines that had the indices in `sources`. A new one has its listed side."""
    if sides is None:
        return None
    both = zip(machines, sources, strict=True)
    return sides_of(
        machine.side if source < 0 else sides[source] if sides else "" for machine, source in both
    )


def renumbered_centres(centres: Centres | None, sources: Sequence[int]) -> Centres | None:
    """The centres of machines that had the indices in `sources`, negative if new."""
    if not centres or not sources:
        return None
    return tuple(centres[source] if source >= 0 else None for source in sources)
