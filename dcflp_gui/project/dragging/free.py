"""Moving machines on free track: they slide, and snap to neighbours and blocked stretches."""

from collections.abc import Collection

import numpy as np

from dcflp_gui.project.dragging.move import Drop, Move
from dcflp_gui.project.project import Project
from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats

NO_MACHINE = -1

NO_GAP = -1


def firm_machines(project: Project, but: Collection[int]) -> Flags:
    """The machines that are never pushed: pinned ones, and ones that do not fit already.

    The machines in `but` are about to move, so they and their faults do not count.
    """
    lifted = set(but)
    firm = {rule.machine for rule in project.active_rules if rule.kind in ("fixed", "at")}
    for misfit in project.evaluate().misfits:
        firm.update(misfit.machines if lifted.isdisjoint(misfit.machines) else ())
    return np.isin(np.arange(len(project.machines)), list(firm - lifted))


class Room:
    """Among the blocked stretches and the machines at `positions`, where NaN is a lifted one.

    Gap k follows the k-th of these things along the track, from `opens[k]`, and is `widths[k]`
    wide. A row's ends count as things, and on a bare loop the one gap has no ends.
    """

    def __init__(self, project: Project, positions: Floats, firm: Flags) -> None:
        placement = self._placement = project.placement
        self._positions, length = positions, placement.length
        standing = np.flatnonzero(~np.isnan(positions))
        walls = [
            (start, end + length * (end < start)) for start, end, *_ in placement.track.blocked
        ]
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
        """Widen a gap towards the side that moves less. Returns its start and all positions."""
        need, count = width - float(self.widths[gap]), len(self._machines)
        behind, ahead = (gap - np.arange(count)) % count, (gap + 1 + np.arange(count)) % count
        sides = []
        for things, beyond in ((behind, self.widths[behind - 1]), (ahead, self.widths[ahead])):
            loose = np.logical_and.accumulate(~self._is_firm[things])
            sides.append((self._machines[things[loose]], np.cumsum(np.append(0.0, beyond[loose]))))
        (backs, room_back), (fronts, room_front) = sides

        def shifts(back: float) -> Floats:
            moved = np.zeros(len(self._positions))
            moved[backs] -= (back - room_back[:-1]).clip(min=0.0)
            moved[fronts] += (need - back - room_front[:-1]).clip(min=0.0)
            return moved

        choices = min(need, room_back[-1]), max(need - room_front[-1], 0.0)
        back = float(min(choices, key=lambda each: np.abs(shifts(each)).sum()))
        return float(self.opens[gap]) - back, self._positions + shifts(back)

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

    def with_machine(self, machine: int, centre: float) -> Floats:
        """All positions, with this lifted machine near `centre`, or with no room right there."""
        width, positions = float(self._placement.lengths[machine]), self._positions.copy()
        gap, centre = self.nearest(centre, width) or (None, centre)
        if gap is not None and not self.holds(width)[gap]:
            start, positions = self.widened(gap, width)
            centre = start + width / 2
        positions[machine] = centre
        return positions


class Sliding(Move):
    """Neighbours in the block keep their spacing; machines from here and there close up.

    Between two other machines, travel is least at an end of the gap. So those ends are the slots,
    beside where `held` is now, in the baseline and by its pin. A gap that is too narrow is a slot
    as well, if the others can be pushed aside.
    """

    is_stepless = True

    def __init__(self, project: Project, machines: Collection[int], held: int) -> None:
        super().__init__(project, machines, held)
        placement, before = self.placement, self.before
        lengths, places = placement.lengths[self.block], before.places[self.block]
        steps = placement.stretches(before)[places[:-1]]
        if (np.diff(places) % placement.size != 1).any():
            steps = (lengths[:-1] + lengths[1:]) / 2
        # From the start of the block to each centre.
        self._within = lengths[0] / 2 + np.cumsum(np.append(0.0, steps))
        self._width = float(self._within[-1] + lengths[-1] / 2)
        self._lead = float(self._within[self.block.index(held)])
        self._others = np.where(self.is_lifted, np.nan, before.positions)
        room = self._room = Room(project, self._others, firm_machines(project, but=self.block))
        wide = room.holds(self._width)
        narrow = np.flatnonzero(room.can_hold(self._width) & ~wide)
        firsts = room.opens[wide & (not room.is_bare)] + self._lead
        lasts = firsts + room.widths[wide & (not room.is_bare)] - self._width
        middles = (room.opens + (room.widths - self._width) / 2)[narrow] + self._lead
        spots = np.concatenate([self._own_spots(), firsts, lasts, middles])
        gaps = np.append(np.full(len(spots) - len(narrow), NO_GAP), narrow).astype(np.int64)
        if placement.kind.closed:
            spots %= placement.length
        # Of spots that are the same but for rounding the first is kept, and home is first of all.
        sequence = np.argsort(spots, kind="stable")
        is_new = np.append(True, np.diff(spots[sequence]) > placement.slack)
        kept = np.minimum.reduceat(sequence, np.flatnonzero(is_new))
        self.spots, self._gaps, self.home = spots[kept], gaps[kept], int(kept.argmin())

    def drop(self, slot: int) -> Drop:
        if slot == self.home:
            return Drop(self.before, slot)
        if (gap := int(self._gaps[slot])) == NO_GAP:
            return Drop(self._layout(float(self.spots[slot]) - self._lead, self._others), slot)
        return Drop(self._layout(*self._room.widened(gap, self._width)), slot)

    def drop_near(self, position: float, snap: float = 0.0, step: float = 0.0) -> Drop:
        if step:
            position = round(position / step) * step
        to_middle = self._width / 2 - self._lead
        found = self._room.nearest(position + to_middle, self._width)
        ways = np.abs(self.way_to(self.spots, position))
        if found is None or ways[self.home] <= snap:
            return self.drop(self.home)
        ways = np.abs(self.way_to(self.spots, found[1] - to_middle))
        if ways.min() <= max(snap, self.placement.slack):
            return self.drop(int(ways.argmin()))
        return Drop(self._layout(found[1] - self._width / 2, self._others), None)

    @classmethod
    def swapped(cls, project: Project, first: int, second: int) -> Layout:
        """Swap two machines. Where the longer one lacks room, its neighbours are pushed aside."""
        before, firm = project.layout.positions, firm_machines(project, but=[first, second])
        positions = before.copy()
        positions[[first, second]] = np.nan
        shorter, longer = sorted((first, second), key=lambda each: project.lengths[each])
        for machine, partner in ((shorter, longer), (longer, shorter)):
            positions = Room(project, positions, firm).with_machine(machine, before[partner])
        return project.placement.layout_at(positions)

    @classmethod
    def placed(cls, project: Project, machine: int, position: float) -> Layout:
        positions = project.layout.positions.copy()
        positions[machine] = np.nan
        room = Room(project, positions, firm_machines(project, but=[machine]))
        return project.placement.layout_at(room.with_machine(machine, position))

    @classmethod
    def reversed(cls, project: Project) -> Layout:
        """The mirror image, about a loop's origin; or, if that does not fit, lined up anew."""
        placement, positions = project.placement, project.layout.positions
        halves = placement.lengths / 2
        ends = (positions - halves).min() + (positions + halves).max()
        twice = 2 * positions[project.origin] if placement.kind.closed else ends
        mirrored = placement.layout_at(twice - positions)
        if project.evaluate(mirrored).misfits:
            return placement.fitted(mirrored.order) or mirrored
        return mirrored

    def _own_spots(self) -> list[float]:
        homes, held = self.project.homes, self.held
        wanted = [] if homes is None or np.isnan(homes[held]) else [float(homes[held])]
        rules = (rule for rule in self.project.active_rules if rule.machine == held)
        wanted += [rule.value for rule in rules if rule.kind in ("fixed", "at") and rule.value]
        return [float(self.before.positions[held]), *filter(self._has_room_at, wanted)]

    def _has_room_at(self, position: float) -> bool:
        middle = position + self._width / 2 - self._lead
        found = self._room.nearest(middle, self._width)
        if found is None or not self._room.holds(self._width)[found[0]]:
            return False
        return abs(float(self.way_to(np.array(found[1]), middle))) <= self.placement.slack

    def _layout(self, start: float, others: Floats) -> Layout:
        positions = others.copy()
        positions[self.block] = start + self._within
        order = self.before.machines
        layout = self.placement.layout(order, positions[order])
        # A machine that is back within rounding of where it stood has not moved.
        has_moved = self.placement.shifts(self.before, layout) != 0
        positions = np.where(has_moved, layout.positions, self.before.positions)
        return self.placement.layout(order, positions[order]) if has_moved.any() else self.before
