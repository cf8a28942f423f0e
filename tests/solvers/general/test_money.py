"""The whole bill: loaded travel, driven travel, whole vehicles and moves, against enumeration."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import dcflp_gui
from dcflp_gui.resource_files import resource_path
from solvers import Goal, Problem, Rule, Track, methods, solve, trade_off
from solvers.general.annealing import Annealer
from solvers.model.evaluation import evaluate
from solvers.model.goal import Vehicles
from solvers.runtime.run import Run
from tests.solvers import goal_cases as cases
from tests.solvers import track_cases as tracks
from tests.solvers.test_tie_break import least_moving

on_every_track = pytest.mark.parametrize(
    ("kind", "placement"), list(itertools.product(tracks.KINDS, tracks.PLACEMENTS))
)


def random_problem(seed, kind, placement, limits="none", rules=0, size=None, goal="money"):
    problem = cases.random_problem(seed, kind, placement, goal, limits, rules, size)
    return cases.with_all_prices(problem, seed)


def least_money(problem):
    return cases.values(
        problem, cases.within_limits(problem, tracks.allowed_layouts(problem))
    ).min()


def may_split_gaps(problem):
    is_free = problem.track.length and not problem.track.stations
    return bool(is_free and problem.track.kind != "loop" and problem.goal.vehicle_price)


@on_every_track
def test_the_answer_is_that_of_enumeration(kind, placement):
    for seed, limits in enumerate(4 * ("none", *cases.LIMITS[1:])):
        problem, seen = random_problem(seed, kind, placement, limits, seed // 6), []
        if cases.is_excused(problem):
            problem = replace(problem, goal=replace(problem.goal, max_peak=None))
        if not may_split_gaps(problem):
            method = ("auto", "bnb")[seed % 7 % 2]
            result = solve(problem, method, np.inf, threads=1, progress=seen.append)
            cases.check_against_enumeration(problem, result)
        elif len(cases.within_limits(problem, tracks.allowed_layouts(problem))):
            # Whole positions are only some of the layouts here, so they give an upper bound.
            result = solve(problem, time_limit=np.inf, threads=1, progress=seen.append)
            cases.check_layout(problem, result)
            assert result.value == result.lower_bound <= least_money(problem) * (1 + 1e-9)
        else:
            continue
        most = np.inf if result.value is None else result.value
        assert all((each.lower_bound or 0) <= most + 1e-9 for each in seen)


@pytest.mark.parametrize("placement", ["packed", "stations"])
@pytest.mark.parametrize("kind", tracks.KINDS)
def test_trying_ever_more_moves_reaches_the_optimum(kind, placement):
    for seed in range(10):
        problem = random_problem(seed, kind, placement)
        run = Run(problem, time_limit=np.inf, seed=0, threads=1)
        run.begin_at(problem.placement.layout_at(problem.homes))
        methods._few_moves(run)
        assert (run.proven, run.value) == (True, pytest.approx(least_money(problem)))


@on_every_track
def test_annealing_alone_finds_the_least_bill(kind, placement):
    for seed in range(5):
        problem = random_problem(seed, kind, placement)
        if not may_split_gaps(problem):
            run = Run(problem, time_limit=np.inf, seed=0, threads=1)
            run.begin_at(problem.placement.layout_at(problem.homes))
            annealer = Annealer(run, run.generator())
            least = pytest.approx(least_money(problem))
            for _ in range(6):
                if run.value != least:
                    annealer.walk(lambda: False)
            assert run.value == least


@pytest.mark.parametrize("seed", [0, 1, 2, 3])
def test_the_integer_program_counts_the_same_money(seed):
    problem = random_problem(seed, "loop", "packed", ("none", "moves")[seed % 2], size=5)
    result = solve(problem, "ilp")
    assert (result.status, result.value) == ("optimal", pytest.approx(least_money(problem)))


@pytest.mark.parametrize("kind", tracks.KINDS)
def test_further_prices_enter_no_other_goal(kind):
    """Not the tie-break, the fewest moves that meet a limit, nor a trade-off."""
    for seed in (0, 3, 5):
        problem = random_problem(seed, kind, "free", goal="travel")
        result = solve(problem, time_limit=np.inf)
        cases.check_against_enumeration(problem, result)
        own, least = least_moving(problem, result)
        assert own == least
        found = trade_off(problem, "moves", np.inf)
        points = [(each.moved, round(each.cost, 9)) for each in found.points]
        assert (points, found.complete) == (cases.best_compromises(problem, "moves"), True)


def test_a_split_gap_that_saves_a_vehicle_is_found_and_proven():
    """Machine 1 stands at x between the pinned ones, at 1 and 21, with x - 1 = y from 2 to 18.

    It gets 3 loads from the left, and trades 2 each way with the right. So loaded travel is
    3y + 4(20 - y) = 80 - y, and driven travel 6y + 4(20 - y) = 80 + 2y. One vehicle drives 100,
    which is enough up to y = 10, for 70 + 50. The ends of the gap cost 78 + 50 and 62 + 100.
    """
    flows, pins = (
        [[0, 3, 0], [0, 0, 2], [0, 2, 0]],
        [Rule("fixed", 0, value=1), Rule("fixed", 2, value=21)],
    )
    vehicles = Vehicles(100 / 3600, 0, 0, 1, 1)
    goal = Goal("money", 1, 1, 0, [1, 19, 21], vehicle_price=50, vehicles=vehicles)
    problem = Problem([2, 2, 2], flows, pins, Track("row", 22), goal)
    split = problem.placement.layout([0, 1, 2], [1, 11, 21])
    assert evaluate(problem, split).money == 120
    result = solve(problem, time_limit=np.inf)
    assert (result.status, result.value) == ("optimal", pytest.approx(120))


def test_the_gearbox_is_proven_with_all_three_prices():
    problem = dcflp_gui.load(resource_path("examples") / "gearbox.dcflp", horizon=36).problem()
    goal = replace(problem.goal, driven_price=0.02, vehicle_price=1500)
    problem = replace(problem, goal=goal)
    by_subsets, by_program = solve(problem), solve(problem, "ilp")
    assert by_subsets.status == by_program.status == "optimal"
    assert by_subsets.value == pytest.approx(by_program.value)
