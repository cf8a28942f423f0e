"""Bounds for a packed one-way loop that is too large for a tree. They leave rules aside.

Material that goes round a cycle of machines travels at least a lap, wherever they stand. So each
unit of cycles that fits into the flows is a lap, and what is left over travels as well.
"""

from collections.abc import Callable

import numpy as np

from solvers.bounds import SAFETY, raise_star_bound
from solvers.loop.limits import has_few_arcs
from solvers.loop.sparse.cycle_packing import ascend, restart
from solvers.loop.sparse.graph import Graph, ordering_graph
from solvers.model.numbers import Floats
from solvers.runtime.run import Run

# With more flows a machine, shortest paths take too long, and triangles pack nearly as well.
MOST_FLOWS_A_MACHINE = 40


def raise_packing_bounds(run: Run, seconds: float) -> None:
    """Raise the run's bound by packing cycles, until it stalls or for about `seconds`."""
    problem, end = run.problem, run.seconds + seconds

    def should_end() -> bool:
        return run.over or run.seconds >= end

    if has_few_arcs(problem):
        _pack(run, ordering_graph(problem, run.ordering)[0], should_end, along=False)
        return
    matched = np.minimum(problem.flows, problem.flows.T)
    left, laps = problem.flows - matched, float(matched.sum()) / 2
    lap = problem.loop_length * SAFETY
    if np.count_nonzero(left) > MOST_FLOWS_A_MACHINE * problem.size:
        laps += _take_out_triangles(
            left, should_end, lambda more: run.raise_bound(lap * (laps + more))
        )
        raise_star_bound(run, left, lap * laps)
    if np.count_nonzero(left) <= MOST_FLOWS_A_MACHINE * problem.size:
        _pack(run, Graph(lap * left, lap * laps), should_end, along=True)


def _pack(run: Run, graph: Graph, should_end: Callable[[], bool], *, along: bool) -> None:
    def cutoff() -> float:
        return (run.cutoff - graph.constant) / graph.unit

    packing = graph.new_packing()
    restart(packing)
    for bound in ascend(packing, cutoff, is_cold=True, along=along):
        run.raise_bound(graph.to_cost(bound))
        if should_end():
            return


def _take_out_triangles(
    flows: Floats, should_end: Callable[[], bool], report: Callable[[float], None]
) -> float:
    """Take cycles of three machines out of `flows`, and return their amount.

    Triples whose numbers have the same sum, modulo the size, share no pair. So all of them can be
    filled at once, each being met from its three arcs.
    """
    size, amount = len(flows), 0.0
    tails, heads = np.nonzero(flows)
    for total in np.random.default_rng(0).permutation(size):
        if should_end():
            break
        thirds, own = (total - tails - heads) % size, flows[tails, heads]
        taken = np.minimum(own, np.minimum(flows[heads, thirds], flows[thirds, tails]))
        flows[tails, heads] = own - taken
        amount += float(taken.sum()) / 3
        report(amount)
        tails, heads = tails[own > taken], heads[own > taken]
    return amount
