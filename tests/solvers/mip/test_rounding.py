"""Rounding to whole numbers gives no false bound or proof, checked in exact fractions."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

from solvers import Goal, Problem, Rule, Track
from solvers.mip.program import Grid, Program, common_unit, total
from tests.solvers.mip_cases import prove

SEEDS = range(2)


def exactly(expression, values):
    terms = (Fraction(each) * values[at] for at, each in expression.terms.items())
    return Fraction(expression.constant) + sum(terms)


@pytest.mark.parametrize("seed", range(20))
def test_a_point_that_meets_the_real_rows_meets_the_rounded_ones(seed):
    """Each row passes through the point, or as near to it as a float can."""
    random, program, size = np.random.default_rng(seed), Program(), 5
    length = math.pi * 10.0 ** random.integers(-9, 9)
    grid = Grid(
        is_exact=False, most_cells=2 ** int(random.choice([3, 24])), ranks=1 + size * (seed % 2)
    )
    variables = [program.variable(length, grid) for _ in range(size)] + [program.variable()]
    program.lay_grids()
    cell = Fraction(grid.step) * grid.ranks
    point = [Fraction(at) for at in random.uniform(0, length, size)] + [1]
    rests = sorted({0, *(at % cell for at in point[:size])})
    steps = [at // cell * grid.ranks + rests.index(at % cell) * (seed % 2) for at in point[:size]]
    for _ in range(50):
        factors = random.normal(size=size + 1) * 10.0 ** random.integers(-6, 6, size + 1)
        row = total(each * factor for each, factor in zip(variables, factors, strict=True))
        program.require(row + math.nextafter(float(-exactly(row, point)), math.inf))
    for one, other in itertools.permutations(range(size), 2):
        row = variables[one] - variables[other]
        program.require(row - float(exactly(row, point) // cell * cell), is_strict=True)
    for row in program.rows:
        coefficients, least = program.rounded_row(row)
        assert sum(each * [*steps, 1][at] for at, each in coefficients.items()) >= least


def test_decimals_have_their_unit_and_other_numbers_none():
    assert common_unit([0.1 + 0.2, 2.4, 131.7], 10_000) == pytest.approx(0.3)
    assert common_unit([1, math.sqrt(2), math.pi], 2**24) is None


def vertices(track, lengths):
    """Positions and sides in exact fractions, among which an optimum lies."""
    size, halves = len(lengths), [Fraction(each) / 2 for each in lengths]
    for order, inside in itertools.product(
        itertools.permutations(range(size)), itertools.product((0, 1), repeat=size)
    ):
        if track.length is None:
            ends, positions = [0, 0], [0] * size
            for machine in order:
                positions[machine] = ends[inside[machine]] + halves[machine]
                ends[inside[machine]] += 2 * halves[machine]
            yield positions
            continue
        # Each machine faces or touches an earlier one, on a track with room to spare.
        for ties in itertools.product(*(order[:count] for count in range(1, size))):
            for signs in itertools.product((-1, 1), repeat=size - 1):
                positions = [0] * size
                for machine, to, sign in zip(order[1:], ties, signs, strict=True):
                    in_file = inside[machine] == inside[to]
                    positions[machine] = positions[to] + sign * in_file * (
                        halves[machine] + halves[to]
                    )
                if all(
                    inside[i] != inside[j]
                    or abs(positions[i] - positions[j]) >= halves[i] + halves[j]
                    for i, j in itertools.combinations(range(size), 2)
                ):
                    yield positions


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("as_large", [False, True])
@pytest.mark.parametrize(
    ("kind", "is_free"), [("row", False), ("row", True), ("loop", True), ("two-way", True)]
)
def test_data_that_is_not_decimal_gets_true_bounds_and_a_proof(kind, is_free, as_large, seed):
    """With odd seeds, all layouts are nearer to a tie than the grid can tell."""
    random, size = np.random.default_rng(seed), 3 if is_free else 4
    spread = 1e-7 if seed % 2 else 1.0
    lengths = (1 + spread * random.random(size)) * 10.0 ** random.integers(-20, 20)
    flows = (1 + spread * random.random((size, size))) * 10.0 ** random.integers(-20, 20)
    track = Track(kind, math.e * lengths.sum() if is_free else None, sides="both")

    def travel(positions):
        offsets = [(i, j, positions[j] - positions[i]) for i, j in np.ndindex(size, size)]
        rides = (
            (i, j, at % Fraction(track.length) if kind == "loop" else abs(at))
            for i, j, at in offsets
        )
        return sum(Fraction(flows[i, j]) * ride for i, j, ride in rides)

    least, bounds = min(map(travel, vertices(track, lengths))), []
    run = prove(Problem(lengths, flows, track=track), bounds=bounds, as_large=as_large)
    assert run.proven
    assert Fraction(max(bounds)) <= least * (1 + Fraction(1, 10**13))
    assert run.value == pytest.approx(float(least), rel=1e-9)


def test_a_machine_that_must_be_strictly_before_another_comes_within_a_few_slacks():
    """Facing would ride 0, but the outside one would then be listed first."""
    rules = [Rule("side", 0, side="inside"), Rule("side", 1, side="outside"), Rule("before", 0, 1)]
    run = prove(Problem([2, 2], [[0, 1], [0, 0]], rules, Track("row", 10, sides="both"), Goal()))
    assert run.proven
    assert 1e-10 < run.value < 1e-9
