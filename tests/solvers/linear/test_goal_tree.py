"""No false bound for peak, regret and a limit on the peak; and the walk's own arithmetic."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from solvers import Demand, Goal, Problem, Rule, solve
from solvers.loop import minimax
from solvers.loop.annealing import BEST_TRAVEL, HOT, LoopAnnealer
from solvers.loop.exact import tree
from solvers.loop.exact.cycle_lp import PairColumns
from solvers.loop.exact.tree import CycleTree
from solvers.runtime.run import Run
from tests.solvers.cases import KINDS, all_orders, defined_costs
from tests.solvers.linear_cases import ROUTINGS, defined_peaks, enumerated, routed_plant

GOALS = [("peak", ()), ("travel", ("peak",)), ("regret", ()), ("regret", ("peak",))]
for_each_goal = pytest.mark.parametrize(("name", "limits"), GOALS)


def run_from(problem, order):
    run = Run(problem, time_limit=math.inf, seed=0, threads=1)
    assert run.offer(order)
    return run


def is_least(value, values, name):
    return value == pytest.approx(values.min(), rel=1e-9, abs=1e-9 * (name == "regret"))


@pytest.fixture
def no_rounding(monkeypatch):
    """Better layouts must then come from the leaves, so that a wrong pruning shows."""
    monkeypatch.setattr(CycleTree, "_try_rounding", lambda self, lp: None)


@for_each_goal
@pytest.mark.parametrize("kind", KINDS)
def test_the_tree_alone_finds_the_optimum_and_its_bound_always_holds(
    name, limits, kind, no_rounding
):
    for seed, (size, rules, demands) in enumerate([(7, 0, 1), (7, 0, 3), (7, 2, 2), (3, 0, 2)]):
        problem, orders, values = enumerated(name, kind, seed, size, limits, rules, demands)
        slack = 1e-9 * (values.min() + (name == "regret"))
        second_best = np.where(values > values.min() + slack, values, np.inf).argmin()
        for start in (values.argmax(), second_best):
            run = run_from(problem, orders[start])
            proof = CycleTree(run)
            while not run.over:
                looks = itertools.count()
                proof.work(lambda looks=looks: next(looks) > 0)
                assert proof.bound <= values.min() + slack
            assert is_least(run.value, values, name)


@for_each_goal
def test_neither_batches_nor_demands_left_out_lose_an_optimum(
    name, limits, no_rounding, monkeypatch
):
    monkeypatch.setattr(tree, "EAGER_ROUNDINGS", 0)
    problem, orders, values = enumerated(name, "whole", 1, 8, limits, demands=3)
    run = run_from(problem, orders[values.argmax()])
    columns = PairColumns(problem, run.ordering, run.value, [0, 2])
    run.in_parallel([CycleTree(run, columns).work] * 2)
    assert run.proven
    assert is_least(run.value, values, name)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("name", ["peak", "regret"])
def test_idle_and_identical_machines_lose_no_optimum_and_no_tie(name, seed):
    generator, copies = np.random.default_rng(seed), [0, 1, 2, 3, 1, 1, 2, 3]
    flows = generator.integers(0, 3, (2, 4, 4))[:, copies][:, :, copies]
    flows[:, 6:], flows[:, :, 6:], flows[0, 3], flows[0, :, 3] = 0, 0, 0, 0
    lengths = generator.integers(1, 4, 8)
    problem = Problem(lengths, demands=[Demand(each) for each in flows], goal=Goal(name))
    orders = all_orders(problem)
    costs = np.array([defined_costs(Problem(lengths, each), orders) for each in flows])
    values = (costs / costs.min(axis=1, keepdims=True)).max(axis=0) - 1
    if name == "peak":
        values = defined_peaks(problem, orders)
    result = solve(problem, "bnb", math.inf, seed)
    assert result.status == "optimal"
    assert is_least(result.value, values, name)
    assert result.cost == pytest.approx(costs.mean(axis=0)[values <= values.min() + 1e-12].min())


@pytest.mark.parametrize(("name", "limits"), [*GOALS, ("travel", ())])
@pytest.mark.parametrize("rules", [0, 3])
def test_a_walk_finds_the_optimum_and_keeps_count_of_its_travel(name, limits, rules):
    problem, orders, values = enumerated(name, "irrational", 2, 8, limits, rules, 2)
    run = run_from(problem, orders[values.argmax()])
    annealer = LoopAnnealer(run, run.generator())
    assert annealer.walk(run.order, 20_000, HOT, lambda: False)
    assert is_least(run.value, values, name)
    assert annealer._trace[BEST_TRAVEL] * problem.loop_length == pytest.approx(run.cost)


@pytest.mark.parametrize("routing", ROUTINGS)
def test_auto_and_ilp_agree_beyond_enumeration(routing):
    name = "regret" if routing in ("mixed", "few") else "peak"
    problem = replace(routed_plant(routing, 15, 0, 1 + (name == "regret")), goal=Goal(name))
    ours, theirs = (solve(problem, method, 120) for method in ("auto", "ilp"))
    assert ours.status == theirs.status == "optimal"
    assert ours.value == pytest.approx(theirs.value)


@pytest.mark.parametrize("method", ["auto", "bnb", "memetic", "ilp"])
def test_rules_that_allow_no_layout_are_named(method):
    rules = [Rule("before", 1, 2), Rule("next", 5, 6), Rule("before", 2, 1)]
    problem = replace(routed_plant("mixed", 16, 0), rules=rules, goal=Goal("peak"))
    result = solve(problem, method, 60)
    assert (result.status, result.conflict) == ("infeasible", (0, 2))


@pytest.mark.parametrize("method", ["auto", "memetic"])
def test_a_large_plant_keeps_its_limit_and_rules(method, monkeypatch):
    monkeypatch.setattr(minimax, "MOST_ENTRIES", 80**2)
    problem = replace(routed_plant("mixed", 80, 0, 2), rules=[Rule("next", 5, 6)])
    listed = np.arange(80)[None]
    limit = 0.8 * defined_peaks(problem, listed)[0]
    result = solve(replace(problem, goal=Goal(max_peak=limit)), method, 1.0)
    assert defined_peaks(problem, np.array([result.order]))[0] <= limit
    assert not problem.broken_rules(result.order)
    assert method == "memetic" or 0 < result.lower_bound < result.value
