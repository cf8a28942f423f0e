"""The loop as the simulation sees it, and what can be said of it without a run."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dcflp_gui.project.project import Project
from dcflp_gui.project.simulated import chosen_demand, simulated_demands
from dcflp_gui.project.simulation import MAX_VEHICLES, SimulationSettings
from dcflp_gui.project.wording import number_text
from solvers import InputError, Vehicles
from solvers.model.demand import Demand
from solvers.model.goal import SECONDS_AN_HOUR
from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats, Longs
from solvers.model.placements import Placement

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


@dataclass(frozen=True, eq=False)
class Loop:
    """A station is a machine's centre. Two machines that face each other share one.

    Runs count both length and time in whole ticks, and a vehicle drives one tick in one tick. So no
    rounding decides which of two vehicles comes first.
    """

    placement: Placement
    layout: Layout
    demand: Demand
    vehicles: Vehicles
    settings: SimulationSettings
    demand_index: int | None = None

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
        loop = loops[0]
        if (count := settings.vehicles or 1) > loop.most_vehicles:
            unit = project.settings.length_unit
            raise InputError(
                f"a fleet of {count} does not fit on the loop: with a least distance of "
                f"{number_text(settings.min_distance, unit)}, its "
                f"{number_text(loop.placement.length, unit)} leave room for "
                f"{loop.most_vehicles or 'none'} to move"
            )
        return sorted(loops, key=lambda each: -each.busy_vehicles)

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
        stretches = np.rint(self.placement.stretches(self.layout) / self.tick_length)
        ticks = np.cumsum(np.maximum(stretches[self._leads_on][:-1], 1), dtype=np.int64)
        return [0, *ticks.tolist()]

    @cached_property
    def station_of(self) -> Longs:
        """For each machine, the number of its station."""
        passed: Longs = np.append(0, np.cumsum(self._leads_on[:-1]))
        return passed[self.layout.places] % len(self.stations)

    @cached_property
    def _leads_on(self) -> Flags:
        """For each place, whether the next one is at another station."""
        has_length = self.placement.stretches(self.layout) > 0
        return has_length | (not self.placement.has_both_sides)

    @cached_property
    def lap(self) -> int:
        return max(round(self.placement.length / self.tick_length), self.stations[-1] + 1)

    @cached_property
    def gap(self) -> int:
        """The least distance between vehicles. It is at least a tick, which keeps them in order."""
        return max(1, round(self.settings.min_distance / self.tick_length))

    @property
    def most_vehicles(self) -> int:
        """The largest fleet that leaves some of the loop free."""
        return min(MAX_VEHICLES, (self.lap - 1) // self.gap)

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
        driving = self._laps * self.placement.length / self.vehicles.speed
        return self._share_of_period(driving + float(self._handling.sum()))

    @property
    def lower_estimate(self) -> int:
        return max(1, math.ceil(round(self.busy_vehicles, 9)))

    @cached_property
    def bottleneck(self) -> tuple[int, float]:
        """The machine whose piece of track is taken longest, and for at least what share of time.

        Each lap takes it for the least distance, and without sidings so does all handling there.
        """
        passing = self._laps * self.settings.min_distance / self.vehicles.speed
        if self.settings.sidings:
            return self.layout.order[int(self._loads.argmax())], self._share_of_period(passing)
        at_station = np.bincount(self.station_of, self._handling)[self.station_of]
        machine = int(np.where(at_station == at_station.max(), self._handling, -1.0).argmax())
        return machine, self._share_of_period(passing + float(at_station[machine]))

    @cached_property
    def rides(self) -> Floats:
        """How far a load of each flow has to go, by the layout."""
        trips, positions = self.demand.trips, self.layout.positions
        offsets = positions[trips.targets] - positions[trips.sources]
        rides: Floats = self.placement.kind.distance(offsets, self.placement.length)
        return rides

    @cached_property
    def work(self) -> Floats:
        """The vehicle seconds that a load of each flow adds to the lower estimate."""
        trips, places, size = self.demand.trips, self.layout.places, self.placement.size
        starts, ends = places[trips.sources], places[trips.targets]
        busiest = np.where(self._leads_on, self._loads, -1.0).argmax()
        crosses_peak = (busiest - starts) % size < (ends - starts) % size
        crosses_peak &= self.station_of[trips.sources] != self.station_of[trips.targets]
        lap = self.placement.length / self.vehicles.speed / self.settings.loads_per_vehicle
        handling = self.vehicles.pick_up_seconds + self.vehicles.set_down_seconds
        work: Floats = handling + lap * crosses_peak
        return work

    def is_surely_too_small(self, vehicles: int) -> bool:
        """Whether arithmetic alone shows that so many cannot keep up."""
        return vehicles <= round(self.busy_vehicles, 9) or self.bottleneck[1] >= 1

    @cached_property
    def _loads(self) -> Floats:
        return self.placement.loads(self.layout, self.demand)

    @property
    def _laps(self) -> float:
        return float(self._loads.max()) / self.settings.loads_per_vehicle

    @cached_property
    def _handling(self) -> Floats:
        """The seconds of handling at each machine in a period."""
        (sources, targets, amounts), size = self.demand.trips, self.placement.size
        handling: Floats = (
            np.bincount(sources, amounts, size) * self.vehicles.pick_up_seconds
            + np.bincount(targets, amounts, size) * self.vehicles.set_down_seconds
        )
        return handling

    def _share_of_period(self, seconds: float) -> float:
        return seconds * self.settings.peak_factor / self.working_seconds


def most_jammed(loops: list[Loop]) -> Loop:
    """The loop whose bottleneck is taken for the largest share of the time."""
    return max(loops, key=lambda loop: loop.bottleneck[1])
