"""The track as the user has set it up."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from dcflp_gui.project.parts import check_unique, name_key
from solvers import InputError, Shortcut, Station, Track
from solvers.model.numbers import checked_number, without_noise
from solvers.model.placements import PLACEMENTS, FreeTrack, Packed, Stations
from solvers.model.track import (
    BOTH_SIDES,
    INSIDE,
    ONE_SIDE,
    TRACK_KINDS,
    Stretch,
    TrackKind,
    check_side,
    track_kind,
)


@dataclass(frozen=True)
class TrackSettings:
    """What one `placement` does not use is kept, so that a change back finds it again.

    Stations are either `station_count` even ones, or those of the table `stations`.
    `proposed_length` was made up for free track where even stations had none. `sides` is None until
    the user or the baseline has chosen, and means one until then. A track that `is_reversed` runs
    against the direction in which the machines' feed points were measured.
    """

    kind: str = "loop"
    placement: str = Packed.name
    length: float | None = None
    blocked: tuple[Stretch, ...] = ()
    station_count: int | None = None
    stations: tuple[Station, ...] = ()
    sides: str | None = None
    shortcuts: tuple[Shortcut, ...] = ()
    is_reversed: bool = False
    proposed_length: float | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        track_kind(self.kind)
        if self.placement not in PLACEMENTS:
            known = ", ".join(PLACEMENTS)
            raise InputError(f"unknown placement '{self.placement}'; the placements are {known}")
        if self.length is not None:
            checked_number("the track's length", self.length, zero_allowed=False)
        for stretch in self.blocked:
            for end in stretch[:2]:
                checked_number("the end of a blocked stretch", end, zero_allowed=True)
            for side in stretch[2:]:
                check_side("the side of a blocked stretch", side)
        check_unique((station.name for station in self.stations if station.name), "station")
        if self.sides is None and any(each.side == INSIDE for each in self._listed_stations):
            object.__setattr__(self, "sides", BOTH_SIDES)
        self.track  # noqa: B018 (It checks the rest.)

    @property
    def track_kind(self) -> TrackKind:
        return TRACK_KINDS[self.kind]

    @property
    def is_free(self) -> bool:
        return self.placement == FreeTrack.name

    @property
    def suits_both_sides(self) -> bool:
        """Whether machines can stand on both sides, with nothing else changed."""
        if self._listed_stations:
            return any(each.side == INSIDE for each in self.stations)
        return self.placement != Packed.name or not self.track_kind.closed

    @property
    def _listed_stations(self) -> tuple[Station, ...]:
        is_in_use = self.placement == Stations.name and self.station_count is None
        return self.stations if is_in_use else ()

    @cached_property
    def track(self) -> Track:
        """The track for the solvers, which has only the settings that are in use."""
        track = self._main_track()
        return replace(track, shortcuts=self.shortcuts) if self.shortcuts else track

    def _main_track(self) -> Track:
        sides = self.sides or ONE_SIDE
        if self.placement == Packed.name:
            return Track(self.kind, sides=sides)
        if self.placement == FreeTrack.name:
            if self.length is None:
                raise InputError("free track needs its length")
            return Track(self.kind, self.length, self._blocked_in_use(self.length), sides=sides)
        if self.station_count is not None:
            length = self.length or max(self.station_count, 1)
            even = Track(self.kind, length, sides=sides).with_even_stations(self.station_count)
            return _numbered_in_pairs(even) if even.has_both_sides else even
        if not self.stations:
            raise InputError("a track with stations needs at least one")
        return Track(self.kind, self.length, stations=self.stations, sides=sides)

    def as_kind(self, kind: str) -> Self:
        """The same track as another kind.

        A row of stations that is bent into a loop closes with one more of its mean gaps.
        """
        spots = [station.position for station in self.track.stations]
        if spots and track_kind(kind).closed and (self.track.length or 0.0) <= spots[-1]:
            gap = (spots[-1] - spots[0]) / (len(spots) - 1) if len(spots) > 1 else 1.0
            return replace(self, kind=kind, length=without_noise(spots[-1] + gap))
        return self.packed(kind) if self.placement == Packed.name else replace(self, kind=kind)

    def packed(self, kind: str) -> Self:
        """A packed track of this kind. A loop then has its machines in single file."""
        gives_up_sides = self.sides == BOTH_SIDES and track_kind(kind).closed
        sides = None if gives_up_sides else self.sides
        return replace(self, kind=kind, placement=Packed.name, sides=sides)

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
        named = {name_key(each.name): each for each in stations if each.name}
        return named if self.station_count is not None and named else numbered | named

    def _blocked_in_use(self, length: float) -> tuple[Stretch, ...]:
        """The blocked stretches. One that runs across 0 on a loop covers both ends of a row."""
        stretches = []
        for stretch in self.blocked:
            start, end = stretch[:2]
            if self.track_kind.closed or not end < start <= length:
                stretches.append(stretch)
            else:
                parts = ((start, length), (0.0, end))
                stretches += [with_ends(stretch, *part) for part in parts if part[0] < part[1]]
        return tuple(stretches)


def _numbered_in_pairs(even: Track) -> Track:
    """Call them 1, 1 inside, 2 and so on. A number then means the same spot as with one side."""
    stations = (
        replace(each, name=f"{index // 2 + 1}{' inside' if each.side == INSIDE else ''}")
        for index, each in enumerate(even.stations)
    )
    return replace(even, stations=tuple(stations))


def with_ends(stretch: Stretch, start: float, end: float) -> Stretch:
    """A blocked stretch from `start` to `end`, on the same sides as this one."""
    return (start, end, stretch[2]) if len(stretch) == 3 else (start, end)
