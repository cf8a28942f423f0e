"""Moving machines between stations: to an empty one, or in exchange for the one that is there."""

from collections.abc import Collection

import numpy as np

from dcflp_gui.project.dragging.move import Drop, Move
from dcflp_gui.project.project import Project
from solvers.model.layout import Layout
from solvers.model.placements import Stations


class Docking(Move):
    """The block moves on by a number of stations. Those in its way take the ones that it leaves."""

    def __init__(self, project: Project, machines: Collection[int], held: int) -> None:
        super().__init__(project, machines, held)
        assert isinstance(self.placement, Stations)
        self._all_spots = self.placement.spots
        self._stations = self.placement.nearest(self.before.positions)
        own, count = self._stations[self.block], len(self._all_spots)
        first, last = 0, count - 1
        if not self.placement.kind.closed:
            first, last = self._stations[held] - own.min(), last - own.max() + self._stations[held]
        self.spots, self.home = self._all_spots[first : last + 1], int(self._stations[held] - first)

    def drop(self, slot: int) -> Drop:
        own = self._stations[self.block]
        taken = (own + slot - self.home) % len(self._all_spots)
        positions = self.before.positions.copy()
        positions[self.block] = self._all_spots[taken]
        newly_taken, left = taken[~np.isin(taken, own)], own[~np.isin(own, taken)]
        for station, vacant in zip(newly_taken.tolist(), left.tolist(), strict=False):
            positions[(self._stations == station) & ~self.is_lifted] = self._all_spots[vacant]
        order = self.before.machines
        return Drop(self.placement.layout(order, positions[order]), slot)

    @classmethod
    def swapped(cls, project: Project, first: int, second: int) -> Layout:
        positions = project.layout.positions.copy()
        positions[[first, second]] = positions[[second, first]]
        return project.placement.layout_at(positions)

    @classmethod
    def placed(cls, project: Project, machine: int, position: float) -> Layout:
        """The layout with this machine on the nearest empty station, if there is one."""
        move, positions = cls(project, [machine], machine), project.layout.positions
        taken = np.isin(move.spots, np.delete(positions, machine))
        if taken.all():
            return project.layout
        ways = np.where(taken, np.inf, np.abs(move.way_to(move.spots, position)))
        return move.drop(int(ways.argmin())).layout

    @classmethod
    def reversed(cls, project: Project) -> Layout:
        """The layout with the order reversed. The same stations stay empty."""
        return project.placement.layout(project.order[::-1], project.layout.positions_in_order)
