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
    marked = scene.offenders | scene.selected
    for colour in dict.fromkeys(colours):
        painter.setPen(strokes.pen(colour))
        painter.setBrush(strokes.colour(strokes.blend(palette.paper, colour, TINT)))
        for machine in seen.tolist():
            if colours[machine] == colour:
                painter.drawConvexPolygon(strokes.polygon(scene.blocks[machine]))
    for machine in sorted(marked, key=scene.selected.__contains__):
        ink = palette.selection if machine in scene.selected else palette.warning
        strokes.stroke_with(painter, ink, 2.5)
        painter.drawPolygon(strokes.polygon(scene.blocks[machine]))
    sizes = np.minimum(0.25 * np.minimum(prints.lengths, prints.depths), LARGEST_MARK)[seen]
    symbols.draw_transfers(painter, prints.transfers[seen], prints.backwards[seen] * sizes, palette)
    for patch in scene.overlaps:
        symbols.draw_collision(painter, patch, palette)
