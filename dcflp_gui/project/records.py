"""What a project keeps of its studies: each demand's optimum, a plan, trade-offs, uncertainty."""

from dataclasses import dataclass

from dcflp_gui.project.layouts import NamedLayout
from dcflp_gui.project.parts import name_key
from solvers import InputError

FEWEST_DRAWS, MOST_DRAWS = 100, 100_000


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
