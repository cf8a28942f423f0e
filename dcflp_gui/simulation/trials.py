"""The figures of one fleet: what it can carry at most, and how loads wait for it."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import stdtrit

from dcflp_gui.project.records import PRECISION, Estimate, Fleet, Shares
from dcflp_gui.simulation.loop import Loop
from dcflp_gui.simulation.model import Check, SimulationRun, calls, calls_in_proportion, first_calls
from solvers.model.goal import SECONDS_AN_HOUR
from solvers.model.numbers import Floats, Longs

# With fewer runs, a fitted slope adds more noise than it takes away.
RUNS_FOR_A_SLOPE = 8

LEAST_BACKLOG = 200
# A capacity run has batches of so many backlogs. The first few let the backlog find the bottleneck.
BACKLOGS_A_BATCH, SETTLING_BATCHES, BATCHES = 4, 3, 8
# Each try has four times the backlog and length of the last. It settles the matter if the capacity
# is further from the load than its interval and this allowance for the backlog's being finite.
ALLOWANCES = (0.015, 0.004, 0.0)

LEAST_RUNS = 10
# A queue forgets its empty start within a few times 1 / (1 - utilisation)^2 loads.
WARM_UP_FACTOR, LEAST_WARM_UP, LONGEST_WARM_UP = 4, 256, 16_384
WARM_UPS_A_RUN = 6
# Waits are counted in bins 0.5 % wide, in ticks, so that memory does not grow with the runs.
BINS_TO_E, BINS = 200, 40_000


def mean_of(values: Sequence[float], controls: Sequence[float] = ()) -> Estimate:
    """With Student's interval. `controls` has for each run a figure whose true mean is zero.

    The estimate is then where the least-squares line of values against controls meets zero.
    """
    count, sample = len(values), np.array(values)
    mean, freedom, leverage = float(sample.mean()), count - 1, 1 / count
    errors = sample - mean
    if len(controls) >= RUNS_FOR_A_SLOPE and np.ptp(controls):
        offset = float(np.mean(controls))
        centred = np.array(controls) - offset
        squares = float(centred @ centred)
        slope = float(centred @ errors) / squares
        mean, errors = max(0.0, mean - slope * offset), errors - slope * centred
        freedom, leverage = count - 2, leverage + offset**2 / squares
    if not freedom:
        return Estimate(mean)
    deviation = math.sqrt(float(errors @ errors) / freedom * leverage)
    return Estimate(mean, float(stdtrit(freedom, 0.975)) * deviation)


def bad_luck(loop: Loop, times: Floats, flows: Longs, utilisation: float, warm_up: int) -> float:
    """How much longer than on average these calls would wait for one server that is as busy.

    That average is known (Pollaczek-Khinchine), and the fleet suffers from the same bursts.
    """
    shares = loop.demand.trips.amounts / loop.demand.total
    services = loop.work * utilisation / (float(loop.work @ shares) or 1.0)
    # Lindley's recursion: a wait is how far this walk stands above its lowest point so far.
    served = services[flows]
    walk = np.cumsum(served) - served - times
    waits = (walk - np.minimum.accumulate(walk))[warm_up:]
    return float(waits.mean() - services**2 @ shares / (2 * (1 - utilisation)))


def capacity(loop: Loop, vehicles: int, check: Check) -> Estimate:
    """What the fleet carries while loads always wait, in their true mix, as a share of the load."""
    backlog = max(LEAST_BACKLOG, 2 * _on_board(loop, vehicles), len(loop.stations))
    for allowance in ALLOWANCES:
        run = SimulationRun(loop, vehicles, calls_in_proportion(loop), backlog)
        run.advance((1 + SETTLING_BATCHES * BACKLOGS_A_BATCH) * backlog, check)
        paces = []
        for _ in range(BATCHES):
            run.reset_statistics()
            run.advance(BACKLOGS_A_BATCH * backlog, check)
            paces.append(
                max(1, run.now - run.statistics.start) / run.statistics.called / loop.call_interval
            )
        pace = mean_of(paces)
        margin = pace.margin or 0.0
        if abs(pace.value - 1) > margin + allowance or loop.is_surely_too_small(vehicles):
            break
        backlog *= 4
    return Estimate(1 / pace.value, margin / pace.value**2)


class Trial:
    """Independent runs of one fleet. Run number k has the same calls in every trial."""

    def __init__(self, loop: Loop, vehicles: int, check: Check) -> None:
        self._loop, self.vehicles = loop, vehicles
        self.capacity = capacity(loop, vehicles, check)
        self.keeps_up = self.capacity.value > 1 and not loop.is_surely_too_small(vehicles)
        self._warm_up = LEAST_WARM_UP
        relaxation = 1 / (1 - 1 / self.capacity.value) ** 2 if self.keeps_up else 0
        needed = WARM_UP_FACTOR * max(relaxation, _on_board(loop, vehicles))
        while self._warm_up < min(needed, LONGEST_WARM_UP):
            self._warm_up *= 2
        self._means: list[float] = []
        self._percentiles: list[float] = []
        self._controls: list[float] = []
        self._bins = np.zeros(BINS, dtype=np.int64)
        self._longest = np.zeros(len(loop.stations), dtype=np.int64)
        self._called = self._delivered = self._travel = 0
        self._called_travel = 0.0
        self._ticks = self._loaded = self._handling = self._blocked = 0

    @property
    def runs(self) -> int:
        return len(self._means)

    @property
    def loads(self) -> int:
        """How many loads have been simulated, which is what the runs have cost."""
        return self._called

    @property
    def mean_wait(self) -> Estimate:
        """The mean wait in seconds. There must have been a run."""
        return self._estimate(self._means)

    @property
    def is_precise(self) -> bool:
        """Whether more runs would tell nothing that is asked for."""
        if self.runs < LEAST_RUNS:
            return False
        return not self.keeps_up or self.mean_wait.is_within(PRECISION)

    def add_run(self, check: Check) -> None:
        """Simulate one more run. If `check` ends it, nothing of it is counted."""
        loop, number, loads = self._loop, self.runs, WARM_UPS_A_RUN * self._warm_up
        run = SimulationRun(loop, self.vehicles, calls(loop, number))
        run.advance(self._warm_up, check)
        run.reset_statistics()
        run.advance(loads, check)
        statistics = run.statistics
        # Where no load was picked up at all, each has waited for as long as the run.
        waits = np.array(statistics.waits or [run.now - statistics.start], dtype=np.float64)
        self._means.append(float(waits.mean()) * loop.tick_seconds)
        self._percentiles.append(float(np.percentile(waits, 95)) * loop.tick_seconds)
        times, flows = first_calls(loop, number, self._warm_up + loads)
        self._called_travel += float(loop.rides[flows[self._warm_up :]].sum())
        if self.keeps_up and not loop.settings.even_calls:
            utilisation = 1 / self.capacity.value
            self._controls.append(bad_luck(loop, times, flows, utilisation, self._warm_up))
        bins = np.minimum(np.rint(np.log1p(waits) * BINS_TO_E), BINS - 1).astype(np.int64)
        self._bins += np.bincount(bins, minlength=BINS)
        self._longest = np.maximum(self._longest, statistics.longest_queues)
        self._called += statistics.called
        self._delivered += statistics.delivered
        self._travel += statistics.travel
        self._ticks += run.now - statistics.start
        self._loaded += statistics.loaded
        self._handling += statistics.handling
        self._blocked += run.traffic.blocked

    def fleet(self) -> Fleet:
        """The figures so far. There must have been a run."""
        loop = self._loop
        # Periods are measured by what called, so that a run's luck in that does not show.
        periods = self._called / loop.loads_a_period
        cost = float(loop.rides @ loop.demand.trips.amounts) * loop.settings.peak_factor
        counted = (self._loaded, self._handling, self._blocked)
        # What was under way when a run's count began can make a little more than the whole.
        whole = max(1, self._ticks * self.vehicles, sum(counted))
        loaded, handling, blocked = (ticks / whole for ticks in counted)
        return Fleet(
            vehicles=self.vehicles,
            keeps_up=self.keeps_up,
            capacity=self.capacity,
            mean_wait=self.mean_wait,
            wait_95=self._wait_95(),
            delivered=self._delivered / periods,
            loaded_travel=self._travel * loop.tick_length * cost / (self._called_travel or 1.0),
            shares=Shares(loaded, (whole - sum(counted)) / whole, handling, blocked),
            longest_queues=tuple(self._longest[loop.feeds[1]].tolist()),
            runs=self.runs,
            hours=self._ticks * loop.tick_seconds / SECONDS_AN_HOUR,
            demand=loop.demand_index,
        )

    def _wait_95(self) -> Estimate:
        """The wait that 95 % of all loads keep within, with an interval from the single runs."""
        counts = np.cumsum(self._bins)
        pooled = np.expm1(np.searchsorted(counts, 0.95 * counts[-1]) / BINS_TO_E)
        own = self._estimate(self._percentiles)
        correction = own.value / (float(np.mean(self._percentiles)) or 1.0)
        return Estimate(float(pooled) * self._loop.tick_seconds * correction, own.margin)

    def _estimate(self, values: list[float]) -> Estimate:
        estimate = mean_of(values, self._controls)
        return estimate if self.keeps_up else Estimate(estimate.value)


def _on_board(loop: Loop, vehicles: int) -> int:
    return vehicles * loop.settings.loads_per_vehicle
