"""The gaps on free track, and how to widen one by pushing machines aside."""

from collections.abc import Collection

import numpy as np

from dcflp_gui.project.project import Project
from solvers.model.numbers import Flags, Floats

NO_MACHINE = -1


def firm_machines(project: Project, but: Collection[int]) -> Flags:
    """Those that are never pushed: pinned ones, and ones that stand amiss already.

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
        walls = [(start, end + length * (end < start)) for start, end in placement.track.blocked]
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
        """Where the gap then opens, and all positions. It pushes to the side that moves less."""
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
