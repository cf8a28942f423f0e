"""The loop as the simulation sees it, and what can be said of it without a run."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dcflp_gui.project.project import Project
from dcflp_gui.project.records import MAX_VEHICLES, SimulationSettings
from dcflp_gui.project.simulation import chosen_demand, simulated_demands
from dcflp_gui.project.wording import number_text
from solvers import InputError, Vehicles
from solvers.model.demand import Demand
from solvers.model.goal import SECONDS_AN_HOUR
from solvers.model.layout import Layout
from solvers.model.numbers import Floats, Longs
from solvers.model.placements import Placement
from solvers.model.ways import Stretches

# A lap has at least ten to this power of ticks.
TICK_DIGITS = 7


def obstacle(project: Project) -> str | None:
    """Why no settings would let this project be simulated."""
    kind = project.placement.kind
    if project.cells:
        return "only a single one-way loop can be simulated, and this plant has cells"
    if kind.two_way or not kind.closed:
        return (
            f"only a one-way loop can be simulated, and this track is a {kind.label.lower()}, "
            "where vehicles would have to pass each other"
        )
    if not project.flows.any():
        return "there are no flows, so there is nothing to simulate"
    return project.placement.lack_of_room(project.naming)


class Link(NamedTuple):
    """A shortcut, with the numbers of the stations at its ends and its length in ticks."""

    start: int
    end: int
    ticks: int


@dataclass(frozen=True, eq=False)
class Loop:
    """A station is an infeed, an outfeed or an end of a shortcut. Those at one position share one.

    Runs count both length and time in whole ticks, and a vehicle drives one tick in one tick. So no
    rounding decides which of two vehicles comes first.
    """

    placement: Placement
    layout: Layout
    demand: Demand
    vehicles: Vehicles
    settings: SimulationSettings
    demand_index: int | None = None
    _turns: dict[tuple[int, int], int | None] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, project: Project, layout: Layout) -> "Loop":
        """The loop with the project's busiest demand; see `for_each_demand`."""
        return cls.for_each_demand(project, layout)[0]

    @classmethod
    def for_each_demand(cls, project: Project, layout: Layout) -> list["Loop"]:
        """A loop for each simulated demand that has flows, from the busiest down.

        Raises an `InputError` with the reason if the project cannot be simulated.
        """
        if reason := obstacle(project):
            raise InputError(reason)
        if project.vehicles is None:
            raise InputError(
                "the vehicles have no speed. Give --speed and --period-hours, and the handling "
                "times with --pick-up and --set-down"
            )
        settings = project.simulation.settings
        loops = [
            cls(project.placement, layout, demand, project.vehicles, settings, index)
            for index, demand in simulated_demands(project).items()
            if demand.total
        ]
        if not loops:
            raise InputError(f"the demand {chosen_demand(project)} has no flows to simulate")
        loops[0]._check_room(project.settings.length_unit)
        return sorted(loops, key=lambda each: -each.busy_vehicles)

    def _check_room(self, unit: str) -> None:
        distance = f"a least distance of {number_text(self.settings.min_distance, unit)}"
        for shortcut, link in zip(self.placement.track.shortcuts, self.links, strict=True):
            if link.ticks < 2 * self.gap:
                raise InputError(
                    f"{shortcut.title} is too short for {distance}: a vehicle that waits on it "
                    "could not keep that far from both ends. Give a least distance of at most "
                    f"{number_text(shortcut.length / 2, unit)}"
                )
        if (count := self.settings.vehicles or 1) > self.most_vehicles:
            raise InputError(
                f"a fleet of {count} does not fit on the loop: with {distance}, its "
                f"{number_text(self.placement.length, unit)} leave room for "
                f"{self.most_vehicles or 'none'} to move{' and merge' if self.links else ''}"
            )

    @cached_property
    def tick_length(self) -> float:
        """The length of a tick: a power of ten, so that decimal lengths are whole ticks."""
        return 10.0 ** (math.floor(math.log10(self.placement.length)) - TICK_DIGITS)

    @cached_property
    def tick_seconds(self) -> float:
        return self.tick_length / self.vehicles.speed

    @cached_property
    def stations(self) -> list[int]:
        """The ticks from the first station to each. No two share a tick."""
        stretches = np.rint(self._by_station(self._stretches.lengths) / self.tick_length)
        return [0, *np.cumsum(np.maximum(stretches[:-1], 1), dtype=np.int64).tolist()]

    @cached_property
    def positions(self) -> Floats:
        """The position of each station on the track."""
        return self._by_station(self._stretches.starts)

    @cached_property
    def feeds(self) -> Longs:
        """Two rows, with the number of the station at each machine's infeed and at its outfeed."""
        if self.placement.rides_between_centres:
            return np.stack([self.layout.places, self.layout.places])
        return self._stations_at(self.placement.feed_points(self.layout))

    @cached_property
    def links(self) -> list[Link]:
        """The track's shortcuts. Each has a tick to enter by, and one to leave by."""
        links = []
        for shortcut in self.placement.track.shortcuts:
            start, end = self._stations_at(np.array([shortcut.start, shortcut.end])).tolist()
            links.append(Link(start, end, max(2, round(shortcut.length / self.tick_length))))
        return links

    def shortcut_towards(self, station: int, goal: int) -> int | None:
        """The index of the shortcut with which the shortest way begins, if it begins with one."""
        if (station, goal) not in self._turns:
            taken = self.placement.ways.shortcuts_taken(*self.positions[[station, goal]])
            turns_here = taken and self.links[taken[0]].start == station
            self._turns[station, goal] = taken[0] if turns_here else None
        return self._turns[station, goal]

    @cached_property
    def lap(self) -> int:
        return max(round(self.placement.length / self.tick_length), self.stations[-1] + 1)

    @cached_property
    def gap(self) -> int:
        """The least distance between vehicles. It is at least a tick, which keeps them in order."""
        return max(1, round(self.settings.min_distance / self.tick_length))

    @property
    def most_vehicles(self) -> int:
        """The largest fleet that leaves some of the loop free, and always a gap to merge into."""
        spacing = 2 * self.gap if self.links else self.gap
        return min(MAX_VEHICLES, (self.lap - 1) // spacing)

    @property
    def working_seconds(self) -> float:
        """The available part of the period, in which all its loads call."""
        return self.vehicles.period_hours * SECONDS_AN_HOUR * self.vehicles.availability

    @property
    def loads_a_period(self) -> float:
        return self.demand.total * self.settings.peak_factor

    @property
    def call_interval(self) -> float:
        """The mean number of ticks from one call to the next, at any station."""
        return self.working_seconds / self.loads_a_period / self.tick_seconds

    @cached_property
    def busy_vehicles(self) -> float:
        """The lower estimate, unrounded, for these loads per vehicle and this peak factor."""
        return self._share_of_period(self._driving + float(self._handling.sum()))

    @property
    def lower_estimate(self) -> int:
        return max(1, math.ceil(round(self.busy_vehicles, 9)))

    @cached_property
    def bottleneck(self) -> tuple[int, float]:
        """The machine whose piece of track is taken longest, and for at least what share of time.

        Each vehicle that passes takes it for the least distance, and without sidings so does all
        handling there.
        """
        taken = self._passes * self.settings.min_distance / self.vehicles.speed
        if self.settings.sidings:
            loads = self.placement.loads(self.layout, self.demand)
            machine = self.layout.order[int(loads.argmax())]
            return machine, self._share_of_period(float(taken[self.feeds[1, machine]]))
        taken += np.bincount(self.feeds.ravel(), self._handling.ravel(), len(taken))
        longest = float(taken[self.feeds].max())
        is_longest = taken[self.feeds] == longest
        own = np.where(is_longest.any(axis=0), self._handling.sum(axis=0, where=is_longest), -1.0)
        return int(own.argmax()), self._share_of_period(longest)

    @cached_property
    def rides(self) -> Floats:
        """How far a load of each flow has to go, by the layout."""
        (infeeds, outfeeds), trips = self.placement.feed_points(self.layout), self.demand.trips
        return self.placement.ways.rides(outfeeds[trips.sources], infeeds[trips.targets])

    @cached_property
    def work(self) -> Floats:
        """The vehicle seconds that a load of each flow adds to the lower estimate.

        On a plain loop, a load that crosses the busiest stretch adds a lap. With shortcuts, the
        driving is shared out by the lengths of the rides.
        """
        trips, causes = self.demand.trips, self.rides
        if self.placement.drives_laps:
            starts, ends = self.feeds[1, trips.sources], self.feeds[0, trips.targets]
            busiest, count = self._by_station(self._stretches.loads).argmax(), len(self.stations)
            causes = np.where((busiest - starts) % count < (ends - starts) % count, 1.0, 0.0)
        handling = self.vehicles.pick_up_seconds + self.vehicles.set_down_seconds
        return handling + causes * self._driving / (float(causes @ trips.amounts) or 1.0)

    def is_surely_too_small(self, vehicles: int) -> bool:
        """Whether arithmetic alone shows that so many cannot keep up."""
        return vehicles <= round(self.busy_vehicles, 9) or self.bottleneck[1] >= 1

    @cached_property
    def _stretches(self) -> Stretches:
        """One goes on from each station."""
        return self.placement.loaded(self.layout, self.demand)

    @cached_property
    def _first_stretch(self) -> int:
        """The one from the first station, which is the outfeed of the layout's first machine."""
        if self.placement.rides_between_centres:
            return 0
        outfeed = self.placement.feed_points(self.layout)[1, self.layout.order[0]]
        return int(self.placement.ways.stretch_at(self._stretches, outfeed))

    def _by_station(self, by_stretch: Floats) -> Floats:
        return np.roll(by_stretch, -self._first_stretch)

    def _stations_at(self, positions: Floats) -> Longs:
        stretches = self.placement.ways.stretch_at(self._stretches, positions)
        return (stretches - self._first_stretch) % len(self.stations)

    @cached_property
    def _driving(self) -> float:
        """The least seconds of driving in a period, loaded and empty."""
        placement, stretches = self.placement, self._stretches
        if placement.drives_laps:
            driven = stretches.peak * placement.length
        else:
            driven = placement.travel(self.layout, self.demand)
            driven += placement.ways.empty_travel(stretches)
        return driven / self.settings.loads_per_vehicle / self.vehicles.speed

    @property
    def _passes(self) -> Floats:
        """How many vehicles at least pass each station in a period."""
        room, count = self.settings.loads_per_vehicle, len(self.stations)
        if self.placement.drives_laps:
            return np.full(count, self._stretches.peak / room)
        loads = self._by_station(self._stretches.loads)
        if room == 1:
            return np.maximum(loads, np.roll(loads, 1))
        # A train does not take each load's shortest way, so only a station's own loads are sure.
        sources, _, amounts = self.demand.trips
        return np.bincount(self.feeds[1, sources], amounts, count) / room

    @cached_property
    def _handling(self) -> Floats:
        """Two rows, with the seconds of handling in a period at each infeed and each outfeed."""
        (sources, targets, amounts), size = self.demand.trips, self.placement.size
        setting_down = np.bincount(targets, amounts, size) * self.vehicles.set_down_seconds
        picking_up = np.bincount(sources, amounts, size) * self.vehicles.pick_up_seconds
        return np.stack([setting_down, picking_up])

    def _share_of_period(self, seconds: float) -> float:
        return seconds * self.settings.peak_factor / self.working_seconds


def most_jammed(loops: list[Loop]) -> Loop:
    """The loop whose bottleneck is taken for the largest share of the time."""
    return max(loops, key=lambda loop: loop.bottleneck[1])
