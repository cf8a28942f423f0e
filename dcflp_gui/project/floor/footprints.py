"""A project's machines and track on its floor, as the solvers' `Hall`."""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from dcflp_gui.project.data import ProjectData
from dcflp_gui.project.floor.drawn_track import line_of
from dcflp_gui.project.floor.floor import Floor
from solvers.model.hall import Footprints, Hall, Today, coordinates, fixtures, shortcut_path
from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats
from solvers.model.path import Points, TrackPath
from solvers.model.track import Shortcut

# Spots on the floor are the same if they are nearer than this share of the track's length.
SAME_SPOT = 1e-7
# Machines that face each other to within this share of the track's length have one position. On a
# one-way loop, a hair between them would send the loads of one direction all the way round.
OPPOSITE = 1e-5


def machine_sizes(project: ProjectData) -> tuple[Floats, Floats]:
    """The machines' lengths and depths.

    A machine with no depth is square, but no deeper than the median length.
    """
    lengths = np.array([machine.length for machine in project.machines], dtype=np.float64)
    depths = np.array([machine.depth or 0.0 for machine in project.machines], dtype=np.float64)
    if not depths.all():
        depths = np.where(depths > 0, depths, np.minimum(lengths, np.median(lengths)))
    return lengths, depths


def hall_of(project: ProjectData, today: Today | None = None) -> Hall:
    """The project's hall. The project must have a `floor_path`."""
    path, floor = project.floor_path, project.floor
    assert path is not None and floor.track is not None
    clearance = project.settings.clearance
    return Hall(
        path,
        floor.track.width,
        *machine_sizes(project),
        clearance,
        floor.obstacles,
        today,
        project.track.shortcuts,
    )


def drawn_spots(project: ProjectData) -> tuple[Floats, Flags]:
    """The position and side that are level with each machine's X and Y; NaN if it has none."""
    assert project.floor_path is not None
    return _spots_of(project.floor_path, tuple(machine.centre for machine in project.machines))


@lru_cache(maxsize=4)
def _spots_of(path: TrackPath, centres: tuple[complex | None, ...]) -> tuple[Floats, Flags]:
    located = [(np.nan, 0.0) if centre is None else path.locate(centre) for centre in centres]
    shares, offsets = np.array(located).reshape(-1, 2).T
    shares = np.where(path.closed & (shares > 1 - OPPOSITE), 0.0, shares.clip(0, 1))
    for before, machine in pairwise(np.argsort(shares).tolist()):
        if shares[machine] - shares[before] <= OPPOSITE:
            shares[machine] = shares[before]
    return shares * path.length, offsets < 0


def footprints_today(project: ProjectData, layout: Layout) -> Today:
    """The footprints that the machines have if this layout is what stands today.

    A machine whose X and Y are level with its position has the footprint that is drawn there.
    """
    hall = hall_of(project)
    square = hall.footprints(np.nan_to_num(layout.positions), layout.inside)
    positions, inside = drawn_spots(project)
    shifts = hall.path.shorter((positions - layout.positions) / hall.path.length)
    are_drawn = (np.abs(shifts) <= SAME_SPOT) & (inside == layout.inside)
    centres = np.array([machine.centre or 0j for machine in project.machines])
    rotations = np.array([machine.rotation for machine in project.machines], dtype=np.float64)
    backwards = np.where(
        np.isnan(rotations), square.backwards, 1j * np.exp(1j * np.radians(rotations))
    )
    # A drawing does not say which long edge is the front, so it is the one towards the track.
    backwards *= np.where((backwards / square.backwards).real < -SAME_SPOT, -1, 1)
    drawn = Footprints(centres - backwards * hall.depths / 2, backwards, hall.lengths, hall.depths)
    return Today(layout, square.with_others(are_drawn, drawn), are_drawn)


def obstacle_near(floor: Floor, point: complex, reach: float) -> int | None:
    """The index of the smallest obstacle within `reach` of the point."""
    import shapely

    path, width = (floor.track.path, floor.track.width) if floor.track else (None, 0.0)
    tree = fixtures(path, width, floor.obstacles).tree
    near = tree.query(shapely.Point(point.real, point.imag).buffer(reach), "intersects")
    own: list[int] = near[near < len(floor.obstacles)].tolist()
    return min(own, key=lambda index: tree.geometries[index].area, default=None)


def shortcuts_through(project: ProjectData, today: Today) -> list[Shortcut]:
    """Those whose centre line runs through a machine as drawn. No such overlap is harmless."""
    path, shortcuts = project.floor_path, project.track.shortcuts
    if path is None or not (shortcuts and today.are_drawn.any()):
        return []
    import shapely

    drawn = shapely.polygons(coordinates(today.footprints[today.are_drawn].corners()))
    lines = (shapely.linestrings(coordinates(shortcut_path(path, e).outline)) for e in shortcuts)
    both = zip(shortcuts, lines, strict=True)
    return [shortcut for shortcut, line in both if shapely.crosses(line, drawn).any()]


def track_edges(path: TrackPath, width: float) -> list[Points]:
    """The outlines of the floor that a track of this width covers."""
    import shapely

    line = coordinates(line_of(path))
    middle = shapely.linearrings(line[:-1]) if path.closed else shapely.linestrings(line)
    band = shapely.buffer(middle, width / 2, cap_style="flat", join_style="mitre")
    return [shapely.get_coordinates(ring) @ [1, 1j] for ring in shapely.get_rings(band)]
