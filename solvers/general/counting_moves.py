"""How `auto` takes on a large plant in which moves count: by trying ever more of them.

Once all layouts with up to k moves are tried, any other has at least k + 1. That proves a limit of
k, and bounds the money by the least travel and the k + 1 cheapest moves.
"""

from functools import partial

import numpy as np

from solvers.bounds import raise_move_bound
from solvers.general.annealing import Annealer
from solvers.general.exact import cutoffs
from solvers.general.few_moves import FewMoves, sets_to_try
from solvers.general.heuristic import anneal
from solvers.general.portfolio import prepare
from solvers.runtime.driver import Search
from solvers.runtime.run import Run

# So many sets and arrangements take a few milliseconds, and are tried before anything else.
QUICK_WORK = 1e6
# With one thread, annealing gets this share of it.
ANNEALING_SHARE = 0.3
RANDOM_STREAM = 7_000_000


def search(run: Run, search_guide: Search) -> None:
    """Try ever more moves on one thread, and anneal on the others, or between the tries."""
    counting = _Counting(run)
    while sets_to_try(run.problem, counting.moves) <= QUICK_WORK and counting.has_more():
        counting.work(np.inf)

    def anneal_with_guide() -> None:
        guide = prepare(run, max(run.threads - 1, 1), search_guide)
        raise_move_bound(run, counting.moves)
        run.in_parallel([partial(anneal, run, each, guide) for each in range(1, run.threads)])

    if run.threads > 1 and not run.over:
        run.in_parallel([counting.work_until_over, anneal_with_guide])
    elif not run.over:
        counting.work_until_over(prepare(run, 1, search_guide))


class _Counting:
    """All layouts with fewer than `moves` have been tried; the baseline is offered as a start."""

    def __init__(self, run: Run) -> None:
        self.run, self.moves = run, 1
        self._search = FewMoves(run.problem, 1)
        limit = run.problem.goal.max_moves
        self._most = run.problem.size if limit is None else min(limit, run.problem.size)
        raise_move_bound(run, self.moves)

    def has_more(self) -> bool:
        return self.moves <= self._most and not self.run.over

    def work(self, end: float) -> None:
        """Until this number of moves is done, or the clock shows `end`."""
        run = self.run
        for layout in self._search.layouts(
            lambda: run.over or run.seconds > end, partial(cutoffs, run)
        ):
            run.offer_layout(layout)
        if self._search.has_ended:
            self.moves += 1
            self._search = FewMoves(run.problem, self.moves)
            raise_move_bound(run, self.moves)

    def work_until_over(self, guide: list[int] | None = None) -> None:
        run = self.run
        annealer = Annealer(run, run.generator(RANDOM_STREAM))
        if guide is not None:
            annealer.follow(guide)
        while not run.over:
            began = run.seconds
            if run.threads == 1 or not self.has_more():
                annealer.walk(lambda: run.over)
            end = run.seconds + (run.seconds - began) / ANNEALING_SHARE
            while self.has_more() and (run.threads > 1 or run.seconds < end):
                self.work(np.inf if run.threads > 1 else end)
