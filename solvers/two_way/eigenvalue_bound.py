"""The projected eigenvalue bound of Hadley, Rendl and Wolkowicz, for tools on a turret.

Where all machines are equally long, but for one gap, the distances D between the places are known.
With the traffic A, twice the cost is the sum of ``A * D`` in some order. That splits into a part in
the row sums, and a part that is no less than the least pairing of the two centred matrices'
eigenvalues. D has no diagonal, so A may have any, and it is chosen by subgradient steps.
"""

import numpy as np

from solvers.model.numbers import EPSILON, Floats
from solvers.model.problem import Problem
from solvers.runtime.run import Run

# Beyond this, one step would delay Stop.
MOST_TOOLS = 500
# The steps are this over the size squared, within these limits: some tenths of a second.
STEP_WORK, STEPS = 600_000, (4, 60)
# Each step is this much shorter than the last. The first would lift a linear bound to the cost.
STEP_DECAY = 0.93


def raise_eigenvalue_bound(run: Run) -> None:
    """For a packed two-way loop, in a run that has a layout. It leaves any but a turret alone."""
    tools = _tools(run.problem)
    if tools is None or not 2 < len(tools) <= MOST_TOOLS:
        return
    problem, count = run.problem, len(tools)
    traffic = problem.demand.traffic[np.ix_(tools, tools)]
    offsets = problem.lengths[tools[0]] * np.subtract.outer(np.arange(count), np.arange(count))
    distances = problem.placement.kind.distance(offsets, problem.loop_length)
    # Its columns are of length 1, and at right angles to each other and to the vector of ones.
    basis = np.linalg.qr(np.ones((count, 1)), "complete")[0][:, 1:]
    falling = np.linalg.eigvalsh(basis.T @ distances @ basis)[::-1]
    reaches = np.sort(2 * distances.mean(axis=1) - distances.mean())[::-1]
    diagonal: Floats = np.zeros(count)
    for step in range(int(np.clip(STEP_WORK // count**2, *STEPS))):
        if run.over:
            return
        matrix = traffic + np.diag(diagonal)
        rising, axes = np.linalg.eigh(basis.T @ matrix @ basis)
        sums = matrix.sum(axis=1)
        paired = reaches[np.argsort(np.argsort(sums))]
        bound = float(rising @ falling + sums @ paired) / 2
        # LAPACK's eigenvalues are exact for a matrix that is a few roundings a row away.
        rounding = 16 * count**2 * EPSILON * float(np.linalg.norm(matrix)) * problem.loop_length
        run.raise_bound(bound - count * rounding)
        slope = ((basis @ axes) ** 2 @ falling + paired) / 2
        if not slope.any():
            return
        diagonal += STEP_DECAY**step * (run.cost - bound) * slope / (slope @ slope)


def _tools(problem: Problem) -> list[int] | None:
    """The machines of one length, if at most one other is there, and that has no traffic."""
    is_tool = problem.lengths == np.median(problem.lengths)
    if np.count_nonzero(~is_tool) > 1 or problem.demand.traffic[~is_tool].any():
        return None
    tools: list[int] = np.flatnonzero(is_tool).tolist()
    return tools
