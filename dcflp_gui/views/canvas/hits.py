"""What lies under the pointer."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from dcflp_gui.drawing.floor.view import FloorView
from dcflp_gui.drawing.geometry import Spans
from dcflp_gui.drawing.scene import FloorScene, Scene
from dcflp_gui.project.floor.floor import Floor
from dcflp_gui.project.floor.footprints import obstacle_near
from solvers.model.numbers import Flags

# In pixels.
SLACK = 3.0
EDGE_GRIP = 5.0
# A shorter machine has no edges to grip, or it could not be picked up. Zooming in gives them back.
SHORTEST_WITH_EDGES = 20.0
FEED_GRIP = 7.0
ARROW_SAMPLES = 24
# In shares, by whether the track is closed. A row never comes round.
_LAP = {True: 1.0, False: 1e6}


class HitKind(Enum):
    NOTHING = auto()
    MACHINE = auto()
    START_EDGE = auto()
    END_EDGE = auto()
    LANE = auto()
    FLOW = auto()
    STATION = auto()
    BLOCKED = auto()
    OBSTACLE = auto()
    FEED = auto()
    SHORTCUT = auto()
    # Any pixel, while a tool of the floor is in hand.
    TOOL = auto()


@dataclass(frozen=True)
class Hit:
    """What is under the pointer. A lane has the `machine` beside it, and a flow also its `target`.

    An empty station, a blocked stretch, an obstacle or a shortcut has its index in `target`. A feed
    point has its `machine`, and as its `target` 0 for the infeed or 1 for the outfeed.
    """

    part: HitKind = HitKind.NOTHING
    machine: int = -1
    target: int = -1

    @property
    def is_edge(self) -> bool:
        return self.part in (HitKind.START_EDGE, HitKind.END_EDGE)

    @property
    def is_machine(self) -> bool:
        return self.part is HitKind.MACHINE or self.is_edge


def hit_at(scene: Scene, point: complex) -> Hit:
    """Feed points can be gripped only on selected machines, so that others are easy to pick up."""
    if machines := [each for each in scene.selected if scene.plant.has_feed_points[each]]:
        misses = np.abs(scene.feed_marks[:, machines].mean(axis=2) - point)
        if misses.min() <= FEED_GRIP:
            row, place = divmod(int(misses.argmin()), len(machines))
            return Hit(HitKind.FEED, machines[place], row)
    hit = (
        _hit_on_floor(scene, point)
        if isinstance(scene, FloorScene)
        else _hit_off_floor(scene, point)
    )
    return _shortcut_at(scene, point) if hit == Hit() else hit


def _hit_off_floor(scene: Scene, point: complex) -> Hit:
    frame, (share, offset) = scene.frame, scene.track.locate(point)
    side = -1.0 if scene.is_inside(point) else 1.0
    offset = float(frame.on_side(offset, side))
    if offset < frame.lane_inside - SLACK:
        return _flow_at(scene, point)
    if offset > frame.depth + SLACK:
        name = _name_at(scene, point)
        return _flow_at(scene, point) if name == Hit() and side < 0 else name
    machine = nearest_machine(scene, point, on_its_side=offset >= -1)
    lap = scene.track.length
    half = float(scene.spans.halves[machine]) * lap
    along = float(scene.track.shorter(share - scene.spans.centres[machine])) * lap
    if offset < -1:
        is_on_track = scene.track.closed or 0 <= share <= 1
        return Hit(HitKind.LANE, machine) if is_on_track or abs(along) <= half else Hit()
    if abs(along) > half + SLACK or scene.spans.sides[machine] != side:
        place = place_at(scene, point)
        return _flow_at(scene, point) if place == Hit() and side < 0 else place
    if 2 * half >= SHORTEST_WITH_EDGES and abs(along) >= half - EDGE_GRIP:
        return Hit(HitKind.END_EDGE if along > 0 else HitKind.START_EDGE, machine)
    return Hit(HitKind.MACHINE, machine)


def _hit_on_floor(scene: FloorScene, point: complex) -> Hit:
    prints, frame = scene.prints, scene.frame
    local = (point - prints.middles) / prints.backwards
    beyond = np.maximum(
        np.abs(local.real) - prints.depths / 2, np.abs(local.imag) - prints.lengths / 2
    )
    machine, (share, offset) = int(beyond.argmin()), scene.track.locate(point)
    is_by_track = scene.track.closed or 0 <= share <= 1
    if beyond[machine] <= (0 if abs(offset) <= frame.front else SLACK):
        heading, length = (
            scene.track.headings(scene.spans.centres[machine]),
            prints.lengths[machine],
        )
        along = float(((point - prints.middles[machine]) / heading).real)
        if length >= SHORTEST_WITH_EDGES and abs(along) >= length / 2 - EDGE_GRIP:
            return Hit(HitKind.END_EDGE if along > 0 else HitKind.START_EDGE, machine)
        return Hit(HitKind.MACHINE, machine)
    if is_by_track and abs(offset) <= frame.front:
        return Hit(HitKind.LANE, nearest_machine(scene, point))
    found = place_at(scene, point) if is_by_track and abs(offset) <= frame.depth else Hit()
    found = found if found != Hit() else _name_at(scene, point)
    found = found if found != Hit() or not scene.shows_arrows else _flow_at(scene, point)
    obstacle = obstacle_at(scene.plant.project.floor, frame.view, point) if found == Hit() else None
    return found if obstacle is None else Hit(HitKind.OBSTACLE, target=obstacle)


def obstacle_at(floor: Floor, view: FloorView, point: complex) -> int | None:
    """The index of the smallest one that is there."""
    if not floor.obstacles:
        return None
    return obstacle_near(floor, view.point(point), SLACK / view.scale)


def place_at(scene: Scene, point: complex) -> Hit:
    """The station or blocked stretch that is level with a pixel, and on its side, if any."""
    share = scene.track.locate(point)[0]
    for part, spans in (
        (HitKind.STATION, scene.plant.stations),
        (HitKind.BLOCKED, scene.plant.blocked),
    ):
        is_level = np.abs(scene.track.shorter(spans.centres - share)) <= spans.halves
        if len(found := np.flatnonzero(is_level & ~is_across(scene, spans, point))):
            return Hit(part, target=int(found[0]))
    return Hit()


def nearest_machine(scene: Scene, point: complex, *, on_its_side: bool = False) -> int:
    """The machine that is nearest along the track. Of two that face, that on the pixel's side.

    With `on_its_side`, the other side counts only if that one has no machine.
    """
    track, spans = scene.track, scene.spans
    ways = np.abs(track.shorter(spans.centres - track.locate(point)[0])) - spans.halves
    across = np.maximum(ways, 0) + (2.0 if on_its_side else scene.frame.lane_width / track.length)
    return int(np.where(is_across(scene, spans, point), across, ways).argmin())


def is_across(scene: Scene, spans: Spans, point: complex) -> Flags:
    """With both sides in use, which spans have the track between them and the pixel."""
    other = 1 if scene.is_inside(point) else -1
    across: Flags = (spans.sides == other) & scene.frame.has_both_sides
    return across


def machine_behind(scene: Scene, point: complex) -> int:
    """The last machine whose centre a vehicle has passed when it comes level with `point`."""
    ways = (scene.track.locate(point)[0] - scene.spans.centres) % _LAP[scene.track.closed]
    return int(np.lexsort((scene.spans.sides, ways))[0])


def is_before_all(scene: Scene, point: complex) -> bool:
    """Whether `point` is level with the start of a row, where no machine is behind it."""
    return not scene.track.closed and scene.track.locate(point)[0] < scene.spans.centres.min()


def _shortcut_at(scene: Scene, point: complex) -> Hit:
    for index, line in enumerate(scene.shortcut_lines):
        (share, offset), reach = line.locate(point), scene.frame.lane_width / 2
        if (
            0 <= share <= 1
            and (0 if scene.plant.has_way_back[index] else -reach) <= offset <= reach
        ):
            return Hit(HitKind.SHORTCUT, target=index)
    return Hit()


def stretch_at(scene: Scene, point: complex) -> int:
    """The index of the stretch that is level with a pixel."""
    ways = scene.track.locate(point)[0] - scene.stretch_shares
    return int((ways % _LAP[scene.track.closed]).argmin())


def _name_at(scene: Scene, point: complex) -> Hit:
    names, places = scene.labels
    within = (point - places.middles) / places.directions
    beside = np.abs(within.real) > names.widths[places.machines] / 2 + SLACK
    found = places.machines[~beside & (np.abs(within.imag) <= names.height / 2)]
    return Hit(HitKind.MACHINE, int(found[0])) if len(found) else Hit()


def _flow_at(scene: Scene, point: complex) -> Hit:
    if not len(scene.flows):
        return Hit()
    samples = scene.arrows.sampled(ARROW_SAMPLES)
    pieces, towards = np.diff(samples), point - samples[:, :-1]
    along = (towards * pieces.conj()).real / np.maximum(np.abs(pieces) ** 2, 1e-12)
    misses = np.abs(towards - along.clip(0, 1) * pieces).min(axis=1) - scene.arrows.widths / 2
    index = int(misses.argmin())
    if misses[index] > SLACK:
        return Hit()
    return Hit(HitKind.FLOW, int(scene.flows.sources[index]), int(scene.flows.targets[index]))
