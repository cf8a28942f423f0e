"""Bounds that are weak, but quick at any size.

The star bound holds on any track, the neighbour bound in single file, and the move bound wherever
moves count. On stations there is also the bound of Gilmore and Lawler. On each station, it prices a
machine's flows as if the largest went to the nearest other station, the next to the next nearest,
and so on. The cheapest assignment at those prices is a bound.

All but the move bound are about travel between centres along the main track. The run allows for
feed points and shortcuts.
"""

import numpy as np

from solvers.model.numbers import EPSILON, Floats
from solvers.model.objective import Money, lost_digits
from solvers.model.placements import Stations
from solvers.model.problem import Problem, is_single_file
from solvers.model.room import least_spacing
from solvers.runtime.run import Run

# These are sums of positive terms, so this share covers their rounding at any allowed size.
SAFETY = 1 - 1e-11
ROWS_A_SLICE = 100

# Beyond this many pairs of machine and station, the assignment would delay Stop. Each machine then
# takes its best station.
LARGEST_ASSIGNMENT = 100_000
STATIONS_A_SLICE = 50


def neighbour_bound(problem: Problem) -> float:
    """No flow travels less than half the length of each of its two machines, in single file."""
    if not is_single_file(problem):
        return 0.0
    lengths, unit = problem.placement.as_packed()
    through = problem.flows.sum(axis=0) + problem.flows.sum(axis=1)
    return float((through * lengths).sum() / 2 * unit * SAFETY)


def stars_of(problem: Problem, flows: Floats | None = None) -> tuple[float, list[Floats]]:
    """Travel that no layout changes, and ways to share out the rest: a row of flows a machine.

    One way round, flow that is matched by flow back travels a whole lap. The rest can be counted at
    its source, or at its target. On a two-way track, each end takes half. With both sides in use, a
    machine's flows with the one machine opposite make no lap.
    """
    flows = problem.flows if flows is None else flows
    if problem.placement.kind.two_way:
        return 0.0, [problem.demand.traffic / 2]
    matched = np.minimum(flows, flows.T)
    net = flows - matched
    if not is_single_file(problem):
        matched[np.arange(problem.size), matched.argmax(axis=1)] = 0.0
        if least_spacing(problem.placement, problem.hall) <= 2 * problem.placement.slack:
            return 0.0, [net, net.T]
    return float(matched.sum()) / 2 * problem.loop_length, [net, net.T]


def raise_star_bound(run: Run, flows: Floats | None = None, travel: float = 0.0) -> None:
    """Let each machine have the others in the order that suits its own flows best.

    That is the order of flow over length (Smith's rule). Where they can stand on both sides, the
    track between is at least halved (Eastman, Even and Isaacs, for two parallel machines).
    On a one-way loop only a part of the `flows` may be given, with the least `travel` of the rest.
    """
    if not is_single_file(run.problem):
        _raise_double_star_bound(run)
        return
    lengths, unit = run.problem.placement.as_packed()
    sides = 1 + run.problem.placement.kind.two_way
    laps, all_stars = stars_of(run.problem, flows)
    for stars in all_stars:
        total = laps + travel
        for first in range(0, len(lengths), ROWS_A_SLICE):
            if run.over:
                return
            rows = slice(first, first + ROWS_A_SLICE)
            ranking = np.argsort(-stars[rows] / lengths, axis=1)
            passed = lengths[ranking]
            distances = lengths[rows, None] / 2 + (np.cumsum(passed, axis=1) - passed / 2) / sides
            total += unit * float((np.take_along_axis(stars[rows], ranking, 1) * distances).sum())
        run.raise_travel_bound(total * SAFETY)


def _raise_double_star_bound(run: Run) -> None:
    """The star bound for two files, in which no two centres are closer than the least spacing.

    At best, a machine's largest flow goes straight across. The next ones go one spacing, to each
    side of the track and in each direction that loads can ride; then two spacings, and so on.
    """
    placement = run.problem.placement
    spacing = max(least_spacing(placement, run.problem.hall) - 4 * placement.slack, 0.0)
    distances = spacing * np.ceil(np.arange(placement.size) / (4 if placement.kind.two_way else 2))
    laps, all_stars = stars_of(run.problem)
    for stars in all_stars:
        run.raise_travel_bound((laps + float((np.sort(stars) @ distances[::-1]).sum())) * SAFETY)


def raise_station_bound(run: Run, stations: Stations) -> None:
    """Raise the bound of Gilmore and Lawler, which the top of this module describes."""
    laps, all_stars = stars_of(run.problem)
    spots, kind = stations.spots, stations.kind
    for stars, direction in zip(all_stars, (1, -1), strict=False):
        most = int(np.count_nonzero(stars, axis=1).max())
        largest_first = -np.sort(-stars, axis=1)[:, :most]
        prices = np.empty((len(spots), stations.size))
        for first in range(0, len(spots), STATIONS_A_SLICE):
            if run.over:
                return
            rows = slice(first, first + STATIONS_A_SLICE)
            distances = kind.distance(direction * (spots - spots[rows, None]), stations.length)
            # Less what the difference of two positions can be off by.
            nearest = np.sort(distances, axis=1)[:, 1 : most + 1] - 4 * EPSILON * stations.length
            prices[rows] = nearest @ largest_first.T
        prices[stations.lengths > stations.limits[:, None]] = np.inf
        if prices.size <= LARGEST_ASSIGNMENT:
            from scipy.optimize import linear_sum_assignment

            # The assignment is optimal only up to the rounding of sums of the largest price.
            rounding = 4 * stations.size**2 * EPSILON * prices[np.isfinite(prices)].max()
            total = prices[linear_sum_assignment(prices)].sum() - rounding
        else:
            total = prices.min(axis=0).sum()
        run.raise_travel_bound((laps + float(total)) * SAFETY)


def raise_move_bound(run: Run, fewest: int = 0) -> None:
    """Bound the value by the most travel that each number of moves can save.

    The run has seen all layouts with fewer than `fewest` moves.
    """
    problem, placement, goal = run.problem, run.problem.placement, run.problem.goal
    homes, (sources, targets, amounts) = problem.homes, problem.demand.trips
    keeps_apart = is_single_file(problem) and not placement.has_own_ways
    lengths, unit = placement.as_packed() if keeps_apart else (problem.lengths, 0.0)
    # A machine that has not moved may be off by the slack, which can save a lap or reach a
    # shortcut. The flows of one with no home count 0.
    infeeds, outfeeds = homes + placement.feeds
    starts, ends, ride = outfeeds[sources], infeeds[targets], placement.ways.rides
    rides = np.minimum(ride(starts, ends), ride(starts - placement.slack, ends + placement.slack))
    rides = np.nan_to_num(rides)
    savings = amounts * np.maximum(rides - (lengths[sources] + lengths[targets]) * unit / 2, 0.0)
    most_saved = sum(np.bincount(ends, savings, problem.size) for ends in (sources, targets))
    noise = lost_digits(problem) + 2 * placement.slack * problem.demand.total
    travels = float(amounts @ rides) - np.append(0.0, np.sort(most_saved)[::-1].cumsum()) - noise
    # Those with no home have moved in any case, so only the moves of the others are counted.
    can_stay = ~np.isnan(homes)
    most = problem.size if goal.max_moves is None else min(goal.max_moves, problem.size)
    counts = slice(fewest, max(most + 1 - np.count_nonzero(~can_stay), 0))
    travels = np.maximum(travels * SAFETY, run.least_travel)[counts]
    if isinstance(run.objective, Money):
        moving = np.append(0.0, np.sort(problem.move_costs[can_stay]).cumsum())[counts]
        moving += problem.move_costs[~can_stay].sum()
        bound = (run.objective.running_cost_from(travels) + moving).min(initial=np.inf) * SAFETY
    else:
        bound = run.objective.bound_from(travels.min()) if len(travels) else np.inf
    run.raise_bound(min(float(bound), run.value))
