"""The low-rank semidefinite method: when to add cuts, when to certify, and when to end."""

import math

from solvers.run import Run
from solvers.sdp.certificate import certified_bound
from solvers.sdp.factored import FactoredRelaxation
from solvers.sdp.relaxation import Relaxation
from solvers.sdp.rounding import RANDOM_STREAM, Rounding, find_incumbent
from solvers.sdp.team import SERIAL_BLAS, Team, working_team

# A thread needs this many rows of Z to gain more than it loses in waiting for the others.
ROWS_PER_THREAD = 350
MAX_THREADS = 8
ROUND_ITERATIONS = 50
# Cuts chosen earlier than this would be chosen for a matrix that is still far from the solution.
FIRST_CUTS_ITERATION = 100
# New cuts disturb the multipliers, so this last share of the time goes without any.
SETTLING_SHARE = 0.12
# Between two certificates lies half the time so far, within these multiples of the time of one.
CERTIFICATE_SPACING = (1, 12)
# The last certificate starts this many times its expected length before the time is up.
CERTIFICATE_RESERVE = 2.0
SPARE_SECONDS = 0.05
# In a short run the iterations must have a share too, or there is nothing to certify.
MOST_RESERVED = 0.6
# The bound has converged when doubling the iterations closes less than this share of the gap.
STALL_SHARE = 0.002
STALL_ITERATIONS = 1500
# Smaller relative gains than this are the noise of float32.
PRECISION = 1e-7


def search(run: Run) -> None:
    find_incumbent(run)
    tighten_bound(run, run.threads)


def tighten_bound(run: Run, threads: int) -> None:
    """Raise the run's bound, on at most `threads` threads, until it converges or the run is over.

    Rules are ignored, which leaves the bound valid. Layouts rounded on the way are offered.
    """
    if run.over:
        return
    relaxation = Relaxation(run.ordering)
    run.raise_bound(relaxation.unconstrained_bound)
    if not relaxation.costs.any():
        return
    size = max(1, min(threads, MAX_THREADS, relaxation.dimension // ROWS_PER_THREAD))
    with SERIAL_BLAS, working_team(size, lambda: run.over) as team:
        _Tightening(run, relaxation, team).work()


class _Tightening:
    def __init__(self, run: Run, relaxation: Relaxation, team: Team) -> None:
        generator = run.generator(RANDOM_STREAM)
        self._run = run
        self._relaxation = relaxation
        self._team = team
        self._factored = FactoredRelaxation(relaxation, generator, team)
        self._rounding = Rounding(run, relaxation, generator)
        self._started = self._certified_at = run.seconds
        self._seconds_given = run.seconds_left
        # A guess for a modest processor, until the first certificate has been timed.
        order = relaxation.dimension
        self._certificate_seconds = 0.01 + 4e-8 * order**2 + 1e-11 * order**3 / team.size
        self._milestone = -math.inf
        self._milestone_iteration = 0

    def work(self) -> None:
        run, factored = self._run, self._factored
        settling_seconds = (
            SETTLING_SHARE * self._seconds_given if run.time_limit < math.inf else 0.0
        )
        while True:
            factored.advance(ROUND_ITERATIONS, lambda: self._seconds_to_spare() <= 0)
            if self._seconds_to_spare() <= 0:
                break
            if self._certificate_is_due():
                self._certify()
                if factored.iterations > 2 * self._milestone_iteration + STALL_ITERATIONS:
                    return
            if (
                run.relaxation == "strong"
                and factored.iterations >= FIRST_CUTS_ITERATION
                and self._seconds_to_spare() > settling_seconds
            ):
                factored.separate()
        self._certify()
        while not run.over:
            self._rounding.offer(factored.vectors)

    def _seconds_to_spare(self) -> float:
        reserve = CERTIFICATE_RESERVE * self._certificate_seconds + SPARE_SECONDS
        return self._run.seconds_left - min(reserve, MOST_RESERVED * self._seconds_given)

    def _certificate_is_due(self) -> bool:
        least, most = (each * self._certificate_seconds for each in CERTIFICATE_SPACING)
        spacing = min(max((self._certified_at - self._started) / 2, least), most)
        return (
            self._run.seconds - self._certified_at >= spacing
            and self._seconds_to_spare() > 3 * self._certificate_seconds
        )

    def _certify(self) -> None:
        run, factored = self._run, self._factored
        began = run.seconds
        bound = certified_bound(
            run, self._relaxation, factored.multipliers, factored.diagonal, self._team
        )
        self._rounding.offer(factored.vectors)
        self._certified_at = run.seconds
        self._certificate_seconds = self._certified_at - began
        gap = min(run.cost, self._rounding.cost) - bound
        factored.fit_penalty(gap / self._relaxation.scale)
        if bound - self._milestone > max(STALL_SHARE * gap, PRECISION * abs(bound)):
            self._milestone, self._milestone_iteration = bound, factored.iterations
