"""The key below a picture: what its signs mean, and its scale."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QFontMetricsF, QPainter

from dcflp_gui.drawing import strokes, symbols
from dcflp_gui.drawing.palette import Palette, group_colours
from dcflp_gui.drawing.plant import Plant
from dcflp_gui.drawing.scene import FloorScene, Scene
from dcflp_gui.project.cells.tracks import GatedTrack
from dcflp_gui.project.units import round_length
from dcflp_gui.project.wording import digits_text, names_text, number_text

LINE_HEIGHT = 18.0
LINES = 2
LEGEND_HEIGHT = LINES * LINE_HEIGHT + 4
SIGN_GAP = 5.0
ENTRY_GAP = 16.0
LONGEST_SCALE = 70.0
WIDEST_GROUP = 120.0
_BOX = np.array([-6 - 5j, 6 - 5j, 6 + 5j, -6 + 5j])


@dataclass(frozen=True)
class Entry:
    """`draw` paints the sign about the point that it is given."""

    text: str
    sign_width: float
    draw: Callable[[QPainter, complex], None]


def scene_entries(scene: Scene) -> list[Entry]:
    plant, project, palette = scene.plant, scene.plant.project, scene.plant.style.palette
    placement = project.placement
    entries = [
        Entry("Travel both ways", 16, partial(_both_ways, palette))
        if placement.kind.two_way
        else Entry("Direction of travel", 8, partial(_direction, palette))
    ]
    if placement.has_origin:
        entries.append(Entry("Origin", 11, partial(symbols.draw_origin, palette=palette)))
    if isinstance(placement, GatedTrack):
        entries.append(Entry("Gate", 11, partial(symbols.draw_gate, palette=palette)))
    if len(plant.blocked.centres):
        entries.append(Entry("Blocked", 12, partial(_blocked, palette)))
    if scene.empty_stations.any():
        entries.append(Entry("Empty station", 12, partial(_station, palette)))
    if scene.too_short_stations.any():
        entries.append(Entry("Too short for the selection", 12, partial(_blocked, palette)))
    if isinstance(scene, FloorScene):
        entries += _floor_entries(scene)
    if len(scene.flows) and scene.selected:
        width, sign = (22, _arrow) if scene.shows_arrows else (12, _swatch)
        entries.append(Entry("Leaves selection", width, partial(sign, palette.outgoing)))
        entries.append(Entry("Arrives", width, partial(sign, palette.incoming)))
    elif scene.shows_arrows:
        entries += _flow_entries(plant)
    entries += map(_remark, _whose_flows(plant))
    if (plant.style.shows_loads or not scene.shows_arrows) and plant.traffic.count:
        peak = f"Load, peak {number_text(float(scene.loads.max()), project.settings.flow_unit)}"
        entries.append(Entry(peak, 12, partial(_swatch, palette.load)))
    entries.append(scale_entry(plant, scene.track.length / placement.length))
    if len(scene.labels[1].machines) < len(scene.order):
        entries.append(_remark("Some names are left out"))
    if any(rule.kind in symbols.PIN_KINDS for rule in project.active_rules):
        entries.append(Entry("Pinned", 12, partial(_pin, palette)))
    return entries + _group_entries(plant)


def overview_entries(plant: Plant) -> list[Entry]:
    """Of a plant of cells, in which each track has scales of its own."""
    palette, cells = plant.style.palette, plant.project.cell_plant
    ways = {track.kind.two_way for track in cells.tracks} if cells else set()
    entries = [
        *[Entry("Direction of travel", 8, partial(_direction, palette))] * (False in ways),
        *[Entry("Travel both ways", 16, partial(_both_ways, palette))] * (True in ways),
        Entry("Gate", 11, partial(symbols.draw_gate, palette=palette)),
        *[Entry("Flow", 22, partial(_arrow, palette.flow))] * bool(plant.style.flow_limit),
        *[Entry("Load", 12, partial(_swatch, palette.load))] * plant.style.shows_loads,
        _remark("Schematic: each track has its own scales"),
    ]
    return entries + _group_entries(plant)


def _flow_entries(plant: Plant) -> list[Entry]:
    shown = len(plant.traffic.largest)
    if not shown:
        return []
    which = (
        "Flow"
        if shown == plant.traffic.count
        else f"{digits_text(shown)} of {digits_text(plant.traffic.count)} flows"
    )
    text = (
        f"{which}, largest {number_text(plant.traffic.heaviest, plant.project.settings.flow_unit)}"
    )
    return [Entry(text, 22, partial(_arrow, plant.style.palette.flow))]


def _whose_flows(plant: Plant) -> list[str]:
    demands, products = plant.project.demands, plant.project.drawn_products
    metrics, texts = QFontMetricsF(strokes.font(strokes.SMALL_TEXT_PIXELS)), []
    if demands and demands.shown is not None:
        texts.append(f"Demand: {demands.names[demands.shown]}")
    elif demands:
        texts.append(f"Mean of {len(demands)} demands")
    if products:
        texts.append(f"Arrows only for {names_text(products, 2)}")
    return [strokes.shortened(text, metrics, 2 * WIDEST_GROUP) for text in texts]


def _floor_entries(scene: FloorScene) -> list[Entry]:
    palette = scene.plant.style.palette
    entries = [Entry("Transfer point", 10, partial(_transfer, palette))]
    if scene.plant.project.floor.obstacles:
        entries.append(Entry("Obstacle", 12, partial(_obstacle, palette)))
    if scene.collisions:
        entries.append(Entry("Collision", 12, partial(_swatch, palette.warning)))
    return entries


def scale_entry(plant: Plant, pixels_a_unit: float) -> Entry:
    """The scale bar."""
    length = round_length(LONGEST_SCALE / pixels_a_unit)
    width = length * pixels_a_unit
    text = number_text(length, plant.project.settings.length_unit)
    return Entry(text, width, partial(_scale, plant.style.palette, width))


def _group_entries(plant: Plant) -> list[Entry]:
    metrics = QFontMetricsF(strokes.font(strokes.SMALL_TEXT_PIXELS))
    return [
        Entry(strokes.shortened(group, metrics, WIDEST_GROUP), 12, partial(_swatch, ink))
        for group, ink in group_colours(plant.project, plant.style.palette).items()
    ]


def draw_legend(painter: QPainter, area: QRectF, entries: list[Entry], palette: Palette) -> None:
    """Centred lines at the foot of `area`. Entries for which there is no room are counted."""
    face = strokes.font(strokes.SMALL_TEXT_PIXELS)
    metrics = QFontMetricsF(face)
    lines = _lines(entries, metrics, area.width())
    shown = sum(map(len, lines[:LINES]))
    while len(lines) > LINES and shown:
        rest = _remark(f"and {digits_text(len(entries) - shown)} more")
        lines = _lines([*entries[:shown], rest], metrics, area.width())
        shown -= 1
    painter.setFont(face)
    for row, line in enumerate(lines):
        left = area.center().x() - (sum(width for _, width in line) - ENTRY_GAP) / 2
        middle = area.bottom() - 2 - (len(lines) - row - 0.5) * LINE_HEIGHT
        for entry, width in line:
            entry.draw(painter, complex(left + entry.sign_width / 2, middle))
            painter.setPen(strokes.colour(palette.faint_ink))
            start = left + entry.sign_width + SIGN_GAP
            painter.drawText(QPointF(start, middle + strokes.baseline_drop(metrics)), entry.text)
            left += width


def _lines(
    entries: list[Entry], metrics: QFontMetricsF, room: float
) -> list[list[tuple[Entry, float]]]:
    """The entries of each line, with their widths."""
    lines: list[list[tuple[Entry, float]]] = [[]]
    for entry in entries:
        width = entry.sign_width + SIGN_GAP + metrics.horizontalAdvance(entry.text) + ENTRY_GAP
        if lines[-1] and sum(taken for _, taken in lines[-1]) + width > room:
            lines.append([])
        lines[-1].append((entry, width))
    return lines


def _remark(text: str) -> Entry:
    return Entry(text, 0, lambda painter, at: None)


def _direction(palette: Palette, painter: QPainter, at: complex) -> None:
    symbols.draw_chevrons(painter, at, 1, 4.5, palette)


def _both_ways(palette: Palette, painter: QPainter, at: complex) -> None:
    symbols.draw_both_ways(painter, at, 1, 4.3, palette)


def _blocked(palette: Palette, painter: QPainter, at: complex) -> None:
    symbols.draw_blocked(painter, at + _BOX, palette)


def _transfer(palette: Palette, painter: QPainter, at: complex) -> None:
    symbols.draw_transfers(painter, at + 2j, -6j, palette)


def _obstacle(palette: Palette, painter: QPainter, at: complex) -> None:
    symbols.obstacle_style(painter, palette)
    painter.drawPolygon(strokes.polygon(at + _BOX))


def _station(palette: Palette, painter: QPainter, at: complex) -> None:
    symbols.station_style(painter, palette)
    painter.drawPolygon(strokes.polygon(at + _BOX))


def _arrow(ink: str, painter: QPainter, at: complex) -> None:
    strokes.fill_with(painter, ink)
    upper = np.array([-11 - 1.5j, 3 - 1.5j, 3 - 4.5j])
    painter.drawPolygon(strokes.polygon(at + np.concatenate([upper, [11], upper[::-1].conj()])))


def _swatch(ink: str, painter: QPainter, at: complex) -> None:
    strokes.fill_with(painter, ink)
    painter.drawRoundedRect(QRectF(at.real - 6, at.imag - 5, 12, 10), 2, 2)


def _pin(palette: Palette, painter: QPainter, at: complex) -> None:
    symbols.draw_pin(painter, at + 8j, -1j, palette.ink, palette)


def _scale(palette: Palette, width: float, painter: QPainter, at: complex) -> None:
    strokes.stroke_with(painter, palette.faint_ink, 1.2)
    half = width / 2
    corners = np.array([-half - 3j, -half + 2j, half + 2j, half - 3j])
    painter.drawPolyline(strokes.polygon(at + corners))
