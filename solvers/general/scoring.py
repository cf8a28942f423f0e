"""Goals and limits in kernels: the figures of `Evaluation`, for machines at given positions.

Only machines with a place of 0 or more count, so for part of a layout each figure is a bound.
With feed points or shortcuts, trips join the stops of `rides`, which then stand in for machines.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.general.rides import (
    Network,
    by_junctions,
    junction_stop,
    main_ride,
    network_of,
    ride,
    way,
)
from solvers.model.demand import Demand
from solvers.model.goal import IDLE_WORKLOAD, PEAK_TOLERANCE
from solvers.model.numbers import Floats, Longs
from solvers.model.objective import lost_digits
from solvers.model.problem import Problem
from solvers.runtime.kernels import kernel

# What `score` works out. The value is the sum of each figure times its price.
TRAVEL, MOVING, PEAK, REGRET, DRIVEN, WORKLOAD, VEHICLES, MOVES = range(8)

# A layout is wanted if its value is below the first; or below the second, and its travel below the
# third.
Cutoffs = tuple[float, float, float]
# The rows of `Scoring.along`, which has a column for each place.
POSITION, STRETCH, SURPLUS = range(3)
# The columns of `Scoring.demands`. One for each machine follows, with what it sends less receives.
SHARE, HANDLING, FIRST_SURPLUS = range(3)


class Scoring(NamedTuple):
    """A goal as arrays. `homes` is empty if moves do not count."""

    prices: Floats
    homes: Floats
    home_sides: Longs  # 1 for the inside, where both sides are in use.
    move_costs: Floats
    trip_starts: Longs  # For each demand; empty if only loaded travel and moves count.
    sources: Longs
    targets: Longs
    amounts: Floats
    least_costs: Floats  # For each demand, if regret counts.
    least_mean: float  # Their weighted mean.
    counts_peak: bool
    demands: Floats  # A row for each, if driven travel or the vehicles count.
    driving: float  # The workload of a unit of driven travel. That of HANDLING is added to it.
    least_workload: float  # A lower WORKLOAD counts as this much.
    max_peak: float
    max_moves: float
    network: Network
    share_positions: bool  # Whether two machines or stops may have the same position.
    along: Floats  # Scratch.


def scoring_of(problem: Problem) -> Scoring:
    """The problem's goal as arrays. Each thread needs its own, as it has scratch space."""
    goal, placement, prices = problem.goal, problem.placement, np.zeros(MOVES + 1)
    prices[{"travel": TRAVEL, "peak": PEAK, "money": MOVING, "regret": REGRET}[goal.name]] = 1.0
    if goal.name == "money":
        prices[[TRAVEL, DRIVEN, VEHICLES]] = goal.prices
    needs_trips = goal.counts_peak or goal.counts_driving or goal.name == "regret"
    trips = [demand.trips for demand in problem.each_demand] if needs_trips else []
    sources, targets, amounts = (
        np.concatenate([np.zeros(0), *(each[column] for each in trips)]) for column in range(3)
    )
    network = network_of(placement)
    return Scoring(
        prices,
        np.array(problem.homes if goal.counts_moves else ()),
        (problem.homes_inside & placement.has_both_sides).astype(np.int64),
        np.array(problem.move_costs),
        np.cumsum([0, *(len(each.amounts) for each in trips)], dtype=np.int64),
        sources.astype(np.int64),
        targets.astype(np.int64) + (problem.size if len(network.stops) else 0),
        amounts.astype(np.float64),
        np.array(goal.least_costs if goal.name == "regret" else (), dtype=np.float64),
        float(problem.shares @ goal.least_costs) if goal.name == "regret" else 0.0,
        goal.counts_peak,
        _demand_table(problem) if goal.counts_driving else np.zeros((0, 0)),
        goal.vehicles.workload(1.0, 0.0) if goal.vehicles else 0.0,
        0.0,
        math.inf if goal.max_peak is None else goal.max_peak * (1 + PEAK_TOLERANCE),
        math.inf if goal.max_moves is None else float(goal.max_moves),
        network,
        not placement.rides_between_centres,
        np.zeros((SURPLUS + 1, len(network.stops) or problem.size)),
    )


def _demand_table(problem: Problem) -> Floats:
    """The workload of handling is lowered by what the rounding of driven travel can add."""
    vehicles, lost, rows = problem.goal.vehicles, 2 * lost_digits(problem), []
    for share, demand in zip(problem.shares, problem.each_demand, strict=True):
        handling = vehicles.workload(-lost, demand.total) - IDLE_WORKLOAD if vehicles else 0.0
        rows.append([share, handling, *_surplus(problem, demand)])
    return np.array(rows)


def _surplus(problem: Problem, demand: Demand) -> Floats:
    """What is picked up less what is set down, at each machine or stop."""
    if not problem.placement.has_own_ways:
        return demand.surplus
    (sources, targets, amounts), junctions = demand.trips, problem.placement.ways.junctions
    sent, received = (np.bincount(ends, amounts, problem.size) for ends in (sources, targets))
    return np.concatenate([sent, -received, np.zeros(len(junctions))])


@kernel(inline="always")
def is_away(scoring: Scoring, machine: int, position: float, side: int) -> bool:
    """Whether the machine has moved if it stands here. With a home of NaN, it always has."""
    shift, slack = abs(position - scoring.homes[machine]), scoring.network.slack
    is_there = shift <= slack or abs(shift - scoring.network.lap) <= slack
    return not (is_there and side == scoring.home_sides[machine])


@kernel(inline="always")
def travel_between(offset: float, sent: float, received: float, lap: float, two_way: bool) -> float:
    """In single file, the travel between a machine and one whose position is `offset` higher."""
    ahead = way(offset, lap, two_way)
    return float((sent + received) * ahead if two_way else sent * ahead + received * (lap - ahead))


@kernel(allocates=False, forceinline=True)
def _is_a_stretch(scoring: Scoring, place: int) -> bool:
    """Whether any track follows this place. There is none between two that face each other."""
    return bool(not scoring.share_positions or scoring.along[STRETCH, place] > 0)


@kernel(allocates=False, forceinline=True)
def _load_leg(scoring: Scoring, start: int, end: int, forwards: float, backwards: float) -> float:
    """Load the main track between two places. Returns what passes the end of the order."""
    scoring.along[SURPLUS, start] += forwards - backwards
    scoring.along[SURPLUS, end] -= forwards - backwards
    return forwards if start > end else backwards


@kernel(allocates=False)
def _load_shortcuts(scoring: Scoring, source: int, target: int, amount: float) -> tuple[int, float]:
    """Load a trip's way up to the end of its last shortcut, if it takes any.

    Returns the stop from which it goes on, and what has passed the end of the order.
    """
    network, stops, passing = scoring.network, scoring.network.stops, 0.0
    start, end = stops.positions[source], stops.positions[target]
    length, junction, last = by_junctions(network, start, end)
    if length < main_ride(network, start, end) - network.slack:
        next_shortcuts = network.routes.shortcuts[last :: network.junctions]
        while next_shortcuts[junction] >= 0:
            shortcut = network.shortcuts[next_shortcuts[junction]]
            entry = junction_stop(network, shortcut.starts)
            if stops.positions[source] != stops.positions[entry]:
                passing += _load_leg(
                    scoring, stops.places[source], stops.places[entry], amount, 0.0
                )
            shortcut.loads += amount
            junction, source = shortcut.ends, junction_stop(network, shortcut.ends)
    return source, passing


@kernel(allocates=False)
def _peak(scoring: Scoring, demand: int, positions: Floats, places: Longs) -> float:
    """From the load that passes the end of the order, and that which joins at each place."""
    network, joining, load = scoring.network, scoring.along[SURPLUS], 0.0
    for place in range(len(joining)):
        joining[place] = 0.0
    for shortcut in network.shortcuts:
        shortcut.loads = 0.0
    for trip in range(scoring.trip_starts[demand], scoring.trip_starts[demand + 1]):
        source, target, amount = scoring.sources[trip], scoring.targets[trip], scoring.amounts[trip]
        if network.junctions:
            source, passing = _load_shortcuts(scoring, source, target, amount)
            load += passing
        start, end, forwards = places[source], places[target], amount
        if start < 0 or end < 0:
            continue
        if scoring.share_positions and positions[source] == positions[target]:
            continue
        if network.two_way and network.lap == np.inf:
            forwards *= start < end
        elif network.two_way:
            ahead = way(positions[target] - positions[source], network.lap, False)
            excess = 2 * ahead - network.lap
            forwards *= 0.5 if abs(excess) <= network.slack else 1.0 * (excess < 0)
        load += _load_leg(scoring, start, end, forwards, amount - forwards)
    peak = 0.0
    for place in range(len(joining)):
        load += joining[place]
        if _is_a_stretch(scoring, place):
            peak = max(peak, load)
    for shortcut in network.shortcuts:
        peak = max(peak, shortcut.loads)
    return peak


@kernel(allocates=False)
def _travel(scoring: Scoring, demand: int, positions: Floats, places: Longs) -> float:
    travel, network = 0.0, scoring.network
    for trip in range(scoring.trip_starts[demand], scoring.trip_starts[demand + 1]):
        source, target = scoring.sources[trip], scoring.targets[trip]
        if places[source] >= 0 and places[target] >= 0:
            travel += scoring.amounts[trip] * ride(network, positions[source], positions[target])
    return travel


@kernel(allocates=False)
def _weighted_median(values: Floats, weights: Floats) -> float:
    """By bisection between the least and the largest value, which needs no room to sort in."""
    low, high, half = np.inf, -np.inf, 0.0
    for index in range(len(values)):
        low, high = min(low, values[index]), max(high, values[index])
        half += weights[index] / 2
    while low < high:
        middle = (low + high) / 2
        middle = middle if middle < high else low
        weight, below, above = 0.0, low, high
        for index in range(len(values)):
            is_below = values[index] <= middle
            weight += weights[index] if is_below else 0.0
            below = max(below, values[index] if is_below else low)
            above = min(above, high if is_below else values[index])
        low, high = (low, below) if weight >= half else (above, high)
    return low


@kernel(allocates=False)
def _measure_stretches(scoring: Scoring, positions: Floats, places: Longs) -> int:
    """Fill in the STRETCH after each place, and return how many machines are placed."""
    along, lap, count = scoring.along, scoring.network.lap, 0
    for machine in range(len(places)):
        if places[machine] >= 0:
            along[POSITION, places[machine]] = positions[machine]
            count += 1
    for place in range(count):
        offset = along[POSITION, place + 1 if place + 1 < count else 0] - along[POSITION, place]
        if offset < 0:
            offset = offset + lap if lap < np.inf else 0.0
        along[STRETCH, place] = offset
    return count


@kernel(allocates=False, forceinline=True)
def _saved_by_shortcuts(scoring: Scoring, places: Longs, level: float) -> float:
    """Each shortcut in turn takes the empty vehicles that drive all of the arc that it cuts off.

    That is the most that can be saved, unless two such arcs overlap.
    """
    network, surplus, saved = scoring.network, scoring.along[SURPLUS], 0.0
    for index in network.shortcuts.ranking:
        shortcut = network.shortcuts[index]
        first = places[junction_stop(network, shortcut.starts)]
        stop = places[junction_stop(network, shortcut.ends)]
        stop += len(places) * (stop < first)
        vehicles = np.inf if shortcut.savings > 0 else 0.0
        for place in range(first, stop):
            if _is_a_stretch(scoring, place % len(places)):
                vehicles = min(vehicles, level - surplus[place % len(places)])
        for place in range(first, stop):
            surplus[place % len(places)] += vehicles
        saved += vehicles * shortcut.savings
    return saved


@kernel(allocates=False)
def _empty_travel(scoring: Scoring, demand: int, places: Longs, count: int) -> float:
    """The least that brings the vehicles back, for the trips among the `count` placed machines.

    Over each stretch, as many vehicles drive empty as the surplus of the machines before it differs
    from one level. That is 0 on a row. On a one-way loop it is the largest surplus, as no vehicle
    drives backwards. On a two-way loop any level will do, and the weighted median is best.
    """
    stretches, surplus = scoring.along[STRETCH, :count], scoring.along[SURPLUS, :count]
    if count == len(places):
        for machine in range(count):
            surplus[places[machine]] = scoring.demands[demand, FIRST_SURPLUS + machine]
    else:
        for place in range(count):
            surplus[place] = 0.0
        for trip in range(scoring.trip_starts[demand], scoring.trip_starts[demand + 1]):
            start, end = places[scoring.sources[trip]], places[scoring.targets[trip]]
            if start >= 0 and end >= 0:
                surplus[start] += scoring.amounts[trip]
                surplus[end] -= scoring.amounts[trip]
    so_far = empty = 0.0
    level = -np.inf
    for place in range(count):
        so_far += surplus[place]
        surplus[place] = so_far
        if _is_a_stretch(scoring, place):
            level = max(level, so_far)
    if scoring.network.two_way:
        level = _weighted_median(surplus, stretches) if scoring.network.lap < np.inf else 0.0
    for place in range(count):
        if stretches[place]:
            empty += stretches[place] * abs(surplus[place] - level)
    return empty - _saved_by_shortcuts(scoring, places, level)


@kernel(allocates=False)
def _score_driving(
    scoring: Scoring, positions: Floats, places: Longs, count: int, figures: Floats
) -> None:
    """Fill in the mean driven travel, and the workload and the vehicles of the busiest demand."""
    demands, driven, workload = scoring.demands, figures[TRAVEL], 0.0
    for demand in range(len(demands)):
        empty, travel = _empty_travel(scoring, demand, places, count), figures[TRAVEL]
        driven += demands[demand, SHARE] * empty
        if scoring.prices[VEHICLES]:
            if len(demands) > 1:
                travel = _travel(scoring, demand, positions, places)
            workload = max(workload, scoring.driving * (travel + empty) + demands[demand, HANDLING])
    figures[DRIVEN], figures[VEHICLES] = driven, np.ceil(workload)
    figures[WORKLOAD] = max(workload, scoring.least_workload)


@kernel(allocates=False, forceinline=True)
def score(
    scoring: Scoring, positions: Floats, sides: Longs, places: Longs, figures: Floats
) -> None:
    """Fill in `figures`, whose travel the caller has set, for loads that ride between centres."""
    score_moves(scoring, positions, sides, places, figures)
    score_trips(scoring, positions, places, figures)


@kernel(allocates=False, forceinline=True)
def score_moves(
    scoring: Scoring, positions: Floats, sides: Longs, places: Longs, figures: Floats
) -> None:
    """Fill in the moves and their cost."""
    figures[MOVING] = figures[MOVES] = 0.0
    for machine in range(len(scoring.homes)):
        if places[machine] >= 0 and is_away(scoring, machine, positions[machine], sides[machine]):
            figures[MOVING] += scoring.move_costs[machine]
            figures[MOVES] += 1


@kernel(allocates=False)
def score_trips(scoring: Scoring, positions: Floats, places: Longs, figures: Floats) -> None:
    """Fill in what follows from the trips between these machines or stops, and from the travel."""
    figures[PEAK] = figures[REGRET] = 0.0
    count = 0
    if len(scoring.demands) or (scoring.counts_peak and scoring.share_positions):
        count = _measure_stretches(scoring, positions, places)
    for demand in range(len(scoring.trip_starts) - 1):
        if scoring.counts_peak:
            figures[PEAK] = max(figures[PEAK], _peak(scoring, demand, positions, places))
        if len(scoring.least_costs) and scoring.least_costs[demand] > 0:
            ratio = _travel(scoring, demand, positions, places) / scoring.least_costs[demand]
            figures[REGRET] = max(figures[REGRET], ratio - 1)
    if len(scoring.demands):
        _score_driving(scoring, positions, places, count, figures)


@kernel(inline="always")
def travel_cutoff(scoring: Scoring, figures: Floats, cutoffs: Cutoffs) -> float:
    """What the travel of a wanted layout stays below, if no other figure is lower than these."""
    prices = scoring.prices
    rest = prices[MOVING] * figures[MOVING] + prices[PEAK] * figures[PEAK]
    rest += prices[REGRET] * figures[REGRET]
    if len(scoring.demands):
        return _cutoff_with_driving(scoring, figures, rest, cutoffs)
    return _travel_within(prices[TRAVEL], rest, cutoffs)


@kernel(allocates=False)
def _cutoff_with_driving(scoring: Scoring, figures: Floats, rest: float, cutoffs: Cutoffs) -> float:
    """The tightest of three cutoffs, each from a bound on the money that is linear in travel."""
    prices = scoring.prices
    driven, fleet = prices[DRIVEN] * figures[DRIVEN], prices[VEHICLES] * figures[VEHICLES]
    cutoff = _travel_within(prices[TRAVEL], rest + driven + fleet, cutoffs)
    # Vehicles drive at least the loaded travel, and there are enough of them for the mean demand.
    price = prices[TRAVEL] + prices[DRIVEN]
    cutoff = min(cutoff, _travel_within(price, rest + fleet, cutoffs))
    for demand in scoring.demands:
        rest += prices[VEHICLES] * demand[SHARE] * demand[HANDLING]
    return min(cutoff, _travel_within(price + prices[VEHICLES] * scoring.driving, rest, cutoffs))


@kernel(allocates=False)
def _travel_within(price: float, rest: float, cutoffs: Cutoffs) -> float:
    """What the travel must stay below, if the value is `price` times that plus `rest`."""
    better, equal, travel = cutoffs
    if price:
        return float(max((better - rest) / price, min((equal - rest) / price, travel)))
    return np.inf if rest < better else travel if rest < equal else -np.inf


@kernel(allocates=False)
def weighted(weights: Floats, figures: Floats) -> float:
    """The sum of each figure times its weight. With the prices, that is the goal's value."""
    total = 0.0
    for index in range(len(weights)):
        total += weights[index] * figures[index]
    return total
