"""A layout that follows the material, for large plants in which machines have few partners.

From a random start, local search winds a long line of machines several times round the loop, and
no insertion undoes a winding. Sorting by level has none: levels are the least-squares fit to
"each flow climbs by one" (the trophic levels of MacKay, Johnson and Sansom, 2020).
"""

import contextlib
from collections.abc import Callable, Iterator

import numpy as np

from solvers.model.numbers import Floats, Ints
from solvers.model.problem import Problem
from solvers.runtime.run import Halted, Run

# In smaller or denser plants, the search does as well by itself.
FEWEST_MACHINES = 150
MOST_PARTNERS = 40
# Conjugate gradients need about one iteration for each machine of a line.
ITERATIONS_A_MACHINE = 3
# Levels are only fixed up to a constant. This pull towards 0 settles it.
RIDGE = 1e-9


def is_large_and_sparse(problem: Problem) -> bool:
    """Whether local search alone would wind this plant round the loop."""
    size = problem.size
    return size >= FEWEST_MACHINES and 0 < int((problem.flows > 0).sum()) <= MOST_PARTNERS * size


def offer_layouts_by_level(run: Run) -> None:
    """Offer the layouts by level of a large, sparse plant, each after a descent by insertions."""
    from solvers.loop.heuristics.insertion import descend  # The interim search needs no kernels.

    for order in orders_by_sparse_fit(run.problem, lambda: run.over):
        descend(run.ordering.whole_skew, order)
        run.offer(order)


def orders_by_sparse_fit(problem: Problem, should_end: Callable[[], bool]) -> Iterator[Ints]:
    """The layouts by level of a large, sparse plant. Any other plant gets none."""
    if not is_large_and_sparse(problem):
        return

    def check(_: object = None) -> None:
        if should_end():
            raise Halted  # There is no other way out of SciPy's iterations.

    with contextlib.suppress(Halted):
        for each in _net_flows(problem):
            check()
            yield _order_by_level(each, check)


def orders_by_dense_fit(problem: Problem) -> list[Ints]:
    """The layouts by level of a small plant, for less time than it takes to import SciPy."""
    orders = []
    for net in _net_flows(problem):
        links = net + net.T
        laplacian = np.diag(links.sum(axis=1) + RIDGE) - links
        levels = np.linalg.solve(laplacian, net.sum(axis=0) - net.sum(axis=1))
        orders.append(np.argsort(levels).astype(np.int32))
    return orders


def _net_flows(problem: Problem) -> tuple[Floats, Floats]:
    flows = problem.flows
    net = np.maximum(flows - flows.T, 0) / (flows.max() or 1.0)
    # Material that returns to its store has no levels, until the way into that store is cut.
    opened = net.copy()
    opened[:, (net.sum(axis=0) + net.sum(axis=1)).argmax()] = 0
    return net, opened


def _order_by_level(net: Floats, after_iteration: Callable[[object], None]) -> Ints:
    """Parts of the plant that exchange nothing stand one after the other."""
    from scipy.sparse import csgraph, csr_array, diags_array, linalg

    links = csr_array(net)
    links = links + links.T
    degrees = links.sum(axis=1)
    levels, _ = linalg.cg(
        diags_array(degrees) - links,
        net.sum(axis=0) - net.sum(axis=1),
        rtol=1e-7,
        maxiter=ITERATIONS_A_MACHINE * len(net),
        M=diags_array(1 / np.where(degrees > 0, degrees, 1)),
        callback=after_iteration,
    )
    _, parts = csgraph.connected_components(links, directed=False)
    return np.lexsort((levels, parts)).astype(np.int32)
