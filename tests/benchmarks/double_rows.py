"""Both sides of a row, the largest turret, and the spectral bound, on one thread.

    python -m tests.benchmarks.double_rows FOLDER [records] [proofs] [turret] [spectral]

Times are those of the processor. A run for a published cost ends as soon as it has that cost.
"""

import time
from dataclasses import replace

import numpy as np

from dcflp_gui import catalogue, generate
from dcflp_gui.study.instances import Folder, Identity
from solvers import Problem, Track, solve
from tests.benchmarks.public import run_parts

SECONDS = {"corridor": 10, "double-row": 30, "turret-100": 5}
RELABELLINGS = 10


def timed(problem, seconds, enough=-np.inf, seed=0):
    """The result for these machines in a shuffled order, and its seconds."""
    order = np.random.default_rng(seed).permutation(problem.size)
    flows = problem.flows[np.ix_(order, order)]
    problem, costs = replace(problem, lengths=problem.lengths[order], flows=flows), [np.inf]
    solve(problem, time_limit=0)  # Loads the kernels.
    began = time.process_time()
    result = solve(
        problem,
        time_limit=np.inf,
        threads=1,
        progress=lambda standing: costs.append(standing.cost or np.inf),
        stop=lambda: costs[-1] <= enough or time.process_time() > began + seconds,
    )
    return result, time.process_time() - began


def against_record(files, entry, seed=0):
    problem = files.instance(Identity(entry.name, entry.variant, None)).problem
    result, seconds = timed(problem, SECONDS[entry.variant], entry.reference_cost, seed)
    excess = result.cost - entry.reference_cost
    print(f"{entry.name:18} {entry.variant:10} {excess:+7g} in {seconds:5.2f} s", flush=True)


def records(folder):
    files = Folder(folder)
    for entry in catalogue():
        if entry.variant in ("corridor", "double-row"):
            against_record(files, entry)


def turret(folder):
    (entry,) = (each for each in catalogue() if (each.size, each.variant) == (100, "turret-100"))
    for seed in range(RELABELLINGS):
        against_record(Folder(folder), entry, seed)


def proofs(_):
    """Lengths of 1 to 20, and a traffic of 1 to 10 between every two machines."""
    for size in (18, 20, 22):
        random = np.random.default_rng(size)
        lengths, flows = random.integers(1, 21, size), np.triu(random.integers(1, 11, (size, size)))
        for name, length in (("corridor", None), ("double-row", lengths.sum())):
            track = Track("row", length, sides="both")
            result, seconds = timed(Problem(lengths, flows, track=track), 60)
            print(f"{size} {name:10} gap {result.gap:.2%} in {seconds:5.2f} s", flush=True)


def spectral(_):
    for seed in (1, 2):
        plant = generate("plant", 500, seed).problem()
        for track in (Track("row"), Track("two-way"), Track("row", sides="both")):
            result, _ = timed(Problem(plant.lengths, plant.flows, track=track), 3)
            print(f"plant {seed} {track.kind:8} {track.sides:5} gap {result.gap:.1%}", flush=True)


if __name__ == "__main__":
    run_parts(__doc__, records, proofs, turret, spectral)
