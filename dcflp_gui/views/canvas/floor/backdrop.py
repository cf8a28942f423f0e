"""The underlay as a kept image, so that a frame costs the same however large the drawing is."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

from PySide6.QtCore import QObject, QRectF, QSize, QTimer, Signal
from PySide6.QtGui import QColor, QImage, QPainter

from dcflp_gui.drawing.floor.underlay import Step, underlay_steps
from dcflp_gui.drawing.floor.view import FloorView
from dcflp_gui.drawing.palette import Palette
from dcflp_gui.project.floor.floor import Underlay

# Painting goes on for this long between two frames. A plan that takes less is painted for each.
SLICE_SECONDS = 0.005
# The view must rest this long before a larger plan is painted anew.
REST_MILLISECONDS = 80
OVERVIEW_SIZE = QSize(1600, 1200)


@dataclass
class _Sheet:
    """An image of the underlay in one view. It is finished when no `steps` are left."""

    view: FloorView
    image: QImage
    steps: Iterator[Step] | None
    seconds: float = 0.0

    @property
    def area(self) -> QRectF:
        size = self.image.deviceIndependentSize()
        return QRectF(0, 0, size.width(), size.height())

    def work(self) -> None:
        started = time.perf_counter()
        with QPainter(self.image) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for step in self.steps or ():
                step(painter)
                if time.perf_counter() - started > SLICE_SECONDS:
                    break
            else:
                self.steps = None
        self.seconds += time.perf_counter() - started

    def seen_in(self, view: FloorView) -> QRectF:
        far = complex(self.area.width(), self.area.height())
        return view.rectangle((self.view.point(0j), self.view.point(far)))


class Backdrop(QObject):
    """While the view moves, the last image is shifted and scaled, over one of the whole plan.

    `improved` says that there is a sharper one to show.
    """

    improved = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._subject: tuple[Underlay, Palette] | None = None
        self._wanted: tuple[FloorView, QSize, float] | None = None
        self._sharp: _Sheet | None = None
        self._next: _Sheet | None = None
        self._overview: _Sheet | None = None
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._work)

    @property
    def is_working(self) -> bool:
        return self._timer.isActive()

    def paint(
        self, painter: QPainter, underlay: Underlay, view: FloorView, size: QSize, palette: Palette
    ) -> None:
        """Over all that the painter shows, which has this size."""
        if self._subject != (underlay, palette):
            self._subject = underlay, palette
            self._wanted = self._sharp = self._overview = None
        if self._wanted != (wanted := (view, size, painter.device().devicePixelRatioF())):
            self._wanted, self._next = wanted, None
            if self._sharp is None or self._sharp.seconds <= SLICE_SECONDS:
                self._work_on_view()
            self._timer.start(REST_MILLISECONDS if self._sharp else 0)
        front = self._sharp or self._next
        if front is not None and (front.view, front.area.size().toSize()) == (view, size):
            painter.drawImage(0, 0, front.image)
            return
        area = QRectF(0, 0, size.width(), size.height())
        painter.fillRect(area, QColor(palette.paper))
        for sheet in filter(None, (self._overview, front)):
            place, zoom = sheet.seen_in(view), view.scale / sheet.view.scale
            if zoom == 1:
                painter.drawImage(place.topLeft().toPoint(), sheet.image)
            elif not (shown := place.intersected(area)).isEmpty():
                part, dots = (
                    shown.translated(-place.topLeft()),
                    sheet.image.devicePixelRatio() / zoom,
                )
                painter.drawImage(
                    shown, sheet.image, QRectF(part.topLeft() * dots, part.size() * dots)
                )

    def _is_sharp(self) -> bool:
        return self._next is not None and self._next is self._sharp

    def _work(self) -> None:
        assert self._subject is not None
        if not self._is_sharp():
            self._work_on_view()
            if self._is_sharp():
                self.improved.emit()
        elif self._overview is None:
            area = QRectF(0, 0, OVERVIEW_SIZE.width(), OVERVIEW_SIZE.height())
            view = FloorView.fitted(self._subject[0].box, area, 1)
            self._overview = self._begun(view, OVERVIEW_SIZE, 1.0)
        elif self._overview.steps is not None:
            self._overview.work()
        else:
            return
        self._timer.start(0)

    def _work_on_view(self) -> None:
        assert self._wanted is not None
        self._next = self._next or self._begun(*self._wanted)
        self._next.work()
        if self._next.steps is None:
            self._sharp = self._next

    def _begun(self, view: FloorView, size: QSize, ratio: float) -> _Sheet:
        assert self._subject is not None
        underlay, palette = self._subject
        image = QImage(size * ratio, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(ratio)
        image.fill(QColor(palette.paper))
        area = QRectF(0, 0, size.width(), size.height())
        return _Sheet(view, image, underlay_steps(underlay, view, area, palette, ratio))
