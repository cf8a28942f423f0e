"""A plant and its layouts, as one immutable value."""

import hashlib
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from dcflp_gui.project.parts import (
    Layout,
    Machine,
    PlacementRule,
    Routing,
    RunRecord,
    Settings,
    Vehicles,
    check_number,
    name_key,
)
from dcflp_gui.project.wording import AS_LISTED
from solvers import InputError, Problem, Rule
from solvers.arrays import Floats
from solvers.problem import (
    LARGEST_NUMBER,
    MAX_MACHINES,
    SMALLEST_NUMBER,
    centres_along,
    checked_order,
    without_noise,
)


@dataclass(frozen=True, eq=False)
class Project:
    """Everything that the user entered. Machines are referred to by their index in `machines`.

    A change makes a new project with `dataclasses.replace`, which shares what it leaves alone.
    `direct_flows` is taken over and made read-only. `order` is the current layout; its first
    machine is the origin, and if it is left out the machines stand as listed. `baseline` names
    one of the `layouts`. `has_machine_list` is false if the order of `machines` is only that in
    which a file happened to mention them, so that it is no baseline.
    """

    machines: tuple[Machine, ...] = ()
    direct_flows: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    routings: tuple[Routing, ...] = ()
    rules: tuple[PlacementRule, ...] = ()
    order: tuple[int, ...] = ()
    layouts: tuple[Layout, ...] = ()
    baseline: str | None = None
    settings: Settings = field(default_factory=Settings)
    vehicles: Vehicles | None = None
    last_run: RunRecord | None = None
    has_machine_list: bool = True

    def __post_init__(self) -> None:
        if not self.order:
            object.__setattr__(self, "order", tuple(range(len(self.machines))))
        self._check_machines()
        self._check_flows()
        self._check_references()

    def __eq__(self, other: object) -> bool:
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
    def origin(self) -> int:
        return self.order[0]

    @cached_property
    def lengths(self) -> Floats:
        """What each machine takes of the loop: its length and the clearance."""
        lengths = np.array([machine.length for machine in self.machines], dtype=np.float64)
        lengths += self.settings.clearance
        lengths.setflags(write=False)
        return lengths

    @cached_property
    def flows(self) -> Floats:
        """The flows typed directly, and the trips of all routings."""
        if not self.routings:
            return self.direct_flows
        flows = self.direct_flows.copy()
        for routing in self.routings:
            trips = routing.trips
            for source, target in pairwise(routing.steps):
                if source != target:
                    flows[source, target] += trips
        flows.setflags(write=False)
        return flows

    @property
    def baseline_layout(self) -> Layout | None:
        """What savings are measured against: the chosen layout, or else the machine list's."""
        for layout in self.layouts:
            if layout.name == self.baseline:
                return layout
        if self.has_machine_list and self.machines:
            return Layout(AS_LISTED, tuple(range(len(self.machines))))
        return None

    @cached_property
    def stated_rules(self) -> tuple[Rule, ...]:
        """Each of `rules`, with the baseline's position where it leaves its value to that."""
        rules, baseline = tuple(entry.rule for entry in self.rules), self.baseline_layout
        if baseline is None or not any(rule.follows_baseline for rule in rules):
            return rules
        order = np.roll(baseline.order, -baseline.order.index(self.origin))
        centres = centres_along(self.lengths, order)
        return tuple(
            replace(rule, value=without_noise(float(centres[rule.machine])))
            if rule.follows_baseline
            else rule
            for rule in rules
        )

    @property
    def active_rules(self) -> tuple[Rule, ...]:
        """The stated rules that are switched on. They keep these indices in `problem()`."""
        both = zip(self.stated_rules, self.rules, strict=True)
        return tuple(rule for rule, entry in both if entry.enabled)

    def problem(self) -> Problem:
        """The snapshot that solvers work on.

        A rule may have come to point beyond a loop that has since shrunk: that is refused here.
        """
        if not self.machines:
            raise InputError("the project has no machines")
        for rule in self.active_rules:
            if rule.follows_baseline:
                raise InputError(
                    f"{self.names[rule.machine]} is to stay where the baseline has it, and there "
                    "is no baseline. Give the rule a position, or give a machine list"
                )
        origin = (Rule("origin", self.origin),) if self.origin else ()
        return Problem(self.lengths, self.flows, self.active_rules + origin)

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two projects only if a bound for the one holds for the other."""
        rules = [(rule.kind, rule.machines, rule.value) for rule in self.active_rules]
        digest = hashlib.sha256(repr((rules, self.origin) if rules else None).encode())
        for values in (self.lengths, self.flows):
            # Adding zero turns -0.0 into 0.0.
            digest.update(np.ascontiguousarray(values + 0.0, dtype="<f8").data)
        return digest.hexdigest()[:32]

    @property
    def valid_run(self) -> RunRecord | None:
        """The last optimization, unless the data has changed since."""
        run = self.last_run
        return run if run is not None and run.fingerprint == self.fingerprint else None

    def with_order(self, order: tuple[int, ...]) -> Self:
        """This loop as the current layout, in any rotation: the origin stays."""
        first = order.index(self.origin)
        return replace(self, order=order[first:] + order[:first])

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
        _check_unique([layout.name for layout in self.layouts], "layout")
        if self.baseline not in (None, *(layout.name for layout in self.layouts)):
            raise InputError(f"the baseline '{self.baseline}' is not one of the saved layouts")
        for routing in self.routings:
            if routing.steps and not 0 <= min(routing.steps) <= max(routing.steps) < size:
                raise InputError(f"the routing of {routing.product} visits an unknown machine")
        for number, entry in enumerate(self.rules, start=1):
            if entry.rule.kind == "origin":
                raise InputError(f"rule {number}: the origin is the first machine of the layout")
            if not all(0 <= machine < size for machine in entry.rule.machines):
                raise InputError(f"rule {number} names an unknown machine")


def _check_unique(names: list[str], what: str) -> None:
    seen: set[str] = set()
    for name in names:
        if name_key(name) in seen:
            raise InputError(f"there is already a {what} named '{name}'")
        seen.add(name_key(name))
