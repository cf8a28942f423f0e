"""Commands on the track, beside `commands.change_track`."""

from collections.abc import Sequence
from dataclasses import replace

from dcflp_gui.editing.document import Document
from dcflp_gui.project.floor.changes import check_on_floor
from dcflp_gui.project.parts import name_key
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_change import with_track
from solvers import Station
from solvers.model.track import TRACK_KINDS


def change_kind(document: Document, kind: str) -> None:
    track = document.project.track.as_kind(kind)
    document.apply(_kind_label(kind), check_on_floor(with_track(document.project, track)))


def adopt_track(document: Document, solved: Project) -> None:
    """Take the kind of track of `solved`; and its layout and proof, if the data is still its."""
    project, kind = document.project, solved.track.kind
    project = check_on_floor(with_track(project, project.track.as_kind(kind)))
    if replace(project, goal=solved.goal).fingerprint == solved.fingerprint:
        project = replace(project.with_layout(solved.layout), last_run=solved.last_run)
    document.apply(_kind_label(kind), project)


def set_stations(document: Document, stations: Sequence[Station]) -> None:
    """Each takes the place of the station with its index, and machines follow it."""
    project = document.project
    track = replace(project.track, stations=tuple(stations))
    pairs = list(zip(project.track.stations, stations, strict=False))
    names = {name_key(old.name): new.name for old, new in pairs if old.name not in ("", new.name)}
    if names or any(new.name and not old.name for old, new in pairs):
        unmoved = [replace(old, name=new.name) for old, new in pairs]
        machines = tuple(
            replace(machine, station=names.get(name_key(machine.station), machine.station))
            for machine in project.machines
        )
        renamed = replace(project.track, stations=tuple(unmoved))
        project = replace(project, machines=machines, track=renamed)
    document.apply("Edit stations", with_track(project, track))


def _kind_label(kind: str) -> str:
    return f"Make the track a {TRACK_KINDS[kind].label.lower()}"
