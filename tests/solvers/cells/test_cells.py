"""Given cells, against enumeration and a plain sum over the flows."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from solvers import (
    Cell,
    Demand,
    Goal,
    InputError,
    Problem,
    Rule,
    Track,
    compare_kinds,
    solve,
    trade_off,
)
from tests.solvers.cells import cell_cases as cases

SIZES = [(3, 2, 2), (4, 1, 2), (5, 2), (1, 1, 1, 3), (4,)]


def random_rules(problem, seed):
    generator = np.random.default_rng(seed)
    cell = max(problem.cells, key=lambda each: len(each.machines))
    for kind in generator.choice(
        ["next", "adjacent", "before", "position", "apart", "within", "at"], 3
    ):
        first, second = generator.choice(cell.machines, 2, replace=False)
        value = {"position": 2, "apart": 4.0, "within": 6.0, "at": generator.choice([0.0, 2.5])}
        yield Rule(kind, first, None if kind in ("position", "at") else second, value.get(kind))


@pytest.mark.parametrize("seed", range(15))
def test_the_optimum_is_that_of_enumeration(seed):
    problem = cases.random_plant(seed, SIZES[seed % 5])
    result = solve(problem)
    best = min(cases.cost(problem, *layout) for layout in cases.all_layouts(problem))
    assert result.cost == pytest.approx(best)
    assert result.cost == pytest.approx(
        cases.cost(problem, *cases.layout_of(problem, result.order))
    )
    assert (result.status, result.lower_bound) == ("optimal", result.cost)
    assert sum(part.cost for part in result.parts) == pytest.approx(best)
    distances = problem.placement.distances(problem.placement.layout(result.order))
    assert (distances * problem.flows).sum() == pytest.approx(best)


@pytest.mark.parametrize("seed", range(30))
def test_rules_within_a_cell_are_met_or_named(seed):
    free = cases.random_plant(seed, (4, 2))
    problem = replace(free, rules=list(random_rules(free, seed)))

    def allowed(rules):
        layouts = cases.all_layouts(free)
        return [each for each in layouts if all(cases.obeys(free, each[1], rule) for rule in rules)]

    result, layouts = solve(problem), allowed(problem.rules)
    if layouts:
        assert result.cost == pytest.approx(min(cases.cost(problem, *each) for each in layouts))
        assert result.status == "optimal" and not problem.broken_rules(result.order)
    else:
        assert result.status == "infeasible"
        assert not allowed([problem.rules[index] for index in result.conflict])


def test_the_gate_may_stand_between_two_neighbours():
    """Loads come in to 0 and leave from 2, so the gate is best between them: 0.5 + 2 + 0.5."""
    flows = np.zeros((4, 4))
    flows[[3, 0, 1, 2], [0, 1, 2, 3]] = 1
    problem = Problem(np.ones(4), flows, [Rule("next", 2, 0)], cells=[Cell([0, 1, 2]), Cell([3])])
    assert solve(problem).parts[0].order == (0, 1, 2)


@pytest.mark.parametrize("seed", range(6))
def test_the_peak_is_the_least_in_any_demand_and_travel_breaks_ties(seed):
    plain = cases.random_plant(seed, (3, 2, 1))
    demands = [Demand(plain.flows, 3), Demand(plain.flows.T * (plain.flows.T > 5))]
    problem = replace(plain, flows=None, demands=demands, goal=Goal("peak"))
    best = min(
        (
            max(cases.peak(problem, *layout, each.flows) for each in demands),
            cases.cost(problem, *layout),
        )
        for layout in cases.all_layouts(problem)
    )
    result = solve(problem)
    assert (result.value, result.cost) == pytest.approx(best)
    assert (result.status, result.peak_load) == ("optimal", result.value)
    limited = solve(replace(problem, goal=Goal(max_peak=best[0] - 0.25)))
    assert (limited.status, limited.least_peak) == ("infeasible", best[0])


@pytest.mark.parametrize("seed", [0, 1, 5])
def test_the_trade_off_against_the_peak_is_that_of_enumeration(seed):
    problem, front = cases.random_plant(seed, (4, 2)), []
    layouts = cases.all_layouts(problem)
    for point in sorted(
        (cases.peak(problem, *each), cases.cost(problem, *each)) for each in layouts
    ):
        if not front or point[1] < front[-1][1] - 1e-9:
            front.append(point)
    found = trade_off(problem, "peak")
    assert found.complete
    assert np.array([(each.peak_load, each.cost) for each in found.points]) == pytest.approx(
        np.array(front)
    )


def test_a_cell_with_no_flows_to_the_outside_and_a_plant_with_none_at_all():
    flows = np.zeros((5, 5))
    cells = [Cell([0, 1, 2], "row"), Cell([3, 4])]
    assert solve(Problem(np.ones(5), flows, cells=cells)).status == "optimal"
    flows[0, 2] = flows[3, 4] = 1
    result = solve(Problem(np.ones(5), flows, cells=cells))
    assert (result.cost, result.status, result.parts[-1].cost) == (2, "optimal", 0)


def test_each_kind_of_each_cell_costs_what_solve_says():
    problem = cases.random_plant(1, (4, 3))
    found = compare_kinds(problem)
    for kind in cases.KINDS:
        alike = solve(replace(problem, cells=[replace(cell, kind=kind) for cell in problem.cells]))
        assert [each[kind].cost for each in found.results] == [
            part.cost for part in alike.parts[:2]
        ]
    assert all(
        each[kind].cost == min(one.cost for one in each.values())
        for each, kind in zip(found.results, found.best, strict=True)
    )


def test_ten_cells_of_twenty_are_proven():
    lengths, flows, groups = cases.planted(200, 10)
    assert (
        solve(Problem(lengths, flows, cells=map(Cell, groups)), time_limit=100).status == "optimal"
    )


def test_stop_and_no_time_leave_a_layout_that_is_not_called_optimal():
    lengths, flows, groups = cases.planted(90, 3)
    problem = Problem(lengths, flows, cells=[Cell(group, "two-way") for group in groups])
    seen = []
    for result in (
        solve(problem, time_limit=0),
        solve(problem, progress=seen.append, stop=lambda: len(seen) > 2),
    ):
        assert result.status == "feasible" and result.cost == problem.cost(result.order)
        assert (result.lower_bound or 0) < result.cost <= problem.cost(range(90))


def test_a_problem_keeps_its_cells_in_a_child_process():
    problem = cases.random_plant(0, (2, 2))
    assert pickle.loads(pickle.dumps(problem)).cells == problem.cells


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cells": [Cell([0, 1, 2]), Cell([])]}, "has no machines"),
        ({"cells": [Cell([0, 1])]}, "machine 2 is in no cell"),
        ({"cells": [Cell([0, 1]), Cell([1, 2])]}, "more than once"),
        ({"rules": [Rule("next", 0, 2)]}, "different cells"),
        ({"rules": [Rule("position", 0, value=3)]}, "has 2 places"),
        ({"track": Track(length=9)}, "no free track"),
        ({"goal": Goal("regret")}, "does not work with cells"),
        ({"goal": Goal(baseline=(0, 1, 2), max_moves=1)}, "also moves when its cell does"),
    ],
)
def test_what_does_not_fall_apart_by_cell_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        Problem(np.ones(3), np.ones((3, 3)), **{"cells": [Cell([0, 1]), Cell([2])]} | changes)


def test_a_method_that_cannot_take_a_cell_names_it():
    cells = [Cell([0, 1], "row", name="Line"), Cell([2])]
    with pytest.raises(InputError, match="for the cell Line, whose gate is held"):
        solve(Problem(np.ones(3), np.ones((3, 3)), cells=cells), "tabu")
