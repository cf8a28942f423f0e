"""How `auto` takes on a packed two-way loop: a proof if it is small, and new starts otherwise."""

import itertools
from functools import partial

import numpy as np

from solvers.exact.simple_bounds import neighbour_bound, raise_star_bound
from solvers.general import interim
from solvers.methods import TWO_WAY_MACHINES
from solvers.row.insertion import grown
from solvers.run import Run
from solvers.sdp.team import SERIAL_BLAS
from solvers.two_way.eigenvalue_bound import raise_eigenvalue_bound
from solvers.two_way.halves import Halves
from solvers.two_way.insertion import improve, ring_of


def search(run: Run) -> None:
    run.raise_bound(neighbour_bound(run.problem))
    interim.improve(run, rounds=1)  # For its spectral orders.
    raise_star_bound(run)
    with SERIAL_BLAS:
        raise_eigenvalue_bound(run)
    if run.problem.size <= TWO_WAY_MACHINES:
        _restart(run, 0, starts=3)
        run.in_parallel([Halves(run).work] * run.threads)
    run.in_parallel([partial(_restart, run, thread) for thread in range(run.threads)])


def _restart(run: Run, thread: int, starts: int | None = None) -> None:
    """From the incumbent, from a grown chain, which suits sparse plants, and at random, in turn."""
    problem, generator = run.problem, run.generator(thread)
    traffic = problem.demand.traffic
    for start in itertools.islice(itertools.count(thread), starts):
        if run.over:
            return
        if start % 3 == 0 and run.order is not None:
            order = np.array(run.order, dtype=np.int64)
        elif start % 3 == 1:
            order = grown(traffic, generator)
        else:
            order = generator.permutation(problem.size)
        for better in improve(
            ring_of(problem.lengths, traffic, order), generator, lambda: run.over
        ):
            run.offer(better)
