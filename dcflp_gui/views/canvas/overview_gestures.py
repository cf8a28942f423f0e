"""The overview's gestures: machines to a place in any cell, and a cell along the main track."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.cells.overview import CellBox, Overview
from dcflp_gui.editing import cell_commands
from dcflp_gui.editing.document import Document
from dcflp_gui.project.cells.changes import CellTransfer, with_main_order
from dcflp_gui.project.dragging.move import rating
from dcflp_gui.project.goals import broken_limits
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import names_text
from dcflp_gui.views.canvas.gestures import change_lines
from dcflp_gui.views.canvas.overlays import Line
from solvers.model.layout import Layout

FAULTS_LISTED = 3


class Drag:
    """A drag on the `overview` in which it began. Only `finish` changes anything.

    `target` is the box in which letting go has an effect, and `lines` say which.
    """

    hint = ""

    def __init__(self, document: Document, overview: Overview, point: complex) -> None:
        self.document, self.overview, self.point = document, overview, point
        self.project, self.palette = overview.parts.project, overview.parts.style.palette
        self.target: CellBox | None = None
        self.lines: list[Line] = []
        self._before = rating(self.project, self.project.layout)

    def drag_to(self, point: complex) -> None:
        raise NotImplementedError

    def finish(self) -> None:
        raise NotImplementedError

    def paint(self, painter: QPainter) -> None:
        if self.target is not None:
            strokes.stroke_with(painter, self.palette.selection, 2)
            painter.drawRoundedRect(self.target.area, 6, 6)
        painter.setPen(strokes.pen(self.palette.selection, 2))
        painter.setBrush(strokes.colour(self.palette.machine, 0.8))
        painter.drawRoundedRect(QRectF(self.point.real - 9, self.point.imag - 6, 18, 12), 2, 2)

    def _figure_lines(self, title: str, project: Project, layout: Layout) -> list[Line]:
        """Of the whole plant."""
        palette = self.palette
        after, lines = rating(project, layout), [(title, palette.ink)]
        lines += change_lines(project, palette, self._before, after)
        rules = [project.rules[index].rule for index in project.broken_rules(layout)]
        faults = [f"Breaks: {project.rule_text(rule)}" for rule in rules]
        faults += broken_limits(project, layout)
        return lines + [(fault, palette.warning) for fault in faults[:FAULTS_LISTED]]


class MachineDrag(Drag):
    """The selection goes, as a block, into the joint that is nearest to the pointer."""

    hint = "Release in any cell to drop · Esc cancels"

    def __init__(self, document: Document, overview: Overview, point: complex) -> None:
        super().__init__(document, overview, point)
        self._block = document.selection
        self._move: CellTransfer | None = None
        self._joint, self._spot = -1, 0.0

    def drag_to(self, point: complex) -> None:
        self.point, box, plant = point, self.overview.box_at(point), self.overview.parts.cell_plant
        if box is None or (box.cell is not None and not plant.name_for(box.cell)):
            self.target, self.lines = None, [("Drop it in a cell", self.palette.faint_ink)]
            return
        if box is not self.target or self._move is None:
            self.target, self._joint = box, -1
            self._move = CellTransfer(self.project, self._block, box.name)
        move, centres = self._move, self.project.layout.positions
        position = 0.0 if box.scene is None else box.scene.position_at(point)
        joint = int((centres[move.rest] < position).sum())
        if joint != self._joint:
            last = move.rest[joint - 1] if joint else None
            self._spot = 0.0 if last is None else centres[last] + self.project.lengths[last] / 2
            self._joint, layout = joint, move.project.placement.layout(move.order_at(joint))
            names = names_text([self.project.machines[each].name for each in move.block], 2)
            title = f"{names} to {box.name}, place {joint + 1}"
            self.lines = self._figure_lines(title, move.project, layout)

    def finish(self) -> None:
        if self.target is not None and self._move is not None:
            # A run may have moved on meanwhile, and its bound must not be lost.
            move = CellTransfer(
                self.document.project.with_layout(self.project.layout),
                self._block,
                self.target.name,
            )
            cell_commands.drop_in_cell(self.document, move, self._joint)

    def paint(self, painter: QPainter) -> None:
        if self.target is not None and (scene := self.target.scene) is not None:
            reach = [scene.frame.lane_inside - 3, scene.frame.depth + 6]
            joint = strokes.polygon(scene.track.points(scene.shares(self._spot), reach))
            for ink, width in ((self.palette.paper, 7), (self.palette.selection, 3.5)):
                strokes.stroke_with(painter, ink, width)
                painter.drawPolyline(joint)
        super().paint(painter)


class CellDrag(Drag):
    """The cell takes the place of the one under the pointer, and the others make room."""

    hint = "Release on another cell to take its place on the main track · Esc cancels"

    def __init__(
        self, document: Document, overview: Overview, point: complex, held: CellBox
    ) -> None:
        super().__init__(document, overview, point)
        self._held, self._order = held, list[int]()

    def drag_to(self, point: complex) -> None:
        self.point, box, held = point, self.overview.box_at(point), self._held
        if box is None or box.cell is None or held.cell is None or box.cell == held.cell:
            self.target, self.lines = None, [(f"{held.name} in place of…", self.palette.faint_ink)]
        elif box is not self.target:
            order = [each.cell for each in self.overview.boxes if each.cell is not None]
            place = order.index(box.cell)
            order.remove(held.cell)
            self.target, self._order = box, [*order[:place], held.cell, *order[place:]]
            moved, title = (
                with_main_order(self.project, self._order),
                f"{held.name} in place of {box.name}",
            )
            self.lines = self._figure_lines(title, moved, moved.layout)

    def finish(self) -> None:
        if self.target is not None:
            cell_commands.reorder_cells(self.document, self._order, f"Move {self._held.name}")
