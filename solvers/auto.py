"""The default method."""

from solvers.heuristics.multistart import best_of_starts
from solvers.heuristics.vns import improve
from solvers.run import Run


def search(run: Run) -> None:
    best_of_starts(run, improve)
