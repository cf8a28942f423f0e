"""Plans against a shortest path through all layouts, straight from the definitions."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from solvers import Demand, Goal, InputError, Problem, Track, solve, solve_plan
from solvers.plans import candidates
from tests.solvers import goal_cases as goals
from tests.solvers import track_cases as tracks


def random_plan(seed, kind, placement, limits="none", rules=0, size=None):
    problem = goals.random_problem(seed, kind, placement, "travel", limits, rules, size)
    generator, size = np.random.default_rng([seed, 15]), problem.size
    shape = (2 + seed % 3, size, size)
    flows = generator.integers(1, 6, shape) * (generator.random(shape) < 0.4)
    goal = replace(problem.goal, price=generator.choice([0.5, 1, 2]))
    if seed % 2 and goal.max_moves is None:
        goal = replace(goal, baseline=None)
    demands = [Demand(each, generator.integers(1, 4)) for each in flows]
    return replace(problem, flows=None, demands=demands, goal=goal)


def money(problem, rows):
    """A row for each period."""
    goal, periods = problem.goal, []
    for demand in problem.demands:
        alone = replace(problem, flows=demand.flows, demands=())
        costs = goals.running_costs(alone, rows)
        if goal.max_peak is not None:
            costs[goals.peaks(alone, rows) > goal.max_peak + 1e-9] = math.inf
        periods.append(costs)
    return np.array(periods)


def moving(problem, before, after):
    moved = ~(np.abs(before[:, None].astype(float) - after[None]) <= 1e-9)
    most = problem.size if problem.goal.max_moves is None else problem.goal.max_moves
    return np.where(moved.sum(axis=2) > most, math.inf, moved @ np.array(problem.goal.move_costs))


def entering(problem, rows):
    baseline = problem.goal.baseline
    return (
        np.zeros(len(rows)) if baseline is None else moving(problem, np.array([baseline]), rows)[0]
    )


def least_value(problem):
    rows = tracks.allowed_layouts(problem)
    if not len(rows):
        return math.inf
    (first, *others), moves = money(problem, rows), moving(problem, rows, rows)
    totals = entering(problem, rows) + first
    for costs in others:
        totals = (totals[:, None] + moves).min(axis=0) + costs
    return totals.min()


def check_plan(problem, plan):
    rows = np.concatenate([tracks.positions_of(period) for period in plan.periods])
    assert tracks.fits(problem, rows).all()
    assert all(tracks.obeys(problem, rule, rows).all() for rule in problem.rules)
    moves = entering(problem, rows)[0] + moving(problem, rows, rows).diagonal(1).sum()
    assert plan.value == pytest.approx(money(problem, rows).trace() + moves)
    for (before, after), period in zip(itertools.pairwise(rows), plan.periods[1:], strict=True):
        assert period.moved == np.count_nonzero(np.abs(before - after) > 1e-9)
    assert all(each is None or plan.value <= each for each in (plan.never_move, plan.move_once))


@pytest.mark.parametrize("placement", ["packed", "even", "stations"])
@pytest.mark.parametrize("kind", tracks.KINDS)
def test_a_small_plan_is_proven_under_rules_and_limits(kind, placement):
    for seed, limits in enumerate(goals.LIMITS * 2):
        size = 4 if placement != "packed" else None
        problem = random_plan(seed, kind, placement, limits, rules=seed % 3, size=size)
        plan, least = solve_plan(problem, 60, threads=1), least_value(problem)
        if least == math.inf:
            assert (plan.status, plan.periods) == ("infeasible", ())
        else:
            check_plan(problem, plan)
            assert (plan.status, plan.gap) == ("optimal", 0)
            assert plan.value == pytest.approx(least)


@pytest.mark.parametrize("placement", tracks.PLACEMENTS)
@pytest.mark.parametrize("kind", tracks.KINDS)
def test_the_search_and_its_bound_enclose_the_optimum(kind, placement, monkeypatch):
    monkeypatch.setattr(candidates, "MOST_LISTED", 0)
    seed = tracks.KINDS.index(kind) + 3 * tracks.PLACEMENTS.index(placement)
    size = {"packed": 5, "free": 2, "blocked": 2}.get(placement, 3)
    problem = random_plan(seed, kind, placement, goals.LIMITS[seed % 4], seed % 2, size)
    plan, least = solve_plan(problem, 0.5, threads=1), least_value(problem)
    assert plan.status != "infeasible" or least == math.inf
    if plan.periods:
        check_plan(problem, plan)
        assert (plan.lower_bound or 0) <= least * (1 + 1e-9) <= plan.value * (1 + 2e-9)


@pytest.mark.parametrize("placement", ["free", "blocked"])
@pytest.mark.parametrize("kind", tracks.KINDS)
def test_a_small_plan_on_free_track_is_proven(kind, placement):
    for seed, limits in enumerate(goals.LIMITS * 2):
        problem = random_plan(seed, kind, placement, limits, rules=seed % 3, size=2 + seed % 2)
        if kind == "two-way":  # There a limit on the peak leaves no grid to go through.
            problem = replace(problem, goal=replace(problem.goal, max_peak=None))
        plan, least = solve_plan(problem, 60, threads=1), least_value(problem)
        if least == math.inf:
            assert (plan.status, plan.periods) == ("infeasible", ())
        else:
            check_plan(problem, plan)
            assert (plan.status, plan.value) == ("optimal", pytest.approx(least))


@pytest.mark.parametrize("placement", ["packed", "stations", "free"])
@pytest.mark.parametrize("kind", tracks.KINDS)
def test_a_machine_with_no_home_moves_before_the_first_period(kind, placement):
    for seed, limits in ((0, "none"), (1, "moves"), (2, "none"), (3, "moves")):
        problem = random_plan(seed, kind, placement, limits, size=3)
        problem = goals.without_some_homes(problem, seed)
        plan, least = solve_plan(problem, 60, threads=1), least_value(problem)
        if least == math.inf:
            assert plan.status == "infeasible"
        else:
            check_plan(problem, plan)
            assert (plan.status, plan.value) == ("optimal", pytest.approx(least))
            assert plan.never_move is None


@pytest.mark.parametrize("placement", ["packed", "stations", "free"])
@pytest.mark.parametrize("kind", tracks.KINDS)
def test_each_period_pays_for_its_driven_travel_and_its_vehicles(kind, placement, monkeypatch):
    for seed in range(5):
        problem = goals.with_all_prices(random_plan(seed, kind, placement, size=3), seed)
        is_listed = candidates.all_layouts(problem) is not None
        assert is_listed or (placement == "free" and kind != "loop" and problem.goal.vehicle_price)
        plan, least = solve_plan(problem, 60 if is_listed else 0.1, threads=1), least_value(problem)
        check_plan(problem, plan)
        assert (plan.lower_bound or 0) <= least * (1 + 1e-9)
        assert not is_listed or (plan.status, plan.value) == ("optimal", pytest.approx(least))
    monkeypatch.setattr(candidates, "MOST_LISTED", 0)
    problem = goals.with_all_prices(random_plan(2, kind, placement, size=3), 0)
    assert solve_plan(problem, 0.3, threads=1).lower_bound <= least_value(problem) * (1 + 1e-9)


def three_on_a_loop(scale=1.0):
    """The best plan moves one machine before each period, and neither move pays alone."""
    first, second = np.zeros((2, 3, 3))
    first[0, 1], first[2, 1] = 5, 3
    second[0, 2], second[1, 0], second[2, 0] = 7, 5, 3
    baseline = [8 * scale, 6 * scale, 4 * scale]
    goal = Goal(price=0.5 / scale, horizon=3, move_costs=[25, 10, 25], baseline=baseline)
    track = Track("loop", 10 * scale, [(0, scale)])
    return Problem([2 * scale] * 3, None, (), track, goal, [Demand(first), Demand(second)])


@pytest.mark.parametrize("scale", [1, 0.35, 1200])
def test_the_grid_follows_the_unit_of_length(scale):
    plan = solve_plan(three_on_a_loop(scale))
    assert (plan.status, plan.value) == ("optimal", pytest.approx(least_value(three_on_a_loop())))


def test_the_search_moves_machines_up_to_a_block_that_is_on_no_grid():
    """A loop that is longer by 0.037 adds that to 3 trips of the best plan, at 1.5 each."""
    problem, seen = replace(three_on_a_loop(), track=Track("loop", 10.037, [(0, 1)])), []
    best = pytest.approx(least_value(three_on_a_loop()) + 0.037 * 3 * 1.5)
    plan = solve_plan(
        problem, 60, progress=seen.append, stop=lambda: bool(seen) and seen[-1].value == best
    )
    assert plan.value == best


def test_with_no_proof_the_search_goes_on_until_it_is_stopped(monkeypatch):
    monkeypatch.setattr(candidates, "MOST_LISTED", 0)
    problem, seen = three_on_a_loop(), []
    least = least_value(problem)

    def is_found():
        return bool(seen) and seen[-1].value == pytest.approx(least)

    plan = solve_plan(problem, 60, threads=1, progress=seen.append, stop=is_found)
    assert (plan.status, plan.value) == ("feasible", pytest.approx(least))
    assert solve_plan(problem, 0.5, threads=1).seconds >= 0.5


def shifting(size, track=None, **goal):
    """The loads go round one way in the first two periods, and the other way in the last."""
    ring = np.roll(np.eye(size), 1, axis=1) * 10
    demands = [Demand(ring), Demand(ring), Demand(ring.T)]
    return Problem(np.ones(size), None, (), track or Track(), Goal(price=1, **goal), demands)


def test_a_move_is_made_only_where_it_pays():
    """In order, a period costs 5 * 10; against it, 5 * 40.

    Turning round moves four machines and saves 150. A swap moves two, and saves at most 100.
    """
    plan = solve_plan(shifting(5, move_costs=20, baseline=range(5)))
    assert [period.moved for period in plan.periods] == [0, 0, 4]
    assert (plan.value, plan.never_move, plan.move_once) == (150 + 80, 300, 230)
    assert solve_plan(shifting(5, move_costs=200, baseline=range(5))).value == 300


def test_seven_machines_in_a_row_are_proven():
    plan = solve_plan(shifting(7, Track("row"), move_costs=1), 60)
    assert (plan.status, plan.value) == ("optimal", 3 * 120)


def is_bounded(seen):
    """Whether a first round is over, in which the bound has stood still."""
    return len(seen) > 4 and seen[-1].lower_bound and seen[-1].lower_bound == seen[-4].lower_bound


def test_a_larger_plan_beats_never_moving_and_always_moving():
    generator = np.random.default_rng(1)
    flows = generator.integers(1, 9, (4, 10, 10)) * (generator.random((4, 10, 10)) < 0.3)
    goal, seen = Goal(price=1, move_costs=[20.0] * 10), []
    problem = Problem(generator.integers(1, 4, 10), goal=goal, demands=map(Demand, flows))
    plan = solve_plan(problem, 60, threads=1, progress=seen.append, stop=lambda: is_bounded(seen))
    check_plan(problem, plan)
    optima = [solve(Problem(problem.lengths, each)) for each in flows]
    rows = np.concatenate([tracks.positions_of(each) for each in optima])
    always = sum(each.cost for each in optima) + moving(problem, rows, rows).diagonal(1).sum()
    assert plan.value <= min(always, 4 * solve(replace(problem, goal=Goal())).cost)
    assert sum(each.cost for each in optima) <= plan.lower_bound <= plan.value


def test_a_plan_that_is_stopped_at_once_keeps_the_baseline():
    plan = solve_plan(shifting(9, move_costs=1, baseline=range(9)), stop=lambda: True)
    assert (plan.status, [period.moved for period in plan.periods]) == ("feasible", [0, 0, 0])


def test_a_limit_that_one_period_cannot_meet_names_it():
    problem = shifting(4, move_costs=1, max_peak=15)
    busy = replace(
        problem, flows=None, demands=[*problem.demands, Demand(problem.demands[0].flows * 2)]
    )
    plan = solve_plan(busy)
    assert (plan.status, plan.failed_period, plan.failure.least_peak) == ("infeasible", 3, 20)


def test_a_plan_needs_move_costs():
    with pytest.raises(InputError, match="move_costs"):
        solve_plan(shifting(4))
