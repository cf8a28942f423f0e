from itertools import combinations

import numpy as np
import pytest

from solvers.loop.heuristics.insertion import order_value
from solvers.loop.memetic import breed, cross, descend_with_blocks, select_survivors
from solvers.model.ordering import reduce_to_ordering
from tests.solvers.cases import defined_costs, random_problem


@pytest.mark.parametrize("seed", range(8))
def test_descent_with_blocks_ends_where_no_exchange_gains(seed):
    problem = random_problem(16, seed, "ties")
    ordering = reduce_to_ordering(problem)
    order = np.arange(16, dtype=np.int32)
    change = descend_with_blocks(ordering.whole_skew, order, 1000)
    assert change * ordering.step == problem.cost(order) - problem.cost(range(16))
    exchanged = [
        np.r_[order[:a], order[b:c], order[a:b], order[c:]]
        for a, b, c in combinations(range(17), 3)
    ]
    assert defined_costs(problem, exchanged).min() == problem.cost(order)


def test_children_are_layouts_with_their_true_values():
    skew = reduce_to_ordering(random_problem(23, 0)).whole_skew
    orders = np.random.default_rng(0).permuted(
        np.tile(np.arange(23, dtype=np.int32), (12, 1)), axis=1
    )
    values = np.zeros(12, dtype=np.int64)
    breed(skew, orders, values, 6, 12, 0, np.array([1]))
    assert (np.sort(orders) == np.arange(23)).all()
    assert values[6:].tolist() == [order_value(skew, child) for child in orders[6:]]


@pytest.mark.parametrize(("spacing", "survivors"), [(0.0, [1, 2]), (1.0, [1, 4])])
def test_a_distant_layout_survives_before_a_better_one_that_is_too_near(spacing, survivors):
    """From `best`, the six machines shift by 2 places in all to `near`, and by 12 to `far`."""
    best, near, far = [0, 1, 2, 3, 4, 5], [0, 1, 2, 3, 5, 4], [0, 4, 5, 1, 2, 3]
    orders = np.array([far, near, best, best], dtype=np.int32)
    values = np.array([4, 2, 1, 1])
    select_survivors(orders, values, np.ones(6, dtype=np.int32), spacing)
    assert values[:2].tolist() == survivors


def test_layouts_that_differ_only_in_idle_machines_are_near():
    best, idle_moved, busy_moved = [0, 1, 2, 3, 4, 5], [0, 1, 5, 3, 4, 2], [1, 0, 2, 3, 4, 5]
    orders = np.array([best, idle_moved, busy_moved, best], dtype=np.int32)
    values = np.array([1, 2, 3, 1])
    select_survivors(orders, values, np.array([50, 50, 1, 1, 1, 1], dtype=np.int32), 0.5)
    assert values[:2].tolist() == [1, 3]


@pytest.mark.parametrize("size", [1, 2, 3, 7, 40])
@np.errstate(over="ignore")  # Called from Python, the random stream wraps with a warning.
def test_a_child_is_an_order_and_that_of_equal_parents_is_theirs(size):
    generator, state = np.random.default_rng(size), np.array([size])
    child = np.empty(size, dtype=np.int32)
    for _ in range(100):
        first, second = (generator.permutation(size).astype(np.int32) for _ in range(2))
        cross(first, second, child, state)
        assert sorted(child) == list(range(size))
        cross(first, first, child, state)
        assert np.array_equal(child, first)
