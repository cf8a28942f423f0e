"""What lies under the pointer."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from dcflp_gui.drawing.geometry import shorter_way
from dcflp_gui.drawing.scene import Scene

# In pixels.
SLACK = 3.0
EDGE_GRIP = 5.0
# A shorter machine has no edges to grip, or it could not be picked up. Zooming in gives them back.
SHORTEST_WITH_EDGES = 20.0
ARROW_SAMPLES = 24


class Part(Enum):
    NOTHING = auto()
    MACHINE = auto()
    START_EDGE = auto()
    END_EDGE = auto()
    LANE = auto()
    FLOW = auto()


@dataclass(frozen=True)
class Hit:
    """On the lane, `machine` is the one beside it. A flow goes from `machine` to `target`."""

    part: Part = Part.NOTHING
    machine: int = -1
    target: int = -1

    @property
    def is_edge(self) -> bool:
        return self.part in (Part.START_EDGE, Part.END_EDGE)

    @property
    def is_machine(self) -> bool:
        return self.part is Part.MACHINE or self.is_edge


def hit_at(scene: Scene, point: complex) -> Hit:
    share, offset = scene.track.locate(point)
    if offset < scene.frame.lane_inside - SLACK:
        return _flow_at(scene, point)
    if offset > scene.frame.depth + SLACK:
        return _name_at(scene, point)
    machine = nearest_machine(scene, share)
    if offset < -1:
        return Hit(Part.LANE, machine)
    lap = scene.track.length
    half = float(scene.spans.halves[machine]) * lap
    along = float(shorter_way(share - scene.spans.centres[machine])) * lap
    if abs(along) > half + SLACK:
        return Hit()
    if 2 * half >= SHORTEST_WITH_EDGES and abs(along) >= half - EDGE_GRIP:
        return Hit(Part.END_EDGE if along > 0 else Part.START_EDGE, machine)
    return Hit(Part.MACHINE, machine)


def nearest_machine(scene: Scene, share: float) -> int:
    return int((np.abs(shorter_way(scene.spans.centres - share)) - scene.spans.halves).argmin())


def machine_behind(scene: Scene, point: complex) -> int:
    """The last machine whose centre a vehicle has passed when it comes level with `point`."""
    return int(((scene.track.locate(point)[0] - scene.spans.centres) % 1).argmin())


def _name_at(scene: Scene, point: complex) -> Hit:
    names, places = scene.labels
    within = (point - places.middles) / places.directions
    beside = np.abs(within.real) > names.widths[places.machines] / 2 + SLACK
    found = places.machines[~beside & (np.abs(within.imag) <= names.height / 2)]
    return Hit(Part.MACHINE, int(found[0])) if len(found) else Hit()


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
    return Hit(Part.FLOW, int(scene.flows.sources[index]), int(scene.flows.targets[index]))
