"""The thesis's integer program, solved by HiGHS in a child process.

HiGHS ignores interrupts during presolve and in its sub-programs, but a process can be ended.
"""

from typing import Any

from solvers.children import work_in_child
from solvers.run import Run
from solvers.starting import find_first_layout


def search(run: Run) -> None:
    def receive(kind: str, value: Any) -> None:
        if kind == "order":
            run.offer(value)
        else:
            run.raise_bound(value)

    find_first_layout(run)
    if not run.over:
        arguments = (run.problem, run.order, run.seed)
        work_in_child("solvers.exact.ilp_child", arguments, receive, lambda: run.over)
