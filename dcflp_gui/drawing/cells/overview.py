"""The whole plant in one picture: the main track, each cell with its gate, and the flows."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.frames import LoopFrame, RowFrame
from dcflp_gui.drawing.geometry import Shape, Spans, loop_path, row_path
from dcflp_gui.drawing.labels import LabelPlaces, MeasuredNames
from dcflp_gui.drawing.legend import LEGEND_HEIGHT, draw_legend, overview_entries
from dcflp_gui.drawing.painter import draw_layout, draw_scene
from dcflp_gui.drawing.palette import machine_colours
from dcflp_gui.drawing.plant import DrawingStyle, DrawnPlant
from dcflp_gui.drawing.scene import Scene
from dcflp_gui.project.cells.tracks import track_figures, track_project
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import travel_text
from solvers.model.cells import GATE
from solvers.model.layout import Layout, turned_to
from solvers.model.numbers import Floats
from solvers.model.path import TrackPath

# The main track takes this share of the height, within these bounds in pixels.
BAND_SHARE, LOWEST_BAND, HIGHEST_BAND = 0.2, 76.0, 170.0
# Between the main track and the boxes, for the spurs.
CORRIDOR = 16.0
GAP = 5.0
NARROWEST_BOX, WIDEST_BOX = 100.0, 640.0
# In widths.
TALLEST_BOX = 1.3
_QUARTER = math.tan(math.pi / 8)

# In a smaller box, names would leave no room for the machines.
NAMED_WIDTH, NAMED_HEIGHT = 250.0, 125.0
RIM = 16.0
LONGEST_HANGING_NAME = 90.0
GATE_WIDTH = 44.0
# The main track's lane and arrows are as wide as those of a loop of this radius.
MAIN_RADIUS = 150.0

TITLE_HEIGHT, PADDING = 22.0, 8.0
# A small cell can show only so many flows.
FLOWS_IN_A_CELL = 25


class Box(NamedTuple):
    area: QRectF
    is_above: bool


@dataclass(frozen=True)
class FloorPlan:
    """Where the cells' `boxes` lie, in the order of the main track, and the `band` for it."""

    boxes: list[Box]
    track: TrackPath
    band: QRectF


def least_width(count: int, *, closed: bool) -> float:
    """The width in pixels that the overview needs for this many cells."""
    return NARROWEST_BOX * _columns(count, closed)


def arrange_cells(size: QSizeF, count: int, *, closed: bool) -> FloorPlan:
    """Round a loop the cells run clockwise from the top left. Along a row they change sides."""
    columns = _columns(count, closed)
    width = min(size.width() / columns, WIDEST_BOX)
    thickness = min(max(BAND_SHARE * size.height(), LOWEST_BAND), HIGHEST_BAND)
    sides = min(count, 2)
    height = min((size.height() - thickness) / sides, TALLEST_BOX * width)
    top = (size.height() - thickness - sides * height) / 2
    band = QRectF((size.width() - columns * width) / 2, top + height, columns * width, thickness)
    above = math.ceil(count / 2)
    if closed:
        indent = (count % 2) / 2
        spots = [(float(rank), True) for rank in range(above)]
        spots += [(rank + indent, False) for rank in reversed(range(count - above))]
    else:
        spots = [(rank / 2, rank % 2 == 0) for rank in range(count)]
    boxes = []
    for column, is_above in spots:
        area = QRectF(
            band.left() + column * width, top if is_above else band.bottom(), width, height
        )
        boxes.append(Box(area.adjusted(GAP, GAP * is_above, -GAP, -GAP * (not is_above)), is_above))
    return FloorPlan(boxes, _main_path(band, width, closed), band)


def _columns(count: int, closed: bool) -> float:
    return math.ceil(count / 2) if closed else (count + 1) / 2


def _main_path(band: QRectF, width: float, closed: bool) -> TrackPath:
    """The main track's path, on which each gate lies on a straight."""
    radius, middle = band.height() / 2 - CORRIDOR, band.center().y() * 1j
    inset = min(max(width / 4, radius + GAP), width / 2)
    left, right = band.left() + inset + middle, band.right() - inset + middle
    if not closed:
        return row_path(left + radius * 1j, max(abs(right - left), 1.0))
    radius = min(radius, inset - GAP)
    top, bottom = -radius * 1j, radius * 1j
    right = right if right != left else right + 1
    ends = (left + top, right + top, right + radius, right + bottom, left + bottom, left - radius)
    bulges = (0.0, _QUARTER, _QUARTER, 0.0, _QUARTER, _QUARTER)
    return TrackPath(tuple(zip(ends, bulges, strict=True)), closed=True)


@dataclass(frozen=True, eq=False)
class PartScene(Scene):
    """The scene of one track. `culprits` break a rule together with a machine of another cell."""

    shows_names: bool = False
    culprits: frozenset[int] = frozenset()

    @cached_property
    def offenders(self) -> frozenset[int]:
        return super().offenders | self.culprits

    @cached_property
    def labels(self) -> tuple[MeasuredNames, LabelPlaces]:
        if not self.shows_names:
            none = np.zeros(0, dtype=np.complex128)
            places = LabelPlaces(np.zeros(0, dtype=np.int64), none, none, none)
            return self.plant.names(strokes.SMALL_TEXT_PIXELS, 0.0), places
        names, places = super().labels
        return names, places[places.machines != GATE]


@dataclass(frozen=True)
class _MainFrame(LoopFrame):
    """The frame of the main track, whose arrows keep within this `height`."""

    height: float = 0.0

    @property
    def depth(self) -> float:
        return 7.0

    def arrow_reach(self, crossed: Floats) -> Floats:
        rise = (crossed / crossed.max(initial=1.0)) ** 0.7
        reach: Floats = np.minimum(0.3 * crossed, self.height * rise)
        return reach


def cell_scene(plant: DrawnPlant, area: QRectF, *, gate_below: bool) -> PartScene:
    """The scene of a cell in its box. A loop is turned so that its gate faces the main track."""
    layout, closed = plant.project.layout, plant.project.placement.kind.closed
    is_named = area.width() >= NAMED_WIDTH and area.height() >= NAMED_HEIGHT
    frame = _loop_frame(plant, area, is_named) if closed else _row_frame(plant, area, is_named)
    spans, turn = Spans.of(plant.project, layout), 0.5 * (closed and gate_below)
    turned = replace(spans, centres=spans.centres + turn, zero=turn)
    return PartScene(plant, frame, layout, turned, shows_names=is_named)


def main_scene(plant: DrawnPlant, plan: FloorPlan, gates: list[complex]) -> PartScene:
    """The scene of the main track. Each cell joins it level with its point in `gates`."""
    track, room = plan.track, plan.band.height() - 2 * CORRIDOR
    frame = _MainFrame(track, MAIN_RADIUS, 0.0)
    free = room - frame.lane_width * (1 + track.closed)
    frame = replace(frame, height=max(free * (0.45 if track.closed else 1.0) - 10, 4.0))
    centres = np.array([track.locate(gate)[0] for gate in gates])
    halves = np.full(len(gates), GATE_WIDTH / 2 / track.length)
    return PartScene(
        plant, frame, plant.project.layout, Spans(centres, halves, np.ones(len(gates)))
    )


def _loop_frame(plant: DrawnPlant, area: QRectF, is_named: bool) -> LoopFrame:
    if is_named:
        return LoopFrame.fitted(plant, area)
    radius = max(min(area.width(), area.height()) / 2 / 1.14 - RIM / 2, RIM)
    return LoopFrame(loop_path(Shape.CIRCLE, radius, strokes.from_point(area.center())), radius, 0)


def _row_frame(plant: DrawnPlant, area: QRectF, is_named: bool) -> RowFrame:
    length = max(area.width() - 2 * RIM, RIM)
    widest = min(LONGEST_HANGING_NAME, area.height() // 20 * 9) * is_named
    frame = RowFrame(row_path(0j, length), min(length, 1.6 * area.height()) / 4, widest)
    below = frame.name_offset + float(plant.names(strokes.SMALL_TEXT_PIXELS, widest).widths.max())
    free = max(area.height() - below - frame.lane_width - RIM / 2, 0.0)
    arch = min(free, 0.4 * length)
    left = complex(area.left() + RIM, area.top() + (free + arch) / 2 + frame.lane_width + 2)
    return replace(frame, track=row_path(left, length), arch=arch)


class PlantParts:
    """What the overview needs of a layout, whatever its size: a `DrawnPlant` for each track."""

    def __init__(self, project: Project, layout: Layout, style: DrawingStyle) -> None:
        assert project.cell_plant is not None
        self.project, self.layout, self.style = project, layout, style
        self.cell_plant = project.cell_plant
        shown = project if project.drawn_products else project.shown
        *cells, main = (
            track_project(shown, index, layout) for index in range(len(self.cell_plant.tracks))
        )
        small = replace(style, flow_limit=min(style.flow_limit, FLOWS_IN_A_CELL))
        self.plants = [*(DrawnPlant(cell, small) for cell in cells), DrawnPlant(main, style)]
        # A group has one colour in all cells.
        colours = machine_colours(project, style.palette)
        for plant, members in zip(self.plants, self.cell_plant.members, strict=False):
            plant.colours = [style.palette.machine, *(colours[each] for each in members)]
        self.standings = {each.index: each for each in track_figures(project, layout)}
        broken = [project.rules[index].rule for index in project.broken_rules(layout)]
        self.culprits = {machine for rule in broken for machine in rule.machines}

    def numbers(self, cell: int, machines: Collection[int]) -> frozenset[int]:
        """For those of the machines that are in this cell, their indices in the cell's project."""
        plant = self.cell_plant
        return frozenset(
            int(plant.numbers[each]) for each in machines if plant.cell_of[each] == cell
        )


class CellBox(NamedTuple):
    """One cell's box in the overview. An empty cell has no index in `cell`, and no scene."""

    name: str
    area: QRectF
    is_above: bool
    cell: int | None = None
    scene: PartScene | None = None


@dataclass(frozen=True, eq=False)
class Overview:
    """The picture of all cells. Multiplied by `scale`, its points fill `size` pixels."""

    parts: PlantParts
    size: QSizeF
    selected: frozenset[int] = frozenset()

    @cached_property
    def scale(self) -> float:
        """The factor from points to pixels, below 1 where the cells are too many for the width."""
        plant = self.parts.cell_plant
        least = least_width(len(plant.cells + tuple(plant.empty)), closed=plant.kind.closed)
        return min(max(self.size.width(), 1.0) / least, 1.0)

    @cached_property
    def plan(self) -> FloorPlan:
        plant = self.parts.cell_plant
        count, size = len(plant.cells) + len(plant.empty), self.size / self.scale
        return arrange_cells(size, count, closed=plant.kind.closed)

    @cached_property
    def boxes(self) -> list[CellBox]:
        """The cells in the order of the main track. A loop starts at the first that is listed."""
        parts, plant = self.parts, self.parts.cell_plant
        order = plant.layouts_of(parts.layout)[-1].machines
        order = turned_to(order, 0) if plant.kind.closed else order
        boxes = []
        for cell, (area, is_above) in zip(order.tolist(), self.plan.boxes, strict=False):
            inner = area.adjusted(0, TITLE_HEIGHT * is_above, 0, -TITLE_HEIGHT * (not is_above))
            scene = replace(
                cell_scene(parts.plants[cell], inner, gate_below=is_above),
                selected=parts.numbers(cell, self.selected),
                culprits=parts.numbers(cell, parts.culprits),
            )
            boxes.append(CellBox(plant.cells[cell].name, area, is_above, cell, scene))
        spare = zip(plant.empty, self.plan.boxes[len(order) :], strict=True)
        return boxes + [CellBox(name, *box) for name, box in spare]

    @cached_property
    def main(self) -> PartScene:
        band, gates = self.plan.band, [0j] * len(self.parts.cell_plant.cells)
        for box in self.boxes:
            if box.cell is not None:
                side = band.top() if box.is_above else band.bottom()
                gates[box.cell] = complex(box.area.center().x(), side)
        return main_scene(self.parts.plants[-1], self.plan, gates)

    def box_at(self, point: complex) -> CellBox | None:
        spot = strokes.to_point(point)
        return next((box for box in self.boxes if box.area.contains(spot)), None)

    def draw(self, painter: QPainter, visible: QRectF) -> None:
        """Paint the part that is `visible`, which is given in the overview's own points."""
        for box in self.boxes:
            if box.area.intersects(visible):
                self._draw_box(painter, box)
            if box.scene is not None:
                self._draw_spur(painter, box)
        draw_scene(painter, self.main, visible)
        for box in self.boxes:
            if box.scene is not None and box.area.intersects(visible):
                draw_scene(painter, box.scene, visible)

    def draw_key(self, painter: QPainter, area: QRectF) -> None:
        """Paint the legend at the foot of `area`, which is in pixels."""
        style = self.parts.style
        draw_legend(
            painter, area, overview_entries(DrawnPlant(self.parts.project, style)), style.palette
        )

    def _draw_box(self, painter: QPainter, box: CellBox) -> None:
        parts, palette = self.parts, self.parts.style.palette
        is_faulty = box.cell is None or not parts.cell_plant.name_for(box.cell)
        stroke = (
            strokes.pen(palette.warning) if is_faulty else strokes.pen(palette.faint_ink, 1, 0.35)
        )
        stroke.setStyle(Qt.PenStyle.DashLine if is_faulty else Qt.PenStyle.SolidLine)
        painter.setPen(stroke)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRoundedRect(box.area, 6, 6)
        details = ["no machines yet"]
        if box.cell is not None:
            standing = parts.standings[box.cell]
            details = [travel_text(standing.cost, parts.project.settings.length_unit)]
            if parts.project.valid_run and parts.layout == parts.project.layout:
                details.append(standing.verdict)
        middle = box.area.top() + TITLE_HEIGHT / 2 + 2
        middle = middle if box.is_above else box.area.bottom() - TITLE_HEIGHT / 2 - 1
        left, right = box.area.left() + PADDING, box.area.right() - PADDING
        for rank, text in enumerate([box.name, *details]):
            pixels = strokes.SMALL_TEXT_PIXELS if rank else strokes.TEXT_PIXELS
            metrics = QFontMetricsF(face := strokes.font(pixels, bold=not rank))
            if rank and metrics.horizontalAdvance(text) > right - left:
                break
            text = strokes.shortened(text, metrics, right - left)
            painter.setFont(face)
            painter.setPen(strokes.colour(palette.faint_ink if rank else palette.ink))
            painter.drawText(QPointF(left, middle + 4), text)
            left += metrics.horizontalAdvance(text) + 1.5 * PADDING

    def _draw_spur(self, painter: QPainter, box: CellBox) -> None:
        """Paint the line from a cell's gate to the main track. It adds nothing to the travel."""
        assert box.scene is not None and box.cell is not None
        start, end = box.scene.lane_point(GATE), self.main.lane_point(box.cell)
        level = box.area.bottom() + 4 if box.is_above else box.area.top() - 4
        corners = [start, complex(start.real, level), complex(end.real, level), end]
        strokes.stroke_with(painter, self.parts.style.palette.faint_ink, 2.2)
        painter.drawPolyline(strokes.polygon(np.array(corners)))


def draw_plant(
    painter: QPainter, area: QRectF, project: Project, layout: Layout, style: DrawingStyle
) -> None:
    """Fill `area` with the layout and its legend: the overview, or else the one track."""
    if project.cell_plant is None:
        draw_layout(painter, area, DrawnPlant(project, style), layout)
        return
    size = area.adjusted(0, 0, 0, -LEGEND_HEIGHT).size()
    overview = Overview(PlantParts(project, layout, style), size)
    painter.save()
    painter.translate(area.topLeft())
    painter.scale(overview.scale, overview.scale)
    overview.draw(painter, QRectF(QPointF(), size / overview.scale))
    painter.restore()
    overview.draw_key(painter, area)
