"""The layout that the exact methods start from."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from solvers.loop.heuristics import vns
from solvers.loop.heuristics.levels import offer_layouts_by_level
from solvers.loop.heuristics.multistart import best_of_starts
from solvers.model.goal import Goal
from solvers.model.numbers import Ints, Longs
from solvers.model.problem import has_constraints
from solvers.runtime.run import Run, SideRun

# Counted in slices of work, not in seconds, so that the same seed gives the same layout.
SLICES = 3


def find_first_layout(run: Run) -> None:
    """Give the run a good layout within milliseconds. It lacks one only if it is then over."""
    if has_constraints(run.problem):
        from solvers.loop.constrained.search import find_layout_or_conflict

        find_layout_or_conflict(run)
    else:
        offer_layouts_by_level(run)
        best_of_starts(run, _improve_briefly, 1)


def offer_least_travel(run: Run) -> tuple[int, ...] | None:
    """For another goal: offer and return the first layout for travel, or tell of a conflict."""
    guide = for_travel(run)
    find_first_layout(guide)
    if guide.conflict:
        run.receive("minimal conflict" if guide.conflict_is_minimal else "conflict", guide.conflict)
    if guide.order is not None:
        run.offer(guide.order)
    return guide.order


def for_travel(run: Run) -> SideRun:
    """A side run for least travel under the same rules, from the real one's layout."""
    guide = SideRun(run, replace(run.problem, goal=Goal()), math.inf)
    guide.objective.ordering = run.ordering
    guide.offer(run.order or range(run.problem.size))
    return guide


def _improve_briefly(skew: Ints, order: Ints, state: Longs) -> Iterator[Ints]:
    return islice(vns.improve(skew, order, state), SLICES)
