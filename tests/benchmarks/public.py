"""What the benchmarks on the public instances share: reading them, and the command line."""

import argparse
from pathlib import Path

import numpy as np

from dcflp_gui import load
from solvers import Problem, solve
from tests.solvers.cases import random_problem


def instance(folder, name, **options):
    """The random variant unless `options` say otherwise, with its machines shuffled."""
    problem = load(next(folder.rglob(f"{name}.txt")), **{"variant": "random", **options}).problem()
    order = np.random.default_rng(0).permutation(problem.size)
    return Problem(problem.lengths[order], problem.flows[np.ix_(order, order)])


def run_parts(description, *functions):
    """Run the parts that the command line names, or all of them, on its folder."""
    parts = {part.__name__: part for part in functions}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, help="holds the public instances, at any depth")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"unknown parts: {', '.join(sorted(unknown))}")
    # Loads the kernels and libraries, so that no first run pays for them.
    solve(random_problem(12, 0), "sdp")
    solve(random_problem(15, 0))
    for name in arguments.parts or parts:
        parts[name](arguments.folder)
