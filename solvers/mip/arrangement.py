"""The layouts that fit, as the variables and rows of a program.

Each machine has a position and a side, and takes one slot: an interval of its room, or the spot
where it stands today. Of two machines in one file, one is ahead of the other (a disjunction).

A small plant has that disjunction for every pair. In a large one, CP-SAT's constraint against
overlap stands in for them, and a pair is stated only once something needs it.
"""

from collections import defaultdict
from functools import cache, cached_property
from itertools import combinations, pairwise, permutations
from typing import NamedTuple

import numpy as np

from solvers.mip.collisions import Collisions, Slot
from solvers.mip.program import Grid, Linear, OptionalInterval, Program, common_unit, total
from solvers.model.evaluation import evaluate
from solvers.model.layout import Layout
from solvers.model.numbers import Floats
from solvers.model.placements import FreeTrack, Stations
from solvers.model.problem import Problem, has_constraints
from solvers.model.room import least_spacing
from solvers.sizes import SMALL_MACHINES

# Where distances do not count, a coarse grid loses little, and bounds on positions settle sooner.
COARSE_CELLS = 2**12
# Without the linear relaxation, a search may have to try each position. It can try this many.
FEW_POSITIONS = 2**9
# The machine of a point that belongs to the track itself.
TRACK = -1


class Point(NamedTuple):
    """A spot at this `offset` from a machine's centre, or from the start of the `TRACK`."""

    machine: int
    offset: float = 0.0

    @property
    def is_centre(self) -> bool:
        return self.machine != TRACK and not self.offset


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
        self.is_small = problem.size <= SMALL_MACHINES
        self.has_all_pairs = self.is_small or not placement.has_positions
        self.grid = Grid(is_discrete=not isinstance(placement, FreeTrack))
        if not counts_distances(problem):
            self.grid.ranks, self.grid.most_cells = problem.size + 1, COARSE_CELLS
        self.positions = [self.program.variable(self.length, self.grid) for _ in machines]
        self.inside = [
            self.program.variable() if placement.has_both_sides else Linear(each)
            for each in placement.inside.tolist()
        ]
        traffic = problem.demand.traffic.sum(axis=1) * np.sqrt(placement.lengths)
        self._busiest_first: list[int] = np.argsort(-traffic, kind="stable").tolist()
        self._decisions: list[tuple[tuple[int, ...], Linear]] = []
        self.turned = self._turned()
        self._ahead: dict[tuple[int, int], Linear] = {}
        # All that `not_after` has been asked for.
        self.comparisons: dict[tuple[Point, Point], Linear] = {}
        self.position_of = cache(self._position_of)
        # In a hall, the literals of the machines that may stay with today's footprints.
        self.staying: dict[int, Linear] = {}
        self.slots = [self._slots_of(machine) for machine in machines]
        self.widths = self._widths()
        self._limit_bays()
        self._collisions = Collisions(self.program, problem, self.slots, self.positions, self.grid)
        if self.has_all_pairs:
            self._state_all_pairs()
        else:
            self._forbid_overlaps()
        self._break_symmetries()

    @cached_property
    def suits_propagation(self) -> bool:
        """Whether propagation and learned clauses bring a proof sooner than the LP does.

        That is so for few positions: where the order settles them, or where shortcuts leave the
        relaxation next to no bound.
        """
        placement, track = self.placement, self.problem.track
        if not self.is_small or self.grid.is_discrete:
            return self.is_small
        sizes = [self.length, *placement.lengths / 2, *placement.feeds.ravel()]
        unit = common_unit([*sizes, *placement.ways.junctions], FEW_POSITIONS)
        return bool(track.shortcuts and unit and not self.problem.hall)

    def layout(self, values: list[float]) -> Layout:
        """The layout for these values of the program's variables."""
        positions = np.array([each.at(values) for each in self.positions])
        inside = np.array([each.at(values) > 0.5 for each in self.inside])
        return self.placement.layout_at(positions, inside)

    def with_neighbours(self, values: list[float]) -> list[float]:
        """State the pairs that are neighbours in this solution, and add their literals' values."""
        positions = np.array([each.at(values) for each in self.turned])
        inside = np.array([each.at(values) > 0.5 for each in self.inside])
        files = [each.tolist() for each in self.placement.files(np.argsort(positions), inside)]
        for file in files:
            for one, other in pairwise(file + file[:1] if len(file) > 2 else file):
                self.ahead(one, other)
        completed = values + [0.0] * (len(self.program.variables) - len(values))
        for pair in (pair for file in files for pair in combinations(file, 2)):
            for index, sign in self._ahead.get(pair, Linear()).terms.items():
                if index >= len(values):
                    completed[index] = float(sign > 0)
        return completed

    def forbid_faults(self, layout: Layout) -> bool:
        """Add the rows that this layout breaks, and that were left out. False if there are none."""
        figures, rows = evaluate(self.problem, layout), len(self.program.rows)
        for misfit in figures.misfits:
            if len(misfit.machines) == 2:
                self.ahead(*misfit.machines)
        for collision in figures.collisions:
            for machine in collision.machines:
                self._collisions.keep_clear(machine)
        return len(self.program.rows) > rows

    def decision(self, *machines: int) -> Linear:
        """A new literal about one or two machines, on which a search should branch."""
        literal = self.program.variable()
        ranks = [self._busiest_first.index(each) for each in machines if each != TRACK]
        priority = (-len(machines), *sorted(ranks, reverse=True), -len(self._decisions))
        self._decisions.append((priority, literal))
        return literal

    def branching(self) -> list[Linear]:
        """Insert the busiest machines into the order first, and then choose where they stand."""
        ranked = sorted(self._decisions, key=lambda decision: decision[0])
        slots = [each.taken for machine in self._busiest_first for each in self.slots[machine]]
        return [literal for _, literal in ranked] + slots

    def ahead(self, one: int, other: int) -> Linear:
        """Whether the two stand in one file, and the first has the lower position."""
        if (one, other) not in self._ahead:
            self._state_pair(one, other)
        return self._ahead[one, other]

    def in_file(self, one: int, other: int) -> Linear:
        """1 if the two stand one behind the other, and 0 if on opposite sides."""
        return self.ahead(one, other) + self.ahead(other, one)

    def spacing(self, one: int, other: int) -> float:
        """The least distance between two machines in one file."""
        return float(self.widths[one] + self.widths[other]) / 2

    def onwards(self, start: Point, end: Point) -> Linear:
        """How far it is clockwise from one point to the other; on a row, to the right."""
        offset = self.position_of(end) - self.position_of(start)
        if not self.placement.kind.closed:
            return offset
        return offset + ~self.not_after(start, end) * self.length

    def not_after(self, one: Point, other: Point) -> Linear:
        """Whether the position of one is at most that of the other. Both are, if they meet."""
        program, known = self.program, self.comparisons
        if (one, other) in known:
            return known[one, other]
        offset = self.position_of(other) - self.position_of(one)
        if not offset.terms:
            return Linear(offset.constant >= -self.slack)
        machines, are_centres = (one.machine, other.machine), one.is_centre and other.is_centre
        if are_centres and not self.placement.has_both_sides:
            known[one, other], known[other, one] = self.ahead(*machines), ~self.ahead(*machines)
            return known[one, other]
        known[one, other] = literal = self.decision(*machines)
        program.require(offset, literal, give=self.slack)
        program.require(offset * -1, ~literal, is_strict=True)
        if (other, one) in known:
            program.require(literal + known[other, one] - 1)
        if are_centres and self.has_all_pairs:
            program.require(literal - self.ahead(*machines))
            if self.spacing(*machines) > 2 * self.slack:
                program.require(~literal - self.ahead(*machines[::-1]))
        return literal

    def state_transitivity(self) -> None:
        """Add the 3-cycle inequalities of the linear ordering problem, among the comparisons."""
        known, later = self.comparisons, defaultdict(list)
        for one, other in known:
            later[one].append(other)
        for (one, other), first in known.items():
            for third in later[other]:
                points, chain = (one, other, third), first + known[other, third]
                are_centres = all(each.is_centre for each in points)
                if (third, one) in known and one == min(points) and are_centres:
                    # No three centres meet, unless machines stand on top of each other today.
                    can_meet = self.widths[[each.machine for each in points]].min() < 4 * self.slack
                    self.program.imply(2 + can_meet - chain - known[third, one])
                # Of centres in single file, the rows above say the same.
                if (one, third) in known and (self.placement.has_both_sides or not are_centres):
                    self.program.imply(known[one, third] + 1 - chain)

    def stands_at(self, machine: int, position: float, inside: bool) -> Linear:
        """A literal that puts the machine on this spot."""
        if self.is_today(machine, position, inside):
            return self.staying.get(machine, Linear(0))
        literal = self.decision(machine)
        spot = position % self.length if self.placement.kind.closed else position
        self.program.equate(self.positions[machine], spot, literal, give=self.slack)
        self.program.equate(self.inside[machine], inside, literal)
        return literal

    def is_today(self, machine: int, position: float, inside: bool) -> bool:
        """Whether this is the spot where the machine has today's footprint, in a hall."""
        hall, size = self.problem.hall, self.problem.size
        return bool(hall and hall.stays(np.full(size, position), np.full(size, inside))[machine])

    def _position_of(self, point: Point) -> Linear:
        """Its position, on a loop within one lap."""
        if point.machine == TRACK:
            return Linear(point.offset)
        position = self.turned[point.machine] + point.offset
        if point.offset and self.placement.kind.closed:
            rest, comes_round = point.offset % self.length, self.decision(point.machine, TRACK)
            position = self.turned[point.machine] + rest - comes_round * self.length
            self.program.require(position)
            self.program.require(self.length - position, is_strict=True)
        return position

    def _turned(self) -> list[Linear]:
        """The positions on a loop that is turned to hold its busiest machine at one spot.

        The order and the rides are stated in these, so that no search repeats them for each turn.
        """
        problem, placement, program = self.problem, self.placement, self.program
        has_places = has_constraints(problem) and not placement.has_origin
        can_turn = placement.kind.closed and placement.has_positions and not has_places
        if (
            not can_turn
            or problem.track.shortcuts
            or (problem.goal.counts_moves and not self.is_small)
        ):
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

    def _slots_of(self, machine: int) -> list[Slot]:
        program, room, hall = self.program, self.problem.room, self.problem.hall
        position, give = self.positions[machine], hall.margin if hall else self.slack
        slots = [
            Slot(inside, low, high, program.variable())
            for inside in room.sides_of(machine)
            for low, high in room.of(machine, inside).tolist()
        ]
        if hall is not None and hall.today is not None:
            today = hall.today.layout
            home, inside = float(today.positions[machine]), bool(today.inside[machine])
            # On today's very spot, a machine has today's footprint.
            for slot in slots:
                if slot.inside == inside and slot.low <= home <= slot.high:
                    beyond = program.variable()
                    program.require(position - home, slot.taken, beyond, is_strict=True)
                    program.require(home - position, slot.taken, ~beyond, is_strict=True)
            if room.can_stay[machine]:
                self.staying[machine] = self.decision(machine)
                slots.append(Slot(inside, home, home, self.staying[machine], stays=True))
        program.equate(total(each.taken for each in slots), 1)
        if self.placement.has_both_sides:
            inner = total(each.taken for each in slots if each.inside)
            program.equate(inner, self.inside[machine])
        for slot in slots:
            own = self.slack if slot.stays else give
            program.require(position - slot.low, slot.taken, give=own)
            program.require(slot.high - position, slot.taken, give=own)
        program.imply(position - total(each.taken * each.low for each in slots), give=give)
        program.imply(total(each.taken * each.high for each in slots) - position, give=give)
        if self.placement.kind.closed:
            program.require(self.length - self.turned[machine], is_strict=True)
        return slots

    def _own_widths(self) -> Floats:
        """The track that each machine takes: on stations, the least distance between two."""
        placement = self.placement
        if not isinstance(placement, Stations):
            return placement.lengths
        return np.full(placement.size, least_spacing(placement))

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

    def _state_pair(self, one: int, other: int) -> None:
        """Keep two machines clear of each other along the track."""
        program, ahead, slack = self.program, self._ahead, self.slack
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

    def _state_all_pairs(self) -> None:
        """Each machine then stands at least as far along as those ahead of it are long."""
        placement, program, give = self.placement, self.program, self.slack * self.problem.size
        for one, other in combinations(self.machines, 2):
            self.ahead(one, other)
        for machine in self.machines:
            others = [other for other in self.machines if other != machine]
            width, position = float(self.widths[machine]), self.turned[machine]
            before = total(self.ahead(other, machine) * self.widths[other] for other in others)
            after = total(self.ahead(machine, other) * self.widths[other] for other in others)
            if placement.has_positions:
                widest = float(self.widths.max()) / 2
                program.imply(position - before + (widest - width / 2), give=give)
                program.imply(self.length + (widest - width / 2) - position - after, give=give)
            else:
                start = placement.lengths[placement.origin] / 2 * placement.kind.closed
                program.equate(position, before + (width / 2 - start), give=give)
            self._collisions.keep_clear(machine)
        if placement.kind.closed and not placement.has_positions:
            program.equate(self.positions[placement.origin], 0)
        for one, other, third in permutations(self.machines, 3) if self.is_small else ():
            if placement.has_both_sides or one < min(other, third):
                chain = self.ahead(one, other) + self.ahead(other, third)
                program.imply(self.ahead(one, third) + 1 - chain)

    def _forbid_overlaps(self) -> None:
        """A machine that may reach across position 0 of a loop is also there one lap on."""
        placement, halves = self.placement, (self.widths / 2).tolist()
        reaches_across = self.turned is not self.positions or any(
            min(slot.low, self.length - slot.high) < half - self.slack
            for half, slots in zip(halves, self.slots, strict=True)
            for slot in slots
        )
        laps = [0.0, self.length] if placement.kind.closed and reaches_across else [0.0]
        files = [[Linear(1)] * len(halves)]
        if placement.has_both_sides:
            files = [self.inside, [~each for each in self.inside]]
        for file in files:
            intervals = [
                OptionalInterval(centre + lap, half, is_there)
                for centre, half, is_there in zip(self.turned, halves, file, strict=True)
                for lap in laps
            ]
            self.program.disjoint.append(intervals)

    def _limit_bays(self) -> None:
        """No stretch of room holds more than its length."""
        give = self.slack * self.problem.size
        give += 2 * self.problem.hall.margin if self.problem.hall else 0.0
        for inside in {slot.inside for slots in self.slots for slot in slots}:
            spans = [
                (slot.low - width / 2, slot.high + width / 2, slot.taken * width)
                for width, slots in zip(self.widths.tolist(), self.slots, strict=True)
                for slot in slots
                if slot.inside == inside
            ]
            bays: list[tuple[float, float, list[Linear]]] = []
            for start, end, taken in sorted(spans, key=lambda span: span[:2]):
                if bays and start < bays[-1][1] - self.slack:
                    bays[-1] = bays[-1][0], max(end, bays[-1][1]), [*bays[-1][2], taken]
                else:
                    bays.append((start, end, [taken]))
            for start, end, takers in bays:
                self.program.imply(end - start - total(takers), give=give)

    def _break_symmetries(self) -> None:
        """Of layouts that differ by mirroring or by changing sides, keep only one."""
        problem, placement, room = self.problem, self.placement, self.problem.room
        if problem.hall or problem.goal.counts_moves or has_constraints(problem):
            return
        first, second = (self._busiest_first * 2)[:2]
        if (
            isinstance(placement, FreeTrack)
            and placement.kind.two_way
            and not (placement.track.blocked or placement.has_feed_points)
        ):
            self.program.require(self.turned[second] - self.turned[first])
        if placement.has_both_sides and all(
            np.array_equal(room.of(each, False), room.of(each, True)) for each in self.machines
        ):
            self.program.equate(self.inside[first], 0)
