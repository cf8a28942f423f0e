"""The placement rules, as rows on the positions and on which machine stands before which."""

from functools import cache

from solvers.mip.arrangement import Arrangement, Point
from solvers.mip.program import Linear, total
from solvers.model.rules import Condition, Interval, Quantity
from solvers.model.track import INSIDE


class Rules:
    """Adds rules to an `arrangement`."""

    def __init__(self, arrangement: Arrangement) -> None:
        self.arrangement, self.program = arrangement, arrangement.program
        self.placement = arrangement.placement
        self._listed_before = cache(self._is_listed_before)

    def obey(self, condition: Condition) -> None:
        """Add the rows that make this condition hold."""
        machine, other, wanted, side = condition
        program, size = self.program, self.placement.size
        if side is not None:
            program.equate(self.arrangement.inside[machine], side == INSIDE)
        if wanted.measure is Quantity.POSITION:
            figure = self.arrangement.positions[machine]
            if other is not None:
                figure = self.arrangement.onwards(Point(machine), Point(other))
            self._keep_within(figure, wanted)
            inside = side == INSIDE if side else bool(self.placement.inside[machine])
            spot, is_sided = condition.spot, side or not self.placement.has_both_sides
            if spot is not None and is_sided and self.arrangement.is_today(machine, spot, inside):
                program.require(self.arrangement.stands_at(machine, spot, inside) - 1)
        elif other is None:
            if not wanted.covers(0, size):
                others = set(self.arrangement.machines) - {machine}
                self._keep_within(total(self._precedes(each, machine) for each in others), wanted)
        elif wanted.measure is Quantity.PLACE and not wanted.lap and wanted.covers(1, size):
            program.require(self._precedes(machine, other) - 1)
        else:
            back = wanted.lap - 1 if wanted.measure is Quantity.PLACE else -1
            ways = [(machine, other), (other, machine)][: 1 + bool(wanted.contains(back))]
            program.require(total(self._follows(*way) for way in ways) - 1)

    def _is_listed_before(self, one: int, other: int) -> Linear:
        """Whether one comes first from position 0. Of two that face, the outside one does."""
        if not self.placement.has_both_sides:
            return self.arrangement.ahead(one, other)
        if one > other:
            return ~self._listed_before(other, one)
        literal, not_after = self.program.variable(), self.arrangement.not_after
        for first, second, when in ((one, other, literal), (other, one, ~literal)):
            self.program.require(not_after(Point(first), Point(second)) - 1, when)
            loses_tie = self.arrangement.inside[first], ~self.arrangement.inside[second]
            self.program.require(not_after(Point(second), Point(first)) * -1, when, *loses_tie)
        return literal

    def _precedes(self, one: int, other: int) -> Linear:
        """Whether one has the lower place, counted from the origin where the track has one."""
        origin, before = self.placement.origin, self._listed_before
        if not self.placement.has_origin:
            return before(one, other)
        if origin in (one, other):
            return Linear(one == origin)
        return before(origin, one) + before(one, other) + before(other, origin) - 1

    def _follows(self, first: int, second: int) -> Linear:
        """A literal that puts the second directly after the first, in their file."""
        program, ahead, literal = self.program, self.arrangement.ahead, self.program.variable()
        closed = self.placement.kind.closed
        in_line = self.arrangement.in_file(first, second) if closed else ahead(first, second)
        program.require(in_line - literal)
        for other in set(self.arrangement.machines) - {first, second}:
            between = ahead(first, other) + ahead(other, second) + ahead(second, first)
            program.require(1 - between, literal)
        return literal

    def _keep_within(self, figure: Linear, wanted: Interval) -> None:
        first, last = wanted.ends
        if wanted.outside:
            is_high = self.program.variable()
            self.program.require(figure - first, is_high, give=wanted.slack)
            self.program.require(last - figure, ~is_high, give=wanted.slack)
        else:
            self.program.require(figure - first, give=wanted.slack)
            self.program.require(last - figure, give=wanted.slack)
