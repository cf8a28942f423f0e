"""The layout for CAD: to scale in the plant's own unit, with true arcs, on layers."""

import cmath
import math
import re
from collections.abc import Iterable
from itertools import product
from pathlib import Path

import numpy as np
from ezdxf import units, zoom
from ezdxf.colors import RGB
from ezdxf.entities.lwpolyline import LWPolyline
from ezdxf.enums import TextEntityAlignment
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace

from dcflp_gui.drawing.geometry import Spans
from dcflp_gui.drawing.palette import LIGHT, machine_colours
from dcflp_gui.drawing.track import path_of_length
from dcflp_gui.files.exporters import captions
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project import figures
from dcflp_gui.project.cells.standings import standings
from dcflp_gui.project.cells.tracks import GatedTrack, track_project
from dcflp_gui.project.path import TrackPath, Vertex
from dcflp_gui.project.project import Project
from dcflp_gui.project.wording import number_text
from dcflp_gui.reports.options import ExportOptions
from solvers.cells.plant import GATE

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


def write(project: Project, path: Path, monitor: ProgressMonitor, options: ExportOptions) -> None:
    unit = project.settings.length_unit.strip().lower().removesuffix("s")
    code = next((code for code, spellings in UNITS.items() if unit in spellings), 0)
    # From R2007 on, DXF is UTF-8.
    document = new("R2010", units=code)
    document.styles.add(TEXT_STYLE, font=TEXT_FONT)
    for layer, colour in LAYERS.items():
        document.layers.add(layer, color=colour)
    space = document.modelspace()
    corner = (_add_cells if project.cells else _add_plant)(space, project, options, monitor)
    _add_notes(space, corner, project)
    zoom.center(space, (0, 0), (2.6 * corner.real, 2.6 * corner.imag))
    document.saveas(path)


def _add_cells(
    space: Modelspace, project: Project, options: ExportOptions, monitor: ProgressMonitor
) -> complex:
    """Each track to scale under its name, side by side in the order of the main track."""
    tracks, left, tallest = standings(project, project.layout), 0.0, 0.0
    for rank, track in enumerate(tracks):
        first, own = len(space), track_project(project, track.index, project.layout)
        corner = _add_plant(
            space, own, options, monitor.part(rank / len(tracks), (rank + 1) / len(tracks))
        )
        height = float(project.lengths.mean()) / 3
        title = complex(-corner.real, -corner.imag - height)
        _add_text(space, captions.one_line(track.name), "NOTES", title, height, 1)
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
    track = path_of_length(figures.track_length(project), options.shape, closed=closed)
    corner = track.box[1]
    # The project has no widths, so the machines' depth is only a sign.
    depth = min(0.14 * (corner.imag or corner.real / 2), float(project.lengths.mean()))
    _add_track(space, track, depth, project)
    _add_places(space, track, depth, project)
    reach = _add_machines(space, track, depth, project, monitor.part(0, 0.8))
    return corner + complex(reach if closed else 0, reach)


def _add_track(space: Modelspace, track: TrackPath, depth: float, project: Project) -> None:
    if all(bulge for _, bulge in track.vertices):
        space.add_circle((0, 0), track.box[1].real, dxfattribs={"layer": "TRACK"})
    else:
        _add_outline(space, track.vertices, "TRACK").close(track.closed)
    ways = (1, -1) if project.placement.kind.two_way else (1,)
    for mark, way in product(range(DIRECTION_MARKS), ways):
        share = (mark + 0.5) / DIRECTION_MARKS
        at, heading = track.point(share, -0.5 * depth), way * complex(track.headings(share))
        tip = np.array([-1 - 1j, 1, -1 + 1j]) + 1.5 * (len(ways) - 1)
        corners = (at + 0.25 * depth * heading * tip).tolist()
        space.add_lwpolyline(map(_upright, corners), dxfattribs={"layer": "DIRECTION"})


def _add_places(space: Modelspace, track: TrackPath, depth: float, project: Project) -> None:
    """Blocked stretches and stations, each on a layer that is there only if they are."""
    placement = project.placement
    stations = Spans.of_stations(placement)
    for layer, spans in (("BLOCKED", Spans.of_blocked(placement)), ("STATIONS", stations)):
        if len(spans.centres):
            space.doc.layers.add(layer, color=8)
        for start, end in zip(spans.starts.tolist(), spans.ends.tolist(), strict=True):
            _add_outline(space, track.part(start, end) + track.part(end, start, depth), layer)
    for index, (share, half) in enumerate(zip(stations.centres, stations.halves, strict=True)):
        name = captions.one_line(placement.track.station_name(index))
        height, inwards = min(0.3 * depth, half * track.length), -complex(track.normals(share))
        _add_text(space, name, "STATIONS", track.point(share, -depth), height, inwards.conjugate())


def _add_machines(
    space: Modelspace, track: TrackPath, depth: float, project: Project, monitor: ProgressMonitor
) -> float:
    """Each machine's inner edge lies on the track and has its length. Returns the names' reach."""
    spans, colours = Spans.of(project, project.layout), machine_colours(project, LIGHT)
    starts, ends, reach = spans.starts.tolist(), spans.ends.tolist(), 0.0
    for machine in monitor.each(project.order):
        inner = track.part(starts[machine], ends[machine])
        outer = track.part(ends[machine], starts[machine], depth)
        _add_outline(space, inner + outer, "MACHINES", colours[machine])
        name, share = captions.one_line(project.machines[machine].name), spans.centres[machine]
        is_gate = isinstance(project.placement, GatedTrack) and machine == GATE
        room = math.inf if is_gate else 1.2 * float(spans.halves[machine]) * track.length
        height = min(0.4 * depth, room)
        outwards = complex(track.normals(share)).conjugate()
        _add_text(space, name, "NAMES", track.point(share, 1.3 * depth), height, outwards)
        reach = max(reach, LETTER_WIDTH * height * len(name))
    return 1.3 * depth + reach


def _add_notes(space: Modelspace, corner: complex, project: Project) -> None:
    """Below the drawing, which reaches from minus `corner` to `corner`."""
    kind = project.placement.kind
    length = number_text(figures.track_length(project), project.settings.length_unit)
    travel = "both ways" if kind.two_way else "clockwise"
    about = f"{kind.noun.title()} length {length}; travel is {travel}."
    if project.cells:
        about = "Each track is to scale; where they lie to each other is not. Loops run clockwise."
    lines = (
        captions.title(project),
        *captions.summary(project),
        f"{about} Machine depths are not to scale.",
    )
    height = max(corner.imag, corner.real / 2) / 40
    for row, line in enumerate(lines, start=1):
        at = complex(-corner.real, corner.imag + 2 * row * height)
        _add_text(space, captions.one_line(line), "NOTES", at, height, 1)


def _add_outline(
    space: Modelspace, vertices: Iterable[Vertex], layer: str, colour: str = ""
) -> LWPolyline:
    upright = [(*_upright(point), -bulge) for point, bulge in vertices]
    outline = space.add_lwpolyline(upright, "xyb", close=True, dxfattribs={"layer": layer})
    # Any other colour leaves the machine with that of its layer.
    if colour != LIGHT.machine and re.fullmatch("#[0-9a-fA-F]{6}", colour):
        outline.rgb = RGB.from_hex(colour)
    return outline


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
