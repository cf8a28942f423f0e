"""The mixed-integer program against enumeration, with no annealer to find the optimum for it."""

import numpy as np
import pytest

from tests.solvers import goal_cases, track_cases
from tests.solvers import side_cases as sides
from tests.solvers.mip_cases import prove
from tests.solvers.side_cases import GOALS, TRACKS

SEEDS = range(1)


def check(problem, **options):
    """From the worst layout that is allowed, or from nothing if there is none."""
    layouts = sides.all_layouts(problem)
    rivals = sides.allowed(problem, layouts)
    start = None
    if len(rivals.positions):
        worst = track_cases.costs(problem, rivals.positions).argmax()
        start = problem.placement.layout_at(rivals.positions[worst], rivals.inside[worst])
    run = prove(problem, start, **options)
    if run.conflict:
        assert not sides.obeys_all(problem, [problem.rules[i] for i in run.conflict], layouts).any()
    else:
        sides.check_optimum(problem, run, layouts, breaks_ties=not options)
    return run


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize(("kind", "placement"), [each for each in TRACKS if "free" not in each])
def test_each_goal_is_proven_on_each_track(kind, placement, goal):
    seed = 0 if goal == "regret" else TRACKS.index((kind, placement)) % 2
    rules = 0 if goal == "regret" else 2 * (seed == GOALS.index(goal) % 2)
    check(sides.random_problem(seed, kind, placement, goal, rules))


@pytest.mark.parametrize(("kind", "placement"), TRACKS)
def test_the_program_of_a_large_plant_has_the_same_optimum(kind, placement):
    is_best_first = bool(TRACKS.index((kind, placement)) % 2)
    problem = sides.random_problem(3 * is_best_first, kind, placement, "money", rules=1)
    check(problem, as_large=True, is_best_first=is_best_first)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("kind", "placement"), TRACKS)
def test_many_rules_give_the_optimum_or_a_minimal_conflict(kind, placement, seed):
    problem = sides.random_problem(2 * seed, kind, placement, rules=3 + seed % 3)
    run, layouts = check(problem), sides.all_layouts(problem)
    assert run.conflict_is_minimal == bool(run.conflict)
    for left_out in run.conflict:
        rest = [problem.rules[index] for index in run.conflict if index != left_out]
        assert sides.obeys_all(problem, rest, layouts).any()


def test_eight_machines_are_proven():
    assert check(sides.random_problem(0, "row", "stations", "peak", rules=1, size=8)).proven


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("placement", track_cases.PLACEMENTS)
@pytest.mark.parametrize("kind", track_cases.KINDS)
def test_single_file_is_proven_too(kind, placement, seed):
    goal = ("money", "travel", "peak")[(seed + len(kind)) % 3]
    problem = goal_cases.random_problem(seed, kind, placement, goal, "none", rules=2)
    run, rows = prove(problem), track_cases.allowed_layouts(problem)
    assert bool(run.conflict) == (not len(rows))
    if len(rows):
        assert run.proven
        assert run.value <= goal_cases.values(problem, rows).min() + 1e-9
        assert np.isclose(run.cost, track_cases.costs(problem, run.layout.positions[None])[0])
