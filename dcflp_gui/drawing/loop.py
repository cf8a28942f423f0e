"""The one painter of the loop, for the screen, PDF, SVG and PNG."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QRectF, QSize
from PySide6.QtGui import QPainter, QTransform

from dcflp_gui.drawing import strokes, symbols
from dcflp_gui.drawing.geometry import Spans, outlines, shorter_way
from dcflp_gui.drawing.legend import LEGEND_HEIGHT, draw_legend, loop_entries
from dcflp_gui.drawing.plant import Plant
from dcflp_gui.drawing.scene import LANE_GAP, LoopScene, fit_frame
from dcflp_gui.project.project import Project

PICTURE_WIDTH, PICTURE_HEIGHT = 900, 640
# A picture has room for this many names. It grows for more, until type would be too small to print.
NAMES_A_PICTURE = 70
LARGEST_GROWTH = 2.5
CHEVRON_SPACING = 70.0
# A wide curve takes ten times as long to paint as a hairline. A draft has this many of each.
DRAFT_ARROWS, DRAFT_HAIRLINES = 18, 50


def picture_size(project: Project) -> QSize:
    """A good size in pixels for a picture of the loop."""
    growth = min(max(len(project.machines) / NAMES_A_PICTURE, 1.0), LARGEST_GROWTH)
    return QSize(round(PICTURE_WIDTH * growth), round(PICTURE_HEIGHT * growth))


def draw_loop(painter: QPainter, area: QRectF, plant: Plant, order: Sequence[int]) -> None:
    """Fill `area`, in pixels, with the loop and its legend. `order` starts at the origin."""
    frame = fit_frame(plant, area.adjusted(0, 0, 0, -LEGEND_HEIGHT))
    scene = LoopScene(plant, frame, order, Spans.of(plant.project, order))
    draw_scene(painter, scene, area)
    draw_legend(painter, area, loop_entries(scene), plant.style.palette)


def draw_scene(
    painter: QPainter, scene: LoopScene, visible: QRectF, *, draft: bool = False
) -> None:
    """A `draft` is one frame of a movement, in which a crowded picture gives up some finish."""
    _draw_lane(painter, scene, visible, draft)
    _draw_flows(painter, scene, draft)
    _draw_machines(painter, scene, visible)
    _draw_rules(painter, scene)
    _draw_names(painter, scene, visible, draft)


def _draw_lane(painter: QPainter, scene: LoopScene, visible: QRectF, draft: bool) -> None:
    track, frame, palette = scene.track, scene.frame, scene.plant.style.palette
    strokes.fill_with(painter, palette.lane)
    [lane] = outlines(
        track, np.zeros(1), np.ones(1), frame.lane_inside, -LANE_GAP, scene.pieces_a_lap
    )
    # The lane is so pale that a stepped edge does not show while things move.
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, not draft)
    painter.drawPolygon(strokes.polygon(lane))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    if scene.plant.style.shows_loads and scene.loads.any():
        _draw_loads(painter, scene)
    count = max(4, int(track.length / CHEVRON_SPACING))
    shares = (np.arange(count) + 0.5) / count
    middles = track.points(shares, -LANE_GAP - frame.lane_width / 2)
    seen = strokes.within(middles, visible, frame.lane_width)
    headings = 1j * track.normals(shares[seen])
    symbols.draw_chevrons(painter, middles[seen], headings, 0.27 * frame.lane_width, palette)


def _draw_loads(painter: QPainter, scene: LoopScene) -> None:
    """The lane is filled from its outer edge, and is full at the peak load."""
    centres = scene.spans.centres[list(scene.order)] % 1
    sequence = np.argsort(centres, kind="stable")
    steps = centres[sequence]
    widths = scene.frame.lane_width * scene.loads[sequence] / scene.loads.max()
    even = np.linspace(0, 1, scene.pieces_a_lap + 1)
    # Each centre comes twice: with the width before it, and with the width after.
    shares = np.concatenate([steps, steps, even])
    between = widths[np.searchsorted(steps, even, side="right") - 1]
    depths = np.concatenate([np.roll(widths, 1), widths, between])
    along = np.argsort(shares, kind="stable")
    inner = scene.track.points(shares[along], -LANE_GAP - depths[along])
    outer = scene.track.points(even[::-1], -LANE_GAP)
    strokes.fill_with(painter, scene.plant.style.palette.load)
    painter.drawPolygon(strokes.polygon(np.concatenate([inner, outer])))


def _draw_flows(painter: QPainter, scene: LoopScene, draft: bool) -> None:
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
            stroke = strokes.flow_pen(palette.flow, width, strengths[index])
        strokes.draw_arrow(painter, curves[index], arrows.heads[index], stroke)


def _draw_machines(painter: QPainter, scene: LoopScene, visible: QRectF) -> None:
    palette, colours, track = scene.plant.style.palette, scene.plant.colours, scene.track
    reach = 2 * scene.spans.halves * track.length + scene.frame.depth
    seen = strokes.within(track.points(scene.spans.centres), visible, reach)
    current = ""
    for machine in np.flatnonzero(seen).tolist():
        if colours[machine] != current:
            strokes.fill_with(painter, current := colours[machine])
        painter.drawPolygon(strokes.polygon(scene.blocks[machine]))
    for machine in (*scene.offenders - scene.selected, *scene.selected):
        block, chosen = strokes.polygon(scene.blocks[machine]), machine in scene.selected
        painter.setPen(strokes.pen(palette.selection if chosen else palette.warning, 3))
        painter.setBrush(strokes.colour(colours[machine]).lighter(125 if chosen else 100))
        painter.drawPolygon(block)


def _draw_rules(painter: QPainter, scene: LoopScene) -> None:
    project, palette = scene.plant.project, scene.plant.style.palette
    track, spans, middle = scene.track, scene.spans, scene.frame.depth / 2
    top = float(spans.centres[scene.order[0]])
    symbols.draw_origin(painter, track.point(top, middle), palette)
    for machine in scene.offenders:
        symbols.draw_warning(painter, scene.lane_point(machine), palette)
    for index, entry in enumerate(project.rules):
        rule, broken = project.stated_rules[index], index in scene.broken_rules
        if entry.enabled and rule.kind in symbols.PIN_KINDS:
            share = float(spans.centres[rule.machine])
            if rule.kind != "position" and rule.value is not None:
                share = top + rule.value / float(project.lengths.sum())
            ink = palette.warning if broken else palette.ink
            up = complex(track.normals(share))
            symbols.draw_pin(painter, track.point(share, max(middle - 9, -4)), up, ink, palette)
        elif entry.enabled and rule.kind in ("next", "adjacent") and not broken:
            first, second = rule.machines
            if scene.order[scene.order.index(second) - 1] != first:
                first, second = second, first
            joint = float(
                spans.ends[first] + shorter_way(spans.starts[second] - spans.ends[first]) / 2
            )
            heading = complex(track.normals(joint)) * 1j
            symbols.draw_link(painter, track.point(joint, middle), heading, palette)


def _draw_names(painter: QPainter, scene: LoopScene, visible: QRectF, draft: bool) -> None:
    names, places = scene.labels
    track, frame, palette = scene.track, scene.frame, scene.plant.style.palette
    seen = strokes.within(places.middles, visible, frame.widest_name)
    machines, middles, directions = (
        places.machines[seen],
        places.middles[seen],
        places.directions[seen],
    )
    heads = track.points(scene.spans.centres[machines], frame.depth + 1)
    feet = track.points(places.feet[seen], frame.name_offset - 2)
    painter.save()
    painter.setPen(strokes.leader_pen(palette.faint_ink))
    ends = np.stack([heads.real, heads.imag, feet.real, feet.imag], axis=1).tolist()
    painter.drawLines([QLineF(*line) for line in ends])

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
