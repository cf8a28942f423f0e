"""Placement rules, and the one definition of what each of them means.

Every rule keeps one figure of a layout inside a range, or outside it: a machine's place or
position, or the difference of two. Checks, penalties and linear rows all start from that
`Condition`, and know no kind of rule.
"""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

from solvers.arrays import Floats, Longs
from solvers.errors import InputError

# Distances are sums of decimals, so a limit counts as met within this share of the loop's length.
DISTANCE_TOLERANCE = 1e-11


class Measure(IntEnum):
    """What a condition is about. Places count from 0 here."""

    PLACE = 0
    POSITION = 1


class Range(NamedTuple):
    """From `low` to `high`; or, with `outside`, up to `low` and from `high` on.

    `lap` is what the measure grows by once round the loop, or 0 where it does not come round.
    """

    measure: Measure
    low: float
    high: float
    lap: float = 0.0
    outside: bool = False

    def contains(self, figure: Any) -> Any:
        """For a number, or for each of an array; as the two below."""
        return self.covers(figure, figure)

    def covers(self, low: Any, high: Any) -> Any:
        """Whether it contains all figures from `low` to `high`."""
        if self.outside:
            return (high <= self.low) | (low >= self.high)
        return (low >= self.low) & (high <= self.high)

    def meets(self, low: Any, high: Any) -> Any:
        """Whether it can contain any figure from `low` to `high`."""
        if self.outside:
            return (low <= self.low) | (high >= self.high)
        return (high >= self.low) & (low <= self.high)


class Condition(NamedTuple):
    """The measure of `machine`, or that of `other` less that of `machine`, is in `range`.

    The difference gains a lap if `other` has the lower place.
    """

    machine: int
    other: int | None
    range: Range

    @property
    def machines(self) -> tuple[int, ...]:
        return (self.machine,) if self.other is None else (self.machine, self.other)

    def holds(self, places: Longs, positions: Floats) -> bool:
        """Judge a layout by each machine's place and position."""
        figures = positions if self.range.measure is Measure.POSITION else places
        figure = figures[self.machine]
        if self.other is not None:
            comes_round = places[self.other] < places[self.machine]
            figure = figures[self.other] - figure + self.range.lap * comes_round
        return bool(self.range.contains(figure))


class _Given(NamedTuple):
    """What a rule's range depends on: its value, its machine's length, and the loop."""

    value: float
    machine_length: float
    size: int
    length: float

    @property
    def slack(self) -> float:
        return DISTANCE_TOLERANCE * self.length


def _near_spot(given: _Given, reach: float) -> Range:
    low, high = given.value - reach - given.slack, given.value + reach + given.slack
    if low < 0:
        return Range(Measure.POSITION, high, low + given.length, given.length, outside=True)
    if high >= given.length:
        return Range(Measure.POSITION, high - given.length, low, given.length, outside=True)
    return Range(Measure.POSITION, low, high, given.length)


def _apart(given: _Given) -> Range:
    least = given.value - given.slack
    return Range(Measure.POSITION, least, given.length - least, given.length)


def _within(given: _Given) -> Range:
    return Range(Measure.POSITION, -given.slack, given.value + given.slack, given.length)


class RuleKind(NamedTuple):
    """What a kind of rule takes besides its first machine, and what it means."""

    other: bool
    value: bool
    range: Callable[[_Given], Range]
    value_is_optional: bool = False


_PLACE = Measure.PLACE
RULE_KINDS = {
    "origin": RuleKind(False, False, lambda _: Range(_PLACE, 0, 0)),
    "position": RuleKind(False, True, lambda it: Range(_PLACE, it.value - 1, it.value - 1)),
    "at": RuleKind(False, True, lambda it: _near_spot(it, it.machine_length / 2)),
    "fixed": RuleKind(False, True, lambda it: _near_spot(it, 0.0), value_is_optional=True),
    "before": RuleKind(True, False, lambda it: Range(_PLACE, 1, it.size)),
    "next": RuleKind(True, False, lambda it: Range(_PLACE, 1, 1, it.size)),
    "adjacent": RuleKind(True, False, lambda it: Range(_PLACE, 1, it.size - 1, it.size, True)),
    "apart": RuleKind(True, True, _apart),
    "within": RuleKind(True, True, _within),
}


@dataclass(frozen=True)
class Rule:
    """A condition on the layout. Machines are indices from 0; places count from 1.

    ========  ==========================================================================
    origin    places and spots are counted clockwise from `machine`, which has place 1
    position  `machine` has place `value`
    at        `machine` covers the spot `value` clockwise from the origin's centre
    fixed     the centre of `machine` is exactly at the spot `value`. In a project the
              value may be left out, and is then where the baseline has the machine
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
            (needs.other, self.other is not None, "second machine"),
            (needs.value, self.value is not None or needs.value_is_optional, "value"),
        ):
            if needed != given:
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

    @property
    def follows_baseline(self) -> bool:
        """Whether its value is left to a project's baseline."""
        return self.value is None and RULE_KINDS[self.kind].value_is_optional

    def check_fits(self, size: int, loop_length: float) -> None:
        """Refuse a machine, place or spot that a loop of this size does not have."""
        for machine in self.machines:
            if not 0 <= machine < size:
                raise InputError(f"there is no machine with index {machine}")
        value = self.value or 0.0
        if self.kind == "position" and value > size:
            raise InputError(f"place {value:g} is beyond the loop, which has {size} places")
        if self.kind in ("at", "fixed") and value > loop_length * (1 + DISTANCE_TOLERANCE):
            raise InputError(f"spot {value:g} is beyond the loop, which is {loop_length:g} long")

    def condition(self, lengths: Floats, loop_length: float) -> Condition:
        """What the rule asks of machines of these lengths."""
        given = _Given(self.value or 0.0, float(lengths[self.machine]), len(lengths), loop_length)
        return Condition(self.machine, self.other, RULE_KINDS[self.kind].range(given))

    def holds(self, places: Longs, centres: Floats, lengths: Floats, loop_length: float) -> bool:
        """Judge a layout, given each machine's place (from 0) and centre, both from the origin."""
        if self.follows_baseline:
            return False
        return self.condition(lengths, loop_length).holds(places, centres)
