"""Room: for each machine and side, the intervals in which its centre may stand.

Blocked stretches, stations, walls, obstacles and bends all come down to this. An array of
intervals has a row for each, from and to, in rising order and within the track's length. One that
runs across a loop's position 0 is cut in two there, and a single spot is an interval of no length.
"""

import math
from dataclasses import replace
from functools import cached_property
from itertools import groupby, pairwise
from weakref import WeakKeyDictionary

import numpy as np

from solvers.model.hall import TOUCHING, Hall, Shapes, coordinates
from solvers.model.numbers import Flags, Floats
from solvers.model.path import TrackPath
from solvers.model.placements import FreeTrack, Placement, Stations, placement_on
from solvers.model.placements.placement import BY_INDEX, Naming
from solvers.model.track import SIDES

NOWHERE = np.zeros((0, 2))
# A tangent machine is tried at positions this share of its length apart, and then between them.
SAMPLE_STEP = 0.25
MOST_SAMPLES = 4000
# Beyond so many digits, a position that is read off the floor holds only the noise of geometry.
DIGITS = 13

_known_room: WeakKeyDictionary[Shapes, dict[object, Floats]] = WeakKeyDictionary()


class Room:
    """The room that the `placement` and, on a floor, the `hall` leave each machine."""

    def __init__(self, placement: Placement, hall: Hall | None) -> None:
        self.placement, self.hall = placement, hall
        self._known: dict[tuple[float, float, bool], Floats] = {}

    def sides_of(self, machine: int) -> tuple[bool, ...]:
        """The sides on which the machine may stand, where True is the inside."""
        placement = self.placement
        return (False, True) if placement.has_both_sides else (bool(placement.inside[machine]),)

    def of(self, machine: int, inside: bool) -> Floats:
        """Where the machine can be put on this side, with no other machine there.

        In a hall it may also stay where it stands today, if it `can_stay`.
        """
        depth = 0.0 if self.hall is None else float(self.hall.depths[machine])
        key = float(self.placement.lengths[machine]), depth, inside
        if key not in self._known:
            intervals = self._on_track(machine, inside, NOWHERE)
            if self.hall is not None:
                intervals = self._within(intervals, _clear_of_fixtures(self.hall, machine, inside))
            self._known[key] = intervals
        return self._known[key]

    def beside(self, machine: int, inside: bool, positions: Floats, others_inside: Flags) -> Floats:
        """The same without the track that others take. Those with a position of NaN are away."""
        placement = self.placement
        in_file = ~np.isnan(positions) & (
            (others_inside == inside) | (not placement.has_both_sides)
        )
        in_file[machine] = False
        if not in_file.any():
            return self.of(machine, inside)
        halves = placement.lengths[in_file] / 2 if placement.takes_clearance else 0.0
        taken = np.column_stack([positions[in_file] - halves, positions[in_file] + halves])
        return self._within(self._on_track(machine, inside, taken), self.of(machine, inside))

    def among(self, machine: int, inside: bool, positions: Floats, others_inside: Flags) -> Floats:
        """The same, and also clear of the others' footprints."""
        hall, intervals = self.hall, self.beside(machine, inside, positions, others_inside)
        stands = ~np.isnan(positions)
        stands[machine] = False
        if hall is None or not stands.any() or not len(intervals):
            return intervals
        prints = hall.footprints(np.nan_to_num(positions), others_inside)[stands]
        others = Shapes.of_rectangles(prints.corners(clearance=hall.clearance))
        return self._within(intervals, _clear_of(others, hall, machine, inside))

    def with_today(self, machine: int, inside: bool, intervals: Floats) -> Floats:
        """These intervals, and the spot where the machine stands today if it can stay there."""
        today = self.hall.today if self.hall else None
        if today is None or not self.can_stay[machine] or today.layout.inside[machine] != inside:
            return intervals
        spot = today.layout.positions[machine]
        index = int(np.searchsorted(intervals[:, 0], spot, side="right"))
        if index and spot <= intervals[index - 1, 1]:
            return intervals
        return np.insert(intervals, index, spot, axis=0)

    @property
    def tolerance(self) -> float:
        """A machine that is no further than this outside its room still fits."""
        return self.placement.slack if self.hall is None else self.hall.margin

    @cached_property
    def can_stay(self) -> Flags:
        """In a hall, the machines that may stay where they stand today, each taken alone."""
        placement, hall = self.placement, self.hall
        if hall is None or hall.today is None:
            return np.zeros(placement.size, dtype=np.bool_)
        today = hall.today.layout
        layout = placement.layout_at(np.nan_to_num(today.positions), today.inside)
        can_stay = hall.stays(layout.positions, layout.inside)
        can_stay &= placement.has_both_sides | (today.inside == placement.inside)
        faults = [each.machines for each in placement.misfits(layout)]
        faults += [each.machines for each in hall.collisions(layout)]
        can_stay[[machines[0] for machines in faults if len(machines) == 1]] = False
        return can_stay

    def lack(self, naming: Naming = BY_INDEX) -> str | None:
        """Which machine has no room even when it is alone on the track, and by how much."""
        alone = np.full(self.placement.size, np.nan)
        for machine in np.flatnonzero(~self.can_stay).tolist():
            if not any(len(self.of(machine, inside)) for inside in self.sides_of(machine)):
                return self.shortfall(machine, alone, self.placement.inside, naming)
        return None

    def shortfall(self, machine: int, positions: Floats, inside: Flags, naming: Naming) -> str:
        """By how much a machine is too long, or else too deep, to find room among the others."""
        placement, hall, name = self.placement, self.hall, naming.machines([machine])
        length = float(placement.lengths[machine] if hall is None else hall.lengths[machine])
        excesses = []
        if longest := self._largest(machine, positions, inside, "length", length):
            excesses.append(f"{naming.length(_rounded_up(length - longest))} too long")
        size = naming.length(length)
        if hall is not None:
            depth = float(hall.depths[machine])
            size = f"{size} by {naming.length(depth)}"
            if deepest := self._largest(machine, positions, inside, "depth", depth):
                excesses.append(f"{naming.length(_rounded_up(depth - deepest))} too deep")
        cause = (
            f"it is {' or '.join(excesses)}" if excesses else "no free place comes near its size"
        )
        return f"there is no room for {name}, of {size}: {cause}"

    def _largest(
        self, machine: int, positions: Floats, inside: Flags, measure: str, now: float
    ) -> float:
        """By bisection, the largest length or depth with which the machine would find room."""
        low, high = 0.0, now
        for _ in range(24):
            room = self._resized(machine, measure, middle := (low + high) / 2)
            fits = any(
                len(room.among(machine, side, positions, inside)) for side in self.sides_of(machine)
            )
            low, high = (middle, high) if fits else (low, middle)
        return low if low > now / 1000 else 0.0

    def _resized(self, machine: int, measure: str, size: float) -> "Room":
        placement, hall = self.placement, self.hall
        is_it = np.arange(placement.size) == machine
        if measure == "depth" and hall is not None:
            return Room(placement, replace(hall, depths=np.where(is_it, size, hall.depths)))
        own = placement.lengths if hall is None else hall.lengths
        lengths = np.where(is_it, size, own)
        taken = placement.lengths - own + lengths
        resized = placement_on(placement.track, taken, placement.origin, placement.inside)
        return Room(resized, hall and replace(hall, lengths=lengths))

    def _on_track(self, machine: int, inside: bool, taken: Floats) -> Floats:
        """What the track leaves the machine beside the stretches that are `taken`."""
        placement = self.placement
        length, half = placement.length, placement.lengths[machine] / 2
        if isinstance(placement, Stations):
            is_open = (placement.limits >= 2 * half) & ~np.isin(placement.spots, taken)
            is_open &= (placement.is_inner == inside) | (not placement.has_both_sides)
            return np.repeat(placement.spots[is_open, None], 2, axis=1)
        if not isinstance(placement, FreeTrack):
            return np.array([[0.0, length] if placement.kind.closed else [half, length - half]])
        if (
            placement.kind.closed
            and not len(taken)
            and not placement.track.blocked_on(SIDES[inside])
        ):
            return np.array([[0.0, length]])
        bays = placement.bays_beside(map(tuple, taken.tolist()), SIDES[inside])
        return _wrapped(
            _shrunk(bays, half, placement.slack), length if placement.kind.closed else 0.0
        )

    def _within(self, intervals: Floats, others: Floats) -> Floats:
        """What two arrays of intervals have in common. One that only just misses gives a spot."""
        reach = self.tolerance
        firsts = np.searchsorted(others[:, 1], intervals[:, 0] - reach)
        counts = np.searchsorted(others[:, 0], intervals[:, 1] + reach, side="right") - firsts
        own = np.repeat(intervals, counts, axis=0)
        other = others[np.arange(len(own)) + np.repeat(firsts - np.cumsum(counts) + counts, counts)]
        common: Floats = np.clip(other, own[:, :1], own[:, 1:])
        return common


def has_room_of_its_own(placement: Placement, hall: Hall | None) -> bool:
    """Whether the room differs from machine to machine by more than their lengths do."""
    track = placement.track
    has_sided_block = len(track.blocked_on(None)) < len(track.blocked)
    return track.has_both_sides or has_sided_block or hall is not None


def least_spacing(placement: Placement, hall: Hall | None = None) -> float:
    """No two machines that stand one behind the other have their centres closer than this."""
    if isinstance(placement, Stations):
        spacing, spots, inside = placement.length, placement.spots, placement.is_inner
    else:
        spacing, spots, inside = float(placement.lengths.min()), np.zeros(0), placement.inside
        if hall is not None and hall.today is not None:
            spots, inside = hall.today.layout.positions, hall.today.layout.inside
    for file in placement.files(np.flatnonzero(~np.isnan(spots)), inside):
        own = np.sort(spots[file])
        steps = np.diff(own, append=own[:1] + placement.kind.lap(placement.length))
        spacing = float(steps.min(initial=spacing))
    return spacing


def nearest_in(intervals: Floats, positions: Floats | float, lap: float) -> Floats:
    """The spot in the intervals that is nearest to each position. `lap` is infinite on a row."""
    wanted = np.atleast_1d(positions)[:, None]
    spots = np.clip(wanted, intervals[:, 0], intervals[:, 1])
    if lap < math.inf:
        spots = np.column_stack([spots, np.tile(intervals.ravel()[[0, -1]], (len(wanted), 1))])
    ways = np.abs(spots - wanted)
    nearest: Floats = spots[np.arange(len(spots)), np.minimum(ways, lap - ways).argmin(axis=1)]
    return nearest


def _rounded_up(excess: float) -> float:
    step = 10.0 ** (math.floor(math.log10(excess)) - 2)
    return math.ceil(excess / step - 0.05) * step


def _shrunk(stretches: Floats, half: float, tolerance: float) -> Floats:
    """Where the centre of something twice `half` long can be, within these stretches."""
    wide = stretches[stretches[:, 1] - stretches[:, 0] >= 2 * half - tolerance]
    middles = wide.mean(axis=1)
    return np.column_stack(
        [np.minimum(wide[:, 0] + half, middles), np.maximum(wide[:, 1] - half, middles)]
    )


def _wrapped(intervals: Floats, lap: float) -> Floats:
    """Intervals of a loop that may lie beyond its length, brought back within it."""
    if not lap:
        return intervals
    intervals = intervals - np.floor(intervals[:, :1] / lap) * lap
    beyond = (intervals[intervals[:, 1] >= lap] - lap).clip(min=0.0)
    parts = np.concatenate([beyond, intervals.clip(max=lap)])
    ordered: Floats = parts[np.argsort(parts[:, 0], kind="stable")]
    return ordered


def _clear_of_fixtures(hall: Hall, machine: int, inside: bool) -> Floats:
    """Each edit makes a new hall, but few change its fixtures, so those remember the answers."""
    key = hall.lengths[machine], hall.depths[machine], hall.clearance, inside
    known = _known_room.setdefault(hall.fixtures, {})
    if key not in known:
        known[key] = _clear_of(hall.fixtures, hall, machine, inside)
    return known[key]


def _clear_of(shapes: Shapes, hall: Hall, machine: int, inside: bool) -> Floats:
    """Where the machine's footprint, with its clearance, overlaps none of the shapes."""
    if hall.is_tangent[machine]:
        return _clear_when_tangent(shapes, hall, machine, inside)
    path, length = hall.path, float(hall.lengths[machine])
    gaps = _gaps_beside_legs(
        shapes, path, hall.width, hall.clearance, float(hall.depths[machine]), inside
    )
    return _wrapped(_shrunk(gaps, length / 2, hall.margin), path.length if path.closed else 0.0)


def _gaps_beside_legs(
    shapes: Shapes, path: TrackPath, width: float, clearance: float, depth: float, inside: bool
) -> Floats:
    """The stretches of straight legs beside which a strip of this depth is free, from and to.

    Each edge that enters the strip blocks the stretch that it spans there, and half the clearance
    more. What is left lies wholly outside the shapes, or wholly within one.
    """
    import shapely

    margin, found, middles = TOUCHING * path.length, [NOWHERE], [np.zeros(0, dtype=np.complex128)]
    for start, end in path.legs.tolist():
        share = (start + end) / 2 / path.length
        heading, side = complex(path.headings(share)), -1.0 if inside else 1.0
        middle, away = path.point(share, side * width / 2), side * heading * path.outside
        along, across = (
            np.array([((ends - middle) / axis).real for ends in shapes.edges])
            for axis in (heading, away)
        )
        enters = (across.max(axis=0) > margin) & (across.min(axis=0) < depth - margin)
        along, across = along[:, enters], across[:, enters]
        rise = across[1] - across[0]
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = np.where(rise, (across.clip(0.0, depth) - across[0]) / rise, [[0.0], [1.0]])
        spans = np.sort(along[0] + shares * (along[1] - along[0]), axis=0)
        lows, highs = spans[:, np.argsort(spans[0])] + [[-clearance / 2], [clearance / 2]]
        half = (end - start) / 2
        opens = np.maximum.accumulate(np.append(-half, highs))
        gaps = np.column_stack([opens, np.minimum(np.append(lows, half), half)])
        gaps = gaps[gaps[:, 1] - gaps[:, 0] > margin]
        found.append(gaps + (start + end) / 2)
        middles.append(middle + heading * gaps.mean(axis=1) + away * depth / 2)
    covered = shapes.tree.query(shapely.points(coordinates(np.concatenate(middles))), "intersects")
    digits = DIGITS - math.ceil(math.log10(path.length))
    return np.delete(np.concatenate(found), covered[0], axis=0).round(digits)


def _clear_when_tangent(shapes: Shapes, hall: Hall, machine: int, inside: bool) -> Floats:
    """Try the footprint at close positions, and halve each step over which its collisions change.

    A step is taken to be free if both its ends are, and blocked if one shape blocks both.
    """
    import shapely

    def blockers(positions: Floats) -> list[set[int]]:
        prints = hall.placed(np.full(len(positions), machine), positions, inside)
        corners = prints.corners(hall.margin, hall.clearance + 2 * hall.margin)
        found: list[set[int]] = [set() for _ in positions]
        for sample, shape in shapes.tree.query(
            shapely.polygons(coordinates(corners)), "intersects"
        ).T.tolist():
            found[sample].add(shape)
        return found

    length = hall.path.length
    count = min(math.ceil(length / (SAMPLE_STEP * hall.lengths[machine])), MOST_SAMPLES)
    samples = np.linspace(0.0, length, count + 1)
    known = dict(zip(samples.tolist(), blockers(samples), strict=True))
    steps = list(pairwise(known))
    while steps := [
        (low, high)
        for low, high in steps
        if high - low > hall.margin and (known[low] or known[high]) and not known[low] & known[high]
    ]:
        middles = np.mean(steps, axis=1)
        known.update(zip(middles.tolist(), blockers(middles), strict=True))
        both = zip(steps, middles.tolist(), strict=True)
        steps = [half for (low, high), at in both for half in ((low, at), (at, high))]
    runs = (
        list(run) for is_free, run in groupby(sorted(known), lambda at: not known[at]) if is_free
    )
    return np.array([(run[0], run[-1]) for run in runs]).reshape(-1, 2)
