"""Taking up an open proof, here or on another computer."""

import importlib
import math
import time
from collections.abc import Callable
from typing import Any

from solvers.exact.open_proof import OpenProof
from solvers.exact.search_tree import SearchTree
from solvers.precompiling import fill_cache
from solvers.problem import Problem
from solvers.run import Run

# The modules with a ``new_tree(run)``. A file can name no other.
TREES = ("solvers.exact.tree", "solvers.sparse.tree", "solvers.sdp.tree")


def tree_of(run: Run, proof: OpenProof, *, depth_first: bool = False) -> SearchTree[Any]:
    """A tree of this run that goes on with the proof."""
    run.offer(proof.order)
    tree: SearchTree[Any] = importlib.import_module(proof.tree).new_tree(run)
    tree.take_up(proof, depth_first=depth_first)
    return tree


class _PartRun(Run):
    """A bound on some subtrees says nothing of the other layouts."""

    def raise_bound(self, bound: float) -> None:
        pass


def work_on_part(
    problem: Problem, part: OpenProof, seconds: float, should_stop: Callable[[], bool] = bool
) -> OpenProof:
    """What is left of these subtrees after `seconds` on one thread.

    Depth first, so that few are left: each will have to start cold.
    """
    if not fill_cache([part.tree], should_stop):
        return part
    tree = tree_of(
        _PartRun(problem, time_limit=math.inf, seed=0, threads=1), part, depth_first=True
    )
    end = time.monotonic() + seconds
    tree.work(lambda: time.monotonic() > end or should_stop())
    return tree.open_proof()
