"""Moving machines on a packed track: the others make room."""

from collections.abc import Collection, Mapping

import numpy as np

from dcflp_gui.project.dragging.move import Drop, Move, swapped_sides
from dcflp_gui.project.project import Project
from solvers.model.demand import Demand
from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats


class Inserting(Move):
    """Some machines, but not all, go as one block into a joint between the `rest`.

    On a loop ``rest[0]`` stays where it is. It is the origin or, if that is lifted, far from it.
    In a corridor, each side has joints of its own.
    """

    def __init__(self, project: Project, machines: Collection[int], held: int) -> None:
        super().__init__(project, machines, held)
        order, lengths = self.before.machines, self.placement.lengths
        place, closed = int(self.before.places[held]), self.placement.kind.closed
        if closed:
            onwards = np.roll(order, -place)
            onwards = onwards[~self.is_lifted[onwards]]
            first = len(onwards) // 2
            if not self.is_lifted[order[0]]:
                first = int((onwards == order[0]).argmax())
            self.rest, self.home = np.roll(onwards, -first), len(onwards) - 1 - first
            start = self.before.positions[self.rest[0]] - lengths[self.rest[0]] / 2
        else:
            self.rest, start = order[~self.is_lifted[order]], 0.0
        self._files = self.placement.files(self.rest, self.before.inside)
        # For each slot, how many of its side's file stand before it, and where that joint is.
        counts = [np.arange(int(closed), len(file) + 1) for file in self._files]
        joints = [start + np.cumsum(np.append(0.0, lengths[file])) for file in self._files]
        self._counts = np.concatenate(counts)
        self._joints = np.concatenate([each[int(closed) :] for each in joints])
        self.inside = np.repeat(self.sides, list(map(len, counts)))
        lead = lengths[self.block[: self.block.index(held)]].sum() + lengths[held] / 2
        self.spots = self._joints + lead
        if not closed:
            behind = self.before.places[self._files[self.sides.index(self.own_side)]] < place
            self.home = int(np.argmax(self.inside == self.own_side) + behind.sum())

    def drop(self, slot: int) -> Drop:
        files, inside = list(self._files), self.before.inside
        own = self.sides.index(self.inside[slot])
        files[own] = np.insert(files[own], self._counts[slot], self.block)
        if self.placement.has_both_sides:
            inside = np.where(self.is_lifted, self.inside[slot], inside)
        order = np.concatenate(files)
        layout = self.placement.layout(order, sides=inside[order])
        return Drop(layout, slot, float(self.spots[slot] - layout.positions[self.held]))

    def shown_spot(self, slot: int, present: int | None) -> float:
        """A joint of the others, which the block pushes on if it now stands before that."""
        joint, width = float(self._joints[slot]), float(self.placement.lengths[self.block].sum())
        if present is None or self.inside[slot] != self.inside[present]:
            return joint
        return joint + width * float(np.sign(slot - present) + 1) / 2

    @classmethod
    def swapped(cls, project: Project, first: int, second: int) -> Layout:
        partner = {first: second, second: first}
        order = [partner.get(each, each) for each in project.order]
        return project.placement.layout(order, sides=swapped_sides(project, first, second)[order])

    @classmethod
    def reversed(cls, project: Project) -> Layout:
        order = project.layout.machines[::-1]
        return project.placement.layout(order, sides=project.layout.inside[order])

    @classmethod
    def placed(cls, project: Project, wanted: Mapping[int, float], inside: Flags) -> Layout:
        """The current order with these sides, since a packed track has no other positions."""
        order = project.layout.machines
        return project.placement.layout(order, sides=inside[order])

    @property
    def _estimates_are_exact(self) -> bool:
        """Not on a two-way track, where a load may take the other way after the move."""
        kind = self.placement.kind
        if not self.placement.rides_between_centres:
            return False
        return not kind.two_way or (not kind.closed and len(self.block) == 1)

    def _estimates(self) -> Floats:
        """The block lengthens each trip of the rest that crosses its joint, and has its own."""
        if not self.placement.rides_between_centres:
            return super()._estimates()
        lengths, rest = self.placement.lengths, self.rest
        width = lengths[self.block].sum()
        flows = self.project.flows.copy()
        flows[self.block] = flows[:, self.block] = 0.0
        loads = self.placement.loads(self.before, Demand(flows))
        crossing = np.append(0.0, loads[self.before.places[rest]])[self._counts]
        centres = np.zeros(len(lengths))
        centres[rest] = self._joints[-len(rest) :] - lengths[rest] / 2
        offsets = centres[None, :] - self._joints[:, None]
        estimates: Floats = width * crossing
        return estimates + self._own_travel(offsets + np.copysign(width / 2, offsets))

    def _own_travel(self, offsets: Floats) -> Floats:
        """The travel from and to the block, by the `offsets` from each slot to each machine."""
        flows, others = self.project.flows, ~self.is_lifted
        leaving, arriving = flows[self.block].sum(axis=0), flows[:, self.block].sum(axis=1)
        kind, length = self.placement.kind, self.placement.length
        partners = others & (leaving + arriving > 0)
        ways = offsets[:, partners] % length if kind.closed else offsets[:, partners]
        travel: Floats = kind.distance(ways, length) @ leaving[partners]
        travel += kind.distance(-ways, length) @ arriving[partners]
        return travel
