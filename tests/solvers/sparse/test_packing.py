"""Packings of cycles give no false bound and no false proof."""

import itertools
import math

import numpy as np
import pytest

from dcflp_gui import generate
from solvers import Problem, solve
from solvers.loop.exact.tree import CycleTree
from solvers.loop.limits import is_sparse
from solvers.loop.sparse import bounds
from solvers.loop.sparse.tree import PackingTree
from solvers.runtime.run import Run
from tests.solvers.cases import KINDS, optimum, random_problem


def run_of(problem):
    run = Run(problem, time_limit=math.inf, seed=0, threads=1)
    run.offer(range(problem.size))
    return run


@pytest.fixture
def no_rounding(monkeypatch):
    """Better layouts must then come from the leaves, so that a wrong pruning shows."""
    monkeypatch.setattr(PackingTree, "_try_rounding", lambda self, packing: None)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", [1, 2, 3, 6, 8])
def test_the_bound_holds_at_every_stop_and_ends_at_the_optimum(kind, size, no_rounding):
    problem = random_problem(size, size, kind)
    best, run = optimum(problem), run_of(problem)
    tree = PackingTree(run)
    while not run.over:
        looks = itertools.count()
        tree.work(lambda looks=looks: next(looks) > 200)
        assert run.bound <= best * (1 + 1e-9 * run.proven)
    assert run.cost == pytest.approx(best, rel=1e-9, abs=0)


@pytest.mark.parametrize(("kind", "size"), [("balanced", 24), ("balanced", 30), ("plant", 90)])
@pytest.mark.parametrize("seed", range(3))
def test_it_proves_what_the_tree_of_all_pairs_proves(kind, size, seed):
    runs = [run_of(generate(kind, size, seed).problem()) for _ in range(2)]
    CycleTree(runs[0]).work()
    PackingTree(runs[1]).work()
    assert runs[1].proven
    assert runs[1].cost == runs[0].cost


def test_flows_that_balance_only_up_to_rounding_still_make_a_sparse_plant():
    whole = generate("plant", 125, 1).problem()
    scaled = Problem(whole.lengths, whole.flows * math.pi)
    assert is_sparse(scaled)
    result = solve(scaled, time_limit=120)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(math.pi * solve(whole, "bnb", 120).cost, rel=1e-9)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("few_arcs", "most_flows"), [(True, 40), (False, 40), (False, 1)])
def test_each_bound_for_large_plants_is_below_the_optimum(kind, few_arcs, most_flows, monkeypatch):
    monkeypatch.setattr(bounds, "has_few_arcs", lambda problem: few_arcs)
    monkeypatch.setattr(bounds, "MOST_FLOWS_A_MACHINE", most_flows)
    for seed in range(4):
        problem = random_problem(8, seed, kind)
        run = run_of(problem)
        bounds.raise_packing_bounds(run, math.inf)
        assert run.bound <= optimum(problem) * (1 + 1e-9 * run.proven)


@pytest.mark.parametrize("most_flows", [40, 0])
def test_a_flow_round_three_machines_is_one_lap(most_flows, monkeypatch):
    """Five loads go round, on a loop of 6."""
    monkeypatch.setattr(bounds, "has_few_arcs", lambda problem: False)
    monkeypatch.setattr(bounds, "MOST_FLOWS_A_MACHINE", most_flows)
    run = run_of(Problem([1, 2, 3], 5 * np.roll(np.eye(3), 1, axis=1)))
    bounds.raise_packing_bounds(run, math.inf)
    assert run.bound == 30
