"""What the canvas shows when no gesture is under way: the document, its style and a viewport."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, QRectF, Signal

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.floor.view import FloorView
from dcflp_gui.drawing.frames import FloorFrame, Frame, fit_frame, fit_view
from dcflp_gui.drawing.legend import LEGEND_HEIGHT
from dcflp_gui.drawing.plant import DrawingStyle, DrawnPlant
from dcflp_gui.drawing.scene import Scene
from dcflp_gui.editing.document import Changed, Document
from solvers import Shortcut

SMALLEST_ZOOM = 0.5
# Enough to give each machine of any plant room for its name and its edges.
LARGEST_ZOOM = 8.0
ZOOM_A_MACHINE = 0.06

# How far a floor can be zoomed out and in, from where all of it shows.
FLOOR_ZOOMS = 0.02, 200.0


@dataclass(frozen=True)
class Viewport:
    """`shift` is in radii of the fitted track, so that the view survives a resize."""

    zoom: float = 1.0
    shift: complex = 0j

    def applied_to(self, fitted: Frame) -> Frame:
        return fitted.zoomed(self.zoom, self.shift * fitted.radius)

    def zoomed(self, fitted: Frame, factor: float, about: complex, machines: int) -> "Viewport":
        """What is at the pixel `about` stays there."""
        largest = max(LARGEST_ZOOM, ZOOM_A_MACHINE * machines)
        zoom = min(max(self.zoom * factor, SMALLEST_ZOOM), largest)
        arm = self.applied_to(fitted).centre - about
        return replace(self, zoom=zoom).panned(fitted, arm * (zoom / self.zoom - 1))

    def panned(self, fitted: Frame, pixels: complex) -> "Viewport":
        """No further than leaves the edge of the track in view."""
        shift = self.shift + pixels / fitted.radius
        corner = self.zoom * (fitted.box[1] - fitted.centre) / fitted.radius
        across, down = corner.real + 0.8, corner.imag + 0.8
        held = complex(min(max(shift.real, -across), across), min(max(shift.imag, -down), down))
        return replace(self, shift=held)


class Stage(QObject):
    """`changed` follows anything that alters the picture."""

    changed = Signal()

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = document
        self.plant = DrawnPlant(document.project, DrawingStyle())
        self.viewport = Viewport()
        # The shortcuts that are suggested, and the index of the one that stands out.
        self.suggestions: tuple[Sequence[Shortcut], int] = [], -1
        self._area = QRectF(0, 0, 640, 480)
        self._fitted: Frame | None = None
        self._scene: Scene | None = None
        self._floor_view: FloorView | None = None
        self._is_drafting = self._has_moved = False
        document.changed.connect(self._follow_project)
        document.selection_changed.connect(self._renew)
        document.opened.connect(self.fit)

    @property
    def order(self) -> tuple[int, ...]:
        """The machines on show: none on a floor that has no track for them."""
        project = self.plant.project
        return () if self.shows_floor and project.floor_path is None else project.order

    @property
    def shows_floor(self) -> bool:
        """While the track is on it, is being drawn, or is yet to be drawn on an underlay."""
        project, floor = self.plant.project, self.plant.project.floor
        awaits_track = (
            floor.track is None and floor.underlay is not None and floor.underlay.is_shown
        )
        return project.floor_path is not None or self._is_drafting or awaits_track

    @property
    def floor_view(self) -> FloorView:
        """The view of the floor, which holds still while the floor is edited."""
        if self._floor_view is None:
            self._floor_view = fit_view(self.plant, self._above_legend)
        return self._floor_view

    @property
    def _above_legend(self) -> QRectF:
        return self._area.adjusted(0, 0, 0, -LEGEND_HEIGHT)

    @property
    def scene(self) -> Scene:
        """The scene to draw. The project must have machines."""
        if self._scene is None:
            frame: Frame
            if self.plant.project.floor_path is None:
                frame = self.viewport.applied_to(self._fitted_frame())
            else:
                frame = FloorFrame.seen(self.plant, self.floor_view)
            layout = self.plant.project.layout
            self._scene = Scene.of(self.plant, frame, layout, self.document.selection)
        return self._scene

    def set_style(self, style: DrawingStyle) -> None:
        if style != self.plant.style:
            self.plant, self._fitted = DrawnPlant(self.plant.project, style, self.plant), None
            self._renew()

    def show_suggestions(self, shortcuts: Sequence[Shortcut], chosen: int) -> None:
        if (shortcuts, chosen) != self.suggestions:
            self.suggestions = shortcuts, chosen
            self.changed.emit()

    def set_drafting(self, is_drafting: bool) -> None:
        """Whether a tool needs the floor, even a bare one."""
        self._is_drafting = is_drafting
        self._renew()

    def resize(self, area: QRectF) -> None:
        if area != self._area:
            self._area, self._fitted = area, None
            self._floor_view = self._floor_view if self._has_moved else None
            self._renew()

    def zoom(self, factor: float, about: complex | None = None) -> None:
        """About a pixel; by default the last selected machine, or else the middle of the view."""
        if not (self.order or self.shows_floor):
            return
        if about is None:
            chosen = self.document.selection if self.order else ()
            about = self.point_of(chosen[-1]) if chosen else self._middle()
        if self.shows_floor:
            view, fitted_scale = self.floor_view, fit_view(self.plant, self._above_legend).scale
            least, most = (zoom * fitted_scale / view.scale for zoom in FLOOR_ZOOMS)
            self._look_at(view.zoomed(min(max(factor, min(least, 1)), max(most, 1)), about))
            return
        # Machines keep their depth as the track grows, so only the track itself can hold still.
        frame, fitted = self.scene.frame, self._fitted_frame()
        share, offset = frame.track.locate(about)
        innermost = frame.name_offsets(-1) if frame.has_both_sides else 2 * frame.lane_inside
        if innermost <= offset <= frame.name_offset + frame.widest_name:
            about = frame.track.point(share)
        self._look_through(self.viewport.zoomed(fitted, factor, about, len(self.order)))

    def pan(self, pixels: complex) -> None:
        if self.shows_floor:
            self._look_at(self.floor_view.panned(pixels))
        elif self.order:
            self._look_through(self.viewport.panned(self._fitted_frame(), pixels))

    def fit(self) -> None:
        self._floor_view, self._has_moved = None, False
        self._look_through(Viewport())

    def reveal(self, point: complex) -> None:
        """Pan to a pixel that is out of view."""
        if not self._area.contains(strokes.to_point(point)):
            self.pan(self._middle() - point)

    def point_of(self, machine: int) -> complex:
        return complex(self.scene.middles[machine])

    def _middle(self) -> complex:
        if self.shows_floor:
            return strokes.from_point(self._above_legend.center())
        return self._fitted_frame().centre

    def _look_at(self, view: FloorView) -> None:
        self._floor_view, self._has_moved = view, True
        self._renew()

    def _fitted_frame(self) -> Frame:
        if self._fitted is None:
            self._fitted = fit_frame(self.plant, self._above_legend)
        return self._fitted

    def _look_through(self, viewport: Viewport) -> None:
        self.viewport = viewport
        self._renew()

    def _follow_project(self, change: Changed) -> None:
        closed, before = self.plant.project.placement.kind.closed, self.plant.project.floor.underlay
        after = self.document.project.floor.underlay
        if (before and before.box) != (after and after.box):
            self._floor_view, self._has_moved = None, False
        self.plant = DrawnPlant(self.document.project, self.plant.style, self.plant)
        if Changed.MACHINES in change:
            self._fitted = None
        if self.plant.project.placement.kind.closed != closed:
            self.viewport = Viewport()
        self._renew()

    def _renew(self) -> None:
        self._scene = None
        self.changed.emit()
