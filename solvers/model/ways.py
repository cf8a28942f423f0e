"""The ways that loads take, from any position of a track to any other.

A load rides from its source's outfeed to its target's infeed, and rides nothing if those are at
the same position. On a one-way loop with shortcuts it takes the shortest way, and at a tie the main
track. Such a way leaves the main track at a junction, which is an end of a shortcut. So one table
of the ways between junctions serves all loads.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.model.demand import Demand
from solvers.model.numbers import DISTANCE_TOLERANCE, EPSILON, Flags, Floats, Longs
from solvers.model.track import Shortcut, TrackKind


class Stretches(NamedTuple):
    """The main track, cut wherever a load can join or leave it, and the shortcuts.

    The stretches follow each other in the direction of rising positions. On a row, the last one has
    no length. `loads` count both directions. `surplus` is what is picked up less what is set down,
    up to the start of each stretch and there.
    """

    starts: Floats
    lengths: Floats
    loads: Floats
    surplus: Floats
    shortcut_loads: Floats

    @property
    def peak(self) -> float:
        """The largest load on a stretch or a shortcut."""
        return float(max(self.loads.max(initial=0.0), self.shortcut_loads.max(initial=0.0)))


class Ways:
    """The ways along a track of this `kind` and `length`, with these `shortcuts`."""

    def __init__(
        self, kind: TrackKind, length: float, shortcuts: tuple[Shortcut, ...] = ()
    ) -> None:
        self.kind, self.length, self.shortcuts = kind, length, shortcuts
        self.slack = DISTANCE_TOLERANCE * length
        ends = np.array([(each.start, each.end) for each in shortcuts]).reshape(-1)
        # The position of each junction, and the two junctions of each shortcut.
        self.junctions, numbers = self.distinct(ends)
        self.links = numbers.reshape(-1, 2)

    def rides(self, starts: Floats, ends: Floats) -> Floats:
        """How far a load rides from each start to its end. The arrays are broadcast."""
        if not self.kind.closed:
            apart = np.abs(ends - starts)
            return np.where(apart <= self.slack, 0.0, apart)
        ahead = self._ahead(starts, ends)
        if self.kind.two_way:
            return np.minimum(ahead, self.length - ahead)
        if not self.shortcuts:
            return ahead
        return np.minimum(ahead, self._by_junctions(starts, ends)[0])

    def shortcuts_taken(self, start: float, end: float) -> list[int]:
        """The indices of the shortcuts that a load takes, in the order in which it takes them."""
        if not self.shortcuts:
            return []
        ride, first, last = self._by_junctions(np.array(start), np.array(end))
        if ride >= self._ahead(np.array(start), np.array(end)) - self.slack:
            return []
        count = len(self.junctions)
        return [edge - count for edge in self._paths[first][last] if edge >= count]

    def stretches(self, outfeeds: Floats, infeeds: Floats, demand: Demand) -> Stretches:
        """The loads of a demand whose machines have their feed points at these positions."""
        size, (sources, targets, amounts) = len(outfeeds), demand.trips
        starts, numbers = self.distinct(np.concatenate([outfeeds, infeeds, self.junctions]))
        first, last = numbers[sources], numbers[size + targets]
        count, junctions = len(starts), numbers[2 * size :]
        shortcut_loads = np.zeros(len(self.shortcuts))
        surplus = np.cumsum(np.bincount(first, amounts, count) - np.bincount(last, amounts, count))
        ahead = self._ahead(starts[first], starts[last]) if self.kind.closed else None
        if self.kind.two_way:
            forwards = amounts * (first < last if ahead is None else self._share_forwards(ahead))
            loads = _passing(first, last, forwards, count)
            loads += _passing(last, first, amounts - forwards, count)
        elif ahead is not None and self.shortcuts:
            ride, joins, leaves = self._by_junctions(starts[first], starts[last])
            cutting = np.where(ride < ahead - self.slack, amounts, 0.0)
            pairs = joins * len(junctions) + leaves
            on_edges = np.bincount(pairs, cutting, len(junctions) ** 2) @ self.edges_used
            on_arcs, shortcut_loads = np.split(on_edges, [len(junctions)])
            loads = _passing(first, last, amounts - cutting, count)
            loads += _passing(first, junctions[joins], cutting, count)
            loads += _passing(junctions, np.roll(junctions, -1), on_arcs, count)
            loads += _passing(junctions[leaves], last, cutting, count)
        else:
            loads = _passing(first, last, amounts, count)
        loads[loads <= 4 * count * EPSILON * demand.total] = 0.0
        ends = np.append(starts[1:], starts[:1] + self.length if self.kind.closed else starts[-1:])
        return Stretches(starts, ends - starts, loads, surplus, shortcut_loads)

    def stretch_at(self, stretches: Stretches, positions: Floats) -> Longs:
        """The index of the stretch that goes on from each of these positions."""
        beyond = positions + self.slack
        beyond = beyond % self.length if self.kind.closed else beyond
        return (np.searchsorted(stretches.starts, beyond, side="right") - 1) % len(stretches.starts)

    def empty_travel(self, stretches: Stretches) -> float:
        """The least travel that brings vehicles back from where loads end to where others begin.

        Over each stretch, as many vehicles drive empty as the surplus there differs from one level.
        That is 0 on a row. On a one-way loop it is the largest surplus, as no vehicle drives
        backwards. On a two-way loop any level will do, and the weighted median is best.
        """
        lengths, surplus, level = stretches.lengths, stretches.surplus, 0.0
        if not len(lengths):
            return 0.0
        if not self.kind.two_way:
            level = surplus.max()
        elif self.kind.closed:
            ranking = np.argsort(surplus)
            level = surplus[ranking[np.searchsorted(lengths[ranking].cumsum(), lengths.sum() / 2)]]
        empty = float(lengths @ np.abs(surplus - level))
        return empty - self._saved_by_shortcuts(stretches) if self.shortcuts and empty else empty

    def _saved_by_shortcuts(self, stretches: Stretches) -> float:
        """A linear program in the laps that are added, and the empty trips over each shortcut.

        Such a trip no longer drives the arcs that it cuts off, and no arc may be left with fewer
        empty trips than none.
        """
        from scipy.optimize import linprog

        count, surplus = len(self.junctions), stretches.surplus
        arc_of = np.searchsorted(self.junctions, stretches.starts + self.slack, side="right") - 1
        fewest = np.full(count, np.inf)
        np.minimum.at(fewest, arc_of, surplus.max() - surplus)
        first, last = self.links.T
        cuts_off: Flags = (np.arange(count)[:, None] - first) % count < (last - first) % count
        arcs, own = np.split(self.edge_lengths / self.length, [count])
        rows, unit = np.column_stack([-np.ones(count), cuts_off]), float(np.ptp(surplus))
        costs = np.append(1.0, own - arcs @ cuts_off)
        bounds = [(None, None), *((0, None) for _ in self.shortcuts)]
        return -float(linprog(costs, rows, fewest / unit, bounds=bounds).fun) * unit * self.length

    @cached_property
    def between(self) -> Floats:
        """The length of the shortest way from each junction to each other."""
        between: Floats = self.edges_used @ self.edge_lengths
        return between.reshape(len(self.junctions), -1)

    @cached_property
    def first_shortcuts(self) -> Longs:
        """For each of those ways in turn, the index of the first shortcut on it, or -1."""
        count, paths = len(self.junctions), (path for row in self._paths for path in row)
        firsts = [next((edge - count for edge in path if edge >= count), -1) for path in paths]
        return np.array(firsts, dtype=np.int64)

    @cached_property
    def edge_lengths(self) -> Floats:
        """Of the main track's arc from each junction to the next, and then of each shortcut."""
        arcs = np.diff(self.junctions, append=self.junctions[0] + self.length)
        return np.append(arcs, [each.length for each in self.shortcuts])

    @cached_property
    def _paths(self) -> list[list[list[int]]]:
        """The edges of the shortest way from each junction to each other."""
        from scipy.sparse.csgraph import shortest_path

        count = len(self.junctions)
        ends = [*((arc, (arc + 1) % count) for arc in range(count)), *self.links.tolist()]
        # A shortcut that saves nothing loses to the main track.
        costs = self.edge_lengths + np.where(np.arange(len(ends)) < count, 0.0, self.slack)
        graph, edges = np.full((count, count), np.inf), {}
        for edge in np.argsort(-costs).tolist():
            pair = tuple(ends[edge])
            graph[pair], edges[pair] = costs[edge], edge
        before = shortest_path(graph, return_predecessors=True)[1].tolist()

        def path(first: int, last: int) -> list[int]:
            previous = before[first][last]
            return [] if first == last else [*path(first, previous), edges[previous, last]]

        return [[path(first, last) for last in range(count)] for first in range(count)]

    @cached_property
    def edges_used(self) -> Floats:
        """A row for each pair of junctions, with 1 for each edge of the way between them."""
        paths = [path for row in self._paths for path in row]
        used = np.zeros((len(paths), len(self.edge_lengths)))
        for row, path in zip(used, paths, strict=True):
            row[path] = 1.0
        return used

    def _by_junctions(self, starts: Floats, ends: Floats) -> tuple[Floats, Longs, Longs]:
        """The ride by way of the first junction from each start and the last before its end."""
        junctions, length = self.junctions, self.length
        first = np.searchsorted(junctions, (starts - self.slack) % length) % len(junctions)
        last = np.searchsorted(junctions, (ends + self.slack) % length, side="right") - 1
        ride = self._ahead(starts, junctions[first]) + self._ahead(junctions[last], ends)
        return ride + self.between[first, last], first, last % len(junctions)

    def _ahead(self, starts: Floats, ends: Floats) -> Floats:
        ahead = (ends - starts) % self.length
        return np.where(np.minimum(ahead, self.length - ahead) <= self.slack, 0.0, ahead)

    def _share_forwards(self, ahead: Floats) -> Floats:
        """On a two-way loop, loads take the shorter way, and at a tie half take each."""
        return np.where(np.abs(2 * ahead - self.length) <= self.slack, 0.5, 2 * ahead < self.length)

    def distinct(self, positions: Floats) -> tuple[Floats, Longs]:
        """Those that differ by more than rounding, in rising order, and each one's index there."""
        if self.kind.closed:
            positions = positions % self.length
            positions[self.length - positions <= self.slack] = 0.0
        ranking = np.argsort(positions)
        is_new = np.diff(positions[ranking], prepend=-np.inf) > self.slack
        numbers = np.empty(len(positions), dtype=np.int64)
        numbers[ranking] = np.cumsum(is_new) - 1
        return positions[ranking][is_new], numbers


def _passing(first: Longs, last: Longs, amounts: Floats, count: int) -> Floats:
    """The load on each of `count` stretches, of trips that go forwards from `first` to `last`."""
    joining = np.bincount(first, amounts, count) - np.bincount(last, amounts, count)
    passing: Floats = amounts[first > last].sum() + np.cumsum(joining, dtype=np.float64)
    return passing
