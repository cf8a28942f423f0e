"""The method `bnb`: a quick layout, then branch and bound on all threads."""

from typing import Any

from solvers.branch_and_bound import SearchTree
from solvers.loop.exact.tree import CycleTree
from solvers.loop.first_layout import find_first_layout
from solvers.loop.limits import is_sparse
from solvers.runtime.run import Run
from solvers.sizes import BRANCH_AND_BOUND_MACHINES


def search(run: Run) -> None:
    """Find a first layout, and work on the tree until the run is over."""
    find_first_layout(run)
    if not run.over:
        run.in_parallel([tree_for(run).work] * run.threads)
    settle_ties(run)


def tree_for(run: Run) -> SearchTree[Any]:
    """The tree whose relaxation suits the plant and the goal."""
    if not run.problem.goal.is_plain:
        from solvers.loop.minimax import GoalTree

        return GoalTree(run)
    if is_sparse(run.problem):
        from solvers.loop.sparse.tree import PackingTree

        return PackingTree(run)
    return CycleTree(run)


def settle_ties(run: Run) -> None:
    """After a proof of regret, look for less travel among the layouts of the same value."""
    problem = run.problem
    has_ties = problem.goal.name == "regret" and problem.size <= BRANCH_AND_BOUND_MACHINES
    if has_ties and run.proven and not run.halted:
        from solvers.loop.minimax import GoalTree

        GoalTree(run).settle_ties()
