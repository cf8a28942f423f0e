"""The one painter of the loop, for the screen, PDF, SVG and PNG."""

import cmath
import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, QSizeF
from PySide6.QtGui import QPainter

from dcflp_gui.drawing import strokes, symbols
from dcflp_gui.drawing.geometry import Spans, outlines, shorter_way
from dcflp_gui.drawing.legend import LEGEND_HEIGHT, draw_legend, loop_entries
from dcflp_gui.drawing.plant import DEFAULT_LOOK, Look, Plant
from dcflp_gui.drawing.scene import LANE_GAP, LoopScene, fit_frame
from dcflp_gui.project.project import Project

PICTURE_WIDTH, PICTURE_HEIGHT = 900, 640
# A picture has room for this many names. It grows for more, until type would be too small to print.
NAMES_A_PICTURE = 70
LARGEST_GROWTH = 2.5
CHEVRON_SPACING = 70.0


def picture_size(project: Project) -> QSize:
    """A good size in pixels for a picture of the loop."""
    growth = min(max(len(project.machines) / NAMES_A_PICTURE, 1.0), LARGEST_GROWTH)
    return QSize(round(PICTURE_WIDTH * growth), round(PICTURE_HEIGHT * growth))


def paint_loop(
    painter: QPainter,
    area: QRectF,
    project: Project,
    order: Sequence[int] | None = None,
    look: Look = DEFAULT_LOOK,
) -> None:
    """Fill `area` with a layout (by default the current one) and its legend.

    The picture is scaled from `picture_size`, so it looks the same at any resolution.
    """
    with strokes.scaled_into(
        painter, area, QSizeF(picture_size(project)), look.palette.paper
    ) as page:
        if not project.machines:
            return
        order = project.order if order is None else project.with_order(tuple(order)).order
        draw_loop(painter, page, Plant(project, look), order)


def draw_loop(painter: QPainter, area: QRectF, plant: Plant, order: Sequence[int]) -> None:
    """Unscaled, with the legend. `order` starts at the origin."""
    frame = fit_frame(plant, area.adjusted(0, 0, 0, -LEGEND_HEIGHT))
    scene = LoopScene(plant, frame, order, Spans.of(plant.project, order))
    draw_scene(painter, scene, area)
    draw_legend(painter, area, loop_entries(scene), plant.look.palette)


def draw_scene(painter: QPainter, scene: LoopScene, visible: QRectF) -> None:
    _draw_lane(painter, scene)
    _draw_flows(painter, scene)
    _draw_machines(painter, scene)
    _draw_rules(painter, scene)
    _draw_names(painter, scene, visible)


def _draw_lane(painter: QPainter, scene: LoopScene) -> None:
    track, frame, palette = scene.track, scene.frame, scene.plant.look.palette
    strokes.fill_with(painter, palette.lane)
    [lane] = outlines(
        track, np.zeros(1), np.ones(1), frame.lane_inside, -LANE_GAP, scene.pieces_a_lap
    )
    painter.drawPolygon(strokes.polygon(lane))
    if scene.plant.look.shows_loads and scene.loads.any():
        _draw_loads(painter, scene)
    count = max(4, int(track.length / CHEVRON_SPACING))
    shares = (np.arange(count) + 0.5) / count
    middles = track.points(shares, -LANE_GAP - frame.lane_width / 2)
    strokes.stroke_with(painter, palette.ink, 1.6, 0.75)
    for middle, normal in zip(middles.tolist(), track.normals(shares).tolist(), strict=True):
        symbols.draw_chevron(painter, middle, normal * 1j, 0.27 * frame.lane_width)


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
    strokes.fill_with(painter, scene.plant.look.palette.load)
    painter.drawPolygon(strokes.polygon(np.concatenate([inner, outer])))


def _draw_flows(painter: QPainter, scene: LoopScene) -> None:
    flows, arrows, palette = scene.flows, scene.arrows, scene.plant.look.palette
    chosen = flows.touching(scene.selected)
    strengths = flows.weights / (scene.plant.traffic.heaviest or 1.0)
    curves = arrows.curves.tolist()
    # The heaviest lie on top, and those of the selection above all.
    for index in np.lexsort((strengths, chosen)).tolist():
        width = arrows.widths[index]
        if chosen[index]:
            leaves = flows.sources[index] in scene.selected
            stroke = strokes.pen(palette.outgoing if leaves else palette.incoming, width, 0.9)
        elif scene.selected:
            stroke = strokes.pen(palette.faint_ink, width, 0.16)
        else:
            stroke = strokes.flow_pen(palette.flow, width, strengths[index])
        strokes.draw_arrow(painter, curves[index], arrows.heads[index], stroke)


def _draw_machines(painter: QPainter, scene: LoopScene) -> None:
    palette, colours = scene.plant.look.palette, scene.plant.colours
    current = ""
    for block, ink in zip(scene.blocks, colours, strict=True):
        if ink != current:
            strokes.fill_with(painter, current := ink)
        painter.drawPolygon(strokes.polygon(block))
    for machine in scene.selected:
        painter.setPen(strokes.pen(palette.selection, 3))
        painter.setBrush(strokes.colour(colours[machine]).lighter(125))
        painter.drawPolygon(strokes.polygon(scene.blocks[machine]))
    for machine in scene.offenders:
        strokes.stroke_with(painter, palette.warning, 3)
        painter.drawPolygon(strokes.polygon(scene.blocks[machine]))


def _draw_rules(painter: QPainter, scene: LoopScene) -> None:
    project, palette = scene.plant.project, scene.plant.look.palette
    track, spans, middle = scene.track, scene.spans, scene.frame.depth / 2
    top = float(spans.centres[scene.order[0]])
    symbols.draw_origin(painter, track.point(top, middle), palette)
    for index, entry in enumerate(project.rules):
        rule, broken = entry.rule, index in scene.broken_rules
        if entry.enabled and rule.kind in ("at", "position"):
            share = float(spans.centres[rule.machine])
            if rule.kind == "at":
                share = top + (rule.value or 0.0) / float(project.lengths.sum())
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


def _draw_names(painter: QPainter, scene: LoopScene, visible: QRectF) -> None:
    names, places = scene.labels
    track, frame, palette = scene.track, scene.frame, scene.plant.look.palette
    heads = track.points(scene.spans.centres[places.machines], frame.depth + 1).tolist()
    feet = track.points(places.feet, frame.name_offset - 2).tolist()
    reach = frame.widest_name
    near = visible.adjusted(-reach, -reach, reach, reach)
    leader = strokes.leader_pen(palette.faint_ink)
    painter.setFont(names.font)
    upright = painter.transform()
    for machine, middle, direction, head, foot in zip(
        places.machines.tolist(),
        places.middles.tolist(),
        places.directions.tolist(),
        heads,
        feet,
        strict=True,
    ):
        if not near.contains(middle.real, middle.imag):
            continue
        painter.setPen(leader)
        painter.drawLine(strokes.to_point(head), strokes.to_point(foot))
        painter.translate(middle.real, middle.imag)
        painter.rotate(math.degrees(cmath.phase(direction)))
        half = names.widths[machine] / 2
        if machine in scene.selected:
            strokes.fill_with(painter, palette.selection, 0.25)
            box = QRectF(-half - 3, -names.height / 2, 2 * half + 6, names.height)
            painter.drawRoundedRect(box, 3, 3)
        painter.setPen(
            strokes.colour(palette.warning if machine in scene.offenders else palette.ink)
        )
        painter.drawText(QPointF(-half, names.drop), names.texts[machine])
        painter.setTransform(upright)
