"""The parts of a project. Each is immutable, and checks what it can tell on its own."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from typing import Self

from solvers import InputError, Rule
from solvers.model.hall import check_points
from solvers.model.numbers import checked_number
from solvers.model.track import check_side

SUBJECTS = ("flows", "lengths", "quantities", "places")


def hex_colour(text: str) -> str | None:
    """A CSS colour name or any of Qt's hexadecimal forms, as ``#rrggbb``.

    An empty text stays empty, and any other text gives None.
    """
    if not text or re.fullmatch("#[0-9a-fA-F]{6}", text):
        return text
    from PIL import ImageColor

    word = text.replace(" ", "").lower()
    if word in ImageColor.colormap:
        return f"#{bytes(ImageColor.getrgb(word)).hex()}"
    if not re.fullmatch("#[0-9a-f]+", word):
        return None
    digits = word[1:]
    match len(digits):
        case 3:
            return "#" + "".join(2 * digit for digit in digits)
        case 6 | 8:  # Of eight, the first two are the opacity.
            return f"#{digits[-6:]}"
        case 9 | 12:
            step = len(digits) // 3
            return "#" + "".join(digits[at : at + 2] for at in range(0, len(digits), step))
    return None


def counts_slots(length_unit: str) -> bool:
    """Whether this is the unit of a turret."""
    return length_unit.strip().lower().removesuffix("s") in ("slot", "pocket")


def name_key(name: str) -> str:
    """What names are compared by. Letter case and spacing make no difference."""
    return " ".join(name.split()).casefold()


def free_name(stem: str, taken: Iterable[str], first_number: int = 2) -> str:
    """`stem` and the lowest number that gives a name not yet taken."""
    keys = {name_key(name) for name in taken}
    names = (f"{stem} {number}" for number in count(first_number))
    return next(name for name in names if name_key(name) not in keys)


def unique_name(name: str, taken: Collection[str]) -> str:
    """The name itself if it is free, and otherwise the name with a number."""
    return free_name(name, taken) if name_key(name) in map(name_key, taken) else name


def check_unique(names: Iterable[str], what: str) -> None:
    """Refuse a name that stands twice. `what` is the kind of thing, such as "machine"."""
    seen: set[str] = set()
    for name in names:
        if name_key(name) in seen:
            raise InputError(f"there is already a {what} named '{name}'")
        seen.add(name_key(name))


@dataclass(frozen=True)
class Machine:
    """One row of the machine list.

    `colour` becomes ``#rrggbb``, or is empty to take the colour of the group. `position`, on free
    track, the name of its `station` and its `side` say where the list has it stand. `cell` names
    its cell, and counts while the project has cells. If it is `held`, finding cells leaves it in
    its own. With no `move_cost`, it has the project's.

    On a floor it reaches its `depth` away from the track. `x` and `y` are the centre of the
    footprint that it has there today, and `rotation` is in degrees anticlockwise from the x axis.
    With no rotation it stands square to the track.

    Loads reach it at the offset `infeed` from its centre, and leave it at the offset `outfeed`.
    Both count towards rising positions.

    Machines with the same code in `work_centre` share its trips, equally or each by its `share`.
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
    x: float | None = None
    y: float | None = None
    rotation: float | None = None
    infeed: float | None = None
    outfeed: float | None = None
    work_centre: str = ""
    share: float | None = None

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("a machine needs a name")
        checked_number(f"the length of {self.name}", self.length, zero_allowed=False)
        if self.position is not None:
            checked_number(f"the position of {self.name}", self.position, zero_allowed=True)
        if self.move_cost is not None:
            checked_number(f"the move cost of {self.name}", self.move_cost, zero_allowed=True)
        if self.depth is not None:
            checked_number(f"the depth of {self.name}", self.depth, zero_allowed=False)
        if self.side:
            check_side(f"the side of {self.name}", self.side)
        check_points([complex(self.x or 0, self.y or 0), self.rotation or 0], self.name)
        for name, offset in (("infeed", self.infeed), ("outfeed", self.outfeed)):
            if offset is not None and not abs(offset) <= self.length / 2:
                raise InputError(
                    f"the {name} of {self.name} is {offset:g}, which is outside the machine: it "
                    f"counts from the centre, at most {self.length / 2:g} either way"
                )
        if self.share is not None and not 0 <= self.share <= 1:
            raise InputError(
                f"the share of {self.name} is {100 * self.share:g} %: it must be from 0 to 100 %"
            )
        colour = hex_colour(self.colour)
        if colour is None:
            raise InputError(
                f"the colour of {self.name} is '{self.colour}': write it as #rrggbb, or as a "
                "word such as red"
            )
        object.__setattr__(self, "colour", colour)

    @property
    def has_feed_points(self) -> bool:
        """Whether its infeed or its outfeed is given."""
        return (self.infeed, self.outfeed) != (None, None)

    @property
    def centre(self) -> complex | None:
        """`x` and `y` as a point, if both are known."""
        return None if self.x is None or self.y is None else complex(self.x, self.y)


@dataclass(frozen=True)
class Routing:
    """A product's way through the plant. `steps` are machine indices.

    A step goes to its machine's whole work centre, unless its index in `steps` is `pinned`.
    """

    product: str
    quantity: float
    load_size: float | None
    steps: tuple[int, ...]
    pinned: frozenset[int] = frozenset()

    def __post_init__(self) -> None:
        checked_number(f"the quantity of {self.product}", self.quantity, zero_allowed=True)
        if self.load_size is not None:
            checked_number(f"the load size of {self.product}", self.load_size, zero_allowed=False)

    @property
    def trips(self) -> float:
        """Trips along each step. A part load takes a whole trip."""
        if self.load_size is None:
            return self.quantity
        # As decimals: in binary, 2.1 / 0.3 is a little more than 7.
        return float(math.ceil(Fraction(str(self.quantity)) / Fraction(str(self.load_size))))

    def renumbered(self, targets: Sequence[int]) -> Self:
        """The routing with each machine at its index in `targets`, or skipped if that is -1."""
        kept = [step for step, machine in enumerate(self.steps) if targets[machine] >= 0]
        pinned = frozenset(new for new, old in enumerate(kept) if old in self.pinned)
        return replace(self, steps=tuple(targets[self.steps[step]] for step in kept), pinned=pinned)


@dataclass(frozen=True)
class PlacementRule:
    """A rule that can be switched off. The origin is a setting of the project, not one of these."""

    rule: Rule
    enabled: bool = True

    def renumbered(self, targets: Sequence[int]) -> Self:
        """The rule with each of its machines at its index in `targets`."""
        rule = self.rule
        other = None if rule.other is None else targets[rule.other]
        return replace(self, rule=replace(rule, machine=targets[rule.machine], other=other))


@dataclass(frozen=True)
class Settings:
    """The title, units and price of a project.

    `price` is money for one unit of loaded travel, and `period` is what the flows are counted in.
    """

    title: str = ""
    length_unit: str = "m"
    flow_unit: str = "trips"
    period: str = ""
    clearance: float = 0.0
    price: float | None = None
    currency: str = ""

    def __post_init__(self) -> None:
        checked_number("the clearance", self.clearance, zero_allowed=True)
        if self.price is not None:
            checked_number("the price", self.price, zero_allowed=True)

    @property
    def is_turret(self) -> bool:
        """Whether lengths are counted in slots. The machines are then tools, and nothing drives."""
        return counts_slots(self.length_unit)

    @property
    def machine_noun(self) -> str:
        """The word for what stands along the track."""
        return "tool" if self.is_turret else "machine"

    @property
    def station_noun(self) -> str:
        """The word for a fixed place along the track."""
        return "slot" if self.is_turret else "station"


@dataclass(frozen=True)
class Assumption:
    """A guess that the data leaves open, and that the user has let stand.

    `text` is a whole sentence for the reader of a report, and `about` is one of `SUBJECTS`. One
    about lengths holds while any of the machines in `names` still has length 1, and one about
    quantities while any of the products in `names` still has a quantity of 0 or 1. One about places
    holds while any of the machines in `names` has no position. With no `names`, it holds until new
    flows are imported or the user confirms it.
    """

    text: str
    about: str = "flows"
    names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.about not in SUBJECTS:
            raise InputError(f"an assumption is about {', '.join(SUBJECTS)}, not '{self.about}'")
