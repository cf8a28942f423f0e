"""The mixed-integer program against enumeration, with no annealer to find the optimum for it."""

import numpy as np
import pytest

from tests.solvers import goal_cases, track_cases
from tests.solvers import side_cases as sides
from tests.solvers.side_cases import GOALS, TRACKS

SEEDS = range(2)


def check(prove, problem):
    """From the worst layout that is allowed, or from nothing if there is none."""
    layouts = sides.all_layouts(problem)
    rivals = sides.allowed(problem, layouts)
    start = None
    if len(rivals.positions):
        worst = track_cases.costs(problem, rivals.positions).argmax()
        start = problem.placement.layout_at(rivals.positions[worst], rivals.inside[worst])
    run = prove(problem, start)
    if run.conflict:
        assert not sides.obeys_all(problem, [problem.rules[i] for i in run.conflict], layouts).any()
    else:
        sides.check_optimum(problem, run, layouts)
    return run


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize(("kind", "placement"), TRACKS)
def test_each_goal_is_proven_on_each_track(prove, kind, placement, goal, seed):
    rules = 0 if goal == "regret" else 2 * (seed % 3 == GOALS.index(goal) % 2)
    check(prove, sides.random_problem(seed, kind, placement, goal, rules))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("kind", "placement"), TRACKS)
def test_many_rules_give_the_optimum_or_a_minimal_conflict(prove, kind, placement, seed):
    problem = sides.random_problem(2 * seed, kind, placement, rules=3 + seed % 3)
    run, layouts = check(prove, problem), sides.all_layouts(problem)
    assert run.conflict_is_minimal == bool(run.conflict)
    for left_out in run.conflict:
        rest = [problem.rules[index] for index in run.conflict if index != left_out]
        assert sides.obeys_all(problem, rest, layouts).any()


@pytest.mark.parametrize(
    ("kind", "placement", "goal"), [("loop", "stations", "travel"), ("row", "stations", "peak")]
)
def test_eight_machines_are_proven(prove, kind, placement, goal):
    assert check(prove, sides.random_problem(0, kind, placement, goal, rules=1, size=8)).proven


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("placement", track_cases.PLACEMENTS)
@pytest.mark.parametrize("kind", track_cases.KINDS)
def test_single_file_is_proven_too(prove, kind, placement, seed):
    goal = ("money", "travel", "peak")[(seed + len(kind)) % 3]
    problem = goal_cases.random_problem(seed, kind, placement, goal, "none", rules=2)
    run, rows = prove(problem), track_cases.allowed_layouts(problem)
    assert bool(run.conflict) == (not len(rows))
    if len(rows):
        assert run.proven
        assert run.value <= goal_cases.values(problem, rows).min() + 1e-9
        assert np.isclose(run.cost, track_cases.costs(problem, run.layout.positions[None])[0])
