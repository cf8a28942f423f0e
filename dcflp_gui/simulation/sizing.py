"""Sizing the fleet: which numbers of vehicles are simulated, and for how long."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from dcflp_gui.project.project import Project
from dcflp_gui.project.records import Simulation, Sizing
from dcflp_gui.project.simulation import fingerprint
from dcflp_gui.project.wording import counted
from dcflp_gui.simulation.loop import Loop, most_jammed
from dcflp_gui.simulation.model import Check
from dcflp_gui.simulation.trials import Trial
from solvers.model.layout import Layout

# The best number between two others is sought to within this share of it.
CLOSE = 0.05
# Between numbers whose scores are within this share, the score is taken to rise by no more.
FLAT = 0.9

REPORT_SECONDS = 0.25
# A mean wait that is clearly on one side of the limit needs no more runs than these, and one that
# is off by this factor needs only one.
RUNS_TO_COMPARE, FAR_OFF = 4, 3.0
# More vehicles hardly help a fleet whose mean wait is within this factor of the shortest.
NEAR_SHORTEST = 1.1
# The curve goes on for so many sizes beyond the least, each larger by this share of it.
CURVE_POINTS, CURVE_STEP = 3, 0.1


def least_passing(
    first: int, last: int, score: Callable[[int], float], passes: Callable[[int], bool]
) -> int | None:
    """From `first` to `last`. A `score` near 1 is near to passing, and at best grows in proportion.

    Too many vehicles get in each other's way. So if steps of growing size find none that passes,
    the search closes in on the best score before it gives up.
    """
    failed: dict[int, float] = {}

    def is_good(number: int) -> bool:
        if not (good := passes(number)):
            failed[number] = score(number)
        return good

    number: int | None = first if first <= last else None
    step, is_rising = 0, True
    while number is not None and not is_good(number):
        halves = [value for other, value in failed.items() if 2 * other <= number]
        is_rising &= number < last and failed[number] > (1 + CLOSE / 2) * max(halves, default=0)
        if is_rising:
            in_proportion = int(number / max(0.5, failed[number])) - number
            step = max(1, 2 * step, in_proportion)
            number = min(last, number + step)
        else:
            number = _beside_the_best(failed)
    if number is None:
        return None
    below = max((each for each in failed if each < number), default=first - 1)
    while number - below > 1:
        middle = (below + number) // 2
        below, number = (below, middle) if passes(middle) else (middle, number)
    return number


def _beside_the_best(scores: dict[int, float]) -> int | None:
    """The middle of the wider gap beside the best number tried, while that gap is wide."""
    best = max(scores, key=scores.__getitem__)
    below = max((each for each in scores if each < best), default=best)
    above = min((each for each in scores if each > best), default=best)
    if FLAT * scores[best] < min(scores[below], scores[above]) and scores[best] < FLAT:
        return None
    other = below if best - below >= above - best else above
    return (best + other) // 2 if abs(other - best) > max(1, CLOSE * best) else None


@dataclass(frozen=True)
class SizingProgress:
    """What is being simulated, after which share of the time limit, and all that is known."""

    text: str
    share: float
    simulation: Simulation


class _Over(Exception):
    """Stop was asked for, or the time for this part is up."""


def simulate(
    project: Project,
    *,
    curve: bool = False,
    progress: Callable[[SizingProgress], None] | None = None,
    stop: Callable[[], bool] | None = None,
) -> Simulation:
    """Answer the project's settings for its current layout.

    With `curve`, a range of fleets is simulated too, also on the baseline. After Stop or the time
    limit, the result has what was known by then.
    """
    study = _Study(project, curve, progress, stop)
    with contextlib.suppress(_Over):
        study.carry_out()
    return study.simulation()


class _Study:
    def __init__(
        self,
        project: Project,
        curve: bool,
        progress: Callable[[SizingProgress], None] | None,
        stop: Callable[[], bool] | None,
    ) -> None:
        self.settings = project.simulation.settings
        self._curve, self._progress, self._stop = curve, progress, stop
        self._start = self._reported = time.monotonic()
        self._end = self._start + self.settings.time_limit
        self._layout = _FleetSearch(project, project.layout, self, "")
        self._baseline: _FleetSearch | None = None
        named = project.named_baseline
        if curve and named is not None and not project.is_current(named):
            today = project.layout_of(named)
            self._baseline = _FleetSearch(project.today, today, self, " on the baseline")

    def carry_out(self) -> None:
        layout, share_of_time = self._layout, 0.4 if self._curve else 1.0
        if answer := self.settings.vehicles:
            layout.try_given(answer)
            layout.refine(answer, share_of_time)
        else:
            layout.find_least()
            # More runs can take a fleet that was close to the limit over it.
            while (found := layout.least_for_wait or layout.knee) and found != answer:
                answer = found
                layout.refine(answer, share_of_time)
                layout.find_least()
        if self._curve:
            self._draw_curves()

    def simulation(self) -> Simulation:
        baseline = None if self._baseline is None else self._baseline.sizing()
        return Simulation(self.settings, self._layout.sizing(), baseline)

    def time_after(self, share: float) -> float:
        """The clock's reading when this share of the remaining time is used."""
        now = time.monotonic()
        return now + share * (self._end - now)

    def check(self, text: str) -> None:
        now = time.monotonic()
        if now > self._end or (self._stop is not None and self._stop()):
            raise _Over
        if self._progress is not None and now > self._reported + REPORT_SECONDS:
            self._reported = now
            share = min(1.0, (now - self._start) / self.settings.time_limit)
            self._progress(SizingProgress(text, share, self.simulation()))

    def _draw_curves(self) -> None:
        searches = [self._layout, *filter(None, [self._baseline])]
        if self.settings.vehicles:
            self._layout.find_least()
        if self._baseline is not None:
            self._baseline.find_least()
        sizes = {
            size
            for each in searches
            for size in (each.least, each.least_for_wait, each.knee)
            if size
        }
        if largest := max(sizes, default=0):
            step = math.ceil(CURVE_STEP * largest)
            sizes |= {largest + step * number for number in range(1, CURVE_POINTS + 1)}
        points = [
            (search, loop, size)
            for size in sorted(sizes | {self.settings.vehicles or 0})
            for search in searches
            for loop in search.loops
            if search.least and search.least <= size <= loop.most_vehicles
        ]
        # In turns, so that the whole curve is there early and then sharpens.
        for search, loop, size in points:
            search.first_run(loop, size)
        while points := [each for each in points if not each[0].trial(*each[1:]).is_precise]:
            search, loop, size = min(points, key=lambda each: each[0].trial(*each[1:]).loads)
            search.add_run(loop, size)


class _FleetSearch:
    """The fleets on one layout. It has a loop for each demand, and a trial for a loop and size."""

    def __init__(self, project: Project, layout: Layout, study: _Study, where: str) -> None:
        self.loops = Loop.for_each_demand(project, layout)
        self._fingerprint, self._study, self._where = fingerprint(project, layout), study, where
        self._trials: dict[tuple[Loop, int], Trial] = {}
        self.least: int | None = None
        self.least_for_wait: int | None = None
        self.knee: int | None = None
        self._bottleneck, taken = most_jammed(self.loops).bottleneck
        self._has_no_fleet = taken >= 1
        self._is_complete = False

    def trial(self, loop: Loop, size: int) -> Trial:
        if (loop, size) not in self._trials:
            self._trials[loop, size] = Trial(loop, size, self._check(size))
        return self._trials[loop, size]

    def add_run(self, loop: Loop, size: int) -> None:
        self.trial(loop, size).add_run(self._check(size))

    def first_run(self, loop: Loop, size: int) -> None:
        if not self.trial(loop, size).runs:
            self.add_run(loop, size)

    def try_given(self, size: int) -> None:
        for loop in self.loops:
            self.first_run(loop, size)
        self._is_complete = True

    def refine(self, size: int, share_of_time: float) -> None:
        """Add runs until the mean wait is precise in each demand, the longest wait first."""
        end = self._study.time_after(share_of_time)
        while rough := [loop for loop in self.loops if not self.trial(loop, size).is_precise]:
            if time.monotonic() > end:
                return
            self.add_run(max(rough, key=lambda loop: self._mean_wait(loop, size)), size)

    def find_least(self) -> None:
        """Find the least fleet that keeps up, and from there the one to recommend."""
        if not self._has_no_fleet:
            self.least = self._least_in_every_demand(
                self.loops[0].lower_estimate,
                lambda loop, size: self.trial(loop, size).capacity.value,
                lambda loop, size: self.trial(loop, size).keeps_up,
            )
        if self.least is None:
            self._has_no_fleet = True
        else:
            self._find_least_for_wait(self.least)
        self._is_complete = True

    def sizing(self) -> Sizing:
        settings = self._study.settings
        by_size: dict[int, list[Trial]] = {}
        for (_, size), trial in self._trials.items():
            if trial.runs:
                by_size.setdefault(size, []).append(trial)
        worst = (
            max(trials, key=lambda trial: (not trial.keeps_up, trial.mean_wait.value))
            for _, trials in sorted(by_size.items())
        )
        answer = settings.vehicles or self.least_for_wait or self.knee or 0
        by_demand = [each.fleet() for each in by_size.get(answer, []) if len(self.loops) > 1]
        return Sizing(
            fingerprint=self._fingerprint,
            lower_estimate=self.loops[0].lower_estimate,
            fleets=tuple(trial.fleet() for trial in worst),
            least=self.least,
            least_for_wait=self.least_for_wait,
            bottleneck=self._bottleneck if self._has_no_fleet else None,
            is_complete=self._is_complete,
            knee=self.knee,
            by_demand=tuple(sorted(by_demand, key=lambda fleet: fleet.demand or 0)),
            max_wait=settings.max_wait,
        )

    def _find_least_for_wait(self, least: int) -> None:
        """If no fleet meets the limit, one just above the shortest wait takes its place."""
        limit = max_wait = self._study.settings.max_wait
        while (found := self._least_within(limit, least)) is None:
            limit = NEAR_SHORTEST * max(limit, self._shortest_wait())
        if all(self._mean_wait(loop, found) <= max_wait for loop in self.loops):
            self.least_for_wait, self.knee = found, None
        else:
            self.least_for_wait, self.knee = None, found

    def _least_within(self, limit: float, least: int) -> int | None:
        return self._least_in_every_demand(
            least,
            lambda loop, size: limit / self._mean_wait(loop, size),
            lambda loop, size: self._is_within(limit, loop, size),
        )

    def _least_in_every_demand(
        self, size: int, score: Callable[[Loop, int], float], passes: Callable[[Loop, int], bool]
    ) -> int | None:
        """The least fleet from `size` on that passes in each demand."""
        while failing := next((loop for loop in self.loops if not passes(loop, size)), None):
            found = least_passing(
                size, failing.most_vehicles, partial(score, failing), partial(passes, failing)
            )
            if found is None:
                return None
            size = found
        return size

    def _is_within(self, limit: float, loop: Loop, size: int) -> bool:
        """Add runs until the mean wait is precise, or is clearly on one side of the limit."""
        trial, end = self.trial(loop, size), self._study.time_after(0.2)
        if not trial.keeps_up:
            return False
        self.first_run(loop, size)
        while not trial.is_precise and time.monotonic() < end:
            wait = trial.mean_wait
            is_far_off = not limit / FAR_OFF < wait.value < limit * FAR_OFF
            if is_far_off or (trial.runs >= RUNS_TO_COMPARE and wait.excludes(limit)):
                break
            self.add_run(loop, size)
        return trial.mean_wait.value <= limit

    def _mean_wait(self, loop: Loop, size: int) -> float:
        trial = self.trial(loop, size)
        return trial.mean_wait.value if trial.keeps_up else math.inf

    def _shortest_wait(self) -> float:
        """The mean wait of the best fleet so far, in the demand where that is longest."""
        waits: dict[Loop, list[float]] = {}
        for (loop, _), trial in self._trials.items():
            if trial.keeps_up and trial.runs:
                waits.setdefault(loop, []).append(trial.mean_wait.value)
        return max(map(min, waits.values()))

    def _check(self, size: int) -> Check:
        text = f"Simulating {counted(size, 'vehicle')}{self._where}"
        return lambda: self._study.check(text)
