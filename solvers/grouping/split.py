"""Choosing the cells, for the least travel in all. The grouping is a heuristic's."""

import itertools
import math
import operator
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solvers.errors import InputError
from solvers.grouping.clustering import Units
from solvers.methods import RELAXATIONS
from solvers.model.cells import Cell, check_cell_count, check_goal, check_main_track
from solvers.model.decomposition import plant_of
from solvers.model.numbers import Longs
from solvers.model.placements.placement import BY_INDEX, Naming
from solvers.model.problem import Problem, with_fallback
from solvers.model.track import track_kind
from solvers.result import Progress, Result, Status
from solvers.runtime.driver import SolveSettings
from solvers.runtime.precompile import fill_cache, imported_by, is_cached, load
from solvers.solve import checked_settings, solve

# A cell may by default hold this much more than the mean.
SPARE_SHARE = 0.25
# Shares of the time: all smaller counts together; and of one count's, the guesses and annealing.
FEWER_SHARE, GUESSING_SHARE, ANNEALING_SHARE = 0.2, 0.1, 0.35
# A longer time limit, or none, is shared out as if it were this.
LONGEST_SECONDS = 600.0
GUESSES, GUESSES_ANNEALED = 24, 3
MOVES_A_MACHINE = 6000
# The smaller counts only inform the choice, and get this share of those moves.
FEWER_EFFORT = 0.1

Orders = list[list[int]]


@dataclass(frozen=True)
class Split:
    """The `problem` with the cells that were chosen, and the `result` of arranging them.

    Its bound and status are about these cells alone: another grouping may be better. `fewer` has
    the same for each smaller number of cells that is possible, each from a shorter search.
    """

    problem: Problem
    result: Result
    fewer: tuple["Split", ...] = ()

    @property
    def transfers(self) -> float:
        """The flow that goes from one cell to another."""
        return plant_of(self.problem).demands_of(self.problem.demand)[-1].total


def usual_cell_size(machines: int, count: int) -> int:
    """The default limit on a cell's size: a quarter above the mean, and enough for all machines."""
    return max(math.floor((1 + SPARE_SHARE) * machines / count), math.ceil(machines / count))


def split(
    problem: Problem,
    into: int,
    max_cell_size: int | None = None,
    time_limit: float = 30.0,
    seed: int = 0,
    threads: int | None = None,
    *,
    kind: str = "loop",
    held: Iterable[Cell] = (),
    method: str = "auto",
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | Callable[[], bool] | None = None,
    naming: Naming = BY_INDEX,
) -> Split:
    """Divide the machines into so many cells of this `kind`, and arrange them.

    A cell has at most `max_cell_size` machines, by default a quarter more than the mean. Machines
    that a rule ties together share a cell. Each of the `held` cells keeps its machines, name, kind
    and frontage, and may gain machines. The problem's own cells are left aside. `naming` is
    internal, and the other arguments are those of `solve`.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"split takes a Problem, not {type(problem).__name__}")
    settings = checked_settings(time_limit, seed, threads, RELAXATIONS[-1], progress, stop)
    count = _whole("the number of cells", into)
    limit = None if max_cell_size is None else _whole("the size of a cell", max_cell_size)
    check_cell_count(count)
    check_main_track(problem.track)
    problem = with_fallback(problem)
    check_goal(problem.goal)
    track_kind(kind)
    problem = replace(problem, cells=())
    units = Units(problem, _checked_held(held, problem.size), naming)
    return _Splitter(problem, units, kind, settings).split(count, limit, method)


def _checked_held(held: Iterable[Cell], size: int) -> list[Cell]:
    cells = list(held) if isinstance(held, Iterable) else [held]
    if not all(isinstance(cell, Cell) and cell.machines for cell in cells):
        raise InputError("held must be a list of Cell objects, each with a machine or more")
    machines = [machine for cell in cells for machine in cell.machines]
    if len(set(machines) & set(range(size))) < len(machines):
        raise InputError("the held cells must name machines of the problem, each at most once")
    return cells


def _whole(what: str, number: int) -> int:
    try:
        if operator.index(number) >= 1:
            return int(number)
    except TypeError:
        pass
    raise InputError(f"{what} must be a whole number from 1, not {number!r}")


class _Splitter:
    def __init__(self, problem: Problem, units: Units, kind: str, settings: SolveSettings) -> None:
        self._problem, self._units, self._kind, self._settings = problem, units, kind, settings
        self._generator = np.random.default_rng(settings.seed)
        self._started = self._told_at = time.perf_counter()
        self._may_anneal = False

    @property
    def _seconds(self) -> float:
        return time.perf_counter() - self._started

    def split(self, count: int, limit: int | None, method: str) -> Split:
        size, whole = self._problem.size, self._settings.time_limit
        if obstacle := self._units.obstacle(count, limit or usual_cell_size(size, count)):
            raise InputError(obstacle)
        self._load_kernel()
        # Where the limit leaves no room for fewer cells, they get the usual one.
        limits = {
            each: limit if limit and each * limit >= size else usual_cell_size(size, each)
            for each in range(1, count + 1)
        }
        others = [each for each in range(1, count) if not self._units.obstacle(each, limits[each])]
        spare = FEWER_SHARE * min(whole, LONGEST_SECONDS) if others else 0.0
        best = self._into(count, limits[count], method, whole - spare, 1.0)
        if best is None:
            raise InputError(
                f"the machines that must stay together were not found to fit {count} cells of at "
                f"most {limits[count]}: allow larger cells"
            )
        end, fewer = min(self._seconds + spare, whole), []
        for left, each in zip(range(len(others), 0, -1), others, strict=True):
            if self._seconds < end and not self._settings.should_stop():
                until = self._seconds + (end - self._seconds) / left
                fewer.append(self._into(each, limits[each], "auto", until, FEWER_EFFORT))
        result = replace(best.result, seconds=self._seconds)
        return Split(best.problem, result, tuple(filter(None, fewer)))

    def _load_kernel(self) -> None:
        """Compile and load the annealing, and only then start the clock."""

        def should_stop() -> bool:
            self._tell(compiling=True)
            return self._settings.should_stop()

        modules = imported_by(self._annealed)
        if is_cached(modules) or fill_cache(modules, should_stop):
            load(modules)
            self._may_anneal = True
        self._started = time.perf_counter()

    def _tell(self, *, compiling: bool = False) -> None:
        if self._settings.progress is not None and time.perf_counter() > self._told_at + 0.1:
            self._told_at = time.perf_counter()
            seconds = 0.0 if compiling else self._seconds
            self._settings.progress(Progress(None, None, None, seconds, compiling))

    def _timer(self, seconds: float) -> Callable[[], float]:
        """A function that gives the share of these seconds that has passed, and 1 after Stop."""
        began = self._seconds

        def share() -> float:
            self._tell()
            is_over = seconds <= 0 or self._settings.should_stop()
            return 1.0 if is_over else (self._seconds - began) / seconds

        return share

    def _into(self, count: int, limit: int, method: str, end: float, effort: float) -> Split | None:
        """Split into `count` cells: arrange a few groupings, and return the best."""
        seconds = min(end - self._seconds, LONGEST_SECONDS)
        kept = self._units.held_cells
        cells = [*kept, *[Cell((), self._kind)] * (count - len(kept))]
        guesses = self._guesses(count, limit, self._timer(GUESSING_SHARE * seconds))
        rivals = self._annealed(
            guesses[: GUESSES_ANNEALED if effort == 1 else 1],
            cells,
            limit,
            ANNEALING_SHARE * seconds,
            effort,
        )
        found: list[Split] = []
        refusal = None
        for left, orders in zip(range(len(rivals), 0, -1), rivals, strict=True):
            # The first is the likeliest. A later one needs only to show that it can beat it.
            until = self._seconds + (end - self._seconds) * (1.0 if left == 1 else 0.7)
            try:
                found.append(self._arranged(cells, orders, method, until))
            except InputError as error:  # A rule names a place that so small a cell lacks.
                refusal = error
        if refusal is not None and not found and effort == 1:
            raise InputError(f"in the cells that were found, {refusal}")
        return min(found, key=_rank, default=None)

    def _guesses(self, count: int, limit: int, timer: Callable[[], float]) -> list[Longs]:
        """Distinct groupings, starting with the one that has the least traffic between cells."""
        units, found = self._units, {}
        groupings = units.groupings(count, limit, self._generator, lambda: timer() >= 1)
        for cells in itertools.islice(groupings, GUESSES):
            if cells is not None:
                groups = [np.flatnonzero(cells == cell).tolist() for cell in range(count)]
                found[_key(groups)] = cells
            if found and timer() >= 1:
                break
        return [cells[units.of] for cells in sorted(found.values(), key=units.cut)]

    def _annealed(
        self,
        guesses: Sequence[Longs],
        cells: Sequence[Cell],
        limit: int,
        seconds: float,
        effort: float,
    ) -> list[Orders]:
        """Anneal the guesses, and return the best grouping with its orders.

        The first guess follows as a rival if it differs, since annealing may have misjudged it.
        """
        count, size = len(cells), self._problem.size
        starts = [
            [*(np.flatnonzero(guess == cell).tolist() for cell in range(count)), list(range(count))]
            for guess in guesses
        ]
        if not (self._may_anneal and starts):
            return starts[:1]
        from solvers.grouping.annealing import anneal, new_plant

        plant = new_plant(self._problem, self._units, cells, min(limit, size))
        moves, plain, regrouped = math.ceil(effort * MOVES_A_MACHINE * size), [], []
        for start in starts:
            timer = self._timer(0.2 * seconds / len(starts))
            plain.append(anneal(plant, start, moves // 4, self._generator, timer, regroups=False))
            timer = self._timer(0.8 * seconds / len(starts))
            regrouped.append(
                anneal(plant, plain[-1][0], moves, self._generator, timer, regroups=count > 1)
            )
        best = min(regrouped, key=lambda each: each[1])[0]
        has_rival = effort == 1 and _key(best[:-1]) != _key(plain[0][0][:-1])
        return [best, plain[0][0]] if has_rival else [best]

    def _arranged(self, cells: Sequence[Cell], orders: Orders, method: str, end: float) -> Split:
        """Solve the layout of these cells, starting from these orders, until the time `end`."""
        filled = [
            replace(cell, machines=tuple(sorted(order)))
            for cell, order in zip(cells, orders, strict=False)
        ]
        filled.sort(key=lambda cell: cell.machines)
        problem = replace(self._problem, cells=tuple(filled))
        began, settings = self._seconds, self._settings

        def follow(standing: Progress) -> None:
            if standing.compiling:
                self._started = time.perf_counter() - began - standing.seconds
            self._tell(compiling=standing.compiling)

        start = [machine for cell in orders[-1] for machine in orders[cell]]
        result = solve(
            problem,
            method,
            max(end - began, 0.0),
            settings.seed,
            settings.threads,
            start=start,
            progress=follow,
            stop=settings.should_stop,
        )
        return Split(problem, result)


def _key(groups: Iterable[Iterable[int]]) -> frozenset[frozenset[int]]:
    return frozenset(map(frozenset, groups))


def _rank(found: Split) -> tuple[bool, bool, float, float]:
    result = found.result
    is_refuted = result.status == Status.INFEASIBLE
    return result.order is None, is_refuted, result.value or 0.0, result.cost or 0.0
