"""How far loads ride between two points, and over which stretches, as expressions of a program.

On a one-way loop, a load cuts short the part of its way that lies between the first junction and
the last. What that changes is a sum over the spans between two junctions that the way covers, by
inclusion and exclusion. Most spans add nothing to it: with one shortcut, all but its own.
"""

from functools import cache, cached_property
from itertools import combinations, product

import numpy as np

from solvers.mip.arrangement import TRACK, Arrangement, Point
from solvers.mip.program import Linear, total
from solvers.model.demand import Demand
from solvers.model.numbers import Floats


class Rides:
    """The rides between the points of an `arrangement`."""

    def __init__(self, arrangement: Arrangement) -> None:
        self.arrangement, self.program = arrangement, arrangement.program
        self.kind, self.ways = arrangement.placement.kind, arrangement.placement.ways
        self.infeeds, self.outfeeds = (
            [Point(*each) for each in enumerate(offsets)]
            for offsets in arrangement.placement.feeds.tolist()
        )
        self._junctions = [Point(TRACK, each) for each in self.ways.junctions.tolist()]
        # Those along the main track that have been asked for.
        self.main_rides: dict[tuple[Point, Point], Linear] = {}
        self._covers, self._halves = cache(self._covers_span), cache(self._goes_backwards)
        self.ride, self._share = cache(self._ride), cache(self._share_after)

    def _ride(self, start: Point, end: Point) -> Linear:
        """How far a load rides from one point to another, by the shortest way."""
        start, end = self._ends(start, end)
        if (start, end) not in self.main_rides:
            way = self._shorter_way if self.kind.two_way else self.arrangement.onwards
            self.main_rides[start, end] = way(start, end)
        changes = (
            self._covers(start, end, *span) * float(change @ self.ways.edge_lengths)
            for span, change in self._spans.items()
        )
        ride = total([self.main_rides[start, end], *changes])
        if not (self._spans and self.arrangement.suits_propagation):
            return ride
        # As a variable, it cannot fall below 0 while its literals are still open.
        variable = self.program.variable(self.ways.length, self.arrangement.grid)
        self.program.require(variable - ride)
        return variable

    def travel(self, demand: Demand) -> Linear:
        """Each flow times its ride."""
        return total(self.ride(start, end) * amount for start, end, amount in self._trips(demand))

    def loads(self, demand: Demand) -> list[list[Linear]]:
        """For each edge, expressions of which the largest is its largest load.

        The edges are the arcs from each junction to the next, and then the shortcuts. With no
        shortcut, the whole track is one. A load rises only where trips start or join.
        """
        trips, junctions = self._trips(demand), self._junctions
        points = [*self.outfeeds, *(self.infeeds if self.kind.two_way else junctions)]
        main_loads = {
            point: total(self._share(start, end, point) * amount for start, end, amount in trips)
            for point in dict.fromkeys(points)
        }
        if not junctions:
            return [list(main_loads.values())]
        covering = [
            (
                total(self._covers(start, end, *span) * amount for start, end, amount in trips),
                change,
            )
            for span, change in self._spans.items()
        ]
        loads = [
            [total(flow * change[edge] for flow, change in covering)]
            for edge in range(len(self.ways.edge_lengths))
        ]
        for arc, ends in enumerate(zip(junctions, junctions[1:] + junctions[:1], strict=True)):
            change = loads[arc].pop()
            for point, load in main_loads.items():
                is_elsewhere = ~self._is_passed(*ends, point)
                loads[arc].append(load + change - is_elsewhere * demand.total)
        return loads

    def _trips(self, demand: Demand) -> list[tuple[Point, Point, float]]:
        return [
            (*self._ends(self.outfeeds[source], self.infeeds[target]), amount)
            for source, target, amount in zip(
                *(each.tolist() for each in demand.trips), strict=True
            )
        ]

    def _ends(self, start: Point, end: Point) -> tuple[Point, Point]:
        """On a two-way track, both directions share their variables."""
        return (end, start) if self.kind.two_way and end < start else (start, end)

    def _shorter_way(self, start: Point, end: Point) -> Linear:
        arrangement, program = self.arrangement, self.program
        offset = arrangement.position_of(end) - arrangement.position_of(start)
        longest = arrangement.length + abs(start.offset - end.offset)
        if self.kind.closed:
            machines, length = (start.machine, end.machine), arrangement.length
            forwards, backwards = (arrangement.decision(*machines) for _ in range(2))
            program.require(1 - forwards - backwards)
            if start.is_centre and end.is_centre and arrangement.has_all_pairs:
                program.imply(1 - forwards - arrangement.ahead(*machines))
                program.imply(1 - backwards - arrangement.ahead(*machines[::-1]))
            offset, longest = offset + (forwards - backwards) * length, length / 2
        way = program.variable(longest, arrangement.grid)
        program.require(way - offset)
        program.require(way + offset)
        if arrangement.problem.goal.counts_driving:
            # The bounds on empty travel need it to be no longer than it is.
            is_forwards = program.variable()
            program.imply(offset - way, is_forwards)
            program.imply(offset * -1 - way, ~is_forwards)
        return way

    def _is_passed(self, start: Point, end: Point, point: Point) -> Linear:
        """1 if the way clockwise from `start` to `end` goes on from the point, and otherwise 0."""
        not_after = self.arrangement.not_after
        return not_after(start, point) - not_after(end, point) + ~not_after(start, end)

    def _share_after(self, start: Point, end: Point, point: Point) -> Linear:
        """The share of a trip along the main track that rides over the stretch after the point."""
        if not self.kind.closed:
            not_after = self.arrangement.not_after
            return self._differ(not_after(start, point), not_after(end, point))
        clockwise = self._is_passed(start, end, point)
        if not self.kind.two_way:
            return clockwise
        return total(self._differ(clockwise, each) for each in self._halves(start, end)) * 0.5

    def _goes_backwards(self, start: Point, end: Point) -> tuple[Linear, Linear]:
        """For each half of a trip on a two-way loop. At a tie, the halves take different ways."""
        arrangement, program = self.arrangement, self.program
        excess = arrangement.onwards(start, end) - arrangement.length / 2
        is_longer, is_not_shorter = (
            arrangement.decision(start.machine, end.machine) for _ in range(2)
        )
        program.require(is_not_shorter - is_longer)
        program.require(excess, is_longer, is_strict=True)
        program.require(excess * -1, ~is_longer, give=arrangement.slack)
        program.require(excess, is_not_shorter, give=arrangement.slack)
        program.require(excess * -1, ~is_not_shorter, is_strict=True)
        return is_longer, is_not_shorter

    def _differ(self, one: Linear, other: Linear) -> Linear:
        """A literal that is 1 if one of the two is 1 and the other 0."""
        literal = self.program.variable()
        self.program.require(literal - one + other)
        self.program.require(literal + one - other)
        return literal

    @cached_property
    def _spans(self) -> dict[tuple[Point, Point], Floats]:
        """How much more a way uses each edge because it covers the span from here to there."""
        junctions, count = self._junctions, len(self._junctions)

        def change(first: int, arcs: int) -> Floats:
            """The edges of the shortest way over so many arcs from a junction, less those arcs."""
            arcs = max(arcs, 0)
            edges: Floats = self.ways.edges_used[first % count * count + (first + arcs) % count]
            return edges - np.isin(np.arange(len(edges)), (first + np.arange(arcs)) % count)

        spans = {}
        for first, arcs in product(range(count), range(1, count)):
            within = change(first, arcs - 1) + change(first + 1, arcs - 1)
            own = change(first, arcs) - within + change(first + 1, arcs - 2)
            if own.any():
                spans[junctions[first], junctions[(first + arcs) % count]] = own
        return spans

    def _covers_span(self, start: Point, end: Point, first: Point, last: Point) -> Linear:
        """Whether the main way from `start` to `end` covers that between these two junctions."""
        program, not_after = self.program, self.arrangement.not_after
        literal, comes_round = program.variable(), ~not_after(start, end)
        signs = not_after(start, first), not_after(last, end), comes_round
        # It takes two of these three; all of them if the span runs across position 0.
        for group in combinations(signs, 2 if first < last else 3):
            program.require(literal - total(group) + (len(group) - 1))
        for group in combinations(signs, 2 if first < last else 1):
            program.require(total(group) - literal)
        # The way then leaves the first and reaches the last. Along a routing, these rows add up.
        program.imply(self._is_passed(start, end, first) - literal)
        program.imply(not_after(last, end) - not_after(last, start) + comes_round - literal)
        return literal
