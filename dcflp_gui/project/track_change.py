"""Putting a project's current layout on another track, and the ways in which machines can stand."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from dcflp_gui.project.between_tracks import carried_layout, carried_pins, listed_at
from dcflp_gui.project.cells.changes import with_assigned
from dcflp_gui.project.layouts import NamedLayout, centres_of
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_settings import TrackSettings
from solvers import Station
from solvers.model.numbers import without_noise
from solvers.model.placements import FreeTrack, Stations
from solvers.model.track import INSIDE

# New free track is this much longer than the machines, so that there is something to try.
SPARE_SHARE = 0.25


def with_track(project: Project, track: TrackSettings, *, is_placed: bool = False) -> Project:
    """Put the current layout and its pins on this track. Kept layouts stay on their own.

    While no kept layout is the baseline, the track describes today's plant, and "As listed" follows
    it. A plain machine list gives only an order, and takes stations in turn, unless the user has
    seen where it stands: then it `is_placed`.
    """
    if track == project.track or not project.machines or project.cells:
        return replace(project, track=track)
    moved = project.configured(replace(project.configuration, track=track), project.order)
    is_described = project.baseline is None
    has_spots = isinstance(project.placement, Stations) or project.listed.positions is not None
    if is_described and (is_placed or has_spots or project.layouts or project.rules):
        moved = replace(moved, machines=_listed_on(project, moved))
    if is_described and project.is_current(project.listed):
        moved = moved.with_layout(moved.layout_of(moved.listed))
    else:
        moved = moved.with_layout(carried_layout(project, project.layout, moved))
    return replace(
        moved, rules=carried_pins(project, moved, moved.layout), is_by_hand=project.is_by_hand
    )


def with_kind_proposed(project: Project, kind: str) -> Project:
    """Propose this kind of track: the baseline stays on its own, even if it is "As listed".

    Only a one-way loop has shortcuts, so the proposal has none.
    """
    if kind == project.track.kind:
        return project
    return with_track(
        project.with_listed_kept(), replace(project.track, shortcuts=()).as_kind(kind)
    )


def with_baseline_corrected(project: Project) -> Project:
    """Say that today's plant has the current layout's track and cells.

    The baseline is carried to them, and so is each kept layout that had the same ones as it.
    """
    baseline = project.named_baseline
    if baseline is None or baseline.configuration is None:
        return project

    def corrected(kept: NamedLayout) -> NamedLayout:
        if kept.configuration != baseline.configuration:
            return kept
        old = project.restored(kept)
        old = with_assigned(old, project.machines) if old.cells and project.cells else old
        layout = carried_layout(old, old.layout, project)
        return project.named(kept.name, layout)

    return replace(project, layouts=tuple(map(corrected, project.layouts)))


def _listed_on(old: Project, new: Project) -> tuple[Machine, ...]:
    """The machine list, with the stations to which its own layout goes on the new track."""
    machines, stations = old.machines, new.placement
    names_stations = any(each.station for each in machines)
    is_for_new = names_stations and not isinstance(old.placement, Stations)
    if not isinstance(stations, Stations) or is_for_new:
        return machines
    listed = carried_layout(old, old.layout_of(old.listed), new)
    is_in_turn = centres_of(stations, listed) is None and not names_stations
    return machines if is_in_turn else listed_at(new, listed)


def _packed(project: Project) -> TrackSettings:
    return project.track.packed(project.track.kind)


def _free(project: Project) -> TrackSettings:
    track, clearance = project.track, project.settings.clearance
    needed = sum(machine.length + clearance for machine in project.machines) or 1.0
    step = 10.0 ** math.floor(math.log10(needed) - 1)
    roomy = without_noise(math.ceil(needed * (1 + SPARE_SHARE) / step) * step)
    ends = [end for stretch in track.blocked for end in stretch[:2]]
    length = max([track.length or roomy, *ends])
    proposed = length if track.station_count and not track.length else track.proposed_length
    return replace(track, placement=FreeTrack.name, length=length, proposed_length=proposed)


def _even_stations(project: Project) -> TrackSettings:
    track = project.track
    count = track.station_count or max(len(track.stations), len(project.machines), 1)
    return replace(track, station_count=count).back_on_stations()


def _listed_stations(project: Project) -> TrackSettings:
    """The track with a table of stations.

    If none are entered yet, it gets one for each even station, or else one under each machine.
    """
    track = project.track
    if track.stations:
        return with_stations(track, track.stations)
    layout, spots = project.layout, [(each.position, each.side) for each in track.track.stations]
    sides = layout.sides if project.placement.has_both_sides else ["" for _ in layout.order]
    taken = set(zip(layout.positions.tolist(), sides, strict=True))
    spots = spots or sorted(taken, key=lambda spot: (spot[0], spot[1] == INSIDE)) or [(0.0, "")]
    stations = [
        Station(at, None, str(number), side) for number, (at, side) in enumerate(spots, start=1)
    ]
    length = track.length or without_noise(project.placement.length) or None
    return with_stations(replace(track, length=length), stations)


def with_stations(track: TrackSettings, stations: Sequence[Station]) -> TrackSettings:
    """The track with these stations. If it is too short for them, it grows."""
    last = max(station.position for station in stations)
    length = track.length if last <= (track.length or 0.0) else None
    listed = {"placement": Stations.name, "station_count": None, "stations": tuple(stations)}
    track = replace(track, proposed_length=None)
    row = replace(track, kind="row", length=length, shortcuts=(), **listed)  # type: ignore[arg-type]
    return replace(row.as_kind(track.kind), shortcuts=track.shortcuts)


class PlacementChoice(NamedTuple):
    """One way in which machines can stand. `track` gives the project's track for that way."""

    label: str
    meaning: str
    track: Callable[[Project], TrackSettings]


PACKED = PlacementChoice("Next to each other", "The track is as long as they are.", _packed)
FREE = PlacementChoice(
    "Anywhere on free track", "They may leave gaps, and keep off blocked stretches.", _free
)
EVEN = PlacementChoice(
    "On even stations", "One on each, of any length, as on a turret.", _even_stations
)
LISTED = PlacementChoice(
    "On listed stations", "One on each, if it is no longer than allowed.", _listed_stations
)
PLACEMENT_CHOICES = (PACKED, FREE, EVEN, LISTED)


def placement_choice(track: TrackSettings) -> PlacementChoice:
    if track.placement == Stations.name:
        return LISTED if track.station_count is None else EVEN
    return FREE if track.placement == FreeTrack.name else PACKED
