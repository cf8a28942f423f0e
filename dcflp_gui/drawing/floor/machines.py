"""Painting machines as rectangles, and where they collide."""

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes, symbols
from dcflp_gui.drawing.scene import FloorScene

# A machine is filled with this much of its colour, so that its name can stand on it.
TINT = 0.38
LARGEST_MARK = 6.0


def draw_machines(painter: QPainter, scene: FloorScene, visible: QRectF) -> None:
    palette, colours, prints = scene.plant.style.palette, scene.plant.colours, scene.prints
    seen = np.flatnonzero(strokes.within(prints.middles, visible, prints.lengths + prints.depths))
    rings, inks = prints.corners()[:, [0, 1, 2, 3, 0]], np.array(colours)[seen]
    for colour in dict.fromkeys(inks.tolist()):
        painter.setPen(strokes.pen(colour))
        painter.setBrush(strokes.colour(strokes.blend(palette.paper, colour, TINT)))
        own = rings[seen[inks == colour]]
        strokes.draw_shapes(painter, own.ravel(), np.arange(own.size) % own.shape[1] == 0)
    for marked, ink in ((scene.offenders, palette.warning), (scene.selected, palette.selection)):
        strokes.stroke_with(painter, ink, 2.5)
        for machine in marked:
            painter.drawPolygon(strokes.polygon(rings[machine, :-1]))
    sizes = np.minimum(0.25 * np.minimum(prints.lengths, prints.depths), LARGEST_MARK)[seen]
    symbols.draw_transfers(painter, prints.transfers[seen], prints.backwards[seen] * sizes, palette)
    symbols.draw_collisions(painter, scene.overlaps, palette)
