"""Where the cells and the main track lie in the overview: a line of boxes on each side of it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtCore import QRectF, QSizeF

from dcflp_gui.drawing.track import row_path
from dcflp_gui.project.path import TrackPath

# The main track takes this share of the height, within these bounds in pixels.
BAND_SHARE, LOWEST_BAND, HIGHEST_BAND = 0.2, 76.0, 170.0
# Between the main track and the boxes, for the spurs.
CORRIDOR = 16.0
GAP = 5.0
NARROWEST_BOX, WIDEST_BOX = 100.0, 640.0
# In widths.
TALLEST_BOX = 1.3
_QUARTER = math.tan(math.pi / 8)


class Box(NamedTuple):
    area: QRectF
    is_above: bool


@dataclass(frozen=True)
class FloorPlan:
    """`boxes` are in the order of the main track, whose `band` lies between them."""

    boxes: list[Box]
    track: TrackPath
    band: QRectF


def least_width(count: int, *, closed: bool) -> float:
    """Of a plan for so many cells."""
    return NARROWEST_BOX * _columns(count, closed)


def floor_plan(size: QSizeF, count: int, *, closed: bool) -> FloorPlan:
    """Round a loop the cells run clockwise from the top left. Along a row they change sides."""
    columns = _columns(count, closed)
    width = min(size.width() / columns, WIDEST_BOX)
    thickness = min(max(BAND_SHARE * size.height(), LOWEST_BAND), HIGHEST_BAND)
    sides = min(count, 2)
    height = min((size.height() - thickness) / sides, TALLEST_BOX * width)
    top = (size.height() - thickness - sides * height) / 2
    band = QRectF((size.width() - columns * width) / 2, top + height, columns * width, thickness)
    above = math.ceil(count / 2)
    if closed:
        indent = (count % 2) / 2
        spots = [(float(rank), True) for rank in range(above)]
        spots += [(rank + indent, False) for rank in reversed(range(count - above))]
    else:
        spots = [(rank / 2, rank % 2 == 0) for rank in range(count)]
    boxes = []
    for column, is_above in spots:
        area = QRectF(
            band.left() + column * width, top if is_above else band.bottom(), width, height
        )
        boxes.append(Box(area.adjusted(GAP, GAP * is_above, -GAP, -GAP * (not is_above)), is_above))
    return FloorPlan(boxes, _main_path(band, width, closed), band)


def _columns(count: int, closed: bool) -> float:
    return math.ceil(count / 2) if closed else (count + 1) / 2


def _main_path(band: QRectF, width: float, closed: bool) -> TrackPath:
    """Each gate is on a straight."""
    radius, middle = band.height() / 2 - CORRIDOR, band.center().y() * 1j
    inset = min(max(width / 4, radius + GAP), width / 2)
    left, right = band.left() + inset + middle, band.right() - inset + middle
    if not closed:
        return row_path(left + radius * 1j, max(abs(right - left), 1.0))
    radius = min(radius, inset - GAP)
    top, bottom = -radius * 1j, radius * 1j
    right = right if right != left else right + 1
    ends = (left + top, right + top, right + radius, right + bottom, left + bottom, left - radius)
    bulges = (0.0, _QUARTER, _QUARTER, 0.0, _QUARTER, _QUARTER)
    return TrackPath(tuple(zip(ends, bulges, strict=True)), closed=True)
