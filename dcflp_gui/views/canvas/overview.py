"""The canvas that shows the whole plant of cells, and dragging machines and cells on it."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QPainter, QPaintEvent, QTransform
from PySide6.QtWidgets import QMenu

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.cells.overview import CellBox, Overview, PlantParts
from dcflp_gui.drawing.legend import LEGEND_HEIGHT
from dcflp_gui.drawing.plant import DrawingStyle
from dcflp_gui.editing import cell_commands
from dcflp_gui.editing.document import Document
from dcflp_gui.editing.track_document import MAIN
from dcflp_gui.project.cells.changes import CellMove, with_main_order
from dcflp_gui.project.dragging.move import rating
from dcflp_gui.project.goals import broken_limits
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import counted, names_text, number_text, travel_text
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.canvas import overlays, texts
from dcflp_gui.views.canvas.base import Canvas, Gesture, Press
from dcflp_gui.views.canvas.hits import Hit, HitKind, hit_at
from dcflp_gui.views.canvas.overlays import Line
from dcflp_gui.views.labels import plain_entry
from solvers.model.cells import GATE
from solvers.model.layout import Layout

HINT = (
    "Drag a machine into any cell · Double-click a cell to zoom in · Drag a cell to move it · "
    "Right-click for more"
)
LARGEST_ZOOM = 4.0
# The drawing's commands that ask nothing, and so work from the overview on the selection's cell.
IN_THE_OVERVIEW = ("forward", "back", "best", "swap", None, "pin", "unpin", "together", "separate")


class OverviewCanvas(Canvas):
    """`zoomed_in` carries the cell that the user wants to see alone, or MAIN."""

    zoomed_in = Signal(int)

    def __init__(
        self, document: Document, actions: Actions, style: Callable[[], DrawingStyle]
    ) -> None:
        super().__init__(document, "The whole plant")
        self._actions, self._style = actions, style
        self._zoom, self._offset = 1.0, 0j
        self._overview: Overview | None = None
        document.changed.connect(self.refresh)
        document.selection_changed.connect(self.refresh)
        document.opened.connect(self.fit)

    @property
    def overview(self) -> Overview:
        """The overview of a project that has cells. A drag keeps the one in which it began."""
        if isinstance(self.gesture, Drag):
            return self.gesture.overview
        project, style, known = self.document.project, self._style(), self._overview
        size, selected = self._view().size() * self._zoom, frozenset(self.document.selection)
        if known is None or known.parts.project is not project or known.parts.style != style:
            known = Overview(PlantParts(project, project.layout, style), size, selected)
        elif (known.size, known.selected) != (size, selected):
            known = Overview(known.parts, size, selected)
        self._overview = known
        return known

    def point_of(self, pixel: complex) -> complex:
        """The point of the overview that is at this pixel."""
        return (pixel - self._offset) / self.overview.scale

    def hit(self, point: complex) -> Hit:
        """Only machines can be hit here. They go by their index in the whole plant."""
        box, hit = self._spot(point)
        if box is None or box.cell is None or not hit.is_machine or hit.machine == GATE:
            return Hit()
        members = self.overview.parts.cell_plant.members[box.cell]
        return Hit(HitKind.MACHINE, int(members[hit.machine - 1]))

    def gesture_for(self, press: Press) -> Gesture | None:
        if press.hit.is_machine:
            self.document.select([*self.document.selection, press.hit.machine])
            return MachineDrag(self, press.point)
        box = self._spot(press.point)[0]
        return None if box is None or box.cell is None else CellDrag(self, press.point, box)

    def double_click(self, point: complex) -> None:
        box = self._spot(point)[0]
        if box is not None and box.cell is not None:
            self.zoomed_in.emit(box.cell)
        elif self.overview.plan.band.contains(strokes.to_point(self.point_of(point))):
            self.zoomed_in.emit(MAIN)

    def pan(self, pixels: complex) -> None:
        self._offset = self._within_view(self._offset + pixels)
        self.paint_anew()

    def zoom(self, factor: float, about: complex | None = None) -> None:
        """The tracks grow while type keeps its size, so that names appear."""
        if self.gesture is None:
            about = strokes.from_point(self._view().center()) if about is None else about
            largest = LARGEST_ZOOM * max(len(self.document.project.cells) / 8, 1.0)
            before, self._zoom = self._zoom, min(max(self._zoom * factor, 1.0), largest)
            self.pan((self._offset - about) * (self._zoom / before - 1))

    def fit(self) -> None:
        self._zoom, self._offset = 1.0, 0j
        self.paint_anew()

    def hint(self) -> str:
        return HINT

    def tip_at(self, point: complex) -> str:
        (box, hit), parts = self._spot(point), self.overview.parts
        scene = self.overview.main if box is None else box.scene
        if scene is not None and (hit.part is not HitKind.NOTHING and (box or not hit.is_machine)):
            return texts.tooltip(scene, hit, self.point_of(point))
        cell = hit.machine if box is None and hit.is_machine else box and box.cell
        if cell is None:
            return ""
        standing, unit = parts.standings[cell], parts.project.settings.length_unit
        return texts.rich_lines(
            [
                standing.name,
                f"{standing.kind.label} with {counted(len(standing.machines), 'machine')}",
                f"Frontage {number_text(standing.frontage or 0.0, unit)}",
                f"Loaded travel {travel_text(standing.cost, unit)}",
                standing.verdict,
            ]
        )

    def fill_menu(self, menu: QMenu, point: complex | None) -> None:
        box, actions = None if point is None else self._spot(point)[0], self._actions
        if box is not None and box.cell is not None:
            zoom_in = partial(self.zoomed_in.emit, box.cell)
            menu.addAction(plain_entry(f"Zoom into {box.name}"), zoom_in)
        menu.addAction("Zoom into the main track", partial(self.zoomed_in.emit, MAIN))
        if self.document.selection:
            actions.fill(menu, None, "move_to_cell", "hold_in_cell", None, *IN_THE_OVERVIEW)
            actions.fill(menu, None, "duplicate_machines", "delete_machines")
        actions.fill(menu, None, "find_cells", "compare_tracks")

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.document.project.cell_plant is None:
            return
        self._offset = self._within_view(self._offset)
        overview, drag, area = self.overview, self.gesture, QRectF(self.rect())
        palette = overview.parts.style.palette
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self.picture_of(overview, self._draw))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setTransform(self._transform())
            for box in overview.boxes if self.hover.is_machine else ():
                if box.scene is not None and box.cell is not None:
                    for number in overview.parts.numbers(box.cell, [self.hover.machine]):
                        overlays.draw_outline(painter, box.scene, number, palette.selection)
            if isinstance(drag, Drag):
                drag.paint(painter)
                painter.resetTransform()
                overlays.draw_note(painter, area, palette, drag.lines, drag.point)

    def _draw(self, painter: QPainter) -> None:
        overview, area = self.overview, QRectF(self.rect())
        painter.fillRect(area, strokes.colour(overview.parts.style.palette.paper))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        overview.draw_key(painter, area)
        painter.setClipRect(self._view())
        painter.setTransform(self._transform())
        overview.draw(painter, self._transform().inverted()[0].mapRect(area))

    def _view(self) -> QRectF:
        return QRectF(self.rect()).adjusted(0, 0, 0, -LEGEND_HEIGHT)

    def _transform(self) -> QTransform:
        scale = self.overview.scale
        return QTransform(scale, 0, 0, scale, self._offset.real, self._offset.imag)

    def _within_view(self, offset: complex) -> complex:
        spare = self._view().size() * (self._zoom - 1)
        across, down = max(offset.real, -spare.width()), max(offset.imag, -spare.height())
        return complex(min(across, 0), min(down, 0))

    def _spot(self, pixel: complex) -> tuple[CellBox | None, Hit]:
        """The box at this pixel, and what is hit on its track, or else on the main track."""
        point = self.point_of(pixel)
        box = self.overview.box_at(point)
        scene = self.overview.main if box is None else box.scene
        return box, Hit() if scene is None else hit_at(scene, point)


class Drag(Gesture):
    """A drag on the `overview` in which it began. `spot` is the point of it under the pointer.

    `target` is the box in which letting go has an effect, and `lines` say which.
    """

    def __init__(self, canvas: OverviewCanvas, point: complex) -> None:
        super().__init__(point)
        self._canvas, self.document, self.overview = canvas, canvas.document, canvas.overview
        self.project, self.palette = self.overview.parts.project, self.overview.parts.style.palette
        self.target: CellBox | None = None
        self.lines: list[Line] = []
        self._before = rating(self.project, self.project.layout)

    @property
    def spot(self) -> complex:
        return self._canvas.point_of(self.point)

    def paint(self, painter: QPainter) -> None:
        if self.target is not None:
            strokes.stroke_with(painter, self.palette.selection, 2)
            painter.drawRoundedRect(self.target.area, 6, 6)
        painter.setPen(strokes.pen(self.palette.selection, 2))
        painter.setBrush(strokes.colour(self.palette.machine, 0.8))
        painter.drawRoundedRect(QRectF(self.spot.real - 9, self.spot.imag - 6, 18, 12), 2, 2)

    def _figure_lines(self, title: str, project: Project, layout: Layout) -> list[Line]:
        """Of the whole plant."""
        palette = self.palette
        after, lines = rating(project, layout), [(title, palette.ink)]
        lines += texts.change_lines(project, palette, self._before, after)
        rules = [project.rules[index].rule for index in project.broken_rules(layout)]
        faults = [f"Breaks: {project.rule_text(rule)}" for rule in rules]
        faults += broken_limits(project, layout)
        return lines + [(fault, palette.warning) for fault in faults[: texts.FAULTS_LISTED]]


class MachineDrag(Drag):
    """The selection goes, as a block, into the joint that is nearest to the pointer."""

    hint = "Release in any cell to drop · Esc cancels"

    def __init__(self, canvas: OverviewCanvas, point: complex) -> None:
        super().__init__(canvas, point)
        self._block = self.document.selection
        self._move: CellMove | None = None
        self._joint, self._position = -1, 0.0

    def drag_to(self, point: complex) -> None:
        self.point = point
        box, plant = self.overview.box_at(self.spot), self.overview.parts.cell_plant
        if box is None or (box.cell is not None and not plant.name_for(box.cell)):
            self.target, self.lines = None, [("Drop it in a cell", self.palette.faint_ink)]
            return
        if box is not self.target or self._move is None:
            self.target, self._joint = box, -1
            self._move = CellMove(self.project, self._block, box.name)
        move, centres = self._move, self.project.layout.positions
        position = 0.0 if box.scene is None else box.scene.position_at(self.spot)
        joint = int((centres[move.rest] < position).sum())
        if joint != self._joint:
            last = move.rest[joint - 1] if joint else None
            self._position = 0.0 if last is None else centres[last] + self.project.lengths[last] / 2
            self._joint, layout = joint, move.project.placement.layout(move.order_at(joint))
            names = names_text([self.project.machines[each].name for each in move.block], 2)
            title = f"{names} to {box.name}, place {joint + 1}"
            self.lines = self._figure_lines(title, move.project, layout)

    def finish(self) -> None:
        if self.target is not None and self._move is not None:
            # A run may have moved on meanwhile, and its bound must not be lost.
            project = self.document.project.with_layout(self.project.layout)
            move = CellMove(project, self._block, self.target.name)
            cell_commands.drop_in_cell(self.document, move, self._joint)

    def paint(self, painter: QPainter) -> None:
        if self.target is not None and (scene := self.target.scene) is not None:
            reach = [scene.frame.lane_inside - 3, scene.frame.depth + 6]
            joint = strokes.polygon(scene.track.points(scene.shares(self._position), reach))
            for ink, width in ((self.palette.paper, 7), (self.palette.selection, 3.5)):
                strokes.stroke_with(painter, ink, width)
                painter.drawPolyline(joint)
        super().paint(painter)


class CellDrag(Drag):
    """The cell takes the place of the one under the pointer, and the others make room."""

    hint = "Release on another cell to take its place on the main track · Esc cancels"

    def __init__(self, canvas: OverviewCanvas, point: complex, held: CellBox) -> None:
        super().__init__(canvas, point)
        self._held, self._order = held, list[int]()

    def drag_to(self, point: complex) -> None:
        self.point = point
        box, held = self.overview.box_at(self.spot), self._held
        if box is None or box.cell is None or held.cell is None or box.cell == held.cell:
            self.target, self.lines = None, [(f"{held.name} in place of…", self.palette.faint_ink)]
        elif box is not self.target:
            order = [each.cell for each in self.overview.boxes if each.cell is not None]
            place = order.index(box.cell)
            order.remove(held.cell)
            self.target, self._order = box, [*order[:place], held.cell, *order[place:]]
            moved = with_main_order(self.project, self._order)
            title = f"{held.name} in place of {box.name}"
            self.lines = self._figure_lines(title, moved, moved.layout)

    def finish(self) -> None:
        if self.target is not None:
            cell_commands.reorder_cells(self.document, self._order, f"Move {self._held.name}")
