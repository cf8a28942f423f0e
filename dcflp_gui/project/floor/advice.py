"""What a drawing suggests: the layers of its track and obstacles, its unit, its aisle's width."""

import math
import re
from contextlib import suppress
from functools import lru_cache

import numpy as np

from dcflp_gui.project.floor.floor import MAX_OBSTACLES, Drawing, Layer
from dcflp_gui.project.floor.places import centre_of
from dcflp_gui.project.project import Project
from dcflp_gui.project.units import conversion, unit_named
from dcflp_gui.project.wording import number_text
from solvers import InputError

# In metres. Two lines that are further apart are not the edges of one aisle.
WIDEST_AISLE = 8.0
# A track is usually so many times as long as its machines, and beyond these bounds it is absurd.
USUAL_RATIO, PLAUSIBLE_RATIOS = 3.0, (0.25, 50.0)
# In metres: what the machines are taken to need while their lengths are not known.
USUAL_MACHINES = 40.0
LIKELY_UNITS = ("mm", "cm", "m", "in", "ft")
# The track is tried on so many layers, of at most so many points.
LAYERS_TRIED, LARGEST_TRIED = 6, 10_000

_TRACK_WORDS = re.compile(
    "track|aisle|loop|lane|path|route|agv|guide|convey|belt|gang|weg|spur|allée|pasillo", re.I
)
_OBSTACLE_WORDS = re.compile(
    "wall|col|pillar|door|gate|exit|stair|keep|clear|office|obst|wand|wänd|st(ü|ue)tze|tür", re.I
)


def widest_aisle(drawing: Drawing) -> float:
    """The greatest width that an aisle can have, in the drawing's unit."""
    return WIDEST_AISLE * conversion("m", drawing.unit) if drawing.unit else math.inf


def hall_size(project: Project) -> str:
    """The size of all that the underlay shows, such as: 66.6 by 40.6 m."""
    assert project.floor.underlay is not None
    low, high = project.floor.underlay.box
    across, up = (float(f"{each:.4g}") for each in ((high - low).real, (high - low).imag))
    return f"{number_text(across)} by {number_text(up, project.settings.length_unit)}"


def doubted_unit(project: Project) -> tuple[str, str] | None:
    """Why the drawing's size is absurd beside the machines, if it is, and the likelier unit."""
    floor, own = project.floor, project.settings.length_unit
    if floor.underlay is None or floor.underlay.drawing is None:
        return None
    low, high = floor.underlay.box
    length = floor.track.path.length if floor.track else 2 * abs(high - low)
    needed = sum(machine.length for machine in project.machines)
    is_known = needed and all(each.about != "lengths" for each in project.standing_assumptions)
    if not is_known:
        needed = max(needed, USUAL_MACHINES) * conversion("m", own)
    if PLAUSIBLE_RATIOS[0] <= length / needed <= PLAUSIBLE_RATIOS[1] or not unit_named(own):
        return None
    drawn = length / floor.underlay.scale
    likely = min(
        LIKELY_UNITS,
        key=lambda unit: abs(math.log(drawn * conversion(unit, own) / needed / USUAL_RATIO)),
    )
    if likely == (unit := floor.underlay.drawing.unit or own):
        return None
    machines = f", for {number_text(needed, own)} of machines" if is_known else ""
    return f"with '{unit}' as its unit, the drawing measures {hall_size(project)}{machines}", likely


@lru_cache(maxsize=2)
def proposed_track_layer(drawing: Drawing, *, is_loop: bool) -> str:
    """The layer whose lines make a track: by its name, or else the largest within the walls."""
    from dcflp_gui.project.floor.centre_line import centre_line

    reaches = {each.name: _reach(each) for each in drawing.layers}
    whole = max(reaches.values(), default=0.0)

    def rank(layer: Layer) -> tuple[bool, bool, bool, float]:
        name, reach = layer.name, reaches[layer.name]
        is_other = bool(_OBSTACLE_WORDS.search(name))
        return not _TRACK_WORDS.search(name), is_other, reach > 0.95 * whole, -reach

    layers = sorted((each for each in drawing.layers if reaches[each.name] > whole / 10), key=rank)
    named = [each for each in layers if _TRACK_WORDS.search(each.name)]
    small = [each for each in named or layers if len(each.points) <= LARGEST_TRIED]
    for layer in small[:LAYERS_TRIED]:
        with suppress(InputError):
            centre_line(drawing.pieces(layer), is_loop=is_loop, widest=widest_aisle(drawing))
            return layer.name
    return layers[0].name if layers else ""


def proposed_obstacle_layers(project: Project, machine_layer: str) -> list[str]:
    """The layers in sight that keep off the track, and hold closed shapes or are named so."""
    import shapely

    underlay, track = project.floor.underlay, project.floor.track
    if underlay is None or underlay.drawing is None or track is None:
        return []
    middle = track.path.outline / underlay.scale - underlay.drawing.middle
    aisle = shapely.linestrings(middle.real, middle.imag).buffer(1e-4 * abs(np.ptp(middle.real)))
    shapely.prepare(aisle)
    others, names = {underlay.track_layer, machine_layer, *underlay.hidden_layers}, []
    machines = (each for each in underlay.drawing.outlines if each.layer == machine_layer)
    others |= {span.layer for each in machines for span in each.elsewhere}
    for layer in underlay.drawing.layers:
        if layer.name in others or not 0 < np.isnan(layer.points).sum() <= MAX_OBSTACLES / 2:
            continue
        lines = [line for line in layer.lines() if np.isfinite(line).all()]
        is_solid = sum(line[0] == line[-1] for line in lines) > len(lines) / 2
        if lines and (is_solid or _OBSTACLE_WORDS.search(layer.name)):
            points = np.concatenate(lines)
            owners = np.repeat(np.arange(len(lines)), list(map(len, lines)))
            shapes = shapely.linestrings(points.real, points.imag, indices=owners)
            if not shapely.intersects(aisle, shapes).any():
                names.append(layer.name)
    return names


def free_width(project: Project) -> float | None:
    """The width of aisle that today's machines leave free, if the track still has the default."""
    path, track, fronts = project.floor_path, project.floor.track, []
    if path is None or track is None:
        return None
    for machine in project.machines:
        if (centre := centre_of(machine)) is not None and machine.depth:
            fronts.append(abs(path.locate(centre)[1]) - machine.depth / 2)
    width = float(f"{2 * min(fronts, default=0.0):.3g}")
    metre = conversion("m", project.settings.length_unit)
    is_default = math.isclose(track.width, metre, rel_tol=0.02)
    return width if is_default and 1.2 * metre < width <= WIDEST_AISLE * metre else None


def _reach(layer: Layer) -> float:
    points = layer.points[np.isfinite(layer.points)]
    return math.hypot(np.ptp(points.real), np.ptp(points.imag)) if len(points) else 0.0
