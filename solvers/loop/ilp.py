"""The thesis's integer program, solved by HiGHS in a child process.

HiGHS ignores interrupts during presolve and in its sub-programs, but a process can be ended.
"""

from solvers.bounds import neighbour_bound
from solvers.loop.first_layout import find_first_layout, offer_least_travel
from solvers.runtime.children import work_in_child
from solvers.runtime.run import Run


def search(run: Run) -> None:
    """Find a first layout here, and have the integer program solved in a child process."""
    if run.problem.goal.is_plain:
        find_first_layout(run)
    else:
        offer_least_travel(run)
        run.raise_travel_bound(neighbour_bound(run.problem))
    if run.layout is not None and not run.over:
        arguments = (run.problem, run.order, run.seed)
        work_in_child("solvers.loop.exact.ilp_child", arguments, run.receive, lambda: run.over)
