"""Changing the floor, so that the track follows its path and machines stay where they stand."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from dcflp_gui.project.between_tracks import (
    DIGITS,
    Carry,
    carried_layout,
    carried_pins,
    listed_at,
    nearest_spots,
)
from dcflp_gui.project.floor import places
from dcflp_gui.project.floor.drawn_track import DrawnTrack
from dcflp_gui.project.floor.footprints import SAME_SPOT
from dcflp_gui.project.parts import name_key
from dcflp_gui.project.project import Project
from dcflp_gui.project.shortcuts import way_back
from dcflp_gui.project.track_change import with_track
from dcflp_gui.project.track_settings import TrackSettings, with_ends
from dcflp_gui.project.units import conversion, unit_named
from solvers import InputError, Shortcut, Station
from solvers.model.hall import shortcut_path
from solvers.model.numbers import without_noise
from solvers.model.path import Vertex
from solvers.model.placements import FreeTrack, Packed


def drawn_through(
    project: Project, corners: Sequence[Vertex], *, closed: bool, width: float = 0.0
) -> DrawnTrack:
    """A track through these corners. With no `width` it is as wide as before, or else 1 m."""
    before, unit = project.floor.track, project.settings.length_unit
    if before is None:
        usual = median([machine.length for machine in project.machines] or [3.0]) / 3
        usual = float(f"{conversion('m', unit) if unit_named(unit) else usual:.2g}")
        return DrawnTrack.through(corners, closed=closed, width=width or usual)
    return DrawnTrack.through(corners, closed=closed, width=width or before.width)


def with_new_path(project: Project, drawn: DrawnTrack) -> Project:
    """Lay the track along a new path. Positions keep their numbers, as far as it is long.

    The caller checks the outcome with `check_on_floor`.
    """
    length, track = _tidy(drawn.path.length), project.track
    cut = (with_ends(each, min(each[0], length), min(each[1], length)) for each in track.blocked)
    blocked = tuple(each for each in cut if each[0] - each[1] not in (0, length))
    placement = FreeTrack.name if track.placement == Packed.name else track.placement
    shortcuts = tuple(_shortcut_on_new_path(each, project, drawn) for each in track.shortcuts)
    track = replace(track, placement=placement, length=length, blocked=blocked, shortcuts=shortcuts)
    laid = replace(with_track(project, track), floor=replace(project.floor, track=drawn))
    return (
        places.with_places(laid, laid.machines, range(len(laid.machines)))
        if laid.baseline is None
        else laid
    )


def _shortcut_on_new_path(shortcut: Shortcut, project: Project, drawn: DrawnTrack) -> Shortcut:
    """One that is on the floor stays where it is there, and must meet the new path too."""
    old, length = project.floor_path, project.placement.length
    if old is None:
        return replace(shortcut, via=())
    for end in old.points(np.array([shortcut.start, shortcut.end]) / length).tolist():
        if abs(drawn.path.locate(end)[1]) > drawn.width / 2:
            raise InputError(
                f"{shortcut.title} would miss the new track. Delete it first, on the Track page "
                "or with --shortcut none"
            )
    carry = nearest_spots(old, length, drawn.path, _tidy(drawn.path.length))
    return _carried_shortcut(shortcut, project, drawn, carry)


def check_on_floor(project: Project, remedy: str = "Draw it anew, closed") -> Project:
    """Return the project, or refuse it if its path cannot be its track.

    The `remedy` ends the refusal of a loop on an open path.
    """
    drawn, track = project.floor.track, project.track
    if drawn is None or track.placement == Packed.name:
        return project
    if mismatch := project.floor.mismatch(track.track):
        is_open = track.track_kind.closed and not drawn.closed
        raise InputError(f"{mismatch}. {remedy}" if is_open else mismatch)
    return project


def check_room(project: Project, advice: str = "") -> Project:
    """Return the project, or refuse it with this `advice` if its path is too short."""
    if lack := project.placement.lack_of_room(project.naming) if project.machines else None:
        raise InputError(f"the path is too short: {lack}{advice}")
    return project


def with_changed_path(project: Project, drawn: DrawnTrack, stretch: float = 1.0) -> Project:
    """Reshape the track's path. All that has a position goes to the nearest spot of the new one.

    `stretch` is the factor by which the floor has grown meanwhile.
    """
    old, floor = project.floor_path, replace(project.floor, track=drawn)
    if old is None:
        return with_new_path(project, drawn)
    new = drawn.path if old.closed else drawn.cut_open
    if old == new:
        return replace(project, floor=floor)
    length = _tidy(new.length)
    carry = nearest_spots(old, project.placement.length, new, length, stretch)
    shortcuts = [
        _carried_shortcut(each, project, drawn, carry, stretch) for each in project.track.shortcuts
    ]
    return _on_path(project, drawn, length, carry, shortcuts, is_mirrored=False)


def with_path_reversed(project: Project) -> Project:
    """Loads travel the other way, past machines that stay where they are.

    While "As listed" is the baseline, this corrects the description of today's plant. In a
    proposal, the shortcuts are reversed too.
    """
    drawn, length = project.floor.track, project.placement.length
    assert drawn is not None
    closed = project.placement.kind.closed

    def carry(position: float) -> float:
        spot = max(without_noise(length - position), 0.0)
        return spot % length if closed else spot

    shortcuts = [
        replace(each, start=carry(each.start), end=carry(each.end))
        for each in project.track.shortcuts
    ]
    if project.baseline is not None:
        shortcuts = list(map(way_back, shortcuts))
    return _on_path(project, drawn.reversed(), length, carry, shortcuts, is_mirrored=True)


def with_scale(project: Project, factor: float, *, widens: bool = False) -> Project:
    """The underlay grows by this factor, and with it all that was drawn on it, in every layout.

    The track's width and corner radius grow only if it `widens`.
    """
    floor = project.floor
    assert floor.underlay is not None
    underlay = replace(floor.underlay, scale=factor * floor.underlay.scale)
    obstacles = tuple(
        replace(each, points=tuple(factor * at for at in each.points)) for each in floor.obstacles
    )

    machines = tuple(
        each if at is None else replace(each, x=factor * at.real, y=factor * at.imag)
        for each, at in zip(project.machines, map(places.centre_of, project.machines), strict=True)
    )
    project = replace(project, machines=machines)

    def scaled(variant: Project) -> Project:
        drawn, alone = variant.floor.track, replace(variant, layouts=(), baseline=None)
        if drawn is None:
            return alone
        grown = drawn.scaled(factor)
        if widens:
            grown = replace(grown, width=factor * drawn.width, radius=factor * drawn.radius)
        return with_changed_path(alone, grown, factor)

    layouts = tuple(
        scaled(project.restored(each)).kept(each.name) if project.variant(each).floor_path else each
        for each in project.layouts
    )
    grown = replace(scaled(project), layouts=layouts, baseline=project.baseline)
    return replace(grown, floor=replace(grown.floor, underlay=underlay, obstacles=obstacles))


def with_length_unit(project: Project, unit: str) -> Project:
    """Say that the machines' lengths are in this unit. The floor keeps its true size."""
    factor = conversion(project.settings.length_unit, unit)
    if factor != 1 and project.floor.underlay is not None:
        project = with_scale(project, factor, widens=True)
    return replace(project, settings=replace(project.settings, length_unit=unit))


def _tidy(length: float) -> float:
    return float(f"{length:.{DIGITS}g}")


def _on_path(
    project: Project,
    drawn: DrawnTrack,
    length: float,
    carry: Carry,
    shortcuts: Sequence[Shortcut],
    *,
    is_mirrored: bool,
) -> Project:
    """The project on this path, with its track, layout and pins where `carry` takes them."""
    track = _carried_track(project.track, length, carry, is_mirrored)
    is_reversed = track.is_reversed != (is_mirrored and project.baseline is not None)
    track = replace(track, shortcuts=tuple(shortcuts), is_reversed=is_reversed)
    changed = replace(project, track=track, floor=replace(project.floor, track=drawn))
    if not project.machines:
        return changed
    if project.has_machine_list and project.baseline is None:
        listed = carried_layout(project, project.layout_of(project.listed), changed, carry)
        changed = replace(changed, machines=listed_at(changed, listed))
    homes = None if project.baseline is None else changed.baseline_positions

    def exact(position: float) -> float:
        """Rounding must move no machine off its spot in the baseline."""
        spot = carry(position)
        nearest = spot if homes is None else float(homes[np.abs(homes - spot).argmin()])
        return nearest if abs(nearest - spot) <= SAME_SPOT * length else spot

    layout = carried_layout(project, project.layout, changed, exact)
    changed = replace(changed, order=layout.order, positions=tuple(layout.positions.tolist()))
    return replace(changed, rules=carried_pins(project, changed, layout, exact))


def _carried_shortcut(
    shortcut: Shortcut, project: Project, drawn: DrawnTrack, carry: Carry, stretch: float = 1.0
) -> Shortcut:
    """Its length grows as its line does, on a floor that has grown by the factor `stretch`."""
    assert project.floor_path is not None
    via = tuple(stretch * at for at in shortcut.via)
    carried = Shortcut(carry(shortcut.start), carry(shortcut.end), shortcut.length, via)
    if carried.start == carried.end:
        raise InputError(f"{shortcut.title} would end where it starts. Delete it first")
    before = shortcut_path(project.floor_path, shortcut).length
    return replace(
        carried, length=_tidy(shortcut.length * shortcut_path(drawn.path, carried).length / before)
    )


def _listed_stations(track: TrackSettings) -> list[Station]:
    """The stations in use, each with a name that stays when their order changes."""
    taken = {name_key(station.name) for station in track.track.stations}
    return [
        replace(each, name=each.name or (f"No. {number}" if str(number) in taken else str(number)))
        for number, each in enumerate(track.track.stations, start=1)
    ]


def _carried_track(
    track: TrackSettings, length: float, carry: Carry, is_mirrored: bool
) -> TrackSettings:
    way = -1 if is_mirrored else 1
    stretches = (with_ends(each, *map(carry, each[:2][::way])) for each in track.blocked)
    blocked = tuple(each for each in stretches if each[0] != each[1])
    stations = track.stations if track.is_free else _listed_stations(track)
    carried = tuple(replace(each, position=carry(each.position)) for each in stations)
    count = track.station_count if track.is_free else None
    return replace(
        track, length=length, blocked=blocked, stations=carried, station_count=count, shortcuts=()
    )
