"""What a DXF drawing has only where the track is on a floor. `factor` gives the drawing's unit."""

import re

from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts.layout import Modelspace

from dcflp_gui.drawing.palette import LIGHT, machine_colours
from dcflp_gui.files.exporters import captions
from dcflp_gui.files.exporters.monitor import ProgressMonitor
from dcflp_gui.project.floor.collisions import collisions, overlaps, track_edges
from dcflp_gui.project.floor.footprints import footprints
from dcflp_gui.project.project import Project
from dcflp_gui.reports.dxf_shapes import LETTER_WIDTH, TEXT_STYLE, literal, tint

LONGEST_BLOCK_NAME = 240
_NOT_IN_A_NAME = re.compile(r'[<>/\\":;?*|=`,]|^[$_]')


def add_machine_blocks(
    space: Modelspace, project: Project, factor: float, monitor: ProgressMonitor
) -> None:
    """Each has its base point in its middle, its front towards -y, and its name as an attribute."""
    prints, colours = footprints(project, project.layout.positions), machine_colours(project, LIGHT)
    blocks, rotations = space.doc.blocks, prints.rotations.tolist()
    for machine in monitor.each(project.order):
        name = captions.one_line(project.machines[machine].name)
        stem = free = _NOT_IN_A_NAME.sub("-", name)[:LONGEST_BLOCK_NAME] or "Machine"
        number = 1
        while free in blocks:
            free = f"{stem} ({(number := number + 1)})"
        x, y = (factor * float(each[machine]) / 2 for each in (prints.lengths, prints.depths))
        block, mark = blocks.new(free), min(x, y) / 4
        for corners in (
            [(-x, -y), (x, -y), (x, y), (-x, y)],
            [(0, -y), (mark, mark - y), (-mark, mark - y)],
        ):
            block.add_lwpolyline(corners, close=True, dxfattribs={"color": 0})
        height = min(y / 2, 1.8 * x / (LETTER_WIDTH * max(len(name), 1)))
        looks = {"layer": "NAMES", "style": TEXT_STYLE, "height": height}
        block.add_attdef("NAME", dxfattribs=looks)
        middle, turn = factor * complex(prints.middles[machine]), rotations[machine]
        at = middle.real, middle.imag
        placed = space.add_blockref(free, at, {"layer": "MACHINES", "rotation": turn})
        tint(placed, colours[machine])
        readable = turn - 180 * (90 < turn <= 270)
        label = placed.add_attrib("NAME", literal(name), dxfattribs=looks | {"rotation": readable})
        label.set_placement(at, align=TextEntityAlignment.MIDDLE_CENTER)


def add_surroundings(space: Modelspace, project: Project, factor: float) -> None:
    """The track's edges, and any obstacles and collisions, each on a layer of their own."""
    floor, layout = project.floor, project.layout
    assert floor.track is not None
    patches = overlaps(collisions(project, layout))
    for layer, colour, lines in (
        ("EDGES", 8, [(each.tolist(), False) for each in track_edges(floor.track)]),
        ("OBSTACLES", 8, [(each.points, each.closed) for each in floor.obstacles]),
        ("COLLISIONS", 1, [(each.tolist(), False) for each in patches]),
    ):
        if lines:
            space.doc.layers.add(layer, color=colour)
        for points, closed in lines:
            corners = [(factor * at.real, factor * at.imag) for at in points]
            space.add_lwpolyline(corners, close=closed, dxfattribs={"layer": layer})
