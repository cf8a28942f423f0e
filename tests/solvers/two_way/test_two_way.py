import math
from dataclasses import replace

import numpy as np
import pytest

from solvers import Problem, Track, solve
from solvers.model.packing import exact_packing
from solvers.runtime.run import Run
from solvers.two_way import local_search, search
from tests.solvers.cases import KINDS, on_track, priced_orders, random_problem, two_way_costs


def two_way(size, seed, kind="whole"):
    return on_track(random_problem(size, seed, kind), "two-way")


def turret(tools, slots):
    flows = random_problem(tools, 0).flows
    return Problem(np.ones(tools), flows, track=Track("two-way").with_even_stations(slots))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", [3, 4, 7, 8])
def test_the_recursion_finds_the_optimum_and_bounds_it(monkeypatch, kind, size):
    monkeypatch.setattr(search, "STATES_A_SLICE", 2**9)
    problem = two_way(size, 0, kind)
    least = priced_orders(problem)[1].min()
    run, bounds = Run(problem, time_limit=math.inf, seed=0, threads=1), []
    run.raise_bound = bounds.append
    search.Halves(run).work()
    assert run.cost == pytest.approx(least, rel=1e-12)
    assert least * (1 - 1e-9) <= bounds[0] <= least


def test_a_recursion_that_is_stopped_gives_no_bound(monkeypatch):
    monkeypatch.setattr(search, "STATES_A_SLICE", 2**9)
    run = Run(two_way(9, 0), time_limit=math.inf, seed=0, threads=1)
    run.offer = lambda order: run.halt()
    search.Halves(run).work()
    assert run.bound is None


@pytest.mark.parametrize("kind", ["whole", "irrational", "thousandfold lengths", "ties"])
@pytest.mark.parametrize("size", [12, 31])
def test_a_sweep_reports_its_true_change_of_cost(kind, size):
    problem = two_way(size, 1, kind)
    ring = local_search.ring_of(problem.lengths, problem.demand.traffic, np.arange(size))
    costs, changes = [two_way_costs(problem, ring.order[:size])[0]], []
    for _ in range(4):
        changes.append(local_search.sweep(ring, 1e-9, size) * problem.loop_length)
        costs.append(two_way_costs(problem, ring.order[:size])[0])
    assert changes[0] < 0
    assert np.diff(costs) == pytest.approx(changes, abs=1e-9 * costs[0])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("tools", "gap"), [(3, []), (6, [1]), (6, [2.5]), (7, []), (7, [30])])
def test_the_eigenvalue_bound_is_never_above_the_optimum(kind, tools, gap):
    flows = np.pad(random_problem(tools, 0, kind).flows, (0, len(gap)))
    problem = Problem([0.7] * tools + gap, flows, track=Track("two-way"))
    run, bounds = Run(problem, time_limit=math.inf, seed=0, threads=1), []
    run.offer(range(problem.size))
    run.raise_bound = bounds.append
    search.raise_eigenvalue_bound(run)
    least = priced_orders(problem)[1].min()
    assert max(bounds) <= least
    assert kind != "whole" or max(bounds) > 0.8 * least


def test_machines_of_several_lengths_get_no_eigenvalue_bound():
    run = Run(two_way(7, 0), time_limit=math.inf, seed=0, threads=1)
    run.offer(range(7))
    search.raise_eigenvalue_bound(run)
    assert run.bound is None


def test_a_shuffled_ring_of_flows_is_laid_out_as_a_ring():
    """Each of the 60 links is at least 1 long."""
    ring, flows = np.random.default_rng(0).permutation(60), np.zeros((60, 60))
    flows[ring, np.roll(ring, 1)] = 1
    result = solve(Problem(np.ones(60), flows, track=Track("two-way")), time_limit=60)
    assert (result.cost, result.status) == (60, "optimal")


@pytest.mark.parametrize("slots", [12, 17])
def test_twelve_tools_are_proven(slots):
    problem = turret(12, slots)
    result = solve(problem, time_limit=60, threads=2)
    assert result.status == "optimal"
    assert result.cost == problem.cost(result.order, result.positions)
    assert result.cost < solve(replace(problem, track=Track("row"))).cost


def test_a_turret_is_a_row_once_no_way_across_the_empty_slots_is_shorter():
    """The ends of nine tools are 8 apart: as far as the other way round 16 slots, and not 15."""
    kinds = [exact_packing(turret(9, slots)).packed.track.kind for slots in (15, 16)]
    assert kinds == ["two-way", "row"]
    assert solve(turret(9, 16)).cost == solve(replace(turret(9, 16), track=Track("row"))).cost
