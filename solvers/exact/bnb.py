"""The method `bnb`: a quick layout, then branch and bound on all threads."""

from solvers.exact.tree import Tree
from solvers.run import Run
from solvers.starting import find_first_layout


def search(run: Run) -> None:
    find_first_layout(run)
    if not run.over:
        run.in_parallel([Tree(run).work] * run.threads)
