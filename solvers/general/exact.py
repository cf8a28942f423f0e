"""The general exact method: a good layout by annealing, and then a complete search below it."""

from functools import partial

from solvers.exact.simple_bounds import neighbour_bound
from solvers.general.annealing import Annealer
from solvers.general.batches import lost_digits
from solvers.general.enumeration import Cutoffs, Enumeration
from solvers.general.feasibility import find_layout_or_conflict
from solvers.placements import FreeTrack
from solvers.problem import Problem
from solvers.run import PROOF_TOLERANCE, SAME_VALUE, Run

# Annealing goes on beside the proof, with this share of its thread.
ANNEALING_SHARE = 0.1
RANDOM_STREAM = 6_000_000


def search(run: Run) -> None:
    run.raise_travel_bound(neighbour_bound(run.problem))
    find_layout_or_conflict(run)
    prove(run)


def prove(run: Run) -> None:
    """For a run that has a layout or is over. It goes on past a proof, to settle ties by travel."""
    problem, annealer = run.problem, Annealer(run, run.generator(RANDOM_STREAM))
    tree = Enumeration(problem.placement, problem.conditions, problem)
    wanted = partial(cutoffs, run)

    def is_done() -> bool:
        return run.over and (run.halted or run.layout is None or problem.goal.name == "travel")

    while not (is_done() or tree.has_ended):
        began = run.seconds
        annealer.walk(is_done)
        pause = run.seconds + (run.seconds - began) / ANNEALING_SHARE

        def should_pause(pause: float = pause) -> bool:
            return is_done() or run.seconds > pause

        for layout in tree.layouts(should_pause, wanted):
            run.offer_layout(layout)
    if tree.has_ended and _has_optimum_at_a_vertex(problem):
        run.raise_bound(run.value)
    while not run.over:
        annealer.walk(lambda: run.over)


def cutoffs(run: Run) -> Cutoffs:
    """What a complete search must look at, allowing for the digits that its sums lose."""
    lost = lost_digits(run.problem)
    noise = run.objective.lost_with(lost)
    tie = run.value + SAME_VALUE * (run.value + run.objective.offset) + noise
    return run.cutoff + noise, tie, run.cost * (1 - PROOF_TOLERANCE) + lost


def _has_optimum_at_a_vertex(problem: Problem) -> bool:
    """On free track, regret and the peak of a two-way loop can be least between the vertices."""
    goal, kind = problem.goal, problem.placement.kind
    splits_gaps = goal.name == "regret" or (goal.counts_peak and kind.closed and kind.two_way)
    return not (splits_gaps and isinstance(problem.placement, FreeTrack))
