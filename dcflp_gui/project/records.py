"""What a project keeps of its runs and studies, with the settings that those are made with.

Each result carries the fingerprint of the data that it was found for. It counts only while
`fingerprints` gives the same one for the project as it is now.
"""

import operator
from dataclasses import dataclass, field

from dcflp_gui.project.layouts import NamedLayout
from dcflp_gui.project.parts import name_key
from solvers import InputError
from solvers.model.numbers import checked_number

FEWEST_DRAWS, MOST_DRAWS = 100, 100_000

DEFAULT_MAX_WAIT = 300.0
MAX_VEHICLES = 500
MAX_LOADS_A_VEHICLE = 1000
LARGEST_SEED = 2**32 - 1
# Runs repeat until the 95 % interval of the mean wait is within this share of it.
PRECISION = 0.03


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


@dataclass(frozen=True)
class Optimum:
    """The best layout found for the one demand, track and rules with this `fingerprint`."""

    fingerprint: str
    layout: NamedLayout
    lower_bound: float | None


@dataclass(frozen=True)
class PlanRecord:
    """A layout for each period, for the data with this `fingerprint`.

    The figures are those of the solvers' `LayoutPlan`, and still hold when a layout is edited.
    """

    fingerprint: str
    layouts: tuple[NamedLayout, ...]
    lower_bound: float | None
    never_move: float | None
    move_once: float | None


@dataclass(frozen=True)
class TradeOffRecord:
    """The points of the trade-off `against` a figure, for the data with this `fingerprint`.

    Each layout has one of the `lower_bounds`, on the travel at its figure or below.
    """

    against: str
    fingerprint: str
    layouts: tuple[NamedLayout, ...]
    lower_bounds: tuple[float | None, ...]
    complete: bool

    def __post_init__(self) -> None:
        if len(self.layouts) != len(self.lower_bounds):
            raise InputError("each layout needs one lower bound, or null")


@dataclass(frozen=True)
class Uncertainty:
    """By how many percent quantities may be off, either way; `products` have their own."""

    percent: float = 20.0
    products: tuple[tuple[str, float], ...] = ()
    draws: int = 2000
    seed: int = 1

    def __post_init__(self) -> None:
        for what, percent in (("quantities", self.percent), *self.products):
            if not 0 <= percent <= 100:
                raise InputError(f"{what} can be off by 0 to 100 %, and not by {percent:g} %")
        if not isinstance(self.draws, int) or not FEWEST_DRAWS <= self.draws <= MOST_DRAWS:
            raise InputError(
                f"the number of draws is {self.draws}: it must be {FEWEST_DRAWS} to {MOST_DRAWS:,}"
            )
        if not isinstance(self.seed, int) or self.seed < 0:
            raise InputError(f"the seed is {self.seed}: it must be a whole number from 0")

    @property
    def by_product(self) -> dict[str, float]:
        """The products' own percentages, by the keys of their names."""
        return {name_key(product): percent for product, percent in self.products}


@dataclass(frozen=True)
class SimulationSettings:
    """What to simulate. With no `vehicles`, the fewest with a mean wait of `max_wait` s are found.

    `peak_factor` scales all flows. `min_distance` is kept from the front of one vehicle to the
    front of the next. Of several demands, only the one named in `for_demand` counts, or else each.
    """

    vehicles: int | None = None
    max_wait: float = DEFAULT_MAX_WAIT
    peak_factor: float = 1.0
    even_calls: bool = False
    loads_per_vehicle: int = 1
    min_distance: float = 0.0
    sidings: bool = False
    seed: int = 1
    time_limit: float = 20.0
    for_demand: str | None = None

    def __post_init__(self) -> None:
        if self.vehicles is not None:
            self._check_whole("vehicles", "the number of vehicles", 1, MAX_VEHICLES)
        self._check_whole("loads_per_vehicle", "the loads per vehicle", 1, MAX_LOADS_A_VEHICLE)
        self._check_whole("seed", "the seed", 0, LARGEST_SEED)
        self._checked_number("max_wait", "the longest mean wait")
        self._checked_number("peak_factor", "the peak factor")
        self._checked_number("min_distance", "the least distance", zero_allowed=True)
        self._checked_number("time_limit", "the time limit")
        for name in ("even_calls", "sidings"):
            object.__setattr__(self, name, bool(getattr(self, name)))

    def _checked_number(self, name: str, what: str, *, zero_allowed: bool = False) -> None:
        number = checked_number(what, getattr(self, name), zero_allowed=zero_allowed)
        object.__setattr__(self, name, number)

    def _check_whole(self, name: str, what: str, least: int, most: int) -> None:
        given = getattr(self, name)
        try:
            number = operator.index(given)
        except TypeError:
            raise InputError(f"{what} must be a whole number, not {given!r}") from None
        if not least <= number <= most:
            raise InputError(f"{what} must be from {least} to {most:,}, not {number:,}")
        object.__setattr__(self, name, number)


@dataclass(frozen=True)
class Estimate:
    """A simulated figure. Its 95 % interval reaches `margin` to each side, if that is known."""

    value: float
    margin: float | None = None

    @property
    def interval(self) -> tuple[float, float] | None:
        if self.margin is None:
            return None
        return max(0.0, self.value - self.margin), self.value + self.margin

    def is_within(self, share: float) -> bool:
        """Whether the interval reaches no further than this share of the value."""
        return self.margin is not None and self.margin <= share * self.value

    def excludes(self, value: float) -> bool:
        """Whether `value` lies outside the interval."""
        return self.margin is not None and abs(value - self.value) > self.margin


@dataclass(frozen=True)
class Shares:
    """The shares of the vehicles' time, which add up to 1. `loaded` and `empty` are driving."""

    loaded: float
    empty: float
    handling: float
    blocked: float


@dataclass(frozen=True)
class Fleet:
    """How so many vehicles do. Waits are in seconds, from a load's call to its pick-up.

    `capacity` is the most that they can carry, as a share of the load. `delivered` and
    `loaded_travel` are for a period, and `longest_queues` has a number of loads for each machine.
    If the fleet does not keep up, waits and queues are those of short runs and have no interval.
    Where every demand is simulated, `demand` is the index of the one that these figures are for.
    """

    vehicles: int
    keeps_up: bool
    capacity: Estimate
    mean_wait: Estimate
    wait_95: Estimate
    delivered: float
    loaded_travel: float
    shares: Shares
    longest_queues: tuple[int, ...]
    runs: int
    hours: float
    demand: int | None = None

    def meets(self, max_wait: float) -> bool:
        """Whether it keeps up, with a mean wait of at most so many seconds."""
        return self.keeps_up and self.mean_wait.value <= max_wait


@dataclass(frozen=True)
class Sizing:
    """The fleets that were simulated on one layout, from the smallest, and what they showed.

    `least` keeps up, and `least_for_wait` also meets `max_wait`. If no fleet meets that, `knee` is
    the one after which more vehicles hardly help. Each is None if it was not sought or not found.
    `bottleneck` is a machine, if no fleet can carry the load. `is_complete` is false if Stop or the
    time limit left one of those questions open.

    With several demands, each of `fleets` is for the one in which its loads wait longest, and
    `by_demand` has the answer in each. Only a result from a project of format 2 can have no
    `max_wait`, or be `for_mean`: for the weighted mean of the demands, unless one was chosen.
    """

    fingerprint: str
    lower_estimate: int
    fleets: tuple[Fleet, ...] = ()
    least: int | None = None
    least_for_wait: int | None = None
    bottleneck: int | None = None
    is_complete: bool = False
    knee: int | None = None
    by_demand: tuple[Fleet, ...] = ()
    max_wait: float | None = DEFAULT_MAX_WAIT
    for_mean: bool = False

    @property
    def recommended(self) -> int | None:
        """The number of vehicles that the search has come to."""
        return self.least_for_wait or self.knee or (self.least if self.is_complete else None)

    def fleet_of(self, vehicles: int | None) -> Fleet | None:
        """The figures for so many vehicles, if they were simulated."""
        return next((fleet for fleet in self.fleets if fleet.vehicles == vehicles), None)


@dataclass(frozen=True)
class Simulation:
    """The settings, and what they gave for the `layout` and the `baseline`.

    Those two count only while their fingerprints fit: see `simulation.valid_simulation`.
    """

    settings: SimulationSettings = field(default_factory=SimulationSettings)
    layout: Sizing | None = None
    baseline: Sizing | None = None

    @property
    def fleet(self) -> Fleet | None:
        """The answer: the fleet that was given, or else the one that is recommended."""
        if (sizing := self.layout) is None or not sizing.is_complete:
            return None
        return sizing.fleet_of(self.settings.vehicles or sizing.recommended)
