"""Whether the machines that rules hold on their spots leave room: for each other, and the rest."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from solvers.arrays import Floats, Longs
from solvers.placements import FreeTrack, placement_on
from solvers.placements.filling import nearest_fillings
from solvers.placements.placement import BY_INDEX, Naming
from solvers.problem import Problem


def lack_of_room(problem: Problem, rules: Iterable[int], naming: Naming = BY_INDEX) -> str | None:
    """Where, and by how much, there is no room under the rules with these indices."""
    placement, conditions = problem.placement, [problem.conditions[index] for index in rules]
    spots = {each.machine: each.spot for each in conditions if each.spot is not None}
    if not spots or problem.cells:
        return None
    if placement.has_origin and not placement.has_positions:
        spots.setdefault(problem.origin, 0.0)
    held, positions = np.array(list(spots)), np.array(list(spots.values()))
    track = replace(problem.track, length=placement.length)
    own = Naming([naming.machines([machine]) for machine in held], naming.unit)
    alone = placement_on(track, problem.lengths[held])
    for misfit in alone.misfits(alone.layout(range(len(held)), positions), own):
        return misfit.text
    others = np.setdiff1d(np.arange(problem.size), held)
    if not isinstance(alone, FreeTrack) or not len(others):
        return None
    halves = problem.lengths[held] / 2
    bays = alone.bays_beside(zip(positions - halves, positions + halves, strict=True))
    if not placement.has_positions:
        return _unfilled(problem, bays, others, naming)
    lack = FreeTrack(track, problem.lengths, problem.origin).lack_of_room_in(bays, others, naming)
    return lack and f"with {naming.machines(held)} held in place, {lack}"


def _unfilled(problem: Problem, bays: Floats, others: Longs, naming: Naming) -> str | None:
    """On a packed track, some of the other machines must fill each bay exactly."""
    fillings = nearest_fillings(problem.lengths[others], bays[:, 1] - bays[:, 0])
    for (start, end), sums in zip(bays, fillings or (), strict=False):
        nearest = min(sums, key=lambda width: abs(width - (end - start)))
        if abs(nearest - (end - start)) > 4 * problem.placement.slack:
            return (
                f"the track is packed, and no machines fill the {naming.length(end - start)} from "
                f"{naming.length(start % problem.loop_length)} on exactly: the nearest is "
                f"{naming.length(nearest)}"
            )
    return None
