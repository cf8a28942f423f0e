"""The thesis's method: a proximal bundle method on the dualised equations and cuts.

The dual function is the Lagrangian's minimum over the elliptope, and each evaluation of it is an
interior-point solve. Every Z met on the way gives a plane above that concave function. The next
multipliers maximise the lowest of the planes, less a penalty for leaving the best point so far,
the centre. The planes' weights in that step average their Z into an estimate of the solution,
which is rounded and searched for cuts.

Minimising over the elliptope, by the interior-point method of Helmberg, Rendl, Vanderbei and
Wolkowicz with a predictor and a corrector.

The primal is ``min <M, Z>`` with Z semidefinite and of unit diagonal, and the dual ``max sum(d)``
with ``S = M - diag(d)`` semidefinite. Both stay strictly feasible throughout.
"""

import numpy as np

from solvers.model.numbers import Floats, Singles
from solvers.runtime.run import Run
from solvers.sdp.cutting_planes import CuttingPlanes, search_in_child
from solvers.sdp.relaxation import NO_CUTS, Multipliers, cut_forms

MAX_ITERATIONS = 50
# The duality gap at which to stop, for each row of Z. Costs have a mean size of 1.
GAP_PER_ROW = 1e-7
# A step is shortened by this factor until it stays inside the cone, and then keeps some distance.
BACKTRACK = 0.8
BOUNDARY_SHARE = 0.95
SHORTEST_STEP = 1e-6

# The thesis's limits: 500 evaluations up to 49 machines, and 250 for more.
EVALUATIONS = 500
LARGE_EVALUATIONS = 250
LARGE_MACHINES = 50
# Each plane keeps its Z, to be extended to new cuts: 38 MB at 80 machines.
MAX_PLANES = 25
# The centre moves if a step gains this share of what the planes promised, and the reach of the
# next step grows if it gains the second share.
SERIOUS_SHARE = 0.05
GOOD_SHARE = 0.5
FIRST_REACH = 0.05
REACH_GROWTH = 1.5
REACH_SHRINK = 0.95
# A promise below this, for each row of Z, is convergence. Costs have a mean size of 1.
LEAST_PROMISE = 1e-6
CUT_INTERVAL = 10
CUTS_PER_PAIR = 2
CLIPPING_ROUNDS = 4
LEAST_WEIGHT = 1e-6
# Below this order of Z, BLAS is faster on one thread.
THREADED_ORDER = 600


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


def search(run: Run) -> None:
    """Raise the run's bound by the bundle method, in a child process."""
    search_in_child(run, tighten)


def tighten(planes: CuttingPlanes) -> None:
    """Take bundle steps and renew the cuts until the bound converges. This runs in the child."""
    # SciPy's BLAS can only be given threads once it is loaded.
    import scipy.linalg  # noqa: F401
    from threadpoolctl import threadpool_limits

    run, order = planes.run, planes.relaxation.dimension
    evaluations = EVALUATIONS if run.problem.size < LARGE_MACHINES else LARGE_EVALUATIONS
    with threadpool_limits(run.threads if order >= THREADED_ORDER else 1, "blas"):
        bundle = _Bundle(planes)
        for evaluation in range(2, evaluations + 1):
            converged = bundle.step() <= LEAST_PROMISE * order
            renewed = (converged or evaluation % CUT_INTERVAL == 0) and bundle.renew_cuts()
            if run.over or (converged and not renewed):
                return


class _Bundle:
    """A point lists the equations' multipliers and then the cuts'."""

    def __init__(self, planes: CuttingPlanes) -> None:
        self._planes = planes
        self._relaxation = planes.relaxation
        self._equations = len(planes.relaxation.equations)
        self._cuts = NO_CUTS
        self._matrices: list[Singles] = []
        self._slopes: list[Floats] = []
        self._reach = FIRST_REACH
        self._centre = np.zeros(self._equations)
        self._centre_value = -np.inf
        self._centre_value = self._evaluate(self._centre)
        self._estimate = self._matrices[0]

    def step(self) -> float:
        """Evaluate one more point, and return the gain that the planes promised there."""
        slopes = np.array(self._slopes)
        heights = np.array([self._relaxation.costs @ matrix[0] for matrix in self._matrices])
        weights, point = self._proximal_point(heights, slopes)
        promise = float(weights @ (heights + slopes @ point)) - self._centre_value
        self._keep_planes(weights)
        value = self._evaluate(point)
        gain = value - self._centre_value
        if gain > max(SERIOUS_SHARE * promise, 0.0):
            self._centre, self._centre_value = point, value
            self._reach *= REACH_GROWTH if gain > GOOD_SHARE * promise else 1.0
        else:
            self._reach *= REACH_SHRINK
        return promise

    def renew_cuts(self) -> bool:
        """Round the estimate, swap idle cuts for violated ones, and say if there were any."""
        of_equations, of_cuts = np.split(self._centre, [self._equations])
        busy = of_cuts > 0
        most = CUTS_PER_PAIR * self._relaxation.dimension
        fresh = self._planes.round_and_separate(
            self._estimate.astype(float), of_equations, self._cuts[busy], most
        )
        self._cuts = np.concatenate([self._cuts[busy], fresh])
        self._centre = np.concatenate([of_equations, of_cuts[busy], np.zeros(len(fresh))])
        self._slopes = [self._slope(matrix) for matrix in self._matrices]
        return len(fresh) > 0

    def _evaluate(self, point: Floats) -> float:
        """The dual function's value, which is certified if it is a gain. Adds the plane."""
        multipliers = Multipliers(point[: self._equations], self._cuts, point[self._equations :])
        matrix, dual = minimise_over_elliptope(self._relaxation.lagrangian(multipliers).toarray())
        self._matrices.append(matrix.astype(np.float32))
        self._slopes.append(self._slope(self._matrices[-1]))
        if dual.sum() > self._centre_value:
            self._planes.certify(multipliers, dual[1:])
        return float(dual.sum())

    def _slope(self, matrix: Singles) -> Floats:
        forms = (self._relaxation.equations, cut_forms(self._cuts))
        return -np.concatenate([each.at(matrix) for each in forms])

    def _proximal_point(self, heights: Floats, slopes: Floats) -> tuple[Floats, Floats]:
        """The planes' weights and the next point.

        Once it is known which cuts' multipliers are clipped to zero, the weights solve a small
        quadratic program. The two are found in turns.
        """
        free = np.ones(len(self._centre), dtype=bool)
        for _ in range(CLIPPING_ROUNDS):
            moving = slopes[:, free]
            weights = _minimise_over_simplex(
                self._reach * np.einsum("ik,jk->ij", moving, moving),
                heights + moving @ self._centre[free] - self._centre_value,
            )
            point = self._centre + self._reach * (weights @ slopes)
            before, free = free, (point > 0) | (np.arange(len(point)) < self._equations)
            if np.array_equal(before, free):
                break
        return weights, np.where(free, point, 0.0)

    def _keep_planes(self, weights: Floats) -> None:
        """Drop the planes without weight. If too many remain, the average replaces the lightest."""
        self._estimate = np.zeros_like(self._matrices[0])
        for weight, matrix in zip(weights.tolist(), self._matrices, strict=True):
            self._estimate += weight * matrix
        kept = [plane for plane in np.argsort(-weights) if weights[plane] > LEAST_WEIGHT]
        self._matrices = [self._matrices[plane] for plane in kept]
        self._slopes = [self._slopes[plane] for plane in kept]
        if len(kept) >= MAX_PLANES:
            self._matrices[MAX_PLANES - 2 :] = [self._estimate]
            self._slopes[MAX_PLANES - 2 :] = [self._slope(self._estimate)]


def _minimise_over_simplex(quadratic: Floats, linear: Floats) -> Floats:
    """The weights w, of 0 or more and with sum 1, that minimise ``w Q w / 2 + linear @ w``."""
    import clarabel
    from scipy.sparse import csc_matrix

    size = len(linear)
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    solution = clarabel.DefaultSolver(
        csc_matrix(np.triu(quadratic)),
        linear,
        csc_matrix(np.vstack([np.ones(size), -np.eye(size)])),
        np.eye(size + 1)[0],
        [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(size)],
        settings,
    ).solve()
    # Any weights give a valid step, so even a failed solve only costs an evaluation.
    weights: Floats = np.maximum(np.nan_to_num(solution.x), LEAST_WEIGHT**2)
    return weights / float(weights.sum())
