"""Proofs, at any size, that a few rules allow no layout.

Leaving out the machines that those rules do not name can only make them easier to obey. What is
left is small enough to search completely: once for its positions, and once for its places alone.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from solvers.conflicts import lack_of_room
from solvers.general.enumeration import Enumeration
from solvers.model.placements import placement_on
from solvers.model.problem import Problem
from solvers.model.rules import Condition, Interval, Quantity, Rule
from solvers.model.track import Track

MOST_NAMED = 12
# A search that has not ended after this many slices refutes nothing.
SLICES = 8
# Places are whole numbers, so any slack below a half is safe.
PLACE_SLACK = 1e-6


def is_refuted(problem: Problem, indices: Sequence[int], halted: Callable[[], bool]) -> bool:
    """True only if no layout obeys these rules. False says nothing."""
    if lack_of_room(problem, indices):
        return True
    conditions = [problem.conditions[index] for index in indices]
    named = list(
        dict.fromkeys([problem.origin, *(m for each in conditions for m in each.machines)])
    )
    if not conditions or len(named) > MOST_NAMED:
        return False
    if not problem.placement.has_origin and all(
        named[0] not in each.machines for each in conditions
    ):
        del named[0]
    for relaxed in (
        _by_places(problem, conditions, named),
        *_by_positions(problem, conditions, named),
    ):
        slices = itertools.count()
        found = next(relaxed.layouts(lambda: halted() or next(slices) >= SLICES), None)  # noqa: B023
        if found is None and relaxed.has_ended:
            return True
    return False


def _renumbered(conditions: Sequence[Condition], named: list[int]) -> list[Condition]:
    return [
        Condition(named.index(machine), None if other is None else named.index(other), wanted)
        for machine, other, wanted in conditions
    ]


def _by_places(problem: Problem, conditions: list[Condition], named: list[int]) -> Enumeration:
    """Machines of length 1 in a row as long as there are places, whose positions are places."""
    if problem.placement.has_origin:
        conditions = [*conditions, Condition(problem.origin, None, Interval(Quantity.PLACE, 0, 0))]
    as_positions = []
    for machine, other, wanted in _renumbered(conditions, named):
        if wanted.measure is Quantity.PLACE:
            centre, slack = 0.5 * (other is None), -PLACE_SLACK if wanted.outside else PLACE_SLACK
            low, high = wanted.low + centre - slack, wanted.high + centre + slack
            moved = Interval(Quantity.POSITION, low, high, wanted.lap, wanted.outside, PLACE_SLACK)
            as_positions.append(Condition(machine, other, moved))
    return Enumeration(placement_on(Track("row", problem.size), np.ones(len(named))), as_positions)


def _by_positions(
    problem: Problem, conditions: list[Condition], named: list[int]
) -> Iterator[Enumeration]:
    """On free track of the same length; and with stations, also on those."""
    placement, lengths = problem.placement, problem.lengths[named]
    free = Track(problem.track.kind, placement.length, problem.track.blocked)
    if not placement.has_positions:
        conditions = [*conditions, *_implied_by_packing(problem, conditions)]
    conditions = _renumbered(conditions, named)
    if problem.track.stations:
        yield Enumeration(placement_on(problem.track, lengths), conditions, total=problem.size)
        # As points, and with no places: those count from the first station, which is gone.
        lengths = np.full(len(named), placement.slack / 4)
        conditions = [each for each in conditions if each.range.measure is Quantity.POSITION]
    yield Enumeration(placement_on(free, lengths), conditions, total=problem.size)


def _implied_by_packing(problem: Problem, conditions: list[Condition]) -> Iterator[Condition]:
    """The origin is at 0, neighbours touch, and a place limits a position."""
    placement, lengths = problem.placement, problem.lengths
    either_way = placement_on(
        replace(problem.track, kind="two-way" if placement.kind.closed else "row"), lengths
    )
    if placement.has_origin:
        yield Rule("fixed", problem.origin, value=0).condition(placement)
    for machine, other, wanted in conditions:
        if wanted.measure is not Quantity.PLACE:
            continue
        if other is not None and (wanted.lap or wanted.high == 1):
            touching = (lengths[machine] + lengths[other]) / 2
            yield Rule("within", machine, other, touching).condition(either_way)
        elif other is None and 0 < wanted.low == wanted.high:
            others, count = np.sort(np.delete(lengths, machine)), int(wanted.low)
            rest = lengths[machine] / 2 - placement.has_origin * lengths[problem.origin] / 2
            low, high = others[:count].sum() + rest, others[-count:].sum() + rest
            slack = placement.slack
            yield Condition(
                machine, None, Interval(Quantity.POSITION, low - slack, high + slack, slack=slack)
            )
