"""The general exact method: a good layout by annealing, and then a complete search below it."""

import math
from collections.abc import Sequence
from functools import partial

from solvers.bounds import neighbour_bound
from solvers.general.annealing import SequenceAnnealer
from solvers.general.batches import lost_digits
from solvers.general.enumeration import Cutoffs, Enumeration
from solvers.general.feasibility import find_layout_or_conflict
from solvers.general.heuristic import anneal
from solvers.model.placements import FreeTrack
from solvers.model.problem import Problem
from solvers.runtime.run import PROOF_TOLERANCE, SAME_VALUE, Run

# Annealing goes on beside the proof, with this share of its thread.
ANNEALING_SHARE = 0.1
# More would each get too few of the nodes that are shared out.
MOST_PARTS = 4
RANDOM_STREAM = 6_000_000


def search(run: Run) -> None:
    run.raise_travel_bound(neighbour_bound(run.problem))
    find_layout_or_conflict(run)
    prove(run)


def prove(run: Run, guide: Sequence[int] | None = None) -> None:
    """On all threads, for a run that has a layout or is over. Annealing starts from `guide`."""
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
        tree, annealer = trees[part], SequenceAnnealer(run, run.generator(RANDOM_STREAM, part))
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
    if all(tree.has_ended for tree in trees) and _has_optimum_at_a_vertex(problem):
        run.raise_bound(run.value)
    run.in_parallel([partial(anneal, run, thread) for thread in range(run.threads)])


def cutoffs(run: Run) -> Cutoffs:
    """What a complete search must look at, allowing for the digits that its sums lose."""
    lost = lost_digits(run.problem)
    noise = run.objective.lost_with(lost)
    tie = run.value + SAME_VALUE * (run.value + run.objective.offset) + noise
    if run.problem.goal.name == "peak":
        return run.cutoff + noise, -math.inf, -math.inf
    return run.cutoff + noise, tie, run.cost * (1 - PROOF_TOLERANCE) + lost


def _has_optimum_at_a_vertex(problem: Problem) -> bool:
    """On free track, regret and the peak of a two-way loop can be least between the vertices."""
    goal, kind = problem.goal, problem.placement.kind
    splits_gaps = goal.name == "regret" or (goal.counts_peak and kind.closed and kind.two_way)
    return not (splits_gaps and isinstance(problem.placement, FreeTrack))
