"""Proving given cells, and finding planted ones against two standard graph clusterings.

The rivals are modularity (Clauset, Newman and Moore, from NetworkX) and spectral clustering with
SciPy's k-means. They have no limit on a cell's size, and their cells are arranged by `solve`.
Run it as ``python -m tests.benchmarks.cells [SEEDS]``.
"""

import sys
import time

import networkx
import numpy as np
from scipy.cluster.vq import kmeans2

from dcflp_gui import generate
from solvers import Cell, Problem, solve, split
from tests.solvers.cells.cell_cases import planted

SIZES = ((24, 3), (100, 5), (300, 12))


def by_modularity(traffic, count):
    graph = networkx.from_numpy_array(traffic)
    return networkx.community.greedy_modularity_communities(
        graph, "weight", cutoff=count, best_n=count
    )


def by_spectrum(traffic, count):
    scales = np.maximum(traffic.sum(axis=1), 1e-9) ** -0.5
    points = np.linalg.eigh(traffic * np.outer(scales, scales))[1][:, -count:]
    points /= np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-12)
    tries = [kmeans2(points, count, minit="++", seed=seed) for seed in range(10)]
    _, labels = min(tries, key=lambda each: ((points - each[0][each[1]]) ** 2).sum())
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


def timed(work, *arguments):
    clock, processor = time.perf_counter(), time.process_time()
    found = work(*arguments)
    return found, f"{time.perf_counter() - clock:.1f} s ({time.process_time() - processor:.1f} CPU)"


def arranged(lengths, flows, groups):
    return solve(
        Problem(lengths, flows, cells=[Cell(sorted(group)) for group in groups]), "auto", 10
    )


def recovered(groups, cells):
    """The share of the machines that are in the cell with most of their planted group."""
    kept = (max(len(set(group) & set(cell.machines)) for cell in cells) for group in groups)
    return sum(kept) / sum(map(len, groups))


def main(seeds):
    split(Problem(*planted(60, 2)[:2]), 2, time_limit=1)  # Compiles, and loads the kernels.
    for seed in range(seeds):
        result, seconds = timed(arranged, *planted(200, 10, seed))
        print(f"200 machines in 10 cells, seed {seed}: {result.status} in {seconds}", flush=True)
    for size, count in SIZES:
        for seed in range(seeds):
            lengths, flows, groups = planted(size, count, seed)
            found, seconds = timed(split, Problem(lengths, flows), count)
            rivals = {
                "planted": groups,
                "modularity": by_modularity(flows + flows.T, count),
                "spectral": by_spectrum(flows + flows.T, count),
            }
            shares = (
                f"{name} {arranged(lengths, flows, cells).cost / found.result.cost - 1:+.2%}"
                for name, cells in rivals.items()
            )
            print(
                f"split {size} into {count}, seed {seed}: {seconds}, {found.result.status}, "
                f"{recovered(groups, found.problem.cells):.1%} recovered; {', '.join(shares)}",
                flush=True,
            )
    for size, count in SIZES:
        against_rivals(generate("plant", size).problem(), count)


def against_rivals(problem, count):
    """With no planted groups. `split` may make its cells as large as the rival's largest."""
    for name, cluster in (("modularity", by_modularity), ("spectral", by_spectrum)):
        groups = cluster(problem.flows + problem.flows.T, count)
        theirs = arranged(problem.lengths, problem.flows, groups).cost
        found, seconds = timed(split, problem, len(groups), max(map(len, groups)))
        share = theirs / found.result.cost - 1
        print(f"a routed plant of {problem.size}: {seconds}; {name} {share:+.2%}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 3)
