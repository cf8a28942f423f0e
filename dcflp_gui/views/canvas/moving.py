"""The gestures that rearrange the loop: moving a block, and swapping two machines."""

from dataclasses import replace

import numpy as np
from PySide6.QtGui import QPainter

from dcflp_gui.drawing.geometry import Spans, shorter_way
from dcflp_gui.drawing.scene import Scene
from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.project.figures import loaded_travel
from dcflp_gui.project.moves import BlockMove, swapped
from dcflp_gui.project.wording import names_text
from dcflp_gui.views.canvas import overlays, texts
from dcflp_gui.views.canvas.gesture import Gesture
from dcflp_gui.views.canvas.hits import nearest_machine
from dcflp_gui.views.canvas.stage import Stage

# A held block leaves its slot by this share of the pointer's distance, so as to hide little.
PLAY = 0.4


def apply_move(document: Document, move: BlockMove, slot: int) -> None:
    order = move.order_at(slot)
    if order != move.before:
        names = [move.project.machines[machine].name for machine in move.block]
        commands.reorder(document, order, f"Move {names_text(names, 2)}")


def apply_swap(document: Document, order: tuple[int, ...], first: int, second: int) -> None:
    names = [document.project.machines[machine].name for machine in (first, second)]
    commands.reorder(document, swapped(order, first, second), f"Swap {names_text(names)}")


class Move(Gesture):
    """The selection follows the pointer as a block, and the others make room for it."""

    hint = "Release to drop · The star marks the best place · Esc cancels"

    def __init__(self, stage: Stage, point: complex, held: int) -> None:
        super().__init__(stage, point)
        project, centres = self.start.plant.project, self.start.spans.centres
        self._move = move = BlockMove(project, stage.order, stage.document.selection, held)
        self._grip = self.start.track.locate(point)[0] - centres[held]
        shares = project.lengths / project.lengths.sum()
        # The first of the rest stays where it is, and so fixes where each slot begins.
        anchor, lifted = move.rest[0], shares[move.block]
        self._slot_starts = centres[anchor] - shares[anchor] / 2 + np.cumsum(shares[move.rest])
        self._rest_centres = self._slot_starts - shares[move.rest] / 2
        self._within_block = np.cumsum(lifted) - lifted / 2
        self._block_share = float(lifted.sum())
        self._held_centres = self._slot_starts + self._within_block[move.block.index(held)]
        self._slot = move.home
        self._show(move.home, 0.0)

    def drag_to(self, point: complex) -> None:
        self.point = point
        misses = shorter_way(self.start.track.locate(point)[0] - self._grip - self._held_centres)
        slot = int(np.abs(misses).argmin())
        self._show(slot, PLAY * float(misses[slot]))

    def finish(self) -> None:
        apply_move(self.stage.document, self._move, self._slot)

    def paint(self, painter: QPainter, shown: Scene) -> None:
        start, best = float(self._slot_starts[self._slot]), self._move.best_slot
        overlays.draw_landing(painter, shown, start, start + self._block_share)
        if self._has_best_place():
            past = (np.sign(best - self._slot) + 1) / 2
            share = float(self._slot_starts[best] + past * self._block_share)
            overlays.draw_best_place(painter, shown, share, reached=best == self._slot)

    def note(self) -> list[overlays.Line]:
        move, palette = self._move, self.scene.plant.style.palette
        lines = self.cost_lines(move.cost_before, float(move.changes[self._slot]))
        if self._slot == move.best_slot and self._has_best_place():
            lines.append(("This is the best place", palette.gain))
        elif self._has_best_place():
            change = float(move.changes[move.best_slot])
            best = texts.change_text(move.project, change, move.cost_before)
            lines.append((f"At the star: {best if change else 'no change'}", palette.faint_ink))
        return lines

    def _has_best_place(self) -> bool:
        return bool(self._move.changes.any() or self._move.project.active_rules)

    def _show(self, slot: int, miss: float) -> None:
        """With the block in `slot`, but drawn `miss` further on, towards the pointer."""
        move, self._slot = self._move, slot
        centres = np.empty(len(move.before))
        pushed = np.arange(len(move.rest)) > slot
        centres[move.rest] = self._rest_centres + pushed * self._block_share
        centres[move.block] = self._slot_starts[slot] + self._within_block + miss
        spans = Spans(centres, self.start.spans.halves, float(centres[move.before[0]]))
        self.scene = replace(
            self.start, layout=move.project.placement.layout(move.order_at(slot)), spans=spans
        )


class Carry(Move):
    """The same move, by the keyboard."""

    hint = "Arrows move · B goes to the best place · Enter drops · Esc cancels"

    def __init__(self, stage: Stage, held: int) -> None:
        super().__init__(stage, stage.point_of(held), held)

    def step(self, places: int) -> None:
        self._go_to((self._slot + places) % len(self._move.rest))

    def go_to_best(self) -> None:
        self._go_to(self._move.best_slot)

    def reframe(self) -> None:
        super().reframe()
        self.point = self.start.track.point(self._held_centres[self._slot])

    def _go_to(self, slot: int) -> None:
        self._show(slot, 0.0)
        self.reframe()
        self.stage.reveal(self.point)


class Swap(Gesture):
    hint = "Release on another machine to swap the two · Esc cancels"

    def __init__(self, stage: Stage, point: complex, held: int) -> None:
        super().__init__(stage, point)
        self._held = self._other = held
        self._order = stage.order
        self._before = self._after = loaded_travel(self.start.plant.project, self.start.layout)

    def drag_to(self, point: complex) -> None:
        self.point, project = point, self.start.plant.project
        other = nearest_machine(self.start, self.start.track.locate(point)[0])
        if other != self._other:
            self._other, order = other, swapped(self._order, self._held, other)
            self._after = loaded_travel(project, project.placement.layout(order))
            self.scene = replace(
                self.start,
                layout=project.placement.layout(order),
                spans=Spans.of(project, project.placement.layout(order)),
                selected=frozenset((self._held, other)),
            )

    def finish(self) -> None:
        if self._other != self._held:
            apply_swap(self.stage.document, self._order, self._held, self._other)

    def note(self) -> list[overlays.Line]:
        plant = self.scene.plant
        if self._other == self._held:
            return [("Swap with…", plant.style.palette.faint_ink)]
        title = f"Swap with {plant.project.machines[self._other].name}", plant.style.palette.ink
        return [title, *self.cost_lines(self._before, self._after - self._before)]
