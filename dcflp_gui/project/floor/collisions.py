"""The machines' footprints, and those that collide with each other, the track or an obstacle."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dcflp_gui.project.data import ProjectData
from dcflp_gui.project.floor.drawn_track import DrawnTrack, line_of
from dcflp_gui.project.floor.floor import Floor, Obstacle
from dcflp_gui.project.parts import INSIDE
from dcflp_gui.project.wording import counted, names_text
from solvers.model.layout import Layout
from solvers.model.numbers import Floats
from solvers.model.path import Points, TrackPath

# Along the track and away from it, in lengths and depths from the transfer point.
_CORNERS = np.array([-0.5, 0.5, 0.5 + 1j, -0.5 + 1j])

if TYPE_CHECKING:
    from shapely import STRtree

THE_TRACK = "the track"
# Shapes that overlap by less than this share of the track's length only touch.
TOUCHING = 1e-7
# Arcs are tested as chords, which this share of the track's width makes up for.
SOLID_WIDTH = 0.96


@dataclass(frozen=True, eq=False)
class Footprints:
    """The machines' rectangles: the middle of each one's front, and a unit vector to its back."""

    transfers: Points
    backwards: Points
    lengths: Floats
    depths: Floats

    @classmethod
    def beside(
        cls,
        path: TrackPath,
        width: float,
        shares: Floats,
        sizes: tuple[Floats, Floats],
        sides: Floats,
    ) -> "Footprints":
        """Footprints of these lengths and depths along a path. A side is 1 outside, -1 inside.

        Within a bend, a machine stands back so far that its front corners touch the track's edge.
        """
        lengths, depths = sizes
        with np.errstate(divide="ignore", invalid="ignore"):
            edge = 1 / (path.curvatures(shares) * path.outside.imag * sides) - width / 2
            setbacks = edge - np.sqrt(edge**2 - lengths**2 / 4)
        setbacks = np.where(np.isfinite(setbacks) & (edge > 0), setbacks, 0.0)
        transfers = path.points(shares, sides * (width / 2 + setbacks))
        return cls(transfers, sides * path.normals(shares), lengths, depths)

    @cached_property
    def middles(self) -> Points:
        return self.transfers + self.backwards * self.depths / 2

    @property
    def rotations(self) -> Floats:
        """Rotations in degrees, anticlockwise. At 0 a machine lies along x, and faces -y."""
        angles: Floats = np.angle(-1j * self.backwards, deg=True)
        return np.round(angles, 7) % 360

    def corners(self, margin: float = 0.0) -> Points:
        """Four for each, the two of the front first, less a `margin` all round."""
        along = _CORNERS.real * (self.lengths[:, None] - 2 * margin)
        across = _CORNERS.imag * (self.depths[:, None] - 2 * margin) + margin
        corners: Points = self.transfers[:, None] + self.backwards[:, None] * (across - 1j * along)
        return corners


def machine_sizes(project: ProjectData) -> tuple[Floats, Floats]:
    """Lengths and depths. With no depth, a machine is square, or as deep as a usual one is long."""
    lengths = np.array([machine.length for machine in project.machines], dtype=np.float64)
    depths = np.array([machine.depth or 0.0 for machine in project.machines], dtype=np.float64)
    if not depths.all():
        depths = np.where(depths > 0, depths, np.minimum(lengths, np.median(lengths)))
    return lengths, depths


def machine_sides(project: ProjectData) -> Floats:
    """1 for the outside of the track, and -1 for the inside."""
    return np.array([-1.0 if machine.side == INSIDE else 1.0 for machine in project.machines])


def footprints(project: ProjectData, positions: Floats) -> Footprints:
    """The footprints of the machines at these positions. The project must have a `floor_path`."""
    path, drawn = project.floor_path, project.floor.track
    assert path is not None and drawn is not None
    shares = positions / path.length
    sizes, sides = machine_sizes(project), machine_sides(project)
    return Footprints.beside(path, drawn.width, shares, sizes, sides)


class Collision(NamedTuple):
    """A collision of one or two `machines`. The first runs into `other`, made of `shapes`."""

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
    """The footprints as polygons, a hair smaller, so that those which touch do not intersect."""
    import shapely

    return shapely.polygons(_pairs(prints.corners(TOUCHING * track.path.length)))


def collisions(project: ProjectData, layout: Layout) -> list[Collision]:
    """The layout's collisions, in the order of the machines. With no floor there are none."""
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


def collision_warning(project: ProjectData, layout: Layout) -> str | None:
    """One sentence about all that collides, if anything does."""
    if not (found := collisions(project, layout)):
        return None
    texts = names_text([each.text for each in found], 3)
    return f"{counted(len(found), 'collision')} on the floor: {texts}."


def _pairs(points: Points) -> Any:
    return np.stack([points.real, points.imag], axis=-1)
