"""Moving machines between stations: to an empty one, or in exchange for the one that is there."""

from collections.abc import Collection, Mapping

import numpy as np

from dcflp_gui.project.dragging.move import Drop, Move
from dcflp_gui.project.project import Project
from solvers import InputError
from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats, Longs
from solvers.model.placements import Stations
from solvers.model.room import NOWHERE, nearest_in
from solvers.model.track import SIDES


class Docking(Move):
    """The block moves on by a number of stations. Those in its way take the ones that it leaves.

    When `held` changes sides, so does each machine of the block.
    """

    placement: Stations

    def __init__(self, project: Project, machines: Collection[int], held: int) -> None:
        super().__init__(project, machines, held)
        placement = self.placement
        self._stations = placement.stations_of(self.before)
        self._files = placement.files(np.arange(len(placement.spots)), placement.is_inner)
        self._ranks = np.argsort(np.concatenate(self._files))
        self._ranks[placement.is_inner] -= len(self._files[0])
        own, start = self._stations[self.block], int(self._stations[held])
        # Each machine is so many stations on from the one of its side that is level with `held`.
        self._is_across = placement.is_inner[own] != placement.is_inner[start]
        self._steps = self._ranks[own] - self._ranks[self._level_with(start)]
        self._slots = np.array(
            [each for each in np.concatenate(self._files) if self._targets(each) is not None]
        )
        self.spots, self.home = placement.spots[self._slots], int(np.argmax(self._slots == start))
        self.inside = np.array(self.sides)[placement.is_inner[self._slots].astype(np.int64)]

    def drop(self, slot: int) -> Drop:
        own, taken = self._stations[self.block], self._targets(self._slots[slot])
        assert taken is not None
        stations, has_moved = self._stations.copy(), self.is_lifted.copy()
        stations[self.block] = taken
        newly_taken, left = taken[~np.isin(taken, own)], own[~np.isin(own, taken)]
        for station, vacant in zip(newly_taken.tolist(), left.tolist(), strict=False):
            is_in_the_way = (self._stations == station) & ~self.is_lifted
            stations[is_in_the_way], has_moved[is_in_the_way] = vacant, True
        placement, order, inside = self.placement, self.before.machines, self.before.inside
        positions = np.where(has_moved, placement.spots[stations], self.before.positions)
        if placement.has_both_sides:
            inside = np.where(has_moved, placement.is_inner[stations], inside)
        return Drop(placement.layout(order, positions[order], inside[order]), slot)

    def room(self, inside: bool) -> Floats:
        if len(self.block) > 1:
            return NOWHERE
        before = self.before
        return self.project.model.room.among(self.held, inside, before.positions, before.inside)

    @classmethod
    def placed(cls, project: Project, wanted: Mapping[int, float], inside: Flags) -> Layout:
        """Put each machine on the nearest empty station of its side, if it can one that fits."""
        placement, positions = project.placement, project.layout.positions.copy()
        assert isinstance(placement, Stations)
        positions[list(wanted)] = np.nan
        for machine, position in wanted.items():
            side = bool(inside[machine])
            in_file = (inside == side) | (not placement.has_both_sides)
            spots = placement.spots[placement.is_inner == (side and placement.has_both_sides)]
            empty = np.repeat(np.setdiff1d(spots, positions[in_file])[:, None], 2, axis=1)
            if not len(empty) and side == project.layout.inside[machine]:
                return project.layout
            if not len(empty):
                noun, name = project.settings.station_noun, project.names[machine]
                raise InputError(f"the {SIDES[side]} has no empty {noun} for {name}")
            fitting = project.model.room.among(machine, side, positions, inside)
            lap = placement.kind.lap(placement.length)
            positions[machine] = nearest_in(fitting if len(fitting) else empty, position, lap)[0]
        return placement.layout_at(positions, inside)

    @classmethod
    def reversed(cls, project: Project) -> Layout:
        """The layout with the order of each side reversed. The same stations stay empty."""
        layout, positions = project.layout, project.layout.positions.copy()
        for file in project.placement.files(layout.machines, layout.inside):
            positions[file] = positions[file[::-1]]
        return project.placement.layout_at(positions, layout.inside)

    def _level_with(self, station: int) -> Longs:
        """For each machine of the block, this station or the nearest one across the track."""
        if not self._is_across.any():
            return np.full(len(self.block), station)
        placement = self.placement
        opposite = placement.nearest(placement.spots[[station]], ~placement.is_inner[[station]])
        return np.where(self._is_across, opposite, station)

    def _targets(self, station: int) -> Longs | None:
        """The block's stations with `held` on this one. None if a side has too few for that."""
        level = self._level_with(station)
        ranks, targets = self._ranks[level] + self._steps, np.empty_like(level)
        for side, file in enumerate(self._files):
            own = self.placement.is_inner[level] == side
            if not own.any():
                continue
            first, last = ranks[own].min(), ranks[own].max()
            if (last - first if self.placement.kind.closed else last) >= len(file):
                return None
            if first < 0 and not self.placement.kind.closed:
                return None
            targets[own] = file[ranks[own] % len(file)]
        return targets
