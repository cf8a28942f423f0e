"""What the conic and bundle methods share: a child process, and the tools that they use in it.

Neither Clarabel nor a large dense factorisation can be interrupted, but a process can be ended.
Each bound is certified in the child and sent at once, so ending it loses none.
"""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.model.numbers import Floats, Ints
from solvers.model.problem import Problem
from solvers.runtime.children import work_in_child
from solvers.runtime.run import Run
from solvers.sdp.dual_bound import certified_bound
from solvers.sdp.relaxation import NO_CUTS, LoopRelaxation, Multipliers
from solvers.sdp.rounding import RANDOM_STREAM, Rounding, find_incumbent
from solvers.sdp.separation import violated_cuts
from solvers.sdp.team import Team, working_team

# Separation works in float32, and cannot tell smaller violations apart.
CUT_TOLERANCE = 1e-4

Send = Callable[[str, Any], None]


class CuttingPlanes:
    """A run's relaxation, with its certificate, rounding and separation."""

    def __init__(self, run: Run, team: Team, send: Send) -> None:
        self.run = run
        self.relaxation = LoopRelaxation(run.ordering)
        self._team = team
        self._send = send
        self._generator = run.generator(RANDOM_STREAM)
        self._rounding = Rounding(run, self.relaxation, self._generator)

    def certify(self, multipliers: Multipliers, diagonal: Floats) -> None:
        bound = certified_bound(self.run, self.relaxation, multipliers, diagonal, self._team)
        self._send("bound", bound)

    def round_and_separate(
        self, matrix: Floats, of_equations: Floats, known: Ints, most: int
    ) -> Ints:
        """Offer layouts rounded from Z, and return the relaxation's most violated cuts."""
        from scipy.linalg import eigh

        squares, axes = eigh(matrix)
        vectors = np.ascontiguousarray(axes * np.sqrt(np.maximum(squares, 0.0)), dtype=np.float32)
        self._rounding.offer(vectors)
        self._send("order", self.run.order)
        if self.run.relaxation == "basic":
            return NO_CUTS
        return violated_cuts(
            self.relaxation,
            vectors,
            of_equations,
            known,
            most=most,
            tolerance=CUT_TOLERANCE,
            generator=self._generator,
            team=self._team,
        )


def search_in_child(run: Run, tighten: Callable[[CuttingPlanes], None]) -> None:
    """Find an incumbent here, and call `tighten`, a function of some module, in a child."""
    find_incumbent(run)
    if not run.over:
        run.raise_bound(LoopRelaxation(run.ordering).unconstrained_bound)
    if not run.over:
        settings = {"seed": run.seed, "threads": run.threads, "relaxation": run.relaxation}
        arguments = (tighten, run.problem, run.order, time.time() + run.seconds_left, settings)
        work_in_child(__name__, arguments, run.receive, lambda: run.over)


def work(
    send: Send,
    tighten: Callable[[CuttingPlanes], None],
    problem: Problem,
    start: tuple[int, ...],
    deadline: float,
    settings: dict[str, Any],
) -> None:
    """Call `tighten`, and send its layouts and bounds. This runs in the child process."""
    run = Run(problem, time_limit=deadline - time.time(), **settings)
    run.offer(start)
    with working_team(1, lambda: run.over) as team:
        tighten(CuttingPlanes(run, team, send))
