"""Fingerprints of a project's data, which tell whether a saved bound or result still holds.

Project files keep them, so what goes into one must not change from release to release.
"""

import hashlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import astuple
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from solvers.model.demand import Demand
from solvers.model.hall import Hall
from solvers.model.layout import Layout
from solvers.model.problem import PACKED_LOOP
from solvers.model.room import has_room_of_its_own

if TYPE_CHECKING:
    from dcflp_gui.project.project import Project

HALL_DIGITS = 9


def of_problem(project: "Project") -> str:
    """Equal for two projects only if a bound for the one holds for the other."""
    goal = b"" if project.intended_goal.is_plain else repr(_goal_in_use(project)).encode()
    demands = _demands(project.each_demand) if project.demands else b""
    lengths, flows = _numbers(project.lengths), _numbers(project.flows)
    return _digest(_conditions(project), goal, lengths, flows, demands)


def of_demands(project: "Project") -> list[str]:
    """One for each demand's optimum, so that editing a demand keeps what is known of the others."""
    plant = _plant(project)
    return [_digest(plant, _demands([each], weighted=False)) for each in project.each_demand]


def of_plan(project: "Project") -> str:
    """A plan depends on prices and limits, but not on the goal, weights or current layout."""
    goal, homes = project.goal, project.homes
    numbers = [
        *(project.origin, project.settings.price, goal.periods, goal.max_peak, goal.max_moves),
        *project.move_costs,
        *(() if homes is None else homes),
        *_further_prices(project),
    ]
    data = repr([None if each is None else float(each) + 0.0 for each in numbers]).encode()
    return _digest(_plant(project), data, _demands(project.each_demand, weighted=False))


def of_trade_off(question: "Project") -> str:
    """A trade-off depends on the problem without the limit that it varies, and on the baseline."""
    homes = b"" if question.homes is None else _numbers(question.homes)
    return _digest(_plant(question), question.fingerprint.encode(), homes)


def of_simulation(
    project: "Project", layout: Layout, settings: Iterable[object], demands: Sequence[Demand]
) -> str:
    """A simulation depends on these settings and demands, the layout, track and vehicles."""
    vehicles = [float(each) for each in astuple(project.vehicles)] if project.vehicles else None
    placement = project.placement
    text = repr((tuple(settings), vehicles, placement.kind.name, float(placement.length)))
    if placement.has_feed_points or placement.track.shortcuts:
        shortcuts = [(each.start, each.end, each.length) for each in placement.track.shortcuts]
        text += repr(((placement.feeds + 0.0).tolist(), shortcuts))
    if len(demands) > 1:
        text += repr([len(each.trips.amounts) for each in demands])
    columns = (_numbers(column) for each in demands for column in each.trips)
    return _digest(text.encode(), _numbers(layout.positions), *columns)


def _digest(*parts: bytes | memoryview) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part)
    return digest.hexdigest()[:32]


def _numbers(values: NDArray[Any]) -> memoryview:
    """The same bytes on every computer. Adding zero turns -0.0 into 0.0."""
    return np.ascontiguousarray(values + 0.0, dtype="<f8").data


def _plant(project: "Project") -> bytes:
    return _conditions(project) + _numbers(project.lengths).tobytes()


def _demands(demands: Iterable[Demand], *, weighted: bool = True) -> bytes:
    """A hash of the demands' flows and weights, but not of their names."""
    digest = hashlib.sha256()
    for demand in demands:
        digest.update(
            repr((float(demand.weight) if weighted else 0.0, len(demand.trips.amounts))).encode()
        )
        for column, kind in zip(demand.trips, ("<i4", "<i4", "<f8"), strict=True):
            digest.update(np.ascontiguousarray(column, dtype=kind).data)
    return digest.digest()


def _conditions(project: "Project") -> bytes:
    """All that decides which layouts are allowed: the rules, the track, the sides and the hall."""
    rules, unmoved, hall = project.active_rules, project.unmoved, project.hall
    stated = [(rule.kind, rule.machines, rule.value) for rule in rules]
    text = repr((stated, project.origin) if stated else None)
    if (track := project.track.track) != PACKED_LOOP:
        stations = [(each.position, each.max_length) for each in track.stations]
        text += repr((track.kind, track.length, track.blocked, stations))
    if track.shortcuts or project.placement.has_feed_points:
        text += repr(
            (list(map(astuple, track.shortcuts)), (project.placement.feeds + 0.0).tolist())
        )
    if plant := project.cell_plant:
        text += repr([(each.machines, each.kind, each.frontage) for each in plant.cells])
    if has_room_of_its_own(project.placement, hall) or any(rule.side for rule in rules):
        sides = [rule.side for rule in rules], [station.side for station in track.stations]
        text += repr((track.sides, sides, project.usual_sides, unmoved and unmoved.sides))
    return text.encode() + (b"" if hall is None else _hall_key(hall))


def _hall_key(hall: Hall) -> bytes:
    """Positions are rounded, as the last digits of trigonometry differ between computers."""
    path, today = hall.path, hall.today
    parts: list[Any] = [
        np.array(path.vertices),
        [path.outside, hall.width, hall.clearance],
        hall.lengths,
        hall.depths,
    ]
    parts += [[*each.points, each.closed] for each in hall.obstacles]
    if today is not None:
        parts += [today.layout.positions, today.footprints.corners(), today.are_drawn]
    numbers = np.nan_to_num(np.concatenate([np.ravel(part) for part in parts]), nan=-1.0)
    digits = HALL_DIGITS - math.ceil(math.log10(path.length))
    return bytes((numbers.round(digits) + 0.0).astype("<c16").data)


def _goal_in_use(project: "Project") -> list[object]:
    """Only what the value and the limits rest on, so that another price voids no proof."""
    goal, homes = project.intended_goal, project.homes
    numbers = {
        "price": (project.settings.price or 0.0, goal.periods, *_further_prices(project)),
        "move_costs": project.move_costs,
        "baseline": () if homes is None else homes,
    }
    in_use = [(goal.max_peak, goal.max_moves), *(numbers.get(each, ()) for each in goal.needs)]
    return [goal.name, *((np.array(each, dtype=np.float64) + 0.0).tolist() for each in in_use)]


def _further_prices(project: "Project") -> tuple[float, ...]:
    """What money rests on beside loaded travel; nothing if only that has a price."""
    goal, prices = project.goal, []
    if goal.vehicle_price and project.vehicles is not None:
        prices = [goal.vehicle_price, *astuple(project.vehicles)]
    return (goal.driven_price or 0.0, *prices) if goal.driven_price or prices else ()
