"""Every goal, limit and trade-off on every track, against enumeration by the definitions."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from solvers import Demand, Goal, InputError, Problem, methods, solve, trade_off
from tests.solvers import goal_cases as cases
from tests.solvers import track_cases as tracks

TRACKS = list(itertools.product(tracks.KINDS, tracks.PLACEMENTS))
on_every_track = pytest.mark.parametrize(("kind", "placement"), TRACKS)


@on_every_track
@pytest.mark.parametrize("goal", cases.GOALS)
def test_the_answer_is_that_of_enumeration(kind, placement, goal):
    for seed, limits in enumerate(2 * cases.LIMITS):
        problem, seen = cases.random_problem(seed, kind, placement, goal, limits, seed // 3), []
        if cases.is_excused(problem):
            result = solve(problem, time_limit=np.inf, threads=1)
            assert result.status in ("optimal", "infeasible")
            if result.order is not None:
                tracks.check_layout(problem, result)
            continue
        result = solve(problem, ("auto", "bnb")[seed % 3 == 1], np.inf, seed, progress=seen.append)
        cases.check_against_enumeration(problem, result)
        least = np.inf if result.value is None else result.value
        assert all((each.lower_bound or 0) <= least + 1e-9 for each in seen)


@on_every_track
@pytest.mark.parametrize("against", ["peak", "moves"])
def test_a_trade_off_has_one_layout_for_each_best_compromise(kind, placement, against):
    for seed, limits in enumerate(("none", "none", "moves")):
        problem = cases.random_problem(
            seed, kind, placement, "peak" if against == "peak" else "money", limits, seed
        )
        if cases.is_excused(problem):
            continue
        found = trade_off(problem, against, np.inf)
        points = [
            (each.peak_load if against == "peak" else each.moved, round(each.cost, 9))
            for each in found.points
        ]
        assert (points, found.complete) == (cases.best_compromises(problem, against), True)
        for point in found.points:
            assert point.status == "optimal"
            tracks.check_layout(problem, point)


@pytest.mark.parametrize("goal", cases.GOALS)
def test_a_run_that_is_stopped_at_once_claims_nothing_false(goal):
    problem = cases.random_problem(1, "loop", "packed", goal, "moves", size=7)
    result = solve(problem, stop=lambda: True)
    tracks.check_layout(problem, result)
    assert result.moved <= problem.goal.max_moves
    assert result.status == "feasible" or problem.goal.max_moves < 2


def test_several_demands_cost_their_weighted_mean():
    """A to B is 1.5 and back is 1.5 on this loop, so 2/3 of 3 * 1.5 and 1/3 of 9 * 1.5."""
    problem = Problem([1, 2], demands=[Demand([[0, 3], [0, 0]], 2), Demand([[0, 0], [9, 0]])])
    result = solve(replace(problem, rules=()))
    assert (result.cost, result.value, result.peak_load, result.moved) == (7.5, 7.5, 9, None)
    with pytest.raises(InputError, match="flows or demands"):
        replace(problem, flows=np.ones((2, 2)))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"name": "speed"}, "the goals are travel, peak, money, regret"),
        ({"name": "money", "price": 1, "baseline": [0, 1]}, "needs its move_costs"),
        ({"max_moves": 1}, "needs a baseline"),
        ({"max_moves": 1.5, "baseline": [0, 1]}, "whole number"),
        ({"max_peak": -1}, "must not be negative"),
        ({"baseline": [0, 1, 2]}, "3 entries for 2 machines"),
    ],
)
def test_a_goal_that_lacks_something_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Problem([1, 1], np.ones((2, 2)), goal=Goal(**arguments))


@pytest.mark.parametrize("kind", tracks.KINDS)
@pytest.mark.parametrize("placement", ["packed", "even", "stations"])
def test_lifting_machines_out_of_the_baseline_reaches_the_optimum(kind, placement, monkeypatch):
    """With no annealing, and none of the methods that small plants would get."""
    lifting = methods.Engine(methods._few_moves, when=methods._has_few_moves)
    auto = methods.METHODS["auto"]
    monkeypatch.setattr(
        methods, "METHODS", {"auto": replace(auto, engines=(lifting, *auto.engines))}
    )
    monkeypatch.setattr(methods, "ENUMERATED_MACHINES", 0)
    goals = [("money", "none"), ("money", "both"), ("travel", "moves"), ("peak", "moves")]
    for seed, (goal, limits) in enumerate(4 * goals):
        problem = cases.random_problem(seed, kind, placement, goal, limits, seed % 3)
        if tracks.allowed_layouts(problem).size:
            cases.check_against_enumeration(problem, solve(problem, time_limit=np.inf))
