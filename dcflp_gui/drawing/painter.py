"""The one painter of a layout on any track, for the screen, PDF, SVG and PNG."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter, QTransform

from dcflp_gui.drawing import legend, strokes
from dcflp_gui.drawing.arrows import move_arrows
from dcflp_gui.drawing.floor import painter as ground
from dcflp_gui.drawing.floor.underlay import underlay_steps
from dcflp_gui.drawing.frames import fit_frame
from dcflp_gui.drawing.geometry import Spans, mitred, signs
from dcflp_gui.drawing.labels import Boxes, LabelPlaces
from dcflp_gui.drawing.legend import LEGEND_HEIGHT, draw_legend, scene_entries
from dcflp_gui.drawing.plant import DrawnPlant
from dcflp_gui.drawing.scene import FloorScene, Scene
from dcflp_gui.project.cells.tracks import GatedTrack
from dcflp_gui.project.wording import travel_text
from solvers.model.cells import GATE
from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats
from solvers.model.path import TrackPath
from solvers.model.track import INSIDE
from solvers.model.ways import Stretches

CHEVRON_SPACING = 70.0
WIDEST_BAND = 24.0
# A shortcut's load is written at the first of these shares along it at which it covers no name.
# They lie off the middle, so that the loads of an aisle's two ways lie apart.
LOAD_LABEL_SHARES = np.array([0.36, 0.42, 0.3, 0.24, 0.18, 0.5, 0.12, 0.7, 0.8])
LOAD_LABEL_HEIGHT = 16.0
MOVE_ARROW_WIDTH = 1.6
SHORTEST_LEADER = 4.0
# While things move, only this many stations keep their names: type at an angle is slow to paint.
DRAFT_STATION_NAMES = 40

# A wide curve takes ten times as long to paint as a hairline. A draft has this many of each.
DRAFT_ARROWS, DRAFT_HAIRLINES = 18, 50

# Its widths on the stretches, those on the shortcuts, and its colour.
Band = tuple[Floats, Floats, str]


def _draw_lane(
    painter: QPainter, scene: Scene, bands: list[Band], visible: QRectF, draft: bool
) -> None:
    """Paint the lane with its loads, its direction, and a mark at position 0 if it needs one."""
    track, frame, palette = scene.track, scene.frame, scene.plant.style.palette
    placement = scene.plant.project.placement
    lane = strokes.closed_path(frame.lane)
    # The lane and its bands are so pale that a stepped edge does not show while things move.
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, not draft)
    for line in scene.shortcut_lines:
        _stroke_line(painter, line, frame.lane_width + 2, palette.faint_ink)
    for line in scene.shortcut_lines:
        _stroke_line(painter, line, frame.lane_width, palette.lane)
    painter.fillPath(lane, strokes.colour(palette.lane))
    for widths, _, ink in bands:
        _draw_band(painter, scene, widths, ink)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if isinstance(scene, FloorScene):
        painter.strokePath(lane, strokes.pen(palette.faint_ink))
    _draw_directions(painter, scene, track, frame.lane_middle, visible)
    if (placement.has_positions and track.closed) or isinstance(scene, FloorScene):
        inner, outer = track.points(0.0, [frame.lane_inside - 3, frame.lane_outside]).tolist()
        painter.setPen(strokes.pen(palette.ink, 1.6, 0.75))
        painter.drawLine(QLineF(strokes.to_point(inner), strokes.to_point(outer)))
        painter.setFont(strokes.font(strokes.SMALL_TEXT_PIXELS))
        at = track.point(0.0, frame.lane_inside - 10)
        if frame.has_both_sides:  # There a machine would hide it.
            at = track.point(7 / track.length, frame.lane_middle)
        painter.drawText(QPointF(at.real - 3.5, at.imag + 4), "0")


def _draw_shortcuts(painter: QPainter, scene: Scene, bands: list[Band], visible: QRectF) -> None:
    """Paint their loads and directions, also over an obstacle that keeps the aisle clear."""
    for index, line in enumerate(scene.shortcut_lines):
        aside = 0.5 if scene.plant.has_way_back[index] else 0.0
        for _, widths, ink in bands:
            _stroke_line(painter, line, widths[index], ink, aside * widths[index])
        _draw_directions(painter, scene, line, aside * scene.frame.lane_width / 2, visible)


def _draw_directions(
    painter: QPainter, scene: Scene, path: TrackPath, offset: float, visible: QRectF
) -> None:
    frame, two_way = scene.frame, scene.plant.project.placement.kind.two_way
    # On a shortcut they are out of step with those of the way back.
    fewest, phase = (4, 0.5) if path is scene.track else (2, 0.25)
    count = max(fewest, int(path.length / CHEVRON_SPACING / (1.5 if two_way else 1)))
    shares = (np.arange(count) + phase) / count
    middles = path.points(shares, offset)
    seen = strokes.within(middles, visible, frame.lane_width)
    draw = legend.draw_both_ways if two_way else legend.draw_chevrons
    size = 0.27 * min(max(frame.lane_width, 8.0), 22.0)
    draw(painter, middles[seen], path.headings(shares[seen]), size, scene.plant.style.palette)


def _stroke_line(
    painter: QPainter, line: TrackPath, width: float, ink: str, offset: float = 0.0
) -> None:
    if width:
        strokes.stroke_with(painter, ink, width)
        points = mitred(line, line.knots(), offset) if offset else line.outline
        painter.drawPolyline(strokes.polygon(points))


def _bands(scene: Scene) -> list[Band]:
    """The band of the load. In place of arrows, it has in it those of the selection's flows."""
    plant, frame, palette = scene.plant, scene.frame, scene.plant.style.palette
    if not (scene.shows_loads and scene.stretches.peak):
        return []
    widest = frame.lane_width
    if not scene.shows_arrows:
        widest = max(widest, min(0.1 * frame.radius, WIDEST_BAND))

    def band(ink: str, *parts: Stretches) -> Band:
        scale = widest / scene.stretches.peak
        loads = np.sum([each.loads for each in parts], axis=0)
        return scale * loads, scale * np.sum([each.shortcut_loads for each in parts], axis=0), ink

    bands = [band(palette.load, scene.stretches)]
    if scene.selected and not scene.shows_arrows:
        demands = plant.traffic.own_demands(scene.selected)
        leaving, arriving = (plant.project.placement.loaded(scene.layout, each) for each in demands)
        bands.append(band(strokes.blend(palette.paper, palette.incoming, 0.7), leaving, arriving))
        bands.append(band(strokes.blend(palette.paper, palette.outgoing, 0.7), leaving))
    return bands


def _draw_band(painter: QPainter, scene: Scene, widths: Floats, ink: str) -> None:
    """Paint a band with a width for each stretch.

    It grows from the lane's edge where all machines stand at that, and else from its middle.
    """
    frame, track, starts = scene.frame, scene.track, scene.stretch_shares
    starts = starts % 1 if track.closed else starts
    sequence = np.argsort(starts, kind="stable")
    steps, knots = starts[sequence], frame.knots
    # On a row the order says which stretch is the last and empty, even while a machine lags.
    widths = widths[sequence] if track.closed else widths
    # Each step comes twice: with the width before it, and with the width after.
    shares = np.concatenate([steps, steps, knots])
    between = widths[np.searchsorted(steps, knots, side="right") - 1]
    depths = np.concatenate([np.roll(widths, 1), widths, between])
    along = np.argsort(shares, kind="stable")
    shares, depths = shares[along], depths[along]
    if frame.has_both_sides or isinstance(scene, FloorScene):
        offsets = frame.lane_middle + np.append(-depths, depths[::-1]) / 2
        band = mitred(track, np.append(shares, shares[::-1]), offsets)
    else:
        band = np.append(track.points(shares, frame.lane_outside - depths), frame.outer_edge[::-1])
    strokes.fill_with(painter, ink)
    strokes.fill_outline(painter, band)


def draw_empty_stations(painter: QPainter, scene: Scene, visible: QRectF) -> None:
    """Paint the empty stations, before any machine that passes over them."""
    plant, palette = scene.plant, scene.plant.style.palette
    legend.station_style(painter, palette)
    for outline in scene.beside_track(_seen(scene, plant.stations, visible, scene.empty_stations)):
        painter.drawPolygon(strokes.polygon(outline))


def draw_marks(painter: QPainter, scene: Scene, visible: QRectF, draft: bool) -> None:
    """Paint what lies over the machines: blocked stretches, short stations, and their names."""
    plant, frame, palette = scene.plant, scene.frame, scene.plant.style.palette
    for outline in scene.blocked_outlines(_seen(scene, plant.blocked, visible)):
        legend.draw_blocked(painter, outline, palette)
    stations = plant.stations
    if not len(stations.centres):
        return
    for outline in scene.beside_track(_seen(scene, stations, visible, scene.too_short_stations)):
        legend.draw_blocked(painter, outline, palette)
    names = plant.station_names
    middles = scene.middles_of(stations)
    lengths, depth = 2 * stations.halves * scene.track.length, frame.depth - frame.front
    upright = names.widths <= np.minimum(lengths, depth) - 2
    along = (names.widths <= lengths - 4) & (depth >= 0.8 * names.height)
    across = (names.widths <= depth - 2) & (lengths >= 0.8 * names.height)
    # A name that is too long for its station stands in the lane, as far as its neighbours allow.
    in_lane = ~(upright | along | across) & (names.widths + 4 <= _spacing(stations, scene.track))
    middles = np.where(in_lane, scene.track.points(stations.centres, frame.lane_middle), middles)
    along |= in_lane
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
        if in_lane[station] or not scene.empty_stations[station]:
            strokes.fill_with(painter, palette.paper, 0.85)
            width = names.widths[station] + 4
            painter.drawRoundedRect(QRectF(-width / 2, -6.5, width, 13), 3, 3)
        names.write(painter, station, palette.faint_ink)
    painter.restore()


def _spacing(stations: Spans, track: TrackPath) -> Floats:
    """For each station, the pixels along the track to the nearest other one."""
    order = np.argsort(stations.centres)
    gaps = np.diff(stations.centres[order], append=stations.centres[order[0]] + 1) * track.length
    spacing = np.empty(len(order))
    spacing[order] = np.minimum(gaps, np.roll(gaps, 1))
    return spacing


def _seen(scene: Scene, spans: Spans, visible: QRectF, chosen: Flags | bool = True) -> Spans:
    if not len(spans.centres):
        return spans
    reach = spans.halves * scene.track.length + scene.frame.depth
    seen = strokes.within(scene.track.points(spans.centres), visible, reach) & chosen
    return spans[seen]


def draw_layout(painter: QPainter, area: QRectF, plant: DrawnPlant, layout: Layout) -> Scene:
    """Fill `area`, in pixels, with the layout and its legend. Returns where everything landed."""
    frame = fit_frame(plant, area.adjusted(0, 0, 0, -LEGEND_HEIGHT))
    scene = Scene.of(plant, frame, layout)
    draw_with_legend(painter, scene, area)
    return scene


def draw_with_legend(painter: QPainter, scene: Scene, area: QRectF) -> None:
    """The whole picture of a scene whose frame has left the foot of `area` free."""
    underlay, style = scene.plant.project.floor.underlay, scene.plant.style
    if isinstance(scene, FloorScene) and underlay and underlay.is_shown and style.shows_underlay:
        floor = area.adjusted(0, 0, 0, -LEGEND_HEIGHT)
        painter.save()
        painter.setClipRect(floor, Qt.ClipOperation.IntersectClip)
        for step in underlay_steps(underlay, scene.frame.view, floor, style.palette, None):
            step(painter)
        painter.restore()
    draw_scene(painter, scene, area)
    draw_legend(painter, area, scene_entries(scene), style.palette)


def draw_scene(painter: QPainter, scene: Scene, visible: QRectF, *, draft: bool = False) -> None:
    """Paint a scene. A `draft` is one frame of a movement, and may give up some finish."""
    bands = _bands(scene)
    _draw_lane(painter, scene, bands, visible, draft)
    if isinstance(scene, FloorScene):
        ground.draw_ground(painter, scene.plant, scene.frame.view, visible)
    _draw_shortcuts(painter, scene, bands, visible)
    draw_empty_stations(painter, scene, visible)
    # The arrows of the outside's machines pass over those of the inside.
    if scene.shows_arrows and not scene.frame.has_both_sides:
        _draw_flows(painter, scene, draft)
    if isinstance(scene, FloorScene):
        ground.draw_machines(painter, scene, visible, draft)
    else:
        _draw_machines(painter, scene, visible, draft)
    if scene.shows_arrows and scene.frame.has_both_sides:
        _draw_flows(painter, scene, draft)
    draw_marks(painter, scene, visible, draft)
    _draw_moves(painter, scene)
    _draw_rules(painter, scene)
    _draw_names(painter, scene, visible, draft)
    _draw_ways(painter, scene, draft)


def _draw_flows(painter: QPainter, scene: Scene, draft: bool) -> None:
    flows, arrows, palette = scene.flows, scene.arrows, scene.plant.style.palette
    chosen = flows.touching(scene.selected)
    strengths = flows.weights / (scene.plant.traffic.heaviest or 1.0)
    curves = arrows.curves.tolist()
    # The heaviest lie on top, and those of the selection above all.
    sequence = np.lexsort((strengths, chosen)).tolist()
    if draft:
        hairlines = [curves[index] for index in sequence[:-DRAFT_ARROWS][-DRAFT_HAIRLINES:]]
        ink = palette.faint_ink if scene.selected else palette.flow
        painter.strokePath(strokes.curve_path(hairlines), strokes.pen(ink, 0, 0.3))
        sequence = sequence[-DRAFT_ARROWS:]
    for index in sequence:
        width = arrows.widths[index]
        if chosen[index]:
            leaves = flows.sources[index] in scene.selected
            stroke = strokes.pen(palette.outgoing if leaves else palette.incoming, width, 0.9)
        elif scene.selected:
            stroke = strokes.pen(palette.faint_ink, width, 0.16)
        else:
            # Small flows are paler as well as thinner.
            stroke = strokes.pen(palette.flow, width, 0.45 + 0.35 * strengths[index])
        strokes.draw_arrow(painter, curves[index], arrows.heads[index], stroke)


def _draw_ways(painter: QPainter, scene: Scene, draft: bool) -> None:
    """Paint the feed points, and write each shortcut's load on it."""
    plant, palette = scene.plant, scene.plant.style.palette
    if plant.has_feed_points.any():
        infeeds, outfeeds = scene.feed_marks[:, plant.has_feed_points]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, not draft)
        legend.draw_feeds(painter, infeeds, palette.incoming, palette)
        legend.draw_feeds(painter, outfeeds, palette.outgoing, palette)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if not (scene.shows_loads and plant.traffic.count):
        return
    painter.setFont(face := strokes.font(strokes.SMALL_TEXT_PIXELS, bold=True))
    for line, load in zip(scene.shortcut_lines, scene.stretches.shortcut_loads, strict=True):
        text = travel_text(float(load))
        width = QFontMetricsF(face).horizontalAdvance(text) + 8
        at = load_label_spot(scene, line, width)
        painter.setPen(strokes.pen(palette.heat))
        painter.setBrush(strokes.colour(palette.paper))
        box = QRectF(at.real - width / 2, at.imag - LOAD_LABEL_HEIGHT / 2, width, LOAD_LABEL_HEIGHT)
        painter.drawRoundedRect(box, 3, 3)
        strokes.write(painter, box, Qt.AlignmentFlag.AlignHCenter, text, palette.ink)


def load_label_spot(scene: Scene, line: TrackPath, width: float) -> complex:
    """Where the load of the shortcut on this line is written, in a label of this width."""
    (names, places), spots = scene.labels, line.points(LOAD_LABEL_SHARES)
    each = np.ones(len(spots))
    labels = Boxes(spots, np.ones_like(spots), width * each, LOAD_LABEL_HEIGHT * each)
    return complex(
        spots[labels.meet(places.boxes(names.widths, names.height)).sum(axis=1).argmin()]
    )


def _draw_moves(painter: QPainter, scene: Scene) -> None:
    """Paint the old outlines, and the arrows from them. A selection makes the others fade."""
    if not scene.traced:
        return
    palette, before = scene.plant.style.palette, scene.old_outlines
    legend.draw_old_places(painter, before, palette)
    after = [scene.blocks[machine] for machine in scene.traced]
    arrows = move_arrows(before, after, scene.frame.centre)
    has_focus = not scene.selected.isdisjoint(scene.traced)
    for machine, curve, head in zip(scene.traced, arrows.curves, arrows.heads, strict=True):
        is_faint = has_focus and machine not in scene.selected
        width, opacity = (1.0, 0.4) if is_faint else (MOVE_ARROW_WIDTH, 0.9)
        strokes.draw_arrow(painter, curve.tolist(), head, strokes.pen(palette.move, width, opacity))
        painter.drawEllipse(strokes.to_point(curve[0]), 2.5, 2.5)


def _draw_machines(painter: QPainter, scene: Scene, visible: QRectF, draft: bool) -> None:
    palette, colours, track = scene.plant.style.palette, scene.plant.colours, scene.track
    reach = 2 * scene.spans.halves * track.length + scene.frame.depth
    seen = strokes.within(track.points(scene.spans.centres), visible, reach)
    current = ""
    for machine in np.flatnonzero(seen).tolist():
        if colours[machine] != current:
            strokes.fill_with(painter, current := colours[machine])
        painter.drawPolygon(strokes.polygon(scene.blocks[machine]))
    moved = [scene.blocks[machine] for machine in scene.moved]
    legend.draw_moved(painter, moved, palette, draft=draft)
    for machine in (*scene.offenders - scene.selected, *scene.selected):
        block, chosen = strokes.polygon(scene.blocks[machine]), machine in scene.selected
        painter.setPen(strokes.pen(palette.selection if chosen else palette.warning, 3))
        painter.setBrush(strokes.colour(colours[machine]).lighter(125 if chosen else 100))
        painter.drawPolygon(block)


def _draw_rules(painter: QPainter, scene: Scene) -> None:
    project, palette = scene.plant.project, scene.plant.style.palette
    track, spans = scene.track, scene.spans
    if project.placement.has_origin:
        legend.draw_origin(painter, scene.origin_point(), palette)
    if isinstance(project.placement, GatedTrack):
        legend.draw_gate(painter, scene.lane_point(GATE), palette)
    offenders = spans.centres[list(scene.offenders)]
    for at in track.points(offenders, scene.frame.lane_middle).tolist():
        legend.draw_warning(painter, at, palette)
    for index, entry in enumerate(project.rules):
        rule, broken = project.stated_rules[index], index in scene.broken_rules
        if entry.enabled and rule.kind in legend.PIN_KINDS:
            share = float(spans.centres[rule.machine])
            if rule.kind != "position" and rule.value is not None:
                share = float(scene.shares(rule.value))
            side = spans.sides[rule.machine]
            if rule.side is not None and scene.frame.has_both_sides:
                side = signs(rule.side == INSIDE)
            ink = palette.warning if broken else palette.ink
            legend.draw_pin(painter, *scene.pin_spot(share, float(side)), ink, palette)
        elif entry.enabled and rule.kind in ("next", "adjacent") and not broken:
            _draw_link(painter, scene, rule.machines)


def _draw_link(painter: QPainter, scene: Scene, neighbours: tuple[int, ...]) -> None:
    track, spans, layout, frame = scene.track, scene.spans, scene.layout, scene.frame
    files = scene.plant.project.placement.files(layout.machines, layout.inside)
    file = next(each for each in files if neighbours[0] in each).tolist()
    first, second = sorted(neighbours, key=file.index)
    apart = float(spans.centres[second] - spans.centres[first])
    if track.closed:
        apart %= 1
        # They may be neighbours across the origin, or alone on their side and nearer that way.
        if file.index(second) - file.index(first) > 1 or (len(file) == 2 and apart > 0.6):
            first, second, apart = second, first, 1 - apart
    joint = float(spans.ends[first] + (apart - spans.halves[[first, second]].sum()) / 2)
    at = scene.point_beside(joint, (frame.front + frame.depth) / 2, spans.sides[first])
    legend.draw_link(painter, at, complex(track.headings(joint)), scene.plant.style.palette)


def _draw_leaders(painter: QPainter, scene: Scene, places: LabelPlaces) -> None:
    """Join each name to its machine, unless it stands right there."""
    palette, starts = scene.plant.style.palette, scene.leader_starts[places.machines]
    is_apart = np.abs(places.feet - starts) > SHORTEST_LEADER
    lines = np.stack([starts, places.feet], axis=1)[is_apart]
    # Those on the inside and on a floor must stand out among the arrows.
    is_bold = (scene.spans.sides[places.machines[is_apart]] < 0) | isinstance(scene, FloorScene)
    pens = strokes.pen(palette.faint_ink, 0.8, 0.7), strokes.pen(palette.ink)
    for own, stroke in zip((lines[~is_bold], lines[is_bold]), pens, strict=True):
        painter.setPen(stroke)
        painter.drawLines([QLineF(*line) for line in own.view(np.float64).tolist()])


def _clear_ground_for_names(
    painter: QPainter, scene: Scene, places: LabelPlaces, draft: bool
) -> None:
    """Hide the arrows under the names that lie among them."""
    has_flows = scene.shows_arrows and len(scene.flows) > 0
    has_moves = isinstance(scene, FloorScene) and bool(scene.traced) and not draft
    places = places[has_moves | (has_flows & (scene.spans.sides[places.machines] < 0))]
    if not len(places.machines):
        return
    names, palette = scene.labels[0], scene.plant.style.palette
    corner = (names.widths[places.machines] + 3 + 0.9j * names.height) / 2
    boxes = np.stack([corner, -corner.conj(), -corner, corner.conj()])
    grounds = (places.middles + places.directions * boxes).T
    is_on_machine = places.middles == scene.middles[places.machines]
    colours = np.where(is_on_machine, np.array(scene.plant.colours)[places.machines], palette.paper)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, not draft)
    for colour in np.unique(colours).tolist():
        fill = strokes.colour(strokes.blend(palette.paper, colour, ground.TINT))
        painter.fillPath(strokes.closed_path(grounds[colours == colour]), fill)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)


def _draw_names(painter: QPainter, scene: Scene, visible: QRectF, draft: bool) -> None:
    names, places = scene.labels
    palette = scene.plant.style.palette
    places = places[strokes.within(places.middles, visible, scene.frame.widest_name)]
    painter.save()
    _draw_leaders(painter, scene, places)
    _clear_ground_for_names(painter, scene, places, draft)
    machines, middles, directions = places.machines, places.middles, places.directions
    stamps, ratio = draft and bool(directions.imag.any()), painter.device().devicePixelRatioF()
    if stamps:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    painter.setFont(names.font)
    upright, involved = painter.transform(), scene.selected.union(scene.partners)
    for machine, at, turn in zip(
        machines.tolist(), middles.tolist(), directions.tolist(), strict=True
    ):
        placed = QTransform(turn.real, turn.imag, -turn.imag, turn.real, at.real, at.imag)
        painter.setTransform(placed * upright)
        if machine in scene.selected:
            strokes.fill_with(painter, palette.selection, 0.25)
            width = names.widths[machine] + 6
            painter.drawRoundedRect(
                QRectF(-width / 2, -names.height / 2, width, names.height), 3, 3
            )
        is_bystander = bool(scene.partners) and machine not in involved
        ink = palette.faint_ink if is_bystander else palette.ink
        ink = palette.warning if machine in scene.offenders else ink
        if stamps:
            names.stamp(painter, machine, ink, ratio)
        else:
            names.write(painter, machine, ink)
    painter.restore()
