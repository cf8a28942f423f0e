"""Variable neighbourhood search, as in Chapters 4 and 6 of the thesis.

Shake the layout by k random insertions and descend. A gain sends k back to 1; otherwise k grows.
A round ends when k passes its limit, and the search ends after a number of rounds without gain.
"""

from collections.abc import Iterator

import numpy as np

from solvers.loop.heuristics.insertion import copy_order, descend, insert
from solvers.loop.heuristics.multistart import best_of_starts, rounds_per_slice
from solvers.model.numbers import Ints, Longs
from solvers.runtime.kernels import kernel
from solvers.runtime.random_stream import random_below
from solvers.runtime.run import Run

NEIGHBOURHOODS = 15
IDLE_ROUNDS = 50


def search(run: Run) -> None:
    """Run variable neighbourhood search from several starts, and offer the best layout."""
    best_of_starts(run, improve)


def improve(skew: Ints, order: Ints, state: Longs) -> Iterator[Ints]:
    """Shake and descend from `order`, and yield the best order after each slice of work."""
    descend(skew, order)
    yield order
    failures = 0
    while failures < NEIGHBOURHOODS * IDLE_ROUNDS:
        failures = _shake_and_descend(skew, order, state, failures, rounds_per_slice(len(order)))
        yield order


@kernel("int64(int32[:, ::1], int32[::1], int64[::1], int64, int64)")
def _shake_and_descend(skew: Ints, order: Ints, state: Longs, failures: int, shakes: int) -> int:
    """Go on from `failures` shakes without gain, and return that count after `shakes` more."""
    size = len(order)
    trial = np.empty(size, dtype=np.int32)
    for _ in range(shakes):
        copy_order(order, trial)
        change = 0
        for _ in range(failures % NEIGHBOURHOODS + 1):
            change += insert(skew, trial, random_below(state, size), random_below(state, size))
        change += descend(skew, trial)
        # Equal layouts are taken too: sparse plants have wide plateaus to walk across.
        if change <= 0:
            copy_order(trial, order)
        failures = 0 if change < 0 else failures + 1
        if failures == NEIGHBOURHOODS * IDLE_ROUNDS:
            break
    return failures
