"""The vectorised insertion scan against a compiled scalar one, in the same run."""

import time

import numba
import numpy as np

from solvers.loop.heuristics.insertion import best_insertion, scan_insertions
from solvers.model.ordering import reduce_to_ordering
from tests.solvers.cases import random_problem


@numba.njit
def scalar(skew, order, scratch, repeats):
    for _ in range(repeats):
        for place in range(len(order)):
            scratch[0, order[place]] = max(0, -best_insertion(skew, order, place, 0, len(order))[1])


@numba.njit
def vectorised(skew, order, scratch, repeats):
    for _ in range(repeats):
        scan_insertions(skew, order, scratch[0], scratch[1], scratch[2], scratch[3])


def main():
    print("machines  scalar µs  vectorised µs  ratio")
    for size in (80, 100, 200, 300, 500):
        skew = reduce_to_ordering(random_problem(size, 0)).whole_skew
        order = np.random.default_rng(0).permutation(size).astype(np.int32)
        repeats = 50_000_000 // size**2
        best, gains = {scalar: np.inf, vectorised: np.inf}, {}
        for scan in [scalar, vectorised] * 6:
            scratch = np.zeros((4, skew.shape[1]), dtype=np.int32)
            started = time.perf_counter()
            scan(skew, order, scratch, repeats)
            best[scan] = min(best[scan], (time.perf_counter() - started) / repeats * 1e6)
            gains[scan] = scratch[0, :size]
        assert np.array_equal(gains[scalar], gains[vectorised])
        ratio = best[scalar] / best[vectorised]
        print(f"{size:8} {best[scalar]:10.2f} {best[vectorised]:14.2f} {ratio:6.1f}", flush=True)


if __name__ == "__main__":
    main()
