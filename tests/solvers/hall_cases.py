"""Random halls, and a check of their layouts that shares no geometry with the solvers."""

import cmath
import math
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from shapely import LinearRing, LineString, Point, Polygon

from solvers import Problem, Shortcut, Track
from solvers.model.hall import Hall, Obstacle
from solvers.model.path import TrackPath

OUTLINES = (
    (0, 30, 30 + 16j, 16j),
    (0, 34, 34 + 12j, 18 + 12j, 18 + 26j, 26j),
    (0, 32, 38 + 18j, 14 + 11j, -3 + 20j),
)
# Square metres. Less than this is touching.
SLIVER = 1e-6


@dataclass(frozen=True)
class Site:
    """A track with sharp `corners`, which run anticlockwise: its outside is on the right."""

    corners: tuple[complex, ...]
    kind: str
    width: float
    lengths: np.ndarray
    depths: np.ndarray
    clearance: float
    columns: tuple[tuple[complex, ...], ...]
    wall: tuple[complex, ...]
    flows: np.ndarray
    shortcuts: tuple[Shortcut, ...] = ()

    @property
    def line(self):
        return [*self.corners, self.corners[0]] if self.kind != "row" else list(self.corners)

    def problem(self, sides="both", **more):
        path = TrackPath(tuple((at, 0.0) for at in self.corners), self.kind != "row")
        obstacles = [Obstacle(f"Column {n}", each) for n, each in enumerate(self.columns)]
        obstacles.append(Obstacle("Wall", self.wall))
        hall = Hall(path, self.width, self.lengths, self.depths, self.clearance, tuple(obstacles))
        hall = replace(hall, shortcuts=self.shortcuts)
        track = Track(self.kind, path.length, sides=sides, shortcuts=self.shortcuts)
        return Problem(self.lengths + self.clearance, self.flows, track=track, hall=hall, **more)

    def footprint(self, machine, position, side):
        """With its clearance. None if the machine is not wholly along one leg."""
        half = self.lengths[machine] / 2
        for start, end in zip(self.line, self.line[1:], strict=False):
            if half - 1e-6 <= position <= abs(end - start) - half + 1e-6:
                heading = (end - start) / abs(end - start)
                away = heading * (1j if side == "inside" else -1j)
                front = start + heading * position + away * self.width / 2
                along, back = heading * (half + self.clearance / 2), away * self.depths[machine]
                corners = [front - along, front + along, front + along + back, front - along + back]
                return Polygon(xy(corners))
            position -= abs(end - start)
        return None

    def faults(self, machines, positions, sides):
        """What is wrong with these machines, all of which are placed."""
        shapes = dict(zip(machines, map(self.footprint, machines, positions, sides), strict=True))
        if None in shapes.values():
            return ["not along one leg"]
        middle = (
            LineString(xy(self.corners)) if self.kind == "row" else LinearRing(xy(self.corners))
        )
        track = middle.buffer(self.width / 2, cap_style="flat", join_style="mitre")
        things = [track, *(Polygon(xy(each)) for each in self.columns)]
        for shortcut in self.shortcuts:
            aisle = LineString([middle.interpolate(at) for at in (shortcut.start, shortcut.end)])
            things.append(aisle.buffer(self.width / 2, cap_style="flat"))
        pairs = [
            *combinations(shapes.values(), 2),
            *((a, b) for a in shapes.values() for b in things),
        ]
        found = ["overlap" for one, other in pairs if one.intersection(other).area > SLIVER]
        lap = math.inf if self.kind == "row" else middle.length
        for one, other in combinations(zip(machines, positions, sides, strict=True), 2):
            apart, needed = abs(one[1] - other[1]), self.lengths[[one[0], other[0]]].mean()
            if one[2] == other[2] and min(apart, lap - apart) < needed + self.clearance - 1e-6:
                found.append("too close along the track")
        floor = Polygon(xy(self.wall))
        return found + ["wall" for each in shapes.values() if each.difference(floor).area > SLIVER]


def xy(points):
    return [(at.real, at.imag) for at in points]


def with_shortcuts(site, seed, count):
    """Straight ones between random spots, so they cross the floor at any angle."""
    random, ring = np.random.default_rng([seed, 26]), LinearRing(xy(site.corners))
    starts = random.uniform(0, ring.length, count)
    ends = (starts + random.uniform(0.3, 0.7, count) * ring.length) % ring.length
    lengths = map(Point.distance, map(ring.interpolate, starts), map(ring.interpolate, ends))
    return replace(site, shortcuts=tuple(map(Shortcut, starts, ends, lengths)))


def random_site(seed, size, kind="loop"):
    """Every other one is turned on the sheet, and two in three have a concave corner."""
    random = np.random.default_rng(seed)
    corners = OUTLINES[seed % len(OUTLINES)]
    ring = LinearRing(xy(map(complex, corners)))
    wall = Polygon(ring).buffer(4.5, join_style="mitre").exterior.coords[:-1]
    columns = []
    while len(columns) < 5:
        at = complex(random.uniform(-4, 38), random.uniform(-4, 28))
        if 2 < ring.distance(Point(at.real, at.imag)) < 4.5:
            columns.append([at + 0.3 * step for step in (-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j)])
    turn = cmath.rect(1, random.uniform(0, math.tau)) if seed % 2 else 1

    def placed(points):
        return tuple(complex(turn * at + 100 + 50j) for at in points)

    site = Site(
        placed(corners),
        "loop",
        2.0,
        random.integers(4, 15, size) / 2,
        random.integers(3, 10, size) / 2,
        0.5 if seed % 4 > 1 else 0.0,
        tuple(map(placed, columns)),
        placed(complex(*each) for each in wall),
        random.integers(1, 50, (size, size)) * (random.random((size, size)) < 3 / size),
    )
    return replace(site, kind=kind)
