"""The layout for CAD: to scale in the plant's own unit, with true arcs, on layers."""

import cmath
import math
import re
from itertools import pairwise
from pathlib import Path

from ezdxf import units, zoom
from ezdxf.colors import RGB
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace

from dcflp_gui.drawing.geometry import Spans
from dcflp_gui.drawing.palette import LIGHT, machine_colours
from dcflp_gui.drawing.track import Track
from dcflp_gui.files.exporters import captions
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project import figures
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import number_text
from dcflp_gui.reports.options import ExportOptions

# With AutoCAD's colour numbers.
LAYERS = {"TRACK": 8, "DIRECTION": 30, "MACHINES": 5, "NAMES": 7, "NOTES": 7}
UNITS = {
    units.MM: ("mm", "millimetre", "millimeter"),
    units.CM: ("cm", "centimetre", "centimeter"),
    units.DM: ("dm", "decimetre", "decimeter"),
    units.M: ("m", "metre", "meter"),
    units.KM: ("km", "kilometre", "kilometer"),
    units.IN: ("in", "inch", "inche", '"'),
    units.FT: ("ft", "foot", "feet", "'"),
    units.YD: ("yd", "yard"),
}
DIRECTION_MARKS = 12
# CAD's own stroke fonts have few scripts.
TEXT_STYLE, TEXT_FONT = "DCFLP", "arial.ttf"
# A letter is about this wide for its height; only the first view depends on it.
LETTER_WIDTH = 0.8

Vertex = tuple[float, float, float]


def write(project: Project, path: Path, monitor: ProgressMonitor, options: ExportOptions) -> None:
    unit = project.settings.length_unit.strip().lower().removesuffix("s")
    code = next((code for code, spellings in UNITS.items() if unit in spellings), 0)
    # From R2007 on, DXF is UTF-8.
    document = new("R2010", units=code)
    document.styles.add(TEXT_STYLE, font=TEXT_FONT)
    for layer, colour in LAYERS.items():
        document.layers.add(layer, color=colour)
    space = document.modelspace()
    track = Track.of_length(figures.track_length(project), options.shape)
    # The project has no widths, so the machines' depth is only a sign.
    depth = min(0.14 * track.radius, float(project.lengths.mean()))
    _add_track(space, track, depth)
    reach = _add_machines(space, track, depth, project, monitor.part(0, 0.8))
    _add_notes(space, track, reach, project)
    zoom.center(space, (0, 0), (2.6 * (reach + track.half_straight), 2.6 * reach))
    document.saveas(path)


def _add_track(space: Modelspace, track: Track, depth: float) -> None:
    if track.half_straight:
        _add_outline(space, _along(track, 0, 1, 0)[:-1], "TRACK")
    else:
        space.add_circle((0, 0), track.radius, dxfattribs={"layer": "TRACK"})
    for mark in range(DIRECTION_MARKS):
        share = (mark + 0.5) / DIRECTION_MARKS
        at, heading = track.point(share, -0.5 * depth), 1j * complex(track.normals(share))
        corners = (at + 0.25 * depth * heading * corner for corner in (-1 - 1j, 1, -1 + 1j))
        space.add_lwpolyline(map(_upright, corners), dxfattribs={"layer": "DIRECTION"})


def _add_machines(
    space: Modelspace, track: Track, depth: float, project: Project, monitor: ProgressMonitor
) -> float:
    """Each machine's inner edge lies on the track and has its length. Returns the names' reach."""
    spans, colours = Spans.of(project, project.order), machine_colours(project, LIGHT)
    starts, ends, reach = spans.starts.tolist(), spans.ends.tolist(), 0.0
    for machine in monitor.each(project.order):
        inner = _along(track, starts[machine], ends[machine], 0)
        outer = _along(track, ends[machine], starts[machine], depth)
        _add_outline(space, inner + outer, "MACHINES", colours[machine])
        name, share = captions.one_line(project.machines[machine].name), spans.centres[machine]
        height = min(0.4 * depth, 0.6 * float(project.lengths[machine]))
        outwards = complex(track.normals(share)).conjugate()
        _add_text(space, name, "NAMES", track.point(share, 1.3 * depth), height, outwards)
        reach = max(reach, LETTER_WIDTH * height * len(name))
    return track.radius + 1.3 * depth + reach


def _add_notes(space: Modelspace, track: Track, reach: float, project: Project) -> None:
    length = number_text(figures.track_length(project), project.settings.length_unit)
    lines = (
        captions.title(project),
        *captions.summary(project),
        f"Loop length {length}; travel is clockwise. Machine depths are not to scale.",
    )
    height = reach / 40
    for row, line in enumerate(lines, start=1):
        corner = complex(-reach - track.half_straight, reach + 2 * row * height)
        _add_text(space, captions.one_line(line), "NOTES", corner, height, 1)


def _along(track: Track, start: float, end: float, offset: float) -> list[Vertex]:
    """A stretch beside the track, as vertices that each have the bulge of the arc to the next."""
    straight = track.half_straight / track.length
    joints = {straight, 0.5 - straight, 0.5 + straight, 1 - straight, 0.25, 0.75}
    low, high = sorted((start, end))
    between = {lap + joint for lap in (-1, 0, 1) for joint in joints if low < lap + joint < high}
    shares = sorted({start, *between, end}, reverse=end < start)
    turns = [
        cmath.phase(complex(track.normals(first) / track.normals(second)))
        for first, second in pairwise(shares)
    ]
    return [
        (*_upright(track.point(share, offset)), math.tan(turn / 4))
        for share, turn in zip(shares, [*turns, 0.0], strict=True)
    ]


def _add_outline(space: Modelspace, vertices: list[Vertex], layer: str, colour: str = "") -> None:
    outline = space.add_lwpolyline(vertices, "xyb", close=True, dxfattribs={"layer": layer})
    # Any other colour leaves the machine with that of its layer.
    if colour != LIGHT.machine and re.fullmatch("#[0-9a-fA-F]{6}", colour):
        outline.rgb = RGB.from_hex(colour)


def _add_text(
    space: Modelspace, text: str, layer: str, at: complex, height: float, direction: complex
) -> None:
    """The text runs from `at` along `direction`, and is turned so that it is never upside down."""
    # DXF reads %%d as a degree sign, ^J as a control code and \U+0041 as a letter.
    literal = text.replace("%", "%%%") if "%%" in text else text
    literal = literal.replace("^", "^ ").replace("\\U+", "\\U+005CU+")
    flipped = direction.real < -1e-9
    space.add_text(
        literal,
        height=height,
        rotation=math.degrees(cmath.phase(-direction if flipped else direction)),
        dxfattribs={"layer": layer, "style": TEXT_STYLE},
    ).set_placement(
        _upright(at),
        align=TextEntityAlignment.MIDDLE_RIGHT if flipped else TextEntityAlignment.MIDDLE_LEFT,
    )


def _upright(point: complex) -> tuple[float, float]:
    """A track's y runs down, as on a screen; CAD's runs up."""
    return point.real, -point.imag
