"""The hall: the machines' footprints beside a drawn track, and what they collide with.

A machine that is placed stands square to the track, at its edge, wholly along one straight leg.
Where the path has no leg that is long enough for it, it is tangent to the path instead. A machine
that stays where it stands today keeps the footprint that it has there. Touching is no collision.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from solvers.errors import InputError
from solvers.model.layout import Layout
from solvers.model.numbers import DISTANCE_TOLERANCE, LARGEST_NUMBER, Flags, Floats, Longs
from solvers.model.path import HAIR, Points, TrackPath
from solvers.model.placements.placement import BY_INDEX, Misfit, Naming
from solvers.model.track import Shortcut

if TYPE_CHECKING:
    from shapely import STRtree

THE_TRACK = "the track"
# Shapes that overlap by less than this share of the track's length only touch.
TOUCHING = 1e-7
# The track's arcs are cut into slices that turn by no more than this many radians.
SLICE_TURN = math.radians(0.5)
SLICES_A_PIECE = 16
# The outer edges of two legs meet in a point, unless it lies more than this many half widths out.
MITRE_LIMIT = 5.0
# Along the track and away from it, in lengths and depths from the transfer point.
_CORNERS = np.array([-0.5, 0.5, 0.5 + 1j, -0.5 + 1j])


def check_points(points: Iterable[complex], what: str) -> None:
    """Refuse those that are not finite, or absurdly far out."""
    if not all(abs(at.real) + abs(at.imag) <= LARGEST_NUMBER for at in points):
        raise InputError(f"{what} has a point that is no place on a floor")


def coordinates(points: Points) -> Floats:
    """The x and y of each point, as shapely takes them."""
    return np.stack([points.real, points.imag], axis=-1)


@dataclass(frozen=True)
class Obstacle:
    """Where no machine may stand: an area if it is `closed`, and else a line, such as a wall."""

    name: str
    points: tuple[complex, ...]
    closed: bool = True

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError("an obstacle needs a name")
        check_points(self.points, self.name)
        if len(set(self.points)) < 2 + self.closed:
            raise InputError(f"{self.name} has too few corners")

    def __hash__(self) -> int:
        return hash((self.name, self.points[0]))  # Caches hash thousands of them for each edit.


@dataclass(frozen=True, eq=False)
class Footprints:
    """The machines' rectangles: the middle of each one's front, and a unit vector to its back."""

    transfers: Points
    backwards: Points
    lengths: Floats
    depths: Floats

    def __getitem__(self, machines: Any) -> "Footprints":
        parts = (self.transfers, self.backwards, self.lengths, self.depths)
        return Footprints(*(part[machines] for part in parts))

    def with_others(self, chosen: Flags, others: "Footprints") -> "Footprints":
        """These footprints, with the `chosen` machines standing as in `others`."""
        transfers = np.where(chosen, others.transfers, self.transfers)
        backwards = np.where(chosen, others.backwards, self.backwards)
        return Footprints(transfers, backwards, self.lengths, self.depths)

    @cached_property
    def middles(self) -> Points:
        return self.transfers + self.backwards * self.depths / 2

    @property
    def rotations(self) -> Floats:
        """Rotations in degrees, anticlockwise. At 0 a machine lies along x, and faces -y."""
        angles: Floats = np.angle(-1j * self.backwards, deg=True)
        return np.round(angles, 7) % 360

    def corners(self, margin: float = 0.0, clearance: float = 0.0) -> Points:
        """Four for each, the two of the front first, less a `margin` all round.

        Each end has half the `clearance` added.
        """
        along = _CORNERS.real * (self.lengths[:, None] + clearance - 2 * margin)
        across = _CORNERS.imag * (self.depths[:, None] - 2 * margin) + margin
        corners: Points = self.transfers[:, None] + self.backwards[:, None] * (across - 1j * along)
        return corners


class Shapes:
    """Areas and lines that a footprint must keep clear of, as shapely's geometries with names."""

    def __init__(self, geometries: Any, names: list[str]) -> None:
        self.geometries, self.names = geometries, names

    @classmethod
    def of_rectangles(cls, corners: Points) -> Self:
        """From the corners of footprints."""
        import shapely

        return cls(shapely.polygons(coordinates(corners)), [])

    @cached_property
    def tree(self) -> "STRtree":
        import shapely

        return shapely.STRtree(self.geometries)

    @cached_property
    def edges(self) -> tuple[Points, Points]:
        """The start and the end of each straight piece of their outlines."""
        import shapely

        parts = shapely.get_parts(shapely.get_parts(self.geometries))
        is_area = shapely.get_dimensions(parts) == 2
        lines = np.concatenate([shapely.get_rings(parts[is_area]), parts[~is_area]])
        pairs, line = shapely.get_coordinates(lines, return_index=True)
        points, is_joined = pairs @ [1, 1j], line[:-1] == line[1:]
        return points[:-1][is_joined], points[1:][is_joined]


@lru_cache(maxsize=4)
def fixtures(
    path: TrackPath | None,
    width: float,
    obstacles: tuple[Obstacle, ...],
    shortcuts: tuple[Shortcut, ...] = (),
) -> Shapes:
    """What no layout changes: the obstacles, and then the track and its shortcuts in short pieces.

    An outline that goes round the whole track is a wall, and no area.
    """
    import shapely

    whole = None if path is None else shapely.linestrings(coordinates(path.outline))
    shapes = []
    for obstacle in obstacles:
        points = coordinates(np.array(obstacle.points))
        if obstacle.closed:
            area = shapely.make_valid(shapely.polygons(points))
            shapes.append(shapely.linearrings(points) if shapely.contains(area, whole) else area)
        else:
            shapes.append(shapely.linestrings(points))
    names = [obstacle.name for obstacle in obstacles]
    aisles = (
        []
        if path is None
        else [(THE_TRACK, path), *((each.title, shortcut_path(path, each)) for each in shortcuts)]
    )
    for name, aisle in aisles:
        for piece in _track_pieces(aisle, width / 2):
            shapes.append(shapely.polygons(coordinates(piece)))
            names.append(name)
    return Shapes(np.array(shapes, dtype=object), names)


def shortcut_path(path: TrackPath, shortcut: Shortcut) -> TrackPath:
    """The centre line of a shortcut, on the floor where the main track has this path."""
    start, end = path.points(np.array([shortcut.start, shortcut.end]) / path.length).tolist()
    points = dict.fromkeys([start, *shortcut.via, end])
    return TrackPath(tuple((at, 0.0) for at in points), closed=False)


def _track_pieces(path: TrackPath, reach: float) -> list[Points]:
    """Polygons that cover the floor within `reach` of the path, and none beside it."""
    starts, headings, curvatures, lengths, _ = path.pieces
    polygons = []
    for start, heading, curvature, length in zip(
        starts, headings, curvatures, lengths, strict=True
    ):
        if not curvature:
            across = 1j * reach
            polygons.append(
                start + heading * np.array([across, length + across, length - across, -across])
            )
            continue
        count = math.ceil(abs(curvature) * length / SLICE_TURN)
        radius, turn = 1 / abs(curvature), curvature * length / count
        centre = start + 1j * heading / curvature
        spokes = (start - centre) / radius * np.exp(1j * turn * np.arange(count + 1))
        # The chords of the inner edge would cut into the free floor, so they are moved out.
        inner = max(radius - reach, 0.0) / math.cos(turn / 2)
        for first in range(0, count, SLICES_A_PIECE):
            own = spokes[first : first + SLICES_A_PIECE + 1]
            polygons.append(centre + np.append((radius + reach) * own, inner * own[::-1]))
    arriving = np.roll(headings * np.exp(1j * curvatures * lengths), 1)
    corners = zip(starts, arriving, np.angle(headings / arriving), strict=True)
    for corner, heading, turn in list(corners)[0 if path.closed else 1 :]:
        if abs(turn) > HAIR:
            mitre = 1 / math.cos(turn / 2)
            tip = mitre if mitre <= MITRE_LIMIT else 1 / mitre
            spokes = np.array([0, 1, tip * np.exp(0.5j * turn), np.exp(1j * turn)])
            polygons.append(corner - 1j * np.sign(turn) * heading * reach * spokes)
    return polygons


class Collision(NamedTuple):
    """A collision of one or two `machines`. The first runs into `other`, made of `shapes`."""

    machines: tuple[int, ...]
    other: str
    text: str
    own_shape: Any
    shapes: list[Any]


class Today(NamedTuple):
    """Where the machines may stay, with NaN for one that cannot, and their footprints there.

    The footprints that `are_drawn` come from the plant's drawing, so any overlap that they have is
    taken to be harmless. That does not hold for the `new` fixtures, which are given by name.
    """

    layout: Layout
    footprints: Footprints
    are_drawn: Flags
    new: frozenset[str] = frozenset()


@dataclass(frozen=True, eq=False)
class Hall:
    """Machines of these `lengths` and `depths` beside a track of this `width` along a `path`.

    The lengths are the machines' own, without the `clearance` between two of them.
    """

    path: TrackPath
    width: float
    lengths: Floats
    depths: Floats
    clearance: float = 0.0
    obstacles: tuple[Obstacle, ...] = ()
    today: Today | None = None
    shortcuts: tuple[Shortcut, ...] = ()

    @cached_property
    def fixtures(self) -> Shapes:
        """The obstacles, the track and its shortcuts."""
        return fixtures(self.path, self.width, self.obstacles, self.shortcuts)

    @property
    def margin(self) -> float:
        """Shapes that overlap by less than this only touch."""
        return TOUCHING * self.path.length

    @cached_property
    def is_tangent(self) -> Flags:
        """The machines for which no straight leg is long enough."""
        longest = np.diff(self.path.legs).max(initial=0.0)
        is_tangent: Flags = self.lengths > longest + self.margin
        return is_tangent

    def stays(self, positions: Floats, inside: Flags) -> Flags:
        """Which of the machines stand, with these positions and sides, where they stand today."""
        if self.today is None:
            return np.zeros(len(positions), dtype=np.bool_)
        length, today = self.path.length, self.today.layout
        shifts = np.abs(self.path.shorter((positions - today.positions) / length))
        stays: Flags = (shifts <= DISTANCE_TOLERANCE) & (inside == today.inside)
        return stays

    def footprints(self, positions: Floats, inside: Flags) -> Footprints:
        """The footprints of all machines, at these positions and sides."""
        placed = self.placed(np.arange(len(positions)), positions, inside)
        if self.today is None:
            return placed
        return placed.with_others(self.stays(positions, inside), self.today.footprints)

    def placed(self, machines: Longs, positions: Floats, inside: Flags | bool) -> Footprints:
        """The footprints of these machines, each put square to the track at its position.

        Within a bend, a machine stands back so far that its front corners touch the track's edge.
        """
        path, lengths = self.path, self.lengths[machines]
        shares, sides = positions / path.length, np.where(inside, -1.0, 1.0)
        with np.errstate(divide="ignore", invalid="ignore"):
            edge = 1 / (path.curvatures(shares) * path.outside.imag * sides) - self.width / 2
            setbacks = edge - np.sqrt(edge**2 - (lengths + self.clearance) ** 2 / 4)
        setbacks = np.where(np.isfinite(setbacks) & (edge > 0), setbacks, 0.0)
        transfers = path.points(shares, sides * (self.width / 2 + setbacks))
        return Footprints(transfers, sides * path.normals(shares), lengths, self.depths[machines])

    def across_bends(self, layout: Layout, naming: Naming = BY_INDEX) -> list[Misfit]:
        """The machines that should stand wholly along one straight leg, and do not."""
        legs, length = self.path.legs, self.path.length
        if not len(legs):
            return []
        positions = layout.positions
        if self.path.closed:
            positions = (positions - legs[0, 0]) % length + legs[0, 0]
        own = legs[np.maximum(np.searchsorted(legs[:, 0], positions) - 1, 0)]
        beyond = np.maximum(own[:, 0] - positions, positions - own[:, 1]) + self.lengths / 2
        is_exempt = self.is_tangent | self.stays(layout.positions, layout.inside)
        text = "does not stand along one straight leg of the track"
        return [
            Misfit((machine,), f"{naming.machines([machine])} {text}", False)
            for machine in np.flatnonzero((beyond > self.margin) & ~is_exempt).tolist()
        ]

    def collisions(self, layout: Layout, naming: Naming = BY_INDEX) -> list[Collision]:
        """The layout's collisions, in the order of the machines."""
        prints = self.footprints(layout.positions, layout.inside)
        stays = self.stays(layout.positions, layout.inside)
        is_drawn = stays & self.today.are_drawn if self.today else stays
        spaced = Shapes.of_rectangles(prints.corners(self.margin, self.clearance))
        bare = Shapes.of_rectangles(prints.corners(self.margin)) if self.clearance else spaced
        own = np.where(stays, bare.geometries, spaced.geometries)
        found: dict[tuple[tuple[int, ...], str], list[Any]] = {}
        for one, other in spaced.tree.query(spaced.geometries, "intersects").T.tolist():
            if one >= other or (is_drawn[one] and is_drawn[other]):
                continue
            if not (stays[one] and stays[other]) or own[one].intersects(own[other]):
                found[(one, other), naming.machines([other])] = [spaced.geometries[other]]
        for one, thing in self.fixtures.tree.query(own, "intersects").T.tolist():
            name, shape = self.fixtures.names[thing], self.fixtures.geometries[thing]
            if not is_drawn[one] or (self.today and name in self.today.new):
                found.setdefault(((one,), name), []).append(shape)
        return [
            Collision(
                pair,
                other,
                f"{naming.machines(pair[:1])} collides with {other}",
                own[pair[0]],
                shapes,
            )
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
