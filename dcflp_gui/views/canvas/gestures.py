"""The canvas's gestures: moving and swapping machines, editing one, and adding a flow."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPainterPath

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.arrows import arrows_between
from dcflp_gui.drawing.frames import Frame
from dcflp_gui.drawing.geometry import Spans, signs
from dcflp_gui.drawing.plant import DrawnPlant
from dcflp_gui.drawing.scene import FloorScene, Scene
from dcflp_gui.editing import commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.terms import has_vehicles
from dcflp_gui.project import dragging
from dcflp_gui.project.comparison import Change
from dcflp_gui.project.dragging import move_type
from dcflp_gui.project.dragging.move import Rating, difference, rating
from dcflp_gui.project.units import round_length
from dcflp_gui.project.wording import names_text, number_text, percent_text
from dcflp_gui.views.canvas import overlays, texts
from dcflp_gui.views.canvas.base import Cursor, Gesture
from dcflp_gui.views.canvas.hits import Hit, HitKind, hit_at, nearest_machine
from dcflp_gui.views.canvas.overlays import Line
from dcflp_gui.views.canvas.stage import Stage
from solvers.model.layout import Layout
from solvers.model.numbers import LARGEST_NUMBER, SMALLEST_NUMBER, without_noise
from solvers.model.path import Points

# A held block leaves its slot by this share of the pointer's distance, so as to hide little.
PLAY = 0.4
# On free track, a slot draws a machine in from this many pixels.
SNAP = 7.0
# Between two frames, the search for the best place goes on for this long.
SEARCH_SECONDS = 0.003

# Lengths snap to a power of ten, the one that gives the machine about this many steps or more.
STEPS_A_MACHINE = 10
# A machine's length goes to infinity as its share of the lap goes to one.
LARGEST_SHARE = 0.95
# An arrow that comes within this many pixels of the lane jumps to the machine there.
LENGTH_SNAP = 20.0


class SceneGesture(Gesture):
    """A gesture on the machines of one track. `scene` is what to draw meanwhile.

    `start` is the scene in which it began: a run may put other layouts on the stage, but not under
    the user's hand.
    """

    def __init__(self, stage: Stage, point: complex) -> None:
        super().__init__(point)
        self.stage = stage
        self.start = self.scene = stage.scene
        self.project, self.palette = stage.plant.project, stage.plant.style.palette
        self._figures: tuple[object, list[Line]] | None = None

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

    def figure_lines(self) -> list[Line]:
        """The figures of `scene`, their change, and what is wrong with it."""
        if self._figures is None or self._figures[0] != self._shown():
            project, before = self.scene.plant.project, self._rating_before
            after = rating(project, self.scene.layout)
            saves = difference(after.travel, before.travel) < 0
            faults = [*(self._further_driving() if saves else []), *texts.fault_lines(self.scene)]
            lines = texts.change_lines(project, self.palette, before, after)
            self._figures = self._shown(), lines + [(each, self.palette.warning) for each in faults]
        return self._figures[1]

    def _shown(self) -> tuple[DrawnPlant, Layout]:
        return self.scene.plant, self.scene.layout

    def _further_driving(self) -> list[str]:
        if not has_vehicles(self.project):
            return []
        after = self.scene.plant.project.evaluate(self.scene.layout).driven
        driven = Change(self._driven_before, after)
        return [f"Vehicles drive {percent_text(driven.share)} further"] if driven.saved < 0 else []

    @cached_property
    def _driven_before(self) -> float:
        return self.project.evaluate(self.start.layout).driven

    @cached_property
    def _rating_before(self) -> Rating:
        return rating(self.project, self.start.layout)


class BoxSelect(SceneGesture):
    hint = "Release to select the machines whose centres are in the box · Esc cancels"
    cursor = Cursor.CrossCursor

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
        ink = self.palette.selection
        painter.setPen(strokes.pen(ink))
        painter.setBrush(strokes.colour(ink, 0.12))
        painter.drawRect(self._box())

    def _box(self) -> QRectF:
        return QRectF(strokes.to_point(self._corner), strokes.to_point(self.point)).normalized()


def apply_move(document: Document, move: dragging.Move, layout: Layout) -> None:
    if layout != move.before:
        names = [move.project.machines[machine].name for machine in move.block]
        commands.rearrange(document, layout, f"Move {names_text(names, 2)}")


def apply_swap(document: Document, layout: Layout, first: int, second: int) -> None:
    names = [document.project.machines[machine].name for machine in (first, second)]
    commands.rearrange(document, layout, f"Swap {names_text(names)}")


class MoveGesture(SceneGesture):
    """The selection follows the pointer as a block, in the way that suits the placement."""

    hint = "Release to drop · The star marks the best place · Esc cancels"
    is_draft = True

    def __init__(self, stage: Stage, point: complex, held: int) -> None:
        super().__init__(stage, point)
        move = self._move = dragging.move_of(self.project, stage.document.selection, held)
        self._grip = self.start.position_at(point) - move.before.positions[held]
        self._best: tuple[dragging.Drop, Rating] | None = None
        self._room: tuple[Frame, QPainterPath] | None = None
        self._drop = move.drop(move.home)
        if move.placement.has_positions:
            self.hint = self.hint.replace(" · ", " · Green shows where it fits · ", 1)
        self._show(self._drop)
        self.work()

    @property
    def is_working(self) -> bool:
        """Whether the best place is yet to be found."""
        return self._best is None

    def work(self) -> None:
        """Go on for a moment with the search for the best place."""
        move, until = self._move, time.perf_counter() + SEARCH_SECONDS
        for _ in move.search:
            if time.perf_counter() > until:
                return
        drop = move.drop(move.best_slot)
        self._best = drop, rating(move.project, drop.layout)

    def drag_to(self, point: complex) -> None:
        self.point, move = point, self._move
        position = self.start.position_at(point) - self._grip
        pixel = self.start.length / self.start.track.length
        inside = self.start.is_inside(point) if self.start.frame.has_both_sides else None
        drop = move.drop_near(position, SNAP * pixel, round_length(2 * pixel), inside)
        miss = float(move.way_to(np.array(position), self._shown_at(drop)))
        # The end of a corridor's shorter side can be far from the pointer.
        most = float(move.placement.lengths.max())
        self._show(drop, 0.0 if move.is_stepless else PLAY * min(max(miss, -most), most))

    def finish(self) -> None:
        apply_move(self.stage.document, self._move, self._drop.layout)

    def paint(self, painter: QPainter, shown: Scene) -> None:
        move, palette = self._move, self.palette
        if self._room is None or self._room[0] is not shown.frame:
            self._room = shown.frame, strokes.closed_path(self._room_outlines(shown))
        overlays.draw_room(painter, self._room[1], palette)
        if not move.is_stepless:
            centres = (self._drop.layout.positions + self._drop.turned) / shown.length
            landing = replace(self.scene.spans, centres=centres)
            overlays.draw_landing(painter, shown, landing, move.block)
        if self._best is not None and self._has_best_place():
            self._paint_best(painter, shown, self._best[0])

    def _room_outlines(self, scene: Scene) -> list[Points]:
        move, found = self._move, []
        for inside in move.sides:
            lows, highs = move.room(inside).T / scene.length
            sides = np.full(len(lows), self._drawn_side(inside))
            spans = Spans(
                (lows + highs) / 2, (highs - lows) / 2 + scene.spans.halves[move.held], sides
            )
            found += scene.room_outlines(spans, move.held)
        return found

    def _paint_best(self, painter: QPainter, shown: Scene, best: dragging.Drop) -> None:
        move, reached = self._move, best.layout == self._drop.layout
        assert best.slot is not None
        if isinstance(shown, FloorScene) and not reached:
            corners = move.project.footprints(best.layout)[move.block].corners()
            stroke = strokes.pen(self.palette.gain, 2)
            painter.strokePath(strokes.closed_path(shown.frame.view.pixels(corners)), stroke)
        share = move.shown_spot(best.slot, self._drop.slot) / shown.length
        side = self._drawn_side(bool(move.inside[best.slot]))
        overlays.draw_best_place(painter, shown, share, side, reached=reached)

    def _drawn_side(self, inside: bool) -> float:
        """Off a floor, a single file is drawn outside whatever the machines' sides."""
        has_both_sides, held = self.start.frame.has_both_sides, self._move.held
        return float(signs(inside) if has_both_sides else self.start.spans.sides[held])

    def note(self) -> list[Line]:
        move, palette, layout = self._move, self.palette, self._drop.layout
        lines = list(self.figure_lines())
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

    def _shown_at(self, drop: dragging.Drop) -> float:
        return float(drop.layout.positions[self._move.held]) + drop.turned

    def _show(self, drop: dragging.Drop, miss: float = 0.0) -> None:
        """With the block dropped, but drawn `miss` further on, towards the pointer."""
        move, self._drop = self._move, drop
        settled = Scene.of(self.start.plant, self.start.frame, drop.layout)
        zero = drop.turned / settled.length
        centres = settled.spans.centres + zero + move.is_lifted * miss / settled.length
        spans = replace(settled.spans, centres=centres, zero=zero)
        self.scene = replace(self.start, layout=drop.layout, spans=spans)


class Carry(MoveGesture):
    """Moving machines with the keyboard, as a drag does with the mouse."""

    hint = "Arrows move · B goes to the best place · Enter drops · Esc cancels"
    follows_mouse = False

    def __init__(self, stage: Stage, held: int) -> None:
        super().__init__(stage, stage.point_of(held), held)
        if self.start.frame.has_both_sides:
            self.hint = self.hint.replace(" · ", " · X changes sides · ", 1)

    def step(self, places: int) -> None:
        assert self._drop.slot is not None
        self._go_to(self._move.next_slot(self._drop.slot, places))

    def change_sides(self) -> None:
        move, slot = self._move, self._drop.slot
        assert slot is not None
        self._go_to(move.nearest_slot(move.spots[slot], not move.inside[slot]))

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


class Swap(SceneGesture):
    hint = "Release on another machine to swap the two · Esc cancels"

    def __init__(self, stage: Stage, point: complex, held: int) -> None:
        super().__init__(stage, point)
        self._held = self._other = held

    def drag_to(self, point: complex) -> None:
        self.point, start, project = point, self.start, self.project
        other = nearest_machine(start, point)
        if other != self._other:
            self._other, layout = other, start.layout
            if other != self._held:
                layout = dragging.move_type(project).swapped(project, self._held, other)
            self.scene = Scene.of(start.plant, start.frame, layout, (self._held, other))

    def finish(self) -> None:
        if self._other != self._held:
            apply_swap(self.stage.document, self.scene.layout, self._held, self._other)

    def note(self) -> list[Line]:
        if self._other == self._held:
            return [("Swap with…", self.palette.faint_ink)]
        title = f"Swap with {self.project.machines[self._other].name}", self.palette.ink
        return [title, *self.figure_lines()]


class Resize(SceneGesture):
    """One edge follows the pointer and the other stays, while the rest of a packed track rescales.

    On a station it is the centre that stays.
    """

    hint = "Release to keep this length · Esc cancels · L lets you type a length"
    cursor, is_draft = Cursor.SizeAllCursor, True

    def __init__(self, stage: Stage, point: complex, edge: Hit) -> None:
        super().__init__(stage, point)
        project, self._machine = self.project, edge.machine
        self._side = 1 if edge.part is HitKind.END_EDGE else -1
        self._first_length = self._length = project.machines[edge.machine].length
        self._slides = move_type(project).is_stepless
        self._shortest = 2 * float(np.abs(project.feeds[:, edge.machine]).max())
        self._dragged = 0.0
        self._is_held_back = False

    def drag_to(self, point: complex) -> None:
        shares = [self.start.track.locate(each)[0] for each in (self.point, point)]
        self._dragged += self._side * float(self.start.track.shorter(shares[1] - shares[0]))
        self.point = point
        wanted = self._length_wanted()
        length, self._is_held_back = max(wanted, self._shortest), wanted < self._shortest
        if length != self._length:
            self._length = length
            self._show()

    def finish(self) -> None:
        if self._length != self._first_length:
            document, layout = self.stage.document, self.scene.layout
            commands.resize_machine(document, self._machine, self._length, layout)

    def note(self) -> list[Line]:
        length = number_text(self._length, self.project.settings.length_unit)
        title = f"{self.project.machines[self._machine].name}: {length}", self.palette.ink
        limit = "Any shorter, and a feed point would lie outside it", self.palette.warning
        limits = [limit] if self._is_held_back else []
        return [title, *limits, *self.figure_lines()]

    def _length_wanted(self) -> float:
        first, placement = self._first_length, self.project.placement
        lap = self.start.length
        if placement.has_positions or first / lap >= LARGEST_SHARE:
            both_edges = placement.has_positions and not self._slides
            wanted = first + self._dragged * lap * (2 if both_edges else 1)
        else:
            share = min(first / lap + self._dragged, LARGEST_SHARE)
            wanted = (lap - first) * share / (1 - share)
        digits = -math.floor(math.log10(first / STEPS_A_MACHINE))
        if abs(wanted - first) < 10.0**-digits / 2:
            return first
        return min(max(round(wanted, digits), 10.0**-digits, SMALLEST_NUMBER), LARGEST_NUMBER)

    def _show(self) -> None:
        start, machine = self.start, self._machine
        machines = list(self.project.machines)
        machines[machine] = replace(machines[machine], length=self._length)
        project = replace(self.project, machines=tuple(machines))
        positions = start.layout.positions.copy()
        positions[machine] += self._slides * self._side * (self._length - self._first_length) / 2
        order = start.layout.machines
        layout = project.placement.layout(order, positions[order], start.layout.inside[order])
        plant = DrawnPlant(project, start.plant.style, start.plant)
        self.scene = Scene.of(plant, start.frame, layout, start.selected)
        if start.track.closed and not project.placement.has_positions:
            spans = self.scene.spans
            before, after = (
                float(each.centres[machine] - self._side * each.halves[machine])
                for each in (start.spans, spans)
            )
            turn = before - after
            turned = replace(spans, centres=spans.centres + turn, zero=turn)
            self.scene = replace(self.scene, spans=turned)


class MoveFeedPoint(SceneGesture):
    """An infeed or an outfeed follows the pointer along its machine, as far as either end."""

    hint = "Release to leave the feed point here · Esc cancels"
    cursor, is_draft = Cursor.SizeAllCursor, True

    def __init__(self, stage: Stage, point: complex, feed: Hit) -> None:
        super().__init__(stage, point)
        self._machine, self._row, self._grip = feed.machine, feed.target, point

    def drag_to(self, point: complex) -> None:
        self.point, start, project = point, self.start, self.project
        machines, machine = list(project.machines), self._machine
        shares = [start.track.locate(each)[0] for each in (self._grip, point)]
        way = float(start.track.shorter(shares[1] - shares[0])) * start.length
        step = round_length(2 * start.length / start.track.length)
        half = machines[machine].length / 2
        offset = without_noise(round((project.feeds[self._row, machine] + way) / step) * step)
        offset = min(max(offset, -half), half) * (-1 if project.track.is_reversed else 1)
        field: dict[str, Any] = {texts.FEED_NAMES[self._row]: offset + 0.0}
        machines[machine] = replace(machines[machine], **field)
        if machines[machine] != self.scene.plant.project.machines[machine]:
            project = replace(project, machines=tuple(machines))
            self.scene = replace(start, plant=DrawnPlant(project, start.plant.style, start.plant))

    def finish(self) -> None:
        name = texts.FEED_NAMES[self._row]
        machine = self.scene.plant.project.machines[self._machine]
        change = {self._machine: {name: getattr(machine, name)}}
        commands.change_machines(self.stage.document, change, f"Move the {name} of {machine.name}")

    def note(self) -> list[Line]:
        title = (
            texts.feed_text(self.scene.plant.project, self._machine, self._row),
            self.palette.ink,
        )
        return [title, *self.figure_lines()]


class Connect(SceneGesture):
    """An arrow follows the pointer. Released on another machine, it asks for the flow."""

    hint = "Release on the machine that the flow goes to · Esc cancels"
    cursor = Cursor.CrossCursor

    def __init__(
        self, stage: Stage, point: complex, source: int, ask: Callable[[int, int], None]
    ) -> None:
        super().__init__(stage, point)
        self._source, self._ask = source, ask
        self._target: int | None = None

    def drag_to(self, point: complex) -> None:
        self.point, hit = point, hit_at(self.start, point)
        frame, offset = self.start.frame, self.start.track.locate(point)[1]
        innermost = (
            frame.name_offsets(-1) if frame.has_both_sides else frame.lane_inside - LENGTH_SNAP
        )
        near = innermost <= offset <= frame.name_offset
        target = hit.machine if hit.is_machine else nearest_machine(self.start, point)
        self._target = target if (near or hit.is_machine) and target != self._source else None

    def finish(self) -> None:
        if self._target is not None:
            self._ask(self._source, self._target)

    def paint(self, painter: QPainter, shown: Scene) -> None:
        ink, normals = self.palette.outgoing, shown.track.normals(shown.spans.centres)
        start, tip = shown.lane_point(self._source), self.point
        leaving = -complex(normals[self._source])
        arriving = (start - tip) / (abs(start - tip) or 1.0)
        overlays.draw_outline(painter, shown, self._source, ink)
        if self._target is not None:
            overlays.draw_outline(painter, shown, self._target, ink)
            tip, arriving = shown.lane_point(self._target), -complex(normals[self._target])
        parts = (start, leaving, tip, arriving, 0.35 * abs(tip - start), 4.0)
        arrow = arrows_between(*(np.array([part]) for part in parts))
        strokes.draw_arrow(painter, arrow.curves[0].tolist(), arrow.heads[0], strokes.pen(ink, 4))

    def note(self) -> list[Line]:
        names = self.project.names
        target = "…" if self._target is None else names[self._target]
        return [(f"Flow from {names[self._source]} to {target}", self.palette.ink)]
