"""Placement rules, and the one definition of what each of them means on any track.

What a rule comes down to: one figure of a layout stays inside a range, or outside it.
The figure is a machine's place or position, or the difference of two. Checks, penalties, searches
and linear rows all start from a `Condition`, and know no kind of rule.
"""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from solvers.errors import InputError
from solvers.model.layout import Layout
from solvers.model.numbers import Floats
from solvers.model.placements import Placement
from solvers.model.track import SIDES, check_side

# The columns of `condition_table`: the fields of the range, the two machines, and the side that the
# first must stand on, which is 1 for the inside and -1 for either.
MEASURE, LOW, HIGH, LAP, OUTSIDE, SLACK, MACHINE, OTHER, SIDE = range(9)
# In a search's penalty, breaking a rule at all counts this much, and each place that it is missed
# by adds 1.
BREACH = 2.0


class Quantity(IntEnum):
    """What a condition is about. A place here is the number of machines that stand before.

    `SUCCESSION` is for two machines where both sides are in use. It is 1 if the second directly
    follows the first on the same side, or else -1 if it directly precedes it, and otherwise 0.
    """

    PLACE = 0
    POSITION = 1
    SUCCESSION = 2


class Interval(NamedTuple):
    """From `low` to `high`; or, with `outside`, up to `low` and from `high` on.

    `lap` is what the measure grows by once round the loop, or 0 where it does not come round.
    Each end has been moved by `slack`, to allow for rounding.
    """

    measure: Quantity
    low: float
    high: float
    lap: float = 0.0
    outside: bool = False
    slack: float = 0.0

    @property
    def ends(self) -> tuple[float, float]:
        """The first and the last figure that is allowed, going round; without the slack."""
        first, last = (self.high, self.low) if self.outside else (self.low, self.high)
        return first + self.slack, last - self.slack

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

    A difference gains a lap if it is negative. With a `side`, the machine also stands on that.
    """

    machine: int
    other: int | None
    range: Interval
    side: str | None = None

    @property
    def machines(self) -> tuple[int, ...]:
        return (self.machine,) if self.other is None else (self.machine, self.other)

    @property
    def ties_to_track(self) -> bool:
        """Whether it says where on the track a machine stands."""
        return self.other is None and self.range.measure is Quantity.POSITION

    @property
    def spot(self) -> float | None:
        """The one position that it leaves its machine, if it leaves only one."""
        (first, last), lap = self.range.ends, self.range.lap
        width = last - first + lap * self.range.outside
        return first if self.ties_to_track and width <= self.range.slack else None

    def holds(self, layout: Layout) -> bool:
        """Whether the layout meets this condition."""
        if self.side is not None and SIDES[int(layout.inside[self.machine])] != self.side:
            return False
        if self.range.measure is Quantity.SUCCESSION:
            return bool(self.range.contains(self._succession(layout)))
        places = layout.counted_places
        figures = layout.positions if self.range.measure is Quantity.POSITION else places
        figure = figures[self.machine]
        if self.other is not None:
            # Places settle it where two positions have lost the digits that tell them apart.
            comes_round = (figures[self.other], places[self.other]) < (figure, places[self.machine])
            if layout.inside[self.other] != layout.inside[self.machine]:
                comes_round = figures[self.other] < figure
            figure = figures[self.other] - figure + self.range.lap * comes_round
        return bool(self.range.contains(figure))

    def _succession(self, layout: Layout) -> int:
        """`range.lap` is other than 0 on a loop, where the first of a side follows its last."""
        sides = layout.inside[layout.machines]
        file = layout.machines[sides == layout.inside[self.machine]].tolist()
        pairs = set(pairwise(file + file[:1] if self.range.lap else file))
        return 1 if self.machines in pairs else -1 if self.machines[::-1] in pairs else 0


def broken_conditions(conditions: Iterable[Condition], layout: Layout) -> tuple[int, ...]:
    """The indices of those that do not hold."""
    return tuple(index for index, each in enumerate(conditions) if not each.holds(layout))


def condition_table(conditions: Sequence[Condition]) -> Floats:
    """A row for each, for kernels. One on a single machine has that machine twice."""
    rows = [
        (*each.range, each.machine, each.machines[-1], SIDES.index(each.side) if each.side else -1)
        for each in conditions
    ]
    return np.array(rows, dtype=np.float64).reshape(-1, SIDE + 1)


def miss(figure: Any, low: Any, high: Any, lap: Any, outside: Any) -> Any:
    """How far a figure is from the range in a row of that table; 0 if it is within.

    Where the figure comes round, the shorter way counts. It also takes arrays, and kernels compile
    this very function.
    """
    beyond = np.maximum(low - figure, figure - high)
    other_way = lap - beyond - (high - low)
    is_shorter = (other_way > 0) & (other_way < beyond)
    shortest = other_way * is_shorter + beyond * (1 - is_shorter)
    return np.maximum(shortest * (1 - outside) - beyond * outside, 0.0)


PLACE, POSITION = Quantity.PLACE, Quantity.POSITION
ACROSS_CELLS = (
    "its machines are in different cells, and each cell is arranged on its own. Put them into one "
    "cell, or switch the rule off"
)
_NEVER = Interval(PLACE, 1, 0)


def _lap(placement: Placement, measure: Quantity) -> float:
    return placement.kind.closed * (placement.length if measure is POSITION else placement.size)


def _near(placement: Placement, spot: float, reach: float = 0.0) -> Interval:
    """Positions within `reach` of the spot, on a loop also across 0."""
    lap, slack = _lap(placement, POSITION), placement.slack
    low, high = spot - reach - slack, spot + reach + slack
    if lap and low < 0:
        return Interval(POSITION, high, low + lap, lap, True, slack)
    if lap and lap <= high < math.inf:
        return Interval(POSITION, high - lap, low, lap, True, slack)
    return Interval(POSITION, low, high, lap, False, slack)


def _either_way(
    placement: Placement, measure: Quantity, limit: float, *, at_most: bool
) -> Interval:
    """Differences that are at most, or at least, `limit` by the shorter way."""
    lap, slack = _lap(placement, measure), placement.slack * (measure is POSITION)
    limit += slack if at_most else -slack
    if lap:
        return Interval(measure, limit, lap - limit, lap, at_most, slack)
    return Interval(measure, -limit, limit, lap, not at_most, slack)


def _position(placement: Placement, _: int, value: float) -> Interval:
    spot = placement.spot_of_place(int(value) - 1)
    return Interval(PLACE, value - 1, value - 1) if spot is None else _near(placement, spot)


def _anywhere(placement: Placement, *_: float) -> Interval:
    return Interval(PLACE, 0, placement.size)


def _next(placement: Placement, *_: float) -> Interval:
    measure = Quantity.SUCCESSION if placement.has_both_sides else PLACE
    return Interval(measure, 1, 1, _lap(placement, PLACE))


def _adjacent(placement: Placement, *_: float) -> Interval:
    if placement.has_both_sides:
        return Interval(Quantity.SUCCESSION, -1, 1, _lap(placement, PLACE), outside=True)
    return _either_way(placement, PLACE, 1, at_most=True)


def _within(placement: Placement, _: int, value: float) -> Interval:
    if placement.kind.two_way:
        return _either_way(placement, POSITION, value, at_most=True)
    slack = placement.slack
    return Interval(POSITION, -slack, value + slack, placement.length, False, slack)


class RuleKind(NamedTuple):
    """What a kind of rule takes besides its first machine, and what it means.

    `value` is "place", "position", "distance", or empty where it takes none. `range` takes the
    placement, the first machine and the value.
    """

    other: bool
    value: str
    range: Callable[[Placement, int, float], Interval]
    value_is_optional: bool = False


RULE_KINDS = {
    "origin": RuleKind(False, "", _anywhere),
    "position": RuleKind(False, "place", _position),
    "at": RuleKind(
        False, "position", lambda on, machine, spot: _near(on, spot, on.lengths[machine] / 2)
    ),
    "fixed": RuleKind(False, "position", lambda on, _, spot: _near(on, spot), True),
    "side": RuleKind(False, "", _anywhere),
    "before": RuleKind(True, "", lambda on, *_: Interval(PLACE, 1, on.size)),
    "next": RuleKind(True, "", _next),
    "adjacent": RuleKind(True, "", _adjacent),
    "apart": RuleKind(
        True, "distance", lambda on, _, least: _either_way(on, POSITION, least, at_most=False)
    ),
    "within": RuleKind(True, "distance", _within),
}


@dataclass(frozen=True)
class Rule:
    """A condition on the layout. Machines are indices from 0; places count from 1.

    ========  ==========================================================================
    origin    on a loop without stations, places count clockwise from `machine`
    position  `machine` has place `value`; with stations, it stands on that station
    at        `machine` covers the position `value`
    fixed     the centre of `machine` is exactly at the position `value`. In a project
              the value may be left out, and is then where the baseline has the machine
    side      `machine` stands on the `side` ``outside`` or ``inside``
    before    `machine` has a lower place than `other`
    next      `other` directly follows `machine`, on a loop also across the origin
    adjacent  `next` in either order
    apart     the two centres are at least `value` apart, both ways round
    within    a load from `machine` to `other` rides at most `value`
    ========  ==========================================================================

    With both sides in use, `fixed` holds the machine's `side` too, and `next` and `adjacent` are
    about neighbours on the same side.
    """

    kind: str
    machine: int
    other: int | None = None
    value: float | None = None
    side: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.kind, str) or self.kind not in RULE_KINDS:
            raise InputError(f"unknown rule {self.kind!r}; the rules are {', '.join(RULE_KINDS)}")
        needs = RULE_KINDS[self.kind]
        if self.kind == "side" and self.side is None:
            raise InputError(f"'side' needs a side: {' or '.join(SIDES)}")
        if self.side is not None:
            if self.kind not in ("side", "fixed"):
                raise InputError(f"'{self.kind}' takes no side")
            check_side("the side of a rule", self.side)
        for needed, given, what in (
            (needs.other, self.other is not None, "second machine"),
            (bool(needs.value), self.value is not None or needs.value_is_optional, "value"),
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
        if needs.value == "place" and not (self.value.is_integer() and self.value >= 1):
            raise InputError(f"a place is a whole number from 1, not {self.value:g}")
        if not 0 <= self.value < math.inf:
            raise InputError(f"a distance is a finite number of 0 or more, not {self.value:g}")

    @property
    def machines(self) -> tuple[int, ...]:
        """The one or two machines that it is about."""
        return (self.machine,) if self.other is None else (self.machine, self.other)

    @property
    def follows_baseline(self) -> bool:
        """Whether its value is left to a project's baseline."""
        return self.value is None and RULE_KINDS[self.kind].value_is_optional

    def condition(self, placement: Placement) -> Condition:
        """Internal: what the rule asks of these machines on their track."""
        shared = placement.track_for(self.machines)
        wanted = RULE_KINDS[self.kind].range(*shared, self.value or 0.0) if shared else _NEVER
        return Condition(self.machine, self.other, wanted, self._side_on(placement))

    def _side_on(self, placement: Placement) -> str | None:
        """The side to which it holds its machine."""
        if self.kind == "position":
            return placement.side_of_place(int(self.value or 0) - 1)
        if self.kind == "fixed" and placement.has_both_sides:
            return self.side or SIDES[int(placement.inside[self.machine])]
        return self.side if self.kind == "side" else None

    def check_on(self, placement: Placement) -> None:
        """Internal: refuse a machine, place or position that is not there."""
        for machine in self.machines:
            if not 0 <= machine < placement.size:
                raise InputError(f"there is no machine with index {machine}")
        shared = placement.track_for(self.machines)
        if shared is None:
            raise InputError(ACROSS_CELLS)
        kept = SIDES[int(placement.inside[self.machine])]
        if self.kind == "side" and self.side != kept and not placement.has_both_sides:
            raise InputError(f"with one side in use, its machine stays on the {kept}")
        placement = shared[0]
        value, meaning = self.value or 0.0, RULE_KINDS[self.kind].value
        beyond = f"{value:g} is beyond the {placement.kind.noun}, which"
        if meaning == "place" and value > placement.place_count:
            raise InputError(f"place {beyond} has {placement.place_count} places")
        if meaning == "position" and value > placement.length + placement.slack:
            raise InputError(f"spot {beyond} is {placement.length:g} long")
