"""From any multipliers to a proven bound. Every semidefinite bound passes through here.

With M the Lagrangian's matrix and d any vector, let ``S = M - diag(d)``. On the elliptope,
``<M, Z> >= sum(d) + order(Z) * min(0, smallest eigenvalue of S)``. The same holds with a shift
of the pairs' block alone, if ``d[0]`` is then lowered until S is semidefinite. That never gives
less, and costs nothing for the pairs that the relaxation has decided.

The eigenvalue is only estimated. The proof is a Cholesky factorisation of the shifted matrix in
float64, with an allowance for the worst rounding that it can have met.

Close to a proof, multipliers made complementary to the best layout are tried as well. Where the
relaxation is tight, they prove it optimal even if the data has no cost step.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from solvers.model.numbers import EPSILON, Floats, Longs, Signs
from solvers.runtime.run import Run
from solvers.sdp.relaxation import (
    CUT_ENTRIES,
    STAR_ENTRIES,
    Multipliers,
    Relaxation,
    Sparse,
    cut_forms,
)
from solvers.sdp.team import Team

# Within this gap it is worth a second certificate to try to prove the incumbent outright.
NEARLY_PROVEN = 0.003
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
# A better shift is worth a factorisation if it promises this much. Costs have a mean size of 1.
LEAST_GAIN = 1e-3
# Rows factorised between two looks at the clock.
PANEL_ROWS = 128


@dataclass(frozen=True)
class DualBound:
    """No layout with the fixed pairs has an objective below `value`.

    More than that: its objective is at least `value` plus the squared length of ``factor @
    x[free] + last_row``. `factor` is upper triangular, and the next certificate overwrites it.
    """

    value: float
    free: Longs
    factor: Floats
    last_row: Floats

    def rises(self, room: float, team: Team) -> Floats:
        """What it adds to `value` if a pair is -1 (row 0) or 1, for pairs where it may be `room`.

        With u the pair's row of the factor's inverse, the length is at least ``|x[pair] + u @
        last_row| / |u|``.
        """
        from scipy.linalg import solve_triangular

        upper, order = self.factor, len(self.free)
        rises = np.zeros((2, order))
        point = -solve_triangular(upper, self.last_row, check_finite=False)
        hopeful = np.flatnonzero((1 + np.abs(point)) ** 2 * np.diag(upper) ** 2 > room)
        sizes = np.array([np.abs(row).sum() for row in upper]) + np.abs(self.last_row)
        for first in range(0, len(hopeful), 2 * PANEL_ROWS):
            team.check()
            pairs = hopeful[first : first + 2 * PANEL_ROWS]
            rest = slice(pairs[0], None)
            units = (np.arange(pairs[0], order)[:, None] == pairs).astype(float)
            rows = solve_triangular(upper[rest, rest], units, trans="T", check_finite=False).T
            # A computed u solves a system whose entries are off by `order` roundings (Wilkinson).
            errors = 2 * (order + 8) * EPSILON * (np.abs(rows) @ sizes[rest] + 1)
            reach = np.abs(np.array([[-1.0], [1.0]]) + rows @ self.last_row[rest]) - errors
            rises[:, pairs] = np.maximum(reach, 0) ** 2 / (rows * rows).sum(axis=1)
        return np.nan_to_num(rises, posinf=0.0) * (1 - 2 * (order + 8) * EPSILON)


def certified_bound(
    run: Run, relaxation: Relaxation, multipliers: Multipliers, diagonal: Floats, team: Team
) -> float:
    """Raise the run's bound by these multipliers, and return the cost that they prove."""
    bound = -math.inf
    fixed = np.zeros(len(diagonal), dtype=np.int8)
    for certificate in certificates_for(run, relaxation, multipliers, diagonal, fixed, team):
        bound = max(bound, relaxation.cost_of(certificate.value))
        run.raise_bound(bound)
    return bound


def certificates_for(
    run: Run,
    relaxation: Relaxation,
    multipliers: Multipliers,
    diagonal: Floats,
    fixed: Signs,
    team: Team,
) -> Iterator[DualBound]:
    """Those of the multipliers, and near a proof those fitted to the incumbent, up to a proof."""
    bound = -math.inf
    for certificate in certificates(relaxation, multipliers, diagonal, fixed, team):
        yield certificate
        bound = max(bound, relaxation.cost_of(certificate.value))
        if run.over or bound > run.cutoff:
            return
    if run.order is None or bound <= (1 - NEARLY_PROVEN) * run.cost:
        return
    for order in (run.order, *([] if relaxation.leading else [run.order[::-1]])):
        layout = relaxation.vector_of(order)
        if (layout[1:] * fixed >= 0).all():
            yield from certificates(
                relaxation, *_fitted_to(layout, relaxation, multipliers), fixed, team
            )
            return


def certificates(
    relaxation: Relaxation, multipliers: Multipliers, diagonal: Floats, fixed: Signs, team: Team
) -> Iterator[DualBound]:
    """One for each shift tried with success, for the layouts that agree with `fixed`.

    `diagonal` is a guess at d for the pairs. A poor guess, like poor multipliers, only weakens it.
    """
    from scipy.linalg import solve_triangular
    from scipy.sparse import diags_array

    free = np.flatnonzero(fixed == 0)
    diagonal, pairs = diagonal[free], len(free)
    # No entry of Z passes 1, so this is the most that all the terms of <S, Z> add up to.
    mass = float(
        relaxation.mass
        + 4 * np.abs(multipliers.of_equations).sum()
        + CUT_ENTRIES * np.abs(multipliers.of_cuts).sum()
        + STAR_ENTRIES * np.abs(multipliers.of_stars).sum()
        + np.abs(diagonal).sum()
    )
    if not math.isfinite(mass * mass):
        return
    # No term of S goes through more additions than this. A rounding is half an epsilon at most.
    terms = len(multipliers.of_equations) + CUT_ENTRIES * len(multipliers.of_cuts)
    terms += len(multipliers.of_stars) + 3 * len(fixed) + 24
    matrix = relaxation.lagrangian(multipliers)
    team.check()
    # Fixed pairs are multiples of x[0], so their rows and columns go into the first.
    held = np.append(1.0, fixed)
    pulls = matrix @ held
    constant, border = float(held @ pulls), pulls[1 + free]
    if not pairs:
        yield DualBound(constant - EPSILON * terms * mass, free, np.zeros((0, 0)), border)
        return
    slack = (matrix[1 + free][:, 1 + free] - diags_array(diagonal)).tocsr()
    shift = SHIFT_MARGIN * max(-_smallest_eigenvalue(slack, team), 0.0) + 16 * EPSILON * (mass + 1)
    growth, too_small = SHIFT_GROWTH, 0.0
    factor = np.zeros((pairs, pairs))
    solve = partial(solve_triangular, factor, check_finite=False)
    for _ in range(ATTEMPTS):
        if not _factorise(slack, shift, factor, team):
            too_small, shift, growth = shift, shift * growth, growth**2
            continue
        # With the border as its last row and this corner, S has a last pivot of zero.
        last_row = solve(border, trans="T")
        corner = float(last_row @ last_row)
        if not math.isfinite(corner):
            return
        # A computed factor is exact for a matrix that is off by at most (order + 1) roundings of
        # sqrt(S[p, p] * S[q, q]) in each entry (Demmel). Those roots sum to order * trace at most.
        trace = float(np.abs(slack.diagonal()).sum()) + shift * pairs + corner
        allowance = EPSILON * (terms * mass + (pairs + 8) ** 2 * trace)
        value = float(constant - corner + diagonal.sum() - shift * pairs - allowance)
        yield DualBound(value, free, factor, last_row)

        # Close to an eigenvalue, more shift saves more in the corner than it costs. The best one
        # solves a trust-region problem, and this is Moré and Sorensen's step towards it.
        point = solve(last_row)
        square = float(point @ point)
        if square <= pairs and 0 < SHIFT_MARGIN**2 * too_small < shift:
            # The growth after a failure went too far.
            between = math.sqrt(too_small * shift)
            shift, growth = between, shift / between
            continue
        if not pairs < square < math.inf:
            return
        step = square / (solve(point, trans="T") ** 2).sum() * (math.sqrt(square / pairs) - 1)
        if step * (square - pairs) < LEAST_GAIN:
            return
        shift += step


def _fitted_to(
    layout: Floats, relaxation: Relaxation, multipliers: Multipliers
) -> tuple[Multipliers, Floats]:
    """Multipliers and a diagonal that are complementary to a layout's x.

    If S is semidefinite with these, the bound is that layout's cost to the last digits, which
    the iterates themselves would take long to reach.
    """
    forms = cut_forms(multipliers.cuts)
    tight = (forms.weights * layout[forms.rows] * layout[forms.columns]).sum(axis=1) == 0
    # Column 0 stands for no machine.
    sides = np.pad(np.sign(relaxation.terms) * layout[np.abs(relaxation.terms)], ((0, 0), (1, 0)))
    centres, members = multipliers.stars[:, :1], multipliers.stars[:, 1:]
    sums = (np.sign(members) * sides[centres, np.abs(members)]).sum(axis=1)
    fitted = replace(
        multipliers,
        of_cuts=multipliers.of_cuts * tight,
        of_stars=multipliers.of_stars * (np.abs(sums) == 1),
    )
    return fitted, (layout * (relaxation.lagrangian(fitted) @ layout))[1:]


def _smallest_eigenvalue(matrix: Sparse, team: Team) -> float:
    """An estimate from above, by Lanczos's method. The ends of a spectrum need no stored basis."""
    from scipy.linalg import eigvalsh_tridiagonal

    order = matrix.shape[0]
    if order <= DENSE_ORDER:
        return float(np.linalg.eigvalsh(matrix.toarray())[0])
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


def _factorise(slack: Sparse, shift: float, factor: Floats, team: Team) -> bool:
    """Put the shifted matrix's Cholesky factor in the upper triangle of `factor`, if it has one.

    It goes by panels of rows, so that it can be shared and interrupted.
    """
    from scipy.linalg import solve_triangular

    def eliminate(rows: slice, member: int, start: int, stop: int) -> None:
        factor[rows, start:stop] -= factor[: rows.start, rows].T @ factor[: rows.start, start:stop]

    for first in range(0, len(factor), PANEL_ROWS):
        rows = slice(first, min(first + PANEL_ROWS, len(factor)))
        factor[rows, first:] = slack[rows, first:].toarray()
        factor[rows, rows] += shift * np.eye(rows.stop - first)
        team.share(partial(eliminate, rows), first, len(factor))
        try:
            pivots = np.linalg.cholesky(factor[rows, rows])
        except np.linalg.LinAlgError:
            return False
        factor[rows, rows] = pivots.T
        factor[rows, rows.stop :] = solve_triangular(
            pivots, factor[rows, rows.stop :], lower=True, check_finite=False
        )
    return True
