import numpy as np
import pytest

from solvers import Problem
from solvers.loop.heuristics import interim
from solvers.loop.heuristics import interim as interim_mending
from solvers.loop.ordering import reduce_to_ordering
from solvers.runtime.run import Run
from tests.solvers.cases import KINDS, all_orders, defined_costs, optimum, random_problem
from tests.solvers.rule_cases import any_rules, obeys, rules_met_by


def new_run(problem):
    run = Run(problem, time_limit=np.inf, seed=0, threads=1)
    run.offer(range(problem.size))
    return run


def after(looks):
    """Ends a search by its steps, so that a busy computer changes nothing."""
    left = iter(range(looks))
    return lambda: next(left, None) is None


def moved(order, move):
    a, b, c, d = move
    return np.concatenate([order[:a], order[c:d], order[b:c], order[a:b], order[d:]])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", [1, 2, 3, 4, 8])
def test_it_reaches_the_enumerated_optimum(size, kind):
    run = new_run(random_problem(size, 2, kind))
    interim.search_freely(run, run.generator(), after(500))
    assert run.cost == pytest.approx(optimum(run.problem), rel=1e-7)


def test_a_descent_tells_its_gain_and_leaves_no_insertion_that_gains():
    problem = random_problem(15, 0)
    ordering, order = reduce_to_ordering(problem), np.arange(15, dtype=np.int32)
    change = interim.descend(ordering.whole_skew, order, lambda: False)
    cost = problem.cost(order)
    assert cost - problem.cost(range(15)) == change * ordering.step < 0
    neighbours = [np.insert(np.delete(order, i), j, order[i]) for i in range(15) for j in range(15)]
    assert defined_costs(problem, neighbours).min() == cost


@pytest.mark.parametrize("size", [40, 200])
def test_a_ring_of_flows_is_laid_out_in_one_lap_at_once(size):
    ring, flows = np.random.default_rng(0).permutation(size), np.zeros((size, size))
    flows[ring, np.roll(ring, -1)] = 1
    run = new_run(Problem(np.ones(size), flows))
    interim.search_freely(run, run.generator(), after(0))
    assert run.cost == size


def test_a_large_plant_gets_a_layout_as_good_as_a_descent_gives():
    problem = random_problem(interim.ANNEALED_MACHINES, 0)
    run, order = new_run(problem), np.arange(problem.size, dtype=np.int32)
    interim.descend(run.ordering.whole_skew, order, lambda: False)
    interim.search_freely(run, run.generator(), after(60))
    assert run.cost < problem.cost(order)


@pytest.mark.parametrize("size", [3, 4, 9])
@pytest.mark.parametrize("seed", range(6))
def test_a_batch_of_moves_is_priced_as_the_definitions_say(size, seed):
    generator = np.random.default_rng(seed)
    problem = any_rules(random_problem(size, seed), 8, generator)
    order = np.roll(np.arange(size), -problem.origin)
    generator.shuffle(order[1:])
    moves, ordering = interim_mending._random_moves(size, generator), reduce_to_ordering(problem)
    orders = np.array([moved(order, move) for move in moves.T])
    changes = interim_mending._changes(ordering.whole_skew, order, moves) * ordering.step
    assert changes == pytest.approx(defined_costs(problem, orders) - problem.cost(order))
    met = interim_mending._Rules(problem).penalties(order, moves) == 0
    assert np.array_equal(met, [obeys(problem, rule, orders) for rule in problem.rules])


@pytest.mark.parametrize("seed", range(6))
def test_mending_reaches_the_optimum_under_rules(seed):
    generator = np.random.default_rng(seed)
    problem = rules_met_by(random_problem(8, seed), generator.permutation(8), 4, generator)
    orders = all_orders(problem)
    allowed = np.all([obeys(problem, rule, orders) for rule in problem.rules], axis=0)
    run = new_run(problem)
    interim_mending.mend(run, range(8), generator, after(300))
    assert run.cost == defined_costs(problem, orders[allowed]).min()
