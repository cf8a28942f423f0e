"""Bounds that are weak, but quick at any size."""

import numpy as np

from solvers.problem import Problem
from solvers.run import Run

# These are sums of positive terms, so this share covers their rounding at any allowed size.
SAFETY = 1 - 1e-11
ROWS_A_SLICE = 100


def neighbour_bound(problem: Problem) -> float:
    """No flow travels less than half the length of each of its two machines."""
    through = problem.flows.sum(axis=0) + problem.flows.sum(axis=1)
    return float((through * problem.lengths).sum() / 2 * SAFETY)


def raise_star_bound(run: Run) -> None:
    """Let each machine have the others in the order that suits its own flows best.

    That is the order of flow over length (Smith's rule). It holds for the flows out of each
    machine, and for those into each. Flow that is matched by flow back travels a whole lap.
    """
    lengths, flows = run.problem.lengths, run.problem.flows
    matched = np.minimum(flows, flows.T)
    laps = float(matched.sum()) / 2 * run.problem.loop_length
    net = flows - matched
    for stars in (net, net.T):
        total = laps
        for first in range(0, len(lengths), ROWS_A_SLICE):
            if run.over:
                return
            rows = slice(first, first + ROWS_A_SLICE)
            ranking = np.argsort(-stars[rows] / lengths, axis=1)
            passed = lengths[ranking]
            distances = lengths[rows, None] / 2 + np.cumsum(passed, axis=1) - passed / 2
            total += float((np.take_along_axis(stars[rows], ranking, axis=1) * distances).sum())
        run.raise_bound(total * SAFETY)
