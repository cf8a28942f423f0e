"""Minimising over the elliptope, by the interior-point method of Helmberg, Rendl, Vanderbei and
Wolkowicz with a predictor and a corrector.

The primal is ``min <M, Z>`` with Z semidefinite and of unit diagonal, and the dual ``max sum(d)``
with ``S = M - diag(d)`` semidefinite. Both stay strictly feasible throughout.
"""

import numpy as np

from solvers.arrays import Floats

MAX_ITERATIONS = 50
# The duality gap at which to stop, for each row of Z. Costs have a mean size of 1.
GAP_PER_ROW = 1e-7
# A step is shortened by this factor until it stays inside the cone, and then keeps some distance.
BACKTRACK = 0.8
BOUNDARY_SHARE = 0.95
SHORTEST_STEP = 1e-6


def minimise_over_elliptope(costs: Floats) -> tuple[Floats, Floats]:
    """The primal Z and the dual d."""
    # All products go through SciPy's BLAS: its threads and NumPy's would fight for the cores.
    from scipy.linalg import blas, cho_solve, lapack

    order = len(costs)
    ones = np.ones(order)
    primal = np.eye(order)
    dual = -1.1 * np.abs(costs).sum(axis=1) - 1e-3
    # The share of the gap to aim at: small after long steps, which show a well-centred point.
    aim = 0.5
    for _ in range(MAX_ITERATIONS):
        slack = costs - np.diag(dual)
        gap = float((slack * primal).sum())
        if gap <= GAP_PER_ROW * order:
            break
        upper = lapack.dpotri(lapack.dpotrf(slack)[0])[0]
        inverse = upper + np.triu(upper, 1).T
        schur, failure = lapack.dpotrf(inverse * primal)
        if failure:
            break
        barrier = aim * gap / order

        dual_guess = cho_solve((schur, False), ones)
        primal_guess = _symmetric(blas.dgemm(1.0, inverse * dual_guess, primal)) - primal
        second_order = (inverse * primal_guess * dual_guess).sum(axis=1)
        dual_move = cho_solve((schur, False), ones - barrier * np.diag(inverse) - second_order)
        scaled = dual_move[:, None] * primal + dual_guess[:, None] * primal_guess
        primal_move = _symmetric(blas.dgemm(1.0, inverse, scaled)) + barrier * inverse - primal

        primal_step = _step_inside(primal, primal_move)
        dual_step = _step_inside(slack, -np.diag(dual_move))
        if not primal_step and not dual_step:
            break
        primal += primal_step * primal_move
        dual += dual_step * dual_move
        aim = max(0.02, 0.5 * (1 - min(primal_step, dual_step)))
    return primal, dual


def _symmetric(matrix: Floats) -> Floats:
    return (matrix + matrix.T) / 2


def _step_inside(matrix: Floats, move: Floats) -> float:
    """A step of at most 1 along `move` that leaves `matrix` positive definite."""
    from scipy.linalg import lapack

    step = 1 / BOUNDARY_SHARE
    while step > SHORTEST_STEP:
        if not lapack.dpotrf((matrix + step * move).T, overwrite_a=True, clean=False)[1]:
            return BOUNDARY_SHARE * step
        step *= BACKTRACK
    return 0.0
