"""How `memetic` takes on a row: new starts on all threads, until the time is up."""

from functools import partial

from solvers.row.insertion import improve
from solvers.runtime.run import Run


def search(run: Run) -> None:
    def work(thread: int) -> None:
        generator = run.generator(thread)
        while not run.over:
            improve(run, generator)

    run.in_parallel([partial(work, thread) for thread in range(run.threads)])
