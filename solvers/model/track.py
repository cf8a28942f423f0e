"""The track: its kind, which says how far it is from here to there, and what is built along it."""

import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from types import MappingProxyType
from typing import Any, NamedTuple, Self

import numpy as np

from solvers.errors import InputError
from solvers.model.numbers import DISTANCE_TOLERANCE, checked_number, without_noise

MAX_STATIONS = 4000
MAX_BLOCKED = 4000


class TrackKind(NamedTuple):
    """A row of the table of kinds. `noun` is what a sentence calls such a track."""

    name: str
    label: str
    noun: str
    closed: bool
    two_way: bool

    def lap(self, length: float) -> float:
        """The way round, which a row does not have."""
        return length if self.closed else math.inf

    def distance(self, offset: Any, length: float) -> Any:
        """How far a load rides to a position that is `offset` higher; also for an array."""
        return distance(offset, self.lap(length), self.two_way)


def distance(offset: Any, lap: float, two_way: bool) -> Any:
    """Clockwise, or the shorter way. Kernels compile this very function."""
    if two_way:
        return np.minimum(np.abs(offset), lap - np.abs(offset))
    return offset + lap * (offset < 0)


_TABLE = (
    TrackKind("loop", "One-way loop", "loop", closed=True, two_way=False),
    TrackKind("two-way", "Two-way loop", "loop", closed=True, two_way=True),
    TrackKind("row", "Row", "row", closed=False, two_way=True),
)
TRACK_KINDS: Mapping[str, TrackKind] = MappingProxyType({kind.name: kind for kind in _TABLE})


@dataclass(frozen=True)
class Station:
    """A dock or slot for one machine, of at most `max_length` if that is given."""

    position: float
    max_length: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        what = f"station {self.name}" if self.name else "a station"
        position = checked_number(f"the position of {what}", self.position, zero_allowed=True)
        object.__setattr__(self, "position", position)
        if self.max_length is not None:
            most = checked_number(f"the max length of {what}", self.max_length, zero_allowed=False)
            object.__setattr__(self, "max_length", most)


@dataclass(frozen=True)
class Track:
    """A one-way ``loop``, a ``two-way`` loop or a ``row``.

    With no `length` and no `stations`, machines are packed, and the track is as long as they are.
    With a `length` they stand anywhere but on the `blocked` stretches, each given from and to. With
    `stations` they stand one on each; a loop then needs its `length` too. Stations are kept in the
    order of their positions.
    """

    kind: str = "loop"
    length: float | None = None
    blocked: tuple[tuple[float, float], ...] = ()
    stations: tuple[Station, ...] = ()

    def __post_init__(self) -> None:
        track_kind(self.kind)
        if self.length is not None:
            length = checked_number("the track's length", self.length, zero_allowed=False)
            object.__setattr__(self, "length", length)
        object.__setattr__(self, "stations", _sorted_stations(self.stations))
        object.__setattr__(self, "blocked", _as_stretches(self.blocked))
        self._check_stations()
        self._check_blocked()

    def with_even_stations(self, count: int) -> Self:
        """With `count` stations from position 0, evenly along its length, or else 1 apart."""
        try:
            count = operator.index(count)
        except TypeError:
            raise InputError(f"the number of stations must be whole, not {count!r}") from None
        if not 1 <= count <= MAX_STATIONS:
            raise InputError(f"a track has 1 to {MAX_STATIONS:,} stations, not {count:,}")
        length = self.length or float(count)
        spots = (without_noise(length * number / count) for number in range(count))
        return replace(self, length=length, stations=tuple(map(Station, spots)))

    def station_name(self, index: int) -> str:
        """Its own name, or else its number."""
        return self.stations[index].name or str(index + 1)

    def _check_stations(self) -> None:
        if not self.stations:
            return
        kind, last = TRACK_KINDS[self.kind], self.stations[-1].position
        if self.length is None and kind.closed:
            raise InputError("a loop with stations needs its length, for the way back to the first")
        length = self.length or last
        slack = DISTANCE_TOLERANCE * length
        if last > length + (-slack if kind.closed else slack):
            name = self.station_name(len(self.stations) - 1)
            back = ", so that is its start again" if last <= length + slack else ""
            raise InputError(
                f"station {name} is at {last:g}, and the {kind.noun} is {length:g} long{back}"
            )
        for index, (one, other) in enumerate(pairwise(self.stations)):
            if other.position - one.position <= slack:
                names = f"{self.station_name(index)} and {self.station_name(index + 1)}"
                raise InputError(f"stations {names} are both at {one.position:g}")

    def _check_blocked(self) -> None:
        if not self.blocked:
            return
        kind = TRACK_KINDS[self.kind]
        if self.stations:
            raise InputError("a track with stations has no blocked stretches: leave a station out")
        if self.length is None:
            raise InputError("blocked stretches need the length of the track")
        for start, end in self.blocked:
            what = f"the blocked stretch from {start:g} to {end:g}"
            if max(start, end) > self.length:
                raise InputError(f"{what} is beyond the {kind.noun}, which is {self.length:g} long")
            if start == end or start - end == self.length:
                raise InputError(f"{what} has no length")
            if start > end and not kind.closed:
                raise InputError(f"{what} runs backwards, and only a loop comes round past 0")


def track_kind(name: str) -> TrackKind:
    """The row of the table with this name."""
    if not isinstance(name, str) or name not in TRACK_KINDS:
        raise InputError(f"unknown kind of track {name!r}; the kinds are {', '.join(TRACK_KINDS)}")
    return TRACK_KINDS[name]


def _sorted_stations(given: Any) -> tuple[Station, ...]:
    try:
        stations = [each if isinstance(each, Station) else Station(each) for each in given]
    except TypeError:
        raise InputError("stations must be a list of Station objects or of positions") from None
    if len(stations) > MAX_STATIONS:
        raise InputError(f"{len(stations):,} stations are more than the limit of {MAX_STATIONS:,}")
    return tuple(sorted(stations, key=lambda station: station.position))


def _as_stretches(given: Any) -> tuple[tuple[float, float], ...]:
    try:
        pairs = [(start, end) for start, end in given]
    except (TypeError, ValueError):
        raise InputError("blocked stretches must be a list of pairs, from and to") from None
    if len(pairs) > MAX_BLOCKED:
        raise InputError(f"{len(pairs):,} blocked stretches are over the limit of {MAX_BLOCKED:,}")
    return tuple(
        (
            checked_number("the start of a blocked stretch", start, zero_allowed=True),
            checked_number("the end of a blocked stretch", end, zero_allowed=True),
        )
        for start, end in pairs
    )
