"""The goal: what is better, and what is the limit. `evaluate` prices layouts by it."""

import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any, NamedTuple, Self

import numpy as np

from solvers.errors import InputError
from solvers.model.layout import checked_sides
from solvers.model.numbers import as_floats, checked_number

# Loads are sums, so a peak meets its limit within this share of it.
PEAK_TOLERANCE = 1e-10
# A workload that is no more than this above a whole number needs no further vehicle.
IDLE_WORKLOAD = 5e-10
SECONDS_AN_HOUR = 3600


class GoalKind(NamedTuple):
    """A row of the table of goals. It `needs` these fields of `Goal`."""

    name: str
    label: str
    needs: tuple[str, ...] = ()


_TABLE = (
    GoalKind("travel", "Loaded travel"),
    GoalKind("peak", "Peak load"),
    GoalKind("money", "Money", ("price", "move_costs", "baseline")),
    GoalKind("regret", "Regret"),
)
GOALS: Mapping[str, GoalKind] = MappingProxyType({kind.name: kind for kind in _TABLE})


@dataclass(frozen=True)
class Vehicles:
    """`speed` is in length units a second, and `availability` a share of the period's hours."""

    speed: float
    pick_up_seconds: float
    set_down_seconds: float
    period_hours: float
    availability: float

    def __post_init__(self) -> None:
        checked_number("the speed", self.speed, zero_allowed=False)
        checked_number("the pick-up time", self.pick_up_seconds, zero_allowed=True)
        checked_number("the set-down time", self.set_down_seconds, zero_allowed=True)
        checked_number("the working time of the period", self.period_hours, zero_allowed=False)
        checked_number("the availability", self.availability, zero_allowed=False)
        if self.availability > 1:
            raise InputError(f"the availability is {self.availability:.0%}: at most 100% can be")

    def workload(self, driven_travel: float, trips: float) -> float:
        """The number of vehicles that this much driving and handling keeps busy in a period."""
        seconds = driven_travel / self.speed + trips * (
            self.pick_up_seconds + self.set_down_seconds
        )
        return seconds / (self.period_hours * SECONDS_AN_HOUR * self.availability)


def whole_vehicles(workload: Any) -> Any:
    """The workload rounded up, but not for noise in the last digits; also for an array."""
    return np.ceil(workload - IDLE_WORKLOAD)


class Prices(NamedTuple):
    """Money over the horizon: for a unit of loaded travel, one of driven travel, and a vehicle."""

    travel: float
    driven: float
    vehicle: float

    @property
    def count_driving(self) -> bool:
        """Whether the bill depends on more than loaded travel."""
        return bool(self.driven or self.vehicle)


@dataclass(frozen=True)
class Goal:
    """What `solve` makes least, and the limits that every layout must meet.

    ======  ============================================================================
    travel  the cost: loaded travel, with several demands their weighted mean
    peak    the largest load on any stretch, in any demand
    money   the running costs over the `horizon`, plus the move cost of each moved machine
    regret  the largest, over the demands, of ``cost / least possible cost - 1``
    ======  ============================================================================

    The running costs of a period are ``price * cost + driven_price * driven travel + vehicle_price
    * vehicles``, where a price that is not given is 0. With several demands, driven travel is their
    weighted mean, and the whole `vehicles` are those of the busiest.

    `baseline` has the position of each machine, by index; one that stands elsewhere has moved.
    An entry of None means that the machine has moved wherever it stands. `baseline_sides` has the
    side of each, where those are not the problem's own `sides`.
    `move_costs` is one number for all machines, or one for each, with None where it is not known.
    Among layouts of equal value, less travel wins, then the lower cost of moving, and then fewer
    moves.

    A goal that the user did not choose has a `fallback`. That is taken in its place where the
    method cannot take this goal, or the rules allow no layout within its limit on the peak.
    """

    name: str = "travel"
    price: float | None = None
    horizon: float = 1.0
    move_costs: float | tuple[float | None, ...] | None = None
    baseline: tuple[float | None, ...] | None = None
    max_peak: float | None = None
    max_moves: int | None = None
    baseline_sides: tuple[str, ...] | None = field(default=None, kw_only=True)
    driven_price: float | None = field(default=None, kw_only=True)
    vehicle_price: float | None = field(default=None, kw_only=True)
    vehicles: Vehicles | None = field(default=None, kw_only=True)
    fallback: "Goal | None" = field(default=None, kw_only=True, repr=False)
    # Internal: for regret, the least cost of each demand, which `solve` works out first.
    least_costs: tuple[float, ...] = field(default=(), kw_only=True, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or self.name not in GOALS:
            raise InputError(f"unknown goal {self.name!r}; the goals are {', '.join(GOALS)}")
        self._set("horizon", checked_number("the horizon", self.horizon, zero_allowed=False))
        for name, what in (
            ("price", "the price"),
            ("driven_price", "the price of driven travel"),
            ("vehicle_price", "the price of a vehicle"),
            ("max_peak", "the largest peak"),
        ):
            if (value := getattr(self, name)) is not None:
                self._set(name, checked_number(what, value, zero_allowed=True))
        if self.move_costs is not None:
            given = np.array(self.move_costs, dtype=object)
            costs = tuple(
                None if cost is None else checked_number("a move cost", cost, zero_allowed=True)
                for cost in given.ravel()
            )
            self._set("move_costs", costs if given.ndim else costs[0])
        if self.baseline is not None:
            self._set("baseline", _checked_baseline(self.baseline))
        if self.baseline is not None and self.baseline_sides is not None:
            checked_sides(self.baseline_sides, len(self.baseline), "baseline_sides")
            self._set("baseline_sides", tuple(self.baseline_sides))
        if self.max_moves is not None:
            self._set("max_moves", _checked_count(self.max_moves))
            if self.baseline is None:
                raise InputError("a limit on the moves needs a baseline")
        for name in GOALS[self.name].needs:
            if self.lacks(name):
                raise InputError(f"the goal '{self.name}' needs its {name}")

    def lacks(self, name: str) -> bool:
        """Internal: whether this field, or any move cost, is not given. Any price will do."""
        if name == "price":
            return (self.price, self.driven_price, self.vehicle_price) == (None, None, None)
        value = getattr(self, name)
        return value is None or (
            name == "move_costs" and isinstance(value, tuple) and None in value
        )

    @property
    def prices(self) -> Prices:
        """Internal: with 0 for those that are not given. Vehicles count only with their data."""
        given = (self.price, self.driven_price, self.vehicle_price if self.vehicles else None)
        return Prices(*(self.horizon * (price or 0.0) for price in given))

    @property
    def has_limits(self) -> bool:
        """Whether the peak or the moves are limited."""
        return self.max_peak is not None or self.max_moves is not None

    @property
    def is_plain(self) -> bool:
        """Least travel with no limit, which the tuned methods of the thesis take."""
        return self.name == "travel" and not self.has_limits

    @property
    def counts_moves(self) -> bool:
        """Whether the baseline matters, so that a turned or mirrored layout is another one."""
        return self.max_moves is not None or "baseline" in GOALS[self.name].needs

    @property
    def counts_peak(self) -> bool:
        """Whether the peak load enters the goal or a limit."""
        return self.max_peak is not None or self.name == "peak"

    @property
    def counts_driving(self) -> bool:
        """Whether driven travel or the vehicles enter the goal."""
        return self.name == "money" and self.prices.count_driving

    def priced(self, price: float, move_costs: Any, driven_price: float | None = None) -> Self:
        """Internal: the goal money for one period, with these prices and none of its own."""
        return replace(
            self,
            name="money",
            price=price,
            driven_price=driven_price,
            vehicle_price=None,
            horizon=1.0,
            move_costs=move_costs,
        )

    def fewest_moves(self) -> Self:
        """Internal: the goal whose value is the number of moves, under the same peak limit."""
        return replace(self.priced(0.0, move_costs=1.0), max_moves=None)

    def least_peak(self) -> Self:
        """Internal: the goal peak, under the same limit on the moves."""
        return replace(self, name="peak", max_peak=None)

    def check_for(self, size: int) -> None:
        """Internal: refuse lists that do not have one entry for each machine."""
        for name in ("move_costs", "baseline"):
            if isinstance(values := getattr(self, name), tuple) and len(values) != size:
                raise InputError(f"the goal's {name} has {len(values)} entries for {size} machines")

    def _set(self, name: str, value: Any) -> None:
        object.__setattr__(self, name, value)


def _checked_baseline(given: Any) -> tuple[float | None, ...]:
    positions = as_floats(given, "the baseline's positions")
    if positions.ndim == 1:
        both = zip(given, positions.tolist(), strict=True)
        baseline = tuple(None if entry is None else position for entry, position in both)
        if all(position is None or math.isfinite(position) for position in baseline):
            return baseline
    raise InputError("the baseline is a list of finite positions, one for each machine")


def _checked_count(count: Any) -> int:
    try:
        if operator.index(count) >= 0:
            return int(count)
    except TypeError:
        pass
    raise InputError(f"the largest number of moves must be a whole number from 0, not {count!r}")
