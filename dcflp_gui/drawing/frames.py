"""Where a track lies in a picture, in pixels, and the room round it. No layout changes a frame."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from PySide6.QtCore import QRectF

from dcflp_gui.drawing import labels, strokes
from dcflp_gui.drawing.floor.view import FloorView, box_round, floor_box, plant_box
from dcflp_gui.drawing.geometry import HALF_STRAIGHT, loop_path, row_path
from dcflp_gui.drawing.labels import LabelPlaces, MeasuredNames
from dcflp_gui.drawing.plant import DrawnPlant
from dcflp_gui.project.floor.footprints import machine_sizes
from solvers.model.numbers import Floats, Longs
from solvers.model.path import Points, TrackPath

MARGIN = 6.0
SMALLEST_RADIUS = 40.0
LANE_GAP = 2.0
THINNEST_LANE = 4.0
LONGEST_PIECE = 12.0
# Between the machines and their names, for the lines that join the two.
LEADER_ROOM = 11.0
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
    """Where a track lies in a picture. Depths and widths are in proportion to its `radius`."""

    track: TrackPath
    radius: float
    widest_name: float

    @property
    def depth(self) -> float:
        """How far machines reach from the track, outside which they stand."""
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

    @cached_property
    def knots(self) -> Floats:
        return self.track.knots(LONGEST_PIECE)

    @cached_property
    def outer_edge(self) -> Points:
        """The points of the lane's outer edge, one at each knot."""
        return self.track.points(self.knots, self.lane_outside)

    @cached_property
    def lane(self) -> Points:
        """The lane's outline, along its outer edge and back along the inner one."""
        return np.append(self.outer_edge, self.track.points(self.knots[::-1], self.lane_inside))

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
        return np.minimum(0.42 * crossed + 14, 0.75 * (self.radius + self.lane_inside - LANE_GAP))


@dataclass(frozen=True)
class SchematicFrame(Frame):
    """The frame of a track that has no floor. The names stand in a line along it."""

    @abstractmethod
    def labels(
        self, plant: DrawnPlant, centres: Floats, ranking: Longs, wanted: int
    ) -> tuple[MeasuredNames, LabelPlaces]:
        """Places for the names. The `wanted` matter most, then those first in `ranking`."""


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
        needed = min(len(small.widths), SPOKE_ADVANTAGE * upright)
        slots = labels.spoke_slots(spokes.track, spokes.name_offset, small.height)
        return spokes if slots >= needed else frame

    @classmethod
    def _within(
        cls, plant: DrawnPlant, area: QRectF, beside: float, above: float, widest: float
    ) -> Self:
        shape, centre, ring = plant.style.shape, strokes.from_point(area.center()), 0.0
        # The machines' depth follows from the radius and takes from it; this settles quickly.
        for _ in range(3):
            width = area.width() - 2 * (MARGIN + beside + ring)
            height = area.height() - 2 * (MARGIN + above + ring)
            radius = max(min(width / (1 + HALF_STRAIGHT[shape]), height) / 2, SMALLEST_RADIUS)
            frame = cls(loop_path(shape, radius, centre), radius, widest)
            ring = frame.name_offset
        return frame

    def zoomed(self, factor: float, shift: complex) -> Self:
        spokes = self.spokes or factor >= FULL_NAMES_ZOOM
        return replace(super().zoomed(factor, shift), spokes=spokes)

    def upright_names(self, plant: DrawnPlant) -> MeasuredNames | None:
        """The names in the largest type in which they can all stand upright."""
        for pixels in (strokes.TEXT_PIXELS, strokes.SMALL_TEXT_PIXELS):
            names = plant.names(pixels, self.widest_name)
            if labels.fit_upright(self.track, self.name_offset, names.widths, names.height):
                return names
        return None

    def labels(
        self, plant: DrawnPlant, centres: Floats, ranking: Longs, wanted: int
    ) -> tuple[MeasuredNames, LabelPlaces]:
        upright = self.upright_names(plant)
        names = upright or plant.names(strokes.SMALL_TEXT_PIXELS, self.widest_name)
        spokes = self.spokes and not upright
        place = labels.place_spokes if spokes else labels.place_upright
        return names, place(
            self.track, self.name_offset, centres, names.widths, names.height, ranking, wanted
        )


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
        names, level = frame._names(plant)
        below = frame.name_offset + (names.height if level else float(names.widths.max()))
        free = area.height() - 2 * ROW_MARGIN - below - frame.lane_width
        arch = max(min(free, TALLEST_ARCH * length), 0.0)
        top = area.top() + ROW_MARGIN + (free + arch) / 2 + frame.lane_width
        left = complex(area.center().x() - length / 2, top)
        return replace(frame, track=row_path(left, length), arch=arch)

    def arrow_reach(self, crossed: Floats) -> Floats:
        # A cubic curve rises to three quarters of the height of its control points.
        highest = 4 / 3 * max(self.arch - 20, 4)
        rise = (crossed / crossed.max(initial=1.0)) ** 0.7
        reach: Floats = np.minimum(0.6 * crossed + 10, highest * rise)
        return reach

    def labels(
        self, plant: DrawnPlant, centres: Floats, ranking: Longs, wanted: int
    ) -> tuple[MeasuredNames, LabelPlaces]:
        names, level = self._names(plant)
        hanging = np.full(len(centres), HANGING_PITCH * names.height)
        sizes = names.widths + labels.SIDE_GAP if level else hanging
        along = (centres + self.overhang).clip(0, 1 + 2 * self.overhang) * self.track.length
        machines, places = labels.along_line(along, sizes, self._name_room, ranking)
        feet = places / self.track.length - self.overhang
        drops = names.height if level else names.widths[machines]
        middles = self.track.points(feet, self.name_offset + drops / 2)
        directions = np.full(len(machines), 1 if level else -1j, dtype=np.complex128)
        return names, LabelPlaces(machines, middles, directions, feet)

    @property
    def _name_room(self) -> float:
        return self.track.length * (1 + 2 * self.overhang)

    def _names(self, plant: DrawnPlant) -> tuple[MeasuredNames, bool]:
        """The names, and whether they fit side by side, even if the machines stand together."""
        placement, stations = plant.project.placement, len(plant.stations.centres)
        taken = (
            placement.size / stations if stations else placement.lengths.sum() / placement.length
        )
        room = LEVEL_FULLNESS * self._name_room * min(taken + LEVEL_SPILL, 1.0)
        for pixels in (strokes.TEXT_PIXELS, strokes.SMALL_TEXT_PIXELS):
            names = plant.names(pixels, max(WIDEST_ROW_NAME, self.widest_name))
            if (names.widths + labels.SIDE_GAP).sum() <= room:
                return names, True
        return plant.names(strokes.SMALL_TEXT_PIXELS, self.widest_name), False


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
        return cls(track, radius, WIDEST_ROW_NAME, view, max(wide, THINNEST_LANE), strip)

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
