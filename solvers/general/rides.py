"""The ways of `solvers.model.ways` in kernels: how far a load rides, and past which stops.

A stop is a point at which loads join or leave the main track: each machine's outfeed, then each
one's infeed, and then each junction. A plant with no feed points and no shortcuts has empty tables
here, as its machines' centres are its stops.
"""

from typing import NamedTuple

import numpy as np

from solvers.model.numbers import Floats, Table, table_of
from solvers.model.placements import Placement
from solvers.model.track import distance
from solvers.runtime.kernels import kernel

way = kernel(inline="always")(distance)


class Network(NamedTuple):
    """The track as tables. Each thread needs its own, as some columns are scratch.

    `routes` has a row for each pair of junctions: the length of the shortest way, and the first
    shortcut on it or -1. Each of the `shortcuts` leads from one junction to another. Their
    `ranking` lists first those that save most.
    """

    stops: Table
    routes: Table
    shortcuts: Table
    junctions: int
    lap: float
    slack: float
    two_way: bool


def network_of(placement: Placement) -> Network:
    """The ways along this placement's track."""
    ways, (infeeds, outfeeds) = placement.ways, placement.feeds
    offsets = np.concatenate(
        [outfeeds, infeeds, ways.junctions] if placement.has_own_ways else [[]]
    )
    numbers, (starts, ends) = np.arange(len(offsets), dtype=np.int64), ways.links.T
    savings = (ways.junctions[ends] - ways.junctions[starts]) % ways.length
    savings -= np.array([each.length for each in ways.shortcuts])
    lengths = ways.between.ravel() if ways.shortcuts else np.zeros(0)
    firsts = ways.first_shortcuts if ways.shortcuts else numbers[:0]
    ranking = np.argsort(-savings).astype(np.int64)
    return Network(
        table_of(offsets=offsets, positions=offsets, places=numbers, order=numbers),
        table_of(lengths=lengths, shortcuts=firsts),
        table_of(starts=starts, ends=ends, savings=savings, ranking=ranking, loads=savings),
        len(ways.junctions),
        placement.kind.lap(placement.length),
        placement.slack,
        placement.kind.two_way,
    )


@kernel(allocates=False, forceinline=True)
def main_ride(network: Network, start: float, end: float) -> float:
    """How far a load rides from one position to another along the main track.

    Straight across the aisle that is 0, as it is where the two are too near to tell which is first.
    """
    offset = end - start
    if network.two_way:
        return float(way(offset, network.lap, True))
    return float(offset + (network.lap if offset < -network.slack else 0.0))


@kernel(allocates=False, forceinline=True)
def junction_stop(network: Network, junction: int) -> int:
    """The number that a junction has among the stops."""
    return len(network.stops) - network.junctions + junction


@kernel(allocates=False, forceinline=True)
def by_junctions(network: Network, start: float, end: float) -> tuple[float, int, int]:
    """The ride by way of the first junction from the start and the last before the end."""
    count, spots = network.junctions, network.stops.offsets[junction_stop(network, 0) :]
    first, last = 0, -1
    for spot in spots:
        first += spot < start - network.slack
        last += spot <= end + network.slack
    first, last = first if first < count else 0, last if last >= 0 else count - 1
    outer = main_ride(network, start, spots[first]) + main_ride(network, spots[last], end)
    return outer + network.routes.lengths[first * count + last], first, last


@kernel(allocates=False, forceinline=True)
def ride(network: Network, start: float, end: float) -> float:
    """How far a load rides from one position to another by the shortest way."""
    main = main_ride(network, start, end)
    return min(main, by_junctions(network, start, end)[0]) if network.junctions else main


@kernel(allocates=False, forceinline=True)
def feed_point(network: Network, stop: int, centre: float) -> float:
    """The position of an outfeed or infeed, if its machine has this one."""
    point, lap = centre + network.stops.offsets[stop], network.lap
    if lap == np.inf or 0 <= point < lap - network.slack:
        return float(point)
    return float(max(point - lap * np.floor((point + network.slack) / lap), 0.0))


@kernel(allocates=False)
def place_stops(network: Network, centres: Floats) -> None:
    """Give the stops their positions and places. Those that all but meet get the same position."""
    stops, size = network.stops, len(centres)
    order, positions = stops.order, stops.positions
    for stop in range(len(stops)):
        centre = centres[stop - size * (stop >= size)] if stop < 2 * size else 0.0
        positions[stop] = feed_point(network, stop, centre)
    for slot in range(1, len(order)):  # By insertion, as few are out of place since the last time.
        stop, place = order[slot], slot
        while place and positions[order[place - 1]] > positions[stop]:
            order[place], place = order[place - 1], place - 1
        order[place] = stop
    for place in range(len(order)):
        stop, before = order[place], order[max(place - 1, 0)]
        stops.places[stop] = place
        if positions[stop] - positions[before] <= network.slack:
            positions[stop] = positions[before]
