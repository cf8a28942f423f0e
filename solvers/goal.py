"""The goal: what makes one layout better than another, and which layouts it cannot tell apart."""

from functools import cached_property

from solvers.layout import Layout
from solvers.ordering import Ordering, reduce_to_ordering
from solvers.problem import Problem, has_constraints, is_packed_loop


class Travel:
    """Least loaded travel.

    A run asks its goal for all that a proof rests on: two values differ by a multiple of `step`,
    which is 0 where none is known, and a bound that is stated in steps may be off by `noise`.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def value(self, layout: Layout) -> float:
        return self.problem.placement.travel(layout, self.problem.demand)

    @cached_property
    def ordering(self) -> Ordering:
        """The goal as a linear ordering problem, which it is only on the packed one-way loop."""
        assert is_packed_loop(self.problem)
        return reduce_to_ordering(self.problem)

    @property
    def step(self) -> float:
        return self.ordering.step if is_packed_loop(self.problem) else 0.0

    @property
    def noise(self) -> float:
        return self.ordering.noise if is_packed_loop(self.problem) else 0.0

    def turned(self, layout: Layout) -> Layout:
        """With the origin at 0, where turning the loop changes neither value nor rules."""
        placement = self.problem.placement
        is_tied = any(each.ties_to_track for each in self.problem.conditions) or (
            has_constraints(self.problem) and not placement.has_origin
        )
        return layout if is_tied else placement.turned_to_zero(layout)

    def facing_the_flow(self, layout: Layout) -> Layout:
        """Of a packed row and its mirror image, the one in which most flow goes to the right."""
        placement, (sources, targets, amounts) = self.problem.placement, self.problem.demand.trips
        if placement.kind.closed or placement.has_positions or has_constraints(self.problem):
            return layout
        leftwards = amounts[layout.places[sources] > layout.places[targets]].sum()
        return placement.layout(layout.order[::-1]) if 2 * leftwards > amounts.sum() else layout
