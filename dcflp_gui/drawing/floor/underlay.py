"""Painting the hall's plan, in short steps, so that a window can go on in between."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QImage, QPainter, QPen, QTransform

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.floor.view import FloorView, box_round
from dcflp_gui.drawing.palette import Palette
from dcflp_gui.project.floor.floor import POINT_TYPE, Bitmap, Drawing, Layer, Outline, Underlay
from solvers.model.numbers import Flags
from solvers.model.path import Points

Step = Callable[[QPainter], None]

POINTS_A_STEP, TEXTS_A_STEP = 1500, 25
# Lines are grouped in so many rows and columns, so that those out of sight cost nothing.
CELLS = 12
# In pixels. Smaller letters are a smudge, and larger ones no longer read as letters.
SMALLEST_LETTER, LARGEST_LETTER = 2.5, 2000.0
LETTER_PIXELS = 24
PRINTED_LINE = 0.6
# On paper, a picture has this many dots to each pixel of the page.
PRINTED_DETAIL = 2.5
SMALLEST_LEVEL = 600
# What reaches beyond a machine's outline by less than this share of its size is still within it.
OUTLINE_MARGIN = 0.02


class _Batch(NamedTuple):
    """Lines that lie near each other. `starts` marks the first point of each."""

    points: Points
    starts: Flags
    box: tuple[complex, complex]


def prepare(underlay: Underlay) -> None:
    """Do now, on any thread, what the first picture would have to wait for."""
    plan = underlay.plan
    _levels(plan) if isinstance(plan, Bitmap) else _prepared(plan, underlay.machine_outlines)


def underlay_steps(
    underlay: Underlay, view: FloorView, area: QRectF, palette: Palette, pixel_ratio: float | None
) -> Iterator[Step]:
    """Paint the underlay in steps, for a screen with this `pixel_ratio` or else for print."""
    plan = underlay.plan
    own = FloorView(view.scale * underlay.scale, view.zero)
    if isinstance(plan, Bitmap):
        yield partial(
            _draw_bitmap, plan, own, area, underlay.opacity, pixel_ratio or PRINTED_DETAIL
        )
        return
    own = FloorView(own.scale, own.pixel(plan.middle))
    ink = strokes.blend(palette.paper, palette.ink, 0.8 * underlay.opacity)
    stroke = strokes.pen(ink, 0 if pixel_ratio else PRINTED_LINE)
    for layer, batches, letters in _prepared(plan, underlay.machine_outlines):
        if layer.name in underlay.hidden_layers:
            continue
        for batch in batches:
            if own.rectangle(batch.box).adjusted(-1, -1, 1, 1).intersects(area):
                yield partial(_draw_lines, batch, own, stroke)
        spots, heights, widths = own.pixels(letters[0]), *(own.scale * letters[1:].real)
        legible = (heights >= SMALLEST_LETTER) & (heights <= LARGEST_LETTER)
        seen = np.flatnonzero(legible & strokes.within(spots, area, widths)).tolist()
        for first in range(0, len(seen), TEXTS_A_STEP):
            yield partial(_draw_texts, layer, seen[first : first + TEXTS_A_STEP], own, stroke)


@lru_cache(maxsize=2)
def _prepared(
    drawing: Drawing, machines: tuple[int, ...]
) -> list[tuple[Layer, list[_Batch], Points]]:
    """The lines of each layer, and the spots, heights and greatest widths of its texts."""
    prepared = []
    for layer in without_machines(drawing, [drawing.outlines[each] for each in machines]):
        sizes = [(at, abs(along), abs(along) * len(text)) for text, at, along in layer.texts]
        letters = np.array(sizes, dtype=np.complex128).reshape(-1, 3).T
        prepared.append((layer, _batches(layer.points), letters))
    return prepared


def without_machines(drawing: Drawing, outlines: list[Outline]) -> Iterator[Layer]:
    """The layers without today's machines, which a layout draws where it has them.

    What goes is all that their blocks draw, the lines and texts within them, and their names.
    """
    if not outlines:
        yield from drawing.layers
        return
    import shapely

    corners = np.array([each.corners for each in outlines]) - drawing.middle
    corners += OUTLINE_MARGIN * (corners - corners.mean(axis=1, keepdims=True))
    covered = shapely.union_all(shapely.polygons(np.stack([corners.real, corners.imag], axis=-1)))
    shapely.prepare(covered)
    names = {name for each in outlines for name in (*each.attributes, *each.texts)}
    for layer in drawing.layers:
        points = layer.points
        is_break = np.isnan(points)
        lines = np.cumsum(is_break) - is_break
        is_outside = ~is_break & ~shapely.intersects_xy(covered, points.real, points.imag)
        for span in (each for outline in outlines for each in outline.elsewhere):
            if span.layer == layer.name:
                is_outside[span.start : span.stop] = False
        kept = points[np.bincount(lines, is_outside)[lines] > 0]
        starts = np.array([text.at + text.along * (0.5 + 0.5j) for text in layer.texts], complex)
        is_within = shapely.intersects_xy(covered, starts.real, starts.imag).tolist()
        texts = zip(layer.texts, is_within, strict=True)
        others = tuple(text for text, within in texts if not within and text.text not in names)
        yield Layer(layer.name, kept.astype(POINT_TYPE).tobytes(), others)


def _batches(points: Points) -> list[_Batch]:
    is_point = np.isfinite(points)
    starts = (is_point & np.append(True, ~is_point[:-1])[: len(points)])[is_point]
    if not len(points := points[is_point]):
        return []
    firsts = points[starts]
    column, row = (
        np.searchsorted(np.quantile(each, np.arange(1, CELLS) / CELLS), each)
        for each in (firsts.real, firsts.imag)
    )
    sequence = np.argsort((row * CELLS + column)[np.cumsum(starts) - 1], kind="stable")
    points, starts = points[sequence], starts[sequence]
    batches = []
    # Each batch repeats the last point of the one before, in case a line runs on.
    for first in range(0, len(points), POINTS_A_STEP):
        part = slice(max(first - 1, 0), first + POINTS_A_STEP)
        batches.append(_Batch(points[part], starts[part], box_round(points[part])))
    return batches


def _draw_lines(batch: _Batch, view: FloorView, stroke: QPen, painter: QPainter) -> None:
    painter.strokePath(strokes.line_path(view.pixels(batch.points), batch.starts), stroke)


def _draw_texts(
    layer: Layer, chosen: list[int], view: FloorView, stroke: QPen, painter: QPainter
) -> None:
    face, level = strokes.font(LETTER_PIXELS), painter.transform()
    capital = QFontMetricsF(face).capHeight() or LETTER_PIXELS
    painter.setFont(face)
    painter.setPen(stroke.color())
    for text, start, along in (layer.texts[index] for index in chosen):
        at, turn = view.pixel(start), view.scale * along.conjugate() / capital
        placed = QTransform(turn.real, turn.imag, -turn.imag, turn.real, at.real, at.imag)
        painter.setTransform(placed * level)
        painter.drawText(QPointF(), text)
    painter.setTransform(level)


@lru_cache(maxsize=1)
def _levels(bitmap: Bitmap) -> list[QImage]:
    """The picture and its halvings. Scaling it down in one step would lose thin lines."""
    image = QImage.fromData(bitmap.content)
    levels = [image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)]
    while min(levels[-1].width(), levels[-1].height()) > SMALLEST_LEVEL:
        half = levels[-1].width() // 2
        levels.append(levels[-1].scaledToWidth(half, Qt.TransformationMode.SmoothTransformation))
    return levels


def _draw_bitmap(
    bitmap: Bitmap, view: FloorView, area: QRectF, opacity: float, detail: float, painter: QPainter
) -> None:
    levels, whole = _levels(bitmap), view.rectangle(bitmap.box)
    halvings = max(math.floor(-math.log2(view.scale * detail)), 0)
    image = levels[min(halvings, len(levels) - 1)]
    if image.isNull() or not whole.intersects(area):
        return
    to_page = QTransform.fromTranslate(whole.left(), whole.top())
    to_page.scale(whole.width() / image.width(), whole.height() / image.height())
    part = to_page.inverted()[0].mapRect(area).intersected(QRectF(image.rect())).toAlignedRect()
    painter.save()
    painter.setOpacity(opacity)
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    painter.drawImage(to_page.mapRect(QRectF(part)), image.copy(part))
    painter.restore()
