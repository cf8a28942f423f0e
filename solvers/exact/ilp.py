"""The thesis's integer program, solved by HiGHS in a child process.

HiGHS ignores interrupts during presolve and in its sub-programs, but a process can be ended.
"""

from solvers.children import work_in_child
from solvers.run import Run
from solvers.starting import find_first_layout


def search(run: Run) -> None:
    find_first_layout(run)
    if not run.over:
        arguments = (run.problem, run.order, run.seed)
        work_in_child("solvers.exact.ilp_child", arguments, run.receive, lambda: run.over)
