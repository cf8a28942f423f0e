"""Where a track lies in a picture, in pixels, and the room round it. No layout changes a frame."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QRectF

from dcflp_gui.drawing import labels, strokes
from dcflp_gui.drawing.floor.view import FloorView, box_round, floor_box, plant_box
from dcflp_gui.drawing.geometry import HALF_STRAIGHT, Spans, loop_path, row_path
from dcflp_gui.drawing.labels import File, LabelPlaces, MeasuredNames
from dcflp_gui.drawing.plant import DrawnPlant
from dcflp_gui.project.floor.footprints import machine_sizes
from solvers.model.hall import MITRE_LIMIT, coordinates
from solvers.model.numbers import Floats, Longs
from solvers.model.path import Points, TrackPath

MARGIN = 6.0
SMALLEST_RADIUS = 40.0
LANE_GAP = 2.0
THINNEST_LANE = 4.0
LONGEST_PIECE = 12.0
FINEST_DETAIL = 0.02
# Between the machines and their names, for the lines that join the two.
LEADER_ROOM = 11.0
# On the inside, the arrows' heads lie there too.
HEAD_ROOM = 9.0
# With both sides in use, the picture allows for this share of the names on one of them.
FULLER_SIDE = 0.6
# Names are cut in steps, so that resizing a window does not measure them all anew each time.
NAME_WIDTH_STEP = 20
WIDEST_NAME = 260
# In a small picture the loop shrinks before a name of this width, some 14 letters, is cut.
USUAL_NAME = 100
# Spokes shrink the loop and cut names short, so they must show all names, or this many times more.
SPOKE_ADVANTAGE = 1.6
# From this zoom the names run off the screen anyway, so they need not be cut to fit it.
FULL_NAMES_ZOOM = 1.5

ROW_MARGIN = 16.0
WIDEST_ROW_NAME = 160.0
# Level names may take this share of the row before they would slide too far from their machines.
LEVEL_FULLNESS = 0.85
# And they may spill over this share of the row that no machine takes.
LEVEL_SPILL = 0.15
# Names that hang side by side need no gap between their lines.
HANGING_PITCH = 0.9
# The longest arch is at most this high, as a share of the row's length.
TALLEST_ARCH = 0.3


@dataclass(frozen=True)
class Frame(ABC):
    """Where a track lies in a picture. Depths and widths are in proportion to its `radius`.

    Offsets are those of the outside, and `on_side` mirrors them in the middle of the lane.
    """

    track: TrackPath
    radius: float
    widest_name: float
    has_both_sides: bool = field(default=False, kw_only=True)

    @property
    def depth(self) -> float:
        """How far machines reach from the track."""
        return min(max(0.14 * self.radius, 9.0), 36.0)

    @property
    def front(self) -> float:
        """The offset of the side that machines turn to the track."""
        return 0.0

    @property
    def lane_width(self) -> float:
        return min(max(0.085 * self.radius, 8.0), 22.0)

    @property
    def lane_outside(self) -> float:
        return -LANE_GAP

    @property
    def lane_inside(self) -> float:
        return self.lane_outside - self.lane_width

    @property
    def lane_middle(self) -> float:
        return self.lane_outside - self.lane_width / 2

    @property
    def name_offset(self) -> float:
        return self.depth + LEADER_ROOM

    def on_side(self, offsets: ArrayLike, sides: ArrayLike) -> Floats:
        """The offsets for these `sides`, which are given as `Spans` has them."""
        from_middle = np.asarray(offsets, dtype=np.float64) - self.lane_middle
        mirrored: Floats = self.lane_middle + from_middle * np.asarray(sides, dtype=np.float64)
        return mirrored

    def name_offsets(self, sides: ArrayLike) -> Floats:
        """Where names begin on these sides."""
        return self.on_side(self.name_offset + HEAD_ROOM * np.less(sides, 0), sides)

    @cached_property
    def knots(self) -> Floats:
        return self.track.knots(LONGEST_PIECE)

    @cached_property
    def outer_edge(self) -> Points:
        """The points of the lane's outer edge, one at each knot."""
        return self.track.points(self.knots, self.lane_outside)

    @cached_property
    def lane(self) -> list[Points]:
        """The lane's outlines. That of a hole runs the other way round."""
        return [np.append(self.outer_edge, self.track.points(self.knots[::-1], self.lane_inside))]

    @property
    def box(self) -> tuple[complex, complex]:
        """The corners of what there is to see."""
        return self.track.box

    @property
    def centre(self) -> complex:
        return (self.box[0] + self.box[1]) / 2

    def zoomed(self, factor: float, shift: complex) -> Self:
        """The frame enlarged about its centre, and then shifted."""
        track = self.track.mapped(factor, self.centre * (1 - factor) + shift)
        widest = WIDEST_NAME if factor >= FULL_NAMES_ZOOM else self.widest_name
        return replace(self, track=track, radius=self.radius * factor, widest_name=widest)

    def arrow_reach(self, crossed: Floats) -> Floats:
        """How far an arrow bends away from the track, for each distance that it crosses."""
        rim = self.on_side(self.depth if self.has_both_sides else self.front, -1)
        return np.minimum(0.42 * crossed + 14, 0.75 * (self.radius + rim))


@dataclass(frozen=True)
class SchematicFrame(Frame):
    """The frame of a track that has no floor. The names stand in a line along it."""

    def labels(
        self, plant: DrawnPlant, spans: Spans, ranking: Longs, wanted: int
    ) -> tuple[MeasuredNames, LabelPlaces]:
        """Places for the names. The `wanted` matter most, then those first in `ranking`."""
        upright = self.upright_names(plant)
        names = upright or plant.names(strokes.SMALL_TEXT_PIXELS, self.widest_name)
        found, is_inside = [], spans.sides < 0
        for side, is_there in ((1, ~is_inside), (-1, is_inside)):
            if len(machines := np.flatnonzero(is_there)):
                own = np.searchsorted(machines, ranking[is_there[ranking]])
                first = int(is_there[ranking[:wanted]].sum())
                file = File(
                    spans.centres[machines], names.widths[machines], names.height, own, first
                )
                places = self._places(file, side, upright is not None)
                found.append(replace(places, machines=machines[places.machines]))
        return names, sum(found[1:], found[0])

    @abstractmethod
    def upright_names(self, plant: DrawnPlant) -> MeasuredNames | None:
        """The names in the largest type in which they can all stand upright, if there is one."""

    @abstractmethod
    def _places(self, file: File, side: int, are_upright: bool) -> LabelPlaces:
        """Places for the names of one side."""

    def _of_one_side(self, widths: Floats) -> Floats:
        """The widths of as many names as one side is likely to have."""
        if not self.has_both_sides:
            return widths
        count = math.ceil(FULLER_SIDE * len(widths))
        return np.sort(widths)[np.linspace(len(widths) - 1, 0, count).astype(np.int64)]


@dataclass(frozen=True)
class LoopFrame(SchematicFrame):
    """The frame of a loop. Names that cannot all stand upright become `spokes`, or are left out."""

    spokes: bool = False

    @classmethod
    def fitted(cls, plant: DrawnPlant, area: QRectF) -> Self:
        """The largest loop that leaves room for its names in `area`."""
        # A circle leaves the sides of a wide area free for names; a racetrack uses them itself.
        sides = 0.0 if HALF_STRAIGHT[plant.style.shape] else (area.width() - area.height()) / 2
        spare = max(0.2 * area.width(), sides)
        widest = _stepped(max(spare, min(USUAL_NAME, 0.3 * area.width())))
        names = plant.names(strokes.TEXT_PIXELS, widest)
        frame = cls._within(plant, area, float(names.widths.max()), names.height, widest)
        if frame.upright_names(plant) is not None:
            return frame
        widest = _stepped(0.2 * min(area.width(), area.height()))
        reach = float(plant.names(strokes.SMALL_TEXT_PIXELS, widest).widths.max())
        spokes = replace(cls._within(plant, area, reach, reach, widest), spokes=True)
        small = plant.names(strokes.SMALL_TEXT_PIXELS, frame.widest_name)
        offset = frame.name_offset
        upright = labels.upright_slots(frame.track, offset, small.widths, small.height)
        needed = min(len(frame._of_one_side(small.widths)), SPOKE_ADVANTAGE * upright)
        slots = labels.spoke_slots(spokes.track, spokes.name_offset, small.height)
        return spokes if slots >= needed else frame

    @classmethod
    def _within(
        cls, plant: DrawnPlant, area: QRectF, beside: float, above: float, widest: float
    ) -> Self:
        shape, centre, ring = plant.style.shape, strokes.from_point(area.center()), 0.0
        has_both_sides = plant.project.placement.has_both_sides
        # The machines' depth follows from the radius and takes from it; this settles quickly.
        for _ in range(3):
            width = area.width() - 2 * (MARGIN + beside + ring)
            height = area.height() - 2 * (MARGIN + above + ring)
            radius = max(min(width / (1 + HALF_STRAIGHT[shape]), height) / 2, SMALLEST_RADIUS)
            path = loop_path(shape, radius, centre)
            frame = cls(path, radius, widest, has_both_sides=has_both_sides)
            ring = frame.name_offset
        return frame

    def zoomed(self, factor: float, shift: complex) -> Self:
        spokes = self.spokes or factor >= FULL_NAMES_ZOOM
        return replace(super().zoomed(factor, shift), spokes=spokes)

    def upright_names(self, plant: DrawnPlant) -> MeasuredNames | None:
        for pixels in (strokes.TEXT_PIXELS, strokes.SMALL_TEXT_PIXELS):
            names = plant.names(pixels, self.widest_name)
            widths = self._of_one_side(names.widths)
            if labels.fit_upright(self.track, self.name_offset, widths, names.height):
                return names
        return None

    def _places(self, file: File, side: int, are_upright: bool) -> LabelPlaces:
        offset = float(self.name_offsets(side))
        if side < 0:
            return labels.place_inside(self.track, offset, file, self.radius)
        if self.spokes and not are_upright:
            return labels.place_spokes(self.track, offset, file)
        return labels.place_upright(self.track, offset, file)


@dataclass(frozen=True)
class RowFrame(SchematicFrame):
    """Flows are arches of at most the height `arch`. Names are level if they fit, or hang down.

    Stations at its ends reach beyond the row by the share `overhang`.
    """

    arch: float = 0.0
    overhang: float = 0.0

    @classmethod
    def fitted(cls, plant: DrawnPlant, area: QRectF) -> Self:
        """A row that is as long as `area` is wide."""
        stations = plant.stations
        overhang = max(-stations.starts.min(initial=0.0), stations.ends.max(initial=1.0) - 1)
        length = max(area.width() - 2 * ROW_MARGIN, SMALLEST_RADIUS) / (1 + 2 * overhang)
        hanging = max(0.25 * area.height(), min(USUAL_NAME, 0.35 * area.height()))
        widest = min(WIDEST_ROW_NAME, max(hanging // NAME_WIDTH_STEP, 2) * NAME_WIDTH_STEP)
        frame = cls(row_path(0j, length), length / 4, widest, overhang=float(overhang))
        frame = replace(frame, has_both_sides=plant.project.placement.has_both_sides)
        level = frame.upright_names(plant)
        longest = float(plant.names(strokes.SMALL_TEXT_PIXELS, widest).widths.max())
        below = frame.name_offset + (level.height if level else longest)
        above = frame.lane_width + (frame.depth if frame.has_both_sides else 0.0)
        free = area.height() - 2 * ROW_MARGIN - below - above
        arch = max(min(free, TALLEST_ARCH * length), 0.0)
        top = area.top() + ROW_MARGIN + (free + arch) / 2 + above
        left = complex(area.center().x() - length / 2, top)
        return replace(frame, track=row_path(left, length), arch=arch)

    def arrow_reach(self, crossed: Floats) -> Floats:
        # A cubic curve rises to three quarters of the height of its control points.
        highest = 4 / 3 * max(self.arch - 20, 4)
        rise = (crossed / crossed.max(initial=1.0)) ** 0.7
        reach: Floats = np.minimum(0.6 * crossed + 10, highest * rise)
        return reach

    def _places(self, file: File, side: int, are_upright: bool) -> LabelPlaces:
        hanging = np.full(len(file.widths), HANGING_PITCH * file.height)
        sizes = file.widths + labels.SIDE_GAP if are_upright else hanging
        along = (file.centres + self.overhang).clip(0, 1 + 2 * self.overhang) * self.track.length
        machines, places = labels.along_line(along, sizes, self._name_room, file.ranking)
        feet, offset = places / self.track.length - self.overhang, self.name_offsets(side)
        drops = file.height if are_upright else file.widths[machines]
        middles = self.track.points(feet, offset + side * drops / 2)
        directions = np.full(len(machines), 1 if are_upright else -1j, dtype=np.complex128)
        return LabelPlaces(machines, middles, directions, self.track.points(feet, offset))

    @property
    def _name_room(self) -> float:
        return self.track.length * (1 + 2 * self.overhang)

    def upright_names(self, plant: DrawnPlant) -> MeasuredNames | None:
        """Level names must fit side by side even if the machines stand together."""
        placement, stations = plant.project.placement, len(plant.stations.centres)
        taken = (
            placement.size / stations if stations else placement.lengths.sum() / placement.length
        )
        if self.has_both_sides and placement.has_positions and not stations:
            taken *= FULLER_SIDE
        room = LEVEL_FULLNESS * self._name_room * min(taken + LEVEL_SPILL, 1.0)
        for pixels in (strokes.TEXT_PIXELS, strokes.SMALL_TEXT_PIXELS):
            names = plant.names(pixels, max(WIDEST_ROW_NAME, self.widest_name))
            if (self._of_one_side(names.widths) + labels.SIDE_GAP).sum() <= room:
                return names
        return None


@dataclass(frozen=True)
class FloorFrame(Frame):
    """The frame of a track that is drawn on a floor. Stations take a `strip` beside the track."""

    view: FloorView
    wide: float
    strip: float

    @classmethod
    def seen(cls, plant: DrawnPlant, view: FloorView) -> Self:
        """The frame in this view of the floor. The plant's project must have a `floor_path`."""
        project = plant.project
        assert project.floor_path is not None and project.floor.track is not None
        track, wide = view.path(project.floor_path), view.scale * project.floor.track.width
        depth = view.scale * float(np.median(machine_sizes(project)[1]))
        radius = max(abs(track.box[1] - track.box[0]) / 4, SMALLEST_RADIUS)
        strip = min(max(0.45 * depth, 5.0), 16.0)
        wide, both = max(wide, THINNEST_LANE), project.placement.has_both_sides
        return cls(track, radius, WIDEST_ROW_NAME, view, wide, strip, has_both_sides=both)

    @property
    def front(self) -> float:
        return self.wide / 2

    @property
    def depth(self) -> float:
        return self.front + self.strip

    @property
    def lane_width(self) -> float:
        return self.wide

    @property
    def lane_outside(self) -> float:
        return self.wide / 2

    @cached_property
    def knots(self) -> Floats:
        """Where the path is cut into pieces. Their number is limited, however far one zooms in."""
        return self.track.knots()

    @cached_property
    def lane(self) -> list[Points]:
        """The outlines of the floor that the lane covers, however tight its bends are."""
        import shapely

        points = coordinates(self.track.points(self.knots))
        line = shapely.linearrings(points) if self.track.closed else shapely.linestrings(points)
        # The two knots of a joint are one point, but for a hair that could point anywhere.
        line = shapely.simplify(line, FINEST_DETAIL)
        lane = shapely.buffer(
            line, self.wide / 2, cap_style="flat", join_style="mitre", mitre_limit=MITRE_LIMIT
        )
        rings = shapely.get_rings(shapely.get_parts(lane))
        return [shapely.get_coordinates(ring) @ [1, 1j] for ring in rings]

    def arrow_reach(self, crossed: Floats) -> Floats:
        return np.minimum(0.3 * crossed + 8, 0.4 * self.radius)


def fit_view(plant: DrawnPlant, area: QRectF) -> FloorView:
    """A view of the whole floor, with room for the names that stand behind their machines."""
    project, margin = plant.project, 2 * MARGIN
    box = floor_box(project)
    view = FloorView.fitted(box, area, margin)
    if project.floor_path is None or not project.machines:
        return view
    widths = plant.names(strokes.SMALL_TEXT_PIXELS, WIDEST_ROW_NAME).widths
    behind = widths[widths > view.scale * np.maximum(*machine_sizes(project))]
    room = min(behind.max(initial=0.0), USUAL_NAME, 0.12 * min(area.width(), area.height()))
    low, high = plant_box(project)
    reach = (1 + 1j) * room / FloorView.fitted((low, high), area, margin + room).scale
    return FloorView.fitted(box_round([*box, low - reach, high + reach]), area, margin)


def fit_frame(plant: DrawnPlant, area: QRectF) -> Frame:
    """The plant's track, as large as leaves room for its names in `area`."""
    if plant.project.floor_path is not None:
        return FloorFrame.seen(plant, fit_view(plant, area))
    return (LoopFrame if plant.project.placement.kind.closed else RowFrame).fitted(plant, area)


def _stepped(width: float) -> float:
    return min(max(width // NAME_WIDTH_STEP, 2) * NAME_WIDTH_STEP, WIDEST_NAME)
