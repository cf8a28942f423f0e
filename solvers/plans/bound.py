"""A lower bound for plans.

Any plan cuts the periods into spans with no move inside. A span costs at least the optimum for
its summed flows, and between two spans lies at least the cheapest possible move. So the least of
that, over all ways to cut, is a bound. With a baseline, the first span keeps it or follows a move.
"""

import math

import numpy as np

from solvers.model.numbers import Floats
from solvers.model.placements import Stations
from solvers.model.problem import Problem

Span = tuple[int, int]


def cheapest_move(problem: Problem) -> float:
    """What it costs at least to go from one layout to any other."""
    placement, costs = problem.placement, problem.move_costs
    if isinstance(placement, Stations):
        count = 2 if placement.place_count == problem.size else 1
    elif placement.has_positions or placement.has_both_sides:
        count = 1
    elif placement.lengths.min() <= 2 * placement.slack:
        return 0.0  # To pass so short a machine is no move.
    else:
        count, costs = 2, np.delete(costs, placement.origin) if placement.has_origin else costs
    most = problem.goal.max_moves
    return math.inf if most is not None and most < count else float(np.sort(costs)[:count].sum())


class SpanBounds:
    """The bounds that are known for spans of periods, and the bound on a plan that they give.

    `staying` is the baseline's money in each period, or None if there is no baseline.
    """

    def __init__(self, problem: Problem, staying: Floats | None, first_move: float) -> None:
        self._count, self._move = len(problem.each_demand), cheapest_move(problem)
        self._staying, self._first_move = staying, first_move
        # By first period and end: for travel alone, and from period 0 with the move into it.
        self._travel = np.zeros((self._count + 1, self._count + 1))
        self._opening = np.zeros(self._count + 1)
        self._least: tuple[float, list[Span]] | None = None

    def raise_travel(self, span: Span, money: float) -> None:
        """Record that no one layout runs through this span for less money."""
        self._travel[span] = max(self._travel[span], money)
        self._least = None

    def raise_opening(self, end: int, money: float) -> None:
        """Record the same for the periods before `end`, with the moves into their layout."""
        self._opening[end] = max(self._opening[end], money)
        self._least = None

    def least(self) -> tuple[float, list[Span]]:
        """The bound, and the spans that give it: only a rise in one of them can lift it."""
        if self._least is None:
            self._least = self._cheapest_cut()
        return self._least

    def _cheapest_cut(self) -> tuple[float, list[Span]]:
        travel, count = self._travel, self._count
        totals, starts = np.zeros(count + 1), [0] * (count + 1)
        for end in range(1, count + 1):
            # One layout for a span costs no less than one for each of two parts of it.
            for start in range(end - 2, -1, -1):
                parts = travel[start, start + 1 : end] + travel[start + 1 : end, end]
                travel[start, end] = max(travel[start, end], parts.max())
            ways = totals[:end] + self._move + travel[:end, end]
            ways[0] = travel[0, end]
            if self._staying is not None:
                opening = min(ways[0] + self._first_move, self._staying[:end].sum())
                ways[0] = max(opening, self._opening[end])
            totals[end], starts[end] = ways.min(), int(ways.argmin())
        spans, end = [], count
        while end:
            spans.append((starts[end], end))
            end = starts[end]
        return float(totals[count]), spans[::-1]
