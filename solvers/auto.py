"""The default method. It has no kernels of its own, so tiny problems never wait for numba."""

from solvers.exact.simple_bounds import neighbour_bound
from solvers.methods import is_tiny
from solvers.run import Run
from solvers.subsets.search import solve_by_subsets


def search(run: Run) -> None:
    run.raise_bound(neighbour_bound(run.problem))
    if is_tiny(run.problem):
        solve_by_subsets(run)
    if not run.over:
        from solvers.portfolio import search_and_prove

        search_and_prove(run)
