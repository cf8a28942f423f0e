"""One run: loads call, and each vehicle is a SimPy process that drives, sets down and picks up."""

from bisect import bisect_left
from collections import deque
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from itertools import count, islice

import numpy as np
import simpy

from dcflp_gui.simulation.loop import Loop
from dcflp_gui.simulation.traffic import MAIN_TRACK, Sidings, SingleFile, Steps, Vehicle
from solvers.model.numbers import Floats, Longs

# The tick of a call, the station where it is made, and the station that the load is for.
Call = tuple[int, int, int]
BATCH = 1024
# Shuffling so many neighbours gives an order as mixed as chance, and keeps each flow to its share.
SHUFFLED = 128

# Is called every few milliseconds of a run, and may end it with an exception.
Check = Callable[[], None]
# An event takes time by the size of the fleet, so checks come after this many, divided by that.
EVENTS_A_CHECK = 2000


def calls(loop: Loop, run: int) -> Iterator[Call]:
    """The calls of the run with this number, at random or at even intervals."""
    for times, flows in _batches(loop, run):
        yield from _as_calls(loop, times, flows)


def first_calls(loop: Loop, run: int, size: int) -> tuple[Floats, Longs]:
    """The first calls as arrays: times in mean intervals, and indices in `demand.trips`."""
    batches = _batches(loop, run)
    times, flows = next(batches)
    while len(times) < size:
        later = next(batches)
        times, flows = np.append(times, later[0]), np.append(flows, later[1])
    return times[:size], flows[:size]


def calls_in_proportion(loop: Loop) -> Iterator[Call]:
    """Calls in which no flow is ever far from its share. Only their order has a meaning."""
    generator = np.random.default_rng(loop.settings.seed)
    for times, flows in _even(loop.demand.trips.amounts / loop.demand.total, generator):
        if not loop.settings.even_calls:
            for start in range(0, len(flows), SHUFFLED):
                generator.shuffle(flows[start : start + SHUFFLED])
        yield from _as_calls(loop, times, flows)


def _batches(loop: Loop, run: int) -> Iterator[tuple[Floats, Longs]]:
    generator = np.random.default_rng([loop.settings.seed, run])
    batches = _even if loop.settings.even_calls else _poisson
    return batches(loop.demand.trips.amounts / loop.demand.total, generator)


def _poisson(shares: Floats, generator: np.random.Generator) -> Iterator[tuple[Floats, Longs]]:
    limits, last = np.cumsum(shares)[:-1], 0.0
    while True:
        times = last + np.cumsum(generator.exponential(size=BATCH))
        last = times[-1]
        yield times, np.searchsorted(limits, generator.random(BATCH))


def _even(shares: Floats, generator: np.random.Generator) -> Iterator[tuple[Floats, Longs]]:
    """A flow makes its call number k at ``(k + phase) / share``, and its phase is random."""
    phases, span = generator.random(len(shares)), max(BATCH, len(shares) // 64)
    made = np.zeros(len(shares), dtype=np.int64)
    for end in count(span, span):
        due = np.ceil(end * shares - phases).astype(np.int64)
        flows = np.repeat(np.arange(len(shares)), due - made)
        numbers = made[flows] + np.arange(len(flows)) - np.searchsorted(flows, flows)
        times = (numbers + phases[flows]) / shares[flows]
        ranking = np.argsort(times)
        yield times[ranking], flows[ranking]
        made = due


def _as_calls(loop: Loop, times: Floats, flows: Longs) -> Iterator[Call]:
    trips, (infeeds, outfeeds) = loop.demand.trips, loop.feeds
    return zip(
        map(int, (times * loop.call_interval).tolist()),
        outfeeds[trips.sources[flows]].tolist(),
        infeeds[trips.targets[flows]].tolist(),
        strict=True,
    )


@dataclass(slots=True)
class RunStatistics:
    """What has happened since the tick `start`. Times and travel are in ticks."""

    start: int
    longest_queues: list[int]
    waits: list[int] = field(default_factory=list)
    called: int = 0
    delivered: int = 0
    travel: int = 0
    loaded: int = 0
    handling: int = 0


class SimulationRun:
    """With a `backlog`, so many loads always wait: each pick-up brings on the next call.

    A vehicle sleeps until it reaches a station where it has work. Of those that drive with room,
    only the nearest behind a waiting load must know of it. So a run takes time by its loads, and
    not by the laps that are driven or the stations that are passed. While there is work, a vehicle
    also wakes at each fork, where a shortcut starts, to choose its way.
    """

    def __init__(self, loop: Loop, vehicles: int, calls: Iterator[Call], backlog: int = 0) -> None:
        self.environment = simpy.Environment()
        self.traffic = (Sidings if loop.settings.sidings else SingleFile)(
            self.environment, loop, vehicles
        )
        self._loop, self._stations, self._lap = loop, loop.stations, loop.lap
        # The ticks from the first station to each one where a shortcut starts.
        self._forks = sorted({loop.stations[link.start] for link in loop.links})
        self._woken: set[Vehicle] = set()
        self._room = loop.settings.loads_per_vehicle
        self._pick_up = round(loop.vehicles.pick_up_seconds / loop.tick_seconds)
        self._set_down = round(loop.vehicles.set_down_seconds / loop.tick_seconds)
        self._calls, self._has_backlog = calls, backlog > 0
        # For each station, the tick of each waiting load's call and the station that it is for.
        self.queues: list[deque[tuple[int, int]]] = [deque() for _ in loop.stations]
        # Has a bit set for each station whose queue is not empty.
        self._calling = 0
        self.reset_statistics()
        self._processes = [
            self.environment.process(self._work(vehicle)) for vehicle in self.traffic.vehicles
        ]
        first_calls = ((0, *call[1:]) for call in islice(calls, backlog))
        self.environment.process(self._make_calls(first_calls if backlog else calls))

    @property
    def now(self) -> int:
        """The tick of the last event."""
        return self.environment.now  # type: ignore[return-value]

    def reset_statistics(self) -> None:
        """Forget what has been counted."""
        self.statistics = RunStatistics(self.now, [len(queue) for queue in self.queues])
        self.traffic.blocked = 0

    def advance(self, calls: int, check: Check = lambda: None) -> None:
        """Go on until so many more loads have called. In a jam, each takes many events."""
        statistics, step = self.statistics, self.environment.step
        goal = statistics.called + calls
        while True:
            check()
            for _ in range(EVENTS_A_CHECK // len(self._processes)):
                if statistics.called >= goal:
                    return
                step()

    def _make_calls(self, calls: Iterator[Call]) -> Steps:
        now = 0
        for time, source, target in calls:
            yield self.environment.timeout(max(0, time - now))
            now = max(now, time)
            self._call(now, source, target)

    def _call(self, now: int, source: int, target: int) -> None:
        queue, statistics = self.queues[source], self.statistics
        queue.append((now, target))
        statistics.called += 1
        if len(queue) > statistics.longest_queues[source]:
            statistics.longest_queues[source] = len(queue)
        if len(queue) == 1:
            self._calling |= 1 << source
            self._alert_behind(self._stations[source], now)

    def _alert_behind(self, spot: int, now: int) -> None:
        """Have the nearest vehicle that drives up to this spot with room look for work again.

        With shortcuts, any that has room may be the first to get there, so all of them look.
        """
        lap, room, file = self._lap, self._room, self.traffic.file
        free = [each for each in file if each.halt is None and len(each.cargo) < room]
        if not free:
            return
        positions = self.traffic.positions(now)
        if self._forks:
            alerted = [each for each in free if each.shortcut == MAIN_TRACK]
        else:
            alerted = [min(free, key=lambda each: (spot - positions[each.place]) % lap)]
        for vehicle in alerted:
            position = positions[vehicle.place]
            target = self._next_call(position)
            if target is not None and self._forks:
                target = min(target, self._next_fork(position))
            if target is not None and (vehicle.target is None or target < vehicle.target):
                vehicle.target = target
                self._wake(vehicle)

    def _wake(self, vehicle: Vehicle) -> None:
        """Interrupt its drive, but only once: a second interrupt could find it standing."""
        if vehicle not in self._woken:
            self._woken.add(vehicle)
            self._processes[vehicle.number].interrupt()

    def _next_fork(self, position: int) -> int:
        """The first position from this one on at which a shortcut starts."""
        forks, along = self._forks, position % self._lap
        return position + (forks[bisect_left(forks, along) % len(forks)] - along) % self._lap

    def _next_call(self, position: int) -> int | None:
        """The first position from this one on at which a load waits."""
        if not (calling := self._calling):
            return None
        along = position % self._lap
        first = bisect_left(self._stations, along)
        if ahead := calling >> first << first:
            calling = ahead
        else:
            position += self._lap
        return position - along + self._stations[(calling & -calling).bit_length() - 1]

    def _work(self, vehicle: Vehicle) -> Steps:
        cargo, last_stop = vehicle.cargo, 0
        while True:
            yield from self._drive(vehicle)
            position = vehicle.target
            assert position is not None
            station = bisect_left(self._stations, position % self._lap)
            has_room = len(cargo) < self._room
            if (cargo and cargo[0][0] == position) or (has_room and self.queues[station]):
                if cargo:
                    self.statistics.loaded += position - last_stop
                last_stop = position
                yield from self._handle(vehicle, position, station)
            if self._forks and (shortcut := self._way_on(vehicle, station)) is not None:
                yield from self.traffic.turn_off(vehicle, position, shortcut)
                if vehicle.shortcut != MAIN_TRACK:
                    last_stop += yield from self._cross(vehicle, position)
                    continue
            target = self._next_call(position) if len(cargo) < self._room else None
            if cargo and (target is None or cargo[0][0] < target):
                target = cargo[0][0]
            if self._forks and target is not None:
                target = min(target, self._next_fork(position + 1))
            vehicle.target = target

    def _way_on(self, vehicle: Vehicle, station: int) -> int | None:
        """The shortcut to take from here, if it begins the shortest way to each of the goals.

        Those are the infeeds of the loads on board and, with room, the load that called first.
        """
        stations, queues = self._stations, self.queues
        if stations[station] not in self._forks:
            return None
        goals = [bisect_left(stations, end % self._lap) for end, _ in vehicle.cargo]
        if self._calling and len(vehicle.cargo) < self._room:
            goals.append(min((queue[0][0], at) for at, queue in enumerate(queues) if queue)[1])
        ways = {self._loop.shortcut_towards(station, goal) for goal in goals}
        return ways.pop() if len(ways) == 1 else None

    def _cross(self, vehicle: Vehicle, position: int) -> Generator[simpy.Event, None, int]:
        """Drive through a shortcut. Return what that adds to the position beyond its own length."""
        traffic, length = self.traffic, self._loop.links[vehicle.shortcut].ticks
        for other in traffic.leave_file(vehicle):
            self._wake(other)
        yield from traffic.merge(vehicle)
        yield from self._drive(vehicle)
        traffic.end_shortcut(vehicle)
        junction = vehicle.target
        assert junction is not None
        skipped = junction - position - length
        vehicle.cargo[:] = sorted(
            (junction + (end - junction) % self._lap, start + skipped)
            for end, start in vehicle.cargo
        )
        return skipped

    def _drive(self, vehicle: Vehicle) -> Steps:
        """Drive until the vehicle is at its target, which an interrupt may bring nearer."""
        environment = self.environment
        while True:
            try:
                if vehicle.target is None:
                    yield environment.event()
                elif (delay := self.traffic.arrival(vehicle, vehicle.target) - self.now) > 0:
                    yield environment.timeout(delay)
                else:
                    return
            except simpy.Interrupt:
                self._woken.remove(vehicle)

    def _handle(self, vehicle: Vehicle, position: int, station: int) -> Steps:
        """Set down what is for this station, pick up while there is room, and drive off."""
        cargo, queue, now = vehicle.cargo, self.queues[station], self.now
        timeout = self.environment.timeout
        was_free = len(cargo) < self._room
        self.traffic.stop(vehicle, position, now)
        while True:
            arrives = bool(cargo) and cargo[0][0] == position
            if not arrives and not (queue and len(cargo) < self._room):
                break
            duration = self._set_down if arrives else self._pick_up
            now = vehicle.busy_until = now + duration
            if not arrives:
                self._take(vehicle, position, station, now - duration)
            if was_free and self._calling:
                self._alert_behind(position, now - duration)
            was_free = False
            yield timeout(duration)
            self.statistics.handling += duration
            if arrives:
                self.statistics.delivered += 1
                self.statistics.travel += position - cargo.pop(0)[1]
        while wait := self.traffic.leave(vehicle, position, self.now):
            yield timeout(wait) if isinstance(wait, int) else wait

    def _take(self, vehicle: Vehicle, position: int, station: int, now: int) -> None:
        queue = self.queues[station]
        called, target = queue.popleft()
        if not queue:
            self._calling ^= 1 << station
        self.statistics.waits.append(now - called)
        ride = (self._stations[target] - position) % self._lap
        vehicle.cargo.append((position + ride, position))
        vehicle.cargo.sort()
        if self._has_backlog:
            self._call(now, *next(self._calls)[1:])
