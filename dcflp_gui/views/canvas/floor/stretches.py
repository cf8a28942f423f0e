"""The tools that are dragged along the track: blocked stretches and stations."""

from dataclasses import replace

import numpy as np
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.geometry import Spans, signs
from dcflp_gui.editing import commands, floor_commands
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_settings import with_ends
from dcflp_gui.project.units import round_length
from dcflp_gui.project.wording import number_text
from dcflp_gui.views.canvas.floor.tool import REACH, Tool
from dcflp_gui.views.canvas.overlays import Line
from solvers.model.numbers import without_noise
from solvers.model.path import TrackPath
from solvers.model.track import INSIDE, SIDES, Stretch

# The track is taken hold of from this many pixels beside it, where its marks are.
BESIDE = 22.0
# Positions are round numbers, about this many pixels apart.
STEP_PIXELS = 6.0


class _AlongTrack(Tool):
    """A drag runs from `_anchor` to `_reached`, which on a loop may be beyond either end."""

    _anchor: float | None = None
    _reached = 0.0

    @classmethod
    def applies(cls, project: Project) -> bool:
        return project.floor_path is not None

    @property
    def _path(self) -> TrackPath:
        assert self.project.floor_path is not None
        return self.project.floor_path

    @property
    def _length(self) -> float:
        return self.project.placement.length

    def drag(self) -> None:
        self._reached += self._way(self._reached, self._position())

    def cancel(self) -> bool:
        anchor, self._anchor = self._anchor, None
        return anchor is not None

    def paint(self, painter: QPainter) -> None:
        if self._anchor is not None:
            shares = np.linspace(self._anchor, self._reached, 200) / self._length
            painter.setPen(strokes.pen(self.palette.selection, 12, 0.5))
            painter.drawPolyline(strokes.polygon(self.view.pixels(self._path.points(shares))))
        if self._anchor is not None or self._is_on_track():
            self.draw_handle(
                painter, self._path.point(self._position() / self._length), active=True
            )

    def note(self) -> list[Line]:
        if self._anchor is None:
            return [self.length_line("At", self._position())] if self._is_on_track() else []
        start, end = self._stretch()
        return [
            self.length_line(f"From {number_text(start)} to", end),
            self.length_line("Length", abs(self._reached - self._anchor)),
        ]

    def _is_on_track(self) -> bool:
        return self._pixels_beside() <= BESIDE

    def _pixels_beside(self) -> float:
        assert self.project.floor.track is not None
        beside = abs(self._path.locate(self.pointer)[1]) - self.project.floor.track.width / 2
        return beside * self.view.scale

    def _side(self) -> str:
        """The side of the track on which the pointer is, if both are in use."""
        is_inside = self._path.locate(self.pointer)[1] < 0
        return SIDES[is_inside] if self.project.placement.has_both_sides else ""

    def _position(self) -> float:
        position = self._path.locate(self.pointer)[0] * self._length
        step = round_length((1 if self.is_free else STEP_PIXELS) / self.view.scale)
        return self._on_track(round(position / step) * step)

    def _on_track(self, position: float) -> float:
        if self._path.closed:
            return without_noise(round(position % self._length, 9)) % self._length
        return without_noise(min(max(position, 0.0), self._length))

    def _way(self, start: float, end: float) -> float:
        return float(self._path.shorter((end - start) / self._length)) * self._length

    def _stretch(self) -> tuple[float, float]:
        assert self._anchor is not None
        start, end = sorted((self._anchor, self._reached))
        return self._on_track(start), self._on_track(end)

    def _span_at_pointer(self, spans: Spans) -> int | None:
        if not len(spans.centres) or not self._is_on_track():
            return None
        ways = np.abs(self._path.shorter(spans.centres - self._path.locate(self.pointer)[0]))
        misses = (ways - spans.halves) * self._length * self.view.scale
        if side := self._side():
            misses[spans.sides == -signs(side == INSIDE)] = np.inf
        return int(misses.argmin()) if misses.min() <= REACH / 2 else None


class BlockStretch(_AlongTrack):
    need = "only free track on a floor is blocked here"
    hint = "Drag along the track to block it · Drag an end to change it · Double-click frees it"
    _held: Stretch = (0.0, 0.0)

    @classmethod
    def applies(cls, project: Project) -> bool:
        return super().applies(project) and project.track.is_free

    def grab(self) -> bool:
        if not self._is_on_track():
            return False
        self._anchor = self._reached = here = self._position()
        # A drag that begins beside the track blocks only that side.
        side = self._side() if self._pixels_beside() > 0 else ""
        self._held = (here, here, side) if side else (here, here)
        for stretch in self.project.placement.track.blocked:
            if self._side() and stretch[2:] not in ((), (self._side(),)):
                continue
            start, end = stretch[:2]
            size = end - start + self._length * (end < start)
            for held, anchor in ((start, start + size), (end, end - size)):
                if abs(self._way(held, here)) * self.view.scale <= REACH / 2:
                    self._held = stretch
                    self._anchor, self._reached = anchor, held
                    return True
        return True

    def drop(self) -> None:
        start, end = self._stretch()
        self.cancel()
        new = [] if start == end else [with_ends(self._held, start, end)]
        others = [each for each in self.project.placement.track.blocked if each != self._held]
        self._store([*others, *new], "Block a stretch")

    def double_click(self) -> None:
        self.delete()

    def delete(self) -> None:
        if (index := self._span_at_pointer(self.stage.plant.blocked)) is not None:
            blocked = list(self.project.placement.track.blocked)
            del blocked[index]
            self._store(blocked, "Free a stretch")

    def _store(self, blocked: list[Stretch], label: str) -> None:
        track = replace(self.project.track, blocked=tuple(sorted(blocked)))
        commands.change_track(self.document, track, label)


class PlaceStations(_AlongTrack):
    need = "no drawn track is in use"
    hint = (
        "Click for a station, or drag along the track for one of that length · "
        "Drag a station to move it · Del removes the one under the pointer"
    )
    _held: int | None = None

    def click(self) -> None:
        if self._is_on_track() and self._station_at_pointer() is None:
            position, side = self._position(), self._side()
            floor_commands.set_station(self.document, None, position=position, side=side)

    def grab(self) -> bool:
        if self._is_on_track():
            self._held = self._station_at_pointer()
            self._anchor = self._reached = self._position()
        return self._anchor is not None

    def drop(self) -> None:
        assert self._anchor is not None
        way, middle = self._reached - self._anchor, (self._anchor + self._reached) / 2
        self.cancel()
        if self._held is not None:
            position = self.project.placement.track.stations[self._held].position + way
            floor_commands.set_station(self.document, self._held, position=self._on_track(position))
        else:
            size = without_noise(round(abs(way), 9)) or None
            position = self._on_track(middle)
            floor_commands.set_station(
                self.document, None, position=position, max_length=size, side=self._side()
            )

    def delete(self) -> None:
        if (index := self._station_at_pointer()) is not None:
            floor_commands.set_station(self.document, index)

    def _station_at_pointer(self) -> int | None:
        return self._span_at_pointer(self.stage.plant.stations)
