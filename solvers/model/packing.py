"""Any problem as a packed one without rules, which is a relaxation and often just as good.

For a given order, travel is linear or concave in the gaps, so if nothing is held, all the free
track goes into one gap. That gap is one more machine, with no flows. Machines on stations are at
least the smallest gap apart, as if they were that long.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from solvers.model.demand import Demand
from solvers.model.goal import Goal
from solvers.model.layout import Layout, turned_to
from solvers.model.numbers import SMALLEST_NUMBER, Floats, Longs, without_noise
from solvers.model.placements import Placement
from solvers.model.problem import LEAST_TRAVEL, MAX_MACHINES, Problem, has_constraints, is_classical
from solvers.model.rules import Rule, broken_conditions
from solvers.model.track import Track


class Packing:
    """No layout of the `real` problem travels less than `unit` times the least of `packed`.

    That is so between centres along the main track, if the real problem `is_single_file`.
    `packed` has this `goal`, which must be one that `survives_packing`.
    """

    def __init__(self, real: Problem, goal: Goal = LEAST_TRAVEL) -> None:
        self.real, placement = real, real.placement
        lengths, self.unit = placement.as_packed()
        # What a value of the goal must be multiplied by.
        self.scale = self.unit if goal.name == "travel" else 1.0
        spare = without_noise(placement.length / self.unit) - without_noise(float(lengths.sum()))
        self._needs_gap = placement.kind.closed and spare > placement.slack / self.unit
        kind = real.track.kind
        # Where no load can gain by crossing the gap, a two-way loop is a row.
        longest_way = float(lengths.sum() - np.sort(lengths)[:2].sum() / 2)
        if self._needs_gap and placement.kind.two_way and 2 * longest_way <= lengths.sum() + spare:
            self._needs_gap, kind = False, "row"
        if self._needs_gap and real.size < MAX_MACHINES and spare >= SMALLEST_NUMBER:
            lengths = np.append(lengths, float(f"{spare:.14g}"))
        size, keeps_demands = len(lengths), bool(real.demands) and goal.counts_peak
        self.packed = Problem(
            lengths,
            None if keeps_demands else np.pad(real.flows, (0, size - real.size)),
            [Rule("origin", real.origin)],
            Track(kind),
            replace(goal, baseline=None, move_costs=None),
            [
                Demand.of_trips(size, each.trips, each.weight)
                for each in real.demands
                if keeps_demands
            ],
        )

    @cached_property
    def is_exact(self) -> bool:
        """Whether each packed order stands for a layout that is allowed and costs the same."""
        real, placement = self.real, self.real.placement
        both = zip(real.rules, real.conditions, strict=True)
        held = [condition for rule, condition in both if rule.kind != "origin"]
        # A loop that is alike all round can be turned to suit one rule about a spot.
        can_obey = not held or (
            len(held) == 1 and held[0].ties_to_track and placement.is_alike_all_round
        )
        if not (can_obey and placement.takes_any_order):
            return False
        layout = self.layout_of(range(self.packed.size))
        if layout is None or (self.packed.size > real.size) != self._needs_gap:
            return False
        return not (broken_conditions(real.conditions, layout) or placement.misfits(layout))

    def layout_of(self, order: Sequence[int]) -> Layout | None:
        """A layout on the real track that is like this packed order. It may break rules."""
        placement = self.real.placement
        machines = self.after_the_gap(order)
        if placement.has_both_sides and not placement.misfits(
            both := lined_up(placement, machines)
        ):
            return both
        layout = placement.fitted(machines)
        tied = next((each for each in self.real.conditions if each.ties_to_track), None)
        if layout is None or tied is None or not placement.is_alike_all_round:
            return layout
        first, last = tied.range.ends
        middle = (first + last + tied.range.lap * tied.range.outside) / 2
        return placement.turned_by(layout, middle - layout.positions[tied.machine])

    def after_the_gap(self, order: Sequence[int]) -> Longs:
        """The real machines of a packed order, from the end of its gap."""
        if self.packed.size == self.real.size:
            return np.array(order, dtype=np.int64)
        return turned_to(order, self.real.size)[1:]

    def order_of(self, layout: Layout) -> tuple[int, ...]:
        """The packed order that has its gap where this layout has its largest."""
        if self.packed.size == self.real.size:
            return layout.order
        along = self.packed.lengths[layout.machines] * self.unit
        gaps = self.real.placement.stretches(layout) - (along + np.roll(along, -1)) / 2
        place = int(gaps.argmax()) + 1
        return (*layout.order[:place], self.real.size, *layout.order[place:])


def lined_up(placement: Placement, order: Longs) -> Layout:
    """The machines one after the other. With both sides in use, each joins the shorter side."""
    if not placement.has_both_sides:
        return placement.layout(order)
    inside, lead = [], 0.0
    for length in placement.as_packed()[0][order].tolist():
        inside.append(lead > 0)
        lead += -length if lead > 0 else length
    return placement.layout(order, None, np.array(inside))


def travel_of_orders(packed: Problem, orders: Longs) -> Floats:
    """One for each row of `orders`. These are differences of positions, so digits can be lost."""
    along = packed.lengths[orders]
    positions = np.empty(orders.shape[::-1])
    np.put_along_axis(positions.T, orders, np.cumsum(along, axis=1) - along / 2, axis=1)
    sources, targets, amounts = packed.demand.trips
    offsets = positions[targets] - positions[sources]
    travel: Floats = np.einsum(
        "i,ij->j", amounts, packed.placement.kind.distance(offsets, packed.loop_length)
    )
    return travel


def survives_packing(problem: Problem) -> bool:
    """Whether the goal gains nothing from more gaps than one.

    Moves and regret do. So do the loads of a two-way loop; on other tracks they follow the order.
    """
    goal, kind = problem.goal, problem.placement.kind
    is_two_way_peak = goal.counts_peak and kind.closed and kind.two_way
    return not (goal.counts_moves or goal.name == "regret" or is_two_way_peak)


def exact_packing(problem: Problem) -> Packing | None:
    """The packed problem that can stand in for this one, if this is not packed itself."""
    if not (
        problem.placement.has_positions and is_classical(problem) and survives_packing(problem)
    ):
        return None
    packing = Packing(problem, problem.goal)
    return packing if packing.is_exact else None


def guide_of(problem: Problem) -> tuple[Packing, Problem]:
    """A packing, and a problem that a tuned method takes and whose good orders are good for it.

    In single file its bounds hold too; one on the travel, between centres along the main track.
    """
    goal, kind = problem.goal, problem.placement.kind
    is_two_way_loop = kind.closed and kind.two_way
    is_relaxed = problem.placement.has_positions or has_constraints(problem) or goal.has_limits
    keeps_peak = goal.name == "peak" and is_relaxed
    keeps_peak &= not (is_two_way_loop or problem.placement.has_own_ways)
    packing = Packing(problem, Goal("peak" if keeps_peak else "travel"))
    return packing, packing.packed
