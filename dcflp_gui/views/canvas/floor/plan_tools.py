"""The tools that work on the hall's drawing: the ruler, scaling the underlay, and obstacles."""

import numpy as np
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.editing import floor_commands
from dcflp_gui.editing.numbers import read_number, write_number
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import number_text, with_unit
from dcflp_gui.views.canvas.floor.tool import Tool
from dcflp_gui.views.canvas.hits import obstacle_at
from dcflp_gui.views.canvas.overlays import Line
from solvers import InputError
from solvers.model.numbers import checked_number
from solvers.model.path import Points


class Ruler(Tool):
    """Nothing snaps: it measures what is there."""

    hint = "Click two points to measure between them · Drag pans · Esc goes back to the machines"
    _ends: tuple[complex, ...] = ()

    def click(self) -> None:
        if len(self._ends) != 1:
            self._ends = (self.pointer,)
        elif self.pointer != self._ends[0]:
            self._ends += (self.pointer,)

    def cancel(self) -> bool:
        ends, self._ends = self._ends, ()
        return len(ends) == 1

    def paint(self, painter: QPainter) -> None:
        if self._ends:
            ends = [*self._ends, self.pointer][:2]
            painter.setPen(strokes.pen(self.palette.selection, 1.6))
            painter.drawPolyline(strokes.polygon(self.view.pixels(ends)))
            for end in ends:
                self.draw_handle(painter, end)

    def note(self) -> list[Line]:
        if not self._ends:
            factor, unit = self.project.floor.own_measure(self.project.settings.length_unit)
            at = factor * self.pointer
            return [(f"x {number_text(at.real)}, y {number_text(at.imag, unit)}", self.palette.ink)]
        start, end = [*self._ends, self.pointer][:2]
        across, up = (number_text(abs(each)) for each in ((end - start).real, (end - start).imag))
        parts = f"{across} across, {up} up or down", self.palette.faint_ink
        return [self.length_line("Distance", abs(end - start)), parts]


class ScaleUnderlay(Ruler):
    need = "open the hall's drawing first"
    hint = "Click two points of the drawing whose distance you know · The wheel zooms · Esc cancels"

    @classmethod
    def applies(cls, project: Project) -> bool:
        return project.floor.underlay is not None

    def click(self) -> None:
        super().click()
        if len(self._ends) == 2:
            measured, unit = abs(self._ends[1] - self._ends[0]), self.project.settings.length_unit
            question = with_unit("True distance between the two", unit)
            answer = write_number(float(f"{measured:.4g}"))
            self.prompt.ask(question, answer, self.pixel, lambda text: self._scale(text, measured))

    def note(self) -> list[Line]:
        steps = ("Click one end of a known distance", "Click its other end")
        return [(text, self.palette.ink) for text in steps[len(self._ends) :][:1]]

    def _scale(self, text: str, measured: float) -> None:
        checked_number("the distance", distance := read_number(text), zero_allowed=False)
        floor_commands.scale_underlay(self.document, distance / measured)
        self.finished()


class DrawObstacles(Tool):
    hint = (
        "Drag a rectangle, or an obstacle to move it · Double-click names it · "
        "Del removes the one under the pointer · Hold Ctrl not to snap"
    )
    shows_grid = True
    _from: complex | None = None
    _held: int | None = None

    def grab(self) -> bool:
        self._from, self._held = self.snapped(), self._pointed_at()
        return True

    def drop(self) -> None:
        points = self._dragged().tolist()
        self.cancel()
        if self._held is not None:
            label = f"Move {self.project.floor.obstacles[self._held].name}"
            floor_commands.change_obstacle(self.document, self._held, label, points=tuple(points))
        elif len(set(points)) < len(points):
            raise InputError("that is smaller than the grid. Zoom in, or hold Ctrl")
        else:
            floor_commands.add_obstacle(self.document, points)

    def double_click(self) -> None:
        if (index := self._pointed_at()) is None:
            return

        def accept(text: str) -> None:
            name = " ".join(text.split())
            floor_commands.change_obstacle(self.document, index, "Rename an obstacle", name=name)

        name = self.project.floor.obstacles[index].name
        self.prompt.ask("Name of the obstacle", name, self.pixel, accept)

    def delete(self) -> None:
        if (index := self._pointed_at()) is not None:
            floor_commands.delete_obstacle(self.document, index)

    def cancel(self) -> bool:
        start, self._from = self._from, None
        return start is not None

    def paint(self, painter: QPainter) -> None:
        obstacles = self.project.floor.obstacles
        index = self._pointed_at() if self._from is None else self._held
        if self._from is None and index is None:
            self.draw_handle(painter, self.snapped(), active=True)
            return
        points = obstacles[index or 0].points if self._from is None else self._dragged()
        shape = strokes.polygon(self.view.pixels(points))
        strokes.stroke_with(painter, self.palette.selection, 2)
        is_line = index is not None and not obstacles[index].closed
        painter.drawPolyline(shape) if is_line else painter.drawPolygon(shape)

    def note(self) -> list[Line]:
        if self._from is None:
            index, obstacles = self._pointed_at(), self.project.floor.obstacles
            return [] if index is None else [(obstacles[index].name, self.palette.ink)]
        way = self.snapped() - self._from
        if self._held is not None:
            return [self.length_line("Moved by", abs(way))]
        return [self.length_line(f"{number_text(abs(way.real))} by", abs(way.imag))]

    def _pointed_at(self) -> int | None:
        return obstacle_at(self.project.floor, self.view, self.pixel)

    def _dragged(self) -> Points:
        assert self._from is not None
        start, end = self._from, self.snapped()
        if self._held is not None:
            return np.array(
                [at + end - start for at in self.project.floor.obstacles[self._held].points]
            )
        return np.array([start, complex(end.real, start.imag), end, complex(start.real, end.imag)])
