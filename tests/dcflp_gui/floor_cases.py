"""Plants on a floor, and drawings of halls."""

from dataclasses import replace

import ezdxf
import numpy as np

from dcflp_gui.project.floor.changes import with_new_path
from dcflp_gui.project.floor.drawn_track import DrawnTrack
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project
from solvers.model.hall import Obstacle

RECTANGLE = (0, 30, 30 + 20j, 20j)
L_SHAPE = (0, 40, 40 + 15j, 20 + 15j, 20 + 30j, 30j)
# Two straights of 30 and two half circles of radius 5, as x, y and bulge.
STADIUM = ((0, 0, 0), (30, 0, 1), (30, 10, 0), (0, 10, 1))
STADIUM_LENGTH = 60 + 10 * np.pi


def drawn(points, *, closed=True, radius=0.0):
    corners = [(complex(at), 0.0) for at in points]
    return replace(DrawnTrack.through(corners, closed=closed, width=1.0), radius=radius)


def column(at, side=1.0, name="Column"):
    return Obstacle(
        name, tuple(at + side / 2 * each for each in (-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j))
    )


def plant(track, positions=(5, 15, 40), sides=("", "", ""), obstacles=()):
    """Saw, Mill and Lathe: 4, 6 and 2 long, and 2, 3 and 2 deep."""
    sizes = (("Saw", 4, 2), ("Mill", 6, 3), ("Lathe", 2, 2))
    machines = tuple(
        Machine(name, length, position=at, depth=depth, side=side)
        for (name, length, depth), at, side in zip(sizes, positions, sides, strict=True)
    )
    project = Project(machines, np.array([[0, 5, 1], [0, 0, 3], [2, 0, 0]], dtype=float))
    if not track.closed:
        project = replace(project, track=project.track.as_kind("row"))
    project = with_new_path(project, track)
    return replace(project, floor=replace(project.floor, obstacles=tuple(obstacles)))


def hall(
    path, *, scale=1.0, units=6, at=0j, track=STADIUM, closed=True, version="R2010", more=None
):
    """A wall, a column and the track, in metres times `scale`."""
    document = ezdxf.new(version, units=units if version != "R12" else 0)
    space = document.modelspace()

    def add(corners, layer, close=True):
        points = [(at.real + scale * x, at.imag + scale * y, bulge) for x, y, bulge in corners]
        space.add_polyline2d(points, "xyb", close=close, dxfattribs={"layer": layer})

    add([(-12, -8, 0), (42, -8, 0), (42, 18, 0), (-12, 18, 0)], "WALLS")
    add([(10, -2, 0), (11, -2, 0), (11, -1, 0), (10, -1, 0)], "COLUMNS")
    if track:
        add(track, "TRACK", closed)
    if more:
        more(document)
    document.saveas(path)
    return path
