"""Why no layout obeys the rules: a minimal conflict, and the room that pinned machines leave.

Only the rules that earlier answers broke are stated. So each search stays small, and a conflict
among a few rules is found however many there are.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from solvers.errors import InputError
from solvers.model.layout import Layout
from solvers.model.numbers import Floats, Longs
from solvers.model.placements import FreeTrack, placement_on
from solvers.model.placements.free import nearest_fillings
from solvers.model.placements.placement import BY_INDEX, Naming
from solvers.model.problem import Problem
from solvers.model.rules import broken_conditions

# Takes the indices of rules. Gives a layout that obeys them, or None if there is none.
CompleteSearch = Callable[[list[int]], Layout | None]


class NothingFitsError(InputError):
    """The machines do not fit, whatever the rules."""


class NoRoomError(NothingFitsError):
    """A `machine` has no room beside the `others`, which stand at these positions and sides."""

    def __init__(
        self,
        problem: Problem,
        machine: int,
        others: Sequence[int],
        positions: Sequence[float],
        inside: Sequence[bool],
    ) -> None:
        self._problem, self._machine, self._others = problem, machine, list(others)
        self._positions = np.full(problem.size, np.nan)
        self._inside = problem.placement.inside.copy()
        self._positions[self._others], self._inside[self._others] = positions, inside
        super().__init__(self.worded(BY_INDEX))

    def worded(self, naming: Naming) -> str:
        """The message, with the machines' names and the unit of length."""
        text = self._problem.room.shortfall(self._machine, self._positions, self._inside, naming)
        return f"beside {naming.machines(self._others)}, {text}"


def settle_rules(
    problem: Problem,
    layout_obeying: CompleteSearch,
    send: Callable[[str, Any], None],
    hardest_first: Sequence[int] | None = None,
) -> None:
    """Send "positions", or else each "conflict" as it shrinks and then a "minimal conflict"."""
    stated: list[int] = []
    ranking = hardest_first or range(len(problem.rules))
    while (layout := layout_obeying(stated)) is not None:
        broken = broken_conditions(problem.conditions, layout)
        if not broken:
            where = layout.positions_in_order.tolist(), layout.sides_in_order
            send("positions", [layout.order, *where])
            return
        stated.append(min(broken, key=ranking.index))
    if not stated:
        raise NothingFitsError(
            "however the machines are shared out, they do not fit the free stretches"
        )
    # The rule stated last is needed: the others had just been met.
    for index in stated[-2::-1]:
        send("conflict", sorted(stated))
        rest = [other for other in stated if other != index]
        if layout_obeying(rest) is None:
            stated = rest
    send("minimal conflict", sorted(stated))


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
