"""The spectral bound for large rows and two-way loops.

Give each machine a positive mass m, of M in all. Let e be the second smallest eigenvalue of the
traffic's Laplacian, with each row and column divided by the root of its mass. Then the traffic
across any cut is at least e / M times the product of the masses on its two sides (Fiedler).
Distances on both tracks are sums of cuts, so the travel is at least e / M times what it would be
with a traffic of ``m[i] * m[j]`` between every two machines.

That travel is least if each mass is spread over its machine's length, and the densest lie in the
middle with a half on either hand (Riesz's rearrangement inequality). Any masses give a bound. They
start as each machine's traffic, and follow the bound's gradient.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import connected_components

from solvers.bounds import SAFETY
from solvers.model.numbers import EPSILON, Floats
from solvers.model.problem import Problem
from solvers.runtime.run import Run
from solvers.sdp.team import SERIAL_BLAS

# Only the busiest machines count beyond this, or one step would delay Stop.
MOST_MACHINES = 1000
# The steps are this over the size cubed, and at most so many: under a second in all.
STEP_WORK, MOST_STEPS = 3_000_000_000, 20
# A step changes a mass by this share at most.
STEP_SHARE = 0.1
# Eigenvalues within about this share of the second are raised with it, lest they take its place.
SOFTNESS = 0.02


def raise_spectral_bound(run: Run) -> None:
    """For least travel on a packed row or two-way loop, or on both sides of a row."""
    problem, share, loss = run.problem, 1.0, 0.0
    if problem.placement.has_both_sides:
        # Half a single row, less what the offsets can save; see `solvers.double_row.proof`.
        share, loss = 0.5, problem.demand.total * float(problem.lengths.max()) / 2
    with SERIAL_BLAS:
        for bound in _single_file_bounds(problem):
            run.raise_bound(share * bound * SAFETY - loss / SAFETY)
            if run.over:
                return


def _single_file_bounds(problem: Problem) -> Iterator[float]:
    """One for each step. They count the largest connected part of the plant alone."""
    traffic = problem.demand.traffic
    machines = np.argsort(-traffic.sum(axis=1))[:MOST_MACHINES]
    parts = connected_components(traffic[np.ix_(machines, machines)] > 0, directed=False)[1]
    machines = machines[parts == np.bincount(parts).argmax()]
    traffic, lengths, size = (
        traffic[np.ix_(machines, machines)],
        problem.lengths[machines],
        len(machines),
    )
    if size < 2:
        return
    # A row is a loop so long that no load goes round.
    lap = problem.loop_length if problem.placement.kind.closed else 2 * float(lengths.sum())
    masses = traffic.sum(axis=1)
    laplacian = np.diag(masses) - traffic
    for _ in range(min(STEP_WORK // size**3, MOST_STEPS)):
        matrix = laplacian / np.sqrt(np.outer(masses, masses))
        values, vectors = np.linalg.eigh(matrix)
        travels, mass = _least_travels(masses, lengths, lap), float(masses.sum())
        # LAPACK's eigenvalues are exact for a matrix that is a few roundings a row away.
        second = values[1] - 16 * size**2 * EPSILON * np.linalg.norm(matrix)
        travel = travels.sum() - 8 * (size + 8) * EPSILON * lap * mass**2
        if min(second, travel) <= 0:
            return
        yield float(second * travel / mass)
        # By what share the travel rises, and the eigenvalue falls, with each mass.
        gains = 2 * travels / travel - masses / mass
        weights = np.exp((1 - values[1:] / values[1]) / SOFTNESS)
        losses = vectors[:, 1:] ** 2 @ weights / weights.sum()
        masses = masses * np.exp(STEP_SHARE * (gains - losses) / (np.abs(gains) + losses + EPSILON))


def _least_travels(masses: Floats, lengths: Floats, lap: float) -> Floats:
    """Each machine's part in a bound on the travel, if traffic is the product of the masses."""
    ranking, offsets = np.argsort(-masses / lengths), np.empty(len(masses))
    offsets[ranking] = (np.cumsum(lengths[ranking]) - lengths[ranking] / 2) / 2
    on_one_hand = np.abs(np.subtract.outer(offsets, offsets))
    # Across the middle, the mean way falls short of half a lap by at most the root mean square.
    variances = np.add.outer(lengths**2, lengths**2) / 48
    across = lap / 2 - np.sqrt((np.add.outer(offsets, offsets) - lap / 2) ** 2 + variances)
    # A mass that is spread out has some travel within itself, which a real machine has not.
    travels: Floats = masses * ((on_one_hand + across) @ masses / 4 - masses * lengths / 6)
    return travels
