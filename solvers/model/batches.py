"""The travel of many packed orders at once, in NumPy."""

import numpy as np

from solvers.model.numbers import Floats, Longs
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
