"""No false proof: the tree alone, with no heuristic to hand it the optimum."""

import itertools
import math

import numpy as np
import pytest

from solvers import Problem, branch_and_bound, solve
from solvers.bounds import neighbour_bound, raise_star_bound
from solvers.loop.exact import tree
from solvers.loop.exact.cycle_lp import PairColumns
from solvers.loop.exact.dual_ascent import safe_bound
from solvers.loop.exact.tree import CycleTree
from solvers.runtime.run import Run
from solvers.subsets.search import search as solve_by_subsets
from tests.solvers.cases import KINDS, all_orders, defined_costs, optimum, random_problem
from tests.solvers.rule_cases import obeys, rules_met_by


def run_from(problem, order, threads=1):
    run = Run(problem, time_limit=math.inf, seed=0, threads=threads)
    run.offer(order)
    return run


@pytest.fixture
def no_rounding(monkeypatch):
    """Better layouts must then come from the leaves, so that a wrong pruning shows."""
    monkeypatch.setattr(CycleTree, "_try_rounding", lambda self, lp: None)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", range(1, 10))
def test_it_finds_the_optimum_from_the_worst_and_the_second_best_layout(size, kind):
    problem = random_problem(size, 5, kind)
    orders = all_orders(problem)
    costs = defined_costs(problem, orders)
    second_best = np.where(costs > costs.min() * (1 + 1e-9), costs, np.inf).argmin()
    for start in (orders[costs.argmax()], orders[second_best]):
        run = run_from(problem, start)
        CycleTree(run).work()
        assert run.proven
        assert run.cost == pytest.approx(costs.min(), rel=1e-9, abs=0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(5))
def test_the_bound_rises_and_holds_at_every_stop(kind, seed, no_rounding):
    problem = random_problem(8, seed, kind)
    best, run = optimum(problem), run_from(problem, range(8))
    search, bounds = CycleTree(run), []
    while not run.over:
        looks = itertools.count()
        search.work(lambda looks=looks: next(looks) > 0)
        bounds.append(search.bound)
        assert run.bound <= best * (1 + 1e-9 * run.proven)
    assert bounds[:-1] == sorted(bounds[:-1])
    assert run.cost == pytest.approx(best, rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(5))
def test_it_finds_a_layout_one_cost_step_better(seed, no_rounding):
    for attempt in itertools.count(100 * seed):
        problem = random_problem(8, attempt, "ties")
        orders = all_orders(problem)
        costs = defined_costs(problem, orders)
        step = run_from(problem, orders[0]).ordering.step
        if (above := costs == costs.min() + step).any():
            break
    run = run_from(problem, orders[above.argmax()])
    CycleTree(run).work()
    assert run.cost == costs.min()


def with_huge_flows(size, seed):
    problem, generator = random_problem(size, seed), np.random.default_rng(seed)
    flows = problem.flows.copy()
    for source, target in generator.permutation(size)[:8].reshape(4, 2):
        flows[source, target] += 1e7
    return Problem(problem.lengths, flows)


@pytest.mark.parametrize("seed", range(8))
def test_beside_a_few_huge_flows_it_finds_the_enumerated_optimum(seed, no_rounding):
    problem = with_huge_flows(9, seed)
    run = run_from(problem, range(9))
    search = CycleTree(run)
    search.work()
    assert len(search.columns.steps) > 1
    assert run.cost == pytest.approx(optimum(problem), rel=1e-9, abs=0)


def test_a_few_huge_flows_do_not_keep_the_gap_open():
    assert solve(with_huge_flows(30, 0), "bnb", 120).status == "optimal"


@pytest.mark.parametrize("seed", range(40))
def test_under_rules_it_finds_the_enumerated_optimum(seed, no_rounding):
    generator = np.random.default_rng(seed)
    start = generator.permutation(8)
    problem = rules_met_by(random_problem(8, seed, KINDS[seed % 3]), start, 3, generator)
    orders = all_orders(problem)
    good = np.all([obeys(problem, rule, orders) for rule in problem.rules], axis=0)
    run = run_from(problem, start)
    CycleTree(run).work()
    assert run.cost == pytest.approx(defined_costs(problem, orders[good]).min(), rel=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_idle_and_identical_machines_lose_no_optimum(seed, no_rounding):
    core = random_problem(5, seed)
    copies = [0, 1, 2, 3, 4, 1, 1, 2, 3]
    flows = core.flows[np.ix_(copies, copies)]
    flows[7:], flows[:, 7:] = 0, 0
    problem = Problem(core.lengths[copies], flows)
    run = run_from(problem, range(9)[::-1])
    CycleTree(run).work()
    assert run.cost == optimum(problem)


@pytest.mark.parametrize("kind", KINDS)
def test_any_multipliers_give_a_valid_bound(kind):
    problem, generator = random_problem(7, 6, kind), np.random.default_rng(0)
    columns = PairColumns(problem, run_from(problem, range(7)).ordering)
    lp = columns.new_lp(0)
    for row, (i, j, k) in enumerate(itertools.combinations(range(6), 3)):
        lp.rows[row] = lp.offsets[i] + j, lp.offsets[j] + k, lp.offsets[i] + k
    lp.row_count[0], best = 20, optimum(problem)
    for scale in np.repeat([0, 1e-3, 0.1, 1, 1e15], 20):
        assert columns.to_cost(safe_bound(lp, scale * generator.normal(size=20))) <= best


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", [1, 2, 3, 8])
def test_the_simple_bounds_hold_and_the_recursion_is_exact(size, kind):
    problem = random_problem(size, 7, kind)
    best, run = optimum(problem), Run(problem, time_limit=math.inf, seed=0, threads=1)
    raise_star_bound(run)
    assert neighbour_bound(problem) * (1 - 1e-12) <= run.bound <= best
    solve_by_subsets(run)
    assert run.proven
    assert run.cost == pytest.approx(best, rel=1e-12, abs=0)


@pytest.mark.parametrize("kind", ["whole", "irrational", "ties"])
def test_with_no_memory_to_spare_and_three_threads_it_proves_the_same(kind, monkeypatch):
    problem = random_problem(26, 1, kind)
    expected = solve(problem, "bnb", threads=1)
    monkeypatch.setattr(branch_and_bound, "MEMORY_BYTES", 20_000)
    run = run_from(problem, range(26), threads=3)
    run.in_parallel([CycleTree(run).work] * 3)
    assert expected.status == "optimal"
    assert run.cost == pytest.approx(expected.cost, rel=1e-9)


@pytest.mark.parametrize("slice_steps", [4, 1000])
@pytest.mark.parametrize("rules", [0, 3])
@pytest.mark.parametrize("kind", ["whole", "irrational", "ties"])
def test_nodes_in_batches_lose_no_optimum(kind, rules, slice_steps, no_rounding, monkeypatch):
    """With slices of four steps, each node of a batch is split before its bound has settled."""
    generator, batches = np.random.default_rng(3), []
    start = generator.permutation(13)
    problem = rules_met_by(random_problem(13, 3, kind), start, rules, generator)
    expected, expand = solve(problem, "ilp" if rules else "auto", 120), tree.expand_batch
    monkeypatch.setattr(tree, "expand_batch", lambda *given: batches.append(1) or expand(*given))
    monkeypatch.setattr(tree, "EAGER_ROUNDINGS", 0)
    monkeypatch.setattr(tree, "SLICE_WORK", slice_steps * 13**3)
    monkeypatch.setattr(branch_and_bound, "PLENTY", 1)
    run = run_from(problem, start, threads=2)
    run.in_parallel([CycleTree(run).work] * 2)
    assert batches
    assert expected.status == "optimal"
    assert run.proven
    assert run.cost == pytest.approx(expected.cost, rel=1e-9)


@pytest.mark.parametrize(("kind", "rules"), [("whole", 0), ("irrational", 0), ("decimal", 3)])
def test_bnb_and_ilp_agree_beyond_enumeration(kind, rules):
    generator = np.random.default_rng(2)
    problem = rules_met_by(random_problem(18, 2, kind), generator.permutation(18), rules, generator)
    ours, theirs = (solve(problem, method, time_limit=120) for method in ("bnb", "ilp"))
    assert ours.status == theirs.status == "optimal"
    assert ours.cost == pytest.approx(theirs.cost, rel=1e-9)
