"""Simulated annealing on the whole plant's travel, in which machines also change their cell.

A load from i to j in one cell rides d(p_j - p_i); one between cells rides d(-p_i) in the first,
from gate to gate on the main track, and d(p_j) in the second. A move changes at most two cells, so
only those and the main track are priced again. Rules count only as ties between machines.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numba
import numpy as np

from solvers.grouping.clustering import FREE, Units
from solvers.model.cells import FRONTAGE_SHARE, Cell
from solvers.model.numbers import Flags, Floats, Longs
from solvers.model.problem import Problem
from solvers.model.track import TRACK_KINDS, distance
from solvers.runtime.kernels import kernel
from solvers.runtime.random_stream import random_below, seeded_state
from solvers.schedule import Schedule

# A kernel call prices about this many flows, some hundredths of a second, before Stop is looked at.
FLOWS_A_SLICE = 4_000_000
# Temperatures, as shares of the mean travel for a machine. Higher ones would melt the groups.
HOTTEST, COLDEST = 0.1, 0.002
# Of 100 moves: so many within a cell, up to so many on the main track, and up to so many swaps.
WITHIN, ON_MAIN, SWAPS = 55, 60, 80

_distance = kernel()(distance)


class PlantArrays(NamedTuple):
    """Trips are listed by source, and machines by unit; `firsts` say where each one's begin.

    What is by cell has one more entry, for the main track. A frontage of 0 is the default.
    """

    lengths: Floats
    flows: Floats
    inflows: Floats
    trip_firsts: Longs
    targets: Longs
    amounts: Floats
    unit_of: Longs
    unit_firsts: Longs
    unit_machines: Longs
    is_held: Flags
    closed: Flags
    two_way: Flags
    frontages: Floats
    limit: int


class WalkState(NamedTuple):
    """The state of a walk. Each row of `orders` is a cell, and the last is the main track."""

    orders: Longs
    counts: Longs
    cell_of: Longs
    between: Floats
    costs: Floats
    cell_lengths: Floats
    positions: Floats
    kept_orders: Longs
    best_orders: Longs
    best_counts: Longs
    best_cost: Floats


def new_plant(problem: Problem, units: Units, cells: Sequence[Cell], limit: int) -> PlantArrays:
    """The problem, its units and its cells as the arrays that the kernels take."""
    sources, targets, amounts = problem.demand.trips
    by_source, everyone = np.argsort(sources, kind="stable"), np.arange(problem.size + 1)
    kinds = [TRACK_KINDS[each] for each in (*(cell.kind for cell in cells), problem.track.kind)]
    return PlantArrays(
        problem.lengths.copy(),
        problem.flows.copy(),
        problem.flows.sum(axis=0),
        np.searchsorted(sources[by_source], everyone).astype(np.int64),
        targets[by_source].astype(np.int64),
        amounts[by_source],
        units.of,
        np.append(0, np.cumsum(units.sizes)).astype(np.int64),
        np.argsort(units.of, kind="stable").astype(np.int64),
        units.homes[units.of] != FREE,
        np.array([kind.closed for kind in kinds]),
        np.array([kind.two_way for kind in kinds]),
        np.array([cell.frontage or 0.0 for cell in cells]),
        limit,
    )


def new_state(plant: PlantArrays, orders: Sequence[Sequence[int]]) -> WalkState:
    """The state of a walk that starts at these orders: each cell's, and then the main track's."""
    count, size = len(orders) - 1, len(plant.lengths)
    # During a swap, a cell holds both units.
    table = np.zeros((count + 1, max(2 * plant.limit, count)), dtype=np.int64)
    cell_of = np.zeros(size, dtype=np.int64)
    for row, order in enumerate(orders):
        table[row, : len(order)] = order
    for cell in range(count):
        cell_of[list(orders[cell])] = cell
    counts = np.array(list(map(len, orders)), dtype=np.int64)
    members = (cell_of[:, None] == np.arange(count)).astype(np.float64)
    return WalkState(
        table,
        counts,
        cell_of,
        members.T @ plant.flows @ members,
        np.zeros(count + 1),
        np.zeros(count),
        np.zeros(size),
        table[:2].copy(),
        table.copy(),
        counts.copy(),
        np.array([np.inf]),
    )


def anneal(
    plant: PlantArrays,
    orders: Sequence[Sequence[int]],
    moves: int,
    generator: np.random.Generator,
    share_of_time: Callable[[], float],
    *,
    regroups: bool,
) -> tuple[list[list[int]], float]:
    """The best orders met, and their travel. It cools by `moves`, or by time if that is faster."""
    state, random, count = new_state(plant, orders), seeded_state(generator), len(orders) - 1
    work = 2 * len(plant.amounts) // count + 2 * len(plant.lengths) + count**2
    schedule = Schedule(HOTTEST, COLDEST, moves)
    _walk(plant, state, random, 0, 0.0, regroups)
    for temperature, batch in schedule.steps(lambda: False, FLOWS_A_SLICE // work, share_of_time):
        heat = temperature * state.best_cost[0] / len(plant.lengths)
        _walk(plant, state, random, batch, heat, regroups)
    rows = zip(state.best_orders, state.best_counts, strict=True)
    return [row[:size].tolist() for row, size in rows], float(state.best_cost[0])


@kernel()
def _price_cell(plant: PlantArrays, state: WalkState, cell: int) -> None:
    order, positions, length = state.orders[cell], state.positions, 0.0
    for place in range(state.counts[cell]):
        positions[order[place]] = length + plant.lengths[order[place]] / 2
        length += plant.lengths[order[place]]
    lap, two_way, cost = length if plant.closed[cell] else np.inf, plant.two_way[cell], 0.0
    for place in range(state.counts[cell]):
        machine = order[place]
        own = positions[machine]
        # As if all came from the gate; a trip within the cell takes its part of that back.
        cost += plant.inflows[machine] * _distance(own, lap, two_way)
        for trip in range(plant.trip_firsts[machine], plant.trip_firsts[machine + 1]):
            target = plant.targets[trip]
            end = positions[target] if state.cell_of[target] == cell else 0.0
            way = _distance(end - own, lap, two_way) - _distance(end, lap, two_way)
            cost += plant.amounts[trip] * way
    state.costs[cell], state.cell_lengths[cell] = cost, length


@kernel()
def _price_main(plant: PlantArrays, state: WalkState) -> None:
    main = len(state.cell_lengths)
    order, positions, length = state.orders[main], state.positions, 0.0
    for place in range(main):
        cell = order[place]
        frontage = plant.frontages[cell] or FRONTAGE_SHARE * state.cell_lengths[cell]
        positions[cell] = length + frontage / 2
        length += frontage
    lap, cost = length if plant.closed[main] else np.inf, 0.0
    for source in range(main):
        for target in range(main):
            way = _distance(positions[target] - positions[source], lap, plant.two_way[main])
            cost += state.between[source, target] * way
    state.costs[main] = cost


@kernel()
def _place_of(state: WalkState, row: int, entry: int) -> int:
    place = 0
    while state.orders[row, place] != entry:
        place += 1
    return place


@kernel()
def _relocate(state: WalkState, entry: int, source: int, target: int, place: int) -> None:
    """Move an entry from one row of the orders to this place of another row, or of the same."""
    state.counts[source] -= 1
    for each in range(_place_of(state, source, entry), state.counts[source]):
        state.orders[source, each] = state.orders[source, each + 1]
    place = min(place, state.counts[target])
    for each in range(state.counts[target], place, -1):
        state.orders[target, each] = state.orders[target, each - 1]
    state.orders[target, place] = entry
    state.counts[target] += 1


@kernel()
def _rehouse(plant: PlantArrays, state: WalkState, member: int, target: int, place: int) -> None:
    """The machine's whole unit goes to this cell."""
    unit, source = plant.unit_of[member], state.cell_of[member]
    for index in range(plant.unit_firsts[unit], plant.unit_firsts[unit + 1]):
        machine = plant.unit_machines[index]
        _relocate(state, machine, source, target, place)
        for other in range(len(state.cell_of)):
            cell, sent, got = (
                state.cell_of[other],
                plant.flows[machine, other],
                plant.flows[other, machine],
            )
            if sent or got:
                state.between[source, cell] -= sent
                state.between[target, cell] += sent
                state.between[cell, source] -= got
                state.between[cell, target] += got
        state.cell_of[machine] = target


@kernel()
def _unit_size(plant: PlantArrays, machine: int) -> int:
    unit = plant.unit_of[machine]
    return int(plant.unit_firsts[unit + 1] - plant.unit_firsts[unit])


@kernel()
def _copy_row(source: Longs, row: int, target: Longs, target_row: int, count: int) -> None:
    for place in range(count):
        target[target_row, place] = source[row, place]


@kernel()
def _total(state: WalkState) -> float:
    total = 0.0
    for cost in state.costs:
        total += cost
    return total


@kernel()
def _try_move(
    plant: PlantArrays, state: WalkState, random: Longs, allowed: float, regroups: bool
) -> None:
    """Make one random move, and take it back if the travel rises above `allowed`."""
    main, size = len(state.cell_lengths), len(state.cell_of)
    choice = random_below(random, 100 if regroups else ON_MAIN)
    machine, other = random_below(random, size), random_below(random, size)
    first = second = state.cell_of[machine]
    if WITHIN <= choice < ON_MAIN:
        machine, first, second = first, main, main
    elif choice >= ON_MAIN:
        trips = plant.trip_firsts[machine + 1] - plant.trip_firsts[machine]
        if trips and choice % 2:
            other = plant.targets[plant.trip_firsts[machine] + random_below(random, trips)]
        second = state.cell_of[other]
        growth = _unit_size(plant, machine) - (_unit_size(plant, other) if choice < SWAPS else 0)
        fits = 0 < state.counts[first] - growth <= plant.limit >= state.counts[second] + growth
        is_held = plant.is_held[machine] or (choice < SWAPS and plant.is_held[other])
        if first == second or is_held or not fits:
            return
    first_cost, second_cost, main_cost = state.costs[first], state.costs[second], state.costs[main]
    _copy_row(state.orders, first, state.kept_orders, 0, state.counts[first])
    _copy_row(state.orders, second, state.kept_orders, 1, state.counts[second])
    if first == second:
        _relocate(state, machine, first, first, random_below(random, state.counts[first]))
    else:
        first_length, second_length = state.cell_lengths[first], state.cell_lengths[second]
        place = _place_of(state, first, machine)
        _rehouse(plant, state, machine, second, _place_of(state, second, other))
        if choice < SWAPS:
            _rehouse(plant, state, other, first, place)
        _price_cell(plant, state, second)
    if first != main:
        _price_cell(plant, state, first)
    if choice >= WITHIN:
        _price_main(plant, state)
    if _total(state) <= allowed:
        return
    if first != second:
        _rehouse(plant, state, machine, first, 0)
        if choice < SWAPS:
            _rehouse(plant, state, other, second, 0)
        state.cell_lengths[first], state.cell_lengths[second] = first_length, second_length
    _copy_row(state.kept_orders, 0, state.orders, first, state.counts[first])
    _copy_row(state.kept_orders, 1, state.orders, second, state.counts[second])
    state.costs[first], state.costs[second], state.costs[main] = first_cost, second_cost, main_cost


_FLOATS, _LONGS, _FLAGS = numba.float64[::1], numba.int64[::1], numba.boolean[::1]
_MATRIX, _TABLE = numba.float64[:, ::1], numba.int64[:, ::1]
_PLANT = numba.types.NamedTuple(
    [
        _FLOATS,
        _MATRIX,
        _FLOATS,
        _LONGS,
        _LONGS,
        _FLOATS,
        *[_LONGS] * 3,
        *[_FLAGS] * 3,
        _FLOATS,
        numba.int64,
    ],
    PlantArrays,
)
_STATE = numba.types.NamedTuple(
    [_TABLE, _LONGS, _LONGS, _MATRIX, *[_FLOATS] * 3, _TABLE, _TABLE, _LONGS, _FLOATS], WalkState
)


@kernel(
    numba.void(_PLANT, _STATE, _LONGS, numba.int64, numba.float64, numba.boolean), allocates=False
)
def _walk(
    plant: PlantArrays, state: WalkState, random: Longs, moves: int, heat: float, regroups: bool
) -> None:
    for cell in range(len(state.cell_lengths)):
        _price_cell(plant, state, cell)
    _price_main(plant, state)
    for move in range(moves + 1):
        total = _total(state)
        if total < state.best_cost[0]:
            state.best_cost[0] = total
            for row in range(len(state.counts)):
                _copy_row(state.orders, row, state.best_orders, row, state.counts[row])
                state.best_counts[row] = state.counts[row]
        if move < moves:
            luck = -math.log((random_below(random, 2**30) + 1) / 2**30)
            _try_move(plant, state, random, total + heat * luck, regroups)
