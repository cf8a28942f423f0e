"""The mixed-integer program by itself, with no annealer to find the optimum for it."""

import math

from solvers.runtime.children import keep_ready, work_in_child
from solvers.runtime.run import Run
from solvers.sizes import SMALL_MACHINES


def work(send, as_large, *arguments):
    """In the child. A plant that can be enumerated may be stated as a large one is."""
    from solvers.mip import arrangement, benders, figures

    arrangement.SMALL_MACHINES = 0 if as_large else SMALL_MACHINES
    figures.LEAST_ZONED_MACHINES, figures.MACHINES_A_ZONE = 0 if as_large else math.inf, 1
    benders.work(send, *arguments)


def prove(problem, start=None, bounds=None, as_large=False, is_best_first=False):
    """A run that has had all the child's messages. The `bounds` among them are added to a list."""
    run = Run(problem, time_limit=math.inf, seed=0, threads=1)
    run.offer_layout(start)

    def receive(kind, value):
        if kind == "bound" and bounds is not None:
            bounds.append(value)
        run.receive(kind, value)

    keep_ready(__name__)
    if start is None:
        work_in_child(__name__, (as_large, problem, None), receive, lambda: False)
    if run.layout is not None:
        arguments = (as_large, problem, run.layout, is_best_first)
        work_in_child(__name__, arguments, receive, lambda: False)
    return run
