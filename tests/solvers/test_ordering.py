import numpy as np
import pytest

from solvers import Problem
from solvers.model.ordering import reduce_to_ordering
from tests.solvers.cases import KINDS, all_orders, defined_costs, random_problem


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", [1, 2, 3, 6])
def test_the_reduction_gives_every_cost_within_its_noise(size, kind):
    problem = random_problem(size, 2, kind)
    ordering = reduce_to_ordering(problem)
    orders = all_orders(problem)
    for order, cost in zip(orders, defined_costs(problem, orders), strict=True):
        reduced = ordering.mean_cost + np.triu(ordering.skew[np.ix_(order, order)]).sum() / 2
        assert abs(reduced - cost) <= ordering.noise <= 1e-12 * ordering.mean_cost


@pytest.mark.parametrize("kind", ["whole", "decimal", "tiny flows", "ties"])
@pytest.mark.parametrize("seed", range(5))
def test_costs_differ_by_multiples_of_the_step(kind, seed):
    problem = random_problem(6, seed, kind)
    costs = defined_costs(problem, all_orders(problem))
    steps = (costs - costs.min()) / reduce_to_ordering(problem).step
    assert steps == pytest.approx(np.rint(steps), abs=1e-6)


def test_irrational_data_has_no_step():
    assert reduce_to_ordering(random_problem(6, 0, "irrational")).step == 0


def test_a_hair_off_a_whole_number_is_not_taken_for_one():
    flows = [[0, 1 + 1e-12, 0], [0, 0, 1], [1, 0, 0]]
    assert reduce_to_ordering(Problem([1, 2, 3], flows)).step == 0


def test_symmetric_flows_leave_nothing_to_order():
    assert not reduce_to_ordering(random_problem(7, 0, "symmetric")).skew.any()
