"""Every method that proves, against exact fractions, on data that spans many powers of ten."""

from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest

from solvers import METHODS, Problem, Rule, Track, solve
from tests.solvers.rule_cases import rules_met_by

PROVING = [name for name in METHODS if name not in ("tabu", "vns", "memetic")]
PROMISE = Fraction(1, 10**9)


def wide_problem(seed, size=None):
    generator = np.random.default_rng(seed)
    size = size or int(generator.integers(3, 7))

    def numbers(shape):
        powers = generator.choice(([0], [-7, 9], [-30, 0, 30], range(-12, 13))[seed % 4], shape)
        return generator.integers(1, 10, shape) * 10.0**powers

    lengths = numbers(size)
    flows = numbers((size, size)) if seed % 8 > 3 else generator.integers(1, 5, (size, size))
    if not seed % 4:
        flows = flows * 10.0 ** generator.integers(-9, 10, (size, size))
    return Problem(lengths, flows * (generator.random((size, size)) < 0.4))


def exact_cost(problem, order, row=False):
    centres, loop = {}, Fraction(0)
    for machine in order:
        length = Fraction(problem.lengths[machine])
        centres[machine], loop = loop + length / 2, loop + length
    return sum(
        Fraction(problem.flows[i, j])
        * (abs(centres[j] - centres[i]) if row else (centres[j] - centres[i]) % loop)
        for i, j in np.argwhere(problem.flows).tolist()
    )


def check_claims(problem, result, row=False):
    orders = [
        order
        for order in permutations(range(problem.size))
        if row or (order[0] == problem.origin and not problem.broken_rules(order))
    ]
    least = min(exact_cost(problem, order, row) for order in orders)
    cost = exact_cost(problem, result.order, row)
    assert abs(Fraction(result.cost) - cost) <= cost * PROMISE / 10**4
    assert Fraction(result.lower_bound or 0) <= least * (1 + PROMISE)
    assert result.status != "optimal" or cost <= least * (1 + PROMISE)


def test_short_machines_are_not_lost_beside_a_long_one():
    """From A to D and from D to C each pass B once: 1 and 2 times 6e9, and D to A is short."""
    flows = np.zeros((4, 4))
    flows[0, 3], flows[3, 0], flows[3, 2] = 1, 3, 2
    problem = Problem([7e-7, 6e9, 6e-7, 3e-7], flows)
    assert problem.cost([0, 1, 2, 3]) == pytest.approx(1.8e10)
    assert solve(problem).cost == pytest.approx(6e9)
    assert replace(problem, track=Track("row")).cost([1, 0, 3, 2]) == pytest.approx(
        4 * 5e-7 + 2 * 4.5e-7, rel=1e-14
    )


@pytest.mark.parametrize(
    ("method", "seed"),
    [(name, seed) for name in PROVING for seed in range(32 if name in ("auto", "bnb") else 4)],
)
def test_no_method_claims_more_than_is_true(method, seed):
    problem = wide_problem(seed + 4 * PROVING.index(method))
    result = solve(problem, method, time_limit=10)
    check_claims(problem, result)
    assert method != "auto" or result.status == "optimal"


@pytest.mark.parametrize(
    ("method", "seed"),
    [(name, seed) for name in ("auto", "bnb", "ilp") for seed in range(4 if name == "ilp" else 24)],
)
def test_nor_does_any_under_rules(method, seed):
    free, generator = wide_problem(seed), np.random.default_rng(seed)
    problem = rules_met_by(free, generator.permutation(free.size), 2, generator)
    check_claims(problem, solve(problem, method, time_limit=10))


@pytest.mark.parametrize("method", ["auto", "bnb", "ilp"])
@pytest.mark.parametrize("kind", ["at", "fixed"])
def test_a_spot_at_the_origin_is_reached_from_both_sides(method, kind):
    """Machine 1 is within the tolerance of the spot also in the last place, its best."""
    flows = np.zeros((4, 4))
    flows[1, 0] = flows[0, 2] = flows[3, 1] = 1
    problem = Problem([1e-7, 1e-7, 3e9, 2e9], flows, [Rule(kind, 1, value=0)])
    result = solve(problem, method, time_limit=10, start=[0, 1, 2, 3])
    assert result.order == (0, 2, 3, 1)
    check_claims(problem, result)


@pytest.mark.parametrize("seed", range(16))
def test_rows_are_proven_whatever_the_range(seed):
    problem = wide_problem(seed, 5)
    result = solve(replace(problem, track=Track("row")))
    assert result.status == "optimal"
    check_claims(problem, result, row=True)
