"""Machines that can trade places at no cost, so that a proof need try only one order of them."""

from collections import defaultdict

from solvers.ordering import Ordering
from solvers.problem import Problem, has_constraints


def twin_groups(problem: Problem, ordering: Ordering) -> list[list[int]]:
    """Groups such that some optimal layout has each in the order of its indices.

    Machines with the same row of the skew matrix are interchangeable. So are those with no net
    flow to any other, whatever their lengths: they all belong on the stretch of least load.
    """
    if has_constraints(problem):
        return []
    idle = (problem.flows == problem.flows.T).all(axis=1)
    groups: dict[bytes, list[int]] = defaultdict(list)
    for machine in range(problem.size):
        row = ordering.skew[machine] + 0.0  # Adding zero turns -0.0 into 0.0.
        groups[b"" if idle[machine] else row.tobytes()].append(machine)
    return [group for group in groups.values() if len(group) > 1]
