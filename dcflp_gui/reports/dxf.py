"""The layout for CAD: to scale in the unit of the plant or its floor, with true arcs, on layers."""

import cmath
import math
import re
from collections.abc import Iterable
from itertools import product
from pathlib import Path

import numpy as np
from ezdxf import zoom
from ezdxf.colors import RGB
from ezdxf.entities.dxfgfx import DXFGraphic
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace

from dcflp_gui.drawing.floor.view import plant_box
from dcflp_gui.drawing.geometry import (
    Spans,
    feed_triangles,
    feeds_on_fronts,
    line_across,
    path_of_length,
    signs,
)
from dcflp_gui.drawing.palette import LIGHT, machine_colours
from dcflp_gui.files.exporters import captions
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project.cells.tracks import GatedTrack, track_figures, track_project
from dcflp_gui.project.floor.footprints import track_edges
from dcflp_gui.project.project import Project
from dcflp_gui.project.track_words import shows_sides
from dcflp_gui.project.units import unit_named
from dcflp_gui.project.wording import number_text
from dcflp_gui.reports.formats import ExportOptions
from solvers.model.cells import GATE
from solvers.model.hall import overlaps, shortcut_path
from solvers.model.path import Points, TrackPath, Vertex
from solvers.model.track import INSIDE, OUTSIDE, SIDES

# CAD's own stroke fonts have few scripts.
TEXT_STYLE, TEXT_FONT = "DCFLP", "arial.ttf"
# A letter is about this wide for its height.
LETTER_WIDTH = 0.8

LONGEST_BLOCK_NAME = 240
_NOT_IN_A_NAME = re.compile(r'[<>/\\":;?*|=`,]|^[$_]')

# With AutoCAD's colour numbers.
LAYERS = {"TRACK": 8, "DIRECTION": 30, "MACHINES": 5, "NAMES": 7, "NOTES": 7}
DIRECTION_MARKS, MARKS_A_SHORTCUT = 12, 2


def add_outline(
    space: Modelspace, vertices: Iterable[Vertex], layer: str, colour: str = ""
) -> LWPolyline:
    corners = [(*upright(point), -bulge) for point, bulge in vertices]
    outline = space.add_lwpolyline(corners, "xyb", close=True, dxfattribs={"layer": layer})
    tint(outline, colour)
    return outline


def tint(entity: DXFGraphic, colour: str) -> None:
    """Colour an entity. A machine of the usual colour keeps that of its layer."""
    if colour != LIGHT.machine and re.fullmatch("#[0-9a-fA-F]{6}", colour):
        entity.rgb = RGB.from_hex(colour)


def literal(text: str) -> str:
    """Escape a text, since DXF reads %%d as a degree sign and ^J as a control code."""
    text = text.replace("%", "%%%") if "%%" in text else text
    return text.replace("^", "^ ").replace("\\U+", "\\U+005CU+")


def add_text(
    space: Modelspace, text: str, layer: str, at: complex, height: float, direction: complex
) -> None:
    """Add a text that runs from `at` along `direction`, turned so that it is not upside down."""
    flipped = direction.real < -1e-9
    space.add_text(
        literal(text),
        height=height,
        rotation=math.degrees(cmath.phase(-direction if flipped else direction)),
        dxfattribs={"layer": layer, "style": TEXT_STYLE},
    ).set_placement(
        upright(at),
        align=TextEntityAlignment.MIDDLE_RIGHT if flipped else TextEntityAlignment.MIDDLE_LEFT,
    )


def upright(point: complex) -> tuple[float, float]:
    """A point of a picture in CAD's coordinates, whose y runs up and not down."""
    return point.real, -point.imag


def add_machine_blocks(
    space: Modelspace, project: Project, factor: float, monitor: ProgressMonitor
) -> None:
    """Add a block for each machine: based in its middle, facing -y, with its name as attribute."""
    prints, colours = project.footprints(), machine_colours(project, LIGHT)
    blocks, rotations = space.doc.blocks, prints.rotations.tolist()
    for machine in monitor.each(project.order):
        name = captions.one_line(project.machines[machine].name)
        stem = free = _NOT_IN_A_NAME.sub("-", name)[:LONGEST_BLOCK_NAME] or "Machine"
        number = 1
        while free in blocks:
            free = f"{stem} ({(number := number + 1)})"
        x, y = (factor * float(each[machine]) / 2 for each in (prints.lengths, prints.depths))
        block, mark = blocks.new(free), min(x, y) / 4
        shapes = [[(-x, -y), (x, -y), (x, y), (-x, y)]]
        if not project.feeds[:, machine].any():
            shapes.append([(0.0, -y), (mark, mark - y), (-mark, mark - y)])
        for corners in shapes:
            block.add_lwpolyline(corners, close=True, dxfattribs={"color": 0})
        height = min(y / 2, 1.8 * x / (LETTER_WIDTH * max(len(name), 1)))
        looks = {"layer": "NAMES", "style": TEXT_STYLE, "height": height}
        block.add_attdef("NAME", dxfattribs=looks)
        middle, turn = factor * complex(prints.middles[machine]), rotations[machine]
        at = middle.real, middle.imag
        placed = space.add_blockref(free, at, {"layer": "MACHINES", "rotation": turn})
        tint(placed, colours[machine])
        readable = turn - 180 if 90 < turn <= 270 else turn
        label = placed.add_attrib("NAME", literal(name), dxfattribs=looks | {"rotation": readable})
        label.set_placement(at, align=TextEntityAlignment.MIDDLE_CENTER)


def add_surroundings(space: Modelspace, project: Project, factor: float) -> None:
    """The aisles' edges, and any obstacles and collisions, each on a layer of their own."""
    floor, layout, path = project.floor, project.layout, project.floor_path
    assert floor.track is not None and path is not None
    patches = overlaps(project.evaluate(layout).collisions)
    aisles = [path, *(shortcut_path(path, each) for each in project.track.shortcuts)]
    edges = (edge for aisle in aisles for edge in track_edges(aisle, floor.track.width))
    for layer, colour, lines in (
        ("EDGES", 8, [(each.tolist(), False) for each in edges]),
        ("OBSTACLES", 8, [(each.points, each.closed) for each in floor.obstacles]),
        ("COLLISIONS", 1, [(each.tolist(), False) for each in patches]),
    ):
        if lines:
            space.doc.layers.add(layer, color=colour)
        for points, closed in lines:
            corners = [(factor * at.real, factor * at.imag) for at in points]
            space.add_lwpolyline(corners, close=closed, dxfattribs={"layer": layer})


def write(project: Project, path: Path, monitor: ProgressMonitor, options: ExportOptions) -> None:
    on_floor, name = project.floor_path is not None, project.settings.length_unit
    unit = unit_named(project.floor.own_measure(name)[1] if on_floor else name)
    # From R2007 on, DXF is UTF-8.
    document = new("R2010", units=unit.code if unit else 0)
    document.styles.add(TEXT_STYLE, font=TEXT_FONT)
    for layer, colour in LAYERS.items():
        document.layers.add(layer, color=colour)
    if on_floor:
        _draw_on_floor(document.modelspace(), project, monitor)
    else:
        _draw_schematic(document.modelspace(), project, monitor, options)
    document.saveas(path)


def _draw_on_floor(space: Modelspace, project: Project, monitor: ProgressMonitor) -> None:
    """Draw the layout in the coordinates of the hall's drawing, but not that drawing itself."""
    assert project.floor_path is not None and project.floor.track is not None
    factor = project.floor.own_measure("")[0]
    track = project.floor_path.mapped(factor, 0j, mirrored=True)
    width = factor * project.floor.track.width
    add_outline(space, track.vertices, "TRACK").close(track.closed)
    _add_directions(space, track, width, 0.0, project)
    _add_places(space, track, width, project)
    lines = (shortcut_path(project.floor_path, each) for each in project.track.shortcuts)
    _add_shortcuts(
        space, [each.mapped(factor, 0j, mirrored=True) for each in lines], width, project
    )
    add_machine_blocks(space, project, factor, monitor.part(0, 0.8))
    prints, shares = project.footprints(), project.layout.positions / project.placement.length
    feeds = factor * feeds_on_fronts(prints, project.floor_path.headings(shares), project.feeds)
    _add_feeds(space, feeds.conj(), width / 4 * prints.backwards.conj(), project)
    add_surroundings(space, project, factor)
    low, high = (factor * corner.conjugate() for corner in plant_box(project))
    _add_notes(space, low, abs(high - low) / 120, project, f"{_length_text(project)}.")
    zoom.window(space, upright(low), upright(high))


def _draw_schematic(
    space: Modelspace, project: Project, monitor: ProgressMonitor, options: ExportOptions
) -> None:
    corner = (_add_cells if project.cells else _add_plant)(space, project, options, monitor)
    travel = "both ways" if project.placement.kind.two_way else "clockwise"
    about = f"{_length_text(project)}; travel is {travel}."
    if project.cells:
        about = "Each track is to scale; where they lie to each other is not. Loops run clockwise."
    height = max(corner.imag, corner.real / 2) / 40
    remark = f"The depths of the {project.settings.machine_noun}s are not to scale."
    _add_notes(space, -corner.conjugate(), height, project, f"{about} {remark}")
    zoom.center(space, (0, 0), (2.6 * corner.real, 2.6 * corner.imag))


def _add_cells(
    space: Modelspace, project: Project, options: ExportOptions, monitor: ProgressMonitor
) -> complex:
    """Each track to scale under its name, side by side in the order of the main track."""
    left = tallest = 0.0
    for track, part in monitor.shared_among(track_figures(project, project.layout)):
        first, own = len(space), track_project(project, track.index, project.layout)
        corner = _add_plant(space, own, options, part)
        height = float(project.lengths.mean()) / 3
        title = complex(-corner.real, -corner.imag - height)
        add_text(space, captions.one_line(track.name), "NOTES", title, height, 1)
        for entity in space[first:]:
            entity.translate(left + corner.real, 0, 0)
        width = max(2 * corner.real, LETTER_WIDTH * height * len(track.name))
        left, tallest = left + width + 3 * height, max(tallest, corner.imag + 2 * height)
    for entity in space:
        entity.translate(-left / 2, 0, 0)
    return complex(left / 2, tallest)


def _add_plant(
    space: Modelspace, project: Project, options: ExportOptions, monitor: ProgressMonitor
) -> complex:
    """One track with its machines, about the point 0. Returns the corner of all that."""
    closed = project.placement.kind.closed
    track = path_of_length(project.placement.length, options.shape, closed=closed)
    corner = track.box[1]
    # Off a floor, the machines' depth is only a sign.
    depth = min(0.14 * (corner.imag or corner.real / 2), float(project.lengths.mean()))
    _add_track(space, track, depth, project)
    _add_places(space, track, depth, project)
    placement, layout = project.placement, project.layout
    ends = (np.array([each.start, each.end]) / placement.length for each in project.track.shortcuts)
    _add_shortcuts(space, [line_across(track, each) for each in ends], depth, project)
    feeds = placement.feed_points(layout) / placement.length
    backs = signs(layout.inside & placement.has_both_sides) * track.normals(feeds)
    _add_feeds(space, track.points(feeds), depth / 4 * backs, project)
    reach = _add_machines(space, track, depth, project, monitor.part(0, 0.8))
    return corner + complex(reach if closed else 0, reach)


def _add_track(space: Modelspace, track: TrackPath, depth: float, project: Project) -> None:
    if all(bulge for _, bulge in track.vertices):
        space.add_circle((0, 0), track.box[1].real, dxfattribs={"layer": "TRACK"})
    else:
        add_outline(space, track.vertices, "TRACK").close(track.closed)
    offset = 0.0 if project.placement.has_both_sides else -0.5 * depth
    _add_directions(space, track, depth, offset, project)


def _add_directions(
    space: Modelspace,
    track: TrackPath,
    depth: float,
    offset: float,
    project: Project,
    marks: int = DIRECTION_MARKS,
) -> None:
    ways = (1, -1) if project.placement.kind.two_way else (1,)
    for mark, way in product(range(marks), ways):
        share = (mark + 0.5) / marks
        at, heading = track.point(share, offset), way * complex(track.headings(share))
        tip = np.array([-1 - 1j, 1, -1 + 1j]) + 1.5 * (len(ways) - 1)
        corners = (at + 0.25 * depth * heading * tip).tolist()
        space.add_lwpolyline(map(upright, corners), dxfattribs={"layer": "DIRECTION"})


def _add_shortcuts(
    space: Modelspace, lines: list[TrackPath], depth: float, project: Project
) -> None:
    """Add each shortcut as one open line in its direction, with marks and its load."""
    if lines:
        space.doc.layers.add("SHORTCUTS", color=8)
    for line, load in zip(lines, project.evaluate().stretches.shortcut_loads, strict=True):
        add_outline(space, line.vertices, "SHORTCUTS").close(False)
        _add_directions(space, line, depth / 2, depth / 4, project, MARKS_A_SHORTCUT)
        text, at = f"Load {number_text(float(load))}", line.point(0.35, depth / 4)
        add_text(space, text, "NOTES", at, depth / 5, complex(line.headings(0.35)).conjugate())


def _add_feeds(space: Modelspace, points: Points, backs: Points, project: Project) -> None:
    """A triangle at each feed point, of the machines that are not fed at their centres."""
    marks = feed_triangles(points, backs)[:, project.feeds.any(axis=0)]
    for layer, colour, triangles in zip(("INFEEDS", "OUTFEEDS"), (5, 30), marks, strict=True):
        if len(triangles) and layer not in space.doc.layers:
            space.doc.layers.add(layer, color=colour)
        for corners in triangles.tolist():
            add_outline(space, [(at, 0.0) for at in corners], layer)


def _add_places(space: Modelspace, track: TrackPath, depth: float, project: Project) -> None:
    """Blocked stretches and stations, each on a layer that is there only if they are."""
    placement = project.placement
    stations, blocked = Spans.of_stations(placement), Spans.of_blocked(placement)
    has_sides = shows_sides(project)
    blocked_sides = [
        each[2:] or SIDES if has_sides else (OUTSIDE,) for each in placement.track.blocked
    ]
    station_sides = [(each.side or OUTSIDE,) for each in placement.track.stations]
    for layer, spans, sides in (
        ("BLOCKED", blocked, blocked_sides),
        ("STATIONS", stations, station_sides),
    ):
        if sides:
            space.doc.layers.add(layer, color=8)
        for start, end, own in zip(spans.starts.tolist(), spans.ends.tolist(), sides, strict=True):
            outer = depth if OUTSIDE in own else 0.0
            inner = -depth if INSIDE in own else 0.0
            add_outline(space, track.part(start, end, inner) + track.part(end, start, outer), layer)
    for index, (share, half) in enumerate(zip(stations.centres, stations.halves, strict=True)):
        name = captions.one_line(placement.track.station_name(index))
        height, inwards = min(0.3 * depth, half * track.length), -complex(track.normals(share))
        offset = -0.1 * depth if station_sides[index] == (INSIDE,) else 0.9 * depth
        at = track.point(share, offset if placement.has_both_sides else -depth)
        add_text(space, name, "STATIONS", at, height, inwards.conjugate())


def _add_machines(
    space: Modelspace, track: TrackPath, depth: float, project: Project, monitor: ProgressMonitor
) -> float:
    """Add the machines along the track, and return how far their names reach from it."""
    spans, colours = Spans.of(project, project.layout), machine_colours(project, LIGHT)
    starts, ends, reach = spans.starts.tolist(), spans.ends.tolist(), 0.0
    for machine in monitor.each(project.order):
        way = -1 if project.placement.has_both_sides and project.layout.inside[machine] else 1
        inner = track.part(starts[machine], ends[machine])
        outer = track.part(ends[machine], starts[machine], way * depth)
        add_outline(space, inner + outer, "MACHINES", colours[machine])
        name, share = captions.one_line(project.machines[machine].name), spans.centres[machine]
        is_gate = isinstance(project.placement, GatedTrack) and machine == GATE
        room = math.inf if is_gate else 1.2 * float(spans.halves[machine]) * track.length
        height = min(0.4 * depth, room)
        away = way * complex(track.normals(share)).conjugate()
        add_text(space, name, "NAMES", track.point(share, 1.3 * way * depth), height, away)
        reach = max(reach, LETTER_WIDTH * height * len(name))
    return 1.3 * depth + reach


def _length_text(project: Project) -> str:
    length = number_text(project.track_length, project.settings.length_unit)
    return f"{project.placement.kind.noun.title()} length {length}"


def _add_notes(
    space: Modelspace, corner: complex, height: float, project: Project, remark: str
) -> None:
    """Add the title, the summary and a remark below the drawing's lower left `corner`."""
    lines = (captions.title(project), *captions.summary(project), remark)
    for row, line in enumerate(lines, start=1):
        at = corner + 2j * row * height
        add_text(space, captions.one_line(line), "NOTES", at, height, 1)
