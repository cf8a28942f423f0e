"""Machines that can trade places at no cost, so that a proof need try only one order of them."""

from collections import defaultdict

import numpy as np

from solvers.model.ordering import Ordering
from solvers.model.problem import Problem, has_constraints


def twin_groups(problem: Problem, ordering: Ordering) -> list[list[int]]:
    """Groups of interchangeable machines. Some optimal layout has each group in index order.

    Machines with the same row of the skew matrix are interchangeable. So are those with no net
    flow to any other, whatever their lengths: they all belong on the stretch of least load.
    """
    if has_constraints(problem):
        return []
    if not problem.goal.is_plain:
        return _twins_in_each_demand(problem)
    idle = (problem.flows == problem.flows.T).all(axis=1)
    # Rows that are equal only once rounded make no twins. Where the matrix is not exact, twins
    # have the same length and the same flows.
    flows, is_exact = problem.flows, np.abs(ordering.skew).max() < ordering.step * 2.0**50
    rows = ordering.skew if is_exact else np.column_stack([problem.lengths, flows, flows.T])
    groups: dict[bytes, list[int]] = defaultdict(list)
    for machine in range(problem.size):
        row = rows[machine] + 0.0  # Adding zero turns -0.0 into 0.0.
        groups[b"" if idle[machine] else row.tobytes()].append(machine)
    return [group for group in groups.values() if len(group) > 1]


def _twins_in_each_demand(problem: Problem) -> list[list[int]]:
    """Those with the same length and net flows. Idle ones may differ in length, but for regret."""
    keys: list[list[object]] = [[] for _ in range(problem.size)]
    for number, demand in enumerate(problem.each_demand):
        sources, targets, amounts = demand.trips
        is_net = demand.flows[targets, sources] != amounts
        for source, target, amount in zip(
            *(each[is_net].tolist() for each in demand.trips), strict=True
        ):
            keys[source].append((number, "to", target, amount))
            keys[target].append((number, "from", source, amount))
    groups: dict[object, list[int]] = defaultdict(list)
    for machine, key in enumerate(keys):
        has_length = bool(key) or problem.goal.name == "regret"
        groups[frozenset(key), problem.lengths[machine] if has_length else 0.0].append(machine)
    return [group for group in groups.values() if len(group) > 1]
