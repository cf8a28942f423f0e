"""Commands on the floor. Each is one undo step; one that is refused changes nothing."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dcflp_gui.editing.document import Document
from dcflp_gui.project.floor import changes
from dcflp_gui.project.floor.drawn_track import DrawnTrack
from dcflp_gui.project.parts import free_name
from dcflp_gui.project.track_change import LISTED, standing_of, with_track
from solvers import InputError, Station
from solvers.model.hall import Obstacle


def change_floor(document: Document, label: str, **parts: Any) -> None:
    """Set fields of the floor that the track does not depend on."""
    project = document.project
    document.apply(label, replace(project, floor=replace(project.floor, **parts)))


def change_underlay(document: Document, label: str, **looks: Any) -> None:
    """Dim or hide it, or some of its layers."""
    underlay = document.project.floor.underlay
    assert underlay is not None
    change_floor(document, label, underlay=replace(underlay, **looks))


def scale_underlay(document: Document, factor: float) -> None:
    """What was drawn on it grows with it."""
    document.apply("Scale the underlay", changes.with_scale(document.project, factor))


def lay_track(document: Document, drawn: DrawnTrack, label: str) -> None:
    """A new path, which is then the track."""
    project = changes.with_new_path(document.project, drawn)
    changes.check_on_floor(project, "To use it as a row, choose that kind in the Track panel")
    document.apply(label, changes.check_room(project))


def change_path(document: Document, label: str, **parts: Any) -> None:
    """Set fields of the drawn track. Machines stay where they stand on the floor."""
    project = document.project
    assert project.floor.track is not None
    changed = changes.with_changed_path(project, replace(project.floor.track, **parts))
    if changed.placement.length < project.placement.length:
        changes.check_room(changed)
    document.apply(label, changes.check_on_floor(changed))


def reverse_path(document: Document) -> None:
    document.apply("Reverse the direction", changes.with_path_reversed(document.project))


def add_obstacle(document: Document, points: Sequence[complex]) -> None:
    obstacles = document.project.floor.obstacles
    name = free_name("Obstacle", [each.name for each in obstacles], 1)
    change_floor(document, f"Add {name}", obstacles=(*obstacles, Obstacle(name, tuple(points))))


def change_obstacle(document: Document, index: int, label: str, **parts: Any) -> None:
    obstacles = list(document.project.floor.obstacles)
    obstacles[index] = replace(obstacles[index], **parts)
    change_floor(document, label, obstacles=tuple(obstacles))


def delete_obstacle(document: Document, index: int) -> None:
    obstacles = list(document.project.floor.obstacles)
    change_floor(document, f"Delete {obstacles.pop(index).name}", obstacles=tuple(obstacles))


def take_obstacles(document: Document, layer: str) -> None:
    """All lines on this layer of the underlay."""
    project = document.project
    assert project.floor.underlay is not None
    taken = changes.with_obstacles_of(project, project.floor.underlay, layer)
    if taken.floor == project.floor:
        raise InputError(f"the layer {layer} has no lines that are not obstacles already")
    document.apply(f"Take obstacles from {layer}", taken)


def set_station(document: Document, index: int | None, **parts: Any) -> None:
    """Change the station with this index along the track, or add one. With no `parts`, delete it.

    On free track, each machine first gets a station where it stands.
    """
    project = document.project
    if standing_of(project.track) is not LISTED:
        bare = replace(project, track=replace(project.track, stations=()))
        project = with_track(project, LISTED.track(bare))
    stations = list(project.track.stations)
    if index is None:
        name = free_name("", [each.name for each in stations], 1).strip()
        stations.append(Station(**parts, name=name))
    else:
        row = stations.index(project.track.track.stations[index])
        stations[row : row + 1] = [replace(stations[row], **parts)] if parts else []
    label = "Add a station" if index is None else "Move a station" if parts else "Delete a station"
    document.apply(label, with_track(project, replace(project.track, stations=tuple(stations))))


def change_sides(document: Document, machines: Collection[int]) -> None:
    """Propose that each of these machines stands on the other side of the track."""
    project, layout = document.project, document.project.layout
    inside = layout.inside ^ np.isin(np.arange(len(project.machines)), list(machines))
    turned = project.placement.layout(
        layout.order, layout.positions_in_order, inside[layout.machines]
    )
    if machines:
        document.apply("Change sides", project.with_layout(turned, by_hand=True))
