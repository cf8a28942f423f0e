"""An instance of the layout problem."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers.errors import InputError
from solvers.model.cells import Cell, CellPlant, checked_cells
from solvers.model.demand import MAX_DEMANDS, Demand, mean_flows, shares_of
from solvers.model.goal import Goal
from solvers.model.hall import Hall
from solvers.model.layout import Layout, checked_sides
from solvers.model.numbers import Flags, Floats, as_floats, check_range, frozen
from solvers.model.placements import Placement, placement_on
from solvers.model.placements.placement import BY_INDEX, Naming
from solvers.model.room import Room, has_room_of_its_own
from solvers.model.rules import Condition, Rule, broken_conditions
from solvers.model.track import Track

MAX_MACHINES = 2000
PACKED_LOOP = Track()
LEAST_TRAVEL = Goal()


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Problem:
    """Machines of the given `lengths` on a `track`; ``flows[i][j]`` goes from i to j.

    The data is checked and copied, and the diagonal of `flows` is ignored. An order lists
    machine indices clockwise, or from the left. The origin is machine 0 unless one of the `rules`
    names another. Several `demands` are given in place of `flows`, which are then their weighted
    mean. With `cells`, `track` is the main track, and an order runs through the cells in turn.
    `sides` has the side of each machine where a layout names none; by default all are outside. A
    project that is drawn on a floor gives its problem a `hall`, in which every layout must fit.
    Loads reach a machine at its offset in `infeeds` from its centre, and leave it at that in
    `outfeeds`; offsets count towards rising positions, and are 0 by default.
    `dataclasses.replace` gives a problem that differs in some of these.
    """

    lengths: Floats
    flows: Floats
    rules: tuple[Rule, ...]
    track: Track
    goal: Goal
    demands: tuple[Demand, ...]
    cells: tuple[Cell, ...]
    sides: tuple[str, ...] | None
    hall: Hall | None
    infeeds: Floats | None
    outfeeds: Floats | None

    def __init__(
        self,
        lengths: ArrayLike,
        flows: ArrayLike | None = None,
        rules: Iterable[Rule] = (),
        track: Track = PACKED_LOOP,
        goal: Goal = LEAST_TRAVEL,
        demands: Iterable[Demand] = (),
        cells: Iterable[Cell] = (),
        sides: Iterable[str] | None = None,
        hall: Hall | None = None,
        infeeds: ArrayLike | None = None,
        outfeeds: ArrayLike | None = None,
    ) -> None:
        for name, part, kind in (("track", track, Track), ("goal", goal, Goal)):
            if not isinstance(part, kind):
                raise InputError(f"{name} must be a {kind.__name__}, not {type(part).__name__}")
            object.__setattr__(self, name, part)
        object.__setattr__(self, "lengths", _checked_lengths(lengths))
        object.__setattr__(self, "demands", _checked_demands(demands, self.size))
        object.__setattr__(self, "flows", _checked_flows(flows, self.demands, self.size))
        goal.check_for(self.size)
        object.__setattr__(self, "cells", checked_cells(cells, self.lengths, track, goal))
        object.__setattr__(self, "sides", None if sides is None else tuple(sides))
        object.__setattr__(self, "hall", hall)
        for name, offsets in (("infeeds", infeeds), ("outfeeds", outfeeds)):
            object.__setattr__(self, name, _checked_offsets(name, offsets, self.lengths))
        placement = self._placement(0)
        object.__setattr__(self, "rules", _checked_rules(rules, placement))
        if lack := placement.lack_of_room():
            raise InputError(lack)

    @classmethod
    def unchecked(cls, placement: Placement, **known: Any) -> "Problem":
        """Internal: a problem to `evaluate` layouts with, also where it could not be solved.

        Nothing is checked or copied. `known` has the other fields, and any cached properties.
        """
        problem = cls.__new__(cls)
        cells = placement.cells if isinstance(placement, CellPlant) else ()
        own = {"lengths": placement.lengths, "track": placement.track, "cells": cells}
        vars(problem).update(
            dict.fromkeys(("sides", "hall", "infeeds", "outfeeds")) | own | known,
            placement=placement,
        )
        return problem

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, tuple(getattr(self, field.name) for field in fields(self))

    def __repr__(self) -> str:
        return f"<Problem of {self.size} machines and {len(self.rules)} rules>"

    @property
    def size(self) -> int:
        """The number of machines."""
        return len(self.lengths)

    @property
    def loop_length(self) -> float:
        """The length of the track, of whatever kind."""
        return self.placement.length

    @property
    def origin(self) -> int:
        """The machine that a loop's places count from: that of the rule `origin`, or the first."""
        return next((rule.machine for rule in self.rules if rule.kind == "origin"), 0)

    @cached_property
    def placement(self) -> Placement:
        """Internal: these machines on this track."""
        return self._placement(self.origin)

    @cached_property
    def room(self) -> Room:
        """Internal: where each machine may stand, on the track and in the hall."""
        return Room(self.placement, self.hall)

    @cached_property
    def demand(self) -> Demand:
        """Internal: `flows` in the forms that the solvers need."""
        return Demand(self.flows)

    @property
    def each_demand(self) -> tuple[Demand, ...]:
        """Internal: `demands`, or else the one."""
        return self.demands or (self.demand,)

    @property
    def shares(self) -> Floats:
        """Internal: what each demand counts in the mean."""
        return shares_of(self.each_demand)

    @cached_property
    def stated_move_costs(self) -> Floats:
        """Internal: one for each machine, and NaN where it is not known."""
        return np.broadcast_to(np.array(self.goal.move_costs, dtype=np.float64), self.size)

    @cached_property
    def move_costs(self) -> Floats:
        """Internal: the same, with 0 where it is not known."""
        return frozen(np.nan_to_num(self.stated_move_costs))

    @cached_property
    def baseline(self) -> Layout | None:
        """Internal: the goal's, with NaN for None. It need not be a layout on this track."""
        if self.goal.baseline is None:
            return None
        positions = np.array(self.goal.baseline, dtype=np.float64)
        sides = self.goal.baseline_sides
        inside = self.placement.inside if sides is None else checked_sides(sides, self.size)
        return Layout(tuple(np.lexsort((inside, positions)).tolist()), positions, inside)

    @cached_property
    def homes(self) -> Floats:
        """Internal: the position at which each machine has not moved, or NaN if there is none."""
        if (baseline := self.baseline) is None:
            return np.full(self.size, np.nan)
        can_stay = self.placement.has_both_sides | (baseline.inside == self.placement.inside)
        return np.where(can_stay, baseline.positions, np.nan)

    @property
    def homes_inside(self) -> Flags:
        """Internal: the side on which each machine has not moved."""
        has_own = self.baseline is not None and self.placement.has_both_sides
        return self.baseline.inside if self.baseline and has_own else self.placement.inside

    @cached_property
    def naming(self) -> Naming:
        """Internal: how messages speak of the machines."""
        return BY_INDEX

    @cached_property
    def conditions(self) -> tuple[Condition, ...]:
        """Internal: what each of the rules asks."""
        return tuple(rule.condition(self.placement) for rule in self.rules)

    def cost(
        self, order: ArrayLike, positions: ArrayLike | None = None, sides: ArrayLike | None = None
    ) -> float:
        """The sum of each flow times the distance that it rides, from outfeed to infeed.

        On free track and stations, `positions` has one for each machine of `order`. Without them,
        the machines stand one after the other from position 0. `sides` has one for each too.
        """
        return self.placement.travel(self.placement.layout(order, positions, sides), self.demand)

    def broken_rules(
        self, order: ArrayLike, positions: ArrayLike | None = None, sides: ArrayLike | None = None
    ) -> tuple[int, ...]:
        """The indices of the rules that this layout does not obey."""
        return broken_conditions(self.conditions, self.placement.layout(order, positions, sides))

    def _placement(self, origin: int) -> Placement:
        inside = None if self.sides is None else checked_sides(self.sides, self.size)
        rows = (self.infeeds, self.outfeeds)
        feeds = np.array([np.zeros(self.size) if row is None else row for row in rows])
        if self.cells:
            return CellPlant(self.track, self.lengths, origin, self.cells, inside, feeds)
        return placement_on(self.track, self.lengths, origin, inside, feeds)


def with_fallback(problem: Problem) -> Problem:
    """The problem with the fallback of its goal, if that has one."""
    return replace(problem, goal=problem.goal.fallback) if problem.goal.fallback else problem


def baseline_layout(problem: Problem) -> Layout | None:
    """The goal's baseline, if it has one whose positions are a layout on this track."""
    if problem.baseline is None or np.isnan(problem.homes).any():
        return None
    layout = problem.placement.layout_at(problem.homes, problem.homes_inside)
    return None if problem.placement.shifts(problem.baseline, layout).any() else layout


def staying_layout(problem: Problem) -> Layout | None:
    """The baseline as a start for a search. Machines that have no position in it fill its gaps."""
    baseline, placement = problem.baseline, problem.placement
    if baseline is None or problem.cells or not np.isnan(problem.homes).any():
        return baseline_layout(problem)
    if not placement.has_positions:
        track = replace(problem.track, length=placement.length)
        placement = placement_on(track, problem.lengths, problem.origin)
    longest_first = np.lexsort((-problem.lengths, problem.homes)).tolist()
    completed = placement.completed(longest_first, problem.homes, problem.homes_inside)
    return problem.placement.layout_at(completed.positions, completed.inside)


def is_single_file(problem: Problem) -> bool:
    """Whether the machines stand one behind the other, each with its own length of the track.

    In a hall, that is not so if two of them stand closer today, since both may stay.
    """
    placement, today = problem.placement, problem.hall and problem.hall.today
    if placement.has_both_sides or not today:
        return not placement.has_both_sides
    staying = np.flatnonzero(~np.isnan(today.layout.positions))
    alone = placement_on(problem.track, problem.lengths[staying])
    misfits = alone.misfits(alone.layout_at(today.layout.positions[staying]))
    return not any(len(each.machines) > 1 for each in misfits)


def has_constraints(problem: Problem) -> bool:
    """Whether any rule can exclude a layout. Naming the origin excludes none."""
    return any(rule.kind != "origin" for rule in problem.rules)


def is_classical(problem: Problem) -> bool:
    """Whether the tuned and the enumerating engines describe this problem.

    They take machines that need only their length of one track, and loads that ride along it from
    centre to centre.
    """
    placement = problem.placement
    return not (placement.has_own_ways or has_room_of_its_own(placement, problem.hall))


def is_packed_loop(problem: Problem) -> bool:
    """Whether travel, loads and positions are linear in which machine stands before which."""
    return problem.track == PACKED_LOOP and not (problem.cells or problem.placement.has_feed_points)


def is_ordering_problem(problem: Problem) -> bool:
    """Whether this is a linear ordering problem, which the methods of the thesis take."""
    return is_packed_loop(problem) and problem.goal.is_plain


def _checked_lengths(lengths: ArrayLike) -> Floats:
    values = as_floats(lengths, "lengths")
    if values.ndim != 1 or not len(values):
        raise InputError("lengths must be a flat list with at least one machine")
    if len(values) > MAX_MACHINES:
        raise InputError(f"{len(values):,} machines are more than the limit of {MAX_MACHINES:,}")
    check_range(values, "lengths", zero_allowed=False)
    return frozen(values)


def _checked_offsets(name: str, given: ArrayLike | None, lengths: Floats) -> Floats | None:
    if given is None:
        return None
    offsets = as_floats(given, name)
    if offsets.shape != lengths.shape:
        raise InputError(f"{name} must be a list of {len(lengths)}, one for each machine")
    for machine in np.flatnonzero(~(np.abs(offsets) <= lengths / 2))[:1]:
        reach = f"its machine reaches only {lengths[machine] / 2:g} either way from its centre"
        raise InputError(f"{name}[{machine}] is {offsets[machine]:g}, and {reach}")
    return frozen(offsets) if offsets.any() else None


def _checked_demands(demands: Iterable[Demand], size: int) -> tuple[Demand, ...]:
    checked = tuple(demands) if isinstance(demands, Iterable) else (demands,)
    if len(checked) > MAX_DEMANDS:
        raise InputError(f"{len(checked):,} demands are more than the limit of {MAX_DEMANDS}")
    for index, demand in enumerate(checked):
        if not isinstance(demand, Demand):
            raise InputError(f"demands[{index}] is not a Demand")
        if demand.size != size:
            raise InputError(f"demands[{index}] has {demand.size} machines, and lengths has {size}")
    return checked


def _checked_flows(flows: ArrayLike | None, demands: tuple[Demand, ...], size: int) -> Floats:
    if demands:
        mean = mean_flows(demands)
        if flows is not None and not np.array_equal(flows, mean):
            raise InputError("give flows or demands: with demands, the flows are their mean")
        return frozen(mean)
    if flows is None:
        raise InputError("a problem needs flows, or demands")
    values = as_floats(flows, "flows")
    if values.shape != (size, size):
        raise InputError(f"flows must be {size} x {size} like the lengths, not {values.shape}")
    np.fill_diagonal(values, 0.0)
    check_range(values, "flows", zero_allowed=True)
    return frozen(values)


def _checked_rules(rules: Iterable[Rule], placement: Placement) -> tuple[Rule, ...]:
    if not isinstance(rules, Iterable):
        raise InputError("rules must be a list of Rule objects")
    checked = tuple(rules)
    has_origin = False
    for index, rule in enumerate(checked):
        if not isinstance(rule, Rule):
            raise InputError(f"rules[{index}] is not a Rule")
        if rule.kind == "origin" and has_origin:
            raise InputError(f"rules[{index}]: a loop has one origin, and it is already named")
        if rule.follows_baseline:
            raise InputError(f"rules[{index}]: '{rule.kind}' needs a value, with no baseline")
        has_origin |= rule.kind == "origin"
        try:
            rule.check_on(placement)
        except InputError as error:
            raise InputError(f"rules[{index}]: {error}") from None
    return checked
