"""The whole plant in one picture: the main track, each cell with its gate, and the flows."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.cells import floor_plan
from dcflp_gui.drawing.cells.scenes import PartScene, cell_scene, main_scene
from dcflp_gui.drawing.legend import LEGEND_HEIGHT, draw_legend, overview_entries
from dcflp_gui.drawing.painter import draw_layout, draw_scene, picture_size
from dcflp_gui.drawing.palette import machine_colours
from dcflp_gui.drawing.plant import DrawingStyle, Plant
from dcflp_gui.project.cells.standings import standings
from dcflp_gui.project.cells.tracks import track_project
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import travel_text
from solvers.model.cells import GATE
from solvers.model.layout import Layout, turned_to

TITLE_HEIGHT, PADDING = 22.0, 8.0
# In a picture for export, each box has about this room; and there is a most for the whole.
BOX_WIDTH, HEIGHT, WIDEST = 480, 760, 3840
# A small cell can show only so many flows.
FLOWS_IN_A_CELL = 25


class PlantParts:
    """What the overview needs of a layout, whatever its size: a `Plant` for each track."""

    def __init__(self, project: Project, layout: Layout, style: DrawingStyle) -> None:
        assert project.cell_plant is not None
        self.project, self.layout, self.style = project, layout, style
        self.cell_plant = project.cell_plant
        shown = project if project.drawn_products else project.shown
        *cells, main = (
            track_project(shown, index, layout) for index in range(len(self.cell_plant.tracks))
        )
        small = replace(style, flow_limit=min(style.flow_limit, FLOWS_IN_A_CELL))
        self.plants = [*(Plant(cell, small) for cell in cells), Plant(main, style)]
        # A group has one colour in all cells.
        colours = machine_colours(project, style.palette)
        for plant, members in zip(self.plants, self.cell_plant.members, strict=False):
            plant.colours = [style.palette.machine, *(colours[each] for each in members)]
        self.standings = {each.index: each for each in standings(project, layout)}
        broken = [project.rules[index].rule for index in project.broken_rules(layout)]
        self.culprits = {machine for rule in broken for machine in rule.machines}

    def numbers(self, cell: int, machines: Collection[int]) -> frozenset[int]:
        """Of those of the machines that are in this cell, their indices in its own project."""
        plant = self.cell_plant
        return frozenset(
            int(plant.numbers[each]) for each in machines if plant.cell_of[each] == cell
        )


class CellBox(NamedTuple):
    """`cell` is an index of the plant's cells. An empty cell has none, and no scene."""

    name: str
    area: QRectF
    is_above: bool
    cell: int | None = None
    scene: PartScene | None = None


@dataclass(frozen=True, eq=False)
class Overview:
    """It fills `size` pixels from the point 0, once its own points are multiplied by `scale`."""

    parts: PlantParts
    size: QSizeF
    selected: frozenset[int] = frozenset()

    @cached_property
    def scale(self) -> float:
        """Below 1 where the cells are too many for the width."""
        plant = self.parts.cell_plant
        least = floor_plan.least_width(
            len(plant.cells + tuple(plant.empty)), closed=plant.kind.closed
        )
        return min(max(self.size.width(), 1.0) / least, 1.0)

    @cached_property
    def plan(self) -> floor_plan.FloorPlan:
        plant = self.parts.cell_plant
        count, size = len(plant.cells) + len(plant.empty), self.size / self.scale
        return floor_plan.floor_plan(size, count, closed=plant.kind.closed)

    @cached_property
    def boxes(self) -> list[CellBox]:
        """In the order of the main track. A loop starts at the first cell that is listed."""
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
        """`visible` is in the overview's own points, to which the painter is already scaled."""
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
        """At the foot of `area`, in pixels."""
        style = self.parts.style
        draw_legend(
            painter, area, overview_entries(Plant(self.parts.project, style)), style.palette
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
        """From the cell's gate to the main track. It has no length in the figures."""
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
        draw_layout(painter, area, Plant(project, style), layout)
        return
    parts = PlantParts(project, layout, style)
    draw_overview(painter, area.adjusted(0, 0, 0, -LEGEND_HEIGHT), parts).draw_key(painter, area)


def draw_overview(
    painter: QPainter, area: QRectF, parts: PlantParts, selected: Collection[int] = ()
) -> Overview:
    """With no legend."""
    overview = Overview(parts, area.size(), frozenset(selected))
    painter.save()
    painter.translate(area.topLeft())
    painter.scale(overview.scale, overview.scale)
    overview.draw(painter, QRectF(QPointF(), overview.size / overview.scale))
    painter.restore()
    return overview


def plant_picture_size(project: Project) -> QSize:
    """A good size in pixels for `draw_plant`."""
    if not project.cells:
        return picture_size(project)
    return QSize(min(BOX_WIDTH * max(math.ceil(len(project.cells) / 2), 2), WIDEST), HEIGHT)
