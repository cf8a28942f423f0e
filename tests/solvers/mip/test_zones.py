"""The zones of a large one-way loop cut off no layout. Here each machine's home has one."""

from dataclasses import replace

import numpy as np
import pytest

from solvers import Goal, Problem, Track
from tests.solvers import side_cases
from tests.solvers.general import test_own_ways
from tests.solvers.mip import test_both_sides, test_ways
from tests.solvers.mip_cases import prove


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("placement", ["free", "blocked", "stations"])
def test_on_both_sides_the_optimum_is_that_of_enumeration(placement, seed):
    problem = side_cases.random_problem(seed, "loop", placement, "money")
    test_both_sides.check(problem, as_large=True, is_best_first=seed > 1)


@pytest.mark.parametrize(
    "track", [each for each in test_own_ways.TRACKS if "loop" in each], ids=str
)
def test_with_feed_points_and_shortcuts_no_rival_is_better(track):
    test_ways.check(test_own_ways.TRACKS.index(track), track, "money", as_large=True)


@pytest.mark.parametrize("seed", range(6))
def test_lengths_that_are_not_decimal_get_the_optimum_of_the_plain_program(seed):
    random, size = np.random.default_rng(seed), 6
    lengths, sides = random.uniform(1, 4, size), ("one", "both")[seed % 2]
    flows = random.integers(1, 9, (size, size)) * (random.random((size, size)) < 0.5)
    problem = Problem(lengths, flows, track=Track("loop", 1.3 * lengths.sum(), sides=sides))
    today = problem.placement.layout(random.permutation(size))
    goal = Goal("money", 1, 1, random.uniform(5, 40, size), today.positions)
    problem, bounds = replace(problem, goal=goal), []
    plain, zoned = prove(problem, today), prove(problem, today, bounds, as_large=True)
    assert plain.proven and zoned.proven
    assert zoned.value == pytest.approx(plain.value, rel=1e-9)
    assert max(bounds) <= plain.value * (1 + 1e-12)
