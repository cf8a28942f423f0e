"""Taking the track, the obstacles and the scale of the floor from its CAD drawing."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dcflp_gui.project.floor import advice, changes, places
from dcflp_gui.project.floor.drawn_track import DrawnTrack, distinct
from dcflp_gui.project.floor.floor import Drawing, Polyline, Underlay
from dcflp_gui.project.project import Project
from dcflp_gui.project.shortcuts import shortcut_along
from dcflp_gui.project.units import conversion
from solvers import InputError, Shortcut
from solvers.model.hall import Obstacle
from solvers.model.numbers import without_noise


def underlay_of(project: Project) -> tuple[Underlay, Drawing]:
    """The underlay of a project that has a CAD drawing, and that drawing."""
    underlay = project.floor.underlay
    assert underlay is not None and underlay.drawing is not None
    return underlay, underlay.drawing


def with_underlay(project: Project, **parts: object) -> Project:
    """The project with these fields of its underlay changed."""
    assert project.floor.underlay is not None
    underlay = replace(project.floor.underlay, **parts)  # type: ignore[arg-type]
    return replace(project, floor=replace(project.floor, underlay=underlay))


def with_new_underlay(project: Project, underlay: Underlay) -> Project:
    """Lay another plan under the floor. Outlines that it shares with the last stay machines."""
    former = project.floor.underlay
    if former is not None and (drawing := underlay.drawing) is not None:
        known = {(each.layer, each.corners) for each in former.outlines}
        outlines = enumerate(drawing.outlines)
        if same := tuple(index for index, each in outlines if (each.layer, each.corners) in known):
            underlay = replace(underlay, machine_layer=former.machine_layer, machine_outlines=same)
        if drawing.layer(former.track_layer):
            underlay = replace(underlay, track_layer=former.track_layer)
    return replace(project, floor=replace(project.floor, underlay=underlay))


def track_along(
    project: Project, pieces: Sequence[Polyline], *, is_loop: bool, inside: complex | None = None
) -> tuple[DrawnTrack, tuple[str, ...]]:
    """The track that these pieces of the drawing make, and remarks on how they were read.

    With a point of the drawing `inside`, it is the loop round that. Raises `NoTrack`.
    """
    from dcflp_gui.project.floor.centre_line import centre_line

    underlay, drawing = underlay_of(project)
    widest = advice.widest_aisle(drawing)
    line = centre_line(pieces, is_loop=is_loop, widest=widest, unit=drawing.unit, inside=inside)
    corners = [(underlay.scale * at, bulge) for at, bulge in line.corners]
    width = without_noise(underlay.scale * line.width)
    return changes.drawn_through(project, corners, closed=line.closed, width=width), line.remarks


def layer_obstacles(underlay: Underlay, name: str) -> list[Obstacle]:
    """Each line on that layer of the drawing, as an obstacle."""
    layer = underlay.drawing.layer(name) if underlay.drawing else None
    assert underlay.drawing is not None and layer is not None
    obstacles = []
    for number, line in enumerate(layer.lines(), start=1):
        closed = bool(len(set(line.tolist())) > 2 and line[0] == line[-1])
        points = underlay.scale * (underlay.drawing.middle + (line[:-1] if closed else line))
        if len(set(corners := tuple(np.round(points, 6).tolist()))) > (2 if closed else 1):
            obstacles.append(Obstacle(f"{layer.name} {number}", corners, closed))
    return obstacles


def layer_shortcuts(project: Project, name: str) -> list[Shortcut]:
    """Each line on that layer of the drawing as a shortcut, in the direction of its points."""
    underlay, drawing = underlay_of(project)
    layer = drawing.layer(name)
    assert layer is not None
    lines = drawing.pieces(layer)
    try:
        if not lines or any(each.closed for each in lines):
            raise InputError("each shortcut must be one open line, from track to track")
        scaled = ([(underlay.scale * at, bulge) for at, bulge in each.corners] for each in lines)
        return [shortcut_along(project, distinct(corners)[0]) for corners in scaled]
    except InputError as error:
        raise InputError(f"on the layer '{layer.name}', {error}") from None


def obstacle_layers(project: Project) -> set[str]:
    """The layers that the floor's obstacles are from, as their names show."""
    stems = {each.name.rpartition(" ")[0] for each in project.floor.obstacles}
    underlay, drawing = underlay_of(project)
    return stems & {layer.name for layer in drawing.layers} - {underlay.machine_layer}


def with_obstacle_layer(project: Project, name: str, *, is_obstacle: bool = True) -> Project:
    """Make the lines on that layer of the drawing obstacles, or let them stop being ones."""
    if not is_obstacle:
        kept = (each for each in project.floor.obstacles if each.name.rpartition(" ")[0] != name)
        return replace(project, floor=replace(project.floor, obstacles=tuple(kept)))
    known = {each.points for each in project.floor.obstacles}
    new = [e for e in layer_obstacles(underlay_of(project)[0], name) if e.points not in known]
    obstacles = (*project.floor.obstacles, *new)
    return replace(project, floor=replace(project.floor, obstacles=obstacles))


def with_unit(project: Project, unit: str) -> Project:
    """Say that the drawing is in this unit. All that was taken from it changes its size too."""
    underlay, drawing = underlay_of(project)
    factor = conversion(unit, project.settings.length_unit) / underlay.scale
    machines, track = list(project.machines), project.floor.track
    for outline, index in places.outline_owners(project).items():
        drawn, machine = [underlay.scale * abs(each) for each in outline.sides], machines[index]
        sizes = {"length": machine.length, "depth": machine.depth or 0.0}
        if all(np.isclose(size, drawn).any() for size in sizes.values()):
            length, depth = (without_noise(factor * size) for size in sizes.values())
            machines[index] = replace(machine, length=length, depth=depth)
    if track is not None and (layer := drawing.layer(underlay.track_layer)):
        # A width that the drawing gives comes back whatever the track's is now.
        other = replace(project, floor=replace(project.floor, track=replace(track, width=1e-9)))
        with suppress(InputError):
            width = track_along(other, drawing.pieces(layer), is_loop=track.closed)[0].width
            if width == track.width:
                track = replace(track, width=without_noise(factor * width))
    floor = replace(project.floor, track=track)
    scaled = changes.with_scale(replace(project, machines=tuple(machines), floor=floor), factor)
    scale = conversion(unit, project.settings.length_unit)
    return with_underlay(scaled, plan=replace(drawing, unit=unit), scale=scale)
