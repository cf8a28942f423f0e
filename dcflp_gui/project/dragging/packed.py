"""Moving machines on a packed track: the others make room."""

from collections.abc import Collection

import numpy as np

from dcflp_gui.project.dragging.move import Drop, Move
from dcflp_gui.project.project import Project
from solvers.model.demand import Demand
from solvers.model.layout import Layout
from solvers.model.numbers import Floats


class Inserting(Move):
    """Some machines, but not all, go as one block into a joint between the `rest`.

    On a loop ``rest[0]`` stays where it is. It is the origin or, if that is lifted, far from it.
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
            self.rest = order[~self.is_lifted[order]]
            self.home, start = int((~self.is_lifted[order[:place]]).sum()), 0.0
        # How many of the rest stand before each slot.
        self._counts = np.arange(int(closed), len(self.rest) + 1)
        self._joints = start + np.append(0.0, np.cumsum(lengths[self.rest]))
        ahead = lengths[self.block[: self.block.index(held)]].sum()
        self.spots = self._joints[self._counts] + ahead + lengths[held] / 2

    def drop(self, slot: int) -> Drop:
        layout = self.placement.layout(np.insert(self.rest, self._counts[slot], self.block))
        return Drop(layout, slot, float(self.spots[slot] - layout.positions[self.held]))

    @classmethod
    def swapped(cls, project: Project, first: int, second: int) -> Layout:
        partner = {first: second, second: first}
        return project.placement.layout([partner.get(each, each) for each in project.order])

    @classmethod
    def reversed(cls, project: Project) -> Layout:
        return project.placement.layout(project.order[::-1])

    @property
    def _estimates_are_exact(self) -> bool:
        """Going both ways, a load may come to take the other way, or meet another of the block."""
        kind = self.placement.kind
        return not kind.two_way or (not kind.closed and len(self.block) == 1)

    def _estimates(self) -> Floats:
        """The block lengthens each trip of the rest that crosses its joint, and has its own."""
        lengths, rest = self.placement.lengths, self.rest
        width = lengths[self.block].sum()
        flows = self.project.flows.copy()
        flows[self.block] = flows[:, self.block] = 0.0
        loads = self.placement.loads(self.before, Demand(flows))
        crossing = np.append(0.0, loads[self.before.places[rest]])[self._counts]
        centres = np.zeros(len(lengths))
        centres[rest] = self._joints[1:] - lengths[rest] / 2
        offsets = centres[None, :] - self._joints[self._counts, None]
        estimates: Floats = width * crossing
        return estimates + self._own_travel(offsets + np.copysign(width / 2, offsets))
