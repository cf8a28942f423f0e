"""A layout: where each machine stands."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solvers.errors import InputError
from solvers.model.numbers import Flags, Floats, Longs
from solvers.model.track import INSIDE, SIDES, check_side


@dataclass(frozen=True, eq=False)
class Layout:
    """For each machine, by index, the position of its centre and whether it stands `inside`.

    `order` lists the machines from place 1, the outside first where two face each other. A
    `Placement` makes layouts, so that the order agrees with the positions.
    """

    order: tuple[int, ...]
    positions: Floats
    inside: Flags

    def __post_init__(self) -> None:
        self.positions.setflags(write=False)
        self.inside.setflags(write=False)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Layout)
            and self.order == other.order
            and np.array_equal(self.positions, other.positions)
            and np.array_equal(self.inside, other.inside)
        )

    def __hash__(self) -> int:
        return hash(self.order)

    @cached_property
    def machines(self) -> Longs:
        """`order` as an array."""
        return np.array(self.order, dtype=np.int64)

    @cached_property
    def places(self) -> Longs:
        """For each machine, how many stand before it."""
        return np.argsort(self.machines)

    @property
    def counted_places(self) -> Longs:
        """`places` as rules count them, which is on the machine's own track."""
        return self.places

    @property
    def positions_in_order(self) -> Floats:
        """One for each machine of `order`, as users give and get them."""
        return self.positions[self.machines]

    @property
    def sides(self) -> tuple[str, ...]:
        """The name of each machine's side, by index."""
        return tuple(SIDES[inside] for inside in self.inside.tolist())

    @property
    def sides_in_order(self) -> tuple[str, ...]:
        """The same for each machine of `order`."""
        return tuple(SIDES[inside] for inside in self.inside[self.machines].tolist())


def checked_sides(sides: ArrayLike, size: int, what: str = "sides") -> Flags:
    """Which of `size` machines stand inside, from the names of their sides or from such flags."""
    given = np.array(sides, dtype=None if isinstance(sides, np.ndarray) else object)
    if given.shape != (size,):
        raise InputError(f"{what} must be a list of {size}, one for each machine")
    if given.dtype == np.bool_:
        return given
    for index, side in enumerate(given.tolist()):
        check_side(f"{what}[{index}]", side)
    inside: Flags = given == INSIDE
    return inside


def checked_order(order: ArrayLike, size: int) -> Longs:
    """`order` as an array, if it lists each of `size` machines once."""
    try:
        machines = np.asarray(order)
    except ValueError:
        raise InputError("an order is a flat list of machine indices") from None
    if machines.shape != (size,):
        raise InputError(f"an order is a list of all {size} machine indices, each once")
    if size and machines.dtype.kind not in "iu":
        raise InputError("an order holds machine indices, which are whole numbers from 0")
    machines = machines.astype(np.int64)
    listed = np.zeros(size, dtype=bool)
    listed[machines[(machines >= 0) & (machines < size)]] = True
    if not listed.all():
        raise InputError(f"the order lacks the machine with index {listed.argmin()}")
    return machines


def turned_to(order: Sequence[int] | Longs, first: int) -> Longs:
    """The same loop, written down from the machine `first`."""
    machines = np.asarray(order, dtype=np.int64)
    place = int(np.argmax(machines == first)) if len(machines) else 0
    return np.concatenate([machines[place:], machines[:place]])
