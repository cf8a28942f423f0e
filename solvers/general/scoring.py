"""Goals and limits in kernels: the moves, peak and regret of machines at given positions.

Only machines with a place of 0 or more count, so for part of a layout each figure is a bound.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.model.goal import PEAK_TOLERANCE
from solvers.model.numbers import Floats, Longs
from solvers.model.problem import Problem
from solvers.model.track import distance
from solvers.runtime.kernels import kernel

way = kernel(inline="always")(distance)

# What `score` works out. The value is the sum of each figure times its price.
TRAVEL, MOVING, PEAK, REGRET, MOVES = range(5)


class Scoring(NamedTuple):
    """`homes` is empty if moves do not count, and `least_costs` if regret does not."""

    prices: Floats
    homes: Floats
    move_costs: Floats
    trip_starts: Longs  # For each demand; empty if neither peak nor regret counts.
    sources: Longs
    targets: Longs
    amounts: Floats
    least_costs: Floats
    least_mean: float  # Their weighted mean.
    counts_peak: bool
    max_peak: float
    max_moves: float
    lap: float
    slack: float
    two_way: bool
    joining: Floats  # Scratch: for each place, the load that joins there.


def scoring_of(problem: Problem) -> Scoring:
    """For one thread."""
    goal, placement, prices = problem.goal, problem.placement, np.zeros(MOVES + 1)
    prices[{"travel": TRAVEL, "peak": PEAK, "money": MOVING, "regret": REGRET}[goal.name]] = 1.0
    if goal.name == "money":
        prices[TRAVEL] = problem.travel_price
    needs_trips = goal.counts_peak or goal.name == "regret"
    trips = [demand.trips for demand in problem.each_demand] if needs_trips else []
    sources, targets, amounts = (
        np.concatenate([np.zeros(0), *(each[column] for each in trips)]) for column in range(3)
    )
    return Scoring(
        prices,
        np.array(problem.homes if goal.counts_moves else ()),
        np.array(problem.move_costs),
        np.cumsum([0, *(len(each.amounts) for each in trips)], dtype=np.int64),
        sources.astype(np.int64),
        targets.astype(np.int64),
        amounts.astype(np.float64),
        np.array(goal.least_costs if goal.name == "regret" else (), dtype=np.float64),
        float(problem.shares @ goal.least_costs) if goal.name == "regret" else 0.0,
        goal.counts_peak,
        math.inf if goal.max_peak is None else goal.max_peak * (1 + PEAK_TOLERANCE),
        math.inf if goal.max_moves is None else float(goal.max_moves),
        placement.kind.lap(placement.length),
        placement.slack,
        placement.kind.two_way,
        np.zeros(problem.size),
    )


@kernel(inline="always")
def is_away(scoring: Scoring, machine: int, position: float) -> bool:
    """Whether the machine has moved if it stands here. With a home of NaN, it always has."""
    shift = abs(position - scoring.homes[machine])
    return not (shift <= scoring.slack or abs(shift - scoring.lap) <= scoring.slack)


@kernel(allocates=False)
def _peak(scoring: Scoring, demand: int, positions: Floats, places: Longs) -> float:
    joining, lap, load = scoring.joining, scoring.lap, 0.0
    for place in range(len(joining)):
        joining[place] = 0.0
    for trip in range(scoring.trip_starts[demand], scoring.trip_starts[demand + 1]):
        source, target, amount = scoring.sources[trip], scoring.targets[trip], scoring.amounts[trip]
        start, end, forwards = places[source], places[target], amount
        if start < 0 or end < 0:
            continue
        if scoring.two_way and lap == np.inf:
            forwards *= start < end
        elif scoring.two_way:
            excess = 2 * way(positions[target] - positions[source], lap, False) - lap
            forwards *= 0.5 if abs(excess) <= scoring.slack else 1.0 * (excess < 0)
        load += forwards if start > end else amount - forwards
        joining[start] += 2 * forwards - amount
        joining[end] -= 2 * forwards - amount
    peak = load
    for place in range(len(joining)):
        load += joining[place]
        peak = max(peak, load)
    return peak


@kernel(allocates=False)
def _travel(scoring: Scoring, demand: int, positions: Floats, places: Longs) -> float:
    travel = 0.0
    for trip in range(scoring.trip_starts[demand], scoring.trip_starts[demand + 1]):
        source, target = scoring.sources[trip], scoring.targets[trip]
        if places[source] >= 0 and places[target] >= 0:
            offset = positions[target] - positions[source]
            # Too near to tell which comes first: the short way is taken.
            if abs(offset) > scoring.slack:
                travel += scoring.amounts[trip] * way(offset, scoring.lap, scoring.two_way)
    return travel


@kernel(allocates=False)
def score(scoring: Scoring, positions: Floats, places: Longs, figures: Floats) -> float:
    """Fill in `figures`, whose travel the caller has set, and return the value."""
    figures[MOVING] = figures[MOVES] = figures[PEAK] = figures[REGRET] = 0.0
    for machine in range(len(scoring.homes)):
        if places[machine] >= 0 and is_away(scoring, machine, positions[machine]):
            figures[MOVING] += scoring.move_costs[machine]
            figures[MOVES] += 1
    for demand in range(len(scoring.trip_starts) - 1):
        if scoring.counts_peak:
            figures[PEAK] = max(figures[PEAK], _peak(scoring, demand, positions, places))
        if len(scoring.least_costs) and scoring.least_costs[demand] > 0:
            ratio = _travel(scoring, demand, positions, places) / scoring.least_costs[demand]
            figures[REGRET] = max(figures[REGRET], ratio - 1)
    return weighted(scoring.prices, figures)


@kernel(allocates=False)
def weighted(weights: Floats, figures: Floats) -> float:
    total = 0.0
    for index in range(len(weights)):
        total += weights[index] * figures[index]
    return total
