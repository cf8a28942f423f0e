"""All figures of one layout. The solvers, the window and the reports take theirs from here."""

import math
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np

from solvers.model.goal import PEAK_TOLERANCE, whole_vehicles
from solvers.model.hall import Collision
from solvers.model.layout import Layout
from solvers.model.numbers import EPSILON, Flags, Floats, without_noise
from solvers.model.placements.placement import Misfit, TrackPart
from solvers.model.problem import Problem
from solvers.model.rules import broken_conditions
from solvers.model.ways import Stretches

Value = TypeVar("Value")


class figure(Generic[Value]):
    """A `functools.cached_property` without the lock that it has in Python 3.11.

    With that lock, the window would wait while a solver's thread evaluates a layout of its own.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, evaluation: object, owner: type | None = None) -> Value:
        value = vars(evaluation)[self._compute.__name__] = self._compute(evaluation)
        return value


class Evaluation:
    """A figure is worked out when it is first asked for. Each goal is the figure of its name."""

    def __init__(self, problem: Problem, layout: Layout) -> None:
        self.problem, self.layout = problem, layout

    @property
    def value(self) -> float:
        """What the problem's goal makes least."""
        value: float = getattr(self, self.problem.goal.name)
        return value

    @figure
    def travel(self) -> float:
        """Each flow times the distance that it rides; of several demands, the weighted mean."""
        return self.problem.placement.travel(self.layout, self.problem.demand)

    @figure
    def travel_by_demand(self) -> list[float]:
        """The loaded travel of each demand."""
        problem = self.problem
        if not problem.demands:
            return [self.travel]
        return [problem.placement.travel(self.layout, demand) for demand in problem.demands]

    @figure
    def loads(self) -> Floats:
        """The flow, both ways together, that goes on from the outfeed of each machine in order."""
        return self.problem.placement.loads(self.layout, self.problem.demand)

    @figure
    def stretches(self) -> Stretches:
        """All stretches and shortcuts with their loads. With cells, see `Placement.parts`."""
        return self.problem.placement.loaded(self.layout, self.problem.demand)

    @figure
    def peak_by_demand(self) -> list[float]:
        """The largest load on any stretch, in each demand."""
        return [self.problem.placement.peak(self.layout, each) for each in self.problem.each_demand]

    @property
    def peak(self) -> float:
        """The largest load on any stretch, in any demand."""
        return max(self.peak_by_demand)

    @figure
    def driven_by_demand(self) -> list[float]:
        """Loaded travel, and the least empty travel that brings vehicles back, in each demand.

        It is a lower estimate, which leaves out blocking, queues and charging.
        """
        problem, placement = self.problem, self.problem.placement
        if placement.drives_laps and not problem.cells:
            return [peak * without_noise(placement.length) for peak in self.peak_by_demand]
        parts = (placement.parts(self.layout, demand) for demand in problem.each_demand)
        return [sum(map(_driven_on, tracks)) for tracks in parts]

    @figure
    def driven(self) -> float:
        """Driven travel; of several demands, the weighted mean."""
        return float(self.problem.shares @ self.driven_by_demand)

    @property
    def empty_share(self) -> float:
        """The share of the driven travel that carries nothing."""
        return max(0.0, 1 - self.travel / self.driven) if self.driven else 0.0

    @figure
    def workload(self) -> float | None:
        """How many vehicles the busiest demand keeps busy. None with no vehicle data."""
        if (vehicles := self.problem.goal.vehicles) is None:
            return None
        both = zip(self.driven_by_demand, self.problem.each_demand, strict=True)
        return max(vehicles.workload(driven, demand.total) for driven, demand in both)

    @property
    def vehicles(self) -> int | None:
        """The workload in whole vehicles."""
        return None if self.workload is None else int(whole_vehicles(self.workload))

    @figure
    def shifts(self) -> Floats | None:
        """How far each machine stands from its position in the baseline, if there is one.

        It is NaN for a machine that has changed sides, or that has no position there.
        """
        if (baseline := self.problem.baseline) is None:
            return None
        shifts = self.problem.placement.shifts(baseline, self.layout)
        return np.where(np.isnan(baseline.positions), np.nan, shifts)

    @figure
    def moved(self) -> Flags:
        """For each machine, whether it has moved. With no baseline, none has."""
        return np.zeros(self.problem.size, dtype=bool) if self.shifts is None else self.shifts != 0

    @property
    def moves(self) -> int | None:
        """The number of machines that have moved. None with no baseline."""
        return None if self.problem.baseline is None else int(self.moved.sum())

    @figure
    def moving_cost(self) -> float | None:
        """None with no baseline, or if a machine that has moved has no move cost."""
        costs = self.problem.stated_move_costs[self.moved]
        if self.problem.baseline is None or np.isnan(costs).any():
            return None
        return math.fsum(costs.tolist())

    @figure
    def running_costs(self) -> dict[str, float]:
        """The money for one period, for each thing that has a price."""
        goal, costs = self.problem.goal, {}
        if goal.price is not None:
            costs["loaded travel"] = goal.price * self.travel
        if goal.driven_price is not None:
            costs["driven travel"] = goal.driven_price * self.driven
        if goal.vehicle_price is not None and self.vehicles is not None:
            costs["vehicles"] = goal.vehicle_price * self.vehicles
        return costs

    @property
    def running_cost(self) -> float:
        """All running costs, over the whole horizon."""
        return self.problem.goal.horizon * math.fsum(self.running_costs.values())

    @figure
    def money(self) -> float:
        """The running costs over the horizon, and the cost of moving."""
        return without_noise(self.running_cost + (self.moving_cost or 0.0))

    @figure
    def regret(self) -> float:
        """The largest share by which a demand misses its least travel, if it has any flows."""
        both = zip(self.travel_by_demand, self.problem.goal.least_costs, strict=True)
        regret = max((travel / least for travel, least in both if least), default=1.0) - 1
        return regret if regret > 16 * EPSILON else 0.0

    @figure
    def broken_rules(self) -> tuple[int, ...]:
        """Their indices in the problem's rules."""
        return broken_conditions(self.problem.conditions, self.layout)

    @figure
    def misfits(self) -> list[Misfit]:
        """Machines that overlap, or stand on a blocked stretch, a bend or too short a station."""
        problem, hall = self.problem, self.problem.hall
        misfits = problem.placement.misfits(self.layout, problem.naming)
        if hall is None:
            return misfits
        # Between machines that stay, only their footprints count.
        stays = hall.stays(self.layout.positions, self.layout.inside)
        kept = [
            each for each in misfits if len(each.machines) < 2 or not all(stays[[*each.machines]])
        ]
        return kept + hall.across_bends(self.layout, problem.naming)

    @figure
    def collisions(self) -> list[Collision]:
        """Footprints that overlap each other, an obstacle or the track, if there is a hall."""
        hall = self.problem.hall
        return [] if hall is None else hall.collisions(self.layout, self.problem.naming)

    @property
    def fits(self) -> bool:
        """Whether the layout fits the track and the floor."""
        return not (self.misfits or self.collisions)

    @property
    def peak_excess(self) -> float:
        """The share of the peak load that is beyond its limit."""
        limit = self.problem.goal.max_peak
        is_within = limit is None or self.peak <= limit * (1 + PEAK_TOLERANCE)
        return 0.0 if is_within else 1 - (limit or 0.0) / self.peak

    @property
    def moves_excess(self) -> float:
        """The share of the moves that is beyond their limit."""
        limit = self.problem.goal.max_moves
        if limit is None or (moves := self.moves or 0) <= limit:
            return 0.0
        return 1 - limit / moves

    @property
    def can_be_built(self) -> bool:
        """Whether the layout obeys the rules and fits."""
        return not self.broken_rules and self.fits

    @property
    def is_allowed(self) -> bool:
        """Whether it can be built, and meets the limits. The quickest tests come first."""
        return not self.moves_excess and self.can_be_built and not self.peak_excess

    @property
    def rank(self) -> tuple[float, float, float]:
        """Less is better: the limits come first, then the goal, and travel breaks a tie."""
        return self.peak_excess + self.moves_excess, self.value, self.travel


def evaluate(problem: Problem, layout: Layout) -> Evaluation:
    """The figures of a layout that the problem's placement has made."""
    return Evaluation(problem, layout)


def _driven_on(part: TrackPart) -> float:
    """On one track. With cells, vehicles may pass the gates, loaded or empty."""
    track, layout, demand = part
    if track.drives_laps:
        return track.peak(layout, demand) * track.length
    return track.travel(layout, demand) + track.ways.empty_travel(track.loaded(layout, demand))
