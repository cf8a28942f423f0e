"""A fleet's first run once more, event for event, to be looked at as it goes."""

from typing import NamedTuple

import numpy as np

from dcflp_gui.simulation.loop import Loop
from dcflp_gui.simulation.model import SimulationRun, calls
from solvers.model.numbers import Flags, Floats, Longs

# A step takes no more events than these, and rather falls behind than holds up the window.
EVENTS_A_STEP = 2000


class Snapshot(NamedTuple):
    """Each vehicle's position on the track, loads and state, and each machine's queue."""

    seconds: float
    positions: Floats
    loads: Longs
    is_handling: Flags
    queues: Longs
    delivered: int


class Replay:
    def __init__(self, loop: Loop, vehicles: int) -> None:
        self.loop, self._run, self._now = loop, SimulationRun(loop, vehicles, calls(loop, 0)), 0
        # Machines that face each other share a queue. It is shown at the one that sends more.
        trips = loop.demand.trips
        ranking = np.argsort(-np.bincount(trips.sources, trips.amounts, loop.placement.size))
        self._senders = ranking[np.unique(loop.station_of[ranking], return_index=True)[1]]

    def advance(self, seconds: float) -> None:
        """Let so much time pass in the plant."""
        environment, goal = self._run.environment, self._now + int(seconds / self.loop.tick_seconds)
        for _ in range(EVENTS_A_STEP):
            if environment.peek() > goal:
                self._now = goal
                return
            environment.step()
        self._now = self._run.now

    @property
    def moment(self) -> Snapshot:
        loop, run, layout = self.loop, self._run, self.loop.layout
        ticks = np.array([each % loop.lap for each in run.traffic.positions(self._now)])
        first = layout.positions[layout.order[0]]
        queues = np.zeros(len(layout.order), dtype=np.int64)
        queues[self._senders] = [len(queue) for queue in run.queues]
        return Snapshot(
            self._now * loop.tick_seconds,
            (first + ticks * loop.tick_length) % loop.placement.length,
            np.array([len(each.cargo) for each in run.traffic.vehicles]),
            np.array([each.halt is not None for each in run.traffic.vehicles]),
            queues,
            run.tally.delivered,
        )
