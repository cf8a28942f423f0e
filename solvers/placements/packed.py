"""Machines next to each other, on a track that is as long as they are."""

from collections.abc import Sequence

import numpy as np

from solvers.arrays import Floats, Longs
from solvers.layout import Layout, turned_to
from solvers.placements.placement import (
    BY_INDEX,
    Misfit,
    Naming,
    Placement,
    centres_in_line,
    touching,
)


class Packed(Placement):
    """The order says it all. Position 0 is the origin's centre, or a row's left end."""

    name = "packed"
    label = "Packed"
    has_positions = False

    def misfits(self, layout: Layout, naming: Naming = BY_INDEX) -> list[Misfit]:
        return []

    def lack_of_room(self, naming: Naming = BY_INDEX) -> str | None:
        return None

    def fitted(self, order: Sequence[int] | Longs) -> Layout:
        return self.layout(order)

    def stretches(self, layout: Layout) -> Floats:
        stretches = touching(self.lengths[layout.machines])
        if not self.kind.closed:
            stretches[-1:] = 0.0
        return stretches

    def _lined_up(self, machines: Longs) -> Layout:
        if self.kind.closed:
            machines = turned_to(machines, self.origin)
        centres = centres_in_line(self.lengths[machines], from_centre=self.kind.closed)
        positions = np.empty(self.size)
        positions[machines] = self._tidied(centres)
        return Layout(tuple(machines.tolist()), positions)
