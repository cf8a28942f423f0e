"""From any multipliers to a proven bound. Every semidefinite bound passes through here.

With M the Lagrangian's matrix and d any vector, let ``S = M - diag(d)``. On the elliptope,
``<M, Z> >= sum(d) + order(Z) * min(0, smallest eigenvalue of S)``. The same holds with a shift
of the pairs' block alone, if ``d[0]`` is then lowered until S is semidefinite. That never gives
less, and costs nothing for the pairs that the relaxation has decided.

The eigenvalue is only estimated. The proof is a Cholesky factorisation of the shifted matrix in
float64, with an allowance for the worst rounding that it can have met.
"""

import math
from functools import partial

import numpy as np

from solvers.arrays import Floats
from solvers.ordering import EPSILON
from solvers.sdp.relaxation import Multipliers, Relaxation, Sparse
from solvers.sdp.team import Team

# Up to this order, all eigenvalues take less time than an iterative estimate of one.
DENSE_ORDER = 300
LANCZOS_STEPS = 600
# Lanczos stops once this many steps have moved its estimate by less than this share.
LANCZOS_STRIDE = 30
LANCZOS_TOLERANCE = 0.02
# The estimate errs upwards, and a shift that only just suffices makes the corner expensive.
SHIFT_MARGIN = 1.08
# After a failed factorisation the shift grows by this factor, which is squared each time.
SHIFT_GROWTH = 1.5
ATTEMPTS = 8
# Rows factorised between two looks at the clock.
PANEL_ROWS = 128


def certified_value(
    relaxation: Relaxation, multipliers: Multipliers, diagonal: Floats, team: Team
) -> float:
    """A value that no layout's objective is below, or minus infinity.

    `diagonal` is a guess at d for the pairs. A poor guess, like poor multipliers, only weakens it.
    """
    from scipy.sparse import diags_array

    # No entry of Z passes 1, so this is the most that all the terms of <S, Z> add up to.
    mass = float(
        np.abs(relaxation.costs).sum()
        + 4 * np.abs(multipliers.of_equations).sum()
        + 8 * np.abs(multipliers.of_cuts).sum()
        + np.abs(diagonal).sum()
    )
    if not math.isfinite(mass * mass):
        return -math.inf
    order = relaxation.dimension
    matrix = relaxation.lagrangian(multipliers)
    team.check()
    slack = (matrix[1:, 1:] - diags_array(diagonal, shape=(order - 1, order - 1))).tocsr()
    border = matrix[:1, 1:].toarray()[0]
    least_shift = 16 * EPSILON * (mass + 1)
    shift = SHIFT_MARGIN * max(-_smallest_eigenvalue(slack, team), 0.0) + least_shift
    for attempt in range(ATTEMPTS):
        corner = _least_corner(slack, border, shift, team)
        if math.isfinite(corner):
            value = float(matrix[0, 0] - corner + diagonal.sum() - shift * (order - 1))
            # An entry of S is a sum of no more terms than this, each rounded once.
            terms = len(multipliers.of_equations) + 8 * len(multipliers.of_cuts) + order + 8
            # A computed factor is exact for a matrix that is off by at most (order + 1) * epsilon
            # * sqrt(S[p, p] * S[q, q]) in each entry (Demmel). Their sum is at most this.
            trace = float(np.abs(slack.diagonal()).sum()) + shift * order + corner
            return value - 2 * EPSILON * (terms * mass + (order + 4) ** 2 * trace)
        shift *= SHIFT_GROWTH ** (2**attempt)
    return -math.inf


def _smallest_eigenvalue(matrix: Sparse, team: Team) -> float:
    """An estimate from above, by Lanczos's method. The ends of a spectrum need no stored basis."""
    from scipy.linalg import eigvalsh_tridiagonal

    order = matrix.shape[0]
    if order <= DENSE_ORDER:
        return float(np.linalg.eigvalsh(matrix.toarray()).min(initial=math.inf))
    vector = np.random.default_rng(0).standard_normal(order)
    vector /= np.linalg.norm(vector)
    previous = np.zeros(order)
    diagonal, beside = [], [0.0]
    estimate = math.inf
    for step in range(1, LANCZOS_STEPS + 1):
        team.check()
        image = matrix @ vector - beside[-1] * previous
        diagonal.append(float(image @ vector))
        image -= diagonal[-1] * vector
        beside.append(float(np.linalg.norm(image)))
        exhausted = beside[-1] <= EPSILON * abs(diagonal[0])
        if exhausted or step % LANCZOS_STRIDE == 0:
            earlier = estimate
            estimate = eigvalsh_tridiagonal(diagonal, beside[1:-1], "i", (0, 0))[0]
            if exhausted or earlier - estimate <= LANCZOS_TOLERANCE * abs(estimate):
                break
        previous, vector = vector, image / beside[-1]
    return float(estimate)


def _least_corner(slack: Sparse, border: Floats, shift: float, team: Team) -> float:
    """The least corner that makes the shifted, bordered matrix semidefinite; infinite if none.

    This is Cholesky's factorisation with the border as the last column, by panels of rows so
    that it can be shared and interrupted.
    """
    from scipy.linalg import solve_triangular

    order = len(border)
    factor = np.empty((order, order + 1))

    def eliminate(rows: slice, member: int, start: int, stop: int) -> None:
        factor[rows, start:stop] -= factor[: rows.start, rows].T @ factor[: rows.start, start:stop]

    for first in range(0, order, PANEL_ROWS):
        rows = slice(first, min(first + PANEL_ROWS, order))
        factor[rows, first:order] = slack[rows, first:].toarray()
        factor[rows, order] = border[rows]
        factor[rows, rows] += shift * np.eye(rows.stop - first)
        team.share(partial(eliminate, rows), first, order + 1)
        try:
            pivots = np.linalg.cholesky(factor[rows, rows])
        except np.linalg.LinAlgError:
            return math.inf
        factor[rows, rows.stop :] = solve_triangular(
            pivots, factor[rows, rows.stop :], lower=True, check_finite=False
        )
    return float(factor[:, order] @ factor[:, order])
