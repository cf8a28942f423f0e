"""Which problems the recursion takes."""

from solvers.placements import Packed, Stations
from solvers.problem import Problem

# On the packed one-way loop, branch and bound is faster beyond this size.
LARGEST_LOOP = 13
LARGEST_ROW = 22
# With stations, a state is a set and a number of empty stations. Each takes some 20 bytes.
MOST_STATES = 2**23
MOST_STATIONS = 128


def suits_subsets(problem: Problem) -> bool:
    """Not a two-way loop or free track: there the set placed so far settles too little."""
    placement, size = problem.placement, problem.size
    if (placement.kind.closed and placement.kind.two_way) or not problem.goal.is_plain:
        return False
    if isinstance(placement, Stations):
        count = placement.place_count
        return count <= MOST_STATIONS and 2**size * (count - size + 1) <= MOST_STATES
    largest = LARGEST_LOOP if placement.kind.closed else LARGEST_ROW
    return isinstance(placement, Packed) and size <= largest
