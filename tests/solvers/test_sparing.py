"""Where positions matter, `solve` gives of the optimal layouts one with the fewest moves."""

import numpy as np
import pytest

import dcflp_gui
from dcflp_gui.resource_files import resource_path
from solvers import Goal, Problem, Rule, Track, solve
from solvers.packing import exact_packing
from tests.solvers import goal_cases as cases
from tests.solvers import track_cases as tracks


def test_a_machine_that_only_passes_loads_on_stays_where_it_is():
    flows = [[0, 5, 0], [0, 0, 5], [1, 0, 0]]
    pins = [Rule("fixed", 0, value=0), Rule("fixed", 2, value=19)]
    result = solve(Problem([2, 2, 2], flows, pins, Track("loop", 30), Goal(baseline=(0, 7.25, 20))))
    assert (result.status, result.positions, result.moved) == ("optimal", (0, 7.25, 19), 1)


@pytest.mark.parametrize("goal", ["travel", "peak"])
@pytest.mark.parametrize("placement", ["blocked", "stations"])
@pytest.mark.parametrize("kind", ["loop", "row"])
def test_no_layout_of_the_same_value_and_travel_moves_fewer(kind, placement, goal):
    problems = [cases.random_problem(seed, kind, placement, goal, "none") for seed in range(10)]
    unpackable = [problem for problem in problems if exact_packing(problem) is None]
    assert unpackable
    for problem in unpackable:
        result, rows = solve(problem, time_limit=np.inf), tracks.allowed_layouts(problem)
        cases.check_against_enumeration(problem, result)
        is_tied = np.isclose(cases.values(problem, rows), result.value)
        is_tied &= np.isclose(tracks.costs(problem, rows), result.cost)
        assert result.moved == cases.moves(problem, rows[is_tied]).sum(axis=1).min()


def test_the_hall_needs_four_moves_for_its_whole_gain():
    result = solve(dcflp_gui.load(resource_path("examples") / "hall.dcflp").problem())
    assert (result.status, result.moved) == ("optimal", 4)
