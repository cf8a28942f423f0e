"""The hall in kernels: each machine's footprint, and how far two of them overlap.

These are the footprints of `solvers.model.hall`. Walls, obstacles and the track do not appear here,
as each machine's room already keeps it clear of those.
"""

from typing import Any, NamedTuple

import numpy as np

from solvers.model.hall import Footprints, Hall, Today
from solvers.model.layout import Layout
from solvers.model.numbers import DISTANCE_TOLERANCE, Longs, Table, table_of
from solvers.model.path import TrackPath
from solvers.model.problem import Problem
from solvers.runtime.kernels import kernel

# Its middle, a unit vector to its back, the track's heading there, and whether the machine stays.
Footprint = tuple[complex, complex, complex, bool]
_NO_PATH = TrackPath(((0j, 0.0), (1j, 0.0)), closed=False)


class FloorTables(NamedTuple):
    """A hall as tables, which are empty if there is none. `sizes` is a single record."""

    pieces: Table
    machines: Table
    sizes: Any


def floor_of(problem: Problem) -> FloorTables:
    """The problem's hall as tables."""
    placement, size = problem.placement, problem.size
    hall = problem.hall or Hall(_NO_PATH, 0.0, problem.lengths, problem.lengths)
    path, nowhere = hall.path, np.zeros(size, dtype=np.complex128)
    today = hall.today or Today(
        Layout((), np.full(size, np.nan), placement.inside.copy()),
        Footprints(nowhere, nowhere, hall.lengths, hall.depths),
        placement.inside,
    )
    machines = table_of(
        lengths=hall.lengths.astype(np.float64),
        depths=hall.depths.astype(np.float64),
        kept_inside=placement.inside & (not placement.has_both_sides),
        positions=today.layout.positions,
        inside=today.layout.inside,
        middles=today.footprints.middles,
        backwards=today.footprints.backwards,
        can_stay=problem.room.can_stay,
        are_drawn=today.are_drawn,
    )
    sizes = table_of(
        outside=[complex(path.outside)],
        width=[float(hall.width)],
        clearance=[float(hall.clearance)],
        length=[path.length],
        closed=[path.closed],
        margin=[hall.margin],
    )
    rows = slice(None if problem.hall else 0)
    tables: list[Any] = [table_of(**path.pieces._asdict())[rows], machines[rows], sizes[0]]
    return FloorTables(*tables)


@kernel(allocates=False, forceinline=True)
def stays(floor: FloorTables, machine: int, position: float, inside: int) -> bool:
    """Whether the machine stands where it stands today, with this position and side."""
    if not len(floor.pieces):
        return False
    shift = abs(position - floor.machines.positions[machine])
    if floor.sizes.closed:
        shift = abs(shift - floor.sizes.length * np.rint(shift / floor.sizes.length))
    side = inside + floor.machines.kept_inside[machine]
    is_there = shift <= DISTANCE_TOLERANCE * floor.sizes.length
    return bool(is_there and side == floor.machines.inside[machine])


@kernel(allocates=False)
def footprint(floor: FloorTables, machine: int, position: float, inside: int) -> Footprint:
    """As `Hall.footprints` has it. On a loop, the position may lie beyond the track's length."""
    pieces, machines = floor.pieces, floor.machines
    along = (
        position - floor.sizes.length * np.floor(position / floor.sizes.length) * floor.sizes.closed
    )
    piece, beyond = 0, len(pieces)
    while beyond - piece > 1:
        half = (piece + beyond) // 2
        piece, beyond = (half, beyond) if pieces.reached[half] <= along else (piece, half)
    along -= pieces.reached[piece]
    heading, curvature = pieces.headings[piece], pieces.curvatures[piece]
    side, offset = 1 - 2 * (inside + machines.kept_inside[machine]), floor.sizes.width / 2
    if curvature:
        sine, cosine = np.sin(curvature * along / 2), np.cos(curvature * along / 2)
        heading *= complex(cosine, sine)
        point = pieces.starts[piece] + heading * (2 * sine / curvature)
        heading *= complex(cosine, sine)
        edge = 1 / (curvature * floor.sizes.outside.imag * side) - floor.sizes.width / 2
        reach = (machines.lengths[machine] + floor.sizes.clearance) / 2
        offset += edge - np.sqrt(edge * edge - reach * reach) if edge >= reach else 0.0
    else:
        point = pieces.starts[piece] + heading * along
    if stays(floor, machine, position, inside):
        return machines.middles[machine], machines.backwards[machine], heading, True
    backwards = heading * floor.sizes.outside * side
    return point + backwards * (offset + machines.depths[machine] / 2), backwards, heading, False


@kernel(allocates=False)
def overlap(
    floor: FloorTables, machine: int, own: Footprint, other: int, others: Footprint, way: int
) -> float:
    """How far the machine must slide this way along the track to be clear of the other one.

    With a `way` of 0 it may slide in any direction. Two rectangles are clear of each other if their
    shadows on one of their four axes are (the separating axis theorem).
    """
    machines, clearance = floor.machines, floor.sizes.clearance
    if own[3] and others[3]:
        if machines.are_drawn[machine] and machines.are_drawn[other]:
            return 0.0
        clearance = 0.0
    length, depth = machines.lengths[machine] + clearance, machines.depths[machine]
    other_length, other_depth = machines.lengths[other] + clearance, machines.depths[other]
    turn = own[1] * others[1].conjugate()
    cosine, sine, least = abs(turn.real), abs(turn.imag), np.inf
    for axis, shadows in (
        (own[1] * 1j, length + other_length * cosine + other_depth * sine),
        (own[1], depth + other_depth * cosine + other_length * sine),
        (others[1] * 1j, other_length + length * cosine + depth * sine),
        (others[1], other_depth + depth * cosine + length * sine),
    ):
        apart = ((own[0] - others[0]) * axis.conjugate()).real
        if abs(apart) >= shadows / 2 - floor.sizes.margin:
            return 0.0
        speed = way * (own[2] * axis.conjugate()).real if way else np.copysign(1.0, apart)
        least = min(least, (shadows / 2 - apart * np.copysign(1.0, speed)) / abs(speed))
    return float(least)


def new_footprints(floor: FloorTables) -> Table:
    """Room for the machines' footprints, each with the radius of the circle round it."""
    machines = floor.machines
    radii = np.hypot(machines.lengths + floor.sizes.clearance, machines.depths) / 2
    return table_of(
        middles=machines.middles, backwards=machines.backwards, stay=machines.can_stay, radii=radii
    )


@kernel(allocates=False, forceinline=True)
def draw_footprint(
    floor: FloorTables, prints: Table, machine: int, position: float, inside: int
) -> None:
    """Write the machine's footprint into the table."""
    middle, backwards, _, stay = footprint(floor, machine, position, inside)
    prints.middles[machine], prints.backwards[machine] = middle, backwards
    prints.stay[machine] = stay


@kernel(allocates=False)
def collisions(
    floor: FloorTables, prints: Table, machines: Longs, unit: float, culprits: Longs
) -> float:
    """The collisions of these machines, which rise: 1 for each, and its depth in this unit.

    Two that collide become the `culprits`.
    """
    total = 0.0
    for index in range(len(machines)):
        machine, counted = machines[index], 0
        own = prints[machine]
        total += own.stay and not floor.machines.can_stay[machine]
        for other in range(len(prints)):
            if counted <= index and other == machines[counted]:
                counted += 1
                continue
            others = prints[other]
            apart, reach = others.middles - own.middles, others.radii + own.radii
            if apart.real * apart.real + apart.imag * apart.imag < reach * reach:
                first = own.middles, own.backwards, 0j, own.stay
                second = others.middles, others.backwards, 0j, others.stay
                depth = overlap(floor, machine, first, other, second, 0)
                if depth > 0:
                    total += 1 + depth / unit
                    culprits[0], culprits[1] = machine, other
    return total
