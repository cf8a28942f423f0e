"""Sizing the fleet: which numbers of vehicles are simulated, and for how long."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from dcflp_gui.project.project import Project
from dcflp_gui.project.simulated import fingerprint
from dcflp_gui.project.simulation import Simulation, Sizing
from dcflp_gui.simulation.loop import Loop
from dcflp_gui.simulation.measuring import Trial
from dcflp_gui.simulation.searching import least_passing
from solvers.layout import Layout

REPORT_SECONDS = 0.25
# The answer's first run may overrun the time limit by so much, rather than leave no figures.
GRACE_SECONDS = 5.0
# A wait that is clearly on one side of the user's needs no more runs than these.
RUNS_TO_COMPARE = 4
# The curve goes on for so many sizes beyond the least, each larger by this share of it.
CURVE_POINTS, CURVE_STEP = 3, 0.1


@dataclass(frozen=True)
class Progress:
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
    progress: Callable[[Progress], None] | None = None,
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
        progress: Callable[[Progress], None] | None,
        stop: Callable[[], bool] | None,
    ) -> None:
        self.settings = project.simulation.settings
        self._curve, self._progress, self._stop = curve, progress, stop
        self._start = self._reported = time.monotonic()
        self._end = self._start + self.settings.time_limit
        self._layout = _Search(project, project.layout, self, "")
        self._baseline: _Search | None = None
        if curve and project.baseline_layout not in (None, project.layout):
            assert project.baseline_layout is not None
            self._baseline = _Search(project, project.baseline_layout, self, " on the baseline")

    def carry_out(self) -> None:
        layout, given = self._layout, self.settings.vehicles
        if given:
            layout.add_run(given, GRACE_SECONDS)
            layout.is_complete = True
        else:
            layout.find_least(GRACE_SECONDS)
        answer = given or layout.least_for_wait or layout.least
        if answer:
            layout.refine(answer, share_of_time=0.4 if self._curve else 1.0)
        if self._curve:
            self._draw_curves(answer)

    def simulation(self) -> Simulation:
        baseline = None if self._baseline is None else self._baseline.sizing()
        return Simulation(self.settings, self._layout.sizing(), baseline)

    def time_after(self, share: float) -> float:
        """The clock's reading when this share of the remaining time is used."""
        now = time.monotonic()
        return now + share * (self._end - now)

    def check(self, text: str, grace: float) -> None:
        now = time.monotonic()
        if now > self._end + grace or (self._stop is not None and self._stop()):
            raise _Over
        if self._progress is not None and now > self._reported + REPORT_SECONDS:
            self._reported = now
            share = min(1.0, (now - self._start) / self.settings.time_limit)
            self._progress(Progress(text, share, self.simulation()))

    def _draw_curves(self, answer: int | None) -> None:
        searches = [self._layout, *filter(None, [self._baseline])]
        if self.settings.vehicles:
            self._layout.find_least()
        if self._baseline is not None:
            self._baseline.find_least()
        sizes = {size for each in searches for size in (each.least, each.least_for_wait) if size}
        if least := max(each.least or 0 for each in searches):
            step = math.ceil(CURVE_STEP * least)
            sizes |= {least + step * number for number in range(1, CURVE_POINTS + 1)}
        points = [
            (search, size)
            for size in sorted(sizes | {answer or 0})
            for search in searches
            if search.least and search.least <= size <= search.loop.most_vehicles
        ]
        # In turns, so that the whole curve is there early and then sharpens.
        while points := [(each, size) for each, size in points if not each.trial(size).is_precise]:
            search, size = min(points, key=lambda point: point[0].trial(point[1]).loads)
            search.add_run(size)


class _Search:
    """The fleets on one layout."""

    def __init__(self, project: Project, layout: Layout, study: _Study, where: str) -> None:
        self.loop = Loop.of(project, layout)
        self._fingerprint, self._study, self._where = fingerprint(project, layout), study, where
        self._trials: dict[int, Trial] = {}
        self.least: int | None = None
        self.least_for_wait: int | None = None
        self._has_no_fleet = self.loop.bottleneck[1] >= 1
        self.is_complete = False

    def trial(self, size: int, grace: float = 0.0) -> Trial:
        if size not in self._trials:
            self._trials[size] = Trial(self.loop, size, self._check(size, grace))
        return self._trials[size]

    def add_run(self, size: int, grace: float = 0.0) -> None:
        self.trial(size, grace).add_run(self._check(size, grace))

    def refine(self, size: int, share_of_time: float, against: float | None = None) -> None:
        """Add runs until the mean wait is precise, or is clearly not the one it is held against."""
        trial, end = self.trial(size), self._study.time_after(share_of_time)
        while not trial.runs or (not trial.is_precise and time.monotonic() < end):
            if against and trial.runs >= RUNS_TO_COMPARE and trial.mean_wait.excludes(against):
                return
            self.add_run(size)

    def find_least(self, grace: float = 0.0) -> None:
        loop = self.loop
        if not self._has_no_fleet:
            self.least = least_passing(
                loop.lower_estimate,
                loop.most_vehicles,
                lambda size: self.trial(size).capacity.value,
                lambda size: self.trial(size).keeps_up,
            )
        if self.least is None:
            self._has_no_fleet = True
        else:
            self.add_run(self.least, grace)
            if loop.settings.max_wait is not None:
                self._find_least_for(loop.settings.max_wait, self.least)
        self.is_complete = True

    def sizing(self) -> Sizing:
        trials = [trial for _, trial in sorted(self._trials.items()) if trial.runs]
        return Sizing(
            self._fingerprint,
            self.loop.lower_estimate,
            tuple(trial.fleet() for trial in trials),
            self.least,
            self.least_for_wait,
            self.loop.bottleneck[0] if self._has_no_fleet else None,
            self.is_complete,
        )

    def _find_least_for(self, wait: float, least: int) -> None:
        def mean_wait(size: int) -> float:
            return self.trial(size).mean_wait.value if self.trial(size).keeps_up else math.inf

        def meets_wait(size: int) -> bool:
            if self.trial(size).keeps_up:
                self.refine(size, share_of_time=0.2, against=wait)
            return mean_wait(size) <= wait

        self.least_for_wait = least_passing(
            least, self.loop.most_vehicles, lambda size: wait / mean_wait(size), meets_wait
        )

    def _check(self, size: int, grace: float) -> Callable[[], None]:
        text = f"Simulating {size} vehicle{'s' * (size > 1)}{self._where}"
        return lambda: self._study.check(text, grace)
