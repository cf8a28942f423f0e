"""The figures of one layout: positions, distances, loads, loaded travel, and vehicles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dcflp_gui.project.parts import Layout
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import digits_text, percent_text
from solvers import Problem
from solvers.arrays import Floats
from solvers.problem import centres_along, without_noise

SECONDS_AN_HOUR = 3600


def loop_length(project: Project) -> float:
    return without_noise(math.fsum(project.lengths.tolist()))


def centres(project: Project, order: Sequence[int]) -> Floats:
    """For each machine, how far its centre lies clockwise from that of the first in `order`."""
    return centres_along(project.lengths, np.array(order, dtype=np.int64))


def distances(project: Project, order: Sequence[int]) -> Floats:
    """The clockwise distance from the centre of each machine to that of each other."""
    along = centres(project, order)
    return (along[None, :] - along[:, None]) % loop_length(project)


def loaded_travel(project: Project, order: Sequence[int]) -> float:
    return Problem(project.lengths, project.flows).cost(order) if project.machines else 0.0


def loads(project: Project, order: Sequence[int]) -> Floats:
    """The flow over the stretch after each place of `order`."""
    flows, machines = project.flows, np.array(order, dtype=np.int64)
    places = np.argsort(machines)
    # What passes the end of the order goes to an earlier place; each machine then adds what it
    # sends and takes off what it receives.
    passing_the_end = flows.sum(where=places[:, None] > places[None, :])
    sent = (flows.sum(axis=1) - flows.sum(axis=0))[machines]
    stretches: Floats = np.maximum(passing_the_end + np.cumsum(sent), 0.0)
    return stretches


def row_loads(project: Project, order: Sequence[int]) -> Floats:
    """As a straight row: the flow, both ways together, over the stretch after each place."""
    flows = project.flows[np.ix_(order, order)]
    rightwards = np.triu(flows + flows.T)
    stretches: Floats = np.maximum(np.cumsum(rightwards.sum(axis=1) - rightwards.sum(axis=0)), 0.0)
    stretches[-1] = 0.0
    return stretches


def broken_rules(project: Project, order: Sequence[int]) -> list[int]:
    """The indices in `project.rules` of the rules that are on and that this layout breaks."""
    if not project.active_rules:
        return []
    machines = np.roll(order, -order.index(project.origin))
    places, along = np.argsort(machines), centres_along(project.lengths, machines)
    length = loop_length(project)
    return [
        index
        for index, rule in enumerate(project.stated_rules)
        if project.rules[index].enabled and not rule.holds(places, along, project.lengths, length)
    ]


def baseline(project: Project) -> Layout | None:
    """What savings are measured against: the chosen layout, or else the machine list's order."""
    return project.baseline_layout


@dataclass(frozen=True)
class Driving:
    """A lower estimate of the driving in a period: it leaves out blocking, queues and charging.

    Vehicles drive whole laps and carry one load, so they drive at least as many laps as the
    busiest stretch has loads. `vehicles` is not rounded, and None without vehicle data.
    """

    laps: float
    driven_travel: float
    empty_share: float
    vehicles: float | None

    @property
    def whole_vehicles(self) -> int | None:
        """Rounded up, but not for noise in the last digits."""
        return None if self.vehicles is None else math.ceil(round(self.vehicles, 9))

    @property
    def vehicles_text(self) -> str:
        """The whole number that is needed at least, and for how much of their time they work."""
        count = self.whole_vehicles
        if not self.vehicles or not count:
            return "–"
        each = "each " if count > 1 else ""
        return f"{digits_text(count)}, {each}{percent_text(self.vehicles / count)} busy"


def driving(project: Project, order: Sequence[int]) -> Driving:
    peak_load = float(loads(project, order).max(initial=0.0))
    driven = peak_load * loop_length(project)
    empty_share = max(0.0, 1 - loaded_travel(project, order) / driven) if driven else 0.0
    fleet = project.vehicles
    if fleet is None:
        return Driving(peak_load, driven, empty_share, None)
    handling = float(project.flows.sum()) * (fleet.pick_up_seconds + fleet.set_down_seconds)
    available = fleet.period_hours * SECONDS_AN_HOUR * fleet.availability
    return Driving(peak_load, driven, empty_share, (driven / fleet.speed + handling) / available)
