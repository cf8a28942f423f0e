"""The enumeration of stations on both sides, with no annealer to find the optimum for it."""

import math
from dataclasses import replace

import pytest

from solvers.general.enumeration import Enumeration
from solvers.general.exact import cutoffs
from solvers.runtime.run import Run
from tests.solvers import side_cases


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", ["two-way", "row"])
def test_it_meets_the_least_money_for_driven_travel_and_vehicles(kind, seed):
    problem = side_cases.random_problem(seed, kind, "stations", "driving")
    problem = replace(problem, goal=replace(problem.goal, max_peak=None))
    run = Run(problem, time_limit=math.inf, seed=0, threads=1)
    tree = Enumeration(problem.placement, problem.conditions, problem)
    for layout in tree.layouts(lambda: False, lambda: cutoffs(run)):
        run.offer_layout(layout)
    run.raise_bound(run.value)
    side_cases.check_optimum(problem, run, side_cases.all_layouts(problem))
