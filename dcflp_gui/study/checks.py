"""What is known of each instance, and the test of each new row against it."""

import math
from dataclasses import replace
from typing import NamedTuple

from dcflp_gui.study.instances import Identity, Instance
from dcflp_gui.study.rows import INVALID, Row
from solvers import InputError, Status

# The solvers' own promise for a proof; sums in another order differ by far less.
TOLERANCE = 1e-9


class Figure(NamedTuple):
    value: float
    source: str

    def __str__(self) -> str:
        return f"{self.value:.15g} ({self.source})"


class Bounds:
    """The optimum lies between `bound` and `cost`."""

    def __init__(self) -> None:
        self.cost = Figure(math.inf, "")
        self.bound = Figure(-math.inf, "")

    def learn(self, cost: float | None, bound: float | None, source: str) -> None:
        if cost is not None and cost < self.cost.value:
            self.cost = Figure(cost, source)
        if bound is not None and bound > self.bound.value:
            self.bound = Figure(bound, source)


class BestKnown(dict[Identity, Bounds]):
    """It starts from the catalogue, and learns from each row that passes."""

    def __missing__(self, identity: Identity) -> Bounds:
        bounds = self[identity] = Bounds()
        if entry := identity.entry:
            optimum = entry.reference_cost if entry.reference_is_optimal else None
            bounds.learn(entry.reference_cost, optimum, "the reference")
            bounds.learn(entry.cost, entry.lower_bound, "the catalogue")
        return bounds

    def checked(self, row: Row, instance: Instance | None) -> Row:
        """The row, marked invalid if it is wrong. Its cost is recomputed if `instance` is given."""
        if row.failed:
            return row
        bounds = self[row.key.identity]
        if fault := _fault(row, bounds, instance):
            return replace(row, status=INVALID, error=fault)
        bounds.learn(row.cost, row.lower_bound, str(row.key))
        return row


def exceeds(value: float, limit: float) -> bool:
    return value > limit + TOLERANCE * abs(limit)


def _fault(row: Row, bounds: Bounds, instance: Instance | None) -> str | None:
    cost, bound = row.cost, row.lower_bound
    if cost is None or not math.isfinite(cost):
        return "there is no cost"
    if instance is not None:
        try:
            recomputed = instance.cost(row.layout)
        except InputError as error:
            return str(error)
        if not math.isclose(cost, recomputed, rel_tol=TOLERANCE):
            return f"the layout costs {recomputed:.15g}, not {cost:.15g}"
    if exceeds(bounds.bound.value, cost):
        return f"the cost {cost:.15g} is below the proven bound {bounds.bound}"
    cheapest = min(bounds.cost, Figure(cost, "its own layout"))
    if bound is not None and exceeds(bound, cheapest.value):
        return f"the bound {bound:.15g} is above the known cost {cheapest}"
    if row.status == Status.OPTIMAL and (bound is None or exceeds(cost, bound)):
        return "it is called optimal, but its bound does not reach its cost"
    return None
