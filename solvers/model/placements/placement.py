"""Machines on a track: where they may stand, how far loads ride, and which stretches they load."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from solvers.errors import InputError
from solvers.model.demand import Demand
from solvers.model.layout import Layout, checked_order, checked_sides, turned_to
from solvers.model.numbers import (
    DISTANCE_TOLERANCE,
    EPSILON,
    Flags,
    Floats,
    Ints,
    Longs,
    as_floats,
    without_noise,
)
from solvers.model.track import TRACK_KINDS, Track
from solvers.model.ways import Stretches, Ways


class Naming(NamedTuple):
    """How a message speaks of machines and lengths. The solvers themselves know only indices."""

    names: Sequence[str] = ()
    unit: str = ""

    def machines(self, indices: Sequence[int] | Longs, most: int = 4) -> str:
        """Saw, Mill and Lathe; a long list is cut short and says by how many."""
        shown = [self.names[each] if self.names else f"machine {each}" for each in indices[:most]]
        if len(indices) > most:
            shown.append(f"{len(indices) - most} more")
        return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))

    def length(self, value: float) -> str:
        return f"{value:.8g} {self.unit}".rstrip()


BY_INDEX = Naming()


class Misfit(NamedTuple):
    """Machines that stand where the track does not let them.

    A clash is one that no real plant can have: they are in each other's way, or off the track.
    """

    machines: tuple[int, ...]
    text: str
    is_clash: bool = True


class TrackPart(NamedTuple):
    """One track, with what stands and what rides on it."""

    placement: "Placement"
    layout: Layout
    demand: Demand


class Placement(ABC):
    """Machines of these `lengths` on this `track`. There is one subclass for each way to stand.

    `inside` has the side of each machine in a layout that is made without sides. In single file,
    that is the side which it keeps. `feeds` has two rows, with the offset of each machine's infeed
    and that of its outfeed from its centre.
    """

    name: ClassVar[str]
    label: ClassVar[str]
    # Whether a layout has more to it than its order, and whether machines take up track.
    has_positions: ClassVar[bool] = True
    takes_clearance: ClassVar[bool] = True
    # Whether, on a loop, places count from the origin and not from the start of the track.
    counts_from_origin: ClassVar[bool] = True

    def __init__(
        self,
        track: Track,
        lengths: Floats,
        origin: int,
        inside: Flags | None = None,
        feeds: Floats | None = None,
    ) -> None:
        self.track, self.lengths, self.origin = track, lengths, origin
        self.kind, self.size = TRACK_KINDS[track.kind], len(lengths)
        self.has_both_sides = track.has_both_sides
        self.inside = np.zeros(self.size, dtype=np.bool_) if inside is None else inside
        self.feeds = np.zeros((2, self.size)) if feeds is None else feeds
        self.has_feed_points = feeds is not None and bool(feeds.any())

    @cached_property
    def length(self) -> float:
        """Of the whole track."""
        return self.track.length or math.fsum(self.lengths.tolist())

    @cached_property
    def ways(self) -> Ways:
        """The ways that loads take along the track."""
        return Ways(self.kind, self.length, self.track.shortcuts)

    @property
    def has_own_ways(self) -> bool:
        """Whether loads have feed points or shortcuts."""
        return self.has_feed_points or bool(self.track.shortcuts)

    @property
    def rides_between_centres(self) -> bool:
        """Whether all loads ride the main track, between the centres of machines in single file."""
        return not (self.has_both_sides or self.has_own_ways)

    @property
    def drives_laps(self) -> bool:
        """Whether vehicles drive whole laps, one for each load on the busiest stretch."""
        return not (self.kind.two_way or self.track.shortcuts)

    @property
    def slack(self) -> float:
        """Positions this close count as equal."""
        return DISTANCE_TOLERANCE * self.length

    @property
    def has_origin(self) -> bool:
        """Whether places count from the origin, and not from the start of the track."""
        return self.kind.closed and self.counts_from_origin

    @property
    def place_count(self) -> int:
        return self.size

    def side_of_place(self, place: int) -> str | None:
        """The side that belongs to this place, counted from 0, if the track settles that."""
        return None

    def spot_of_place(self, place: int) -> float | None:
        """The position that belongs to this place, counted from 0, if the track settles that."""
        return None

    def layout(
        self, order: ArrayLike, positions: ArrayLike | None = None, sides: ArrayLike | None = None
    ) -> Layout:
        """The machines of `order` at these positions, or else one after the other from 0.

        `sides` has one for each machine of the order too. Whether they may stand there is for
        `misfits` to say.
        """
        machines, inside = checked_order(order, self.size), self.inside
        if sides is not None:
            inside = checked_sides(sides, self.size)[np.argsort(machines)]
        if positions is None or not self.has_positions:
            return self._lined_up(machines, inside)
        given = as_floats(positions, "positions")
        if given.shape != (self.size,) or not np.isfinite(given).all():
            raise InputError(f"positions must be {self.size} finite numbers, one for each machine")
        return self._at(machines, given, inside)

    def layout_at(self, positions: Floats, inside: Flags | None = None) -> Layout:
        """From a position and a side for each machine, by index."""
        machines = np.argsort(positions, kind="stable")
        sides = None if inside is None else inside[machines]
        return self.layout(machines, positions[machines], sides)

    def like(self, layout: Layout) -> Layout:
        """The layout that has these positions and sides, on this track."""
        return self.layout(layout.order, layout.positions_in_order, layout.inside[layout.machines])

    def reported(self, layout: Layout) -> dict[str, Any]:
        """The fields `order`, `positions` and `sides` with which a result tells of a layout."""
        sides = layout.sides_in_order if self.has_both_sides else None
        positions = tuple(layout.positions_in_order.tolist())
        return {"order": layout.order, "positions": positions, "sides": sides}

    def completed(
        self, order: Sequence[int], positions: Floats, inside: Flags | None = None
    ) -> Layout:
        """From a position and a side for each machine, by index, where some positions are NaN.

        Each of those goes to the first room after the machine that it follows in `order`.
        """
        machines, positions = checked_order(order, self.size), positions.copy()
        inside = (self.inside if inside is None else inside).copy()
        for place in np.flatnonzero(np.isnan(positions[machines])).tolist():
            after = float(positions[machines[place - 1]]) if place else 0.0
            machine = int(machines[place])
            positions[machine], inside[machine] = self._room_for(machine, after, positions, inside)
        return self.layout(machines, positions[machines], inside[machines])

    def files(self, machines: Longs, inside: Flags) -> list[Longs]:
        """Those of the machines that stand one behind the other: all, or those of each side."""
        if not self.has_both_sides:
            return [machines]
        return [machines[~inside[machines]], machines[inside[machines]]]

    @abstractmethod
    def misfits(self, layout: Layout, naming: Naming = BY_INDEX) -> list[Misfit]:
        """All that keeps this layout from being built."""

    @abstractmethod
    def lack_of_room(self, naming: Naming = BY_INDEX) -> str | None:
        """Which machines cannot fit however they stand, and by how much."""

    @abstractmethod
    def fitted(self, order: Sequence[int] | Longs) -> Layout | None:
        """A layout with no misfit, in this order if that is easy. None if none is found quickly."""

    def parts(self, layout: Layout, demand: Demand) -> Iterator[TrackPart]:
        """Each track of the plant. Without cells, there is only this one."""
        yield TrackPart(self, layout, demand)

    def peak(self, layout: Layout, demand: Demand) -> float:
        """The largest load on any stretch."""
        parts = self.parts(layout, demand)
        return without_noise(max(part.placement.loaded(*part[1:]).peak for part in parts))

    def track_for(self, machines: Sequence[int]) -> tuple["Placement", int] | None:
        """The track that these machines share, if they do, and the first one's index on it."""
        return self, machines[0]

    def turned_by(self, layout: Layout, shift: float) -> Layout:
        """All machines this much further clockwise."""
        return self._at(layout.machines, layout.positions_in_order + shift, layout.inside)

    def turned_to_zero(self, layout: Layout) -> Layout:
        """With the origin at position 0, if the track is a loop that is alike all the way round."""
        if not self.is_alike_all_round or not layout.positions[self.origin]:
            return layout
        return self.turned_by(layout, -layout.positions[self.origin])

    @property
    def is_alike_all_round(self) -> bool:
        """Whether this is a loop on which any layout can be turned without a change."""
        return False

    @property
    def takes_any_order(self) -> bool:
        """Whether the machines can stand in any order, each as near to the next as can be."""
        return True

    def as_packed(self) -> tuple[Floats, float]:
        """Lengths, and their unit, of packed machines that stand no further apart than these.

        That is so only in single file.
        """
        return self.lengths, 1.0

    def stretches(self, layout: Layout) -> Floats:
        """The length from each machine of the order to the next. A row's last one is 0."""
        return self._steps_between(layout.positions_in_order)

    def _steps_between(self, centres: Floats) -> Floats:
        following = np.roll(centres, -1)
        steps: Floats = following - centres
        if len(centres) and self.kind.closed:
            # The one that passes 0; where all stand on one spot, the last.
            last = int(steps.argmin()) if steps.any() else -1
            steps[last] = (self.length - centres[last]) + following[last]
        elif len(centres):
            steps[-1] = 0.0
        return steps

    def feed_points(self, layout: Layout) -> Floats:
        """Two rows, with the position of each machine's infeed and that of its outfeed."""
        points: Floats = layout.positions + self.feeds
        return points % self.length if self.kind.closed else points

    def distances(self, layout: Layout) -> Floats:
        """How far a load rides from each machine to each other."""
        if not self.rides_between_centres:
            infeeds, outfeeds = self.feed_points(layout)
            return self.ways.rides(outfeeds[:, None], infeeds) * (1 - np.eye(self.size))
        offsets = layout.positions[None, :] - layout.positions[:, None]
        distances: Floats = self.kind.distance(offsets, self.length)
        return distances

    def travel(self, layout: Layout, demand: Demand) -> float:
        """The sum of each flow times the distance that it rides."""
        sources, targets, amounts = demand.trips
        if self.rides_between_centres:
            ahead, back = self._ways(layout, demand)
            rides = np.minimum(ahead, back) if self.kind.two_way else ahead
        else:
            infeeds, outfeeds = self.feed_points(layout)
            rides = self.ways.rides(outfeeds[sources], infeeds[targets])
        return without_noise(float((rides * amounts).sum()))

    def loaded(self, layout: Layout, demand: Demand) -> Stretches:
        """The track's stretches and shortcuts, with their loads."""
        if not self.rides_between_centres:
            infeeds, outfeeds = self.feed_points(layout)
            return self.ways.stretches(outfeeds, infeeds, demand)
        lengths, loads = self.stretches(layout), self.loads(layout, demand)
        surplus = np.cumsum(demand.surplus[layout.machines])
        return Stretches(layout.positions_in_order, lengths, loads, surplus, np.zeros(0))

    def loads(self, layout: Layout, demand: Demand) -> Floats:
        """The flow, both ways together, that goes on from the outfeed of each machine in order."""
        if not self.rides_between_centres:
            stretches, outfeeds = self.loaded(layout, demand), self.feed_points(layout)[1]
            return stretches.loads[self.ways.stretch_at(stretches, outfeeds[layout.machines])]
        (starts, ends), amounts = _places_of_trips(layout, demand), demand.trips.amounts
        # What passes the end of the order, and then what joins less what leaves at each machine.
        if self.kind.two_way:
            ahead, back = self._ways(layout, demand)
            forwards = amounts * np.where(np.abs(ahead - back) <= self.slack, 0.5, ahead < back)
            backwards = amounts - forwards
            passing = np.where(starts > ends, forwards, backwards).sum()
            both = (np.bincount(each, forwards - backwards, self.size) for each in (starts, ends))
            joining: Floats = np.subtract(*both, dtype=np.float64)
        else:
            passing, joining = (amounts * (starts > ends)).sum(), demand.surplus[layout.machines]
        loads: Floats = passing + np.cumsum(joining)
        loads[loads <= 4 * self.size * EPSILON * demand.total] = 0.0
        return loads

    def shifts(self, before: Layout, after: Layout) -> Floats:
        """How far each machine moves, the shorter way; clockwise or to the right is positive.

        It is NaN for a machine that changes sides.
        """
        shifts = after.positions - before.positions
        if self.size and self.kind.closed:
            shifts -= self.length * np.round(shifts / self.length)
        shifts[np.abs(shifts) <= self.slack] = 0.0
        shifts[after.inside != before.inside] = np.nan
        return shifts

    def _lined_up(self, machines: Longs, inside: Flags) -> Layout:
        """One after the other from position 0, on each side that is in use."""
        positions = np.empty(self.size)
        for file in self.files(machines, inside):
            positions[file] = centres_in_line(self.lengths[file], from_centre=self.kind.closed)
        return self._at(machines, positions[machines], inside)

    def _room_for(
        self, machine: int, after: float, positions: Floats, inside: Flags
    ) -> tuple[float, bool]:
        """Where it can stand among the machines that have positions; or else, is least astray."""
        return after, bool(inside[machine])

    def _at(self, machines: Longs, positions: Floats, inside: Flags) -> Layout:
        if self.kind.closed:
            positions = positions % self.length
            is_back = self.length - positions <= self.length * 4 * EPSILON
            positions[is_back] = 0.0
        by_machine = np.empty(self.size)
        by_machine[machines] = self._tidied(positions)
        if self.has_both_sides:
            self._align(by_machine)
            machines = machines[np.argsort(inside[machines], kind="stable")]
        order = machines[np.argsort(by_machine[machines], kind="stable")]
        if self.has_origin:
            order = turned_to(order, self.origin)
        return Layout(tuple(order.tolist()), by_machine, inside)

    def _align(self, positions: Floats) -> None:
        """Give machines that face each other, but for rounding, the very same position."""
        if self.kind.closed:
            positions[self.length - positions <= self.slack] = 0.0
        ranking = np.argsort(positions)
        faces = np.flatnonzero(np.diff(positions[ranking]) <= self.slack)
        positions[ranking[faces + 1]] = positions[ranking[faces]]

    def _tidied(self, positions: Floats) -> Floats:
        """Without the last-digit noise that sums of decimals pick up."""
        if not self.length:
            return positions
        short = np.round(positions, 11 - math.floor(math.log10(self.length)))
        is_noise: Flags = np.abs(short - positions) <= 32 * EPSILON * self.length
        return np.where(is_noise, short, positions) + 0.0

    def _ways(self, layout: Layout, demand: Demand) -> tuple[Floats, Floats | float]:
        """For each trip, the way clockwise or to the right, and the other; infinite if barred.

        Stretches are added up: the difference of two positions would lose short beside long ones.
        """
        if not self.size:
            return np.zeros(0), np.inf
        stretches = self.stretches(layout)
        if not self.kind.closed:
            stretches[-1] = np.inf
        windows = sliding_window_view(np.tile(stretches, 2), self.size)[: self.size]
        onwards = np.cumsum(windows, axis=1)
        starts, ends = _places_of_trips(layout, demand)

        def way(first: Ints, last: Ints) -> Floats:
            """``onwards[first, last - first - 1]``, in half the time."""
            ways: Floats = onwards.take((first + (last < first)) * self.size + last - first - 1)
            return ways

        return way(starts, ends), way(ends, starts) if self.kind.two_way else np.inf


def _places_of_trips(layout: Layout, demand: Demand) -> tuple[Ints, Ints]:
    """Where each starts and ends. There can be millions, which narrow numbers make faster."""
    places = layout.places.astype(np.int32)
    return places.take(demand.trips.sources), places.take(demand.trips.targets)


def touching(lengths: Floats) -> Floats:
    """The distance from each centre to the next, and from the last to the first, with no gaps."""
    distances: Floats = (lengths + np.roll(lengths, -1)) / 2
    return distances


def centres_in_line(lengths: Floats, *, from_centre: bool) -> Floats:
    """Of machines next to each other, measured from the first one's centre or its outer end."""
    steps = np.roll(touching(lengths), 1)
    steps[:1] = 0.0 if from_centre else lengths[:1] / 2
    return np.cumsum(steps)


class Packed(Placement):
    """The order and the sides say it all. Position 0 is the origin's centre, or a row's left end.

    A row with both sides in use is a corridor, in which each side is packed from position 0.
    """

    name = "packed"
    label = "Packed"
    has_positions = False

    def misfits(self, layout: Layout, naming: Naming = BY_INDEX) -> list[Misfit]:
        return []

    def lack_of_room(self, naming: Naming = BY_INDEX) -> str | None:
        return None

    def fitted(self, order: Sequence[int] | Longs) -> Layout:
        return self.layout(order)

    def stretches(self, layout: Layout) -> Floats:
        if self.has_both_sides:
            return super().stretches(layout)
        stretches = touching(self.lengths[layout.machines])
        if not self.kind.closed:
            stretches[-1:] = 0.0
        return stretches

    def _lined_up(self, machines: Longs, inside: Flags) -> Layout:
        if self.has_both_sides:
            return super()._lined_up(machines, inside)
        if self.kind.closed:
            machines = turned_to(machines, self.origin)
        centres = centres_in_line(self.lengths[machines], from_centre=self.kind.closed)
        positions = np.empty(self.size)
        positions[machines] = self._tidied(centres)
        return Layout(tuple(machines.tolist()), positions, inside)
