"""The low-rank semidefinite method: when to add cuts, when to certify, and when to end."""

import contextlib
import math
from collections.abc import Callable, Iterator

from solvers.runtime.run import Run
from solvers.sdp.dual_bound import certificates_for
from solvers.sdp.factored import FactoredRelaxation
from solvers.sdp.relaxation import Relaxation, relaxation_of
from solvers.sdp.rounding import RANDOM_STREAM, Rounding, find_incumbent
from solvers.sdp.team import SERIAL_BLAS, Interrupted, Team, working_team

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
# The multipliers are averages, and fewer iterations than this hardly change them.
CERTIFICATE_ITERATIONS = 150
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
    """Find a layout, and then raise the bound until it converges or the run is over."""
    find_incumbent(run)
    tighten_bound(run, run.threads)


def tighten_bound(run: Run, threads: int) -> None:
    """Raise the run's bound, on at most `threads` threads, until it converges or the run is over.

    Rules are ignored, which leaves the bound valid. Layouts rounded on the way are offered.
    """
    if run.over:
        return
    relaxation, generator = relaxation_of(run), run.generator(RANDOM_STREAM)
    run.raise_bound(relaxation.unconstrained_bound)
    if not relaxation.mass:
        return
    with team_for(relaxation, threads, lambda: run.over) as team:
        factored = FactoredRelaxation(relaxation, generator, team)
        tightening = Tightening(run, factored, Rounding(run, relaxation, generator))
        for bound in tightening.bounds():
            run.raise_bound(bound)
            if tightening.has_stalled(STALL_SHARE, STALL_ITERATIONS):
                return


@contextlib.contextmanager
def team_for(relaxation: Relaxation, threads: int, is_over: Callable[[], bool]) -> Iterator[Team]:
    """A team of as many of these threads as the relaxation has work for."""
    size = max(1, min(threads, MAX_THREADS, relaxation.dimension // ROWS_PER_THREAD))
    with SERIAL_BLAS, working_team(size, is_over) as team:
        yield team


class Tightening:
    """The work on one relaxation, with whatever pairs are fixed in it, from a `bound` so far."""

    def __init__(
        self, run: Run, factored: FactoredRelaxation, rounding: Rounding, bound: float = -math.inf
    ) -> None:
        self._run, self._factored, self._rounding = run, factored, rounding
        self.bound = bound
        self._started = self._certified_at = run.seconds
        self._seconds_given = run.seconds_left
        # A guess for a modest processor, until the first certificate has been timed.
        order = factored.relaxation.dimension
        self._certificate_seconds = 0.01 + 4e-8 * order**2 + 1e-11 * order**3 / factored.team.size
        # The best bound after so many iterations, at each certificate.
        self._history = [(0, bound)]
        self._iterations = 0
        if bound > -math.inf:
            factored.fit_penalties(self._gap)

    def bounds(self) -> Iterator[float]:
        """The best cost proven so far, after each certificate, until the run is over."""
        run, factored = self._run, self._factored
        settling_seconds = (
            SETTLING_SHARE * self._seconds_given if run.time_limit < math.inf else 0.0
        )
        while True:
            factored.advance(ROUND_ITERATIONS, lambda: self._seconds_to_spare() <= 0)
            self._iterations += ROUND_ITERATIONS
            if self._seconds_to_spare() <= 0:
                break
            if self._certificate_is_due():
                yield from self._certify()
            if (
                run.relaxation == "strong"
                and factored.iterations >= FIRST_CUTS_ITERATION
                and self._seconds_to_spare() > settling_seconds
            ):
                factored.separate()
        yield from self._certify()
        while not run.over:
            factored.team.check()
            self._rounding.offer(factored.vectors)

    def has_stalled(self, share: float, least_iterations: int) -> bool:
        """Whether the last half of the iterations closed less than this share of the gap.

        That half counts as at least `least_iterations`.
        """
        since = self._history[-1][0] - max(self._iterations // 2, least_iterations)
        earlier = max((bound for at, bound in self._history if at <= since), default=-math.inf)
        least_gain = max(share * (self._gap + self.bound - earlier), PRECISION * abs(self.bound))
        return earlier > -math.inf and self.bound - earlier <= least_gain

    @property
    def _gap(self) -> float:
        return min(self._run.cost, self._rounding.cost) - self.bound

    def _seconds_to_spare(self) -> float:
        reserve = CERTIFICATE_RESERVE * self._certificate_seconds + SPARE_SECONDS
        return self._run.seconds_left - min(reserve, MOST_RESERVED * self._seconds_given)

    def _certificate_is_due(self) -> bool:
        least, most = (each * self._certificate_seconds for each in CERTIFICATE_SPACING)
        spacing = min(max((self._certified_at - self._started) / 2, least), most)
        return (
            self._iterations >= self._history[-1][0] + CERTIFICATE_ITERATIONS
            and self._run.seconds - self._certified_at >= spacing
            and self._seconds_to_spare() > 3 * self._certificate_seconds
        )

    def _certify(self) -> Iterator[float]:
        run, factored = self._run, self._factored
        relaxation, began = factored.relaxation, run.seconds
        try:
            for certificate in certificates_for(
                run,
                relaxation,
                factored.multipliers,
                factored.diagonal,
                factored.fixed,
                factored.team,
            ):
                self.bound = max(self.bound, relaxation.cost_of(certificate.value))
        except Interrupted:
            yield self.bound
            raise
        self._rounding.offer(factored.vectors)
        self._certified_at = run.seconds
        self._certificate_seconds = self._certified_at - began
        self._history.append((self._iterations, self.bound))
        factored.fit_penalties(self._gap)
        yield self.bound
