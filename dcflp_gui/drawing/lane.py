"""Painting the track itself: its lane and loads, its blocked stretches and its stations."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter, QTransform

from dcflp_gui.drawing import strokes, symbols
from dcflp_gui.drawing.geometry import Spans
from dcflp_gui.drawing.scene import FloorScene, Scene
from solvers.model.numbers import Flags, Floats

CHEVRON_SPACING = 70.0
WIDEST_BAND = 24.0
# While things move, only this many stations keep their names: type at an angle is slow to paint.
DRAFT_STATION_NAMES = 40


def draw_lane(painter: QPainter, scene: Scene, visible: QRectF, draft: bool) -> None:
    """With its loads, its direction, and the mark at position 0 where that is not plain."""
    track, frame, palette = scene.track, scene.frame, scene.plant.style.palette
    placement = scene.plant.project.placement
    strokes.fill_with(painter, palette.lane)
    lane = frame.lane
    # The lane and its bands are so pale that a stepped edge does not show while things move.
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, not draft)
    strokes.fill_outline(painter, lane)
    if not scene.shows_arrows and scene.loads.any():
        _draw_flows_along(painter, scene)
    if scene.shows_arrows and scene.plant.style.shows_loads and scene.loads.any():
        _draw_band(painter, scene, frame.lane_width * scene.loads / scene.loads.max(), palette.load)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if isinstance(scene, FloorScene):
        painter.setPen(strokes.pen(palette.faint_ink))
        for edge in np.split(lane, 2) if track.closed else [np.append(lane, lane[0])]:
            painter.drawPolyline(strokes.polygon(edge))
    two_way = placement.kind.two_way
    count = max(4, int(track.length / CHEVRON_SPACING / (1.5 if two_way else 1)))
    shares = (np.arange(count) + 0.5) / count
    middles = track.points(shares, frame.lane_middle)
    seen = strokes.within(middles, visible, frame.lane_width)
    draw = symbols.draw_both_ways if two_way else symbols.draw_chevrons
    size = 0.27 * min(max(frame.lane_width, 8.0), 22.0)
    draw(painter, middles[seen], track.headings(shares[seen]), size, palette)
    if (placement.has_positions and track.closed) or isinstance(scene, FloorScene):
        inner, outer = track.points(0.0, [frame.lane_inside - 3, frame.lane_outside]).tolist()
        painter.setPen(strokes.pen(palette.ink, 1.6, 0.75))
        painter.drawLine(QLineF(strokes.to_point(inner), strokes.to_point(outer)))
        painter.setFont(strokes.font(strokes.SMALL_TEXT_PIXELS))
        at = track.point(0.0, frame.lane_inside - 10)
        painter.drawText(QPointF(at.real - 3.5, at.imag + 4), "0")


def _draw_flows_along(painter: QPainter, scene: Scene) -> None:
    """As wide as the load. Within that band lie the flows that leave and reach the selection."""
    project, palette, frame = scene.plant.project, scene.plant.style.palette, scene.frame
    pixels_a_load = max(frame.lane_width, min(0.1 * frame.radius, WIDEST_BAND)) / scene.loads.max()
    _draw_band(painter, scene, pixels_a_load * scene.loads, palette.load)
    if scene.selected:
        demands = scene.plant.traffic.own_demands(scene.selected)
        leaving, arriving = (project.placement.loads(scene.layout, each) for each in demands)
        for loads, ink in ((leaving + arriving, palette.incoming), (leaving, palette.outgoing)):
            _draw_band(
                painter, scene, pixels_a_load * loads, strokes.blend(palette.paper, ink, 0.7)
            )


def _draw_band(painter: QPainter, scene: Scene, widths: Floats, ink: str) -> None:
    """From the lane's outer edge, with a width for the stretch after each machine of the order."""
    frame, track = scene.frame, scene.track
    centres = scene.spans.centres[scene.layout.machines]
    centres = centres % 1 if track.closed else centres
    sequence = np.argsort(centres, kind="stable")
    steps, knots = centres[sequence], frame.knots
    # On a row the order says which stretch is the last and empty, even while a machine lags.
    widths = widths[sequence] if track.closed else widths
    # Each centre comes twice: with the width before it, and with the width after.
    shares = np.concatenate([steps, steps, knots])
    between = widths[np.searchsorted(steps, knots, side="right") - 1]
    depths = np.concatenate([np.roll(widths, 1), widths, between])
    along = np.argsort(shares, kind="stable")
    inner = track.points(shares[along], frame.lane_outside - depths[along])
    strokes.fill_with(painter, ink)
    strokes.fill_outline(painter, np.concatenate([inner, frame.outer_edge[::-1]]))


def draw_empty_stations(painter: QPainter, scene: Scene, visible: QRectF) -> None:
    """They lie under a machine that passes by."""
    plant, palette = scene.plant, scene.plant.style.palette
    symbols.station_style(painter, palette)
    for outline in scene.beside_track(_seen(scene, plant.stations, visible, scene.empty_stations)):
        painter.drawPolygon(strokes.polygon(outline))


def draw_marks(painter: QPainter, scene: Scene, visible: QRectF, draft: bool) -> None:
    """Over the machines: blocked stretches, stations too short for the selection, and names."""
    plant, frame, palette = scene.plant, scene.frame, scene.plant.style.palette
    for outline in scene.blocked_outlines(_seen(scene, plant.blocked, visible)):
        symbols.draw_blocked(painter, outline, palette)
    stations = plant.stations
    if not len(stations.centres):
        return
    for outline in scene.beside_track(_seen(scene, stations, visible, scene.too_short_stations)):
        symbols.draw_blocked(painter, outline, palette)
    names = plant.station_names
    middles = scene.track.points(stations.centres, (frame.front + frame.depth) / 2)
    lengths, depth = 2 * stations.halves * scene.track.length, frame.depth - frame.front
    upright = names.widths <= np.minimum(lengths, depth) - 2
    along = (names.widths <= lengths - 4) & (depth >= 0.8 * names.height)
    across = (names.widths <= depth - 2) & (lengths >= 0.8 * names.height)
    shown = np.flatnonzero((upright | along | across) & strokes.within(middles, visible, lengths))
    if draft and len(shown) > DRAFT_STATION_NAMES:
        return
    turns = scene.track.headings(stations.centres) * np.where(along, 1, 1j)
    turns = np.where(upright, 1, np.where(turns.real < -1e-9, -turns, turns))
    painter.save()
    painter.setFont(names.font)
    level = painter.transform()
    for station in shown.tolist():
        at, turn = complex(middles[station]), complex(turns[station])
        placed = QTransform(turn.real, turn.imag, -turn.imag, turn.real, at.real, at.imag)
        painter.setTransform(placed * level)
        if not scene.empty_stations[station]:
            strokes.fill_with(painter, palette.paper, 0.85)
            width = names.widths[station] + 4
            painter.drawRoundedRect(QRectF(-width / 2, -6.5, width, 13), 3, 3)
        names.write(painter, station, palette.faint_ink)
    painter.restore()


def _seen(scene: Scene, spans: Spans, visible: QRectF, chosen: Flags | bool = True) -> Spans:
    if not len(spans.centres):
        return spans
    reach = spans.halves * scene.track.length + scene.frame.depth
    seen = strokes.within(scene.track.points(spans.centres), visible, reach) & chosen
    return Spans(spans.centres[seen], spans.halves[seen])
