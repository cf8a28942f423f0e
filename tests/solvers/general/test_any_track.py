"""Every kind of track and placement, against enumeration by the definitions."""

import itertools
import pickle
from dataclasses import replace

import numpy as np
import pytest

from solvers import InputError, Problem, Rule, Station, Track, solve
from tests.solvers import track_cases as cases

TRACKS = list(itertools.product(cases.KINDS, cases.PLACEMENTS))
on_every_track = pytest.mark.parametrize(("kind", "placement"), TRACKS)


@on_every_track
@pytest.mark.parametrize("method", ["auto", "bnb"])
def test_the_optimum_or_the_conflict_is_that_of_enumeration(kind, placement, method):
    for seed, rules in itertools.product(range(3), (0, 1, 2, 4)):
        problem, seen = cases.random_problem(seed, kind, placement, rules), []
        result = solve(problem, method, np.inf, seed, 1 + seed % 2, progress=seen.append)
        cases.check_against_enumeration(problem, result)
        assert all((each.lower_bound or 0) <= (result.cost or np.inf) for each in seen)


@on_every_track
def test_cost_loads_and_rules_follow_the_definitions(kind, placement):
    for seed in range(6):
        problem = cases.random_problem(seed, kind, placement, rules=5)
        rows = cases.all_layouts(problem)
        for row in rows[np.random.default_rng(seed).integers(len(rows), size=8)]:
            order = np.argsort(row)
            cost, layout = problem.cost(order, row[order]), problem.placement.layout_at(row)
            assert cost == cases.costs(problem, row[None])[0]
            loads = problem.placement.loads(layout, problem.demand)
            assert loads @ problem.placement.stretches(layout) == pytest.approx(cost)
            obeyed = [cases.obeys(problem, rule, row[None])[0] for rule in problem.rules]
            broken = np.flatnonzero(np.logical_not(obeyed)).tolist()
            assert list(problem.broken_rules(order, row[order])) == broken


@on_every_track
@pytest.mark.parametrize("method", ["auto", "memetic"])
def test_a_large_plant_gets_a_valid_layout_and_stops_when_asked(kind, placement, method):
    problem, seen = cases.random_problem(1, kind, placement, size=40), []

    def has_searched():
        return sum(not each.compiling and each.cost is not None for each in seen) > 1

    result = solve(problem, method, np.inf, progress=seen.append, stop=has_searched)
    cases.check_layout(problem, result)
    assert (result.lower_bound or 0) <= result.cost


def test_a_rule_of_distance_splits_the_free_track():
    """A to B to C, both pairs 5 apart, costs 5 + 5. One gap alone could not obey both."""
    rules = [Rule("apart", 0, 1, 5), Rule("apart", 1, 2, 5)]
    result = solve(Problem([1, 1, 1], np.eye(3, k=1), rules, Track(length=20)))
    assert (result.status, result.cost, result.positions) == ("optimal", 10, (0, 5, 10))


def test_at_a_tie_half_of_the_flow_loads_each_way():
    problem = Problem([1, 1], [[0, 6], [0, 0]], track=Track("two-way"))
    layout = problem.placement.layout([0, 1])
    assert problem.placement.loads(layout, problem.demand).tolist() == [3, 3]


def test_a_copy_of_a_problem_keeps_its_track():
    problem = Problem([1, 2], np.ones((2, 2)), track=Track("row", 9, [(1, 2)]))
    assert pickle.loads(pickle.dumps(problem)).track == problem.track
    assert replace(problem, lengths=[2, 2]).track == problem.track


@pytest.mark.parametrize(
    ("track", "message"),
    [
        (Track(length=8), "need 9 of track, and the loop is only 8: 1 too little"),
        (Track("row", 12, [(3, 4), (7, 8.5)]), "longest free stretch is 3.5, 0.5 too short"),
        (Track().with_even_stations(2), "has 2: 1 too few"),
        (Track("row", stations=[Station(n, 3.5) for n in range(3)]), "station 1, 0.5 too short"),
    ],
)
def test_machines_that_cannot_fit_are_refused_with_the_shortfall(track, message):
    with pytest.raises(InputError, match=message):
        Problem([2, 3, 4], np.ones((3, 3)), track=track)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"kind": "ring"}, "the kinds are loop, two-way, row"),
        ({"blocked": [(1, 2)]}, "need the length"),
        ({"length": 5, "blocked": [(1, 6)]}, "beyond the loop"),
        ({"kind": "row", "length": 5, "blocked": [(4, 1)]}, "runs backwards"),
        ({"stations": [0, 1]}, "needs its length"),
        ({"length": 5, "stations": [1, 1]}, "both at 1"),
        ({"length": 5, "stations": [0, 5]}, "its start again"),
    ],
)
def test_a_track_that_makes_no_sense_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Track(**arguments)


def test_a_tuned_method_refuses_another_track_and_names_those_that_take_it():
    with pytest.raises(InputError, match="use one of auto, memetic, bnb"):
        solve(Problem([1, 1], np.ones((2, 2)), track=Track("two-way")), "tabu")


def test_bays_that_no_choice_of_machines_fills_are_refused():
    """Machines of 2 and 4 fill at most 30 of each bay of 31, and they are 62 long."""
    with pytest.raises(InputError, match="take only 60: 2 too little"):
        Problem([2] * 11 + [4] * 10, np.ones((21, 21)), track=Track("row", 63, [(31, 32)]))
