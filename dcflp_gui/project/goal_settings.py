"""What the user optimizes for, within which limits, and what moves and vehicles cost."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from solvers import Goal, InputError
from solvers.model.goal import GOALS
from solvers.model.numbers import checked_number

AUTO = "auto"
GOAL_NAMES = (AUTO, *GOALS)


class Lack(NamedTuple):
    """Something that a goal or limit needs, and how the command line supplies it."""

    cause: str
    remedy: str

    @property
    def refusal(self) -> InputError:
        return InputError(f"{self.cause}. {self.remedy}")


@dataclass(frozen=True)
class GoalSettings:
    """The goal as the user has chosen it, with its limits and prices.

    `name` is a row of the solvers' `GOALS`, or `AUTO` to leave the choice to the project's data.
    `horizon` counts periods of the flows, and is None until the user states one.

    `move_cost` is for machines with none of their own. `driven_price` is money for one unit of
    driven travel, loaded or empty, and `vehicle_price` for one vehicle and period. `build_cost` is
    paid once, for a layout on another track than the baseline's, and counts in the payback.
    """

    name: str = AUTO
    max_peak: float | None = None
    max_moves: int | None = None
    horizon: float | None = None
    move_cost: float | None = None
    driven_price: float | None = None
    vehicle_price: float | None = None
    build_cost: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or self.name not in GOAL_NAMES:
            raise InputError(f"unknown goal {self.name!r}; the goals are {', '.join(GOAL_NAMES)}")
        Goal(horizon=self.periods, max_peak=self.max_peak, max_moves=self.max_moves, baseline=())
        for what, amount in (
            ("the move cost", self.move_cost),
            ("the price of driven travel", self.driven_price),
            ("the price of a vehicle", self.vehicle_price),
            ("the cost of building the track", self.build_cost),
        ):
            if amount is not None:
                checked_number(what, amount, zero_allowed=True)

    @property
    def periods(self) -> float:
        """The horizon, or one period if none is stated."""
        return 1.0 if self.horizon is None else self.horizon

    @property
    def has_limits(self) -> bool:
        return self.max_peak is not None or self.max_moves is not None

    @property
    def is_plain(self) -> bool:
        """Whether the goal is least travel with no limit."""
        return self.name == "travel" and not self.has_limits

    @property
    def needs(self) -> tuple[str, ...]:
        """The fields of `Goal` that the goal and its limits rest on."""
        own = GOALS[self.name].needs
        return own if self.max_moves is None or "baseline" in own else (*own, "baseline")

    def across_tracks(self) -> Self:
        """The part of the goal that still means the same on another kind of track.

        Money, regret and moves do not: there all machines move, and each demand has another
        optimum.
        """
        return replace(self, name="peak" if self.name == "peak" else "travel", max_moves=None)

    def for_travel(self) -> Self:
        """The goal travel, with the same limits and prices."""
        return replace(self, name="travel")

    def plain(self) -> Self:
        """The goal travel with no limits, and with the same prices."""
        return replace(self, name="travel", max_peak=None, max_moves=None)
