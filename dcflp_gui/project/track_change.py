"""Putting a project on another track, so that its layouts keep their order."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dcflp_gui.project.layouts import Positions
from dcflp_gui.project.parts import Machine, PlacementRule
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_settings import TrackSettings
from solvers import InputError, Station
from solvers.model.layout import Layout, turned_to
from solvers.model.numbers import Floats, without_noise
from solvers.model.placements import FreeTrack, Packed, Placement, Stations

# New free track is this much longer than the machines, so that there is something to try.
SPARE_SHARE = 0.25


def with_track(project: Project, track: TrackSettings, *, is_placed: bool = False) -> Project:
    """Machines stay where they are if they can, or take the nearest stations, with their pins.

    A current layout that is as listed stays so. A plain machine list gives only an order, and takes
    stations in turn, unless the user has seen where it stands: then it `is_placed`.
    """
    if track == project.track or not project.machines or project.cells:
        return replace(project, track=track)
    if kept := _kept_stations(project, track):
        return with_track(with_track(project, kept), track, is_placed=is_placed)
    old, order = project.placement, project.order
    moved = project.on_track(track, order, Positions())
    new = moved.placement
    carry = partial(_carried, old=old, new=new, to_nearest=_takes_nearest(project, track))
    layouts = tuple(
        replace(each, positions=carry(project.layout_of(each), each.positions))
        for each in project.layouts
    )
    has_spots = isinstance(old, Stations) or project.listed.positions.on(old) is not None
    if is_placed or has_spots or project.layouts or project.rules:
        moved = replace(moved, machines=_listed_on(project, track, new))
    positions = carry(project.layout, project.positions)
    had_own = project.positions.on(new) not in (None, project.listed.positions.on(new))
    is_return = old.name != new.name and had_own
    if project.layout == project.layout_of(project.listed) and not is_return:
        order = moved.listed.order
        positions = project.positions.with_centres(new, moved.listed.positions.on(new))
        positions = replace(positions, left_end=None)
    elif old.has_origin and not new.has_origin and positions.left_end is not None:
        order = tuple(turned_to(order, positions.left_end).tolist())
    if new.has_origin and not old.has_origin:
        positions = replace(positions, left_end=order[0])
    moved = replace(
        project.on_track(track, order, positions), layouts=layouts, machines=moved.machines
    )
    return replace(moved, rules=_with_pins_carried(project, moved))


def _takes_nearest(project: Project, track: TrackSettings) -> bool:
    """Even stations are counted, as on a turret, unless the machines come from free track."""
    is_free = project.track.is_free
    return track.placement == Stations.name and (track.station_count is None or is_free)


def _listed_on(project: Project, track: TrackSettings, new: Placement) -> tuple[Machine, ...]:
    """The machine list, with the stations to which its own layout goes."""
    old, machines = project.placement, project.machines
    says_stations = any(each.station for each in machines) and not isinstance(old, Stations)
    if not isinstance(new, Stations) or says_stations:
        return machines
    listed = project.layout_of(project.listed)
    centres = _carried(listed, Positions(), old, new, _takes_nearest(project, track)).on(new)
    if centres is None and not any(each.station for each in machines):
        return machines
    spots = Positions(stations=centres).layout(listed.order, new).positions
    names = map(new.track.station_name, new.nearest(spots).tolist())
    return tuple(replace(each, station=name) for each, name in zip(machines, names, strict=True))


def _with_pins_carried(before: Project, after: Project) -> tuple[PlacementRule, ...]:
    """To and from stations, a pin goes with its machine, or else to the nearest station."""
    old, new = before.placement, after.placement
    if not (isinstance(old, Stations) or isinstance(new, Stations)):
        return before.rules
    rules = []
    for entry in before.rules:
        rule, spot = entry.rule, entry.rule.value
        if rule.kind == "fixed" and spot is not None:
            if abs(before.layout.positions[rule.machine] - spot) <= old.slack:
                spot = without_noise(float(after.layout.positions[rule.machine]))
            elif isinstance(new, Stations):
                spot = float(new.spots[new.nearest(np.array([spot]))[0]])
        rules.append(replace(entry, rule=replace(rule, value=spot)))
    return tuple(rules)


def _kept_stations(project: Project, track: TrackSettings) -> TrackSettings | None:
    """The stations on which the layouts last stood, if they are now to go on other ones."""
    kept_positions = (project.positions, *(each.positions for each in project.layouts))
    is_return = track.placement == Stations.name != project.track.placement
    if not (is_return and any(each.stations for each in kept_positions)):
        return None
    try:
        kept = project.track.back_on_stations()
    except InputError:
        return None
    return kept if kept.track.stations != track.track.stations else None


def _carried(
    layout: Layout, positions: Positions, old: Placement, new: Placement, to_nearest: bool
) -> Positions:
    """With centres on the new track, where these keep the order and let no more machines clash."""
    if not new.has_positions or (old.name != new.name and positions.on(new) is not None):
        earlier = positions.on(new)
        is_on_track = all(0 <= (centre or 0.0) <= new.length for centre in earlier or ())
        if is_on_track and not (earlier and _clashes(positions.layout(layout.order, new), new)):
            return positions
    is_lined_up = positions.on(old) is None and layout == old.layout(layout.order)
    is_alike = old.kind.closed == new.kind.closed and old.takes_clearance == new.takes_clearance
    for centres in (
        _candidates(layout, old, new, to_nearest)
        if to_nearest or is_alike or not is_lined_up
        else ()
    ):
        carried = new.layout(layout.order, centres[layout.machines])
        keeps_order = np.array_equal(turned_to(carried.order, layout.order[0]), layout.machines)
        if isinstance(new, Stations) and not old.kind.closed:
            keeps_order = carried.order == layout.order  # A row keeps its left end.
        if keeps_order and _clashes(carried, new) <= _clashes(layout, old):
            return positions.with_centres(new, Positions.of(carried, new).on(new))
    return positions.with_centres(new, None)


def _candidates(
    layout: Layout, old: Placement, new: Placement, to_nearest: bool
) -> Iterator[Floats]:
    """Machines follow a station that is still there, and otherwise take the nearest ones."""
    centres = layout.positions
    if not isinstance(new, Stations):
        if centres.max() <= new.length:
            yield centres
        return
    if isinstance(old, Stations):
        numbers, are_as_many = old.nearest(centres), len(new.spots) == len(old.spots)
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
            yield _shared_out(centres, new, too_long)
            # That may swap two neighbours. Leaving out all short stations keeps the order.
            yield _shared_out(centres, new, np.broadcast_to(too_long.any(axis=0), too_long.shape))
            yield _shared_out(centres, new, np.zeros_like(too_long))
    yield new.spots[nearest]


def _shared_out(centres: Floats, stations: Stations, avoided: NDArray[np.bool_]) -> Floats:
    """A station for each machine, with the least sum of squared shifts, which keeps their order."""
    from scipy.optimize import linear_sum_assignment

    shifts = np.abs(centres[:, None] - stations.spots)
    if stations.kind.closed:
        shifts %= stations.length
        shifts = np.minimum(shifts, stations.length - shifts)
    costs = shifts**2
    costs += avoided * (len(centres) * costs.max() + 1)
    spots: Floats = stations.spots[linear_sum_assignment(costs)[1]]
    return spots


def _clashes(layout: Layout, placement: Placement) -> int:
    return sum(misfit.is_clash for misfit in placement.misfits(layout))


def _packed(project: Project) -> TrackSettings:
    return replace(project.track, placement=Packed.name)


def _free(project: Project) -> TrackSettings:
    track, clearance = project.track, project.settings.clearance
    needed = sum(machine.length + clearance for machine in project.machines) or 1.0
    step = 10.0 ** math.floor(math.log10(needed) - 1)
    roomy = without_noise(math.ceil(needed * (1 + SPARE_SHARE) / step) * step)
    ends = [end for stretch in track.blocked for end in stretch]
    length = max([track.length or roomy, *ends])
    proposed = length if track.station_count and not track.length else track.proposed_length
    return replace(track, placement=FreeTrack.name, length=length, proposed_length=proposed)


def _even_stations(project: Project) -> TrackSettings:
    track = project.track
    count = track.station_count or max(len(track.stations), len(project.machines), 1)
    return replace(track, station_count=count).back_on_stations()


def _listed_stations(project: Project) -> TrackSettings:
    """With none entered yet, there is one for each even station, or else under each machine."""
    track = project.track
    if track.stations:
        return with_stations(track, track.stations)
    spots = [station.position for station in track.track.stations]
    spots = spots or sorted(set(project.layout.positions.tolist())) or [0.0]
    stations = [Station(spot, name=str(number)) for number, spot in enumerate(spots, start=1)]
    length = track.length or without_noise(project.placement.length) or None
    return with_stations(replace(track, length=length), stations)


def with_stations(track: TrackSettings, stations: Sequence[Station]) -> TrackSettings:
    """A track that is too short for them grows; a loop by one more of their mean gaps."""
    last = max(station.position for station in stations)
    length = track.length if last <= (track.length or 0.0) else None
    listed = {"placement": Stations.name, "station_count": None, "stations": tuple(stations)}
    track = replace(track, proposed_length=None)
    return replace(track, kind="row", length=length, **listed).as_kind(track.kind)  # type: ignore[arg-type]


class PlacementChoice(NamedTuple):
    """`track` gives the project's track with the machines standing in this way."""

    label: str
    meaning: str
    track: Callable[[Project], TrackSettings]


PACKED = PlacementChoice("Next to each other", "The track is as long as the machines.", _packed)
FREE = PlacementChoice(
    "Anywhere on free track", "They may leave gaps, and keep off blocked stretches.", _free
)
EVEN = PlacementChoice(
    "On even stations", "One on each, of any length, as on a turret.", _even_stations
)
LISTED = PlacementChoice(
    "On listed stations", "One on each, if it is no longer than allowed.", _listed_stations
)
STANDINGS = (PACKED, FREE, EVEN, LISTED)


def standing_of(track: TrackSettings) -> PlacementChoice:
    if track.placement == Stations.name:
        return LISTED if track.station_count is None else EVEN
    return FREE if track.placement == FreeTrack.name else PACKED
