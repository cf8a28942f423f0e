"""Placement rules, and the definition of when a layout obeys one."""

import math
import operator
from dataclasses import dataclass
from typing import NamedTuple

from solvers.arrays import Floats, Longs
from solvers.errors import InputError

# Distances are sums of decimals, so a limit counts as met within this share of the loop's length.
DISTANCE_TOLERANCE = 1e-11


class Arguments(NamedTuple):
    """What a kind of rule needs besides its first machine."""

    other: bool
    value: bool


RULE_KINDS = {
    "origin": Arguments(other=False, value=False),
    "position": Arguments(other=False, value=True),
    "at": Arguments(other=False, value=True),
    "before": Arguments(other=True, value=False),
    "next": Arguments(other=True, value=False),
    "adjacent": Arguments(other=True, value=False),
    "apart": Arguments(other=True, value=True),
    "within": Arguments(other=True, value=True),
}


@dataclass(frozen=True)
class Rule:
    """A condition on the layout. Machines are indices from 0; places count from 1.

    ========  ==========================================================================
    origin    places and spots are counted clockwise from `machine`, which has place 1
    position  `machine` has place `value`
    at        `machine` covers the spot `value` clockwise from the origin's centre
    before    `machine` has a lower place than `other`
    next      `other` directly follows `machine`, also across the origin
    adjacent  `next` in either order
    apart     the two centres are at least `value` apart, both ways round
    within    the clockwise distance from `machine` to `other` is at most `value`
    ========  ==========================================================================
    """

    kind: str
    machine: int
    other: int | None = None
    value: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.kind, str) or self.kind not in RULE_KINDS:
            raise InputError(f"unknown rule {self.kind!r}; the rules are {', '.join(RULE_KINDS)}")
        needs = RULE_KINDS[self.kind]
        for needed, given, what in (
            (needs.other, self.other, "second machine"),
            (needs.value, self.value, "value"),
        ):
            if needed != (given is not None):
                raise InputError(f"'{self.kind}' {'needs a' if needed else 'takes no'} {what}")
        try:
            object.__setattr__(self, "machine", operator.index(self.machine))
            if self.other is not None:
                object.__setattr__(self, "other", operator.index(self.other))
            if self.value is not None:
                object.__setattr__(self, "value", float(self.value))
        except (TypeError, ValueError):
            raise InputError("a rule takes machine indices, and a number as its value") from None
        if self.machine == self.other:
            raise InputError(f"'{self.kind}' needs two different machines")
        if self.value is None:
            return
        if self.kind == "position" and not (self.value.is_integer() and self.value >= 1):
            raise InputError(f"a place is a whole number from 1, not {self.value:g}")
        if not 0 <= self.value < math.inf:
            raise InputError(f"a distance is a finite number of 0 or more, not {self.value:g}")

    @property
    def machines(self) -> tuple[int, ...]:
        return (self.machine,) if self.other is None else (self.machine, self.other)

    def check_fits(self, size: int, loop_length: float) -> None:
        """Refuse a machine, place or spot that a loop of this size does not have."""
        for machine in self.machines:
            if not 0 <= machine < size:
                raise InputError(f"there is no machine with index {machine}")
        value = self.value or 0.0
        if self.kind == "position" and value > size:
            raise InputError(f"place {value:g} is beyond the loop, which has {size} places")
        if self.kind == "at" and value > loop_length * (1 + DISTANCE_TOLERANCE):
            raise InputError(f"spot {value:g} is beyond the loop, which is {loop_length:g} long")

    def holds(self, places: Longs, centres: Floats, lengths: Floats, loop_length: float) -> bool:
        """Judge a layout, given each machine's place (from 0) and centre, both from the origin."""
        first, second = self.machines[0], self.machines[-1]
        value = self.value or 0.0
        slack = DISTANCE_TOLERANCE * loop_length
        steps = (places[second] - places[first]) % len(places)
        distance = (centres[second] - centres[first]) % loop_length
        match self.kind:
            case "origin":
                met = places[first] == 0
            case "position":
                met = places[first] + 1 == value
            case "at":
                offset = abs(centres[first] - value)
                met = min(offset, loop_length - offset) <= lengths[first] / 2 + slack
            case "before":
                met = places[first] < places[second]
            case "next":
                met = steps == 1
            case "adjacent":
                met = steps in (1, len(places) - 1)
            case "apart":
                met = min(distance, loop_length - distance) >= value - slack
            case _:
                met = distance <= value + slack
        return bool(met)
