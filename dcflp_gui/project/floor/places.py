"""Where the machines stand today: from their outlines in the drawing, or from their X and Y.

A machine that has a place has its centre `x` and `y` on the floor, and a `rotation`. Its position
and side follow from the nearest spot of the track. One with no `rotation` still has the X and Y of
the machine list, which are in the drawing's terms.
"""

import cmath
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from dcflp_gui.project.between_tracks import DIGITS
from dcflp_gui.project.floor.floor import Outline
from dcflp_gui.project.floor.footprints import drawn_spots
from dcflp_gui.project.parts import Machine, name_key
from dcflp_gui.project.project import Project
from dcflp_gui.project.units import MADE_UP
from dcflp_gui.project.wording import names_text
from solvers import InputError
from solvers.model.hall import Obstacle
from solvers.model.path import TrackPath
from solvers.model.placements import Stations
from solvers.model.track import SIDES

# A machine is no further from the track than this share of the track's length.
FURTHEST = 0.5


def centre_of(machine: Machine) -> complex | None:
    """The centre of a machine's footprint today, if it has a place on the floor."""
    return None if machine.rotation is None else machine.centre


def are_only_in_the_drawing(project: Project) -> bool:
    """Whether the drawing has outlines to take today's layout from, and no machine has a place."""
    underlay = project.floor.underlay
    if underlay is None or underlay.drawing is None or underlay.machine_layer or project.last_run:
        return False
    return bool(underlay.drawing.outlines) and project.listed.positions is None


def awaiting_a_floor(project: Project) -> list[int]:
    """The machines whose X and Y have not been put on a floor yet."""
    return [
        index
        for index, each in enumerate(project.machines)
        if each.centre is not None and each.rotation is None
    ]


def outline_owners(project: Project) -> dict[Outline, int]:
    """The machine that stands in each of the drawing's outlines, if one does."""
    underlay = project.floor.underlay
    if underlay is None or not project.machines:
        return {}
    centres = np.array([centre_of(each) for each in project.machines], dtype=np.complex128)
    owners: dict[Outline, int] = {}
    for outline in underlay.outlines:
        apart = np.abs(centres - underlay.scale * outline.centre)
        near = np.flatnonzero(apart <= 1e-6 * underlay.scale * abs(outline.sides[0])).tolist()
        if free := [machine for machine in near if machine not in owners.values()]:
            owners[outline] = free[0]
    return owners


def obstacle_of(outline: Outline, name: str, scale: float) -> Obstacle:
    """Turn an outline of the drawing into an obstacle."""
    return Obstacle(name, tuple(scale * at for at in outline.corners))


def unplaced_machines(project: Project) -> list[int]:
    """The machines that the drawing lacks, and that the machine list does not place either."""
    has_layer = project.floor.underlay is not None and project.floor.underlay.machine_layer
    if not has_layer and all(centre_of(each) is None for each in project.machines):
        return []
    return [
        index
        for index, each in enumerate(project.machines)
        if each.x is None and each.position is None and not each.station
    ]


def with_outlines(project: Project, outlines: Mapping[int, Outline]) -> Project:
    """Put these machines into these outlines, which give the sizes that the list does not."""
    path, underlay = project.floor_path, project.floor.underlay
    assert path is not None and underlay is not None
    assumed = (each.names for each in project.standing_assumptions if each.about == "lengths")
    unmeasured = {name_key(name) for names in assumed for name in names}
    machines, settings = list(project.machines), project.settings
    for index, outline in outlines.items():
        machine = machines[index]
        has_length = machine.length != 1 or name_key(machine.name) not in unmeasured
        machines[index] = _in_outline(machine, has_length, outline, underlay.scale, path)
    if outlines and settings.length_unit == MADE_UP.name:
        settings = replace(settings, length_unit="m")
    moved = [each for each in outlines if machines[each].centre != project.machines[each].centre]
    return replace(with_places(project, tuple(machines), moved), settings=settings)


def with_coordinates_placed(project: Project) -> Project:
    """Put the machines that have X and Y there, square to the track, if there is a track."""
    path, waiting = project.floor_path, awaiting_a_floor(project)
    if path is None or not waiting:
        return project
    factor, unit = project.floor.own_measure(project.settings.length_unit)
    machines = list(project.machines)
    centres = {each: (machines[each].centre or 0j) / factor for each in waiting}
    advice = f"They must be the drawing's coordinates{unit and f', in {unit}'}"
    far = [
        machines[each].name
        for each, at in centres.items()
        if abs(path.locate(at)[1]) > FURTHEST * path.length
    ]
    if far:
        raise InputError(f"the X and Y of {names_text(far)} are far from the track. {advice}")
    spread = max(abs(at - centres[waiting[0]]) for at in centres.values())
    if len(waiting) > 1 and spread < min(machines[each].length for each in waiting) / 4:
        raise InputError(f"X and Y put all machines on one spot. {advice}")
    for each, at in centres.items():
        rotation = _rotation(_away(path, at))
        machines[each] = replace(machines[each], x=at.real, y=at.imag, rotation=rotation)
    return with_places(project, tuple(machines), waiting)


def with_places(project: Project, machines: tuple[Machine, ...], moved: Iterable[int]) -> Project:
    """The project with these machines. The `moved` ones get position and side from their place.

    If the current layout was the listed one, it still is.
    """
    changed = project if machines == project.machines else replace(project, machines=machines)
    moved = [each for each in moved if centre_of(machines[each]) is not None]
    if project.floor_path is None or not moved:
        return changed
    listed, placement, (positions, inside) = list(machines), project.placement, drawn_spots(changed)
    decimals = DIGITS - len(str(int(placement.length)))
    for each in moved:
        position = min(round(float(positions[each]), decimals), placement.length)
        listed[each] = replace(listed[each], position=position, side=SIDES[int(inside[each])])
    placed = replace(project, machines=tuple(listed))
    if isinstance(stations := placed.placement, Stations):
        nearest = stations.nearest(positions[moved], inside[moved]).tolist()
        for each, station in zip(moved, nearest, strict=True):
            listed[each] = replace(listed[each], station=stations.track.station_name(station))
        placed = replace(placed, machines=tuple(listed))
    was_listed = project.is_current(project.listed)
    return (
        as_listed(placed)
        if was_listed
        else placed.with_layout(placed.placement.like(project.layout))
    )


def as_listed(project: Project) -> Project:
    """The project with the machine list's layout as the current one."""
    return project.with_layout(project.layout_of(project.listed)) if project.machines else project


def _in_outline(
    machine: Machine, has_length: bool, outline: Outline, scale: float, path: TrackPath
) -> Machine:
    """The machine with the place and size of this outline.

    Its length is the side along the track, unless the list's sizes say that it stands end on.
    """
    centre = scale * outline.centre
    away = _away(path, centre)
    across, along = sorted(outline.sides, key=lambda side: abs((side / away).imag) / abs(side))
    length, depth = scale * abs(along), scale * abs(across)

    def misfit(length: float, depth: float) -> float:
        in_depth = abs(machine.depth - depth) if machine.depth else 0.0
        return in_depth + (abs(machine.length - length) if has_length else 0.0)

    if misfit(length, depth) > max(3 * misfit(depth, length), length / 10):
        across, length, depth = along, depth, length
    backwards = across if (across / away).real >= 0 else -across
    return replace(
        machine,
        length=machine.length if has_length else _measure(length),
        depth=machine.depth or _measure(depth),
        x=centre.real,
        y=centre.imag,
        rotation=_rotation(away if outline.is_round else backwards),
    )


def _measure(size: float) -> float:
    return float(f"{size:.7g}")


def _away(path: TrackPath, point: complex) -> complex:
    """The unit vector that is square to the track at the nearest spot, towards the point."""
    share, offset = path.locate(point)
    return complex(path.normals(share)) * math.copysign(1.0, offset)


def _rotation(backwards: complex) -> float:
    return round(math.degrees(cmath.phase(-1j * backwards)), 7) % 360
