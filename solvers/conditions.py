"""What a rule comes down to: one figure of a layout stays inside a range, or outside it.

The figure is a machine's place or position, or the difference of two. Checks, penalties, searches
and linear rows all start from a `Condition`, and know no kind of rule.
"""

from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from solvers.arrays import Floats
from solvers.layout import Layout

# The columns of `condition_table`: the fields of the range, and then the two machines.
MEASURE, LOW, HIGH, LAP, OUTSIDE, SLACK, MACHINE, OTHER = range(8)


class Measure(IntEnum):
    """What a condition is about. A place here is the number of machines that stand before."""

    PLACE = 0
    POSITION = 1


class Range(NamedTuple):
    """From `low` to `high`; or, with `outside`, up to `low` and from `high` on.

    `lap` is what the measure grows by once round the loop, or 0 where it does not come round.
    Each end has been moved by `slack`, to allow for rounding.
    """

    measure: Measure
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

    A difference gains a lap if it is negative.
    """

    machine: int
    other: int | None
    range: Range

    @property
    def machines(self) -> tuple[int, ...]:
        return (self.machine,) if self.other is None else (self.machine, self.other)

    @property
    def ties_to_track(self) -> bool:
        """Whether it says where on the track a machine stands."""
        return self.other is None and self.range.measure is Measure.POSITION

    @property
    def spot(self) -> float | None:
        """The one position that it leaves its machine, if it leaves only one."""
        (first, last), lap = self.range.ends, self.range.lap
        width = last - first + lap * self.range.outside
        return first if self.ties_to_track and width <= self.range.slack else None

    def holds(self, layout: Layout) -> bool:
        places = layout.counted_places
        figures = layout.positions if self.range.measure is Measure.POSITION else places
        figure = figures[self.machine]
        if self.other is not None:
            # Places settle it where two positions have lost the digits that tell them apart.
            comes_round = (figures[self.other], places[self.other]) < (figure, places[self.machine])
            figure = figures[self.other] - figure + self.range.lap * comes_round
        return bool(self.range.contains(figure))


def broken_conditions(conditions: Iterable[Condition], layout: Layout) -> tuple[int, ...]:
    """The indices of those that do not hold."""
    return tuple(index for index, each in enumerate(conditions) if not each.holds(layout))


def condition_table(conditions: Sequence[Condition]) -> Floats:
    """A row for each, for kernels. One on a single machine has that machine twice."""
    rows = [(*each.range, each.machine, each.machines[-1]) for each in conditions]
    return np.array(rows, dtype=np.float64).reshape(-1, OTHER + 1)
