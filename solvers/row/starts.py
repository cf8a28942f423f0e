"""The search for a row by a fixed number of starts, so that it ends by itself."""

import numpy as np

from solvers.row.insertion import search as rows_found
from solvers.run import Run


def search(run: Run) -> None:
    improve(run, np.random.default_rng(run.seed))


def improve(run: Run, generator: np.random.Generator) -> None:
    lengths, traffic = run.problem.lengths.copy(), run.problem.demand.traffic
    for order in rows_found(lengths, traffic, generator, lambda: run.over):
        run.offer(order)
