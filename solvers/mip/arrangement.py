"""The layouts that fit and obey the rules, as the variables and rows of a program.

Each machine has a position and a side, and takes one berth: an interval of its room, or the spot
where it stands today. Each two machines stand on opposite sides, or one is ahead of the other.
"""

from functools import cache
from itertools import combinations, permutations

import numpy as np

from solvers.mip.berths import Berth, keep_apart
from solvers.mip.program import Grid, Linear, Program, total
from solvers.model.layout import Layout
from solvers.model.numbers import Floats
from solvers.model.placements import FreeTrack, Stations
from solvers.model.problem import Problem, has_constraints
from solvers.model.rules import Condition, Interval, Quantity
from solvers.model.track import INSIDE

# Up to this size, a complete search is in reach, and rows for every three machines speed it up.
SMALL_MACHINES = 12
# In a larger hall, footprints may collide across corners, which makes the program a relaxation.
COLLIDING_MACHINES = 40
# Where distances do not count, a coarse grid loses little, and bounds on positions settle sooner.
COARSE_CELLS = 2**12


def counts_distances(problem: Problem) -> bool:
    """Whether the goal's value changes when a machine slides a little."""
    goal = problem.goal
    is_priced = goal.name != "money" or any(goal.prices)
    return goal.name != "peak" and is_priced and bool(problem.demand.total)


class Arrangement:
    """States where the problem's machines may stand, in a new `program`."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.program = problem, Program()
        self.placement = placement = problem.placement
        self.length, self.slack = placement.length, placement.slack
        self.machines = machines = range(problem.size)
        self.grid = Grid(is_discrete=not isinstance(placement, FreeTrack))
        if not counts_distances(problem):
            self.grid.ranks, self.grid.most_cells = problem.size + 1, COARSE_CELLS
        self.positions = [self.program.variable(self.length, self.grid) for _ in machines]
        self.inside = [
            self.program.variable() if placement.has_both_sides else Linear(each)
            for each in placement.inside
        ]
        traffic = problem.demand.traffic.sum(axis=1) * np.sqrt(placement.lengths)
        self._busiest_first: list[int] = np.argsort(-traffic, kind="stable").tolist()
        self._decisions: list[tuple[tuple[int, ...], Linear]] = []
        self.turned = self._turned()
        self._not_after: dict[tuple[int, int], Linear] = {}
        self._listed_before = cache(self._is_listed_before)
        # In a hall, the literals of the machines that may stay with today's footprints.
        self.staying: dict[int, Linear] = {}
        self.berths = [self._berths_of(machine) for machine in machines]
        self.widths = self._widths()
        # Of two machines in one file, whether the first has the lower position.
        self.ahead: dict[tuple[int, int], Linear] = {}
        for one, other in combinations(machines, 2):
            self._order(one, other)
        self._pack()
        if problem.hall is not None and problem.size <= COLLIDING_MACHINES:
            keep_apart(self.program, problem, self.berths, self.positions, self.grid)
        for condition in problem.conditions:
            self._obey(condition)
        self._break_symmetries()
        if problem.size <= SMALL_MACHINES:
            for one, other, third in permutations(machines, 3):
                chain = self.ahead[one, other] + self.ahead[other, third]
                self.program.imply(self.ahead[one, third] + 1 - chain)

    def layout(self, values: list[float]) -> Layout:
        """The layout for these values of the program's variables."""
        positions = np.array([each.at(values) for each in self.positions])
        inside = np.array([each.at(values) > 0.5 for each in self.inside])
        return self.placement.layout_at(positions, inside)

    def decision(self, *machines: int) -> Linear:
        """A new literal about one or two machines, on which a search should branch."""
        literal = self.program.variable()
        ranks = sorted(map(self._busiest_first.index, machines), reverse=True)
        self._decisions.append(((-len(machines), *ranks, -len(self._decisions)), literal))
        return literal

    def branching(self) -> list[Linear]:
        """Insert the busiest machines into the order first, and then choose where they stand."""
        ranked = sorted(self._decisions, key=lambda decision: decision[0])
        berths = [each.taken for machine in self._busiest_first for each in self.berths[machine]]
        return [literal for _, literal in ranked] + berths

    def in_file(self, one: int, other: int) -> Linear:
        """1 if the two stand one behind the other, and 0 if on opposite sides."""
        return self.ahead[one, other] + self.ahead[other, one]

    def spacing(self, one: int, other: int) -> float:
        """The least distance between two machines in one file."""
        return float(self.widths[one] + self.widths[other]) / 2

    def onwards(self, one: int, other: int) -> Linear:
        """How far it is clockwise from one machine to the other; on a row, to the right."""
        offset = self.turned[other] - self.turned[one]
        if not self.placement.kind.closed:
            return offset
        return offset + ~self.not_after(one, other) * self.length

    def not_after(self, one: int, other: int) -> Linear:
        """Whether the position of one is at most that of the other. Both are, if they face."""
        if one == other or not self.placement.has_both_sides:
            return Linear(1) if one == other else self.ahead[one, other]
        program, known = self.program, self._not_after
        if (one, other) not in known:
            known[one, other] = literal = self.decision(one, other)
            offset = self.turned[other] - self.turned[one]
            program.require(offset, literal, give=self.slack)
            program.require(offset * -1, ~literal, is_strict=True)
            program.require(literal - self.ahead[one, other])
            if self.spacing(one, other) > 2 * self.slack:
                program.require(~literal - self.ahead[other, one])
            if (other, one) in known:
                program.require(literal + known[other, one] - 1)
        return known[one, other]

    def forbid_cycles(self, pairs: set[tuple[int, int]]) -> None:
        """Of three of these pairs that form a cycle, one runs backwards and one does not."""
        for one, other in pairs:
            for third in range(max(one, other) + 1, self.problem.size):
                if (other, third) in pairs and (third, one) in pairs:
                    ends = (one, other), (other, third), (third, one)
                    forwards = total(self.not_after(*each) for each in ends)
                    self.program.imply(forwards - 1)
                    if self.widths[[one, other, third]].min() > 4 * self.slack:
                        self.program.imply(2 - forwards)

    def stands_at(self, machine: int, position: float, inside: bool) -> Linear:
        """A literal that puts the machine on this spot."""
        if self._is_today(machine, position, inside):
            return self.staying.get(machine, Linear(0))
        literal = self.decision(machine)
        spot = position % self.length if self.placement.kind.closed else position
        self.program.equate(self.positions[machine], spot, literal, give=self.slack)
        self.program.equate(self.inside[machine], inside, literal)
        return literal

    def _turned(self) -> list[Linear]:
        """The positions on a loop that is turned to hold its busiest machine at one spot.

        The order and the rides are stated in these, so that no search repeats them for each turn.
        """
        problem, placement, program = self.problem, self.placement, self.program
        has_places = has_constraints(problem) and not placement.has_origin
        can_turn = placement.kind.closed and placement.has_positions and not has_places
        if not can_turn or (problem.goal.counts_moves and problem.size > SMALL_MACHINES):
            return self.positions
        turned = [program.variable(self.length, self.grid) for _ in self.machines]
        # Half way round, few rides by the shorter way pass position 0.
        program.equate(turned[self._busiest_first[0]], self.length / 2 * placement.kind.two_way)
        is_tied = (
            problem.hall
            or problem.goal.counts_moves
            or any(each.ties_to_track for each in problem.conditions)
        )
        if isinstance(placement, FreeTrack) and placement.is_alike_all_round and not is_tied:
            self.positions = turned
            return turned
        turn = program.variable(self.length, self.grid)
        for position, each in zip(self.positions, turned, strict=True):
            program.equate(position, each + turn - program.variable() * self.length)
        return turned

    def _is_today(self, machine: int, position: float, inside: bool) -> bool:
        hall, size = self.problem.hall, self.problem.size
        return bool(hall and hall.stays(np.full(size, position), np.full(size, inside))[machine])

    def _berths_of(self, machine: int) -> list[Berth]:
        program, room, hall = self.program, self.problem.room, self.problem.hall
        position, give = self.positions[machine], hall.margin if hall else self.slack
        berths = [
            Berth(inside, low, high, program.variable())
            for inside in room.sides_of(machine)
            for low, high in room.of(machine, inside).tolist()
        ]
        if hall is not None and hall.today is not None:
            today = hall.today.layout
            home, inside = float(today.positions[machine]), bool(today.inside[machine])
            # On today's very spot, a machine has today's footprint.
            for berth in berths:
                if berth.inside == inside and berth.low <= home <= berth.high:
                    beyond = program.variable()
                    program.require(position - home, berth.taken, beyond, is_strict=True)
                    program.require(home - position, berth.taken, ~beyond, is_strict=True)
            if room.can_stay[machine]:
                self.staying[machine] = self.decision(machine)
                berths.append(Berth(inside, home, home, self.staying[machine], stays=True))
        program.equate(total(each.taken for each in berths), 1)
        if self.placement.has_both_sides:
            inner = total(each.taken for each in berths if each.inside)
            program.equate(inner, self.inside[machine])
        for berth in berths:
            own = self.slack if berth.stays else give
            program.require(position - berth.low, berth.taken, give=own)
            program.require(berth.high - position, berth.taken, give=own)
        program.imply(position - total(each.taken * each.low for each in berths), give=give)
        program.imply(total(each.taken * each.high for each in berths) - position, give=give)
        if self.placement.kind.closed:
            program.require(self.length - self.turned[machine], is_strict=True)
        return berths

    def _own_widths(self) -> Floats:
        """The track that each machine takes: on stations, the least distance between two."""
        placement = self.placement
        if not isinstance(placement, Stations):
            return placement.lengths
        files = (placement.spots[placement.is_inner == side] for side in (False, True))
        lap = placement.kind.lap(self.length)
        gaps = [np.diff(np.append(spots, spots[:1] + lap)).min(initial=lap) for spots in files]
        return np.full(placement.size, min(*gaps, self.length))

    def _widths(self) -> Floats:
        """The same, but less for machines that stand closer today, since both may stay."""
        own, today = self._own_widths(), self.problem.hall and self.problem.hall.today
        if not today:
            return own
        positions, inside = today.layout.positions, today.layout.inside
        apart = np.abs(positions[:, None] - positions)
        apart = np.minimum(apart, self.placement.kind.lap(self.length) - apart)
        can_stay = self.problem.room.can_stay
        counts = can_stay & can_stay[:, None] & ~np.eye(len(own), dtype=np.bool_)
        counts &= (inside == inside[:, None]) | (not self.placement.has_both_sides)
        shares = (apart + self.slack) / (own + own[:, None]) * 2
        widths: Floats = own * shares.min(axis=1, where=counts, initial=1.0)
        return widths

    def _order(self, one: int, other: int) -> None:
        """Keep two machines clear of each other along the track."""
        program, ahead, slack = self.program, self.ahead, self.slack
        ahead[one, other] = self.decision(one, other)
        if self.placement.has_both_sides:
            ahead[other, one] = self.decision(one, other)
            in_file, first, second = self.in_file(one, other), self.inside[one], self.inside[other]
            program.require(1 - in_file + first - second)
            program.require(1 - in_file - first + second)
            program.require(1 - in_file)
            program.require(in_file + first + second - 1)
            program.require(in_file - first - second + 1)
        else:
            ahead[other, one] = ~ahead[one, other]
        spacing = self.spacing(one, other)
        cases = [(spacing, Linear(1))]
        own = float(self._own_widths()[[one, other]].mean()) if self.staying else spacing
        if own > spacing:
            moved = [~self.staying.get(machine, Linear(0)) for machine in (one, other)]
            cases += [(own, each) for each in moved]
        for lower, higher in ((one, other), (other, one)):
            offset = self.turned[higher] - self.turned[lower]
            for least, case in cases:
                when, give = (ahead[lower, higher], case), slack * len(cases)
                program.require(offset - least, *when, give=give)
                if self.placement.kind.closed:
                    program.require(self.length - least - offset, *when, give=give)

    def _pack(self) -> None:
        """No stretch of room holds more than its length. A packed file has no gaps."""
        placement, program, give = self.placement, self.program, self.slack * self.problem.size
        for machine in self.machines:
            others = [other for other in self.machines if other != machine]
            width, position = float(self.widths[machine]), self.turned[machine]
            before = total(self.ahead[other, machine] * self.widths[other] for other in others)
            after = total(self.ahead[machine, other] * self.widths[other] for other in others)
            if not placement.has_positions:
                start = placement.lengths[placement.origin] / 2 * placement.kind.closed
                lengths = placement.lengths
                packed = total(self.ahead[other, machine] * lengths[other] for other in others)
                program.equate(position, packed + (lengths[machine] / 2 - start), give=give)
            elif self.problem.size <= SMALL_MACHINES:
                widest = float(self.widths.max()) / 2
                program.imply(position - before + (widest - width / 2), give=give)
                program.imply(self.length + (widest - width / 2) - position - after, give=give)
        if placement.kind.closed and not placement.has_positions:
            program.equate(self.positions[placement.origin], 0)
        give += 2 * self.problem.hall.margin if self.problem.hall else 0.0
        for inside in {berth.inside for berths in self.berths for berth in berths}:
            spans = [
                (berth.low - width / 2, berth.high + width / 2, berth.taken * width)
                for width, berths in zip(self.widths.tolist(), self.berths, strict=True)
                for berth in berths
                if berth.inside == inside
            ]
            bays: list[tuple[float, float, list[Linear]]] = []
            for start, end, taken in sorted(spans, key=lambda span: span[:2]):
                if bays and start < bays[-1][1] - self.slack:
                    bays[-1] = bays[-1][0], max(end, bays[-1][1]), [*bays[-1][2], taken]
                else:
                    bays.append((start, end, [taken]))
            for start, end, takers in bays:
                program.imply(end - start - total(takers), give=give)

    def _is_listed_before(self, one: int, other: int) -> Linear:
        """Whether one comes first from position 0. Of two that face, the outside one does."""
        if not self.placement.has_both_sides:
            return self.ahead[one, other]
        if one > other:
            return ~self._listed_before(other, one)
        literal = self.program.variable()
        for first, second, when in ((one, other, literal), (other, one, ~literal)):
            self.program.require(self.not_after(first, second) - 1, when)
            loses_tie = self.inside[first], ~self.inside[second]
            self.program.require(self.not_after(second, first) * -1, when, *loses_tie)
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
        program, ahead, literal = self.program, self.ahead, self.program.variable()
        closed = self.placement.kind.closed
        program.require((self.in_file(first, second) if closed else ahead[first, second]) - literal)
        for other in set(self.machines) - {first, second}:
            between = ahead[first, other] + ahead[other, second] + ahead[second, first]
            program.require(1 - between, literal)
        return literal

    def _obey(self, condition: Condition) -> None:
        machine, other, wanted, side = condition
        program, size = self.program, self.problem.size
        if side is not None:
            program.equate(self.inside[machine], side == INSIDE)
        if wanted.measure is Quantity.POSITION:
            figure = self.positions[machine] if other is None else self.onwards(machine, other)
            self._keep_within(figure, wanted)
            inside = side == INSIDE if side else bool(self.placement.inside[machine])
            spot, is_sided = condition.spot, side or not self.placement.has_both_sides
            if spot is not None and is_sided and self._is_today(machine, spot, inside):
                program.require(self.stands_at(machine, spot, inside) - 1)
        elif other is None:
            if not wanted.covers(0, size):
                others = set(self.machines) - {machine}
                self._keep_within(total(self._precedes(each, machine) for each in others), wanted)
        elif wanted.measure is Quantity.PLACE and not wanted.lap and wanted.covers(1, size):
            program.require(self._precedes(machine, other) - 1)
        else:
            back = wanted.lap - 1 if wanted.measure is Quantity.PLACE else -1
            ways = [(machine, other), (other, machine)][: 1 + bool(wanted.contains(back))]
            program.require(total(self._follows(*way) for way in ways) - 1)

    def _keep_within(self, figure: Linear, wanted: Interval) -> None:
        first, last = wanted.ends
        if wanted.outside:
            is_high = self.program.variable()
            self.program.require(figure - first, is_high, give=wanted.slack)
            self.program.require(last - figure, ~is_high, give=wanted.slack)
        else:
            self.program.require(figure - first, give=wanted.slack)
            self.program.require(last - figure, give=wanted.slack)

    def _break_symmetries(self) -> None:
        """Of layouts that differ by mirroring or by changing sides, keep only one."""
        problem, placement, room = self.problem, self.placement, self.problem.room
        if problem.hall or problem.goal.counts_moves or has_constraints(problem):
            return
        first, second = (self._busiest_first * 2)[:2]
        if (
            isinstance(placement, FreeTrack)
            and placement.kind.two_way
            and not placement.track.blocked
        ):
            self.program.require(self.turned[second] - self.turned[first])
        if placement.has_both_sides and all(
            np.array_equal(room.of(each, False), room.of(each, True)) for each in self.machines
        ):
            self.program.equate(self.inside[first], 0)
