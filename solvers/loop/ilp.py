"""The thesis's integer program, solved by HiGHS in a child process.

HiGHS ignores interrupts during presolve and in its sub-programs, but a process can be ended.
"""

import math
from dataclasses import replace

from solvers.bounds import neighbour_bound
from solvers.loop.first_layout import find_first_layout
from solvers.model.goal import Goal
from solvers.runtime.children import work_in_child
from solvers.runtime.run import Run, SideRun


def search(run: Run) -> None:
    """Find a first layout here, and have the integer program solved in a child process."""
    if run.problem.goal.counts_moves:
        _offer_least_travel(run)
    else:
        find_first_layout(run)
    if not run.problem.goal.is_plain:
        run.raise_travel_bound(neighbour_bound(run.problem))
    if run.layout is not None and not run.over:
        arguments = (run.problem, run.order, run.seed)
        work_in_child("solvers.loop.exact.ilp_child", arguments, run.receive, lambda: run.over)


def _offer_least_travel(run: Run) -> None:
    """The loop's searches count no moves. So offer their layout for travel, or their conflict."""
    travel = SideRun(run, replace(run.problem, goal=Goal()), math.inf)
    travel.offer(run.order or range(run.problem.size))
    find_first_layout(travel)
    run.offer_layout(travel.layout)
    run.conflict_is_minimal, run.conflict = travel.conflict_is_minimal, travel.conflict
