"""Goals, limits and rules as linear rows in the ordering variables, with the origin first.

One machine stands first. Each pair i < j of the others has a column y, which is 1 if i comes
before j, and else -1. Each maximum of several forms is one more column, with a row for each form.

With `surplus` for outflow less inflow, the load after a machine is the flow that passes the end of
the order, plus the surplus of that machine and of all before it. So a demand's peak is that flow
plus a column for the largest such sum, whose rows have only one entry for each machine.

The rows of the rules are in variables ``x[i, j]``, which are 1 if i has a lower place than j, and
else 0. Every variable of a rule's rows has one of the rule's machines in it.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple, Self

import numpy as np

from solvers.errors import InputError
from solvers.model.demand import Demand
from solvers.model.goal import PEAK_TOLERANCE, Goal
from solvers.model.numbers import EPSILON, Floats, Longs
from solvers.model.objective import Peak
from solvers.model.ordering import Ordering, reduce_to_ordering
from solvers.model.problem import Problem
from solvers.model.rules import Condition, Quantity, Rule

Terms = list[tuple[int, int, float]]
Inequality = tuple[Terms, float, float]


class LinearForm(NamedTuple):
    """``constant + weights @ values[columns]``, which rounding has put off by at most `noise`."""

    columns: Longs
    weights: Floats
    constant: float
    noise: float

    def plus(self, column: int, weight: float) -> Self:
        return self._replace(
            columns=np.append(self.columns, column), weights=np.append(self.weights, weight)
        )

    def plus_form(self, other: "LinearForm") -> "LinearForm":
        columns, places = np.unique(np.append(self.columns, other.columns), return_inverse=True)
        weights = np.bincount(places, np.append(self.weights, other.weights)).astype(np.float64)
        return LinearForm(
            columns, weights, self.constant + other.constant, self.noise + other.noise
        )

    def less(self, amount: float) -> Self:
        return self._replace(constant=self.constant - amount)

    def times(self, factor: float) -> Self:
        return self._replace(
            weights=factor * self.weights,
            constant=factor * self.constant,
            noise=factor * self.noise,
        )


class Maximum(NamedTuple):
    """A column after those of the pairs. It is never below 0, and need not be above `high`."""

    name: str
    high: float


class GoalForms:
    """Make `objective` least, with each of `rows` at most 0. Moves and vehicles are left out.

    If vehicles have a price, there must be no fewer of them than each of the `workloads`.
    Layouts whose value is above `ceiling` may be cut off. If only some `demands` are given, by
    index, the program is a relaxation. `sizes` tells how much each pair matters to the value.
    """

    def __init__(
        self,
        problem: Problem,
        ordering: Ordering,
        first: int,
        ceiling: float = math.inf,
        demands: Sequence[int] | None = None,
    ) -> None:
        self.problem, self.first = problem, first
        self.machines = np.delete(np.arange(problem.size), first)
        self.earlier, self.later = np.triu_indices(problem.size - 1, 1)
        self.maxima: list[Maximum] = []
        self.rows: list[LinearForm] = []
        self.workloads: list[LinearForm] = []
        goal = problem.goal
        numbers = range(len(problem.each_demand)) if demands is None else demands
        needs_peaks = goal.counts_peak or goal.counts_driving
        peaks = [self._peak(number) for number in numbers] if needs_peaks else []
        if goal.max_peak is not None:
            self.rows += [peak.less(reachable_limit(problem)) for peak in peaks]
        if goal.name == "peak":
            forms = peaks
        elif goal.name == "regret":
            forms = [self._regret(number) for number in numbers if goal.least_costs[number]]
        elif goal.name == "money":
            forms = [self._running_cost(ordering, peaks)]
        elif goal.name == "travel":
            forms = [self._travel(ordering)]
        else:
            raise InputError(f"the goal {goal.name} cannot be stated as a linear program")
        self.sizes = self._mean_sizes(forms)
        is_alone = len(forms) == 1 and goal.name != "regret"
        self.objective = forms[0] if is_alone else self._largest(goal.name, forms, ceiling)

    @property
    def pair_count(self) -> int:
        return len(self.earlier)

    def _mean_sizes(self, forms: Sequence[LinearForm]) -> Floats:
        sizes = np.zeros(self.pair_count + len(self.maxima))
        for form in forms:
            sizes[form.columns] += np.abs(form.weights) / len(forms)
        return sizes[: self.pair_count]

    def _of_pairs(self, skew: Floats, constant: float, noise: float) -> LinearForm:
        halves = skew[self.machines[self.earlier], self.machines[self.later]] / 2
        columns = np.flatnonzero(halves)
        return LinearForm(columns, halves[columns], constant, noise)

    def _travel(self, ordering: Ordering) -> LinearForm:
        """The first machine's own pairs add nothing: its row of the skew matrix sums to zero."""
        return self._of_pairs(ordering.skew, ordering.mean_cost, ordering.noise)

    def _running_cost(self, ordering: Ordering, peaks: Sequence[LinearForm]) -> LinearForm:
        """Vehicles drive a lap for each load of the peak. This also fills in `workloads`."""
        problem, prices, vehicles = (
            self.problem,
            self.problem.goal.prices,
            self.problem.goal.vehicles,
        )
        cost = self._travel(ordering).times(prices.travel)
        if not prices.count_driving:
            return cost
        for share, demand, peak in zip(problem.shares, problem.each_demand, peaks, strict=True):
            driven = peak.times(problem.loop_length)
            cost = cost.plus_form(driven.times(prices.driven * share))
            if vehicles and prices.vehicle:
                driving = driven.times(vehicles.workload(1.0, 0.0))
                self.workloads.append(driving.less(-vehicles.workload(0.0, demand.total)))
        return cost

    def _regret(self, number: int) -> LinearForm:
        problem = self.problem
        alone = replace(problem, flows=problem.each_demand[number].flows, demands=(), goal=Goal())
        ratio = self._travel(reduce_to_ordering(alone)).times(1 / problem.goal.least_costs[number])
        return ratio._replace(noise=2 * ratio.noise).less(1.0)

    def _peak(self, number: int) -> LinearForm:
        demand: Demand = self.problem.each_demand[number]
        net = demand.flows
        net = net - net.T
        surplus, size = net.sum(axis=1), len(self.machines)
        noise = 8 * (size + 8) * EPSILON * demand.total
        own, others = float(surplus[self.first]), surplus[self.machines]
        top = self._new_column(f"surplus_{number + 1}", float(np.abs(surplus).sum()) / 2 + noise)
        if own > 0:
            self.rows.append(LinearForm(np.array([top]), np.array([-1.0]), own, noise))
        # A load is largest after a source, and before a sink. The rows of the one kind would do
        # for layouts, but those of the other tighten the relaxation.
        uneven = np.flatnonzero(others)
        for machine in uneven.tolist():
            rest = uneven[uneven != machine]
            low, high = np.minimum(rest, machine), np.maximum(rest, machine)
            weights = np.where(rest < machine, others[rest], -others[rest]) / 2
            constant = (own + abs(float(others[machine]))) / 2
            level = LinearForm(low * (2 * size - low - 3) // 2 - 1 + high, weights, constant, noise)
            self.rows.append(level.plus(top, -1.0))
        return self._of_pairs(-net, (demand.total - own) / 2, noise).plus(top, 1.0)

    def _largest(self, name: str, forms: Sequence[LinearForm], ceiling: float) -> LinearForm:
        """Below a ceiling it counts from what no layout can undercut, to keep its range narrow."""
        floor = 0.0
        for form in forms if ceiling < math.inf else ():
            reach = float(np.abs(form.weights[form.columns < self.pair_count]).sum())
            floor = min(max(floor, form.constant - reach - 2 * form.noise), ceiling)
        column = self._new_column(name, ceiling * (1 + 4 * EPSILON) - floor)
        self.rows += [form.less(floor).plus(column, -1.0) for form in forms]
        return LinearForm(np.array([column]), np.ones(1), floor, 4 * EPSILON * floor)

    def _new_column(self, name: str, high: float) -> int:
        self.maxima.append(Maximum(name, high))
        return self.pair_count + len(self.maxima) - 1


def reachable_limit(problem: Problem) -> float:
    """The largest peak that meets the limit. Where flows move in whole steps, so do peaks."""
    assert problem.goal.max_peak is not None
    peak, limit = Peak(problem), problem.goal.max_peak * (1 + PEAK_TOLERANCE)
    if not peak.step or limit > peak.step / EPSILON:
        return limit
    return min(limit, math.floor((limit + 2 * peak.noise) / peak.step) * peak.step)


@dataclass(frozen=True)
class RuleRow:
    """``low <= sum(weight * x[i, j]) <= high``, over pairs with i < j and without the origin."""

    weights: dict[tuple[int, int], float]
    low: float
    high: float


def rule_rows(problem: Problem, rules: Iterable[Rule]) -> list[RuleRow]:
    """Rows that every layout obeying `rules` meets, and that others miss beyond a tolerance."""
    return [
        _row(problem.origin, terms, low, high)
        for rule in rules
        for terms, low, high in _inequalities(problem, rule.condition(problem.placement))
    ]


def _inequalities(problem: Problem, condition: Condition) -> Iterator[Inequality]:
    if condition.range.measure is Quantity.POSITION:
        return _of_positions(problem, condition)
    if condition.other is not None and condition.range.lap:
        return _of_neighbours(problem, condition.machine, condition.other, condition.range.outside)
    return _of_places(problem, condition)


def _of_places(problem: Problem, condition: Condition) -> Iterator[Inequality]:
    machine, other, wanted, _ = condition
    if other is not None:
        yield [(machine, other, 1.0)], 1.0, 1.0
    elif not wanted.covers(0, problem.size - 1):
        earlier = [(k, machine, 1.0) for k in range(problem.size) if k != machine]
        yield earlier, wanted.low, wanted.high


def _of_neighbours(
    problem: Problem, first: int, second: int, either_way: bool
) -> Iterator[Inequality]:
    """A row for each other machine, which is far tighter than one row on the two places."""

    def is_between(machine: int, sign: float = 1.0) -> Terms:
        """2 if clockwise from `first` one meets `machine` before `second`, and else 1."""
        return [(first, machine, sign), (machine, second, sign), (second, first, sign)]

    others = [machine for machine in range(problem.size) if machine not in (first, second)]
    for other in others:
        anchor = problem.origin if problem.origin not in (first, second) else others[0]
        if not either_way:
            yield is_between(other), 1.0, 1.0
        elif other != anchor:
            # All the other machines are on the same side, whichever that is.
            yield is_between(other) + is_between(anchor, -1.0), 0.0, 0.0


def _of_positions(problem: Problem, condition: Condition) -> Iterator[Inequality]:
    machine, other, wanted, _ = condition
    lengths: list[float] = problem.lengths.tolist()
    if other is None and machine == problem.origin:
        yield [], 0.0 if wanted.contains(0.0) else 1.0, inf
        return
    first, second = (problem.origin, machine) if other is None else (machine, other)
    # Once more the rules' own tolerance, so that rounding here never excludes a good layout.
    slack = wanted.slack
    low, high = wanted.low, wanted.high
    if wanted.outside:
        nearest = (lengths[first] + lengths[second]) / 2 - slack
        can_be_low, can_be_high = low >= nearest, high <= wanted.lap - nearest
        if can_be_low and can_be_high:
            return  # No row holds both ends of the loop. The rule is checked on each layout.
        low, high = (-inf, low) if can_be_low else (high, inf)

    def start_of(machine: int, sign: float) -> Terms:
        return [(k, machine, sign * lengths[k]) for k in range(problem.size) if k != machine]

    terms = [*start_of(second, 1.0), *start_of(first, -1.0), (second, first, wanted.lap)]
    rest = (lengths[second] - lengths[first]) / 2
    yield terms, (low - rest - slack if low > 0 else -inf), high - rest + slack


def _row(origin: int, terms: Terms, low: float, high: float) -> RuleRow:
    weights: dict[tuple[int, int], float] = defaultdict(float)
    constant = 0.0
    for earlier, later, weight in terms:
        if earlier == origin:
            constant += weight
        elif later == origin:
            continue
        elif earlier < later:
            weights[earlier, later] += weight
        else:
            constant += weight
            weights[later, earlier] -= weight
    kept = {pair: weight for pair, weight in weights.items() if weight}
    return RuleRow(kept, low - constant, high - constant)
