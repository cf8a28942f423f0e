"""A first layout that obeys the rules, or the proof that there is none."""

import numpy as np

from solvers.children import work_in_child
from solvers.ruled.annealing import anneal, anneal_repeatedly, first_moves
from solvers.run import Run

# Walks, each twice as long as the last, before the slower complete search is started beside them.
QUICK_WALKS = 3
RANDOM_STREAM = 2_000_000


def find_layout_or_conflict(run: Run) -> None:
    generator = run.generator(RANDOM_STREAM)
    for number in range(QUICK_WALKS):
        weights = anneal(run, generator, first_moves(run) << number, lambda: run.over)
        if run.order is not None or run.over:
            return

    def search_completely() -> None:
        hardest_first = np.argsort(-weights, kind="stable").tolist()
        work_in_child(
            "solvers.ruled.conflict_child",
            (run.problem, hardest_first),
            run.receive,
            lambda: run.halted or run.order is not None,
        )

    def walk_on() -> None:
        anneal_repeatedly(run, generator, lambda: run.over or run.order is not None, np.inf)

    run.in_parallel([search_completely, walk_on])
