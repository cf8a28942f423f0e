"""A cell: some of the machines, on a track of their own."""

import math
import operator
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats
from solvers.errors import InputError
from solvers.goal import Goal
from solvers.numbers import SMALLEST_NUMBER, checked_number, without_noise
from solvers.track import Track, track_kind

MAX_CELLS = 100
# A loop that is folded flat is half as long as its machines.
FRONTAGE_SHARE = 0.5
# A problem takes no length of zero. Beside the shortest machine, no sum can tell this from it.
GATE_LENGTH, SHORTEST_MACHINE = SMALLEST_NUMBER, 1e-25
GOAL_REMEDY = "Use the goal travel or peak, with no limit on the moves"


@dataclass(frozen=True)
class Cell:
    """These `machines`, packed along a track of this `kind`, with one gate of no length.

    The gate is at position 0: on a loop between two machines, and on a row at its left end. The
    cell takes its `frontage` of the main track, by default half the length of its machines.
    """

    machines: tuple[int, ...]
    kind: str = "loop"
    frontage: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        track_kind(self.kind)
        try:
            object.__setattr__(self, "machines", tuple(map(operator.index, self.machines)))
        except TypeError:
            raise InputError("a cell takes a list of machine indices") from None
        if self.frontage is not None:
            what = f"the frontage of cell {self.name}" if self.name else "a cell's frontage"
            frontage = checked_number(what, self.frontage, zero_allowed=False)
            object.__setattr__(self, "frontage", frontage)

    def frontage_with(self, lengths: Floats) -> float:
        """Internal: its own, or the default for a plant of these lengths."""
        total = math.fsum(lengths[list(self.machines)].tolist())
        return self.frontage or without_noise(FRONTAGE_SHARE * total)


def checked_cells(
    given: Iterable[Cell], lengths: Floats, track: Track, goal: Goal
) -> tuple[Cell, ...]:
    """Each machine must be in one cell, and the goal must fall apart by cell."""
    cells = tuple(given) if isinstance(given, Iterable) else (given,)
    if not cells:
        return cells
    check_cell_count(len(cells))
    counts = np.zeros(len(lengths), dtype=np.int64)
    for index, cell in enumerate(cells):
        if not isinstance(cell, Cell):
            raise InputError(f"cells[{index}] is not a Cell")
        if not cell.machines:
            raise InputError(f"cells[{index}] has no machines")
        if not 0 <= min(cell.machines) <= max(cell.machines) < len(lengths):
            raise InputError(f"cells[{index}] has a machine index that is not one of the lengths'")
        np.add.at(counts, list(cell.machines), 1)
    for machine in np.flatnonzero(counts != 1)[:1]:
        fault = "listed more than once in the cells" if counts[machine] else "in no cell"
        raise InputError(f"machine {machine} is {fault}")
    if lengths.min() < SHORTEST_MACHINE:
        raise InputError(f"in cells, a machine is at least {SHORTEST_MACHINE:g} long")
    check_main_track(track)
    check_goal(goal)
    return cells


def check_cell_count(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(f"{count:,} cells are more than the limit of {MAX_CELLS}")


def check_main_track(track: Track) -> None:
    if track.length is not None or track.stations:
        raise InputError(
            "cells stand next to each other along the main track, so that has no free track, "
            "stations or drawn floor"
        )


def check_goal(goal: Goal) -> None:
    if cause := goal_obstacle(goal.name, counts_moves=goal.counts_moves):
        raise InputError(f"{cause}. {GOAL_REMEDY}")


def goal_obstacle(name: str, *, counts_moves: bool) -> str | None:
    """Travel is a sum over the tracks, and the peak their largest. The others tie them together."""
    if name == "regret":
        return (
            "the goal regret does not work with cells: the worst demand is that of the whole "
            "plant, so no cell can be arranged on its own"
        )
    if counts_moves:
        return (
            "move costs and a limit on the moves do not work with cells: a machine also moves when "
            "its cell does, so no cell can be arranged on its own"
        )
    return None
