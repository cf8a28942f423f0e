"""What all gestures share, and the two that change only the view or the selection."""

from dataclasses import replace
from functools import cached_property

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.palette import Palette
from dcflp_gui.drawing.scene import Scene
from dcflp_gui.project.comparison import Change
from dcflp_gui.project.moves.rating import Rating, difference
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import percent_text
from dcflp_gui.views.canvas import texts
from dcflp_gui.views.canvas.overlays import Line
from dcflp_gui.views.canvas.stage import Stage


class Gesture:
    """Lasts from press to release. It changes the document only in `finish`, so it can be dropped.

    `scene` is what to draw meanwhile. `start` is the scene in which it began: a run may put other
    layouts on the stage, but not under the user's hand.
    """

    hint = ""

    def __init__(self, stage: Stage, point: complex) -> None:
        self.stage = stage
        self.start = self.scene = stage.scene
        self.point = point

    def drag_to(self, point: complex) -> None:
        self.point = point

    def finish(self) -> None:
        """Make the gesture's one undo step, if it has one."""

    def reframe(self) -> None:
        """Follow the stage through a zoom, a pan or a resize."""
        frame = self.stage.scene.frame
        if frame != self.start.frame:
            self.start, self.scene = (
                replace(each, frame=frame) for each in (self.start, self.scene)
            )

    def paint(self, painter: QPainter, shown: Scene) -> None:
        """Add marks to the picture."""

    def note(self) -> list[Line]:
        """What to say beside the pointer."""
        return []

    @property
    def is_working(self) -> bool:
        """Whether `work` has more to do."""
        return False

    def work(self) -> None:
        """Go on for a moment with what takes too long for one frame."""

    def figure_lines(self, before: Rating, after: Rating) -> list[Line]:
        """The figures of `scene`, their change, and what is wrong with it."""
        project, palette = self.scene.plant.project, self.scene.plant.style.palette
        lines = change_lines(project, palette, before, after)
        further = self._further_driving() if difference(after.travel, before.travel) < 0 else []
        return [
            *lines,
            *((line, palette.warning) for line in (*further, *texts.fault_lines(self.scene))),
        ]

    def _further_driving(self) -> list[str]:
        driven = Change(self._driven_before, _driven(self.scene))
        return [f"Vehicles drive {percent_text(driven.share)} further"] if driven.saved < 0 else []

    @cached_property
    def _driven_before(self) -> float:
        return _driven(self.start)


def change_lines(project: Project, palette: Palette, before: Rating, after: Rating) -> list[Line]:
    """Each figure that counts, and below it its change."""
    lines: list[Line] = []
    for figure, words, change in texts.figures_shown(project, before, after):
        ink = palette.gain if change < 0 else palette.warning if change else palette.faint_ink
        lines += [(figure, palette.ink), (words, ink)]
    return lines


def _driven(scene: Scene) -> float:
    return scene.plant.project.evaluate(scene.layout).driven


class Pan(Gesture):
    hint = "The wheel zooms · 0 fits the track into the view · Shift+drag selects with a box"

    def drag_to(self, point: complex) -> None:
        self.stage.pan(point - self.point)
        self.point = point


class BoxSelect(Gesture):
    hint = "Release to select the machines whose centres are in the box · Esc cancels"

    def __init__(self, stage: Stage, point: complex) -> None:
        super().__init__(stage, point)
        self._corner = point
        self._caught: list[int] = []

    def drag_to(self, point: complex) -> None:
        self.point, start = point, self.start
        box = self._box()
        self._caught = [
            each for each in start.order if box.contains(strokes.to_point(start.middles[each]))
        ]
        selected = start.selected.union(self._caught)
        if selected != self.scene.selected:
            self.scene = replace(start, selected=selected)

    def finish(self) -> None:
        self.stage.document.select([*self.stage.document.selection, *self._caught])

    def paint(self, painter: QPainter, shown: Scene) -> None:
        ink = shown.plant.style.palette.selection
        painter.setPen(strokes.pen(ink))
        painter.setBrush(strokes.colour(ink, 0.12))
        painter.drawRect(self._box())

    def _box(self) -> QRectF:
        return QRectF(strokes.to_point(self._corner), strokes.to_point(self.point)).normalized()
