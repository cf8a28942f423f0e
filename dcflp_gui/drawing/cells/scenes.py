"""The scenes of the overview: a cell in its box, and the main track with the gates on it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from PySide6.QtCore import QRectF

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.cells.floor_plan import CORRIDOR, FloorPlan
from dcflp_gui.drawing.frames import LoopFrame, RowFrame
from dcflp_gui.drawing.geometry import Spans
from dcflp_gui.drawing.label_places import LabelPlaces
from dcflp_gui.drawing.names import Names
from dcflp_gui.drawing.plant import Plant
from dcflp_gui.drawing.scene import Scene
from dcflp_gui.drawing.track import Shape, loop_path, row_path
from solvers.model.cells import GATE
from solvers.model.numbers import Floats

# In a smaller box, names would leave no room for the machines.
NAMED_WIDTH, NAMED_HEIGHT = 250.0, 125.0
RIM = 16.0
LONGEST_HANGING_NAME = 90.0
GATE_WIDTH = 44.0
# The main track's lane and arrows are as wide as those of a loop of this radius.
MAIN_RADIUS = 150.0


@dataclass(frozen=True, eq=False)
class PartScene(Scene):
    """`culprits` break a rule with a machine of another cell. The gate has a spur, and no name."""

    shows_names: bool = False
    culprits: frozenset[int] = frozenset()

    @cached_property
    def offenders(self) -> frozenset[int]:
        return super().offenders | self.culprits

    @cached_property
    def labels(self) -> tuple[Names, LabelPlaces]:
        if not self.shows_names:
            none = np.zeros(0, dtype=np.complex128)
            places = LabelPlaces(np.zeros(0, dtype=np.int64), none, none, np.zeros(0))
            return self.plant.names(strokes.SMALL_TEXT_PIXELS, 0.0), places
        names, places = super().labels
        kept = places.machines != GATE
        parts = (places.machines, places.middles, places.directions, places.feet)
        return names, LabelPlaces(*(part[kept] for part in parts))


@dataclass(frozen=True)
class _MainFrame(LoopFrame):
    """Arrows keep within this `height`."""

    height: float = 0.0

    @property
    def depth(self) -> float:
        return 7.0

    def arrow_reach(self, crossed: Floats) -> Floats:
        rise = (crossed / crossed.max(initial=1.0)) ** 0.7
        reach: Floats = np.minimum(0.3 * crossed, self.height * rise)
        return reach


def cell_scene(plant: Plant, area: QRectF, *, gate_below: bool) -> PartScene:
    """A loop is turned so that its gate faces the main track."""
    layout, closed = plant.project.layout, plant.project.placement.kind.closed
    is_named = area.width() >= NAMED_WIDTH and area.height() >= NAMED_HEIGHT
    frame = _loop_frame(plant, area, is_named) if closed else _row_frame(plant, area, is_named)
    spans, turn = Spans.of(plant.project, layout), 0.5 * (closed and gate_below)
    turned = Spans(spans.centres + turn, spans.halves, turn)
    return PartScene(plant, frame, layout, turned, shows_names=is_named)


def main_scene(plant: Plant, plan: FloorPlan, gates: list[complex]) -> PartScene:
    """`gates` has a point for each cell, level with which it joins the main track."""
    track, room = plan.track, plan.band.height() - 2 * CORRIDOR
    frame = _MainFrame(track, MAIN_RADIUS, 0.0)
    free = room - frame.lane_width * (1 + track.closed)
    frame = replace(frame, height=max(free * (0.45 if track.closed else 1.0) - 10, 4.0))
    centres = np.array([track.locate(gate)[0] for gate in gates])
    halves = np.full(len(gates), GATE_WIDTH / 2 / track.length)
    return PartScene(plant, frame, plant.project.layout, Spans(centres, halves))


def _loop_frame(plant: Plant, area: QRectF, is_named: bool) -> LoopFrame:
    if is_named:
        return LoopFrame.fitted(plant, area)
    radius = max(min(area.width(), area.height()) / 2 / 1.14 - RIM / 2, RIM)
    return LoopFrame(loop_path(Shape.CIRCLE, radius, strokes.from_point(area.center())), radius, 0)


def _row_frame(plant: Plant, area: QRectF, is_named: bool) -> RowFrame:
    length = max(area.width() - 2 * RIM, RIM)
    widest = min(LONGEST_HANGING_NAME, area.height() // 20 * 9) * is_named
    frame = RowFrame(row_path(0j, length), min(length, 1.6 * area.height()) / 4, widest)
    below = frame.name_offset + float(plant.names(strokes.SMALL_TEXT_PIXELS, widest).widths.max())
    free = max(area.height() - below - frame.lane_width - RIM / 2, 0.0)
    arch = min(free, 0.4 * length)
    left = complex(area.left() + RIM, area.top() + (free + arch) / 2 + frame.lane_width + 2)
    return replace(frame, track=row_path(left, length), arch=arch)
