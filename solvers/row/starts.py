"""The search for a row by a fixed number of starts, so that a seed gives the same row."""

import numpy as np

from solvers.row.insertion import search as rows_found
from solvers.run import Run

# These take a few seconds at 100 machines.
STARTS = 24


def improve(run: Run, generator: np.random.Generator, starts: int = STARTS) -> None:
    lengths, traffic = run.problem.lengths.copy(), run.problem.demand.traffic
    for order in rows_found(lengths, traffic, generator, starts, lambda: run.over):
        run.offer(order)
