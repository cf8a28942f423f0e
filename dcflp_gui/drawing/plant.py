"""What a picture needs of a project whatever the layout: worked out once, not for each frame."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dcflp_gui.drawing.arrows import ArrowFlows, flows_of, joined, largest_flows
from dcflp_gui.drawing.geometry import Shape, Spans
from dcflp_gui.drawing.labels import MeasuredNames
from dcflp_gui.drawing.palette import LIGHT, Palette, machine_colours
from dcflp_gui.project.project import Project
from solvers.model.demand import Demand
from solvers.model.hall import Footprints
from solvers.model.numbers import Flags, Floats

# More arrows than this hide each other.
DEFAULT_FLOW_LIMIT = 60
SELECTED_FLOW_LIMIT = 40
STATION_PIXELS, WIDEST_STATION_NAME = 11, 90.0


@dataclass(frozen=True)
class DrawingStyle:
    """How a layout is drawn. Only the `flow_limit` largest flows get an arrow.

    On a floor, flows are instead shown `along_track` unless that is switched off.
    """

    palette: Palette = LIGHT
    shape: Shape = Shape.CIRCLE
    flow_limit: int = DEFAULT_FLOW_LIMIT
    shows_loads: bool = True
    along_track: bool = True
    shows_grid: bool = False
    shows_underlay: bool = True
    shows_moves: bool = True


class DrawnTraffic:
    """The flows that get an arrow: the `limit` largest."""

    def __init__(self, flows: Floats, limit: int) -> None:
        self.count = int(np.count_nonzero(flows))
        self.heaviest = float(flows.max(initial=0.0))
        self.largest = largest_flows(flows, limit)
        self.busiest_first = np.argsort(-(flows.sum(axis=0) + flows.sum(axis=1)), kind="stable")
        self._flows = flows
        self._selected: tuple[frozenset[int], ArrowFlows] | None = None
        self._own: tuple[frozenset[int], tuple[Demand, Demand]] | None = None

    def own_demands(self, selected: frozenset[int]) -> tuple[Demand, Demand]:
        """The flows that leave these machines, and those that reach them from others."""
        if self._own is None or self._own[0] != selected:
            chosen = np.isin(np.arange(len(self._flows)), list(selected))
            masks = chosen[:, None], ~chosen[:, None] & chosen
            self._own = selected, (Demand(self._flows * masks[0]), Demand(self._flows * masks[1]))
        return self._own[1]

    def thickest_arrow(self, radius: float) -> float:
        """Its width, which is less in a small picture and where many arrows are about as heavy."""
        weights = self.largest.weights
        crowding = math.sqrt(max(1.0, len(weights) / 20))
        evenness = float(weights.mean() / weights[0]) if len(weights) else 0.0
        return min(max(0.05 * radius, 4.0), 12.0) / crowding * min(1.0, 1.35 - evenness)

    def shown(self, selected: frozenset[int]) -> ArrowFlows:
        """The largest flows, and the largest of the selected machines whatever the filter."""
        if not selected:
            return self.largest
        if self._selected is None or self._selected[0] != selected:
            theirs = flows_of(self._flows, selected, SELECTED_FLOW_LIMIT)
            self._selected = selected, joined(self._flows, self.largest, theirs)
        return self._selected[1]


class DrawnPlant:
    """A project as pictures need it. What still holds is taken over from an `earlier` one."""

    def __init__(
        self, project: Project, style: DrawingStyle, earlier: "DrawnPlant | None" = None
    ) -> None:
        self.project = project
        self.style = style
        self._names: dict[tuple[int, float], MeasuredNames] = {}
        self._traffic: DrawnTraffic | None = None
        if earlier is not None:
            before = earlier.project
            if before.names == project.names:
                self._names = earlier._names
            same_flows = before.direct_flows is project.direct_flows
            same_flows &= before.routings == project.routings and before.demands is project.demands
            same_flows &= before.work_centres.sharing == project.work_centres.sharing
            if same_flows and earlier.style.flow_limit == style.flow_limit:
                self._traffic = earlier._traffic

    @cached_property
    def colours(self) -> list[str]:
        return machine_colours(self.project, self.style.palette)

    @cached_property
    def stations(self) -> Spans:
        return Spans.of_stations(self.project.placement)

    @cached_property
    def blocked(self) -> Spans:
        return Spans.of_blocked(self.project.placement)

    @cached_property
    def has_feed_points(self) -> Flags:
        """For each machine, whether its infeed or its outfeed is given."""
        return np.array([each.has_feed_points for each in self.project.machines], dtype=np.bool_)

    @cached_property
    def has_way_back(self) -> list[bool]:
        """For each shortcut, whether another runs the other way. Each then keeps to its right."""
        ends = [(each.start, each.end) for each in self.project.track.shortcuts]
        return [each[::-1] in ends for each in ends]

    @cached_property
    def has_moves_to_show(self) -> bool:
        """Whether it tells anything to mark the machines that move.

        It does not on a packed track, where one move shifts all, nor while the baseline is only a
        list and the user is still putting the machines where they stand today.
        """
        project, baseline = self.project, self.project.named_baseline
        if baseline is None or not project.placement.has_positions:
            return False
        if project.has_new_track and self.todays_footprints is None:
            return False
        is_only_a_list = baseline is project.listed and baseline.positions is None
        return not is_only_a_list or project.last_run is not None

    @cached_property
    def todays_footprints(self) -> Footprints | None:
        """Where the baseline has the machines on the floor, if that is known."""
        project, baseline = self.project, self.project.named_baseline
        if baseline is None or project.hall is None:
            return None
        if project.hall.today is not None and not project.has_new_track:
            return project.hall.today.footprints
        today = project.today
        return None if today.hall is None else today.footprints(project.layout_of(baseline))

    @cached_property
    def station_names(self) -> MeasuredNames:
        track = self.project.placement.track
        names = [track.station_name(index) for index in range(len(track.stations))]
        return MeasuredNames(names, STATION_PIXELS, WIDEST_STATION_NAME)

    @property
    def traffic(self) -> DrawnTraffic:
        if self._traffic is None:
            self._traffic = DrawnTraffic(self.project.drawn_flows, self.style.flow_limit)
        return self._traffic

    def names(self, pixels: int, widest: float) -> MeasuredNames:
        if (pixels, widest) not in self._names:
            self._names[pixels, widest] = MeasuredNames(self.project.names, pixels, widest)
        return self._names[pixels, widest]
