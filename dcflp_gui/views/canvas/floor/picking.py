"""The tools that point at things in the CAD drawing: the track's pieces, and machines' outlines."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.editing import floor_commands
from dcflp_gui.importing.drawn_machines import free_outlines
from dcflp_gui.project.floor import advice, from_drawing, places
from dcflp_gui.project.floor.floor import Layer, Outline, Polyline
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import number_text
from dcflp_gui.views.canvas.floor.tool import REACH, Tool
from dcflp_gui.views.canvas.overlays import Line
from dcflp_gui.views.canvas.prompt import Prompt
from dcflp_gui.views.canvas.stage import Stage
from solvers import InputError

if TYPE_CHECKING:
    from dcflp_gui.project.floor.centre_line import Chains, Gap

MOST_GAPS_SHOWN = 20
GAP_RADIUS = 11.0


class PickTrack(Tool):
    """The track is taken as soon as the chosen pieces, or the point, make a loop."""

    need = "open a DXF or DWG drawing first"
    hint = (
        "Click inside the loop, or click its pieces · Click a gap to close it · "
        "Enter takes the pieces · Esc cancels"
    )

    def __init__(self, stage: Stage, prompt: Prompt, finished: Callable[[], None]) -> None:
        super().__init__(stage, prompt, finished)
        self._underlay, self._drawing = from_drawing.underlay_of(self.project)
        self._layer = self._underlay.track_layer
        self._chains: dict[str, Chains] = {}
        self._chosen: list[tuple[str, int]] = []
        self._bridges: list[Polyline] = []
        self._hovered: tuple[complex, tuple[str, int] | None] | None = None
        self.gaps: tuple[Gap, ...] = ()

    @classmethod
    def applies(cls, project: Project) -> bool:
        return bool(project.floor.underlay and project.floor.underlay.drawing)

    def work_on(self, layer: str, gaps: "tuple[Gap, ...]") -> None:
        """Start on a layer that gave no one track, and show its gaps."""
        self._layer, self.gaps = layer, gaps[:MOST_GAPS_SHOWN]

    def cancel(self) -> bool:
        was_busy = bool(self._chosen)
        self._chosen, self._bridges, self._chains, self._hovered = [], [], {}, None
        self._underlay, self._drawing = from_drawing.underlay_of(self.project)
        return was_busy

    def click(self) -> None:
        if gap := self._gap_at_pointer():
            self._bridges.append(Polyline(self._layer, ((gap.start, 0.0), (gap.end, 0.0)), False))
            self.confirm()
        elif chain := self._chain_at_pointer():
            self._chosen.remove(chain) if chain in self._chosen else self._chosen.append(chain)
            self._layer, shown = chain[0], self.gaps
            try:
                if self._chosen:
                    from_drawing.track_along(self.project, self._pieces(), is_loop=True)
                    self.confirm()
            except InputError:  # More pieces may follow.
                self.gaps = shown
        else:
            self._chosen = []
            self._take(self.pointer / self._underlay.scale)

    def double_click(self) -> None:
        if (chain := self._chain_at_pointer()) and chain not in self._chosen:
            self._chosen.append(chain)
        if self._chosen:
            self.confirm()

    def confirm(self) -> None:
        self._take(None)

    def delete(self) -> None:
        del self._chosen[-1:]

    def paint(self, painter: QPainter) -> None:
        scale, palette = self._underlay.scale, self.palette
        hovered = None if self._gap_at_pointer() else self._chain_at_pointer()
        for chains, opacity in ((self._chosen, 1.0), ([hovered] if hovered else [], 0.45)):
            strokes.stroke_with(painter, palette.selection, 4, opacity)
            for layer, chain in chains:
                for line in self._chains[layer].lines(chain):
                    painter.drawPolyline(strokes.polygon(self.view.pixels(scale * line)))
        strokes.stroke_with(painter, palette.warning, 2)
        painter.setFont(strokes.font(strokes.SMALL_TEXT_PIXELS, bold=True))
        for gap in self.gaps:
            at = self.view.pixel(scale * gap.middle)
            painter.drawEllipse(strokes.to_point(at), GAP_RADIUS, GAP_RADIUS)
            width = number_text(gap.width, self._drawing.unit)
            painter.drawText(strokes.to_point(at + GAP_RADIUS * (1.2 - 1j)), f"Gap of {width}")

    def note(self) -> list[Line]:
        if self._gap_at_pointer():
            return [("Click to close this gap", self.palette.ink)]
        chain = self._chain_at_pointer()
        return [(f"Layer {chain[0]}", self.palette.ink)] if chain else []

    def _pieces(self) -> list[Polyline]:
        """The chosen pieces, or else all on the layer, and what closes their gaps."""
        pieces = [each for name, chain in self._chosen for each in self._chains[name].pieces(chain)]
        if not pieces:
            is_loop = self.project.placement.kind.closed
            self._layer = self._layer or advice.proposed_track_layer(self._drawing, is_loop=is_loop)
            layer = self._drawing.layer(self._layer)
            pieces = self._drawing.pieces(layer) if layer else []
        return pieces + self._bridges

    def _take(self, inside: complex | None) -> None:
        from dcflp_gui.project.floor.centre_line import NoTrack

        pieces, is_loop = self._pieces(), self.project.placement.kind.closed
        try:
            drawn, _ = from_drawing.track_along(
                self.project, pieces, is_loop=is_loop, inside=inside
            )
        except NoTrack as error:
            self.gaps = error.gaps[:MOST_GAPS_SHOWN]
            raise InputError(f"on the layer {self._layer}, {error}") from None
        floor_commands.lay_track(self.document, drawn, "Pick the track", self._layer)
        self.finished()

    def _gap_at_pointer(self) -> "Gap | None":
        return next((e for e in self.gaps if self.is_near(self._underlay.scale * e.middle)), None)

    def _chain_at_pointer(self) -> tuple[str, int] | None:
        """A layer and the number of its chain. The layer that is worked on comes before others."""
        from dcflp_gui.project.floor.centre_line import Chains

        if self._hovered is None or self._hovered[0] != self.pointer:
            at, chain = self.pointer / self._underlay.scale, None
            reach = REACH / self.view.scale / self._underlay.scale
            near = [
                (layer.name != self._layer, distance, index)
                for index, layer in enumerate(self._drawing.layers)
                if layer.name not in self._underlay.hidden_layers
                and (distance := _distance(layer, at - self._drawing.middle)) <= reach
            ]
            if near:
                layer = self._drawing.layers[min(near)[2]]
                if layer.name not in self._chains:
                    self._chains[layer.name] = Chains(self._drawing.pieces(layer))
                chain = layer.name, self._chains[layer.name].nearest(at)
            self._hovered = self.pointer, chain
        return self._hovered[1]


def _distance(layer: Layer, point: complex) -> float:
    """From a point to the nearest of a layer's lines."""
    points = layer.points - point
    starts, steps = points[:-1], np.diff(points)
    with np.errstate(divide="ignore", invalid="ignore"):
        distances = np.abs(starts + steps * (-starts / steps).real.clip(0, 1))
    return float(np.fmin.reduce(distances, initial=np.inf))


class PairMachines(Tool):
    """Takes the machines that have no place in turn, or the selected one of them."""

    need = "no machine waits for an outline of the drawing"
    hint = "Click the machine's outline · Enter skips to the next machine · Esc ends"

    def __init__(self, stage: Stage, prompt: Prompt, finished: Callable[[], None]) -> None:
        super().__init__(stage, prompt, finished)
        waiting = places.unplaced_machines(self.project)
        self._turn = next((waiting.index(e) for e in self.document.selection if e in waiting), 0)
        self._outlines = free_outlines(self.project)

    @classmethod
    def applies(cls, project: Project) -> bool:
        has_track = project.floor_path is not None
        return bool(has_track and places.unplaced_machines(project) and free_outlines(project))

    @property
    def _machine(self) -> int:
        waiting = places.unplaced_machines(self.project)
        return waiting[self._turn % len(waiting)]

    def cancel(self) -> bool:
        self._outlines = free_outlines(self.project)
        return False

    def click(self) -> None:
        if outline := self._outline_at_pointer():
            floor_commands.pair_machine(self.document, self._machine, outline)

    def confirm(self) -> None:
        self._turn += 1

    def paint(self, painter: QPainter) -> None:
        scale, pointed = from_drawing.underlay_of(self.project)[0].scale, self._outline_at_pointer()
        painter.setFont(strokes.font(strokes.SMALL_TEXT_PIXELS, bold=True))
        for outline, label in self._outlines.items():
            shape = strokes.polygon(self.view.pixels(scale * np.array(outline.corners)))
            strokes.stroke_with(painter, self.palette.selection, 3.5 if outline == pointed else 2)
            painter.setBrush(strokes.colour(self.palette.paper, 0.85))
            painter.drawPolygon(shape)
            box = shape.boundingRect().adjusted(-60, -10, 60, 10)
            strokes.write(painter, box, Qt.AlignmentFlag.AlignCenter, label, self.palette.selection)

    def note(self) -> list[Line]:
        name, outline = self.project.names[self._machine], self._outline_at_pointer()
        text = f"{self._outlines[outline]} is {name}" if outline else f"Where does {name} stand?"
        return [(text, self.palette.ink)]

    def _outline_at_pointer(self) -> Outline | None:
        """The smallest one that the pointer is in."""
        at = self.pointer / from_drawing.underlay_of(self.project)[0].scale
        round_it = [
            outline
            for outline in self._outlines
            if all(abs(((at - outline.centre) / side).real) <= 0.5 for side in outline.sides)
        ]
        return min(round_it, key=lambda each: abs(each.sides[0] * each.sides[1]), default=None)
