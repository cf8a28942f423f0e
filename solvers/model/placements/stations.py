"""One machine on each station, if it is no longer than that allows. Stations may stay empty."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from solvers.model.layout import Layout
from solvers.model.numbers import DISTANCE_TOLERANCE, Floats, Longs
from solvers.model.placements.placement import BY_INDEX, Misfit, Naming, Placement


class Stations(Placement):
    """A machine's place is the number of its station."""

    name = "stations"
    label = "Stations"
    takes_clearance = False
    counts_from_origin = False

    @cached_property
    def spots(self) -> Floats:
        """The position of each station."""
        return np.array([station.position for station in self.track.stations])

    @cached_property
    def limits(self) -> Floats:
        """The longest machine that each station takes."""
        limits = np.array([station.max_length or np.inf for station in self.track.stations])
        limits *= 1 + DISTANCE_TOLERANCE
        return limits

    @cached_property
    def length(self) -> float:
        return self.track.length or float(self.spots[-1]) or 1.0

    @cached_property
    def gaps(self) -> Floats:
        """From each station to the next. A row has one fewer."""
        spots = self.spots
        return np.diff(np.append(spots, spots[0] + self.length) if self.kind.closed else spots)

    @cached_property
    def are_alike(self) -> bool:
        """Whether they are evenly spaced, and each takes any of the machines."""
        is_even = not len(self.gaps) or np.ptp(self.gaps) <= self.slack / len(self.spots)
        return bool(is_even and self.limits.min() >= self.lengths.max(initial=0.0))

    @property
    def is_alike_all_round(self) -> bool:
        return self.kind.closed and self.are_alike and not self.spots[0]

    @property
    def takes_any_order(self) -> bool:
        return self.are_alike

    def as_packed(self) -> tuple[Floats, float]:
        if self.are_alike and self.kind.closed:
            return np.ones(self.size), self.length / len(self.spots)
        return np.ones(self.size), float(self.gaps.min(initial=self.length))

    @property
    def place_count(self) -> int:
        return len(self.spots)

    def spot_of_place(self, place: int) -> float | None:
        return float(self.spots[place]) if place < len(self.spots) else np.inf

    def nearest(self, positions: Floats) -> Longs:
        """The index of the station that is nearest to each position."""
        spots = np.append(self.spots, self.spots[0] + self.length if self.kind.closed else np.inf)
        if self.kind.closed:
            positions = (positions - spots[0]) % self.length + spots[0]
        return np.searchsorted((spots[:-1] + spots[1:]) / 2, positions) % len(self.spots)

    def misfits(self, layout: Layout, naming: Naming = BY_INDEX) -> list[Misfit]:
        stations, found = self.nearest(layout.positions), []
        astray = self.spots[stations] != layout.positions
        for machine in np.flatnonzero(astray).tolist():
            text = f"stands at {naming.length(layout.positions[machine])}, where no station is"
            found.append(Misfit((machine,), f"{naming.machines([machine])} {text}"))
        for machine in np.flatnonzero(~astray & (self.lengths > self.limits[stations])).tolist():
            station = int(stations[machine])
            excess = self.lengths[machine] - (self.track.stations[station].max_length or 0.0)
            text = f"is {naming.length(excess)} too long for station"
            name = self.track.station_name(station)
            found.append(Misfit((machine,), f"{naming.machines([machine])} {text} {name}", False))
        for station in np.flatnonzero(np.bincount(stations[~astray]) > 1).tolist():
            sharing = np.flatnonzero(~astray & (stations == station)).tolist()
            text = f"{naming.machines(sharing)} share station {self.track.station_name(station)}"
            found.append(Misfit(tuple(sharing), text))
        return found

    def lack_of_room(self, naming: Naming = BY_INDEX) -> str | None:
        count = len(self.spots)
        if self.size > count:
            return (
                f"{self.size} machines need a station each, and the {self.kind.noun} has {count}: "
                f"{self.size - count} too few"
            )
        machines = np.argsort(-self.lengths, kind="stable")
        stations = np.argsort(-self.limits, kind="stable")[: self.size]
        too_long = np.flatnonzero(self.lengths[machines] > self.limits[stations])
        if not len(too_long):
            return None
        rank = int(too_long[0])
        length, station = float(self.lengths[machines[rank]]), int(stations[rank])
        who = machines[self.lengths[machines] >= length]
        short = naming.length(length - (self.track.stations[station].max_length or 0.0))
        there = f"only {rank} of them {'takes' if rank == 1 else 'take'}" if rank else "none takes"
        return (
            f"the stations are too short for {naming.machines(who)}: {there} a length of "
            f"{naming.length(length)}. The nearest miss is station "
            f"{self.track.station_name(station)}, {short} too short"
        )

    def fitted(self, order: Sequence[int] | Longs) -> Layout | None:
        """In turn from the first station; failing that, the longest machines choose first."""
        machines = np.asarray(order, dtype=np.int64)
        lengths = self.lengths[machines]
        for in_turn in (True, False):
            chosen, room = np.zeros(self.size, dtype=np.int64), self.limits.copy()
            for place in range(self.size) if in_turn else np.argsort(-lengths, kind="stable"):
                open_ones = np.flatnonzero(room >= lengths[place])
                if not len(open_ones):
                    break
                chosen[place] = open_ones[0 if in_turn else np.abs(open_ones - place).argmin()]
                room[0 if in_turn else chosen[place] : chosen[place] + 1] = -np.inf
            else:
                return self._at(machines, self.spots[chosen])
        return None

    def _lined_up(self, machines: Longs) -> Layout:
        """Machines beyond the last station share it."""
        return self._at(machines, self.spots[np.arange(self.size).clip(max=len(self.spots) - 1)])

    def _room_for(self, machine: int, after: float, positions: Floats) -> float:
        taken = np.isin(self.spots, positions)
        ahead = (self.spots - after) % (2 * self.length)
        return float(self.spots[np.lexsort((ahead, self.limits < self.lengths[machine], taken))[0]])

    def _tidied(self, positions: Floats) -> Floats:
        spots = self.spots[self.nearest(positions)]
        offsets = np.abs(spots - positions)
        is_there = np.minimum(offsets, self.kind.lap(self.length) - offsets) <= self.slack
        return np.where(is_there, spots, positions)
