"""The machines' names, measured once and written many times."""

import math

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QFontMetricsF, QImage, QPainter

from dcflp_gui.drawing import strokes


class Names:
    """In one size of type, each cut to a greatest width."""

    def __init__(self, names: list[str], pixels: int, widest: float) -> None:
        self.font = strokes.font(pixels)
        metrics = QFontMetricsF(self.font)
        self.texts = [strokes.shortened(name, metrics, widest) for name in names]
        self.widths = np.array([metrics.horizontalAdvance(text) for text in self.texts])
        self.height = 1.2 * pixels
        self._drop = strokes.baseline_drop(metrics)
        self._stamps: dict[tuple[int, str, float], tuple[QPointF, QImage]] = {}

    def write(self, painter: QPainter, machine: int, ink: str) -> None:
        """About the painter's origin. The painter already has `font`."""
        painter.setPen(strokes.colour(ink))
        painter.drawText(QPointF(-self.widths[machine] / 2, self._drop), self.texts[machine])

    def stamp(self, painter: QPainter, machine: int, ink: str, pixel_ratio: float) -> None:
        """The same from a kept image: less sharp, but at an angle several times faster."""
        key = machine, ink, pixel_ratio
        if key not in self._stamps:
            width, height = math.ceil(self.widths[machine]) + 2, math.ceil(self.height) + 4
            size = math.ceil(width * pixel_ratio), math.ceil(height * pixel_ratio)
            image = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
            image.setDevicePixelRatio(pixel_ratio)
            image.fill(Qt.GlobalColor.transparent)
            with QPainter(image) as writer:
                writer.setFont(self.font)
                writer.translate(width / 2, height / 2)
                self.write(writer, machine, ink)
            self._stamps[key] = QPointF(-width / 2, -height / 2), image
        painter.drawImage(*self._stamps[key])
