"""The spectral bound, against enumeration and on a large plant."""

import math
from dataclasses import replace

import numpy as np
import pytest

from dcflp_gui import generate
from solvers import Problem, Track
from solvers.row import descend
from solvers.runtime.run import Run
from solvers.spectral import raise_spectral_bound
from tests.solvers import side_cases, track_cases
from tests.solvers.cases import KINDS, on_track, priced_orders, random_problem


def bound_of(problem):
    run, bounds = Run(problem, time_limit=math.inf, seed=0, threads=1), [0.0]
    run.raise_bound = bounds.append
    raise_spectral_bound(run)
    return max(bounds)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", [1, 2, 3, 7])
@pytest.mark.parametrize("track", ["row", "two-way"])
def test_the_bound_is_never_above_the_optimum(track, size, kind):
    problem = on_track(random_problem(size, 0, kind), track)
    assert bound_of(problem) <= priced_orders(problem)[1].min()


@pytest.mark.parametrize("track", ["row", "two-way"])
def test_the_bound_is_nearly_exact_where_traffic_is_the_product_of_the_lengths(track):
    """All orders of a row then cost the same, and those of a loop nearly so.

    The masses start as the traffic, which is up to 3 % off the lengths, and that much can be lost.
    """
    lengths = np.sqrt(np.arange(2, 42))
    problem = Problem(lengths, np.outer(lengths, lengths), track=Track(track))
    assert 0.97 < bound_of(problem) / problem.cost(range(40)) <= 1


@pytest.mark.parametrize("seed", range(3))
def test_the_bound_holds_on_both_sides(seed):
    random = np.random.default_rng(seed)
    lengths, flows = 1 + random.random(7) / 9, 1 + random.random((7, 7)) / 9
    problem = Problem(lengths, flows, track=Track("row", sides="both"))
    least = track_cases.costs(problem, side_cases.all_layouts(problem).positions).min()
    assert least / 2 < bound_of(problem) <= least


@pytest.mark.parametrize("track", ["row", "two-way"])
def test_a_large_plant_gets_a_gap_under_a_half(track):
    plant = generate("plant", 200, 1).problem()
    problem, order = replace(plant, track=Track(track)), np.arange(200)
    descend(problem.lengths.copy(), problem.demand.traffic, order, lambda: False)
    assert 0.5 < bound_of(problem) / problem.cost(order) < 1
