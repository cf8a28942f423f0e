"""The one painter of a layout on any track, for the screen, PDF, SVG and PNG."""

import numpy as np
from PySide6.QtCore import QLineF, QRectF, QSize
from PySide6.QtGui import QPainter, QTransform

from dcflp_gui.drawing import lane, strokes, symbols
from dcflp_gui.drawing.floor import ground
from dcflp_gui.drawing.floor.machines import draw_machines
from dcflp_gui.drawing.floor.underlay import draw_underlay
from dcflp_gui.drawing.frames import fit_frame
from dcflp_gui.drawing.legend import LEGEND_HEIGHT, draw_legend, scene_entries
from dcflp_gui.drawing.plant import Plant
from dcflp_gui.drawing.scene import FloorScene, Scene
from dcflp_gui.project.cells.tracks import GatedTrack
from dcflp_gui.project.project import Project
from solvers.model.cells import GATE
from solvers.model.layout import Layout

PICTURE_WIDTH, PICTURE_HEIGHT = 900, 640
ROW_HEIGHT = 480
# A picture has room for this many names. It grows for more, until type would be too small to print.
NAMES_A_PICTURE = 70
LARGEST_GROWTH = 2.5
# A wide curve takes ten times as long to paint as a hairline. A draft has this many of each.
DRAFT_ARROWS, DRAFT_HAIRLINES = 18, 50


def picture_size(project: Project) -> QSize:
    """A good size in pixels for a picture of the plant."""
    growth = min(max(len(project.machines) / NAMES_A_PICTURE, 1.0), LARGEST_GROWTH)
    is_flat = not project.placement.kind.closed and project.floor_path is None
    height = ROW_HEIGHT if is_flat else PICTURE_HEIGHT * growth
    return QSize(round(PICTURE_WIDTH * growth), round(height))


def draw_layout(painter: QPainter, area: QRectF, plant: Plant, layout: Layout) -> Scene:
    """Fill `area`, in pixels, with the layout and its legend. Returns where everything landed."""
    frame = fit_frame(plant, area.adjusted(0, 0, 0, -LEGEND_HEIGHT))
    scene = Scene.of(plant, frame, layout)
    draw_with_legend(painter, scene, area)
    return scene


def draw_with_legend(painter: QPainter, scene: Scene, area: QRectF) -> None:
    """The whole picture of a scene whose frame has left the foot of `area` free."""
    draw_backdrop(painter, scene, area.adjusted(0, 0, 0, -LEGEND_HEIGHT))
    draw_scene(painter, scene, area)
    draw_legend(painter, area, scene_entries(scene), scene.plant.style.palette)


def draw_backdrop(
    painter: QPainter, scene: Scene, area: QRectF, pixel_ratio: float | None = None
) -> None:
    """The underlay, if there is one: for a screen with this `pixel_ratio`, or else for print."""
    underlay, style = scene.plant.project.floor.underlay, scene.plant.style
    if isinstance(scene, FloorScene) and underlay and underlay.is_shown and style.shows_underlay:
        draw_underlay(painter, underlay, scene.frame.view, area, style.palette, pixel_ratio)


def draw_scene(painter: QPainter, scene: Scene, visible: QRectF, *, draft: bool = False) -> None:
    """A `draft` is one frame of a movement, in which a crowded picture gives up some finish."""
    lane.draw_lane(painter, scene, visible, draft)
    if isinstance(scene, FloorScene):
        ground.draw_ground(painter, scene.plant, scene.frame.view, visible)
    lane.draw_empty_stations(painter, scene, visible)
    if scene.shows_arrows:
        _draw_flows(painter, scene, draft)
    if isinstance(scene, FloorScene):
        draw_machines(painter, scene, visible)
    else:
        _draw_machines(painter, scene, visible)
    lane.draw_marks(painter, scene, visible, draft)
    _draw_rules(painter, scene)
    _draw_names(painter, scene, visible, draft)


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
            stroke = strokes.flow_pen(palette.flow, width, strengths[index])
        strokes.draw_arrow(painter, curves[index], arrows.heads[index], stroke)


def _draw_machines(painter: QPainter, scene: Scene, visible: QRectF) -> None:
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


def _draw_rules(painter: QPainter, scene: Scene) -> None:
    project, palette = scene.plant.project, scene.plant.style.palette
    track, spans, middle = scene.track, scene.spans, (scene.frame.front + scene.frame.depth) / 2
    if project.placement.has_origin:
        symbols.draw_origin(painter, scene.origin_point(), palette)
    if isinstance(project.placement, GatedTrack):
        symbols.draw_gate(painter, scene.lane_point(GATE), palette)
    offenders = spans.centres[list(scene.offenders)]
    for at in track.points(offenders, scene.frame.lane_middle).tolist():
        symbols.draw_warning(painter, at, palette)
    for index, entry in enumerate(project.rules):
        rule, broken = project.stated_rules[index], index in scene.broken_rules
        if entry.enabled and rule.kind in symbols.PIN_KINDS:
            share = float(spans.centres[rule.machine])
            if rule.kind != "position" and rule.value is not None:
                share = float(scene.shares(rule.value))
            ink = palette.warning if broken else palette.ink
            symbols.draw_pin(painter, *scene.pin_spot(rule.machine, share), ink, palette)
        elif entry.enabled and rule.kind in ("next", "adjacent") and not broken:
            first, second = sorted(rule.machines, key=scene.order.index)
            if scene.order.index(second) - scene.order.index(first) > 1:
                first, second = second, first
            apart = float(spans.centres[second] - spans.centres[first])
            gap = (apart % 1 if track.closed else apart) - spans.halves[[first, second]].sum()
            joint = float(spans.ends[first] + gap / 2)
            heading = complex(track.headings(joint))
            symbols.draw_link(painter, track.point(joint, middle), heading, palette)


def _draw_names(painter: QPainter, scene: Scene, visible: QRectF, draft: bool) -> None:
    names, places = scene.labels
    frame, palette = scene.frame, scene.plant.style.palette
    seen = strokes.within(places.middles, visible, frame.widest_name)
    machines, middles, directions = (
        places.machines[seen],
        places.middles[seen],
        places.directions[seen],
    )
    heads, feet = scene.leaders(seen)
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
