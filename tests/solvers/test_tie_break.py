"""Of the layouts that tie, `solve` gives the one that is cheapest to move to."""

from dataclasses import replace

import numpy as np
import pytest

import dcflp_gui
from dcflp_gui.resource_files import resource_path
from solvers import Cell, Goal, Problem, Rule, Track, solve
from tests.solvers import goal_cases as cases
from tests.solvers import track_cases as tracks


def test_a_machine_that_only_passes_loads_on_stays_where_it_is():
    flows = [[0, 5, 0], [0, 0, 5], [1, 0, 0]]
    pins = [Rule("fixed", 0, value=0), Rule("fixed", 2, value=19)]
    result = solve(Problem([2, 2, 2], flows, pins, Track("loop", 30), Goal(baseline=(0, 7.25, 20))))
    assert (result.status, result.positions, result.moved) == ("optimal", (0, 7.25, 19), 1)


def least_moving(problem, result):
    """The cost of moving to the result, and the least of all layouts that tie with it."""
    rows = tracks.allowed_layouts(problem)
    is_tied = np.isclose(cases.values(problem, rows), result.value)
    is_tied &= np.isclose(tracks.costs(problem, rows), result.cost)
    weights = problem.move_costs if problem.move_costs.any() else np.ones(problem.size)
    own = cases.moves(problem, tracks.positions_of(result))[0] @ weights
    return own, (cases.moves(problem, rows[is_tied]) @ weights).min()


@pytest.mark.parametrize("goal", ["travel", "peak"])
@pytest.mark.parametrize("placement", tracks.PLACEMENTS)
@pytest.mark.parametrize("kind", tracks.KINDS)
def test_no_layout_of_the_same_value_and_travel_is_cheaper_to_move_to(kind, placement, goal):
    for seed in range(6):
        problem = cases.random_problem(seed, kind, placement, goal, "none")
        if cases.is_excused(problem):
            problem = replace(problem, goal=replace(problem.goal, name="travel"))
        if seed % 2:
            problem = replace(problem, goal=replace(problem.goal, move_costs=None))
        result = solve(problem, time_limit=np.inf)
        cases.check_against_enumeration(problem, result)
        own, least = least_moving(problem, result)
        assert own == least


def chain(size):
    """Each machine sends to the next, and the last to the first: only the listed order is best."""
    return np.roll(np.eye(size), 1, axis=1)


@pytest.mark.parametrize("method", ["auto", "memetic"])
@pytest.mark.parametrize("kind", ["row", "two-way"])
def test_a_large_plant_does_not_come_back_mirrored(kind, method):
    """The flows run to the left, which is the mirror image of what a search gives by itself."""
    size = 16
    flows = np.tril(chain(size).T)
    today = np.arange(size) + (0.5 if kind == "row" else 0.0)
    problem = Problem(np.ones(size), flows, track=Track(kind), goal=Goal(baseline=today))
    seen = []
    result = solve(problem, method, 0.3, start=range(size)[::-1], progress=seen.append)
    assert (result.cost, result.moved) == (size - 1, 0)
    assert {each.order for each in seen if each.order} == {tuple(range(size))}


@pytest.mark.parametrize("method", ["auto", "vns"])
def test_a_free_loop_is_turned_so_that_the_dear_machine_stays(method):
    """The best layout is the listed order with no gaps, and today's has gaps everywhere."""
    size, furnace = 20, 7
    flows, today = np.triu(chain(size)), 1 + 4.0 * np.arange(size)
    costs = np.where(np.arange(size) == furnace, 90_000, 1000)
    goal = Goal(move_costs=costs, baseline=today)
    result = solve(Problem(np.full(size, 2), flows, track=Track("loop", 100), goal=goal), method)
    assert result.cost == 2 * (size - 1)
    assert result.positions[result.order.index(furnace)] == today[furnace]


def test_free_track_is_shared_out_so_that_only_the_machine_out_of_turn_moves():
    """Every load comes back to its source, so gaps cost nothing, wherever they are."""
    size = 30
    today = 5.0 * np.arange(size) + np.random.default_rng(1).uniform(0, 0.5, size)
    today[4] = today[20] + 2.5
    problem = Problem(np.full(size, 2), chain(size), (), Track("loop", 150), Goal(baseline=today))
    result = solve(problem)
    assert (result.status, result.cost, result.moved) == ("optimal", 150, 1)


def test_idle_machines_of_a_large_packed_loop_keep_their_places():
    size, busy = 24, 18
    flows, start = (
        np.pad(np.triu(chain(busy)), (0, size - busy)),
        [*range(busy), *range(23, 17, -1)],
    )
    today = np.arange(size, dtype=float)
    today[[3, 4]] = 4, 3
    result = solve(Problem(np.ones(size), flows, goal=Goal(baseline=today)), start=start)
    assert (result.cost, result.moved) == (busy - 1, 2)


def test_a_two_way_cell_does_not_come_back_mirrored():
    """Today's cell is best but for two neighbours, and the search starts from its mirror image."""
    flows = np.triu(chain(6))
    cells = [Cell(range(6), "two-way")]
    today = np.array([1, 2, 4, 3, 5, 6]) - 0.5
    problem = Problem(np.ones(6), flows, goal=Goal(baseline=today), cells=cells)
    result = solve(problem, start=range(6)[::-1])
    assert result.order == result.parts[0].order == tuple(range(6))


def test_the_halls_track_needs_four_moves_for_its_whole_gain():
    problem = dcflp_gui.load(resource_path("examples") / "hall.dcflp", goal="travel").problem()
    result = solve(replace(problem, hall=None))
    assert (result.status, result.moved) == ("optimal", 4)
