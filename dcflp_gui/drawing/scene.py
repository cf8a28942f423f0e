"""One picture of the loop, laid out in pixels: what the painter draws and the pointer hits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from PySide6.QtCore import QRectF

from dcflp_gui.drawing import label_places, strokes
from dcflp_gui.drawing.arrows import Arrows, Flows, arrow_widths, loop_arrows
from dcflp_gui.drawing.geometry import PIECES_A_LAP, Spans, outlines
from dcflp_gui.drawing.label_places import LabelPlaces
from dcflp_gui.drawing.names import Names
from dcflp_gui.drawing.plant import Plant
from dcflp_gui.drawing.track import Points, Track
from dcflp_gui.project import figures
from solvers.arrays import Floats
from solvers.layout import Layout

MARGIN = 6.0
SMALLEST_RADIUS = 40.0
# Between the machines and their names, for the lines that join the two.
LEADER_ROOM = 11.0
# Names are cut in steps, so that resizing a window does not measure them all anew each time.
NAME_WIDTH_STEP = 20
WIDEST_NAME = 260
# In a small picture the loop shrinks before a name of this width, some 14 letters, is cut.
USUAL_NAME = 100
# Spokes shrink the loop and cut names short, so they must show all names, or this many times more.
SPOKE_ADVANTAGE = 1.6
LANE_GAP = 2.0
JOINT = 2.0
LONGEST_PIECE = 12.0


@dataclass(frozen=True)
class Frame:
    """Where the track lies, and the room round it. It does not depend on the order.

    If the names cannot all stand upright, they become `spokes` or else some are left out.
    """

    track: Track
    widest_name: float
    spokes: bool = False

    @property
    def depth(self) -> float:
        """Machines stand outside the track, and reach this far."""
        return min(max(0.14 * self.track.radius, 9.0), 36.0)

    @property
    def lane_width(self) -> float:
        return min(max(0.085 * self.track.radius, 8.0), 22.0)

    @property
    def lane_inside(self) -> float:
        return -LANE_GAP - self.lane_width

    @property
    def name_offset(self) -> float:
        return self.depth + LEADER_ROOM

    def upright_names(self, plant: Plant) -> Names | None:
        """The names in the largest type in which they can all stand upright."""
        for pixels in (strokes.TEXT_PIXELS, strokes.SMALL_TEXT_PIXELS):
            names = plant.names(pixels, self.widest_name)
            if label_places.fit_upright(self.track, self.name_offset, names.widths, names.height):
                return names
        return None


def fit_frame(plant: Plant, area: QRectF) -> Frame:
    """The largest loop that leaves room for its names in `area`."""
    spare = max(0.2 * area.width(), (area.width() - area.height()) / 2 * _spare_share(plant))
    widest = _stepped(max(spare, min(USUAL_NAME, 0.3 * area.width())))
    names = plant.names(strokes.TEXT_PIXELS, widest)
    frame = _frame_within(plant, area, float(names.widths.max()), names.height, widest)
    if frame.upright_names(plant) is not None:
        return frame
    widest = _stepped(0.2 * min(area.width(), area.height()))
    reach = float(plant.names(strokes.SMALL_TEXT_PIXELS, widest).widths.max())
    spokes = replace(_frame_within(plant, area, reach, reach, widest), spokes=True)
    small = plant.names(strokes.SMALL_TEXT_PIXELS, frame.widest_name)
    upright = label_places.upright_slots(frame.track, frame.name_offset, small.widths, small.height)
    needed = min(len(small.widths), SPOKE_ADVANTAGE * upright)
    slots = label_places.spoke_slots(spokes.track, spokes.name_offset, small.height)
    return spokes if slots >= needed else frame


def _spare_share(plant: Plant) -> float:
    """A circle leaves the sides of a wide area free for names; a racetrack uses them itself."""
    return 0.0 if Track(plant.style.shape, 1.0).half_straight else 1.0


def _stepped(width: float) -> float:
    return min(max(width // NAME_WIDTH_STEP, 2) * NAME_WIDTH_STEP, WIDEST_NAME)


def _frame_within(plant: Plant, area: QRectF, beside: float, above: float, widest: float) -> Frame:
    centre, ring = strokes.from_point(area.center()), 0.0
    # The machines' depth follows from the radius and takes from it; this settles quickly.
    for _ in range(3):
        width = area.width() - 2 * (MARGIN + beside + ring)
        height = area.height() - 2 * (MARGIN + above + ring)
        track = Track.within(width, height, plant.style.shape, centre)
        frame = Frame(replace(track, radius=max(track.radius, SMALLEST_RADIUS)), widest)
        ring = frame.name_offset
    return frame


@dataclass(frozen=True, eq=False)
class LoopScene:
    """`order` starts at the origin. `spans` differ from it only while machines are on the move."""

    plant: Plant
    frame: Frame
    order: Sequence[int]
    spans: Spans
    selected: frozenset[int] = frozenset()

    @property
    def track(self) -> Track:
        return self.frame.track

    @property
    def pieces_a_lap(self) -> int:
        return max(PIECES_A_LAP, int(self.track.length / LONGEST_PIECE))

    def lane_point(self, machine: int) -> complex:
        """The middle of the lane in front of a machine."""
        return self.track.point(self.spans.centres[machine], -LANE_GAP - self.frame.lane_width / 2)

    @cached_property
    def blocks(self) -> list[Points]:
        """Each machine's outline, less a hairline joint so that neighbours can be told apart."""
        joint = np.minimum(JOINT / 2 / self.track.length, 0.2 * self.spans.halves)
        starts, ends = self.spans.starts + joint, self.spans.ends - joint
        return outlines(self.track, starts, ends, 0.0, self.frame.depth, self.pieces_a_lap)

    @cached_property
    def layout(self) -> Layout:
        return self.plant.project.placement.layout(self.order)

    @cached_property
    def loads(self) -> Floats:
        return figures.loads(self.plant.project, self.layout)[self.layout.places[list(self.order)]]

    @cached_property
    def broken_rules(self) -> list[int]:
        return figures.broken_rules(self.plant.project, self.layout)

    @cached_property
    def offenders(self) -> frozenset[int]:
        rules = self.plant.project.rules
        return frozenset(
            machine for index in self.broken_rules for machine in rules[index].rule.machines
        )

    @cached_property
    def flows(self) -> Flows:
        return self.plant.traffic.shown(self.selected)

    @cached_property
    def partners(self) -> list[int]:
        """The machines that an arrow joins to the selection, those of the largest flows first."""
        flows = self.flows
        theirs = np.flatnonzero(flows.touching(self.selected))
        theirs = theirs[np.argsort(-flows.weights[theirs], kind="stable")]
        ends = np.stack([flows.sources[theirs], flows.targets[theirs]], axis=1).ravel().tolist()
        return [machine for machine in dict.fromkeys(ends) if machine not in self.selected]

    @cached_property
    def arrows(self) -> Arrows:
        thickest = self.plant.traffic.thickest_arrow(self.track.radius)
        widths = arrow_widths(self.flows, self.plant.traffic.heaviest, thickest)
        offset = self.frame.lane_inside - LANE_GAP
        return loop_arrows(self.track, self.spans, self.flows, offset, widths)

    @cached_property
    def labels(self) -> tuple[Names, LabelPlaces]:
        frame, upright = self.frame, self.frame.upright_names(self.plant)
        names = upright or self.plant.names(strokes.SMALL_TEXT_PIXELS, frame.widest_name)
        wanted = [*self.selected, *self.partners]
        first = np.array([*wanted, *self.offenders, self.order[0]], dtype=np.int64)
        ranking = np.concatenate([first, self.plant.traffic.busiest_first])
        spokes = frame.spokes and not upright
        place = label_places.place_spokes if spokes else label_places.place_upright
        centres = self.spans.centres
        return names, place(
            self.track, frame.name_offset, centres, names.widths, names.height, ranking, len(wanted)
        )
