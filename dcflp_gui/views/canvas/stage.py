"""What the canvas shows when no gesture is under way: the document, its style and a viewport."""

from PySide6.QtCore import QObject, QRectF, Signal

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.frames import Frame, fit_frame
from dcflp_gui.drawing.legend import LEGEND_HEIGHT
from dcflp_gui.drawing.plant import DrawingStyle, Plant
from dcflp_gui.drawing.scene import Scene
from dcflp_gui.editing.document import Change, Document
from dcflp_gui.views.canvas.viewport import Viewport


class Stage(QObject):
    """`changed` follows anything that alters the picture."""

    changed = Signal()

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = document
        self.plant = Plant(document.project, DrawingStyle())
        self.viewport = Viewport()
        self._area = QRectF(0, 0, 640, 480)
        self._fitted: Frame | None = None
        self._scene: Scene | None = None
        document.changed.connect(self._follow_project)
        document.selection_changed.connect(self._renew)
        document.opened.connect(self.fit)

    @property
    def order(self) -> tuple[int, ...]:
        return self.plant.project.order

    @property
    def scene(self) -> Scene:
        """Only for a project that has machines."""
        if self._scene is None:
            frame = self.viewport.applied_to(self._fitted_frame())
            layout = self.plant.project.layout
            self._scene = Scene.of(self.plant, frame, layout, self.document.selection)
        return self._scene

    def set_style(self, style: DrawingStyle) -> None:
        if style != self.plant.style:
            self.plant, self._fitted = Plant(self.plant.project, style, self.plant), None
            self._renew()

    def resize(self, area: QRectF) -> None:
        if area != self._area:
            self._area, self._fitted = area, None
            self._renew()

    def zoom(self, factor: float, about: complex | None = None) -> None:
        """About a pixel; by default the last selected machine, or else the middle of the view."""
        if not self.order:
            return
        if about is None:
            chosen = self.document.selection
            about = self.point_of(chosen[-1]) if chosen else self._middle()
        # Machines keep their depth as the track grows, so only the track itself can hold still.
        frame, fitted = self.scene.frame, self._fitted_frame()
        share, offset = frame.track.locate(about)
        if 2 * frame.lane_inside <= offset <= frame.name_offset + frame.widest_name:
            about = frame.track.point(share)
        self._look_through(self.viewport.zoomed(fitted, factor, about, len(self.order)))

    def pan(self, pixels: complex) -> None:
        if self.order:
            self._look_through(self.viewport.panned(self._fitted_frame(), pixels))

    def fit(self) -> None:
        self._look_through(Viewport())

    def reveal(self, point: complex) -> None:
        """Pan to a pixel that is out of view."""
        if not self._area.contains(strokes.to_point(point)):
            self.pan(self._middle() - point)

    def point_of(self, machine: int) -> complex:
        return complex(self.scene.middles[machine])

    def _middle(self) -> complex:
        return self._fitted_frame().centre

    def _fitted_frame(self) -> Frame:
        if self._fitted is None:
            self._fitted = fit_frame(self.plant, self._area.adjusted(0, 0, 0, -LEGEND_HEIGHT))
        return self._fitted

    def _look_through(self, viewport: Viewport) -> None:
        self.viewport = viewport
        self._renew()

    def _follow_project(self, change: Change) -> None:
        closed = self.plant.project.placement.kind.closed
        self.plant = Plant(self.document.project, self.plant.style, self.plant)
        if Change.MACHINES in change:
            self._fitted = None
        if self.plant.project.placement.kind.closed != closed:
            self.viewport = Viewport()
        self._renew()

    def _renew(self) -> None:
        self._scene = None
        self.changed.emit()
