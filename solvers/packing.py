"""Any problem as a packed one without rules, which is a relaxation and often just as good.

For a given order, travel is linear or concave in the gaps, so if nothing is held, all the free
track goes into one gap. That gap is one more machine, with no flows. Machines on stations are at
least the smallest gap apart, as if they were that long.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from solvers.arrays import Longs
from solvers.layout import Layout, turned_to
from solvers.numbers import SMALLEST_NUMBER, without_noise
from solvers.problem import MAX_MACHINES, Problem, allows
from solvers.rules import Rule
from solvers.track import Track


class Packing:
    """No layout of the `real` problem costs less than `unit` times the optimum of `packed`."""

    def __init__(self, real: Problem) -> None:
        self.real, placement = real, real.placement
        lengths, self.unit = placement.as_packed()
        spare = without_noise(placement.length / self.unit) - without_noise(float(lengths.sum()))
        self._needs_gap = placement.kind.closed and spare > placement.slack / self.unit
        flows = real.flows
        if self._needs_gap and real.size < MAX_MACHINES and spare >= SMALLEST_NUMBER:
            lengths, flows = np.append(lengths, float(f"{spare:.14g}")), np.pad(flows, (0, 1))
        rules = (Rule("origin", real.origin),)
        self.packed = replace(
            real, lengths=lengths, flows=flows, rules=rules, track=Track(real.track.kind)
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
        has_gap = self.packed.size > real.size
        return has_gap == self._needs_gap and layout is not None and allows(real, layout)

    def layout_of(self, order: Sequence[int]) -> Layout | None:
        """A layout on the real track that is like this packed order. It may break rules."""
        placement = self.real.placement
        layout = placement.fitted(self.after_the_gap(order))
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


def exact_packing(problem: Problem) -> Packing | None:
    """The packed problem that can stand in for this one, if this is not packed itself."""
    if not problem.placement.has_positions:
        return None
    packing = Packing(problem)
    return packing if packing.is_exact else None
