"""For each set of machines that stand first, the least that the others can add to the cost.

Sets are bit masks. The traffic ``cut[S]`` from a set to the rest does not depend on the order
within either, and passes the joint between them. On a row, that is all: flows of both directions
count as traffic. On a one-way loop, a flow to an earlier machine rides from its source to the end
of the order, and from the start to its target. Each of those parts is known when its machine is
placed.

A layout is built in `steps`, each by one of the `moves`: a machine, or with stations also one past
the last machine, which leaves a station empty. A state is the set, with the number of empty
stations in the bits above it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from solvers.arrays import Flags, Floats, Longs
from solvers.conditions import Condition, Measure
from solvers.placements import Stations
from solvers.problem import Problem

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


class Completions(ABC):
    """Of the `conditions`, those on one machine are obeyed."""

    def __init__(self, problem: Problem, conditions: Sequence[Condition]) -> None:
        flows, placement = problem.flows, problem.placement
        self.size, self.everyone = problem.size, 2**problem.size - 1
        self.steps = placement.place_count
        self.moves = self.size + (self.steps > self.size)
        self.least = np.full((self.steps - self.size + 1) << self.size, np.inf)
        self._two_way = placement.kind.two_way
        self._conditions = [each for each in conditions if each.other is None]
        self._cut = _cuts(flows + flows.T if self._two_way else flows)
        self._sent = [SumOverSets(row) for row in flows]
        self._received = [SumOverSets(column) for column in flows.T]

    def fill(self, halted: Callable[[], bool]) -> bool:
        """Work out `least`, from the last step down. False if halted before the end."""
        counts = np.bitwise_count(np.arange(self.everyone + 1, dtype=np.uint32))
        layers = [np.flatnonzero(counts == count) for count in range(self.size + 1)]
        self.least[-1] = 0.0
        for step in reversed(range(self.steps)):
            empties = range(max(step - self.size, 0), min(step, self.steps - self.size) + 1)
            layer = np.concatenate([layers[step - each] + (each << self.size) for each in empties])
            for start in range(0, len(layer), SETS_A_SLICE):
                if halted():
                    return False
                states = layer[start : start + SETS_A_SLICE]
                least = np.full(len(states), np.inf)
                for move in range(self.moves):
                    # A move that is spent looks up the state's own entry, which is still infinite.
                    totals = self.added(states, step, move) + self.least[self.after(states, move)]
                    np.minimum(least, totals, out=least)
                self.least[states] = least
        return True

    def after(self, states: Longs, move: int) -> Longs:
        """The states that the move leads to; the same, where it is spent."""
        if move < self.size:
            return states | 1 << move
        return np.where(states + (1 << move) < len(self.least), states + (1 << move), states)

    def added(self, states: Longs, step: int, move: int) -> Floats:
        """What the move adds to the cost after each of these states; infinite if it is barred."""
        added = self._travel(states, step, move)
        for condition in self._conditions:
            if condition.machine == move:
                figures = self.figures(condition.range.measure, states, step, move)
                allowed: Flags = condition.range.contains(figures)
                added[~allowed] = np.inf
        return added

    def figures(self, measure: Measure, states: Longs, step: int, machine: int) -> Floats:
        """The machine's place or position, if it is placed next after each of these states."""
        if measure is Measure.POSITION:
            return self._positions(states, step, machine)
        return (step - (states >> self.size)).astype(np.float64)

    def last_figure(self, measure: Measure, machine: int) -> float:
        """The largest that the machine can have."""
        others = np.array([len(self.least) - 1 ^ 1 << machine])
        return float(self.figures(measure, others, self.steps - 1, machine)[0])

    @abstractmethod
    def _travel(self, states: Longs, step: int, move: int) -> Floats: ...

    @abstractmethod
    def _positions(self, states: Longs, step: int, machine: int) -> Floats: ...


class _OnPackedTrack(Completions):
    """Machine k, placed after S, adds ``length[k] * (cut[S] + cut[S + k]) / 2``."""

    def __init__(self, problem: Problem, conditions: Sequence[Condition]) -> None:
        super().__init__(problem, conditions)
        self._lengths, self._length_of = problem.lengths, SumOverSets(problem.lengths)
        self._first = problem.origin if problem.placement.has_origin else None
        self._zero = 0.0 if self._first is None else problem.lengths[self._first] / 2

    def _travel(self, states: Longs, step: int, move: int) -> Floats:
        grown, half = states | 1 << move, self._lengths[move] / 2
        added: Floats = half * (self._cut[states] + self._cut[grown])
        if not self._two_way:
            rest = self.everyone ^ grown
            added += self._received[move](rest) * (self._length_of(states) + half)
            added += self._sent[move](states) * (self._length_of(rest) + half)
        if not step and self._first not in (None, move):
            added[:] = np.inf
        return added

    def _positions(self, states: Longs, step: int, machine: int) -> Floats:
        centres: Floats = self._length_of(states) + (self._lengths[machine] / 2 - self._zero)
        return centres


class _OnStations(Completions):
    """Each station adds the gap to the next, times the cut after it."""

    def __init__(self, problem: Problem, conditions: Sequence[Condition], on: Stations) -> None:
        super().__init__(problem, conditions)
        self._on, self._gaps = on, np.append(np.diff(on.spots), 0.0)

    def _travel(self, states: Longs, step: int, move: int) -> Floats:
        on, sets = self._on, states & self.everyone
        if move == self.size:
            return np.asarray(self._gaps[step] * self._cut[sets])
        grown = sets | 1 << move
        added: Floats = self._gaps[step] * self._cut[grown]
        if not self._two_way:
            added += self._received[move](self.everyone ^ grown) * on.spots[step]
            added += self._sent[move](sets) * (on.length - on.spots[step])
        if on.lengths[move] > on.limits[step]:
            added[:] = np.inf
        return added

    def _positions(self, states: Longs, step: int, machine: int) -> Floats:
        return np.full(len(states), self._on.spots[min(step, self.steps - 1)])


def completions_of(problem: Problem, conditions: Sequence[Condition]) -> Completions:
    """For a problem that `suits_subsets`."""
    if isinstance(problem.placement, Stations):
        return _OnStations(problem, conditions, problem.placement)
    return _OnPackedTrack(problem, conditions)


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
