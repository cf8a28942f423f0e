"""A plant and its layouts, as one immutable value."""

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, field, fields, replace
from functools import cached_property, lru_cache, partial
from typing import Any, Self

import numpy as np

from dcflp_gui.project.cells.settings import CellSettings, NamedPlant, completed_cells
from dcflp_gui.project.demands import (
    FIRST_NAME,
    NO_TRIPS,
    Demands,
    NamedDemand,
    demands_digest,
    mean_routings,
    products_of,
    trips_of,
    with_routed,
)
from dcflp_gui.project.floor.floor import Floor
from dcflp_gui.project.goal_settings import AUTO, GoalSettings, Lack
from dcflp_gui.project.layouts import NamedLayout, Positions
from dcflp_gui.project.parts import (
    Assumption,
    Machine,
    PlacementRule,
    Routing,
    RunRecord,
    Settings,
    check_number,
    name_key,
)
from dcflp_gui.project.path import TrackPath
from dcflp_gui.project.records import Optimum, PlanRecord, TradeOffRecord, Uncertainty
from dcflp_gui.project.simulation import Simulation
from dcflp_gui.project.track_settings import TrackSettings
from dcflp_gui.project.wording import AS_LISTED, names_text, rule_text
from solvers import Goal, InputError, Problem, Rule, Vehicles
from solvers.model.cells import GOAL_REMEDY, goal_obstacle
from solvers.model.demand import Demand, mean_flows
from solvers.model.evaluation import Evaluation, evaluate
from solvers.model.layout import Layout, checked_order, turned_to
from solvers.model.numbers import LARGEST_NUMBER, SMALLEST_NUMBER, Floats, without_noise
from solvers.model.placements import PLACEMENTS, Placement, placement_on
from solvers.model.placements.placement import Naming
from solvers.model.problem import MAX_MACHINES, PACKED_LOOP

REMEMBERED_LAYOUTS = 64


@dataclass(frozen=True, eq=False)
class Project:
    """Everything that the user entered. Machines are referred to by their index in `machines`.

    A change makes a new project with `dataclasses.replace`, which shares what it leaves alone.
    `direct_flows` is taken over and made read-only. `order` and `positions` are the current layout,
    and if the order is left out the machines stand as listed. On a loop without stations its first
    machine is the origin; on other tracks `kept_origin` remembers that. `baseline` names one of the
    `layouts`. `has_machine_list` is false if the order of `machines` is only that in which a file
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
    positions: Positions = field(default_factory=Positions)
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

    def __post_init__(self) -> None:
        if self.cells:
            cells = completed_cells(self.cells, self.machines, self.track.track)
            object.__setattr__(self, "cells", cells)
        if not self.order:
            object.__setattr__(self, "order", self.listed.order)
            object.__setattr__(self, "positions", self.listed.positions)
        self._check_machines()
        self._check_flows()
        self._check_references()
        if self.cells or self.positions.on(self.placement) is not None:
            object.__setattr__(self, "order", self.layout.order)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Project) and len(other.demands) == len(self.demands):
            other = other.holding(self.demands.held)
        return isinstance(other, Project) and all(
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
        lengths += self.settings.clearance * PLACEMENTS[self.track.placement].takes_clearance
        lengths.setflags(write=False)
        return lengths

    @cached_property
    def placement(self) -> Placement:
        """These machines on this track, whether or not they fit."""
        track, lengths = self.track.track, self.lengths
        if self.cells and self.machines:
            return NamedPlant(track, lengths, self.origin, self.machines, self.cells)
        return placement_on(track, lengths, self.origin)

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
        """The current one."""
        return self.positions.layout(self.order, self.placement)

    def layout_of(self, named: NamedLayout) -> Layout:
        """Where a named layout has the machines, on the present track."""
        return named.positions.layout(named.order, self.placement)

    def named(self, name: str, layout: Layout) -> NamedLayout:
        """A layout on the present track, in the form in which it is kept."""
        if layout == self.layout:
            return NamedLayout(name, self.order, self.positions)
        return NamedLayout(name, layout.order, Positions.of(layout, self.placement))

    @cached_property
    def flows(self) -> Floats:
        """The flows typed directly and the trips of all routings; of several demands, the mean."""
        if not self.demands:
            return with_routed(self.direct_flows, self.routings)
        flows = mean_flows(self.each_demand)
        flows.setflags(write=False)
        return flows

    @cached_property
    def demand(self) -> Demand:
        return Demand(self.flows)

    @cached_property
    def named_demands(self) -> tuple[NamedDemand, ...]:
        """Each with its flows and routings. A plain project has one."""
        entries, held = list(self.demands.entries or [NamedDemand(FIRST_NAME)]), self.demands.held
        direct = trips_of(self.direct_flows)
        entries[held] = replace(entries[held], direct=direct, routings=self.routings)
        return tuple(entries)

    @cached_property
    def each_demand(self) -> tuple[Demand, ...]:
        """As the solvers take them."""
        if not self.demands:
            return (self.demand,)
        return tuple(each.demand(len(self.machines)) for each in self.named_demands)

    def with_demands(self, demands: Sequence[NamedDemand], shown: int | None = None) -> Self:
        """With these in place of all flows and routings. One demand makes a plain project."""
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
        """Those on screen, or of them only the trips of the chosen products."""
        if not (keys := set(map(name_key, self.drawn_products))):
            return self.shown_flows
        chosen = [each for each in self.shown.routings if name_key(each.product) in keys]
        return with_routed(np.zeros(self.direct_flows.shape), chosen)

    @cached_property
    def drawn_products(self) -> list[str]:
        """Those of the chosen products that still exist. With none, all flows are drawn."""
        keys = set(map(name_key, self.demands.products))
        products = products_of(self.named_demands) if keys else ()
        return [product for product in products if name_key(product) in keys]

    @cached_property
    def listed(self) -> NamedLayout:
        """The machine list's own layout: its order, or the positions or stations that it gives."""
        stations = [self.track.station_named(machine.station) for machine in self.machines]
        free = tuple(machine.position for machine in self.machines)
        docked = tuple(station and station.position for station in stations)
        given = (each if set(each) - {None} else None for each in (free, docked))
        return NamedLayout(AS_LISTED, tuple(range(len(self.machines))), Positions(*given))  # type: ignore[arg-type]

    @property
    def named_baseline(self) -> NamedLayout | None:
        """What savings are measured against: the chosen layout, or else the machine list's."""
        for layout in self.layouts:
            if layout.name == self.baseline:
                return layout
        return self.listed if self.has_machine_list and self.machines else None

    @cached_property
    def baseline_layout(self) -> Layout | None:
        named = self.named_baseline
        return None if named is None else self.layout_of(named)

    @cached_property
    def standing_assumptions(self) -> tuple[Assumption, ...]:
        """Those of `assumptions` that the data has not settled since."""
        if not self.assumptions:
            return ()
        routings = (routing for demand in self.named_demands for routing in demand.routings)
        unsettled = {
            "lengths": {name_key(each.name) for each in self.machines if each.length == 1},
            "quantities": {name_key(each.product) for each in routings if each.quantity in (0, 1)},
        }
        return tuple(
            each
            for each in self.assumptions
            if not each.names
            or each.about not in unsettled
            or not unsettled[each.about].isdisjoint(map(name_key, each.names))
        )

    @cached_property
    def stated_rules(self) -> tuple[Rule, ...]:
        """Each of `rules`, with the baseline's position where it leaves its value to that."""
        rules = tuple(entry.rule for entry in self.rules)
        if not any(rule.follows_baseline for rule in rules) or self.baseline_layout is None:
            return rules
        centres = self.baseline_layout.positions.tolist()
        return tuple(
            replace(rule, value=centres[rule.machine]) if rule.follows_baseline else rule
            for rule in rules
        )

    @property
    def active_rules(self) -> tuple[Rule, ...]:
        """The stated rules that are switched on. They keep these indices in `problem()`."""
        both = zip(self.stated_rules, self.rules, strict=True)
        return tuple(rule for rule, entry in both if entry.enabled)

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

    @cached_property
    def needs_for_money(self) -> list[str]:
        """What is still missing for a decision in money, in words."""
        missing = []
        if not self.has_prices:
            missing.append("a price for loaded travel")
        if (unknown := np.isnan(self.move_costs)).any():
            names = names_text([self.names[each] for each in np.flatnonzero(unknown)], most=3)
            missing.append(f"a move cost for {'the machines' if unknown.all() else names}")
        if self.goal.horizon is None:
            missing.append("a horizon")
        if self.named_baseline is None:
            missing.append("a baseline")
        return missing

    @cached_property
    def intended_goal(self) -> GoalSettings:
        """The goal that Optimize sets out with: the chosen one, or what auto means for this data.

        Without all that money needs, auto keeps vehicles from driving further than they do today.
        """
        goal, baseline = self.goal, self.baseline_layout
        if goal.name != AUTO:
            return goal
        if self.cells or baseline is None:
            return goal.for_travel()
        if not self.needs_for_money:
            return replace(goal, name="money")
        if self.vehicles is None or goal.max_peak is not None:
            return goal.for_travel()
        peak = max(self.placement.peak(baseline, demand) for demand in self.each_demand)
        return replace(goal, name="travel", max_peak=peak)

    @cached_property
    def taken_goal(self) -> GoalSettings:
        """What layouts are measured by: the intended goal, unless the last run fell back."""
        has_fallen_back = self.last_run and self.last_run.took_fallback and self.valid_run
        return self.goal.for_travel() if has_fallen_back else self.intended_goal

    @cached_property
    def goal_lack(self) -> Lack | None:
        """What keeps the goal and its limits from being worked out."""
        needs, goal = self.intended_goal.needs, f"the goal {self.intended_goal.name}"
        if self.cells and (
            cause := goal_obstacle(self.intended_goal.name, counts_moves="baseline" in needs)
        ):
            return Lack(cause, GOAL_REMEDY)
        if "price" in needs and not self.has_prices:
            return Lack(f"{goal} needs a price for loaded travel", "Give it with --price")
        if "move_costs" in needs and (unknown := np.isnan(self.move_costs)).any():
            names = names_text([self.names[each] for each in np.flatnonzero(unknown)], most=3)
            return Lack(
                f"{goal} needs a move cost for {'the machines' if unknown.all() else names}",
                "Give it with --move-cost, or in the machine list's column Move cost",
            )
        if "baseline" in needs and self.baseline_layout is None:
            what = goal if self.goal.max_moves is None else "a limit on the moves"
            return Lack(f"{what} needs a baseline", "Give it with --baseline, or a machine list")
        return None

    @cached_property
    def stated_goal(self) -> Goal:
        """The goal as the solvers take it. One that lacks something is refused."""
        if self.goal_lack:
            raise self.goal_lack.refusal
        stated = self._goal_of(self.intended_goal)
        if self.goal.name != AUTO or self.intended_goal == self.goal.for_travel():
            return stated
        return replace(stated, fallback=self._goal_of(self.goal.for_travel()))

    def _goal_of(self, goal: GoalSettings) -> Goal:
        baseline, costs = self.baseline_layout, self.move_costs.tolist()
        return Goal(
            goal.name,
            self.settings.price,
            goal.periods,
            tuple(None if math.isnan(cost) else cost for cost in costs),
            None if baseline is None else tuple(baseline.positions.tolist()),
            goal.max_peak,
            None if baseline is None else goal.max_moves,
            driven_price=goal.driven_price,
            vehicle_price=goal.vehicle_price,
            vehicles=self.vehicles,
        )

    @cached_property
    def model(self) -> Problem:
        """The problem that layouts are evaluated with, also while it is none that can be solved.

        Its goal is travel while the taken one lacks something. Regret lacks the demands' own optima
        until a run has found them.
        """
        goal = self.taken_goal
        run = self.valid_run if goal.name == "regret" else None
        least = run.least_costs if run and len(run.least_costs) == len(self.each_demand) else ()
        if self.goal_lack or (goal.name == "regret" and not least):
            goal = goal.for_travel()
        return Problem.unchecked(
            self.placement,
            flows=self.flows,
            demand=self.demand,
            demands=self.each_demand if self.demands else (),
            rules=self.active_rules,
            goal=replace(self._goal_of(goal), least_costs=least),
            baseline=self.baseline_layout,
            naming=self.naming,
        )

    def evaluate(self, layout: Layout | None = None) -> Evaluation:
        """The figures of this layout, or of the current one."""
        return self._evaluations(self.layout if layout is None else layout)

    @cached_property
    def _evaluations(self) -> Callable[[Layout], Evaluation]:
        """Many panels ask for the same few layouts, which at 2,000 machines is felt each time."""
        return lru_cache(REMEMBERED_LAYOUTS)(partial(evaluate, self.model))

    def broken_rules(self, layout: Layout | None = None) -> list[int]:
        """The indices in `rules` of those that are on, and that this layout breaks."""
        active = [index for index, entry in enumerate(self.rules) if entry.enabled]
        return [active[index] for index in self.evaluate(layout).broken_rules]

    def shown_loads(self, layout: Layout) -> Floats:
        """The loads of the demand on screen."""
        return (self if self.demands.shows_mean else self.shown).evaluate(layout).loads

    @property
    def track_length(self) -> float:
        """Without the noise that a sum of decimals picks up."""
        return without_noise(self.placement.length)

    def problem(self) -> Problem:
        """The snapshot that solvers work on.

        A rule may have come to point beyond a track that has since shrunk: that is refused here.
        """
        if not self.machines:
            raise InputError("the project has no machines")
        for rule in self.active_rules:
            if rule.follows_baseline:
                raise InputError(
                    f"{self.names[rule.machine]} is to stay where the baseline has it, and there "
                    "is no baseline. Give the rule a position, or give a machine list"
                )
        if lack := self.placement.lack_of_room(self.naming):
            raise InputError(lack)
        for rule in self.active_rules if self.cells else ():
            try:
                rule.check_on(self.placement)
            except InputError as error:
                text = rule_text(rule, self.names, self.settings.length_unit)
                raise InputError(f"the rule “{text}” cannot be met: {error}") from None
        origin = (Rule("origin", self.origin),) if self.origin else ()
        flows, demands = (None, self.each_demand) if self.demands else (self.flows, ())
        rules, goal = self.active_rules + origin, self.stated_goal
        cells = self.cell_plant.cells if self.cell_plant else ()
        return Problem(self.lengths, flows, rules, self.track.track, goal, demands, cells)

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two projects only if a bound for the one holds for the other."""
        digest = hashlib.sha256(self._rules_and_track)
        if not self.intended_goal.is_plain:
            digest.update(repr(self._goal_in_use()).encode())
        for values in (self.lengths, self.flows):
            # Adding zero turns -0.0 into 0.0.
            digest.update(np.ascontiguousarray(values + 0.0, dtype="<f8").data)
        if self.demands:
            digest.update(demands_digest(self.each_demand))
        return digest.hexdigest()[:32]

    def plant_key(self, data: bytes) -> str:
        """A fingerprint of the lengths, track and rules, with this in place of flows and goal."""
        lengths = np.ascontiguousarray(self.lengths, dtype="<f8").tobytes()
        return hashlib.sha256(self._rules_and_track + lengths + data).hexdigest()[:32]

    @cached_property
    def _rules_and_track(self) -> bytes:
        rules = [(rule.kind, rule.machines, rule.value) for rule in self.active_rules]
        text = repr((rules, self.origin) if rules else None)
        if (track := self.track.track) != PACKED_LOOP:
            stations = [(each.position, each.max_length) for each in track.stations]
            text += repr((track.kind, track.length, track.blocked, stations))
        if plant := self.cell_plant:
            text += repr([(each.machines, each.kind, each.frontage) for each in plant.cells])
        return text.encode()

    @property
    def valid_run(self) -> RunRecord | None:
        """The last optimization, unless the data has changed since."""
        run = self.last_run
        if run is None or (run.took_fallback and self.goal.name != AUTO):
            return None
        return run if run.fingerprint == self.fingerprint else None

    def with_layout(self, layout: Layout, *, by_hand: bool = False) -> Self:
        """With this as the current layout."""
        if layout == self.layout:
            return self
        named = self.named(AS_LISTED, layout)
        return replace(self, order=named.order, positions=named.positions, is_by_hand=by_hand)

    def with_order(self, order: Sequence[int]) -> Self:
        """With the machines one after the other in this order. The origin stays."""
        return self.with_layout(self.placement.layout(order))

    def with_origin(self, machine: int) -> Self:
        """The machines stay where they are, though a packed loop's position 0 moves."""
        if not self.placement.has_origin:
            return replace(self, kept_origin=machine)
        turned = replace(self, order=tuple(turned_to(self.order, machine).tolist()))
        layout = turned.placement.layout(self.order, self.layout.positions_in_order)
        return turned.with_layout(layout, by_hand=self.is_by_hand)

    def on_track(self, track: TrackSettings, order: Sequence[int], positions: Positions) -> Self:
        """With this track and current layout, and the same origin. See also `with_track`."""
        placement = placement_on(track.track, self.lengths, self.origin)
        start = positions.layout(order, placement).order
        kept_origin = 0 if placement.has_origin else self.origin
        moved = replace(
            self, track=track, order=start, positions=positions, kept_origin=kept_origin
        )
        layout = positions.layout(order, moved.placement)
        if layout == moved.layout:
            return moved
        centres = tuple(layout.positions.tolist())
        return replace(moved, positions=positions.with_centres(moved.placement, centres))

    def renumbered_layouts(
        self, sources: Sequence[int], order_of: Callable[[tuple[int, ...]], tuple[int, ...]]
    ) -> dict[str, Any]:
        """The layouts and the demands, for machines of these former indices; negative if new."""
        return {
            "demands": self.demands.renumbered(sources, len(self.machines)),
            "order": order_of(self.order),
            "positions": self.positions.renumbered(sources),
            "kept_origin": sources.index(self.kept_origin) if self.kept_origin in sources else 0,
            "layouts": tuple(
                NamedLayout(each.name, order_of(each.order), each.positions.renumbered(sources))
                for each in self.layouts
            ),
        }

    def _goal_in_use(self) -> list[object]:
        """Only what the value and the limits rest on, so that another price voids no proof."""
        goal, baseline = self.intended_goal, self.baseline_layout
        numbers = {
            "price": (self.settings.price or 0.0, goal.periods, *self._further_prices()),
            "move_costs": self.move_costs,
            "baseline": () if baseline is None else baseline.positions,
        }
        in_use = [(goal.max_peak, goal.max_moves), *(numbers.get(each, ()) for each in goal.needs)]
        return [goal.name, *((np.array(each, dtype=np.float64) + 0.0).tolist() for each in in_use)]

    def _further_prices(self) -> tuple[float, ...]:
        """What money rests on beside loaded travel; nothing if only that has a price."""
        goal, prices = self.goal, []
        if goal.vehicle_price and self.vehicles is not None:
            prices = [goal.vehicle_price, *astuple(self.vehicles)]
        return (goal.driven_price or 0.0, *prices) if goal.driven_price or prices else ()

    def _check_machines(self) -> None:
        if len(self.machines) > MAX_MACHINES:
            count = len(self.machines)
            raise InputError(f"{count:,} machines are more than the limit of {MAX_MACHINES:,}")
        _check_unique(self.names, "machine")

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
            check_number(what, float(flows[source, target]), zero_allowed=True)
        flows.setflags(write=False)

    def _check_references(self) -> None:
        size = len(self.machines)
        for order in (self.order, *(layout.order for layout in self.layouts)):
            if size or order:
                checked_order(order, size)
        for positions in (self.positions, *(layout.positions for layout in self.layouts)):
            positions.check(size)
        _check_unique([layout.name for layout in self.layouts], "layout")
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


def _check_unique(names: list[str], what: str) -> None:
    seen: set[str] = set()
    for name in names:
        if name_key(name) in seen:
            raise InputError(f"there is already a {what} named '{name}'")
        seen.add(name_key(name))
