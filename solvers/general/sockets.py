"""The layouts that can be optimal, as a tree of choices; here are the arrays that hold it.

For a given order, travel is linear or concave in the positions, and the track and the rules limit
only positions and their differences. So some optimum is a vertex: each machine is tied to the
track by a chain of limits that are met exactly. It touches a block or a machine, or stands at the
very end of what a rule allows, or where the baseline has it.

Each such limit is a *socket*. The search takes the sockets in turn, and fills each with one of the
machines left or leaves it empty for good. A placed machine brings sockets of its own. On a packed
track that is only the one after it, and stations are sockets that bring none.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.general.scoring import MOVES
from solvers.model.numbers import Flags, Floats, Longs
from solvers.model.placements import FreeTrack, Placement, Stations
from solvers.model.rules import Condition, condition_table

# The columns of a socket. A machine's centre stands at SPOT plus SIDE times half its length. It
# takes the machine ONLY, or with -1 any up to the length LONGEST. A NEEDED one must be filled.
SPOT, SIDE, ONLY, LONGEST, NEEDED = range(5)
# The columns of the path: what is being tried at each depth, and how many sockets there are then.
SOCKET, CHOICE, SOCKETS = range(3)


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
    origin: int  # Places count from this machine, or from the start if it is -1.
    total: int  # The machines that places count, with those that are left out here.
    first_home: (
        int  # On free track, the socket where the baseline has machine 0; the others follow.
    )

    positions: Floats
    placed: Flags
    depths: Longs  # At which each machine was placed.
    rings: Longs  # For each depth, the blocks and the placed machines, in their order.
    sockets: Floats
    path: Longs
    places: Longs  # Scratch for `score`, as is the next.
    figures: Floats
    costs: Floats  # For each depth, the travel among the placed machines.
    depth: Longs  # One number; -1 once the search has ended.


def new_tree(
    placement: Placement, flows: Floats, conditions: Sequence[Condition], total: int, homes: Floats
) -> ChoiceTree:
    size, kind = placement.size, placement.kind
    circumference = placement.length * (1 if kind.closed else 2)
    walls = _walls(placement, circumference)
    only_spots = np.full(size, np.nan)
    for condition in conditions:
        if condition.spot is not None:
            only_spots[condition.machine] = condition.spot
    roots = _roots(placement, walls, conditions, only_spots, homes)
    sockets = np.zeros((len(roots) + 2 * size + 2 * len(conditions), NEEDED + 1))
    sockets[: len(roots)] = roots
    path = np.zeros((size + 1, SOCKETS + 1), dtype=np.int64)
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
        placement.origin if placement.has_origin else -1,
        total,
        int(np.count_nonzero(~np.isnan(only_spots))),
        np.append(np.zeros(size), centres),
        np.zeros(size, dtype=np.bool_),
        np.zeros(size, dtype=np.int64),
        rings,
        sockets,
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
    """The sockets of the track itself."""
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
    # A machine with no home keeps the numbering, with a socket that is too short for it.
    longest = np.where(np.isnan(homes), 0.0, np.inf)
    roots += [(home, 0, machine, longest[machine], 0) for machine, home in enumerate(homes)]
    for start, end in walls:
        roots += [(end, 1, -1, np.inf, 0), (start, -1, -1, np.inf, 0)]
    for each in conditions:
        if each.ties_to_track and each.machine not in held:
            roots += [(end, 0, each.machine, np.inf, 0) for end in each.range.ends]
    return roots if any(root[LONGEST] for root in roots) else roots + at_zero


def _floors(placement: Placement, flows: Floats) -> Floats:
    lengths, unit = placement.as_packed()
    nearest = np.add.outer(lengths, lengths) * unit / 2
    if placement.kind.two_way:
        floors: Floats = (flows + flows.T) * nearest
        return floors
    ahead = flows * nearest + flows.T * np.maximum(placement.length - nearest, 0.0)
    floors = np.minimum(ahead, ahead.T)
    return floors
