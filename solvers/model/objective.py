"""A goal applied to one problem: all that a proof of its value rests on."""

from functools import cached_property
from typing import Any

import numpy as np

from solvers.model.evaluation import evaluate
from solvers.model.goal import whole_vehicles
from solvers.model.layout import Layout
from solvers.model.numbers import EPSILON, Floats, Ints
from solvers.model.ordering import Ordering, in_whole_units, reduce_to_ordering
from solvers.model.problem import (
    Problem,
    baseline_layout,
    has_constraints,
    is_classical,
    is_packed_loop,
    is_single_file,
)
from solvers.model.track import Track

# A share that covers the rounding of a sum of positive terms.
ROUNDING = 1e-12


class Objective:
    """Least loaded travel; a subclass for each other goal.

    Two values differ by a multiple of `step`, which is 0 where none is known, and a bound that is
    stated in steps may be off by `noise`. Tolerances are shares of the value plus `offset`.
    """

    offset = 0.0

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def bound_from(self, least_travel: float) -> float:
        """A bound on the value, from one on the travel of every layout."""
        return least_travel

    def lost_with(self, lost_travel: float) -> float:
        """How far a kernel's value can be off, if its travel can be off by this much."""
        return lost_travel

    @cached_property
    def ordering(self) -> Ordering:
        """The travel as a linear ordering problem, which it is only on the packed one-way loop."""
        assert is_packed_loop(self.problem)
        return reduce_to_ordering(self.problem)

    @property
    def step(self) -> float:
        return self.ordering.step if is_packed_loop(self.problem) else self._row_step

    @property
    def noise(self) -> float:
        if is_packed_loop(self.problem):
            return self.ordering.noise
        most = self.problem.loop_length * self.problem.demand.total
        return 64 * EPSILON * most if self._row_step else 0.0

    @cached_property
    def _row_step(self) -> float:
        """In a packed row, a pair's traffic passes each other machine wholly or not at all."""
        problem = self.problem
        is_row = problem.track == Track("row") and is_classical(problem) and not problem.cells
        if not (is_row and problem.demand.total):
            return 0.0
        lengths, traffic = in_whole_units(problem.lengths), in_whole_units(problem.demand.traffic)
        return 0.0 if lengths is None or traffic is None else lengths[1] * traffic[1]

    def turned(self, layout: Layout) -> Layout:
        """With the origin at 0, where turning the loop changes neither value nor rules."""
        problem, placement = self.problem, self.problem.placement
        is_tied = (
            problem.goal.counts_moves
            or problem.hall is not None
            or any(each.ties_to_track for each in problem.conditions)
            or (has_constraints(problem) and not placement.has_origin)
        )
        return layout if is_tied else placement.turned_to_zero(layout)

    def facing_the_flow(self, layout: Layout) -> Layout:
        """Of a packed row and its mirror image, the one in which most flow goes to the right."""
        problem, placement = self.problem, self.problem.placement
        is_tied = problem.goal.counts_moves or has_constraints(problem) or not is_classical(problem)
        if placement.kind.closed or placement.has_positions or is_tied:
            return layout
        sources, targets, amounts = problem.demand.trips
        leftwards = amounts[layout.places[sources] > layout.places[targets]].sum()
        return placement.layout(layout.order[::-1]) if 2 * leftwards > amounts.sum() else layout


class Peak(Objective):
    """The least peak load, over all demands."""

    def bound_from(self, least_travel: float) -> float:
        """The peak is no less than the mean load, nor than what passes beside any one machine.

        With both sides in use, that leaves out the trips to the one machine opposite. With feed
        points or shortcuts, a machine's trips need not share any stretch.
        """
        problem = self.problem
        length = problem.loop_length + sum(each.length for each in problem.track.shortcuts)
        if problem.placement.has_own_ways:
            # Feed points may lie beyond the ends of a row of stations.
            beyond = 0.0 if problem.placement.kind.closed else float(problem.lengths.max())
            return least_travel / (length + beyond) - self.noise
        bound = least_travel / length
        for sources, targets, amounts in (demand.trips for demand in problem.each_demand):
            sent, received = (self._riding(ends, amounts) for ends in (sources, targets))
            two_way = problem.placement.kind.two_way
            beside = (sent + received) / 2 if two_way else np.maximum(sent, received)
            bound = max(bound, float(beside.max()))
        return bound - self.noise

    def _riding(self, ends: Ints, amounts: Floats) -> Floats:
        """For each machine, the least of the trips with this end that ride along the track."""
        across = np.zeros(self.problem.size)
        if self.problem.placement.has_both_sides:
            np.maximum.at(across, ends, amounts)
        return np.bincount(ends, amounts, self.problem.size) - across

    def lost_with(self, lost_travel: float) -> float:
        return self.noise

    @cached_property
    def step(self) -> float:
        """Loads are sums of flows; on a two-way loop, also of halves."""
        amounts = np.concatenate([demand.trips.amounts for demand in self.problem.each_demand])
        whole, kind = in_whole_units(amounts) if len(amounts) else None, self.problem.placement.kind
        return 0.0 if whole is None else whole[1] / (1 + (kind.closed and kind.two_way))

    @cached_property
    def noise(self) -> float:
        most = max(demand.total for demand in self.problem.each_demand)
        return 4 * (self.problem.size + 8) * EPSILON * most


class Money(Objective):
    """The least running costs and cost of moving."""

    step = 0.0

    @property
    def noise(self) -> float:
        """Empty travel comes from the machines' surpluses, which are differences of flows."""
        return self.problem.goal.prices.driven * lost_digits(self.problem)

    def fewest_vehicles(self, driven: Any, trips: float) -> Any:
        """A bound on the vehicles that these trips need, from one on their driven travel."""
        vehicles = self.problem.goal.vehicles
        if vehicles is None:
            return 0.0
        driven = np.maximum(driven - lost_digits(self.problem), 0.0)
        return whole_vehicles(vehicles.workload(driven, trips) * (1 - ROUNDING))

    def least_running_cost(self, travel: Any, driven: Any, trips: float) -> Any:
        """A bound on the running costs, from those on loaded and driven travel; also for arrays."""
        prices = self.problem.goal.prices
        fleet = self.fewest_vehicles(driven, trips)
        return prices.travel * travel + prices.driven * driven + prices.vehicle * fleet

    def running_cost_from(self, least_travel: Any) -> Any:
        """The same for the problem's demands. The busiest needs no fewer vehicles than the mean."""
        driven = least_travel + self._least_empty_travel
        return self.least_running_cost(least_travel, driven, self.problem.demand.total)

    @cached_property
    def _least_empty_travel(self) -> float:
        """Each empty trip passes half of the machine that it leaves, and of the one it goes to."""
        problem = self.problem
        if problem.placement.has_own_ways or not is_single_file(problem):
            return 0.0
        lengths, unit = problem.placement.as_packed()
        each = [np.abs(demand.surplus) @ lengths * unit / 2 for demand in problem.each_demand]
        return max(float(problem.shares @ each) - lost_digits(problem), 0.0)

    def bound_from(self, least_travel: float) -> float:
        """The baseline itself, or else at least one move; packed in single file, two."""
        problem, baseline = self.problem, baseline_layout(self.problem)
        running = float(self.running_cost_from(least_travel))
        if baseline is None:
            certain = problem.move_costs[np.isnan(problem.homes)].sum()
            return running + float(certain) * (1 - ROUNDING)
        fewest = 1 if problem.placement.has_positions or problem.placement.has_both_sides else 2
        moving = np.sort(problem.move_costs)[:fewest].sum()
        bound = running + float(moving)
        today = evaluate(problem, baseline)
        return min(bound, today.money) if today.is_allowed else bound

    def lost_with(self, lost_travel: float) -> float:
        prices = self.problem.goal.prices
        return (prices.travel + prices.driven) * lost_travel + self.noise


class Regret(Objective):
    """The least share by which any demand misses its own optimum."""

    offset = 1.0
    step = noise = 0.0

    def bound_from(self, least_travel: float) -> float:
        """The mean cost is at most one plus the regret, times the mean of the least costs."""
        least = float(self.problem.shares @ self.problem.goal.least_costs)
        return max(least_travel / least - 1 - 1e-13, 0.0) if least else 0.0

    def lost_with(self, lost_travel: float) -> float:
        both = zip(self.problem.each_demand, self.problem.goal.least_costs, strict=True)
        share = 8 * (self.problem.size + 8) * EPSILON * self.problem.loop_length
        return max((share * demand.total / least for demand, least in both if least), default=0.0)


_OBJECTIVES = {"travel": Objective, "peak": Peak, "money": Money, "regret": Regret}


def lost_digits(problem: Problem) -> float:
    """The most that any demand's travel can be off, if it is summed from differences."""
    most = max(demand.total for demand in problem.each_demand)
    return 8 * (problem.size + 8) * EPSILON * problem.loop_length * most


def objective_of(problem: Problem) -> Objective:
    """The objective of the problem's goal."""
    return _OBJECTIVES[problem.goal.name](problem)
