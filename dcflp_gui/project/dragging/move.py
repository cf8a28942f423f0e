"""What all ways of moving machines share: slots to drop them in, and the search for the best."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from dcflp_gui.project.project import Project
from solvers.model.layout import Layout
from solvers.model.numbers import Flags, Floats, Longs
from solvers.model.room import NOWHERE

# Figures that differ by less than this share of their size differ by rounding.
NOISE = 1e-12

# Pricing one layout takes work in the square of its size. The search may do this much, which is
# about half a second, and enough for all slots of 200 machines.
SEARCH_WORK = 2e7
FEWEST_PRICED = 4


def difference(after: float, before: float) -> float:
    """The change from `before` to `after`, or zero if that is only rounding."""
    return 0.0 if math.isclose(after, before, rel_tol=NOISE) else after - before


class Rating(NamedTuple):
    """How good a layout is. Less is better, and a figure counts only if those before tie."""

    beyond_limits: float
    value: float
    travel: float

    def beats(self, other: "Rating") -> bool:
        return next(filter(None, map(difference, self, other)), 0.0) < 0


def rating(project: Project, layout: Layout) -> Rating:
    """Rate a layout by the project's goal and limits."""
    return Rating(*project.evaluate(layout).rank)


def in_track_order(project: Project, machines: Collection[int]) -> list[int]:
    """Sort machines along the track; on a loop, from the end of the longest gap between them."""
    order, chosen = project.order, set(machines)
    places = [place for place, machine in enumerate(order) if machine in chosen]
    gaps = [(place - places[rank - 1]) % len(order) for rank, place in enumerate(places)]
    first = gaps.index(max(gaps)) if project.placement.kind.closed else 0
    return [order[place] for place in places[first:] + places[:first]]


def swapped_sides(project: Project, first: int, second: int) -> Flags:
    """The sides after two machines have changed places. In single file, each keeps its own."""
    inside = project.layout.inside.copy()
    if project.placement.has_both_sides:
        inside[[first, second]] = inside[[second, first]]
    return inside


@dataclass(frozen=True, eq=False)
class Drop:
    """What comes of letting go. `slot` is None between slots.

    A packed loop would seem to spin when its origin moves, so it is shown `turned` by a length.
    """

    layout: Layout
    slot: int | None
    turned: float = 0.0


class Move(ABC):
    """The machines of `block`, lifted out of the project's layout.

    For each slot, `spots` has the position at which `held` is then shown, and `inside` its side.
    The slots of a side come in the order of the track. `home` is the one in which it stands now.
    """

    # Whether the machines can also stand between the slots.
    is_stepless: ClassVar[bool] = False
    spots: Floats
    inside: Flags
    home: int

    def __init__(self, project: Project, machines: Collection[int], held: int) -> None:
        self.project, self.placement, self.before = project, project.placement, project.layout
        self.block, self.held = in_track_order(project, machines), held
        self.is_lifted = np.isin(np.arange(self.placement.size), self.block)
        self.own_side = bool(self.before.inside[held])
        self.sides = (False, True) if self.placement.has_both_sides else (self.own_side,)
        self.best: int | None = None
        self.has_priced_all = True

    @abstractmethod
    def drop(self, slot: int) -> Drop:
        """The layout with the machines dropped in this slot."""

    def drop_near(
        self, position: float, snap: float = 0.0, step: float = 0.0, inside: bool | None = None
    ) -> Drop:
        """Drop them with `held` as near to the position as it gets. A slot within `snap` wins.

        Otherwise the position is then a multiple of `step`. With both sides in use, `held` goes
        to the side that `inside` names.
        """
        return self.drop(self.nearest_slot(position, self._side_for(inside)))

    def nearest_slot(self, position: float, inside: bool) -> int:
        """The nearest on this side or, if that has none, on the other."""
        ways = np.abs(self.way_to(self.spots, position))
        return int(np.lexsort((ways, self.inside != inside))[0])

    def next_slot(self, slot: int, places: int) -> int:
        """The slot so many places further on the same side. A row ends; a loop comes round."""
        own = np.flatnonzero(self.inside == self.inside[slot])
        place = slot - own[0] + places
        return int(own.take(place, mode="wrap" if self.placement.kind.closed else "clip"))

    def shown_spot(self, slot: int, present: int | None) -> float:
        """Where a slot is in the picture, while the machines are dropped in the `present` one."""
        return float(self.spots[slot])

    def room(self, inside: bool) -> Floats:
        """The intervals on this side in which `held` fits with no other machine giving way."""
        return NOWHERE

    def way_to(self, positions: Floats, start: float) -> Floats:
        """The shorter way from `start` to each position, negative if that is backwards."""
        ways, length = positions - start, self.placement.length
        return (ways + length / 2) % length - length / 2 if self.placement.kind.closed else ways

    @classmethod
    def swapped(cls, project: Project, first: int, second: int) -> Layout:
        """The current layout, in which these two have changed places."""
        positions = project.layout.positions.copy()
        positions[[first, second]] = positions[[second, first]]
        return project.placement.layout_at(positions, swapped_sides(project, first, second))

    @classmethod
    @abstractmethod
    def reversed(cls, project: Project) -> Layout:
        """The current layout with its order turned round. Each machine keeps its side."""

    @classmethod
    @abstractmethod
    def placed(cls, project: Project, wanted: Mapping[int, float], inside: Flags) -> Layout:
        """The current layout with these sides, and some machines near the `wanted` positions."""

    @cached_property
    def rating_before(self) -> Rating:
        return rating(self.project, self.before)

    @property
    def best_slot(self) -> int:
        """The best slot for the goal, of those with no fault, or else with no new one."""
        for _ in self.search:
            pass
        assert self.best is not None
        return self.best

    @cached_property
    def search(self) -> Iterator[None]:
        """Sets `best`, a slot at each step, so that a window can paint in between.

        In a large plant only the slots that promise least travel are priced; see `has_priced_all`.
        """
        return self._search()

    def _search(self) -> Iterator[None]:
        faults_before = self._faults(self.before)
        tries = max(int(SEARCH_WORK / self.placement.size**2), FEWEST_PRICED)
        is_ranked = self._estimates_are_exact and self.project.taken_goal.is_plain
        slots = self._candidates()
        ranking: list[int] = slots[
            np.lexsort((slots != self.home, self._estimates()[slots]))
        ].tolist()
        best: tuple[int, Rating, int] | None = None
        # Home is priced early, so that the best is never worse than to leave things alone.
        for slot in ranking if is_ranked else [self.home, *ranking]:
            yield
            is_faultless = best is not None and not best[0]
            if is_faultless and (is_ranked or tries <= 0):
                break
            layout = self.drop(slot).layout
            # Looking for collisions takes longer than pricing.
            if best is not None and is_faultless and best[1].beats(rating(self.project, layout)):
                tries -= 1
                continue
            faults = self._faults(layout)
            # New faults are worse than those that the layout had already.
            grade = 2 if faults - faults_before else 1 if faults else 0
            if best is not None and (grade > best[0] or (grade == best[0] and is_ranked)):
                continue
            tries -= 1
            if best is not None and grade == best[0] and tries < 0:
                continue
            rated = self.rating_before if layout == self.before else rating(self.project, layout)
            is_tied = best is not None and not best[1].beats(rated) and slot == self.home
            if best is None or grade < best[0] or rated.beats(best[1]) or is_tied:
                best = grade, rated, slot
        assert best is not None
        self.best, self.has_priced_all = best[2], is_ranked or tries > 0

    def _side_for(self, inside: bool | None) -> bool:
        """The side that is asked for, if `held` may go there."""
        return inside if inside is not None and inside in self.sides else self.own_side

    def _candidates(self) -> Longs:
        """The slots among which the best is sought."""
        return np.arange(len(self.spots))

    @property
    def _estimates_are_exact(self) -> bool:
        return False

    def _estimates(self) -> Floats:
        """For each slot, about the loaded travel, less some constant."""
        placement, flows = self.placement, self.project.flows
        leaving, arriving = flows[self.block].sum(axis=0), flows[:, self.block].sum(axis=1)
        partners = ~self.is_lifted & (leaving + arriving > 0)
        infeeds, outfeeds = placement.feed_points(self.before)[:, partners]
        infeed, outfeed = self.spots[:, None] + placement.feeds[:, self.held, None, None]
        travel: Floats = placement.ways.rides(outfeed, infeeds) @ leaving[partners]
        travel += placement.ways.rides(outfeeds, infeed) @ arriving[partners]
        return travel

    def _faults(self, layout: Layout) -> set[object]:
        misfits = (frozenset(each.machines) for each in self.project.evaluate(layout).misfits)
        collided = (each.text for each in self.project.evaluate(layout).collisions)
        return {*self.project.broken_rules(layout), *misfits, *collided}
