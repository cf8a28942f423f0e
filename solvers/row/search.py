"""How `auto` takes on a row that is too long for a bound from `sdp`: new starts on all threads."""

from functools import partial

from solvers.exact.simple_bounds import neighbour_bound, raise_star_bound
from solvers.row.starts import improve
from solvers.run import Run


def search(run: Run) -> None:
    run.raise_bound(neighbour_bound(run.problem))
    raise_star_bound(run)

    def work(thread: int) -> None:
        generator = run.generator(thread)
        while not run.over:
            improve(run, generator)

    run.in_parallel([partial(work, thread) for thread in range(run.threads)])
