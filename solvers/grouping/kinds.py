"""What each cell would cost on each kind of track. That does not bear on the other cells."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from solvers.cells.scheduler import TimeSharing
from solvers.cells.search import TrackSearch
from solvers.errors import InputError
from solvers.methods import RELAXATIONS
from solvers.model.decomposition import parts_of, plant_of
from solvers.model.problem import Problem
from solvers.model.track import TRACK_KINDS
from solvers.result import Result
from solvers.solve import checked_settings, first_layout

SAME_VALUE = 1e-12


@dataclass(frozen=True)
class KindCosts:
    """What each cell costs on each kind of track. `results` has each cell's by kind.

    `best` names a kind for each cell, and `order` is the layout for those kinds. At a tie a cell
    keeps its kind. In a result's own order the gate is 0, and the cell's machines count from 1.
    """

    results: tuple[dict[str, Result], ...]
    best: tuple[str, ...]
    order: tuple[int, ...]
    seconds: float
    compiling: bool = False


def compare_kinds(
    problem: Problem,
    time_limit: float = 30.0,
    seed: int = 0,
    threads: int | None = None,
    *,
    start: ArrayLike | None = None,
    progress: Callable[[KindCosts], object] | None = None,
    stop: threading.Event | Callable[[], bool] | None = None,
) -> KindCosts:
    """Arrange each cell on each kind of track. The main track stays as `start` has it.

    `progress` gets the standing so far. The other arguments are those of `solve`.
    """
    if not isinstance(problem, Problem) or not problem.cells:
        raise InputError("there are no cells to choose a kind of track for")
    settings = checked_settings(time_limit, seed, threads, RELAXATIONS[-1], progress, stop)
    plant, sharing = plant_of(problem), TimeSharing(settings)
    *starts, main = plant.layouts_of(first_layout(problem, start, None))
    searches: list[dict[str, TrackSearch]] = [{} for _ in starts]
    for kind in TRACK_KINDS:
        alike = replace(problem, cells=tuple(replace(cell, kind=kind) for cell in problem.cells))
        for own, variants, layout in zip(searches, parts_of(alike), starts, strict=False):
            own[kind] = TrackSearch(variants, layout, "auto")
    everything = [search for own in searches for search in own.values()]

    def standing() -> KindCosts:
        results = [{kind: search.result() for kind, search in own.items()} for own in searches]
        best = [_best(own, cell.kind) for own, cell in zip(results, problem.cells, strict=True)]
        orders = [
            own[kind].order or layout.order
            for own, kind, layout in zip(results, best, starts, strict=True)
        ]
        order = plant.joined([*orders, main.order]).order
        return KindCosts(tuple(results), tuple(best), order, sharing.seconds, sharing.is_compiling)

    sharing.work_on(
        [task for search in everything for task in search.tasks],
        lambda: [gap for search in everything for gap in search.gaps()],
        lambda: progress and progress(standing()),
    )
    return standing()


def _best(results: dict[str, Result], own: str) -> str:
    values = {kind: each.value for kind, each in results.items() if each.value is not None}
    least = min(values.values(), default=0.0) * (1 + SAME_VALUE)
    good = [kind for kind, value in values.items() if value <= least]
    return own if own in good or not good else min(good, key=lambda kind: results[kind].cost or 0.0)
