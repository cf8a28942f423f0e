"""Certificates for the catalogue's instances: their sizes, and the times to write and check them.

An optimum whose certificate passes the checker is marked as verified in the catalogue.
Times are the processor's, so that a busy machine changes little.
"""

import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from dcflp_gui.study.catalogue import CATALOGUE_FILE, VARIANT_SEED, read_catalogue, write_catalogue
from dcflp_gui.study.instances import Folder, Identity
from solvers import Problem, solve, verify
from tests.benchmarks.public import run_parts
from tests.solvers.cases import random_problem

SECONDS = 600.0


def certify(problem, path):
    """The cost if it is verified; and seconds to solve and write, to check, and megabytes."""
    order = np.random.default_rng(0).permutation(problem.size)
    shuffled = Problem(problem.lengths[order], problem.flows[np.ix_(order, order)])
    began = time.process_time()
    result = solve(shuffled, time_limit=SECONDS, threads=1, certify=True)
    result.certificate.write(path)
    written = time.process_time()
    cost = result.cost if verify(path) else None
    return cost, (written - began, time.process_time() - written, path.stat().st_size / 1e6)


def measure(folder, is_wanted):
    files, entries, figures = Folder(folder), list(read_catalogue(CATALOGUE_FILE)), []
    solve(random_problem(15, 0), certify=True)  # Loads the kernels.
    for place, entry in enumerate(entries):
        if entry.group == "large" or not is_wanted(entry):
            continue
        problem = files.instance(Identity(entry.name, entry.variant, VARIANT_SEED)).problem
        with tempfile.TemporaryDirectory() as scratch:
            cost, own = certify(problem, Path(scratch, "proof.json.gz"))
        figures.append(own)
        print(f"{entry.name:12} verified {cost}: {told(own)}", flush=True)
        if cost is not None:
            assert cost == entry.cost
            entries[place] = replace(entry, verified=True)
            write_catalogue(entries, CATALOGUE_FILE)
    print(f"all {len(figures)}: {told(np.sum(figures, 0))}; most: {told(np.max(figures, 0))}")


def told(figures):
    return "written in {:.2f} s, checked in {:.2f} s, {:.3f} MB".format(*figures)


def one_way(folder):
    measure(folder, lambda entry: entry.variant == "one-way")


def up_to_40(folder):
    measure(folder, lambda entry: entry.variant == "random" and entry.size <= 40)


def graphs(folder):
    measure(folder, lambda e: e.variant == "random" and e.size > 40 and e.group == "graphs")


def sko49(folder):
    measure(folder, lambda entry: entry.variant == "random" and entry.family == "sko49")


if __name__ == "__main__":
    run_parts(__doc__, one_way, up_to_40, graphs, sko49)
