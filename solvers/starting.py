"""The layout that the exact methods start from."""

from collections.abc import Iterator
from itertools import islice

from solvers.arrays import Ints, Longs
from solvers.heuristics import vns
from solvers.heuristics.levels import offer_layouts_by_level
from solvers.heuristics.multistart import best_of_starts
from solvers.problem import has_constraints
from solvers.run import Run

# Counted in slices of work, not in seconds, so that the same seed gives the same layout.
SLICES = 3


def find_first_layout(run: Run) -> None:
    """Give the run a good layout within milliseconds. It lacks one only if it is then over."""
    if has_constraints(run.problem):
        from solvers.ruled.feasibility import find_layout_or_conflict

        find_layout_or_conflict(run)
    else:
        offer_layouts_by_level(run)
        best_of_starts(run, _improve_briefly, 1)


def _improve_briefly(skew: Ints, order: Ints, state: Longs) -> Iterator[Ints]:
    return islice(vns.improve(skew, order, state), SLICES)
