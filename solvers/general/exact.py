"""The general exact method: a good layout by annealing, and then a complete search below it."""

from solvers.exact.simple_bounds import neighbour_bound
from solvers.general.annealing import Annealer
from solvers.general.batches import lost_digits
from solvers.general.enumeration import Enumeration
from solvers.general.feasibility import find_layout_or_conflict
from solvers.run import Run

# Annealing goes on beside the proof, with this share of its thread.
ANNEALING_SHARE = 0.1
RANDOM_STREAM = 6_000_000


def search(run: Run) -> None:
    run.raise_bound(neighbour_bound(run.problem))
    find_layout_or_conflict(run)
    prove(run)


def prove(run: Run) -> None:
    """For a run that has a layout or is over. Returns once it is over."""
    problem, noise = run.problem, lost_digits(run.problem)
    annealer = Annealer(run, run.generator(RANDOM_STREAM))
    tree = Enumeration(problem.placement, problem.conditions, problem.flows)
    while not run.over:
        began = run.seconds
        annealer.walk(lambda: run.over)
        pause = run.seconds + (run.seconds - began) / ANNEALING_SHARE

        def should_pause(pause: float = pause) -> bool:
            return run.over or run.seconds > pause

        for layout in tree.layouts(should_pause, lambda: run.cutoff + noise):
            run.offer_layout(layout)
        if tree.has_ended:
            run.raise_bound(run.cost)
