"""Layouts as a project keeps them: an order, and what positions go with it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from solvers import InputError
from solvers.model.layout import Layout
from solvers.model.placements import PLACEMENTS, Placement

# The centre of each machine, by its index; None for one that has yet to be given a spot.
Centres = tuple[float | None, ...]
WITH_POSITIONS = tuple(name for name, each in PLACEMENTS.items() if each.has_positions)


@dataclass(frozen=True)
class Positions:
    """What a layout has besides its order, for each placement on which it has stood.

    With none for the present placement, its machines stand one after the other from position 0.
    `left_end` is the machine with which it began as a row, kept while it is a loop.
    """

    free: Centres | None = None
    stations: Centres | None = None
    left_end: int | None = None

    @classmethod
    def of(cls, layout: Layout, placement: Placement) -> Self:
        """The least that gives this layout from its order."""
        if not placement.has_positions or placement.layout(layout.order) == layout:
            return cls()
        return cls().with_centres(placement, tuple(layout.positions.tolist()))

    def on(self, placement: Placement) -> Centres | None:
        centres: Centres | None = getattr(self, placement.name, None)
        return centres

    def with_centres(self, placement: Placement, centres: Centres | None) -> Self:
        changes = {placement.name: centres} if placement.has_positions else {}
        return replace(self, **changes)  # type: ignore[arg-type]

    def layout(self, order: Sequence[int], placement: Placement) -> Layout:
        centres = self.on(placement)
        if centres is None:
            return placement.layout(order)
        return placement.completed(order, np.array(centres, dtype=np.float64))

    def renumbered(self, sources: Sequence[int]) -> "Positions":
        """For the machines with these former indices. A negative one is that of a new machine."""

        def followed(centres: Centres | None) -> Centres | None:
            return centres and tuple(centres[each] if each >= 0 else None for each in sources)

        left_end = sources.index(self.left_end) if self.left_end in sources else None
        return Positions(followed(self.free), followed(self.stations), left_end)

    def check(self, size: int) -> None:
        for centres in filter(None, (getattr(self, name) for name in WITH_POSITIONS)):
            if len(centres) != size or not all(math.isfinite(each or 0.0) for each in centres):
                raise InputError(f"a layout's positions must be {size} finite numbers")


@dataclass(frozen=True)
class NamedLayout:
    name: str
    order: tuple[int, ...]
    positions: Positions = Positions()

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("a layout needs a name")
