"""The travel of many packed orders at once, in NumPy."""

import numpy as np

from solvers.model.numbers import EPSILON, Floats, Longs
from solvers.model.problem import Problem


def travel_of_orders(packed: Problem, orders: Longs) -> Floats:
    """One for each row of `orders`. These are differences of positions, so digits can be lost."""
    along = packed.lengths[orders]
    positions = np.empty(orders.shape[::-1])
    np.put_along_axis(positions.T, orders, np.cumsum(along, axis=1) - along / 2, axis=1)
    sources, targets, amounts = packed.demand.trips
    offsets = positions[targets] - positions[sources]
    travel: Floats = np.einsum(
        "i,ij->j", amounts, packed.placement.kind.distance(offsets, packed.loop_length)
    )
    return travel


def lost_digits(problem: Problem) -> float:
    """The most that a cost can be off, if it is summed from differences of positions."""
    return 8 * (problem.size + 8) * EPSILON * problem.loop_length * problem.demand.total
