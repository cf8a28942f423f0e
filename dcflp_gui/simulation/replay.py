"""A fleet's first run once more, event for event, to be looked at as it goes."""

from typing import NamedTuple

import numpy as np

from dcflp_gui.simulation.loop import Loop
from dcflp_gui.simulation.model import SimulationRun, calls
from dcflp_gui.simulation.traffic import MAIN_TRACK
from solvers.model.numbers import Flags, Floats, Longs

# A step takes no more events than these, and rather falls behind than holds up the window.
EVENTS_A_STEP = 2000


class Snapshot(NamedTuple):
    """Each vehicle's place, loads and state, and the queue at each machine's outfeed.

    A vehicle is on `MAIN_TRACK` or on one of the `shortcuts`, where positions count from its start.
    """

    seconds: float
    shortcuts: Longs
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
        self._outfeeds, firsts = np.unique(loop.feeds[1, ranking], return_index=True)
        self._senders = ranking[firsts]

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
        loop, run = self.loop, self._run
        shortcuts, ticks = np.array(run.traffic.whereabouts(self._now)).T
        along = ticks * loop.tick_length
        on_main_track = (loop.positions[0] + along) % loop.placement.length
        queues = np.zeros(loop.placement.size, dtype=np.int64)
        queues[self._senders] = [len(run.queues[station]) for station in self._outfeeds]
        return Snapshot(
            self._now * loop.tick_seconds,
            shortcuts,
            np.where(shortcuts == MAIN_TRACK, on_main_track, along),
            np.array([len(each.cargo) for each in run.traffic.vehicles]),
            np.array([each.halt is not None for each in run.traffic.vehicles]),
            queues,
            run.statistics.delivered,
        )
