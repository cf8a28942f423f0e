import math

import numpy as np
import pytest

from solvers.model.ordering import reduce_to_ordering
from solvers.sdp import dual_bound
from solvers.sdp.factored import FactoredRelaxation
from solvers.sdp.relaxation import NO_CUTS, LoopRelaxation, Multipliers
from solvers.sdp.team import working_team
from tests.solvers.cases import KINDS, optimum, random_problem
from tests.solvers.sdp.sdp_cases import all_cuts


@pytest.fixture
def team():
    with working_team(1, lambda: False) as team:
        yield team


def best_value(relaxation, multipliers, diagonal, team):
    none_fixed = np.zeros(len(diagonal), dtype=np.int8)
    found = dual_bound.certificates(relaxation, multipliers, diagonal, none_fixed, team)
    return max((each.value for each in found), default=-math.inf)


def iterate_of(problem, team, iterations):
    relaxation = LoopRelaxation(reduce_to_ordering(problem))
    factored = FactoredRelaxation(relaxation, np.random.default_rng(0), team)
    factored.advance(iterations // 2, lambda: False)
    factored.separate()
    factored.advance(iterations // 2, lambda: False)
    return relaxation, factored


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", [1, 2, 3, 4, 6])
def test_no_multipliers_give_a_bound_above_the_optimum(team, kind, size):
    problem = random_problem(size, 1, kind)
    relaxation = LoopRelaxation(reduce_to_ordering(problem))
    cuts, generator = all_cuts(relaxation), np.random.default_rng(size)
    for scale in (0, 1e-9, 1e-3, 1, 1e9):
        multipliers = Multipliers(
            scale * generator.standard_normal(len(relaxation.equations)),
            cuts,
            scale * generator.random(len(cuts)) ** 20,
        )
        diagonal = scale * generator.standard_normal(relaxation.dimension - 1)
        value = best_value(relaxation, multipliers, diagonal, team)
        assert -math.inf < relaxation.cost_of(value) <= optimum(problem)


@pytest.mark.parametrize("kind", KINDS)
def test_the_bound_holds_at_any_stopping_moment(team, kind):
    problem = random_problem(7, 2, kind)
    best = optimum(problem)
    for iterations in (0, 2, 10, 40, 150, 600):
        relaxation, factored = iterate_of(problem, team, iterations)
        for excess in (0, 1e-6, 0.1):
            diagonal = factored.diagonal + excess
            value = best_value(relaxation, factored.multipliers, diagonal, team)
            assert relaxation.cost_of(value) <= best


@pytest.mark.parametrize("estimate", [1.0, 0.0, -1e-3])
def test_a_wrong_eigenvalue_estimate_is_not_believed(team, monkeypatch, estimate):
    problem = random_problem(8, 0)
    relaxation, factored = iterate_of(problem, team, 600)
    diagonal = factored.diagonal + 2
    monkeypatch.setattr(dual_bound, "_smallest_eigenvalue", lambda *_: estimate)
    value = best_value(relaxation, factored.multipliers, diagonal, team)
    assert -math.inf < relaxation.cost_of(value) <= optimum(problem)


@pytest.mark.parametrize("threads", [1, 2])
def test_by_lanczos_and_panels_it_lies_between_the_plain_correction_and_the_lagrangian(threads):
    with working_team(threads, lambda: False) as team:
        relaxation, factored = iterate_of(random_problem(28, 0), team, 200)
        value = best_value(relaxation, factored.multipliers, factored.diagonal, team)
    assert relaxation.dimension > max(dual_bound.DENSE_ORDER, 2 * dual_bound.PANEL_ROWS)
    matrix = relaxation.lagrangian(factored.multipliers).toarray()
    vectors = factored.vectors
    diagonal = np.append(matrix[0] @ vectors[:, 0], factored.diagonal)
    smallest = np.linalg.eigvalsh(matrix - np.diag(diagonal))[0]
    assert diagonal.sum() + len(matrix) * min(smallest, 0) <= value
    assert value <= (matrix @ vectors * vectors).sum()


@pytest.mark.parametrize("bad", [math.nan, math.inf, 1e300])
def test_multipliers_that_overflowed_prove_nothing(team, bad):
    relaxation = LoopRelaxation(reduce_to_ordering(random_problem(4, 0)))
    multipliers = Multipliers(np.array([bad]), NO_CUTS, np.zeros(0))
    assert best_value(relaxation, multipliers, np.zeros(3), team) == -math.inf
