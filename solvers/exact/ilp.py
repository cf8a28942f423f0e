"""The thesis's integer program, solved by HiGHS in a child process.

HiGHS ignores interrupts during presolve and in its sub-programs, but a process can be ended.
"""

from typing import Any

from solvers.children import work_in_child
from solvers.heuristics.multistart import best_of_starts
from solvers.heuristics.vns import improve
from solvers.run import Run

# The program finds the optimum by itself; a few starts are enough to let it prune.
HEURISTIC_STARTS = 4


def search(run: Run) -> None:
    best_of_starts(run, improve, HEURISTIC_STARTS)
    prove(run)


def prove(run: Run) -> None:
    def receive(kind: str, value: Any) -> None:
        if kind == "order":
            run.offer(value)
        else:
            run.raise_bound(value)

    if not run.over:
        arguments = (run.problem, run.order, run.seed)
        work_in_child("solvers.exact.ilp_child", arguments, receive, lambda: run.over)
