"""The parts of a project. Each is immutable, and checks what it can tell on its own."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

from dcflp_gui.project.colours import hex_colour
from solvers import InputError, Rule
from solvers.model.numbers import number_fault

OUTSIDE, INSIDE = SIDES = "outside", "inside"


def name_key(name: str) -> str:
    """Names that differ only in letter case or spacing mean the same machine."""
    return " ".join(name.split()).casefold()


def free_name(stem: str, taken: Iterable[str], first_number: int = 2) -> str:
    """`stem` and the lowest number that gives a name not yet taken."""
    keys = {name_key(name) for name in taken}
    names = (f"{stem} {number}" for number in count(first_number))
    return next(name for name in names if name_key(name) not in keys)


def check_number(what: str, value: float, *, zero_allowed: bool) -> None:
    if fault := number_fault(value, zero_allowed=zero_allowed):
        raise InputError(f"{what} is {value:g}: {fault}")


@dataclass(frozen=True)
class Machine:
    """`colour` becomes ``#rrggbb``, or is empty to take the colour of the group.

    `position`, on free track, and the name of its `station` say where the list has it stand.
    `cell` names its cell, and counts while the project has cells. With no `move_cost`, it has
    the project's. On a floor it reaches its `depth` away from the track, on the outside unless its
    `side` says otherwise. If it is `held`, finding cells leaves it in its own.
    """

    name: str
    length: float = 1.0
    group: str = ""
    colour: str = ""
    note: str = ""
    position: float | None = None
    station: str = ""
    cell: str = ""
    move_cost: float | None = None
    depth: float | None = None
    side: str = ""
    held: bool = False

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("a machine needs a name")
        check_number(f"the length of {self.name}", self.length, zero_allowed=False)
        if self.position is not None:
            check_number(f"the position of {self.name}", self.position, zero_allowed=True)
        if self.move_cost is not None:
            check_number(f"the move cost of {self.name}", self.move_cost, zero_allowed=True)
        if self.depth is not None:
            check_number(f"the depth of {self.name}", self.depth, zero_allowed=False)
        if self.side not in ("", *SIDES):
            raise InputError(f"the side of {self.name} is '{self.side}': write outside or inside")
        colour = hex_colour(self.colour)
        if colour is None:
            raise InputError(
                f"the colour of {self.name} is '{self.colour}': write it as #rrggbb, or as a "
                "word such as red"
            )
        object.__setattr__(self, "colour", colour)


@dataclass(frozen=True)
class Routing:
    """A product's way through the plant. `steps` are machine indices."""

    product: str
    quantity: float
    load_size: float | None
    steps: tuple[int, ...]

    def __post_init__(self) -> None:
        check_number(f"the quantity of {self.product}", self.quantity, zero_allowed=True)
        if self.load_size is not None:
            check_number(f"the load size of {self.product}", self.load_size, zero_allowed=False)

    @property
    def trips(self) -> float:
        """Trips along each step. A part load takes a whole trip."""
        if self.load_size is None:
            return self.quantity
        # As decimals: in binary, 2.1 / 0.3 is a little more than 7.
        return float(math.ceil(Fraction(str(self.quantity)) / Fraction(str(self.load_size))))


@dataclass(frozen=True)
class PlacementRule:
    """A rule that can be switched off. The origin is a setting of the project, not one of these."""

    rule: Rule
    enabled: bool = True


@dataclass(frozen=True)
class Settings:
    """`price` is money for one unit of loaded travel; `period` is what the flows are counted in."""

    title: str = ""
    length_unit: str = "m"
    flow_unit: str = "trips"
    period: str = ""
    clearance: float = 0.0
    price: float | None = None
    currency: str = ""

    def __post_init__(self) -> None:
        check_number("the clearance", self.clearance, zero_allowed=True)
        if self.price is not None:
            check_number("the price", self.price, zero_allowed=True)


@dataclass(frozen=True)
class RunRecord:
    """An optimization: how to repeat it, and what it found for the data with this `fingerprint`.

    `start` is the order that it started from. It is empty if it started from none, and None if
    that is not known: the file is of version 1, or machines have come or gone since.
    `lower_bound` is about the goal's `value`, which is None where that is the cost.
    Regret is measured from `least_costs`, one for each demand. With cells, `bounds` has one on the
    travel in each, and last on the main track. If the run `took_fallback`, all of it is about the
    goal travel, which it had to take in place of what the goal auto means for this data.
    """

    method: str
    time_limit: float
    seed: int
    threads: int | None
    relaxation: str
    version: str
    seconds: float
    cost: float
    lower_bound: float | None
    fingerprint: str
    start: tuple[int, ...] | None = None
    value: float | None = None
    least_costs: tuple[float, ...] = ()
    least_is_proven: bool = False
    bounds: tuple[float | None, ...] = ()
    took_fallback: bool = False

    @property
    def reached(self) -> float:
        """The goal's value."""
        return self.cost if self.value is None else self.value
