"""The best layout under limits and conditions on pairs of machines, by a search over prefixes.

This is a labelling algorithm, as for shortest paths with resource constraints. A prefix is the
start of an order, and a resource is a figure such as travel or moves, with a table that bounds what
the rest of the order adds. Label dominance drops a prefix if another with the same machines is as
good in every resource, and leaves the same to do for each condition on a pair of machines.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats, Longs
from solvers.model.rules import Condition
from solvers.runtime.run import Halted
from solvers.subsets.tables import Criteria, Steps

# In `Prefixes.pending`: a condition that has no machine placed yet, or that is sure to hold.
SETTLED = -1e300
# A quick pass keeps this many prefixes. The full one takes this many at a time, depth first.
BEAM, BATCH = 64, 8192
# Bounds this close to the best value differ from it by the rounding of their sums.
ROUNDING = 1e-13
# A prefix is held against the best of those that are like it, and against so many just before it.
RIVALS = 6


class Prefixes(NamedTuple):
    """Prefixes of one length. `pending` has the figure of each condition's placed machine.

    `sums` and `highest` have a column for each resource. `bounds` and `ties` bound the goal's
    figure and the one that breaks its ties.
    """

    moves: NDArray[np.int8]
    states: Longs
    sums: Floats
    highest: Floats
    bounds: Floats
    ties: Floats
    pending: Floats

    def only(self, chosen: Flags | Longs | slice) -> "Prefixes":
        return Prefixes._make(field[chosen] for field in self)


class PrefixSearch:
    """No layout has a figure below `bound`, which a search that ends raises to the `best`.

    That is the figure of the goal and the one that breaks its ties.
    """

    def __init__(self, steps: Steps, criteria: Criteria, conditions: Sequence[Condition]) -> None:
        self._steps, self._criteria, self.best = steps, criteria, (np.inf, np.inf)
        self._conditions = [each for each in conditions if each.other is not None]
        figures = np.zeros((1, len(criteria.resources)))
        pending = np.full((1, len(self._conditions)), SETTLED)
        moves, states = np.zeros((1, 0), dtype=np.int8), np.zeros(1, dtype=np.int64)
        self._root = self._bounded(moves, states, figures, figures, pending)
        self.bound, self.has_ended = float(self._root.bounds[0]), False

    def fill_ties(self, halted: Callable[[], bool]) -> None:
        """Work out the resource that breaks ties, if there is one."""
        resources, _, tie = self._criteria
        if tie is not None and not resources[tie].fill(self._steps, halted):
            raise Halted

    def better_layouts(self, halted: Callable[[], bool], *, fully: bool) -> Iterator[Layout]:
        """Each is better than any before. Unless `fully`, only a few prefixes are followed."""
        waiting, is_complete = [self._root], True
        while waiting:
            if halted():
                return
            prefixes = waiting.pop()
            prefixes = prefixes.only(self._can_win(prefixes))
            if not len(prefixes.states):
                continue
            if prefixes.moves.shape[1] == self._steps.count:
                self.best = float(prefixes.bounds[0]), float(prefixes.ties[0])
                waiting.append(prefixes.only(slice(1, None)))
                yield self._steps.layout(prefixes.moves[0].astype(np.int64))
            elif fully:
                longer = self._extended(prefixes)
                starts = reversed(range(0, len(longer.states), BATCH))
                waiting += [longer.only(slice(start, start + BATCH)) for start in starts]
            else:
                longer = self._extended(prefixes)
                waiting.append(longer.only(slice(BEAM)))
                is_complete &= len(longer.states) <= BEAM
        if is_complete:
            self.bound, self.has_ended = self.best[0], True

    def _can_win(self, prefixes: Prefixes) -> Flags:
        figure, tie = self.best
        can_win: Flags = prefixes.bounds < figure * (1 - ROUNDING)
        if self._criteria.tie is not None and figure < np.inf:
            is_tied = prefixes.bounds <= figure * (1 + ROUNDING)
            can_win |= is_tied & (prefixes.ties < tie * (1 - ROUNDING))
        return can_win

    def _bounded(
        self, moves: NDArray[np.int8], states: Longs, sums: Floats, highest: Floats, pending: Floats
    ) -> Prefixes:
        """The bound is infinite where a limit cannot be met."""
        resources, value, tie = self._criteria
        figures, is_barred = np.empty((len(resources), len(states))), np.zeros(len(states), bool)
        for index, resource in enumerate(resources):
            figures[index] = resource.bounds(states, sums[:, index], highest[:, index])
            is_barred |= (figures[index] > resource.limit) | (figures[index] == np.inf)
        figures[:, is_barred] = 0.0
        bounds = np.where(is_barred, np.inf, value(figures))
        ties = np.zeros(len(states)) if tie is None else figures[tie]
        return Prefixes(moves, states, sums, highest, bounds, ties, pending)

    def _extended(self, prefixes: Prefixes) -> Prefixes:
        """All that are one step longer and worth going on with, lowest bound first."""
        each = [self._with(prefixes, move) for move in range(self._steps.moves)]
        longer = Prefixes._make(np.concatenate(fields) for fields in zip(*each, strict=True))
        keys = (longer.sums[:, 0], longer.ties, longer.bounds, *longer.pending.T, longer.states)
        longer = longer.only(np.lexsort(keys))
        longer = longer.only(~self._are_beaten(longer))
        return longer.only(np.lexsort((longer.ties, longer.bounds)))

    def _are_beaten(self, prefixes: Prefixes) -> Flags:
        """For prefixes in which those that are alike stand together."""
        rows = np.arange(len(prefixes.states))
        is_first = np.ones(len(rows), dtype=bool)
        is_first[1:] = (np.diff(prefixes.states) != 0) | np.diff(prefixes.pending, axis=0).any(
            axis=1
        )
        firsts = np.maximum.accumulate(rows * is_first)
        figures = np.hstack([prefixes.sums, prefixes.sums + prefixes.highest])
        beaten: Flags = ~is_first & (figures[firsts] <= figures).all(axis=1)
        left = rows[~beaten]
        for back in range(1, RIVALS + 1):
            own, rivals = left[back:], left[:-back]
            alike = firsts[own] == firsts[rivals]
            own, rivals = own[alike], rivals[alike]
            beaten[own[(figures[rivals] <= figures[own]).all(axis=1)]] = True
        return beaten

    def _with(self, prefixes: Prefixes, move: int) -> Prefixes:
        steps, step = self._steps, prefixes.moves.shape[1]
        shorter = prefixes.only(steps.after(prefixes.states, move) != prefixes.states)
        before, states = shorter.states, steps.after(shorter.states, move)
        for index, resource in enumerate(self._criteria.resources):
            shorter.sums[:, index] += steps.bar(
                resource.added(before, step, move), before, step, move
            )
            if resource.level is not None:
                shorter.highest[:, index] = np.maximum(
                    shorter.highest[:, index], resource.level(states)
                )
        moves = np.column_stack([shorter.moves, np.full(len(states), move, dtype=np.int8)])
        longer = self._bounded(moves, states, shorter.sums, shorter.highest, shorter.pending)
        alive = self._can_win(longer)
        for pending, condition in zip(longer.pending.T, self._conditions, strict=True):
            if move in condition.machines:
                alive &= self._judge(condition, pending, before, step, move)
            alive &= self._look_ahead(condition, pending, states, step + 1)
        return longer.only(alive)

    def _judge(
        self, condition: Condition, pending: Floats, states: Longs, step: int, machine: int
    ) -> Flags:
        """Note the first of the condition's machines, or judge the second. True where it holds."""
        figures = self._steps.figures(condition.range.measure, states, step, machine)
        partner = sum(condition.machines) - machine
        holds: Flags = condition.range.contains(_difference(condition, machine, figures - pending))
        holds |= pending == SETTLED
        pending[:] = np.where(states >> partner & 1, SETTLED, figures)
        return holds

    def _look_ahead(self, condition: Condition, pending: Floats, states: Longs, step: int) -> Flags:
        """Settle the condition where it can no longer be broken. True where it still can hold."""
        can_hold, wanted = np.ones(len(states), dtype=bool), condition.range
        for machine in condition.machines:
            rows = np.flatnonzero((pending != SETTLED) & (states >> machine & 1 == 0))
            soonest = self._steps.figures(wanted.measure, states[rows], step, machine)
            latest = self._steps.last_figure(wanted.measure, machine)
            ends = [
                _difference(condition, machine, end - pending[rows]) for end in (soonest, latest)
            ]
            low, high = np.minimum(*ends), np.maximum(*ends)
            can_hold[rows] = wanted.meets(low, high)
            pending[rows[wanted.covers(low, high)]] = SETTLED
        return can_hold


def _difference(condition: Condition, later: int, ahead: Floats) -> Floats:
    """The condition's figure if `later`, one of its machines, is this far past the other."""
    return ahead if later == condition.other else condition.range.lap - ahead
