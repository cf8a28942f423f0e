"""Arranging every cell and the main track. Their bounds and proofs add up."""

import math
from collections.abc import Sequence
from dataclasses import replace

from solvers.cells.scheduler import Subproblem, TimeSharing
from solvers.model.cells import GATE, CellPlant
from solvers.model.decomposition import Variant, parts_of, plant_of
from solvers.model.evaluation import evaluate
from solvers.model.goal import PEAK_TOLERANCE
from solvers.model.layout import Layout
from solvers.model.problem import Problem
from solvers.result import Progress, Result, Status
from solvers.runtime.driver import SolveSettings
from solvers.stages import Stages
from solvers.tie_break import TieBreak


class TrackSearch:
    """The search of one track: a task for each of its variants."""

    def __init__(self, variants: Sequence[Variant], start: Layout, method: str) -> None:
        self.variants = variants
        self.tasks = [
            Subproblem(each.problem, each.problem.placement.layout(start.order), method)
            for each in variants
        ]

    def result(self) -> Result:
        """The best layout of any variant, and the lowest bound. A conflict is of plant rules."""
        results = [task.result for task in self.tasks]
        possible = [each for each in results if each.status != Status.INFEASIBLE]
        if not possible:
            return self._refutation(results)
        best = min(possible, key=lambda each: (each.order is None, each.value, each.cost))
        bounds = [each.lower_bound for each in possible if each.lower_bound is not None]
        bound = min(bounds) if len(bounds) == len(possible) else None
        is_proven = best.value is not None and bound is not None and bound >= best.value
        unproven = Status.UNKNOWN if best.order is None else Status.FEASIBLE
        return replace(best, lower_bound=bound, status=Status.OPTIMAL if is_proven else unproven)

    def gaps(self, floor: float = 0.0) -> list[float]:
        """What each task could still gain. A value below `floor` counts as no further gain."""
        results = [task.result for task in self.tasks]
        best = min((each.value for each in results if each.value is not None), default=math.inf)
        return [max(best - max(each.lower_bound or 0.0, floor), 0.0) for each in results]

    def _refutation(self, results: Sequence[Result]) -> Result:
        """The result of a track whose variants are all infeasible, with the cause."""
        conflicts = [
            {source for index in result.conflict if (source := variant.sources[index]) is not None}
            for variant, result in zip(self.variants, results, strict=True)
        ]
        if peaks := [each.least_peak for each in results if each.least_peak is not None]:
            proven = all(each.least_is_proven or each.conflict for each in results)
            return replace(results[0], conflict=(), least_peak=min(peaks), least_is_proven=proven)
        rules = set().union(*conflicts)
        is_minimal = results[0].conflict_is_minimal and rules == conflicts[0]
        return replace(results[0], conflict=tuple(sorted(rules)), conflict_is_minimal=is_minimal)


class CellStages(Stages):
    """The stages of a plant with cells, in which each solve arranges every track."""

    def solve(self, problem: Problem, method: str, seconds: float = math.inf) -> Result:
        def tell(standing: Progress) -> None:
            if self.settings.progress is not None:
                self.settings.progress(replace(standing, seconds=self.seconds + standing.seconds))

        starts = [
            each for each in self.layouts if evaluate(problem, each).is_allowed
        ] or self.layouts
        start = min(starts, key=lambda each: problem.placement.travel(each, problem.demand))
        own = replace(self.settings, time_limit=min(seconds, self.seconds_left), progress=tell)
        result = _solve_cells(problem, method, start, own)
        self.seconds += result.seconds
        if problem.goal.baseline is not None and result.order is not None:
            ties = TieBreak(problem, result, today=self.layouts[0])
            ties.turn_and_mirror()
            result = ties.applied_to(result)
            result = replace(result, parts=_parts_in(plant_of(problem), result.parts, ties.best))
        if result.order is not None:
            self.layouts.append(problem.placement.layout(result.order))
        return replace(result, seconds=self.seconds)


def stages_for(problem: Problem, settings: SolveSettings, layouts: Sequence[Layout]) -> Stages:
    """The stages that can solve this problem, with cells or without."""
    return (CellStages if problem.cells else Stages)(settings, layouts)


def _solve_cells(problem: Problem, method: str, start: Layout, settings: SolveSettings) -> Result:
    """Arrange all tracks. For the goal peak, then seek the least travel at the least peak."""
    sharing = TimeSharing(settings)
    result = _PlantSearch(problem, method, start, sharing).carry_out()
    if problem.goal.name == "peak" and result.status == Status.OPTIMAL and not sharing.has_ended:
        assert result.order is not None
        tied = replace(problem, goal=replace(problem.goal, name="travel", max_peak=result.value))
        layout = problem.placement.layout(result.order)
        result = _PlantSearch(tied, "auto", layout, sharing, result).carry_out()
    return replace(result, method=method, seconds=sharing.seconds)


class _PlantSearch:
    """The search of all tracks of a plant, whose results it joins into one.

    If it only breaks the ties of a `proven` result, it reports that one's value and bound.
    """

    def __init__(
        self,
        problem: Problem,
        method: str,
        start: Layout,
        sharing: TimeSharing,
        proven: Result | None = None,
    ) -> None:
        self._problem, self._plant = problem, plant_of(problem)
        self._sharing, self._proven, self._method = sharing, proven, method
        self._is_peak = problem.goal.name == "peak"
        starts = self._plant.layouts_of(start)
        self._tracks = [
            TrackSearch(variants, layout, method)
            for variants, layout in zip(parts_of(problem), starts, strict=True)
        ]

    def carry_out(self) -> Result:
        tasks = [task for track in self._tracks for task in track.tasks]
        self._sharing.work_on(tasks, self._gaps, self._report)
        self._report()
        result = self._result()
        if result.order is None:
            return result
        layout = self._plant.layout(result.order)
        return replace(result, peak_load=evaluate(self._problem, layout).peak)

    def _gaps(self) -> list[float]:
        """What each task could gain. Tracks with no layout come first, as the plant needs all."""
        results = [track.result() for track in self._tracks]
        if any(each.conflict for each in results):
            return [0.0 for track in self._tracks for _ in track.tasks]
        floor = max(each.lower_bound or 0.0 for each in results) if self._is_peak else 0.0
        gaps = [gap for track in self._tracks for gap in track.gaps(floor)]
        if any(each.status == Status.INFEASIBLE for each in results):
            return [gap if gap == math.inf else 0.0 for gap in gaps]
        return gaps

    def _report(self) -> None:
        if (progress := self._sharing.settings.progress) is not None:
            now, is_compiling = self._result(), self._sharing.is_compiling
            bound = None if is_compiling else now.lower_bound
            standing = Progress(now.order, now.cost, bound, now.seconds, is_compiling)
            progress(replace(standing, positions=now.positions, value=now.value, parts=now.parts))

    def _result(self) -> Result:
        parts, seconds = [track.result() for track in self._tracks], self._sharing.seconds
        if failed := [each for each in parts if each.status == Status.INFEASIBLE]:
            worst = max(failed, key=lambda each: (bool(each.conflict), each.least_peak or 0.0))
            is_proven = all(each.order or each.least_is_proven for each in parts)
            return replace(worst, seconds=seconds, least_is_proven=is_proven)
        if any(each.order is None for each in parts):
            return Result(None, None, None, seconds, Status.UNKNOWN, self._method)
        layout = self._plant.joined([each.order or () for each in parts])
        cost = self._plant.travel(layout, self._problem.demand)
        value, bound = self._value_and_bound(parts, cost)
        if self._proven is not None:
            parts = [replace(each, lower_bound=None, status=Status.FEASIBLE) for each in parts]
        return Result(
            layout.order,
            cost,
            bound,
            seconds,
            Status.OPTIMAL if bound == value else Status.FEASIBLE,
            self._method,
            positions=tuple(layout.positions_in_order.tolist()),
            value=value,
            parts=_parts_in(
                self._plant, [replace(each, seconds=seconds) for each in parts], layout
            ),
        )

    def _value_and_bound(self, parts: Sequence[Result], cost: float) -> tuple[float, float | None]:
        if self._proven is not None:
            return self._proven.value or 0.0, self._proven.lower_bound
        # A track on which nothing rides needs no search, and no proof.
        bounds = [each.lower_bound if each.value else 0.0 for each in parts]
        if self._is_peak:
            value, bound = (
                max(each.value or 0.0 for each in parts),
                max(each or 0.0 for each in bounds),
            )
            is_proven = bound * (1 + PEAK_TOLERANCE) >= value
        else:
            value, bound = cost, math.fsum(each or 0.0 for each in bounds)
            is_proven = all(each.status == Status.OPTIMAL or not each.value for each in parts)
        if is_proven:
            return value, value
        return value, min(bound, math.nextafter(value, 0)) if any(bounds) else None


def _parts_in(plant: CellPlant, parts: Sequence[Result], layout: Layout) -> tuple[Result, ...]:
    """Each track's result as it stands in this layout, with the plant's indices and no gate."""
    found = []
    for cell, (part, own) in enumerate(zip(parts, plant.layouts_of(layout), strict=True)):
        order, positions = own.order, tuple(own.positions_in_order.tolist())
        if cell < len(plant.cells):
            order = tuple(plant.machines_of(cell, order).tolist())
            positions = positions[GATE + 1 :]
        if not part.value:
            part = replace(part, lower_bound=0.0, status=Status.OPTIMAL)
        found.append(replace(part, order=order, positions=positions))
    return tuple(found)
