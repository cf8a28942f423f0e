"""The best of several starts, as the thesis runs both of its heuristics."""

from collections.abc import Callable, Iterator

import numpy as np

from solvers.model.numbers import Ints, Longs
from solvers.runtime.random_stream import seeded_state
from solvers.runtime.run import Run

STARTS = 15

# Improves an order, and yields its best so far after every short slice of work.
Improver = Callable[[Ints, Ints, Longs], Iterator[Ints]]


def best_of_starts(run: Run, improve: Improver, starts: int = STARTS) -> None:
    """Improve the incumbent, and then random layouts, on all of the run's threads.

    Each start has a random stream of its own and ties go to the earliest, so the result does not
    depend on the number of threads or their timing.
    """
    skew = run.ordering.whole_skew
    incumbent = run.order
    numbers = iter(range(starts))

    def work() -> None:
        for number in numbers:
            if run.over:
                return
            generator = run.generator(number)
            fresh = number > 0 or incumbent is None
            order = np.array(generator.permutation(len(skew)) if fresh else incumbent, np.int32)
            offered = None
            for best in improve(skew, order, seeded_state(generator)):
                if offered is None or not np.array_equal(best, offered):
                    offered = best.copy()
                    run.offer(offered, rank=number + 1)
                if run.over:
                    return

    run.in_parallel([work] * min(run.threads, starts))


def rounds_per_slice(size: int) -> int:
    """How many steps of about size squared work make a few hundredths of a second at most."""
    return max(1, 4_000_000 // size**2)
