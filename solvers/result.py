"""What a run reports while it works, and when it ends."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING

from solvers.model.goal import Goal

if TYPE_CHECKING:
    from solvers.certificates.certificate import Certificate


class Status(StrEnum):
    """What a run has found and proven. Each member equals its text."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


def relative_gap(cost: float | None, lower_bound: float | None) -> float | None:
    """The share of `cost` that a better layout could at most save."""
    if cost is None or lower_bound is None:
        return None
    return (cost - lower_bound) / cost if cost > lower_bound else 0.0


@dataclass(frozen=True)
class _Standing:
    order: tuple[int, ...] | None
    cost: float | None
    lower_bound: float | None
    seconds: float
    # One for each machine of `order`.
    positions: tuple[float, ...] | None = field(default=None, kw_only=True)
    # With both sides in use, "outside" or "inside" for each machine of `order`.
    sides: tuple[str, ...] | None = field(default=None, kw_only=True)
    # The goal that `solve` has taken: the problem's, or its fallback.
    goal: Goal | None = field(default=None, kw_only=True, repr=False)
    # That of the goal, which `lower_bound` and `gap` are about. By default it is the cost.
    value: float | None = field(default=None, kw_only=True)
    least_costs: tuple[float, ...] = field(default=(), kw_only=True)
    least_is_proven: bool = field(default=False, kw_only=True)
    # With cells, the result of each, and last that of the main track, whose order is of cells.
    parts: tuple["Result", ...] = field(default=(), kw_only=True, repr=False)

    def __post_init__(self) -> None:
        if self.value is None:
            object.__setattr__(self, "value", self.cost)

    @property
    def gap(self) -> float | None:
        return relative_gap(self.value, self.lower_bound)


@dataclass(frozen=True)
class Progress(_Standing):
    """The best layout and bound so far. While `compiling`, there is no bound and no time counts."""

    compiling: bool = False


@dataclass(frozen=True)
class Result(_Standing):
    """The best layout, from place 1, with its cost and a proven `lower_bound` or None.

    If the status is ``infeasible``, `conflict` holds the indices of rules that no layout obeys
    together. Without any one of them the rest can be met, unless `conflict_is_minimal` is false:
    then the run ended before it had ruled on each. If it is a limit that cannot be met,
    `least_peak` or `least_moves` is the least found that can, with the other limit as it is; and
    `least_is_proven` says that none is less.

    `moved` is None with no baseline. For regret, `least_costs` has that of each demand, and
    `least_is_proven` is about those. A run that was asked to `certify` has a `certificate`, unless
    it has no layout.
    """

    status: Status
    method: str
    conflict: tuple[int, ...] = ()
    conflict_is_minimal: bool = False
    peak_load: float | None = field(default=None, kw_only=True)
    moved: int | None = field(default=None, kw_only=True)
    least_peak: float | None = field(default=None, kw_only=True)
    least_moves: int | None = field(default=None, kw_only=True)
    certificate: "Certificate | None" = field(default=None, kw_only=True, repr=False, compare=False)
