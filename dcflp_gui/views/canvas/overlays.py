"""What the canvas paints over the picture: grips, marks, and the note beside the pointer."""

import textwrap
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter, QPainterPath

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.geometry import Spans
from dcflp_gui.drawing.palette import Palette
from dcflp_gui.drawing.scene import FloorScene, Scene
from dcflp_gui.editing.terms import in_terms
from dcflp_gui.views.canvas.hits import Hit, HitKind
from solvers import Shortcut

# A line of a note, and its colour.
Line = tuple[str, str]

PADDING = 8.0
NOTE_PIXELS = 12
POINTER_GAP = 16.0
WIDEST_NOTE = 380.0
WRAPPED_LETTERS = 50
FURTHEST_NOTE = 160.0
_ARROWHEAD = np.array([2, -11 - 6j, -11 + 6j])
_STAR = -1j * np.exp(1j * np.pi * np.arange(10) / 5) * np.tile([1.0, 0.45], 5)


def draw_hover(painter: QPainter, scene: Scene, hit: Hit) -> None:
    palette, track, spans = scene.plant.style.palette, scene.track, scene.spans
    if hit.part is HitKind.FLOW:
        flows, arrows = scene.flows, scene.arrows
        for index in np.flatnonzero((flows.sources == hit.machine) & (flows.targets == hit.target)):
            stroke = strokes.pen(palette.ink, max(arrows.widths[index], 1.6), 0.85)
            strokes.draw_arrow(painter, arrows.curves[index].tolist(), arrows.heads[index], stroke)
    elif hit.part is HitKind.FEED:
        strokes.stroke_with(painter, palette.ink, 2)
        painter.drawPolygon(strokes.polygon(scene.feed_marks[hit.target, hit.machine]))
    elif hit.machine >= 0:
        draw_outline(painter, scene, hit.machine, palette.selection)
        _draw_flow_grip(painter, scene, hit.machine, hit.part is HitKind.LANE)
    if hit.is_edge and isinstance(scene, FloorScene):
        corners, heading = scene.blocks[hit.machine], track.headings(spans.centres[hit.machine])
        is_ahead = ((corners - scene.middles[hit.machine]) / heading).real > 0
        painter.setPen(strokes.pen(palette.ink, 3))
        painter.drawPolyline(strokes.polygon(corners[is_ahead == (hit.part is HitKind.END_EDGE)]))
    elif hit.is_edge:
        edges = spans.ends if hit.part is HitKind.END_EDGE else spans.starts
        offsets = scene.frame.on_side([-3, scene.frame.depth + 3], spans.sides[hit.machine])
        painter.setPen(strokes.pen(palette.ink, 3))
        painter.drawPolyline(strokes.polygon(track.points(edges[hit.machine], offsets)))


def draw_outline(painter: QPainter, scene: Scene, machine: int, ink: str) -> None:
    strokes.stroke_with(painter, ink, 2.5)
    painter.drawPolygon(strokes.polygon(scene.blocks[machine]))


def _draw_flow_grip(painter: QPainter, scene: Scene, machine: int, active: bool) -> None:
    palette, at = scene.plant.style.palette, scene.lane_point(machine)
    painter.setPen(strokes.pen(palette.outgoing, 1.5))
    painter.setBrush(strokes.colour(palette.outgoing if active else palette.paper))
    painter.drawEllipse(strokes.to_point(at), 7, 7)
    painter.setPen(strokes.pen(palette.paper if active else palette.outgoing, 1.6))
    for arm in (4, 4j):
        painter.drawLine(QLineF(strokes.to_point(at - arm), strokes.to_point(at + arm)))


def draw_landing(painter: QPainter, scene: Scene, spans: Spans, machines: list[int]) -> None:
    """Draw where the machines that are being dragged would come down."""
    stroke = strokes.dashed_pen(scene.plant.style.palette.selection, 1.5)
    painter.strokePath(strokes.closed_path(scene.machine_outlines(spans, machines)), stroke)


def draw_room(painter: QPainter, room: QPainterPath, palette: Palette) -> None:
    """Tint the places where the machine that is being dragged fits."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.fillPath(room, strokes.colour(palette.gain, 0.2))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)


def draw_best_place(
    painter: QPainter, scene: Scene, share: float, side: float, *, reached: bool
) -> None:
    """Paint a star across the lane from the place, or in it if machines may stand on both sides."""
    palette, frame = scene.plant.style.palette, scene.frame
    offset = frame.lane_middle if frame.has_both_sides else frame.lane_inside - 11
    at = scene.point_beside(share, offset, side)
    if not reached:
        end = scene.point_beside(share, frame.depth + 4, side)
        for ink, width in ((palette.paper, 6), (palette.gain, 3)):
            painter.setPen(strokes.pen(ink, width))
            painter.drawLine(strokes.to_point(at), strokes.to_point(end))
    painter.setPen(strokes.pen(palette.paper, 1.5))
    painter.setBrush(strokes.colour(palette.gain))
    painter.drawEllipse(strokes.to_point(at), 11, 11)
    strokes.fill_with(painter, palette.paper)
    painter.drawPolygon(strokes.polygon(at + 7.5 * _STAR))


def draw_suggestions(
    painter: QPainter, scene: Scene, shortcuts: Sequence[Shortcut], chosen: int
) -> None:
    """Paint each as a dashed arrow with its rank. The `chosen` one lies on top, and is solid."""
    palette = scene.plant.style.palette
    painter.setFont(strokes.font(strokes.SMALL_TEXT_PIXELS, bold=True))
    for index in sorted(range(len(shortcuts)), key=lambda each: (each == chosen, -each)):
        line, is_chosen = scene.shortcut_line(shortcuts[index]), index == chosen
        painter.setPen((strokes.pen if is_chosen else strokes.dashed_pen)(palette.gain, 2.5))
        painter.drawPolyline(strokes.polygon(line.outline))
        strokes.fill_with(painter, palette.gain)
        painter.drawPolygon(strokes.polygon(line.point(1) + line.headings(1) * _ARROWHEAD))
        # Each number lies further along, so that those of crossing lines stay apart.
        middle = line.point(0.2 + 0.06 * index)
        painter.drawEllipse(disc := QRectF(middle.real - 9, middle.imag - 9, 18, 18))
        strokes.write(painter, disc, Qt.AlignmentFlag.AlignHCenter, str(index + 1), palette.paper)


def draw_note(
    painter: QPainter,
    area: QRectF,
    palette: Palette,
    lines: Sequence[Line],
    at: complex | None = None,
    scene: Scene | None = None,
) -> None:
    """Beside the pixel `at` and clear of the `scene`'s loop, or else in the top left corner."""
    if not lines:
        return
    if at is None and scene is None:  # A refusal is to be read to its end.
        lines = [
            (part, ink) for text, ink in lines for part in textwrap.wrap(text, WRAPPED_LETTERS)
        ]
    metrics = QFontMetricsF(face := strokes.font(NOTE_PIXELS))
    widest = min(WIDEST_NOTE, area.width() - 4 * PADDING)
    lines = [(strokes.shortened(in_terms(text), metrics, widest), ink) for text, ink in lines]
    width = max(metrics.horizontalAdvance(text) for text, _ in lines) + 2 * PADDING
    box = QRectF(PADDING, PADDING, width, len(lines) * metrics.height() + PADDING)
    if at is not None:
        box.moveTo(*_corner_beside(at, box, area, scene))
    box.moveLeft(max(min(box.left(), area.right() - box.width() - 2), 2))
    box.moveTop(max(min(box.top(), area.bottom() - box.height() - 2), 2))
    painter.setPen(strokes.pen(palette.faint_ink, 1, 0.6))
    painter.setBrush(strokes.colour(palette.paper, 0.95))
    painter.drawRoundedRect(box, 5, 5)
    painter.setFont(face)
    for row, (text, ink) in enumerate(lines):
        painter.setPen(strokes.colour(ink))
        baseline = box.top() + PADDING / 2 + row * metrics.height() + metrics.ascent()
        painter.drawText(QPointF(box.left() + PADDING, baseline), text)


def _corner_beside(
    at: complex, box: QRectF, area: QRectF, scene: Scene | None
) -> tuple[float, float]:
    """The left and the top of a note's box that stands beside the pixel `at`."""
    x, y, width, height = at.real, at.imag, box.width(), box.height()
    if scene is None or isinstance(scene, FloorScene):
        gap = POINTER_GAP if scene is None else 3 * POINTER_GAP
        left = x + gap if x + gap + width < area.right() else x - gap - width
        return left, y + gap if y + gap + height < area.bottom() else y - gap - height
    track = scene.track
    rim = ((track.box[1] - track.centre).real + scene.frame.depth) * track.closed
    gap = POINTER_GAP + min(max(rim - abs(x - track.centre.real), 0), FURTHEST_NOTE)
    left = x + gap if x >= track.centre.real else x - gap - width
    if not track.closed:
        return left, y + POINTER_GAP + scene.frame.name_offset
    return left, y + POINTER_GAP if y < area.center().y() else y - POINTER_GAP - height


def draw_empty_state(painter: QPainter, area: QRectF, palette: Palette) -> None:
    radius = max(min(area.width(), area.height()) * 0.4, 130.0)
    stroke = strokes.pen(palette.lane, 14)
    stroke.setDashPattern([3, 0.5])
    painter.setPen(stroke)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawEllipse(area.center(), radius, radius)
    for text, pixels, ink, drop in (
        ("No machines yet", 18, palette.ink, -22),
        ("Double-click here to add one,", 13, palette.faint_ink, 8),
        ("or open a file or an example.", 13, palette.faint_ink, 27),
    ):
        painter.setFont(strokes.font(pixels))
        painter.setPen(strokes.colour(ink))
        painter.drawText(area.translated(0, drop), Qt.AlignmentFlag.AlignCenter, in_terms(text))
