"""How `memetic` takes on a packed two-way loop: new starts on all threads, until the time is up."""

import itertools
from functools import partial

import numpy as np

from solvers.general import interim
from solvers.row.insertion import grown
from solvers.runtime.run import Run
from solvers.two_way.insertion import improve, ring_of


def search(run: Run) -> None:
    interim.improve(run, rounds=1)  # For its spectral orders.
    restart_on_all_threads(run)


def restart_on_all_threads(run: Run) -> None:
    run.in_parallel([partial(restart, run, thread) for thread in range(run.threads)])


def restart(run: Run, thread: int, starts: int | None = None) -> None:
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
