"""The layout for CAD: to scale in the unit of the plant or its floor, with true arcs, on layers."""

import math
from itertools import product
from pathlib import Path

import numpy as np
from ezdxf import zoom
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace

from dcflp_gui.drawing.floor.view import plant_box
from dcflp_gui.drawing.geometry import Spans
from dcflp_gui.drawing.palette import LIGHT, machine_colours
from dcflp_gui.drawing.track import path_of_length
from dcflp_gui.files.exporters import captions
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project.cells.standings import standings
from dcflp_gui.project.cells.tracks import GatedTrack, track_project
from dcflp_gui.project.path import TrackPath
from dcflp_gui.project.project import Project
from dcflp_gui.project.units import unit_named
from dcflp_gui.project.wording import number_text
from dcflp_gui.reports import dxf_floor
from dcflp_gui.reports.dxf_shapes import (
    LETTER_WIDTH,
    TEXT_FONT,
    TEXT_STYLE,
    add_outline,
    add_text,
    upright,
)
from dcflp_gui.reports.options import ExportOptions
from solvers.model.cells import GATE

# With AutoCAD's colour numbers.
LAYERS = {"TRACK": 8, "DIRECTION": 30, "MACHINES": 5, "NAMES": 7, "NOTES": 7}
DIRECTION_MARKS = 12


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
    """In the coordinates of the hall's drawing, and without it."""
    assert project.floor_path is not None and project.floor.track is not None
    factor = project.floor.own_measure("")[0]
    track = project.floor_path.mapped(factor, 0j, mirrored=True)
    width = factor * project.floor.track.width
    add_outline(space, track.vertices, "TRACK").close(track.closed)
    _add_directions(space, track, width, 0.0, project)
    _add_places(space, track, width, project)
    dxf_floor.add_machine_blocks(space, project, factor, monitor.part(0, 0.8))
    dxf_floor.add_surroundings(space, project, factor)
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
    height, remark = max(corner.imag, corner.real / 2) / 40, "Machine depths are not to scale."
    _add_notes(space, -corner.conjugate(), height, project, f"{about} {remark}")
    zoom.center(space, (0, 0), (2.6 * corner.real, 2.6 * corner.imag))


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
    track = path_of_length(project.track_length, options.shape, closed=closed)
    corner = track.box[1]
    # Off a floor, the machines' depth is only a sign.
    depth = min(0.14 * (corner.imag or corner.real / 2), float(project.lengths.mean()))
    _add_track(space, track, depth, project)
    _add_places(space, track, depth, project)
    reach = _add_machines(space, track, depth, project, monitor.part(0, 0.8))
    return corner + complex(reach if closed else 0, reach)


def _add_track(space: Modelspace, track: TrackPath, depth: float, project: Project) -> None:
    if all(bulge for _, bulge in track.vertices):
        space.add_circle((0, 0), track.box[1].real, dxfattribs={"layer": "TRACK"})
    else:
        add_outline(space, track.vertices, "TRACK").close(track.closed)
    _add_directions(space, track, depth, -0.5 * depth, project)


def _add_directions(
    space: Modelspace, track: TrackPath, depth: float, offset: float, project: Project
) -> None:
    ways = (1, -1) if project.placement.kind.two_way else (1,)
    for mark, way in product(range(DIRECTION_MARKS), ways):
        share = (mark + 0.5) / DIRECTION_MARKS
        at, heading = track.point(share, offset), way * complex(track.headings(share))
        tip = np.array([-1 - 1j, 1, -1 + 1j]) + 1.5 * (len(ways) - 1)
        corners = (at + 0.25 * depth * heading * tip).tolist()
        space.add_lwpolyline(map(upright, corners), dxfattribs={"layer": "DIRECTION"})


def _add_places(space: Modelspace, track: TrackPath, depth: float, project: Project) -> None:
    """Blocked stretches and stations, each on a layer that is there only if they are."""
    placement = project.placement
    stations = Spans.of_stations(placement)
    for layer, spans in (("BLOCKED", Spans.of_blocked(placement)), ("STATIONS", stations)):
        if len(spans.centres):
            space.doc.layers.add(layer, color=8)
        for start, end in zip(spans.starts.tolist(), spans.ends.tolist(), strict=True):
            add_outline(space, track.part(start, end) + track.part(end, start, depth), layer)
    for index, (share, half) in enumerate(zip(stations.centres, stations.halves, strict=True)):
        name = captions.one_line(placement.track.station_name(index))
        height, inwards = min(0.3 * depth, half * track.length), -complex(track.normals(share))
        add_text(space, name, "STATIONS", track.point(share, -depth), height, inwards.conjugate())


def _add_machines(
    space: Modelspace, track: TrackPath, depth: float, project: Project, monitor: ProgressMonitor
) -> float:
    """Each machine's inner edge lies on the track and has its length. Returns the names' reach."""
    spans, colours = Spans.of(project, project.layout), machine_colours(project, LIGHT)
    starts, ends, reach = spans.starts.tolist(), spans.ends.tolist(), 0.0
    for machine in monitor.each(project.order):
        inner = track.part(starts[machine], ends[machine])
        outer = track.part(ends[machine], starts[machine], depth)
        add_outline(space, inner + outer, "MACHINES", colours[machine])
        name, share = captions.one_line(project.machines[machine].name), spans.centres[machine]
        is_gate = isinstance(project.placement, GatedTrack) and machine == GATE
        room = math.inf if is_gate else 1.2 * float(spans.halves[machine]) * track.length
        height = min(0.4 * depth, room)
        outwards = complex(track.normals(share)).conjugate()
        add_text(space, name, "NAMES", track.point(share, 1.3 * depth), height, outwards)
        reach = max(reach, LETTER_WIDTH * height * len(name))
    return 1.3 * depth + reach


def _length_text(project: Project) -> str:
    length = number_text(project.track_length, project.settings.length_unit)
    return f"{project.placement.kind.noun.title()} length {length}"


def _add_notes(
    space: Modelspace, corner: complex, height: float, project: Project, remark: str
) -> None:
    """Below the drawing's lower left `corner`."""
    lines = (captions.title(project), *captions.summary(project), remark)
    for row, line in enumerate(lines, start=1):
        at = corner + 2j * row * height
        add_text(space, captions.one_line(line), "NOTES", at, height, 1)
