"""The tools that lay a track on the floor, and reshape it."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.floor.painter import draw_path
from dcflp_gui.editing import floor_commands
from dcflp_gui.project.floor import changes
from dcflp_gui.project.floor.drawn_track import DrawnTrack, distinct
from dcflp_gui.project.project import Project
from dcflp_gui.views.canvas.floor.tool import REACH, Tool
from dcflp_gui.views.canvas.overlays import Line
from dcflp_gui.views.labels import sentence
from solvers import InputError
from solvers.model.path import TrackPath, Vertex

# The mark at position 0 is held this many pixels inside the track, clear of the corners.
START_OFFSET = 12.0


class DrawTrack(Tool):
    """A loop closes when it is finished. A row stays open, unless it ends on its first corner."""

    hint = (
        "Click each corner · Enter, or the first corner, finishes · Backspace takes one back · "
        "Hold Ctrl not to snap · Esc cancels"
    )
    shows_grid = True
    _corners: tuple[complex, ...] = ()

    def click(self) -> None:
        if self._closes():
            self._finish(closed=True)
        elif not self._corners or self._next() != self._corners[-1]:
            self._corners += (self._next(),)

    def double_click(self) -> None:
        self.confirm()

    def confirm(self) -> None:
        self._finish(closed=self.project.placement.kind.closed)

    def delete(self) -> None:
        self._corners = self._corners[:-1]

    def cancel(self) -> bool:
        corners, self._corners = self._corners, ()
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


class EditCorners(Tool):
    need = "there is no drawn track"
    hint = (
        "Drag a corner, or a leg for a new one · Double-click removes a corner · "
        "Drag the 0 to slide the start · Hold Ctrl not to snap"
    )
    shows_grid = True
    _corners: tuple[Vertex, ...] = ()
    _held = 0
    _start: complex | None = None

    @classmethod
    def applies(cls, project: Project) -> bool:
        return project.floor.track is not None

    @property
    def _track(self) -> DrawnTrack:
        assert self.project.floor.track is not None
        return self.project.floor.track

    def grab(self) -> bool:
        if self._track.closed and self.is_near(self._start_handle(0.0)):
            self._start = self._track.path.point(0.0)
        elif (corner := self._corner_at_pointer()) is not None:
            self._corners, self._held = self._track.corners, corner
        elif split := self._split_at_pointer():
            self._corners, self._held = split
        return bool(self._corners) or self._start is not None

    def drag(self) -> None:
        if self._start is not None:
            path = self._track.path
            self._start = path.point(path.locate(self.snapped())[0])
            return
        corners, held = list(self._corners), self._held
        beside = [corners[(held + step) % len(corners)][0] for step in (-1, 1)]
        corners[held] = self.snapped(beside), corners[held][1]
        self._corners = tuple(corners)

    def drop(self) -> None:
        corners, start = self._corners, self._start
        self.cancel()
        if start is not None:
            floor_commands.change_path(self.document, "Slide the start", start=start)
        else:
            label = "Add a corner" if len(corners) > len(self._track.corners) else "Move a corner"
            floor_commands.change_path(self.document, label, corners=corners)

    def double_click(self) -> None:
        if self._corner_at_pointer() is not None:
            self.delete()
        elif split := self._split_at_pointer():
            floor_commands.change_path(self.document, "Add a corner", corners=split[0])

    def delete(self) -> None:
        if (corner := self._corner_at_pointer()) is not None:
            corners = list(self._track.corners)
            corners[corner - 1] = corners[corner - 1][0], 0.0
            del corners[corner]
            floor_commands.change_path(self.document, "Remove a corner", corners=tuple(corners))

    def cancel(self) -> bool:
        was_busy = bool(self._corners) or self._start is not None
        self._corners, self._start = (), None
        return was_busy

    def paint(self, painter: QPainter) -> None:
        track, palette, corners = self._track, self.palette, self._corners or self._track.corners
        if self._corners and isinstance(shaped := self._shaped(), DrawnTrack):
            width = track.width * self.view.scale
            draw_path(painter, self.view.path(shaped.path), width, palette.selection)
        elif self._corners:
            points = [at for at, _ in (*corners, *corners[: track.closed])]
            painter.setPen(strokes.pen(palette.warning, 2))
            painter.drawPolyline(strokes.polygon(self.view.pixels(points)))
        active = self._held if self._corners else self._corner_at_pointer()
        for index, (at, _) in enumerate(corners):
            self.draw_handle(painter, at, active=index == active)
        if track.closed:
            share = 0.0 if self._start is None else track.path.locate(self._start)[0]
            at = self.view.pixel(self._start_handle(share))
            strokes.fill_with(painter, palette.selection)
            painter.drawEllipse(disc := QRectF(at.real - 8, at.imag - 8, 16, 16))
            painter.setPen(strokes.colour(palette.paper))
            painter.setFont(strokes.font(strokes.SMALL_TEXT_PIXELS, bold=True))
            painter.drawText(disc, Qt.AlignmentFlag.AlignCenter, "0")

    def note(self) -> list[Line]:
        if self._start is not None:
            path = self._track.path
            return [self.length_line("Start at", path.locate(self._start)[0] * path.length)]
        if not self._corners:
            return []
        if isinstance(shaped := self._shaped(), DrawnTrack):
            return [self.length_line("In all", shaped.path.length)]
        return [(sentence(shaped), self.palette.warning)]

    def _shaped(self) -> DrawnTrack | str:
        """The track as the drag has it, or what is wrong with that."""
        try:
            return replace(self._track, corners=self._corners)
        except InputError as error:
            return str(error)

    def _start_handle(self, share: float) -> complex:
        return self._track.path.point(
            share, -self._track.width / 2 - START_OFFSET / self.view.scale
        )

    def _corner_at_pointer(self) -> int | None:
        points = np.array([at for at, _ in self._track.corners])
        nearest = int(np.abs(points - self.pointer).argmin())
        return nearest if self.is_near(complex(points[nearest])) else None

    def _split_at_pointer(self) -> tuple[tuple[Vertex, ...], int] | None:
        """The corners with a new one on the leg under the pointer, and its index."""
        track = self._track
        legs = TrackPath(track.corners, track.closed)
        share, offset = legs.locate(self.pointer)
        if abs(offset) > max(track.width / 2, REACH / self.view.scale) or not 0 < share < 1:
            return None
        leg = int(np.searchsorted(legs.joints, share, side="right")) - 1
        start, end = legs.joints[leg : leg + 2].tolist()
        corners = list(track.corners)
        first = corners[leg][0], legs.part(start, share)[0][1]
        corners[leg : leg + 1] = [first, legs.part(share, end)[0]]
        return tuple(corners), leg + 1
