"""Fingerprints of a project's data, which tell whether a saved bound or result still holds.

Project files keep them, so what goes into one must not change from release to release.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import astuple

import numpy as np

from dcflp_gui.project.data import ProjectData
from dcflp_gui.project.demands import demands_digest
from dcflp_gui.project.goal_settings import GoalSettings
from solvers import Rule
from solvers.model.numbers import Floats
from solvers.model.problem import PACKED_LOOP


def problem_key(
    project: ProjectData, rules: Sequence[Rule], goal: GoalSettings, homes: Floats | None
) -> str:
    """The fingerprint of all that a bound rests on."""
    digest = hashlib.sha256(_rules_and_track(project, rules))
    if not goal.is_plain:
        digest.update(repr(_goal_in_use(project, goal, homes)).encode())
    for values in (project.lengths, project.flows):
        # Adding zero turns -0.0 into 0.0.
        digest.update(np.ascontiguousarray(values + 0.0, dtype="<f8").data)
    if project.demands:
        digest.update(demands_digest(project.each_demand))
    return digest.hexdigest()[:32]


def plant_key(project: ProjectData, rules: Sequence[Rule], data: bytes) -> str:
    """The fingerprint of the lengths, the track, the rules and this further `data`."""
    lengths = np.ascontiguousarray(project.lengths, dtype="<f8").tobytes()
    return hashlib.sha256(_rules_and_track(project, rules) + lengths + data).hexdigest()[:32]


def _rules_and_track(project: ProjectData, rules: Sequence[Rule]) -> bytes:
    stated = [(rule.kind, rule.machines, rule.value) for rule in rules]
    text = repr((stated, project.origin) if stated else None)
    if (track := project.track.track) != PACKED_LOOP:
        stations = [(each.position, each.max_length) for each in track.stations]
        text += repr((track.kind, track.length, track.blocked, stations))
    if plant := project.cell_plant:
        text += repr([(each.machines, each.kind, each.frontage) for each in plant.cells])
    return text.encode()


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
