"""From the relaxation's multipliers to a leaf: whole numbers, with as few digits as will do."""

import math
from collections.abc import Iterator
from fractions import Fraction

import numba
import numpy as np
from numpy.typing import NDArray

from solvers.certificates.certificate import leaf_text
from solvers.certificates.checker import StatedPlant
from solvers.loop.exact.cycle_lp import LP, CycleLp, PairColumns, SideRow
from solvers.loop.exact.dual_ascent import polish, safe_bound
from solvers.loop.exact.node import SIDE_TOLERANCE, rooms_of
from solvers.model.numbers import EPSILON, Floats, Longs
from solvers.model.ordering import Ordering
from solvers.model.problem import Problem
from solvers.runtime.kernels import kernel

# A node that stays open may lose this share of its gap by rounding.
OPEN_LOSS = 0.01
# Rounding loses about this many units for each row. If it has lost too much, they get finer.
LOSS_A_ROW, REFINEMENT = 0.2, 3.0
LARGEST_WHOLE = 2.0**61
# In place of a row or a column.
NONE = -1


class ExactColumns(PairColumns):
    """Made from the checker's own costs and rows, so that a bound found here holds there."""

    def __init__(self, problem: Problem, plant: StatedPlant) -> None:
        self._plant = plant
        skew = np.array(plant.skew, dtype=np.float64) * float(plant.unit)
        both_ways = sum(sum(row) - row[a] for a, row in enumerate(plant.costs))
        mean = float(plant.constant + plant.unit * both_ways / 2)
        # No two points of the relaxation differ by more in cost.
        self._spread = float(np.abs(skew).sum())
        super().__init__(problem, Ordering(mean, skew, 0.0, 4 * EPSILON * (mean + self._spread)))

    def exact_cost(self, objective: float) -> Fraction:
        return Fraction(self.constant) + Fraction(objective) * Fraction(self.unit)

    def objective_above(self, cost: Fraction) -> float:
        return math.nextafter(float(cost - Fraction(self.constant)) / self.unit, math.inf)

    def leaf(self, lp: CycleLp, cutoff: float) -> tuple[Fraction, bytes]:
        """A bound from the present multipliers, above `cutoff` if theirs is; and its leaf."""
        count, best = int(lp.row_count[0]), _polished_bound(lp)
        values = np.concatenate([lp.polished[:count], lp.side_multipliers])
        if not math.isfinite(best):
            return Fraction(0), leaf_text()
        loss = best - cutoff if best > cutoff else OPEN_LOSS * (cutoff - best)
        finest = max(float(np.abs(values).max(initial=0.0)), EPSILON) / LARGEST_WHOLE
        quantum = loss / (LOSS_A_ROW * len(values) + 1)
        while True:
            # A multiplier counts twice for the checker, whose variables run from 0 and not -1.
            unit = f"{2 * self.unit * max(quantum, finest):.0e}"
            rounded = float(unit) / (2 * self.unit)
            wholes = np.rint(values / rounded)
            bound = _bound_with(lp, wholes * rounded)
            if bound > best - loss or quantum <= finest:
                break
            quantum /= REFINEMENT
        cycles = _text(_cycle_indices(lp, self.machines), wholes[:count])
        rules = _text(np.arange(len(lp.side_multipliers)), wholes[count:])
        return self.exact_cost(bound), leaf_text(unit, cycles, rules)

    def refutation(self, row: int, side: int, excess: float) -> tuple[Fraction, bytes]:
        """For a node that misses this limit of a rule's row by at least `excess`.

        Its one multiplier lifts the bound above every cost.
        """
        above_all = self.constant + 2 * self._spread + 1
        unit = f"1e{math.ceil(math.log10(4 * above_all) - math.log10(excess))}"
        return Fraction(2 * above_all), leaf_text(unit, rules=b"%d %d" % (row, side))

    def least_excess(self, row: int) -> float:
        """By which a row is missed, if `rooms_of` says that it is."""
        starts, _, weights, _, _ = self._side
        return SIDE_TOLERANCE * float(np.abs(weights[starts[row] : starts[row + 1]]).sum()) / 4

    def _rule_rows(self) -> Iterator[SideRow]:
        """Taken to y = 2 [a<b] - 1, and loosened by what rounding can have changed."""
        for terms, low, high in self._plant.rows:
            weights: dict[int, Fraction] = {}
            middle = Fraction(0)
            for a, b, weight in terms:
                if a == self.first != b:
                    middle += 2 * weight
                elif b not in (a, self.first):
                    i, j = sorted(k - (k > self.first) for k in (a, b))
                    column = int(self._offsets[i]) + j
                    weights[column] = weights.get(column, 0) + (weight if a < b else -weight)
                    middle += weight
            columns = [column for column, weight in weights.items() if weight]
            values = np.array([float(weights[column]) for column in columns])
            low, high = float(2 * low - middle), float(2 * high - middle)
            slack = 2 * EPSILON * (np.abs(values).sum() + abs(low) + abs(high))
            yield SideRow(np.array(columns, dtype=np.int64), values, low - slack, high + slack)


@kernel((LP,), allocates=False)
def first_forced(lp: CycleLp) -> tuple[int, int, int, int]:
    """A rule's row, 1 for its upper limit or -1, and a column and sign with which it is missed.

    The column is `NONE` if it is missed anyway, and so is the row if the rules force nothing.
    """
    for row in range(len(lp.side_lows)):
        room_above, room_below = rooms_of(lp, row)
        side, room = (1, room_above) if room_above < room_below else (-1, room_below)
        if room < 0:
            return row, side, NONE, 0
        for entry in range(lp.side_starts[row], lp.side_starts[row + 1]):
            weight, column = lp.side_weights[entry], lp.side_columns[entry]
            if not lp.fixed[column] and 2 * abs(weight) > room:
                return row, side, column + 0, side if weight > 0 else -side
    return NONE, 0, NONE, 0


@kernel(numba.float64(LP), allocates=False)
def _polished_bound(lp: CycleLp) -> float:
    polish(lp)
    return safe_bound(lp, lp.polished)


@kernel(numba.float64(LP, numba.float64[::1]), allocates=False)
def _bound_with(lp: CycleLp, values: Floats) -> float:
    """`values` has the multipliers of the rows, and then of the side rows. Those are lent."""
    count, sides, bound = lp.row_count[0], lp.side_multipliers, 0.0
    for turn in range(2):
        for row in range(len(sides)):
            sides[row], values[count + row] = values[count + row], sides[row]
        if not turn:
            bound = safe_bound(lp, values)
    return bound


def _cycle_indices(lp: CycleLp, machines: Longs) -> Longs:
    ij, jk, _ = lp.rows[: lp.row_count[0]].T
    size = len(machines) + 1
    pairs = machines[lp.earlier] * size + machines[lp.later]
    indices: Longs = pairs[ij] * size + machines[lp.later][jk]
    return indices


def _text(indices: Longs, wholes: Floats) -> bytes:
    kept = np.flatnonzero(wholes)
    kept = kept[np.argsort(indices[kept])]
    numbers = np.empty(2 * len(kept), dtype=np.int64)
    numbers[::2], numbers[1::2] = np.diff(indices[kept], prepend=0), wholes[kept]
    characters = np.empty(21 * len(numbers), dtype=np.uint8)
    return characters[_spell(numbers, characters) + 1 :].tobytes()


@kernel(numba.int64(numba.int64[::1], numba.uint8[::1]), allocates=False)
def _spell(numbers: Longs, characters: NDArray[np.uint8]) -> int:
    """Write each number after a space, so that the last is at the end. Returns where they begin."""
    place = len(characters)
    for index in range(len(numbers) - 1, -1, -1):
        rest, end = abs(numbers[index]), place
        while rest or place == end:
            place -= 1
            characters[place] = ord("0") + rest % 10
            rest //= 10
        if numbers[index] < 0:
            place -= 1
            characters[place] = ord("-")
        place -= 1
        characters[place] = ord(" ")
    return place
