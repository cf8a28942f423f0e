"""Poses: a position and a side for each machine, as the general search changes them.

A machine always stands within its room, at any real position, but machines may overlap for a while.
One that is put among others pushes them along the track. On a packed track only the order and the
sides count, and the positions follow from those. In single file, all sides are 0 here.

A `way` is 1 towards rising positions, and -1 towards falling ones.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from solvers.general.footprints import FloorTables, floor_of, footprint, overlap, stays
from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats, Longs, Table, table_of
from solvers.model.placements import Stations
from solvers.model.problem import Problem
from solvers.model.room import NOWHERE, least_spacing
from solvers.model.rules import (
    BREACH,
    HIGH,
    LAP,
    LOW,
    MACHINE,
    MEASURE,
    OTHER,
    OUTSIDE,
    POSITION,
    SIDE,
    Quantity,
    condition_table,
    miss,
)
from solvers.model.track import INSIDE
from solvers.runtime.kernels import kernel

Poses: TypeAlias = Table
SUCCESSION = int(Quantity.SUCCESSION)
# What became of a machine that had to give way.
CLEAR, PUSHED, STUCK = range(3)
# In a bend a machine turns as it slides, so it takes several steps to come clear of another.
MOST_STEPS = 12

_miss = kernel(inline="always")(miss)


class Site(NamedTuple):
    """A problem as the moves need it.

    `halves` has half of the track that each machine keeps others of its side away from. Its room on
    the outside runs from the interval `outer_first` up to `outer_stop`. One that `is_held` on a
    spot by a rule is never pushed, and the others' rooms leave that spot free.
    """

    machines: Table
    rooms: Table  # The intervals of `Room`, each from `lows` to `highs`.
    partners: Table  # For each machine in turn, those that it has flows with, both ways.
    conditions: Floats
    focus: Longs  # The machines from which moves start.
    junctions: Floats  # The ends of the shortcuts.
    floor: FloorTables
    lap: float
    slack: float
    spacing: float  # The usual distance between neighbours.
    two_way: bool
    counts_moves: bool
    may_split_gaps: bool  # Whether an optimum may have a machine that touches nothing.
    has_both_sides: bool
    has_own_ways: bool
    is_packed: bool
    on_stations: bool
    origin: int  # Places count from this machine, or from the start if it is -1.


def site_of(problem: Problem) -> Site:
    """The problem as arrays."""
    placement = problem.placement
    halves, spacing = problem.lengths / 2, float(problem.lengths.mean())
    if isinstance(placement, Stations):
        halves = np.full(problem.size, least_spacing(placement) / 2)
        spacing = placement.length / placement.place_count * (1 + placement.has_both_sides)
    rooms, is_held = _rooms_of(problem)
    spans: dict[bytes, tuple[int, int]] = {}
    distinct = [NOWHERE]
    stop = 0
    for room in rooms:
        if (key := room.tobytes()) not in spans:
            spans[key], stop = (stop, stop + len(room)), stop + len(room)
            distinct.append(room)
    machines, partners = np.nonzero(problem.demand.traffic)
    own = np.array([spans[room.tobytes()] for room in rooms], dtype=np.int64).reshape(-1, 4)
    starts = np.searchsorted(machines, np.arange(problem.size + 1)).astype(np.int64)
    intervals, flows, goal = np.concatenate(distinct), problem.flows, problem.goal
    is_curved = not placement.drives_laps and (goal.counts_peak or goal.counts_driving)
    return Site(
        table_of(
            halves=halves,
            infeeds=placement.feeds[0],
            outfeeds=placement.feeds[1],
            is_held=is_held,
            homes=problem.homes if goal.counts_moves else np.full(problem.size, np.nan),
            home_sides=(problem.homes_inside & placement.has_both_sides).astype(np.int64),
            outer_first=own[:, 0],
            outer_stop=own[:, 1],
            inner_first=own[:, 2],
            inner_stop=own[:, 3],
            first_partner=starts[:-1],
            partners_stop=starts[1:],
        ),
        table_of(lows=intervals[:, 0], highs=intervals[:, 1]),
        table_of(
            machines=partners.astype(np.int64),
            sent=flows[machines, partners],
            received=flows[partners, machines],
        ),
        condition_table(problem.conditions),
        np.arange(problem.size, dtype=np.int64),
        placement.ways.junctions,
        floor_of(problem),
        placement.kind.lap(placement.length),
        placement.slack,
        spacing,
        placement.kind.two_way,
        goal.counts_moves,
        is_curved or goal.name == "regret",
        placement.has_both_sides,
        placement.has_own_ways,
        not placement.has_positions,
        isinstance(placement, Stations),
        problem.origin if placement.has_origin else -1,
    )


def _rooms_of(problem: Problem) -> tuple[list[Floats], Flags]:
    """The intervals of each machine on side 0 and on side 1, in turn; and which ones are held.

    Rules that hold a machine on a spot or a side narrow its room, unless they would leave it none.
    """
    placement, room = problem.placement, problem.room
    spots, inside, has_side = np.full(problem.size, np.nan), placement.inside.copy(), set()
    for condition in problem.conditions:
        if condition.side is not None:
            inside[condition.machine] = condition.side == INSIDE
            has_side.add(condition.machine)
        if condition.spot is not None and placement.has_positions:
            spots[condition.machine] = condition.spot
    for machine in np.flatnonzero(~np.isnan(spots)).tolist():
        side = bool(inside[machine])
        own = room.with_today(machine, side, room.of(machine, side))
        beyond = np.maximum(own[:, 0] - spots[machine], spots[machine] - own[:, 1])
        if beyond.min(initial=np.inf) > room.tolerance:
            spots[machine] = np.nan
    is_held, rooms = ~np.isnan(spots), []
    for machine in range(problem.size):
        sides = room.sides_of(machine)
        wanted = [side for side in sides if machine not in has_side or side == inside[machine]]
        if is_held[machine]:
            found = {bool(inside[machine]): np.full((1, 2), spots[machine])}
        else:
            found = {side: room.beside(machine, side, spots, inside) for side in wanted}
            found = {side: room.with_today(machine, side, found[side]) for side in wanted}
        if not any(map(len, found.values())):
            found = {side: room.with_today(machine, side, room.of(machine, side)) for side in sides}
        if not any(map(len, found.values())):
            found = {sides[0]: np.zeros((1, 2))}  # No layout fits, and none will be taken.
        first, second = sides[0], not sides[0]
        rooms += [found.get(first, NOWHERE), found.get(second, NOWHERE)]
    return rooms, is_held


def poses_of(site: Site, layout: Layout) -> Poses:
    """The machines of this layout, which may still stand outside their room.

    `order` lists the machines from position 0, and `slots` has each one's index in it. It is sorted
    by the `keys`, which between two moves are the positions. `places` are counted as rules count
    them, and `movers` is scratch for a move.
    """
    order = layout.machines[np.argsort(layout.positions_in_order, kind="stable")]
    return table_of(
        positions=layout.positions,
        keys=layout.positions,
        sides=(layout.inside & site.has_both_sides).astype(np.int64),
        order=order,
        slots=np.argsort(order).astype(np.int64),
        places=order,
        movers=order,
    )


def layout_of(problem: Problem, poses: Poses) -> Layout:
    """The layout in which the machines stand like this."""
    placement, order = problem.placement, poses.order
    sides = poses.sides[order] > 0 if placement.has_both_sides else None
    return placement.layout(order, poses.positions[order], sides)


@kernel(allocates=False, forceinline=True)
def wrapped(site: Site, position: float) -> float:
    """On a loop, the same spot within the first lap."""
    if site.lap == np.inf or 0 <= position < site.lap - site.slack:
        return position
    return float(max(position - site.lap * np.floor((position + site.slack) / site.lap), 0.0))


@kernel(allocates=False, forceinline=True)
def room_of(site: Site, machine: int, side: int) -> tuple[int, int]:
    """The index of its first interval on this side, and that after its last."""
    own = site.machines[machine]
    return (own.inner_first, own.inner_stop) if side else (own.outer_first, own.outer_stop)


@kernel(allocates=False, forceinline=True)
def has_room(site: Site, machine: int, side: int) -> bool:
    """Whether the machine can stand anywhere on this side."""
    first, stop = room_of(site, machine, side)
    return first < stop


@kernel(allocates=False, forceinline=True)
def room_around(site: Site, machine: int, side: int, position: float) -> tuple[float, float]:
    """The nearest positions of its room, at or below this one and at or above it."""
    (first, stop), rooms = room_of(site, machine, side), site.rooms
    if site.is_packed:
        return position, position
    spot, low, high = wrapped(site, position), first, stop
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if rooms.lows[middle] <= spot else (low, middle)
    below = rooms.highs[low - 1] if low > first else rooms.highs[stop - 1] - site.lap
    if spot <= below:
        return position, position
    above = rooms.lows[low] if low < stop else rooms.lows[first] + site.lap
    laps = site.lap * np.rint((position - spot) / site.lap) if position != spot else 0.0
    return below + laps, above + laps


@kernel(allocates=False, forceinline=True)
def nearest_room(site: Site, machine: int, side: int, position: float) -> float:
    """The position of its room that is nearest to this one."""
    below, above = room_around(site, machine, side, position)
    return below if position - below <= above - position else above


@kernel(allocates=False, forceinline=True)
def neighbour(site: Site, poses: Poses, machine: int, way: int) -> tuple[int, float]:
    """The next machine on its side that is not held, or -1; and the lap that lies between them."""
    size, slot, lap = len(poses), poses.slots[machine], 0.0
    for _ in range(size - 1):
        slot += way
        if not 0 <= slot < size:
            if site.lap == np.inf:
                break
            slot, lap = slot - way * size, way * site.lap
        other = poses.order[slot]
        if poses.sides[other] == poses.sides[machine] and not site.machines.is_held[other]:
            return other, lap
    return -1, 0.0


@kernel(allocates=False, forceinline=True)
def gap(site: Site, poses: Poses, machine: int, other: int, lap: float, way: int) -> float:
    """The free track from a machine to its `neighbour`, which is negative if they overlap."""
    apart = way * (poses.positions[other] + lap - poses.positions[machine])
    free = apart - site.machines.halves[machine] - site.machines.halves[other]
    if free >= 0 or not stays(site.floor, machine, poses.positions[machine], poses.sides[machine]):
        return float(free)
    # Between two machines that stay, only their footprints count.
    both_stay = stays(site.floor, other, poses.positions[other], poses.sides[other])
    return 0.0 if both_stay else float(free)


@kernel(allocates=False, forceinline=True)
def _advance(site: Site, poses: Poses, machine: int, step: float, jumps: bool) -> int:
    """Slide the machine. Where its room ends, it `jumps` to the next interval, or else is stuck."""
    wanted = poses.positions[machine] + step
    below, above = room_around(site, machine, poses.sides[machine], wanted)
    behind, ahead = (below, above) if step > 0 else (above, below)
    is_there = abs(wanted - behind) <= site.slack / 4
    jumps = jumps and not is_there and abs(ahead) < np.inf
    poses.positions[machine] = ahead if jumps else behind
    return PUSHED if is_there or jumps else STUCK


@kernel(allocates=False)
def _clear_footprint(
    site: Site, poses: Poses, machine: int, other: int, way: int, jumps: bool
) -> int:
    """By the secant method, as a footprint in a bend does not move as far as its position does."""
    others = footprint(site.floor, other, poses.positions[other], poses.sides[other])
    outcome, last_need, last_position = CLEAR, 0.0, 0.0
    for _ in range(MOST_STEPS):
        position = poses.positions[machine]
        own = footprint(site.floor, machine, position, poses.sides[machine])
        need = overlap(site.floor, machine, own, other, others, way)
        if not need or outcome == STUCK:
            break
        rate = abs(position - last_position) / (last_need - need) if last_need > need else 1.0
        outcome = _advance(site, poses, machine, way * need * min(rate, 10.0), jumps)
        last_need, last_position = need, position
    return outcome


@kernel(allocates=False, forceinline=True)
def give_way(
    site: Site, poses: Poses, machine: int, other: int, need: float, way: int, jumps: bool
) -> int:
    """Slide the machine by `need`, and then on until its footprint is clear of the other one's."""
    outcome = _advance(site, poses, machine, way * need, jumps) if need > site.slack / 2 else CLEAR
    if outcome == STUCK or not len(site.floor.pieces):
        return outcome
    return max(outcome, _clear_footprint(site, poses, machine, other, way, jumps))


@kernel(allocates=False, forceinline=True)
def push(site: Site, poses: Poses, machine: int, way: int, jumps: bool) -> None:
    """Push on the machines that this one overlaps. If one of them is stuck, it pushes back."""
    for _ in range(2):
        stuck = -1
        for _ in range(len(poses)):
            other, lap = neighbour(site, poses, machine, way)
            if other < 0:
                break
            need = -gap(site, poses, machine, other, lap, way)
            outcome = give_way(site, poses, other, machine, need, way, jumps)
            if outcome == CLEAR:
                break
            machine, stuck = other, other if outcome == STUCK else stuck
        if stuck < 0:
            return
        machine, way = stuck, -way


@kernel(allocates=False)
def sort(poses: Poses, slack: float) -> None:
    """Bring `order` up to date with the keys, by insertion, as few machines are out of place."""
    order, keys, sides = poses.order, poses.keys, poses.sides
    for slot in range(1, len(order)):
        machine, place = order[slot], slot
        while place:
            before = order[place - 1]
            lead = keys[before] - keys[machine]
            if lead < -slack or (lead <= slack and sides[before] <= sides[machine]):
                break
            order[place], poses.slots[before], place = before, place, place - 1
        if place != slot:
            order[place], poses.slots[machine] = machine, place


@kernel(allocates=False, forceinline=True)
def _pack(site: Site, poses: Poses) -> None:
    size, outer, inner = len(poses), 0.0, 0.0
    slot = poses.slots[site.origin] if site.origin >= 0 else 0
    outer -= site.machines.halves[site.origin] if site.origin >= 0 else 0.0
    for _ in range(size):
        machine, slot = poses.order[slot], slot + 1 if slot + 1 < size else 0
        half = site.machines.halves[machine]
        if poses.sides[machine]:
            poses.positions[machine], inner = inner + half, inner + 2 * half
        else:
            poses.positions[machine], outer = outer + half, outer + 2 * half


@kernel(allocates=False)
def settle(site: Site, poses: Poses) -> None:
    """End a move: sort by position, and give two that face each other the very same one."""
    positions = poses.positions
    if site.is_packed:
        _pack(site, poses)
    for machine in range(len(positions)):
        poses.keys[machine] = positions[machine] = wrapped(site, positions[machine])
    sort(poses, site.slack)
    for slot in range(1, len(positions) if site.has_both_sides else 0):
        before, machine = poses.order[slot - 1], poses.order[slot]
        if positions[machine] - positions[before] <= site.slack:
            positions[machine] = positions[before]


@kernel(allocates=False)
def enter_rooms(site: Site, poses: Poses) -> None:
    """If any machine is outside its room, bring it in, and let each one push the next ones on."""
    have_moved = False
    for machine in range(len(poses)):
        side, position = poses.sides[machine], poses.positions[machine]
        poses.sides[machine] = side if has_room(site, machine, side) else 1 - side
        poses.positions[machine] = nearest_room(site, machine, poses.sides[machine], position)
        have_moved |= abs(poses.positions[machine] - position) > site.slack
    for machine in poses.order[: len(poses) if have_moved else 0]:
        if not site.machines.is_held[machine]:
            push(site, poses, machine, 1, True)
    settle(site, poses)


@kernel(allocates=False, forceinline=True)
def overlaps(site: Site, poses: Poses, culprits: Longs) -> float:
    """By how many spacings machines overlap along the track. Two that do become the `culprits`."""
    order, sides, total = poses.order, poses.sides, 0.0
    for side in range(0 if site.is_packed else 1 + site.has_both_sides):
        before, lap = -1, site.lap
        for slot in range(len(order) - 1, -1, -1):
            if sides[order[slot]] == side:
                before = order[slot]
                break
        for machine in order:
            if sides[machine] == side:
                depth = -gap(site, poses, before, machine, lap, 1)
                if depth > site.slack * 0.75 and before != machine:
                    total += depth / site.spacing
                    culprits[0], culprits[1] = before, machine
                before, lap = machine, 0.0
    return total


@kernel(allocates=False, forceinline=True)
def count_places(site: Site, poses: Poses) -> None:
    """Fill in `places`."""
    size, first = len(poses), poses.slots[site.origin] if site.origin >= 0 else 0
    for machine in range(size):
        place = poses.slots[machine] - first
        poses.places[machine] = place + size * (place < 0)


@kernel(allocates=False, forceinline=True)
def _steps_in_file(poses: Poses, first: int, second: int, is_closed: bool) -> int:
    """How many machines of its side lie from the first to the second. Many, if it never comes."""
    size, slot, steps = len(poses), poses.slots[first], 0
    for _ in range(size - 1 if is_closed else size - 1 - slot):
        slot = slot + 1 if slot + 1 < size else 0
        if poses.sides[poses.order[slot]] == poses.sides[first]:
            steps += 1
            if poses.order[slot] == second:
                return steps
    return int(2 + abs(poses.slots[first] - poses.slots[second]))


@kernel(allocates=False, forceinline=True)
def missed_by(site: Site, poses: Poses, row: int) -> float:
    """By how many places or spacings the poses miss the condition in this row."""
    conditions, positions, places = site.conditions, poses.positions, poses.places
    first, second = int(conditions[row, MACHINE]), int(conditions[row, OTHER])
    lap, is_outside, unit = conditions[row, LAP], conditions[row, OUTSIDE], 1.0
    if conditions[row, MEASURE] == SUCCESSION:
        steps = _steps_in_file(poses, first, second, lap > 0)
        return (
            min(steps, _steps_in_file(poses, second, first, lap > 0) if is_outside else steps) - 1
        )
    if conditions[row, MEASURE] == POSITION.value:
        figure, unit = positions[second] - positions[first] * (first != second), site.spacing
    else:
        figure = float(places[second] - places[first] * (first != second))
    figure += lap * (figure < 0)
    missed = _miss(figure, conditions[row, LOW], conditions[row, HIGH], lap, is_outside) / unit
    return float(missed + (site.has_both_sides and conditions[row, SIDE] == 1 - poses.sides[first]))


@kernel(allocates=False)
def price_conditions(site: Site, poses: Poses, penalties: Floats) -> None:
    """Fill in the penalty of each condition, from the positions and places."""
    for row in range(len(site.conditions)):
        missed = missed_by(site, poses, row)
        penalties[row] = BREACH + missed if missed > 0 else 0.0
