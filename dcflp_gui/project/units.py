"""Lengths: the units that can be converted and that CAD knows, and round numbers of them."""

import math
from typing import NamedTuple


class Unit(NamedTuple):
    """`code` is its number in a DXF header. `spellings` are in the singular."""

    name: str
    metres: float
    code: int
    spellings: tuple[str, ...]


UNITS = (
    Unit("mm", 0.001, 4, ("millimetre", "millimeter")),
    Unit("cm", 0.01, 5, ("centimetre", "centimeter")),
    Unit("dm", 0.1, 14, ("decimetre", "decimeter")),
    Unit("m", 1.0, 6, ("metre", "meter")),
    Unit("km", 1000.0, 7, ("kilometre", "kilometer")),
    Unit("in", 0.0254, 1, ("inch", "inche", '"')),
    Unit("ft", 0.3048, 2, ("foot", "feet", "'")),
    Unit("yd", 0.9144, 10, ("yard",)),
    Unit("us-ft", 1200 / 3937, 21, ()),
)
# Of lengths that nobody has given. On a floor, one of them is drawn as long as a metre.
MADE_UP = Unit("units", 1.0, 0, ("unit",))


def unit_named(text: str) -> Unit | None:
    """The unit of length with this name, or None for what is no length, such as "slots"."""
    word = text.strip().lower().removesuffix("s")
    return next((unit for unit in (*UNITS, MADE_UP) if word in (unit.name, *unit.spellings)), None)


def conversion(source: str, target: str) -> float:
    """What turns lengths in one unit into the other; 1 if either is not known."""
    given, wanted = unit_named(source), unit_named(target)
    return given.metres / wanted.metres if given and wanted else 1.0


def round_length(longest: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is no more than `longest`."""
    power = 10.0 ** math.floor(math.log10(longest))
    return max((step * power for step in (2, 5) if step * power <= longest), default=power)
