"""The search of `solve_row`, which ends by itself: fixed starts, and a proof if in reach."""

import numpy as np

from solvers.exact.simple_bounds import neighbour_bound, raise_star_bound
from solvers.methods import suits_row_proof
from solvers.row.starts import improve
from solvers.run import Run

# With more open subtrees than this, the proof is given up.
MOST_SUBTREES = 8


def search(run: Run) -> None:
    run.raise_bound(neighbour_bound(run.problem))
    raise_star_bound(run)
    improve(run, np.random.default_rng(run.seed))
    if suits_row_proof(run.problem) and not run.over:
        from solvers.sdp.tree import Tree

        tree = Tree(run)
        tree.work(lambda: tree.open_count > MOST_SUBTREES)
