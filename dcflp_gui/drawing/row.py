"""The painter of a straight row with two-way travel, in the manner of the loop's."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes, symbols
from dcflp_gui.drawing.arrows import arrow_widths, arrows_between, ports
from dcflp_gui.drawing.geometry import Spans
from dcflp_gui.drawing.label_places import along_line
from dcflp_gui.drawing.legend import (
    LEGEND_HEIGHT,
    Entry,
    draw_legend,
    flow_entries,
    group_entries,
    scale_entry,
)
from dcflp_gui.drawing.loop import CHEVRON_SPACING
from dcflp_gui.drawing.names import Names
from dcflp_gui.drawing.palette import Palette
from dcflp_gui.drawing.plant import Plant
from dcflp_gui.drawing.scene import JOINT, LANE_GAP, LEADER_ROOM
from solvers.arrays import Floats

MARGIN = 16.0
DEPTH = 30.0
LANE_WIDTH = 16.0
WIDEST_NAME = 160.0
NAME_GAP = 8.0
# Level names may take this share of the row before they would slide too far from their machines.
LEVEL_FULLNESS = 0.85
# Names that hang side by side need no gap between their lines.
HANGING_PITCH = 0.9
# The longest arch is at most this high, as a share of the row's length.
TALLEST_ARCH = 0.3


@dataclass(frozen=True, eq=False)
class _Row:
    """In pixels: the row's left end and its length, the top of the machines, and their centres."""

    left: float
    length: float
    top: float
    spans: Spans

    def across(self, shares: Floats) -> Floats:
        return self.left + self.length * shares


def draw_row(painter: QPainter, area: QRectF, plant: Plant, order: Sequence[int]) -> None:
    """Fill `area`, in pixels, with the row and its legend."""
    length = area.width() - 2 * MARGIN
    names, level = _names(plant, length, area.height())
    below = DEPTH + LEADER_ROOM + (names.height if level else float(names.widths.max()))
    free = area.height() - LEGEND_HEIGHT - 2 * MARGIN - below - LANE_WIDTH
    arch = max(min(free, TALLEST_ARCH * length), 0.0)
    # Shares count from the row's left end, not from the first machine's centre.
    spans, lengths = Spans.of(plant.project, order), plant.project.lengths
    spans = Spans(spans.centres + lengths[order[0]] / (2 * lengths.sum()), spans.halves)
    top = area.top() + MARGIN + (free + arch) / 2 + LANE_WIDTH
    row = _Row(area.left() + MARGIN, length, top, spans)

    palette = plant.style.palette
    _draw_lane(painter, row, palette)
    _draw_flows(painter, row, plant, arch)
    _draw_machines(painter, row, plant)
    named = _draw_names(painter, row, plant, names, level)
    both_ways = Entry("Travel both ways", 16, partial(_draw_both_ways, palette))
    entries = [both_ways, *flow_entries(plant), scale_entry(plant, length)]
    if named < len(order):
        entries.append(Entry("Some names are left out", 0, lambda painter, at: None))
    draw_legend(painter, area, [*entries, *group_entries(plant)], palette)


def _names(plant: Plant, length: float, height: float) -> tuple[Names, bool]:
    """The names, and whether they fit side by side. If not, they hang down."""
    for pixels in (strokes.TEXT_PIXELS, strokes.SMALL_TEXT_PIXELS):
        names = plant.names(pixels, WIDEST_NAME)
        if (names.widths + NAME_GAP).sum() <= LEVEL_FULLNESS * length:
            return names, True
    return plant.names(strokes.SMALL_TEXT_PIXELS, min(WIDEST_NAME, height // 80 * 20)), False


def _draw_both_ways(palette: Palette, painter: QPainter, at: complex) -> None:
    symbols.draw_chevrons(painter, [at - 5, at + 5], [-1, 1], 4.3, palette)


def _draw_lane(painter: QPainter, row: _Row, palette: Palette) -> None:
    lane = QRectF(row.left, row.top - LANE_GAP - LANE_WIDTH, row.length, LANE_WIDTH)
    painter.fillRect(lane, strokes.colour(palette.lane))
    count = max(1, int(row.length / (1.5 * CHEVRON_SPACING)))
    for across in row.across((np.arange(count) + 0.5) / count).tolist():
        _draw_both_ways(palette, painter, complex(across, lane.center().y()))


def _draw_flows(painter: QPainter, row: _Row, plant: Plant, arch: float) -> None:
    flows = plant.traffic.largest
    if not len(flows):
        return
    widths = arrow_widths(
        flows, plant.traffic.heaviest, plant.traffic.thickest_arrow(row.length / 4)
    )
    foot = row.top - 2 * LANE_GAP - LANE_WIDTH
    starts, tips = row.across(ports(row.spans, flows, row.length)) + 1j * foot
    crossed = np.abs(tips - starts)
    # A cubic curve rises to three quarters of the height of its control points.
    reach = np.minimum(
        0.6 * crossed + 10, 4 / 3 * max(arch - 20, 4) * (crossed / crossed.max()) ** 0.7
    )
    up = np.full(len(flows), -1j)
    arrows = arrows_between(starts, up, tips, up, reach, widths)
    for index in reversed(range(len(flows))):
        stroke = strokes.flow_pen(
            plant.style.palette.flow, widths[index], flows.weights[index] / plant.traffic.heaviest
        )
        strokes.draw_arrow(painter, arrows.curves[index].tolist(), arrows.heads[index], stroke)


def _draw_machines(painter: QPainter, row: _Row, plant: Plant) -> None:
    widths = 2 * row.length * row.spans.halves
    joints = np.minimum(JOINT, 0.2 * widths)
    lefts = row.across(row.spans.starts) + joints / 2
    for left, width, ink in zip(lefts, widths - joints, plant.colours, strict=True):
        painter.fillRect(QRectF(left, row.top, width, DEPTH), strokes.colour(ink))


def _draw_names(painter: QPainter, row: _Row, plant: Plant, names: Names, level: bool) -> int:
    """Returns how many names found room."""
    centres, palette = row.length * row.spans.centres, plant.style.palette
    sizes = (
        names.widths + NAME_GAP if level else np.full(len(centres), HANGING_PITCH * names.height)
    )
    machines, places = along_line(centres, sizes, row.length, plant.traffic.busiest_first)
    bottom, top = row.top + DEPTH, row.top + DEPTH + LEADER_ROOM
    painter.setFont(names.font)
    for machine, place in zip(machines.tolist(), (row.left + places).tolist(), strict=True):
        painter.setPen(strokes.leader_pen(palette.faint_ink))
        painter.drawLine(QLineF(row.left + centres[machine], bottom + 1, place, top - 2))
        painter.save()
        painter.translate(place, top + (names.height if level else names.widths[machine]) / 2)
        painter.rotate(0 if level else -90)
        names.write(painter, machine, palette.ink)
        painter.restore()
    return len(machines)
