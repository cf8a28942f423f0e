"""The method `bnb`: a quick layout, then branch and bound on all threads."""

from typing import Any

from solvers.branch_and_bound import SearchTree
from solvers.loop.exact.tree import CycleTree
from solvers.loop.first_layout import find_first_layout
from solvers.loop.limits import is_sparse
from solvers.runtime.run import Run


def search(run: Run) -> None:
    """Find a first layout, and work on the tree until the run is over."""
    find_first_layout(run)
    if not run.over:
        run.in_parallel([tree_for(run).work] * run.threads)


def tree_for(run: Run) -> SearchTree[Any]:
    """The tree whose relaxation suits the plant."""
    if is_sparse(run.problem):
        from solvers.loop.sparse.tree import PackingTree

        return PackingTree(run)
    return CycleTree(run)
