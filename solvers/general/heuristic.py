"""The general search by itself: annealing on all threads, until the time is up."""

from collections.abc import Sequence
from functools import partial

from solvers.general.annealing import Annealer
from solvers.general.feasibility import find_layout_or_conflict
from solvers.general.interim import improve
from solvers.runtime.run import Run

# Rounds of the search in NumPy, whose spectral start suits large plants better than a random one.
FIRST_ROUNDS = 2


def search(run: Run) -> None:
    """Find a first layout, and then anneal until the run is over."""
    improve(run, FIRST_ROUNDS)
    find_first_layout(run)
    run.in_parallel([partial(anneal, run, thread) for thread in range(run.threads)])


def find_first_layout(run: Run) -> None:
    """Search until the run has a layout, or is over."""
    problem = run.problem
    # In a large hall it takes seconds to measure the room, and Stop must work meanwhile.
    for machine in range(problem.size):
        for inside in problem.room.sides_of(machine):
            if run.over:
                return
            problem.room.of(machine, inside)
    find_layout_or_conflict(run)


def anneal(run: Run, thread: int, guide: Sequence[int] | None = None) -> None:
    """Anneal on this thread until the run is over. The first walk starts from `guide`."""
    if run.over:
        return
    annealer = Annealer(run, run.generator(thread))
    if guide is not None:
        annealer.follow(guide)
    while not run.over:
        annealer.walk(lambda: run.over)
