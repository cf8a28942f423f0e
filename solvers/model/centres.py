"""What travel between centres, along the main track, says about a plant with ways of its own.

A ride from one machine's outfeed to another's infeed is longer than that between their centres by
the infeed's offset, less the outfeed's. On a one-way loop that holds in every layout, unless the
two points can meet or pass each other: then a ride of nothing takes the place of a lap, or the
reverse. So feed points mostly add a constant there, and the tuned methods can leave them out.
"""

from dataclasses import replace

import numpy as np

from solvers.model.numbers import Floats
from solvers.model.problem import Problem, is_single_file

# Two machines may overlap by the slack, and two points within it count as one.
SLACKS = 4


def between_centres(problem: Problem) -> Problem:
    """The problem without its feed points, if they add the same to the value of every layout.

    Otherwise it is the problem itself. Loads change only within a machine. They fall there if its
    infeed comes first, so the peak stays as it is if some track lies between any two machines.
    """
    placement, goal = problem.placement, problem.goal
    if not (placement.has_feed_points and placement.drives_laps) or problem.cells:
        return problem
    if goal.name == "regret" or not is_single_file(problem):
        return problem
    (infeeds, outfeeds), slack = placement.feeds, SLACKS * placement.slack
    added, apart = infeeds - outfeeds[:, None], _least_apart(problem)
    np.fill_diagonal(apart, np.inf)
    can_meet = (added >= apart - slack) | (added < -apart)
    if any(can_meet[each.trips.sources, each.trips.targets].any() for each in problem.each_demand):
        return problem
    counts_loads = goal.counts_peak or goal.counts_driving
    if counts_loads and ((infeeds > outfeeds).any() or (added <= slack - apart).any()):
        return problem
    return replace(problem, infeeds=None, outfeeds=None)


def least_travel_from(problem: Problem, bound: float) -> float:
    """A bound on the travel, from one on the travel between centres along the main track.

    No shortcut saves more than some share of the arc that it cuts off, and so no way does.
    """
    placement, (sources, targets, amounts) = problem.placement, problem.demand.trips
    if not placement.has_own_ways:
        return bound
    (infeeds, outfeeds), length = placement.feeds, placement.length
    added, slack = infeeds[targets] - outfeeds[sources], SLACKS * placement.slack
    if placement.kind.two_way:
        added = -np.abs(added)
    else:
        can_pass = added >= _least_apart(problem)[sources, targets] - slack
        added = np.where(can_pass & (added > 0), added % length - length, added)
    shares = [each.length / ((each.end - each.start) % length) for each in problem.track.shortcuts]
    return min([1.0, *shares]) * max(bound + float(amounts @ (added - slack)), 0.0)


def _least_apart(problem: Problem) -> Floats:
    """For each two machines, how near their centres can come."""
    lengths, unit = problem.placement.as_packed()
    halves = lengths * unit / 2 if is_single_file(problem) else np.zeros(problem.size)
    apart: Floats = halves + halves[:, None]
    return apart
