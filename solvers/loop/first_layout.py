"""The layout that the other methods start from, or the rules that allow none."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count, islice

import numpy as np

from solvers.loop.heuristics import vns
from solvers.loop.heuristics.levels import offer_layouts_by_level
from solvers.loop.heuristics.multistart import best_of_starts
from solvers.loop.limits import needs_annealing
from solvers.loop.repair import repair
from solvers.model.goal import Goal
from solvers.model.numbers import Ints, Longs
from solvers.model.problem import has_constraints
from solvers.model.rules import Rule
from solvers.runtime.children import work_in_child
from solvers.runtime.run import Run, SideRun

# Counted in slices of work, not in seconds, so that the same seed gives the same layout.
SLICES = 3
# With no layout yet, repairing for these seconds and a hot walk take turns. Both double in length
# each round, up to so many times. After the quick rounds, the complete search starts beside them.
REPAIR_SECONDS, MOST_DOUBLINGS, QUICK_ROUNDS = 0.1, 10, 2
RANDOM_STREAM = 2_000_000


def find_first_layout(run: Run) -> None:
    """Give the run a good layout within milliseconds. It lacks one only if it is then over."""
    if needs_annealing(run.problem):
        _anneal_first_layout(run)
    else:
        offer_layouts_by_level(run)
        best_of_starts(run, _improve_briefly, 1)


def guide_for(run: Run) -> SideRun:
    """A side run for least travel with no rules, which has its first layout."""
    problem = run.problem
    free = replace(problem, rules=(Rule("origin", problem.origin),), goal=Goal(), demands=())
    guide = SideRun(run, free, math.inf)
    guide.objective.ordering = run.ordering
    guide.offer(run.order or range(problem.size))
    find_first_layout(guide)
    return guide


def _improve_briefly(skew: Ints, order: Ints, state: Longs) -> Iterator[Ints]:
    return islice(vns.improve(skew, order, state), SLICES)


def _anneal_first_layout(run: Run) -> None:
    """Mend the guide's order. If that meets the rules only slowly, search completely as well."""
    from solvers.loop.annealing import HOT, WARM, LoopAnnealer

    guide = guide_for(run).order or ()
    run.offer(guide)
    generator = run.generator(RANDOM_STREAM)
    annealer = LoopAnnealer(run, generator)
    for start in dict.fromkeys([guide, run.order or guide]):
        annealer.walk(start, annealer.first_moves, WARM, lambda: run.over)

    def is_settled(deadline: float = math.inf) -> bool:
        return run.over or run.layout is not None or run.seconds > deadline

    def walk_on(rounds: Iterable[int]) -> None:
        for number in rounds:
            if is_settled():
                return
            growth = 2 ** min(number, MOST_DOUBLINGS)
            if has_constraints(run.problem):
                deadline = run.seconds + growth * REPAIR_SECONDS
                repair(run, guide, generator, partial(is_settled, deadline))
            annealer.walk(guide, growth * annealer.first_moves, HOT, is_settled)

    walk_on(range(QUICK_ROUNDS))
    hardest_first = np.argsort(-annealer.rule_weights, kind="stable").tolist()

    def search_completely() -> None:
        work_in_child(
            "solvers.loop.exact.conflict_child",
            (run.problem, hardest_first),
            run.receive,
            lambda: run.halted or run.layout is not None,
        )

    if not is_settled():
        run.in_parallel([search_completely, partial(walk_on, count(QUICK_ROUNDS))])
