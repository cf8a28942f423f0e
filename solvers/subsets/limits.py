"""Which problems the recursion takes."""

from solvers.model.placements import FreeTrack
from solvers.model.problem import Problem, is_packed_loop

# On the packed one-way loop, branch and bound is faster beyond this size, unless moves count.
LARGEST_LOOP = 13
LARGEST_ROW = 22
# A state is a set and, with stations, a number of empty ones. Each takes some 20 bytes a resource.
MOST_STATES = 2**23
MOST_STATIONS = 128
# Where no one resource gives the value, many prefixes of each state go on, so there can be fewer.
MOST_STATES_WITH_LIMITS = 2**18
# Driven travel and vehicles add resources too, but the bill's own one bounds the value closely.
MOST_STATES_WITH_DRIVING = 2**21


def suits_subsets(problem: Problem) -> bool:
    """Not a two-way loop or free track: there the set placed so far settles too little."""
    placement, size, goal = problem.placement, problem.size, problem.goal
    if (placement.kind.closed and placement.kind.two_way) or isinstance(placement, FreeTrack):
        return False
    if placement.place_count > (MOST_STATIONS if placement.has_positions else LARGEST_ROW):
        return False
    if is_packed_loop(problem) and not goal.counts_moves and size > LARGEST_LOOP:
        return False
    states = 2**size * (placement.place_count - size + 1)
    if goal.counts_driving and not goal.has_limits:
        return bool(states * len(problem.each_demand) <= MOST_STATES_WITH_DRIVING)
    if goal.name in ("travel", "money") and not goal.has_limits:
        return bool(states <= MOST_STATES)
    return bool(states <= MOST_STATES_WITH_LIMITS and states * len(problem.each_demand) <= 2**21)
