"""The search for layouts on the loop: memetic for least travel, and else annealing that it guides.

Crossover cannot keep to rules, and the insertion scan prices only travel.
"""

import itertools
import math
from functools import partial

import numpy as np

from solvers.loop import memetic
from solvers.loop.first_layout import find_first_layout, guide_for
from solvers.loop.heuristics.levels import offer_layouts_by_level
from solvers.loop.limits import needs_annealing
from solvers.loop.repair import repair
from solvers.runtime.run import Run
from solvers.schedule import next_walk_moves

# With no time limit, the search starts anew after this long, and after twice as long each time.
FIRST_SPAN_SECONDS = 10.0
# From this size on, annealing alone misses the coarse order that the search for least travel finds.
GUIDED_MACHINES = 60
# That search gets this share of the time that the last walk took.
GUIDE_SHARE = 0.5
# Under rules, repairing gets this share of the time. Its steps are too slow in a larger plant.
REPAIR_SHARE, MOST_REPAIRED_MACHINES = 0.4, 500
# Each walk is so many times as long as the last, up to this many moves for each machine.
GROWTH, MOST_MOVES = 1.3, 20_000


def search(run: Run) -> None:
    """Find a first layout, and improve it on all threads until the run is over."""
    if needs_annealing(run.problem):
        find_first_layout(run)
    else:
        offer_layouts_by_level(run)
    span, stream = FIRST_SPAN_SECONDS, 0
    while not run.over:
        improve_on_all_threads(run, run.seconds_left if run.time_limit < math.inf else span, stream)
        span, stream = 2 * span, stream + 1


def improve_on_all_threads(run: Run, seconds: float, stream: int) -> None:
    """Search for `seconds`, on each thread with random numbers of its own."""
    run.in_parallel(
        [partial(improve, run, seconds, run.generator(stream, own)) for own in range(run.threads)]
    )


def improve(run: Run, seconds: float, generator: np.random.Generator) -> None:
    """Search on this thread for `seconds`."""
    seconds = min(seconds, run.seconds_left)
    if not needs_annealing(run.problem):
        memetic.improve(run, seconds, generator)
        return
    end, guide = run.seconds + seconds, guide_for(run)
    # Repairing lowers only the travel.
    repairs = run.problem.goal.is_plain and run.problem.size <= MOST_REPAIRED_MACHINES
    _anneal(run, guide, end - REPAIR_SHARE * seconds if repairs else end, generator)
    if repairs:
        repair(run, guide.order or (), generator, lambda: run.over or run.seconds >= end)


def _anneal(run: Run, guide: Run, end: float, generator: np.random.Generator) -> None:
    """Walks of growing length, which start from the incumbent and from a new order in turn."""
    from solvers.loop.annealing import COLD, HOT, LoopAnnealer

    def should_end() -> bool:
        return run.over or run.seconds >= end

    annealer = LoopAnnealer(run, generator)
    size, moves, seconds_taken = run.problem.size, 2 * annealer.first_moves, 0.0
    for turn in itertools.count():
        if should_end():
            return
        start, heat = run.order, COLD * (HOT / COLD) ** generator.random()
        if turn % 2 and size >= GUIDED_MACHINES:
            memetic.improve(guide, GUIDE_SHARE * min(seconds_taken, end - run.seconds), generator)
            start = guide.order
        elif turn % 2 or start is None:
            start, heat = tuple(generator.permutation(size).tolist()), HOT
        if turn:
            longer = next_walk_moves(moves, seconds_taken, end - run.seconds, GROWTH)
            moves = min(max(longer, annealer.first_moves), MOST_MOVES * size)
        began = run.seconds
        annealer.walk(start or (), moves, heat, should_end)
        seconds_taken = run.seconds - began
