"""How `auto` takes on a packed two-way loop: a proof if it is small, and new starts otherwise."""

from solvers.bounds import neighbour_bound, raise_star_bound
from solvers.general import interim
from solvers.methods import TWO_WAY_MACHINES
from solvers.runtime.run import Run
from solvers.sdp.team import SERIAL_BLAS
from solvers.two_way.eigenvalue_bound import raise_eigenvalue_bound
from solvers.two_way.halves import Halves
from solvers.two_way.heuristic import restart, restart_on_all_threads


def search(run: Run) -> None:
    run.raise_bound(neighbour_bound(run.problem))
    interim.improve(run, rounds=1)  # For its spectral orders.
    raise_star_bound(run)
    with SERIAL_BLAS:
        raise_eigenvalue_bound(run)
    if run.problem.size <= TWO_WAY_MACHINES:
        restart(run, 0, starts=3)
        run.in_parallel([Halves(run).work] * run.threads)
    restart_on_all_threads(run)
