"""Which bound suits which one-way loop, and so which kernels it needs. This module has none."""

import numpy as np

from solvers.model.problem import Problem, has_constraints, is_ordering_problem
from solvers.sizes import BRANCH_AND_BOUND_MACHINES, SDP_MACHINES

# Below this size, branch and bound always does better than the semidefinite bound.
FEWEST_SDP_MACHINES = 45
# Below this size, the 3-cycle relaxation is as quick as the packing of cycles.
FEWEST_SPARSE_MACHINES = 121
# The most arcs for each machine in a sparse plant, and in one too large for the 3-cycle relaxation.
MOST_ARCS, MOST_ARCS_IF_LARGE = 14, 40
# Flows whose mean is further above their median need the staged steps of that relaxation.
LARGEST_SPREAD = 8.0
# A machine whose net inflow is below this share of its traffic is balanced but for rounding.
BALANCED = 1e-12

# Kernels that few plants need are imported where they are used, so that other plants do not wait
# for them to compile. The driver is told of them here, and loads them before it starts the clock.
ANNEALING_MODULES = ["solvers.loop.annealing"]
SDP_MODULES = ["solvers.sdp.low_rank", "solvers.sdp.tree"]


def needs_annealing(problem: Problem) -> bool:
    """Whether rules, the goal or a limit rule out the searches that go by the insertion scan."""
    return has_constraints(problem) or not problem.goal.is_plain


def suits_sdp(problem: Problem) -> bool:
    """Whether `auto` may turn to the semidefinite bound."""
    return is_ordering_problem(problem) and FEWEST_SDP_MACHINES <= problem.size <= SDP_MACHINES


def has_few_arcs(problem: Problem) -> bool:
    """Whether the order of only a few pairs of machines bears on the cost."""
    net = problem.flows - problem.flows.T
    # A source or sink has an arc with every machine, unless it is the one that stands first.
    unbalanced = int((np.abs(net.sum(axis=0)) > BALANCED * np.abs(net).sum(axis=0)).sum())
    arcs = np.count_nonzero(net) // 2 + max(unbalanced - 1, 0) * problem.size
    most = MOST_ARCS_IF_LARGE if problem.size > BRANCH_AND_BOUND_MACHINES else MOST_ARCS
    return 0 < int(arcs) <= most * problem.size


def is_sparse(problem: Problem) -> bool:
    """Whether to branch on those pairs alone."""
    if problem.size < FEWEST_SPARSE_MACHINES or not is_ordering_problem(problem):
        return False
    if has_constraints(problem) or not has_few_arcs(problem):
        return False
    amounts = problem.flows[problem.flows > 0]
    is_even = bool(amounts.mean() <= LARGEST_SPREAD * np.median(amounts))
    return is_even or problem.size > BRANCH_AND_BOUND_MACHINES


def layout_modules(problem: Problem) -> list[str]:
    """The modules that any method needs to find this plant's layouts, beside its own."""
    return ANNEALING_MODULES if needs_annealing(problem) else []


def bnb_modules(problem: Problem) -> list[str]:
    """The modules that branch and bound needs for this plant, beside its own."""
    if not problem.goal.is_plain:
        return ["solvers.loop.minimax"]
    return ["solvers.loop.sparse.tree"] if is_sparse(problem) else layout_modules(problem)


def portfolio_modules(problem: Problem) -> list[str]:
    """The modules that `auto` needs for this plant, beside its own."""
    if suits_sdp(problem):
        return [*SDP_MODULES, *layout_modules(problem)]
    if problem.size > BRANCH_AND_BOUND_MACHINES and problem.goal.is_plain:
        return ["solvers.loop.sparse.bounds", *bnb_modules(problem)]
    return bnb_modules(problem)
