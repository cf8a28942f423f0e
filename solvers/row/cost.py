"""The definition of a row's cost."""

import numpy as np
from numpy.typing import ArrayLike

from solvers.problem import Problem, centres_along, checked_order, without_noise


def row_cost(problem: Problem, order: ArrayLike) -> float:
    """The sum of each flow times the distance between its two centres, `order` being a row."""
    centres = centres_along(problem.lengths, checked_order(order, problem.size))
    distances = np.abs(centres[None, :] - centres[:, None])
    distances *= problem.flows
    return without_noise(float(distances.sum()))
