"""The optimum of a small packed loop without rules, by pricing every order. It needs no compile."""

import numpy as np

from solvers.model.objective import lost_digits
from solvers.model.packing import travel_of_orders
from solvers.runtime.run import Run

ORDERS_A_SLICE = 5040


def search(run: Run) -> None:
    """Price every order, and offer those that can be the best."""
    problem = run.problem
    orders = np.zeros((1, 1), dtype=np.int64)
    for machine in range(1, problem.size):
        # On a two-way loop, machine 2 before machine 1 gives only mirror images.
        first = 2 if machine == 2 and problem.placement.kind.two_way else 1
        places = range(first, machine + 1)
        orders = np.concatenate([np.insert(orders, place, machine, axis=1) for place in places])
    for start in range(0, len(orders), ORDERS_A_SLICE):
        batch = orders[start : start + ORDERS_A_SLICE]
        at_least = travel_of_orders(problem, batch) - lost_digits(problem)
        for row in np.argsort(at_least, kind="stable"):
            if run.halted:
                return
            if max(at_least[row], 0.0) >= run.cutoff:
                break
            run.offer(batch[row])
    run.raise_bound(run.value)
