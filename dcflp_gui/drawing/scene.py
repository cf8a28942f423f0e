"""One picture of a layout, in pixels: what the painter draws and the pointer hits."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.arrows import ArrowFlows, Arrows, arrow_widths, arrows_between, ports
from dcflp_gui.drawing.frames import LANE_GAP, FloorFrame, Frame, SchematicFrame
from dcflp_gui.drawing.geometry import Spans, outlines
from dcflp_gui.drawing.labels import LabelPlaces, MeasuredNames, place_names
from dcflp_gui.drawing.plant import DrawnPlant
from solvers.model.hall import Collision, Footprints, overlaps
from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats, Longs
from solvers.model.path import Points, TrackPath
from solvers.model.placements import Stations
from solvers.model.placements.placement import Misfit

JOINT = 2.0
# On a long free track, a machine to scale could be too thin to see or to pick up.
THINNEST_LONE_MACHINE = 3.0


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
        spans = Spans.of(plant.project, layout, to_scale=isinstance(frame, FloorFrame))
        if isinstance(frame, FloorFrame):
            return FloorScene(plant, frame, layout, spans, frozenset(selected))
        return Scene(plant, frame, layout, spans, frozenset(selected))

    @property
    def track(self) -> TrackPath:
        return self.frame.track

    @property
    def order(self) -> tuple[int, ...]:
        return self.layout.order

    def shares(self, positions: ArrayLike) -> Floats:
        """Where on the path these positions of the track are."""
        along = np.asarray(positions, dtype=np.float64)
        return self.spans.zero + along / self.plant.project.placement.length

    def position_at(self, point: complex) -> float:
        """The position of the track that is level with a pixel."""
        share = self.track.locate(point)[0] - self.spans.zero
        return (share % 1 if self.track.closed else share) * self.plant.project.placement.length

    def lane_points(self, positions: ArrayLike) -> Points:
        """The middle of the lane at these positions of the track."""
        return self.track.points(self.shares(positions), self.frame.lane_middle)

    def headings(self, positions: ArrayLike) -> Points:
        """Unit vectors along the lane, towards higher positions."""
        return self.track.headings(self.shares(positions))

    def lane_point(self, machine: int) -> complex:
        """The middle of the lane in front of a machine."""
        return self.track.point(self.spans.centres[machine], self.frame.lane_middle)

    @property
    def shows_arrows(self) -> bool:
        return True

    def origin_point(self) -> complex:
        """Where the origin has its mark."""
        return complex(self.middles[self.order[0]])

    def pin_spot(self, machine: int, share: float) -> tuple[complex, complex]:
        """The tip of a pin at this share, and the way to its head, clear of a station's name."""
        outwards = complex(self.track.normals(share))
        if len(self.plant.stations.centres):
            return self.track.point(share), -outwards
        return self.track.point(share, max(self.frame.depth / 2 - 9, -4)), outwards

    def blocked_outlines(self, spans: Spans) -> list[Points]:
        return self.beside_track(spans)

    def landing_outlines(self, spans: Spans, machines: list[int]) -> list[Points]:
        """The outlines that these machines would have with these spans."""
        return self.beside_track(Spans(spans.centres[machines], spans.halves[machines]))

    @cached_property
    def middles(self) -> Points:
        """The middle of each machine's outline."""
        return self.track.points(self.spans.centres, self.frame.depth / 2)

    @cached_property
    def blocks(self) -> list[Points]:
        """Each machine's outline, less a hairline joint so that neighbours can be told apart."""
        pixel, centres, halves = 1 / self.track.length, self.spans.centres, self.spans.halves
        halves = halves - np.minimum(JOINT / 2 * pixel, 0.2 * halves)
        if self.plant.project.placement.has_positions:
            halves = np.maximum(halves, THINNEST_LONE_MACHINE / 2 * pixel)
        return self.beside_track(Spans(centres, halves))

    def beside_track(self, spans: Spans) -> list[Points]:
        """An outline for each span, where machines stand."""
        frame = self.frame
        return outlines(self.track, frame.knots, spans.starts, spans.ends, frame.front, frame.depth)

    @cached_property
    def loads(self) -> Floats:
        """The load on the stretch after each machine of the order."""
        return self.plant.project.shown_loads(self.layout)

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
        placement = self.plant.project.placement
        spots = placement.spots if isinstance(placement, Stations) else np.zeros(0)
        return ~np.isin(spots, self.layout.positions)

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
        """The flows' arrows, which start and end across the lane from their machines."""
        frame, traffic = self.frame, self.plant.traffic
        widths = arrow_widths(self.flows, traffic.heaviest, traffic.thickest_arrow(frame.radius))
        ends = ports(self.spans, self.flows, self.track.length)
        starts, tips = self.track.points(ends, frame.lane_inside - LANE_GAP)
        leaving, arriving = -self.track.normals(ends)
        reach = frame.arrow_reach(np.abs(tips - starts))
        return arrows_between(starts, leaving, tips, arriving, reach, widths)

    @cached_property
    def labels(self) -> tuple[MeasuredNames, LabelPlaces]:
        wanted = [*self.selected, *self.partners]
        first = np.array([*wanted, *self.offenders, self.order[0]], dtype=np.int64)
        return self._labels(np.concatenate([first, self.plant.traffic.busiest_first]), len(wanted))

    def leaders(self, seen: Flags) -> tuple[Points, Points]:
        """Both ends of each line that joins a name which is `seen` to its machine."""
        places, frame = self.labels[1], self.frame
        heads = self.track.points(self.spans.centres[places.machines[seen]], frame.depth + 1)
        return heads, self.track.points(places.feet[seen], frame.name_offset - 2)

    def _labels(self, ranking: Longs, wanted: int) -> tuple[MeasuredNames, LabelPlaces]:
        assert isinstance(self.frame, SchematicFrame)
        return self.frame.labels(self.plant, self.spans.centres, ranking, wanted)


@dataclass(frozen=True, eq=False)
class FloorScene(Scene):
    """A scene on a floor, where machines are rectangles to scale on either side of the track."""

    frame: FloorFrame

    @cached_property
    def prints(self) -> Footprints:
        """The machines' footprints, in pixels."""
        return self._prints_at(self.spans.centres)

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

    @property
    def shows_arrows(self) -> bool:
        return not self.plant.style.along_track

    def origin_point(self) -> complex:
        return self.lane_point(self.order[0])

    def pin_spot(self, machine: int, share: float) -> tuple[complex, complex]:
        return self.track.point(share), -complex(self.prints.backwards[machine])

    def blocked_outlines(self, spans: Spans) -> list[Points]:
        reach = self.frame.front + self.frame.strip / 2
        return outlines(self.track, self.frame.knots, spans.starts, spans.ends, -reach, reach)

    def landing_outlines(self, spans: Spans, machines: list[int]) -> list[Points]:
        return list(self._prints_at(spans.centres).corners()[machines])

    def leaders(self, seen: Flags) -> tuple[Points, Points]:
        """There are none, since names stand right at their machines."""
        return self.middles[:0], self.middles[:0]

    def _labels(self, ranking: Longs, wanted: int) -> tuple[MeasuredNames, LabelPlaces]:
        names = self.plant.names(strokes.SMALL_TEXT_PIXELS, self.frame.widest_name)
        return names, place_names(self.prints, names, ranking)

    def _prints_at(self, shares: Floats) -> Footprints:
        project, view = self.plant.project, self.frame.view
        assert project.hall is not None
        own = project.hall.footprints(shares * project.placement.length, self.layout.inside)
        sizes = view.scale * own.lengths, view.scale * own.depths
        return Footprints(view.pixels(own.transfers), own.backwards.conj(), *sizes)
