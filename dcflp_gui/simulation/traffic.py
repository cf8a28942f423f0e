"""Where vehicles are, and how they hold each other up.

A position counts ticks from the first station, on and on over all laps. A vehicle that drives is at
``now - lag``, so driving takes no events: only standing still changes anything, and adds to `lag`.
"""

from collections.abc import Generator
from dataclasses import dataclass, field

import simpy

from dcflp_gui.simulation.loop import Loop

Steps = Generator[simpy.Event, None, None]


@dataclass(slots=True, eq=False)
class Vehicle:
    """While it handles loads, `halt` is its position and `busy_until` the end of the present step.

    `cargo` has, for each load, the positions where it will be set down and where it was picked up.
    `target` is the position of the next station at which it expects work.
    """

    number: int
    lag: int
    halt: int | None = None
    busy_until: int = 0
    target: int | None = None
    cargo: list[tuple[int, int]] = field(default_factory=list)


class Traffic:
    """Vehicles start evenly spread, each behind the one before it. `blocked` sums their delays."""

    def __init__(self, environment: simpy.Environment, loop: Loop, count: int) -> None:
        self.environment, self.lap, self.gap = environment, loop.lap, loop.gap
        self.vehicles = [Vehicle(number, number * self.lap // count) for number in range(count)]
        self.blocked = 0

    def positions(self, now: int) -> list[int]:
        """The positions of all vehicles, at a time before the next event."""
        raise NotImplementedError

    def arrival(self, vehicle: Vehicle, position: int) -> int:
        """The earliest time at which a vehicle can be there. Later events can only put that off."""
        raise NotImplementedError

    def stop(self, vehicle: Vehicle, position: int, now: int) -> None:
        """Let a vehicle begin to handle loads."""
        self.blocked += now - position - vehicle.lag
        vehicle.halt = position

    def leave(self, vehicle: Vehicle, position: int, now: int) -> int | simpy.Event:
        """Let a vehicle drive on and return 0, or return the ticks or the event to wait for."""
        raise NotImplementedError


class SingleFile(Traffic):
    """A vehicle that stands holds up those that reach it. They get their lag when it leaves."""

    def positions(self, now: int) -> list[int]:
        gap, positions = self.gap, []
        limit, _ = self._barrier(self.vehicles[0]) or (now, 0)
        for vehicle in self.vehicles:
            position = now - vehicle.lag if vehicle.halt is None else vehicle.halt
            if position > limit:
                position = limit
            positions.append(position)
            limit = position - gap
        return positions

    def arrival(self, vehicle: Vehicle, position: int) -> int:
        unhindered = position + vehicle.lag
        if (barrier := self._barrier(vehicle)) and barrier[0] < position:
            return max(unhindered, barrier[1] + position - barrier[0])
        return unhindered

    def leave(self, vehicle: Vehicle, position: int, now: int) -> int:
        vehicles, gap = self.vehicles, self.gap
        vehicle.halt = None
        lag = vehicle.lag = now - position
        number = vehicle.number
        while True:
            number += 1
            lag += gap
            if number == len(vehicles):
                number, lag = 0, lag - self.lap
            follower = vehicles[number]
            if follower.halt is not None or follower.lag >= lag:
                return 0
            self.blocked += lag - follower.lag
            follower.lag = lag

    def _barrier(self, vehicle: Vehicle) -> tuple[int, int] | None:
        """How far it can get behind the nearest vehicle that stands, and until when at least."""
        vehicles, own = self.vehicles, vehicle.number
        for number in range(own - 1, own - len(vehicles), -1):
            ahead = vehicles[number]
            if ahead.halt is not None:
                lap = self.lap if number < 0 else 0
                return ahead.halt + lap - (own - number) * self.gap, ahead.busy_until
        return None


class Sidings(Traffic):
    """Vehicles handle loads off the track, any number at once, and then wait for a gap in it."""

    def __init__(self, environment: simpy.Environment, loop: Loop, count: int) -> None:
        super().__init__(environment, loop, count)
        self._room_made: simpy.Event | None = None
        self._waiting_since: dict[Vehicle, int] = {}

    def positions(self, now: int) -> list[int]:
        return [now - each.lag if each.halt is None else each.halt for each in self.vehicles]

    def arrival(self, vehicle: Vehicle, position: int) -> int:
        return position + vehicle.lag

    def stop(self, vehicle: Vehicle, position: int, now: int) -> None:
        super().stop(vehicle, position, now)
        if self._room_made is not None:
            self._room_made.succeed()
            self._room_made = None

    def leave(self, vehicle: Vehicle, position: int, now: int) -> int | simpy.Event:
        self.blocked += now - self._waiting_since.pop(vehicle, now)
        delay = self._next_gap(now - position)
        if delay == 0:
            vehicle.halt, vehicle.lag = None, now - position
            return 0
        self._waiting_since[vehicle] = now
        if delay is not None:
            return delay
        self._room_made = self._room_made or self.environment.event()
        return self._room_made

    def _next_gap(self, lag: int) -> int | None:
        """The least that must be added to this lag to keep clear of all on the track."""
        lap, gap = self.lap, self.gap
        # When each will have passed by the least distance. It is in the way for twice that long.
        clear = sorted((each.lag + gap - lag) % lap for each in self.vehicles if each.halt is None)
        delay = 0
        for time in clear + [time + lap for time in clear]:
            if time - 2 * gap >= delay:
                break
            delay = time
        return delay if delay < lap else None
