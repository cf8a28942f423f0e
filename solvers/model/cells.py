"""Cells: groups of machines, each on a track of its own, that stand along a main track."""

import math
import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from solvers.errors import InputError
from solvers.model.demand import Demand
from solvers.model.goal import Goal
from solvers.model.layout import Layout
from solvers.model.numbers import (
    SMALLEST_NUMBER,
    Flags,
    Floats,
    Longs,
    checked_number,
    without_noise,
)
from solvers.model.placements import Packed, Placement
from solvers.model.placements.placement import TrackPart
from solvers.model.track import Track, track_kind

MAX_CELLS = 100
# A loop that is folded flat is half as long as its machines.
FRONTAGE_SHARE = 0.5
# A problem takes no length of zero. Beside the shortest machine, no sum can tell this from it.
GATE_LENGTH, SHORTEST_MACHINE = SMALLEST_NUMBER, 1e-25
GOAL_REMEDY = "Use the goal travel or peak, with no limit on the moves"

GATE = 0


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
    """Refuse more cells than the limit."""
    if count > MAX_CELLS:
        raise InputError(f"{count:,} cells are more than the limit of {MAX_CELLS}")


def check_main_track(track: Track) -> None:
    """Refuse a main track on which cells would not stand packed."""
    if track.has_both_sides:
        raise InputError("cells stand on one side of the main track, so it cannot have both in use")
    if track.length is not None or track.stations:
        raise InputError(
            "cells stand next to each other along the main track, so that has no free track, "
            "stations or drawn floor"
        )


def check_goal(goal: Goal) -> None:
    """Refuse a goal for which the cells cannot be arranged one by one."""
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
    return None if name in ("travel", "peak") else f"the goal {name} does not work with cells"


@dataclass(frozen=True, eq=False)
class PlantLayout(Layout):
    """`order` runs through the cells in turn, and a position is within the machine's cell.

    `parts` has the layout of each cell, in which the gate is machine 0, and last the main track's.
    """

    parts: tuple[Layout, ...]
    places_in_cells: Longs

    @property
    def counted_places(self) -> Longs:
        return self.places_in_cells


class CellPlant(Packed):
    """`track`, `kind` and `length` are the main track's. Its origin is the origin's cell.

    `tracks` has that of each cell, whose machines are the gate and then the cell's own; and last
    the main track, whose machines are the cells.
    """

    counts_from_origin = False

    def __init__(
        self,
        track: Track,
        lengths: Floats,
        origin: int,
        cells: Sequence[Cell],
        inside: Flags | None = None,
        feeds: Floats | None = None,
    ) -> None:
        super().__init__(track, lengths, origin, inside, feeds)
        self.cells = tuple(cells)
        self.members = [np.array(cell.machines, dtype=np.int64) for cell in cells]
        self.cell_of, self.numbers = np.zeros((2, self.size), dtype=np.int64)
        for index, members in enumerate(self.members):
            self.cell_of[members], self.numbers[members] = index, np.arange(len(members)) + 1
        frontages = np.array([cell.frontage_with(lengths) for cell in cells])
        self.main = Packed(track, frontages, int(self.cell_of[origin]))
        self.length = self.main.length
        self.tracks = [
            Packed(
                Track(cell.kind),
                np.append(0.0, lengths[members]),
                GATE,
                feeds=np.insert(self.feeds[:, members], GATE, 0.0, axis=1),
            )
            for cell, members in zip(cells, self.members, strict=True)
        ] + [self.main]
        self._demands: WeakKeyDictionary[Demand, list[Demand]] = WeakKeyDictionary()

    def layouts_of(self, layout: Layout) -> tuple[Layout, ...]:
        """One for each of `tracks`."""
        own = (
            layout
            if isinstance(layout, PlantLayout)
            else self._lined_up(layout.machines, layout.inside)
        )
        return own.parts

    def demands_of(self, demand: Demand) -> list[Demand]:
        """One for each of `tracks`. A trip between cells is one on each of three tracks."""
        if demand not in self._demands:
            self._demands[demand] = self._shared_out(demand)
        return self._demands[demand]

    def parts(self, layout: Layout, demand: Demand) -> Iterator[TrackPart]:
        return map(TrackPart, self.tracks, self.layouts_of(layout), self.demands_of(demand))

    def joined(self, orders: Sequence[Sequence[int]]) -> Layout:
        """From an order on each of `tracks`, that of a loop from its gate."""
        machines = [self.machines_of(cell, orders[cell]) for cell in orders[-1]]
        return self.layout(np.concatenate(machines))

    def machines_of(self, cell: int, order: Sequence[int]) -> Longs:
        """The plant's indices for an order on a cell's track, without the gate."""
        return self.members[cell][[number - 1 for number in order if number != GATE]]

    def track_for(self, machines: Sequence[int]) -> tuple[Placement, int] | None:
        cell = int(self.cell_of[machines[0]])
        if any(self.cell_of[machine] != cell for machine in machines):
            return None
        track = self.tracks[cell]
        return Packed(track.track, track.lengths[1:], 0), int(self.numbers[machines[0]]) - 1

    def travel(self, layout: Layout, demand: Demand) -> float:
        return without_noise(sum(self.costs(layout, demand)))

    def costs(self, layout: Layout, demand: Demand) -> list[float]:
        """The travel on each of `tracks`."""
        return [
            part.placement.travel(part.layout, part.demand) for part in self.parts(layout, demand)
        ]

    def loads(self, layout: Layout, demand: Demand) -> Floats:
        """Without the stretches after the gates, and those of the main track: see `parts`."""
        *cells, main = self.parts(layout, demand)
        loads = [part.placement.loads(part.layout, part.demand) for part in cells]
        return np.concatenate([loads[cell][1:] for cell in main.layout.order])

    def stretches(self, layout: Layout) -> Floats:
        """A loop's last one ends at its gate."""
        layouts = self.layouts_of(layout)
        stretches = (self.tracks[cell].stretches(layouts[cell])[1:] for cell in layouts[-1].order)
        return np.concatenate(list(stretches))

    def distances(self, layout: Layout) -> Floats:
        *cells, main = map(Packed.distances, self.tracks, self.layouts_of(layout))
        to_gate, from_gate = np.zeros((2, self.size))
        for members, within in zip(self.members, cells, strict=True):
            to_gate[members], from_gate[members] = within[1:, GATE], within[GATE, 1:]
        distances: Floats = to_gate[:, None] + main[np.ix_(self.cell_of, self.cell_of)] + from_gate
        for members, within in zip(self.members, cells, strict=True):
            distances[np.ix_(members, members)] = within[1:, 1:]
        return distances

    def shifts(self, before: Layout, after: Layout) -> Floats:
        """That of a machine's cell, if that moves; or else its own within the cell."""
        *cells, main = map(Packed.shifts, self.tracks, *map(self.layouts_of, (before, after)))
        shifts = np.zeros(self.size)
        for members, within, whole in zip(self.members, cells, main, strict=True):
            shifts[members] = whole or within[1:]
        shifts[after.inside != before.inside] = np.nan
        return shifts

    def _lined_up(self, machines: Longs, inside: Flags) -> PlantLayout:
        """Cells stand in the order of their first machines."""
        cells = self.cell_of[machines]
        main = self.main.layout(list(dict.fromkeys(cells.tolist())))
        positions, places = np.zeros(self.size), np.zeros(self.size, dtype=np.int64)
        parts = []
        for cell, members in enumerate(self.members):
            parts.append(
                self.tracks[cell].layout(np.append(GATE, self.numbers[machines[cells == cell]]))
            )
            positions[members], places[members] = parts[-1].positions[1:], parts[-1].places[1:] - 1
        order = machines[np.argsort(main.places[cells], kind="stable")]
        return PlantLayout(tuple(order.tolist()), positions, inside, (*parts, main), places)

    def _shared_out(self, demand: Demand) -> list[Demand]:
        sources, targets, amounts = demand.trips
        starts, ends = self.cell_of[sources], self.cell_of[targets]
        leaves, sizes = starts != ends, np.array([track.size for track in self.tracks])
        # All the tracks' matrices, one after the other in one list.
        firsts = np.append(0, np.cumsum(sizes**2))
        own = (
            firsts[starts] + self.numbers[sources] * sizes[starts] + self.numbers[targets] * ~leaves
        )
        arriving = firsts[ends] + self.numbers[targets]
        between = firsts[-2] + starts * sizes[-1] + ends
        cells = np.concatenate([own, arriving[leaves], between[leaves]])
        flows = np.bincount(cells, np.concatenate([amounts, *[amounts[leaves]] * 2]), firsts[-1])
        return [
            Demand(flows[first : first + size**2].reshape(size, size), demand.weight)
            for first, size in zip(firsts, sizes, strict=False)
        ]
