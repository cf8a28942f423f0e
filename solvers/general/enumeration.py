"""Depth-first branch and bound over the vertices: the layouts among which an optimum lies.

For a given order, travel is linear or concave in the positions, and the track and the rules limit
only positions and their differences. So some optimum is a vertex, in which each machine is tied to
the track by a chain of active constraints. It touches a block or a machine, or stands at the very
end of what a rule allows, or where the baseline has it.

Each such place is an anchor. The search takes the anchors in turn, and puts one of the remaining
machines on each or leaves it empty for good. A placed machine brings anchors of its own. On a
packed track that is only the one after it, and stations are anchors that bring none. Machines
stand in single file, or on stations on both sides of a two-way track.

The bound of a node is the travel among the placed machines, plus each other machine's travel to
those from its best free spot, plus the least travel among the others. Between two placed machines
that travel is concave, so only the ends of each free stretch are priced. The other figures are
bounded by those among the placed machines.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numba
import numpy as np

from solvers.general.scoring import (
    MOVES,
    MOVING,
    PEAK,
    TRAVEL,
    Cutoffs,
    Scoring,
    score,
    scoring_of,
    travel_between,
    travel_cutoff,
)
from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats, Longs
from solvers.model.placements import FreeTrack, Placement, Stations
from solvers.model.problem import Problem
from solvers.model.rules import (
    HIGH,
    LAP,
    LOW,
    MACHINE,
    MEASURE,
    OTHER,
    OUTSIDE,
    POSITION,
    SLACK,
    Condition,
    condition_table,
)
from solvers.model.track import SIDES
from solvers.runtime.kernels import kernel

# The columns of an anchor. A machine's centre stands at SPOT plus SIDE times half its length. It
# takes the machine ONLY, or with -1 any up to the length LONGEST. A NEEDED one must be filled.
SPOT, SIDE, ONLY, LONGEST, NEEDED = range(5)
# The columns of the path: what is being tried at each depth, and how many anchors there are then.
ANCHOR, CHOICE, ANCHORS = range(3)
# Stop is looked at after this many nodes of a small plant: some hundredths of a second.
NODES_A_SLICE = 100_000
# The parts of a search share out the nodes of this depth.
SHARED_DEPTH = 2
_PROBLEM = Problem([1.0], [[0.0]])


class ChoiceTree(NamedTuple):
    """Blocks stand on a ring among the machines. So does, beyond a row, one that closes it."""

    halves: Floats  # Of the machines, and after them of the blocks.
    flows: Floats
    floors: Floats  # The least travel between each two machines.
    conditions: Floats
    only_spots: Floats  # The one position that a rule leaves a machine, or NaN.
    circumference: float
    lap: float
    slack: float
    two_way: bool
    packed: bool
    stations: bool
    is_inner: Flags  # Of each station.
    origin: int  # Places count from this machine, or from the start if it is -1.
    total: int  # The machines that places count, with those that are left out here.
    first_home: (
        int  # On free track, the anchor where the baseline has machine 0; the others follow.
    )

    positions: Floats
    sides: Longs  # 1 for the inside, where both sides are in use.
    placed: Flags
    depths: Longs  # At which each machine was placed.
    rings: Longs  # For each depth, the blocks and the placed machines, in their order.
    anchors: Floats
    path: Longs
    places: Longs  # Scratch for `score`, as is the next.
    figures: Floats
    costs: Floats  # For each depth, the travel among the placed machines.
    depth: Longs  # One number; -1 once the search has ended.


def new_tree(
    placement: Placement, flows: Floats, conditions: Sequence[Condition], total: int, homes: Floats
) -> ChoiceTree:
    """The root of a search, in which no machine is placed yet."""
    size, kind = placement.size, placement.kind
    circumference = placement.length * (1 if kind.closed else 2)
    walls = _walls(placement, circumference)
    only_spots = np.full(size, np.nan)
    for condition in conditions:
        if condition.spot is not None:
            only_spots[condition.machine] = condition.spot
    roots = _roots(placement, walls, conditions, only_spots, homes)
    anchors = np.zeros((len(roots) + 2 * size + 2 * len(conditions), NEEDED + 1))
    anchors[: len(roots)] = roots
    path = np.zeros((size + 1, ANCHORS + 1), dtype=np.int64)
    path[0] = 0, -1, len(roots)
    centres = walls.mean(axis=1) % circumference
    rings = np.zeros((size + 1, size + len(walls)), dtype=np.int64)
    rings[0, : len(walls)] = size + np.argsort(centres)
    return ChoiceTree(
        np.append(placement.lengths, walls[:, 1] - walls[:, 0]) / 2,
        np.array(flows),
        _floors(placement, flows),
        condition_table(conditions),
        only_spots,
        circumference,
        kind.lap(placement.length),
        placement.slack,
        kind.two_way,
        not placement.has_positions,
        isinstance(placement, Stations),
        np.array(placement.is_inner if isinstance(placement, Stations) else (), dtype=np.bool_),
        placement.origin if placement.has_origin else -1,
        total,
        int(np.count_nonzero(~np.isnan(only_spots))),
        np.append(np.zeros(size), centres),
        np.zeros(size, dtype=np.int64),
        np.zeros(size, dtype=np.bool_),
        np.zeros(size, dtype=np.int64),
        rings,
        anchors,
        path,
        np.zeros(size, dtype=np.int64),
        np.zeros(MOVES + 1),
        np.zeros(size + 1),
        np.zeros(1, dtype=np.int64),
    )


def _walls(placement: Placement, circumference: float) -> Floats:
    """From and to of all that lies between the bays."""
    if isinstance(placement, Stations) or (placement.kind.closed and not placement.track.blocked):
        return np.zeros((0, 2))
    bays = placement.bays if isinstance(placement, FreeTrack) else np.array([[0, placement.length]])
    return np.column_stack([bays[:, 1], np.append(bays[1:, 0], bays[0, 0] + circumference)])


def _roots(
    placement: Placement,
    walls: Floats,
    conditions: Sequence[Condition],
    only_spots: Floats,
    homes: Floats,
) -> list[tuple[float, ...]]:
    """The anchors of the track itself."""
    at_zero: list[tuple[float, ...]] = [(0.0, 0.0, placement.origin, np.inf, 1.0)]
    if isinstance(placement, Stations):
        return [
            (spot, 0, -1, limit, 0)
            for spot, limit in zip(placement.spots, placement.limits, strict=True)
        ]
    if not placement.has_positions:
        return at_zero if placement.kind.closed else [(0.0, 1.0, -1, np.inf, 1.0)]
    held = np.flatnonzero(~np.isnan(only_spots)).tolist()
    roots: list[tuple[float, ...]] = [(only_spots[each], 0, each, np.inf, 1) for each in held]
    # A machine with no home keeps the numbering, with an anchor that is too short for it.
    longest = np.where(np.isnan(homes), 0.0, np.inf)
    roots += [(home, 0, machine, longest[machine], 0) for machine, home in enumerate(homes)]
    for start, end in walls:
        roots += [(end, 1, -1, np.inf, 0), (start, -1, -1, np.inf, 0)]
    for each in conditions:
        if each.ties_to_track and each.machine not in held:
            roots += [(end, 0, each.machine, np.inf, 0) for end in each.range.ends]
    return roots if any(root[LONGEST] for root in roots) else roots + at_zero


def _floors(placement: Placement, flows: Floats) -> Floats:
    if placement.has_both_sides:
        return np.zeros_like(flows)
    lengths, unit = placement.as_packed()
    nearest = np.add.outer(lengths, lengths) * unit / 2
    if placement.kind.two_way:
        floors: Floats = (flows + flows.T) * nearest
        return floors
    ahead = flows * nearest + flows.T * np.maximum(placement.length - nearest, 0.0)
    floors = np.minimum(ahead, ahead.T)
    return floors


class Enumeration:
    """`total` is the number of all machines, if `placement` has only some of them.

    With no `problem`, it seeks any layout that meets the conditions. The `share` (k, n) is the k-th
    of n parts that together make the whole search.
    """

    def __init__(
        self,
        placement: Placement,
        conditions: Sequence[Condition],
        problem: Problem | None = None,
        total: int | None = None,
        share: tuple[int, int] = (0, 1),
    ) -> None:
        self._placement, size = placement, placement.size
        flows = np.zeros((size, size)) if problem is None else problem.flows
        self._scoring = scoring_of(problem or _PROBLEM)
        self._tree = new_tree(placement, flows, conditions, total or size, self._scoring.homes)
        self._share = share
        self._nodes = max(100, NODES_A_SLICE * 30 // max(30, len(self._tree.anchors)))

    @property
    def has_ended(self) -> bool:
        return bool(self._tree.depth[0] < 0)

    def layouts(
        self,
        should_pause: Callable[[], bool],
        cutoffs: Callable[[], Cutoffs] = lambda: (np.inf, np.inf, np.inf),
    ) -> Iterator[Layout]:
        """Those that pass the cutoffs. Another call goes on where this one paused."""
        tree, has_both_sides = self._tree, self._placement.has_both_sides
        while not (self.has_ended or should_pause()):
            if _advance(tree, self._scoring, cutoffs(), self._nodes, *self._share):
                order = np.argsort(tree.depths)
                sides = [SIDES[each] for each in tree.sides[order]] if has_both_sides else None
                yield self._placement.layout(order, tree.positions[order], sides)


@kernel(inline="always")
def _precedes(tree: ChoiceTree, one: int, other: int) -> bool:
    """Where positions have lost the digits that differ, the one that was placed first does."""
    here, there = tree.positions[one], tree.positions[other]
    return bool(here < there or (here == there and tree.depths[one] < tree.depths[other]))


@kernel(allocates=False)
def _place_of(tree: ChoiceTree, machine: int, count: int) -> int:
    """Among the `count` that are placed; from the origin, if that is one of them."""
    place = 0
    for other in range(len(tree.placed)):
        if tree.placed[other]:
            place += _precedes(tree, other, machine)
            if tree.origin >= 0 and tree.placed[tree.origin]:
                place -= _precedes(tree, other, tree.origin)
    return place + count * (place < 0)


@kernel(allocates=False)
def _can_hold(tree: ChoiceTree, count: int) -> bool:
    """Whether the machines still to be placed can leave each condition met."""
    table, positions, unplaced = tree.conditions, tree.positions, tree.total - count
    for row in range(len(table)):
        first, second, lap = int(table[row, MACHINE]), int(table[row, OTHER]), table[row, LAP]
        if not (tree.placed[first] and tree.placed[second]):
            continue
        if table[row, MEASURE] == POSITION.value:
            low = positions[second]
            if first != second:
                low += lap * _precedes(tree, second, first) - positions[first]
            high = low
        elif not lap and tree.origin >= 0 and not tree.placed[tree.origin]:
            continue
        else:
            steps = _place_of(tree, second, count)
            if first != second:
                steps -= _place_of(tree, first, count)
            steps += count * (lap > 0 and steps < 0)
            low, high = steps - unplaced * (steps < 0) + 0.0, steps + unplaced * (steps >= 0) + 0.0
        if table[row, OUTSIDE]:
            if low > table[row, LOW] and high < table[row, HIGH]:
                return False
        elif high < table[row, LOW] or low > table[row, HIGH]:
            return False
    return True


@kernel(allocates=False)
def _is_clear(tree: ChoiceTree, depth: int, machine: int, position: float) -> bool:
    for rank in range(len(tree.halves) - len(tree.placed) + depth):
        other = tree.rings[depth, rank]
        apart = abs(position - tree.positions[other])
        needed = tree.halves[machine] + tree.halves[other] - tree.slack / 2
        if min(apart, tree.circumference - apart) < needed:
            return False
    return True


@kernel(allocates=False)
def _travel_from(tree: ChoiceTree, depth: int, machine: int, position: float) -> float:
    """Between a machine at this position and those placed above this depth."""
    travel, position = 0.0, position - tree.circumference * (position > tree.circumference)
    for level in range(depth):
        other = tree.path[level, CHOICE]
        sent, received = tree.flows[machine, other], tree.flows[other, machine]
        offset = tree.positions[other] - position
        if abs(offset) <= tree.slack or abs(offset) >= tree.lap - tree.slack:
            # Too near to tell which comes first, so the cheaper way is taken.
            travel += 0.0 if tree.two_way else min(sent, received) * tree.lap
        else:
            travel += travel_between(offset, sent, received, tree.lap, tree.two_way)
    return travel


@kernel(allocates=False)
def _least_travel(tree: ChoiceTree, depth: int, machine: int) -> float:
    """From the best spot that is left for the machine; infinite if there is none."""
    least, half, spot = np.inf, tree.halves[machine], tree.only_spots[machine]
    if tree.stations:
        for anchor in range(tree.path[depth - 1, ANCHOR] + 1, tree.path[depth, ANCHORS]):
            position = tree.anchors[anchor, SPOT]
            if 2 * half <= tree.anchors[anchor, LONGEST]:
                least = min(least, _travel_from(tree, depth, machine, position))
        return least
    if not np.isnan(spot) and not tree.packed:
        spot %= tree.circumference
        is_clear = _is_clear(tree, depth, machine, spot)
        return _travel_from(tree, depth, machine, spot) if is_clear else least
    count = len(tree.halves) - len(tree.placed) + depth
    for rank in range(count):
        back, ahead = tree.rings[depth, rank], tree.rings[depth, (rank + 1) % count]
        first = tree.positions[back] + tree.halves[back] + half
        last = tree.positions[ahead] - tree.halves[ahead] - half
        last += tree.circumference * (rank == count - 1)
        if first <= last + tree.slack:
            least = min(least, _travel_from(tree, depth, machine, first))
            least = min(least, _travel_from(tree, depth, machine, last))
    return least


@kernel(allocates=False)
def _cutoff_here(tree: ChoiceTree, scoring: Scoring, depth: int, cutoffs: Cutoffs) -> float:
    """What the travel must stay below, given the other figures of the placed machines."""
    figures = tree.figures
    if len(scoring.homes) + len(scoring.amounts):
        _rank_placed(tree, depth)
        figures[TRAVEL] = tree.costs[depth]
        score(scoring, tree.positions, tree.sides, tree.places, figures)
        for machine in range(len(scoring.homes)):
            if not tree.placed[machine] and _has_lost_home(tree, scoring, depth, machine):
                figures[MOVES] += 1
                figures[MOVING] += scoring.move_costs[machine]
        if figures[MOVES] > scoring.max_moves or figures[PEAK] > scoring.max_peak:
            return -np.inf
    cutoff = travel_cutoff(scoring, figures, cutoffs)
    # The mean travel is at most one plus the regret, times the mean of the least costs.
    return min(cutoff, (1 + cutoffs[1]) * scoring.least_mean) if scoring.least_mean else cutoff


@kernel(allocates=False)
def _rank_placed(tree: ChoiceTree, depth: int) -> None:
    """Along the track from its start. Only on free track are they placed in another order."""
    for machine in range(len(tree.placed)):
        tree.places[machine] = tree.depths[machine] if tree.placed[machine] else -1
    if not (tree.packed or tree.stations):
        newest, place = tree.path[depth - 1, CHOICE], 0
        tree.places[newest] = 0
        for rank in range(len(tree.halves) - len(tree.placed) + depth - 1):
            machine = tree.rings[depth - 1, rank]
            if machine < len(tree.placed):
                is_after = tree.positions[machine] > tree.positions[newest]
                tree.places[machine], place = place + is_after, place + 1
                tree.places[newest] += not is_after


@kernel(allocates=False)
def _has_lost_home(tree: ChoiceTree, scoring: Scoring, depth: int, machine: int) -> bool:
    """Whether another machine is in its way, or the search has gone past its anchor.

    On free track it may still come home by touching another, but that layout is also met with
    the anchor filled.
    """
    home = scoring.homes[machine]
    if np.isnan(home):
        return True
    if tree.stations:
        return bool(home <= tree.anchors[tree.path[depth - 1, ANCHOR], SPOT] - tree.slack)
    if not tree.packed and tree.first_home + machine < tree.path[depth - 1, ANCHOR]:
        return True
    for level in range(depth):
        other = tree.path[level, CHOICE]
        apart = abs(home - tree.positions[other])
        needed = tree.halves[machine] + tree.halves[other] - 2 * tree.slack
        if min(apart, abs(tree.circumference - apart)) < needed:
            return True
    return False


@kernel(allocates=False)
def _is_promising(tree: ChoiceTree, depth: int, cutoff: float) -> bool:
    bound, size = tree.costs[depth], len(tree.placed)
    if cutoff == np.inf and (tree.packed or tree.stations):
        return True
    for machine in range(size):
        if not tree.placed[machine]:
            for other in range(machine):
                bound += tree.floors[machine, other] * (not tree.placed[other])
    for machine in range(size):
        if bound < cutoff and not tree.placed[machine]:
            bound += _least_travel(tree, depth, machine)
    return bool(bound < cutoff)


@kernel(allocates=False)
def _add_anchor(tree: ChoiceTree, depth: int, spot: float, side: float, only: int) -> None:
    anchor = tree.anchors[tree.path[depth, ANCHORS]]
    anchor[SPOT], anchor[SIDE], anchor[ONLY] = spot, side, only
    anchor[LONGEST], anchor[NEEDED] = np.inf, 0.0
    tree.path[depth, ANCHORS] += 1


@kernel(allocates=False)
def _enter(tree: ChoiceTree, depth: int, machine: int) -> None:
    """Set up this depth, below the one at which the machine was placed."""
    position, half, table = tree.positions[machine], tree.halves[machine], tree.conditions
    rank = len(tree.halves) - len(tree.placed) + depth - 1
    for kept in range(rank):
        tree.rings[depth, kept] = tree.rings[depth - 1, kept]
    while rank and tree.positions[tree.rings[depth, rank - 1]] > position:
        tree.rings[depth, rank], rank = tree.rings[depth, rank - 1], rank - 1
    tree.rings[depth, rank] = machine
    tree.path[depth, ANCHOR], tree.path[depth, CHOICE] = tree.path[depth - 1, ANCHOR] + 1, -1
    tree.path[depth, ANCHORS] = tree.path[depth - 1, ANCHORS]
    if not tree.stations:
        _add_anchor(tree, depth, position + half, 1.0, -1)
    if tree.stations or tree.packed:
        return
    _add_anchor(tree, depth, position - half, -1.0, -1)
    for row in range(len(table)):
        first, second, lap = int(table[row, MACHINE]), int(table[row, OTHER]), table[row, LAP]
        partner, sign = (second, 1.0) if machine == first else (first, -1.0)
        is_its_own = machine in (first, second)
        if table[row, MEASURE] == POSITION.value and is_its_own and not tree.placed[partner]:
            slack = -table[row, SLACK] if table[row, OUTSIDE] else table[row, SLACK]
            for end in (table[row, LOW] + slack, table[row, HIGH] - slack):
                spot = position + sign * end
                _add_anchor(tree, depth, spot % lap if lap else spot, 0.0, partner)


@kernel(allocates=False)
def _next_choice(tree: ChoiceTree, depth: int) -> int:
    """Go on to the next machine, or to the next anchor. Returns the machine, or -1 at the end."""
    size, path = len(tree.placed), tree.path[depth]
    # Stations bring no anchors, so one must be left for each machine.
    while path[ANCHOR] < path[ANCHORS] - tree.stations * (size - depth - 1):
        anchor = tree.anchors[path[ANCHOR]]
        for machine in range(path[CHOICE] + 1, size):
            fits = anchor[ONLY] < 0 or anchor[ONLY] == machine
            if fits and not tree.placed[machine] and 2 * tree.halves[machine] <= anchor[LONGEST]:
                path[CHOICE] = machine
                return machine
        if anchor[NEEDED]:
            break
        path[ANCHOR], path[CHOICE] = path[ANCHOR] + 1, -1
    return -1


_TREE = numba.typeof(new_tree(_PROBLEM.placement, np.zeros((1, 1)), (), 1, np.zeros(0)))
_SCORING, _CUTOFFS = numba.typeof(scoring_of(_PROBLEM)), numba.typeof((0.0, 0.0, 0.0))


@kernel(numba.boolean(_TREE, _SCORING, _CUTOFFS, *[numba.int64] * 3), allocates=False)
def _advance(
    tree: ChoiceTree, scoring: Scoring, cutoffs: Cutoffs, nodes: int, part: int, parts: int
) -> bool:
    """Try at most this many nodes. True as soon as all machines stand, and pass the cutoffs."""
    for _ in range(nodes):
        depth = tree.depth[0]
        if depth < 0:
            break
        if tree.path[depth, CHOICE] >= 0:
            tree.placed[tree.path[depth, CHOICE]] = False
        machine = _next_choice(tree, depth)
        if machine < 0:
            tree.depth[0] -= 1
            continue
        is_shared_here = depth == min(SHARED_DEPTH, len(tree.placed) - 1)
        if is_shared_here and (machine + tree.path[depth, ANCHOR]) % parts != part:
            continue
        anchor = tree.anchors[tree.path[depth, ANCHOR]]
        position = anchor[SPOT] + anchor[SIDE] * tree.halves[machine]
        if tree.stations:
            tree.sides[machine] = tree.is_inner[tree.path[depth, ANCHOR]]
        elif not tree.packed:
            position %= tree.circumference
            if not _is_clear(tree, depth, machine, position):
                continue
        tree.costs[depth + 1] = tree.costs[depth] + _travel_from(tree, depth, machine, position)
        tree.positions[machine], tree.depths[machine], tree.placed[machine] = position, depth, True
        cutoff = _cutoff_here(tree, scoring, depth + 1, cutoffs)
        if tree.costs[depth + 1] >= cutoff or not _can_hold(tree, depth + 1):
            continue
        if depth + 1 == len(tree.placed):
            return True
        _enter(tree, depth + 1, machine)
        if _is_promising(tree, depth + 1, cutoff):
            tree.depth[0] += 1
    return False
