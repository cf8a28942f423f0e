"""Rearranging a loop by hand: moving machines as a block, with the cost of every place for it."""

from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np

from dcflp_gui.project.figures import broken_rules, loaded_travel
from dcflp_gui.project.project import Project
from solvers import Rule
from solvers.arrays import Floats, Longs

# Changes of cost below this share of the largest possible cost are rounding.
NOISE = 1e-13


def swapped(order: Sequence[int], first: int, second: int) -> tuple[int, ...]:
    partner = {first: second, second: first}
    return tuple(partner.get(machine, machine) for machine in order)


def in_loop_order(order: Sequence[int], machines: Collection[int]) -> list[int]:
    """Clockwise from the end of the longest gap between them, so that neighbours stay so."""
    chosen = set(machines)
    places = [place for place, machine in enumerate(order) if machine in chosen]
    gaps = [(place - places[rank - 1]) % len(order) for rank, place in enumerate(places)]
    first = gaps.index(max(gaps))
    return [order[place] for place in places[first:] + places[:first]]


class BlockMove:
    """Some machines, but not all, lifted out of `order`, which starts at the origin.

    In slot k the block follows ``rest[k]``. `home` is the slot at which `held`, one of the block,
    stands now. ``rest[0]`` is the origin or, if that is in the block, a machine far from it.
    """

    def __init__(
        self, project: Project, order: Sequence[int], machines: Collection[int], held: int
    ) -> None:
        self.project, self.before, self.held = project, tuple(order), held
        self.block = in_loop_order(order, machines)
        lifted, place = set(machines), order.index(held)
        onwards = [each for each in (*order[place:], *order[:place]) if each not in lifted]
        first = len(onwards) // 2 if order[0] in lifted else onwards.index(order[0])
        self.rest = onwards[first:] + onwards[:first]
        self.home = len(onwards) - 1 - first

    def order_at(self, slot: int) -> tuple[int, ...]:
        """The whole loop, from the origin."""
        order = (*self.rest[: slot + 1], *self.block, *self.rest[slot + 1 :])
        first = order.index(self.before[0])
        return order[first:] + order[:first]

    @cached_property
    def cost_before(self) -> float:
        return self._cost_of(self.before)

    @cached_property
    def changes(self) -> Floats:
        """For each slot, what the loaded travel gains or loses."""
        flows, lengths = self.project.flows, self.project.lengths
        block, rest = np.array(self.block), np.array(self.rest)
        surplus = flows.sum(axis=0) - flows.sum(axis=1)
        # When the block passes a machine, each of the two shifts by the other's length, which
        # lengthens the trips that end there and shortens those that start. Trips between the two
        # gain or lose a whole lap.
        between = flows[block].sum(axis=0)[rest] - flows[:, block].sum(axis=1)[rest]
        passing = lengths[rest] * surplus[block].sum() - lengths[block].sum() * surplus[rest]
        changes: Floats = np.cumsum(passing + lengths.sum() * between)
        changes -= changes[self.home]
        gathered = self.order_at(self.home)
        if gathered != self.before:
            changes += self._cost_of(gathered) - self.cost_before
        changes[np.abs(changes) <= NOISE * lengths.sum() * flows.sum()] = 0.0
        return changes

    @cached_property
    def best_slot(self) -> int:
        """The cheapest slot that obeys the rules, or failing that breaks none that holds now."""
        slots = np.arange(len(self.rest))
        ranking: list[int] = np.lexsort((slots != self.home, self.changes)).tolist()
        broken = broken_rules(self.project, self.project.placement.layout(self.before))
        entries, stated = enumerate(self.project.rules), self.project.stated_rules
        holding = [stated[row] for row, entry in entries if entry.enabled and row not in broken]
        for rules in (self.project.active_rules, holding):
            for slot in ranking:
                if self._obeys(slot, rules):
                    return slot
        return ranking[0]

    @cached_property
    def _gathered(self) -> Longs:
        return np.array(self.rest + self.block, dtype=np.int64)

    def _obeys(self, slot: int, rules: Sequence[Rule]) -> bool:
        # In arrays, and giving up at the first broken rule: this may run for each of 2,000 slots.
        head, tail, block = np.split(self._gathered, [slot + 1, len(self.rest)])
        placement = self.project.placement
        layout = placement.layout(np.concatenate([head, block, tail]))
        return all(rule.condition(placement).holds(layout) for rule in rules)

    def _cost_of(self, order: Sequence[int]) -> float:
        return loaded_travel(self.project, self.project.placement.layout(order))
