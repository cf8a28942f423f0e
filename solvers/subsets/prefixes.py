"""The best order under conditions on pairs of machines, by a search over first parts of orders.

The least completion of a prefix is its bound. Two prefixes are alike if they hold the same
machines, and each condition that has only one of its machines placed has it at the same spot, or
can no longer be broken. Of those that are alike, only the cheapest goes on.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import Flags, Floats, Longs
from solvers.conditions import Condition
from solvers.subsets.completions import Completions

# The mark of a condition that has no machine placed yet, or that is sure to hold.
SETTLED = -1e300
# A quick pass keeps this many prefixes. The full one takes this many at a time, depth first.
BEAM, BATCH = 64, 8192
# Bounds this close to the best cost differ from it by the rounding of their sums.
ROUNDING = 1e-13


class Prefixes(NamedTuple):
    """Prefixes of one length. `marks` has, for each condition, the figure of its placed machine."""

    orders: NDArray[np.int8]
    states: Longs
    costs: Floats
    bounds: Floats
    marks: Floats

    def only(self, chosen: Flags | Longs | slice) -> "Prefixes":
        return Prefixes._make(field[chosen] for field in self)


class PrefixSearch:
    """Once `better_orders` has ended, no order costs less than `bound`."""

    def __init__(self, completions: Completions, conditions: Sequence[Condition]) -> None:
        self.bound = float(completions.least[0])
        self._completions, self._cost = completions, np.inf
        self._conditions = [each for each in conditions if each.other is not None]

    def better_orders(self, halted: Callable[[], bool], *, fully: bool) -> Iterator[Longs]:
        """Each is cheaper than any before. Unless `fully`, only a few prefixes are followed."""
        waiting = [self._root()]
        while waiting:
            if halted():
                return
            prefixes = waiting.pop()
            prefixes = prefixes.only(prefixes.bounds < self._cost * (1 - ROUNDING))
            if not len(prefixes.states):
                continue
            if prefixes.orders.shape[1] == self._completions.steps:
                self._cost = float(prefixes.costs[0])
                yield prefixes.orders[0].astype(np.int64)
            elif fully:
                longer = self._extended(prefixes)
                starts = reversed(range(0, len(longer.states), BATCH))
                waiting += [longer.only(slice(start, start + BATCH)) for start in starts]
            else:
                waiting.append(self._extended(prefixes).only(slice(BEAM)))
        if fully:
            self.bound = self._cost

    def _root(self) -> Prefixes:
        return Prefixes(
            np.zeros((1, 0), dtype=np.int8),
            np.zeros(1, dtype=np.int64),
            np.zeros(1),
            self._completions.least[:1],
            np.full((1, len(self._conditions)), SETTLED),
        )

    def _extended(self, prefixes: Prefixes) -> Prefixes:
        """All that are one step longer and worth going on with, lowest bound first."""
        each = [self._with(prefixes, move) for move in range(self._completions.moves)]
        longer = Prefixes._make(np.concatenate(fields) for fields in zip(*each, strict=True))
        longer = longer.only(np.lexsort((longer.costs, *longer.marks.T, longer.states)))
        is_new = np.ones(len(longer.states), dtype=bool)
        is_new[1:] = (np.diff(longer.states) != 0) | np.diff(longer.marks, axis=0).any(axis=1)
        longer = longer.only(is_new)
        return longer.only(np.argsort(longer.bounds, kind="stable"))

    def _with(self, prefixes: Prefixes, move: int) -> Prefixes:
        completions, step = self._completions, prefixes.orders.shape[1]
        shorter = prefixes.only(completions.after(prefixes.states, move) != prefixes.states)
        states = completions.after(shorter.states, move)
        costs = shorter.costs + completions.added(shorter.states, step, move)
        bounds = costs + completions.least[states]
        alive = bounds < self._cost * (1 - ROUNDING)
        for marks, condition in zip(shorter.marks.T, self._conditions, strict=True):
            if move in condition.machines:
                alive &= self._mark(condition, marks, shorter.states, step, move)
            alive &= self._look_ahead(condition, marks, states, step + 1)
        orders = np.column_stack([shorter.orders, np.full(len(states), move, dtype=np.int8)])
        return Prefixes(orders, states, costs, bounds, shorter.marks).only(alive)

    def _mark(
        self, condition: Condition, marks: Floats, states: Longs, step: int, machine: int
    ) -> Flags:
        """Note the first of the condition's machines, or judge the second. True where it holds."""
        figures = self._completions.figures(condition.range.measure, states, step, machine)
        partner = sum(condition.machines) - machine
        holds: Flags = condition.range.contains(_difference(condition, machine, figures - marks))
        holds |= marks == SETTLED
        marks[:] = np.where(states >> partner & 1, SETTLED, figures)
        return holds

    def _look_ahead(self, condition: Condition, marks: Floats, states: Longs, step: int) -> Flags:
        """Settle the condition where it can no longer be broken. True where it still can hold."""
        can_hold, wanted = np.ones(len(states), dtype=bool), condition.range
        for machine in condition.machines:
            rows = np.flatnonzero((marks != SETTLED) & (states >> machine & 1 == 0))
            soonest = self._completions.figures(wanted.measure, states[rows], step, machine)
            latest = self._completions.last_figure(wanted.measure, machine)
            ends = [_difference(condition, machine, end - marks[rows]) for end in (soonest, latest)]
            low, high = np.minimum(*ends), np.maximum(*ends)
            can_hold[rows] = wanted.meets(low, high)
            marks[rows[wanted.covers(low, high)]] = SETTLED
        return can_hold


def _difference(condition: Condition, later: int, ahead: Floats) -> Floats:
    """The condition's figure if `later`, one of its machines, is this far past the other."""
    return ahead if later == condition.other else condition.range.lap - ahead
