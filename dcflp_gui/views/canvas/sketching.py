"""The gestures that draw the plant itself: changing a length, and adding a flow."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.arrows import arrows_between
from dcflp_gui.drawing.geometry import Spans, shorter_way
from dcflp_gui.drawing.plant import Plant
from dcflp_gui.drawing.scene import Scene
from dcflp_gui.editing import commands
from dcflp_gui.project.figures import loaded_travel
from dcflp_gui.project.wording import number_text
from dcflp_gui.views.canvas import overlays
from dcflp_gui.views.canvas.gesture import Gesture
from dcflp_gui.views.canvas.hits import Hit, Part, hit_at, nearest_machine
from dcflp_gui.views.canvas.stage import Stage
from solvers.numbers import LARGEST_NUMBER, SMALLEST_NUMBER

# Lengths snap to a power of ten, the one that gives the machine about this many steps or more.
STEPS_A_MACHINE = 10
# A machine's length goes to infinity as its share of the lap goes to one.
LARGEST_SHARE = 0.95
# An arrow that comes within this many pixels of the lane jumps to the machine there.
SNAP = 20.0


class Resize(Gesture):
    """One edge follows the pointer and the other stays, while the rest of the loop rescales."""

    hint = "Release to keep this length · Esc cancels · L lets you type a length"

    def __init__(self, stage: Stage, point: complex, edge: Hit) -> None:
        super().__init__(stage, point)
        project, self._machine = self.start.plant.project, edge.machine
        self._side = 1 if edge.part is Part.END_EDGE else -1
        self._first_length = self._length = project.machines[edge.machine].length
        self._before = loaded_travel(project, self.start.layout)
        self._dragged = 0.0

    def drag_to(self, point: complex) -> None:
        shares = [self.start.track.locate(each)[0] for each in (self.point, point)]
        self._dragged += self._side * float(shorter_way(shares[1] - shares[0]))
        self.point = point
        length = self._length_wanted()
        if length != self._length:
            self._length = length
            self._show()

    def finish(self) -> None:
        commands.change_length(self.stage.document, self._machine, self._length)

    def note(self) -> list[overlays.Line]:
        plant, loads = self.start.plant, self.start.loads
        length = number_text(self._length, plant.project.settings.length_unit)
        title = f"{plant.project.machines[self._machine].name}: {length}", plant.style.palette.ink
        # Each half of a machine lies on one of the two stretches that meet at its centre.
        place = self.start.order.index(self._machine)
        change = (self._length - self._first_length) * float(loads[place - 1] + loads[place]) / 2
        return [title, *self.cost_lines(self._before, change)]

    def _length_wanted(self) -> float:
        first, lap = self._first_length, float(self.start.plant.project.lengths.sum())
        if first / lap >= LARGEST_SHARE:
            wanted = first + self._dragged * lap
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
        spans = Spans.of(project, project.layout)
        before, after = (
            each.centres[machine] - self._side * each.halves[machine]
            for each in (start.spans, spans)
        )
        self.scene = replace(
            start,
            plant=Plant(project, start.plant.style, start.plant),
            layout=project.layout,
            spans=Spans(spans.centres + before - after, spans.halves, before - after),
        )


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
