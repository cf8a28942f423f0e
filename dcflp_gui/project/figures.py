"""The figures of one layout: distances, loads, loaded travel, what it breaks, and vehicles."""

import math
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import digits_text, percent_text
from solvers.arrays import Floats
from solvers.demand import Demand, shares_of
from solvers.layout import Layout
from solvers.numbers import without_noise
from solvers.placements.placement import Misfit, Part, Placement

SECONDS_AN_HOUR = 3600
# Many panels ask for the travel of the same few layouts, which at 2,000 machines is felt each time.
REMEMBERED_TRAVELS = 4
_TRAVELS: WeakKeyDictionary[Demand, tuple[tuple[Placement, Layout, float], ...]] = (
    WeakKeyDictionary()
)


def track_length(project: Project) -> float:
    return without_noise(project.placement.length)


def distances(project: Project, layout: Layout) -> Floats:
    """How far a load rides from the centre of each machine to that of each other."""
    return project.placement.distances(layout)


def loaded_travel(project: Project, layout: Layout) -> float:
    """Of several demands, the weighted mean."""
    demand = project.demand
    known = _TRAVELS.get(demand, ())
    for placement, seen, travel in known:
        if placement is project.placement and seen == layout:
            return travel
    travel = project.placement.travel(layout, demand)
    _TRAVELS[demand] = ((project.placement, layout, travel), *known[: REMEMBERED_TRAVELS - 1])
    return travel


def costs(project: Project, layout: Layout) -> list[float]:
    """The loaded travel of each demand."""
    return [project.placement.travel(layout, demand) for demand in project.each_demand]


def loads(project: Project, layout: Layout) -> Floats:
    """The flow, both ways together, over the stretch after each machine of the order."""
    return project.placement.loads(layout, project.demand)


def shown_loads(project: Project, layout: Layout) -> Floats:
    """Those of the demand on screen."""
    return loads(project if project.demands.shows_mean else project.shown, layout)


def peak_load(project: Project, layout: Layout) -> float:
    """The largest on any stretch, in any demand."""
    return max(project.placement.peak(layout, demand) for demand in project.each_demand)


def broken_rules(project: Project, layout: Layout) -> list[int]:
    """The indices in `project.rules` of the rules that are on and that this layout breaks."""
    return [
        index
        for index, rule in enumerate(project.stated_rules)
        if project.rules[index].enabled and not rule.condition(project.placement).holds(layout)
    ]


def misfits(project: Project, layout: Layout) -> list[Misfit]:
    """Machines that overlap, stand on a blocked stretch, or are too long for their station."""
    placement = project.placement
    return placement.misfits(layout, project.naming) if placement.has_positions else []


def is_allowed(project: Project, layout: Layout) -> bool:
    return not (broken_rules(project, layout) or misfits(project, layout))


@dataclass(frozen=True)
class Driving:
    """A lower estimate of the driving in a period: it leaves out blocking, queues and charging.

    Vehicles carry one load, and drive empty from where loads end to where others begin. On a
    one-way loop that makes as many laps as the `peak_load`. `vehicles` is not rounded, and None
    without vehicle data. Of several demands, travel is the mean, and peak and vehicles the largest.
    """

    peak_load: float
    loaded_travel: float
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


def driving(project: Project, layout: Layout) -> Driving:
    placement, demands, fleet = project.placement, project.each_demand, project.vehicles
    peaks = [placement.peak(layout, demand) for demand in demands]
    loaded = loaded_travel(project, layout)
    if project.cells:
        each_driven = [sum(map(_driven_on, placement.parts(layout, each))) for each in demands]
    elif placement.kind.two_way:
        both = zip(costs(project, layout) if project.demands else [loaded], demands, strict=True)
        each_driven = [cost + _least_empty_travel(placement, layout, each) for cost, each in both]
    else:
        each_driven = [peak * track_length(project) for peak in peaks]
    driven = float(shares_of(demands) @ each_driven)
    empty_share = max(0.0, 1 - loaded / driven) if driven else 0.0
    if fleet is None:
        return Driving(max(peaks), loaded, driven, empty_share, None)
    seconds = max(
        travel / fleet.speed + demand.total * (fleet.pick_up_seconds + fleet.set_down_seconds)
        for travel, demand in zip(each_driven, demands, strict=True)
    )
    available = fleet.period_hours * SECONDS_AN_HOUR * fleet.availability
    return Driving(max(peaks), loaded, driven, empty_share, seconds / available)


def _driven_on(part: Part) -> float:
    """On one track of a plant of cells. Vehicles may pass the gates, loaded or empty."""
    track, layout, demand = part
    if track.kind.two_way:
        return track.travel(layout, demand) + _least_empty_travel(track, layout, demand)
    return track.peak(layout, demand) * track.length


def _least_empty_travel(placement: Placement, layout: Layout, demand: Demand) -> float:
    """Where both ways are open, each stretch must bring back what has piled up beyond it.

    Round a loop, any constant can be added to that. The weighted median makes the sum least.
    """
    stretches, surplus = placement.stretches(layout), np.cumsum(demand.surplus[layout.machines])
    if placement.kind.closed and len(surplus):
        ranking = np.argsort(surplus)
        middle = np.searchsorted(np.cumsum(stretches[ranking]), stretches.sum() / 2)
        surplus -= surplus[ranking[middle]]
    return float(stretches @ np.abs(surplus))
