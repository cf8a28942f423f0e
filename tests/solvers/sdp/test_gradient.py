import numpy as np

from solvers.model.ordering import reduce_to_ordering
from solvers.sdp import gradient
from solvers.sdp import stars as star_kernels
from solvers.sdp.relaxation import NO_CUTS, LoopRelaxation, Multipliers, RowRelaxation, cut_forms
from tests.solvers.cases import random_problem
from tests.solvers.sdp.sdp_cases import all_cuts, all_stars


def test_the_kernels_give_the_gradient_of_the_stated_lagrangian():
    """At a pace of 1 the multipliers become the weights, and the gradient is 2 M V for those."""
    relaxation = LoopRelaxation(reduce_to_ordering(random_problem(8, 0)))
    generator = np.random.default_rng(0)
    vectors = generator.standard_normal((relaxation.dimension, 64), np.float32)
    vectors[0] = np.eye(64)[0]
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    matrix, cuts = vectors @ vectors.T, all_cuts(relaxation)[::7].copy()
    of_equations = generator.standard_normal(len(relaxation.equations), np.float32)
    of_cuts = generator.random(len(cuts), np.float32)
    expected = Multipliers(
        of_equations - 0.3 * relaxation.equations.at(matrix),
        cuts,
        np.maximum(of_cuts - 0.5 * cut_forms(cuts).at(matrix), 0),
    )

    found = np.zeros_like(vectors)
    found[:, 0] = relaxation.costs
    grams = np.zeros((7, 7, 7), np.float32)
    gradient.fill_grams(vectors, relaxation.terms, grams)
    gradient.put_costs(grams, np.zeros_like(grams))
    gradient.weigh_equations(grams, relaxation.triples, of_equations, 0.3, 1)
    gradient.add_equations(vectors, relaxation.terms, grams, found)
    gradient.add_cuts(vectors, cuts, of_cuts, 0.5, 1, found)

    assert 0 < np.count_nonzero(of_cuts) < len(cuts)
    np.testing.assert_allclose(of_equations, expected.of_equations, atol=1e-5)
    np.testing.assert_allclose(of_cuts, expected.of_cuts, atol=1e-5)
    twin = 2 * relaxation.lagrangian(expected) @ vectors
    np.testing.assert_allclose(found[1:], twin[1:], atol=1e-4)


def test_the_kernels_give_the_gradient_of_a_row_with_star_cuts():
    relaxation = RowRelaxation(random_problem(8, 0))
    generator = np.random.default_rng(0)
    vectors = generator.standard_normal((relaxation.dimension, 4), np.float32)
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    stars = all_stars(8)[::5].copy()
    of_stars = generator.random(len(stars), np.float32)
    of_equations = np.zeros(len(relaxation.triples), np.float32)
    terms = np.pad(relaxation.terms, ((0, 0), (1, 0)))[stars[:, :1], abs(stars[:, 1:])]
    sums = np.einsum("st,stc->sc", np.sign(terms * stars[:, 1:]), vectors[abs(terms)])
    expected = np.maximum(of_stars - 0.5 * ((sums * sums).sum(axis=1) - 1) / 2, 0)

    found, grams = np.zeros_like(vectors), np.zeros((8, 8, 8), np.float32)
    gradient.fill_grams(vectors, relaxation.terms, grams)
    gradient.put_costs(grams, relaxation.gram_costs.astype(np.float32))
    star_kernels.weigh_stars(grams, stars, of_stars, np.full(8, 0.5, np.float32), 1)
    gradient.weigh_equations(grams, relaxation.triples, of_equations, 0.3, 1)
    gradient.add_equations(vectors, relaxation.terms, grams, found)

    assert 0 < np.count_nonzero(of_stars) < len(stars)
    np.testing.assert_allclose(of_stars, expected, atol=1e-5)
    multipliers = Multipliers(of_equations, NO_CUTS, np.zeros(0), stars, expected)
    twin = 2 * relaxation.lagrangian(multipliers) @ vectors
    np.testing.assert_allclose(found[1:], twin[1:], atol=1e-3)
