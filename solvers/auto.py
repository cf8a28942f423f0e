"""The default method: the heuristics, then the integer program where the size allows."""

from solvers.exact.ilp import prove
from solvers.heuristics import tabu, vns
from solvers.methods import METHODS
from solvers.run import Run


def search(run: Run) -> None:
    vns.search(run)
    tabu.search(run)
    if run.problem.size <= METHODS["ilp"].max_machines:
        prove(run)
