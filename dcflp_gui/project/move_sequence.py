"""The steps in which a crew gets from one layout to another, never onto a place that is taken."""

import heapq
import math
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats
from solvers.model.placements import Placement

# For each machine that moves, the others that move and stand on some of its new place.
Blockers = dict[int, set[int]]


class Action(StrEnum):
    MOVE = "Move"
    PARK = "Park"
    RETURN = "Bring back"


class Step(NamedTuple):
    """A machine that is parked stands off the track until a later step brings it back."""

    action: Action
    machine: int


def move_sequence(
    placement: Placement,
    before: Layout,
    after: Layout,
    move_costs: Floats | None = None,
    moved: Flags | None = None,
) -> list[Step]:
    """A machine is parked only when none can move, and none is parked that need not be.

    Which to park is a feedback vertex set of the blockers. It is minimal, not always the least.
    Machines that are cheap to move are preferred, or short ones where a cost is not known.
    `moved` says which machines move, by default those whose position differs.
    """
    if moved is None:
        moved = placement.shifts(before, after) != 0
    blockers = _blockers(placement, before, after, moved)
    if move_costs is None or np.isnan(move_costs[list(blockers)]).any():
        move_costs = placement.lengths
    efforts, places = move_costs.tolist(), after.places.tolist()
    parked = [each for action, each in _steps(blockers, efforts, places) if action is Action.PARK]
    needed = set(parked)
    for machine in sorted(parked, key=lambda each: -efforts[each]):
        if not _waits_for_itself(machine, blockers, needed - {machine}):
            needed.remove(machine)
    return _steps(blockers, efforts, places, needed)


def most_parked(steps: Iterable[Step]) -> int:
    """How many machines stand off the track at the same time, at most."""
    changes = [(action is Action.PARK) - (action is Action.RETURN) for action, _ in steps]
    return int(np.cumsum([0, *changes]).max())


def _blockers(placement: Placement, before: Layout, after: Layout, moved: Flags) -> Blockers:
    moving = np.flatnonzero(moved)
    apart = np.abs(after.positions[moving, None] - before.positions[None, moving])
    if placement.kind.closed:
        apart = np.minimum(apart, placement.length - apart)
    if placement.takes_clearance:
        halves = placement.lengths[moving] / 2
        in_the_way = apart < halves[:, None] + halves[None, :] - placement.slack
    else:
        in_the_way = apart <= placement.slack
    np.fill_diagonal(in_the_way, False)
    both = zip(moving.tolist(), in_the_way, strict=True)
    return {machine: set(moving[row].tolist()) for machine, row in both}


def _steps(
    blockers: Blockers, efforts: list[float], places: list[int], may_park: set[int] | None = None
) -> list[Step]:
    """Of the machines whose new place is free, the parked go first, and then along the track."""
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
            steps.append(Step(Action.MOVE if machine in standing else Action.RETURN, machine))
        else:
            machine = max(standing if may_park is None else standing & may_park, key=worth_parking)
            steps.append(Step(Action.PARK, machine))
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
