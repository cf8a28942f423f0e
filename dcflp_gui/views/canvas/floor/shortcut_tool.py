"""The tool that draws a shortcut, on a floor or across the loop's picture."""

from dataclasses import replace

import numpy as np
from PySide6.QtGui import QPainter

from dcflp_gui.drawing.floor.painter import draw_path
from dcflp_gui.editing import layout_commands
from dcflp_gui.editing.numbers import read_number, write_number
from dcflp_gui.project.project import Project
from dcflp_gui.project.shortcuts import line_length, takes_shortcuts, way_back
from dcflp_gui.project.units import round_length
from dcflp_gui.project.wording import with_unit
from dcflp_gui.views.canvas.floor.tool import REACH, Tool
from dcflp_gui.views.canvas.overlays import Line
from solvers import InputError, Shortcut
from solvers.model.numbers import without_noise
from solvers.model.path import TrackPath

# Positions are round numbers, about this many pixels apart.
STEP_PIXELS = 4.0


class DrawShortcut(Tool):
    """On a floor, clicks between its ends are bends. With no floor, it asks for the length."""

    need = "shortcuts need a one-way loop with a length, and machines on it"
    hint = (
        "Click the track where the shortcut starts, and where it ends · "
        "Hold Shift at the end for both ways · Hold Ctrl not to snap · Esc cancels"
    )
    needs_floor = False
    _start: float | None = None
    _bends: tuple[complex, ...] = ()

    @classmethod
    def applies(cls, project: Project) -> bool:
        awaits_track = project.floor.underlay is not None and project.floor_path is None
        return takes_shortcuts(project) and bool(project.machines) and not awaits_track

    def click(self) -> None:
        position = self._position()
        if position is None and (self._start is None or self.project.floor_path is None):
            raise InputError("a shortcut runs from track to track: click on the track")
        if position is None:
            self._bends += (self._next_bend(),)
        elif self._start is None:
            self._start = position
        elif (shortcut := self._ending_at(position)) is not None:
            self._finish(shortcut)

    def grab(self) -> bool:
        if self._start is None:
            self._start = self._position()
        return self._start is not None

    def drop(self) -> None:
        self.click()

    def delete(self) -> None:
        self._bends = self._bends[:-1]

    def cancel(self) -> bool:
        start, self._start, self._bends = self._start, None, ()
        return start is not None

    def paint(self, painter: QPainter) -> None:
        scene, position = self.stage.scene, self._position()
        if (line := self._line_so_far()) is not None:
            draw_path(painter, line, scene.frame.lane_width, self.palette.selection)
        for end in (each for each in (self._start, position) if each is not None):
            self.draw_handle(painter, self.view.point(complex(scene.lane_points(end))), active=True)

    def note(self) -> list[Line]:
        if (position := self._position()) is None:
            return []
        if (shortcut := self._ending_at(position)) is None:
            return [self.length_line("From", position)]
        lines = [self.length_line("Both ways, to" if self.is_shifted else "To", position)]
        if self.project.floor_path is not None:
            lines.append(self.length_line("Length", shortcut.length))
        return lines

    def _finish(self, shortcut: Shortcut) -> None:
        is_two_way = self.is_shifted

        def add(length: float) -> None:
            there = replace(shortcut, length=length)
            added = [there, way_back(there)] if is_two_way else [there]
            layout_commands.add_shortcuts(self.document, added, "Draw a shortcut")

        if self.project.floor_path is None:
            self.prompt.ask(
                with_unit("Length of the shortcut", self.project.settings.length_unit),
                write_number(float(f"{shortcut.length:.3g}")),
                self.pixel,
                lambda text: add(read_number(text)),
            )
        else:
            add(shortcut.length)
        self.finished()

    def _position(self) -> float | None:
        """The pointer's position. It snaps to feed points, to junctions, and square across."""
        scene, pixel, lap = self.stage.scene, self.pixel, self.stage.scene.length
        beside = abs(scene.track.locate(pixel)[1] - scene.frame.lane_middle)
        if beside > scene.frame.lane_width / 2 + REACH:
            return None
        placement = self.project.placement
        marks = np.append(placement.ways.junctions, placement.feed_points(scene.layout)).tolist()
        if self._start is not None and self.project.floor_path is not None:
            heading, last = complex(scene.headings(scene.position_at(pixel))), self._pixels()[-1]
            marks.append(
                round(scene.position_at(pixel + heading * ((last - pixel) / heading).real), 6)
            )
        misses = np.abs(scene.lane_points(marks) - scene.lane_points(scene.position_at(pixel)))
        if not self.is_free and misses.min() <= REACH:
            return float(marks[int(misses.argmin())])
        step = round_length((1 if self.is_free else STEP_PIXELS) * lap / scene.track.length)
        position = without_noise(round(scene.position_at(pixel) / step) * step)
        return position if position < lap else 0.0

    def _ending_at(self, position: float) -> Shortcut | None:
        """The shortcut as it has been drawn so far, with the length of its line."""
        if self._start is None or self._start == position:
            return None
        shortcut = Shortcut(self._start, position, 1.0, tuple(dict.fromkeys(self._bends)))
        return replace(shortcut, length=line_length(self.project, shortcut))

    def _next_bend(self) -> complex:
        return self.snapped([self.view.point(self._pixels()[-1])])

    def _pixels(self) -> list[complex]:
        """Its start and its bends."""
        assert self._start is not None
        start = complex(self.stage.scene.lane_points(self._start))
        return [start, *map(self.view.pixel, self._bends)]

    def _line_so_far(self) -> TrackPath | None:
        if self._start is None:
            return None
        if (position := self._position()) is not None:
            shortcut = self._ending_at(position)
            return None if shortcut is None else self.stage.scene.shortcut_line(shortcut)
        end = self.pointer if self.project.floor_path is None else self._next_bend()
        pixels = dict.fromkeys([*self._pixels(), self.view.pixel(end)])
        return TrackPath(tuple((at, 0.0) for at in pixels), False) if len(pixels) > 1 else None
