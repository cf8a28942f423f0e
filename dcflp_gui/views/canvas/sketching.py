"""The gestures that draw the plant itself: changing a length, and adding a flow."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.arrows import arrows_between
from dcflp_gui.drawing.geometry import Spans
from dcflp_gui.drawing.plant import Plant
from dcflp_gui.drawing.scene import Scene
from dcflp_gui.editing import commands
from dcflp_gui.project.moves import move_type
from dcflp_gui.project.moves.rating import rating
from dcflp_gui.project.wording import number_text
from dcflp_gui.views.canvas import overlays
from dcflp_gui.views.canvas.gesture import Gesture
from dcflp_gui.views.canvas.hits import Hit, Part, hit_at, nearest_machine
from dcflp_gui.views.canvas.stage import Stage
from solvers.model.numbers import LARGEST_NUMBER, SMALLEST_NUMBER

# Lengths snap to a power of ten, the one that gives the machine about this many steps or more.
STEPS_A_MACHINE = 10
# A machine's length goes to infinity as its share of the lap goes to one.
LARGEST_SHARE = 0.95
# An arrow that comes within this many pixels of the lane jumps to the machine there.
SNAP = 20.0


class Resize(Gesture):
    """One edge follows the pointer and the other stays, while the rest of a packed track rescales.

    On a station it is the centre that stays.
    """

    hint = "Release to keep this length · Esc cancels · L lets you type a length"

    def __init__(self, stage: Stage, point: complex, edge: Hit) -> None:
        super().__init__(stage, point)
        project, self._machine = self.start.plant.project, edge.machine
        self._side = 1 if edge.part is Part.END_EDGE else -1
        self._first_length = self._length = project.machines[edge.machine].length
        self._before = self._after = rating(project, self.start.layout)
        self._slides = move_type(project).is_stepless
        self._dragged = 0.0

    def drag_to(self, point: complex) -> None:
        shares = [self.start.track.locate(each)[0] for each in (self.point, point)]
        self._dragged += self._side * float(self.start.track.shorter(shares[1] - shares[0]))
        self.point = point
        length = self._length_wanted()
        if length != self._length:
            self._length = length
            self._show()

    def finish(self) -> None:
        if self._length != self._first_length:
            document, layout = self.stage.document, self.scene.layout
            commands.resize_machine(document, self._machine, self._length, layout)

    def note(self) -> list[overlays.Line]:
        plant = self.start.plant
        length = number_text(self._length, plant.project.settings.length_unit)
        title = f"{plant.project.machines[self._machine].name}: {length}", plant.style.palette.ink
        return [title, *self.figure_lines(self._before, self._after)]

    def _length_wanted(self) -> float:
        first, placement = self._first_length, self.start.plant.project.placement
        lap = placement.length
        if placement.has_positions or first / lap >= LARGEST_SHARE:
            both_edges = placement.has_positions and not self._slides
            wanted = first + self._dragged * lap * (2 if both_edges else 1)
        else:
            share = min(first / lap + self._dragged, LARGEST_SHARE)
            wanted = (lap - first) * share / (1 - share)
        digits = -math.floor(math.log10(first / STEPS_A_MACHINE))
        if abs(wanted - first) < 10.0**-digits / 2:
            return first
        return min(max(round(wanted, digits), 10.0**-digits, SMALLEST_NUMBER), LARGEST_NUMBER)

    def _show(self) -> None:
        start, machine = self.start, self._machine
        machines = list(start.plant.project.machines)
        machines[machine] = replace(machines[machine], length=self._length)
        project = replace(start.plant.project, machines=tuple(machines))
        positions = start.layout.positions.copy()
        positions[machine] += self._slides * self._side * (self._length - self._first_length) / 2
        layout = project.placement.layout(start.order, positions[start.layout.machines])
        plant = Plant(project, start.plant.style, start.plant)
        self.scene = Scene.of(plant, start.frame, layout, start.selected)
        self._after = rating(project, layout)
        if start.track.closed and not project.placement.has_positions:
            spans = self.scene.spans
            before, after = (
                float(each.centres[machine] - self._side * each.halves[machine])
                for each in (start.spans, spans)
            )
            turn = before - after
            self.scene = replace(self.scene, spans=Spans(spans.centres + turn, spans.halves, turn))


class Connect(Gesture):
    """An arrow follows the pointer. Released on another machine, it asks for the flow."""

    hint = "Release on the machine that the flow goes to · Esc cancels"

    def __init__(
        self, stage: Stage, point: complex, source: int, ask: Callable[[int, int], None]
    ) -> None:
        super().__init__(stage, point)
        self._source, self._ask = source, ask
        self._target: int | None = None

    def drag_to(self, point: complex) -> None:
        self.point, hit = point, hit_at(self.start, point)
        share, offset = self.start.track.locate(point)
        near = self.start.frame.lane_inside - SNAP <= offset <= self.start.frame.name_offset
        target = hit.machine if hit.is_machine else nearest_machine(self.start, share)
        self._target = target if (near or hit.is_machine) and target != self._source else None

    def finish(self) -> None:
        if self._target is not None:
            self._ask(self._source, self._target)

    def paint(self, painter: QPainter, shown: Scene) -> None:
        ink, normals = shown.plant.style.palette.outgoing, shown.track.normals(shown.spans.centres)
        start, tip = shown.lane_point(self._source), self.point
        leaving = -complex(normals[self._source])
        arriving = (start - tip) / (abs(start - tip) or 1.0)
        overlays.draw_outline(painter, shown, self._source, ink)
        if self._target is not None:
            overlays.draw_outline(painter, shown, self._target, ink)
            tip, arriving = shown.lane_point(self._target), -complex(normals[self._target])
        parts = (start, leaving, tip, arriving, 0.35 * abs(tip - start), 4.0)
        arrow = arrows_between(*(np.array([part]) for part in parts))
        strokes.draw_arrow(painter, arrow.curves[0].tolist(), arrow.heads[0], strokes.pen(ink, 4))

    def note(self) -> list[overlays.Line]:
        names, palette = self.start.plant.project.names, self.start.plant.style.palette
        target = "…" if self._target is None else names[self._target]
        return [(f"Flow from {names[self._source]} to {target}", palette.ink)]
