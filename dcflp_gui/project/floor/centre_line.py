"""Finding the track in the lines of a drawing, as people draw them.

The pieces may be loose, drawn twice, miss each other by a little, and have spurs and arrows. They
are laid over each other as a network, in which the loop is the rim of a face, and a row is the
longest way. An aisle that is drawn as its edges gives the line between them.
"""

import cmath
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.sparse import csgraph, dok_array

from dcflp_gui.project.floor.drawn_track import backwards, distinct
from dcflp_gui.project.floor.floor import Polyline
from dcflp_gui.project.wording import counted, names_text, number_text
from solvers import InputError
from solvers.model.hall import coordinates
from solvers.model.path import SMOOTH_TURN, Points, TrackPath, Vertex

MOST_LEGS, MOST_CROSSINGS = 20_000, 200_000
# These are shares of the size of all pieces together. Points are rounded to the GRID, and ends that
# miss by less than the SMALL_GAP are joined. A closed figure below MARK_SIZE is an arrow or a sign.
GRID, SMALL_GAP, MARK_SIZE = 1e-6, 1e-3, 0.2
# A face with less than this share of the largest one's area is no other way round.
SMALL_FACE = 0.01
# Two straights that turn by fewer radians than this are one.
STRAIGHT_ON = 1e-3
# A closed outline is a lane if it is at least so many times as long as it is wide.
SLENDER = 3
# At a branch, a row turns by a right angle only if that adds this share of the size to it.
CORNER_COST = 0.1
_SAMPLES = np.linspace(0.0, 1.0, 200, endpoint=False)


class Gap(NamedTuple):
    """Two ends that seem meant to meet."""

    start: complex
    end: complex

    @property
    def width(self) -> float:
        return abs(self.end - self.start)

    @property
    def middle(self) -> complex:
        return (self.start + self.end) / 2


class NoTrack(InputError):
    """The pieces give no one track. `gaps` are where they may be meant to meet."""

    def __init__(self, cause: str, gaps: Sequence[Gap] = ()) -> None:
        super().__init__(cause)
        self.gaps = tuple(gaps)


class OpenPath(NoTrack):
    """The pieces do not close, or do not hang together."""


class CentreLine(NamedTuple):
    """The track, and `remarks` on how it was read. `width` is 0 if the drawing does not say."""

    corners: tuple[Vertex, ...]
    closed: bool
    width: float = 0.0
    remarks: tuple[str, ...] = ()


def centre_line(
    pieces: Sequence[Polyline],
    *,
    is_loop: bool,
    widest: float,
    unit: str = "",
    inside: complex | None = None,
) -> CentreLine:
    """The one track that these pieces make, or else the loop round the point `inside`.

    It starts, and runs, as the first of its lines does. Lines that are further apart than `widest`
    are not the edges of an aisle. Raises `NoTrack`.
    """
    if not pieces:
        raise NoTrack("there are no lines, arcs or curves")
    network = _Network(pieces, widest, unit)
    if inside is not None:
        return network.loop_round(inside)
    if len(network.pieces) == 1 and (only := network.pieces[0]).closed:
        loop = CentreLine(only.corners, True, only.width, network.remarks(0))
    else:
        try:
            loop = network.only_loop()
        except OpenPath as failure:
            if is_loop:
                raise
            return network.row(failure)
    return loop if is_loop or loop.width else network.lane_in(loop)


class Chains:
    """Pieces in groups: each closed one alone, and the others as far as they run with no branch."""

    def __init__(self, pieces: Sequence[Polyline]) -> None:
        self._pieces, self._origin = pieces, pieces[0].corners[0][0]
        starts, ends, turns, self._owners = _legs(pieces, self._origin)
        self._lines = _lines(starts, ends, turns)
        self._tree = shapely.STRtree(self._lines)
        self._numbers = ~np.arange(len(pieces))
        is_open = np.array([not each.closed for each in pieces])
        if is_open.any() and len(self._lines) <= MOST_LEGS:
            own, grid = self._lines[is_open[self._owners]], GRID * _size(self._lines)
            runs = _runs(shapely.set_precision(own, grid, mode="pointwise"))
            firsts = self._lines[np.unique(self._owners, return_index=True)[1]][is_open]
            if len(runs):
                self._numbers[is_open] = shapely.STRtree(runs).nearest(_along(firsts, 0.5))

    def nearest(self, point: complex) -> int:
        """The number of the chain that is nearest to a point."""
        return int(self._numbers[self._owners[self._tree.nearest(_point(point - self._origin))]])

    def pieces(self, chain: int) -> list[Polyline]:
        return [self._pieces[each] for each in np.flatnonzero(self._numbers == chain).tolist()]

    def lines(self, chain: int) -> list[Points]:
        """Points to draw a chain by."""
        own = self._lines[self._numbers[self._owners] == chain]
        return [self._origin + _points(run) for run in _runs(own)]


class _Network:
    """Pieces, cut where they cross and joined where they nearly meet.

    `runs` are its lines from one junction or free end to the next. Its shapes count from `origin`,
    as a hall may be millions of units from the drawing's zero.
    """

    def __init__(self, pieces: Sequence[Polyline], widest: float, unit: str) -> None:
        if sum(len(each.corners) - 1 for each in pieces) > MOST_LEGS:
            raise NoTrack(f"there are more than {MOST_LEGS:,} lines, too many to look for a track")
        self.origin, self.widest, self.unit = pieces[0].corners[0][0], widest, unit
        starts, ends, turns, owners = _legs(pieces, self.origin)
        lines = _lines(starts, ends, turns)
        self.size = _size(lines)
        self.grid = 10.0 ** math.floor(math.log10(GRID * self.size))
        self.near = SMALL_GAP * self.size
        marks = self._marks(pieces, lines, owners)
        self.mark_count = len(marks)
        self.pieces = [each for index, each in enumerate(pieces) if index not in marks] or pieces
        self.starts, self.ends, self.turns, self.owners = _legs(self.pieces, self.origin)
        self.lines = _lines(self.starts, self.ends, self.turns)
        self.tree = shapely.STRtree(self.lines)
        crossings = 0
        for first in range(0, len(self.lines), 200):
            crossings += self.tree.query(self.lines[first : first + 200], "intersects").shape[1]
            if crossings > MOST_CROSSINGS:
                raise NoTrack("the lines cross each other too often to look for a track")
        runs = _runs(shapely.union_all(self.lines, grid_size=self.grid))
        self.runs = _runs(shapely.union_all([*runs, *self._bridges(runs)], grid_size=self.grid))
        self.faces = shapely.get_parts(shapely.polygonize(self.runs))

    def _marks(self, pieces: Sequence[Polyline], lines: Any, owners: Any) -> set[int]:
        """The pieces that are, or make up, small closed figures."""
        runs = _runs(shapely.set_precision(lines, self.grid, mode="pointwise"))
        is_small = 2 * shapely.minimum_bounding_radius(runs) < MARK_SIZE * self.size
        is_mark = is_small & shapely.is_closed(runs)
        in_mark = is_mark[shapely.STRtree(runs).nearest(_along(lines, 0.5))]
        whole = shapely.multilinestrings(lines, indices=owners)
        is_small = 2 * shapely.minimum_bounding_radius(whole) < MARK_SIZE * self.size
        closed = {index for index, each in enumerate(pieces) if each.closed and is_small[index]}
        return closed | {index for index in owners[in_mark].tolist() if is_small[index]}

    def _bridges(self, runs: Any) -> list[Any]:
        """Lines from each free end to what it nearly touches."""
        tree, bridges = shapely.STRtree(runs), []
        for index, line in _free_ends(runs):
            end = _point(line[0])
            others = [runs[each] for each in tree.query(end, "dwithin", self.near) if each != index]
            if abs(line[-1] - line[0]) <= self.near:
                others.append(_point(line[-1]))
            bridges += [shapely.shortest_line(end, other) for other in others]
        return bridges

    def only_loop(self) -> CentreLine:
        """The one loop, whatever hangs on it."""
        large = self._large_faces()
        if not large:
            raise self._open_path()
        face = max(large, key=lambda each: each.area / each.length)
        inner = self._without_notches(face)
        outer = self._whole_round(inner)
        if loop := self._between(inner, outer):
            if not all(outer.contains(each.point_on_surface()) for each in large):
                raise NoTrack("there are several loops, and the track must be one")
            return loop
        rest = self._apart_from(inner.exterior)
        lengths = shapely.length(rest)
        if lengths.max(initial=0.0) > inner.length and len(large) == 1:
            raise self._open_path()
        if len(large) > 1:
            raise NoTrack("there are several loops, and the track must be one")
        if self._runs_beside(inner.exterior, rest):
            cause = "there seem to be the two edges of an aisle, but only one of them is closed"
            raise NoTrack(cause, self._gaps(rest))
        if gaps := self._gaps(rest, inner.length / 4, 0.1):
            raise NoTrack(f"there is a loop, and another way with {self._gaps_text(gaps)}", gaps)
        return self._exact(inner.exterior, len(rest))

    def loop_round(self, point: complex) -> CentreLine:
        """The smallest loop round a point, or the middle of the aisle that it is an edge of."""
        spot = _point(point - self.origin)
        face = next((each for each in self._large_faces() if each.contains(spot)), None)
        if face is None:
            raise OpenPath("no loop goes round this point", self._gaps(self.runs))
        own = self._without_notches(face)
        hole = max(map(shapely.Polygon, face.interiors), key=shapely.area, default=own)
        return self._between(hole, self._whole_round(own)) or self._exact(own.exterior, 0)

    def row(self, failure: NoTrack) -> CentreLine:
        """The longest way, or the middle between two that run side by side."""
        way = self._longest_way(self.runs)
        rest = self._apart_from(way)
        if self._runs_beside(way, rest):
            one, other = self._exact(way, 0), self._exact(self._longest_way(rest), 0)
            ways = (other.corners, backwards(other.corners))
            if middle := self._halfway(one.corners, ways, closed=False):
                return middle
            raise NoTrack("there seem to be the two edges of a lane, but they differ in shape")
        if any(gap.width < way.length / 10 for gap in self._gaps(self.runs, way.length / 2)):
            raise OpenPath(f"the path has {self._gaps_text(failure.gaps)}", failure.gaps)
        if shapely.length(rest).max(initial=0.0) > way.length / 3:
            raise NoTrack("there are several paths, and the track must be one", failure.gaps)
        return self._exact(way, len(rest))

    def lane_in(self, loop: CentreLine) -> CentreLine:
        """The middle of a closed line if that is the outline of a lane, and else the line."""
        outline = shapely.make_valid(shapely.polygons(self._coordinates(loop)))
        # A lane of length l and width w has the perimeter 2 (l + w), and the area l w.
        mean = outline.length / 4
        spread = math.sqrt(max(mean**2 - outline.area, 0.0))
        length, width = mean + spread, mean - spread
        if not 0 < width <= min(self.widest, length / SLENDER):
            return loop
        corners = self._tidy([*loop.corners, loop.corners[0]], closed=True)
        if (bulge := self._as_one(corners[-1], corners[0], corners[1])) is not None:
            corners = (*corners[1:-1], (corners[-1][0], bulge))
        half, lanes = len(corners) // 2, []
        for first in range(half if len(corners) % 2 == 0 else 0):
            turned = corners[first:] + corners[:first]
            lanes.append(self._halfway(turned[:half], [backwards(turned[half:])], closed=False))
        for lane in sorted(filter(None, lanes), key=lambda each: each.width):
            middle = shapely.linestrings(self._coordinates(lane))
            band = middle.buffer(lane.width / 2, cap_style="flat", join_style="mitre")
            if band.symmetric_difference(outline).area < outline.area / 4:
                return lane._replace(remarks=("it is the middle of the lane's outline",))
        raise NoTrack("there seems to be the outline of a lane, but its two sides differ in shape")

    def remarks(self, unused: int) -> tuple[str, ...]:
        """What to say of a track that leaves this many runs aside, and the marks."""
        count = unused + self.mark_count
        verb = "are" if count > 1 else "is"
        return (f"{counted(count, 'other line')} on the layer {verb} left out",) if count else ()

    def _large_faces(self) -> list[Any]:
        """Without the slivers between lines that are drawn twice."""
        areas = shapely.area(shapely.polygons(shapely.get_exterior_ring(self.faces)))
        is_wide = 2 * shapely.area(self.faces) > self.near * shapely.length(self.faces)
        return list(self.faces[is_wide & (areas > SMALL_FACE * areas.max(initial=0.0))])

    def _without_notches(self, face: Any) -> Any:
        """The face with the small ones that cut into it, as an arrow across the track does."""
        whole, small = shapely.Polygon(face.exterior), self.faces
        small = small[shapely.area(small) < SMALL_FACE * whole.area]
        for each in 2 * list(small[shapely.intersects(whole, small)]):
            grown = whole.union(each)
            if grown.geom_type == "Polygon" and grown.exterior.length < whole.length:
                whole = shapely.Polygon(grown.exterior)
        return whole

    def _whole_round(self, face: Any) -> Any:
        """All the area that hangs together with the face."""
        parts = shapely.get_parts(shapely.union_all(self.faces))
        return shapely.Polygon(max(parts, key=lambda part: part.intersection(face).area).exterior)

    def _between(self, inner: Any, outer: Any) -> CentreLine | None:
        """The middle between two rings, if they are the edges of an aisle."""
        widths = shapely.distance(_along(inner.exterior, _SAMPLES), outer.exterior)
        narrow, usual, wide = np.quantile(widths, [0.1, 0.5, 0.9]).tolist()
        if not self.near < narrow <= wide <= min(self.widest, 2.5 * narrow):
            return None
        if outer.difference(inner.buffer(1.5 * wide, join_style="mitre")).area > outer.area / 50:
            return None
        rings = sorted((inner.exterior, outer.exterior), key=lambda ring: self._first_leg(ring))
        one, other = (self._exact(ring, 0).corners for ring in rings)
        shapes = (list(other), list(backwards(other)))
        ways = [each[at:] + each[:at] for each in shapes for at in _nearest(each, one[0][0])]
        middle = self._halfway(one, ways, closed=True)
        if middle is None or middle.width > 1.1 * widths.max():
            if np.mean(np.abs(widths - usual) < usual / 10) < 0.75:
                raise NoTrack("there are the two edges of an aisle, but they differ in shape")
            corners = _grown(self._exact(inner.exterior, 0).corners, usual / 2)
            if TrackPath.through(corners, closed=True).outside != _outside(one):
                corners = backwards(corners)
            middle = CentreLine(corners, True, usual, ("it is the middle between two edges",))
        ring = shapely.linearrings(self._coordinates(middle))
        for drawn in shapely.get_exterior_ring(self.faces):
            if shapely.distance(_along(drawn, _SAMPLES[::10]), ring).max() < narrow / 4:
                return self._exact(drawn, 0)._replace(width=middle.width)
        return middle

    def _halfway(
        self, one: Sequence[Vertex], others: Sequence[Sequence[Vertex]], *, closed: bool
    ) -> CentreLine | None:
        """Between a line and the nearest of the `others` that has a corner for each of its own.

        It is as wide as the two are apart at the widest, so that no machine is put in the aisle.
        """
        points, bulges = (np.array(each) for each in zip(*one, strict=True))
        alike = [each for each in others if len(each) == len(one)]
        if not alike or len(one) < 2:
            return None
        other = min(alike, key=lambda each: np.abs(points - [at for at, _ in each]).sum())
        across, other_bulges = (np.array(each) for each in zip(*other, strict=True))
        middles = (points + across) / 2
        if np.abs(bulges - other_bulges)[: None if closed else -1].max() > 0.05:
            return None
        corners = tuple(zip(middles.tolist(), ((bulges + other_bulges) / 2).tolist(), strict=True))
        if distinct(corners) != (corners, False):
            return None
        path = TrackPath(corners, closed)
        headings = path.headings(path.joints[:-1] + 1e-9)
        apart = (across - points)[: len(headings)] / headings
        if np.abs(apart.real).max() > 3 * (width := float(np.abs(apart.imag).max())):
            return None
        return CentreLine(corners, closed, width, ("it is the middle between two edges",))

    def _apart_from(self, line: Any) -> Any:
        """The runs that are not part of this line."""
        return self.runs[~shapely.dwithin(_along(self.runs, 0.5), line, self.near)]

    def _runs_beside(self, line: Any, others: Any) -> bool:
        """Whether the others keep one distance from most of the line, as a second edge does."""
        if not len(others):
            return False
        apart = shapely.distance(_along(line, _SAMPLES), shapely.multilinestrings(others))
        usual = float(np.median(apart))
        return usual <= self.widest and bool(np.mean(np.abs(apart - usual) < usual / 20) > 0.5)

    def _longest_way(self, runs: Any) -> Any:
        """Two sweeps: to the furthest end from the longest run, and to the furthest from there."""
        lines, nodes = [_points(run) for run in runs], dict[complex, int]()
        links: dict[tuple[int, int], Points] = {}
        for line in sorted(lines, key=lambda each: -np.abs(np.diff(each)).sum()):
            start, end = (nodes.setdefault(at, len(nodes)) for at in (line[0], line[-1]))
            links[start, end], links[end, start] = line, line[::-1]
        graph = dok_array((len(nodes), len(nodes)))
        for link, line in links.items():
            graph[link] = np.abs(np.diff(line)).sum()

        ends = [line[0] for line in links.values() if abs(line[-1] - line[0]) > 2 * self.near]
        branches = shapely.MultiPoint([_point(at) for at, n in Counter(ends).items() if n > 2])

        def worth(way: Any) -> float:
            corners = _points(way.simplify(self.near))
            legs, spots = np.diff(corners), shapely.points(coordinates(corners[1:-1]))
            turns = np.abs(np.angle(legs[1:] * legs[:-1].conj()))
            right_angles = turns[shapely.dwithin(spots, branches, self.near)].sum() / (math.pi / 2)
            return float(way.length - CORNER_COST * self.size * right_angles)

        def furthest(start: int) -> tuple[Any, int]:
            reach, before = csgraph.dijkstra(graph, indices=start, return_predecessors=True)
            ways = []
            for end in [each for each in np.argsort(-reach).tolist() if before[each] >= 0][:30]:
                stops = [end]
                while stops[-1] != start:
                    stops.append(int(before[stops[-1]]))
                line = np.concatenate([links[link] for link in pairwise(stops)])
                ways.append(
                    (shapely.remove_repeated_points(shapely.LineString(coordinates(line))), end)
                )
            ring = shapely.linestrings(coordinates(next(iter(links.values()))))  # If it has no end.
            return max(ways, key=lambda each: worth(each[0]), default=(ring, 0))

        return furthest(furthest(0)[1])[0]

    def _open_path(self) -> NoTrack:
        cause, gaps = "the path is open, and a loop needs a closed one", self._gaps(self.runs)
        return OpenPath(f"{cause}: it has {self._gaps_text(gaps)}" if gaps else cause, gaps)

    def _gaps(self, runs: Any, shortest: float = 0.0, widest: float = 0.5) -> list[Gap]:
        """Free ends that are each other's nearest, those of the longest lines first.

        Their lines are together no shorter than `shortest`, and the gap at most `widest` of that.
        Two ends that point the same way, as those of an arrowhead, are no gap.
        """
        junctions = Counter(at for run in self.runs for at in _points(run)[[0, -1]].tolist())
        ends = [(index, line) for index, line in _free_ends(runs) if junctions[line[0]] == 1]
        if len(ends) < 2:
            return []
        spots = shapely.points(coordinates(np.array([line[0] for _, line in ends])))
        pairs = shapely.STRtree(spots).query_nearest(spots, exclusive=True, all_matches=False)
        nearest, gaps = dict(pairs.T.tolist()), []
        for one, other in nearest.items():
            (run, line), (other_run, other_line) = ends[one], ends[other]
            length = sum(runs[each].length for each in {run, other_run})
            gap = Gap(self.origin + complex(line[0]), self.origin + complex(other_line[0]))
            angle = abs(cmath.phase((line[1] - line[0]) / (other_line[1] - other_line[0])))
            is_gap = angle > math.pi / 3 and gap.width <= widest * length and length >= shortest
            if one < other and nearest[other] == one and is_gap:
                gaps.append((length, gap))
        return [gap for _, gap in sorted(gaps, key=lambda each: -each[0])]

    def _gaps_text(self, gaps: Sequence[Gap]) -> str:
        places = [
            f"{number_text(gap.width, self.unit)} at x = {gap.middle.real:.8g}, "
            f"y = {gap.middle.imag:.8g}"
            for gap in gaps
        ]
        return f"{'gaps' if gaps[1:] else 'a gap'} of {names_text(places, 3)}"

    def _sources(self, line: Points) -> Any:
        """For each step along a line, the first leg that it lies on, or -1 if it bridges a gap."""
        middles = shapely.points(coordinates((line[:-1] + line[1:]) / 2))
        steps, legs = self.tree.query(middles, "dwithin", 2 * self.grid)
        sources = np.full(len(middles), len(self.lines))
        np.minimum.at(sources, steps, legs)
        return np.where(sources < len(self.lines), sources, -1)

    def _first_leg(self, shape: Any) -> int:
        """The leg that was drawn first, of those that the line follows for more than a hair.

        A loose arc counts last, as CAD stores each anticlockwise, however it was drawn.
        """
        sources = self._sources(line := _points(shape))
        lengths = np.bincount(sources + 1, np.abs(np.diff(line)))[1:]
        legs: list[int] = np.flatnonzero(lengths >= min(self.near, lengths.max())).tolist()
        pieces = ((leg, self.pieces[self.owners[leg]].corners) for leg in legs)
        return next((leg for leg, own in pieces if len(own) > 3 or not own[-1][1]), legs[0])

    def _exact(self, shape: Any, unused: int) -> CentreLine:
        """A line of the network as the drawing has it: with its true arcs, start and direction."""
        line, first, closed = _points(shape), self._first_leg(shape), bool(shape.is_closed)
        along = shapely.line_locate_point(self.lines[first], shapely.points(coordinates(line)))
        if np.diff(along)[self._sources(line) == first].sum() < 0:
            line, along = line[::-1], along[::-1]
        if closed:
            start = int(np.where(self._sources(line) == first, along[:-1], np.inf).argmin())
            line = np.append(line[start:-1], line[: start + 1])
        vertices: list[Vertex] = []
        gaps, widths, step, end = [], defaultdict[float, float](float), 0, 0j
        for leg, steps in groupby(self._sources(line).tolist()):
            part = line[step : (step := step + len(list(steps))) + 1]
            if leg < 0:
                gaps.append(abs(part[-1] - part[0]))
                continue
            start_at, end, bulge = self._part_of(leg, part)
            vertices.append((self.origin + start_at, bulge))
            widths[self.pieces[self.owners[leg]].width] += abs(end - start_at)
        last = vertices[0] if closed else (self.origin + end, 0.0)
        corners = self._tidy([*vertices, last], closed=closed)
        remarks = self.remarks(unused)
        if gaps:
            widest = number_text(float(f"{max(gaps):.2g}"), self.unit)
            remarks = (f"gaps of up to {widest} are closed", *remarks)
        return CentreLine(corners, closed, max(widths, key=widths.__getitem__), remarks)

    def _part_of(self, leg: int, part: Points) -> tuple[complex, complex, float]:
        """The start, end and bulge of the part of a leg that these rounded points follow."""
        line, length = self.lines[leg], self.lines[leg].length
        ends, shares = [], []
        for at in part[[0, -1]].tolist():
            along = line.project(_point(at))
            if min(along, length - along) <= 2 * self.grid:
                along = length * round(along / length)
                at = complex(self.ends[leg] if along else self.starts[leg])
            ends.append(at)
            shares.append(along / length)
        return ends[0], ends[1], math.tan(self.turns[leg] * (shares[1] - shares[0]) / 4) + 0.0

    def _tidy(self, vertices: Sequence[Vertex], *, closed: bool) -> tuple[Vertex, ...]:
        """Without the corners within one straight or arc, and the tiny legs that gaps leave.

        The last of the `vertices` is the end, which on a closed line repeats the start.
        """
        kept = [vertices[0]]
        for vertex, following in pairwise(vertices[1:]):
            if abs(vertex[0] - kept[-1][0]) <= self.near:
                # A long straight keeps its own start, so that it is not tilted.
                is_long = not vertex[1] and abs(following[0] - vertex[0]) > 2 * self.near
                kept[-1] = vertex if is_long else (kept[-1][0], vertex[1])
            else:
                kept.append(vertex)
        if len(kept) > 1 and abs(vertices[-1][0] - kept[-1][0]) <= self.near:
            kept.pop()
        merged = kept[:1]
        for vertex, following in pairwise([*kept[1:], vertices[-1]]):
            if (bulge := self._as_one(merged[-1], vertex, following)) is None:
                merged.append(vertex)
            else:
                merged[-1] = merged[-1][0], bulge
        return tuple(merged if closed else [*merged, vertices[-1]])

    def _as_one(self, before: Vertex, vertex: Vertex, after: Vertex) -> float | None:
        """The bulge of the legs on both sides of a vertex, if they are one straight or arc."""
        chords = vertex[0] - before[0], after[0] - vertex[0]
        turns = 4 * math.atan(before[1]), 4 * math.atan(vertex[1])
        kink = abs(cmath.phase(chords[1] * chords[0].conjugate()) - sum(turns) / 2)
        if not any(turns):
            return 0.0 if kink < STRAIGHT_ON else None
        # The curvature of an arc is 2 sin(turn / 2) / chord.
        bends = math.sin(turns[0] / 2) * abs(chords[1]), math.sin(turns[1] / 2) * abs(chords[0])
        is_smooth = kink * min(map(abs, chords)) < self.near / 20
        is_one = is_smooth and math.isclose(*bends, rel_tol=0.02) and abs(sum(turns)) < 3.2
        return math.tan(sum(turns) / 4) if is_one else None

    def _coordinates(self, line: CentreLine) -> Any:
        return coordinates(TrackPath(distinct(line.corners)[0], line.closed).outline - self.origin)


def _outside(corners: Sequence[Vertex]) -> complex:
    return TrackPath.through(corners, closed=True).outside


def _nearest(corners: Sequence[Vertex], point: complex) -> list[int]:
    """The indices of the few corners that are nearest to a point."""
    return sorted(range(len(corners)), key=lambda index: abs(corners[index][0] - point))[:3]


def _grown(corners: Sequence[Vertex], distance: float) -> tuple[Vertex, ...]:
    """A closed line moved outwards by a distance. Its corners stay sharp, and its arcs arcs."""
    path = TrackPath.through(corners, closed=True)
    before, after = (path.normals(path.joints[:-1] + hair) for hair in (-1e-9, 1e-9))
    shifts = distance * (before + after) / (1 + (before * after.conj()).real)
    moved = zip(corners, shifts.tolist(), strict=True)
    return tuple((at + shift, bulge) for (at, bulge), shift in moved)


def _legs(pieces: Sequence[Polyline], origin: complex) -> tuple[Any, ...]:
    """The start, the end, the turn and the piece's index of each straight and arc."""
    legs = [
        (start - origin, end - origin, 4 * math.atan(bulge), index)
        for index, (_, corners, closed, _) in enumerate(pieces)
        for (start, bulge), (end, _) in pairwise([*corners, *corners[:1]] if closed else corners)
        if start != end
    ]
    return tuple(map(np.array, zip(*legs, strict=True)))


def _lines(starts: Points, ends: Points, turns: Any) -> Any:
    """A shape for each leg, with its arc in short steps."""
    steps = np.maximum(np.ceil(np.abs(turns) / SMOOTH_TURN - 1e-6), 1).astype(np.int64)
    legs = np.repeat(np.arange(len(steps)), steps + 1)
    shares = (np.arange(len(legs)) - (np.cumsum(steps + 1) - steps - 1)[legs]) / steps[legs]
    bends = 1j * np.where(turns == 0, 1.0, turns)[legs]
    shares = np.where(turns[legs] == 0, shares, np.expm1(bends * shares) / np.expm1(bends))
    return shapely.linestrings(
        coordinates(starts[legs] + (ends - starts)[legs] * shares), indices=legs
    )


def _size(lines: Any) -> float:
    """How far the lines reach, which a stray one far from the rest does not blow up."""
    left, bottom, right, top = shapely.total_bounds(lines)
    return float(min(math.hypot(right - left, top - bottom), shapely.length(lines).sum() / 2))


def _runs(lines: Any) -> Any:
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(shapely.get_parts(lines))))


def _free_ends(runs: Any) -> list[tuple[int, Points]]:
    """For each end that meets no other, the index of its run and the points from that end on."""
    lines = [(index, _points(run)[::way]) for index, run in enumerate(runs) for way in (1, -1)]
    meetings = Counter(line[0] for _, line in lines)
    return [(index, line) for index, line in lines if meetings[line[0]] == 1]


def _along(lines: Any, shares: Any) -> Any:
    return shapely.line_interpolate_point(lines, shares, normalized=True)


def _point(at: complex) -> Any:
    return shapely.Point(at.real, at.imag)


def _points(shape: Any) -> Points:
    points: Points = shapely.get_coordinates(shape) @ np.array([1, 1j])
    return points
