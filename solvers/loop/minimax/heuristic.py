"""The layout search for peak, regret and a limit on the peak: annealing, led by least travel."""

import itertools
import math
from collections.abc import Callable
from functools import partial

from solvers.loop.first_layout import for_travel, offer_least_travel
from solvers.loop.memetic import improve
from solvers.loop.minimax.annealing import HOT, WARM, Loads, MinimaxAnnealer, loads_of
from solvers.runtime.run import Run

# The first walk has this many moves for each machine. Each round of walks doubles that.
FIRST_MOVES = 30
MOST_MOVES = 20_000
# From this size on, annealing alone misses the coarse order that the search for least travel finds.
GUIDED_MACHINES = 60
GUIDE_SHARE = 0.3
RANDOM_STREAM = 7_000_000


def search(run: Run) -> None:
    """Find a first layout, and anneal on all threads until the run is over."""
    loads = loads_of(run.problem)
    find_first(run, loads)
    searches = [MinimaxSearch(run, loads, thread) for thread in range(run.threads)]
    run.in_parallel([partial(each.work, math.inf) for each in searches])


def find_first(run: Run, loads: Loads) -> None:
    """Give the run a fair layout within milliseconds. It lacks one only if it is then over."""
    if (guide := offer_least_travel(run)) is None:
        return
    annealer = MinimaxAnnealer(run, loads, run.generator(RANDOM_STREAM))
    moves = FIRST_MOVES * run.problem.size
    for start in dict.fromkeys([guide, run.order or guide]):
        annealer.walk(start, moves, WARM, lambda: run.over)
    while run.order is None and not run.over:
        annealer.walk(guide, moves, HOT, lambda: run.over)
        moves = min(2 * moves, MOST_MOVES * run.problem.size)


class MinimaxSearch:
    """One thread's walks, in rounds of growing length. It can be broken off and taken up again."""

    def __init__(self, run: Run, loads: Loads, thread: int) -> None:
        self.run, self._generator = run, run.generator(RANDOM_STREAM, thread)
        self._annealer = MinimaxAnnealer(run, loads, self._generator)
        self._moves = 2.0 * FIRST_MOVES * run.problem.size
        self._pace = math.inf
        self._turns = itertools.count(thread)

    def work(self, seconds: float) -> None:
        run = self.run
        end = min(run.seconds + seconds, run.time_limit)

        def should_end() -> bool:
            return run.over or run.seconds >= end

        while not should_end():
            self._walk(end - run.seconds, should_end)

    def _walk(self, seconds: float, should_end: Callable[[], bool]) -> None:
        """Make one walk that fits `seconds`, from a new order and from the incumbent in turn."""
        run, size = self.run, self.run.problem.size
        assert run.order is not None
        moves = max(min(self._moves, 0.9 * seconds * self._pace), FIRST_MOVES * size)
        start, heat = run.order, WARM * (HOT / WARM) ** self._generator.random()
        if next(self._turns) % 2:
            start = tuple(self._generator.permutation(size).tolist())
            if size >= GUIDED_MACHINES:
                guide = for_travel(run)
                improve(
                    guide, GUIDE_SHARE * min(seconds, moves / min(self._pace, 1e6)), self._generator
                )
                start, moves = guide.order or start, (1 - GUIDE_SHARE) * moves
            else:
                heat = HOT
        began = run.seconds
        self._annealer.walk(start, int(moves), heat, should_end)
        if not should_end():
            self._pace = moves / max(run.seconds - began, 1e-6)
            self._moves = min(1.3 * self._moves, MOST_MOVES * size)
