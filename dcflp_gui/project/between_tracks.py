"""Finding the positions of one track again on another: for a layout, its pins and its moves."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from dcflp_gui.project.data import ProjectData
from dcflp_gui.project.floor.footprints import SAME_SPOT, drawn_spots, footprints_today
from dcflp_gui.project.parts import Machine, PlacementRule
from solvers.model.layout import Layout, turned_to
from solvers.model.numbers import Floats, Longs, without_noise
from solvers.model.path import TrackPath
from solvers.model.placements import FreeTrack, Placement, Stations
from solvers.model.placements.placement import touching

# Gives the position on a changed path for each position on the old one.
Carry = Callable[[float], float]
# Digits of a position that is read off the floor: beyond them lies only the noise of geometry.
DIGITS = 10
# Two paths are compared at these shares of their length.
_SAMPLES = np.linspace(0.0, 1.0, 1001)


def is_same_track(old: ProjectData, new: ProjectData) -> bool:
    """Whether each position on the old track is the same spot on the new one.

    Other stations, blocked stretches or sides do not make another track. Other cells do.
    """
    if old is new:
        return True
    before, after = old.placement, new.placement
    if before.kind != after.kind or cell_division(old) != cell_division(new):
        return False
    if before.has_positions and not after.has_positions:
        return False
    if not math.isclose(before.length, after.length, abs_tol=after.slack):
        return False
    if old.floor_path is None or new.floor_path is None or old.floor.track == new.floor.track:
        return True
    edges = [_outer_edge(each) for each in (old, new)]
    return bool(np.abs(edges[0] - edges[1]).max() <= SAME_SPOT * after.length)


def cell_division(project: ProjectData) -> set[object]:
    """Which machines share a cell, with its kind and frontage, whatever the cells are called."""
    cells = project.cell_plant.cells if project.cell_plant else ()
    return {(cell.machines, cell.kind, cell.frontage) for cell in cells}


def _outer_edge(project: ProjectData) -> NDArray[np.complex128]:
    assert project.floor_path is not None and project.floor.track is not None
    return project.floor_path.points(_SAMPLES, project.floor.track.width / 2)


def staying_spots(old: ProjectData, layout: Layout, new: ProjectData) -> Layout:
    """For each machine of a layout on the old track, where it stands unmoved on the new one.

    The position is NaN for a machine that moves wherever it stands: the track is another one, and
    no spot on it gives the machine the same footprint, or there is no floor.
    """
    if is_same_track(old, new):
        return layout
    if old.floor_path is None or new.floor_path is None:
        return Layout(layout.order, np.full(len(layout.order), np.nan), layout.inside)
    before = footprints_today(old, layout)
    positions = positions_on(old, layout, new)
    inside = np.array([new.floor_path.locate(each)[1] < 0 for each in before.footprints.middles])
    after = footprints_today(new, Layout(layout.order, positions, inside))
    apart = np.abs(before.footprints.corners() - after.footprints.corners()).max(axis=1)
    is_same = apart <= SAME_SPOT * new.placement.length
    return Layout(layout.order, np.where(is_same, positions, np.nan), inside)


def positions_on(old: ProjectData, layout: Layout, new: ProjectData) -> Floats:
    """The positions of a layout of the old track, as the new track measures them.

    They are the nearest spots on the floor, or else the same numbers. Where the new track has no
    such spots, they are those to which the layout would be carried.
    """
    before, after = old.placement, new.placement
    if old is new:
        return layout.positions
    if carry := _floor_carry(old, new):
        return _positions_by(carry, old, layout, new)
    has_same_zero = before.has_positions or before.kind.closed == after.kind.closed
    if isinstance(after, FreeTrack) and has_same_zero and not old.cells:
        return layout.positions
    return carried_layout(old, layout, new).positions


def nearest_spots(
    old: TrackPath, old_length: float, new: TrackPath, length: float, stretch: float = 1.0
) -> Carry:
    """Carry a position to the nearest spot of the new path, on a floor grown by `stretch`."""

    def carry(position: float) -> float:
        share = new.locate(stretch * old.point(position / old_length))[0]
        spot = round(min(max(share, 0.0), 1.0) * length, DIGITS - len(str(int(length))))
        return spot % length if new.closed else min(spot, length)

    return carry


def _floor_carry(old: ProjectData, new: ProjectData) -> Carry | None:
    """How a position goes from the old path to the new one. None unless two paths are drawn."""
    if old.floor_path is None or new.floor_path is None or old.floor.track == new.floor.track:
        return None
    if is_same_track(old, new):
        return None
    return nearest_spots(old.floor_path, old.placement.length, new.floor_path, new.placement.length)


def _positions_by(carry: Carry, old: ProjectData, layout: Layout, new: ProjectData) -> Floats:
    """A machine that stands as it is drawn keeps that place, and one on stations takes one."""
    positions, after = np.array(list(map(carry, layout.positions.tolist()))), new.placement
    if old.floor_path is not None:
        are_drawn = footprints_today(old, layout).are_drawn
        positions = np.where(are_drawn, drawn_spots(new)[0], positions)
    if isinstance(after, Stations):
        return after.spots[after.nearest(positions, layout.inside)]
    return positions


def carried_layout(
    old: ProjectData, layout: Layout, new: ProjectData, carry: Carry | None = None
) -> Layout:
    """A layout of the old track on the new one, in the same order and with no further clashes.

    Machines stay where they are if they can, or take the nearest stations. If neither works, they
    stand one after the other. On a floor, `carry` is by default to the nearest spot.
    """
    before, after = old.placement, new.placement
    if carry := carry or _floor_carry(old, new):
        on_floor = after.layout_at(_positions_by(carry, old, layout, new), layout.inside)
        return on_floor if clash_count(layout, before) else _pushed_apart(on_floor, after)
    # Even stations are counted, as on a turret, unless the machines come from free track.
    to_nearest = isinstance(after, Stations) and (
        new.track.station_count is None or old.track.is_free
    )
    is_alike = (
        before.kind.closed == after.kind.closed and before.takes_clearance == after.takes_clearance
    )
    sides = layout.inside[layout.machines]
    has_spots = to_nearest or is_alike or layout != before.layout(layout.order, sides=sides)
    if isinstance(after, Stations) and after.has_both_sides:
        too_long = after.lengths[:, None] > after.limits
        avoided = too_long | (layout.inside[:, None] != after.is_inner)
        if after.size <= after.place_count:
            return after.layout_on(_shared_out(layout.positions, after, avoided))
    if after.has_positions and has_spots and not old.cells:
        for centres in _candidates(layout, before, after, to_nearest):
            carried = after.layout(layout.order, centres[layout.machines], sides)
            keeps_order = np.array_equal(turned_to(carried.order, layout.order[0]), layout.machines)
            if isinstance(after, Stations) and not before.kind.closed:
                keeps_order = carried.order == layout.order  # A row keeps its left end.
            if keeps_order and clash_count(carried, after) <= clash_count(layout, before):
                return carried
    return after.layout(layout.order, sides=sides)


def carried_pins(
    old: ProjectData, new: ProjectData, layout: Layout, carry: Carry | None = None
) -> tuple[PlacementRule, ...]:
    """The old project's rules, with their positions as the new track measures them.

    On a floor, a position keeps its spot. To and from stations, a pin goes with its machine, or
    else to the nearest station. `layout` is the old current layout, carried to the new track.
    """
    before, after, carry = old.placement, new.placement, carry or _floor_carry(old, new)
    has_stations = isinstance(before, Stations) or isinstance(after, Stations)

    def carried(entry: PlacementRule) -> PlacementRule:
        rule, spot = entry.rule, entry.rule.value
        if spot is None or rule.kind not in ("fixed", "at"):
            return entry
        if carry is not None:
            spot, own = carry(spot), float(new.layout.positions[rule.machine])
            spot = own if abs(spot - own) <= SAME_SPOT * after.length else spot
        elif rule.kind == "fixed" and has_stations and before.track != after.track:
            if abs(old.layout.positions[rule.machine] - spot) <= before.slack:
                spot = without_noise(float(layout.positions[rule.machine]))
            elif isinstance(after, Stations):
                spot = float(after.spots[after.nearest(np.array([spot]))[0]])
        return replace(entry, rule=replace(rule, value=spot))

    return tuple(map(carried, old.rules))


def listed_at(project: ProjectData, layout: Layout) -> tuple[Machine, ...]:
    """The project's machine list, with the stations or else the positions of this layout."""
    placement = project.placement
    if isinstance(placement, Stations):
        names = map(placement.track.station_name, placement.stations_of(layout).tolist())
        return tuple(replace(each, station=next(names)) for each in project.machines)
    positions = iter(layout.positions.tolist())
    return tuple(replace(each, position=next(positions)) for each in project.machines)


def clash_count(layout: Layout, placement: Placement) -> int:
    """How many times machines stand in each other's way, or off the track."""
    return sum(misfit.is_clash for misfit in placement.misfits(layout))


def _pushed_apart(layout: Layout, placement: Placement) -> Layout:
    """Move machines that overlap on a shorter track apart, by as little as they must."""
    if not isinstance(placement, FreeTrack) or not clash_count(layout, placement):
        return layout
    positions = layout.positions.copy()
    for file in filter(len, placement.files(np.argsort(positions, kind="stable"), layout.inside)):
        lengths = placement.lengths[file]
        packed = np.cumsum(touching(lengths)) - touching(lengths)
        shifts = np.maximum.accumulate(positions[file] - packed)
        spare = placement.length - lengths.sum()
        if placement.kind.closed:
            shifts = np.maximum(shifts, shifts[-1] - spare)
        else:
            shifts = shifts.clip(lengths[0] / 2, lengths[0] / 2 + spare)
        positions[file] = packed + shifts
    return placement.layout_at(positions, layout.inside)


def _candidates(
    layout: Layout, old: Placement, new: Placement, to_nearest: bool
) -> Iterator[Floats]:
    """The positions to try on the new track, from the most faithful to the least.

    On stations, a machine follows its own if that is still there, or else takes the nearest.
    """
    centres = layout.positions
    if not isinstance(new, Stations):
        if centres.max() <= new.length:
            yield centres
        return
    if isinstance(old, Stations):
        numbers, are_as_many = old.stations_of(layout), len(new.spots) == len(old.spots)
        named = {station.name: station.position for station in new.track.stations if station.name}
        names = [old.track.stations[number].name for number in numbers]
        # In another table, station 3 is just the third.
        if all(name in named for name in names) and (are_as_many or not "".join(names).isdecimal()):
            yield np.array([named[name] for name in names])
        if np.isin(centres, new.spots).all() and not are_as_many:
            yield centres
        is_edited = are_as_many and np.count_nonzero(new.spots != old.spots) <= 1
        if numbers.max() < len(new.spots) and (is_edited or not to_nearest):
            yield new.spots[numbers]
    nearest = new.nearest(centres)
    if to_nearest and len(centres) <= len(new.spots):
        too_long = new.lengths[:, None] > new.limits
        if len(set(nearest)) < len(nearest) or too_long[range(len(nearest)), nearest].any():
            yield new.spots[_shared_out(centres, new, too_long)]
            # That may swap two neighbours. Leaving out all short stations keeps the order.
            short = np.broadcast_to(too_long.any(axis=0), too_long.shape)
            yield new.spots[_shared_out(centres, new, short)]
            yield new.spots[_shared_out(centres, new, np.zeros_like(too_long))]
    yield new.spots[nearest]


def _shared_out(centres: Floats, stations: Stations, avoided: NDArray[np.bool_]) -> Longs:
    """Assign a station to each machine, with the least sum of squared shifts.

    Squares keep the machines' order. A station that is `avoided` is taken only as a last resort.
    """
    from scipy.optimize import linear_sum_assignment

    shifts = np.abs(centres[:, None] - stations.spots)
    if stations.kind.closed:
        shifts %= stations.length
        shifts = np.minimum(shifts, stations.length - shifts)
    costs = shifts**2
    costs += avoided * (len(centres) * costs.max() + 1)
    chosen: Longs = linear_sum_assignment(costs)[1]
    return chosen
