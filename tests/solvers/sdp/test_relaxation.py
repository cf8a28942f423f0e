from math import comb

import numpy as np
import pytest

from solvers.model.ordering import reduce_to_ordering
from solvers.sdp.relaxation import NO_CUTS, LoopRelaxation, cut_forms
from solvers.sdp.separation import cut_keys, violated_cuts
from solvers.sdp.team import working_team
from tests.solvers.cases import all_orders, defined_costs, random_problem
from tests.solvers.sdp.sdp_cases import all_cuts, vector_of


def relaxation_of(size):
    return LoopRelaxation(reduce_to_ordering(random_problem(size, 0)))


def random_vectors(order, rank=3):
    vectors = np.random.default_rng(1).standard_normal((order, rank))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors.astype(np.float32)


def separated(relaxation, vectors, known=NO_CUTS, most=10**6, threads=1):
    generator = np.random.default_rng(0)
    with working_team(threads, lambda: False) as team:
        return violated_cuts(
            relaxation,
            vectors,
            generator.random(len(relaxation.triples)),
            known,
            most=most,
            tolerance=1e-4,
            generator=generator,
            team=team,
        )


@pytest.mark.parametrize("size", range(1, 7))
def test_every_layout_has_its_cost_and_meets_every_equation_and_cut(size):
    problem = random_problem(size, 0)
    relaxation = relaxation_of(size)
    cuts = cut_forms(all_cuts(relaxation))
    pairs, triples = comb(size - 1, 2), comb(size - 1, 3)
    assert len(cuts) == 4 * comb(pairs + 1, 3) + 4 * triples * pairs + 4 * comb(triples, 2)
    orders = all_orders(problem)
    for order, cost in zip(orders, defined_costs(problem, orders), strict=True):
        vector = vector_of(relaxation, order)
        matrix = np.outer(vector, vector)
        assert relaxation.cost_of(relaxation.costs @ vector) == pytest.approx(cost)
        assert not relaxation.equations.at(matrix).any()
        assert set(cuts.at(matrix)) <= {0, 4}


def test_the_equations_refuse_a_cycle():
    vector = np.array([1.0, 1, -1, 1])
    assert relaxation_of(4).equations.at(np.outer(vector, vector)).tolist() == [4]


def test_different_cuts_have_different_keys():
    cuts = all_cuts(relaxation_of(7))
    assert len(set(cut_keys(cuts))) == len(cuts)


@pytest.mark.parametrize("threads", [1, 3])
def test_separation_finds_real_violated_cuts_and_the_worst_of_each_class(threads):
    relaxation = relaxation_of(7)
    vectors = random_vectors(relaxation.dimension)
    cuts, found = all_cuts(relaxation), separated(relaxation, vectors, threads=threads)
    matrix = vectors @ vectors.T
    # Random vectors break the equations, which shows as a product of a triple with itself.
    proper = found[(np.abs(found[:, 1:4]) != np.abs(found[:, 4:])).any(axis=1)]
    assert set(map(tuple, proper)) <= set(map(tuple, cuts))
    assert cut_forms(found).at(matrix).max() < 0
    for terms in (2, 4, 6):
        worst = [
            cut_forms(each[np.count_nonzero(each[:, 1:], axis=1) == terms]).at(matrix).min()
            for each in (cuts, found)
        ]
        assert worst[1] <= worst[0] + 1e-4


def test_separation_keeps_to_its_limit_and_repeats_no_cut():
    relaxation = relaxation_of(9)
    vectors = random_vectors(relaxation.dimension)
    first = separated(relaxation, vectors, most=20)
    second = separated(relaxation, vectors, known=first, most=20)
    assert len(first) == len(second) == 20
    assert len(set(map(tuple, [*first, *second]))) == 40


def test_cuts_from_sampled_stems_hold_for_layouts(monkeypatch):
    monkeypatch.setattr("solvers.sdp.separation.SEARCH_ENTRIES", 5000)
    monkeypatch.setattr("solvers.sdp.separation.COMPLETE_ORDER", 0)
    relaxation = relaxation_of(12)
    forms = cut_forms(separated(relaxation, random_vectors(relaxation.dimension)))
    assert len(forms) > 50
    for seed in range(200):
        vector = vector_of(relaxation, np.random.default_rng(seed).permutation(12))
        assert forms.at(np.outer(vector, vector)).min() >= 0
