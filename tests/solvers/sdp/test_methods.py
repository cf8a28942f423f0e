import itertools
import threading

import numpy as np
import pytest
from scipy.optimize import linprog
from threadpoolctl import threadpool_info, threadpool_limits

from solvers import METHODS, InputError, Problem, solve
from solvers.model.ordering import reduce_to_ordering
from solvers.model.rules import Rule
from solvers.sdp import bundle, low_rank
from solvers.sdp.bundle import minimise_over_elliptope
from solvers.sdp.team import SERIAL_BLAS
from tests.solvers.cases import KINDS, optimum, random_problem
from tests.solvers.sdp.sdp_cases import new_run, reports_of, tournament

SEMIDEFINITE = ("sdp", "sdp-bundle", "sdp-conic")


def linear_bound(problem):
    ordering = reduce_to_ordering(problem)
    pairs = list(itertools.combinations(range(problem.size), 2))
    rows = np.array(
        [
            [(pair in ((i, j), (j, k))) - (pair == (i, k)) for pair in pairs]
            for i, j, k in itertools.combinations(range(problem.size), 3)
        ]
    )
    costs = [ordering.skew[pair] / 2 for pair in pairs]
    least = linprog(costs, np.vstack([rows, -rows]), np.ones(2 * len(rows)), bounds=(-1, 1))
    return ordering.mean_cost + least.fun


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_the_methods_agree_and_the_bounds_are_ordered():
    problem = tournament()
    basic, strong = (
        [max(reports_of(method, problem, relaxation)[0]) for method in SEMIDEFINITE]
        for relaxation in ("basic", "strong")
    )
    assert basic == pytest.approx([basic[-1]] * 3, rel=5e-5)
    assert strong == pytest.approx([strong[-1]] * 3, rel=5e-5)
    assert linear_bound(problem) * 1.0005 < min(basic)
    assert max(basic) * 1.0005 < min(strong)
    assert max(strong) <= optimum(problem)


@pytest.mark.parametrize("method", SEMIDEFINITE)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", [3, 7])
def test_rounding_finds_the_optimum_and_the_bounds_close_in_from_below(method, kind, size):
    problem = random_problem(size, 3, kind)
    best = optimum(problem)
    bounds, cost = reports_of(method, problem)
    assert max(bounds) <= best
    assert cost == pytest.approx(best, rel=1e-6)
    assert max(*bounds, 0) >= best * (1 - 1e-4) - reduce_to_ordering(problem).step


@pytest.mark.parametrize("method", SEMIDEFINITE)
@pytest.mark.parametrize("size", [1, 2, 3])
def test_up_to_three_machines_are_proven(method, size):
    problem = random_problem(size, 0, "irrational")
    result = solve(problem, method)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(optimum(problem))


@pytest.mark.parametrize("method", ["sdp", "sdp-bundle"])
@pytest.mark.parametrize("kind", ["whole", "irrational"])
def test_fifteen_machines_are_proven_with_a_bound_that_rises_live(method, kind):
    reports = []
    result = solve(random_problem(15, 0, kind), method, time_limit=120, progress=reports.append)
    bounds = [report.lower_bound for report in reports if report.lower_bound is not None]
    assert result.status == "optimal"
    assert bounds == sorted(bounds)
    assert bounds[-1] == result.cost


@pytest.mark.parametrize(("method", "size"), [("sdp", 45), ("sdp-bundle", 22)])
def test_stop_keeps_the_bound(method, size):
    bounds = set()

    def note(progress):
        if progress.lower_bound is not None:
            bounds.add(progress.lower_bound)

    problem = random_problem(size, 0, "irrational")
    result = solve(problem, method, time_limit=120, progress=note, stop=lambda: len(bounds) > 1)
    assert result.status == "feasible"
    assert min(bounds) < max(bounds) == result.lower_bound < result.cost


@pytest.mark.parametrize("method", SEMIDEFINITE)
def test_too_many_machines_are_refused_with_a_method_that_can(method):
    limit = METHODS[method].max_machines
    with pytest.raises(InputError, match=rf"at most {limit} machines.*use one of auto"):
        solve(random_problem(limit + 1, 0), method)


def test_the_bundle_method_keeps_to_its_evaluations(monkeypatch):
    calls = []
    monkeypatch.setattr(bundle, "EVALUATIONS", 4)
    monkeypatch.setattr(
        bundle,
        "minimise_over_elliptope",
        lambda costs: calls.append(costs) or minimise_over_elliptope(costs),
    )
    reports_of("sdp-bundle", tournament())
    assert len(calls) == 4


def test_the_elliptope_solve_finds_the_five_cycle_s_known_value():
    """Neighbours' vectors lie 144 degrees apart, and each of the five edges counts twice."""
    cycle = np.roll(np.eye(5), 1, axis=0)
    primal, dual = minimise_over_elliptope(cycle + cycle.T)
    assert dual.sum() == pytest.approx(10 * np.cos(np.radians(144)), abs=1e-5)
    assert np.diag(primal) == pytest.approx(1)


def test_rules_leave_the_bound_valid_and_the_incumbent_obedient():
    free = random_problem(7, 0)
    order = solve(free, "sdp").order
    run = new_run(Problem(free.lengths, free.flows, [Rule("before", order[-1], order[1])]))
    run.offer([0, *order[:0:-1]])
    low_rank.tighten_bound(run, 1)
    assert not run.problem.broken_rules(run.order)
    assert run.bound == pytest.approx(optimum(free), rel=1e-4)
    assert not run.proven


@pytest.mark.parametrize("threads", [1, 2])
def test_it_uses_the_threads_it_is_given_and_restores_blas(threads):
    run = new_run(random_problem(40, 0))
    seen, before = [], threading.active_count()

    def look(bound):
        seen.append((threading.active_count() - before + 1, blas_threads()))
        if len(seen) == 2:
            run.halt()

    run.raise_bound = look
    with threadpool_limits(2, "blas"):
        usual = blas_threads()
        low_rank.tighten_bound(run, threads)
        assert blas_threads() == usual
    assert seen[-1] == (threads, {1})
    assert threading.active_count() == before


def test_overlapping_runs_restore_blas_when_the_last_ends():
    with threadpool_limits(2, "blas"):
        usual = blas_threads()
        with SERIAL_BLAS:
            with SERIAL_BLAS:
                pass
            assert blas_threads() == {1}
        assert blas_threads() == usual
