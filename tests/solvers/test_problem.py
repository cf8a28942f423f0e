import pickle

import numpy as np
import pytest

from solvers import Problem
from tests.solvers.cases import KINDS, defined_costs, figure_2_4, random_problem


def test_figure_2_4_costs_what_the_thesis_says():
    assert figure_2_4().cost([0, 2, 3, 1]) == 30.5


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", [1, 2, 3, 12])
def test_cost_follows_the_definition_in_every_rotation(size, kind):
    problem = random_problem(size, 0, kind)
    order = np.random.default_rng(1).permutation(size)
    costs = {problem.cost(np.roll(order, turn)) for turn in range(size)}
    assert len(costs) == 1
    assert costs.pop() == pytest.approx(defined_costs(problem, order)[0], rel=1e-12, abs=0)


def test_decimal_data_gives_a_decimal_cost():
    """The centres are (0.1 + 0.2) / 2 apart, and 2 * 0.15 is 0.3."""
    assert Problem([0.1, 0.2], [[0, 2], [0, 0]]).cost([0, 1]) == 0.3


def test_the_diagonal_is_ignored():
    assert Problem([1, 1], [[-5, 1], [0, np.nan]]).cost([0, 1]) == 1


def test_a_problem_cannot_change_even_after_pickling():
    flows = np.ones((2, 2))
    problem = Problem([1, 2], flows)
    flows[0, 1] = 9
    for copy in (problem, pickle.loads(pickle.dumps(problem))):
        assert copy.flows[0, 1] == 1
        with pytest.raises(ValueError, match="read-only"):
            copy.flows[0, 1] = 2
        with pytest.raises(AttributeError):
            copy.lengths = np.ones(2)


@pytest.mark.parametrize(
    ("lengths", "flows", "message"),
    [
        ([], [], "at least one machine"),
        ([1, 0], np.ones((2, 2)), r"lengths\[1\] is 0: it must be greater than zero"),
        ([1, np.inf], np.ones((2, 2)), r"lengths\[1\] is inf"),
        ([1, 1], [[0, -1], [0, 0]], r"flows\[0\]\[1\] is -1: it must not be negative"),
        ([1, 1], [[0, 1], [np.nan, 0]], r"flows\[1\]\[0\] is nan"),
        ([1, 1], [[0, 1e300], [0, 0]], "must lie between"),
        ([1, 1], [[0, 1], [0]], "rows of equal length"),
        ([1, 1], np.ones((3, 3)), "2 x 2"),
        (["a", "b"], np.ones((2, 2)), "real numbers"),
        (np.ones(2001), [], "limit of 2,000"),
    ],
)
def test_bad_data_is_refused_with_place_and_cause(lengths, flows, message):
    with pytest.raises(ValueError, match=message):
        Problem(lengths, flows)


@pytest.mark.parametrize("order", [[0, 1, 2], [0, 1, 2, 2], [0, 1, 2, -1], [0, 1, 2, 3.5], "abcd"])
def test_an_order_must_list_every_machine_once(order):
    with pytest.raises(ValueError, match="order"):
        figure_2_4().cost(order)
