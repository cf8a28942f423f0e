"""Where vehicles are, and how they hold each other up.

A position counts ticks from the first station, on and on over all laps. A vehicle that drives is at
``now - lag``, so driving takes no events: only standing still changes anything, and adds to `lag`.

The vehicles on the main track form a file. One that turns into a shortcut leaves the file. At the
least distance from the shortcut's end it takes the first gap in the file, and from then on it moves
as if it were in that gap. So a merge holds up only the vehicle that merges.
"""

from collections.abc import Generator
from dataclasses import dataclass, field

import simpy

from dcflp_gui.simulation.loop import Loop

Steps = Generator[simpy.Event, None, None]
# Stands for the main track among the indices of the shortcuts.
MAIN_TRACK = -1


@dataclass(slots=True, eq=False)
class Vehicle:
    """While it stands at a station, `halt` is its position and `busy_until` the end of this step.

    `place` is its index in the file. `cargo` has, for each load, the positions where it will be set
    down and where it was picked up. `target` is the position of the next station at which it
    expects work. `shortcut` is the one that it waits for, or has been on since the tick `entered`.
    """

    number: int
    place: int
    lag: int
    halt: int | None = None
    busy_until: int = 0
    target: int | None = None
    cargo: list[tuple[int, int]] = field(default_factory=list)
    shortcut: int = MAIN_TRACK
    entered: int = 0


class Traffic:
    """Vehicles start evenly spread, each behind the one before it. `blocked` sums their delays."""

    def __init__(self, environment: simpy.Environment, loop: Loop, count: int) -> None:
        self.environment, self.lap, self.gap = environment, loop.lap, loop.gap
        self.vehicles = [Vehicle(each, each, each * self.lap // count) for each in range(count)]
        self.file = list(self.vehicles)
        self.blocked = 0
        self._stations, self._links = loop.stations, loop.links
        # For each shortcut, the vehicles that are on it and then those that wait for room on it.
        self._lines: list[list[Vehicle]] = [[] for _ in loop.links]
        # Those whose arrival was put off for a queue ahead of them.
        self._held: set[Vehicle] = set()

    @property
    def now(self) -> int:
        return self.environment.now  # type: ignore[return-value]

    def positions(self, now: int) -> list[int]:
        """The positions in the file, at a time before the next event."""
        raise NotImplementedError

    def whereabouts(self, now: int) -> list[tuple[int, int]]:
        """For each vehicle, `MAIN_TRACK` or its shortcut, and the ticks from the start of that."""
        positions = self.positions(now)
        found = {each: (MAIN_TRACK, positions[each.place] % self.lap) for each in self.file}
        for line, (_, _, length) in zip(self._lines, self._links, strict=True):
            limit = length
            for vehicle in (each for each in line if each.halt is None):
                to_go = self.gap
                if vehicle.target is not None:
                    to_go = min(to_go, vehicle.target - positions[vehicle.place])
                along = min(now - vehicle.entered, length - to_go, limit)
                found[vehicle], limit = (vehicle.shortcut, along), along - self.gap
        return [found[each] for each in self.vehicles]

    def arrival(self, vehicle: Vehicle, position: int) -> int:
        """The earliest time at which a vehicle can be there, unless another leaves the file."""
        raise NotImplementedError

    def stop(self, vehicle: Vehicle, position: int, now: int) -> None:
        """Let a vehicle stand at a station."""
        self.blocked += now - position - vehicle.lag
        vehicle.halt = position

    def leave(self, vehicle: Vehicle, position: int, now: int) -> int | simpy.Event:
        """Let a vehicle drive on and return 0, or return the ticks or the event to wait for."""
        raise NotImplementedError

    def turn_off(self, vehicle: Vehicle, position: int, shortcut: int) -> Steps:
        """Enter a shortcut once it has room. In a gridlock, stay on the main track instead."""
        timeout = self.environment.timeout
        self.stop(vehicle, position, self.now)
        vehicle.shortcut, vehicle.target = shortcut, None
        self._lines[shortcut].append(vehicle)
        while wait := self._wait_for_room(vehicle):
            if self._is_in_gridlock(vehicle):
                self.end_shortcut(vehicle)
                break
            vehicle.busy_until = self.now + wait
            yield timeout(wait)
            self.blocked += wait
        while delay := self.leave(vehicle, position, self.now):
            yield timeout(delay) if isinstance(delay, int) else delay
        vehicle.entered = self.now

    def leave_file(self, vehicle: Vehicle) -> list[Vehicle]:
        """Take one that has turned off out of the file, and return those that may arrive sooner."""
        del self.file[vehicle.place]
        self._number_file()
        held, self._held = self._held, set()
        return [each for each in self.file if each in held and each.halt is None]

    def merge(self, vehicle: Vehicle) -> Steps:
        """Drive along the shortcut and take a gap in the file, with the junction as the target."""
        link, line = self._links[vehicle.shortcut], self._lines[vehicle.shortcut]
        yield self.environment.timeout(vehicle.entered + link.ticks - self.gap - self.now)
        now, positions, to_go = self.now, self.positions(self.now), self.gap
        if place := line.index(vehicle):
            ahead = line[place - 1]
            assert ahead.target is not None
            to_go += ahead.target - positions[ahead.place]
        junction = self._stations[link.end]
        delay = self._next_gap(now - junction + to_go, now)
        assert delay is not None, "`Loop.most_vehicles` leaves a gap"
        to_go += delay
        self.blocked += to_go - self.gap
        first = positions[0] if positions else 0
        position = first - (first - junction + to_go) % self.lap
        vehicle.lag, vehicle.target = now - position, position + to_go
        self.file.insert(sum(each > position for each in positions), vehicle)
        self._number_file()

    def end_shortcut(self, vehicle: Vehicle) -> None:
        """Note that a vehicle is on the main track again."""
        self._lines[vehicle.shortcut].remove(vehicle)
        vehicle.shortcut = MAIN_TRACK

    def _wait_for_room(self, vehicle: Vehicle) -> int:
        """The ticks until there may be room. None must stand within the gap of either end."""
        length, line = self._links[vehicle.shortcut].ticks, self._lines[vehicle.shortcut]
        first, place = line[0], line.index(vehicle)
        if place and line[place - 1].halt is not None:
            return self.gap
        if place < length // self.gap - 1:
            return 0
        out = first.entered + length if first.target is None else self.arrival(first, first.target)
        return max(1, out - self.now)

    def _is_in_gridlock(self, vehicle: Vehicle) -> bool:
        """Whether this vehicle, by waiting for room on a shortcut, keeps that from clearing."""
        return False

    def _lags_on_track(self, now: int) -> list[int]:
        """The lag of each vehicle that takes up the main track, as if it were driving."""
        raise NotImplementedError

    def _number_file(self) -> None:
        for place, vehicle in enumerate(self.file):
            vehicle.place = place

    def _next_gap(self, lag: int, now: int) -> int | None:
        """The least that must be added to this lag to keep clear of all on the track."""
        lap, gap = self.lap, self.gap
        # When each will have passed by the least distance. It is in the way for twice that long.
        clear = sorted([(other + gap - lag) % lap for other in self._lags_on_track(now)])
        delay = 0
        for time in clear + [time + lap for time in clear]:
            if time - 2 * gap >= delay:
                break
            delay = time
        return delay if delay < lap else None


class SingleFile(Traffic):
    """A vehicle that stands holds up those that reach it. They get their lag when it leaves."""

    def positions(self, now: int) -> list[int]:
        if not self.file:
            return []
        gap, positions, first = self.gap, [], self.file[0]
        barrier = self._barrier(first)
        limit = barrier[0] if barrier else now - first.lag
        for vehicle in self.file:
            position = now - vehicle.lag if vehicle.halt is None else vehicle.halt
            if position > limit:
                position = limit
            positions.append(position)
            limit = position - gap
        return positions

    def arrival(self, vehicle: Vehicle, position: int) -> int:
        unhindered = position + vehicle.lag
        if (barrier := self._barrier(vehicle)) and barrier[0] < position:
            self._held.add(vehicle)
            return max(unhindered, barrier[1].busy_until + position - barrier[0])
        return unhindered

    def leave(self, vehicle: Vehicle, position: int, now: int) -> int:
        file, gap = self.file, self.gap
        vehicle.halt = None
        lag = vehicle.lag = now - position
        place = vehicle.place
        while True:
            place += 1
            lag += gap
            if place == len(file):
                place, lag = 0, lag - self.lap
            follower = file[place]
            if follower.halt is not None or follower.lag >= lag:
                return 0
            self.blocked += lag - follower.lag
            follower.lag = lag

    def _barrier(self, vehicle: Vehicle) -> tuple[int, Vehicle] | None:
        """How far it can get behind the nearest vehicle that stands, and which one that is."""
        file, own = self.file, vehicle.place
        for place in range(own - 1, own - len(file), -1):
            ahead = file[place]
            if ahead.halt is not None:
                lap = self.lap if place < 0 else 0
                return ahead.halt + lap - (own - place) * self.gap, ahead
        return None

    def _is_in_gridlock(self, vehicle: Vehicle) -> bool:
        waiting = vehicle
        for _ in self._lines:
            first = self._lines[waiting.shortcut][0]
            if first.target is None or (barrier := self._barrier(first)) is None:
                return False
            limit, waiting = barrier
            if limit >= first.target or waiting.shortcut == MAIN_TRACK:
                return False
            if waiting is vehicle:
                return True
        return False

    def _lags_on_track(self, now: int) -> list[int]:
        return [now - position for position in self.positions(now)]


class Sidings(Traffic):
    """Vehicles handle loads off the track, any number at once, and then wait for a gap in it.

    They also wait off the track for room on a shortcut.
    """

    def __init__(self, environment: simpy.Environment, loop: Loop, count: int) -> None:
        super().__init__(environment, loop, count)
        self._room_made: simpy.Event | None = None
        self._waiting_since: dict[Vehicle, int] = {}

    def positions(self, now: int) -> list[int]:
        return [now - each.lag if each.halt is None else each.halt for each in self.file]

    def arrival(self, vehicle: Vehicle, position: int) -> int:
        return position + vehicle.lag

    def stop(self, vehicle: Vehicle, position: int, now: int) -> None:
        super().stop(vehicle, position, now)
        if self._room_made is not None:
            self._room_made.succeed()
            self._room_made = None

    def leave(self, vehicle: Vehicle, position: int, now: int) -> int | simpy.Event:
        self.blocked += now - self._waiting_since.pop(vehicle, now)
        delay = self._next_gap(now - position, now)
        if delay == 0:
            vehicle.halt, vehicle.lag = None, now - position
            return 0
        self._waiting_since[vehicle] = now
        if delay is not None:
            return delay
        self._room_made = self._room_made or self.environment.event()
        return self._room_made

    def turn_off(self, vehicle: Vehicle, position: int, shortcut: int) -> Steps:
        yield from super().turn_off(vehicle, position, shortcut)
        # It stays in the file for the least distance, so that none leaves a siding right behind it.
        yield self.environment.timeout(self.gap)

    def _lags_on_track(self, now: int) -> list[int]:
        return [each.lag for each in self.file if each.halt is None]
