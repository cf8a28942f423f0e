"""The tie-break: of layouts with the same value and travel, take the one that is cheapest to reach.

A search for travel or the peak never looks at the baseline. Its answer may be today's layout
mirrored or turned, and a machine that sends as much as it receives can stand anywhere between its
neighbours on a one-way loop. Without a tie-break, machines would move for nothing.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from solvers.model.cells import CellPlant
from solvers.model.evaluation import evaluate
from solvers.model.layout import Layout
from solvers.model.numbers import Floats, Longs
from solvers.model.objective import objective_of
from solvers.model.placements import Placement
from solvers.model.placements.placement import touching
from solvers.model.problem import Problem, staying_layout
from solvers.result import Progress, Result

Standing = TypeVar("Standing", Progress, Result)

# Sums this close differ only by their rounding.
SAME_SUM = 1e-13
# As a share of the least move cost.
TRIFLE = 1e-3
# Sliding takes a step for each machine and anchor. A count, unlike a clock, keeps runs repeatable.
MOST_SLIDING_STEPS = 10_000
# In a hall, a turned layout seldom fits, and takes long to check.
MOST_TURNS_IN_A_HALL = 12


def move_weights(problem: Problem) -> Floats:
    """The move costs, with a trifle added so that fewer moves win at the same cost."""
    costs = problem.move_costs
    return costs + TRIFLE * costs[costs > 0].min() if costs.any() else np.ones(problem.size)


class TieBreak:
    """Keeps the `best` of the layouts that it is offered, beginning with that of a `standing`.

    The problem's goal has a baseline. With cells, that does not say where the cells stand, so they
    are taken to stand as in the layout `today`.
    """

    def __init__(
        self, problem: Problem, standing: Progress | Result, today: Layout | None = None
    ) -> None:
        assert standing.order is not None
        if standing.least_costs:
            problem = replace(problem, goal=replace(problem.goal, least_costs=standing.least_costs))
        self._problem, self._placement = problem, problem.placement
        self._objective, self._weights = objective_of(problem), move_weights(problem)
        self.best = self._first = problem.placement.layout(
            standing.order, standing.positions, standing.sides
        )
        self._baseline = Layout(self.best.order, problem.homes, problem.homes_inside)
        self._must_move = np.isnan(problem.homes)
        if isinstance(plant := problem.placement, CellPlant):
            cell_places = plant.layouts_of(today or self.best)[-1].places[plant.cell_of]
            homes = np.where(self._must_move, (today or self.best).positions, problem.homes)
            self._baseline = plant.layout(np.lexsort((homes, cell_places)))
        self._value, self._cost = standing.value or 0.0, standing.cost or 0.0
        self._moving = self._moving_of(self.best)

    @property
    def moves_machines(self) -> bool:
        """Whether the best layout so far moves a machine that could stay."""
        return self._moving[1] > int(self._must_move.sum())

    def offer(self, layout: Layout | None) -> bool:
        """Keep a layout that is allowed, no worse for the goal, and cheaper to move to."""
        if layout is None or (moving := self._moving_of(layout)) >= self._moving:
            return False
        figures = evaluate(self._problem, layout)
        if not figures.is_allowed:
            return False
        cost, value = figures.travel, figures.value
        noise = SAME_SUM * (self._value + self._objective.offset)
        if value > self._value + noise:
            return False
        if value >= self._value - noise and cost > self._cost * (1 + SAME_SUM):
            return False
        self.best, self._value, self._cost, self._moving = layout, value, cost, moving
        return True

    def turn_and_mirror(self) -> None:
        """Offer the baseline, and the best layout turned, mirrored and with its gaps moved."""
        placement = self._placement
        if isinstance(placement, CellPlant):
            self.offer(self._baseline)
            for track in range(len(placement.tracks)):
                orders = [each.order for each in placement.layouts_of(self.best)]
                orders[track] = orders[track][::-1]
                self.offer(placement.joined(orders))
            return
        self.offer(staying_layout(self._problem))
        layouts = [self.best]
        backwards = self.best.machines[::-1]
        mirrored = placement.layout(
            backwards,
            placement.length - self.best.positions[backwards],
            self.best.inside[backwards],
        )
        if evaluate(self._problem, mirrored).travel <= self._cost * (1 + SAME_SUM):
            layouts.append(mirrored)
        if placement.has_both_sides:
            layouts += [placement.layout_at(each.positions, ~each.inside) for each in layouts]
        # Shortcuts stay where they are, so turning or sliding a layout changes its ways.
        can_shift = placement.has_positions and not placement.track.shortcuts
        for layout in layouts:
            self.offer(layout)
            if can_shift and self.moves_machines:
                self._turn(layout)
            if can_shift and self.moves_machines and not placement.has_both_sides:
                loads = placement.loads(layout, self._problem.demand)
                for each in _slid(placement, layout, loads, self._baseline, self._weights):
                    self.offer(each)

    def send_machines_back(self, has_ended: Callable[[], bool]) -> None:
        """A local search, which returns one machine at a time to its position in the baseline."""
        has_gained = not self._problem.cells
        while has_gained:
            has_gained = False
            for machine in np.argsort(-self._weights, kind="stable").tolist():
                if has_ended():
                    return
                has_gained |= any(map(self.offer, self._with_machine_back(machine)))

    def applied_to(self, standing: Standing) -> Standing:
        """The standing with the best layout. A proof stays one."""
        layout = self.best
        if layout is self._first:
            return standing
        bound = standing.lower_bound
        if bound is not None:
            bound = self._value if bound == standing.value else min(bound, self._value)
        figures: dict[str, Any] = {}
        if isinstance(standing, Result):
            moved = None if standing.moved is None else self._moving[1]
            figures = {"peak_load": evaluate(self._problem, layout).peak, "moved": moved}
        return replace(
            standing,
            **self._placement.reported(layout),
            cost=self._cost,
            value=self._value,
            lower_bound=bound,
            **figures,
        )

    def _moving_of(self, layout: Layout) -> tuple[float, int]:
        has_moved = self._must_move | (self._placement.shifts(self._baseline, layout) != 0)
        return math.fsum(self._problem.move_costs[has_moved].tolist()), int(has_moved.sum())

    def _turn(self, layout: Layout) -> None:
        """Shift all machines alike, by each distance that brings one of them back."""
        shifts = self._placement.shifts(layout, self._baseline)
        shifts, weights = shifts[~np.isnan(shifts)], self._weights[~np.isnan(shifts)]
        ranking = np.argsort(-_weight_of_equals(shifts, weights, self._placement))
        for shift in shifts[ranking[: MOST_TURNS_IN_A_HALL if self._problem.hall else None]]:
            if self.offer(self._placement.turned_by(layout, float(shift))):
                return

    def _with_machine_back(self, machine: int) -> Iterator[Layout]:
        """It changes places with the machine that stands there, or goes there alone."""
        placement, layout = self._placement, self.best
        baseline, everyone = self._baseline, np.full(placement.size, machine)
        inside = baseline.inside[everyone] if placement.has_both_sides else layout.inside
        offsets = placement.shifts(
            layout, Layout(layout.order, baseline.positions[everyone], inside)
        )
        if self._must_move[machine] or not offsets[machine]:
            return
        other = int(np.nan_to_num(np.abs(offsets), nan=np.inf).argmin())
        if placement.has_positions or placement.has_both_sides:
            for model, source in ((layout, other), (layout, machine), (baseline, other)):
                positions, inside = layout.positions.copy(), layout.inside.copy()
                positions[[other, machine]] = model.positions[source], baseline.positions[machine]
                inside[[other, machine]] = model.inside[source], baseline.inside[machine]
                if not np.isnan(positions).any():
                    yield placement.layout_at(
                        positions, inside if placement.has_both_sides else None
                    )
        else:
            order, places = list(layout.order), layout.places
            order[places[machine]], order[places[other]] = other, machine
            yield placement.layout(order)
            order = [each for each in layout.order if each != machine]
            order.insert(places[other], machine)
            yield placement.layout(order)


def _weight_of_equals(shifts: Floats, weights: Floats, placement: Placement) -> Floats:
    """For each machine, the weight of all machines that have the same shift."""
    ranking = np.argsort(shifts)
    groups = np.empty(len(shifts), dtype=np.int64)
    groups[ranking] = np.cumsum(np.diff(shifts[ranking], prepend=-np.inf) > placement.slack)
    return np.bincount(groups, weights)[groups].astype(np.float64)


def _slid(
    placement: Placement, layout: Layout, loads: Floats, baseline: Layout, weights: Floats
) -> Iterator[Layout]:
    """The same order, with the free track shared out so that much weight stays where it is.

    Free track costs the same on all stretches of least load. The machines between two of those
    form a rigid chain. Measured from where it would stand with those stretches closed, each chain's
    offset is at least that of the one before it, and at most the free length. So the machines that
    stay are a heaviest non-decreasing subsequence of the offsets that the baseline asks for.
    """
    size, closed, slack = placement.size, placement.kind.closed, placement.slack
    lengths, unit = placement.as_packed()
    is_elastic = loads <= loads.min() + SAME_SUM * loads.max()
    least = np.where(
        is_elastic, touching(lengths[layout.machines]) * unit, placement.stretches(layout)
    )
    anchors = np.argsort(-weights[layout.machines], kind="stable")
    anchors = anchors[~np.isnan(baseline.positions[layout.machines[anchors]])]
    for anchor in anchors[: MOST_SLIDING_STEPS // size + 1].tolist() if closed else [0]:
        machines, steps = np.roll(layout.machines, -anchor), np.roll(least, -anchor)
        chains = np.append(0, np.cumsum(np.roll(is_elastic, -anchor)[:-1]))
        tight = np.append(0.0, np.cumsum(steps[:-1]))
        if closed:
            tight += baseline.positions[machines[0]]
            free = placement.length - steps.sum()
            wanted = (baseline.positions[machines] - tight + slack) % placement.length - slack
        else:
            ends = (0.0, 0.0) if placement.track.stations else lengths[machines[[0, -1]]] / 2
            tight += ends[0]
            free = placement.length - ends[1] - tight[-1]
            wanted = baseline.positions[machines] - tight
        is_possible = (wanted >= -slack) & (wanted <= free + slack)
        # On a loop, the anchor's chain is cut in two, and both ends stay with the anchor.
        is_tail = (chains == chains[-1]) & (closed and not is_elastic[anchor - 1])
        if closed:
            is_possible &= np.where(
                chains == 0, wanted <= slack, ~is_tail | (wanted >= free - slack)
            )
        gains = np.where(is_possible, weights[machines], -np.inf)
        offsets = _heaviest_offsets(chains, wanted, gains, slack)
        yield placement.layout(machines, tight + np.where(is_tail, free, offsets))


def _heaviest_offsets(chains: Longs, wanted: Floats, gains: Floats, slack: float) -> Floats:
    """Offsets that are equal within a chain and never fall, and meet the most of what is wanted."""
    totals, previous = gains.copy(), np.full(len(gains), -1)
    for place in np.flatnonzero(gains >= 0)[1:].tolist():
        rises = wanted[place] - wanted[:place]
        may_precede = (rises >= -slack) & ((chains[:place] < chains[place]) | (rises <= slack))
        before = np.where(may_precede, totals[:place], -np.inf)
        if before.max() >= 0:
            previous[place] = before.argmax()
            totals[place] += before.max()
    offsets, place = np.zeros(len(gains)), int(totals.argmax()) if totals.max() >= 0 else -1
    while place >= 0:
        offsets[chains == chains[place]] = wanted[place]
        place = previous[place]
    rising: Floats = np.maximum.accumulate(offsets)
    return rising
