"""The ways in which machines can stand, and a track to start from for each."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from dcflp_gui.project.project import Project
from dcflp_gui.project.track_settings import TrackSettings
from solvers import Station
from solvers.model.numbers import without_noise
from solvers.model.placements import FreeTrack, Packed, Stations

# New free track is this much longer than the machines, so that there is something to try.
SPARE_SHARE = 0.25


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


class Standing(NamedTuple):
    """`track` gives the project's track with the machines standing in this way."""

    label: str
    meaning: str
    track: Callable[[Project], TrackSettings]


PACKED = Standing("Next to each other", "The track is as long as the machines.", _packed)
FREE = Standing(
    "Anywhere on free track", "They may leave gaps, and keep off blocked stretches.", _free
)
EVEN = Standing("On even stations", "One on each, of any length, as on a turret.", _even_stations)
LISTED = Standing(
    "On listed stations", "One on each, if it is no longer than allowed.", _listed_stations
)
STANDINGS = (PACKED, FREE, EVEN, LISTED)


def standing_of(track: TrackSettings) -> Standing:
    if track.placement == Stations.name:
        return LISTED if track.station_count is None else EVEN
    return FREE if track.placement == FreeTrack.name else PACKED
