"""A plan as a timeline: the track unrolled for each period, and the moves between them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.geometry import Spans, drawn_length
from dcflp_gui.drawing.palette import Palette
from dcflp_gui.project.plans import layouts_of
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import counted, travel_text
from solvers import LayoutPlan
from solvers.model.layout import Layout

Align = Qt.AlignmentFlag
STRIP_HEIGHT, GAP_HEIGHT, MARGIN = 26.0, 26.0, 6.0
NAME_WIDTH, FIGURE_WIDTH = 76.0, 124.0
# A narrower block has no room for a name, and more lines than this hide each other.
NARROWEST_NAMED, MOST_LINES = 36.0, 60


class PeriodStrip(NamedTuple):
    """One row. `period` is None for the baseline, and `before` is the layout that it follows."""

    period: int | None
    name: str
    layout: Layout
    before: Layout | None
    figure: str
    moves: str


def strips_of(project: Project, plan: LayoutPlan) -> list[PeriodStrip]:
    """The timeline's rows: the baseline, if there is one, and then each period."""
    before, named, settings = project.baseline_layout, project.named_baseline, project.settings
    strips = (
        [PeriodStrip(None, named.name, before, None, "baseline", "")] if named and before else []
    )
    for index, layout in enumerate(layouts_of(project, plan)):
        period, name = plan.periods[index], project.named_demands[index].name
        moves = f"{counted(period.moved or 0, 'move')}, "
        moves += travel_text(period.move_cost, settings.currency)
        figure = travel_text(period.cost, settings.length_unit)
        strips.append(
            PeriodStrip(index, name, layout, before, figure, moves if period.moved else "")
        )
        before = layout
    return strips


def timeline_height(count: int) -> int:
    return round(2 * MARGIN + count * STRIP_HEIGHT + max(count - 1, 0) * GAP_HEIGHT)


def strip_area(area: QRectF, row: int) -> QRectF:
    """The rectangle of this row, across the whole width."""
    top = area.top() + MARGIN + row * (STRIP_HEIGHT + GAP_HEIGHT)
    return QRectF(area.left(), top, area.width(), STRIP_HEIGHT)


def machine_at(
    area: QRectF, project: Project, strips: list[PeriodStrip], point: QPointF
) -> int | None:
    """The machine that is drawn at this point, if any."""
    for row, strip in enumerate(strips):
        if (box := strip_area(area, row)).contains(point):
            lane, spans = _lane(box), Spans.of(project, strip.layout)
            boxes = _boxes(project, lane, _scale(project, strips, lane), spans)
            return next((rank for rank, each in enumerate(boxes) if each.contains(point)), None)
    return None


def shows_numbers(project: Project, width: float) -> bool:
    """Whether names have no room at this width, so that machines show their row in the list."""
    return _is_crowded(project, _lane(QRectF(0, 0, width, STRIP_HEIGHT)))


def _is_crowded(project: Project, lane: QRectF) -> bool:
    layout = project.layout
    halves = Spans.of(project, layout, drawn_length(project.placement, layout)).halves
    return 2 * float(np.median(halves)) * lane.width() < NARROWEST_NAMED


def _lane(box: QRectF) -> QRectF:
    return box.adjusted(NAME_WIDTH + MARGIN, 0, -FIGURE_WIDTH - MARGIN, 0)


def draw_timeline(
    painter: QPainter,
    area: QRectF,
    project: Project,
    strips: list[PeriodStrip],
    palette: Palette,
    rows: range | None = None,
) -> None:
    """Paint these `rows` of the timeline. Machines that have just moved stand out."""
    across = _scale(project, strips, _lane(area))
    for row in range(len(strips)) if rows is None else rows:
        strip, box = strips[row], strip_area(area, row)
        lane = _lane(box)
        names = QRectF(box.left() + MARGIN, box.top(), NAME_WIDTH - MARGIN, STRIP_HEIGHT)
        figures = QRectF(lane.right() + MARGIN, box.top(), FIGURE_WIDTH - MARGIN, STRIP_HEIGHT)
        ink = palette.faint_ink if strip.period is None else palette.ink
        painter.setFont(strokes.font(strokes.SMALL_TEXT_PIXELS, bold=True))
        _write(painter, names, Align.AlignLeft, strip.name, ink)
        painter.setFont(strokes.font(strokes.SMALL_TEXT_PIXELS))
        _write(painter, figures, Align.AlignRight, strip.figure, ink)
        if row and strip.moves:
            above = figures.translated(0, -(STRIP_HEIGHT + GAP_HEIGHT) / 2)
            _write(painter, above, Align.AlignRight, strip.moves, palette.move)
        _draw_strip(painter, lane, across, project, strip, palette, has_lines=row > 0)


def _draw_strip(
    painter: QPainter,
    lane: QRectF,
    across: Callable[[float], float],
    project: Project,
    strip: PeriodStrip,
    palette: Palette,
    *,
    has_lines: bool,
) -> None:
    placement, spans = project.placement, Spans.of(project, strip.layout)
    strokes.fill_with(painter, palette.lane)
    painter.drawRect(lane)
    blocked = Spans.of_blocked(placement)
    strokes.fill_with(painter, palette.faint_ink, 0.35)
    for box in _boxes(project, lane, across, blocked):
        # What runs on beyond the end of a loop comes back at its start.
        for lap in (0.0, across(0.0) - across(1.0)):
            track = QRectF(across(0.0), lane.top(), across(1.0) - across(0.0), lane.height())
            painter.drawRect(box.translated(lap, 0).intersected(track))
    moved = placement.shifts(strip.before or strip.layout, strip.layout) != 0
    numbered, metrics = _is_crowded(project, lane), QFontMetricsF(painter.font())
    edge = 0.5 if placement.has_both_sides else 2.0
    for machine, box in enumerate(_boxes(project, lane, across, spans)):
        block = box.adjusted(0, edge, 0, -edge)
        inset = min(block.width() / 8, 1.0)
        strokes.fill_with(painter, palette.move if moved[machine] else palette.machine)
        painter.drawRect(block.adjusted(inset, 0, -inset, 0))
        if not numbered:
            name = project.machines[machine].name
            _write(painter, block.adjusted(2, 0, -2, 0), Align.AlignHCenter, name, palette.paper)
        elif metrics.horizontalAdvance(str(machine + 1)) <= block.width() - inset:
            _write(painter, block, Align.AlignHCenter, str(machine + 1), palette.paper)
    if has_lines and strip.before is not None:
        machines = np.flatnonzero(moved)
        sources, targets = (
            each.positions / placement.length for each in (strip.before, strip.layout)
        )
        farthest = np.argsort(-np.abs(sources - targets)[machines], kind="stable")[:MOST_LINES]
        for machine in machines[farthest].tolist():
            is_lower = placement.has_both_sides and not strip.layout.inside[machine]
            end = QPointF(across(targets[machine]), lane.center().y() if is_lower else lane.top())
            strokes.stroke_with(painter, palette.move, 1.3, 0.85)
            painter.drawLine(
                QLineF(QPointF(across(sources[machine]), lane.top() - GAP_HEIGHT), end)
            )
            strokes.fill_with(painter, palette.move)
            painter.drawEllipse(end, 2.2, 2.2)


def _boxes(
    project: Project, lane: QRectF, across: Callable[[float], float], spans: Spans
) -> list[QRectF]:
    """The part of the lane that each span takes. With both sides in use, the inside is on top."""
    sides = spans.sides if project.placement.has_both_sides else np.zeros(len(spans.sides))
    tops = np.where(sides > 0, lane.center().y(), lane.top())
    bottoms = np.where(sides < 0, lane.center().y(), lane.bottom())
    return [
        QRectF(QPointF(across(start), top), QPointF(across(end), bottom))
        for start, end, top, bottom in zip(spans.starts, spans.ends, tops, bottoms, strict=True)
    ]


def _scale(project: Project, strips: list[PeriodStrip], lane: QRectF) -> Callable[[float], float]:
    """The function that turns a share of the track into a pixel."""
    placement = project.placement
    # Room for the halves that stand out at the ends, the same in every period.
    reach = min(float(project.lengths.max()), _widest(project)) / 2 / placement.length
    first, last = -reach, 1 + reach
    if not placement.has_positions:
        half = float(project.lengths[project.origin]) / 2 / placement.length
        first = -half * placement.has_origin
        longest = max(drawn_length(placement, strip.layout) for strip in strips)
        last = first + longest / placement.length

    def across(share: float) -> float:
        return lane.left() + (share - first) / (last - first) * lane.width()

    return across


def _widest(project: Project) -> float:
    """On stations, a machine is drawn no wider than its station."""
    placement = project.placement
    halves = Spans.of_stations(placement).halves
    return 2 * float(halves.max()) * placement.length if len(halves) else np.inf


def _write(painter: QPainter, box: QRectF, alignment: Align, text: str, ink: str) -> None:
    text = strokes.shortened(text, QFontMetricsF(painter.font()), box.width())
    strokes.write(painter, box, alignment, text, ink)
