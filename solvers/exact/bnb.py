"""The method `bnb`: a quick layout, then branch and bound on all threads."""

from solvers.exact.tree import Tree
from solvers.heuristics.multistart import best_of_starts
from solvers.heuristics.vns import improve
from solvers.run import Run


def search(run: Run) -> None:
    best_of_starts(run, improve, 1)
    if run.order is not None and not run.over:
        run.in_parallel([Tree(run).work] * run.threads)
