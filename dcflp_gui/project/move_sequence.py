"""The steps in which a crew gets from one layout to another, never onto a place that is taken."""

import heapq
import math
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from dcflp_gui.project.comparison import Comparison
from solvers.model.evaluation import Evaluation
from solvers.model.hall import Shapes
from solvers.model.numbers import Flags, Longs

# For each machine that moves, the others that move and stand on some of its new place.
Blockers = dict[int, set[int]]


class Action(StrEnum):
    MOVE = "Move"
    PARK = "Park"
    RETURN = "Bring back"


class CrewStep(NamedTuple):
    """One step for the crew. A parked machine stands off the track until it is brought back."""

    action: Action
    machine: int


def move_sequence(comparison: Comparison) -> list[CrewStep]:
    """The steps from the baseline to the other layout; none if they cannot be told.

    That is so with cells, and for two tracks that are not both drawn on the floor. A machine is
    parked only when none can move, and none is parked that need not be. Which to park is a feedback
    vertex set of the blockers. It is minimal, not always the least. Machines that are cheap to move
    are preferred, or short ones where a cost is not known.
    """
    before, after = comparison.before, comparison.after
    problem, moving = after.problem, np.flatnonzero(after.moved)
    overlaps = []
    if problem.hall is not None and before.problem.hall is not None:
        overlaps.append(_overlaps_on_floor(before, after, moving))
    if comparison.keeps_positions and not problem.cells:
        overlaps.append(_overlaps_along_track(before, after, moving))
    if not overlaps:
        return []
    in_the_way = np.any(overlaps, axis=0)
    np.fill_diagonal(in_the_way, False)
    both = zip(moving.tolist(), in_the_way, strict=True)
    blockers = {machine: set(moving[row].tolist()) for machine, row in both}
    costs = problem.stated_move_costs
    efforts = (problem.lengths if np.isnan(costs[moving]).any() else costs).tolist()
    places = after.layout.places.tolist()
    parked = [each for action, each in _steps(blockers, efforts, places) if action is Action.PARK]
    needed = set(parked)
    for machine in sorted(parked, key=lambda each: -efforts[each]):
        if not _waits_for_itself(machine, blockers, needed - {machine}):
            needed.remove(machine)
    return _steps(blockers, efforts, places, needed)


def most_parked(steps: Iterable[CrewStep]) -> int:
    """How many machines stand off the track at the same time, at most."""
    changes = [(action is Action.PARK) - (action is Action.RETURN) for action, _ in steps]
    return int(np.cumsum([0, *changes]).max())


def _overlaps_along_track(before: Evaluation, after: Evaluation, moving: Longs) -> Flags:
    """For each two moving machines, whether the second stands on the first one's new place."""
    placement, old, new = after.problem.placement, before.layout, after.layout
    apart = np.abs(new.positions[moving, None] - old.positions[moving])
    if placement.kind.closed:
        apart = np.minimum(apart, placement.length - apart)
    halves = placement.lengths[moving] / 2
    needed = halves[:, None] + halves if placement.takes_clearance else 2 * placement.slack
    overlaps: Flags = apart < needed - placement.slack
    if placement.has_both_sides or before.problem.placement.has_both_sides:
        overlaps &= new.inside[moving, None] == old.inside[moving]
    return overlaps


def _overlaps_on_floor(before: Evaluation, after: Evaluation, moving: Longs) -> Flags:
    """For each two moving machines, whether the second's footprint is on the first's new one."""

    def shapes(evaluation: Evaluation) -> Shapes:
        hall, layout = evaluation.problem.hall, evaluation.layout
        assert hall is not None
        prints = hall.footprints(layout.positions, layout.inside)[moving]
        return Shapes.of_rectangles(prints.corners(hall.margin, hall.clearance))

    overlaps = np.zeros((len(moving), len(moving)), dtype=np.bool_)
    overlaps[tuple(shapes(before).tree.query(shapes(after).geometries, "intersects"))] = True
    return overlaps


def _steps(
    blockers: Blockers, efforts: list[float], places: list[int], may_park: set[int] | None = None
) -> list[CrewStep]:
    """Order the steps. Of the machines whose new place is free, the parked ones go first."""
    waiting = {machine: set(others) for machine, others in blockers.items()}
    blocked: Blockers = {machine: set() for machine in blockers}
    for machine, others in blockers.items():
        for other in others:
            blocked[other].add(machine)
    standing, steps = set(blockers), []
    ready = sorted((True, places[each], each) for each in blockers if not waiting[each])

    def worth_parking(machine: int) -> tuple[float, ...]:
        freed = sum(len(waiting[other]) == 1 for other in blocked[machine])
        cycles, effort = len(waiting[machine]) * len(blocked[machine]), efforts[machine]
        return cycles / effort if effort else math.inf, freed, -machine

    while ready or standing:
        if ready:
            machine = heapq.heappop(ready)[-1]
            steps.append(CrewStep(Action.MOVE if machine in standing else Action.RETURN, machine))
        else:
            machine = max(standing if may_park is None else standing & may_park, key=worth_parking)
            steps.append(CrewStep(Action.PARK, machine))
        standing.discard(machine)
        for other in blocked.pop(machine, ()):
            waiting[other].remove(machine)
            if not waiting[other]:
                heapq.heappush(ready, (other in standing, places[other], other))
    return steps


def _waits_for_itself(machine: int, blockers: Blockers, parked: set[int]) -> bool:
    seen, todo = set(parked), [machine]
    while todo:
        others = blockers[todo.pop()] - seen
        if machine in others:
            return True
        seen |= others
        todo += others
    return False
