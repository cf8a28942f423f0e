"""The optimum of a tiny problem, by a recursion over the set of machines placed so far."""

import numpy as np

from solvers.run import Run


def solve_by_subsets(run: Run) -> None:
    size, ordering = run.problem.size, run.ordering
    sets = np.arange(2**size)
    members = (sets[:, None] >> np.arange(size)) & 1
    # What it adds to put each machine directly after each set of others.
    appending = members @ ordering.skew / 2
    best = np.zeros(len(sets))
    last = np.zeros(len(sets), dtype=np.int64)
    for count in range(1, size + 1):
        layer = sets[members.sum(axis=1) == count]
        without = layer[:, None] ^ (1 << np.arange(size))
        totals = best[without] + appending[without, np.arange(size)]
        totals[members[layer] == 0] = np.inf
        best[layer], last[layer] = totals.min(axis=1), totals.argmin(axis=1)
    order, placed = [], len(sets) - 1
    while placed:
        order.append(int(last[placed]))
        placed ^= 1 << order[-1]
    run.offer(order[::-1])
    # These sums of a few terms round no more than the reduction itself does.
    run.raise_bound(ordering.mean_cost + best[-1] - 2 * ordering.noise)
