"""Commands on the floor. Each is one undo step; one that is refused changes nothing."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.importing import drawn_machines
from dcflp_gui.importing.merging import with_assumed_lengths
from dcflp_gui.project.dragging import move_type
from dcflp_gui.project.floor import changes, from_drawing, places
from dcflp_gui.project.floor.drawn_track import DrawnTrack
from dcflp_gui.project.floor.floor import Outline, Underlay
from dcflp_gui.project.parts import Machine, free_name
from dcflp_gui.project.track_change import LISTED, placement_choice, with_track
from dcflp_gui.project.units import MADE_UP
from solvers import InputError, Station
from solvers.model.hall import Obstacle
from solvers.model.layout import Layout


def change_floor(document: Document, label: str, **parts: Any) -> None:
    """Set fields of the floor that the track does not depend on."""
    project = document.project
    document.apply(label, replace(project, floor=replace(project.floor, **parts)))


def lay_underlay(document: Document, underlay: Underlay) -> None:
    """Lay a plan under the floor. Beside a drawing, lengths that nobody gave become metres."""
    project = document.project
    if underlay.drawing and project.settings.length_unit == MADE_UP.name:
        project = changes.with_length_unit(project, "m")
    document.apply(f"Open {underlay.name}", from_drawing.with_new_underlay(project, underlay))


def change_underlay(document: Document, label: str, **looks: Any) -> None:
    """Dim or hide the underlay, or some of its layers."""
    document.apply(label, from_drawing.with_underlay(document.project, **looks))


def scale_underlay(document: Document, factor: float) -> None:
    """Enlarge the underlay by this factor, and with it all that was drawn on it."""
    scaled = changes.with_scale(document.project, factor)
    document.apply(
        "Scale the underlay", changes.check_room(scaled) if scaled.floor.track else scaled
    )


def change_unit(document: Document, unit: str) -> None:
    """Say which unit the drawing is in."""
    document.apply(f"Read the drawing in {unit}", from_drawing.with_unit(document.project, unit))


def lay_track(document: Document, drawn: DrawnTrack, label: str, layer: str = "") -> None:
    """Make a new path the track. It may be taken from a `layer` of the drawing.

    A path from a layer is accepted even if it is too short, since the drawing's unit or the sides
    may yet change.
    """
    project = changes.with_new_path(document.project, drawn)
    changes.check_on_floor(project, "To use it as a row, choose that kind on the Track page")
    with suppress(InputError):  # The Floor page says why X and Y cannot be used.
        project = places.with_coordinates_placed(project)
    if layer:
        document.apply(label, from_drawing.with_underlay(project, track_layer=layer))
    else:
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
    """Propose that loads travel the other way."""
    proposal = changes.with_path_reversed(document.project.with_listed_kept())
    document.apply("Reverse the direction", proposal)


def correct_direction(document: Document) -> None:
    """Say that loads travel the other way today. Beside a kept baseline, it is a proposal."""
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


def take_obstacles(document: Document, layers: Collection[str]) -> None:
    """Make the lines on these layers of the drawing obstacles, and those on its others not."""
    project, taken = document.project, from_drawing.obstacle_layers(document.project)
    for layer in sorted(taken.symmetric_difference(layers)):
        project = from_drawing.with_obstacle_layer(project, layer, is_obstacle=layer in layers)
    document.apply("Take the obstacles", project)


def take_machines(document: Document, layer: str) -> None:
    """Take today's layout from this layer. With no machines yet, each outline becomes one."""
    project = drawn_machines.with_machine_layer(document.project, layer)
    label = "Take today's layout"
    if project.machines:
        document.apply(label, project)
        return
    spare = drawn_machines.spare_outlines(project)
    project, sources = commands.with_machines(
        project, [(Machine(name), None) for name in spare.values()]
    )
    project = with_assumed_lengths(project, project.names)
    project = drawn_machines.with_pairs(project, dict(enumerate(spare)))
    document.apply(label, places.as_listed(with_assumed_lengths(project, [])), sources)


def pair_machine(document: Document, machine: int, outline: Outline) -> None:
    """Say that the machine stands in this outline today. One that stood in for it is deleted."""
    project, label = document.project, f"Pair {document.project.names[machine]}"
    if (former := places.outline_owners(project).get(outline)) is None:
        document.apply(label, drawn_machines.with_pairs(project, {machine: outline}))
        return
    project, sources = commands.without_machines(project, [former])
    paired = drawn_machines.with_pairs(project, {sources.index(machine): outline})
    document.apply(label, paired, sources)


def set_station(document: Document, index: int | None, **parts: Any) -> None:
    """Change the station with this index along the track, or add one. With no `parts`, delete it.

    On free track, each machine first gets a station where it stands.
    """
    project = document.project
    if placement_choice(project.track) is not LISTED:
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
    """Propose that each of these machines stands on the other side of the track.

    With both sides in use, each takes the nearest room there, and none is a refusal.
    """
    project, layout = document.project, document.project.layout
    inside = layout.inside ^ np.isin(np.arange(len(project.machines)), list(machines))
    if project.placement.has_both_sides:
        wanted = {machine: float(layout.positions[machine]) for machine in machines}
        turned = move_type(project).placed(project, wanted, inside)
        before, after = project.evaluate(layout), project.evaluate(turned)
        collides = len(after.collisions) > len(before.collisions)
        if collides or len(after.misfits) > len(before.misfits):
            names = project.naming.machines(list(machines))
            raise InputError(f"the other side of the track has no room for {names}")
    else:
        turned = Layout(layout.order, layout.positions, inside)
    if machines:
        document.apply("Change sides", project.with_layout(turned, by_hand=True))
