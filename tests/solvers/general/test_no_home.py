"""A machine whose position in the baseline is None has moved wherever it stands."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from solvers import Goal, InputError, Problem, Track, solve, trade_off
from solvers.model.evaluation import evaluate
from tests.solvers import goal_cases as cases
from tests.solvers import track_cases as tracks
from tests.solvers.test_tie_break import least_moving

on_every_track = pytest.mark.parametrize(
    ("kind", "placement"), list(itertools.product(tracks.KINDS, tracks.PLACEMENTS))
)


def test_its_shift_is_not_a_number_and_its_move_is_paid_for():
    goal = Goal("money", price=0, move_costs=[1, 10, 100], baseline=[0, None, 2])
    problem = Problem([1, 1, 1], np.ones((3, 3)), goal=goal)
    figures = evaluate(problem, problem.placement.layout([0, 1, 2]))
    np.testing.assert_array_equal(figures.shifts, [0, np.nan, 0])
    assert (figures.moves, figures.moving_cost, figures.money) == (1, 10, 10)
    with pytest.raises(InputError, match="finite positions"):
        Goal(baseline=[0, np.nan])


@on_every_track
def test_the_answer_is_that_of_enumeration(kind, placement):
    goals = [("money", "none"), ("money", "moves"), ("travel", "moves")]
    for seed, (goal, limits) in enumerate(4 * goals):
        problem = cases.random_problem(seed, kind, placement, goal, limits, seed // 6)
        problem = cases.without_some_homes(problem, seed)
        result = solve(problem, ("auto", "bnb")[seed % 5 % 2], np.inf, threads=1)
        cases.check_against_enumeration(problem, result)


@on_every_track
def test_ties_and_trade_offs_count_its_move(kind, placement):
    for seed in range(1, 4):
        problem = cases.random_problem(seed, kind, placement, "travel", "none")
        problem = cases.without_some_homes(problem, seed)
        own, least = least_moving(problem, solve(problem, time_limit=np.inf, threads=1))
        assert own == least
        found = trade_off(problem, "moves", np.inf, threads=1)
        points = [(each.moved, round(each.cost, 9)) for each in found.points]
        assert (points, found.complete) == (cases.best_compromises(problem, "moves"), True)


def test_the_integer_program_counts_its_move():
    problem = cases.random_problem(2, "loop", "packed", "money", "none", size=5)
    problem = cases.without_some_homes(problem, 2)
    least = cases.values(problem, tracks.allowed_layouts(problem)).min()
    result = solve(problem, "ilp")
    assert (result.status, result.value) == ("optimal", pytest.approx(least))


@pytest.mark.parametrize("track", [Track(), Track("row", 100), Track().with_even_stations(40)])
def test_in_a_large_plant_the_others_can_all_stay(track):
    generator = np.random.default_rng(0)
    problem = Problem(generator.integers(1, 4, 30), generator.random((30, 30)), track=track)
    baseline = problem.placement.layout(generator.permutation(30)).positions.tolist()
    baseline[7] = None
    goal = Goal("money", price=1, move_costs=1e6, baseline=baseline, max_moves=1)
    assert solve(replace(problem, goal=goal), time_limit=0.2, threads=1).moved == 1
