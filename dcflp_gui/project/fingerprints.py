"""Fingerprints of a project's data, which tell whether a saved bound or result still holds.

Project files keep them, so what goes into one must not change from release to release.
"""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import astuple
from typing import Any

import numpy as np

from dcflp_gui.project.data import ProjectData
from dcflp_gui.project.demands import demands_digest
from dcflp_gui.project.goal_settings import GoalSettings
from solvers import Rule
from solvers.model.hall import Hall
from solvers.model.layout import Layout
from solvers.model.numbers import Floats
from solvers.model.problem import PACKED_LOOP
from solvers.model.room import has_room_of_its_own

HALL_DIGITS = 9


def problem_key(
    project: ProjectData, conditions: bytes, goal: GoalSettings, homes: Floats | None
) -> str:
    """The fingerprint of all that a bound rests on."""
    digest = hashlib.sha256(conditions)
    if not goal.is_plain:
        digest.update(repr(_goal_in_use(project, goal, homes)).encode())
    for values in (project.lengths, project.flows):
        # Adding zero turns -0.0 into 0.0.
        digest.update(np.ascontiguousarray(values + 0.0, dtype="<f8").data)
    if project.demands:
        digest.update(demands_digest(project.each_demand))
    return digest.hexdigest()[:32]


def plant_key(project: ProjectData, conditions: bytes, data: bytes) -> str:
    """The fingerprint of the lengths, the `conditions_key` and this further `data`."""
    lengths = np.ascontiguousarray(project.lengths, dtype="<f8").tobytes()
    return hashlib.sha256(conditions + lengths + data).hexdigest()[:32]


def conditions_key(
    project: ProjectData, rules: Sequence[Rule], unmoved: Layout | None, hall: Hall | None
) -> bytes:
    """All that decides which layouts are allowed: the rules, the track, the sides and the hall."""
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


def _goal_in_use(project: ProjectData, goal: GoalSettings, homes: Floats | None) -> list[object]:
    """Only what the value and the limits rest on, so that another price voids no proof."""
    numbers = {
        "price": (project.settings.price or 0.0, goal.periods, *further_prices(project)),
        "move_costs": project.move_costs,
        "baseline": () if homes is None else homes,
    }
    in_use = [(goal.max_peak, goal.max_moves), *(numbers.get(each, ()) for each in goal.needs)]
    return [goal.name, *((np.array(each, dtype=np.float64) + 0.0).tolist() for each in in_use)]


def further_prices(project: ProjectData) -> tuple[float, ...]:
    """What money rests on beside loaded travel; nothing if only that has a price."""
    goal, prices = project.goal, []
    if goal.vehicle_price and project.vehicles is not None:
        prices = [goal.vehicle_price, *astuple(project.vehicles)]
    return (goal.driven_price or 0.0, *prices) if goal.driven_price or prices else ()
