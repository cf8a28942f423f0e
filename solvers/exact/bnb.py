"""The method `bnb`: a quick layout, then branch and bound on all threads."""

from typing import Any

from solvers.exact.search_tree import SearchTree
from solvers.exact.tree import Tree
from solvers.run import Run
from solvers.sparse.suiting import is_sparse
from solvers.starting import find_first_layout


def search(run: Run) -> None:
    find_first_layout(run)
    if not run.over:
        run.in_parallel([tree_for(run).work] * run.threads)


def tree_for(run: Run) -> SearchTree[Any]:
    """The tree whose relaxation suits the plant."""
    if is_sparse(run.problem):
        from solvers.sparse.tree import PackingTree

        return PackingTree(run)
    return Tree(run)
