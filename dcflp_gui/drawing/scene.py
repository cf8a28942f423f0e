"""One picture of a layout, in pixels: what the painter draws and the pointer hits."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.arrows import ArrowFlows, Arrows, arrow_widths, arrows_between, ports
from dcflp_gui.drawing.frames import LANE_GAP, FloorFrame, Frame, SchematicFrame
from dcflp_gui.drawing.geometry import (
    Spans,
    drawn_length,
    feed_triangles,
    feeds_on_fronts,
    line_across,
    outlines,
    signs,
)
from dcflp_gui.drawing.labels import LabelPlaces, MeasuredNames, place_on_floor
from dcflp_gui.drawing.plant import DrawnPlant
from solvers.model.hall import Collision, Footprints, overlaps, shortcut_path
from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats, Longs
from solvers.model.path import Points, TrackPath
from solvers.model.placements import Stations
from solvers.model.placements.placement import Misfit
from solvers.model.track import Shortcut
from solvers.model.ways import Stretches

JOINT = 2.0
# On a long free track, a machine to scale could be too thin to see or to pick up.
THINNEST_LONE_MACHINE = 3.0
# More arrows for moves than this would be a tangle, so only selected machines then get theirs.
MOST_TRACED_MOVES = 30
FEED_MARK_PIXELS = 7.0


@dataclass(frozen=True, eq=False)
class Scene:
    """One layout in a frame. `spans` differ from the `layout` only while machines are moving."""

    plant: DrawnPlant
    frame: Frame
    layout: Layout
    spans: Spans
    selected: frozenset[int] = frozenset()

    @staticmethod
    def of(
        plant: DrawnPlant, frame: Frame, layout: Layout, selected: Iterable[int] = ()
    ) -> "Scene":
        """The scene with each machine where the layout has it."""
        project = plant.project
        if isinstance(frame, FloorFrame):
            spans = Spans.of(project, layout, to_scale=True)
            return FloorScene(plant, frame, layout, spans, frozenset(selected))
        spans = Spans.of(project, layout, drawn_length(project.placement, layout))
        return Scene(plant, frame, layout, spans, frozenset(selected))

    @property
    def track(self) -> TrackPath:
        return self.frame.track

    @property
    def order(self) -> tuple[int, ...]:
        return self.layout.order

    @cached_property
    def length(self) -> float:
        """The length of the track that is drawn."""
        return drawn_length(self.plant.project.placement, self.layout)

    def shares(self, positions: ArrayLike) -> Floats:
        """Where on the path these positions of the track are."""
        along = np.asarray(positions, dtype=np.float64)
        return self.spans.zero + along / self.length

    def position_at(self, point: complex) -> float:
        """The position of the track that is level with a pixel."""
        share = self.track.locate(point)[0] - self.spans.zero
        return (share % 1 if self.track.closed else share) * self.length

    def is_inside(self, point: complex) -> bool:
        """Whether a pixel lies on the inside of the track, and machines can go there."""
        return self.frame.has_both_sides and self.track.locate(point)[1] < self.frame.lane_middle

    def lane_points(self, positions: ArrayLike) -> Points:
        """The middle of the lane at these positions of the track."""
        return self.track.points(self.shares(positions), self.frame.lane_middle)

    def headings(self, positions: ArrayLike) -> Points:
        """Unit vectors along the lane, towards higher positions."""
        return self.track.headings(self.shares(positions))

    def lane_point(self, machine: int) -> complex:
        """The middle of the lane in front of a machine."""
        return self.track.point(self.spans.centres[machine], self.frame.lane_middle)

    @cached_property
    def shortcut_lines(self) -> list[TrackPath]:
        """The line of each of the track's shortcuts, from its start to its end."""
        return list(map(self.shortcut_line, self.plant.project.track.shortcuts))

    def shortcut_line(self, shortcut: Shortcut) -> TrackPath:
        """Its line across the loop, with its outside on the right."""
        shares = self.shares([shortcut.start, shortcut.end])
        return line_across(self.track, shares, self.frame.lane_middle)

    @cached_property
    def feed_shares(self) -> Floats:
        """Two rows, with the share of each machine's infeed and that of its outfeed."""
        return self.spans.centres + self.plant.project.feeds / self.length

    @cached_property
    def feed_marks(self) -> Points:
        """Two rows, with the triangle at each machine's infeed and that at its outfeed."""
        spans, frame = self.spans, self.frame
        points = self.track.points(self.feed_shares, frame.on_side(frame.front, spans.sides))
        backs = signs(spans.sides < 0) * self.track.normals(self.feed_shares)
        return feed_triangles(points, FEED_MARK_PIXELS * backs)

    @property
    def shows_arrows(self) -> bool:
        return True

    @property
    def shows_loads(self) -> bool:
        return self.plant.style.shows_loads or not self.shows_arrows

    def origin_point(self) -> complex:
        """Where the origin has its mark."""
        return complex(self.middles[self.order[0]])

    def pin_spot(self, share: float, side: float) -> tuple[complex, complex]:
        """The tip of a pin at this share, and the way to its head, clear of a station's name."""
        frame, away = self.frame, math.copysign(1, side) * complex(self.track.normals(share))
        if len(self.plant.stations.centres):
            return self.point_beside(share, frame.front, side), -away
        return self.point_beside(share, max(frame.depth / 2 - 9, -4), side), away

    def point_beside(self, share: float, offset: float, side: float) -> complex:
        """The pixel at this offset of the outside, or its mirror image on the inside."""
        return self.track.point(share, float(self.frame.on_side(offset, side)))

    def blocked_outlines(self, spans: Spans) -> list[Points]:
        """An outline for each side on which a stretch is blocked."""
        if not self.frame.has_both_sides:
            return self.beside_track(replace(spans, sides=np.ones(len(spans.sides))))
        found = []
        for side in (1.0, -1.0):
            own = spans[spans.sides != -side]
            found += self.beside_track(replace(own, sides=np.full(len(own.sides), side)))
        return found

    def machine_outlines(self, spans: Spans, machines: list[int]) -> list[Points]:
        """The outlines that these machines would have with these spans."""
        return self.beside_track(spans[machines])

    def room_outlines(self, spans: Spans, machine: int) -> list[Points]:
        """The ground that a machine could cover within these spans."""
        return self.beside_track(spans)

    @cached_property
    def middles(self) -> Points:
        """The middle of each machine's outline."""
        return self.middles_of(self.spans)

    def middles_of(self, spans: Spans) -> Points:
        """The middles of the outlines that `beside_track` gives."""
        middle = (self.frame.front + self.frame.depth) / 2
        return self.track.points(spans.centres, self.frame.on_side(middle, spans.sides))

    @cached_property
    def blocks(self) -> list[Points]:
        """Each machine's outline, less a hairline joint so that neighbours can be told apart."""
        pixel, halves = 1 / self.track.length, self.spans.halves
        halves = halves - np.minimum(JOINT / 2 * pixel, 0.2 * halves)
        if self.plant.project.placement.has_positions:
            halves = np.maximum(halves, THINNEST_LONE_MACHINE / 2 * pixel)
        return self.beside_track(replace(self.spans, halves=halves))

    def beside_track(self, spans: Spans, depth: float | None = None) -> list[Points]:
        """An outline for each span, on its side, as deep as given or else as the frame has it."""
        frame = self.frame
        half = (depth or frame.depth - frame.front) / 2
        middles = frame.on_side(frame.front + half, spans.sides)
        starts, ends = spans.starts, spans.ends
        return outlines(self.track, frame.knots, starts, ends, middles - half, middles + half)

    @cached_property
    def moved(self) -> list[int]:
        """The machines that are marked because they do not stand where the baseline has them."""
        plant = self.plant
        if not (plant.style.shows_moves and plant.has_moves_to_show):
            return []
        return list(map(int, np.flatnonzero(plant.project.evaluate(self.layout).moved)))

    @cached_property
    def traced(self) -> list[int]:
        """Those of the `moved` machines that get an arrow from their old outlines.

        Off a floor, the flows have the room for arrows, and only selected machines get one.
        """
        if isinstance(self, FloorScene) and len(self.moved) <= MOST_TRACED_MOVES:
            return self.moved
        return [each for each in self.moved if each in self.selected][:MOST_TRACED_MOVES]

    @property
    def old_outlines(self) -> list[Points]:
        """Where the baseline has the `traced` machines."""
        project = self.plant.project
        assert project.unmoved is not None
        return self.beside_track(Spans.of(project, project.unmoved)[self.traced])

    @cached_property
    def stretches(self) -> Stretches:
        """The stretches and shortcuts, with their loads."""
        return self.plant.project.shown_stretches(self.layout)

    @property
    def stretch_shares(self) -> Floats:
        """Where each stretch starts. One that starts at a machine's centre goes with that."""
        if self.plant.project.placement.rides_between_centres:
            return self.spans.centres[self.layout.machines]
        return self.shares(self.stretches.starts)

    @cached_property
    def broken_rules(self) -> list[int]:
        return self.plant.project.broken_rules(self.layout)

    @cached_property
    def misfits(self) -> list[Misfit]:
        return self.plant.project.evaluate(self.layout).misfits

    @cached_property
    def collisions(self) -> list[Collision]:
        return self.plant.project.evaluate(self.layout).collisions

    @cached_property
    def offenders(self) -> frozenset[int]:
        """The machines that break a rule, do not fit or collide."""
        rules = self.plant.project.rules
        faults = [rules[index].rule.machines for index in self.broken_rules]
        faults += [collision.machines for collision in self.collisions]
        return frozenset().union(*faults, *(misfit.machines for misfit in self.misfits))

    @cached_property
    def empty_stations(self) -> Flags:
        placement, layout = self.plant.project.placement, self.layout
        is_empty = np.ones(len(self.plant.stations.centres), dtype=np.bool_)
        if isinstance(placement, Stations):
            stations = placement.stations_of(layout)
            is_empty[stations[placement.spots[stations] == layout.positions]] = False
        return is_empty

    @cached_property
    def too_short_stations(self) -> Flags:
        """The stations that cannot take the selected machine, if just one is selected."""
        placement = self.plant.project.placement
        if not isinstance(placement, Stations) or len(self.selected) != 1:
            return np.zeros_like(self.empty_stations)
        too_short: Flags = placement.limits < placement.lengths[list(self.selected)]
        return too_short

    @cached_property
    def flows(self) -> ArrowFlows:
        return self.plant.traffic.shown(self.selected)

    @cached_property
    def partners(self) -> list[int]:
        """The machines that an arrow joins to the selection, those of the largest flows first."""
        flows = self.flows
        theirs = np.flatnonzero(flows.touching(self.selected))
        theirs = theirs[np.argsort(-flows.weights[theirs], kind="stable")]
        ends = np.stack([flows.sources[theirs], flows.targets[theirs]], axis=1).ravel().tolist()
        return [machine for machine in dict.fromkeys(ends) if machine not in self.selected]

    @cached_property
    def arrows(self) -> Arrows:
        """The flows' arrows. They all run on the inside of the track."""
        frame, traffic = self.frame, self.plant.traffic
        widths = arrow_widths(self.flows, traffic.heaviest, traffic.thickest_arrow(frame.radius))
        ends = ports(self.spans, self.feed_shares, self.flows, self.track.length)
        machines = np.stack([self.flows.sources, self.flows.targets])
        starts, tips = self.track.points(ends, self._port_offsets[machines])
        leaving, arriving = -self.track.normals(ends)
        reach = frame.arrow_reach(np.abs(tips - starts))
        return arrows_between(starts, leaving, tips, arriving, reach, widths)

    @property
    def _port_offsets(self) -> Floats:
        """Where arrows end: across the lane or, with both sides in use, at their machines."""
        frame, sides = self.frame, self.spans.sides
        if not frame.has_both_sides:
            return np.full(len(sides), frame.lane_inside - LANE_GAP)
        backs = frame.on_side(self._backs, -1)
        offsets: Floats = backs + (frame.front - backs) * (sides + 1) / 2 - LANE_GAP
        return offsets

    @property
    def _backs(self) -> Floats | float:
        """The offset of each machine's back, were it on the outside."""
        return self.frame.depth

    @cached_property
    def labels(self) -> tuple[MeasuredNames, LabelPlaces]:
        wanted = [*self.selected, *self.partners]
        first = np.array([*wanted, *self.offenders, *self.traced, self.order[0]], dtype=np.int64)
        ranking = np.concatenate([first, self.plant.traffic.busiest_first])
        once_each = ranking[np.sort(np.unique(ranking, return_index=True)[1])]
        return self._labels(once_each, len(wanted))

    @property
    def leader_starts(self) -> Points:
        """The middle of each machine's back, from where a line leads to its name."""
        frame, spans = self.frame, self.spans
        return self.track.points(spans.centres, frame.on_side(frame.depth, signs(spans.sides < 0)))

    def _labels(self, ranking: Longs, wanted: int) -> tuple[MeasuredNames, LabelPlaces]:
        assert isinstance(self.frame, SchematicFrame)
        return self.frame.labels(self.plant, self.spans, ranking, wanted)


@dataclass(frozen=True, eq=False)
class FloorScene(Scene):
    """A scene on a floor, where machines are rectangles to scale on either side of the track."""

    frame: FloorFrame

    @cached_property
    def prints(self) -> Footprints:
        """The machines' footprints, in pixels."""
        return self._prints_at(self.spans)

    @cached_property
    def middles(self) -> Points:
        return self.prints.middles

    @cached_property
    def blocks(self) -> list[Points]:
        return list(self.prints.corners())

    @cached_property
    def overlaps(self) -> list[Points]:
        """The patches of floor on which things collide."""
        patches = overlaps(self.collisions)
        return list(map(self.frame.view.pixels, patches))

    def shortcut_line(self, shortcut: Shortcut) -> TrackPath:
        """Its true line on the floor."""
        path = self.plant.project.floor_path
        assert path is not None
        return self.frame.view.path(shortcut_path(path, shortcut))

    @cached_property
    def feed_marks(self) -> Points:
        offsets = self.frame.view.scale * self.plant.project.feeds
        points = feeds_on_fronts(self.prints, self.track.headings(self.spans.centres), offsets)
        return feed_triangles(points, FEED_MARK_PIXELS * self.prints.backwards)

    @property
    def shows_arrows(self) -> bool:
        return not self.plant.style.along_track

    def origin_point(self) -> complex:
        return self.lane_point(self.order[0])

    def pin_spot(self, share: float, side: float) -> tuple[complex, complex]:
        return self.track.point(share), -math.copysign(1, side) * complex(self.track.normals(share))

    def blocked_outlines(self, spans: Spans) -> list[Points]:
        """A stretch that is blocked on one side covers half the lane."""
        reach = self.frame.front + self.frame.strip / 2
        inner, outer = -reach * (spans.sides <= 0), reach * (spans.sides >= 0)
        return outlines(self.track, self.frame.knots, spans.starts, spans.ends, inner, outer)

    def machine_outlines(self, spans: Spans, machines: list[int]) -> list[Points]:
        return list(self._prints_at(spans).corners()[machines])

    def room_outlines(self, spans: Spans, machine: int) -> list[Points]:
        return self.beside_track(spans, float(self.prints.depths[machine]))

    @property
    def old_outlines(self) -> list[Points]:
        assert self.plant.todays_footprints is not None
        return list(self.frame.view.pixels(self.plant.todays_footprints[self.traced].corners()))

    @property
    def _backs(self) -> Floats:
        return self.frame.front + self.prints.depths

    @property
    def leader_starts(self) -> Points:
        return self.prints.middles + self.prints.backwards * self.prints.depths / 2

    def _labels(self, ranking: Longs, wanted: int) -> tuple[MeasuredNames, LabelPlaces]:
        names = self.plant.names(strokes.SMALL_TEXT_PIXELS, self.frame.widest_name)
        return names, place_on_floor(self.prints, names, ranking)

    def _prints_at(self, spans: Spans) -> Footprints:
        project, view = self.plant.project, self.frame.view
        assert project.hall is not None
        own = project.hall.footprints(spans.centres * self.length, spans.sides < 0)
        lengths, depths, backwards = (
            view.scale * own.lengths,
            view.scale * own.depths,
            own.backwards,
        )
        # A machine that is crossing over lies so far towards the other side.
        lag = (1 - np.abs(spans.sides)) * (self.frame.front + depths / 2) * backwards.conj()
        return Footprints(view.pixels(own.transfers) - lag, backwards.conj(), lengths, depths)
