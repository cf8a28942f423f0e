"""Layouts as a project keeps them: where the machines stand, and on which track and cells."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from dcflp_gui.project.cells.settings import CellSettings
from dcflp_gui.project.floor.drawn_track import DrawnTrack
from dcflp_gui.project.parts import OUTSIDE, SIDES, Machine
from dcflp_gui.project.track_settings import TrackSettings
from solvers import InputError
from solvers.model.layout import Layout
from solvers.model.placements import Placement

# The centre of each machine, by its index; None for one that has yet to be given a spot.
Centres = tuple[float | None, ...]


@dataclass(frozen=True)
class Configuration:
    """What a layout stands on: the track, its `path` on the floor, the cells and the sides.

    `machine_cells` names the cell of each machine, and is empty with no cells. `sides` has the side
    of each machine, and is empty if all stand outside.
    """

    track: TrackSettings = field(default_factory=TrackSettings)
    path: DrawnTrack | None = None
    cells: tuple[CellSettings, ...] = ()
    machine_cells: tuple[str, ...] = ()
    sides: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not set(self.sides) <= set(SIDES):
            raise InputError("the side of a machine is outside or inside")

    def assigned_as(self, machines: Sequence[Machine]) -> Self:
        """The same track and cells, with the cell and the side that each of these machines has."""
        sides = tuple(machine.side or OUTSIDE for machine in machines)
        return replace(
            self,
            machine_cells=tuple(machine.cell for machine in machines) if self.cells else (),
            sides=sides if set(sides) - {OUTSIDE} else (),
        )

    def assign(self, machine: Machine, index: int) -> Machine:
        """The machine with the cell and the side that this configuration has at `index`."""
        side = self.sides[index] if self.sides else OUTSIDE
        if side != (machine.side or OUTSIDE):
            machine = replace(machine, side=side)
        if self.machine_cells and self.machine_cells[index] != machine.cell:
            machine = replace(machine, cell=self.machine_cells[index])
        return machine


@dataclass(frozen=True)
class NamedLayout:
    """With no `positions`, the machines of `order` stand one after the other from position 0.

    Each kept layout has a `configuration` of its own: a project gives its present one to a layout
    that joins it with none. The layouts of a plan or a trade-off stand on the project's.
    """

    name: str
    order: tuple[int, ...]
    positions: Centres | None = None
    configuration: Configuration | None = None

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("a layout needs a name")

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
        return replace(self, order=order, positions=positions, configuration=configuration)


def layout_from(placement: Placement, order: Sequence[int], centres: Centres | None) -> Layout:
    """The layout that an order and its centres stand for."""
    if centres is None or not placement.has_positions:
        return placement.layout(order)
    return placement.completed(order, np.array(centres, dtype=np.float64))


def centres_of(placement: Placement, layout: Layout) -> Centres | None:
    """The centres to keep for a layout, or None if its order says all."""
    if not placement.has_positions or placement.layout(layout.order) == layout:
        return None
    return tuple(layout.positions.tolist())


def renumbered_centres(centres: Centres | None, sources: Sequence[int]) -> Centres | None:
    """The centres of machines that had the indices in `sources`, negative if new."""
    if not centres or not sources:
        return None
    return tuple(centres[source] if source >= 0 else None for source in sources)
