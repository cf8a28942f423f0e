"""The tool for obstacles, such as columns and doors."""

import numpy as np
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.editing import floor_commands
from dcflp_gui.project.path import Points
from dcflp_gui.project.wording import number_text
from dcflp_gui.views.canvas.floor.tool import Tool
from dcflp_gui.views.canvas.hits import obstacle_at
from dcflp_gui.views.canvas.overlays import Line
from dcflp_gui.views.canvas.prompt import Prompt
from dcflp_gui.views.canvas.stage import Stage
from solvers import InputError


class DrawObstacles(Tool):
    hint = (
        "Drag a rectangle, or an obstacle to move it · Double-click names it · "
        "Del removes the one under the pointer · Hold Ctrl not to snap"
    )
    shows_grid = True

    def __init__(self, stage: Stage, prompt: Prompt) -> None:
        super().__init__(stage, prompt)
        self._from: complex | None = None
        self._held: int | None = None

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

        near = strokes.to_point(self.view.pixel(self.pointer)).toPoint()
        self.prompt.ask(
            "Name of the obstacle", self.project.floor.obstacles[index].name, near, accept
        )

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
            index = self._pointed_at()
            return (
                []
                if index is None
                else [(self.project.floor.obstacles[index].name, self.palette.ink)]
            )
        way = self.snapped() - self._from
        if self._held is not None:
            return [self.length_line("Moved by", abs(way))]
        return [self.length_line(f"{number_text(abs(way.real))} by", abs(way.imag))]

    def _pointed_at(self) -> int | None:
        return obstacle_at(self.project.floor, self.view, self.view.pixel(self.pointer))

    def _dragged(self) -> Points:
        assert self._from is not None
        start, end = self._from, self.snapped()
        if self._held is not None:
            return np.array(
                [at + end - start for at in self.project.floor.obstacles[self._held].points]
            )
        return np.array([start, complex(end.real, start.imag), end, complex(start.real, end.imag)])
