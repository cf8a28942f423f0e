"""A mixed-integer program whose rows may be enforced by literals, and its rounding to integers.

CP-SAT takes only whole numbers. So each continuous variable lies on a `Grid`, and each row is
rounded outwards: whatever meets the real rows, cut down to its grid, meets the rounded ones.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

# A grid has at most this many cells, and a rounded row sums to at most this. The rest of the 63
# bits is room for CP-SAT to add rows up.
MOST_CELLS = 2**24
LARGEST_SUM = 2**48
# A number that misses a multiple of a unit by this share of the largest is taken to be one.
NEAR_MULTIPLE = 1e-12
# This share of a row's largest sum covers the rounding of its coefficients and of sums of them.
ROUNDING = 1e-14


class Linear:
    """A `constant` plus multiples of variables, which `terms` has by index.

    A literal is a variable of 0 or 1, one less such a variable, or a constant 0 or 1.
    """

    __slots__ = ("constant", "terms")

    def __init__(self, constant: float = 0.0, terms: dict[int, float] | None = None) -> None:
        self.constant, self.terms = float(constant), terms or {}

    def __add__(self, other: "Linear | float") -> "Linear":
        return total([self, other])

    def __sub__(self, other: "Linear | float") -> "Linear":
        return total([self, other * -1.0])

    def __rsub__(self, other: float) -> "Linear":
        return total([self * -1.0, other])

    def __mul__(self, factor: float) -> "Linear":
        terms = {index: float(factor * each) for index, each in self.terms.items() if factor}
        return Linear(factor * self.constant, terms)

    def __invert__(self) -> "Linear":
        return 1 - self

    def at(self, values: Sequence[float]) -> float:
        """Its value, from those of all variables."""
        return self.constant + sum(each * values[index] for index, each in self.terms.items())


def total(parts: Iterable[Linear | float]) -> Linear:
    """The sum, in time that is linear in its length."""
    constant, terms = 0.0, dict[int, float]()
    for part in parts:
        if isinstance(part, Linear):
            constant += part.constant
            for index, each in part.terms.items():
                terms[index] = terms.get(index, 0.0) + each
        else:
            constant += part
    return Linear(constant, {index: each for index, each in terms.items() if each})


@dataclass(eq=False)
class Grid:
    """The multiples of `step`, for variables of one dimension. `Program.lay_grids` sets it.

    The rows' constants are whole cells if they can be, and a cell is `parts` times `ranks` steps.
    The grid `is_exact` if some optimum then lies on it, so that rounding loses nothing. Otherwise
    each variable moves to a step within its cell.

    With a rank for each variable and one for 0, that can be done without changing their order, so
    strict rows hold by a whole step. They also do on an exact grid that `is_discrete`, where the
    integer variables leave no choice between two steps.
    """

    is_exact: bool = True
    is_discrete: bool = False
    most_cells: int = MOST_CELLS
    parts: int = 1
    ranks: int = 1
    step: float = 1.0

    @property
    def keeps_order(self) -> bool:
        return self.ranks > 1 or (self.is_exact and self.is_discrete)


class Variable(NamedTuple):
    """From 0 to `high`. An integer one has no `grid`."""

    high: float
    grid: Grid | None


class Row(NamedTuple):
    """`surplus` is at least 0 if all variables in `when` have the values given there.

    The evaluation lets it fall short by `give`. A row that `is_strict` must be above 0. One that
    `is_implied` follows from the others, and only strengthens the linear relaxation.
    """

    surplus: Linear
    when: dict[int, bool]
    give: float = 0.0
    is_strict: bool = False
    is_implied: bool = False


class OptionalInterval(NamedTuple):
    """It reaches `half` each way from its `centre`, and is there if the literal `is_present`.

    The centre is a continuous variable, plus a constant that is not negative.
    """

    centre: Linear
    half: float
    is_present: Linear


class Rounded(NamedTuple):
    """An expression is at most `rest` plus `unit` times this sum of variables, each in steps."""

    coefficients: dict[int, int]
    unit: float
    rest: float


class Program:
    """Variables, rows, and sets of `disjoint` intervals. The objective is given to the solver."""

    def __init__(self) -> None:
        self.variables: list[Variable] = []
        self.rows: list[Row] = []
        self.disjoint: list[list[OptionalInterval]] = []

    def variable(self, high: float = 1, grid: Grid | None = None) -> Linear:
        """A new one from 0 to `high`: by default a literal, and continuous if it has a `grid`."""
        self.variables.append(Variable(high, grid))
        return Linear(0.0, {len(self.variables) - 1: 1.0})

    def require(
        self,
        surplus: Linear,
        *when: Linear,
        give: float = 0.0,
        is_strict: bool = False,
        is_implied: bool = False,
    ) -> None:
        """Add the row that `surplus` is at least 0 where all the literals `when` are 1."""
        low, high = self.range_of(surplus)
        if low > 0 or (low == 0 and not is_strict):
            return
        values: dict[int, bool] = {}
        for literal in when:
            if not (literal.terms or literal.constant):
                return
            for index, sign in literal.terms.items():
                if values.setdefault(index, sign > 0) != (sign > 0):
                    return
        # A row that cannot be met may have a constant of any size.
        surplus = Linear(-1.0) if high < -2 * give - ROUNDING * (high - low) else surplus
        self.rows.append(Row(surplus, values, give, is_strict, is_implied))

    def equate(self, one: Linear, other: Linear | float, *when: Linear, give: float = 0.0) -> None:
        """Add the two rows that make these equal."""
        self.require(one - other, *when, give=give)
        self.require((one - other) * -1, *when, give=give)

    def imply(self, surplus: Linear, *when: Linear, give: float = 0.0) -> None:
        """Add a row that follows from the others."""
        self.require(surplus, *when, give=give, is_implied=True)

    def range_of(self, expression: Linear) -> tuple[float, float]:
        """The least and the most that the variables' own limits allow."""
        ends = [each * self.variables[at].high for at, each in expression.terms.items()]
        low = expression.constant + sum(each for each in ends if each < 0)
        return low, expression.constant + sum(each for each in ends if each > 0)

    def lay_grids(self) -> None:
        """Give each grid the largest step that is exact, or else a fine one."""
        limits: dict[Grid, set[float]] = {}
        for high, grid in self.variables:
            if grid is not None:
                limits.setdefault(grid, set()).add(high)
        constants = {grid: set(each) for grid, each in limits.items()}
        for row in (row for row in self.rows if not row.is_implied):
            terms = [(self.variables[at].grid, each) for at, each in row.surplus.terms.items()]
            if all(abs(each) == 1 for grid, each in terms if grid):
                for grid in {grid for grid, _ in terms if grid}:
                    constants[grid].update(each for other, each in terms if not other)
                    constants[grid].add(row.surplus.constant)
        for centre, half, _ in chain(*self.disjoint):
            constants[self._grid_of(centre)].update((centre.constant, half))
        for grid, each in constants.items():
            cell = common_unit(each, grid.most_cells // grid.parts) if grid.is_exact else None
            if cell is None:
                grid.is_exact, grid.parts = False, 1
                cell = (max(limits[grid]) or 1.0) / grid.most_cells
            grid.step = cell / grid.parts / grid.ranks

    def steps_of(self, index: int) -> int:
        """The most that a variable is, in whole steps."""
        high, grid = self.variables[index]
        return math.ceil(high / (grid.step if grid else 1.0) - 1e-3)

    def rounded(self, expression: Linear, *, is_on_grid: bool = False) -> Rounded:
        """With whole coefficients, which are exact multiples of the real ones where that can be."""
        rest, largest_sum, real, loose = expression.constant, 0.0, {}, []
        for index, each in expression.terms.items():
            grid = self.variables[index].grid
            real[index] = each = each * (grid.step if grid else 1.0)
            largest_sum += abs(each) * max(1, self.steps_of(index))
            if grid and not (grid.is_exact or is_on_grid):
                rest += max(each * grid.ranks, -each * (grid.ranks - 1))
                loose.append(each)
        finest = largest_sum / LARGEST_SUM or 1.0
        # Where part of a cell is lost in any case, the other coefficients need be no finer.
        unit = max(common_unit(loose or real.values(), MOST_CELLS) or finest, finest)
        coefficients = {index: round(each / unit) for index, each in real.items()}
        for index, each in real.items():
            rest += max(each - coefficients[index] * unit, 0.0) * self.steps_of(index)
        rest += ROUNDING * (largest_sum + abs(expression.constant))
        return Rounded(coefficients, unit, rest)

    def rounded_row(self, row: Row) -> tuple[dict[int, int], int]:
        """Whole coefficients, and the least that their sum can be if the real row is met."""
        terms = row.surplus.terms
        counts = all(abs(each) == 1 and not self.variables[at].grid for at, each in terms.items())
        if counts and row.surplus.constant.is_integer() and row.give < 1:
            # Most rows are clauses, which are whole as they are.
            return {at: int(each) for at, each in terms.items()}, -int(row.surplus.constant)
        grid = self._grid_that_keeps(row.surplus)
        coefficients, unit, rest = self.rounded(row.surplus, is_on_grid=grid is not None)
        if grid is not None:
            # Half a step is far more than the constants can miss their cells by.
            rest += grid.step / 2 * (-1 if row.is_strict and grid.keeps_order else 1)
        least = -(rest + (0.0 if grid else row.give)) / unit
        return coefficients, math.ceil(min(max(least, -4 * LARGEST_SUM), 4 * LARGEST_SUM))

    def rounded_interval(self, interval: OptionalInterval) -> tuple[int, int]:
        """How many steps after its variable it starts, and how many it is long."""
        grid, shift = self._grid_of(interval.centre), interval.centre.constant
        if grid.is_exact:
            half = round(interval.half / grid.step)
            return round(shift / grid.step) - half, 2 * half
        cell = grid.step * grid.ranks
        half = max(math.floor(interval.half / cell) - 1, 0) * grid.ranks
        return math.ceil(shift / cell) * grid.ranks - half, 2 * half

    def _grid_of(self, expression: Linear) -> Grid:
        (grid,) = (self.variables[at].grid for at in expression.terms)
        assert grid is not None
        return grid

    def _grid_that_keeps(self, surplus: Linear) -> Grid | None:
        """That of a variable or a difference of two, if all else in the row is whole cells.

        Such a row stays true as it is when the variables move within their cells, in their order.
        """
        terms = [(self.variables[at].grid, each) for at, each in surplus.terms.items()]
        grids = {grid for grid, _ in terms if grid}
        factors = sorted(each for grid, each in terms if grid)
        if len(grids) != 1 or factors not in ([-1], [1], [-1, 1]):
            return None
        grid = grids.pop()
        constants = [surplus.constant, *(each for other, each in terms if not other)]
        cell = grid.step * grid.ranks
        reach = NEAR_MULTIPLE * max(cell, *map(abs, constants), self.range_of(surplus)[1])
        is_whole = all(abs(math.remainder(each, cell)) <= reach for each in constants)
        return grid if is_whole else None


def common_unit(numbers: Iterable[float], most: int) -> float | None:
    """The largest unit of which all are multiples, if none is more than `most` of it."""
    sizes = sorted({abs(each) for each in numbers}, reverse=True)
    if not sizes or not sizes[0]:
        return 1.0
    count = 1
    for size in sizes[1:]:
        multiple = size / sizes[0] * count
        if abs(multiple - round(multiple)) > NEAR_MULTIPLE * count:
            fraction = Fraction(multiple).limit_denominator(most // count)
            if abs(multiple - fraction) > NEAR_MULTIPLE * count:
                return None
            count *= fraction.denominator
    return sizes[0] / count
