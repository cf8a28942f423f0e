"""The track, its shortcuts and the feed points in VDMA's Layout Interchange Format, LIF 1.0.

The file is a directed graph in metres. It has a node at each end of a straight or an arc, at each
end of a shortcut, and at each feed point. A track that is not drawn on a floor is given a shape of
its true length.
"""

import cmath
import datetime
import json
import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from dcflp_gui.files.exporters import captions
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project.project import Project
from dcflp_gui.project.units import conversion, unit_named
from dcflp_gui.project.wording import number_text
from dcflp_gui.version import __version__
from solvers import InputError, Shortcut
from solvers.model.hall import shortcut_path
from solvers.model.numbers import Floats
from solvers.model.path import TrackPath

Json = dict[str, Any]
VEHICLE_TYPE = "vehicle"
# Positions that are nearer than this share of the track's length have one node.
SAME_NODE = 1e-9
# A shortcut's line has its length if they differ by less than this share.
SAME_LENGTH = 1e-3
# With no floor, a loop is tried as a circle and as ever flatter racetracks, each turned in steps.
ROUNDNESSES, TURNS = (1.0, 0.7, 0.5, 0.3, 0.2, 0.1, 0.05, 0.02, 0.005), 720


def write(project: Project, path: Path, monitor: ProgressMonitor) -> None:
    """Write the current layout as a LIF file."""
    if project.cells:
        raise InputError("a LIF file holds one track, and cells do not say where theirs lie")
    if unit_named(project.settings.length_unit) is None:
        raise InputError(
            f"a LIF file is in metres, and it is not known how long one "
            f"'{project.settings.length_unit}' is. Give the project a unit of length"
        )
    track = project.floor_path or _schematic_path(project)
    graph = _Graph(project, track)
    for shortcut in project.track.shortcuts:
        graph.add_shortcut(shortcut)
    layout = {
        "layoutId": "layout",
        "layoutName": captions.title(project),
        "layoutVersion": "1",
        "layoutDescription": " ".join(captions.summary(project)),
        "nodes": graph.nodes,
        "edges": graph.edges,
        "stations": graph.stations(),
    }
    now = datetime.datetime.now(datetime.UTC)
    about = {
        "projectIdentification": captions.title(project),
        "creator": f"DCFLP {__version__}",
        "exportTimestamp": f"{now:%Y-%m-%dT%H:%M:%S}.{now.microsecond // 10_000:02}Z",
        "lifVersion": "1.0.0",
    }
    text = json.dumps({"metaInformation": about, "layouts": [layout]}, indent=1, ensure_ascii=False)
    path.write_text(text, encoding="utf-8")


class _Graph:
    """The `nodes` and `edges` of a project's track along this path."""

    def __init__(self, project: Project, track: TrackPath) -> None:
        self._project, self._track = project, track
        self._metres = conversion(project.settings.length_unit, "m")
        self.nodes: list[Json] = []
        self.edges: list[Json] = []
        self._feed_points = project.placement.feed_points(project.layout)
        wanted = [self._feed_points.ravel(), project.placement.ways.junctions, _arc_ends(track)]
        positions = np.sort(np.concatenate(wanted))
        is_new = np.diff(positions, prepend=-np.inf) > SAME_NODE * track.length
        is_new &= (positions < track.length * (1 - SAME_NODE)) | (not track.closed)
        self._positions: Floats = positions[is_new]
        names = [self._add_node(track.point(at / track.length)) for at in self._positions]
        stops = list(zip(names, (self._positions / track.length).tolist(), strict=True))
        if track.closed:
            stops.append((names[0], 1 + stops[0][1]))
        for (first, start), (last, end) in pairwise(stops):
            self._add_edge(first, last, *track.part(start, end)[:2])
            if project.placement.kind.two_way:
                self._add_edge(last, first, *track.part(end, start)[:2])

    def add_shortcut(self, shortcut: Shortcut) -> None:
        """One that is longer than its line gets a bend, so that its edges have its length."""
        line, unit = shortcut_path(self._track, shortcut), self._project.settings.length_unit
        points = [at for at, _ in line.vertices]
        excess = shortcut.length - line.length
        if excess < -SAME_LENGTH * line.length:
            raise InputError(
                f"{shortcut.title} is {number_text(shortcut.length, unit)} long, and its ends are "
                f"{number_text(line.length, unit)} apart on the floor. Correct its length"
            )
        if excess > (SAME_LENGTH if self._project.floor_path else SAME_NODE) * line.length:
            chord = points[1] - points[0]
            height = math.sqrt((abs(chord) + excess) ** 2 - abs(chord) ** 2) / 2
            points.insert(1, points[0] + chord / 2 + 1j * chord / abs(chord) * height)
        between = map(self._add_node, points[1:-1])
        names = [self._node_at(shortcut.start), *between, self._node_at(shortcut.end)]
        for (first, start), (last, end) in pairwise(zip(names, points, strict=True)):
            self._add_edge(first, last, (start, 0.0), (end, 0.0))
            self.edges[-1]["edgeName"] = "Shortcut"

    def stations(self) -> list[Json]:
        """One for each machine, with the node of its infeed and any other one of its outfeed."""
        project, layout = self._project, self._project.layout
        middles = self._track.points(layout.positions / self._track.length)
        if project.hall is not None:
            middles = project.footprints().middles
        return [
            {
                "stationId": project.machines[machine].name,
                "stationName": project.machines[machine].name,
                "interactionNodeIds": list(
                    dict.fromkeys(map(self._node_at, self._feed_points[:, machine]))
                ),
                "stationDescription": "Loads arrive at the first node, and leave from the last.",
                "stationPosition": self._xy(complex(middles[machine])),
            }
            for machine in layout.order
        ]

    def _node_at(self, position: float) -> str:
        apart = self._track.shorter((self._positions - position) / self._track.length)
        return str(self.nodes[int(np.abs(apart).argmin())]["nodeId"])

    def _add_node(self, at: complex) -> str:
        name = f"N{len(self.nodes) + 1}"
        usable = [{"vehicleTypeId": VEHICLE_TYPE}]
        self.nodes.append(
            {"nodeId": name, "nodePosition": self._xy(at), "vehicleTypeNodeProperties": usable}
        )
        return name

    def _add_edge(
        self, first: str, last: str, start: tuple[complex, float], end: tuple[complex, float]
    ) -> None:
        use: Json = {"vehicleTypeId": VEHICLE_TYPE, "rotationAllowed": False}
        if (vehicles := self._project.vehicles) is not None:
            use["maxSpeed"] = vehicles.speed * self._metres
        if start[1]:
            use["trajectory"] = self._arc(start[0], end[0], 4 * math.atan(start[1]))
        self.edges.append(
            {
                "edgeId": f"E{len(self.edges) + 1}",
                "startNodeId": first,
                "endNodeId": last,
                "vehicleTypeEdgeProperties": [use],
            }
        )

    def _arc(self, start: complex, end: complex, turn: float) -> Json:
        """A circular arc as a rational quadratic curve. LIF takes no weight below 1."""
        weight = 1 / math.cos(turn / 2)
        corner = start + (end - start) / 2 * cmath.rect(weight, -turn / 2)
        points = zip((start, corner, end), (weight, 1.0, weight), strict=True)
        return {
            "degree": 2,
            "knotVector": [0, 0, 0, 1, 1, 1],
            "controlPoints": [self._xy(at) | {"weight": weight} for at, weight in points],
        }

    def _xy(self, at: complex) -> Json:
        return {
            "x": round(at.real * self._metres, 9) + 0.0,
            "y": round(at.imag * self._metres, 9) + 0.0,
        }


def _arc_ends(track: TrackPath) -> Floats:
    """The ends of all straights and arcs, with arcs cut into parts of at most a right angle."""
    _, _, curvatures, lengths, reached = track.pieces
    counts = np.ceil(np.abs(curvatures) * lengths / (math.pi / 2) - 1e-6).clip(min=1)
    pieces = zip(reached, lengths, counts.astype(int), strict=True)
    return np.concatenate([np.linspace(at, at + length, count + 1) for at, length, count in pieces])


def _schematic_path(project: Project) -> TrackPath:
    """A straight row, or a clockwise loop on which no shortcut's ends are too far apart for it."""
    length, shortcuts = project.track_length, project.track.shortcuts
    if not project.placement.kind.closed:
        return TrackPath(((0j, 0.0), (complex(length), 0.0)), closed=False)
    ends = np.array([(each.start, each.end) for each in shortcuts]).reshape(-1, 2) / length
    turns = np.linspace(0, 1, TURNS, endpoint=False)
    for loop in _racetracks(length):
        points = loop.points(ends + turns[:, None, None])
        fits = np.abs(points[..., 0] - points[..., 1]) <= [each.length for each in shortcuts]
        if len(fitting := turns[fits.all(axis=1)]):
            turn = float(fitting[0])
            return replace(loop, vertices=tuple(loop.part(turn, turn + 1)[:-1]))
    raise InputError(
        "no plain shape of the loop gives all shortcuts their lengths. Draw the track on a floor"
    )


def _racetracks(length: float) -> Iterator[TrackPath]:
    for roundness in ROUNDNESSES:
        radius, straight = roundness * length / math.tau, (1 - roundness) * length / 2
        right, left = (straight + 1j * radius, -1.0), (-1j * radius, -1.0)
        corners = [(1j * radius, 0.0), right, (straight - 1j * radius, 0.0), left]
        yield TrackPath(tuple(corners if straight else [right, left]), closed=True, outside=1j)
