"""The search under placement rules: a first layout or a conflict, and then annealing."""

import itertools
from collections.abc import Callable

import numpy as np

from solvers.loop.constrained.annealing import anneal, anneal_repeatedly, first_moves
from solvers.loop.heuristics.levels import offer_layouts_by_level
from solvers.runtime.children import work_in_child
from solvers.runtime.run import Run, without_rules

Improve = Callable[[Run, float, np.random.Generator], None]

# From this size on, annealing alone ends further above the optimum than a few rules put it.
MENDING_MACHINES = 80
# Shares of the time: for a layout that ignores the rules, and for making it obey them.
FREE_SHARE, MENDING_SHARE = 0.3, 0.4

# Walks, each twice as long as the last, before the slower complete search is started beside them.
QUICK_WALKS = 3
RANDOM_STREAM = 2_000_000


def improve_within_rules(
    run: Run, seconds: float, generator: np.random.Generator, improve_freely: Improve
) -> None:
    """Anneal for `seconds`. A large plant starts from what `improve_freely` finds without rules."""
    began = run.seconds

    def after(share: float) -> Callable[[], bool]:
        return lambda: run.over or run.seconds >= began + share * seconds

    if run.problem.size >= MENDING_MACHINES and not run.over:
        free = without_rules(run, FREE_SHARE * seconds)
        offer_layouts_by_level(free)
        improve_freely(free, free.seconds_left, generator)
        should_end = after(FREE_SHARE + MENDING_SHARE)
        for source in itertools.cycle((free, run)):
            if should_end():
                break
            anneal(run, generator, first_moves(run), should_end, source.order)
    anneal_repeatedly(run, generator, after(1), began + seconds - run.seconds)


def find_layout_or_conflict(run: Run) -> None:
    """Give the run a layout that obeys the rules, or a conflict, unless it is halted first."""
    generator = run.generator(RANDOM_STREAM)
    for number in range(QUICK_WALKS):
        weights = anneal(run, generator, first_moves(run) << number, lambda: run.over)
        if run.order is not None or run.over:
            return

    def search_completely() -> None:
        hardest_first = np.argsort(-weights, kind="stable").tolist()
        work_in_child(
            "solvers.loop.constrained.conflict_child",
            (run.problem, hardest_first),
            run.receive,
            lambda: run.halted or run.order is not None,
        )

    def walk_on() -> None:
        anneal_repeatedly(run, generator, lambda: run.over or run.order is not None, np.inf)

    run.in_parallel([search_completely, walk_on])
