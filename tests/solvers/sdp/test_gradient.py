import numpy as np

from solvers.ordering import reduce_to_ordering
from solvers.sdp import gradient
from solvers.sdp.relaxation import Multipliers, Relaxation, cut_forms
from tests.solvers.cases import random_problem
from tests.solvers.sdp.sdp_cases import all_cuts


def test_the_kernels_give_the_gradient_of_the_stated_lagrangian():
    """At a pace of 1 the multipliers become the weights, and the gradient is 2 M V for those."""
    relaxation = Relaxation(reduce_to_ordering(random_problem(8, 0)))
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
    gradient.weigh_equations(grams, relaxation.triples, of_equations, 0.3, 1)
    gradient.add_equations(vectors, relaxation.terms, grams, found)
    gradient.add_cuts(vectors, cuts, of_cuts, 0.5, 1, found)

    assert 0 < np.count_nonzero(of_cuts) < len(cuts)
    np.testing.assert_allclose(of_equations, expected.of_equations, atol=1e-5)
    np.testing.assert_allclose(of_cuts, expected.of_cuts, atol=1e-5)
    twin = 2 * relaxation.lagrangian(expected) @ vectors
    np.testing.assert_allclose(found[1:], twin[1:], atol=1e-4)
