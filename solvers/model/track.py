"""The track: its kind, which says how far it is from here to there, and what is built along it."""

import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any, NamedTuple, Self

import numpy as np

from solvers.errors import InputError
from solvers.model.numbers import DISTANCE_TOLERANCE, checked_number, without_noise

MAX_STATIONS = 4000
MAX_BLOCKED = 4000
MAX_SHORTCUTS = 50
OUTSIDE, INSIDE = SIDES = "outside", "inside"
ONE_SIDE, BOTH_SIDES = SIDES_IN_USE = "one", "both"

# From and to; and the side, if it is blocked on only one.
Stretch = tuple[float, float] | tuple[float, float, str]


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
    """A dock or slot for one machine, of at most `max_length` if that is given.

    With both sides in use it is on the outside, unless its `side` says otherwise.
    """

    position: float
    max_length: float | None = None
    name: str = ""
    side: str = ""

    def __post_init__(self) -> None:
        what = f"station {self.name}" if self.name else "a station"
        if self.side:
            check_side(f"the side of {what}", self.side)
        position = checked_number(f"the position of {what}", self.position, zero_allowed=True)
        object.__setattr__(self, "position", position)
        if self.max_length is not None:
            most = checked_number(f"the max length of {what}", self.max_length, zero_allowed=False)
            object.__setattr__(self, "max_length", most)


@dataclass(frozen=True)
class Shortcut:
    """A one-way link of this `length`, from the position `start` to the position `end`.

    On a floor it runs straight, or through the points `via`.
    """

    start: float
    end: float
    length: float
    via: tuple[complex, ...] = ()

    def __post_init__(self) -> None:
        for name in ("start", "end", "length"):
            what, given = f"the {name} of a shortcut", getattr(self, name)
            object.__setattr__(
                self, name, checked_number(what, given, zero_allowed=name != "length")
            )

    @property
    def title(self) -> str:
        """What a sentence calls it."""
        return f"the shortcut from {self.start:g} to {self.end:g}"


@dataclass(frozen=True)
class Track:
    """A one-way ``loop``, a ``two-way`` loop or a ``row``.

    With no `length` and no `stations`, machines are packed, and the track is as long as they are.
    With a `length` they stand anywhere but on the `blocked` stretches, each given from and to. With
    `stations` they stand one on each; a loop then needs its `length` too. Stations are kept in the
    order of their positions.

    With `sides` ``one``, machines stand in single file. With ``both`` they may face each other, and
    a layout says on which side each one stands. A blocked stretch holds for both sides, unless its
    third entry names one.

    A one-way loop with a length may have `shortcuts`. No machine stands along them.
    """

    kind: str = "loop"
    length: float | None = None
    blocked: tuple[Stretch, ...] = ()
    stations: tuple[Station, ...] = ()
    sides: str = ONE_SIDE
    shortcuts: tuple[Shortcut, ...] = ()

    def __post_init__(self) -> None:
        track_kind(self.kind)
        if self.length is not None:
            length = checked_number("the track's length", self.length, zero_allowed=False)
            object.__setattr__(self, "length", length)
        object.__setattr__(self, "stations", _sorted_stations(self.stations))
        object.__setattr__(self, "blocked", _as_stretches(self.blocked))
        self._check_sides()
        self._check_stations()
        self._check_blocked()
        object.__setattr__(self, "shortcuts", _as_shortcuts(self.shortcuts))
        self._check_shortcuts()

    @property
    def has_both_sides(self) -> bool:
        """Internal: whether machines may face each other."""
        return self.sides == BOTH_SIDES

    def blocked_on(self, side: str | None) -> list[tuple[float, float]]:
        """Internal: the stretches that are blocked on this side, or with None on both."""
        return [each[:2] for each in self.blocked if each[2:] in ((), (side,))]

    def with_even_stations(self, count: int) -> Self:
        """With `count` stations from position 0, evenly along its length, or else 1 apart.

        With both sides in use, each side has that many.
        """
        try:
            count = operator.index(count)
        except TypeError:
            raise InputError(f"the number of stations must be whole, not {count!r}") from None
        if not 1 <= count <= MAX_STATIONS:
            raise InputError(f"a track has 1 to {MAX_STATIONS:,} stations, not {count:,}")
        length = self.length or float(count)
        spots = (without_noise(length * number / count) for number in range(count))
        sides = SIDES if self.has_both_sides else ("",)
        stations = tuple(Station(spot, side=side) for spot in spots for side in sides)
        return replace(self, length=length, stations=stations)

    def station_name(self, index: int) -> str:
        """Its own name, or else its number."""
        return self.stations[index].name or str(index + 1)

    def _check_sides(self) -> None:
        if self.sides not in SIDES_IN_USE:
            raise InputError(
                f"the sides in use are {' or '.join(SIDES_IN_USE)}, not {self.sides!r}"
            )
        if self.has_both_sides and self.length is None and TRACK_KINDS[self.kind].closed:
            raise InputError("a loop with machines on both sides needs its length")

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
        last_on_side: dict[bool, int] = {}
        for index, station in enumerate(self.stations):
            side = self.has_both_sides and station.side == INSIDE
            before, last_on_side[side] = last_on_side.get(side), index
            if before is not None and station.position - self.stations[before].position <= slack:
                names = f"{self.station_name(before)} and {self.station_name(index)}"
                faces = (station.side == INSIDE) != (self.stations[before].side == INSIDE)
                cause = ", and only one side of the track is in use" if faces else ""
                raise InputError(f"stations {names} are both at {station.position:g}{cause}")

    def _check_shortcuts(self) -> None:
        kind = TRACK_KINDS[self.kind]
        for shortcut in self.shortcuts:
            if kind.two_way:
                raise InputError(
                    f"{shortcut.title} needs a one-way loop, and this is a {kind.label.lower()}"
                )
            if self.length is None:
                raise InputError(
                    f"{shortcut.title} needs a loop with a length, and this one is packed"
                )
            if max(shortcut.start, shortcut.end) > self.length:
                raise InputError(f"{shortcut.title} misses the loop, which is {self.length:g} long")
            apart = abs(shortcut.end - shortcut.start)
            if min(apart, self.length - apart) <= DISTANCE_TOLERANCE * self.length:
                raise InputError(f"{shortcut.title} ends where it starts")

    def _check_blocked(self) -> None:
        if not self.blocked:
            return
        kind = TRACK_KINDS[self.kind]
        if self.stations:
            raise InputError("a track with stations has no blocked stretches: leave a station out")
        if self.length is None:
            raise InputError("blocked stretches need the length of the track")
        for start, end, *_ in self.blocked:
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


def check_side(what: str, side: object) -> None:
    """Refuse anything but the name of a side."""
    if not isinstance(side, str) or side not in SIDES:
        raise InputError(f"{what} is {side!r}: write {' or '.join(SIDES)}")


def _sorted_stations(given: Any) -> tuple[Station, ...]:
    try:
        stations = [each if isinstance(each, Station) else Station(each) for each in given]
    except TypeError:
        raise InputError("stations must be a list of Station objects or of positions") from None
    if len(stations) > MAX_STATIONS:
        raise InputError(f"{len(stations):,} stations are more than the limit of {MAX_STATIONS:,}")
    return tuple(sorted(stations, key=lambda station: (station.position, station.side == INSIDE)))


def _as_shortcuts(given: Any) -> tuple[Shortcut, ...]:
    try:
        shortcuts = tuple(each if isinstance(each, Shortcut) else Shortcut(*each) for each in given)
    except TypeError:
        raise InputError("shortcuts must be a list, each with its start, end and length") from None
    if len(shortcuts) > MAX_SHORTCUTS:
        raise InputError(f"{len(shortcuts)} shortcuts are more than the limit of {MAX_SHORTCUTS}")
    return shortcuts


def _as_stretches(given: Any) -> tuple[Stretch, ...]:
    try:
        entries = [(start, end, sides) for start, end, *sides in given]
    except (TypeError, ValueError):
        raise InputError("blocked stretches must be a list of pairs, from and to") from None
    if len(entries) > MAX_BLOCKED:
        count = f"{len(entries):,} blocked stretches"
        raise InputError(f"{count} are over the limit of {MAX_BLOCKED:,}")
    stretches: list[Stretch] = []
    for start, end, sides in entries:
        start = checked_number("the start of a blocked stretch", start, zero_allowed=True)
        end = checked_number("the end of a blocked stretch", end, zero_allowed=True)
        if sides:
            check_side("the side of a blocked stretch", sides if sides[1:] else sides[0])
        stretches.append((start, end, sides[0]) if sides else (start, end))
    return tuple(stretches)
