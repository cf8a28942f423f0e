"""For each set of machines that stand first, the least that the others can add to the cost.

Sets are bit masks. The traffic ``cut[S]`` from a set to the rest does not depend on the order
within either, and passes the joint between them. So machine k, placed after S, adds

    length[k] * (cut[S] + cut[S + k]) / 2

On a row, that is all: flows of both directions count as traffic. On a one-way loop, a flow to an
earlier machine rides from its source to the end of the order, and from the start to its target.
Each of those parts is known when its machine is placed.
"""

from collections.abc import Callable, Sequence

import numpy as np

from solvers.arrays import Flags, Floats, Longs
from solvers.rules import Condition, Measure

# Work on this many sets stays in the processor's cache, and takes a few milliseconds.
SETS_A_SLICE = 2**13


class SumOverSets:
    """The sum of `values` over any set of their first axis, from a table for each half of it."""

    def __init__(self, values: Floats) -> None:
        self._bits = len(values) // 2
        self._low = _members(self._bits) @ values[: self._bits]
        self._high = _members(len(values) - self._bits) @ values[self._bits :]

    def __call__(self, sets: Longs) -> Floats:
        sums: Floats = self._low[sets & (len(self._low) - 1)] + self._high[sets >> self._bits]
        return sums


class Completions:
    """`first` must stand first, if given. Of the `conditions`, those on one machine are obeyed."""

    def __init__(
        self,
        lengths: Floats,
        flows: Floats,
        conditions: Sequence[Condition],
        *,
        two_way: bool,
        first: int | None,
    ) -> None:
        self.size, self.everyone = len(lengths), 2 ** len(lengths) - 1
        self.least = np.full(self.everyone + 1, np.inf)
        self._lengths, self._first, self._two_way = lengths, first, two_way
        self._conditions = [each for each in conditions if each.other is None]
        self._cut = _cuts(flows + flows.T if two_way else flows)
        self._length_of = SumOverSets(lengths)
        self._sent = [SumOverSets(row) for row in flows]
        self._received = [SumOverSets(column) for column in flows.T]
        self._zero = 0.0 if first is None else lengths[first] / 2

    def fill(self, halted: Callable[[], bool]) -> bool:
        """Work out `least`, from the fullest sets down. False if halted before the end."""
        counts = np.bitwise_count(np.arange(self.everyone + 1, dtype=np.uint32))
        self.least[-1] = 0.0
        for count in reversed(range(self.size)):
            layer = np.flatnonzero(counts == count)
            for start in range(0, len(layer), SETS_A_SLICE):
                if halted():
                    return False
                sets = layer[start : start + SETS_A_SLICE]
                least = np.full(len(sets), np.inf)
                for machine in range(self.size):
                    # A set that has the machine already looks up its own entry, still infinite.
                    totals = self.added(sets, count, machine) + self.least[sets | 1 << machine]
                    np.minimum(least, totals, out=least)
                self.least[sets] = least
        return True

    def added(self, sets: Longs, place: int, machine: int) -> Floats:
        """What the machine adds to the cost after each of these sets; infinite if it is barred."""
        grown, half = sets | 1 << machine, self._lengths[machine] / 2
        added: Floats = half * (self._cut[sets] + self._cut[grown])
        if not self._two_way:
            rest = self.everyone ^ grown
            added += self._received[machine](rest) * (self._length_of(sets) + half)
            added += self._sent[machine](sets) * (self._length_of(rest) + half)
        if not place and self._first not in (None, machine):
            added[:] = np.inf
        for condition in self._conditions:
            if condition.machine == machine:
                figures = self.figures(condition.range.measure, sets, place, machine)
                allowed: Flags = condition.range.contains(figures)
                added[~allowed] = np.inf
        return added

    def figures(self, measure: Measure, sets: Longs, place: int, machine: int) -> Floats:
        """The machine's place or position after each of these sets."""
        if measure is Measure.POSITION:
            centres: Floats = self._length_of(sets) + (self._lengths[machine] / 2 - self._zero)
            return centres
        return np.full(len(sets), float(place))

    def last_figure(self, measure: Measure, machine: int) -> float:
        """The largest that the machine can have."""
        others = np.array([self.everyone ^ 1 << machine])
        return float(self.figures(measure, others, self.size - 1, machine)[0])


def _members(count: int) -> Floats:
    """For each set of `count` machines, a 1 for each that is in it."""
    members: Floats = ((np.arange(2**count)[:, None] >> np.arange(count)) & 1).astype(np.float64)
    return members


def _cuts(traffic: Floats) -> Floats:
    """For each set, the traffic from it to the rest: within each half of the bits, and across."""
    low, high = slice(len(traffic) // 2), slice(len(traffic) // 2, None)
    lows, highs = _members(len(traffic) // 2), _members(len(traffic) - len(traffic) // 2)
    leaving = np.hstack([highs @ traffic[high, low], (1 - highs) @ traffic[low, high].T])
    cuts: Floats = leaving @ np.hstack([1 - lows, lows]).T
    cuts += ((highs @ traffic[high, high]) * (1 - highs)).sum(axis=1)[:, None]
    cuts += ((lows @ traffic[low, low]) * (1 - lows)).sum(axis=1)
    return cuts.ravel()
