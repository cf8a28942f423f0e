"""Machines anywhere on a track of a given length, clear of each other and of blocked stretches."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats, Longs
from solvers.model.placements.placement import (
    BY_INDEX,
    Misfit,
    Naming,
    Placement,
    centres_in_line,
    touching,
)
from solvers.model.track import INSIDE, SIDES

# Sums of lengths are listed in thousandths, on a track of at most this many of those.
GRAIN, MOST_GRAINS = 1e-3, 20_000_000


def nearest_fillings(lengths: Floats, widths: Floats) -> list[tuple[float, float]] | None:
    """For each width, the sums of some of the lengths next below and above it, or equal to it.

    Where no sum is above, that is infinite. None if the lengths are too fine to be listed.
    """
    grains = lengths / GRAIN
    if grains.sum() > MOST_GRAINS or np.abs(grains - np.rint(grains)).max() > 1e-9:
        return None
    wholes = np.rint(grains).astype(np.int64)
    unit = int(np.gcd.reduce(wholes))
    if not unit:
        return None
    sums = 1  # Bit k is set if some of the machines are k units long together.
    for length in (wholes // unit).tolist():
        sums |= sums << length
    fillings = []
    for width in (widths / GRAIN / unit).tolist():
        wanted = min(int(width + 1e-6), sums.bit_length())
        below, rest = (sums & ((2 << wanted) - 1)).bit_length() - 1, sums >> wanted + 1
        above = wanted + (rest & -rest).bit_length() if rest else np.inf
        fillings.append((below * unit * GRAIN, above * unit * GRAIN))
    return fillings


class FreeTrack(Placement):
    """Position 0 is a mark on the track. On a loop, a machine may stand across it."""

    name = "free"
    label = "Free track"

    @property
    def is_alike_all_round(self) -> bool:
        return self.kind.closed and not (self.track.blocked or self.track.shortcuts)

    @property
    def takes_any_order(self) -> bool:
        return bool((np.diff(self.bays) + self.slack >= self.lengths.sum()).any())

    @cached_property
    def bays(self) -> Floats:
        """From and to of each stretch where machines may stand; see `bays_beside`."""
        return self.bays_beside(())

    def bays_beside(self, taken: Iterable[tuple[float, float]], side: str | None = None) -> Floats:
        """The stretches that are neither blocked nor `taken`, each as from and to, in their order.

        On a loop the last one may end beyond the track's length, as it runs on across 0. A loop
        with nothing on it has one, with no real ends. With no `side`, only the stretches count
        that are blocked on both.
        """
        length, closed = self.length, self.kind.closed
        blocked = self.track.blocked_on(side)
        walls = [(start, end + length if end < start else end) for start, end in blocked]
        for start, end in taken:
            laps = math.floor(start / length) * length if closed else 0.0
            walls.append((start - laps, end - laps))
        if not walls:
            return np.array([[0.0, length]])
        starts, ends = np.array(sorted(walls)).T
        first = ends.max() - length if closed else 0.0
        opens = np.maximum.accumulate(np.concatenate([[first], ends]))
        closes = np.concatenate([starts, [starts[0] + length if closed else length]])
        bays = np.column_stack([opens, closes])[int(closed) :]
        wide: Floats = bays[bays[:, 1] - bays[:, 0] > self.slack]
        return wide

    def stretches(self, layout: Layout) -> Floats:
        """Machines that touch are as far apart as their lengths say, whatever digits are lost."""
        return self._steps_along(layout, layout.machines)

    def _steps_along(self, layout: Layout, machines: Longs) -> Floats:
        steps = self._steps_between(layout.positions[machines])
        least = touching(self.lengths[machines])
        return np.where(np.abs(steps - least) <= self.slack, least, steps)

    def misfits(self, layout: Layout, naming: Naming = BY_INDEX) -> list[Misfit]:
        files = self.files(layout.machines, layout.inside)
        overlaps = [each for file in files for each in self._overlaps(layout, file, naming)]
        return overlaps + self._trespasses(layout, naming)

    @cached_property
    def _bays_of_all_files(self) -> tuple[Floats, Flags]:
        """The bays, and which of them are on the inside. In single file, none is."""
        if not self.has_both_sides:
            return self.bays, np.zeros(len(self.bays), dtype=np.bool_)
        outer, inner = (self.bays_beside((), side) for side in SIDES)
        return np.concatenate([outer, inner]), np.arange(len(outer) + len(inner)) >= len(outer)

    @property
    def spare_length(self) -> float:
        """The free track that is left over, on all sides that are in use."""
        return float(np.diff(self._bays_of_all_files[0]).sum() - self.lengths.sum())

    def lack_of_room(self, naming: Naming = BY_INDEX) -> str | None:
        return self.lack_of_room_in(self._bays_of_all_files[0], np.arange(self.size), naming)

    def lack_of_room_in(self, bays: Floats, machines: Longs, naming: Naming) -> str | None:
        """The machines from any length up must fit the bays from that length up."""
        widths = bays[:, 1] - bays[:, 0] + self.slack
        longest_first = machines[np.argsort(-self.lengths[machines], kind="stable")]
        lengths = self.lengths[longest_first]
        needed, room = math.fsum(lengths.tolist()), float((bays[:, 1] - bays[:, 0]).sum())
        if needed > room + self.slack:
            where = "is" if room == self.length else "has free"
            where = "has on its two sides" if self.has_both_sides else where
            return (
                f"the machines need {naming.length(needed)} of track, and the {self.kind.noun} "
                f"{where} only {naming.length(room)}: {naming.length(needed - room)} too little"
            )
        for length in np.unique(lengths)[::-1]:
            long, wide = longest_first[lengths >= length], widths[widths >= length]
            needed, who = float(self.lengths[long].sum()), naming.machines(long)
            if not len(wide):
                widest = widths.max() - self.slack
                return (
                    f"there is no room for {who}, of {naming.length(length)}: the longest free "
                    f"stretch is {naming.length(widest)}, "
                    f"{naming.length(length - widest)} too short"
                )
            if needed > wide.sum():
                room = float((wide - self.slack).sum())
                return (
                    f"{who} need {naming.length(needed)}, and the free stretches that are long "
                    f"enough for them have {naming.length(needed - room)} less"
                )
            if (count := int((wide // length).sum())) < len(long):
                return (
                    f"{who} are each at least {naming.length(length)} long, and the free stretches "
                    f"hold only {count} such: {len(long) - count} too few"
                )
        return self._waste(lengths, widths, naming)

    def _waste(self, lengths: Floats, widths: Floats, naming: Naming) -> str | None:
        """No bay is fuller than the best choice of machines makes it."""
        needed = float(lengths.sum())
        if len(widths) < 2 or widths.sum() - needed > len(widths) * lengths.max():
            return None
        fillings = nearest_fillings(lengths, widths)
        usable = math.inf if fillings is None else sum(below for below, _ in fillings)
        if needed <= usable + self.slack:
            return None
        return (
            f"the machines need {naming.length(needed)} of track, and however they are shared out, "
            f"the free stretches take only {naming.length(usable)}: "
            f"{naming.length(needed - usable)} too little"
        )

    def fitted(self, order: Sequence[int] | Longs) -> Layout | None:
        machines = np.asarray(order, dtype=np.int64)
        if not self.misfits(lined_up := self._lined_up(machines, self.inside)):
            return lined_up
        bays, is_inner = self._bays_of_all_files
        lengths, widths = self.lengths[machines], bays[:, 1] - bays[:, 0] + self.slack
        for choose in (_one_bay, _bays_in_turn, _tightest_bays):
            if (chosen := choose(lengths, widths.copy())) is not None:
                positions = np.empty(self.size)
                for bay in np.unique(chosen):
                    centres = centres_in_line(lengths[chosen == bay], from_centre=False)
                    positions[chosen == bay] = bays[bay, 0] + centres
                return self.layout(
                    machines, positions, is_inner[chosen] if is_inner.any() else None
                )
        return None

    def _room_for(
        self, machine: int, after: float, positions: Floats, inside: Flags
    ) -> tuple[float, bool]:
        standing, halves, is_inner = ~np.isnan(positions), self.lengths / 2, bool(inside[machine])
        if self.has_both_sides:
            standing &= inside == is_inner
        taken = zip((positions - halves)[standing], (positions + halves)[standing], strict=True)
        bays = self.bays_beside(taken, SIDES[is_inner])
        if not len(bays):
            return after, is_inner
        widths = bays[:, 1] - bays[:, 0] + self.slack
        wide = np.flatnonzero(widths >= min(self.lengths[machine], widths.max()))
        start = min(bays[wide, 0], key=lambda at: (at - after) % self.length)
        return float(start + halves[machine]), is_inner

    def _overlaps(self, layout: Layout, file: Longs, naming: Naming) -> list[Misfit]:
        overlaps = touching(self.lengths[file]) - self._steps_along(layout, file)
        found = {}
        for place in np.flatnonzero(overlaps[: None if self.kind.closed else -1] > 0).tolist():
            pair = (int(file[place]), int(file[(place + 1) % len(file)]))
            text = f"{naming.machines(pair)} overlap by {naming.length(overlaps[place])}"
            found[frozenset(pair)] = Misfit(pair, text)
        return list(found.values())

    def _trespasses(self, layout: Layout, naming: Naming) -> list[Misfit]:
        halves, found = self.lengths / 2, []
        if not self.kind.closed:
            beyond = np.maximum(halves - layout.positions, layout.positions + halves - self.length)
            for machine in np.flatnonzero(beyond > self.slack).tolist():
                text = f"reaches {naming.length(beyond[machine])} beyond the end of the row"
                found.append(Misfit((machine,), f"{naming.machines([machine])} {text}"))
        for stretch in self.track.blocked:
            start, end = stretch[:2]
            half = (end - start + self.length * (end < start)) / 2
            offsets = np.abs(layout.positions - (start + half))
            if self.kind.closed:
                offsets = np.minimum(offsets % self.length, -offsets % self.length)
            is_on_it = halves + half - offsets > self.slack
            for side in stretch[2:]:
                is_on_it &= layout.inside == (side == INSIDE)
            for machine in np.flatnonzero(is_on_it).tolist():
                text = f"stands on the blocked stretch from {start:g} to {naming.length(end)}"
                found.append(Misfit((machine,), f"{naming.machines([machine])} {text}", False))
        return found


def _one_bay(lengths: Floats, room: Floats) -> Longs | None:
    """The first bay that holds all machines."""
    roomy = np.flatnonzero(room >= lengths.sum())
    return np.full(len(lengths), roomy[0]) if len(roomy) else None


def _bays_in_turn(lengths: Floats, room: Floats) -> Longs | None:
    """A bay for each machine, so that they keep their order."""
    chosen, bay = np.zeros(len(lengths), dtype=np.int64), 0
    for place, length in enumerate(lengths):
        while bay < len(room) and room[bay] < length:
            bay += 1
        if bay == len(room):
            return None
        chosen[place] = bay
        room[bay] -= length
    return chosen


def _tightest_bays(lengths: Floats, room: Floats) -> Longs | None:
    """Best fit decreasing: longest first, each into the bay that it leaves least of."""
    chosen = np.zeros(len(lengths), dtype=np.int64)
    for place in np.argsort(-lengths, kind="stable"):
        left = np.where(room >= lengths[place], room, np.inf)
        if not np.isfinite(left).any():
            return None
        chosen[place] = left.argmin()
        room[chosen[place]] -= lengths[place]
    return chosen
