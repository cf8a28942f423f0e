"""Dynamic programming over the set of machines placed so far: the steps, and the cost to go.

Travel, money and moves are sums over the steps. So is the flow that runs backwards, and the load
after a set is that plus the set's surplus. On a row the load is the set's cut alone.

A layout is built step by step, and the set placed so far settles what the next step adds.
Each step is one of the `moves`: a machine, or with stations also one past the last machine, which
leaves a station empty. A state is a bit mask of machines, with the number of empty stations above.

The traffic ``cut[S]`` from a set to the rest does not depend on the order within either, and passes
the joint between them. On a row, that is all: flows of both directions count as traffic. On a
one-way loop, a flow to an earlier machine rides from its source to the end of the order, and from
the start to its target. Each of those parts is known when its machine is placed.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial, reduce
from typing import NamedTuple

import numpy as np

from solvers.model.demand import Demand
from solvers.model.goal import PEAK_TOLERANCE
from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats, Longs
from solvers.model.objective import Money
from solvers.model.placements import Placement, Stations
from solvers.model.problem import Problem
from solvers.model.rules import Condition, Quantity

# Work on this many states stays in the processor's cache, and takes a few milliseconds.
STATES_A_SLICE = 2**13

Added = Callable[[Longs, int, int], Floats]
Value = Callable[[Floats], Floats]


class SumOverSets:
    """The sum of `values` over any set of their first axis, from a table for each half of it."""

    def __init__(self, values: Floats) -> None:
        self._bits = len(values) // 2
        self._low = _members(self._bits) @ values[: self._bits]
        self._high = _members(len(values) - self._bits) @ values[self._bits :]

    def __call__(self, sets: Longs) -> Floats:
        sums: Floats = self._low[sets & (len(self._low) - 1)] + self._high[sets >> self._bits]
        return sums


class SetFlows:
    """What each machine sends to a set and receives from it, and the cut of each set."""

    def __init__(self, flows: Floats, two_way: bool) -> None:
        self._traffic = flows + flows.T if two_way else flows
        self.sent = [SumOverSets(row) for row in flows]
        self.received = [SumOverSets(column) for column in flows.T]
        self.surplus = SumOverSets(flows.sum(axis=1) - flows.sum(axis=0))

    @cached_property
    def cut(self) -> Floats:
        """Within each half of the bits, and across."""
        traffic, half = self._traffic, len(self._traffic) // 2
        low, high = slice(half), slice(half, None)
        lows, highs = _members(half), _members(len(traffic) - half)
        leaving = np.hstack([highs @ traffic[high, low], (1 - highs) @ traffic[low, high].T])
        cuts: Floats = leaving @ np.hstack([1 - lows, lows]).T
        cuts += ((highs @ traffic[high, high]) * (1 - highs)).sum(axis=1)[:, None]
        cuts += ((lows @ traffic[low, low]) * (1 - lows)).sum(axis=1)
        return cuts.ravel()


class Steps(ABC):
    """Of the `conditions`, those on one machine are obeyed."""

    def __init__(self, placement: Placement, conditions: Sequence[Condition]) -> None:
        self.placement, self.size = placement, placement.size
        self.everyone, self.count = 2**self.size - 1, placement.place_count
        self.moves = self.size + (self.count > self.size)
        self.states = (self.count - self.size + 1) << self.size
        self._conditions = [each for each in conditions if each.other is None]

    def backwards(self) -> Iterator[tuple[int, Longs]]:
        """Each step from the last, with the states before it in slices."""
        counts = np.bitwise_count(np.arange(self.everyone + 1, dtype=np.uint32))
        layers = [self._reachable(np.flatnonzero(counts == each)) for each in range(self.size + 1)]
        for step in reversed(range(self.count)):
            empties = range(max(step - self.size, 0), min(step, self.count - self.size) + 1)
            layer = np.concatenate([layers[step - each] + (each << self.size) for each in empties])
            for start in range(0, len(layer), STATES_A_SLICE):
                yield step, layer[start : start + STATES_A_SLICE]

    def after(self, states: Longs, move: int) -> Longs:
        """The states that the move leads to; the same, where it is spent."""
        if move < self.size:
            return states | 1 << move
        return np.where(states + (1 << move) < self.states, states + (1 << move), states)

    def bar(self, added: Floats, states: Longs, step: int, move: int) -> Floats:
        """Make `added` infinite where the track or a condition forbids the move."""
        if self._is_barred(step, move):
            added[:] = np.inf
        for condition in self._conditions:
            if condition.machine == move:
                figures = self.figures(condition.range.measure, states, step, move)
                allowed: Flags = condition.range.contains(figures)
                added[~allowed] = np.inf
        return added

    def figures(self, measure: Quantity, states: Longs, step: int, machine: int) -> Floats:
        """The machine's place or position, if it is placed next after each of these states."""
        if measure is Quantity.POSITION:
            return self._positions(states, step, machine)
        return (step - (states >> self.size)).astype(np.float64)

    def last_figure(self, measure: Quantity, machine: int) -> float:
        """The largest that the machine can have."""
        others = np.array([self.states - 1 ^ 1 << machine])
        return float(self.figures(measure, others, self.count - 1, machine)[0])

    def layout(self, moves: Longs) -> Layout:
        """From the move of each step."""
        steps = np.flatnonzero(moves < self.size)
        spots = [self.placement.spot_of_place(step) or 0.0 for step in steps.tolist()]
        return self.placement.layout(moves[steps], spots)

    @abstractmethod
    def travel(self, flows: SetFlows, states: Longs, step: int, move: int) -> Floats:
        """What the move adds to the travel of these flows."""

    @abstractmethod
    def passing(
        self, load: Callable[[Longs], Floats], states: Longs, step: int, move: int
    ) -> Floats:
        """What the move adds to the travel, if this `load` passes the joint after each set."""

    @abstractmethod
    def _positions(self, states: Longs, step: int, machine: int) -> Floats: ...

    @abstractmethod
    def _is_barred(self, step: int, move: int) -> bool: ...

    def _reachable(self, sets: Longs) -> Longs:
        return sets


class _OnPackedTrack(Steps):
    """Machine k, placed after S, adds ``length[k] * (cut[S] + cut[S + k]) / 2``."""

    def __init__(self, placement: Placement, conditions: Sequence[Condition]) -> None:
        super().__init__(placement, conditions)
        self._lengths, self._length_of = placement.lengths, SumOverSets(placement.lengths)
        self._first = placement.origin if placement.has_origin else None
        self._zero = 0.0 if self._first is None else placement.lengths[self._first] / 2

    def travel(self, flows: SetFlows, states: Longs, step: int, move: int) -> Floats:
        grown, half = states | 1 << move, self._lengths[move] / 2
        added = self.passing(flows.cut.take, states, step, move)
        if not self.placement.kind.two_way:
            rest = self.everyone ^ grown
            added += flows.received[move](rest) * (self._length_of(states) + half)
            added += flows.sent[move](states) * (self._length_of(rest) + half)
        return added

    def passing(
        self, load: Callable[[Longs], Floats], states: Longs, step: int, move: int
    ) -> Floats:
        added: Floats = self._lengths[move] / 2 * (load(states) + load(states | 1 << move))
        return added

    def _positions(self, states: Longs, step: int, machine: int) -> Floats:
        centres: Floats = self._length_of(states) + (self._lengths[machine] / 2 - self._zero)
        return centres

    def _is_barred(self, step: int, move: int) -> bool:
        return not step and self._first not in (None, move)

    def _reachable(self, sets: Longs) -> Longs:
        return sets if self._first is None else sets[(sets >> self._first & 1 == 1) | (sets == 0)]


class _OnStations(Steps):
    """Each station adds the gap to the next, times the cut after it."""

    def __init__(self, stations: Stations, conditions: Sequence[Condition]) -> None:
        super().__init__(stations, conditions)
        self._on, self._gaps = stations, np.append(np.diff(stations.spots), 0.0)

    def travel(self, flows: SetFlows, states: Longs, step: int, move: int) -> Floats:
        on, sets = self._on, states & self.everyone
        grown = (sets | 1 << move) & self.everyone
        added = self.passing(flows.cut.take, states, step, move)
        if move < self.size and not on.kind.two_way:
            added += flows.received[move](self.everyone ^ grown) * on.spots[step]
            added += flows.sent[move](sets) * (on.length - on.spots[step])
        return added

    def passing(
        self, load: Callable[[Longs], Floats], states: Longs, step: int, move: int
    ) -> Floats:
        added: Floats = self._gaps[step] * load((states | 1 << move) & self.everyone)
        return added

    def _positions(self, states: Longs, step: int, machine: int) -> Floats:
        return np.full(len(states), self._on.spots[min(step, self.count - 1)])

    def _is_barred(self, step: int, move: int) -> bool:
        return move < self.size and bool(self._on.lengths[move] > self._on.limits[step])


def steps_on(placement: Placement, conditions: Sequence[Condition]) -> Steps:
    """For a problem that `suits_subsets`."""
    if isinstance(placement, Stations):
        return _OnStations(placement, conditions)
    return _OnPackedTrack(placement, conditions)


def _members(count: int) -> Floats:
    """For each set of `count` machines, a 1 for each that is in it."""
    members: Floats = ((np.arange(2**count)[:, None] >> np.arange(count)) & 1).astype(np.float64)
    return members


@dataclass(eq=False)
class CostToGo:
    """The sum of what each step has `added`, plus the highest `level` of a state passed, if any.

    `least` bounds the sum from each state on, and `least_with_level` the sum and the level.
    """

    added: Added
    level: Callable[[Longs], Floats] | None = None
    limit: float = math.inf
    least: Floats = field(init=False)
    least_with_level: Floats = field(init=False)

    def fill(self, steps: Steps, halted: Callable[[], bool]) -> bool:
        """Work out the bounds, from the last step down. False if halted before the end."""
        self.least = self.least_with_level = np.append(np.full(steps.states - 1, np.inf), 0.0)
        if self.level is not None:
            self.least_with_level = self.least.copy()
        for step, states in steps.backwards():
            if halted():
                return False
            least, with_level = np.full((2, len(states)), np.inf)
            for move in range(steps.moves):
                rows = np.flatnonzero(steps.after(states, move) != states)
                before = states[rows]
                added = steps.bar(self.added(before, step, move), before, step, move)
                after = steps.after(before, move)
                least[rows] = np.minimum(least[rows], added + self.least[after])
                if self.level is not None:
                    rest = self.least_with_level[after]
                    with_level[rows] = np.minimum(with_level[rows], added + rest)
            self.least[states] = least
            if self.level is not None:
                self.least_with_level[states] = np.maximum(with_level, least + self.level(states))
        return True

    def leave_unfilled(self, steps: Steps) -> None:
        """Until `fill`, all that is known is that no step takes anything off."""
        self.least = self.least_with_level = np.zeros(steps.states)

    def bounds(self, states: Longs, sums: Floats, highest: Floats) -> Floats:
        """On the figure of any layout that goes on from these states."""
        if self.level is None:
            return sums + self.least[states]
        return sums + np.maximum(highest + self.least[states], self.least_with_level[states])


class Criteria(NamedTuple):
    """`value` gives the goal's value plus its offset, from a row of figures for each resource.

    It never falls when a figure rises. Among equal values, the figure at `tie` decides.
    """

    resources: list[CostToGo]
    value: Value
    tie: int | None


def travel_alone(problem: Problem, steps: Steps) -> Criteria:
    """The criteria of the least travel, with no limits."""
    return Criteria(*_largest([CostToGo(_travel(steps, problem.demand))]), None)


def criteria_of(problem: Problem, steps: Steps) -> Criteria:
    """For the problem's goal and limits."""
    goal, travel = problem.goal, _travel(steps, problem.demand)
    resources, value = _VALUES[goal.name](problem, steps, travel)
    # Ties of the peak are left to a run of their own, which has far more to prune by.
    ties = [] if goal.name in ("travel", "peak") else [CostToGo(travel)]
    limited = []
    if goal.max_moves is not None:
        limited.append(
            CostToGo(_moving(problem, steps, np.ones(problem.size)), None, goal.max_moves)
        )
    if goal.max_peak is not None:
        limit = goal.max_peak * (1 + PEAK_TOLERANCE)
        limited += [_peak(steps, demand, limit) for demand in problem.each_demand]
    return Criteria(resources + ties + limited, value, len(resources) if ties else None)


def _largest(resources: list[CostToGo]) -> tuple[list[CostToGo], Value]:
    return resources, lambda figures: figures[: len(resources)].max(axis=0, initial=0.0)


def _travel(steps: Steps, demand: Demand, scale: float = 1.0) -> Added:
    return partial(steps.travel, SetFlows(demand.flows * scale, steps.placement.kind.two_way))


def _moving(problem: Problem, steps: Steps, move_costs: Floats) -> Added:
    placement, homes = problem.placement, problem.homes

    def added(states: Longs, step: int, move: int) -> Floats:
        if move == problem.size:
            return np.zeros(len(states))
        shifts = np.abs(steps.figures(Quantity.POSITION, states, step, move) - homes[move])
        shifts = np.minimum(shifts, np.abs(placement.kind.lap(placement.length) - shifts))
        return np.where(shifts <= placement.slack, 0.0, move_costs[move])

    return added


def _peak(steps: Steps, demand: Demand, limit: float = math.inf) -> CostToGo:
    two_way, everyone = steps.placement.kind.two_way, steps.everyone
    flows = SetFlows(demand.flows, two_way)

    def backwards(states: Longs, step: int, move: int) -> Floats:
        if two_way or move == steps.size:
            return np.zeros(len(states))
        return flows.received[move](everyone & ~states)

    def level(states: Longs) -> Floats:
        return flows.cut[states & everyone] if two_way else flows.surplus(states & everyone)

    return CostToGo(backwards, level, limit)


def _driven(steps: Steps, demand: Demand) -> CostToGo:
    """A lap for each load of the peak; on a row, the loaded travel and the surplus brought back."""
    if not steps.placement.kind.two_way:
        return _weighted_sum([steps.placement.length], [_peak(steps, demand)])
    flows = SetFlows(demand.flows, two_way=True)
    return CostToGo(partial(steps.passing, lambda sets: flows.cut[sets] + abs(flows.surplus(sets))))


def _weighted_sum(weights: Sequence[float], resources: Sequence[CostToGo]) -> CostToGo:
    """It is only a bound on the sum where several of them have a level: those peak apart."""
    terms = list(zip(weights, resources, strict=True))
    levels = [(weight, resource.level) for weight, resource in terms if resource.level]

    def added(states: Longs, step: int, move: int) -> Floats:
        return reduce(
            np.add, (weight * resource.added(states, step, move) for weight, resource in terms)
        )

    def level(states: Longs) -> Floats:
        return reduce(np.add, (weight * own(states) for weight, own in levels))

    return CostToGo(added, level if levels else None)


def _money(problem: Problem, steps: Steps, travel: Added) -> tuple[list[CostToGo], Value]:
    """One resource is the bill without the vehicles, and one each demand's driven travel."""
    prices, moving = problem.goal.prices, _moving(problem, steps, problem.move_costs)
    loaded = CostToGo(lambda *move: prices.travel * travel(*move) + moving(*move))
    if not prices.count_driving:
        return _largest([loaded])
    demands, weights = problem.each_demand, prices.driven * problem.shares
    driven, fewest_vehicles = (
        [_driven(steps, each) for each in demands],
        Money(problem).fewest_vehicles,
    )
    resources = [_weighted_sum([1.0, *weights], [loaded, *driven]), *driven]
    peak_apart = len(demands) > 1 and not steps.placement.kind.two_way

    def value(figures: Floats) -> Floats:
        bill, each = figures[0], figures[1 : 1 + len(demands)]
        if peak_apart:
            bill = np.maximum(bill, figures[len(resources)] + weights @ each)
        fleets = map(fewest_vehicles, each, (demand.total for demand in demands))
        money: Floats = bill + prices.vehicle * reduce(np.maximum, fleets)
        return money

    return [*resources, loaded] if peak_apart else resources, value


def _regret(problem: Problem, steps: Steps, travel: Added) -> tuple[list[CostToGo], Value]:
    both = zip(problem.each_demand, problem.goal.least_costs, strict=True)
    return _largest([CostToGo(_travel(steps, each, 1 / least)) for each, least in both if least])


_VALUES: dict[str, Callable[[Problem, Steps, Added], tuple[list[CostToGo], Value]]] = {
    "travel": lambda problem, steps, travel: _largest([CostToGo(travel)]),
    "peak": lambda problem, steps, _: _largest(
        [_peak(steps, each) for each in problem.each_demand]
    ),
    "money": _money,
    "regret": _regret,
}
