"""The data of a project, as one immutable value: machines, demands, rules, track and layouts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from dcflp_gui.project.cells.settings import CellSettings, NamedPlant, completed_cells
from dcflp_gui.project.demands import (
    FIRST_NAME,
    NO_TRIPS,
    Demands,
    NamedDemand,
    mean_routings,
    products_of,
    trips_of,
)
from dcflp_gui.project.floor.floor import Floor
from dcflp_gui.project.goal_settings import GoalSettings
from dcflp_gui.project.layouts import (
    Centres,
    Configuration,
    NamedLayout,
    Sides,
    centres_of,
    inside_of,
    layout_from,
    renumbered_centres,
    renumbered_sides,
    sides_of,
)
from dcflp_gui.project.parts import (
    Assumption,
    Machine,
    PlacementRule,
    Routing,
    Settings,
    check_unique,
    name_key,
    unique_name,
)
from dcflp_gui.project.records import (
    Optimum,
    PlanRecord,
    RunRecord,
    Simulation,
    TradeOffRecord,
    Uncertainty,
)
from dcflp_gui.project.report_settings import ReportSettings
from dcflp_gui.project.sources import DataSource
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.project.wording import AS_DRAWN, AS_LISTED
from dcflp_gui.project.work_centres import WorkCentres, machine_of
from solvers import InputError, Vehicles
from solvers.model.cells import check_main_track
from solvers.model.demand import Demand, mean_flows
from solvers.model.layout import Layout, checked_order, checked_sides, turned_to
from solvers.model.numbers import (
    LARGEST_NUMBER,
    SMALLEST_NUMBER,
    Floats,
    checked_number,
    without_noise,
)
from solvers.model.path import TrackPath
from solvers.model.placements import PLACEMENTS, Placement, placement_on
from solvers.model.placements.placement import Naming
from solvers.model.problem import MAX_MACHINES
from solvers.model.track import BOTH_SIDES, INSIDE, SIDES


@dataclass(frozen=True, eq=False)
class ProjectData:
    """Everything that the user entered. Machines are referred to by their index in `machines`.

    A change makes a new project with `dataclasses.replace`, which shares what it leaves alone.
    `direct_flows` is taken over and made read-only. `order`, `positions` and `sides` are the
    current layout. If the order or the sides are left out, they are as listed. On a loop without
    stations its first machine is the origin; on other tracks `kept_origin` remembers that.
    `baseline` names one of the kept `layouts`, each of which holds its own track, cells and sides.

    `has_machine_list` is false if the order of `machines` is only that in which a file
    happened to mention them, so that it is no baseline. With several `demands`, `direct_flows` and
    `routings` are those of the one that is held, and `flows` is the weighted mean of all. With
    `cells`, `track` is the main track, and an order runs through the cells in turn. `is_by_hand`
    says that the user has arranged the current layout, so that no search could find it again.
    """

    machines: tuple[Machine, ...] = ()
    direct_flows: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    routings: tuple[Routing, ...] = ()
    rules: tuple[PlacementRule, ...] = ()
    order: tuple[int, ...] = ()
    layouts: tuple[NamedLayout, ...] = ()
    baseline: str | None = None
    settings: Settings = field(default_factory=Settings)
    vehicles: Vehicles | None = None
    last_run: RunRecord | None = None
    has_machine_list: bool = True
    track: TrackSettings = field(default_factory=TrackSettings)
    positions: Centres | None = None
    sides: Sides | None = None
    kept_origin: int = 0
    goal: GoalSettings = field(default_factory=GoalSettings)
    simulation: Simulation = field(default_factory=Simulation)
    demands: Demands = field(default_factory=Demands)
    optima: tuple[Optimum, ...] = ()
    plan: PlanRecord | None = None
    uncertainty: Uncertainty | None = None
    floor: Floor = field(default_factory=Floor)
    cells: tuple[CellSettings, ...] = ()
    assumptions: tuple[Assumption, ...] = ()
    is_by_hand: bool = False
    trade_offs: tuple[TradeOffRecord, ...] = ()
    sources: tuple[DataSource, ...] = ()
    report: ReportSettings = field(default_factory=ReportSettings)

    def __post_init__(self) -> None:
        if self.cells:
            cells = completed_cells(self.cells, self.machines, self.track.track)
            object.__setattr__(self, "cells", cells)
        if self._baseline_asks_for_both_sides:
            self._use_both_sides()
        if not self.order:
            object.__setattr__(self, "order", self.listed.order)
            object.__setattr__(self, "positions", self.listed.positions)
        self._check_machines()
        self._check_flows()
        self._check_references()
        if self.positions is not None and not self.placement.has_positions:
            object.__setattr__(self, "positions", None)
        if self.cells or self.positions is not None or self.track.sides == BOTH_SIDES:
            object.__setattr__(self, "order", self.layout.order)
        if any(None in (each.configuration, each.sides) for each in self.layouts):
            object.__setattr__(self, "layouts", tuple(map(self._completed, self.layouts)))

    @property
    def _baseline_asks_for_both_sides(self) -> bool:
        """Whether the baseline has machines on both sides, and the user has chosen no sides."""
        if self.track.sides is not None or self.cells or not self.track.suits_both_sides:
            return False
        kept = (each.sides for each in self.layouts if each.name == self.baseline)
        sides = next(kept, None)
        return set(self.listed_sides if sides is None else sides) == set(SIDES)

    def _use_both_sides(self) -> None:
        """Use both sides of the track, in the kept layouts that stand on it too."""
        both = replace(self.track, sides=BOTH_SIDES)
        layouts = (
            replace(each, configuration=replace(each.configuration, track=both))
            if each.configuration
            and each.configuration.track == self.track
            and not each.configuration.cells
            else each
            for each in self.layouts
        )
        object.__setattr__(self, "layouts", tuple(layouts))
        object.__setattr__(self, "track", both)

    def _completed(self, kept: NamedLayout) -> NamedLayout:
        sides = self.current_sides if kept.sides is None else kept.sides
        return replace(kept, configuration=kept.configuration or self.configuration, sides=sides)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, ProjectData) and len(other.demands) == len(self.demands):
            other = other.holding(self.demands.held)
        return isinstance(other, ProjectData) and all(
            np.array_equal(self.direct_flows, other.direct_flows)
            if part.name == "direct_flows"
            else getattr(self, part.name) == getattr(other, part.name)
            for part in fields(self)
        )

    @property
    def names(self) -> list[str]:
        return [machine.name for machine in self.machines]

    @property
    def naming(self) -> Naming:
        """How the solvers' messages speak of this plant."""
        return Naming(self.names, self.settings.length_unit)

    @property
    def origin(self) -> int:
        is_first = self.order and not self.cells and _has_origin(self.track)
        return self.order[0] if is_first else self.kept_origin

    @cached_property
    def lengths(self) -> Floats:
        """What each machine takes of the track: its length and, off stations, the clearance."""
        lengths = np.array([machine.length for machine in self.machines], dtype=np.float64)
        if PLACEMENTS[self.track.placement].takes_clearance:
            lengths += self.settings.clearance
        lengths.setflags(write=False)
        return lengths

    @cached_property
    def placement(self) -> Placement:
        """Where these machines may stand on this track, whether or not they all fit."""
        track, lengths = self.track.track, self.lengths
        inside = inside_of(self.usual_sides, len(lengths))
        if self.cells and self.machines:
            return NamedPlant(
                track, lengths, self.origin, self.machines, self.cells, inside, self.feeds
            )
        return placement_on(track, lengths, self.origin, inside, self.feeds)

    @cached_property
    def feeds(self) -> Floats:
        """Two rows, with each machine's infeed and its outfeed as offsets along this track."""
        offsets = [(each.infeed or 0.0, each.outfeed or 0.0) for each in self.machines]
        feeds: Floats = np.array(offsets).reshape(-1, 2).T
        return -feeds if self.track.is_reversed else feeds

    @cached_property
    def listed_sides(self) -> Sides:
        """The sides that the machine list gives. With both in use, a named station decides.

        The mere number of an even station does not, as there is one on each side.
        """

        def side_of(machine: Machine) -> str:
            station = self.track.station_named(machine.station)
            if station is None or self.track.sides != BOTH_SIDES:
                return machine.side
            is_number = self.track.station_count is not None and station.side != INSIDE
            return machine.side if is_number else station.side

        return sides_of(map(side_of, self.machines))

    @property
    def current_sides(self) -> Sides:
        """The sides of the current layout."""
        return self.listed_sides if self.sides is None else self.sides

    @property
    def usual_sides(self) -> Sides:
        """The sides of a layout that gives none: as listed, or in single file as they are now."""
        return self.listed_sides if self.track.sides == BOTH_SIDES else self.current_sides

    @property
    def cell_plant(self) -> NamedPlant | None:
        """The placement, if that is one of cells."""
        return self.placement if isinstance(self.placement, NamedPlant) else None

    @cached_property
    def floor_path(self) -> TrackPath | None:
        """Where the track runs on the floor, if it is drawn there."""
        return self.floor.path_of(self.track.track)

    @cached_property
    def layout(self) -> Layout:
        """The current layout."""
        return layout_from(self.placement, self.order, self.positions, self.sides)

    @cached_property
    def configuration(self) -> Configuration:
        """The track and the cells of the current layout."""
        return Configuration(self.track, self.floor.track, self.cells).assigned_as(self.machines)

    def named(self, name: str, layout: Layout) -> NamedLayout:
        """A layout on the present track, in the form in which it is stored."""
        sides: Sides | None = sides_of(layout.sides)
        if sides == self.usual_sides and not self.placement.has_both_sides:
            sides = None
        positions = self.positions if layout == self.layout else centres_of(self.placement, layout)
        return NamedLayout(name, layout.order, positions, sides=sides)

    def kept(self, name: str) -> NamedLayout:
        """The current layout with its track, cells and sides."""
        return NamedLayout(name, self.order, self.positions, self.configuration, self.current_sides)

    @cached_property
    def work_centres(self) -> WorkCentres:
        """Which machines share their trips."""
        return WorkCentres(self.machines)

    def regrouped(self, machines: Sequence[Machine]) -> Self:
        """The project with its machines edited. Trips follow any change of the work centres."""
        before = self.work_centres
        after = before.edited(machines)
        edited = replace(self, machines=after.machines)
        if not (before or after) or (stops := before.stops_after(after)) == list(range(len(stops))):
            return edited

        def followed(routing: Routing) -> Routing:
            heirs = (
                machine if step in routing.pinned else machine_of(stops[machine])
                for step, machine in enumerate(routing.steps)
            )
            return replace(routing, steps=tuple(heirs))

        demands = [
            replace(
                each,
                direct=trips_of(after.spread(each.direct_flows(len(stops)), stops)),
                routings=tuple(map(followed, each.routings)),
            )
            for each in self.named_demands
        ]
        renewed = edited.with_demands(demands, self.demands.held)
        return renewed.showing(self.demands.shown, self.demands.products)

    @cached_property
    def flows(self) -> Floats:
        """The flows typed directly and the trips of all routings; of several demands, the mean."""
        if not self.demands:
            return self.work_centres.with_routed(self.direct_flows, self.routings)
        flows = mean_flows(self.each_demand)
        flows.setflags(write=False)
        return flows

    @cached_property
    def demand(self) -> Demand:
        return Demand(self.flows)

    @cached_property
    def named_demands(self) -> tuple[NamedDemand, ...]:
        """The demands with their flows and routings. A plain project has one."""
        entries, held = list(self.demands.entries or [NamedDemand(FIRST_NAME)]), self.demands.held
        direct = trips_of(self.direct_flows)
        entries[held] = replace(entries[held], direct=direct, routings=self.routings)
        return tuple(entries)

    @cached_property
    def each_demand(self) -> tuple[Demand, ...]:
        """The demands, as the solvers take them."""
        if not self.demands:
            return (self.demand,)
        size = len(self.machines)
        return tuple(each.demand(size, self.work_centres) for each in self.named_demands)

    def with_demands(self, demands: Sequence[NamedDemand], shown: int | None = None) -> Self:
        """Replace all flows and routings by these demands. One demand makes a plain project."""
        held, entries = shown or 0, list(demands)
        own, entries[held] = entries[held], replace(entries[held], direct=NO_TRIPS, routings=())
        kept = Demands(tuple(entries), held, shown is None) if len(entries) > 1 else Demands()
        return replace(
            self,
            direct_flows=own.direct_flows(len(self.machines)),
            routings=own.routings,
            demands=replace(kept, products=self.demands.products),
        )

    def for_demand(self, index: int) -> Self:
        """The plain project that has only this demand."""
        return self.with_demands([self.named_demands[index]]) if self.demands else self

    def holding(self, index: int) -> Self:
        """The same data, with this demand's flows in `direct_flows` and `routings`."""
        return self if index == self.demands.held else self.with_demands(self.named_demands, index)

    def showing(self, index: int | None, products: frozenset[str] = frozenset()) -> Self:
        """The same data, with this demand on screen, or the mean; and only these products drawn."""
        project = self if index is None else self.holding(index)
        shows_mean = index is None and bool(self.demands)
        demands = replace(project.demands, shows_mean=shows_mean, products=products)
        return replace(project, demands=demands)

    @property
    def shown(self) -> Self:
        """The plain project whose flows and routings are on screen."""
        return self._shown if self.demands else self

    @cached_property
    def _shown(self) -> Self:
        if not self.demands.shows_mean:
            return replace(self, demands=Demands())
        demands, size = self.named_demands, len(self.machines)
        direct = mean_flows([Demand.of_trips(size, each.direct, each.weight) for each in demands])
        routings = mean_routings(demands, self.demands.shares)
        return replace(self, direct_flows=direct, routings=routings, demands=Demands())

    @property
    def shown_flows(self) -> Floats:
        return self.flows if self.demands.shows_mean else self.shown.flows

    @cached_property
    def drawn_flows(self) -> Floats:
        """The flows that are drawn: those on screen, or only the trips of the chosen products."""
        if not (keys := set(map(name_key, self.drawn_products))):
            return self.shown_flows
        chosen = [each for each in self.shown.routings if name_key(each.product) in keys]
        return self.work_centres.with_routed(np.zeros(self.direct_flows.shape), chosen)

    @cached_property
    def drawn_products(self) -> list[str]:
        """The chosen products that still exist. With none, all flows are drawn."""
        keys = set(map(name_key, self.demands.products))
        products = products_of(self.named_demands) if keys else ()
        return [product for product in products if name_key(product) in keys]

    @cached_property
    def listed(self) -> NamedLayout:
        """The machine list's own layout: its order, or the positions or stations that it gives."""
        centres: Centres = ()
        if self.track.is_free:
            centres = tuple(machine.position for machine in self.machines)
        elif self.track.track.stations:
            stations = (self.track.station_named(machine.station) for machine in self.machines)
            centres = tuple(station.position if station else None for station in stations)
        order = tuple(range(len(self.machines)))
        positions = centres if set(centres) - {None} else None
        is_drawn = self.floor.track and any(each.rotation is not None for each in self.machines)
        name = AS_DRAWN if is_drawn else AS_LISTED
        return NamedLayout(name, order, positions, sides=self.listed_sides)

    @property
    def named_baseline(self) -> NamedLayout | None:
        """What savings are measured against: the chosen layout, or else the machine list's."""
        for layout in self.layouts:
            if layout.name == self.baseline:
                return layout
        return self.listed if self.has_machine_list and self.machines else None

    @cached_property
    def standing_assumptions(self) -> tuple[Assumption, ...]:
        """The assumptions that the data has not settled since they were made."""
        if not self.assumptions:
            return ()
        routings = (routing for demand in self.named_demands for routing in demand.routings)
        unsettled = {
            "lengths": {name_key(each.name) for each in self.machines if each.length == 1},
            "quantities": {name_key(each.product) for each in routings if each.quantity in (0, 1)},
            "places": {name_key(each.name) for each in self.machines if each.position is None},
        }
        return tuple(
            each
            for each in self.assumptions
            if not each.names
            or each.about not in unsettled
            or not unsettled[each.about].isdisjoint(map(name_key, each.names))
        )

    @cached_property
    def move_costs(self) -> Floats:
        """Each machine's own, or else the project's; NaN where there is neither."""
        own, usual = (machine.move_cost for machine in self.machines), self.goal.move_cost
        costs = np.array([usual if cost is None else cost for cost in own], dtype=np.float64)
        costs.setflags(write=False)
        return costs

    @property
    def has_move_costs(self) -> bool:
        return not np.isnan(self.move_costs).all()

    @property
    def has_prices(self) -> bool:
        """Whether a saving can be stated as money."""
        prices = (self.settings.price, self.goal.driven_price, self.goal.vehicle_price)
        return any(price is not None for price in prices)

    @property
    def track_length(self) -> float:
        """The length of the track. That of a packed row is the length of its longer side."""
        placement = self.placement
        if placement.has_positions or not placement.has_both_sides:
            return without_noise(placement.length)
        return without_noise(float((self.layout.positions + self.lengths / 2).max(initial=0.0)))

    def with_layout(self, layout: Layout, *, by_hand: bool = False) -> Self:
        """The project with this as its current layout."""
        if layout == self.layout:
            return self
        positions, sides = centres_of(self.placement, layout), sides_of(layout.sides)
        own = None if sides == self.listed_sides else sides
        return replace(self, order=layout.order, positions=positions, sides=own, is_by_hand=by_hand)

    def with_order(self, order: Sequence[int]) -> Self:
        """The project with the machines one after the other in this order. The origin stays."""
        return self.with_layout(layout_from(self.placement, order, None, self.sides))

    def with_origin(self, machine: int) -> Self:
        """Make this machine the origin. No machine moves, but a packed loop's position 0 does."""
        if not self.placement.has_origin:
            return replace(self, kept_origin=machine)
        turned = replace(self, order=tuple(turned_to(self.order, machine).tolist()))
        layout = turned.placement.like(self.layout)
        return turned.with_layout(layout, by_hand=self.is_by_hand)

    def configured(
        self,
        configuration: Configuration,
        order: Sequence[int],
        positions: Centres | None = None,
        sides: Sides | None = None,
    ) -> Self:
        """The project on this track and cells, with this layout. The origin stays."""
        has_origin = not configuration.cells and _has_origin(configuration.track)
        bare = replace(
            self,
            machines=tuple(map(configuration.assign, self.machines, range(len(self.machines)))),
            track=configuration.track,
            floor=replace(self.floor, track=configuration.path),
            cells=configuration.cells,
            order=tuple(turned_to(order, self.origin).tolist()),
            positions=None,
            kept_origin=0 if has_origin else self.origin,
            is_by_hand=False,
        )
        return bare.with_layout(
            layout_from(bare.placement, order, positions, self.sides if sides is None else sides)
        )

    def with_listed_kept(self) -> Self:
        """Keep "As listed" as a layout of its own, if it is the baseline, before a proposal.

        From then on it has its own track, cells and sides, and no longer follows the project's.
        """
        if self.named_baseline is not self.listed:
            return self
        name = unique_name(self.listed.name, [layout.name for layout in self.layouts])
        kept = replace(self.listed, name=name)
        return replace(self, layouts=(kept, *self.layouts), baseline=name)

    def renumbered_layouts(
        self,
        machines: Sequence[Machine],
        sources: Sequence[int],
        order_of: Callable[[tuple[int, ...]], tuple[int, ...]],
    ) -> dict[str, Any]:
        """The fields that change when the project gets these `machines` in place of its own.

        `sources` has the former index of each, negative if it is new.
        """
        return {
            "machines": tuple(machines),
            "demands": self.demands.renumbered(sources, len(self.machines)),
            "order": order_of(self.order),
            "positions": renumbered_centres(self.positions, sources),
            "sides": renumbered_sides(self.sides, machines, sources),
            "kept_origin": sources.index(self.kept_origin) if self.kept_origin in sources else 0,
            "layouts": tuple(
                each.renumbered(machines, sources, order_of(each.order)) for each in self.layouts
            ),
        }

    def _check_machines(self) -> None:
        if len(self.machines) > MAX_MACHINES:
            count = len(self.machines)
            raise InputError(f"{count:,} machines are more than the limit of {MAX_MACHINES:,}")
        check_unique(self.names, self.settings.machine_noun)
        self.work_centres.check()

    def _check_flows(self) -> None:
        flows, size = self.direct_flows, len(self.machines)
        if flows.shape != (size, size) or flows.dtype != np.float64:
            raise InputError(f"the flows must be {size} x {size} decimal numbers")
        if not flows.flags.writeable:
            return  # From another project, and checked there.
        np.fill_diagonal(flows, 0.0)
        good = (flows == 0) | ((flows >= SMALLEST_NUMBER) & (flows <= LARGEST_NUMBER))
        if not good.all():
            source, target = divmod(int(good.argmin()), size)
            what = f"the flow from {self.names[source]} to {self.names[target]}"
            checked_number(what, float(flows[source, target]), zero_allowed=True)
        flows.setflags(write=False)

    def _check_references(self) -> None:
        size = len(self.machines)
        for order in (self.order, *(layout.order for layout in self.layouts)):
            if size or order:
                checked_order(order, size)
        for centres in filter(None, (self.positions, *(each.positions for each in self.layouts))):
            if len(centres) != size or not all(math.isfinite(each or 0.0) for each in centres):
                raise InputError(f"a layout's positions must be {size} finite numbers")
        for sides in filter(None, (self.sides, *(each.sides for each in self.layouts))):
            checked_sides(sides, size)
        for layout in self.layouts:
            if (own := layout.configuration) is None:
                continue
            if len(own.machine_cells) != (size if own.cells else 0):
                raise InputError(f"the layout '{layout.name}' must have a cell for each machine")
            if own.cells:
                check_main_track(own.track.track)
        check_unique([layout.name for layout in self.layouts], "layout")
        if self.baseline not in (None, *(layout.name for layout in self.layouts)):
            raise InputError(f"the baseline '{self.baseline}' is not one of the saved layouts")
        self.demands.check(size)
        for routing in self.routings:
            if routing.steps and not 0 <= min(routing.steps) <= max(routing.steps) < size:
                raise InputError(f"the routing of {routing.product} visits an unknown machine")
        for number, entry in enumerate(self.rules, start=1):
            if entry.rule.kind == "origin":
                raise InputError(f"rule {number}: the origin is the first machine of the layout")
            if not all(0 <= machine < size for machine in entry.rule.machines):
                raise InputError(f"rule {number} names an unknown machine")


def _has_origin(track: TrackSettings) -> bool:
    return track.track_kind.closed and PLACEMENTS[track.placement].counts_from_origin
