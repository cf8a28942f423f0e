"""What all tools of the floor share: where the pointer is, and snapping it."""

from collections.abc import Callable, Sequence
from typing import ClassVar

import numpy as np
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.floor.painter import grid_step
from dcflp_gui.drawing.floor.view import FloorView
from dcflp_gui.drawing.palette import Palette
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import number_text
from dcflp_gui.views.canvas.overlays import Line
from dcflp_gui.views.canvas.prompt import Prompt
from dcflp_gui.views.canvas.stage import Stage
from solvers.model.numbers import without_noise

# In pixels: how near the pointer must come to take hold of something, or to be drawn into line.
REACH = 9.0
HANDLE = 4.5
ARROWS, _ARROWHEAD = 12, np.array([-4 - 5j, 4, -4 + 5j])


class Tool:
    """A floor tool. It edits only at the end of a gesture, and refuses by raising `InputError`.

    The pointer is at `pixel`. While Ctrl is held it `is_free`, and nothing snaps; while Shift is,
    it `is_shifted`. A tool that has done its job calls `finished`. This one does nothing, so that
    each drag pans.
    """

    hint = "Drag to pan · The wheel zooms · The next step is on the Floor page"
    # Why the tool cannot be used, where it does not apply.
    need: ClassVar[str] = ""
    shows_grid: ClassVar[bool] = False
    needs_floor: ClassVar[bool] = True

    def __init__(self, stage: Stage, prompt: Prompt, finished: Callable[[], None]) -> None:
        self.stage, self.document = stage, stage.document
        self.prompt, self.finished = prompt, finished
        self.pixel = 0j
        self.is_free = self.is_shifted = False

    @classmethod
    def applies(cls, project: Project) -> bool:
        return True

    @property
    def project(self) -> Project:
        return self.document.project

    @property
    def view(self) -> FloorView:
        return self.stage.floor_view

    @property
    def palette(self) -> Palette:
        return self.stage.plant.style.palette

    @property
    def pointer(self) -> complex:
        """The point of the floor under the pointer."""
        return self.view.point(self.pixel)

    def grab(self) -> bool:
        """A drag begins at the pointer. Returns whether the tool takes it; else the view pans."""
        return False

    def drag(self) -> None:
        """The pointer has moved, in a drag that the tool has taken."""

    def drop(self) -> None:
        """Handle the end of a drag."""

    def click(self) -> None:
        """The button was pressed and released on the spot."""

    def double_click(self) -> None:
        """Handle a double click, which always follows a `click`."""

    def confirm(self) -> None:
        """Enter."""

    def delete(self) -> None:
        """Del or Backspace."""

    def cancel(self) -> bool:
        """Drop the gesture that is under way. Returns whether there was one."""
        return False

    def paint(self, painter: QPainter) -> None:
        """Add marks to the picture. On a track with no machines yet, they show its direction."""
        if (track := self.project.floor.track) is not None and not self.stage.order:
            path, shares = self.view.path(track.path), (np.arange(ARROWS) + 0.5) / ARROWS
            strokes.stroke_with(painter, self.palette.selection, 2)
            for at, heading in zip(path.points(shares), path.headings(shares), strict=True):
                painter.drawPolyline(strokes.polygon(at + heading * _ARROWHEAD))

    def note(self) -> list[Line]:
        """What to say beside the pointer."""
        return []

    def is_near(self, point: complex) -> bool:
        return abs(point - self.pointer) * self.view.scale <= REACH

    def length_line(self, words: str, length: float) -> Line:
        return f"{words} {number_text(length, self.project.settings.length_unit)}", self.palette.ink

    def snapped(self, anchors: Sequence[complex] = (), heading: complex = 1) -> complex:
        """The pointer on the grid; or level with one of the `anchors`, or plumb above it.

        A slanting `heading`, that of the leg up to the first anchor, gives right angles as well.
        """
        if self.is_free:
            return self.pointer
        point, reach = self.pointer, REACH / self.view.scale
        step = grid_step(self.project.floor, self.view)
        if anchors and abs(heading.real * heading.imag) > 1e-9:
            for way in (heading, 1j * heading):
                if abs((local := (point - anchors[0]) / way).imag) <= reach:
                    return anchors[0] + way * round(local.real / step) * step

        def coordinate(own: float, others: list[float]) -> float:
            nearest = min(others, key=lambda each: abs(each - own), default=np.inf)
            return (
                nearest if abs(nearest - own) <= reach else without_noise(round(own / step) * step)
            )

        across = coordinate(point.real, [each.real for each in anchors])
        return complex(across, coordinate(point.imag, [each.imag for each in anchors]))

    def draw_handle(self, painter: QPainter, point: complex, *, active: bool = False) -> None:
        palette = self.palette
        painter.setPen(strokes.pen(palette.selection, 1.6))
        painter.setBrush(strokes.colour(palette.selection if active else palette.paper))
        painter.drawEllipse(strokes.to_point(self.view.pixel(point)), HANDLE, HANDLE)
