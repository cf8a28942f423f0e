"""Which plants the packing of cycles suits. Nothing here has to be compiled."""

import numpy as np

from solvers.model.problem import Problem, has_constraints, is_ordering_problem

# The 3-cycle relaxation, with a column for each pair, is as quick below the first size, and too
# large above the second.
FEWEST_MACHINES, MOST_DENSE_MACHINES = 121, 500
# Below and above that size.
MOST_ARCS_A_MACHINE = (14, 40)
# Flows whose mean is further above their median need the staged steps of that relaxation.
LARGEST_SPREAD = 8.0
# A machine whose net inflow is below this share of its traffic is balanced but for rounding.
BALANCED = 1e-12


def has_few_arcs(problem: Problem) -> bool:
    """Whether the order of only a few pairs of machines bears on the cost."""
    net = problem.flows - problem.flows.T
    # A source or sink has an arc with every machine, unless it is the one that stands first.
    unbalanced = int((np.abs(net.sum(axis=0)) > BALANCED * np.abs(net).sum(axis=0)).sum())
    arcs = np.count_nonzero(net) // 2 + max(unbalanced - 1, 0) * problem.size
    return 0 < int(arcs) <= MOST_ARCS_A_MACHINE[problem.size > MOST_DENSE_MACHINES] * problem.size


def is_sparse(problem: Problem) -> bool:
    """Whether to branch on those pairs alone."""
    if problem.size < FEWEST_MACHINES or not is_ordering_problem(problem):
        return False
    if has_constraints(problem) or not has_few_arcs(problem):
        return False
    amounts = problem.flows[problem.flows > 0]
    is_even = bool(amounts.mean() <= LARGEST_SPREAD * np.median(amounts))
    return is_even or problem.size > MOST_DENSE_MACHINES


def packing_modules(problem: Problem) -> list[str]:
    """Those that `auto` and `bnb` need compiled for this plant, beside their own."""
    if is_sparse(problem):
        return ["solvers.loop.sparse.tree"]
    return ["solvers.loop.sparse.bounds"] if problem.size > MOST_DENSE_MACHINES else []
