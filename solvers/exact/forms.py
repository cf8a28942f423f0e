"""Goals and the limit on the peak as linear forms, on the packed one-way loop.

One machine stands first. Each pair i < j of the others has a column y, which is 1 if i comes
before j, and else -1. Each maximum of several forms is one more column, with a row for each form.

With `surplus` for outflow less inflow, the load after a machine is the flow that passes the end of
the order, plus the surplus of that machine and of all before it. So a demand's peak is that flow
plus a column for the largest such sum, whose rows have only one entry for each machine.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from solvers.arrays import Floats, Longs
from solvers.demand import Demand
from solvers.goal import PEAK_TOLERANCE, Goal
from solvers.numbers import EPSILON
from solvers.objective import Peak
from solvers.ordering import Ordering, reduce_to_ordering
from solvers.problem import Problem


class Form(NamedTuple):
    """``constant + weights @ values[columns]``, which rounding has put off by at most `noise`."""

    columns: Longs
    weights: Floats
    constant: float
    noise: float

    def plus(self, column: int, weight: float) -> Self:
        return self._replace(
            columns=np.append(self.columns, column), weights=np.append(self.weights, weight)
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


class Forms:
    """Make `objective` least, with each of `rows` at most 0. Moves are left out of both.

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
        self.rows: list[Form] = []
        goal = problem.goal
        numbers = range(len(problem.each_demand)) if demands is None else demands
        peaks = [self._peak(number) for number in numbers] if goal.counts_peak else []
        if goal.max_peak is not None:
            self.rows += [peak.less(reachable_limit(problem)) for peak in peaks]
        if goal.name == "peak":
            forms = peaks
        elif goal.name == "regret":
            forms = [self._regret(number) for number in numbers if goal.least_costs[number]]
        else:
            price = problem.travel_price if goal.name == "money" else 1.0
            forms = [self._travel(ordering).times(price)]
        self.sizes = self._mean_sizes(forms)
        is_alone = len(forms) == 1 and goal.name != "regret"
        self.objective = forms[0] if is_alone else self._largest(goal.name, forms, ceiling)

    @property
    def pair_count(self) -> int:
        return len(self.earlier)

    def _mean_sizes(self, forms: Sequence[Form]) -> Floats:
        sizes = np.zeros(self.pair_count + len(self.maxima))
        for form in forms:
            sizes[form.columns] += np.abs(form.weights) / len(forms)
        return sizes[: self.pair_count]

    def _of_pairs(self, skew: Floats, constant: float, noise: float) -> Form:
        halves = skew[self.machines[self.earlier], self.machines[self.later]] / 2
        columns = np.flatnonzero(halves)
        return Form(columns, halves[columns], constant, noise)

    def _travel(self, ordering: Ordering) -> Form:
        """The first machine's own pairs add nothing: its row of the skew matrix sums to zero."""
        return self._of_pairs(ordering.skew, ordering.mean_cost, ordering.noise)

    def _regret(self, number: int) -> Form:
        problem = self.problem
        alone = replace(problem, flows=problem.each_demand[number].flows, demands=(), goal=Goal())
        ratio = self._travel(reduce_to_ordering(alone)).times(1 / problem.goal.least_costs[number])
        return ratio._replace(noise=2 * ratio.noise).less(1.0)

    def _peak(self, number: int) -> Form:
        demand: Demand = self.problem.each_demand[number]
        net = demand.flows
        net = net - net.T
        surplus, size = net.sum(axis=1), len(self.machines)
        noise = 8 * (size + 8) * EPSILON * demand.total
        own, others = float(surplus[self.first]), surplus[self.machines]
        top = self._new_column(f"surplus_{number + 1}", float(np.abs(surplus).sum()) / 2 + noise)
        if own > 0:
            self.rows.append(Form(np.array([top]), np.array([-1.0]), own, noise))
        # A load is largest after a source, and before a sink. The rows of the one kind would do
        # for layouts, but those of the other tighten the relaxation.
        uneven = np.flatnonzero(others)
        for machine in uneven.tolist():
            rest = uneven[uneven != machine]
            low, high = np.minimum(rest, machine), np.maximum(rest, machine)
            weights = np.where(rest < machine, others[rest], -others[rest]) / 2
            constant = (own + abs(float(others[machine]))) / 2
            level = Form(low * (2 * size - low - 3) // 2 - 1 + high, weights, constant, noise)
            self.rows.append(level.plus(top, -1.0))
        return self._of_pairs(-net, (demand.total - own) / 2, noise).plus(top, 1.0)

    def _largest(self, name: str, forms: Sequence[Form], ceiling: float) -> Form:
        """Below a ceiling it counts from what no layout can undercut, to keep its range narrow."""
        floor = 0.0
        for form in forms if ceiling < math.inf else ():
            reach = float(np.abs(form.weights[form.columns < self.pair_count]).sum())
            floor = min(max(floor, form.constant - reach - 2 * form.noise), ceiling)
        column = self._new_column(name, ceiling * (1 + 4 * EPSILON) - floor)
        self.rows += [form.less(floor).plus(column, -1.0) for form in forms]
        return Form(np.array([column]), np.ones(1), floor, 4 * EPSILON * floor)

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
