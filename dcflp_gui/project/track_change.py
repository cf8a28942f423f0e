"""Putting a project on another track, so that its layouts keep their order."""

from dataclasses import replace

import numpy as np

from dcflp_gui.project.layouts import NamedLayout, Positions
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_settings import TrackSettings
from solvers import InputError
from solvers.arrays import Floats
from solvers.layout import Layout, turned_to
from solvers.placements import Placement, Stations


def with_track(project: Project, track: TrackSettings) -> Project:
    """Machines stay where they are if they can. A current layout that is as listed stays so."""
    if track == project.track or not project.machines or project.cells:
        return replace(project, track=track)
    if kept := _kept_stations(project, track):
        return with_track(with_track(project, kept), track)
    old, order = project.placement, project.order
    moved = project.on_track(track, order, Positions())
    new = moved.placement
    layouts = tuple(_carried_layout(project, each, new) for each in project.layouts)
    positions = _carried(project.layout, project.positions, old, new)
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
    return replace(project.on_track(track, order, positions), layouts=layouts)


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


def _carried_layout(project: Project, saved: NamedLayout, new: Placement) -> NamedLayout:
    layout = project.layout_of(saved)
    return replace(saved, positions=_carried(layout, saved.positions, project.placement, new))


def _carried(layout: Layout, positions: Positions, old: Placement, new: Placement) -> Positions:
    """With centres on the new track, where these keep the order and let no more machines clash."""
    if not new.has_positions or (old.name != new.name and positions.on(new) is not None):
        earlier = positions.on(new)
        is_on_track = all(0 <= (centre or 0.0) <= new.length for centre in earlier or ())
        if is_on_track and not (earlier and _clashes(positions.layout(layout.order, new), new)):
            return positions
    is_lined_up = positions.on(old) is None and layout == old.layout(layout.order)
    is_alike = old.kind.closed == new.kind.closed and old.takes_clearance == new.takes_clearance
    for centres in _candidates(layout, old, new) if is_alike or not is_lined_up else ():
        carried = new.layout(layout.order, centres[layout.machines])
        keeps_order = np.array_equal(turned_to(carried.order, layout.order[0]), layout.machines)
        if keeps_order and _clashes(carried, new) <= _clashes(layout, old):
            return positions.with_centres(new, Positions.of(carried, new).on(new))
    return positions.with_centres(new, None)


def _candidates(layout: Layout, old: Placement, new: Placement) -> list[Floats]:
    """On stations, machines follow their station's name, or else its position or its number."""
    centres = layout.positions
    if not isinstance(new, Stations):
        return [centres] if centres.max() <= new.length else []
    nearest = new.spots[new.nearest(centres)]
    if not isinstance(old, Stations):
        return [nearest]
    numbers, candidates = old.nearest(centres), []
    named = {station.name: station.position for station in new.track.stations if station.name}
    names = [old.track.stations[number].name for number in numbers]
    if all(name in named for name in names):
        candidates.append(np.array([named[name] for name in names]))
    if np.array_equal(nearest, centres) and len(new.spots) != len(old.spots):
        candidates.append(centres)
    if numbers.max() < len(new.spots):
        candidates.append(new.spots[numbers])
    return [*candidates, nearest]


def _clashes(layout: Layout, placement: Placement) -> int:
    return sum(misfit.is_clash for misfit in placement.misfits(layout))
