"""The parts of a project. Each is immutable, and checks what it can tell on its own."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from typing import Self

from solvers import InputError, Rule
from solvers.model.hall import check_points
from solvers.model.numbers import number_fault
from solvers.model.track import check_side

# The colour keywords of SVG 1.1, which CSS and Qt share.
_KEYWORDS = """
aliceblue=f0f8ff antiquewhite=faebd7 aqua=00ffff aquamarine=7fffd4 azure=f0ffff beige=f5f5dc
bisque=ffe4c4 black=000000 blanchedalmond=ffebcd blue=0000ff blueviolet=8a2be2 brown=a52a2a
burlywood=deb887 cadetblue=5f9ea0 chartreuse=7fff00 chocolate=d2691e coral=ff7f50
cornflowerblue=6495ed cornsilk=fff8dc crimson=dc143c cyan=00ffff darkblue=00008b darkcyan=008b8b
darkgoldenrod=b8860b darkgray=a9a9a9 darkgreen=006400 darkgrey=a9a9a9 darkkhaki=bdb76b
darkmagenta=8b008b darkolivegreen=556b2f darkorange=ff8c00 darkorchid=9932cc darkred=8b0000
darksalmon=e9967a darkseagreen=8fbc8f darkslateblue=483d8b darkslategray=2f4f4f darkslategrey=2f4f4f
darkturquoise=00ced1 darkviolet=9400d3 deeppink=ff1493 deepskyblue=00bfff dimgray=696969
dimgrey=696969 dodgerblue=1e90ff firebrick=b22222 floralwhite=fffaf0 forestgreen=228b22
fuchsia=ff00ff gainsboro=dcdcdc ghostwhite=f8f8ff gold=ffd700 goldenrod=daa520 gray=808080
green=008000 greenyellow=adff2f grey=808080 honeydew=f0fff0 hotpink=ff69b4 indianred=cd5c5c
indigo=4b0082 ivory=fffff0 khaki=f0e68c lavender=e6e6fa lavenderblush=fff0f5 lawngreen=7cfc00
lemonchiffon=fffacd lightblue=add8e6 lightcoral=f08080 lightcyan=e0ffff lightgoldenrodyellow=fafad2
lightgray=d3d3d3 lightgreen=90ee90 lightgrey=d3d3d3 lightpink=ffb6c1 lightsalmon=ffa07a
lightseagreen=20b2aa lightskyblue=87cefa lightslategray=778899 lightslategrey=778899
lightsteelblue=b0c4de lightyellow=ffffe0 lime=00ff00 limegreen=32cd32 linen=faf0e6 magenta=ff00ff
maroon=800000 mediumaquamarine=66cdaa mediumblue=0000cd mediumorchid=ba55d3 mediumpurple=9370db
mediumseagreen=3cb371 mediumslateblue=7b68ee mediumspringgreen=00fa9a mediumturquoise=48d1cc
mediumvioletred=c71585 midnightblue=191970 mintcream=f5fffa mistyrose=ffe4e1 moccasin=ffe4b5
navajowhite=ffdead navy=000080 oldlace=fdf5e6 olive=808000 olivedrab=6b8e23 orange=ffa500
orangered=ff4500 orchid=da70d6 palegoldenrod=eee8aa palegreen=98fb98 paleturquoise=afeeee
palevioletred=db7093 papayawhip=ffefd5 peachpuff=ffdab9 peru=cd853f pink=ffc0cb plum=dda0dd
powderblue=b0e0e6 purple=800080 red=ff0000 rosybrown=bc8f8f royalblue=4169e1 saddlebrown=8b4513
salmon=fa8072 sandybrown=f4a460 seagreen=2e8b57 seashell=fff5ee sienna=a0522d silver=c0c0c0
skyblue=87ceeb slateblue=6a5acd slategray=708090 slategrey=708090 snow=fffafa springgreen=00ff7f
steelblue=4682b4 tan=d2b48c teal=008080 thistle=d8bfd8 tomato=ff6347 turquoise=40e0d0 violet=ee82ee
wheat=f5deb3 white=ffffff whitesmoke=f5f5f5 yellow=ffff00 yellowgreen=9acd32
"""
_NAMED = dict(entry.split("=") for entry in _KEYWORDS.split())

SUBJECTS = ("flows", "lengths", "quantities", "places")


def hex_colour(text: str) -> str | None:
    """``#rrggbb`` for a keyword or any of Qt's hexadecimal forms, "" for "", and else None."""
    if not text or re.fullmatch("#[0-9a-fA-F]{6}", text):
        return text
    word = text.replace(" ", "").lower()
    if word in _NAMED:
        return f"#{_NAMED[word]}"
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

    `position`, on free track, the name of its `station` and its `side` say where the list has it
    stand. `cell` names its cell, and counts while the project has cells. If it is `held`, finding
    cells leaves it in its own. With no `move_cost`, it has the project's.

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
        check_number(f"the length of {self.name}", self.length, zero_allowed=False)
        if self.position is not None:
            check_number(f"the position of {self.name}", self.position, zero_allowed=True)
        if self.move_cost is not None:
            check_number(f"the move cost of {self.name}", self.move_cost, zero_allowed=True)
        if self.depth is not None:
            check_number(f"the depth of {self.name}", self.depth, zero_allowed=False)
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
class Assumption:
    """`text` is a whole sentence for the reader of a report, and `about` is one of `SUBJECTS`.

    One about lengths holds while any of the machines in `names` still has length 1, and one about
    quantities while any of the products in `names` still has a quantity of 0 or 1. One about
    places holds while any of the machines in `names` has no position. With no `names`, it holds
    until new flows are imported or the user confirms it.
    """

    text: str
    about: str = "flows"
    names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.about not in SUBJECTS:
            raise InputError(f"an assumption is about {', '.join(SUBJECTS)}, not '{self.about}'")
