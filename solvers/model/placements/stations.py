"""One machine on each station, if it is no longer than that allows. Stations may stay empty."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from solvers.model.layout import Layout
from solvers.model.numbers import DISTANCE_TOLERANCE, Flags, Floats, Longs
from solvers.model.placements.placement import BY_INDEX, Misfit, Naming, Placement
from solvers.model.track import INSIDE, SIDES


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
    def is_inner(self) -> Flags:
        """Which stations are on the inside. In single file, their sides do not count."""
        sides = np.array([station.side for station in self.track.stations])
        is_inner: Flags = (sides == INSIDE) & self.has_both_sides
        return is_inner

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
        if self.has_both_sides:
            return False
        is_even = not len(self.gaps) or np.ptp(self.gaps) <= self.slack / len(self.spots)
        return bool(is_even and self.limits.min() >= self.lengths.max(initial=0.0))

    @property
    def is_alike_all_round(self) -> bool:
        return self.kind.closed and self.are_alike and not (self.spots[0] or self.track.shortcuts)

    @property
    def takes_any_order(self) -> bool:
        return self.are_alike

    def as_packed(self) -> tuple[Floats, float]:
        if self.are_alike and self.kind.closed:
            return np.ones(self.size), self.length / len(self.spots)
        return np.ones(self.size), float(self.gaps[self.gaps > self.slack].min(initial=self.length))

    @property
    def place_count(self) -> int:
        return len(self.spots)

    def side_of_place(self, place: int) -> str | None:
        is_settled = self.has_both_sides and place < len(self.spots)
        return SIDES[int(self.is_inner[place])] if is_settled else None

    def spot_of_place(self, place: int) -> float | None:
        return float(self.spots[place]) if place < len(self.spots) else np.inf

    def stations_of(self, layout: Layout) -> Longs:
        """The index of each machine's station, or of the nearest one."""
        return self.nearest(layout.positions, layout.inside)

    def nearest(self, positions: Floats, inside: Flags | None = None) -> Longs:
        """The index of the station that is nearest to each position, on its side if it can be."""
        stations = self._nearest_of(self.spots, positions)
        if inside is not None and self.has_both_sides:
            for side in np.unique(self.is_inner):
                own, asking = np.flatnonzero(self.is_inner == side), inside == side
                stations[asking] = own[self._nearest_of(self.spots[own], positions[asking])]
        return stations

    def layout_on(self, stations: Longs, inside: Flags | None = None) -> Layout:
        """From a station for each machine, by index. The sides `inside` count in single file."""
        sides = self.is_inner[stations] if self.has_both_sides else inside
        return self.layout_at(self.spots[stations], sides)

    def _nearest_of(self, among: Floats, positions: Floats) -> Longs:
        spots = np.append(among, among[0] + self.length if self.kind.closed else np.inf)
        if self.kind.closed:
            positions = (positions - spots[0]) % self.length + spots[0]
        return np.searchsorted((spots[:-1] + spots[1:]) / 2, positions) % len(among)

    def misfits(self, layout: Layout, naming: Naming = BY_INDEX) -> list[Misfit]:
        stations, found = self.stations_of(layout), []
        astray = np.abs(self.spots[stations] - layout.positions) > self.slack
        astray |= self.has_both_sides & (self.is_inner[stations] != layout.inside)
        for machine in np.flatnonzero(astray).tolist():
            side = f" on the {layout.sides[machine]}" if self.has_both_sides else ""
            text = (
                f"stands at {naming.length(layout.positions[machine])}{side}, where no station is"
            )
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
                return self.layout_on(chosen[np.argsort(machines)])
        return None

    def _lined_up(self, machines: Longs, inside: Flags) -> Layout:
        """Each takes the next station of its side, or else of the other, or else the last."""
        stations = np.full(self.size, -1)
        for side, file in enumerate(self.files(machines, inside)):
            own = np.flatnonzero(self.is_inner == side)
            stations[file[: len(own)]] = own[: len(file)]
        rest = machines[stations[machines] < 0]
        empty = np.setdiff1d(np.arange(len(self.spots)), stations)
        stations[rest] = np.append(empty, np.full(len(rest), len(self.spots) - 1))[: len(rest)]
        sides = self.is_inner[stations] if self.has_both_sides else inside
        return self._at(machines, self.spots[stations[machines]], sides)

    def _room_for(
        self, machine: int, after: float, positions: Floats, inside: Flags
    ) -> tuple[float, bool]:
        is_on_station = np.isin(positions, self.spots)
        occupied = self.nearest(positions[is_on_station], inside[is_on_station])
        taken = np.isin(np.arange(len(self.spots)), occupied)
        ahead = (self.spots - after) % (2 * self.length)
        is_across = self.has_both_sides & (self.is_inner != inside[machine])
        station = np.lexsort((ahead, is_across, self.limits < self.lengths[machine], taken))[0]
        return float(self.spots[station]), bool(inside[machine] ^ is_across[station])

    def _tidied(self, positions: Floats) -> Floats:
        spots = self.spots[self.nearest(positions)]
        offsets = np.abs(spots - positions)
        is_there = np.minimum(offsets, self.kind.lap(self.length) - offsets) <= self.slack
        return np.where(is_there, spots, positions)
