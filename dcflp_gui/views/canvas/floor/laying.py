"""The tools that lay a new track: clicking its corners, or picking a line of the drawing."""

import numpy as np
from PySide6.QtGui import QPainter

from dcflp_gui.drawing.floor.ground import draw_path
from dcflp_gui.editing import floor_commands
from dcflp_gui.project.floor import changes
from dcflp_gui.project.floor.drawn_track import distinct
from dcflp_gui.project.floor.underlay import Polyline
from dcflp_gui.project.path import TrackPath, Vertex
from dcflp_gui.project.project import Project
from dcflp_gui.views.canvas.floor.tool import REACH, Tool
from dcflp_gui.views.canvas.overlays import Line
from dcflp_gui.views.canvas.prompt import Prompt
from dcflp_gui.views.canvas.stage import Stage


class DrawTrack(Tool):
    """A loop closes when it is finished. A row stays open, unless it ends on its first corner."""

    hint = (
        "Click each corner · Enter, or the first corner, finishes · Backspace takes one back · "
        "Hold Ctrl not to snap · Esc cancels"
    )
    shows_grid = True

    def __init__(self, stage: Stage, prompt: Prompt) -> None:
        super().__init__(stage, prompt)
        self._corners: list[complex] = []

    def click(self) -> None:
        if self._closes():
            self._finish(closed=True)
        elif not self._corners or self._next() != self._corners[-1]:
            self._corners.append(self._next())

    def double_click(self) -> None:
        self.confirm()

    def confirm(self) -> None:
        self._finish(closed=self.project.placement.kind.closed)

    def delete(self) -> None:
        del self._corners[-1:]

    def cancel(self) -> bool:
        corners, self._corners = self._corners, []
        return bool(corners)

    def paint(self, painter: QPainter) -> None:
        if (path := self._so_far()) is not None:
            draw_path(painter, self.view.path(path), 0.0, self.palette.selection)
        for corner in self._corners:
            self.draw_handle(painter, corner)
        self.draw_handle(painter, self._next(), active=True)

    def note(self) -> list[Line]:
        if (path := self._so_far()) is None:
            return []
        words, _ = self.length_line("Machines need", float(self.project.lengths.sum()))
        return [
            self.length_line("This leg", abs(self._next() - self._corners[-1])),
            self.length_line("In all", path.length),
            (words, self.palette.faint_ink),
        ]

    def _closes(self) -> bool:
        """The first corner went to the grid, so it may be out of reach of where it was clicked."""
        corners = self._corners
        return len(corners) > 2 and (self.is_near(corners[0]) or self._snapped() == corners[0])

    def _next(self) -> complex:
        return self._corners[0] if self._closes() else self._snapped()

    def _snapped(self) -> complex:
        corners = self._corners
        leg = corners[-1] - corners[-2] if len(corners) > 1 else 1
        return self.snapped([*corners[-1:], *corners[:1]], leg / abs(leg))

    def _so_far(self) -> TrackPath | None:
        corners, closed = distinct([(at, 0.0) for at in (*self._corners, self._next())])
        return TrackPath(corners, closed) if len(corners) > 1 else None

    def _finish(self, *, closed: bool) -> None:
        corners: list[Vertex] = [(at, 0.0) for at in self._corners]
        drawn = changes.drawn_through(self.project, corners, closed=closed)
        floor_commands.lay_track(self.document, drawn, "Draw the track")
        self.finished()


class PickTrack(Tool):
    hint = "Click the line of the drawing that the track follows · Esc cancels"

    def __init__(self, stage: Stage, prompt: Prompt) -> None:
        super().__init__(stage, prompt)
        self._paths: dict[int, TrackPath | None] = {}

    @classmethod
    def applies(cls, project: Project) -> bool:
        underlay = project.floor.underlay
        return bool(underlay and underlay.drawing and underlay.drawing.polylines)

    def cancel(self) -> bool:
        self._paths.clear()
        return False

    def click(self) -> None:
        if (found := self._pointed_at()) and (underlay := self.project.floor.underlay):
            drawn = changes.drawn_along(self.project, found[0], underlay.scale)
            floor_commands.lay_track(self.document, drawn, "Pick the track")
            self.finished()

    def paint(self, painter: QPainter) -> None:
        if found := self._pointed_at():
            draw_path(painter, self.view.path(found[1]), 8.0, self.palette.selection)

    def note(self) -> list[Line]:
        if not (found := self._pointed_at()):
            return []
        polyline, path = found
        shape = "Closed," if path.closed else "Open,"
        return [(f"Layer {polyline.layer}", self.palette.ink), self.length_line(shape, path.length)]

    def _pointed_at(self) -> tuple[Polyline, TrackPath] | None:
        underlay = self.project.floor.underlay
        assert underlay is not None and underlay.drawing is not None
        reach, best = REACH / self.view.scale, None
        for index, polyline in enumerate(underlay.drawing.polylines):
            if index not in self._paths:
                corners, meet = distinct([(underlay.scale * at, b) for at, b in polyline.corners])
                is_line = len(corners) > 1
                self._paths[index] = (
                    TrackPath(corners, polyline.closed or meet) if is_line else None
                )
            path = self._paths[index]
            if path is None or polyline.layer in underlay.hidden_layers:
                continue
            beyond = np.array([path.box[0] - self.pointer, self.pointer - path.box[1]])
            if max(beyond.real.max(), beyond.imag.max()) <= reach:
                share = min(max(path.locate(self.pointer)[0], 0.0), 1.0)
                if (miss := abs(path.point(share) - self.pointer)) <= reach:
                    reach, best = miss, (polyline, path)
        return best
