"""How `auto` and `bnb` take on a row: a good layout, then branching on the semidefinite bound."""

from functools import partial

from solvers.bounds import neighbour_bound, raise_star_bound
from solvers.row import STARTS, improve
from solvers.runtime.run import Run
from solvers.sdp.tree import SemidefiniteTree


def search(run: Run) -> None:
    """Raise the quick bounds, search for a layout, and work on the tree until the run is over."""
    run.raise_bound(neighbour_bound(run.problem))
    raise_star_bound(run)
    starts, threads = -(-STARTS // run.threads), range(run.threads)
    run.in_parallel([partial(improve, run, run.generator(each), starts) for each in threads])
    if not run.over:
        run.in_parallel([SemidefiniteTree(run).work] * run.threads)
