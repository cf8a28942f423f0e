"""The definition of a row's cost."""

import numpy as np
from numpy.typing import ArrayLike

from solvers.problem import Problem, checked_order, ways_ahead, without_noise


def row_cost(problem: Problem, order: ArrayLike) -> float:
    """The sum of each flow times the distance between its two centres, `order` being a row."""
    machines = checked_order(order, problem.size)
    along, pairs = problem.lengths[machines], np.nonzero(problem.flows)
    lefts, rights = np.sort(np.argsort(machines)[np.array(pairs)], axis=0)
    ways = ways_ahead((along + np.roll(along, -1)) / 2, lefts, rights)
    return without_noise(float((ways * problem.flows[pairs]).sum()))
