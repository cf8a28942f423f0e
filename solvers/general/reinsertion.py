"""Ruin and recreate on free track and stations, in NumPy alone, for while the kernels compile.

A round lifts a few machines out of the layout, and puts each back where it costs least, of the
places that `Room.among` leaves it. The result is kept if it is no worse. While any machine has no
place, each takes the tightest gap instead, which is how the first layout that fits is found.
"""

import math
from collections.abc import Callable

import numpy as np

from solvers.model.evaluation import evaluate
from solvers.model.numbers import Flags, Floats
from solvers.model.rules import Quantity
from solvers.model.track import INSIDE
from solvers.runtime.run import Run

MOST_LIFTED = 3
# With a machine left over, a round lifts up to so many neighbours to make room for it.
MOST_CLEARED = 6
RANDOM_STREAM = 8_000_000


class Reinsertion:
    """Holds a position and a side for each machine. One that has no place has a position of NaN."""

    def __init__(self, run: Run) -> None:
        self._run, self._problem = run, run.problem
        self._generator = run.generator(RANDOM_STREAM)
        self._positions, self._inside = self._start()
        self._rank: tuple[float, ...] = (math.inf,)
        self._suspects: list[int] = []
        self._is_tied = np.zeros(run.problem.size, dtype=np.bool_)
        self._is_tied[[each.machine for each in run.problem.conditions if each.ties_to_track]] = (
            True
        )

    def search(self, should_end: Callable[[], bool]) -> None:
        """Place the machines that have no place, and then make rounds until it should end."""
        lifted = np.flatnonzero(np.isnan(self._positions)).tolist()
        while not should_end():
            positions, inside = self._positions.copy(), self._inside.copy()
            packs = bool(np.isnan(positions).any())
            positions[lifted] = np.nan
            for machine in sorted(lifted, key=lambda each: self._turn(each, packs)):
                if should_end():
                    return
                self._insert(machine, positions, inside, packs)
            self._consider(positions, inside)
            lifted = self._draw_lifted()

    def _start(self) -> tuple[Floats, Flags]:
        """The run's layout, or else those machines of the baseline that can stay where they are."""
        problem, layout = self._problem, self._run.layout
        if layout is not None:
            return layout.positions.copy(), layout.inside.copy()
        positions, inside = problem.homes.copy(), problem.homes_inside.copy()
        is_placed = ~np.isnan(positions)
        figures = evaluate(problem, problem.placement.layout_at(np.nan_to_num(positions), inside))
        faults = [each.machines for each in figures.misfits]
        for machines in faults + [each.machines for each in figures.collisions]:
            if is_placed[list(machines)].all():
                is_placed[min(machines, key=problem.lengths.__getitem__)] = False
        return np.where(is_placed, positions, np.nan), inside

    def _turn(self, machine: int, packs: bool) -> tuple[bool, float]:
        """Machines that a rule ties to the track come first, and then mostly the longest."""
        chance = self._generator.uniform(0.8 if packs else 0.0, 1.0)
        return not self._is_tied[machine], -chance * self._problem.lengths[machine]

    def _draw_lifted(self) -> list[int]:
        generator, size = self._generator, self._problem.size
        missing = np.flatnonzero(np.isnan(self._positions))
        count = generator.integers(1, 1 + min(MOST_CLEARED if len(missing) else MOST_LIFTED, size))
        lifted = generator.choice(size, count, replace=False)
        if generator.integers(2):
            lifted = np.argsort(np.abs(self._positions - self._positions[lifted[0]]))[:count]
        if len(missing) or (self._suspects and generator.integers(2)):
            lifted = np.append(
                lifted, generator.choice(missing if len(missing) else self._suspects)
            )
        return list(set(lifted.tolist()))

    def _insert(self, machine: int, positions: Floats, inside: Flags, packs: bool) -> None:
        """Give the machine the best place that is left, if there is any."""
        best = (math.inf, math.inf, math.inf)
        for side in self._problem.room.sides_of(machine):
            intervals = self._free(machine, side, positions, inside)
            if not len(intervals):
                continue
            spots = np.append(intervals, self._wanted(machine, positions, packs))
            own = intervals[np.maximum(np.searchsorted(intervals[:, 0], spots, "right") - 1, 0)]
            spots = spots.clip(own[:, 0], own[:, 1])
            waste = own[:, 1] - own[:, 0] if packs else np.zeros(len(spots))
            broken = self._broken(machine, side, spots, positions)
            keys = broken, waste, self._costs(machine, side, spots, positions)
            chosen = np.lexsort(keys[::-1])[0]
            if (rank := (broken[chosen], waste[chosen], keys[2][chosen])) < best:
                best, found = rank, (spots[chosen], side)
        if best[0] < math.inf:
            positions[machine], inside[machine] = found

    def _free(self, machine: int, side: bool, positions: Floats, inside: Flags) -> Floats:
        """Where it fits; also where it stands today, unless a machine that has moved is near."""
        room, hall, lengths = self._problem.room, self._problem.hall, self._problem.lengths
        intervals = room.among(machine, side, positions, inside)
        if hall is None or hall.today is None:
            return intervals
        is_near = np.abs(positions - hall.today.layout.positions[machine]) < (
            (lengths + lengths[machine]) / 2
        )
        is_taken = is_near & (inside == side) & ~hall.stays(positions, inside)
        return intervals if is_taken.any() else room.with_today(machine, side, intervals)

    def _wanted(self, machine: int, positions: Floats, packs: bool) -> Floats:
        """Its home, the ends of its rules, and where it meets a partner or a shortcut."""
        problem, placement = self._problem, self._problem.placement
        spots = [problem.homes[machine]]
        if not packs:
            (infeeds, outfeeds), junctions = positions + placement.feeds, placement.ways.junctions
            infeed, outfeed = placement.feeds[:, machine]
            spots += list(np.append(infeeds[problem.flows[machine] > 0], junctions) - outfeed)
            spots += list(np.append(outfeeds[problem.flows[:, machine] > 0], junctions) - infeed)
        for first, second, wanted, _ in problem.conditions:
            if wanted.measure is Quantity.POSITION and machine == first:
                spots += [end if second is None else positions[second] - end for end in wanted.ends]
            elif wanted.measure is Quantity.POSITION and machine == second:
                spots += [positions[first] + end for end in wanted.ends]
        known = np.array(spots)[~np.isnan(spots)]
        return known % placement.length if placement.kind.closed else known

    def _broken(self, machine: int, side: bool, spots: Floats, positions: Floats) -> Floats:
        """How many rules on sides and positions it breaks at each spot."""
        broken = np.zeros(len(spots))
        for first, second, wanted, wanted_side in self._problem.conditions:
            if machine == first and wanted_side is not None:
                broken += (wanted_side == INSIDE) != side
            if machine in (first, second) and wanted.measure is Quantity.POSITION:
                figures = spots if second is None else spots - positions[first + second - machine]
                figures = -figures if second is not None and machine == first else figures
                broken += ~(
                    wanted.contains(figures + wanted.lap * (figures < 0)) | np.isnan(figures)
                )
        return broken

    def _costs(self, machine: int, side: bool, spots: Floats, positions: Floats) -> Floats:
        """Its travel at each spot, and what moving there is worth in travel."""
        problem, placement, goal = self._problem, self._problem.placement, self._problem.goal
        sent, received = problem.flows[machine], problem.flows[:, machine]
        partners = np.flatnonzero((sent + received > 0) & ~np.isnan(positions))
        infeeds, outfeeds = (positions + placement.feeds)[:, partners]
        (infeed, outfeed), rides = placement.feeds[:, machine], placement.ways.rides
        travel: Floats = rides(spots[:, None] + outfeed, infeeds) @ sent[partners]
        travel += rides(outfeeds, spots[:, None] + infeed) @ received[partners]
        if not goal.counts_moves:
            return travel
        price = goal.prices.travel + goal.prices.driven if goal.name == "money" else 0.0
        moving = problem.move_costs[machine] / price if price else 0.0
        if goal.max_moves is not None or not price:
            moving += self._generator.uniform(0, 2) * np.ptp(travel)
        has_moved = (spots != problem.homes[machine]) | (side != problem.homes_inside[machine])
        travel += moving * has_moved
        return travel

    def _consider(self, positions: Floats, inside: Flags) -> None:
        """Go on from these positions if they are no worse, and offer them if they are a layout."""
        problem, missing = self._problem, np.isnan(positions)
        rank: tuple[float, ...] = (float(problem.lengths[missing].sum()),)
        suspects = []
        if not missing.any():
            figures = evaluate(problem, problem.placement.layout_at(positions, inside))
            rank = (0.0, len(figures.broken_rules), *figures.rank)
            if rank > self._rank:
                return
            if not figures.fits:
                faults = [each.machines for each in figures.misfits]
                faults += [each.machines for each in figures.collisions]
                positions[[machines[-1] for machines in faults]] = np.nan
                self._consider(positions, inside)
                return
            if rank < self._rank:
                self._run.offer_layout(figures.layout)
            rules = [problem.rules[index] for index in figures.broken_rules]
            suspects = [machine for rule in rules for machine in rule.machines]
        if rank <= self._rank:
            self._positions, self._inside, self._rank = positions, inside, rank
            self._suspects = suspects
