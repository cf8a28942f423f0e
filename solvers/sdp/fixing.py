"""Fixed pairs of a relaxation: those that symmetry allows, and those that follow from others."""

from collections.abc import Iterator

import numpy as np

from solvers.arrays import Flags, Longs, Signs
from solvers.exact.twins import twin_groups
from solvers.problem import Problem
from solvers.run import Run
from solvers.sdp.relaxation import Relaxation


def closed(relaxation: Relaxation, fixed: Signs) -> Signs | None:
    """These fixings and all that follow by transitivity; None if they hold a cycle."""
    terms = relaxation.terms
    before = np.sign(terms) * np.append(0, fixed)[np.abs(terms)] > 0
    for middle in range(len(before)):
        before |= before[:, middle, None] & before[middle]
    return None if before.diagonal().any() else _as_fixed(relaxation, before)


def without_symmetry(run: Run, relaxation: Relaxation) -> Signs:
    """Fixings that some optimal layout agrees with."""
    problem, machines = run.problem, relaxation.machines
    before = np.zeros((problem.size,) * 2, dtype=bool)
    if problem.placement.kind.closed:
        for twins in twin_groups(problem, run.ordering):
            before[twins[:-1], twins[1:]] = True
    else:
        _fix_row(problem, np.array(run.order), before)
    return _as_fixed(relaxation, before[np.ix_(machines, machines)])


def _fix_row(problem: Problem, incumbent: Longs, before: Flags) -> None:
    """Machines with no traffic go to the left end, twins keep their order, and no row is mirrored.

    All of that as in the incumbent, where it can be. Its ends tell most about the other pairs.
    """
    is_idle = problem.demand.traffic.sum(axis=1) == 0
    idle, busy = incumbent[is_idle[incumbent]], incumbent[~is_idle[incumbent]]
    before[idle[:-1], idle[1:]] = before[np.ix_(idle, busy)] = True
    singles = []
    for twins in _twins_in_a_row(problem, busy):
        before[twins[:-1], twins[1:]] = True
        if len(twins) == 1:
            singles.append(twins[0])
    if len(singles) > 1:
        before[singles[0], singles[-1]] = True


def _twins_in_a_row(problem: Problem, machines: Longs) -> Iterator[Longs]:
    """Groups with the same length, and the same traffic with each third machine."""
    lengths, traffic = problem.lengths, problem.demand.traffic
    while len(machines):
        first, differs = machines[0], traffic[machines] != traffic[machines[0]]
        differs[:, first] = differs[np.arange(len(machines)), machines] = False
        is_twin = (lengths[machines] == lengths[first]) & ~differs.any(axis=1)
        yield machines[is_twin]
        machines = machines[~is_twin]


def _as_fixed(relaxation: Relaxation, before: Flags) -> Signs:
    signs = before.astype(np.int8) - before.T
    fixed: Signs = signs[relaxation.earlier, relaxation.later]
    return fixed
