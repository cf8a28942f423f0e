"""An instance of the layout problem."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Floats
from solvers.conditions import Condition, broken_conditions
from solvers.demand import Demand
from solvers.errors import InputError
from solvers.layout import Layout
from solvers.numbers import as_floats, check_range, frozen
from solvers.placements import Placement, placement_on
from solvers.rules import Rule
from solvers.track import Track

MAX_MACHINES = 2000
PACKED_LOOP = Track()


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Problem:
    """Machines of the given `lengths` on a `track`; ``flows[i][j]`` goes from i to j.

    The data is checked and copied, and the diagonal of `flows` is ignored. An order lists
    machine indices clockwise, or from the left. The origin is machine 0 unless one of the `rules`
    names another. `dataclasses.replace` gives a problem that differs in some of these.
    """

    lengths: Floats
    flows: Floats
    rules: tuple[Rule, ...]
    track: Track

    def __init__(
        self,
        lengths: ArrayLike,
        flows: ArrayLike,
        rules: Iterable[Rule] = (),
        track: Track = PACKED_LOOP,
    ) -> None:
        if not isinstance(track, Track):
            raise InputError(f"track must be a Track, not {type(track).__name__}")
        object.__setattr__(self, "lengths", _checked_lengths(lengths))
        object.__setattr__(self, "flows", _checked_flows(flows, self.size))
        object.__setattr__(self, "track", track)
        placement = placement_on(track, self.lengths)
        object.__setattr__(self, "rules", _checked_rules(rules, placement))
        if lack := placement.lack_of_room():
            raise InputError(lack)

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, tuple(getattr(self, field.name) for field in fields(self))

    def __repr__(self) -> str:
        return f"<Problem of {self.size} machines and {len(self.rules)} rules>"

    @property
    def size(self) -> int:
        return len(self.lengths)

    @property
    def loop_length(self) -> float:
        """The length of the track, of whatever kind."""
        return self.placement.length

    @property
    def origin(self) -> int:
        return next((rule.machine for rule in self.rules if rule.kind == "origin"), 0)

    @cached_property
    def placement(self) -> Placement:
        """Internal: these machines on this track."""
        return placement_on(self.track, self.lengths, self.origin)

    @cached_property
    def demand(self) -> Demand:
        """Internal: the flows in the forms that the solvers need."""
        return Demand(self.flows)

    @cached_property
    def conditions(self) -> tuple[Condition, ...]:
        """Internal: what each of the rules asks."""
        return tuple(rule.condition(self.placement) for rule in self.rules)

    def cost(self, order: ArrayLike, positions: ArrayLike | None = None) -> float:
        """The sum of each flow times the distance that it rides between its two centres.

        On free track and stations, `positions` has one for each machine of `order`. Without them,
        the machines stand one after the other from position 0.
        """
        return self.placement.travel(self.placement.layout(order, positions), self.demand)

    def broken_rules(self, order: ArrayLike, positions: ArrayLike | None = None) -> tuple[int, ...]:
        """The indices of the rules that this layout does not obey."""
        return broken_conditions(self.conditions, self.placement.layout(order, positions))


def allows(problem: Problem, layout: Layout) -> bool:
    """Whether the layout fits the track and obeys the rules."""
    return not (broken_conditions(problem.conditions, layout) or problem.placement.misfits(layout))


def has_constraints(problem: Problem) -> bool:
    """Whether any rule can exclude a layout. Naming the origin excludes none."""
    return any(rule.kind != "origin" for rule in problem.rules)


def is_packed_loop(problem: Problem) -> bool:
    """Whether this is a linear ordering problem, which the tuned methods take."""
    return problem.track == PACKED_LOOP


def _checked_lengths(lengths: ArrayLike) -> Floats:
    values = as_floats(lengths, "lengths")
    if values.ndim != 1 or not len(values):
        raise InputError("lengths must be a flat list with at least one machine")
    if len(values) > MAX_MACHINES:
        raise InputError(f"{len(values):,} machines are more than the limit of {MAX_MACHINES:,}")
    check_range(values, "lengths", zero_allowed=False)
    return frozen(values)


def _checked_flows(flows: ArrayLike, size: int) -> Floats:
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
