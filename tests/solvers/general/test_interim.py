from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from solvers import Problem, Track
from solvers.general import interim
from solvers.loop import repair
from solvers.model.ordering import reduce_to_ordering
from solvers.runtime.run import Run
from solvers.schedule import Schedule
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


def anneal(problem, walks, sweeps):
    run = new_run(problem)
    annealer = interim.InsertionAnnealer(run)
    for _ in range(walks):
        annealer.walk(Schedule(interim.HOT, interim.FROZEN, sweeps * problem.size), lambda: False)
    return run


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", [1, 2, 3, 4, 8])
def test_it_reaches_the_enumerated_optimum(size, kind):
    run = anneal(random_problem(size, 2, kind), walks=10, sweeps=20)
    assert run.cost == pytest.approx(optimum(run.problem), rel=1e-7)


@pytest.mark.parametrize("track", ["row", "two-way"])
@pytest.mark.parametrize("seed", range(3))
def test_it_reaches_the_enumerated_optimum_on_a_two_way_track(track, seed):
    problem = replace(random_problem(6, seed), track=Track(track))
    least = min(map(problem.cost, permutations(range(6))))
    assert anneal(problem, walks=10, sweeps=20).cost == pytest.approx(least)


@pytest.mark.parametrize(
    ("track", "kind"), [(Track(), interim.OneWayCosts), (Track("row"), interim.TwoWayCosts)]
)
def test_each_place_is_priced_exactly_also_after_moves(track, kind):
    problem, order = replace(random_problem(9, 0), track=track), np.arange(9)
    costs = kind(problem)
    costs.start(order)
    for place in (4, 8, 1, 6):
        trials = [np.insert(order[1:], each, order[0]) for each in range(9)]
        savings = [problem.cost(order) - problem.cost(trial) for trial in trials]
        assert costs.savings(order) == pytest.approx(savings)
        costs.moved(order[0], trials[place])
        order = trials[place]


@pytest.mark.parametrize("size", [40, 200, interim.MOST_DENSE_MACHINES + 1])
def test_a_ring_of_flows_is_laid_out_in_one_lap_at_once(size):
    ring, flows = np.random.default_rng(0).permutation(size), np.zeros((size, size))
    flows[ring, np.roll(ring, -1)] = 1
    assert anneal(Problem(np.ones(size), flows), walks=0, sweeps=0).cost == size


def test_a_walk_improves_on_the_first_orders_of_a_large_plant():
    problem = random_problem(150, 0)
    assert anneal(problem, walks=1, sweeps=20).cost < anneal(problem, walks=0, sweeps=0).cost


@pytest.mark.parametrize("size", [3, 4, 9])
@pytest.mark.parametrize("seed", range(6))
def test_a_batch_of_moves_is_priced_as_the_definitions_say(size, seed):
    generator = np.random.default_rng(seed)
    problem = any_rules(random_problem(size, seed), 8, generator)
    order = np.roll(np.arange(size), -problem.origin)
    generator.shuffle(order[1:])
    moves, ordering = repair._random_moves(size, generator), reduce_to_ordering(problem)
    orders = np.array([moved(order, move) for move in moves.T])
    changes = repair._changes(ordering.whole_skew, order, moves) * ordering.step
    assert changes == pytest.approx(defined_costs(problem, orders) - problem.cost(order))
    met = repair._Rules(problem).penalties(order, moves) == 0
    assert np.array_equal(met, [obeys(problem, rule, orders) for rule in problem.rules])


@pytest.mark.parametrize("seed", range(6))
def test_repairing_reaches_the_optimum_under_rules(seed):
    generator = np.random.default_rng(seed)
    problem = rules_met_by(random_problem(8, seed), generator.permutation(8), 4, generator)
    orders = all_orders(problem)
    allowed = np.all([obeys(problem, rule, orders) for rule in problem.rules], axis=0)
    run = new_run(problem)
    repair.repair(run, range(8), generator, after(300))
    assert run.cost == defined_costs(problem, orders[allowed]).min()
