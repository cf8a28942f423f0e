"""The gestures that rearrange a layout: moving a block, and swapping two machines."""

import time
from dataclasses import replace

import numpy as np
from PySide6.QtGui import QPainter

from dcflp_gui.drawing.geometry import Spans
from dcflp_gui.drawing.scene import Scene
from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.project import moves
from dcflp_gui.project.moves.rating import Rating, rating
from dcflp_gui.project.units import round_length
from dcflp_gui.project.wording import names_text
from dcflp_gui.views.canvas import overlays, texts
from dcflp_gui.views.canvas.gesture import Gesture
from dcflp_gui.views.canvas.hits import nearest_machine
from dcflp_gui.views.canvas.stage import Stage
from solvers.model.layout import Layout

# A held block leaves its slot by this share of the pointer's distance, so as to hide little.
PLAY = 0.4
# On free track, a neighbour or a blocked stretch draws a machine in from this many pixels.
SNAP = 7.0
# Between two frames, the search for the best place goes on for this long.
SEARCH_SECONDS = 0.003


def apply_move(document: Document, move: moves.Move, layout: Layout) -> None:
    if layout != move.before:
        names = [move.project.machines[machine].name for machine in move.block]
        commands.rearrange(document, layout, f"Move {names_text(names, 2)}")


def apply_swap(document: Document, layout: Layout, first: int, second: int) -> None:
    names = [document.project.machines[machine].name for machine in (first, second)]
    commands.rearrange(document, layout, f"Swap {names_text(names)}")


class Move(Gesture):
    """The selection follows the pointer as a block, in the way that suits the placement."""

    hint = "Release to drop · The star marks the best place · Esc cancels"

    def __init__(self, stage: Stage, point: complex, held: int) -> None:
        super().__init__(stage, point)
        move = self._move = moves.move_of(self.start.plant.project, stage.document.selection, held)
        self._grip = self.start.position_at(point) - move.before.positions[held]
        self._figures: tuple[Layout, list[overlays.Line]] | None = None
        self._best: tuple[moves.Drop, Rating] | None = None
        self._drop = move.drop(move.home)
        self._show(self._drop)
        self.work()

    @property
    def is_working(self) -> bool:
        return self._best is None

    def work(self) -> None:
        move, until = self._move, time.perf_counter() + SEARCH_SECONDS
        for _ in move.search:
            if time.perf_counter() > until:
                return
        drop = move.drop(move.best_slot)
        self._best = drop, rating(move.project, drop.layout)

    def drag_to(self, point: complex) -> None:
        self.point, move = point, self._move
        position = self.start.position_at(point) - self._grip
        pixel = move.placement.length / self.start.track.length
        drop = move.drop_near(position, SNAP * pixel, round_length(2 * pixel))
        miss = float(move.way_to(np.array(position), self._shown_at(drop)))
        self._show(drop, 0.0 if move.is_stepless else PLAY * miss)

    def finish(self) -> None:
        apply_move(self.stage.document, self._move, self._drop.layout)

    def paint(self, painter: QPainter, shown: Scene) -> None:
        move, length = self._move, self._move.placement.length
        if not move.is_stepless:
            centres = (self._drop.layout.positions + self._drop.turned) / length
            overlays.draw_landing(painter, shown, Spans(centres, shown.spans.halves), move.block)
        if self._best is not None and self._has_best_place():
            drop = self._best[0]
            reached = drop.layout == self._drop.layout
            overlays.draw_best_place(painter, shown, self._star(drop) / length, reached=reached)

    def note(self) -> list[overlays.Line]:
        move, palette, layout = self._move, self.scene.plant.style.palette, self._drop.layout
        if self._figures is None or self._figures[0] != layout:
            rated = rating(move.project, layout)
            self._figures = layout, self.figure_lines(move.rating_before, rated)
        lines = list(self._figures[1])
        if move.placement.has_positions:
            lines.append((texts.place_text(move.project, layout, move.held), palette.faint_ink))
        if self._best is None or not self._has_best_place():
            return lines
        if self._best[0].layout == layout:
            found = "" if move.has_priced_all else " that was found"
            return [*lines, (f"This is the best place{found}", palette.gain)]
        change = texts.goal_change_text(move.project, move.rating_before, self._best[1])
        return [*lines, (f"At the star: {change[:1].lower()}{change[1:]}", palette.faint_ink)]

    def _has_best_place(self) -> bool:
        return bool(self._move.project.active_rules or self.start.plant.traffic.count)

    def _shown_at(self, drop: moves.Drop) -> float:
        return float(drop.layout.positions[self._move.held]) + drop.turned

    def _star(self, best: moves.Drop) -> float:
        """Where the best slot is in the present picture. Packed, that is a joint of the others."""
        move, slot = self._move, self._drop.slot
        assert best.slot is not None
        if move.placement.has_positions or slot is None:
            return float(move.spots[best.slot])
        lengths = move.placement.lengths[move.block]
        lead = lengths[: move.block.index(move.held)].sum() + move.placement.lengths[move.held] / 2
        past = (np.sign(best.slot - slot) + 1) / 2
        return float(move.spots[best.slot] - lead + past * lengths.sum())

    def _show(self, drop: moves.Drop, miss: float = 0.0) -> None:
        """With the block dropped, but drawn `miss` further on, towards the pointer."""
        move, self._drop = self._move, drop
        settled = Scene.of(self.start.plant, self.start.frame, drop.layout).spans
        zero = drop.turned / move.placement.length
        centres = settled.centres + zero + move.is_lifted * miss / move.placement.length
        spans = Spans(centres, settled.halves, zero)
        self.scene = replace(self.start, layout=drop.layout, spans=spans)


class Carry(Move):
    """The same move, by the keyboard."""

    hint = "Arrows move · B goes to the best place · Enter drops · Esc cancels"

    def __init__(self, stage: Stage, held: int) -> None:
        super().__init__(stage, stage.point_of(held), held)

    def step(self, places: int) -> None:
        assert self._drop.slot is not None
        self._go_to(self._move.next_slot(self._drop.slot, places))

    def go_to_best(self) -> None:
        self._go_to(self._move.best_slot)
        self.work()

    def reframe(self) -> None:
        super().reframe()
        self.point = complex(self.scene.middles[self._move.held])

    def _go_to(self, slot: int) -> None:
        self._show(self._move.drop(slot))
        self.reframe()
        self.stage.reveal(self.point)


class Swap(Gesture):
    hint = "Release on another machine to swap the two · Esc cancels"

    def __init__(self, stage: Stage, point: complex, held: int) -> None:
        super().__init__(stage, point)
        self._held = self._other = held
        self._before = self._after = rating(self.start.plant.project, self.start.layout)

    def drag_to(self, point: complex) -> None:
        self.point, start, project = point, self.start, self.start.plant.project
        other = nearest_machine(start, start.track.locate(point)[0])
        if other != self._other:
            self._other, layout = other, start.layout
            if other != self._held:
                layout = moves.move_type(project).swapped(project, self._held, other)
            self._after = rating(project, layout)
            self.scene = Scene.of(start.plant, start.frame, layout, (self._held, other))

    def finish(self) -> None:
        if self._other != self._held:
            apply_swap(self.stage.document, self.scene.layout, self._held, self._other)

    def note(self) -> list[overlays.Line]:
        plant = self.scene.plant
        if self._other == self._held:
            return [("Swap with…", plant.style.palette.faint_ink)]
        title = f"Swap with {plant.project.machines[self._other].name}", plant.style.palette.ink
        return [title, *self.figure_lines(self._before, self._after)]
