import numpy as np
import pytest

from solvers.loop.heuristics.insertion import descend, order_value, scan_insertions
from solvers.model.ordering import reduce_to_ordering
from tests.solvers.cases import KINDS, defined_costs, random_problem


def insertion_costs(problem, order, place):
    rest = np.delete(order, place)
    moved = [np.insert(rest, target, order[place]) for target in range(len(order))]
    return defined_costs(problem, moved)


def prepared(size, kind):
    problem = random_problem(size, 3, kind)
    ordering = reduce_to_ordering(problem)
    order = np.random.default_rng(size).permutation(size).astype(np.int32)
    return problem, ordering.step, ordering.whole_skew, order


@pytest.mark.parametrize("kind", ["whole", "decimal", "disconnected"])
@pytest.mark.parametrize("size", [3, 4, 5, 10, 35])
def test_the_scan_prices_each_best_insertion(size, kind):
    problem, step, skew, order = prepared(size, kind)
    found = np.empty((4, skew.shape[1]), dtype=np.int32)
    scan_insertions(skew, order, *found)
    gains, near = found[:2]
    for place, machine in enumerate(order):
        costs = insertion_costs(problem, order, place)
        assert gains[machine] * step == pytest.approx(problem.cost(order) - costs.min(), abs=1e-8)
        nearby = costs[max(0, near[machine] - 1) : near[machine] + 5]
        assert nearby.min() == pytest.approx(costs.min(), abs=1e-8)


@pytest.mark.parametrize("size", [3, 9, 33])
def test_descent_reports_its_change_and_ends_where_no_insertion_gains(size):
    problem, step, skew, order = prepared(size, "whole")
    cost, value = problem.cost(order), order_value(skew, order)
    change = descend(skew, order)
    assert change * step == problem.cost(order) - cost
    assert change == order_value(skew, order) - value
    for place in range(size):
        assert insertion_costs(problem, order, place).min() == problem.cost(order)


@pytest.mark.parametrize("kind", KINDS)
def test_rounding_keeps_rotations_equal_and_sums_in_range(kind):
    _, _, skew, order = prepared(40, kind)
    assert order_value(skew, order) == order_value(skew, np.roll(order, 7))
    assert np.abs(skew).sum(axis=1, dtype=np.int64).max() < 2**31
