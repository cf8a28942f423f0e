"""The general exact method: a good layout by annealing, and then a complete search below it.

That search is the mixed-integer program. A small classical plant is enumerated instead, which is
ten times as fast where loads ride both ways, and needs no child process.
"""

import math
from collections.abc import Sequence
from functools import partial

from solvers.bounds import neighbour_bound
from solvers.general.annealing import Annealer
from solvers.general.enumeration import Enumeration
from solvers.general.heuristic import find_first_layout
from solvers.general.scoring import Cutoffs
from solvers.mip.parent import can_be_stated, prove_in_child, start_child_early
from solvers.model.numbers import PROOF_TOLERANCE
from solvers.model.objective import lost_digits
from solvers.model.placements import FreeTrack, Stations
from solvers.model.problem import Problem, is_classical
from solvers.runtime.run import SAME_VALUE, Run
from solvers.sizes import ENUMERATED_MACHINES, SMALL_MACHINES

# Annealing goes on beside the proof, with this share of its thread.
ANNEALING_SHARE = 0.1
# More would each get too few of the nodes that are shared out.
MOST_PARTS = 4
# On one-way free track, the program's linear relaxation wins beyond this size.
ENUMERATED_ONE_WAY = 9
# The program is cut off by annealing's value, so annealing has a head start: this long for each
# pair of machines, and at most this share of the time.
HEAD_START_SECONDS = 0.0005
HEAD_START_SHARE = 0.3
# A large program is searched depth first for this share of the time, and then best first. In a
# short run it gets up to so many seconds, and at most half of all threads' time.
DEPTH_FIRST_SHARE = 0.25
DEPTH_FIRST_SECONDS = 8.0
RANDOM_STREAM = 6_000_000


def search(run: Run) -> None:
    """Find a first layout, and then prove the optimum."""
    run.raise_travel_bound(neighbour_bound(run.problem))
    find_first_layout(run)
    prove(run)


def prove(run: Run, guide: Sequence[int] | None = None) -> None:
    """Search completely, once the run has a layout. Annealing starts from `guide`."""
    if _suits_enumeration(run.problem):
        _enumerate(run, guide)
    else:
        _solve_program(run, guide)


def _suits_enumeration(problem: Problem) -> bool:
    """Whether the enumeration meets an optimum, and does so sooner than the program.

    For a given order, loaded and driven travel are linear or concave in the positions, so some
    optimum is a vertex. On free track, regret and the peak of a two-way loop may have theirs where
    a gap is split in two, and so may whole vehicles where loads ride both ways.
    """
    goal, kind = problem.goal, problem.placement.kind
    if problem.size > ENUMERATED_MACHINES:
        return False
    if not is_classical(problem):
        # The program has next to no bound on the empty travel between stations.
        return goal.counts_driving and kind.two_way and _has_bare_stations(problem)
    if not isinstance(problem.placement, FreeTrack):
        return True
    if goal.name == "regret" or (goal.counts_peak and kind.closed and kind.two_way):
        return False
    if kind.two_way:
        return not (goal.counts_driving and goal.prices.vehicle)
    return problem.size <= ENUMERATED_ONE_WAY or not can_be_stated(problem)


def _has_bare_stations(problem: Problem) -> bool:
    """Whether nothing but the stations limits the layouts, and loads ride between the centres."""
    placement = problem.placement
    has_more = problem.hall or problem.conditions or problem.goal.counts_peak
    return isinstance(placement, Stations) and not (has_more or placement.has_own_ways)


def _solve_program(run: Run, guide: Sequence[int] | None) -> None:
    """Anneal on all threads. The first gives way to the program, while that brings the bound."""

    def work(thread: int) -> None:
        annealer = Annealer(run, run.generator(RANDOM_STREAM, thread))
        if guide is not None:
            annealer.follow(guide)

        def anneal_for(seconds: float) -> None:
            end = run.seconds + seconds
            while not (run.over or run.seconds > end):
                annealer.walk(lambda: run.over or run.seconds > end)

        if not thread and can_be_stated(run.problem):
            start_child_early()
            size = run.problem.size
            anneal_for(min(HEAD_START_SECONDS * size**2, HEAD_START_SHARE * run.seconds_left))
            least = min(DEPTH_FIRST_SECONDS, run.seconds_left * run.threads / 2)
            seconds = max(DEPTH_FIRST_SHARE * run.seconds_left, least)
            quick_bound = run.bound or 0.0
            if size <= SMALL_MACHINES:
                prove_in_child(run)
            elif prove_in_child(run, seconds) > quick_bound:
                anneal_for(seconds if run.threads == 1 else 0.0)
                prove_in_child(run, is_best_first=True)
        anneal_for(math.inf)

    if not run.over:
        run.in_parallel([partial(work, thread) for thread in range(run.threads)])


def _enumerate(run: Run, guide: Sequence[int] | None) -> None:
    """Enumerate the vertices on all threads."""
    problem, parts = run.problem, min(run.threads, MOST_PARTS)
    trees = [
        Enumeration(problem.placement, problem.conditions, problem, share=(part, parts))
        for part in range(parts)
    ]
    # Past a proof it goes on, to settle ties by travel. Those of the peak get a run of their own.
    settles_ties = problem.goal.name not in ("travel", "peak") and run.layout is not None

    def is_done() -> bool:
        return run.halted or (run.over and not settles_ties)

    def work(part: int) -> None:
        tree, annealer = trees[part], Annealer(run, run.generator(RANDOM_STREAM, part))
        if guide is not None and not part:
            annealer.follow(guide)
        while not (is_done() or tree.has_ended):
            began = run.seconds
            annealer.walk(is_done)
            pause = run.seconds + (run.seconds - began) / ANNEALING_SHARE

            def should_pause(pause: float = pause) -> bool:
                return is_done() or run.seconds > pause

            for layout in tree.layouts(should_pause, partial(cutoffs, run)):
                run.offer_layout(layout)

    if not is_done():
        run.in_parallel([partial(work, part) for part in range(parts)])
    if all(tree.has_ended for tree in trees) and run.layout is not None:
        run.raise_bound(run.value)


def cutoffs(run: Run) -> Cutoffs:
    """What a complete search must look at, allowing for the digits that its sums lose."""
    lost = lost_digits(run.problem)
    noise = run.objective.lost_with(lost)
    tie = run.value + SAME_VALUE * (run.value + run.objective.offset) + noise
    if run.problem.goal.name == "peak":
        return run.cutoff + noise, -math.inf, -math.inf
    return run.cutoff + noise, tie, run.cost * (1 - PROOF_TOLERANCE) + lost
