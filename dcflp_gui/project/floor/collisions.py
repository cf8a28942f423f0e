"""Machines that collide on the floor: with each other, with the track, or with an obstacle."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dcflp_gui.project.floor.drawn_track import DrawnTrack, line_of
from dcflp_gui.project.floor.floor import Floor, Obstacle
from dcflp_gui.project.floor.footprints import Footprints, footprints
from dcflp_gui.project.path import Points
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import counted, names_text
from solvers.model.layout import Layout

if TYPE_CHECKING:
    from shapely import STRtree

THE_TRACK = "the track"
# Shapes that overlap by less than this share of the track's length only touch.
TOUCHING = 1e-7
# Arcs are tested as chords, which this share of the track's width makes up for.
SOLID_WIDTH = 0.96


class Collision(NamedTuple):
    """Of one or two `machines`. `other` names what the first one runs into, made of `shapes`."""

    machines: tuple[int, ...]
    other: str
    text: str
    own_shape: Any
    shapes: list[Any]


class Fixtures(NamedTuple):
    """What no layout changes: the obstacles, and then the track in short pieces."""

    tree: "STRtree"
    names: list[str]


@lru_cache(maxsize=4)
def fixtures(track: DrawnTrack | None, obstacles: tuple[Obstacle, ...]) -> Fixtures:
    """An outline that goes round the whole track is a wall, and no area."""
    import shapely

    whole, shapes, pieces = None, [], []
    if track is not None:
        line = line_of(track.path)
        whole = shapely.linestrings(_pairs(line))
        legs = shapely.linestrings(_pairs(np.stack([line[:-1], line[1:]], axis=1)))
        pieces = shapely.buffer(legs, SOLID_WIDTH * track.width / 2, cap_style="flat")
    for obstacle in obstacles:
        points = _pairs(np.array(obstacle.points))
        if obstacle.closed:
            area = shapely.make_valid(shapely.polygons(points))
            shapes.append(shapely.linearrings(points) if shapely.contains(area, whole) else area)
        else:
            shapes.append(shapely.linestrings(points))
    names = [*(obstacle.name for obstacle in obstacles), *[THE_TRACK] * len(pieces)]
    return Fixtures(shapely.STRtree([*shapes, *pieces]), names)


def obstacle_near(floor: Floor, point: complex, reach: float) -> int | None:
    """The index of the smallest one within `reach` of the point."""
    import shapely

    tree = fixtures(floor.track, floor.obstacles).tree
    near = tree.query(shapely.Point(point.real, point.imag).buffer(reach), "intersects")
    own: list[int] = near[near < len(floor.obstacles)].tolist()
    return min(own, key=lambda index: tree.geometries[index].area, default=None)


def track_edges(track: DrawnTrack) -> list[Points]:
    """The outlines of the floor that the track covers."""
    import shapely

    line = _pairs(line_of(track.path))
    middle = shapely.linearrings(line[:-1]) if track.closed else shapely.linestrings(line)
    band = shapely.buffer(middle, track.width / 2, cap_style="flat", join_style="mitre")
    return [shapely.get_coordinates(ring) @ [1, 1j] for ring in shapely.get_rings(band)]


def rectangles(prints: Footprints, track: DrawnTrack) -> Any:
    """As shapely's polygons, a hair smaller, so that those which touch do not intersect."""
    import shapely

    return shapely.polygons(_pairs(prints.corners(TOUCHING * track.path.length)))


def collisions(project: Project, layout: Layout) -> list[Collision]:
    """In the order of the machines. There are none where the track is not on a floor."""
    track = project.floor.track
    if project.floor_path is None or track is None or not project.machines:
        return []
    import shapely

    names, boxes = project.names, rectangles(footprints(project, layout.positions), track)
    tree, things = fixtures(track, project.floor.obstacles)
    found: dict[tuple[tuple[int, ...], str], Any] = {}
    for one, other in shapely.STRtree(boxes).query(boxes, "intersects").T.tolist():
        if one < other:
            found[(one, other), names[other]] = boxes[[other]].tolist()
    for one, thing in tree.query(boxes, "intersects").T.tolist():
        found.setdefault(((one,), things[thing]), []).append(tree.geometries[thing])
    return [
        Collision(pair, other, f"{names[pair[0]]} collides with {other}", boxes[pair[0]], shapes)
        for (pair, other), shapes in sorted(found.items(), key=lambda item: item[0])
    ]


def overlaps(found: list[Collision]) -> list[Points]:
    """The outline of each patch of floor that these collisions are about; along a wall, a line."""
    if not found:
        return []
    import shapely

    own = [each.own_shape for each in found for _ in each.shapes]
    common = shapely.intersection(own, [shape for each in found for shape in each.shapes])
    return [shapely.get_coordinates(part) @ [1, 1j] for part in shapely.get_parts(common)]


def collision_warning(project: Project, layout: Layout) -> str | None:
    """One sentence about all that collides, if anything does."""
    if not (found := collisions(project, layout)):
        return None
    texts = names_text([each.text for each in found], 3)
    return f"{counted(len(found), 'collision')} on the floor: {texts}."


def _pairs(points: Points) -> Any:
    return np.stack([points.real, points.imag], axis=-1)
