"""A study under way: each row is checked and written as it arrives."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from dcflp_gui.study.instances import Identity, Instance
from dcflp_gui.study.results import INVALID, Setup, StudyRow, append_row
from dcflp_gui.study.workers import Task, Workers
from solvers import InputError, Status

# The solvers' own promise for a proof; sums in another order differ by far less.
TOLERANCE = 1e-9


class SourcedFigure(NamedTuple):
    value: float
    source: str

    def __str__(self) -> str:
        return f"{self.value:.15g} ({self.source})"


class Bounds:
    """The optimum lies between `bound` and `cost`."""

    def __init__(self) -> None:
        self.cost = SourcedFigure(math.inf, "")
        self.bound = SourcedFigure(-math.inf, "")

    def learn(self, cost: float | None, bound: float | None, source: str) -> None:
        if cost is not None and cost < self.cost.value:
            self.cost = SourcedFigure(cost, source)
        if bound is not None and bound > self.bound.value:
            self.bound = SourcedFigure(bound, source)


class BestKnown(dict[Identity, Bounds]):
    """The best cost and bound of each instance, from the catalogue and from each valid row."""

    def __missing__(self, identity: Identity) -> Bounds:
        bounds = self[identity] = Bounds()
        if entry := identity.entry:
            optimum = entry.reference_cost if entry.reference_is_optimal else None
            bounds.learn(entry.reference_cost, optimum, "the reference")
            bounds.learn(entry.cost, entry.lower_bound, "the catalogue")
        return bounds

    def checked(self, row: StudyRow, instance: Instance | None) -> StudyRow:
        """The row, marked invalid if it is wrong. Its cost is recomputed if `instance` is given."""
        if row.failed:
            return row
        bounds = self[row.key.identity]
        if fault := _fault(row, bounds, instance):
            return replace(row, status=INVALID, error=fault)
        bounds.learn(row.cost, row.lower_bound, str(row.key))
        return row


def exceeds(value: float, limit: float) -> bool:
    return value > limit + TOLERANCE * abs(limit)


def _fault(row: StudyRow, bounds: Bounds, instance: Instance | None) -> str | None:
    cost, bound = row.cost, row.lower_bound
    if cost is None or not math.isfinite(cost):
        return "there is no cost"
    if instance is not None:
        try:
            recomputed = instance.cost(row.layout)
        except InputError as error:
            return str(error)
        if not math.isclose(cost, recomputed, rel_tol=TOLERANCE):
            return f"the layout costs {recomputed:.15g}, not {cost:.15g}"
    if exceeds(bounds.bound.value, cost):
        return f"the cost {cost:.15g} is below the proven bound {bounds.bound}"
    cheapest = min(bounds.cost, SourcedFigure(cost, "its own layout"))
    if bound is not None and exceeds(bound, cheapest.value):
        return f"the bound {bound:.15g} is above the known cost {cheapest}"
    if row.status == Status.OPTIMAL and (bound is None or exceeds(cost, bound)):
        return "it is called optimal, but its bound does not reach its cost"
    return None


class Study:
    """The rows of a results file. Those that are there already are checked again."""

    def __init__(self, path: Path, rows: Iterable[StudyRow], instances: Iterable[Instance]) -> None:
        self.path = path
        self.best_known = BestKnown()
        self._instances = {instance.identity: instance for instance in instances}
        self.rows = {row.key: self._checked(row) for row in rows}

    def unfinished(self, tasks: Iterable[Task]) -> list[Task]:
        return [task for task in tasks if task.key not in self.rows]

    def run(
        self,
        tasks: Sequence[Task],
        workers: Workers,
        report: Callable[[list[StudyRow]], None],
        stopped: Callable[[], bool],
        compiling: Callable[[], None],
    ) -> None:
        """Carry the runs out, and `report` the new rows. A run that is stopped leaves no row."""
        tasks = self.unfinished(tasks)
        if not workers.prepare(tasks, compiling, stopped):
            return
        with closing(workers.rows(tasks)) as batches:
            for batch in batches:
                rows = list(map(self._checked, batch))
                for row in rows:
                    append_row(row, self.path)
                    self.rows[row.key] = row
                report(rows)
                if stopped():
                    return

    def seconds_left(self, tasks: Iterable[Task], slots: int) -> float:
        """An estimate, in which a run lasts as long as others of its setup, or else its limit."""
        times: dict[Setup, list[float]] = defaultdict(list)
        for row in self.rows.values():
            if not row.failed:
                times[row.key.setup].append(row.seconds)
        means = {setup: fmean(seconds) for setup, seconds in times.items()}
        left = [means.get(task.setup, task.setup.time_limit) for task in self.unfinished(tasks)]
        return sum(left) / max(1, min(slots, len(left)))

    def _checked(self, row: StudyRow) -> StudyRow:
        return self.best_known.checked(row, self._instances.get(row.key.identity))
