"""The search for a good layout under rules: annealing, and in large plants mending before it."""

import itertools
from collections.abc import Callable

import numpy as np

from solvers.heuristics.levels import offer_layouts_by_level
from solvers.ruled.annealing import anneal, anneal_repeatedly, first_moves
from solvers.run import Run, without_rules

Improve = Callable[[Run, float, np.random.Generator], None]

# From this size on, annealing alone ends further above the optimum than a few rules put it.
MENDING_MACHINES = 80
# Shares of the time: for a layout that ignores the rules, and for making it obey them.
FREE_SHARE, MENDING_SHARE = 0.3, 0.4


def improve_within_rules(
    run: Run, seconds: float, generator: np.random.Generator, improve_freely: Improve
) -> None:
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
