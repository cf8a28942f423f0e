"""Moving machines on free track: they slide, snap to what is near, and push neighbours aside."""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from dcflp_gui.project.between_tracks import clash_count
from dcflp_gui.project.dragging.move import Drop, Move, swapped_sides
from dcflp_gui.project.project import Project
from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats, Longs
from solvers.model.placements import Placement
from solvers.model.placements.placement import touching
from solvers.model.room import NOWHERE, has_room_of_its_own, nearest_in
from solvers.model.track import INSIDE, SIDES

NO_MACHINE = NO_GAP = -1
# The room of a larger block would take too long to work out when it is picked up.
LARGEST_BLOCK_WITH_ROOM = 12


def firm_machines(project: Project, but: Collection[int]) -> Flags:
    """The machines that are never pushed: pinned ones, and ones that do not fit already.

    The machines in `but` are about to move, so they and their faults do not count.
    """
    lifted = set(but)
    firm = {rule.machine for rule in project.active_rules if rule.kind in ("fixed", "at")}
    for misfit in project.evaluate().misfits:
        firm.update(misfit.machines if lifted.isdisjoint(misfit.machines) else ())
    return np.isin(np.arange(len(project.machines)), list(firm - lifted))


class Gaps:
    """The gaps on one `side`, among its blocked stretches and the machines that are not lifted.

    Gap k follows the k-th of these things along the track, from `opens[k]`, and is `widths[k]`
    wide. A row's ends count as things, and on a bare loop the one gap has no ends. A lifted
    machine has NaN in `positions`. Unlike the model's `Room`, gaps can be widened.
    """

    def __init__(
        self, placement: Placement, positions: Floats, inside: Flags, firm: Flags, side: bool
    ) -> None:
        self._placement, length = placement, placement.length
        in_file = (inside == side) | (not placement.has_both_sides)
        standing = np.flatnonzero(~np.isnan(positions) & in_file)
        blocked = placement.track.blocked_on(SIDES[side])
        walls = [(start, end + length if end < start else end) for start, end in blocked]
        if not placement.kind.closed:
            walls += [(-length, 0.0), (length, 2 * length)]
        centres, halves = positions[standing], placement.lengths[standing] / 2
        starts = np.append(centres - halves, [start for start, _ in walls])
        ends = np.append(centres + halves, [end for _, end in walls])
        machines = np.append(standing, [NO_MACHINE] * len(walls)).astype(np.int64)
        if placement.kind.closed:
            laps = np.floor(starts / length) * length
            starts, ends = starts - laps, ends - laps
        sequence = np.argsort(starts, kind="stable")
        starts, ends, self._machines = starts[sequence], ends[sequence], machines[sequence]
        self._is_firm = (self._machines == NO_MACHINE) | firm[self._machines]
        self.is_bare = not len(starts)
        if self.is_bare:
            self.opens, self.widths = np.array([-length]), np.array([3 * length])
        elif placement.kind.closed:
            self.opens = np.maximum.accumulate(np.maximum(ends, ends.max() - length))
            self.widths = np.append(starts[1:], starts[0] + length) - self.opens
        else:
            self.opens = np.maximum.accumulate(ends)
            self.widths = np.append(starts[1:], -np.inf) - self.opens
        self._is_real: Flags = self.widths >= -placement.slack
        self.widths = self.widths.clip(min=0.0)

    def holds(self, width: float) -> Flags:
        """Which gaps are this wide."""
        wide: Flags = self.widths >= width - self._placement.slack
        return wide

    def can_hold(self, width: float) -> Flags:
        """Which gaps can be made this wide."""
        if not self._is_firm.any():
            return self._is_real & bool(self.widths.sum() >= width - self._placement.slack)
        bays = np.cumsum(self._is_firm) % self._is_firm.sum()
        room = np.bincount(bays, self.widths)[bays]
        able: Flags = self._is_real & (room >= width - self._placement.slack)
        return able

    def widened(self, gap: int, width: float) -> tuple[float, Floats]:
        """Widen a gap towards the side that moves less. Returns its start, and the shifts."""
        need, count = width - float(self.widths[gap]), len(self._machines)
        behind, ahead = (gap - np.arange(count)) % count, (gap + 1 + np.arange(count)) % count
        sides = []
        for things, beyond in ((behind, self.widths[behind - 1]), (ahead, self.widths[ahead])):
            loose = np.logical_and.accumulate(~self._is_firm[things])
            sides.append((self._machines[things[loose]], np.cumsum(np.append(0.0, beyond[loose]))))
        (backs, room_back), (fronts, room_front) = sides

        def shifts(back: float) -> Floats:
            moved = np.zeros(self._placement.size)
            moved[backs] -= (back - room_back[:-1]).clip(min=0.0)
            moved[fronts] += (need - back - room_front[:-1]).clip(min=0.0)
            return moved

        choices = min(need, room_back[-1]), max(need - room_front[-1], 0.0)
        back = float(min(choices, key=lambda each: np.abs(shifts(each)).sum()))
        return float(self.opens[gap]) - back, shifts(back)

    def nearest(self, centre: float, width: float) -> tuple[int, float] | None:
        """The nearest gap that can take something this wide, and where its centre comes to be.

        In a gap that has to be widened, that is the gap's middle.
        """
        length, middles = self._placement.length, self.opens + self.widths / 2
        ways = centre - middles
        if self._placement.kind.closed:
            ways = (ways + length / 2) % length - length / 2
        play = (self.widths - width).clip(min=0.0) / 2
        misses = np.where(self.can_hold(width), np.abs(ways) - play, np.inf)
        gap = int(misses.argmin())
        if np.isinf(misses[gap]):
            return None
        return gap, float(middles[gap] + np.clip(ways[gap], -play[gap], play[gap]))

    def taken(self, centre: float, width: float) -> tuple[float, Floats | float]:
        """Make room for something near `centre`. Returns its start, and the others' shifts.

        If no gap can take it, it stands right there.
        """
        gap, centre = self.nearest(centre, width) or (None, centre)
        if gap is not None and not self.holds(width)[gap]:
            return self.widened(gap, width)
        return centre - width / 2, 0.0


class _Train(NamedTuple):
    """Lifted machines of one side: the way from their start to each centre, and their width."""

    machines: Longs
    centres: Floats
    width: float

    @classmethod
    def of(cls, placement: Placement, layout: Layout, file: Longs, machines: Longs) -> "_Train":
        """Neighbours in the `file` keep their spacing; machines from here and there close up."""
        lengths = placement.lengths[machines]
        steps = np.diff(layout.positions[machines]) % placement.length
        ranks = np.searchsorted(layout.places[file], layout.places[machines])
        if (np.diff(ranks) % len(file) != 1).any():
            steps = touching(lengths)[:-1]
        centres = lengths[0] / 2 + np.cumsum(np.append(0.0, steps))
        return cls(machines, centres, float(centres[-1] + lengths[-1] / 2))


class Sliding(Move):
    """The lifted machines of the side of `held` lead, and any that face them keep level.

    Between two other machines, travel is least at an end of the gap, opposite a machine, or with a
    feed point at a shortcut's end. So those are the slots, with the ends of the room on a floor,
    and where `held` is now, in the baseline and by its pin. A gap that is too narrow is a slot as
    well, if the others can be pushed aside.
    """

    is_stepless = True

    def __init__(self, project: Project, machines: Collection[int], held: int) -> None:
        super().__init__(project, machines, held)
        placement, before = self.placement, self.before
        both = zip(
            placement.files(before.machines, before.inside),
            placement.files(np.array(self.block), before.inside),
            strict=True,
        )
        trains = [_Train.of(placement, before, file, own) for file, own in both if len(own)]
        self._train, *self._facing = sorted(trains, key=lambda each: held not in each.machines)
        # From the start of the leading train to the centre of `held`.
        self._lead = float(self._train.centres[self._train.machines == held][0])
        self._others = np.where(self.is_lifted, np.nan, before.positions)
        firm = firm_machines(project, but=self.block)
        self._gaps = {
            side: Gaps(placement, self._others, before.inside, firm, side) for side in self.sides
        }
        if placement.has_both_sides and not self._can_cross():
            self.sides = (self.own_side,)
        self._own_spots = self._spots_of_its_own()
        self._room = {side: self._room_on(side) for side in self.sides}
        spots, narrow = zip(*map(self._slots_on, self.sides), strict=True)
        self.spots, self._narrow = np.concatenate(spots), np.concatenate(narrow)
        self.inside = np.repeat(self.sides, list(map(len, spots)))
        self.home = self.nearest_slot(before.positions[held], self.own_side)

    def drop(self, slot: int) -> Drop:
        if slot == self.home:
            return Drop(self.before, slot)
        side = bool(self.inside[slot])
        if (gap := int(self._narrow[slot])) == NO_GAP:
            return Drop(self._layout(float(self.spots[slot]) - self._lead, 0.0, side), slot)
        return Drop(self._layout(*self._gaps[side].widened(gap, self._train.width), side), slot)

    def drop_near(
        self, position: float, snap: float = 0.0, step: float = 0.0, inside: bool | None = None
    ) -> Drop:
        side, width = self._side_for(inside), self._train.width
        if step:
            position = round(position / step) * step
        own = self._own_spots[side]
        if len(own) and (ways := np.abs(self.way_to(own, position))).min() <= snap:
            return self.drop(self.nearest_slot(own[ways.argmin()], side))
        to_middle = width / 2 - self._lead
        found = self._gaps[side].nearest(position + to_middle, width)
        if found is None:
            return self.drop(self.home)
        position = found[1] - to_middle
        slot = self.nearest_slot(position, side)
        way = abs(self.way_to(self.spots, position)[slot])
        if self.inside[slot] == side and way <= max(snap, self.placement.slack):
            return self.drop(slot)
        return Drop(self._layout(position - self._lead, 0.0, side), None)

    def room(self, inside: bool) -> Floats:
        return self._room[inside]

    @classmethod
    def swapped(cls, project: Project, first: int, second: int) -> Layout:
        """Swap two machines. Where the longer one lacks room, its neighbours are pushed aside."""
        positions, lengths = project.layout.positions, project.lengths
        shorter, longer = sorted((first, second), key=lambda each: lengths[each])
        inside = swapped_sides(project, first, second)
        # The shorter goes first, unless it would take the only room that the longer has.
        for one, other in ((shorter, longer), (longer, shorter)):
            wanted = {one: positions[other], other: positions[one]}
            layout = cls.placed(project, wanted, inside, lengths[longer])
            if not clash_count(layout, project.placement):
                break
        return layout

    @classmethod
    def placed(
        cls, project: Project, wanted: Mapping[int, float], inside: Flags, reach: float = math.inf
    ) -> Layout:
        """Put each machine near its wanted position.

        On a floor it takes the nearest place where it fits, if one is within `reach`. Otherwise it
        takes the nearest gap, and pushes its neighbours aside if it must.
        """
        placement, firm = project.placement, firm_machines(project, but=wanted)
        positions, lap = project.layout.positions.copy(), placement.kind.lap(placement.length)
        positions[list(wanted)] = np.nan
        for machine, position in wanted.items():
            side, width = bool(inside[machine]), float(placement.lengths[machine])
            if project.hall is not None:
                room = project.model.room.among(machine, side, positions, inside)
                position = position % lap if placement.kind.closed else position
                spot = nearest_in(room, position, lap)[0] if len(room) else np.nan
                if min((spot - position) % lap, (position - spot) % lap) <= reach:
                    positions[machine] = spot
                    continue
            start, shifts = Gaps(placement, positions, inside, firm, side).taken(position, width)
            positions += shifts
            positions[machine] = start + width / 2
        return placement.layout_at(positions, inside)

    @classmethod
    def reversed(cls, project: Project) -> Layout:
        """The mirror image, about a loop's origin; or, if that does not fit, one near to it."""
        placement, layout = project.placement, project.layout
        positions, halves = layout.positions, placement.lengths / 2
        ends = (positions - halves).min() + (positions + halves).max()
        twice = 2 * positions[project.origin] if placement.kind.closed else ends
        mirrored = placement.layout_at(twice - positions, layout.inside)
        if project.evaluate(mirrored).fits:
            return mirrored
        if not has_room_of_its_own(placement, project.hall):
            return placement.fitted(mirrored.order) or mirrored
        longest_first = np.argsort(-halves, kind="stable").tolist()
        wanted = {machine: mirrored.positions[machine] for machine in longest_first}
        return cls.placed(project, wanted, layout.inside)

    def _candidates(self) -> Longs:
        """The slots to rate. On a floor, those are the ones for which no machine gives way."""
        if self.project.hall is None:
            return super()._candidates()
        return np.flatnonzero(self._narrow == NO_GAP)

    def _can_cross(self) -> bool:
        """Whether each train has room on the other side, if need be by pushing."""
        return all(
            self._gaps[not self.before.inside[train.machines[0]]].can_hold(train.width).any()
            for train in (self._train, *self._facing)
        )

    def _spots_of_its_own(self) -> dict[bool, Floats]:
        """On each side: where `held` is now and, if they are free, its pin and today's place."""
        project, held = self.project, self.held
        wanted = [
            (rule.value, self._side_for(None if rule.side is None else rule.side == INSIDE))
            for rule in project.active_rules
            if rule.machine == held and rule.kind in ("fixed", "at") and rule.value is not None
        ]
        if (today := project.unmoved) is not None and not np.isnan(today.positions[held]):
            wanted.insert(0, (today.positions[held], bool(today.inside[held])))
        found = [(self.before.positions[held], self.own_side)]
        for spot, side in (each for each in wanted if each[1] in self.sides):
            misfits = project.evaluate(self._layout(spot - self._lead, 0.0, side)).misfits
            if not any(self.is_lifted[list(each.machines)].any() for each in misfits):
                found.append((spot, side))
        return {side: np.array([at for at, on in found if on == side]) for side in self.sides}

    def _room_on(self, side: bool) -> Floats:
        """The positions of `held` at which each machine of the block is within its own room."""
        if len(self.block) > LARGEST_BLOCK_WITH_ROOM:
            return NOWHERE
        placement, inside = self.placement, self._sides_with(side)
        laps = np.array([-1, 0, 1] if placement.kind.closed else [0]) * placement.length
        offsets = self._positions(-self._lead, self._others)
        common = np.array([[0.0, placement.length]])
        for machine in self.block:
            own = self.project.model.room.among(
                machine, bool(inside[machine]), self._others, inside
            )
            own = (own + laps[:, None, None] - offsets[machine]).reshape(-1, 2)
            lows = np.maximum(common[:, :1], own[:, 0])
            highs = np.minimum(common[:, 1:], own[:, 1])
            meet = lows <= highs + placement.slack
            common = np.column_stack([lows[meet], np.maximum(lows, highs)[meet]])
        return common

    def _slots_on(self, side: bool) -> tuple[Floats, Longs]:
        """The spots of a side's slots, and the gap that has to be widened for each."""
        placement, gaps, width = self.placement, self._gaps[side], self._train.width
        wide = gaps.holds(width)
        narrow = np.flatnonzero(gaps.can_hold(width) & ~wide)
        firsts = gaps.opens[wide] + self._lead
        plays = (gaps.widths[wide] - width).clip(min=0.0)
        level = self._level_spots(side)
        ways = (level[:, None] - firsts + placement.slack) % placement.kind.lap(placement.length)
        found = [self._own_spots[side], level[(ways <= plays + 2 * placement.slack).any(axis=1)]]
        if not gaps.is_bare:
            found += [firsts, firsts + plays]
        elif side != self.own_side:
            found.append(self.before.positions[[self.held]])
        if self.project.hall is not None:
            ends = self._room[side].ravel()
            # A loop's room is cut at position 0, where it has no real end.
            found.append(ends[ends % placement.length != 0] if placement.kind.closed else ends)
        found.append((gaps.opens + (gaps.widths - width) / 2)[narrow] + self._lead)
        spots = np.concatenate(found)
        widened = np.append(np.full(len(spots) - len(narrow), NO_GAP), narrow).astype(np.int64)
        if placement.kind.closed:
            spots %= placement.length
        # Of spots that are the same but for rounding the first is kept, and home is first of all.
        sequence = np.argsort(spots, kind="stable")
        is_new = np.diff(spots[sequence], prepend=-np.inf) > placement.slack
        kept = np.minimum.reduceat(sequence, np.flatnonzero(is_new))
        return spots[kept], widened[kept]

    def _level_spots(self, side: bool) -> Floats:
        """Where a ride jumps in length: opposite a machine, and where a shortcut starts or ends."""
        placement = self.placement
        lifted = self._positions(-self._lead, self._others) + placement.feeds
        spots = [(placement.ways.junctions[:, None, None] - lifted[:, self.block]).ravel()]
        if placement.has_both_sides:
            # Centre to centre, or with an outfeed level with an infeed.
            levels = np.vstack([np.zeros(placement.size), placement.feeds])
            levels[1:] -= placement.feeds[::-1, [self.held]]
            is_across = (self.before.inside != side) & ~self.is_lifted
            spots.append((self._others + levels)[:, is_across].ravel())
        return np.unique(np.concatenate(spots))

    def _sides_with(self, side: bool) -> Flags:
        """All sides with `held` on this one. If it has crossed over, so has the whole block."""
        return self.before.inside ^ (self.is_lifted & (side != self.own_side))

    def _positions(self, start: float, others: Floats) -> Floats:
        """All positions, with the leading train from `start` and the facing one level with it."""
        positions, before = others.copy(), self.before.positions
        positions[self._train.machines] = start + self._train.centres
        for train in self._facing:
            ahead = self.way_to(before[train.machines[0]], before[self.held]) - train.centres[0]
            positions[train.machines] = positions[self.held] + ahead + train.centres
        return positions

    def _layout(self, start: float, shifts: Floats | float, side: bool) -> Layout:
        placement, before, order = self.placement, self.before, self.before.machines
        positions, inside = self._positions(start, self._others + shifts), self._sides_with(side)
        for train in self._facing:
            middle = positions[train.machines[0]] - train.centres[0] + train.width / 2
            start, shifts = self._gaps[not side].taken(middle, train.width)
            positions += shifts
            positions[train.machines] = start + train.centres
        # A machine that is back within rounding of where it stood has not moved.
        is_back = np.abs(self.way_to(positions - before.positions, 0.0)) <= placement.slack
        if is_back.all() and side == self.own_side:
            return before
        positions = np.where(is_back, before.positions, positions)
        return placement.layout(order, positions[order], inside[order])
