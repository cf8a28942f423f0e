"""The signs on the track, and the key below a picture that says what they mean."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QFontMetricsF, QPainter, QPainterPath

from dcflp_gui.drawing import strokes
from dcflp_gui.drawing.geometry import feed_triangles
from dcflp_gui.drawing.palette import Palette, group_colours
from dcflp_gui.drawing.plant import DrawnPlant
from dcflp_gui.drawing.scene import FloorScene, Scene
from dcflp_gui.project.cells.tracks import GatedTrack
from dcflp_gui.project.units import round_length
from dcflp_gui.project.wording import digits_text, names_text, number_text, travel_text
from solvers.model.path import Points

# The rules that hold a machine in place: they show as a pin, and Unpin deletes them.
PIN_KINDS = ("fixed", "at", "position")
_CHEVRON = np.array([-0.5 - 1j, 0.5, -0.5 + 1j])
_WEDGE = np.array([-0.3, 0.8 + 0.8j, 0.8 - 0.8j])
_ARROW = np.array([-11 - 1.5j, 3 - 1.5j, 3 - 4.5j, 11, 3 + 4.5j, 3 + 1.5j, -11 + 1.5j])
_DIAMOND = np.array([1, 1j, -1, -1j])

LINE_HEIGHT = 18.0
# It has room for two lines, or for three that are set closer.
LEGEND_HEIGHT, MOST_LINES = 2 * LINE_HEIGHT + 4, 3
SIGN_GAP = 5.0
ENTRY_GAP = 16.0
LONGEST_SCALE = 70.0
WIDEST_GROUP = 120.0
DRAFT_OUTLINES = 20
_BOX = np.array([-6 - 5j, 6 - 5j, 6 + 5j, -6 + 5j])


def draw_chevrons(
    painter: QPainter, middles: ArrayLike, headings: ArrayLike, size: float, palette: Palette
) -> None:
    path = QPainterPath()
    corners = np.reshape(middles, (-1, 1)) + np.reshape(headings, (-1, 1)) * size * _CHEVRON
    for left, tip, right in corners.tolist():
        path.moveTo(left.real, left.imag)
        path.lineTo(tip.real, tip.imag)
        path.lineTo(right.real, right.imag)
    painter.strokePath(path, strokes.pen(palette.ink, 1.6, 0.75))


def draw_both_ways(
    painter: QPainter, middles: ArrayLike, headings: ArrayLike, size: float, palette: Palette
) -> None:
    ways = np.reshape(headings, (-1, 1)) * np.array([-1, 1])
    draw_chevrons(painter, np.reshape(middles, (-1, 1)) + 1.2 * size * ways, ways, size, palette)


def draw_blocked(painter: QPainter, outline: Points, palette: Palette) -> None:
    """Hatch the stretches where no machine may stand."""
    painter.setPen(strokes.pen(palette.faint_ink, 1, 0.8))
    painter.setBrush(strokes.colour(palette.faint_ink, 0.16))
    painter.drawPolygon(shape := strokes.polygon(outline))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QBrush(strokes.colour(palette.faint_ink), Qt.BrushStyle.BDiagPattern))
    painter.drawPolygon(shape)


def obstacle_style(painter: QPainter, palette: Palette) -> None:
    """Set pen and brush for an obstacle."""
    painter.setPen(strokes.pen(palette.ink, 1, 0.8))
    painter.setBrush(strokes.colour(palette.faint_ink, 0.45))


def draw_transfers(painter: QPainter, tips: ArrayLike, backs: ArrayLike, palette: Palette) -> None:
    """A wedge on each transfer point. `backs` point away from the track, and give the size."""
    wedges = np.reshape(tips, (-1, 1)) + np.reshape(backs, (-1, 1)) * _WEDGE
    path = strokes.line_path(wedges.ravel(), np.arange(wedges.size) % len(_WEDGE) == 0)
    painter.fillPath(path, strokes.colour(palette.ink))


def draw_feeds(painter: QPainter, triangles: Points, ink: str, palette: Palette) -> None:
    """Paint the marks of infeeds, or of outfeeds."""
    painter.setPen(strokes.pen(palette.paper))
    painter.setBrush(strokes.colour(ink))
    rings = triangles[:, [0, 1, 2, 0]]
    painter.drawPath(strokes.line_path(rings.ravel(), np.arange(rings.size) % 4 == 0))


def draw_collisions(painter: QPainter, patches: list[Points], palette: Palette) -> None:
    """Mark the patches of floor that two things claim."""
    painter.setPen(strokes.pen(palette.warning))
    painter.setBrush(strokes.colour(palette.warning, 0.75))
    for patch in patches:
        painter.drawPolygon(strokes.polygon(patch))


def draw_moved(
    painter: QPainter, outlines: list[Points], palette: Palette, *, draft: bool = False
) -> None:
    """Outline the machines that move. Many wide outlines are too slow for a `draft`."""
    width = 1 if draft and len(outlines) > DRAFT_OUTLINES else 2
    painter.strokePath(strokes.closed_path(outlines), strokes.pen(palette.move, width))


def draw_old_places(painter: QPainter, outlines: list[Points], palette: Palette) -> None:
    """Outline where machines stood before they moved."""
    painter.strokePath(strokes.closed_path(outlines), strokes.dashed_pen(palette.move, 1))


def station_style(painter: QPainter, palette: Palette) -> None:
    """Set pen and brush for the outline of a station."""
    painter.setPen(strokes.pen(palette.faint_ink, 1, 0.7))
    painter.setBrush(strokes.colour(palette.paper))


def draw_origin(painter: QPainter, at: complex, palette: Palette) -> None:
    painter.setPen(strokes.pen(palette.ink, 1.2))
    painter.setBrush(strokes.colour(palette.paper))
    painter.drawPolygon(strokes.polygon(at + 5.5 * _DIAMOND))


def draw_gate(painter: QPainter, at: complex, palette: Palette) -> None:
    """Paint the sign for where loads enter and leave a cell."""
    painter.setPen(strokes.pen(palette.ink, 2))
    painter.setBrush(strokes.colour(palette.paper))
    painter.drawPolygon(strokes.polygon(at + 4.5 * (1 + 1j) * _DIAMOND))


def draw_pin(painter: QPainter, tip: complex, up: complex, ink: str, palette: Palette) -> None:
    """A map pin that stands on `tip`, with its head towards `up`, which also scales it."""

    def spot(height: float, aside: float = 0.0) -> complex:
        return tip + up * complex(height, aside)

    path = QPainterPath(strokes.to_point(tip))
    for points in (
        (spot(5, 3), spot(8, 6), spot(11.5, 6)),
        (spot(19, 6), spot(19, -6), spot(11.5, -6)),
        (spot(8, -6), spot(5, -3), tip),
    ):
        first, second, end = map(strokes.to_point, points)
        path.cubicTo(first, second, end)
    painter.setPen(strokes.pen(palette.paper, 1.4))
    painter.setBrush(strokes.colour(ink))
    painter.drawPath(path)
    strokes.fill_with(painter, palette.paper)
    painter.drawEllipse(strokes.to_point(spot(11.5)), 2.2 * abs(up), 2.2 * abs(up))


def draw_warning(painter: QPainter, at: complex, palette: Palette) -> None:
    """An exclamation mark, so that a broken rule does not show by its colour alone."""
    painter.setPen(strokes.pen(palette.paper, 1.4))
    painter.setBrush(strokes.colour(palette.warning))
    painter.drawEllipse(strokes.to_point(at), 7.5, 7.5)
    painter.setPen(strokes.pen(palette.paper, 2))
    for top, bottom in ((-4.5j, 1.2j), (2.6j, 4.6j)):
        painter.drawLine(strokes.to_point(at + top), strokes.to_point(at + bottom))


def draw_link(painter: QPainter, at: complex, heading: complex, palette: Palette) -> None:
    """Two rings of a chain, across the joint between machines that are kept together."""
    for ink, width in ((palette.paper, 4.2), (palette.ink, 1.6)):
        strokes.stroke_with(painter, ink, width)
        for side in (-2.8, 2.8):
            painter.drawEllipse(strokes.to_point(at + heading * side), 3.8, 3.8)


@dataclass(frozen=True)
class LegendEntry:
    """A sign and its meaning. `draw` paints the sign centred on the point that it is given."""

    text: str
    sign_width: float
    draw: Callable[[QPainter, complex], None]


def scene_entries(scene: Scene) -> list[LegendEntry]:
    plant, project, palette = scene.plant, scene.plant.project, scene.plant.style.palette
    placement = project.placement
    entries = [_direction_entry(placement.kind.two_way, palette)]
    if placement.has_origin:
        entries.append(LegendEntry("Origin", 11, partial(draw_origin, palette=palette)))
    if isinstance(placement, GatedTrack):
        entries.append(LegendEntry("Gate", 11, partial(draw_gate, palette=palette)))
    if len(plant.blocked.centres):
        entries.append(LegendEntry("Blocked", 12, partial(_blocked, palette)))
    if scene.empty_stations.any():
        text = f"Empty {project.settings.station_noun}"
        entries.append(LegendEntry(text, 12, partial(_station, palette)))
    if scene.too_short_stations.any():
        entries.append(LegendEntry("Too short for the selection", 12, partial(_blocked, palette)))
    if isinstance(scene, FloorScene):
        entries += _floor_entries(scene)
    entries += _way_entries(plant) + _move_entries(scene)
    if len(scene.flows) and scene.selected:
        entry = _arrow_entry if scene.shows_arrows else swatch_entry
        entries += [entry("Leaves selection", palette.outgoing), entry("Arrives", palette.incoming)]
    elif scene.shows_arrows:
        entries += _flow_entries(plant)
    entries += map(_remark, _whose_flows(plant))
    if scene.shows_loads and plant.traffic.count:
        peak = f"Load, peak {travel_text(scene.stretches.peak, project.settings.flow_unit)}"
        entries.append(swatch_entry(peak, palette.load))
    entries.append(scale_entry(plant, scene.track.length / scene.length))
    if len(scene.labels[1].machines) < len(scene.order):
        entries.append(_remark("Some names are left out"))
    if any(rule.kind in PIN_KINDS for rule in project.active_rules):
        entries.append(LegendEntry("Pinned", 12, partial(_pin, palette)))
    return entries + _group_entries(plant)


def overview_entries(plant: DrawnPlant) -> list[LegendEntry]:
    """The legend for a plant of cells, in which each track has scales of its own."""
    palette, cells = plant.style.palette, plant.project.cell_plant
    ways = {track.kind.two_way for track in cells.tracks} if cells else set()
    entries = [_direction_entry(two_way, palette) for two_way in sorted(ways)]
    entries.append(LegendEntry("Gate", 11, partial(draw_gate, palette=palette)))
    if plant.style.flow_limit:
        entries.append(_arrow_entry("Flow", palette.flow))
    if plant.style.shows_loads:
        entries.append(swatch_entry("Load", palette.load))
    entries += [*_way_entries(plant), _remark("Schematic: each track has its own scales")]
    return entries + _group_entries(plant)


def _flow_entries(plant: DrawnPlant) -> list[LegendEntry]:
    shown = len(plant.traffic.largest)
    if not shown:
        return []
    which = (
        "Flow"
        if shown == plant.traffic.count
        else f"{digits_text(shown)} of {digits_text(plant.traffic.count)} flows"
    )
    text = (
        f"{which}, largest {travel_text(plant.traffic.heaviest, plant.project.settings.flow_unit)}"
    )
    return [_arrow_entry(text, plant.style.palette.flow)]


def _whose_flows(plant: DrawnPlant) -> list[str]:
    demands, products = plant.project.demands, plant.project.drawn_products
    metrics, texts = QFontMetricsF(strokes.font(strokes.SMALL_TEXT_PIXELS)), []
    if demands and demands.shown is not None:
        texts.append(f"Demand: {demands.names[demands.shown]}")
    elif demands:
        texts.append(f"Mean of {len(demands)} demands")
    if products:
        texts.append(f"Arrows only for {names_text(products, 2)}")
    return [strokes.shortened(text, metrics, 2 * WIDEST_GROUP) for text in texts]


def _floor_entries(scene: FloorScene) -> list[LegendEntry]:
    palette = scene.plant.style.palette
    entries = [LegendEntry("Transfer point", 10, partial(_transfer, palette))]
    if scene.plant.project.floor.obstacles:
        entries.append(LegendEntry("Obstacle", 12, partial(_obstacle, palette)))
    if scene.collisions:
        entries.append(swatch_entry("Collision", palette.warning))
    return entries


def _way_entries(plant: DrawnPlant) -> list[LegendEntry]:
    palette, entries = plant.style.palette, []
    if plant.has_feed_points.any():
        entries.append(LegendEntry("Infeed", 10, partial(_feed, 0, palette.incoming, palette)))
        entries.append(LegendEntry("Outfeed", 10, partial(_feed, 1, palette.outgoing, palette)))
    if plant.project.track.shortcuts:
        entries.append(LegendEntry("Shortcut", 18, partial(_shortcut, palette)))
    return entries


def _move_entries(scene: Scene) -> list[LegendEntry]:
    palette, entries = scene.plant.style.palette, []
    if scene.moved:
        text = f"Moves ({digits_text(len(scene.moved))})"
        entries.append(LegendEntry(text, 12, partial(_moved, palette)))
    if scene.traced:
        entries.append(LegendEntry("From its old place", 26, partial(_old_place, palette)))
    return entries


def scale_entry(plant: DrawnPlant, pixels_a_unit: float) -> LegendEntry:
    """The scale bar."""
    length = round_length(LONGEST_SCALE / pixels_a_unit)
    width = length * pixels_a_unit
    text = number_text(length, plant.project.settings.length_unit)
    return LegendEntry(text, width, partial(_scale, plant.style.palette, width))


def _group_entries(plant: DrawnPlant) -> list[LegendEntry]:
    metrics = QFontMetricsF(strokes.font(strokes.SMALL_TEXT_PIXELS))
    return [
        swatch_entry(strokes.shortened(group, metrics, WIDEST_GROUP), ink)
        for group, ink in group_colours(plant.project, plant.style.palette).items()
    ]


def draw_legend(
    painter: QPainter, area: QRectF, entries: list[LegendEntry], palette: Palette
) -> None:
    """Paint centred lines at the foot of `area`, and count the entries that find no room."""
    face = strokes.font(strokes.SMALL_TEXT_PIXELS)
    metrics = QFontMetricsF(face)
    lines = _lines(entries, metrics, area.width())
    shown = sum(map(len, lines[:MOST_LINES]))
    while len(lines) > MOST_LINES and shown:
        rest = _remark(f"and {digits_text(len(entries) - shown)} more")
        lines = _lines([*entries[:shown], rest], metrics, area.width())
        shown -= 1
    painter.setFont(face)
    pitch = min(LINE_HEIGHT, (LEGEND_HEIGHT - 1) / len(lines))
    for row, line in enumerate(lines):
        left = area.center().x() - (sum(width for _, width in line) - ENTRY_GAP) / 2
        middle = area.bottom() - 1 - (len(lines) - row - 0.5) * pitch
        for entry, width in line:
            entry.draw(painter, complex(left + entry.sign_width / 2, middle))
            painter.setPen(strokes.colour(palette.faint_ink))
            start = left + entry.sign_width + SIGN_GAP
            painter.drawText(QPointF(start, middle + strokes.baseline_drop(metrics)), entry.text)
            left += width


def _lines(
    entries: list[LegendEntry], metrics: QFontMetricsF, room: float
) -> list[list[tuple[LegendEntry, float]]]:
    """The entries of each line, with their widths."""
    lines: list[list[tuple[LegendEntry, float]]] = [[]]
    for entry in entries:
        width = entry.sign_width + SIGN_GAP + metrics.horizontalAdvance(entry.text) + ENTRY_GAP
        if lines[-1] and sum(taken for _, taken in lines[-1]) + width > room:
            lines.append([])
        lines[-1].append((entry, width))
    return lines


def _remark(text: str) -> LegendEntry:
    return LegendEntry(text, 0, lambda painter, at: None)


def _direction_entry(two_way: bool, palette: Palette) -> LegendEntry:
    sign = draw_both_ways if two_way else draw_chevrons
    text, width = ("Travel both ways", 16) if two_way else ("Direction of travel", 8)
    return LegendEntry(text, width, lambda painter, at: sign(painter, at, 1, 4.4, palette))


def _blocked(palette: Palette, painter: QPainter, at: complex) -> None:
    draw_blocked(painter, at + _BOX, palette)


def _moved(palette: Palette, painter: QPainter, at: complex) -> None:
    draw_moved(painter, [at + _BOX], palette)


def _old_place(palette: Palette, painter: QPainter, at: complex) -> None:
    draw_old_places(painter, [at - 7 + _BOX], palette)
    curve = [at - 1, at - 1, at + 7, at + 7]
    strokes.draw_arrow(painter, curve, at + 11 - 5 * _WEDGE, strokes.pen(palette.move, 1.6))


def _transfer(palette: Palette, painter: QPainter, at: complex) -> None:
    draw_transfers(painter, at + 2j, -6j, palette)


def _feed(row: int, ink: str, palette: Palette, painter: QPainter, at: complex) -> None:
    triangles = feed_triangles(at + np.array([[4j], [-4j]]), np.array([-8j]))
    draw_feeds(painter, triangles[row], ink, palette)


def _shortcut(palette: Palette, painter: QPainter, at: complex) -> None:
    for ink, width in ((palette.faint_ink, 12), (palette.lane, 10)):
        painter.setPen(strokes.pen(ink, width))
        painter.drawLine(strokes.to_point(at - 9), strokes.to_point(at + 9))
    draw_chevrons(painter, at, 1, 3.2, palette)


def _obstacle(palette: Palette, painter: QPainter, at: complex) -> None:
    obstacle_style(painter, palette)
    painter.drawPolygon(strokes.polygon(at + _BOX))


def _station(palette: Palette, painter: QPainter, at: complex) -> None:
    station_style(painter, palette)
    painter.drawPolygon(strokes.polygon(at + _BOX))


def _arrow_entry(text: str, ink: str) -> LegendEntry:
    def draw(painter: QPainter, at: complex) -> None:
        strokes.fill_with(painter, ink)
        painter.drawPolygon(strokes.polygon(at + _ARROW))

    return LegendEntry(text, 22, draw)


def swatch_entry(text: str, ink: str, width: float = 12.0) -> LegendEntry:
    """The entry for a colour."""

    def draw(painter: QPainter, at: complex) -> None:
        strokes.fill_with(painter, ink)
        painter.drawRoundedRect(QRectF(at.real - width / 2, at.imag - 5, width, 10), 2, 2)

    return LegendEntry(text, width, draw)


def _pin(palette: Palette, painter: QPainter, at: complex) -> None:
    draw_pin(painter, at + 6j, -0.7j, palette.ink, palette)


def _scale(palette: Palette, width: float, painter: QPainter, at: complex) -> None:
    strokes.stroke_with(painter, palette.faint_ink, 1.2)
    half = width / 2
    corners = np.array([-half - 3j, -half + 2j, half + 2j, half - 3j])
    painter.drawPolyline(strokes.polygon(at + corners))
