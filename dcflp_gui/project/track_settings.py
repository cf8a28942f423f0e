"""The track as the user has set it up."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from dcflp_gui.project.parts import check_number, name_key
from solvers import InputError, Station, Track
from solvers.model.numbers import without_noise
from solvers.model.placements import PLACEMENTS, FreeTrack, Packed, Stations
from solvers.model.track import TRACK_KINDS, TrackKind, track_kind


@dataclass(frozen=True)
class TrackSettings:
    """What one `placement` does not use is kept, so that a change back finds it again.

    Stations are either `station_count` even ones, or those of the table `stations`.
    `proposed_length` was made up for free track where even stations had none.
    """

    kind: str = "loop"
    placement: str = Packed.name
    length: float | None = None
    blocked: tuple[tuple[float, float], ...] = ()
    station_count: int | None = None
    stations: tuple[Station, ...] = ()
    proposed_length: float | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        track_kind(self.kind)
        if self.placement not in PLACEMENTS:
            known = ", ".join(PLACEMENTS)
            raise InputError(f"unknown placement '{self.placement}'; the placements are {known}")
        if self.length is not None:
            check_number("the track's length", self.length, zero_allowed=False)
        for end in (end for stretch in self.blocked for end in stretch):
            check_number("the end of a blocked stretch", end, zero_allowed=True)
        seen: set[str] = set()
        for name in (station.name for station in self.stations if station.name):
            if name_key(name) in seen:
                raise InputError(f"there is already a station named '{name}'")
            seen.add(name_key(name))
        self.track  # noqa: B018 (It checks the rest.)

    @property
    def track_kind(self) -> TrackKind:
        return TRACK_KINDS[self.kind]

    @property
    def is_free(self) -> bool:
        return self.placement == FreeTrack.name

    @cached_property
    def track(self) -> Track:
        """What the solvers get: only the part that is in use."""
        if self.placement == Packed.name:
            return Track(self.kind)
        if self.placement == FreeTrack.name:
            if self.length is None:
                raise InputError("free track needs its length")
            return Track(self.kind, self.length, self._blocked_in_use(self.length))
        if self.station_count is not None:
            return Track(self.kind, self.length).with_even_stations(self.station_count)
        if not self.stations:
            raise InputError("a track with stations needs at least one")
        return Track(self.kind, self.length, stations=self.stations)

    def as_kind(self, kind: str) -> Self:
        """A row of stations that is bent into a loop closes with one more of its mean gaps."""
        spots = [station.position for station in self.track.stations]
        if spots and track_kind(kind).closed and (self.track.length or 0.0) <= spots[-1]:
            gap = (spots[-1] - spots[0]) / (len(spots) - 1) if len(spots) > 1 else 1.0
            return replace(self, kind=kind, length=without_noise(spots[-1] + gap))
        return replace(self, kind=kind)

    def back_on_stations(self) -> Self:
        """The track on the stations that it has kept. Even ones ignore a proposed length."""
        length = None if self.length == self.proposed_length else self.length
        return replace(self, placement=Stations.name, length=length, proposed_length=None)

    def station_named(self, name: str) -> Station | None:
        """The station in use that has this name, or else this number."""
        return self._stations_by_name.get(name_key(name))

    @cached_property
    def _stations_by_name(self) -> dict[str, Station]:
        stations = self.track.stations if self.placement == Stations.name else ()
        numbered = {str(number): each for number, each in enumerate(stations, start=1)}
        return numbered | {name_key(each.name): each for each in stations if each.name}

    def _blocked_in_use(self, length: float) -> tuple[tuple[float, float], ...]:
        """A stretch that runs across 0 on a loop covers both ends of a row."""
        stretches: list[tuple[float, float]] = []
        for start, end in self.blocked:
            if self.track_kind.closed or not end < start <= length:
                stretches.append((start, end))
            else:
                stretches += [part for part in ((start, length), (0.0, end)) if part[0] < part[1]]
        return tuple(stretches)
