"""Bounds that are weak, but quick at any size."""

import numpy as np

from solvers.arrays import Floats
from solvers.problem import Problem
from solvers.run import Run

# These are sums of positive terms, so this share covers their rounding at any allowed size.
SAFETY = 1 - 1e-11
ROWS_A_SLICE = 100


def neighbour_bound(problem: Problem) -> float:
    """No flow travels less than half the length of each of its two machines."""
    lengths, unit = problem.placement.as_packed()
    through = problem.flows.sum(axis=0) + problem.flows.sum(axis=1)
    return float((through * lengths).sum() / 2 * unit * SAFETY)


def stars_of(problem: Problem, flows: Floats | None = None) -> tuple[float, list[Floats]]:
    """Travel that no layout changes, and ways to share out the rest: a row of flows a machine.

    One way round, flow that is matched by flow back travels a whole lap. The rest can be counted
    at its source, or at its target. On a two-way track, each end takes half.
    """
    flows = problem.flows if flows is None else flows
    if problem.placement.kind.two_way:
        return 0.0, [problem.demand.traffic / 2]
    matched = np.minimum(flows, flows.T)
    net = flows - matched
    return float(matched.sum()) / 2 * problem.loop_length, [net, net.T]


def raise_star_bound(run: Run, flows: Floats | None = None, travel: float = 0.0) -> None:
    """Let each machine have the others in the order that suits its own flows best.

    That is the order of flow over length (Smith's rule). Where they can stand on both sides, the
    track between is at least halved (Eastman, Even and Isaacs, for two parallel machines).
    On a one-way loop only a part of the `flows` may be given, with the least `travel` of the rest.
    """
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
