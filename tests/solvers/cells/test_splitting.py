from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from solvers import Cell, InputError, Problem, Rule, Track, solve, split
from solvers.grouping import annealing
from solvers.grouping.clustering import Units
from solvers.model.placements.placement import BY_INDEX
from tests.solvers.cells import cell_cases as cases


def groups_of(cells):
    return {frozenset(getattr(cell, "machines", cell)) for cell in cells}


@pytest.mark.parametrize("seed", range(6))
def test_the_kernel_s_travel_is_that_of_the_definition(seed):
    problem = cases.random_plant(seed, (4, 3, 2))
    problem = replace(problem, rules=[Rule("before", *problem.cells[0].machines[:2])])
    plant = annealing.new_plant(problem, Units(problem, (), BY_INDEX), problem.cells, 4)
    start = [*(cell.machines for cell in problem.cells), (0, 1, 2)]
    generator = np.random.default_rng(seed)
    (*orders, main), travel = annealing.anneal(
        plant, start, 2000, generator, lambda: 0, regroups=True
    )
    assert travel == pytest.approx(cases.cost(problem, main, orders))
    assert max(map(len, orders)) <= 4 and sorted(np.concatenate(orders)) == list(range(9))


def test_the_grouping_of_a_small_plant_is_the_best_of_all():
    problem = replace(cases.random_plant(3, (6,)), cells=())
    halves = [
        ({0, *others}, set(range(1, 6)) - set(others)) for others in combinations(range(1, 6), 2)
    ]
    best = min(solve(replace(problem, cells=map(Cell, each))).cost for each in halves)
    assert split(problem, 2, 3).result.cost == best


def test_planted_groups_are_found_and_fewer_cells_are_shown():
    lengths, flows, groups = cases.planted(24, 3)
    found = split(Problem(lengths, flows), 3, time_limit=100)
    assert groups_of(found.problem.cells) == groups_of(groups)
    assert found.result.status == "optimal"
    assert [len(each.problem.cells) for each in found.fewer] == [1, 2]
    assert found.fewer[0].transfers == 0 < found.transfers


def test_tied_machines_stay_together_and_held_ones_in_their_cell():
    lengths, flows, groups = cases.planted(12, 3)
    first, second = groups[0][0], groups[1][0]
    problem = Problem(lengths, flows, [Rule("next", first, second)])
    found = split(problem, 3, held=[Cell(groups[2][:1], "row", name="Kept")]).problem.cells
    assert any({first, second} <= set(cell.machines) for cell in found)
    assert [(cell.name, cell.kind) for cell in found if groups[2][0] in cell.machines] == [
        ("Kept", "row")
    ]
    assert max(len(cell.machines) for cell in found) <= 5


def test_stop_at_once_still_gives_cells():
    lengths, flows, _ = cases.planted(40, 4)
    found = split(Problem(lengths, flows), 4, stop=lambda: True)
    assert len(found.problem.cells) == 4 and found.result.status == "feasible"


@pytest.mark.parametrize(
    ("changes", "arguments", "message"),
    [
        ({}, (0,), "whole number from 1"),
        ({}, (5,), "there are 4"),
        ({}, (2, 1), "2 machines too few"),
        ({"rules": [Rule("next", 0, 1), Rule("next", 1, 2)]}, (2,), "must stay together"),
        ({"track": Track(length=9)}, (2,), "no free track"),
    ],
)
def test_cells_that_cannot_be_are_refused(changes, arguments, message):
    with pytest.raises(InputError, match=message):
        split(Problem(np.ones(4), np.ones((4, 4)), **changes), *arguments)
