import itertools
import threading

import numpy as np
import pytest

from solvers import InputError, Problem, Track, solve
from solvers.row import improving_orders, sweep
from tests.solvers import cases

ROW = Track("row")


def random_problem(size, seed=0, density=0.6):
    generator = np.random.default_rng(seed)
    flows = generator.random((size, size)) * 50 * (generator.random((size, size)) < density)
    return Problem(0.5 + 9 * generator.random(size), flows, track=ROW)


def by_definition(problem, order):
    total, lengths = 0.0, problem.lengths
    for first, second in itertools.combinations(range(len(order)), 2):
        left, right = order[first], order[second]
        between = sum(lengths[machine] for machine in order[first + 1 : second])
        distance = (lengths[left] + lengths[right]) / 2 + between
        total += distance * (problem.flows[left, right] + problem.flows[right, left])
    return total


def test_figure_2_4_of_the_thesis_costs_22_5_as_a_row():
    flows = [[0, 1, 2, 1], [0, 0, 0, 0], [0, 0, 0, 0], [0, 2, 1, 0]]
    result = solve(Problem([1, 2, 3, 4], flows, track=ROW))
    assert (result.cost, result.lower_bound, result.gap) == (22.5, 22.5, 0)
    assert result.status == "optimal"


@pytest.mark.parametrize("size", range(1, 8))
def test_small_rows_match_enumeration(size):
    problem = random_problem(size, seed=size)
    least = min(by_definition(problem, order) for order in itertools.permutations(range(size)))
    result = solve(problem)
    assert result.cost == pytest.approx(least)
    assert by_definition(problem, result.order) == pytest.approx(least)
    assert problem.cost(result.order[::-1]) == pytest.approx(least)


@pytest.mark.parametrize("seed", range(3))
def test_the_heuristic_reaches_what_the_recursion_proves(seed):
    problem = random_problem(15, seed, density=0.3)
    weights, generator = problem.flows + problem.flows.T, np.random.default_rng(seed)
    rows = improving_orders(problem.lengths.copy(), weights, generator, 24, lambda: False)
    assert min(problem.cost(row) for row in rows) == pytest.approx(solve(problem).cost)


def test_a_sweep_reports_the_true_change_of_cost():
    problem = random_problem(30)
    weights, order = problem.flows + problem.flows.T, np.arange(30)
    balances = np.tril(weights).sum(axis=1) - np.triu(weights).sum(axis=1)
    change = sweep(problem.lengths.copy(), weights, order, balances, 0.0)
    assert change < 0
    assert problem.cost(order) - problem.cost(range(30)) == pytest.approx(change)


@pytest.mark.parametrize("size", [22, 23, 50])
def test_a_shuffled_chain_is_laid_out_along_its_flow(size):
    """Each of the size - 1 links is at least 1 long, and only the chain's own order gets that."""
    chain = np.random.default_rng(size).permutation(size)
    flows = np.zeros((size, size))
    flows[chain[:-1], chain[1:]] = 1
    result = solve(Problem(np.ones(size), flows, track=ROW), time_limit=60)
    assert (result.order, result.cost, result.status) == (tuple(chain), size - 1, "optimal")
    assert result.lower_bound == size - 1


def test_a_row_beyond_the_recursion_is_proven_by_the_semidefinite_bound():
    whole = cases.on_track(cases.random_problem(24, 0), "row")
    result = solve(whole, time_limit=np.inf)
    assert (result.status, result.lower_bound) == ("optimal", result.cost)


@pytest.mark.parametrize("method", ["bnb", "sdp"])
def test_the_semidefinite_methods_agree_with_the_recursion(method):
    row = cases.on_track(cases.random_problem(16, 1), "row")
    result = solve(row, method, time_limit=60)
    assert (result.status, result.cost) == ("optimal", solve(row).cost)


def test_the_same_seed_gives_the_same_row():
    problem = random_problem(25, density=0.1)
    assert (
        solve(problem, time_limit=60, seed=3, threads=1).order
        == solve(problem, time_limit=60, seed=3, threads=1).order
    )


@pytest.mark.parametrize("size", [22, 300])
def test_a_stopped_run_returns_a_row_that_is_not_called_optimal(size):
    problem, stop = random_problem(size), threading.Event()
    result = solve(problem, time_limit=np.inf, progress=lambda _: stop.set(), stop=stop)
    assert result.status == "feasible"
    assert result.lower_bound < result.cost
    assert result.cost == problem.cost(result.order)


def test_no_time_gives_the_listed_order():
    result = solve(random_problem(9), time_limit=0)
    assert (result.order, result.status) == (tuple(range(9)), "feasible")


@pytest.mark.parametrize("bad", [{"time_limit": -1}, {"seed": 0.5}, {"stop": 1}, {"progress": 1}])
def test_bad_arguments_are_refused(bad):
    with pytest.raises(InputError):
        solve(random_problem(3), **bad)


def test_a_row_must_list_each_machine_once():
    with pytest.raises(InputError, match="lacks"):
        random_problem(3).cost([0, 1, 1])
