"""The relaxations as cvxpy states them and Clarabel solves them: the oracle for the other methods.

Clarabel keeps a dense block with a row for each entry of Z, so its memory grows with the eighth
power of the machines. Its objective value is no bound; the bound is certified from its duals.
"""

import warnings
from typing import Any

import numpy as np

from solvers.errors import SolverError
from solvers.model.numbers import Floats, Ints
from solvers.runtime.run import Run
from solvers.sdp.cutting_planes import CuttingPlanes, search_in_child
from solvers.sdp.relaxation import NO_CUTS, Multipliers, VectorForms, cut_forms

# The dense block outweighs any number of cuts, so few rounds of many are the fastest.
CUTS_PER_PAIR = 20
MAX_ITERATIONS = 200
# From this order of Z a solve takes many seconds, and a short one first gives a bound to show.
SLOW_ORDER = 60
PREVIEW_ITERATIONS = 5
# Clarabel looks at its clock between iterations, and its last iterate must still be certified.
SOLVING_SHARE = 0.75


def search(run: Run) -> None:
    """Raise the run's bound by the conic solver, in a child process."""
    search_in_child(run, tighten)


def tighten(planes: CuttingPlanes) -> None:
    """Solve the relaxation, and again with each round of violated cuts. This runs in the child."""
    if planes.relaxation.dimension >= SLOW_ORDER:
        _solve_and_report(planes, NO_CUTS, PREVIEW_ITERATIONS)
    cuts = NO_CUTS
    while not planes.run.over:
        fresh = _solve_and_report(planes, cuts, MAX_ITERATIONS)
        if not len(fresh):
            return
        cuts = np.concatenate([cuts, fresh])


def _solve_and_report(planes: CuttingPlanes, cuts: Ints, iterations: int) -> Ints:
    """Solve with these cuts, and return the further ones that the solution violates."""
    import cvxpy
    from cvxpy.reductions.solvers.conic_solvers.clarabel_conif import CLARABEL

    relaxation = planes.relaxation
    matrix = cvxpy.Variable((relaxation.dimension, relaxation.dimension), PSD=True)
    unit_diagonal = cvxpy.diag(matrix) == 1
    # Before version 1.9, cvxpy refuses an expression with no entries.
    equations = _applied(relaxation.equations, matrix) == 0 if len(relaxation.equations) else None
    inequalities = _applied(cut_forms(cuts), matrix) >= 0 if len(cuts) else None
    constraints = [each for each in (unit_diagonal, equations, inequalities) if each is not None]
    program = cvxpy.Problem(cvxpy.Minimize(relaxation.costs @ matrix[0]), constraints)
    with warnings.catch_warnings():
        # An inaccurate solution is as welcome as any: it is certified like the others. From
        # version 1.8 on, cvxpy can hand over even one at which Clarabel has stalled.
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        program.solve(
            solver=cvxpy.CLARABEL,
            max_iter=iterations,
            max_threads=planes.run.threads,
            time_limit=SOLVING_SHARE * max(planes.run.seconds_left, 0.0),
            **({"accept_unknown": True} if hasattr(CLARABEL, "ACCEPT_UNKNOWN") else {}),
        )
    if matrix.value is None:
        raise SolverError(f"Clarabel found no solution of the relaxation: {program.status}")
    # cvxpy adds an equation's term to the Lagrangian, where the certificate subtracts it.
    multipliers = Multipliers(-_duals(equations), cuts, _duals(inequalities))
    planes.certify(multipliers, -_duals(unit_diagonal)[1:])
    most = CUTS_PER_PAIR * relaxation.dimension
    return planes.round_and_separate(matrix.value, multipliers.of_equations, cuts, most)


def _applied(forms: VectorForms, matrix: Any) -> Any:
    from scipy.sparse import csr_array

    owners = np.repeat(np.arange(len(forms)), forms.rows.shape[1])
    entries = (forms.rows * matrix.shape[0] + forms.columns).ravel()
    operator = csr_array((forms.weights.ravel(), (owners, entries)), (len(forms), matrix.size))
    return operator @ matrix.flatten(order="C")


def _duals(constraint: Any) -> Floats:
    return np.zeros(0) if constraint is None else np.ravel(constraint.dual_value)
