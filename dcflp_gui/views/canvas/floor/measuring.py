"""The tools that take two points: the ruler, and scaling the underlay."""

from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.editing import floor_commands
from dcflp_gui.editing.numbers import read_number, write_number
from dcflp_gui.project.parts import check_number
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import number_text
from dcflp_gui.views.canvas.floor.tool import Tool
from dcflp_gui.views.canvas.overlays import Line
from dcflp_gui.views.canvas.prompt import Prompt
from dcflp_gui.views.canvas.stage import Stage


class Ruler(Tool):
    """Nothing snaps: it measures what is there."""

    hint = "Click two points to measure between them · Drag pans · Esc goes back to the machines"

    def __init__(self, stage: Stage, prompt: Prompt) -> None:
        super().__init__(stage, prompt)
        self._ends: list[complex] = []

    def click(self) -> None:
        if len(self._ends) != 1:
            self._ends = [self.pointer]
        elif self.pointer != self._ends[0]:
            self._ends.append(self.pointer)

    def cancel(self) -> bool:
        ends, self._ends = self._ends, []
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
    hint = "Click two points of the plan whose distance you know · The wheel zooms · Esc cancels"

    @classmethod
    def applies(cls, project: Project) -> bool:
        return project.floor.underlay is not None

    def click(self) -> None:
        super().click()
        if len(self._ends) == 2:
            measured, unit = abs(self._ends[1] - self._ends[0]), self.project.settings.length_unit
            near = strokes.to_point(self.view.pixel(self.pointer)).toPoint()
            question = f"True distance between the two{unit and f' ({unit})'}"
            answer = write_number(float(f"{measured:.4g}"))
            self.prompt.ask(question, answer, near, lambda text: self._scale(text, measured))

    def note(self) -> list[Line]:
        steps = ("Click one end of a known distance", "Click its other end")
        return [(text, self.palette.ink) for text in steps[len(self._ends) :][:1]]

    def _scale(self, text: str, measured: float) -> None:
        check_number("the distance", distance := read_number(text), zero_allowed=False)
        floor_commands.scale_underlay(self.document, distance / measured)
        self.finished()
