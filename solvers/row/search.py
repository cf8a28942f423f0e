"""How `auto` takes on a row that is too long for a bound from `sdp`: new starts on all threads."""

from solvers.bounds import neighbour_bound, raise_star_bound
from solvers.row.heuristic import search as search_rows
from solvers.runtime.run import Run


def search(run: Run) -> None:
    run.raise_bound(neighbour_bound(run.problem))
    raise_star_bound(run)
    search_rows(run)
